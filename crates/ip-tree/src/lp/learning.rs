//! Learns from each dead end a set of bounds that can never all hold again.
//!
//! A dead end is a contradiction in propagation, or a safe bound past its limit. In a certificate
//! the conflict is a lemma, proved at the root by the deductions that the analysis went back through.

use ip_cert::{Lemma, Proof, Steps};
use ip_model::ColumnId;
use ip_presolve::{Change, Contradiction, Domain, SavedConflicts, Side};
use ip_search::saved::Hint;
use ip_simplex::SafeBound;
use serde::{Deserialize, Serialize};

use super::prices::combine;
use super::{Closed, Formulation, Relaxation};

/// No longer conflict is kept, however large the problem.
const LONGEST_CONFLICT: usize = 150;
/// The activities of columns fade by this much with each conflict.
const DECAY: f64 = 1.02;

/// What the dead ends so far say about the next.
#[derive(Clone, Serialize, Deserialize)]
struct History {
    /// Dead ends analysed, and those that gave a conflict short enough.
    tries: u64,
    successes: u64,
    dead_ends: u64,
    /// For each column and side, how much it has figured in recent conflicts; and what the next adds.
    activities: Vec<[f64; 2]>,
    total_activity: f64,
    increment: f64,
}

/// The conflicts and their history, as plain data.
#[derive(Serialize, Deserialize)]
pub(crate) struct Lessons {
    pub(crate) conflicts: SavedConflicts,
    history: Hint,
}

#[derive(Clone)]
pub(super) struct Learning {
    is_on: bool,
    /// Whether lemmas are written: under a certificate that has them, but not in a copy that only explores.
    pub(super) is_proving: bool,
    /// A longer conflict hardly ever applies again.
    longest: usize,
    /// Bounds that one conflict each has shown to hold at the root, and that it does not have yet.
    units: Vec<Change>,
    /// Whether a conflict needed no bound at all, so that the root is closed.
    has_closed_root: bool,
    history: History,
    /// For each column, its reduced cost in a proof and the size of that sum's terms. Zero between calls.
    sums: Vec<(f64, f64)>,
}

impl Learning {
    pub(super) fn new(formulation: &Formulation<'_>) -> Self {
        let columns = formulation.costs.len();
        Self {
            is_on: formulation.proof.as_ref().is_none_or(|proof| !proof.is_linear()),
            is_proving: formulation.proof.as_ref().is_some_and(|proof| !proof.is_linear()),
            longest: (10 + formulation.integers.len() / 8).min(LONGEST_CONFLICT),
            units: Vec::new(),
            has_closed_root: false,
            history: History {
                tries: 0,
                successes: 0,
                dead_ends: 0,
                activities: vec![[0.0; 2]; columns],
                total_activity: 0.0,
                increment: 1.0,
            },
            sums: vec![(0.0, 0.0); columns],
        }
    }

    fn is_due(&mut self) -> bool {
        self.is_on && self.history.is_due()
    }
}

impl History {
    /// Where nearly all conflicts come out too long, only one dead end in ten is analysed.
    fn is_due(&mut self) -> bool {
        self.dead_ends += 1;
        let is_due = self.tries < 50 + 5 * self.successes || self.dead_ends.is_multiple_of(10);
        self.tries += u64::from(is_due);
        is_due
    }

    fn bump(&mut self, conflict: &[Change]) {
        for bound in conflict {
            self.activities[bound.column.0][bound.side as usize] += self.increment;
        }
        self.total_activity += self.increment * conflict.len() as f64;
        self.increment *= DECAY;
        if self.increment > 1e100 {
            self.activities.as_flattened_mut().iter_mut().for_each(|activity| *activity *= 1e-100);
            (self.total_activity, self.increment) =
                (self.total_activity * 1e-100, self.increment * 1e-100);
        }
    }
}

impl Relaxation<'_> {
    /// For a search on a lattice basis, whose conflicts name every coordinate.
    pub(crate) fn stop_learning(&mut self) {
        self.learning.is_on = false;
    }

    pub(crate) fn lessons(&self) -> Lessons {
        Lessons {
            conflicts: self.domain.save_conflicts(),
            history: Hint::new(&self.learning.history),
        }
    }

    /// Goes on from the `lessons` of an earlier run on the same problem.
    pub(crate) fn recall(&mut self, Lessons { conflicts, history }: Lessons) {
        self.domain.restore_conflicts(conflicts);
        history.read().into_iter().for_each(|history| self.learning.history = history);
    }

    /// How much each of the column's bounds has figured in recent conflicts, where one is average.
    pub(crate) fn conflict_activity(&self, column: ColumnId) -> [f64; 2] {
        let History { activities, total_activity, .. } = &self.learning.history;
        let mean = total_activity / (2 * self.formulation.integers.len()) as f64;
        activities[column.0].map(|activity| if mean > 0.0 { activity / mean } else { 0.0 })
    }

    /// Whether [`refresh_root`](Self::refresh_root) has something learned to impose.
    pub(crate) fn has_learned_for_root(&self) -> bool {
        self.learning.has_closed_root || !self.learning.units.is_empty()
    }

    pub(super) fn take_learned_units(&mut self) -> Result<Vec<Change>, Closed> {
        if self.learning.has_closed_root {
            Err(Closed)
        } else {
            Ok(std::mem::take(&mut self.learning.units))
        }
    }

    pub(super) fn learn_from_contradiction(&mut self, contradiction: Contradiction) {
        if self.learning.is_due() {
            let conflict = self.domain.explain(contradiction, self.root_mark);
            self.keep(conflict, |domain, proof, steps| {
                domain.log_explanation(Some(contradiction), proof, steps)
            });
        }
    }

    /// `proof` is a safe bound past the threshold, or without the objective past zero.
    pub(super) fn learn_from_proof(&mut self, proof: &SafeBound, with_objective: bool) {
        if !self.learning.is_due() {
            return;
        }
        let (formulation, sums) = (&self.formulation, &mut self.learning.sums);
        for &(row, multiplier) in &proof.multipliers {
            let terms = &formulation.rows[row.0].terms;
            for &(column, entry) in terms {
                sums[column].0 -= multiplier * entry;
                sums[column].1 += (multiplier * entry).abs();
            }
            self.other_work += 3 * terms.len() as u64;
        }
        // Loosening a bound costs at most the true reduced cost, so the rounding error is added.
        let error = (proof.multipliers.len() + 4) as f64 * f64::EPSILON;
        let rate = |column: ColumnId, side: Side| {
            let cost = if with_objective { formulation.costs[column.0] } else { 0.0 };
            let (sum, size) = sums[column.0];
            (if side == Side::Lower { cost + sum } else { -(cost + sum) })
                + error * (size + cost.abs())
        };
        let excess = (proof.value - if with_objective { self.threshold } else { 0.0 }).next_down();
        let conflict = self.domain.explain_bound(excess, rate, self.root_mark);
        sums.fill((0.0, 0.0));
        self.other_work += sums.len() as u64;
        self.keep(conflict, |domain, names, steps| {
            domain.log_explanation(None, names, steps);
            combine(names, steps, proof, with_objective);
            steps.refute();
        });
    }

    /// Takes over a conflict that a copy of the domain learned. It comes with no proof.
    pub(crate) fn adopt_conflict(&mut self, conflict: Vec<Change>) {
        if self.learning.is_on && !self.learning.is_proving {
            self.keep(Some(conflict), |_, _, _| {});
        }
    }

    /// Writes a lemma of what `deduce` draws from `premises` at the root, if lemmas are written.
    pub(crate) fn prove_lemma(
        &mut self,
        premises: &[Change],
        deduce: impl FnOnce(&Domain, &Proof<'_>, &mut Steps),
    ) -> Option<Lemma> {
        let proof = self.formulation.proof.as_ref().filter(|_| self.learning.is_proving)?;
        let stated = |it: &Change| (proof.columns[it.column.0], it.side.relation(), it.value);
        let lemma = proof.new_lemma();
        self.lemmas.suppose(premises.iter().map(stated));
        deduce(&self.domain, proof, &mut self.lemmas);
        self.lemmas.lemma(lemma);
        Some(lemma)
    }

    fn keep(
        &mut self,
        conflict: Option<Vec<Change>>,
        refute: impl FnOnce(&Domain, &Proof<'_>, &mut Steps),
    ) {
        let Some(conflict) = conflict.filter(|conflict| conflict.len() <= self.learning.longest)
        else {
            return;
        };
        if conflict.iter().any(|bound| bound.value.abs() >= Domain::LARGEST_BOUND) {
            return;
        }
        if self.is_witness_within(&conflict) {
            self.problem().shared.witness_excluded("a learned conflict");
        }
        self.learning.history.successes += 1;
        self.learning.history.bump(&conflict);
        let lemma = self.prove_lemma(&conflict, refute);
        if let Some(lemma) = lemma.filter(|_| conflict.len() < 2) {
            // What it says fits the root's box, so it is used once.
            self.lemmas.apply(lemma);
            self.lemmas.forget(lemma);
        }
        match conflict[..] {
            [] => self.learning.has_closed_root = true,
            [bound] => self.learning.units.push(bound.negation()),
            _ => self.domain.add_proved_conflict(&conflict, lemma),
        }
    }

    /// Whether the witness, if it still counts, obeys all of `bounds` on integer columns.
    pub(crate) fn is_witness_within(&self, bounds: &[Change]) -> bool {
        self.problem().witness().is_some_and(|witness| {
            bounds
                .iter()
                .all(|bound| bound.follows_from(ip_model::number::to_f64(&witness[bound.column.0])))
        })
    }
}
