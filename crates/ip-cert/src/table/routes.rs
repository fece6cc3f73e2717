//! Whether some route reaches a target within a gap, by meeting in the middle.
//!
//! The cheapest routes of the leading generators are stored, and the other generators are tried
//! depth first against them. The store grows whenever that search has cost more than the store did.

use ip_model::Integer;
use ip_model::number::gcd;

use super::Generator;
use super::store::{Cost, Group, Label, Move, Store, TOO_WIDE, narrow};
use crate::check::{Outcome, require};

const MAX_SEARCH_STEPS: u64 = 1 << 30;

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

#[derive(Default)]
struct Routes<C> {
    group: Group,
    moves: Vec<Move<C>>,
    cutoff: C,
    store: Store<C>,
    /// The routes of the unlimited generators alone, once `store` has others too.
    unlimited: Option<Store<C>>,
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
            require(new.group.bits + width < u128::BITS, TOO_WIDE)?;
            new.group.fields.push((new.group.bits, ((1 << width) - 1) << new.group.bits, modulus));
            new.group.bits += width;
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

    fn store_next(&mut self) {
        let next = &self.moves[self.stored];
        // A route of unlimited generators can stand in for this one as often as it is used.
        let known = self.unlimited.as_ref().unwrap_or(&self.store).label(next.element, usize::MAX);
        if next.steps > 0 && known.is_none_or(|label| label.cost > next.cost) {
            if !next.unlimited && self.unlimited.is_none() {
                self.unlimited = Some(self.store.clone());
            }
            let second = self.unlimited.as_mut().filter(|_| next.unlimited).map(|store| (store, 0));
            for (store, generators) in
                second.into_iter().chain([(&mut self.store, self.stored + 1)])
            {
                self.storing_work += store.add(next, generators as u32, &self.group, &self.cutoff);
            }
        }
        // A full store may have taken only some of the generator's routes.
        self.stored += usize::from(!self.store.is_full());
    }

    /// Tries every route of the generators not stored. `None` if `allowance` steps do not settle it.
    fn meet(&mut self, target: u128, prefix: usize, gap: &C, allowance: u64) -> Option<bool> {
        let stored = self.stored.min(prefix);
        // While nothing is stored, the first generator's steps are solved for.
        let solved = self.moves[..prefix].first().filter(|_| stored == 0);
        let arrives = |(element, left): &(u128, C)| match solved {
            Some(first) => self.group.quotient(*element, first.element).is_some_and(|steps| {
                steps <= first.steps.into()
                    && steps * first.cost.clone().into() <= left.clone().into()
            }),
            None => self.store.label(*element, stored).is_some_and(|label| label.cost <= *left),
        };
        let mut moves: Vec<_> = self.moves[stored.max(solved.iter().len())..prefix]
            .iter()
            .filter(|it| it.steps > 0)
            .collect();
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
        self.searching_work += if solved.is_some() { 16 * work } else { work };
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
                && (self.stored > 0
                    || self.moves[0].steps < self.searching_work.min(1 << 23).into())
            {
                self.store_next();
            }
            let is_last =
                self.store.is_full() || (self.stored == 0 && self.searching_work > 1 << 23);
            let so_far =
                if self.stored == 0 { self.searching_work / 16 } else { self.storing_work };
            let allowance = if is_last { MAX_SEARCH_STEPS } else { so_far + 256 };
            match self.meet(target, prefix, &gap, allowance) {
                Some(found) => return Ok(found),
                None => {
                    require(!is_last, "the search for a route is past the limit of 2^30 steps")?
                }
            }
        }
    }
}
