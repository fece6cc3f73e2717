//! Shortest routes with no dense table, by meeting in the middle.
//!
//! A depth-first search takes steps back from the target, dearest generator first as in section 4,
//! and spends at most a threshold. It stops wherever a [`SparseTable`] shows that the generators
//! left cannot reach zero with the rest. The threshold rises so that work grows geometrically, and
//! the table is rebuilt wider whenever the search has outgrown it.

use dashu_base::Gcd;

use super::reduce::{Core, Counts};
use crate::Packing;
use crate::error::{Error, Limits, poll};
use crate::table::{MAX_CUTOFF, SparseTable, Step};

const FIRST_WIDTH: usize = 64;
const WIDENING: usize = 4;
/// A wider table pays once a search has this many nodes for each entry: building is the dearer side.
const NODES_PER_ENTRY: u64 = 6;

/// Solves `core`, or gives up once entries and nodes together have passed `work`.
pub(super) fn solve(core: &Core, mut work: u64, limits: &Limits) -> Result<Option<Counts>, Error> {
    let packing = &core.packing;
    let cutoff = u64::try_from(&core.cutoff).map_or(MAX_CUTOFF, |cutoff| cutoff.min(MAX_CUTOFF));
    let steps: Vec<Step> = core
        .arcs
        .iter()
        .map_while(|arc| {
            let cost = u64::try_from(&arc.cost).ok().filter(|cost| *cost <= cutoff)?;
            let below_order = order_of(packing, arc.code) - 1;
            Some(Step {
                code: arc.code,
                cost,
                upper: arc.upper.filter(|upper| *upper < below_order),
            })
        })
        .collect();
    let mut width = FIRST_WIDTH;
    let mut table = SparseTable::new(packing, &steps, cutoff, width, limits)?;
    // Every route costs at least `proved`.
    let mut proved = table.bound(steps.len(), core.target);
    let (mut rise, mut last_nodes) = (proved / 4, 1);
    while proved <= cutoff {
        let threshold = proved.saturating_add(rise).min(cutoff);
        // A rise that was far too bold is taken back.
        let patience =
            if rise == 0 { u64::MAX } else { 8 * last_nodes.max(table.entries() as u64) };
        let mut search =
            Search { packing, steps: &steps, table: &table, limits, nodes: 0, best: None };
        let complete = search.run(core.target, threshold, patience.min(work))?;
        let Search { nodes, best, .. } = search;
        match best {
            Some((_, counts)) if complete => {
                return Ok(Some(
                    counts.into_iter().map(|(k, count)| (core.arcs[k].position, count)).collect(),
                ));
            }
            _ if complete => {
                proved = threshold + 1;
                rise = match nodes / last_nodes {
                    0..2 => (rise + rise / 2 + 1).min(proved),
                    2..4 => rise,
                    _ => rise / 2,
                };
                last_nodes = nodes.max(1);
            }
            Some((cost, _)) => rise = (cost - proved).min(rise / 2),
            None => rise /= 4,
        }
        work =
            work.checked_sub(nodes).ok_or(Error::TooLarge("the sparse search ran out of work"))?;
        if nodes > NODES_PER_ENTRY * table.entries() as u64
            && width < SparseTable::widest(limits)
            && proved <= cutoff
        {
            width *= WIDENING;
            work = work.saturating_sub(table.entries() as u64 * WIDENING as u64);
            drop(table);
            table = SparseTable::new(packing, &steps, cutoff, width, limits)?;
            last_nodes = last_nodes.div_ceil(WIDENING as u64 - 1);
        }
    }
    if core.cutoff > cutoff.into() {
        Err(Error::TooLarge("the route costs too much for the sparse engine"))
    } else {
        Ok(None)
    }
}

fn order_of(packing: &Packing, code: u64) -> u64 {
    packing.digits(code).fold(1, |all, (digit, modulus)| {
        let order = modulus / digit.gcd(modulus);
        all / all.gcd(order) * order
    })
}

/// A node: `count` steps of generator `generator` have been taken, after those of the frames below.
#[derive(Clone, Copy)]
struct Frame {
    generator: usize,
    count: u64,
    /// What is left of the target, and the cost so far.
    rest: u64,
    spent: u64,
    /// The table's cost for `rest`.
    listed: u64,
    /// The generators before this one are still to be tried here.
    untried: usize,
}

struct Search<'a> {
    packing: &'a Packing,
    steps: &'a [Step],
    table: &'a SparseTable,
    limits: &'a Limits<'a>,
    nodes: u64,
    best: Option<(u64, Counts)>,
}

impl Search<'_> {
    /// Finds the cheapest route within `threshold`. Returns `false` if `patience` nodes ran out first.
    fn run(&mut self, target: u64, threshold: u64, patience: u64) -> Result<bool, Error> {
        let (steps, table) = (self.steps, self.table);
        let backs: Vec<u64> = steps.iter().map(|step| self.packing.negate(step.code)).collect();
        let uppers: Vec<u64> = steps
            .iter()
            .map(|step| step.upper.unwrap_or_else(|| order_of(self.packing, step.code) - 1))
            .collect();
        let listed = |code| table.listed(code).unwrap_or(u64::MAX);
        let mut ceiling = threshold + 1;
        let mut stack = vec![Frame {
            generator: steps.len(),
            count: 0,
            rest: target,
            spent: 0,
            listed: listed(target),
            untried: steps.len(),
        }];
        while let Some(top) = stack.last_mut() {
            let budget = ceiling.saturating_sub(top.spent);
            if top.untried > 0 && steps[top.untried - 1].cost >= budget {
                top.untried = steps[..top.untried].partition_point(|step| step.cost < budget);
            }
            let worthwhile = top.untried > 0 && top.listed.min(table.horizon(top.untried)) < budget;
            let node = *top;
            // More steps of the frame's own generator come last, and reuse the frame.
            let generator = if worthwhile {
                top.untried -= 1;
                top.untried
            } else {
                stack.pop();
                let more = node.count > 0
                    && node.count < uppers[node.generator]
                    && steps[node.generator].cost < budget;
                if !more || node.listed.min(table.horizon(node.generator + 1)) >= budget {
                    continue;
                }
                node.generator
            };
            self.nodes += 1;
            if self.nodes.is_multiple_of(1 << 12) {
                poll(self.limits.stop)?;
            }
            if self.nodes > patience {
                return Ok(false);
            }
            let (rest, spent) =
                (self.packing.add(node.rest, backs[generator]), node.spent + steps[generator].cost);
            let count = if worthwhile { 1 } else { node.count + 1 };
            let child =
                Frame { generator, count, rest, spent, listed: listed(rest), untried: generator };
            if rest == 0 {
                ceiling = spent;
                let taken = stack.iter().chain([&child]).filter(|frame| frame.count > 0);
                self.best =
                    Some((spent, taken.map(|frame| (frame.generator, frame.count)).collect()));
            } else if table.horizon(generator + 1) < ceiling - spent
                || child.listed < ceiling - spent
            {
                stack.push(child);
            }
        }
        Ok(true)
    }
}
