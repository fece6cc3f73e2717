//! A shortest-route engine written outside the crate: a search by rising cost that stores only the
//! elements it meets. Anything that takes an `Engine`, such as the Lagrangian, can use it.
#![allow(clippy::print_stdout)]

use std::collections::{BTreeMap, HashSet};

use ip_group::route::{Engine, Generator, Kernel, Problem, Route};
use ip_group::{Error, Group, Integer, Limits, Natural};

struct Ball;

impl Engine for Ball {
    fn shortest_route(&self, problem: &Problem, limits: &Limits) -> Result<Option<Route>, Error> {
        let Problem { group, generators, target, cutoff, .. } = problem;
        if generators.iter().any(|generator| generator.upper.is_some()) {
            return Err(Error::Invalid("this engine takes no upper bounds"));
        }
        let mut settled = HashSet::new();
        let mut queue =
            BTreeMap::from([((Natural::ZERO, vec![0u64; generators.len()]), group.zero())]);
        while let Some(((cost, counts), at)) = queue.pop_first() {
            if (limits.stop)() {
                return Err(Error::Stopped);
            }
            if cutoff.as_ref().is_some_and(|cutoff| cost > *cutoff) || !settled.insert(at.clone()) {
                continue;
            }
            if at == **target {
                let steps = counts.into_iter().map(Integer::from).enumerate();
                return Ok(Some(Route {
                    cost,
                    steps: steps.filter(|(_, count)| !count.is_zero()).collect(),
                }));
            }
            for (j, generator) in generators.iter().enumerate() {
                let mut counts = counts.clone();
                counts[j] += 1;
                queue.insert(
                    (&cost + &generator.cost, counts),
                    group.add_multiple(&at, &Integer::ONE, &generator.element),
                );
            }
        }
        Ok(None)
    }
}

fn main() -> Result<(), Error> {
    let group = Group::new([3, 111])?;
    let arcs = [([1, 5], 7u8), ([2, 31], 4), ([0, 58], 9)];
    let generators = arcs.map(|(element, cost)| Generator::new(group.element(element), cost));
    let target = group.element([2, 100]);
    let problem = Problem::new(&group, &generators, &target);
    for (name, engine) in [("ball", &Ball as &dyn Engine), ("kernel", &Kernel)] {
        match engine.shortest_route(&problem, &Limits::default())? {
            Some(route) => println!("{name}: cost {}, steps {:?}", route.cost, route.steps),
            None => println!("{name}: no route"),
        }
    }
    Ok(())
}
