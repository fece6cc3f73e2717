//! The ways to choose multipliers, and the primal-dual method itself.

mod ascent;
mod generalized;

pub use ascent::Ascent;
pub use generalized::Generalized;
use generalized::Master;

use crate::optimality::Local;
use crate::{Ending, Interrupt, Search};

/// A way to choose multipliers. Implement it to put another under [`maximize`](crate::maximize).
pub trait DualMethod: Sync {
    /// Moves `search` on from its current point, at which the Lagrangian is already known.
    fn run(&self, search: &mut Search) -> Result<Ending, Interrupt>;
}

/// The primal-dual method (3.6) to (3.10). Its bound never falls, and it ends at the optimum.
///
/// It takes its direction from (3.7) and steps to the first change of slope. Every piece seen is
/// retained, so those that held the direction back stay columns of (3.6) at the next point.
///
/// Ties in (3.7) can make it zigzag among known pieces. After more steps than there are multipliers
/// with no new piece, it climbs once towards the highest point of those it knows. That finds a new
/// piece or the optimum, so the method always ends.
#[derive(Clone, Copy, Debug, Default)]
pub struct PrimalDual;

impl DualMethod for PrimalDual {
    fn run(&self, search: &mut Search) -> Result<Ending, Interrupt> {
        let mut idle_steps = 0;
        loop {
            let known = search.pieces().len();
            if idle_steps > search.multipliers().len()
                && let Some(goal) = Master::new(search)?.goal(search)?
            {
                let direction: Vec<_> =
                    goal.into_iter().zip(search.multipliers()).map(|(goal, u)| goal - u).collect();
                search.climb(&direction)?;
            }
            let direction = match Local::new(search)?.direction()? {
                Ok(direction) => direction,
                Err(weights) => return Ok(Ending::Optimal(weights)),
            };
            if search.seek_bend(&direction, search.longest_step(&direction)?)?.is_some() {
                search.accept();
            }
            idle_steps = if search.pieces().len() > known { 0 } else { idle_steps + 1 };
        }
    }
}

/// The paper's own plan: [`Ascent`] as an opening, and [`PrimalDual`] from where it jams.
#[derive(Clone, Copy, Debug, Default)]
pub struct AscentThenPrimalDual;

impl DualMethod for AscentThenPrimalDual {
    fn run(&self, search: &mut Search) -> Result<Ending, Interrupt> {
        match Ascent.run(search)? {
            Ending::Jammed => PrimalDual.run(search),
            ending => Ok(ending),
        }
    }
}
