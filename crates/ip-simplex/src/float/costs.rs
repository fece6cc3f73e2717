//! The objective in floats, and changing it in place.

use std::sync::Arc;

use ip_model::number::to_f64;
use ip_model::{Column, Model};

use super::Simplex;
use super::scaled::{RANGE, power_of_two_within};

/// Costs are divided by their unit, so they may be larger than other numbers. Multipliers and
/// slopes are multiplied by it again, and must stay finite.
const LARGEST_COST: f64 = 1e170;
/// The products of a scaled cost below this could leave the normal range.
const LEAST_SCALED_COST: f64 = 1e-180;

fn in_range(cost: f64) -> Option<f64> {
    (1.0 / RANGE..=LARGEST_COST).contains(&cost.abs()).then_some(cost)
}

/// The costs of a minimisation, scaled so that a typical one is near one.
#[derive(Debug)]
pub(super) struct Costs {
    /// One a variable; missing ones are zero.
    pub(super) values: Vec<f64>,
    /// The true objective is the scaled one times this.
    pub(super) unit: f64,
    /// Whether floats could not hold some cost, so that the objective cannot be bounded.
    pub(super) is_partial: bool,
}

impl Costs {
    pub(super) fn of(model: &Model, units: &[f64]) -> Self {
        let cost = |Column { cost, .. }: &Column| match cost.is_zero() {
            true => Some(0.0),
            false => in_range(to_f64(&model.sense.minimizing(cost))),
        };
        Self::new(model.columns().iter().map(cost), units)
    }

    fn new(costs: impl Iterator<Item = Option<f64>>, units: &[f64]) -> Self {
        let mut is_partial = false;
        let scale = |(cost, unit): (Option<f64>, &f64)| {
            is_partial |= cost.is_none();
            cost.unwrap_or(0.0) * unit
        };
        let mut values: Vec<f64> = costs.zip(units).map(scale).collect();
        let sizes = || values.iter().filter(|cost| **cost != 0.0).map(|cost| cost.abs());
        let typical = (sizes().map(f64::ln).sum::<f64>() / sizes().count().max(1) as f64).exp();
        let unit =
            power_of_two_within(typical.max(sizes().fold(0.0, f64::max) * 1e-5), LARGEST_COST);
        is_partial |= sizes().any(|size| size / unit < LEAST_SCALED_COST);
        values.iter_mut().for_each(|cost| *cost /= unit);
        Self { values, unit, is_partial }
    }
}

impl Simplex {
    /// Minimises `costs` from now on, whatever the model's sense: one a column, and zero where they
    /// run out. The objective, the reduced costs and safe bounds speak of them after the next solve,
    /// which uses the primal method if the basis is still feasible.
    ///
    /// A cost that is not finite, or is past 10^170 in size or within 10^-40 of zero without being
    /// zero, counts as zero, and no safe bound on the objective is given.
    pub fn set_costs(&mut self, costs: &[f64]) {
        let costs = costs.iter().map(|&cost| if cost == 0.0 { Some(0.0) } else { in_range(cost) });
        self.use_costs(Arc::new(Costs::new(costs, &self.lp.units[..self.lp.column_count])));
        self.work += 5 * self.lp.column_count as u64;
    }

    /// Returns to the model's costs, after [`set_costs`](Self::set_costs).
    pub fn reset_costs(&mut self) {
        self.use_costs(self.lp.costs.clone());
    }

    pub(super) fn use_costs(&mut self, costs: Arc<Costs>) {
        self.costs = costs;
        (self.state.costs_are_shifted, self.saved.costs_are_shifted) = (true, true);
        self.has_new_costs = true;
    }
}
