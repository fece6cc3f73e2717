//! What branching on each column has gained so far, shared by a tree's threads.
//!
//! Threads add to the sums without a lock. A lost update changes a guess, and nothing else.

use std::sync::atomic::{AtomicU64, Ordering};

use ip_model::ColumnId;
use ip_presolve::{Change, Side};
use serde::{Deserialize, Serialize};

/// The most observations that a mean counts as after a new start.
const INHERITED: u64 = 3;
/// In a score, one side counts as at least this part of what is typical, so that the other still tells.
const LEAST_FACTOR: f64 = 1e-2;

#[derive(Default, Serialize, Deserialize)]
struct Mean {
    sum: AtomicU64,
    count: AtomicU64,
}

impl Mean {
    fn add(&self, value: f64) {
        let sum = f64::from_bits(self.sum.load(Ordering::Relaxed)) + value;
        self.sum.store(sum.to_bits(), Ordering::Relaxed);
        self.count.store(self.count() + 1, Ordering::Relaxed);
    }

    fn inherit(&self, old: &Self, scale: f64) {
        (0..old.count().min(INHERITED))
            .for_each(|_| old.get().iter().for_each(|mean| self.add(mean / scale)));
    }

    fn count(&self) -> u64 {
        self.count.load(Ordering::Relaxed)
    }

    fn get(&self) -> Option<f64> {
        let count = self.count();
        (count > 0).then(|| f64::from_bits(self.sum.load(Ordering::Relaxed)) / count as f64)
    }
}

#[derive(Default, Serialize, Deserialize)]
struct Record {
    /// The objective's rise for each unit moved.
    gain: Mean,
    /// The bounds that propagation tightened.
    inferences: Mean,
    /// The share of branches that closed at once.
    closures: Mean,
}

#[derive(Serialize, Deserialize)]
pub(crate) struct Pseudocosts {
    /// For each column, by the side of the new bound.
    records: Vec<[Record; 2]>,
    overall: Record,
}

impl Pseudocosts {
    pub(crate) fn new(columns: usize) -> Self {
        Self {
            records: (0..columns).map(|_| Default::default()).collect(),
            overall: Record::default(),
        }
    }

    /// What has been learned of the columns `kept`, for an objective in units `scale` times as large.
    /// Each mean counts as a few observations, so that new ones soon correct it.
    pub(crate) fn inherited(&self, kept: &[usize], scale: f64) -> Self {
        let heir = Self::new(kept.len());
        let sides = kept.iter().flat_map(|&column| &self.records[column]).chain([&self.overall]);
        for (old, new) in sides.zip(heir.records.iter().flatten().chain([&heir.overall])) {
            new.gain.inherit(&old.gain, scale);
            new.inferences.inherit(&old.inferences, 1.0);
            new.closures.inherit(&old.closures, 1.0);
        }
        heir
    }

    /// Notes a branch's `inferences`, and its gain for each unit unless it closed without one.
    pub(crate) fn record(
        &self,
        Change { column, side, .. }: Change,
        gain: Option<f64>,
        inferences: usize,
        is_closed: bool,
    ) {
        for record in [&self.records[column.0][side as usize], &self.overall] {
            gain.filter(|gain| gain.is_finite())
                .iter()
                .for_each(|gain| record.gain.add(gain.max(0.0)));
            record.inferences.add(inferences as f64);
            record.closures.add(f64::from(is_closed));
        }
    }

    /// How often the rarer of the column's two branches was seen.
    pub(crate) fn observations(&self, column: ColumnId) -> u64 {
        let [up, down] = &self.records[column.0];
        up.closures.count().min(down.closures.count())
    }

    /// The expected rise of the objective if the column, now at `value`, goes down and up.
    pub(crate) fn gains(&self, column: ColumnId, value: f64) -> [f64; 2] {
        let rate = |side: Side| {
            self.records[column.0][side as usize]
                .gain
                .get()
                .or_else(|| self.overall.gain.get())
                .unwrap_or(1.0)
        };
        [rate(Side::Upper) * (value - value.floor()), rate(Side::Lower) * (value.ceil() - value)]
    }

    /// The product of the gains decides. Conflicts, closures and inferences break ties, and so
    /// decide where the objective is flat.
    pub(crate) fn score(&self, column: ColumnId, [down, up]: [f64; 2], conflicts: [f64; 2]) -> f64 {
        let relative = |a: f64, b: f64, typical: Option<f64>| {
            let typical = typical.unwrap_or(0.0).max(1e-6);
            let product = (a / typical).max(LEAST_FACTOR) * (b / typical).max(LEAST_FACTOR);
            product / (1.0 + product)
        };
        let history = |mean: fn(&Record) -> &Mean| {
            let (typical, [a, b]) = (mean(&self.overall).get(), &self.records[column.0]);
            let smoothed =
                |record| mean(record).get().unwrap_or(0.0) + 0.1 * typical.unwrap_or(0.0);
            relative(smoothed(a), smoothed(b), typical)
        };
        relative(down, up, self.overall.gain.get())
            + 1e-2 * relative(conflicts[0] + 0.1, conflicts[1] + 0.1, Some(1.0))
            + 1e-4 * (history(|r| &r.closures) + history(|r| &r.inferences))
    }
}
