//! `ipdual solve`. The result is printed even where an output file then fails.

mod conflict;
mod long;
pub(crate) mod progress;
mod several;
pub(crate) mod summary;

use std::io::{self, Write};
use std::path::Path;
use std::time::{Duration, Instant};

use ipdual::certificate::{Claim, Writer, vipr};
use ipdual::long::Cluster;
use ipdual::{
    Error, Explanation, Limit, Method, Model, Options, Outcome, Rational, RoundedModel,
    RoundedReport, Solution,
};

use crate::arguments::{Cut, DualSite, Search, Solve, all_cores};
use crate::failure::Failure;
use crate::input::{self, Input};
use crate::invocation::Invocation;
use crate::output::{Output, Outputs};
use crate::watchdog::{self, Answer};
use crate::{rounding, terminal, text};
use progress::Monitor;
use several::Several;
use summary::Summary;

/// Prices may take this long past the time limit.
const PRICES_GRACE: Duration = Duration::from_millis(100);

struct Files {
    solution: Option<Output>,
    certificate: Option<Output>,
    vipr: Option<Output>,
    plot: Option<Output>,
}

pub(crate) fn run(
    arguments: &Solve,
    cluster: Option<&dyn Cluster>,
    started: Instant,
) -> Result<(), Failure> {
    let common = &arguments.common;
    let invocation = Invocation::new(started, arguments.limits.time_limit, common.quiet);
    if arguments.vipr.is_some() && matches!(arguments.method, Search::Group | Search::Dual) {
        let reason = "VIPR cannot state the shortest routes of the group and dual methods";
        return Err(Failure::Input(format!("{reason}; use --method tree, or --certificate")));
    }
    let mut outputs = Outputs::protecting(&common.model);
    arguments.checkpoint.iter().chain(&arguments.resume).for_each(|path| outputs.protect(path));
    if arguments.checkpoint.is_some() {
        invocation.heed_termination();
    }
    let files = Files {
        solution: outputs.reserve(arguments.solution.as_deref())?,
        certificate: outputs.reserve(arguments.certificate.as_deref())?,
        vipr: outputs.reserve(arguments.vipr.as_deref())?,
        plot: outputs.reserve(arguments.plot.as_deref())?,
    };
    if arguments.gap > Rational::ONE {
        invocation.warn("--gap is a fraction, and this one is over 100%; 0.01 is one percent");
    }
    let monitor = Monitor::new(&invocation, files.plot.is_some());
    if arguments.solutions.is_some() || arguments.count {
        return list(arguments, files.solution.as_ref(), &invocation, &monitor);
    }
    let digits = arguments.rounding.rounded;
    let (model, (mut summary, certified)) =
        match input::read_model(&common.model, common.snap, &invocation)? {
            Input::Model(model) => {
                let model = rounding::reading(model, digits);
                let solved = search(model, (arguments, cluster), &files, &invocation, &monitor);
                monitor.clear_line();
                (model, solved?)
            }
            Input::Stopped(limit) => (
                rounding::reading(Box::leak(Box::default()), None),
                unread(limit, arguments, &files),
            ),
        };
    if arguments.prices {
        summary.answer.price(model, PRICES_GRACE, &invocation);
    }
    let outcome = &summary.answer.outcome;
    let found = (outcome.solution(), *outcome == Outcome::Infeasible);
    let saved = files
        .solution
        .as_ref()
        .map(|file| write_solution(file, model.written(), found, &invocation));
    let drawn = files
        .plot
        .as_ref()
        .map(|file| file.write_text(&monitor.chart(outcome, &common.model).to_svg()?));
    summary.hint = match outcome {
        Outcome::Infeasible => rounding::hint(model),
        Outcome::Unbounded { .. } if model.intervals() > 0 && (files.certificate.is_some() || files.vipr.is_some()) => {
            Some("the widening alone may make a model unbounded; a solve without a proof looks into that".into())
        }
        _ if !summary.answer.is_widened => {
            Some("the widening alone made the model unbounded, so this is the result for it as written".into())
        }
        _ => rounding::warning(model),
    };
    summary.seconds = started.elapsed().as_secs_f64();
    let printed = if common.json {
        terminal::print_json(&summary.to_json(model))
    } else {
        terminal::print(&summary.to_text(model))
    };
    // The text of an infeasible model has the hint, and a terminal need not show it twice.
    let is_shown =
        !common.json && *outcome == Outcome::Infeasible && terminal::is_interactive(&io::stdout());
    summary.hint.iter().filter(|_| !is_shown).for_each(|hint| invocation.warn(hint));
    [Some(certified), saved, drawn, Some(printed)].into_iter().flatten().collect()
}

fn list(
    arguments: &Solve,
    file: Option<&Output>,
    invocation: &Invocation,
    monitor: &Monitor,
) -> Result<(), Failure> {
    let common = &arguments.common;
    let (model, several) = match input::read_model(&common.model, common.snap, invocation)? {
        Input::Model(model) => {
            let model = rounding::reading(model, arguments.rounding.rounded);
            let options = options(model.widened(), arguments, invocation)?;
            (model, Several::search(model, arguments, options, invocation, monitor)?)
        }
        Input::Stopped(limit) => {
            (rounding::reading(Box::leak(Box::default()), None), Several::unread(arguments, limit))
        }
    };
    let best = several.best.as_ref();
    let saved = file.map_or(Ok(()), |file| {
        write_solution(file, model.written(), (best, several.is_infeasible()), invocation)
    });
    several.conclude(model, common.json, invocation).and(saved)
}

/// A result, and whether its certificate was written if one was asked for.
type Solved = (Summary, Result<(), Failure>);

fn search(
    model: &'static RoundedModel<'static>,
    (arguments, cluster): (&Solve, Option<&dyn Cluster>),
    files: &Files,
    invocation: &Invocation,
    monitor: &Monitor,
) -> Result<Solved, Failure> {
    if files.vipr.is_some() && !model.written().is_linear() {
        return Err(Failure::Input(format!("{}; use --certificate", vipr::Error::NotLinear)));
    }
    let mut options = options(model.widened(), arguments, invocation)?;
    options.progress = monitor.callback();
    let (answer, certified) = match (&files.certificate, &files.vipr) {
        _ if long::uses_checkpoints(arguments) || cluster.is_some() => {
            long::solve(model, (arguments, &options), cluster, invocation, monitor)?
        }
        (Some(file), _) => {
            solve_to(file, model, &options, |out| model.solve_certified(&options, out))?
        }
        (_, Some(file)) => solve_to(file, model, &options, |out| {
            let (report, claim) = model.solve_vipr(&options, out)?;
            monitor.clear_line();
            let written =
                claim.map(|claim| warn_if_weaker(&claim, &report.report.outcome, file, invocation));
            Ok((report, written.map_err(io::Error::other)))
        })?,
        _ => (watchdog::solve(model, &options, invocation)?, Ok(())),
    };
    let mut summary = Summary::new(answer, arguments.prices);
    if arguments.explain && summary.answer.outcome == Outcome::Infeasible {
        options.time_limit = invocation.time_left();
        match model.explain(&options)? {
            Explanation::Conflict(conflict) => summary.conflict = Some(conflict),
            Explanation::Undecided(limit) => {
                monitor.clear_line();
                invocation.warn(&format!("the explanation was stopped {limit}"));
            }
            Explanation::Feasible => {
                return Err(Error::Fault("two solves disagree on feasibility".into()).into());
            }
        }
    }
    Ok((summary, certified))
}

/// The result when a limit comes before the model has been read.
fn unread(limit: Limit, arguments: &Solve, files: &Files) -> Solved {
    let answer = Answer::stopped(limit, None);
    let certify =
        |file: &Output| file.write(|out| Writer::new(out).finish(&answer.outcome.claim()));
    let certified = match &files.vipr {
        Some(file) => {
            file.write(|_| Err(io::Error::other("a limit came before the model was read")))
        }
        // A checkpoint may count on the certificate as it is.
        None if long::uses_checkpoints(arguments) => Ok(()),
        None => files.certificate.as_ref().map_or(Ok(()), certify),
    };
    (Summary::new(answer, arguments.prices), certified)
}

fn options(model: &Model, arguments: &Solve, invocation: &Invocation) -> Result<Options, Failure> {
    let read = |path: Option<&Path>| path.map(|path| read_solution(model, path)).transpose();
    let (start, known_optimum) =
        (read(arguments.start.as_deref())?, read(arguments.known_optimum.as_deref())?);
    let mut options = invocation.options();
    (options.start, options.known_optimum) = (start, known_optimum);
    options.method = match arguments.method {
        Search::Auto => Method::Auto,
        Search::Group => Method::Group,
        Search::Tree => Method::Tree,
        Search::Dual => Method::Dual,
    };
    options.node_limit = arguments.node_limit;
    (options.gap, options.absolute_gap) = (arguments.gap.clone(), arguments.absolute_gap.clone());
    options.duals.root = !arguments.no_duals.contains(&DualSite::Root);
    options.duals.subproblems = !arguments.no_duals.contains(&DualSite::Subproblems);
    options.threads = arguments.threads.unwrap_or_else(all_cores);
    arguments.limits.limit_memory(&mut options);
    for kind in &arguments.no_cuts {
        *match kind {
            Cut::Group => &mut options.cuts.group,
            Cut::Gomory => &mut options.cuts.gomory,
            Cut::Rounding => &mut options.cuts.rounding,
            Cut::Cover => &mut options.cuts.cover,
            Cut::Clique => &mut options.cuts.clique,
        } = false;
    }
    Ok(options)
}

fn read_solution(model: &Model, path: &Path) -> Result<Vec<Rational>, Failure> {
    let refuse =
        |why: &str| Failure::Input(format!("{} is not a solution: {why}", text::path(path)));
    let point =
        model.read_solution_path(path)?.ok_or_else(|| refuse("it says that there is none"))?;
    let violation = model.violations(&point.values).next();
    violation.map_or(Ok(point.values), |violation| Err(refuse(&text::violation(model, &violation))))
}

/// At a limit, a VIPR file holds a range and no verdict.
fn warn_if_weaker(claim: &Claim, outcome: &Outcome, file: &Output, invocation: &Invocation) {
    let proved = match claim {
        Claim::Bound(bound) => {
            format!("only that no solution is better than {}", text::readable(bound))
        }
        Claim::Nothing => "no bound".into(),
        _ => return,
    };
    let cause = match outcome {
        Outcome::Limit { .. } => "the solve ended at a limit",
        _ => "VIPR cannot state every step",
    };
    invocation.warn(&format!("{cause}, so {} proves {proved}", file.name()));
}

/// Runs a `solve` that writes its proof to `file`.
fn solve_to(
    file: &Output,
    model: &RoundedModel<'_>,
    options: &Options,
    solve: impl FnOnce(&mut (dyn Write + Send)) -> Result<(RoundedReport, io::Result<()>), Error>,
) -> Result<(Answer, Result<(), Failure>), Failure> {
    let mut solved = None;
    let certified = file.write(|out| {
        let (result, written) = match solve(out) {
            Ok((report, written)) => (Ok(report), written),
            Err(error) => (Err(error), Err(io::Error::other("the solve failed"))),
        };
        solved = Some(result);
        written
    });
    // If the file could not even be opened, the answer is still wanted.
    Ok((solved.unwrap_or_else(|| model.solve(options))?.into(), certified))
}

fn write_solution(
    file: &Output,
    model: &Model,
    (best, is_infeasible): (Option<&Solution>, bool),
    invocation: &Invocation,
) -> Result<(), Failure> {
    if best.is_none() && !is_infeasible {
        invocation.warn(&format!("no solution was found, so {} is not written", file.name()));
        return Ok(());
    }
    file.write(|out| model.write_solution(best.map(|best| &*best.values), out))
}
