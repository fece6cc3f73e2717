//! The Lagrangian (2.4): `L(u) = -u b + min (c + u N) x` over the routes `x` to `beta`.
//!
//! The paper has no upper bounds, so a negative `c_j + u a_j` sends `L` to minus infinity. Here an
//! `x_j` with an upper bound is then measured from that bound instead, which makes its cost positive.

use ip_group::route::{Engine, Generator, Problem};
use ip_group::{Element, Limits, Stop};
use ip_model::number::{Signed, UnsignedAbs, common_denominator, scaled};
use ip_model::{Bounds, Column, ColumnId, Integer, Model, Rational};

use crate::error::{Error, poll, require};
use crate::form::{dot, solve_lp};
use crate::{BoundKind, Form, Point};

/// The affine function `z_B + L(u, x) = constant + sum costs[j] x_j / denominator` for one `u`.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Prices {
    /// `z_B - u b`.
    pub constant: Rational,
    /// The arc costs `c_j + u a_j`, times the denominator.
    pub costs: Vec<Integer>,
    /// Positive.
    pub denominator: Integer,
    /// One `y_i` for each row of the model. In the objective less `sum y_i (a_i.x - r_i)`, each
    /// `x_j` has its arc cost and each basic variable its multipliers; the signs are those of
    /// [`ip_simplex::Optimum::duals`].
    pub row_multipliers: Vec<Rational>,
}

impl Prices {
    /// The arc cost `c_j + u a_j`.
    ///
    /// # Panics
    /// If there is no `x_j`.
    pub fn cost(&self, j: usize) -> Rational {
        Rational::from_parts_signed(self.costs[j].clone(), self.denominator.clone())
    }
}

/// The Lagrangian at one point.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Evaluation {
    /// The bound `z_B + L(u)`.
    pub value: Rational,
    /// `G(beta; u)`, with each `x_j` measured from its cheaper end. Lemma 2.3 says that at an
    /// optimal `u`, `l(b) <= w_B(b) <= l(b) + route_cost`.
    pub route_cost: Rational,
    /// A shortest route.
    pub point: Point,
    /// `N x - b` at that route: a subgradient, by Lemma 3.1.
    pub subgradient: Vec<Rational>,
}

impl Evaluation {
    /// The test after Lemma 2.3. If this holds at an optimal `u`, then `w_B(b) = l(b)`.
    ///
    /// ```
    /// use ip_group::{Limits, route::Kernel};
    ///
    /// // y costs what x does for each unit of the row, so the route through y is free.
    /// let model = "Minimize\n 5 x + 3 y\nSubject To\n 5 x + 3 y >= 31\nGeneral\n x y\nEnd".parse()?;
    /// let form = ip_lagrangian::Form::optimal(&model, &|| false)?;
    /// assert!(form.evaluate(&[0.into()], &Kernel, &Limits::default())?.unwrap().equals_lp_bound());
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn equals_lp_bound(&self) -> bool {
        self.route_cost.is_zero()
    }
}

/// The network for some prices, with each `x_j` of negative cost measured from its upper bound.
pub(crate) struct Arcs {
    pub(crate) generators: Vec<Generator>,
    pub(crate) target: Element,
    /// The `x` at which routes start.
    pub(crate) start: Point,
}

impl Form {
    /// The arc costs for any `u`, dual feasible or not.
    pub fn prices(&self, multipliers: &[Rational]) -> Result<Prices, Error> {
        self.weighted_prices(multipliers, true)
    }

    /// The prices of `u (N x - b)` alone, which is how those of [`prices`](Self::prices) change
    /// along the direction `u`.
    pub fn ray_prices(&self, direction: &[Rational]) -> Result<Prices, Error> {
        self.weighted_prices(direction, false)
    }

    /// Whether `multipliers` lie in the region (3.1): none negative but on an equation, and no
    /// negative arc cost on an `x_j` without an upper bound.
    pub fn is_dual_feasible(&self, multipliers: &[Rational]) -> bool {
        self.feasible_prices(multipliers, true).is_ok()
    }

    /// `z_B + L(u)` exactly, or `None` if no route reaches `beta`, so that the model is infeasible.
    ///
    /// Fails with [`Error::DualInfeasible`] outside the region (3.1). The engine's route is checked,
    /// but that none is shorter rests on the engine.
    pub fn evaluate(
        &self,
        multipliers: &[Rational],
        engine: &dyn Engine,
        limits: &Limits,
    ) -> Result<Option<Evaluation>, Error> {
        self.minimize(&self.feasible_prices(multipliers, true)?, engine, limits)
    }

    /// The least `u (N x - b)` over all routes: the slope that `L` ends with along the direction `u`.
    /// If it is positive the dual is unbounded and the model infeasible, as in Appendix B.
    pub fn evaluate_ray(
        &self,
        direction: &[Rational],
        engine: &dyn Engine,
        limits: &Limits,
    ) -> Result<Option<Evaluation>, Error> {
        self.minimize(&self.feasible_prices(direction, false)?, engine, limits)
    }

    /// Multipliers that are dual feasible, and optimal for the LP (2.3) if that has a solution, so
    /// that `z_B + L(u) >= l(b)`. They are zero for an optimal basis.
    pub fn lp_multipliers(&self, stop: Stop) -> Result<Vec<Rational>, Error> {
        let zero = vec![Rational::ZERO; self.rows.len()];
        let prices = self.prices(&zero)?;
        let inside = self.rows.iter().all(|row| {
            row.rhs.is_zero() || (row.rhs.is_positive() && row.kind != BoundKind::Fixed)
        });
        if inside && !prices.costs.iter().any(Integer::is_negative) {
            return Ok(zero);
        }
        let mut lp = Model::default();
        let mut terms = vec![Vec::new(); self.rows.len()];
        for (j, x) in self.non_basics.iter().enumerate() {
            poll(stop)?;
            let bounds =
                Bounds { lower: Some(Rational::ZERO), upper: x.upper.clone().map(Into::into) };
            lp.add_column(Column::continuous("").with_cost(prices.cost(j)).with_bounds(bounds));
            terms
                .iter_mut()
                .zip(self.column(j))
                .for_each(|(row, a)| row.push((ColumnId(j), self.over_denominator(a))));
        }
        for (row, terms) in self.rows.iter().zip(terms) {
            let upper = Some(row.rhs.clone());
            let bounds =
                Bounds { lower: upper.clone().filter(|_| row.kind == BoundKind::Fixed), upper };
            lp.add_row("", terms, bounds).map_err(|_| Error::SingularBasis)?;
        }
        let optimum = match solve_lp(&lp, stop) {
            // The dual's region does not depend on `b`, and with `b = 0` the LP is feasible.
            Err(Error::LpInfeasible) => {
                for Bounds { lower, upper } in lp.rows_mut().map(|row| row.bounds) {
                    lower.iter_mut().chain(upper).for_each(|bound| *bound = Rational::ZERO);
                }
                solve_lp(&lp, stop)
            }
            other => other,
        };
        Ok(optimum?.duals.into_iter().map(|dual| -dual).collect())
    }

    fn weighted_prices(
        &self,
        multipliers: &[Rational],
        with_objective: bool,
    ) -> Result<Prices, Error> {
        require(
            multipliers.len() == self.rows.len(),
            "there must be one multiplier for each dualised row",
        )?;
        let common = common_denominator(multipliers);
        let weight = if with_objective { common.clone() } else { Integer::ZERO };
        let mut duals: Vec<Integer> = self.duals.iter().map(|y| y * &weight).collect();
        let mut constant =
            if with_objective { self.basic_objective().clone() } else { Rational::ZERO };
        for (row, u) in self.rows.iter().zip(multipliers).filter(|(_, u)| !u.is_zero()) {
            let weighted = row.signed(scaled(u, &common) * &self.cost_scale);
            self.basics[row.basic]
                .inverse
                .iter()
                .for_each(|(i, entry)| duals[*i] -= &weighted * entry);
            constant -= u * &row.rhs;
        }
        let cost_weight = weight * &self.denominator;
        let costs = self
            .non_basics
            .iter()
            .map(|x| &x.cost * &cost_weight - dot(&x.entries, &duals))
            .collect();
        let denominator = common * &self.denominator * &self.cost_scale;
        let unscale = |(y, scale): (Integer, &Integer)| {
            Rational::from_parts_signed(y * scale, denominator.clone())
        };
        let row_multipliers = duals.into_iter().zip(self.row_scales()).map(unscale).collect();
        Ok(Prices { constant, costs, denominator, row_multipliers })
    }

    pub(crate) fn feasible_prices(
        &self,
        multipliers: &[Rational],
        with_objective: bool,
    ) -> Result<Prices, Error> {
        let prices = self.weighted_prices(multipliers, with_objective)?;
        let signed = self
            .rows
            .iter()
            .zip(multipliers)
            .all(|(row, u)| row.kind == BoundKind::Fixed || !u.is_negative());
        let finite = self
            .non_basics
            .iter()
            .zip(&prices.costs)
            .all(|(x, cost)| x.upper.is_some() || !cost.is_negative());
        if signed && finite { Ok(prices) } else { Err(Error::DualInfeasible) }
    }

    pub(crate) fn arcs(&self, prices: &Prices) -> Arcs {
        let group = self.group();
        let mut arcs = Arcs {
            generators: Vec::with_capacity(prices.costs.len()),
            target: self.target.clone(),
            start: Vec::new(),
        };
        for (j, (x, cost)) in self.non_basics.iter().zip(&prices.costs).enumerate() {
            let element = match x.upper.as_ref().filter(|_| cost.is_negative()) {
                Some(upper) => {
                    arcs.target = group.add_multiple(&arcs.target, &-upper, &x.element);
                    arcs.start.push((j, upper.clone()));
                    group.element(x.element.residues().iter().map(|residue| -residue))
                }
                None => x.element.clone(),
            };
            let upper = x.upper.as_ref().and_then(|upper| u64::try_from(upper).ok());
            arcs.generators.push(Generator { element, cost: cost.unsigned_abs(), upper });
        }
        arcs
    }

    fn minimize(
        &self,
        prices: &Prices,
        engine: &dyn Engine,
        limits: &Limits,
    ) -> Result<Option<Evaluation>, Error> {
        let Arcs { generators, target, start: mut point } = self.arcs(prices);
        let problem = Problem::new(self.group(), &generators, &target);
        let Some(route) = engine.shortest_route(&problem, limits)? else { return Ok(None) };
        require(problem.admits(&route), "the engine returned something that is not a route")?;
        let turned = point.len();
        for (j, count) in route.steps {
            match point[..turned].binary_search_by_key(&j, |(k, _)| *k) {
                Ok(found) => point[found].1 -= count,
                Err(_) => point.push((j, count)),
            }
        }
        point.retain(|(_, count)| !count.is_zero());
        point.sort_unstable_by_key(|(j, _)| *j);
        let over =
            |scaled: Integer| Rational::from_parts_signed(scaled, prices.denominator.clone());
        let value = &prices.constant + over(dot(&point, &prices.costs));
        Ok(Some(Evaluation {
            value,
            route_cost: over(route.cost.into()),
            subgradient: self.subgradient(&point),
            point,
        }))
    }
}
