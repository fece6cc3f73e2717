//! The bounded simplex method in floating point, made to be solved again after small changes.
//!
//! It minimises `c.x` over `A x - r = 0` with every column `x` and activity `r` in an interval; a
//! model that maximises has its costs negated, and the objective's constant is left out. Nothing it
//! reports is proved, except a [`SafeBound`].

mod bounds;
mod costs;
mod crash;
mod driver;
mod dual;
mod exchange;
mod magnify;
mod pivot_row;
mod primal;
mod ratio_test;
mod refresh;
mod rows;
mod safe;
mod scaled;
mod state;
mod tournament;

use std::sync::Arc;

use ip_model::{ColumnId, Model, RowId};

pub use driver::{Budget, Ending};
pub use safe::SafeBound;
pub use scaled::{round_down, round_objective_down, round_objective_up, round_up};

use crate::lu::{Elimination, Floats, Halfway, Vector};
use crate::{Basis, Stop, Variable};
use bounds::Changes;
use costs::Costs;
use pivot_row::PivotRow;
use primal::Devex;
use ratio_test::RatioTest;
use scaled::Scaled;
use state::State;

const PRIMAL_TOLERANCE: f64 = 1e-8;
const DUAL_TOLERANCE: f64 = 1e-8;

/// Vectors that hold nothing between calls.
#[derive(Clone, Debug, Default)]
struct Scratch {
    elimination: Elimination<Floats>,
    halfway: Halfway,
    heads: Vec<u32>,
    inverse_row: Vector,
    column: Vector,
    /// `B^-1` times the entering column, and times the pivot's row of `B^-1`.
    pair: Vector<2>,
    /// The sum of the columns of non-basic variables that move, each times its move.
    moves: Vector,
    pivot_row: PivotRow,
    ratio_test: RatioTest,
    devex: Devex,
    /// For each column a safe bound's slope, and the sum of the sizes of its terms.
    sums: Vec<[f64; 2]>,
}

impl Scratch {
    fn fit(&mut self, lp: &Scaled) {
        for vector in [&mut self.inverse_row, &mut self.column, &mut self.moves] {
            vector.reset(lp.row_count);
        }
        self.pair.reset(lp.row_count);
        self.pivot_row.reset(lp.column_count, lp.row_count);
    }
}

/// An LP with its current basis. A clone shares the matrix, and can be solved on another thread.
///
/// # Panics
/// Its methods panic on the id of a column or row that its model does not have.
#[derive(Clone, Debug)]
pub struct Simplex {
    lp: Arc<Scaled>,
    lower: Vec<f64>,
    upper: Vec<f64>,
    /// For each column, bounds that safe bounds may use where the LP's own are infinite.
    implied: Vec<(f64, f64)>,
    changes: Changes,
    costs: Arc<Costs>,
    /// Whether the costs were changed since the last solve.
    has_new_costs: bool,
    state: State,
    saved: State,
    scratch: Scratch,
    /// The basic variable whose row showed the LP infeasible, and whether it was too large.
    culprit: Option<(usize, bool)>,
    random: fastrand::Rng,
    factorisations: u64,
    iterations: u64,
    work: u64,
}

impl Simplex {
    /// The relaxation of `model` at the basis of its rows. A row with a coefficient too large or
    /// too small for floats is left out, which relaxes it further; so are all rows after a `stop`.
    pub fn new(model: &Model, stop: Stop<'_>) -> Self {
        let lp = Scaled::new(model, stop);
        let columns = model.columns().iter().map(|column| &column.bounds);
        let all_bounds = columns.chain(model.rows().iter().map(|row| &row.bounds));
        let (lower, upper) =
            all_bounds.enumerate().map(|(index, bounds)| lp.interval(index, bounds)).unzip();
        let mut scratch = Scratch::default();
        scratch.fit(&lp);
        Self {
            lower,
            upper,
            implied: vec![(f64::NEG_INFINITY, f64::INFINITY); lp.column_count],
            changes: Changes::new(lp.column_count),
            costs: lp.costs.clone(),
            has_new_costs: false,
            state: State::new(&lp),
            saved: State::default(),
            scratch,
            culprit: None,
            random: fastrand::Rng::with_seed(1972),
            factorisations: 0,
            iterations: 0,
            work: 0,
            lp: Arc::new(lp),
        }
    }

    /// The objective at the last solve's end.
    pub fn objective(&self) -> f64 {
        self.state.objective * self.state.cost_unit
    }

    /// The columns' values at the last solve's end.
    pub fn column_values(&self) -> &[f64] {
        &self.state.unscaled_values
    }

    /// A row's activity at the last solve's end.
    pub fn activity(&self, row: RowId) -> f64 {
        let index = self.lp.column_count + row.0;
        self.state.values[index] * self.lp.units[index]
    }

    /// A variable's reduced cost; that of a row is its dual value.
    pub fn reduced_cost(&self, variable: Variable) -> f64 {
        let index = match variable {
            Variable::Column(column) => column.0,
            Variable::Row(row) => self.lp.column_count + row.0,
        };
        self.state.reduced_cost(index, &self.lp) * self.state.cost_unit / self.lp.units[index]
    }

    /// The current basis.
    pub fn basis(&self) -> Basis {
        Basis::from_statuses(&self.state.statuses, self.lp.column_count)
    }

    /// Makes the next solve start from `basis`. Missing rows are basic, and any defect is mended.
    pub fn set_basis(&mut self, basis: &Basis) {
        self.state.load(basis, &self.lp);
    }

    /// Remembers the basis and its factors, for [`restore`](Self::restore).
    pub fn save(&mut self) {
        self.work += self.saved.copy_from(&self.state);
        self.changes.save();
    }

    /// Returns to the last [`save`](Self::save), if any. Bounds stay as they are.
    pub fn restore(&mut self) {
        if !self.saved.statuses.is_empty() {
            self.work += self.state.copy_from(&self.saved);
            self.changes.restore();
        }
    }

    /// Pivots made so far.
    pub fn iterations(&self) -> u64 {
        self.iterations
    }

    /// A repeatable measure of the effort so far, of the order of a nanosecond a unit.
    pub fn work(&self) -> u64 {
        // Timed, the loops that are counted take this much longer than their counts.
        self.work + self.work / 4
    }

    /// The multipliers `y` for which `sum y_i (a_i.x - r_i)` has the coefficient one on `column` and
    /// zero on every other basic variable. `None` unless the column is basic in a solved LP.
    pub fn tableau_multipliers(&mut self, column: ColumnId) -> Option<Vec<(RowId, f64)>> {
        let position = self.state.position_of(column.0)?;
        let Scratch { inverse_row, halfway, .. } = &mut self.scratch;
        self.state.inverse.row(position, inverse_row, halfway);
        let (unit, row_units) = (self.lp.units[column.0], &self.lp.units[self.lp.column_count..]);
        let nonzeros = inverse_row.entries().filter(|(_, [value])| value.abs() > 1e-11);
        let unscale = |(row, [value]): (u32, [f64; 1])| {
            (RowId(row as usize), value * unit / row_units[row as usize])
        };
        let mut multipliers: Vec<(RowId, f64)> = nonzeros.map(unscale).collect();
        multipliers.sort_unstable_by_key(|entry| entry.0);
        self.collect_work();
        Some(multipliers)
    }

    /// The basic variable whose row ended the last solve as infeasible.
    pub(crate) fn culprit(&self) -> Option<usize> {
        self.culprit.map(|(variable, _)| variable)
    }

    fn collect_work(&mut self) {
        self.work += self.state.inverse.take_work();
    }
}
