//! `ipdual check`: the exact test of a solution or a certificate.
//!
//! The work is done on a thread that can be left behind, so that the time limit holds through a
//! read that blocks, and through a solution's test too.

use std::fs::File;
use std::io::{self, Read};
use std::path::Path;
use std::sync::mpsc::{self, RecvTimeoutError};
use std::sync::{Arc, Mutex, PoisonError};
use std::thread;
use std::time::{Duration, Instant};

use ipdual::certificate::{self, Claim, Limit, Options, Progress, Rejection, Verified};
use ipdual::number::{Abs, LONG_DIGITS};
use ipdual::{Model, RoundedModel, StatedSolution, Violation};
use serde_json::{Value, json};

use crate::arguments::Check;
use crate::failure::Failure;
use crate::input::{self, Input, STANDARD_INPUT, is_standard_input};
use crate::invocation::Invocation;
use crate::rounding;
use crate::status::StatusLine;
use crate::terminal::{self, Colour, headline};
use crate::text::{self, counted, exact_and_rounded, readable};

/// Enough of a file to tell what it is, whatever comments come first.
const OPENING_BYTES: u64 = 1 << 20;
const POLL_INTERVAL: Duration = Duration::from_millis(20);
/// The checker's own word on the time limit, which has the line, is awaited this long.
const GRACE: Duration = Duration::from_millis(100);

struct Finding {
    is_valid: bool,
    words: String,
    details: Value,
}

impl Finding {
    /// Adds what was read as rounded, or for a rejection, that nothing was.
    fn noting(mut self, model: &RoundedModel<'_>, miss: Option<Option<&Violation>>) -> Self {
        if let Some(words) = rounding::words(model, miss) {
            self.words += &format!("\n{words}");
        } else if let Some(warning) = rounding::warning(model)
            .filter(|_| !self.is_valid && self.details.get("limit").is_none())
        {
            self.words += &format!("\nHint: {warning}.");
        }
        if let Some(details) = rounding::json(model, miss) {
            self.details["rounded"] = details;
        }
        self
    }
}

pub(crate) fn run(arguments: Check, started: Instant) -> Result<(), Failure> {
    let json = arguments.common.json;
    let mut finding = watch(arguments, started)?;
    if json {
        finding.details["valid"] = finding.is_valid.into();
        terminal::print_json(&finding.details)?;
    } else {
        let verdict = match finding.is_valid {
            true => headline(Colour::Green, "Valid"),
            false if finding.details.get("limit").is_some() => headline(Colour::Yellow, "Stopped"),
            false => headline(Colour::Red, "Rejected"),
        };
        terminal::print(&format!("{verdict}: {}\n", finding.words))?;
    }
    if finding.is_valid { Ok(()) } else { Err(Failure::Rejected) }
}

/// Shows the progress of [`examine`], and gives up on it past the time limit.
fn watch(arguments: Check, started: Instant) -> Result<Finding, Failure> {
    let (time_limit, mut status) = (arguments.time_limit, StatusLine::new(arguments.common.quiet));
    let (latest, mut options) = (Arc::new(Mutex::new(None::<Progress>)), Options::default());
    let heard = latest.clone();
    options.progress = Some(Arc::new(move |progress| {
        *heard.lock().unwrap_or_else(PoisonError::into_inner) = Some(progress);
    }));
    if let Some(mebibytes) = arguments.memory_limit {
        options.memory_limit = mebibytes.get().saturating_mul(1 << 20);
    }
    let (sender, receiver) = mpsc::channel();
    thread::Builder::new()
        .spawn(move || drop(sender.send(examine(&arguments, options, started))))
        .map_err(|error| Failure::Input(format!("cannot start a thread: {error}")))?;
    let result = loop {
        match receiver.recv_timeout(POLL_INTERVAL) {
            Ok(result) => break result,
            Err(RecvTimeoutError::Timeout) => {}
            Err(_) => break Err(Failure::Fault("internal fault, so no answer is given".into())),
        }
        let (now, progress) =
            (started.elapsed(), *latest.lock().unwrap_or_else(PoisonError::into_inner));
        if time_limit.is_some_and(|limit| now > limit.saturating_add(GRACE)) {
            let (line, reason) = (progress.map(|it| it.line), "the time limit was reached");
            let details =
                json!({ "kind": line.map(|_| "certificate"), "line": line, "reason": reason });
            break Ok(stopped(Limit::Time, line, reason, details));
        }
        if let Some(Progress { line, memory, .. }) = progress {
            let seconds = now.as_secs_f64();
            status.show(now, || {
                format!("checking line {line:<11} {:>5} MiB  {seconds:.1} s", memory >> 20)
            });
        }
    };
    status.clear();
    result
}

fn examine(arguments: &Check, mut options: Options, started: Instant) -> Result<Finding, Failure> {
    let (common, path) = (&arguments.common, &arguments.file);
    if is_standard_input(&common.model) && is_standard_input(path) {
        return Err(Failure::Input("only one of the two files can be standard input".into()));
    }
    let name = if is_standard_input(path) { STANDARD_INPUT.into() } else { text::path(path) };
    let unreadable = |error: io::Error| Failure::Input(format!("{name}: {error}"));
    let mut file: Box<dyn Read> = if is_standard_input(path) {
        Box::new(io::stdin())
    } else {
        Box::new(File::open(path).map_err(unreadable)?)
    };
    let hinted = |failure| match failure {
        Failure::Input(message) if opens_as_certificate(&common.model) => {
            Failure::Input(format!("{message}\nThe model comes first: ipdual check MODEL FILE"))
        }
        failure => failure,
    };
    let Input::Model(model) =
        input::read_model(&common.model, common.snap, &Invocation::unlimited(common.quiet))
            .map_err(hinted)?
    else {
        return Err(Failure::Fault("internal fault: a check has no limits".into()));
    };
    let model = rounding::reading(model, arguments.rounding.rounded);
    let mut bytes = Vec::new();
    file.by_ref().take(OPENING_BYTES).read_to_end(&mut bytes).map_err(unreadable)?;
    if bytes.starts_with(b"VER 1.1\nVAR ") {
        return Err(Failure::Input(format!("{name} is a proof in VIPR, which viprchk verifies")));
    }
    Ok(if certificate::is_certificate(&bytes) {
        options.time_limit =
            arguments.time_limit.map(|limit| limit.saturating_sub(started.elapsed()));
        match certificate::check_with(model.widened(), bytes.chain(file), &options) {
            Err(Rejection { io_error: Some(_), reason, .. }) => {
                return Err(Failure::Input(format!("{name}: {reason}")));
            }
            result => result.map_or_else(rejected, verified).noting(model, None),
        }
    } else {
        // The reader refuses what is past its limit, so it needs no more than one byte beyond.
        file.take(ipdual::MAX_INPUT_BYTES + 1).read_to_end(&mut bytes).map_err(unreadable)?;
        model
            .written()
            .read_solution(&bytes, &name)?
            .map_or_else(no_point, |point| audit(model, &point))
    })
}

fn opens_as_certificate(path: &Path) -> bool {
    let mut start = Vec::new();
    let mut read = || File::open(path)?.take(OPENING_BYTES).read_to_end(&mut start);
    path.is_file() && read().is_ok() && certificate::is_certificate(&start)
}

fn verified(proof: Verified) -> Finding {
    let (status, bound, claim) = match &proof.claim {
        Claim::Optimal(value) => (
            "optimal",
            Some(value),
            format!("that the optimal objective is {}", exact_and_rounded(value)),
        ),
        Claim::Infeasible => ("infeasible", None, "that the model is infeasible".into()),
        Claim::Unbounded => ("unbounded", None, "that the model is unbounded".into()),
        Claim::Bound(value) => (
            "limit",
            Some(value),
            format!("that no solution is better than {}", exact_and_rounded(value)),
        ),
        _ => ("limit", None, "nothing about the optimum: it claims no verdict and no bound".into()),
    };
    let mut words = format!("the certificate proves {claim} ({}).", counted(proof.steps, "step"));
    if let Some(objective) = proof.objective.as_ref().filter(|_| status == "limit") {
        words +=
            &format!("\nIts best solution has the objective {}.", exact_and_rounded(objective));
    }
    if let [_, later @ ..] = &proof.objectives[..]
        && !later.is_empty()
    {
        let later: Vec<_> = later.iter().map(exact_and_rounded).collect();
        words += &format!("\nIt proves the later objectives optimal at {}.", later.join(", "));
    }
    let mut details = json!({
        "kind": "certificate",
        "status": status,
        "objective": text::json(proof.objective.as_ref().filter(|_| status != "unbounded")),
        "bound": text::json(bound),
        "steps": proof.steps,
    });
    if proof.objectives.len() > 1 {
        details["objectives"] = text::json_list(&proof.objectives);
    }
    Finding { is_valid: true, words, details }
}

fn rejected(rejection: Rejection) -> Finding {
    let words = format!("the certificate fails at {rejection}");
    let Rejection { line, step, reason, limit, .. } = rejection;
    let details = json!({ "kind": "certificate", "line": line, "step": step, "reason": reason });
    match limit {
        Some(limit) => stopped(limit, Some(line), &reason, details),
        None => Finding { is_valid: false, words, details },
    }
}

fn stopped(limit: Limit, line: Option<u64>, reason: &str, mut details: Value) -> Finding {
    let place = line.map(|line| format!("at line {line}, ")).unwrap_or_default();
    details["limit"] = limit.to_string().into();
    let words = format!("{place}{reason}. The file is neither verified nor refuted.");
    Finding { is_valid: false, words, details }
}

fn no_point() -> Finding {
    let reason = "the file says that there is no solution, which only a certificate can prove";
    let details = json!({ "kind": "solution", "reason": reason });
    Finding { is_valid: false, words: format!("{reason}."), details }
}

fn audit(rounded: &RoundedModel<'_>, point: &StatedSolution) -> Finding {
    let model = rounded.written();
    let objective = model.objective_value(&point.values);
    let (mut lines, mut violations) = (String::new(), Vec::new());
    for violation in rounded.violations(&point.values) {
        lines += &format!("\n  {}", text::violation(model, &violation));
        violations.push(violation_json(model, &violation));
    }
    if let Some(stated) =
        point.objective.as_ref().filter(|it| !rounded.can_be_objective(it, &point.values))
    {
        let error = stated - &objective;
        let [stated, distance] = [stated, &error.clone().abs()].map(readable);
        lines += &format!("\n  the stated objective {stated} is wrong by {distance}");
        violations.push(json!({ "kind": "objective", "name": model.objective_name, "amount": error.to_string() }));
    }
    let shown = exact_and_rounded(&objective);
    let mut words = match violations.len() as u64 {
        0 => format!("the solution is feasible, with the objective {shown}."),
        count => {
            format!("{} at a point with the objective {shown}:{lines}", counted(count, "violation"))
        }
    };
    let is_valid = violations.is_empty();
    let mut details =
        json!({ "kind": "solution", "objective": objective.to_string(), "violations": violations });
    if !model.goals().is_empty() {
        details["objectives"] = text::json_list(&model.objective_values(&point.values));
    }
    let is_long = |value| ipdual::number::radius(value, LONG_DIGITS).is_some();
    let is_exact = rounded.digits().is_none();
    if !is_valid
        && is_exact
        && rounding::warning(rounded).is_none()
        && point.values.iter().any(is_long)
    {
        words += "\nHint: the values are long decimals, read exactly; if they were rounded, use --rounded.";
    }
    let miss = if is_exact { None } else { rounded.miss(&point.values) };
    Finding { is_valid, words, details }.noting(rounded, Some(miss.as_ref()))
}

fn violation_json(model: &Model, violation: &Violation) -> Value {
    let amount = match violation {
        Violation::Bound { excess, .. } | Violation::Row { excess, .. } => excess.clone(),
        Violation::Integrality { value, .. } => value - value.round(),
        other => other.distance(),
    };
    let (kind, name) = text::place(model, violation);
    json!({ "kind": kind, "name": name, "amount": amount.to_string() })
}
