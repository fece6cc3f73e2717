//! Lists the solutions of one block, depth first.
//!
//! Invariant: `ranges` holds each row's least and greatest activity, given the values chosen so far.

use std::collections::BTreeMap;

use ip_simplex::Stop;

use super::blocks::Shape;

/// The entries that all patterns may have together, and the steps that the search for them may take.
const MOST_ENTRIES: usize = 400_000;
const MOST_STEPS: usize = 10_000_000;

/// A solution of a block.
pub(super) struct Pattern {
    /// Those that are not zero, by the places of their items.
    pub(super) values: Vec<(usize, i64)>,
    pub(super) cost: i128,
    /// What it adds to the linking rows.
    pub(super) links: Vec<(usize, i128)>,
}

/// What is left for the blocks of one model.
pub(super) struct Allowance<'s> {
    entries: usize,
    steps: usize,
    stop: Stop<'s>,
}

impl<'s> Allowance<'s> {
    pub(super) fn new(stop: Stop<'s>) -> Self {
        Self { entries: MOST_ENTRIES, steps: MOST_STEPS, stop }
    }
}

struct Search<'a, 's> {
    shape: &'a Shape,
    /// For each item, its entries in the block's rows.
    entries: Vec<Vec<(usize, i128)>>,
    ranges: Vec<[i128; 2]>,
    values: Vec<(usize, i64)>,
    found: Vec<Pattern>,
    allowance: &'a mut Allowance<'s>,
}

/// The cheapest pattern for each effect on the linking rows. `None` past the allowance.
pub(super) fn patterns(shape: &Shape, allowance: &mut Allowance<'_>) -> Option<Vec<Pattern>> {
    let mut entries = vec![Vec::new(); shape.items.len()];
    let mut ranges = vec![[0; 2]; shape.rows.len()];
    for (row, (terms, _)) in shape.rows.iter().enumerate() {
        for &(item, entry) in terms {
            let [least, most] = span(entry.into(), shape.items[item].bounds);
            ranges[row] = [ranges[row][0] + least, ranges[row][1] + most];
            entries[item].push((row, entry.into()));
        }
    }
    let (values, found) = Default::default();
    let mut search = Search { shape, entries, ranges, values, found, allowance };
    search.choose(0)?;
    search.found.sort_by(|a, b| (&a.links, a.cost).cmp(&(&b.links, b.cost)));
    search.found.dedup_by(|later, first| later.links == first.links);
    Some(search.found)
}

/// The least and the greatest value of a term.
fn span(entry: i128, bounds: [i64; 2]) -> [i128; 2] {
    let [a, b] = bounds.map(|bound| entry * i128::from(bound));
    [a.min(b), a.max(b)]
}

impl Search<'_, '_> {
    fn choose(&mut self, item: usize) -> Option<()> {
        let Some([lower, upper]) = self.shape.items.get(item).map(|it| it.bounds) else {
            return self.record();
        };
        for value in lower..=upper {
            let steps = self.allowance.steps.checked_sub(1 + self.entries[item].len())?;
            if steps >> 16 != self.allowance.steps >> 16 && (self.allowance.stop)() {
                return None;
            }
            self.allowance.steps = steps;
            if self.narrow(item, value, 1) {
                let chosen = self.values.len();
                self.values.extend((value != 0).then_some((item, value)));
                self.choose(item + 1)?;
                self.values.truncate(chosen);
            }
            self.narrow(item, value, -1);
        }
        Some(())
    }

    /// Fixes the item in the ranges, or with `sign` -1 frees it; tells whether its rows can hold.
    fn narrow(&mut self, item: usize, value: i64, sign: i128) -> bool {
        let mut can_hold = true;
        for &(row, entry) in &self.entries[item] {
            let (range, [lower, upper]) = (&mut self.ranges[row], self.shape.rows[row].1);
            for (end, free) in range.iter_mut().zip(span(entry, self.shape.items[item].bounds)) {
                *end += sign * (entry * i128::from(value) - free);
            }
            can_hold &= range[0] <= upper && range[1] >= lower;
        }
        can_hold
    }

    fn record(&mut self) -> Option<()> {
        let (mut cost, mut links) = (0, BTreeMap::<usize, i128>::new());
        for &(item, value) in &self.values {
            let (item, value) = (&self.shape.items[item], i128::from(value));
            cost += value * i128::from(item.cost);
            for &(row, entry) in &item.links {
                *links.entry(row).or_default() += value * i128::from(entry);
            }
        }
        let size = 1 + links.len().max(self.values.len());
        self.allowance.entries = self.allowance.entries.checked_sub(size)?;
        let links = links.into_iter().filter(|link| link.1 != 0).collect();
        self.found.push(Pattern { values: self.values.clone(), cost, links });
        Some(())
    }
}
