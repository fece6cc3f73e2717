//! Shortest routes from dense tables.
//!
//! Lanes start as narrow as the answer is likely to need, and widen if the target lies beyond them.
//! With no upper bounds the final table leads back along a route. With them it does not, and the
//! route is found as Hirschberg aligns strings: two tables show where it passes from one half of the
//! generators to the other, and each half is solved alike. So two tables are all the memory needed.

use super::guided;
use super::reduce::{Arc, Core, Counts};
use crate::error::{Error, Limits, poll};
use crate::table::dense::{Dense, Sweep};
use crate::table::lane::Lane;
use crate::{Natural, Packing};

pub(super) fn solve(core: &Core, sweep: Sweep, limits: &Limits) -> Result<Option<Counts>, Error> {
    type Attempt = fn(&Tabulator, &Core, Natural) -> Result<Option<Counts>, Error>;
    let attempts: [(Option<Natural>, Attempt); 5] = [
        (u16::largest(), attempt::<u16>),
        (u32::largest(), attempt::<u32>),
        (u64::largest(), attempt::<u64>),
        (u128::largest(), attempt::<u128>),
        (Natural::largest(), attempt::<Natural>),
    ];
    let tabulator = Tabulator { packing: &core.packing, sweep, limits };
    let (needed, likely) = (&core.cutoff + 1u8, likely_cost(core));
    for (largest, attempt) in attempts {
        if largest == u128::largest() && core.arcs.iter().all(|arc| arc.upper.is_none()) {
            match guided::solve(core, sweep, limits) {
                Err(Error::TooLarge(_)) => {}
                settled => return settled,
            }
        }
        match largest.filter(|largest| *largest < needed) {
            None => return attempt(&tabulator, core, needed),
            Some(largest) if largest.to_f64().value() < likely => {}
            Some(largest) => {
                if let Some(counts) = attempt(&tabulator, core, largest)? {
                    return Ok(Some(counts));
                }
            }
        }
    }
    Ok(None)
}

/// Half the cost at which the simplex of routes over the cheapest arcs is as large as the group.
fn likely_cost(core: &Core) -> f64 {
    let mut volume = (core.packing.order() as f64).ln();
    let mut least = f64::INFINITY;
    for (arc, dimension) in core.arcs.iter().filter(|arc| !arc.cost.is_zero()).zip(1..64) {
        volume += (arc.cost.to_f64().value() * f64::from(dimension)).ln();
        least = least.min(volume / f64::from(dimension));
    }
    least.exp() / 2.0
}

/// Looks for a shortest route that costs less than `ceiling`.
fn attempt<L: Lane>(
    tabulator: &Tabulator,
    core: &Core,
    ceiling: Natural,
) -> Result<Option<Counts>, Error> {
    let mut counts = Vec::new();
    let mut tasks = vec![Task { arcs: core.arcs.iter().collect(), target: core.target, ceiling }];
    while let Some(mut task) = tasks.pop() {
        task.arcs.retain(|arc| arc.cost < task.ceiling);
        let binds = |arc: &Arc| {
            arc.upper.is_some_and(|upper| &arc.cost * (Natural::from(upper) + 1u8) < task.ceiling)
        };
        let (mut bounded, mut others): (Vec<&Arc>, Vec<&Arc>) =
            task.arcs.iter().partition(|arc| binds(arc));
        let found = match (bounded.len(), others.len()) {
            _ if task.target == 0 => true,
            (0, _) => tabulator.trace_back::<L>(&task, &mut counts)?,
            (1, 0) => tabulator.count_steps(&task, &mut counts)?,
            (count, _) => {
                if others.is_empty() {
                    others = bounded.split_off(count / 2);
                }
                tabulator
                    .split::<L>(&task, others, bounded)?
                    .map(|halves| tasks.extend(halves))
                    .is_some()
            }
        };
        if !found {
            return Ok(None);
        }
    }
    Ok(Some(counts))
}

/// A part of the route that is still to be found.
struct Task<'a> {
    arcs: Vec<&'a Arc>,
    target: u64,
    ceiling: Natural,
}

struct Tabulator<'a> {
    packing: &'a Packing,
    sweep: Sweep,
    limits: &'a Limits<'a>,
}

impl Tabulator<'_> {
    /// The table of routes from `start`, exact wherever it is below its value at `end`, with the
    /// arcs that were of use. Arcs run backwards if `start` is not zero.
    fn fill<'a, L: Lane>(
        &self,
        arcs: &[&'a Arc],
        [start, end]: [u64; 2],
        ceiling: &Natural,
    ) -> Result<(Dense<L>, Vec<&'a Arc>), Error> {
        let mut table = Dense::<L>::new(self.packing, start, ceiling.clone(), self.limits)?;
        let mut used = Vec::new();
        for &arc in arcs {
            if L::from_cost(&arc.cost) >= table.cells[self.packing.index(end)] {
                break;
            }
            let code = if start == 0 { arc.code } else { self.packing.negate(arc.code) };
            if table.add(self.packing, (code, &arc.cost, arc.upper), self.sweep, self.limits)? {
                used.push(arc);
            }
        }
        Ok((table, used))
    }

    /// Solves a task in which no upper bound binds, and so every cost is positive.
    fn trace_back<L: Lane>(&self, task: &Task, counts: &mut Counts) -> Result<bool, Error> {
        let (table, used) = self.fill::<L>(&task.arcs, [0, task.target], &task.ceiling)?;
        let cost = |code| &table.cells[self.packing.index(code)];
        let mut at = task.target;
        if cost(at).to_cost() >= task.ceiling {
            return Ok(false);
        }
        // An arc that ends no shortest route here ends none further back, so one turn each is enough.
        for arc in used {
            let (back, price) = (self.packing.negate(arc.code), L::from_cost(&arc.cost));
            let mut count = 0u64;
            while cost(self.packing.add(at, back)).plus(&price) == *cost(at) {
                at = self.packing.add(at, back);
                count += 1;
                if count.is_multiple_of(1 << 16) {
                    poll(self.limits.stop)?;
                }
            }
            counts.push((arc.position, count));
        }
        Ok(true)
    }

    /// Solves a task with one arc, whose upper bound binds.
    fn count_steps(&self, task: &Task, counts: &mut Counts) -> Result<bool, Error> {
        let (arc, mut at) = (task.arcs[0], 0);
        for count in 1..=arc.upper.unwrap_or(0).min(self.packing.order()) {
            at = self.packing.add(at, arc.code);
            if at == task.target {
                counts.push((arc.position, count));
                return Ok(true);
            }
            if count.is_multiple_of(1 << 20) {
                poll(self.limits.stop)?;
            }
        }
        Ok(false)
    }

    /// Finds the element at which a shortest route has taken all its `first` arcs and no `second`.
    fn split<'a, L: Lane>(
        &self,
        task: &Task,
        first: Vec<&'a Arc>,
        second: Vec<&'a Arc>,
    ) -> Result<Option<[Task<'a>; 2]>, Error> {
        self.limits.afford(self.packing.order(), Dense::<L>::cell_bytes(&task.ceiling) * 3 / 2)?;
        let (forward, first) = self.fill::<L>(&first, [0, task.target], &task.ceiling)?;
        let (backward, second) = self.fill::<L>(&second, [task.target, 0], &task.ceiling)?;
        let mut best = (L::from_cost(&task.ceiling), None);
        for (block, (out, home)) in
            forward.cells.chunks(SCAN).zip(backward.cells.chunks(SCAN)).enumerate()
        {
            poll(self.limits.stop)?;
            let sums = || out.iter().zip(home).map(|(out, home)| out.plus(home));
            let least = sums().fold(best.0.clone(), L::min);
            if least < best.0 {
                best = (
                    least.clone(),
                    sums().position(|sum| sum == least).map(|offset| block * SCAN + offset),
                );
            }
        }
        Ok(best.1.map(|index| {
            let middle = self.packing.code_at(index);
            let rest = self.packing.add(task.target, self.packing.negate(middle));
            [
                Task { arcs: first, target: middle, ceiling: forward.cells[index].to_cost() + 1u8 },
                Task { arcs: second, target: rest, ceiling: backward.cells[index].to_cost() + 1u8 },
            ]
        }))
    }
}

/// Cells compared between two looks at `stop`.
const SCAN: usize = 1 << 15;
