//! Shortest routes for costs too wide for vector lanes, as exact multipliers soon make them.
//!
//! A table of the costs' leading bits bounds every route from below, and almost exactly. Guided by
//! it, an A* search with the full costs visits little more than the shortest routes themselves.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::collections::hash_map::Entry;

use dashu_base::BitTest;
use rustc_hash::FxHashMap;

use super::reduce::{Core, Counts};
use crate::Natural;
use crate::error::{Error, Limits, poll};
use crate::table::MAX_CUTOFF;
use crate::table::dense::{Dense, Sweep};

/// The bits kept of the dearest cost; the rest of a lane is room for sums.
const LEADING_BITS: usize = 44;
/// An entry of the queue, with its share of the map and its digits.
const LABEL_BYTES: usize = 256;

/// Solves a core with no upper bounds.
pub(super) fn solve(core: &Core, sweep: Sweep, limits: &Limits) -> Result<Option<Counts>, Error> {
    let packing = &core.packing;
    let shift =
        core.arcs.last().map_or(0, |dearest| dearest.cost.bit_len().saturating_sub(LEADING_BITS));
    let mut table = Dense::<u64>::new(packing, 0, MAX_CUTOFF.into(), limits)?;
    let target = packing.index(core.target);
    for arc in &core.arcs {
        let leading = &arc.cost >> shift;
        if leading >= table.cells[target].into() {
            break;
        }
        table.add(packing, (arc.code, &leading, None), sweep, limits)?;
    }
    // The arcs left out could lower only cells that are dearer than the target.
    let estimate =
        |code| Natural::from(table.cells[packing.index(code)].min(table.cells[target])) << shift;
    let spare = limits.with_memory(limits.memory - size_of_val(table.cells.as_slice()));
    let backs: Vec<u64> = core.arcs.iter().map(|arc| packing.negate(arc.code)).collect();
    let mut arrivals: FxHashMap<u64, Option<usize>> = FxHashMap::default();
    let mut queue = BinaryHeap::from([Reverse((estimate(core.target), core.target, None))]);
    while let Some(Reverse((total, at, arc))) = queue.pop() {
        let Entry::Vacant(arrival) = arrivals.entry(at) else { continue };
        arrival.insert(arc);
        if at == 0 {
            let (mut counts, mut at) = (Vec::new(), 0);
            while let Some(&Some(k)) = arrivals.get(&at) {
                counts.push((core.arcs[k].position, 1));
                at = packing.add(at, core.arcs[k].code);
            }
            return Ok(Some(counts));
        }
        poll(limits.stop)?;
        spare.afford((queue.len() + arrivals.len()) as u64, LABEL_BYTES)?;
        let spent = total - estimate(at);
        for (k, (arc, &back)) in core.arcs.iter().zip(&backs).enumerate() {
            let next = packing.add(at, back);
            let total = &spent + &arc.cost + estimate(next);
            if total <= core.cutoff && !arrivals.contains_key(&next) {
                queue.push(Reverse((total, next, Some(k))));
            }
        }
    }
    Ok(None)
}
