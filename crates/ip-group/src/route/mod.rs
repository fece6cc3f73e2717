//! The shortest route problem (2.4): minimise `sum cost_j x_j` over whole `0 <= x_j <= upper_j`
//! with `sum x_j element_j = target` in a finite abelian group.
//!
//! | engine | suits |
//! |---|---|
//! | [`Kernel`] | Groups that fit in memory, with any number of generators and costs of any size |
//! | [`Sparse`] | Orders up to about `10^12`, with tens of generators |
//! | [`Automatic`] | Anything: it tries `Sparse` for a share of what `Kernel` would cost |
//! | [`RoundRobin`] | A scalar baseline |
//! | [`Explicit`] | The reference: Dijkstra's algorithm on the [`Network`] itself |

mod guided;
mod meet;
mod network;
mod reduce;
mod tabulate;

pub use network::Network;

use crate::error::{Error, Limits, require};
use crate::table::dense::Sweep;
use crate::{Element, Group, Integer, Natural};

/// A kind of arc: from every element, a step by `element`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Generator {
    /// The paper's `alpha_j`.
    pub element: Element,
    /// The cost of one step.
    pub cost: Natural,
    /// How many steps a route may take; `None` for any number.
    pub upper: Option<u64>,
}

impl Generator {
    /// A generator with no upper bound.
    pub fn new(element: Element, cost: impl Into<Natural>) -> Self {
        Self { element, cost: cost.into(), upper: None }
    }
}

/// A shortest route problem.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Problem<'a> {
    /// The nodes.
    pub group: &'a Group,
    /// The arcs, in any order.
    pub generators: &'a [Generator],
    /// Where the route from zero ends: the paper's `beta`.
    pub target: &'a Element,
    /// Routes that cost more than this are not wanted.
    pub cutoff: Option<Natural>,
}

impl<'a> Problem<'a> {
    /// The problem with no cut-off.
    pub fn new(group: &'a Group, generators: &'a [Generator], target: &'a Element) -> Self {
        Self { group, generators, target, cutoff: None }
    }

    /// The same problem with a cut-off.
    #[must_use]
    pub fn with_cutoff(self, cutoff: impl Into<Natural>) -> Self {
        Self { cutoff: Some(cutoff.into()), ..self }
    }

    /// Whether `route` ends at the target, within the upper bounds, at the cost that it states.
    pub fn admits(&self, route: &Route) -> bool {
        let (mut end, mut cost) = (self.group.zero(), Integer::ZERO);
        for (position, count) in &route.steps {
            let allowed = |g: &&Generator| {
                *count > Integer::ZERO && g.upper.is_none_or(|upper| *count <= upper.into())
            };
            let Some(generator) = self.generators.get(*position).filter(allowed) else {
                return false;
            };
            end = self.group.add_multiple(&end, count, &generator.element);
            cost += count * &generator.cost;
        }
        route.steps.is_sorted_by(|a, b| a.0 < b.0)
            && end == *self.target
            && cost == route.cost.clone().into()
    }

    fn check(&self) -> Result<(), Error> {
        require(self.group.contains(self.target), "the target is not in the group")?;
        require(
            self.generators.iter().all(|g| self.group.contains(&g.element)),
            "a generator is not in the group",
        )
    }
}

/// A solution of a [`Problem`].
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Route {
    /// The sum of its steps' costs.
    pub cost: Natural,
    /// Pairs of a generator's position and its positive number of steps, by rising position.
    pub steps: Vec<(usize, Integer)>,
}

/// A way to find shortest routes. Implement it to put another under the Lagrangian.
pub trait Engine: Sync {
    /// A cheapest route, or `None` if it is certain that there is none within the cut-off.
    fn shortest_route(&self, problem: &Problem, limits: &Limits) -> Result<Option<Route>, Error>;
}

/// The vectorised min-plus kernel on a dense table, in the narrowest lanes that hold the answer.
#[derive(Clone, Copy, Debug, Default)]
pub struct Kernel;

impl Engine for Kernel {
    fn shortest_route(&self, problem: &Problem, limits: &Limits) -> Result<Option<Route>, Error> {
        reduce::solve(problem, limits, |core| tabulate::solve(core, Sweep::Vector, limits))
    }
}

/// The scalar round robin on a dense table.
#[derive(Clone, Copy, Debug, Default)]
pub struct RoundRobin;

impl Engine for RoundRobin {
    fn shortest_route(&self, problem: &Problem, limits: &Limits) -> Result<Option<Route>, Error> {
        reduce::solve(problem, limits, |core| tabulate::solve(core, Sweep::Scalar, limits))
    }
}

/// Meets in the middle: a depth-first search from the target against a
/// [`SparseTable`](crate::table::SparseTable) around zero. Time and memory grow roughly with the
/// square root of the order. The route must cost less than `2^63`.
#[derive(Clone, Copy, Debug, Default)]
pub struct Sparse;

impl Engine for Sparse {
    fn shortest_route(&self, problem: &Problem, limits: &Limits) -> Result<Option<Route>, Error> {
        reduce::solve(problem, limits, |core| meet::solve(core, u64::MAX, limits))
    }
}

/// [`Sparse`] while that is cheap beside [`Kernel`], or while no dense table fits; then `Kernel`.
#[derive(Clone, Copy, Debug, Default)]
pub struct Automatic;

impl Engine for Automatic {
    fn shortest_route(&self, problem: &Problem, limits: &Limits) -> Result<Option<Route>, Error> {
        /// About how many cells the kernel updates in the time of one sparse node.
        const CELLS_PER_NODE: u64 = 256;
        reduce::solve(problem, limits, |core| {
            let work = core.packing.order().saturating_mul(core.arcs.len().min(64) as u64)
                / CELLS_PER_NODE;
            let fits = limits.afford(core.packing.order(), 2 * size_of::<u16>()).is_ok();
            if fits && work > 4096 {
                match meet::solve(core, work, limits) {
                    Err(Error::TooLarge(_)) => {}
                    settled => return settled,
                }
            }
            match tabulate::solve(core, Sweep::Vector, limits) {
                Err(Error::TooLarge(_)) => meet::solve(core, u64::MAX, limits),
                settled => settled,
            }
        })
    }
}

/// Dijkstra's algorithm from petgraph on the explicit [`Network`]. It shares no code with the others.
#[derive(Clone, Copy, Debug, Default)]
pub struct Explicit;

impl Engine for Explicit {
    fn shortest_route(&self, problem: &Problem, limits: &Limits) -> Result<Option<Route>, Error> {
        problem.check()?;
        let route = Network::new(problem.group, problem.generators, limits)?
            .route(problem.target, limits.stop)?;
        Ok(route.filter(|route| problem.cutoff.as_ref().is_none_or(|cutoff| route.cost <= *cutoff)))
    }
}
