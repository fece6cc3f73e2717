//! A result in CBC's words: the log's last lines, and the solution file.
//!
//! The tools read floats, so numbers are decimals here. Whole numbers keep all their digits.

use std::io::{self, Write};

use ipdual::number::to_decimal;
use ipdual::{Limit, Model, Outcome, Rational, Sense};

use crate::text::safe;

/// Enough for an `f64` to come out as the nearest one.
const DIGITS: usize = 20;

fn decimal(value: &Rational) -> String {
    to_decimal(value, DIGITS)
}

/// What follows "Stopped on" in the solution file, and in the log. The tools know only CBC's own
/// reasons, so the gap and the memory limit pass for a limit on work.
fn reason(limit: Limit) -> (&'static str, &'static str) {
    match limit {
        Limit::Time => ("time", "time limit"),
        Limit::Cancelled => ("ctrl-c", "ctrl-c"),
        Limit::Gap => ("iterations", "gap"),
        Limit::Memory => ("iterations", "memory limit"),
        _ => ("iterations", "node limit"),
    }
}

pub(super) fn log(model: &Model, outcome: &Outcome, nodes: u64, seconds: f64) -> String {
    let result = match outcome {
        Outcome::Optimal(_) => "Optimal solution found".into(),
        Outcome::Infeasible => "Problem proven infeasible".into(),
        Outcome::Unbounded { .. } => "Linear relaxation unbounded".into(),
        Outcome::Limit { limit, .. } => format!("Stopped on {}", reason(*limit).1),
    };
    let mut log = format!("Result - {result}\n\n");
    if let Outcome::Optimal(best) | Outcome::Limit { best: Some(best), .. } = outcome {
        log += &format!("Objective value:                {}\n", decimal(&best.objective));
        log += &format!("Exact objective:                {}\n", best.objective);
    }
    if let Outcome::Limit { bound: Some(bound), .. } = outcome {
        let side = if model.sense == Sense::Maximize { "Upper" } else { "Lower" };
        log += &format!("{side} bound:                    {}\n", decimal(bound));
    }
    log + &format!(
        "Enumerated nodes:               {nodes}\nTime (Wallclock Seconds):       {seconds:.2}\n"
    )
}

/// A status line, then an index, a name, a value and a dual value of zero for each row and column.
pub(super) fn write_solution(
    model: &Model,
    outcome: &Outcome,
    lists_rows: bool,
    out: &mut dyn Write,
) -> io::Result<()> {
    let status = match outcome {
        Outcome::Optimal(_) => "Optimal".into(),
        Outcome::Infeasible => "Infeasible".into(),
        Outcome::Unbounded { .. } => "Unbounded".into(),
        Outcome::Limit { limit, best: Some(_), .. } => format!("Stopped on {}", reason(*limit).0),
        Outcome::Limit { limit, .. } => {
            format!("Stopped on {} (no integer solution - continuous used)", reason(*limit).0)
        }
    };
    let zeros = vec![Rational::ZERO; model.columns().len()];
    let values = outcome.solution().map_or(&zeros, |solution| &solution.values);
    let objective = outcome.solution().map(|solution| &solution.objective).or(outcome.bound());
    writeln!(out, "{status} - objective value {}", objective.map_or("0".into(), decimal))?;
    let mut line = |index: usize, name: &str, value: &Rational| {
        writeln!(
            out,
            "{index:7} {:23} {:>15} {:>15}",
            safe(name).replace(' ', "_"),
            decimal(value),
            0
        )
    };
    for (index, row) in model.rows().iter().enumerate().filter(|_| lists_rows) {
        line(index, &row.name, &row.activity(values))?;
    }
    for (index, (column, value)) in model.columns().iter().zip(values).enumerate() {
        line(index, &column.name, value)?;
    }
    Ok(())
}
