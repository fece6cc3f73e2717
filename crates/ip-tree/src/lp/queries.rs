//! What can be read off a relaxation: its point's fractions, and its bounds as exact numbers.

use ip_model::{Bounds, ColumnId, Model, Rational};
use ip_presolve::{Change, Domain, Side};
use ip_simplex::{round_down, round_up};

use super::Relaxation;

/// A value this near an integer is proposed as that integer.
const INTEGRALITY_TOLERANCE: f64 = 1e-6;

impl Relaxation<'_> {
    /// Whether a change since `mark` cuts off the LP's point.
    pub(crate) fn is_point_cut_off(&self, mark: usize) -> bool {
        self.domain.changes_since(mark).any(|Change { column, side, value }| {
            let excess = self.simplex.column_values()[column.0] - value;
            self.formulation.is_integer(column.0)
                && INTEGRALITY_TOLERANCE < if side == Side::Upper { excess } else { -excess }
        })
    }

    /// The integer columns that the LP's point leaves fractional, with their values.
    pub(crate) fn fractional(&self) -> Vec<(ColumnId, f64)> {
        self.fractional_by(INTEGRALITY_TOLERANCE)
    }

    /// Those that are further than `tolerance` from an integer.
    pub(crate) fn fractional_by(&self, tolerance: f64) -> Vec<(ColumnId, f64)> {
        let values = self.simplex.column_values();
        let is_fractional = |&(column, value): &(ColumnId, f64)| {
            let (lower, upper) = self.domain.bounds(column);
            lower < value
                && value < upper
                && (value - value.round()).abs() > tolerance
                && value.abs() < Domain::LARGEST_BOUND
        };
        self.formulation
            .integers
            .iter()
            .map(|&column| (column, values[column.0]))
            .filter(is_fractional)
            .collect()
    }

    /// The model's column bounds, with the domain's on the integer columns where those are tighter.
    pub(crate) fn exact_bounds(&self) -> Vec<Bounds> {
        let mut all: Vec<Bounds> =
            self.problem().model.columns().iter().map(|column| column.bounds.clone()).collect();
        for &column in &self.formulation.integers {
            let (lower, upper) = self.domain.bounds(column);
            let exactly = |value: f64| {
                (value.abs() <= Domain::LARGEST_BOUND).then(|| Rational::from(value as i64))
            };
            intersect(&mut all[column.0], Bounds { lower: exactly(lower), upper: exactly(upper) });
        }
        all
    }

    /// `model` under the bounds in force.
    pub(crate) fn bounded(&self, mut model: Model) -> Model {
        let columns = model.columns_mut().iter_mut().zip(self.exact_bounds());
        columns.for_each(|(column, bounds)| column.bounds = bounds);
        model
    }

    /// The share of the integer columns that the domain fixes.
    pub(crate) fn fixed_share(&self) -> f64 {
        let integers = &self.formulation.integers;
        let fixed = integers
            .iter()
            .map(|&column| self.domain.bounds(column))
            .filter(|(lower, upper)| lower == upper);
        fixed.count() as f64 / integers.len().max(1) as f64
    }

    /// Whether the witness, if it still counts, lies within the domain.
    pub(crate) fn holds_witness(&self) -> bool {
        self.formulation.problem.witness().is_some_and(|witness| {
            witness.iter().enumerate().all(|(column, value)| {
                let (lower, upper) = self.domain.bounds(ColumnId(column));
                lower <= round_up(value) && round_down(value) <= upper
            })
        })
    }
}

pub(crate) fn intersect(bounds: &mut Bounds, other: Bounds) {
    bounds.lower = bounds.lower.take().max(other.lower);
    bounds.upper = bounds.upper.take().into_iter().chain(other.upper).min();
}
