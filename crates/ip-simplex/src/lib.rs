#![doc = include_str!("../README.md")]

mod basis;
mod bits;
mod exact;
mod float;
mod lu;
mod outcome;

pub use basis::{Basis, Status, Variable};
pub use exact::{Detail, ExactFactors, ExactLp};
pub use float::{
    Budget, Ending, SafeBound, Simplex, round_down, round_objective_down, round_objective_up,
    round_up,
};
pub use outcome::{Optimum, Outcome, Stopped};

use ip_model::{Bounds, Model};

/// Asked at short intervals during a solve, which ends once it answers `true`.
pub type Stop<'a> = &'a (dyn Fn() -> bool + Sync);

/// Solves the LP relaxation (2.3) of `model` exactly. It drops integrality and logic, and its
/// objective is the first.
///
/// Floating point looks for the basis, and exact arithmetic proves it or pivots on from it.
pub fn solve(model: &Model, stop: Stop<'_>) -> Result<Outcome, Stopped> {
    // On a large model each step of the setting up takes a while.
    let poll = || if stop() { Err(Stopped) } else { Ok(()) };
    poll()?;
    let exact = ExactLp::new(model);
    poll()?;
    let bounds: Vec<Bounds> = model.columns().iter().map(|column| column.bounds.clone()).collect();
    let mut simplex = Simplex::new(model, stop);
    poll()?;
    match simplex.solve(Budget::default(), stop) {
        Ending::Stopped => return Err(Stopped),
        Ending::DualInfeasible => {
            if let Some(ray) = exact.improving_ray(&bounds, &simplex, stop)? {
                simplex.set_costs(&[]);
                simplex.solve(Budget::default(), stop);
                return exact.follow_ray(ray, &bounds, &simplex, stop);
            }
        }
        _ => {}
    }
    exact.confirm(&bounds, &simplex, stop)
}
