//! Steps 8 to 12 of section 4: better multipliers for a subproblem that the ones at hand leave open.
//!
//! The dual (4.2) is solved with every variable still free to rise, so that its answer is dual
//! feasible everywhere and can guide the whole enumeration.

use ip_dualsolve::{DualMethod, Ending, GroupOracle, Options, maximize};
use ip_group::Limits;
use ip_group::route::Automatic;
use ip_lagrangian::{Anchor, Form, Prices};
use ip_model::{Integer, Model, Rational};
use ip_simplex::{Basis, Variable};

use super::pass::BrokenRow;
use super::space::Space;

/// The most shortest routes that one dual may take.
pub(super) const MOST_ROUTES: usize = 12;

/// The prices of one row of `N x <= b`.
pub(super) fn row_prices(form: &Form, (row, is_short): BrokenRow) -> Option<Prices> {
    let mut direction = vec![Rational::ZERO; form.rows().len()];
    direction[row] = if is_short { Rational::NEG_ONE } else { Rational::ONE };
    form.ray_prices(&direction).ok()
}

/// The prices for the best multipliers of the subproblem above `chosen`, and whether they include
/// the objective. They do not if the dual is unbounded, and they are then those of its ray.
pub(super) fn better_prices(
    model: &Model,
    basis: &Basis,
    space: &Space,
    chosen: &[(usize, u64)],
    target: &Integer,
    method: &dyn DualMethod,
    limits: &Limits,
) -> Option<(Prices, bool)> {
    let mut model = model.clone();
    for (position, times) in space.point(chosen) {
        let variable = &space.form.non_basics()[position];
        let bounds = match variable.variable {
            Variable::Column(column) => &mut model[column].bounds,
            Variable::Row(row) => model.row_mut(row)?.bounds,
        };
        match variable.anchor {
            Anchor::Lower => bounds.lower = Some((&variable.origin + times).into()),
            _ => bounds.upper = Some((&variable.origin - times).into()),
        }
    }
    let form = Form::new(&model, basis, limits.stop).ok()?;
    let mut options = Options::default();
    (options.max_evaluations, options.target) = (MOST_ROUTES, Some(target.clone().into()));
    let solution = maximize(&GroupOracle::new(&form, &Automatic), method, &options, limits).ok()?;
    match solution.ending {
        Ending::Unbounded(direction) => Some((space.form.ray_prices(&direction).ok()?, false)),
        _ if solution.multipliers.iter().all(Rational::is_zero) => None,
        _ => Some((space.form.prices(&solution.multipliers).ok()?, true)),
    }
}
