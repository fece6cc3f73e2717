//! The small LPs that find directions: microlp proposes a vertex, and exact arithmetic checks it.
//!
//! A proposal's values are snapped to the simplest fractions nearby. It stands only if that point is
//! feasible, and lies exactly on every row that was tight in floating point. Whether it is optimal is
//! never relied on; where that matters, or there is no proposal, the exact simplex method decides.

use std::time::Duration;

use ip_group::Stop;
use ip_lagrangian::Error;
use ip_model::number::{Abs, to_f64};
use ip_model::{Bounds, Column, ColumnId, Model, Rational, Sense};
use ip_simplex::{Optimum, Outcome};
use microlp::{ComparisonOp, OptimizationDirection, Problem};

/// microlp cannot be asked to stop, so it gets only LPs that it finishes at once.
const MOST_NONZEROS: usize = 3000;
const TIME_LIMIT: Duration = Duration::from_millis(150);
const SNAP_RADIUS: f64 = 1e-11;
const TIGHT: f64 = 1e-7;

pub(crate) fn add_column(lp: &mut Model, cost: impl Into<Rational>, bounds: impl Into<Bounds>) {
    lp.add_column(Column::continuous("").with_cost(cost).with_bounds(bounds));
}

/// Adds a row with these coefficients on the first columns.
pub(crate) fn add_row(
    lp: &mut Model,
    coefficients: impl IntoIterator<Item = Rational>,
    bounds: impl Into<Bounds>,
) -> Result<(), Error> {
    let terms = (0..).map(ColumnId).zip(coefficients);
    lp.add_row("", terms, bounds)
        .map(drop)
        .map_err(|_| Error::Invalid("a slope has more entries than there are multipliers"))
}

/// The LP `max costs . u` with a column for each multiplier, within its sign.
pub(crate) fn over_multipliers(sign_free: &[bool], costs: impl Iterator<Item = Rational>) -> Model {
    let mut lp = Model::new(Sense::Maximize);
    for (free, cost) in sign_free.iter().zip(costs) {
        add_column(&mut lp, cost, if *free { Bounds::FREE } else { (0..).into() });
    }
    lp
}

/// The exact optimum of an LP that has one by construction.
pub(crate) fn optimum(lp: &Model, stop: Stop) -> Result<Optimum, Error> {
    match ip_simplex::solve(lp, stop)? {
        Outcome::Optimal(optimum) => Ok(optimum),
        _ => Err(Error::Invalid("a direction-finding LP has no optimum")),
    }
}

/// microlp's optimal vertex as exact values, if it passes the check.
pub(crate) fn propose(lp: &Model) -> Option<Vec<Rational>> {
    if lp.nonzeros() > MOST_NONZEROS {
        return None;
    }
    let mut problem = Problem::new(match lp.sense {
        Sense::Minimize => OptimizationDirection::Minimize,
        Sense::Maximize => OptimizationDirection::Maximize,
    });
    problem.set_time_limit(TIME_LIMIT);

    let cost_unit = unit(lp.columns().iter().map(|column| &column.cost));
    let variables: Vec<_> = lp
        .columns()
        .iter()
        .map(|column| problem.add_var(to_f64(&column.cost) / cost_unit, column.bounds.to_f64()))
        .collect();
    let units: Vec<f64> = lp
        .rows()
        .iter()
        .map(|row| unit(row.terms().iter().map(|term| &term.coefficient)))
        .collect();
    for (row, unit) in lp.rows().iter().zip(&units).filter(|(row, _)| !row.terms().is_empty()) {
        let terms: Vec<_> = row
            .terms()
            .iter()
            .map(|term| (variables[term.column.0], to_f64(&term.coefficient) / unit))
            .collect();
        let (comparison, rhs) = match row.bounds.to_f64() {
            (lower, _) if row.bounds.fixed().is_some() => (ComparisonOp::Eq, lower),
            (lower, _) if row.bounds.lower.is_some() => (ComparisonOp::Ge, lower),
            (_, upper) => (ComparisonOp::Le, upper),
        };
        problem.add_constraint(terms, comparison, rhs / unit);
    }
    let solution = problem.solve().ok()?.into_solution().ok()?;
    let values: Vec<Rational> = variables
        .iter()
        .map(|&variable| snap(solution.var_value(variable)))
        .collect::<Option<_>>()?;
    let on_vertex = lp.rows().iter().zip(&units).all(|(row, unit)| {
        let activity = row.activity(&values);
        let mut gaps =
            row.bounds.lower.iter().chain(&row.bounds.upper).map(|bound| (bound - &activity).abs());
        gaps.all(|gap| gap.is_zero() || to_f64(&gap) > TIGHT * unit)
    });
    (on_vertex && lp.is_feasible(&values)).then_some(values)
}

/// The largest size among `values`, or one if they are all zero.
fn unit<'a>(values: impl Iterator<Item = &'a Rational>) -> f64 {
    values
        .map(|value| to_f64(value).abs())
        .filter(|size| *size > 0.0)
        .reduce(f64::max)
        .unwrap_or(1.0)
}

fn snap(value: f64) -> Option<Rational> {
    let radius = SNAP_RADIUS * value.abs().max(1.0);
    Some(Rational::simplest_in(
        (value - radius).try_into().ok()?,
        (value + radius).try_into().ok()?,
    ))
}
