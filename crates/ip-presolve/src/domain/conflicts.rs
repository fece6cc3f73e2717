//! The learned conflicts: sets of bounds on integer columns that no solution obeys all at once.
//!
//! Each watches two of its bounds that do not hold, where it has two. A search jumps between nodes,
//! so a deduction can be missed; that costs time and nothing else.

use std::sync::Arc;

use ip_cert::{Lemma, Steps};

use super::{Change, Clash, Contradiction, Domain, Reason};

/// The conflicts kept at the start. Each clean-up drops the less useful half, and allows a few more.
const FIRST_CAPACITY: usize = 2000;
const CAPACITY_STEP: usize = 200;
const LARGEST_CAPACITY: usize = 20_000;

#[derive(Clone, Debug, Default)]
struct Conflict {
    /// The first two are watched. Empty if the place is free.
    bounds: Box<[Change]>,
    /// When it was last learned or used, counted in conflicts.
    used: u64,
    /// Its name in the certificate, shared with the domain's clones.
    lemma: Option<Arc<Lemma>>,
}

/// A conflict's watch on one of its bounds. It has what settles most visits, so that they need not
/// fetch the conflict.
#[derive(Clone, Copy, Debug)]
struct Watch {
    number: u32,
    /// The value of the watched bound.
    value: f64,
    /// The negation of another of its bounds. While that holds, the conflict cannot.
    blocker: Change,
}

impl Watch {
    fn new(number: u32, watched: Change, other: Change) -> Self {
        Self { number, value: watched.value, blocker: other.negation() }
    }
}

#[derive(Clone, Debug, Default)]
pub(super) struct Conflicts {
    all: Vec<Conflict>,
    free: Vec<u32>,
    /// For each slot, the conflicts that watch a bound there.
    watchers: Vec<Vec<Watch>>,
    /// Those that have not been looked at since the search went back from where it learned them.
    fresh: Vec<u32>,
    /// The length of the trail that the watchers have seen.
    seen: usize,
    learned: u64,
    clean_ups: usize,
    /// The names of dropped conflicts, which steps that are not yet written may still use.
    retired: Vec<Arc<Lemma>>,
}

impl Conflicts {
    pub(super) fn rewind(&mut self, mark: usize) {
        self.seen = self.seen.min(mark);
    }

    pub(super) fn lemma(&self, number: u32) -> Option<Lemma> {
        self.all[number as usize].lemma.as_deref().copied()
    }

    /// The bounds of a conflict, which counts as a use of it.
    pub(super) fn bounds(&mut self, number: u32) -> &[Change] {
        self.all[number as usize].used = self.learned;
        &self.all[number as usize].bounds
    }
}

/// A domain's conflicts as plain data, each with its lemma, the longest unused first.
#[derive(Clone, Debug)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub struct SavedConflicts(Vec<(Vec<Change>, Option<Lemma>)>);

impl SavedConflicts {
    /// Drops those that have lemmas. A domain frees its lemmas, so only one may be given each.
    pub fn disown_lemmas(&mut self) {
        self.0.retain(|(_, lemma)| lemma.is_none());
    }
}

impl Domain {
    /// How many conflicts are kept.
    pub fn conflict_count(&self) -> usize {
        self.conflicts.all.len() - self.conflicts.free.len()
    }

    /// A copy of the conflicts that are kept.
    pub fn save_conflicts(&self) -> SavedConflicts {
        let mut kept: Vec<_> =
            self.conflicts.all.iter().filter(|it| !it.bounds.is_empty()).collect();
        kept.sort_by_key(|conflict| conflict.used);
        let copy = |it: &Conflict| (it.bounds.to_vec(), it.lemma.as_deref().copied());
        SavedConflicts(kept.into_iter().map(copy).collect())
    }

    /// Takes over those of an earlier domain of the same model, and makes room for them all.
    pub fn restore_conflicts(&mut self, SavedConflicts(conflicts): SavedConflicts) {
        let room = self.conflict_count() + conflicts.len() * 4 / 3;
        self.conflicts.clean_ups = room.saturating_sub(FIRST_CAPACITY) / CAPACITY_STEP;
        for (mut bounds, lemma) in conflicts {
            // A watch on a bound that holds already would never wake.
            bounds.sort_by_key(|&bound| self.holds(bound));
            self.add_proved_conflict(&bounds, lemma);
        }
    }

    /// Keeps `bounds`, on integer columns and the latest first, as a set that no solution obeys in full.
    /// A single bound acts just once, so the caller does better to rule it out at its root.
    pub fn add_conflict(&mut self, bounds: &[Change]) {
        self.add_proved_conflict(bounds, None);
    }

    /// Frees the lemmas of the conflicts that this domain and all its clones have dropped. Every
    /// step that it has logged must be in `steps` or in the certificate by now.
    pub fn forget_lemmas(&mut self, steps: &mut Steps) {
        self.conflicts
            .retired
            .drain(..)
            .filter_map(Arc::into_inner)
            .for_each(|it| steps.forget(it));
    }

    /// As [`add_conflict`](Self::add_conflict), with the `lemma` by which [`log`](Self::log) will
    /// justify what follows from it.
    pub fn add_proved_conflict(&mut self, bounds: &[Change], lemma: Option<Lemma>) {
        let is_whole = |bound: &Change| {
            self.matrix.is_integer[bound.column.0] && bound.value.abs() <= Self::LARGEST_BOUND
        };
        if bounds.is_empty() || !bounds.iter().all(is_whole) {
            return;
        }
        if self.conflict_count()
            >= (FIRST_CAPACITY + CAPACITY_STEP * self.conflicts.clean_ups).min(LARGEST_CAPACITY)
        {
            self.drop_stale_conflicts();
        }
        let conflicts = &mut self.conflicts;
        conflicts.watchers.resize(self.latest.len(), Vec::new());
        let number = conflicts.free.pop().unwrap_or_else(|| {
            conflicts.all.push(Conflict::default());
            conflicts.all.len() as u32 - 1
        });
        conflicts.learned += 1;
        conflicts.all[number as usize] =
            Conflict { bounds: bounds.into(), used: conflicts.learned, lemma: lemma.map(Arc::new) };
        if let [first, second, ..] = *bounds {
            conflicts.watchers[first.slot()].push(Watch::new(number, first, second));
            conflicts.watchers[second.slot()].push(Watch::new(number, second, first));
        }
        conflicts.fresh.push(number);
    }

    /// Drops the half that are longest and have lain idle longest, unless they are reasons now.
    fn drop_stale_conflicts(&mut self) {
        let conflicts = &mut self.conflicts;
        for entry in &self.trail {
            if let Reason::Conflict(number) = entry.reason {
                conflicts.all[number as usize].used = conflicts.learned;
            }
        }
        let now = conflicts.learned;
        let staleness = |conflict: &Conflict| (now - conflict.used) * conflict.bounds.len() as u64;
        let mut all: Vec<u64> = conflicts.all.iter().map(staleness).collect();
        let middle = all.len() / 2;
        let median = *all.select_nth_unstable(middle).1;
        for (number, conflict) in conflicts.all.iter_mut().enumerate() {
            if staleness(conflict) > median {
                conflicts.retired.extend(std::mem::take(conflict).lemma);
                conflicts.free.push(number as u32);
            }
        }
        let is_kept = |number: u32| !conflicts.all[number as usize].bounds.is_empty();
        conflicts.watchers.iter_mut().for_each(|all| all.retain(|watch| is_kept(watch.number)));
        conflicts.fresh.retain(|&number| is_kept(number));
        conflicts.clean_ups += 1;
    }

    #[inline]
    pub(super) fn propagate_conflicts(&mut self) -> Result<(), Contradiction> {
        if self.conflicts.watchers.is_empty() {
            return Ok(());
        }
        while let Some(number) = self.conflicts.fresh.pop() {
            let mut open = self.conflicts.all[number as usize]
                .bounds
                .iter()
                .filter(|&&bound| !self.holds(bound));
            match (open.next(), open.next()) {
                (None, _) => return Err(Contradiction(Clash::Conflict(number))),
                (Some(&last), None) => self.impose(last.negation(), Reason::Conflict(number))?,
                _ => {}
            }
        }
        while let Some(entry) = self.trail.get(self.conflicts.seen) {
            let (change, slot) = (entry.change, entry.change.slot());
            self.conflicts.seen += 1;
            let (mut watchers, mut result) =
                (std::mem::take(&mut self.conflicts.watchers[slot]), Ok(()));
            self.work += watchers.len() as u64;
            watchers.retain_mut(|watch| {
                let is_quiet = !Change { value: watch.value, ..change }.follows_from(change.value)
                    || self.holds(watch.blocker);
                is_quiet || result.is_err() || self.revisit(watch, slot, &mut result)
            });
            watchers.append(&mut self.conflicts.watchers[slot]);
            self.conflicts.watchers[slot] = watchers;
            result?;
        }
        Ok(())
    }

    /// Looks at a conflict whose watched bound in `slot` now holds; tells whether that stays watched.
    fn revisit(
        &mut self,
        watch: &mut Watch,
        slot: usize,
        result: &mut Result<(), Contradiction>,
    ) -> bool {
        let (number, in_force) = (watch.number, &self.bounds);
        let holds =
            |bound: Change| bound.follows_from(in_force[bound.column.0][bound.side as usize]);
        let bounds = &mut self.conflicts.all[number as usize].bounds;
        if bounds[0].slot() != slot {
            bounds.swap(0, 1);
        }
        self.work += 5 + bounds.len() as u64 / 2;
        let open = (2..bounds.len()).find(|&place| !holds(bounds[place]));
        if let Some(blocker) =
            [1].into_iter().chain(open).map(|place| bounds[place].negation()).find(|&it| holds(it))
        {
            watch.blocker = blocker;
            return true;
        }
        if let Some(place) = open {
            bounds.swap(0, place);
            let moved = Watch::new(number, bounds[0], bounds[1]);
            self.conflicts.watchers[bounds[0].slot()].push(moved);
            return false;
        }
        let last = bounds[1];
        *result = match holds(last) {
            true => Err(Contradiction(Clash::Conflict(number))),
            false => self.impose(last.negation(), Reason::Conflict(number)),
        };
        true
    }
}
