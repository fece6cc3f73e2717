//! What the engines do before they search: settle by algebra all that needs no costs.
//!
//! Generators that are free of cost and of bounds span a subgroup within which travel is free, so
//! the search runs in the quotient. A target outside the span of all generators has no route.

use dashu_base::Gcd;

use super::{Generator, Problem, Route};
use crate::{Element, Error, Integer, Limits, Natural, Packing, SubgroupChain};

/// A generator of the core problem. It is not zero, and has a positive cost or an upper bound.
#[derive(Clone, Debug)]
pub(super) struct Arc {
    pub(super) position: usize,
    pub(super) code: u64,
    pub(super) cost: Natural,
    pub(super) upper: Option<u64>,
}

/// A problem on codes, with a target other than zero.
#[derive(Debug)]
pub(super) struct Core {
    pub(super) packing: Packing,
    /// Cheapest first.
    pub(super) arcs: Vec<Arc>,
    pub(super) target: u64,
    /// No wanted route that is shortest costs more.
    pub(super) cutoff: Natural,
}

/// Pairs of a generator's position and a number of steps; a position may repeat.
pub(super) type Counts = Vec<(usize, u64)>;

pub(super) fn solve(
    problem: &Problem,
    limits: &Limits,
    search: impl FnOnce(&Core) -> Result<Option<Counts>, Error>,
) -> Result<Option<Route>, Error> {
    problem.check()?;
    let Problem { group, generators, target, cutoff } = problem;
    let usable = |g: &Generator| {
        g.upper != Some(0) && cutoff.as_ref().is_none_or(|cutoff| g.cost <= *cutoff)
    };
    let is_free = |g: &Generator| {
        g.cost.is_zero()
            && g.upper.is_none_or(|upper| Integer::from(upper) + 1 >= group.order_of(&g.element))
    };
    let (free, priced): (Vec<usize>, Vec<usize>) = (0..generators.len())
        .filter(|&j| usable(&generators[j]))
        .partition(|&j| is_free(&generators[j]));
    let element = |j: &usize| &generators[*j].element;
    if !SubgroupChain::new(group, free.iter().chain(&priced).map(element), limits.stop)?
        .contains(usize::MAX, target)
    {
        return Ok(None);
    }
    let free_span = SubgroupChain::new(group, free.iter().map(element), limits.stop)?;
    let mut counts = Vec::new();
    if !free_span.contains(usize::MAX, target) {
        let spanning: Vec<&Element> = free_span.steps().map(|(k, _)| element(&free[k])).collect();
        let quotient =
            (!spanning.is_empty()).then(|| group.modulo(&spanning, limits.stop)).transpose()?;
        let packing = Packing::new(quotient.as_ref().map_or(group, |map| map.group()))?;
        let code = |element: &Element| match &quotient {
            Some(map) => packing.code(&map.apply(element.residues())),
            None => packing.code(element),
        };
        let arc = |&position: &usize| {
            let Generator { element, cost, upper } = &generators[position];
            let upper = upper.filter(|upper| cost.is_zero() || *upper < packing.order() - 1);
            Arc { position, code: code(element), cost: cost.clone(), upper }
        };
        let arcs = priced.iter().map(arc).filter(|arc| arc.code != 0).collect();
        let core = Core::new(packing.clone(), arcs, code(target), cutoff.as_ref());
        let Some(found) = search(&core)? else { return Ok(None) };
        counts.extend(found.into_iter().map(|(position, count)| (position, Integer::from(count))));
    }
    let rest = counts
        .iter()
        .fold((*target).clone(), |rest, (j, count)| group.add_multiple(&rest, &-count, element(j)));
    let completion =
        free_span.decompose(&rest).ok_or(Error::Invalid("a route missed its target"))?;
    counts.extend(completion.into_iter().map(|(k, count)| (free[k], count)));
    Ok(Some(Route::gather(counts, |position| &generators[position].cost)))
}

impl Core {
    /// Sorts the arcs and divides their costs by the common factor, which may narrow the lanes.
    fn new(packing: Packing, mut arcs: Vec<Arc>, target: u64, cutoff: Option<&Natural>) -> Self {
        arcs.sort_unstable_by(|a, b| (&a.cost, a.position).cmp(&(&b.cost, b.position)));
        let mut unit = Natural::ZERO;
        for arc in arcs.iter().filter(|arc| !arc.cost.is_zero()) {
            unit = unit.gcd(&arc.cost);
            if unit.is_one() {
                break;
            }
        }
        if unit > Natural::ONE {
            arcs.iter_mut().for_each(|arc| arc.cost /= &unit);
        }
        // A shortest route need visit no element twice.
        let mut longest =
            arcs.last().map_or(Natural::ZERO, |dearest| &dearest.cost * (packing.order() - 1));
        if let Some(total) =
            arcs.iter().map(|arc| Some(&arc.cost * arc.upper?)).sum::<Option<Natural>>()
        {
            longest = longest.min(total);
        }
        let cutoff =
            cutoff.map_or(longest.clone(), |cutoff| longest.min(cutoff / unit.max(Natural::ONE)));
        Self { packing, arcs, target, cutoff }
    }
}

impl Route {
    pub(super) fn gather<'a>(
        mut steps: Vec<(usize, Integer)>,
        cost_of: impl Fn(usize) -> &'a Natural,
    ) -> Self {
        steps.retain(|(_, count)| !count.is_zero());
        steps.sort_unstable_by_key(|(position, _)| *position);
        steps.dedup_by(|later, kept| {
            let repeated = later.0 == kept.0;
            if repeated {
                kept.1 += &later.1;
            }
            repeated
        });
        let cost = steps
            .iter()
            .map(|(j, count)| dashu_base::UnsignedAbs::unsigned_abs(count) * cost_of(*j))
            .sum();
        Self { cost, steps }
    }
}
