//! The LP's point as the separators see it: columns and row activities alike are *variables*.

use std::cell::Cell;

use ip_cert::{Proof, Quantity};
use ip_model::{Bounds, ColumnId, Rational, RowId};
use ip_presolve::Side;
use ip_search::Scope;

use super::implications::Implications;
use super::selection::Point;
use super::tableau::TableauRow;
use super::{Cut, Separator};
use crate::lp::{Formulation, Relaxation};

/// A cut may have this many terms, and one more for each few columns.
const SHORT_CUT: usize = 40;
const COLUMNS_A_TERM: usize = 6;
/// The work that a separator may take for each entry of the problem.
const PASSES: u64 = 600;

/// The columns are numbered first, and then the rows.
pub(super) struct View<'v, 'a> {
    pub(super) formulation: &'v Formulation<'a>,
    pub(super) columns: usize,
    pub(super) values: Vec<f64>,
    pub(super) reduced_costs: Vec<f64>,
    /// Valid at the root, and in the certificate's box.
    pub(super) bounds: Vec<Bounds>,
    pub(super) float_bounds: Vec<(f64, f64)>,
    pub(super) is_integer: Vec<bool>,
    /// How far a unit of the variable reaches in the space of columns.
    pub(super) lengths: Vec<f64>,
    /// The most promising rows of the tableau.
    pub(super) tableau: Vec<TableauRow>,
    pub(super) implications: &'v Implications,
    /// How many cuts of one kind are worth deriving, and how many terms one may have.
    pub(super) most_cuts: usize,
    pub(super) longest_cut: usize,
    /// A number that differs from round to round, so that a search cut short starts elsewhere.
    pub(super) chance: usize,
    pub(super) work: Cell<u64>,
    last_work: Cell<u64>,
}

/// The columns' bounds in force, with those that propagation gives where the model has none.
pub(super) fn column_bounds(relaxation: &Relaxation<'_>) -> Vec<Bounds> {
    let mut bounds = relaxation.exact_bounds();
    for (column, Bounds { lower, upper }) in bounds.iter_mut().enumerate() {
        let (implied_lower, implied_upper) = relaxation.domain().bounds(ColumnId(column));
        *lower = lower.take().or_else(|| Rational::try_from(implied_lower.floor()).ok());
        *upper = upper.take().or_else(|| Rational::try_from(implied_upper.ceil()).ok());
    }
    bounds
}

impl<'v, 'a> View<'v, 'a> {
    /// The columns' `bounds` must hold at the root, wherever the relaxation is.
    pub(super) fn new(
        relaxation: &'v Relaxation<'a>,
        mut bounds: Vec<Bounds>,
        tableau: Vec<TableauRow>,
        implications: &'v Implications,
        most_cuts: usize,
        chance: usize,
    ) -> Self {
        let formulation = &**relaxation.formulation();
        let (columns, rows) = (formulation.costs.len(), &formulation.rows);
        bounds.extend((0..rows.len()).map(|row| formulation.exact_row(row).bounds.clone()));

        let mut values = relaxation.simplex().column_values().to_vec();
        values.extend((0..rows.len()).map(|row| relaxation.simplex().activity(RowId(row))));
        let variables = (0..columns).map(|j| ip_simplex::Variable::Column(ColumnId(j)));
        let variables =
            variables.chain((0..rows.len()).map(|i| ip_simplex::Variable::Row(RowId(i))));
        let mut is_integer: Vec<bool> =
            (0..columns).map(|column| formulation.is_integer(column)).collect();
        is_integer.extend(
            rows.iter().map(|row| row.terms.iter().all(|term| formulation.is_integer(term.0))),
        );
        let mut lengths = vec![1.0; columns];
        lengths.extend(
            rows.iter().map(|row| row.terms.iter().map(|term| term.1 * term.1).sum::<f64>().sqrt()),
        );
        Self {
            float_bounds: bounds.iter().map(Bounds::to_f64).collect(),
            reduced_costs: variables
                .map(|variable| relaxation.simplex().reduced_cost(variable))
                .collect(),
            work: Cell::new(200 * values.len() as u64),
            formulation,
            columns,
            values,
            bounds,
            is_integer,
            lengths,
            chance,
            last_work: Cell::new(0),
            tableau,
            implications,
            most_cuts,
            longest_cut: SHORT_CUT + columns / COLUMNS_A_TERM,
        }
    }

    /// What `separator` finds on one allowance of work.
    pub(super) fn cuts_of(&self, separator: &dyn Separator) -> Vec<Cut> {
        self.renew_allowance();
        let (cuts, problem) = (separator.separate(self), &self.formulation.problem);
        let excludes = |witness: &[Rational], cut: &Cut| {
            cut.terms.iter().fold(Rational::ZERO, |sum, (j, a)| sum + &witness[*j] * a) > cut.limit
        };
        if problem.witness().is_some_and(|it| cuts.iter().any(|cut| excludes(it, cut))) {
            problem.shared.witness_excluded(separator.name());
        }
        cuts
    }

    pub(super) fn point(&self) -> Point<'_> {
        Point { values: &self.values[..self.columns], bounds: &self.float_bounds }
    }

    pub(super) fn spend(&self, work: usize) {
        self.work.set(self.work.get() + work as u64);
    }

    /// Allows the next separator, or its next stage, a few hundred passes over the problem.
    pub(super) fn renew_allowance(&self) {
        let thrift = if self.formulation.problem.scope == Scope::Whole { 1 } else { 6 };
        self.last_work.set(self.work.get() + (3_000_000 + PASSES * self.formulation.size) / thrift);
    }

    /// Whether that allowance is spent, or the solve is stopping.
    pub(super) fn should_stop(&self) -> bool {
        self.work.get() > self.last_work.get() || self.formulation.problem.shared.should_stop()
    }

    pub(super) fn is_fixed(&self, variable: usize) -> bool {
        let (lower, upper) = self.float_bounds[variable];
        lower == upper && self.bounds[variable].fixed().is_some()
    }

    /// Whether the column has just two values, of modest size.
    pub(super) fn is_binary(&self, column: usize) -> bool {
        let (lower, upper) = self.float_bounds[column];
        self.is_integer[column] && upper - lower == 1.0 && lower.abs() < 1e9
    }

    /// How far the variable is from its bound on `side`.
    pub(super) fn distance(&self, variable: usize, side: Side) -> f64 {
        let ((lower, upper), value) = (self.float_bounds[variable], self.values[variable]);
        (if side == Side::Lower { value - lower } else { upper - value }).max(0.0)
    }

    pub(super) fn nearer_side(&self, variable: usize) -> Side {
        if self.distance(variable, Side::Upper) < self.distance(variable, Side::Lower) {
            Side::Upper
        } else {
            Side::Lower
        }
    }

    /// How far the variable is from its nearer bound.
    pub(super) fn slack(&self, variable: usize) -> f64 {
        self.distance(variable, self.nearer_side(variable))
    }

    pub(super) fn bound(&self, variable: usize, side: Side) -> Option<&Rational> {
        let Bounds { lower, upper } = &self.bounds[variable];
        if side == Side::Lower { lower.as_ref() } else { upper.as_ref() }
    }

    pub(super) fn quantity(&self, proof: &Proof<'_>, variable: usize) -> Quantity {
        variable
            .checked_sub(self.columns)
            .map_or_else(|| proof.columns[variable], |row| proof.rows[row])
    }
}

/// A sparse vector being summed into.
pub(super) struct Sum<T> {
    dense: Vec<T>,
    is_listed: Vec<bool>,
    listed: Vec<usize>,
}

impl<T: Clone + Default + PartialEq> Sum<T> {
    pub(super) fn new(size: usize) -> Self {
        Self { dense: vec![T::default(); size], is_listed: vec![false; size], listed: Vec::new() }
    }

    pub(super) fn at(&mut self, index: usize) -> &mut T {
        if !std::mem::replace(&mut self.is_listed[index], true) {
            self.listed.push(index);
        }
        &mut self.dense[index]
    }

    pub(super) fn iter(&self) -> impl Iterator<Item = (usize, &T)> {
        self.listed
            .iter()
            .map(|&index| (index, &self.dense[index]))
            .filter(|(_, value)| **value != T::default())
    }

    /// The non-zero entries, leaving all zero.
    pub(super) fn take(&mut self) -> Vec<(usize, T)> {
        self.listed.iter().for_each(|&index| self.is_listed[index] = false);
        let entries =
            self.listed.drain(..).map(|index| (index, std::mem::take(&mut self.dense[index])));
        entries.filter(|(_, value)| *value != T::default()).collect()
    }
}

impl Sum<f64> {
    /// Adds a multiple of one of the LP's rows. What cancels but for rounding becomes zero.
    pub(super) fn add_row(&mut self, view: &View<'_, '_>, row: usize, multiplier: f64) {
        let terms = &view.formulation.rows[row].terms;
        for &(column, value) in terms {
            let entry = self.at(column);
            *entry += multiplier * value;
            if entry.abs() < 1e-10 * (multiplier * value).abs() {
                *entry = 0.0;
            }
        }
        view.spend(5 * terms.len());
    }
}
