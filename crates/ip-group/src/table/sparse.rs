//! One table that bounds (4.3) for every prefix of the generators, in a group of any size.
//!
//! Each prefix contributes its cheapest routes, the same number for all. So a short prefix is known
//! up to a high cost and a long one up to a low cost, which is the shape that a depth-first search
//! from the dearest generator needs: it can stop wherever at most that many completions are left.
//!
//! Invariant: a route over the first `j` generators that costs less than `horizon(j)` has an entry
//! that costs no more.

use super::listing::Listing;
use super::{MAX_CUTOFF, Step};
use crate::Packing;
use crate::error::{Error, Limits, poll, require};

/// A slot of the map with its control byte.
pub(super) const SLOT_BYTES: usize = 17;

/// A route's cost and the code at which it ends.
type Label = (u64, u64);

/// Lower bounds on route costs for all prefixes of a list of generators, cheapest first.
///
/// ```
/// use ip_group::table::{SparseTable, Step};
/// use ip_group::{Group, Limits, Packing};
///
/// let packing = Packing::new(&Group::new([1_000_000_007])?)?;
/// let steps = [Step { code: 10, cost: 2, upper: None }, Step { code: 7, cost: 3, upper: None }];
/// let table = SparseTable::new(&packing, &steps, 1000, 100, &Limits::default())?;
/// assert_eq!(table.bound(2, 27), 7);
/// assert_eq!((table.horizon(1), table.bound(1, 5)), (200, 200));
/// # Ok::<(), ip_group::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct SparseTable {
    costs: Listing,
    horizons: Vec<u64>,
}

impl SparseTable {
    /// Lists for each prefix of `steps` its cheapest routes: at most `width`, none above `cutoff`.
    ///
    /// The entries come to a few times `width`. Where they would pass the memory budget, the
    /// horizons of the remaining prefixes fall instead.
    pub fn new(
        packing: &Packing,
        steps: &[Step],
        cutoff: u64,
        width: usize,
        limits: &Limits,
    ) -> Result<Self, Error> {
        require(cutoff <= MAX_CUTOFF, "the cut-off is above MAX_CUTOFF")?;
        require(
            steps.iter().all(|step| packing.is_code(step.code)),
            "a generator is not in the group",
        )?;
        let width = width.clamp(1, Self::widest(limits));
        let room = Self::room(limits);
        let expected = width.saturating_mul(steps.len().min(8)).min(packing.order() as usize);
        let mut costs = Listing::new(expected.min(room - 1), packing.order())?;
        costs.offer(0, 0);
        let room = room.min(costs.capacity().max(1 << 18));
        let (horizon, labels, merged) = (cutoff + 1, vec![(0, 0)], Vec::new());
        let mut builder = Builder { packing, limits, width, room, costs, horizon, labels, merged };
        let mut horizons = vec![builder.horizon];
        let mut additive = true;
        for step in steps {
            let dominated =
                additive && builder.costs.get(step.code).is_some_and(|known| known <= step.cost);
            if step.cost < builder.horizon && step.code != 0 && !dominated {
                let binding = step.upper.filter(|upper| {
                    step.cost.saturating_mul(upper.saturating_add(1)) < builder.horizon
                });
                additive &= binding.is_none();
                builder.add(step.code, step.cost, binding)?;
            }
            horizons.push(builder.horizon);
        }
        builder.costs.seal(limits)?;
        Ok(Self { costs: builder.costs, horizons })
    }

    /// The largest `width` that the memory budget allows.
    pub(crate) fn widest(limits: &Limits) -> usize {
        (Self::room(limits) / 8).max(1)
    }

    /// The most entries: seven eighths of a power of two of slots, with an eighth as many labels twice.
    fn room(limits: &Limits) -> usize {
        let slots = (limits.memory / (SLOT_BYTES + size_of::<Label>() / 2)).max(8);
        (1 << slots.ilog2()) / 8 * 7
    }

    /// The cost below which the routes of the first `length` generators are all listed. It never
    /// rises with `length`.
    #[inline]
    pub fn horizon(&self, length: usize) -> u64 {
        self.horizons[length.min(self.horizons.len() - 1)]
    }

    /// The cost of the cheapest listed route to `code`, over any prefix.
    #[inline]
    pub(crate) fn listed(&self, code: u64) -> Option<u64> {
        self.costs.get(code)
    }

    /// A lower bound on the cost of reaching `code` with the first `length` generators.
    #[inline]
    pub fn bound(&self, length: usize, code: u64) -> u64 {
        self.listed(code).unwrap_or(u64::MAX).min(self.horizon(length))
    }

    /// The number of listed routes.
    pub(crate) fn entries(&self) -> usize {
        self.costs.len()
    }

    /// The memory that the table holds.
    pub fn bytes(&self) -> usize {
        self.costs.bytes()
    }
}

struct Builder<'a> {
    packing: &'a Packing,
    limits: &'a Limits<'a>,
    width: usize,
    room: usize,
    costs: Listing,
    horizon: u64,
    /// The routes of the current prefix below the horizon, cheapest first.
    labels: Vec<Label>,
    merged: Vec<Label>,
}

impl Builder<'_> {
    fn add(&mut self, code: u64, cost: u64, upper: Option<u64>) -> Result<(), Error> {
        let Some(mut rest) = upper else { return self.merge(code, cost, true) };
        let mut piece = 1u64;
        while rest > 0 {
            let times = piece.min(rest);
            self.merge(self.packing.multiply(code, times), cost * times, false)?;
            rest -= times;
            piece = piece.saturating_mul(2);
        }
        Ok(())
    }

    /// Merges the labels with their own copies one step on, in order of cost, until there are enough.
    fn merge(&mut self, code: u64, cost: u64, repeat: bool) -> Result<(), Error> {
        self.merged.clear();
        let (mut kept, mut extended) = (0, 0);
        loop {
            if (kept + extended) % (1 << 14) == 0 {
                poll(self.limits.stop)?;
            }
            let old = self.labels.get(kept).copied().unwrap_or((u64::MAX, 0));
            let from = if repeat { self.merged.get(extended) } else { self.labels.get(extended) };
            let new = from.map_or((u64::MAX, 0), |from| (from.0 + cost, from.1));
            let next = old.0.min(new.0);
            if next >= self.horizon
                || self.merged.len() == self.width
                || (new.0 < old.0 && self.costs.len() >= self.room)
            {
                self.horizon = self.horizon.min(next);
                std::mem::swap(&mut self.labels, &mut self.merged);
                return Ok(());
            }
            if old.0 <= new.0 {
                self.merged.push(old);
                kept += 1;
                continue;
            }
            extended += 1;
            let end = self.packing.add(new.1, code);
            if self.costs.offer(end, new.0) {
                self.merged.push((new.0, end));
            }
        }
    }
}
