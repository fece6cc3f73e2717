//! Adding and removing rows in place, as rounds of cuts do.
//!
//! A row whose activity is basic has no part in any other row of `B^-1`, nor in the duals. So it
//! comes and goes without a change to the other variables' values, reduced costs or weights.

use std::borrow::Borrow;
use std::sync::Arc;

use ip_model::{Row, RowId};

use super::Simplex;
use super::scaled::retain_variables;
use super::state::State;
use crate::Status;

impl Simplex {
    /// Appends `rows` with their activities basic, so that the next solve goes on from this basis.
    /// A row that floats cannot hold gets its id, but is left empty and without bounds.
    ///
    /// Any [`save`](Self::save) is forgotten. Safe bounds and tableau rows need a solve first.
    pub fn add_rows(&mut self, rows: &[impl Borrow<Row>]) {
        if rows.is_empty() {
            return;
        }
        self.state.remember_weights();
        Arc::make_mut(&mut self.lp).add_rows(rows);
        let (lp, state) = (&*self.lp, &mut self.state);
        for (index, row) in (self.lower.len()..).zip(rows.iter().map(Borrow::<Row>::borrow)) {
            let (lower, upper) = lp.interval(index, &row.bounds);
            self.lower.push(lower);
            self.upper.push(upper);
            let entries = lp.rows.get(index - lp.column_count).iter();
            let activity = entries.map(|&(j, entry)| entry * state.values[j as usize]).sum();
            state.values.push(activity);
            state.statuses.push(Status::Basic);
            state.costs.push(0.0);
            state.reduced_costs.push(0.0);
            state.weights.push(1.0);
            self.work += 20 * row.terms().len() as u64;
        }
        self.adopt_rows();
    }

    /// Removes each row that `keep` refuses, and numbers the rest in order. It is asked once about
    /// each row, in order. The basis stays optimal if the activities of those that go are basic;
    /// otherwise it is mended.
    ///
    /// Any [`save`](Self::save) is forgotten. Safe bounds and tableau rows need a solve first.
    pub fn remove_rows(&mut self, keep: impl FnMut(RowId) -> bool) {
        let keep: Vec<bool> = (0..self.lp.row_count).map(RowId).map(keep).collect();
        if !keep.contains(&false) {
            return;
        }
        let state = &mut self.state;
        state.remember_weights();
        Arc::make_mut(&mut self.lp).retain_rows(&keep);
        let State { values, costs, reduced_costs, .. } = state;
        for vector in [&mut self.lower, &mut self.upper, values, costs, reduced_costs] {
            retain_variables(vector, &keep);
        }
        retain_variables(&mut state.statuses, &keep);
        retain_variables(&mut state.weights, &keep);
        self.adopt_rows();
    }

    /// How many rows the LP has now.
    pub fn row_count(&self) -> usize {
        self.lp.row_count
    }

    /// Rebuilds what is indexed by position, once all that is indexed by variable fits the rows.
    fn adopt_rows(&mut self) {
        let basis = self.basis();
        self.state.heads.clear();
        self.state.basics.clear();
        self.state.is_factored = false;
        self.state.load(&basis, &self.lp);
        self.saved.statuses.clear();
        self.culprit = None;
        self.scratch.fit(&self.lp);
        self.work += (4 * self.lp.nonzeros() + 10 * self.lower.len()) as u64;
    }
}
