//! The round robin of Böcker and Lipták: the kernel's job done one cell at a time.
//!
//! A generator splits the group into cycles. One lap round a cycle settles every cell after its
//! cheapest, and part of a second lap settles the rest.

use super::lane::Lane;
use crate::Packing;
use crate::error::{Error, Stop, poll};

const POLL_CELLS: usize = 1 << 15;

/// Lets routes take the step `code` any number of times if `repeat`, and otherwise once more.
pub(super) fn step<L: Lane>(
    cells: &mut [L],
    packing: &Packing,
    code: u64,
    cost: &L,
    repeat: bool,
    stop: Stop,
) -> Result<(), Error> {
    // The box with these sides holds one cell of each cycle.
    let mut length = 1;
    let mut sides = Vec::new();
    for (digit, modulus) in packing.digits(code) {
        let moved = (u128::from(digit) * u128::from(length) % u128::from(modulus)) as u64;
        let side = dashu_base::Gcd::gcd(moved, modulus);
        length *= modulus / side;
        sides.push((side as usize, modulus as usize));
    }
    let mut visited = 0usize;
    let mut tick = || {
        visited += 1;
        if visited.is_multiple_of(POLL_CELLS) { poll(stop) } else { Ok(()) }
    };
    let mut counter = vec![0; sides.len()];
    let units: Vec<u64> = sides
        .iter()
        .scan(1, |stride, (_, q)| Some(packing.code_at(std::mem::replace(stride, *stride * q))))
        .collect();
    let mut leader = 0;
    loop {
        let mut at = leader;
        let mut carried = cells[packing.index(at)].clone();
        for turn in 0..if repeat { 2 * length } else { length } {
            tick()?;
            at = packing.add(at, code);
            let cell = &mut cells[packing.index(at)];
            let offered = carried.plus(cost);
            // The second lap only has to run on from the start until it meets settled cells.
            if turn >= length && offered >= *cell {
                break;
            }
            let least = offered.min(cell.clone());
            carried = if repeat { least.clone() } else { cell.clone() };
            *cell = least;
        }
        let Some(axis) = (0..sides.len()).find(|&axis| counter[axis] + 1 < sides[axis].0) else {
            return Ok(());
        };
        for lower in 0..axis {
            leader -= std::mem::take(&mut counter[lower]) as u64 * units[lower];
        }
        counter[axis] += 1;
        leader += units[axis];
    }
}
