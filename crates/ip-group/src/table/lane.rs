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
    fn from_word(cost: u64) -> Self;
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

            #[inline(always)]
            fn from_word(cost: u64) -> Self {
                Self::try_from(cost).unwrap_or($largest)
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

    fn from_word(cost: u64) -> Self {
        cost.into()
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
            let changes = would_change(cells, carry, cost);
            relax_run::<L, true>(cells, carry, cost);
            return changes;
        }
    }
    true
}

/// Sets `cells[to + i] = min(cells[to + i], cells[from + i] + cost)` for `i < length`. A source may
/// have been lowered already, so this is for steps that can be repeated. The result is as for [`relax`].
#[inline(always)]
pub(super) fn relax_within<L: Lane>(
    cells: &mut [L],
    (to, from, length): (usize, usize, usize),
    cost: &L,
    pass: Pass,
) -> bool {
    debug_assert!(pass != Pass::Once);
    let (mut done, mut changes) = (0, pass != Pass::Finish);
    while done < length && to != from {
        let end = length.min(done + to.abs_diff(from));
        let runs = cells.get_disjoint_mut([to + done..to + end, from + done..from + end]);
        let [run, sources] = runs.expect("the runs are no longer than their distance");
        if changes || would_change(run, sources, cost) {
            lower(run, sources, cost);
            changes = true;
        }
        done = end;
    }
    changes
}

#[inline(always)]
fn would_change<L: Lane>(cells: &[L], sources: &[L], cost: &L) -> bool {
    for (cells, sources) in cells.chunks(8 * CHUNK).zip(sources.chunks(8 * CHUNK)) {
        if cells
            .iter()
            .zip(sources)
            .fold(false, |any, (cell, from)| any | (from.plus(cost) < *cell))
        {
            return true;
        }
    }
    false
}

/// Lowers each cell to its source plus `cost`. Doing so twice is harmless, so the ragged ends are
/// whole chunks, and those between are aligned: a store across two cache lines costs double.
#[inline(always)]
fn lower<L: Lane>(cells: &mut [L], sources: &[L], cost: &L) {
    let least = |cell: &L, from: &L| from.plus(cost).min(cell.clone());
    let chunk = |cells: &[L; CHUNK], sources: &[L; CHUNK]| {
        std::array::from_fn(|k| least(&cells[k], &sources[k]))
    };
    let ends = cells
        .first_chunk()
        .zip(sources.first_chunk())
        .zip(cells.last_chunk().zip(sources.last_chunk()));
    let Some((first, last)) = ends.map(|((a, b), (c, d))| (chunk(a, b), chunk(c, d))) else {
        return cells.iter_mut().zip(sources).for_each(|(cell, from)| *cell = least(cell, from));
    };
    let (skip, length) = (cells.as_ptr().align_offset(32) % CHUNK, cells.len());
    for (cells, sources) in
        cells[skip..].as_chunks_mut().0.iter_mut().zip(sources[skip..].as_chunks().0)
    {
        *cells = chunk(cells, sources);
    }
    cells[..CHUNK].clone_from_slice(&first);
    cells[length - CHUNK..].clone_from_slice(&last);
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
