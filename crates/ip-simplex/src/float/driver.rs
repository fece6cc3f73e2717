//! A whole solve: reach dual feasibility, pivot to primal feasibility, take the cost shifts out.

use super::pivot::Pivot;
use super::{DUAL_TOLERANCE, PRIMAL_TOLERANCE, Simplex};
use crate::{Status, Stop, Stopped};

const MOST_UPDATES: usize = 100;
/// Most warm solves end sooner, and so never pay for a perturbation.
const PIVOTS_BEFORE_PERTURBING: u64 = 12;
/// A larger dual infeasibility is not rounding, and calls for the first phase.
const LARGEST_HARMLESS_SHIFT: f64 = 1e-6;

/// When a solve may end before it has an answer.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Budget {
    /// The most pivots to make.
    pub iterations: u64,
    /// The objective past which the answer is of no interest.
    pub cutoff: f64,
}

impl Default for Budget {
    fn default() -> Self {
        Self::new(u64::MAX, f64::INFINITY)
    }
}

impl Budget {
    /// A budget of so many pivots, up to that objective.
    pub fn new(iterations: u64, cutoff: f64) -> Self {
        Self { iterations, cutoff }
    }
}

/// How a solve in floating point ended. None of these is a proof.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Ending {
    /// The basis looks optimal.
    Optimal,
    /// A row seems to show that no point is feasible.
    Infeasible,
    /// The LP looks unbounded, unless it is infeasible.
    DualInfeasible,
    /// The objective passed the budget's cutoff.
    Cutoff,
    /// The pivots ran out: the budget's, or as many as a sound solve could need.
    OutOfIterations,
    /// The stop condition held.
    Stopped,
}

impl Simplex {
    /// Solves from the current basis.
    pub fn solve(&mut self, budget: Budget, stop: Stop<'_>) -> Ending {
        let ample = 2000 + 30 * self.state.statuses.len() as u64;
        let last_iteration = self.iterations + budget.iterations.min(ample);
        let cutoff = budget.cutoff / self.lp.objective_unit;
        self.culprit = None;
        let ending = self.optimise(last_iteration, cutoff, stop).unwrap_or(Ending::Stopped);
        self.publish_values();
        ending
    }

    fn optimise(
        &mut self,
        last_iteration: u64,
        cutoff: f64,
        stop: Stop<'_>,
    ) -> Result<Ending, Stopped> {
        let is_stale = self.state.updates.is_none();
        if is_stale {
            self.factor(stop)?;
        }
        if is_stale || self.state.costs_are_shifted {
            self.restore_costs();
        }
        let mut perturbation = 5e-7;
        for round in 1.. {
            if self.compute_values() > LARGEST_HARMLESS_SHIFT && round <= 2 {
                let ending = self.seek_dual_feasibility(last_iteration, stop)?;
                if ending != Ending::Optimal {
                    return Ok(ending);
                }
            }
            let before = self.iterations;
            let ending = self.iterate(last_iteration, cutoff, perturbation, stop)?;
            let is_settled = round == 4 || (round > 1 && self.iterations == before);
            if ending != Ending::Optimal || !self.state.costs_are_shifted || is_settled {
                return Ok(ending);
            }
            self.restore_costs();
            perturbation *= 0.03;
        }
        Ok(Ending::OutOfIterations)
    }

    /// Solves the LP over its recession cone, cut to a box, whose optimum is zero exactly when some
    /// basis is dual feasible.
    fn seek_dual_feasibility(
        &mut self,
        last_iteration: u64,
        stop: Stop<'_>,
    ) -> Result<Ending, Stopped> {
        let cone = |bounds: &[f64], reach| {
            bounds.iter().map(|b| if b.is_finite() { 0.0 } else { reach }).collect()
        };
        let (lower, upper) = (cone(&self.lower, -1.0), cone(&self.upper, 1.0));
        let lower = std::mem::replace(&mut self.lower, lower);
        let upper = std::mem::replace(&mut self.upper, upper);
        let mut ending = Ok(Ending::Optimal);
        for perturbation in [5e-7, 1e-9] {
            self.restore_costs();
            self.compute_values();
            ending = self.iterate(last_iteration, f64::INFINITY, perturbation, stop);
            if ending != Ok(Ending::Optimal) || !self.state.costs_are_shifted {
                break;
            }
        }
        let cone_statuses = self.state.statuses.clone();
        (self.lower, self.upper, self.culprit) = (lower, upper, None);
        if ending? == Ending::OutOfIterations {
            return Ok(Ending::OutOfIterations);
        }
        self.restore_costs();
        if self.compute_values() <= 10.0 * LARGEST_HARMLESS_SHIFT {
            return Ok(Ending::Optimal);
        }
        self.state.statuses = cone_statuses;
        Ok(Ending::DualInfeasible)
    }

    fn iterate(
        &mut self,
        last_iteration: u64,
        cutoff: f64,
        perturbation: f64,
        stop: Stop<'_>,
    ) -> Result<Ending, Stopped> {
        let perturb_at = self.iterations + PIVOTS_BEFORE_PERTURBING;
        let (mut is_perturbed, mut next_poll) = (false, self.work + 500_000);
        loop {
            if self.state.objective > cutoff {
                return Ok(Ending::Cutoff);
            }
            let Some(position) = self.choose_leaving() else { return Ok(Ending::Optimal) };
            if self.iterations >= last_iteration {
                return Ok(Ending::OutOfIterations);
            }
            if self.iterations >= perturb_at && !is_perturbed {
                self.perturb(perturbation);
                is_perturbed = true;
            }
            if self.work > next_poll {
                next_poll = self.work + 500_000;
                if stop() {
                    return Err(Stopped);
                }
            }
            match self.pivot(position) {
                Pivot::Made
                    if self.state.updates < Some(MOST_UPDATES) && !self.state.factors.is_worn() => {
                }
                Pivot::Impossible => return Ok(Ending::Infeasible),
                Pivot::Made | Pivot::Doubtful => {
                    self.factor(stop)?;
                    self.compute_reduced_costs();
                    self.compute_values();
                }
            }
        }
    }

    /// Dual steepest edge: the largest infeasibility for the length of its edge.
    fn choose_leaving(&self) -> Option<usize> {
        let (mut best, mut best_merit) = (None, 0.0);
        for (position, basic) in self.state.basics.iter().enumerate() {
            let (below, above) = (basic.lower - basic.value, basic.value - basic.upper);
            let excess = if below > above { below } else { above };
            if excess > PRIMAL_TOLERANCE
                && excess * excess > best_merit * basic.weight
                && excess > 1e-13 * basic.value.abs()
            {
                (best, best_merit) = (Some(position), excess * excess / basic.weight);
            }
        }
        best
    }

    /// Moves the non-basic costs a little to their feasible side, so that ties are rare.
    fn perturb(&mut self, size: f64) {
        let state = &mut self.state;
        for (index, status) in state.statuses.iter().enumerate() {
            let sign = match status {
                _ if self.lower[index] == self.upper[index] => continue,
                Status::AtLower => 1.0,
                Status::AtUpper => -1.0,
                Status::Basic | Status::Free => continue,
            };
            let scale =
                if index < self.lp.column_count { 1.0 + state.costs[index].abs() } else { 0.1 };
            let shift = sign * (size * scale).max(0.1 * DUAL_TOLERANCE) * (1.0 + self.random.f64());
            state.costs[index] += shift;
            state.reduced_costs[index] += shift;
        }
        state.costs_are_shifted = true;
    }
}
