//! Decides at which nodes to cut.
//!
//! A round of cuts costs about as much as a node, and slows the nodes below. It pays where it raises
//! the objective by a fair part of what a branch does. Elsewhere a few rounds keep that measure fresh.

use serde::{Deserialize, Serialize};

use super::worker::Worker;
use crate::lp::{Closed, Relaxation, Solved};

/// The nodes' work before any is cut, so that small trees are left alone.
const WORK_BEFORE_CUTS: u64 = 100_000_000;
/// The rounds that one node may have.
pub(super) const MOST_ROUNDS: usize = 3;
/// Rounds pay if their mean rise is this part of a branch's, judged once there have been so many.
const PAYING_RISE: f64 = 0.4;
const FIRST_ROUNDS: u64 = 20;
/// The work of choosing cuts for each unit of the nodes', where rounds pay and where they do not.
/// Looking for new cuts may take half as much.
const SHARES: [f64; 2] = [1.0, 0.02];

/// How far some kind of step has raised the objective.
#[derive(Clone, Default, Serialize, Deserialize)]
pub(super) struct Rises {
    sum: f64,
    count: u64,
}

impl Rises {
    /// Notes a step from the objective `before`, which ended in `solved`.
    pub(super) fn record(
        &mut self,
        before: f64,
        solved: Result<Solved, Closed>,
        at: &Relaxation<'_>,
    ) {
        let after = if solved.is_err() { at.threshold() } else { at.simplex().objective() };
        if after.is_finite() {
            (self.sum, self.count) = (self.sum + (after - before).max(0.0), self.count + 1);
        }
    }

    fn mean(&self) -> f64 {
        self.sum / self.count.max(1) as f64
    }
}

impl Worker<'_> {
    /// If a round is due and finds cuts, solves the LP with them.
    pub(super) fn try_cuts(&mut self) -> Option<Result<Solved, Closed>> {
        let (relaxation, effort) = (&mut self.relaxation, &mut self.effort);
        let is_late = relaxation.threshold().is_finite() && effort.nodes >= WORK_BEFORE_CUTS;
        let stock = self.stock.as_mut().filter(|_| is_late)?;
        let pays = effort.cut_rises.count < FIRST_ROUNDS
            || effort.cut_rises.mean() > PAYING_RISE * effort.branch_rises.mean();
        let earned = (SHARES[usize::from(!pays)] * effort.nodes as f64) as u64;
        if effort.cutting > earned {
            return None;
        }
        let (objective, start) = (relaxation.simplex().objective(), relaxation.work());
        let mut has_cut = stock.cut(relaxation);
        let chosen = relaxation.work();
        if !has_cut && effort.separation < earned / 2 {
            stock.separate(relaxation);
            has_cut = stock.cut(relaxation);
            // A search in vain counts as a round that raised nothing.
            effort.cut_rises.count += u64::from(!has_cut);
        }
        effort.cutting += chosen - start;
        effort.separation += relaxation.work() - chosen;
        let solved = has_cut.then(|| relaxation.solve(u64::MAX))?;
        effort.cut_rises.record(objective, solved, relaxation);
        Some(solved)
    }
}
