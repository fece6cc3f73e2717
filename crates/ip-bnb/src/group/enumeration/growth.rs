//! Gives the enumeration the surrogates and tables that its effort so far has earned.
//!
//! Tables are nearly all the cost, so they grow only as passes get costly: sparse ones that widen,
//! then dense ones, and then tables for more multipliers. A row of `N x <= b` becomes a surrogate once
//! a route has broken it.

use ip_group::Limits;
use ip_model::Integer;
use ip_model::number::Signed;
use ip_search::Problem;

use super::Enumeration;
use crate::group::surrogate::{Layout, Surrogate, Tables, Weights};
use crate::route_proof::BrokenRow;

/// The work of one unit of a sparse table's width.
const WIDTH_WORK: u64 = 400;
/// Tables are made for this many times the current gap.
const THRESHOLD_HEADROOM: u8 = 16;
const MOST_SURROGATES: usize = 12;

impl Enumeration {
    /// Adds the rows that put a ceiling on levels which cost nothing and have no upper bound.
    pub(super) fn bound_free_levels(&mut self) {
        let (space, costs) = (&self.space, &self.surrogates[0].prices.costs);
        let free = space
            .levels
            .iter()
            .filter(|level| level.upper.is_none() && costs[level.position].is_zero());
        let columns: Vec<Vec<Integer>> =
            free.take(50).map(|level| space.form.column(level.position)).collect();
        let is_ceiling = |&row: &usize| {
            columns.iter().any(|a| a[row].is_positive())
                && !columns.iter().any(|a| a[row].is_negative())
        };
        let rows: Vec<BrokenRow> = (0..space.form.rows().len())
            .filter(is_ceiling)
            .take(4)
            .map(|row| (row, false))
            .collect();
        self.add_rows(rows);
    }

    pub(super) fn add_rows(&mut self, rows: Vec<BrokenRow>) -> bool {
        let count = self.surrogates.len();
        for row in rows.into_iter().take(MOST_SURROGATES.saturating_sub(count)) {
            if !self.rows_in_use.contains(&row) {
                let weights = Weights::row(&self.space.form, row);
                self.rows_in_use.push(row);
                self.surrogates.extend(Surrogate::new(&self.space, weights, &self.top_threshold));
            }
        }
        self.surrogates.len() > count
    }

    /// Settles on the tables that the effort so far has earned, for thresholds up to `threshold` at
    /// least, and makes them unless a cluster will.
    pub(super) fn prepare(
        &mut self,
        problem: &Problem<'_>,
        threshold: &Integer,
        ceiling: Option<&Integer>,
    ) {
        let (shared, order) = (problem.shared, self.space.packing.order());
        let memory = self.table_memory(problem);
        let is_dense =
            self.space.table_work() <= 4 * self.effort && order.saturating_mul(32) <= memory as u64;
        let layout = if is_dense || !self.space.is_whole_group {
            Layout::Dense
        } else {
            Layout::Sparse { width: ((self.effort / WIDTH_WORK) as usize).min(memory / 256) }
        };
        if *threshold > self.top_threshold {
            let top_threshold = (threshold - &self.base)
                * if layout == Layout::Dense { THRESHOLD_HEADROOM } else { 2 }
                + &self.base;
            self.posting = None;
            self.top_threshold = ceiling.into_iter().cloned().fold(top_threshold, Integer::min);
            self.surrogates
                .iter_mut()
                .filter(|surrogate| surrogate.has_objective)
                .for_each(|surrogate| surrogate.rescale(&self.space, &self.top_threshold));
        }
        if self.layout.replace(layout) != Some(layout) {
            self.posting = None;
            let count = self.tabled_count(layout);
            self.surrogates[..count].iter_mut().for_each(|it| it.tables = Tables::None);
        }
        self.has_tables = false;
        self.count_memory(problem);
        if shared.team_for(self.effort).is_none() {
            self.tabulate(problem);
        }
    }

    fn table_memory(&self, problem: &Problem<'_>) -> usize {
        (problem.shared.spare_memory() + self.bytes) / 2
    }

    /// So many of the first surrogates get tables.
    fn tabled_count(&self, layout: Layout) -> usize {
        if layout == Layout::Dense { self.surrogates.len() } else { 1 }
    }

    /// Makes the tables that [`prepare`](Self::prepare) has settled on, if they are not made yet.
    pub(super) fn tabulate(&mut self, problem: &Problem<'_>) {
        let Some(layout) = self.layout.filter(|_| !self.has_tables) else { return };
        let (shared, order) = (problem.shared, self.space.packing.order());
        let (memory, stop) = (self.table_memory(problem), || shared.should_stop());
        self.has_tables = true;
        for index in 0..self.tabled_count(layout) {
            if !matches!(self.surrogates[index].tables, Tables::None)
                || order == 1
                || !self.surrogates[index].has_floor(self.space.levels.len())
            {
                continue;
            }
            let held: usize = self.surrogates.iter().map(Surrogate::bytes).sum();
            let is_large = match layout {
                Layout::Dense => order > 1 << 20,
                Layout::Sparse { width } => width > 1 << 15,
            };
            let pool = is_large.then(|| shared.pool()).flatten();
            let limits = Limits::new(&stop)
                .with_memory(memory.saturating_sub(held / 2))
                .with_parallel(pool.is_some());
            let mut tabulate = || {
                self.surrogates[index].tabulate(&self.space, layout, &self.top_threshold, &limits)
            };
            match pool {
                Some(pool) => pool.install(tabulate),
                None => tabulate(),
            }
            self.work += match (&self.surrogates[index].tables, layout) {
                // Where few generators are dominated, a table takes far longer than was forecast.
                (Tables::Dense(tables), _) => {
                    self.space.table_work().max(order * tables.passes() as u64 / 2)
                }
                (_, Layout::Dense) => self.space.table_work(),
                (_, Layout::Sparse { .. }) => self.effort / 2,
            };
        }
        self.count_memory(problem);
    }

    fn count_memory(&mut self, problem: &Problem<'_>) {
        let bytes = self.surrogates.iter().map(Surrogate::bytes).sum();
        problem.shared.resize_memory(std::mem::replace(&mut self.bytes, bytes), bytes);
    }
}
