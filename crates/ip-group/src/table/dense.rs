//! A cost for every element of a group: `G(lambda; u)` of (2.4), or of (4.3) for the generators so far.
//!
//! Invariant: a cell holds the least cost of a route to it from the start, or the ceiling if that
//! is less.

use super::lane::Lane;
use super::{doubling, kernel, scalar};
use crate::error::{Error, Limits, poll};
use crate::{Natural, Packing};

/// How cells are updated.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Sweep {
    Vector,
    Scalar,
}

#[derive(Clone, Debug)]
pub(crate) struct Dense<L> {
    pub(crate) cells: Vec<L>,
    /// Where a pass over a small table builds its result.
    spare: Vec<L>,
    start: u64,
    ceiling: Natural,
    /// Whether no upper bound has mattered yet, so that any two routes add up to a route.
    additive: bool,
    /// Whether zero is the start, and all that has been reached.
    is_blank: bool,
}

impl<L: Lane> Dense<L> {
    /// The table of no generators. The ceiling is positive and fits the lane.
    pub(crate) fn new(
        packing: &Packing,
        start: u64,
        ceiling: Natural,
        limits: &Limits,
    ) -> Result<Self, Error> {
        limits.afford(packing.order(), Self::cell_bytes(&ceiling))?;
        let (order, unreached) = (packing.order() as usize, L::from_cost(&ceiling));
        let mut cells = Vec::new();
        cells
            .try_reserve_exact(order)
            .map_err(|_| Error::TooLarge("the system has no memory for the table"))?;
        while cells.len() < order {
            poll(limits.stop)?;
            cells.resize(order.min(cells.len() + (1 << 20)), unreached.clone());
        }
        cells[packing.index(start)] = L::default();
        Ok(Self { cells, spare: Vec::new(), start, ceiling, additive: true, is_blank: start == 0 })
    }

    /// The memory for a cell, and for its share of the working space of a pass, which at worst
    /// copies the table.
    pub(crate) fn cell_bytes(ceiling: &Natural) -> usize {
        let heap = if L::largest().is_none() { size_of_val(ceiling.as_words()) + 32 } else { 0 };
        2 * (size_of::<L>() + heap)
    }

    /// Lets routes take the step `code` up to `upper` times. Returns `false` if it was skipped as
    /// useless, and the cells are then as they were.
    pub(crate) fn add(
        &mut self,
        packing: &Packing,
        (code, cost, upper): (u64, &Natural, Option<u64>),
        sweep: Sweep,
        limits: &Limits,
    ) -> Result<bool, Error> {
        if self.is_useless(packing, code, cost) || upper == Some(0) {
            return Ok(false);
        }
        poll(limits.stop)?;
        let binding =
            upper.filter(|&upper| upper < packing.order() - 1 && cost * (upper + 1) < self.ceiling);
        self.additive &= binding.is_none();
        let is_blank = std::mem::take(&mut self.is_blank);
        // Routes can already take the step any number of times below `covered`.
        let mut covered = 1u64;
        let small = doubling::suits::<L>(packing);
        while covered <= binding.unwrap_or(packing.order() - 1) {
            let times = binding.map_or(covered, |upper| covered.min(upper + 1 - covered));
            let (jump, price) = (packing.multiply(code, times), cost * times);
            if (jump == 0 && times == covered) || price >= self.ceiling {
                break;
            }
            let (cells, price) = (self.cells.as_mut_slice(), L::from_cost(&price));
            if L::VECTOR && sweep == Sweep::Vector && small {
                // From here on the steps so far stand in for every further one.
                if self.additive && cells[packing.index(packing.add(self.start, jump))] <= price {
                    break;
                }
                doubling::step_once(&mut self.cells, &mut self.spare, packing, jump, &price);
            } else if L::VECTOR && sweep == Sweep::Vector {
                if binding.is_some() {
                    kernel::step_once(cells, packing, jump, &price, limits)?;
                } else if let Some(repeats) = kernel::step_often(
                    cells,
                    packing,
                    jump,
                    (&price, is_blank && covered == 1),
                    limits,
                )? {
                    covered = covered.saturating_mul(repeats);
                } else {
                    break;
                }
            } else {
                scalar::step(cells, packing, jump, &price, binding.is_none(), limits.stop)?;
                if binding.is_none() {
                    break;
                }
            }
            covered = covered.saturating_add(times);
        }
        Ok(true)
    }

    /// Whether the step is too dear, or the generators so far can stand in for it at no more cost.
    pub(crate) fn is_useless(&self, packing: &Packing, code: u64, cost: &Natural) -> bool {
        let known = || &self.cells[packing.index(packing.add(self.start, code))];
        code == 0 || *cost >= self.ceiling || (self.additive && *known() <= L::from_cost(cost))
    }
}
