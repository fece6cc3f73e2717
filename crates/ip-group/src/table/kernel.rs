//! The vectorised min-plus kernel: `t[g] = min(t[g], t[g - a] + w)`, in place, along [`Towers`].
//!
//! One lap up the towers carries a cost through as many steps as they are high. Only routes that
//! cross the towers' base are then unfinished, and a second lap that stops at the first unchanged
//! run mends those. So an unbounded generator costs little more than one pass over the table.

use std::ops::Range;

use multiversion::multiversion;
use rayon::prelude::*;

use super::lane::{Lane, Pass, relax, relax_within};
use super::towers::{MOVED, Strip, Towers};
use crate::Packing;
use crate::error::{Error, Limits, Stop, poll};

/// Cells between two looks at `stop`.
const POLL_CELLS: usize = 1 << 17;
/// A cycle of fewer cells is not worth sharing among threads.
const PARALLEL_CELLS: usize = 1 << 20;

/// Lets routes take the step `code` once more.
pub(super) fn step_once<L: Lane>(
    cells: &mut [L],
    packing: &Packing,
    code: u64,
    cost: &L,
    limits: &Limits,
) -> Result<(), Error> {
    let towers = Towers::new(packing, code, size_of::<L>(), threads(cells.len(), limits));
    let mut walker = Walker::new(cells, &towers, cost, limits);
    towers.leaders().into_iter().try_for_each(|leader| walker.full_lap(leader, Pass::Once))
}

/// Lets routes repeat the step `code`. Returns `None` if they now may without end, or else a
/// number of repeats that is certainly covered.
///
/// In a table that `is_blank` but for zero, the towers' base is known at once, and one lap does the rest.
pub(super) fn step_often<L: Lane>(
    cells: &mut [L],
    packing: &Packing,
    code: u64,
    (cost, is_blank): (&L, bool),
    limits: &Limits,
) -> Result<Option<u64>, Error> {
    let towers = Towers::new(packing, code, size_of::<L>(), threads(cells.len(), limits));
    if let Some(cost) = is_blank.then(|| u64::try_from(cost.to_cost()).ok()).flatten() {
        for (cell, steps) in towers.steps_to_base() {
            cells[cell] = L::from_word(steps.saturating_mul(cost)).min(cells[cell].clone());
        }
    }
    let mut walker = Walker::new(cells, &towers, cost, limits);
    let mut finished = true;
    for leader in towers.leaders() {
        walker.full_lap(leader, Pass::Repeat)?;
        finished &= walker.finish(leader)?;
    }
    Ok(towers.strips.iter().map(|strip| strip.height as u64).min().filter(|_| !finished))
}

fn threads(cells: usize, limits: &Limits) -> usize {
    let shared =
        limits.parallel && cells >= PARALLEL_CELLS && rayon::current_thread_index().is_some();
    if shared { rayon::current_num_threads() } else { 1 }
}

struct Walker<'a, L> {
    cells: &'a mut [L],
    towers: &'a Towers,
    cost: &'a L,
    limits: &'a Limits<'a>,
    /// The costs that the strips carry, side by side as in the base.
    carry: Vec<L>,
    spare: Vec<L>,
    visited: usize,
    next_poll: usize,
}

impl<'a, L: Lane> Walker<'a, L> {
    fn new(cells: &'a mut [L], towers: &'a Towers, cost: &'a L, limits: &'a Limits) -> Self {
        let spare =
            vec![L::default(); if towers.sources.is_empty() { 0 } else { towers.base() + MOVED }];
        Self {
            cells,
            towers,
            cost,
            limits,
            carry: Vec::new(),
            spare,
            visited: 0,
            next_poll: POLL_CELLS,
        }
    }

    fn load_base(&mut self, leader: usize) {
        self.carry.clear();
        self.carry.extend_from_slice(
            &self.cells[leader * self.towers.row_length..][..self.towers.base()],
        );
        // A permutation reads and writes a little past the end.
        self.carry.resize(self.towers.base() + MOVED, L::default());
    }

    fn full_lap(&mut self, leader: usize, pass: Pass) -> Result<(), Error> {
        let towers = self.towers;
        if towers.strips.len() > 1 && threads(towers.cycle * towers.row_length, self.limits) > 1 {
            return self.shared_lap(leader, pass);
        }
        self.lap(leader, pass).map(drop)
    }

    /// Walks every strip of a cycle. Returns whether some strip was still changing at its top.
    fn lap(&mut self, leader: usize, pass: Pass) -> Result<bool, Error> {
        if pass != Pass::Once && self.towers.sources.is_empty() {
            return climb(self, leader, pass);
        }
        self.load_base(leader);
        walk(self, leader, pass)
    }

    #[inline(always)]
    fn count(&mut self, cells: usize) -> Result<(), Error> {
        self.visited += cells;
        if self.visited > self.next_poll {
            self.next_poll += POLL_CELLS;
            poll(self.limits.stop)?;
        }
        Ok(())
    }

    /// Runs laps until no change reaches the base again, or they have cost as much as a full one.
    fn finish(&mut self, leader: usize) -> Result<bool, Error> {
        let allowance = self.visited + self.towers.cycle * self.towers.row_length;
        while self.visited < allowance {
            if !self.lap(leader, Pass::Finish)? {
                return Ok(true);
            }
        }
        Ok(false)
    }

    /// A full lap with a task for each strip. Strips never meet, so each is lent its own runs.
    fn shared_lap(&mut self, leader: usize, pass: Pass) -> Result<(), Error> {
        self.load_base(leader);
        let towers = self.towers;
        let mut ranges: Vec<(Range<usize>, usize, usize)> = Vec::new();
        let mut runs: Vec<Vec<&mut [L]>> = Vec::new();
        for (owner, strip) in towers.strips.iter().enumerate() {
            let mut place = (leader, strip.start);
            let steps = (0..strip.height).flat_map(|_| towers.advance(&mut place, strip.width));
            ranges.extend(
                steps
                    .enumerate()
                    .filter(|(_, range)| !range.is_empty())
                    .map(|(turn, range)| (range, owner, turn)),
            );
            runs.push(std::iter::repeat_with(Default::default).take(2 * strip.height).collect());
        }
        ranges.sort_unstable_by_key(|(range, ..)| range.start);
        let (mut rest, mut lent) = (&mut *self.cells, 0);
        for (range, owner, turn) in ranges {
            (runs[owner][turn], rest) = rest[range.start - lent..].split_at_mut(range.len());
            lent = range.end;
        }
        let mut rest = self.carry.as_mut_slice();
        let carries: Vec<_> =
            towers.strips.iter().filter_map(|strip| rest.split_off_mut(..strip.width)).collect();
        let (cost, stop) = (self.cost, self.limits.stop);
        runs.into_par_iter()
            .zip(carries)
            .try_for_each(|(runs, carry)| walk_runs(runs, carry, cost, pass, stop))
    }
}

/// A lap in which each run is read from the table, where it has just been written.
#[multiversion(targets("x86_64+avx2"))]
fn climb<L: Lane>(walker: &mut Walker<'_, L>, leader: usize, pass: Pass) -> Result<bool, Error> {
    let (towers, length) = (walker.towers, walker.towers.row_length);
    let mut reached_top = false;
    for &Strip { start, width, height } in &towers.strips {
        let (mut place, mut changing) = ((leader, start), true);
        for _ in 0..height {
            let (source_row, mut from) = place;
            towers.advance(&mut place, width);
            let (mut to, mut left) = (place.1, width);
            changing = false;
            // Either run may wrap round the end of its row.
            while left > 0 {
                let part = left.min(length - to.max(from));
                let run = (place.0 * length + to, source_row * length + from, part);
                changing |= relax_within(walker.cells, run, walker.cost, pass);
                let next = |column: usize| if column + part == length { 0 } else { column + part };
                (to, from, left) = (next(to), next(from), left - part);
            }
            walker.count(width)?;
            if !changing {
                break;
            }
        }
        reached_top |= changing;
    }
    Ok(reached_top)
}

/// A lap in which each run is carried beside the table.
#[multiversion(targets("x86_64+avx2"))]
fn walk<L: Lane>(walker: &mut Walker<'_, L>, leader: usize, pass: Pass) -> Result<bool, Error> {
    let towers = walker.towers;
    let mut reached_top = false;
    for &Strip { start, width, height } in &towers.strips {
        let mut place = (leader, start);
        let mut changing = true;
        for _ in 0..height {
            if !towers.sources.is_empty() {
                let (spare, carry) = (walker.spare.as_mut_slice(), walker.carry.as_slice());
                for &(to, from) in &towers.sources {
                    let (to, from) = (to as usize, from as usize);
                    spare[to..to + MOVED].clone_from_slice(&carry[from..from + MOVED]);
                }
                std::mem::swap(&mut walker.carry, &mut walker.spare);
            }
            let [head, tail] = towers.advance(&mut place, width);
            let (front, back) = walker.carry[start..start + width].split_at_mut(head.len());
            changing = relax(&mut walker.cells[head], front, walker.cost, pass);
            if !tail.is_empty() {
                changing |= relax(&mut walker.cells[tail], back, walker.cost, pass);
            }
            walker.count(width)?;
            if !changing {
                break;
            }
        }
        reached_top |= changing;
    }
    Ok(reached_top)
}

#[multiversion(targets("x86_64+avx2"))]
fn walk_runs<L: Lane>(
    mut runs: Vec<&mut [L]>,
    carry: &mut [L],
    cost: &L,
    pass: Pass,
    stop: Stop<'_>,
) -> Result<(), Error> {
    for batch in runs.as_chunks_mut::<2>().0.chunks_mut(POLL_CELLS / carry.len()) {
        poll(stop)?;
        for [head, tail] in batch {
            let (front, back) = carry.split_at_mut(head.len());
            relax(head, front, cost, pass);
            relax(tail, back, cost, pass);
        }
    }
    Ok(())
}
