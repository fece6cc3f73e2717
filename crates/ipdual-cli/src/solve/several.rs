//! `ipdual solve --solutions` and `--count`.
//!
//! Solutions are printed as they come and only the best is kept, so the verdict comes last.

use std::io::{self, BufWriter, Stdout, Write};
use std::ops::ControlFlow;

use ipdual::{
    Argument, Ending, Limit, Listing, Model, Options, Outcome, RoundedModel, Solution, Wanted,
};
use serde_json::json;

use super::progress::Monitor;
use super::summary::{column_names, non_zero, values_json};
use crate::arguments::Solve;
use crate::failure::Failure;
use crate::invocation::Invocation;
use crate::rounding;
use crate::terminal::{self, Colour, headline};
use crate::text::{self, counted, exact_and_rounded, readable, safe};

/// The first solutions are shown at once, since a search may then be silent for long.
const UNBUFFERED: u64 = 100;

struct Printer<'m> {
    model: &'m Model,
    is_json: bool,
    out: BufWriter<Stdout>,
    written: io::Result<()>,
    count: u64,
    best: Option<Solution>,
}

impl Printer<'_> {
    fn show(&mut self, solution: Solution) -> ControlFlow<()> {
        self.count += 1;
        self.written = self.write(&solution);
        let cost = |solution: &Solution| self.model.sense.minimizing(&solution.objective);
        if self.best.as_ref().is_none_or(|best| cost(&solution) < cost(best)) {
            self.best = Some(solution);
        }
        if self.written.is_ok() { ControlFlow::Continue(()) } else { ControlFlow::Break(()) }
    }

    fn write(&mut self, Solution { objective, values, .. }: &Solution) -> io::Result<()> {
        let values = non_zero(column_names(self.model), values);
        if self.is_json {
            let opening = if self.count == 1 { r#"{"solutions":["# } else { "," };
            write!(self.out, r#"{opening}{{"objective":"{objective}","values":{{"#)?;
            for (place, (name, value)) in values.enumerate() {
                self.out.write_all(if place == 0 { b"" } else { b"," })?;
                serde_json::to_writer(&mut self.out, name)?;
                write!(self.out, r#":"{value}""#)?;
            }
            self.out.write_all(b"}}")?;
        } else {
            let values: Vec<_> = values
                .map(|(name, value)| format!("{} = {}", safe(name), readable(value)))
                .collect();
            let values = if values.is_empty() { "all zero".into() } else { values.join(", ") };
            writeln!(self.out, "{}. objective {}: {values}", self.count, readable(objective))?;
        }
        if self.count <= UNBUFFERED { self.out.flush() } else { Ok(()) }
    }
}

/// A listing, as far as the verdict needs it.
pub(super) struct Several {
    /// `None` for a count.
    wanted: Option<Wanted>,
    count: u64,
    ending: Ending,
    argument: Option<Argument>,
    nodes: u64,
    pub(super) best: Option<Solution>,
    /// The model's own status, as in an ordinary solve, or `feasible` if the optimum was not sought.
    status: &'static str,
}

impl Several {
    /// The result when a limit comes before the model has been read.
    pub(super) fn unread(arguments: &Solve, limit: Limit) -> Self {
        let (wanted, ending) = (arguments.solutions, Ending::Limit(limit));
        Self { wanted, count: 0, ending, argument: None, nodes: 0, best: None, status: "limit" }
    }

    /// Lists or counts, and prints the solutions.
    pub(super) fn search(
        rounded: &RoundedModel<'_>,
        arguments: &Solve,
        mut options: Options,
        invocation: &Invocation,
        monitor: &Monitor,
    ) -> Result<Self, Failure> {
        let (model, wanted) = (rounded.written(), arguments.solutions);
        // A live line would be drawn over the solutions.
        options.progress = monitor.callback().filter(|_| wanted != Some(Wanted::All));
        let (is_json, out) = (arguments.common.json, BufWriter::new(io::stdout()));
        let mut printer = Printer { model, is_json, out, written: Ok(()), count: 0, best: None };
        let listing = match wanted {
            Some(wanted) => rounded.list_solutions(wanted, &options, |solution| {
                monitor.clear_line();
                printer.show(solution)
            }),
            None => ipdual::count_solutions(rounded.widened(), &options),
        };
        monitor.clear_line();
        terminal::printed(printer.written.and_then(|()| printer.out.flush()))?;
        let Listing { count, ending, proved_by: argument, nodes, .. } = listing?;
        let status = match (ending, wanted) {
            (Ending::Unbounded, _) => "unbounded",
            (Ending::Complete, _) if count == 0 => "infeasible",
            (Ending::Complete, None) => "feasible",
            // Continuous columns alone may improve the objective without end.
            (Ending::Complete, Some(Wanted::All)) if !model.is_pure_integer() => {
                (options.time_limit, options.node_limit) = (invocation.time_left(), None);
                match rounded.solve(&options)?.report.outcome {
                    Outcome::Limit { .. } => "feasible",
                    outcome => super::summary::status(&outcome),
                }
            }
            (Ending::Complete, _) => "optimal",
            _ => "limit",
        };
        Ok(Self { wanted, count, ending, argument, nodes, best: printer.best, status })
    }

    pub(super) fn is_infeasible(&self) -> bool {
        self.status == "infeasible"
    }

    /// Prints what follows the solutions.
    pub(super) fn conclude(
        &self,
        rounded: &RoundedModel<'_>,
        is_json: bool,
        invocation: &Invocation,
    ) -> Result<(), Failure> {
        let hint =
            if self.is_infeasible() { rounding::hint(rounded) } else { rounding::warning(rounded) };
        hint.iter().for_each(|hint| invocation.warn(hint));
        let seconds = invocation.started.elapsed().as_secs_f64();
        if is_json {
            return terminal::print_verbatim(&self.rest_of_json(rounded, seconds, hint));
        }
        let effort = format!("{}, {seconds:.3} s", counted(self.nodes, "node"));
        let proof = match &self.argument {
            Some(argument) => format!("Proved by {argument} ({effort})."),
            None if self.ending == Ending::Unbounded => {
                format!("Solve for one to see a ray ({effort}).")
            }
            None => format!("Some may be missing ({effort})."),
        };
        let gap = if self.best.is_some() { "\n" } else { "" };
        let reading = rounding::words(rounded, None).map(|words| words + "\n").unwrap_or_default();
        terminal::print(&format!("{gap}{}\n{proof}\n{reading}", self.verdict()))
    }

    fn verdict(&self) -> String {
        let solutions = counted(self.count, "solution");
        let best = self.best.as_ref().filter(|_| self.status != "unbounded");
        let best =
            best.map(|it| format!("; the best objective is {}", exact_and_rounded(&it.objective)));
        let (colour, word, rest) = match (self.ending, self.wanted) {
            (Ending::Limit(limit), _) => {
                (Colour::Yellow, "Stopped", format!(" {limit}: {solutions} so far"))
            }
            (Ending::Unbounded, _) => {
                (Colour::Red, "Unbounded", ": no solution is the best".into())
            }
            _ if self.count == 0 => (Colour::Red, "Infeasible", ": there is no solution".into()),
            (_, Some(Wanted::Best(asked))) if self.count == asked.get() as u64 => {
                (Colour::Green, "Complete", format!(": {solutions}, and no other is better"))
            }
            _ => (Colour::Green, "Complete", format!(": {solutions} in all")),
        };
        headline(colour, word) + &rest + &best.unwrap_or_default()
    }

    /// The object, without the opening that the first solution has printed.
    fn rest_of_json(
        &self,
        rounded: &RoundedModel<'_>,
        seconds: f64,
        hint: Option<String>,
    ) -> String {
        let mut object = json!({ "status": self.status });
        if let Ending::Limit(limit) = self.ending {
            object["limit"] = limit.key().into();
        }
        object["count"] = self.count.into();
        object["complete"] = (self.ending == Ending::Complete).into();
        if self.wanted.is_some() {
            let best = self.best.as_ref().filter(|_| self.status != "unbounded");
            object["objective"] = text::json(best.map(|best| &best.objective));
            object["values"] = values_json(rounded.written(), best.map_or(&[], |it| &it.values));
        }
        object["proved_by"] = self.argument.as_ref().map(Argument::to_string).into();
        object["nodes"] = self.nodes.into();
        object["seconds"] = ((seconds * 1e6).round() / 1e6).into();
        if let Some(details) = rounding::json(rounded, None) {
            object["rounded"] = details;
        }
        if let Some(hint) = hint {
            object["hint"] = hint.into();
        }
        let opening = match (self.wanted, &self.best) {
            (None, _) => "{",
            (Some(_), None) => r#"{"solutions":[],"#,
            (Some(_), Some(_)) => "],",
        };
        format!("{opening}{}\n", &object.to_string()[1..])
    }
}
