//! One thread's LP and bounds at the current node, and the deductions that they allow.
//!
//! Invariant: a node is closed only by a conflict of safe bounds or by a safe bound past the
//! threshold. With a certificate, `steps` justifies each bound in `domain`, unless exploring.

use std::sync::Arc;

use ip_cert::{Proof, Quantity, Steps};
use ip_model::{ColumnId, Rational, Row};
use ip_presolve::{Change, Domain, Reason, Side};
use ip_search::Problem;
use ip_simplex::{Basis, Budget, Ending, SafeBound, Simplex, round_objective_up};

use super::learning::Learning;
use super::prices::combine;
use super::{Formulation, Prices};

/// Bounds and solutions can creep a unit at a time, so a node is solved again only so often.
pub(crate) const MOST_RESOLVES: usize = 30;

/// The current node has no solution better than the incumbent, and the certificate says why.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Closed;

/// How a solve ended that did not close the node.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Solved {
    /// At a basis that looks optimal.
    Optimal,
    /// With the pivots allowed used up.
    Early,
    /// With a verdict that could not be proved in floats.
    Doubtful,
    Stopped,
}

#[derive(Clone)]
pub(crate) struct Relaxation<'a> {
    pub(super) formulation: Arc<Formulation<'a>>,
    pub(super) simplex: Simplex,
    /// It propagates the problem's own rows, and no cuts.
    pub(super) domain: Domain,
    /// The domain's changes up to here hold at every node.
    pub(super) root_mark: usize,
    /// The columns of the domain's changes as the simplex last saw them, and how many still stand.
    sent: Vec<ColumnId>,
    still_sent: usize,
    /// Those of the last [`use_bound`](Self::use_bound), if its bound was finite.
    pub(super) prices: Option<Arc<Prices>>,
    /// The last proof attempted, of either kind.
    pub(super) attempt: SafeBound,
    pub(super) steps: Steps,
    /// Proofs under the root's box, which go into the certificate before `steps`.
    pub(super) lemmas: Steps,
    /// While a heuristic explores, nothing is logged, and floats may close a node.
    pub(super) is_exploring: bool,
    pub(super) learning: Learning,
    pub(super) threshold: f64,
    cutoff: Option<Rational>,
    version: u64,
    /// Work done outside the simplex and the domain.
    pub(super) other_work: u64,
}

impl<'a> Relaxation<'a> {
    pub(crate) fn new(problem: Arc<Problem<'a>>) -> Self {
        let (model, stop) = (&problem.model, || problem.shared.should_stop());
        let (simplex, domain) = (Simplex::new(model, &stop), Domain::new(model, &stop));
        let formulation = Formulation::new(problem);
        Self {
            simplex,
            domain,
            root_mark: 0,
            sent: Vec::new(),
            still_sent: 0,
            prices: None,
            attempt: SafeBound::default(),
            steps: Steps::default(),
            lemmas: Steps::default(),
            is_exploring: false,
            learning: Learning::new(&formulation),
            threshold: f64::INFINITY,
            cutoff: None,
            version: 0,
            other_work: 150 * formulation.size,
            formulation: Arc::new(formulation),
        }
    }

    pub(crate) fn formulation(&self) -> &Arc<Formulation<'a>> {
        &self.formulation
    }

    pub(crate) fn problem(&self) -> &Arc<Problem<'a>> {
        &self.formulation.problem
    }

    pub(crate) fn simplex(&self) -> &Simplex {
        &self.simplex
    }

    pub(crate) fn domain(&self) -> &Domain {
        &self.domain
    }

    /// A node whose bound is above this holds nothing better than the incumbent.
    pub(crate) fn threshold(&self) -> f64 {
        self.threshold
    }

    pub(crate) fn cutoff(&self) -> Option<&Rational> {
        self.cutoff.as_ref()
    }

    pub(crate) fn work(&self) -> u64 {
        self.simplex.work() + 4 * self.domain.work() + self.other_work
    }

    /// Counts work that was done on its behalf.
    pub(crate) fn spend(&mut self, work: u64) {
        self.other_work += work;
    }

    pub(crate) fn should_stop(&self) -> bool {
        self.formulation.problem.shared.should_stop()
    }

    /// Writes steps, if there is a certificate to write them to.
    pub(crate) fn log(&mut self, write: impl FnOnce(&Proof<'a>, &mut Steps)) {
        if let Some(proof) = self.formulation.proof.as_ref().filter(|_| !self.is_exploring) {
            write(proof, &mut self.steps);
        }
    }

    pub(crate) fn flush(&mut self) {
        if let Some(proof) = self.formulation.proof.as_ref().filter(|_| !self.is_exploring) {
            proof.append(&mut self.lemmas);
            self.domain.forget_lemmas(&mut self.steps);
            proof.append(&mut self.steps);
        }
    }

    /// Catches up with the incumbent; tells whether it had changed.
    pub(crate) fn refresh_cutoff(&mut self) -> bool {
        let problem = &self.formulation.problem;
        let version = problem.shared.version();
        if std::mem::replace(&mut self.version, version) == version {
            return false;
        }
        self.cutoff = problem.certify_cutoff();
        if let Some(cutoff) = &self.cutoff {
            let below = if problem.has_whole_objective {
                (cutoff.ceil() - 1u8).into()
            } else {
                cutoff.clone()
            };
            self.threshold = round_objective_up(&below);
            self.domain.limit_objective(self.threshold);
        }
        true
    }

    /// Imposes `changes`, which the certificate has already, and propagates.
    pub(crate) fn impose(
        &mut self,
        changes: impl IntoIterator<Item = Change>,
    ) -> Result<(), Closed> {
        self.impose_for(Reason::Given, changes)
    }

    /// The same for a decision, from which conflict analysis counts a new level.
    pub(crate) fn branch(&mut self, change: Change) -> Result<(), Closed> {
        self.impose_for(Reason::Branch, [change])
    }

    /// Decides that `column` is `value`.
    pub(crate) fn fix(&mut self, column: ColumnId, value: f64) -> Result<(), Closed> {
        self.impose_for(
            Reason::Branch,
            [Side::Lower, Side::Upper].map(|side| Change { column, side, value }),
        )
    }

    fn impose_for(
        &mut self,
        reason: Reason,
        changes: impl IntoIterator<Item = Change>,
    ) -> Result<(), Closed> {
        let mark = self.domain.mark();
        let imposed = changes.into_iter().try_for_each(|change| self.domain.impose(change, reason));
        let result = imposed.and_then(|()| self.domain.propagate());
        if let Some(proof) = self.formulation.proof.as_ref().filter(|_| !self.is_exploring) {
            self.domain.log(mark, result.err(), proof, &mut self.steps);
        }
        result.map_err(|contradiction| {
            self.learn_from_contradiction(contradiction);
            Closed
        })
    }

    /// Makes again the deductions of an ancestor, which left nothing for the rows to add.
    pub(crate) fn replay(&mut self, deductions: &[(Change, Reason)]) -> Result<(), Closed> {
        let result =
            deductions.iter().try_for_each(|&(change, why)| self.domain.impose(change, why));
        self.domain.forget_waiting_rows();
        result.map_err(|_| Closed)
    }

    /// Takes back the domain's changes since `mark`.
    pub(crate) fn undo(&mut self, mark: usize) {
        debug_assert!(mark >= self.root_mark);
        self.domain.undo(mark);
        self.still_sent = self.still_sent.min(mark);
    }

    pub(crate) fn root_mark(&self) -> usize {
        self.root_mark
    }

    /// At the root, imposes what the cutoff and the learned conflicts imply.
    pub(crate) fn refresh_root(&mut self) -> Result<(), Closed> {
        debug_assert_eq!(self.domain.mark(), self.root_mark);
        self.refresh_cutoff();
        self.domain.limit_objective(self.threshold);
        let units = self.take_learned_units()?;
        self.impose(units)?;
        self.settle_root();
        Ok(())
    }

    /// Declares that the bounds in force hold everywhere. Safe bounds may then use those of the
    /// continuous columns.
    pub(crate) fn settle_root(&mut self) {
        for Change { column, .. } in self.domain.changes_since(self.root_mark) {
            let (lower, upper) = self.domain.bounds(column);
            self.simplex.set_implied_bounds(column, lower, upper);
        }
        self.root_mark = self.domain.mark();
        // Later lemmas rest on these bounds, and would overtake them.
        self.flush();
    }

    /// Adds rows to the LP in place. `names` has one quantity for each if there is a certificate.
    pub(crate) fn add_cuts(&mut self, cuts: Vec<Arc<Row>>, names: Vec<Quantity>) {
        self.simplex.add_rows(&cuts);
        Arc::make_mut(&mut self.formulation).add_cuts(cuts, names);
        self.prices = None;
    }

    /// Removes cuts from the LP in place. `keep` has one entry for each of the last ones.
    pub(crate) fn retain_cuts(&mut self, keep: &[bool]) {
        let first = self.formulation.rows.len() - keep.len();
        self.simplex.remove_rows(|row| row.0 < first || keep[row.0 - first]);
        Arc::make_mut(&mut self.formulation).retain_cuts(keep);
        self.prices = None;
    }

    pub(crate) fn set_basis(&mut self, basis: &Basis) {
        self.simplex.set_basis(basis);
    }

    /// The multipliers on the rows that give the tableau row of a basic column.
    pub(crate) fn tableau_row(&mut self, column: ColumnId) -> Option<Vec<(usize, f64)>> {
        let multipliers = self.simplex.tableau_multipliers(column)?;
        Some(multipliers.into_iter().map(|(row, multiplier)| (row.0, multiplier)).collect())
    }

    /// Gives the simplex the bounds of the integer columns that changed since it was last told.
    pub(super) fn send_bounds(&mut self) {
        let known = self.sent.len();
        self.sent.extend(self.domain.changes_since(self.still_sent).map(|change| change.column));
        for &column in &self.sent[self.still_sent..] {
            if self.formulation.is_integer(column.0) {
                let (lower, upper) = self.domain.bounds(column);
                self.simplex.set_bounds(column, lower, upper);
            }
        }
        self.other_work += 1000 + 4 * (self.sent.len() - self.still_sent) as u64;
        self.sent.drain(self.still_sent..known);
        self.still_sent = self.sent.len();
    }

    /// Solves the LP under the domain's integer bounds, with at most `iterations` pivots.
    pub(crate) fn solve(&mut self, iterations: u64) -> Result<Solved, Closed> {
        self.send_bounds();
        let shared = self.formulation.problem.shared;
        let mut cutoff = self.threshold + 1e-9 * self.threshold.abs() + 1e-6;
        loop {
            match self.simplex.solve(Budget::new(iterations, cutoff), &|| shared.should_stop()) {
                Ending::Infeasible if self.simplex.prove_infeasible(&mut self.attempt) => {
                    return Err(self.close_by_attempt(false));
                }
                Ending::Infeasible | Ending::Cutoff if self.is_exploring => return Err(Closed),
                Ending::Cutoff => {
                    self.prove_bound()?;
                    cutoff = f64::INFINITY;
                }
                Ending::Optimal => return Ok(Solved::Optimal),
                Ending::OutOfIterations if iterations < u64::MAX => return Ok(Solved::Early),
                Ending::Stopped => return Ok(Solved::Stopped),
                _ => return Ok(Solved::Doubtful),
            }
        }
    }

    /// Computes the safe bound of the current basis, and closes the node if it suffices.
    pub(super) fn prove_bound(&mut self) -> Result<f64, Closed> {
        self.simplex.prove_bound(&mut self.attempt);
        if self.attempt.value <= self.threshold {
            Ok(self.attempt.value)
        } else {
            Err(self.close_by_attempt(true))
        }
    }

    fn close_by_attempt(&mut self, with_objective: bool) -> Closed {
        let attempt = std::mem::take(&mut self.attempt);
        self.log(|proof, steps| {
            combine(proof, steps, &attempt, with_objective);
            steps.refute();
        });
        self.learn_from_proof(&attempt, with_objective);
        self.attempt = attempt;
        Closed
    }
}
