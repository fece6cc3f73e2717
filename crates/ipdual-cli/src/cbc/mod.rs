//! `ipdual-cbc`: the solver behind CBC's command line and files, for the tools that drive CBC.

mod arguments;
mod report;

use std::ffi::OsString;
use std::path::Path;
use std::time::Instant;

use ipdual::{Kind, Model, Options, Outcome, Rational, number};

use crate::arguments::all_cores;
use crate::failure::Failure;
use crate::input::{self, Input};
use crate::invocation::Invocation;
use crate::output::Outputs;
use crate::solve::progress::Monitor;
use crate::watchdog;
use crate::{terminal, text};
use arguments::Arguments;

/// Pyomo takes the first dotted number for CBC's version, and chooses its conventions by it.
const BANNER: &str = concat!(
    "Version: 2.10.12 of the CBC interface, served by the exact solver ipdual ",
    env!("CARGO_PKG_VERSION"),
    "\n"
);

const USAGE: &str = "
Usage: ipdual-cbc MODEL [-max] [-sec SECONDS] [-ratio GAP] [-maxNodes N] [-threads N] [-mips START]
                        [-printingOptions all] [-solve | -initialSolve] [-solution FILE]

Give this program's path to PuLP, Pyomo or lp-solvers in place of CBC's. At a terminal, use ipdual.
";

pub(crate) fn run(words: impl Iterator<Item = OsString>, started: Instant) -> Result<(), Failure> {
    let arguments = arguments::parse(words)?;
    terminal::print(BANNER)?;
    for keyword in &arguments.unknown {
        terminal::print(&format!("No match for {} - ignored\n", keyword.trim_start_matches('-')))?;
    }
    let path = match &arguments.model {
        Some(path) if !arguments.wants_help => path,
        None if arguments.solution.is_some() => {
            return Err(Failure::Input("no model was named".into()));
        }
        _ => return terminal::print(USAGE),
    };
    let mut invocation = Invocation::new(started, arguments.time_limit, false);
    invocation.is_sense_given = arguments.sense.is_some();
    let file = Outputs::protecting(path).reserve(arguments.solution.as_deref())?;
    let (model, (outcome, nodes)) = match input::read_model(path, true, &invocation)? {
        Input::Model(model) => {
            model.sense = arguments.sense.unwrap_or(model.sense);
            if arguments.is_relaxed {
                model.columns_mut().iter_mut().for_each(|column| column.kind = Kind::Continuous);
            }
            let model: &'static Model = model;
            (model, solve(model, &arguments, &invocation)?)
        }
        Input::Stopped(limit) => {
            (&Model::default(), (Outcome::Limit { limit, best: None, bound: None }, 0))
        }
    };
    let saved = file.map_or(Ok(()), |file| {
        file.write(|out| report::write_solution(model, &outcome, arguments.lists_rows, out))
    });
    saved.and(terminal::print(&report::log(
        model,
        &outcome,
        nodes,
        started.elapsed().as_secs_f64(),
    )))
}

fn solve(
    model: &'static Model,
    arguments: &Arguments,
    invocation: &Invocation,
) -> Result<(Outcome, u64), Failure> {
    let mut options = invocation.options();
    options.threads = arguments.threads.unwrap_or_else(all_cores);
    options.node_limit = arguments.node_limit;
    options.gap = arguments.gap.clone();
    if let Some(path) = &arguments.start {
        options.start = read_start(model, path, &options, invocation)?;
        options.time_limit = invocation.time_left();
    }
    let monitor = Monitor::new(invocation, false);
    options.progress = monitor.callback();
    let answer = watchdog::solve(model, &options, invocation);
    monitor.clear_line();
    Ok(answer.map(|(outcome, _, nodes)| (outcome, nodes))?)
}

/// As in CBC, a start that is of no use costs only a warning.
fn read_start(
    model: &Model,
    path: &Path,
    options: &Options,
    invocation: &Invocation,
) -> Result<Option<Vec<Rational>>, Failure> {
    let point = model.read_solution_path(path).unwrap_or_else(|error| {
        invocation.warn(&error.to_string());
        None
    });
    let mut start = None;
    if let Some(point) = point {
        let snapped = |value: &Rational| number::snap(value).unwrap_or_else(|| value.clone());
        let guess: Vec<_> =
            point.listed.iter().map(|id| (*id, snapped(&point.values[id.0]))).collect();
        start = ipdual::complete_guess(model, &guess, options)?;
    }
    if start.is_none() {
        invocation.warn(&format!("{} leads to no solution, and is passed over", text::path(path)));
    }
    Ok(start)
}
