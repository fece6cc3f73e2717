//! Column bounds that tighten each other through the rows, know their reasons, and can be taken back.
//!
//! Invariant: every bound here is true of all solutions that obey the bounds the caller imposed.

mod analysis;
mod conflicts;
mod rows;

use std::sync::Arc;

use ip_cert::{Proof, Relation, Steps};
use ip_model::{ColumnId, Model};
use ip_simplex::Stop;

use analysis::Analysis;
use conflicts::Conflicts;
pub use conflicts::SavedConflicts;
use rows::{Matrix, Watch, outer_ends};

/// Stands for no place on the trail.
const NOWHERE: u32 = u32::MAX;

/// One of the two bounds of a column or row.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub enum Side {
    /// The bound from below.
    Lower,
    /// The bound from above.
    Upper,
}

impl Side {
    /// The other one.
    #[must_use]
    pub fn opposite(self) -> Self {
        if self == Self::Lower { Self::Upper } else { Self::Lower }
    }

    /// How a quantity compares with a bound on this side.
    pub fn relation(self) -> Relation {
        if self == Self::Lower { Relation::AtLeast } else { Relation::AtMost }
    }
}

#[cfg(feature = "serde")]
#[derive(serde::Serialize, serde::Deserialize)]
#[serde(remote = "ColumnId")]
struct SavedColumn(usize);

/// A new bound on a column.
#[derive(Clone, Copy, Debug, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub struct Change {
    /// The column.
    #[cfg_attr(feature = "serde", serde(with = "SavedColumn"))]
    pub column: ColumnId,
    /// Which of its bounds.
    pub side: Side,
    /// The bound, exactly; whole if the column is integer.
    pub value: f64,
}

impl Change {
    /// The bound that holds exactly where this one does not, if the column is integer.
    #[must_use]
    pub fn negation(self) -> Self {
        let step = if self.side == Side::Lower { -1.0 } else { 1.0 };
        Self { side: self.side.opposite(), value: self.value + step, ..self }
    }

    /// Whether `value` obeys this bound, and so whether a bound of `value` on its side implies it.
    pub fn follows_from(&self, value: f64) -> bool {
        if self.side == Side::Lower { value >= self.value } else { value <= self.value }
    }

    /// Numbers the two bounds of each column.
    fn slot(&self) -> usize {
        2 * self.column.0 + self.side as usize
    }
}

/// Why a bound holds.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[non_exhaustive]
pub enum Reason {
    /// The caller chose it, which opens a level of the search.
    Branch,
    /// The caller vouches for it, as for a fixing by reduced cost or by symmetry.
    Given,
    /// This row implies it. The objective counts as the last row.
    Row(u32),
    /// The learned conflict of this number implies it. The number means nothing to another domain.
    Conflict(u32),
}

/// The bounds in force leave no solution.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Contradiction(Clash);

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Clash {
    /// This column's bounds cross.
    Bounds(u32),
    /// The side of a row that this watch stands for cannot be met.
    Watch(u32),
    /// Every bound of this learned conflict holds.
    Conflict(u32),
}

#[derive(Clone, Copy, Debug)]
struct Entry {
    change: Change,
    previous: f64,
    /// The place of the entry that set `previous`.
    earlier: u32,
    reason: Reason,
}

/// The bounds of a model's columns at some node of a search. A clone shares the matrix.
///
/// # Panics
/// Its methods panic on the id of a column that its model does not have.
#[derive(Clone, Debug)]
pub struct Domain {
    matrix: Arc<Matrix>,
    bounds: Vec<[f64; 2]>,
    /// The place on the trail of each bound in force, by slot.
    latest: Vec<u32>,
    /// Two a row: at `2 * row` its upper bound, and then its lower.
    watches: Vec<Watch>,
    queue: Vec<u32>,
    trail: Vec<Entry>,
    conflicts: Conflicts,
    analysis: Analysis,
    work: u64,
}

impl Domain {
    /// No larger bound is deduced. Floats hold every integer up to here, with room to spare.
    pub const LARGEST_BOUND: f64 = 1e15;

    /// The model's own bounds, with every row waiting to be propagated. Rows that floats cannot
    /// hold are left out, and so are all after a `stop`.
    pub fn new(model: &Model, stop: Stop<'_>) -> Self {
        let own = |column: &ip_model::Column| {
            let [lower, upper] = outer_ends(&column.bounds);
            if column.is_integer() { [lower.ceil(), upper.floor()] } else { [lower, upper] }
        };
        let bounds: Vec<[f64; 2]> = model.columns().iter().map(own).collect();
        let (matrix, watches) = Matrix::new(model, &bounds, stop);
        let (queue, trail, conflicts, analysis, work) = Default::default();
        let (matrix, latest) = (Arc::new(matrix), vec![NOWHERE; 2 * bounds.len()]);
        let mut domain =
            Self { matrix, bounds, latest, watches, queue, trail, conflicts, analysis, work };
        (0..domain.watches.len()).for_each(|watch| domain.enqueue(watch));
        domain
    }

    /// A column's lower and upper bound, which may be infinite.
    pub fn bounds(&self, column: ColumnId) -> (f64, f64) {
        self.bounds[column.0].into()
    }

    /// A repeatable count of the coefficients visited so far.
    pub fn work(&self) -> u64 {
        self.work
    }

    /// The number of changes in force, for [`undo`](Self::undo).
    pub fn mark(&self) -> usize {
        self.trail.len()
    }

    /// The changes made since `mark`, oldest first.
    pub fn changes_since(&self, mark: usize) -> impl ExactSizeIterator<Item = Change> {
        self.trail[mark.min(self.trail.len())..].iter().map(|entry| entry.change)
    }

    /// The same with their reasons, for [`impose`](Self::impose) to make them again, here or in a clone.
    pub fn deductions_since(&self, mark: usize) -> impl ExactSizeIterator<Item = (Change, Reason)> {
        self.trail[mark.min(self.trail.len())..].iter().map(|entry| match entry.reason {
            Reason::Conflict(_) => (entry.change, Reason::Given),
            reason => (entry.change, reason),
        })
    }

    /// From now on only points whose objective, as a minimisation without its constant, is at most
    /// `limit` count as solutions. This is not undone.
    pub fn limit_objective(&mut self, limit: f64) {
        let watch = self.watches.len() - 2;
        self.watches[watch].limit = limit;
        self.enqueue(watch);
    }

    /// Imposes `change` as [given](Reason::Given), unless the bound in force is as tight.
    pub fn tighten(&mut self, change: Change) -> Result<(), Contradiction> {
        self.impose(change, Reason::Given)
    }

    /// The same for any `reason`. A row must imply the change under the bounds in force.
    pub fn impose(&mut self, change: Change, reason: Reason) -> Result<(), Contradiction> {
        let previous = self.bounds[change.column.0][change.side as usize];
        if !change.follows_from(previous) && !change.value.is_nan() {
            let earlier =
                std::mem::replace(&mut self.latest[change.slot()], self.trail.len() as u32);
            self.trail.push(Entry { change, previous, earlier, reason });
            self.move_bound::<true>(change.column.0, change.side, change.value);
        }
        let [lower, upper] = self.bounds[change.column.0];
        if lower > upper {
            Err(Contradiction(Clash::Bounds(change.column.0 as u32)))
        } else {
            Ok(())
        }
    }

    /// Whether the bounds in force imply `change`.
    pub fn holds(&self, change: Change) -> bool {
        change.follows_from(self.bounds[change.column.0][change.side as usize])
    }

    /// Takes back the changes made since `mark`, and forgets the rows that were waiting.
    pub fn undo(&mut self, mark: usize) {
        while let Some(entry) =
            self.trail.len().checked_sub(mark + 1).and_then(|_| self.trail.pop())
        {
            self.latest[entry.change.slot()] = entry.earlier;
            self.move_bound::<false>(entry.change.column.0, entry.change.side, entry.previous);
        }
        self.conflicts.rewind(mark);
        self.forget_waiting_rows();
    }

    /// Skips what the changes so far might imply, as when they are known to be complete.
    pub fn forget_waiting_rows(&mut self) {
        self.queue.drain(..).for_each(|watch| self.watches[watch as usize].is_queued = false);
    }

    /// Draws the consequences of the changes so far, up to a limit on bounds that only creep.
    pub fn propagate(&mut self) -> Result<(), Contradiction> {
        let (mut next, mut result) = (0, self.propagate_conflicts());
        while next < self.queue.len().min(200 + 4 * self.watches.len()) && result.is_ok() {
            let watch = self.queue[next] as usize;
            result = self.propagate_row(watch).and_then(|()| self.propagate_conflicts());
            self.watches[watch].is_queued = false;
            next += 1;
        }
        self.forget_waiting_rows();
        result
    }

    /// Justifies the deductions since `mark`, and then refutes the scope if there is a
    /// `contradiction`. Changes that the caller imposed must be in the certificate's box already,
    /// and each learned conflict must have its lemma.
    pub fn log(
        &self,
        mark: usize,
        contradiction: Option<Contradiction>,
        proof: &Proof<'_>,
        steps: &mut Steps,
    ) {
        self.log_entries(self.trail.iter().skip(mark), contradiction, proof, steps);
    }

    /// The same for the deductions that the last [`explain`](Self::explain) or
    /// [`explain_bound`](Self::explain_bound) went back through, with no change made since. They
    /// follow in a scope that has the root's bounds and those of the explanation.
    pub fn log_explanation(
        &self,
        contradiction: Option<Contradiction>,
        proof: &Proof<'_>,
        steps: &mut Steps,
    ) {
        let places = self.analysis.resolved.iter().rev();
        self.log_entries(
            places.filter_map(|&place| self.trail.get(place as usize)),
            contradiction,
            proof,
            steps,
        );
    }

    fn log_entries<'e>(
        &self,
        entries: impl Iterator<Item = &'e Entry>,
        contradiction: Option<Contradiction>,
        proof: &Proof<'_>,
        steps: &mut Steps,
    ) {
        let apply = |number, steps: &mut Steps| {
            self.conflicts.lemma(number).into_iter().for_each(|lemma| steps.apply(lemma));
        };
        let own = &proof.rows[..proof.rows.len().min(self.matrix.rows.len() - 1)];
        let quantity = |row: u32| own.get(row as usize).copied().unwrap_or(proof.objective);
        let mut current = None;
        for &Entry { change, reason, .. } in entries {
            if let Reason::Conflict(number) = reason {
                apply(number, steps);
            }
            let Reason::Row(row) = reason else { continue };
            if current.replace(row) != Some(row) {
                steps.combine([(quantity(row), 1)]);
            }
            steps.bound(proof.columns[change.column.0], change.side.relation(), change.value);
        }
        if let Some(Contradiction(clash)) = contradiction {
            match clash {
                Clash::Watch(watch) => steps.combine([(quantity(watch / 2), 1)]),
                Clash::Conflict(number) => apply(number, steps),
                Clash::Bounds(_) => {}
            }
            steps.refute();
        }
    }
}
