//! `ipdual sweep`: the LP, dual and integer values as one right-hand side moves.

use std::time::Instant;

use ipdual::dual::{self, Comparison, SweepError, Value};
use ipdual::number::{Signed, to_f64};
use ipdual::{Limit, Model, Outcome, Rational};
use serde_json::json;

use crate::arguments::Sweep;
use crate::failure::Failure;
use crate::input::{self, Input};
use crate::invocation::Invocation;
use crate::output::Outputs;
use crate::plot::{Chart, Exhibit, Series, Stroke};
use crate::solve::summary::status;
use crate::terminal;
use crate::text::{self, exact, safe, table};

const MOST_POINTS: usize = 100_000;

impl Exhibit {
    /// The `points` of [`dual::sweep`] along the row of this name, up to `limit` if one ended it.
    pub fn of_sweep(points: &[Comparison], model: &Model, row: &str, limit: Option<Limit>) -> Self {
        Self::new(&to_text(points, row, limit), &chart(points, row, safe(&model.name)))
    }
}

pub(crate) fn run(arguments: &Sweep, started: Instant) -> Result<(), Failure> {
    let common = &arguments.common;
    let invocation = Invocation::new(started, arguments.limits.time_limit, common.quiet);
    let sides = right_sides(arguments)?;
    let plot = Outputs::protecting(&common.model).reserve(arguments.plot.as_deref())?;
    let (points, limit) = match input::read_model(&common.model, common.snap, &invocation)? {
        Input::Model(model) => compare(model, sides, arguments, &invocation)?,
        Input::Stopped(limit) => (Vec::new(), Some(limit)),
    };
    let draw = || chart(&points, &arguments.row, text::file_name(&common.model)).to_svg();
    let drawn = plot.map_or(Ok(()), |file| file.write_text(&draw()?));
    let printed = if common.json {
        let points: Vec<_> = points.iter().map(to_json).collect();
        let limit = limit.map(ipdual::Limit::key);
        terminal::print_json(&json!({ "row": arguments.row, "limit": limit, "points": points }))
    } else {
        terminal::print(&to_text(&points, &arguments.row, limit))
    };
    drawn.and(printed)
}

fn right_sides(arguments: &Sweep) -> Result<Vec<Rational>, Failure> {
    let Sweep { from, to, step, .. } = arguments;
    if from > to || !step.is_positive() {
        return Err(Failure::Input("--from must be at most --to, and --step above zero".into()));
    }
    let steps =
        usize::try_from(((to - from) / step).floor()).ok().filter(|steps| *steps < MOST_POINTS);
    let steps = steps.ok_or_else(|| {
        Failure::Input(format!(
            "that is more than {MOST_POINTS} right-hand sides; use a larger --step"
        ))
    })?;
    Ok((0..=steps).map(|count| from + step * Rational::from(count)).collect())
}

/// The points that were reached, and the limit that kept the others out.
fn compare(
    model: &Model,
    sides: Vec<Rational>,
    arguments: &Sweep,
    invocation: &Invocation,
) -> Result<(Vec<Comparison>, Option<Limit>), Failure> {
    let row = model.find_row(&arguments.row).ok_or_else(|| {
        let names: Vec<_> = model.rows().iter().take(5).map(|row| safe(&row.name)).collect();
        let wanted = safe(&arguments.row);
        Failure::Input(format!(
            "the model has no row \"{wanted}\"; its first rows are: {}",
            names.join(", ")
        ))
    })?;
    let (dual, mut options, mut points) =
        (arguments.method.options(), invocation.options(), Vec::new());
    arguments.limits.limit_memory(&mut options);
    for point in dual::sweep(model, row, sides, &dual, &options) {
        match point {
            Ok(point) => points.push(point),
            Err(SweepError::Dual(dual::Error::Stopped)) => return Ok((points, invocation.limit())),
            Err(SweepError::Dual(error)) => return Err(error.into()),
            Err(SweepError::Solve(error)) => return Err(error.into()),
            Err(error) => return Err(Failure::Fault(error.to_string())),
        }
    }
    Ok((points, None))
}

/// The integer, dual and LP values: each a number, or the word for why there is none.
fn values(point: &Comparison) -> [Result<&Rational, &'static str>; 3] {
    let integer = match &point.integer {
        Outcome::Optimal(best) => Ok(&best.objective),
        other => Err(status(other)),
    };
    let [dual, lp] = [&point.relaxations.dual, &point.relaxations.lp].map(|value| match value {
        Value::Finite(value) => Ok(value),
        Value::Infeasible => Err("infeasible"),
        Value::Unbounded => Err("unbounded"),
    });
    [integer, dual, lp]
}

fn to_json(point: &Comparison) -> serde_json::Value {
    let [integer, dual, lp] = values(point);
    json!({
        "rhs": point.relaxations.rhs.to_string(),
        "lp_status": lp.err().unwrap_or("optimal"),
        "lp_bound": text::json(lp.ok()),
        "dual_status": dual.err().unwrap_or(if point.relaxations.weakened { "weakened" } else { "optimal" }),
        "dual_bound": text::json(dual.ok()),
        "status": status(&point.integer),
        "objective": text::json(integer.ok()),
    })
}

fn to_text(points: &[Comparison], row: &str, limit: Option<Limit>) -> String {
    let mut lines =
        vec![[safe(row), "LP l(b)".into(), "dual w_B(b)".into(), "integer v(b)".into()]];
    for point in points {
        let [integer, dual, lp] = values(point).map(|value| value.map_or_else(String::from, exact));
        let mark = if point.relaxations.weakened { "*" } else { "" };
        lines.push([exact(&point.relaxations.rhs), lp, dual + mark, integer]);
    }
    let mut out = table(&lines);
    if points.iter().any(|point| point.relaxations.weakened) {
        out += "* The group was relaxed or the method cut short, so w_B(b) may be stronger.\n";
    }
    out.extend(limit.map(|limit| format!("Stopped {limit}.\n")));
    out
}

fn chart(points: &[Comparison], row: &str, title: String) -> Chart {
    let styles =
        [("integer v(b)", Stroke::Rings), ("dual w_B(b)", Stroke::Dots), ("LP l(b)", Stroke::Line)];
    let series = styles.into_iter().enumerate().map(|(index, (name, stroke))| {
        let place = |point: &Comparison| {
            Some((to_f64(&point.relaxations.rhs), to_f64(values(point)[index].ok()?)))
        };
        Series { name, stroke, points: points.iter().filter_map(place).collect() }
    });
    Chart {
        title,
        across: format!("right-hand side of {}", safe(row)),
        up: "objective",
        series: series.collect(),
        starts_at_zero: false,
    }
}
