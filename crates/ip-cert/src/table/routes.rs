//! Whether some route reaches a target within a gap, by meeting in the middle.
//!
//! The cheapest routes of the leading generators are stored, and the other generators are tried
//! depth first against them. The store grows whenever that search has cost more than the store did.

use std::ops::{Add, Sub};

use ip_model::Integer;
use ip_model::number::{RemEuclid, gcd};
use rustc_hash::FxHashMap;

use super::Generator;
use crate::check::{Outcome, require};

const MAX_HASHED: usize = 14 << 20;
const MAX_LABELS: usize = 1 << 26;
const MAX_SEARCH_STEPS: u64 = 1 << 30;
/// The elements of a group that fits this many bits are found by index, not by hashing.
const INDEXED_BITS: u32 = 26;
const TOO_WIDE: &str = "the table's group is past the limit of 127 bits";

pub(super) trait Search {
    /// Whether the first `prefix` generators reach `target` for at most `gap`.
    fn has_route(&mut self, target: &[Integer], prefix: usize, gap: &Integer) -> Outcome<bool>;
}

/// A search for gaps up to `cutoff`, in the narrowest type that holds the sum of two costs.
pub(super) fn search(
    moduli: &[Integer],
    generators: &[Generator],
    cutoff: &Integer,
) -> Outcome<Box<dyn Search>> {
    Ok(if i64::try_from(cutoff).is_ok() {
        Box::new(Routes::<u64>::new(moduli, generators, cutoff)?)
    } else if i128::try_from(cutoff).is_ok() {
        Box::new(Routes::<u128>::new(moduli, generators, cutoff)?)
    } else {
        Box::new(Routes::<Integer>::new(moduli, generators, cutoff)?)
    })
}

trait Cost:
    Clone
    + Default
    + Ord
    + TryFrom<Integer>
    + for<'a> Add<&'a Self, Output = Self>
    + for<'a> Sub<&'a Self, Output = Self>
{
}
impl Cost for u64 {}
impl Cost for u128 {}
impl Cost for Integer {}

fn narrow<T: TryFrom<Integer>>(value: Integer) -> Outcome<T> {
    T::try_from(value).map_err(|_| TOO_WIDE.into())
}

/// An element is one word, with a bit field for each congruence: its shift, mask and modulus.
#[derive(Default)]
struct Group(Vec<(u32, u128, u128)>);

impl Group {
    fn element(&self, residues: &[Integer]) -> Outcome<u128> {
        let field = |(residue, (shift, _, modulus)): (&Integer, &(u32, u128, u128))| {
            Ok(narrow::<u128>(residue.rem_euclid(Integer::from(*modulus)).into())? << shift)
        };
        residues.iter().zip(&self.0).map(field).sum()
    }

    fn add(&self, a: u128, b: u128) -> u128 {
        let wrap = |sum, modulus| if sum >= modulus { sum - modulus } else { sum };
        self.0
            .iter()
            .map(|&(shift, mask, modulus)| wrap((a & mask) + (b & mask), modulus << shift))
            .sum()
    }
}

#[derive(Clone)]
struct Move<C> {
    element: u128,
    backwards: u128,
    cost: C,
    /// The most steps that a cheapest route within the cutoff can take.
    steps: u128,
    /// Whether the width is not what limits `steps`.
    unlimited: bool,
}

/// The least cost of an element, as it has been since `generators` of them were stored.
#[derive(Clone, Default)]
struct Label<C> {
    cost: C,
    generators: u32,
    /// One more than the place in the history of the label before it, or zero.
    earlier: u32,
    /// Whether its route uses a generator that is not unlimited.
    limited: bool,
}

/// The elements that routes have reached, with their labels.
#[derive(Default)]
struct Store<C> {
    /// One more than each element's place, or zero. The index takes over from the hash map.
    indexed: Vec<u32>,
    hashed: FxHashMap<u128, u32>,
    elements: Vec<u128>,
    labels: Vec<Label<C>>,
    history: Vec<Label<C>>,
    sorted: usize,
}

impl<C: Cost> Store<C> {
    fn is_full(&self) -> bool {
        self.hashed.len() >= MAX_HASHED || self.labels.len() + self.history.len() >= MAX_LABELS
    }

    /// The label of `element` with the first `prefix` generators, which must be stored.
    fn label(&self, element: u128, prefix: usize) -> Option<&Label<C>> {
        let place = self.indexed.get(element as usize).or_else(|| self.hashed.get(&element))?;
        let mut label = &self.labels[place.checked_sub(1)? as usize];
        while label.generators as usize > prefix {
            label = &self.history[label.earlier.checked_sub(1)? as usize];
        }
        Some(label)
    }

    /// Records the best route so far to `element`.
    fn offer(&mut self, element: u128, mut new: Label<C>) {
        let indexed = self.indexed.get_mut(element as usize);
        let place = indexed.unwrap_or_else(|| self.hashed.entry(element).or_default());
        let Some(old) = place.checked_sub(1).map(|known| &mut self.labels[known as usize]) else {
            self.elements.push(element);
            self.labels.push(new);
            *place = self.labels.len() as u32;
            return;
        };
        new.earlier = old.earlier;
        if old.generators < new.generators {
            self.history.push(old.clone());
            new.earlier = self.history.len() as u32;
        }
        *old = new;
    }

    /// In a small group that is filling up, sorts the elements, so that a pass runs along memory.
    fn tidy(&mut self, bits: u32) {
        if bits <= INDEXED_BITS && self.labels.len() > (self.sorted * 5 / 4).max(1 << bits >> 6) {
            let mut old: Vec<_> = self.elements.drain(..).zip(self.labels.drain(..)).collect();
            old.sort_unstable_by_key(|(element, _)| *element);
            (self.indexed, self.hashed) = (vec![0; 1 << bits], FxHashMap::default());
            self.sorted = old.len();
            old.into_iter().for_each(|(element, label)| self.offer(element, label));
        }
    }
}

#[derive(Default)]
struct Routes<C> {
    group: Group,
    bits: u32,
    moves: Vec<Move<C>>,
    cutoff: C,
    store: Store<C>,
    stored: usize,
    storing_work: u64,
    searching_work: u64,
}

impl<C: Cost> Routes<C> {
    fn new(moduli: &[Integer], generators: &[Generator], cutoff: &Integer) -> Outcome<Self> {
        let mut new = Self { cutoff: narrow(cutoff.clone())?, ..Self::default() };
        for modulus in moduli {
            let modulus: u128 = narrow(modulus.clone())?;
            let width = u128::BITS - (modulus - 1).leading_zeros();
            require(new.bits + width < u128::BITS, TOO_WIDE)?;
            new.group.0.push((new.bits, ((1 << width) - 1) << new.bits, modulus));
            new.bits += width;
        }
        for Generator { step, cost, width, .. } in generators {
            let cycles = step.iter().zip(moduli).map(|(step, m)| m / gcd(step, m));
            let order = cycles.fold(Integer::ONE, |all, cycle| &all / gcd(&all, &cycle) * cycle);
            let useful = if cost.is_zero() { order - 1 } else { (cutoff / cost).min(order - 1) };
            new.moves.push(Move {
                element: new.group.element(step)?,
                backwards: new.group.element(&step.iter().map(|step| -step).collect::<Vec<_>>())?,
                cost: narrow(cost.min(cutoff).clone())?,
                unlimited: width.as_ref().is_none_or(|width| *width >= useful),
                steps: narrow(width.as_ref().unwrap_or(&useful).min(&useful).clone())?,
            });
        }
        new.store.offer(0, Label::default());
        Ok(new)
    }

    /// Stores one more generator, as pieces of 1, 2, 4, ... steps and a rest, each used at most once.
    fn store_next(&mut self) {
        let Move { element, cost, steps, unlimited, .. } = self.moves[self.stored].clone();
        // A route of unlimited generators can stand in for this one as often as it is used.
        let known = self.store.label(element, self.stored);
        let dominated = known.is_some_and(|label| !label.limited && label.cost <= cost);
        let (mut left, mut size) = (if dominated { 0 } else { steps }, 1);
        while left > 0 {
            let (count, mut piece, mut price) = (left.min(size), 0, C::default());
            for bit in (0..=count.ilog2()).rev() {
                (piece, price) = (self.group.add(piece, piece), price.clone() + &price);
                if count >> bit & 1 == 1 {
                    (piece, price) = (self.group.add(piece, element), price + &cost);
                }
            }
            self.store.tidy(self.bits);
            let (room, generators) = (self.cutoff.clone() - &price, self.stored as u32 + 1);
            // All offers are made from the labels as they were before the pass.
            let mut offers = Vec::new();
            for (label, start) in
                self.store.labels.iter().zip(&self.store.elements).filter(|it| it.0.cost <= room)
            {
                let (end, cost) = (self.group.add(*start, piece), label.cost.clone() + &price);
                self.storing_work += 1;
                if self.store.label(end, usize::MAX).is_none_or(|known| known.cost > cost) {
                    let limited = label.limited || !unlimited;
                    offers.push((end, Label { cost, generators, earlier: 0, limited }));
                }
            }
            self.storing_work += self.store.labels.len() as u64 / 16;
            // If `size` more steps never help, then neither do any beyond them.
            (left, size) = (if offers.is_empty() { 0 } else { left - count }, size << 1);
            for (end, label) in offers {
                if self.store.is_full() {
                    return;
                }
                self.store.offer(end, label);
            }
        }
        self.stored += 1;
    }

    /// Tries every route of the generators not stored. `None` if `allowance` steps do not settle it.
    fn meet(&mut self, target: u128, prefix: usize, gap: &C, allowance: u64) -> Option<bool> {
        let stored = self.stored.min(prefix);
        let arrives = |(element, left): &(u128, C)| {
            self.store.label(*element, stored).is_some_and(|label| label.cost <= *left)
        };
        let mut moves: Vec<_> =
            self.moves[stored..prefix].iter().filter(|it| it.steps > 0).collect();
        moves.sort_by_key(|it| &it.cost);
        let (start, mut work) = ((target, gap.clone()), (prefix - stored) as u64);
        let mut found = arrives(&start);
        // Each frame has a move, the steps taken with it, and what is left before and after them.
        let mut stack = vec![(0, 0, start.clone(), start)];
        while let Some((next, taken, before, after)) =
            stack.last_mut().filter(|_| !found && work <= allowance)
        {
            match moves.get(*next).filter(|it| it.cost <= before.1) {
                None => drop(stack.pop()),
                Some(it) if *taken == it.steps || it.cost > after.1 => {
                    (*next, *taken, *after) = (*next + 1, 0, before.clone())
                }
                Some(it) => {
                    *after = (self.group.add(after.0, it.backwards), after.1.clone() - &it.cost);
                    (found, *taken, work) = (arrives(after), *taken + 1, work + 1);
                    let deeper = (*next + 1, 0, after.clone(), after.clone());
                    stack.push(deeper);
                }
            }
        }
        self.searching_work += work;
        (found || stack.is_empty()).then_some(found)
    }
}

impl<C: Cost> Search for Routes<C> {
    fn has_route(&mut self, target: &[Integer], prefix: usize, gap: &Integer) -> Outcome<bool> {
        let (target, gap) = (self.group.element(target)?, narrow(gap.clone())?);
        loop {
            while self.stored < prefix
                && !self.store.is_full()
                && self.storing_work < 2 * self.searching_work
            {
                self.store_next();
            }
            let allowance =
                if self.store.is_full() { MAX_SEARCH_STEPS } else { self.storing_work + 256 };
            match self.meet(target, prefix, &gap, allowance) {
                Some(found) => return Ok(found),
                None => require(
                    !self.store.is_full(),
                    "the search for a route is past the limit of 2^30 steps",
                )?,
            }
        }
    }
}
