//! The number types of a dense table, and the min-plus step on a run of them.

use crate::Natural;

/// A cost in a table. Costs never exceed the table's ceiling, so a sum of two cannot wrap.
pub(crate) trait Lane: Clone + Ord + Default + Send + Sync {
    /// Whether vector units hold the type. If not, the scalar round robin does as well.
    const VECTOR: bool = size_of::<Self>() <= size_of::<u64>();
    /// The largest ceiling that the type allows, if there is one.
    fn largest() -> Option<Natural>;
    /// Converts a cost that is at most [`largest`](Self::largest).
    fn from_cost(cost: &Natural) -> Self;
    fn to_cost(&self) -> Natural;
    /// The sum, or else a number that is at least every ceiling.
    fn plus(&self, other: &Self) -> Self;
}

macro_rules! machine_lane {
    ($lane:ty, $largest:expr, $plus:expr) => {
        impl Lane for $lane {
            fn largest() -> Option<Natural> {
                Some(Natural::from($largest))
            }

            fn from_cost(cost: &Natural) -> Self {
                Self::try_from(cost).map_or($largest, |cost| cost.min($largest))
            }

            fn to_cost(&self) -> Natural {
                Natural::from(*self)
            }

            #[inline(always)]
            fn plus(&self, other: &Self) -> Self {
                $plus(*self, *other)
            }
        }
    };
}

// Vector units saturate 16-bit sums for free; wider lanes give up their top bit instead.
machine_lane!(u16, u16::MAX, u16::saturating_add);
machine_lane!(u32, u32::MAX / 2, std::ops::Add::add);
machine_lane!(u64, u64::MAX / 2, std::ops::Add::add);
machine_lane!(u128, u128::MAX / 2, std::ops::Add::add);

impl Lane for Natural {
    fn largest() -> Option<Natural> {
        None
    }

    fn from_cost(cost: &Natural) -> Self {
        cost.clone()
    }

    fn to_cost(&self) -> Natural {
        self.clone()
    }

    fn plus(&self, other: &Self) -> Self {
        self + other
    }
}

/// What a pass along a generator does.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Pass {
    /// Routes may take the step once.
    Once,
    /// Routes may take it again and again.
    Repeat,
    /// As `Repeat`, but gives up at the first run that does not change.
    Finish,
}

const CHUNK: usize = 16;

/// Sets `cells[i] = min(cells[i], carry[i] + cost)`, and leaves in `carry` the costs from which the
/// next step starts. Returns `false` only if the pass is `Finish` and nothing changed.
#[inline(always)]
pub(super) fn relax<L: Lane>(cells: &mut [L], carry: &mut [L], cost: &L, pass: Pass) -> bool {
    match pass {
        Pass::Once => relax_run::<L, false>(cells, carry, cost),
        Pass::Repeat => relax_run::<L, true>(cells, carry, cost),
        Pass::Finish => {
            let changes = cells
                .iter()
                .zip(&*carry)
                .fold(false, |any, (cell, from)| any | (from.plus(cost) < *cell));
            relax_run::<L, true>(cells, carry, cost);
            return changes;
        }
    }
    true
}

#[inline(always)]
fn relax_run<L: Lane, const REPEAT: bool>(cells: &mut [L], carry: &mut [L], cost: &L) {
    let (Some(last_cells), Some(last_carry)) =
        (cells.last_chunk::<CHUNK>(), carry.last_chunk::<CHUNK>())
    else {
        return relax_each::<L, REPEAT>(cells, carry, cost);
    };
    // The ragged end is one more whole chunk, computed before the overlap changes.
    let (mut last_cells, mut last_carry) = (last_cells.clone(), last_carry.clone());
    relax_each::<L, REPEAT>(&mut last_cells, &mut last_carry, cost);
    let whole = (cells.len() - 1) / CHUNK * CHUNK;
    let chunks = cells[..whole].as_chunks_mut::<CHUNK>().0.iter_mut();
    for (cells, carry) in chunks.zip(carry[..whole].as_chunks_mut::<CHUNK>().0) {
        let (mut new_cells, mut new_carry) = (cells.clone(), carry.clone());
        relax_each::<L, REPEAT>(&mut new_cells, &mut new_carry, cost);
        (*cells, *carry) = (new_cells, new_carry);
    }
    if let (Some(cells), Some(carry)) = (cells.last_chunk_mut(), carry.last_chunk_mut()) {
        (*cells, *carry) = (last_cells, last_carry);
    }
}

#[inline(always)]
fn relax_each<L: Lane, const REPEAT: bool>(cells: &mut [L], carry: &mut [L], cost: &L) {
    for (cell, from) in cells.iter_mut().zip(carry) {
        let least = from.plus(cost).min(cell.clone());
        *from = if REPEAT { least.clone() } else { cell.clone() };
        *cell = least;
    }
}
