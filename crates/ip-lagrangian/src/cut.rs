//! Inequalities from the Lagrangian, in the model's own variables: the cut (2.8), its strengthening
//! (2.9), and the surrogate constraint (2.11).

use std::collections::BTreeMap;

use ip_group::route::{Engine, Generator, Problem};
use ip_group::table::{MAX_CUTOFF, Step, Table};
use ip_group::{Element, Group, Limits, Packing};
use ip_model::number::{Signed, primitive_scale};
use ip_model::{ColumnId, Integer, Model, Natural, Rational};
use ip_simplex::Variable;

use crate::Form;
use crate::error::{Error, require};
use crate::form::dot;
use crate::lagrangian::Arcs;

/// The inequality `sum of terms >= lower` on a model's columns, with coprime integer coefficients.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Cut {
    /// The non-zero coefficients, in column order.
    pub terms: Vec<(ColumnId, Integer)>,
    /// The least value of their sum.
    pub lower: Integer,
}

impl Cut {
    /// Whether `values`, one for each column, satisfy it. Missing values are zero.
    pub fn holds(&self, values: &[Rational]) -> bool {
        let terms = self.terms.iter().filter_map(|(column, a)| Some(values.get(column.0)? * a));
        terms.fold(Rational::ZERO, |sum, term| sum + term) >= self.lower.clone().into()
    }
}

impl Form {
    /// The cut (2.8), `(c + u N) x >= L(u) + u b`. With no route at all it is `0 >= 1`.
    ///
    /// `model` is the one that this form was built from.
    ///
    /// ```
    /// use ip_group::{Limits, route::Kernel};
    ///
    /// let model = "Minimize\n 7 x + 5 y\nSubject To\n 5 x + 3 y >= 11\nGeneral\n x y\nEnd".parse()?;
    /// let form = ip_lagrangian::Form::optimal(&model, &|| false)?;
    /// let cut = form.cut(&model, &[0.into()], &Kernel, &Limits::default())?;
    /// // At u = 0 the cut is the objective itself: 7 x + 5 y >= 17.
    /// assert_eq!((&cut.terms[0].1, &cut.terms[1].1, &cut.lower), (&7.into(), &5.into(), &17.into()));
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn cut(
        &self,
        model: &Model,
        multipliers: &[Rational],
        engine: &dyn Engine,
        limits: &Limits,
    ) -> Result<Cut, Error> {
        let costs = self.prices(multipliers)?.costs;
        match self.evaluate(multipliers, engine, limits)? {
            Some(evaluation) => self.in_columns(model, &costs, dot(&evaluation.point, &costs)),
            None => self.in_columns(model, &[], Integer::ONE),
        }
    }

    /// The cut (2.9) of Lemma 2.1, `sum G(alpha_j; u) x_j >= G(beta; u)`.
    ///
    /// The lemma needs routes that add up, so `G` ignores upper bounds here. It holds for any arc
    /// costs that are not negative: with a `resolution`, they are first rounded to integers of at
    /// most that size, which keeps the cut's coefficients, and later determinants, small.
    ///
    /// ```
    /// use ip_group::{Limits, route::Kernel};
    ///
    /// let model = "Minimize\n 7 x + 5 y\nSubject To\n 5 x + 3 y >= 11\nGeneral\n x y\nEnd".parse()?;
    /// let form = ip_lagrangian::Form::optimal(&model, &|| false)?;
    /// let cut = form.strengthened_cut(&model, &[0.into()], Some(2), &Kernel, &Limits::default())?;
    /// // The arc costs 4/5 and 7/5 become 1 and 2, and the cut is 10 x + 7 y >= 24.
    /// assert_eq!((&cut.terms[0].1, &cut.terms[1].1, &cut.lower), (&10.into(), &7.into(), &24.into()));
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn strengthened_cut(
        &self,
        model: &Model,
        multipliers: &[Rational],
        resolution: Option<u64>,
        engine: &dyn Engine,
        limits: &Limits,
    ) -> Result<Cut, Error> {
        let Arcs { mut generators, target, start } =
            self.arcs(&self.feasible_prices(multipliers, true)?);
        let dearest = generators.iter().map(|g| g.cost.clone()).max().unwrap_or_default();
        for generator in &mut generators {
            generator.upper = None;
            if let Some(resolution) = resolution
                .filter(|resolution| dearest > (*resolution).into() && !generator.cost.is_zero())
            {
                generator.cost =
                    ((&generator.cost * resolution + (&dearest >> 1)) / &dearest).max(Natural::ONE);
            }
        }
        let Some(route) =
            engine.shortest_route(&Problem::new(self.group(), &generators, &target), limits)?
        else {
            return self.in_columns(model, &[], Integer::ONE);
        };
        let mut coefficients = distances(self.group(), &generators, engine, limits)?;
        start.iter().for_each(|(j, _)| coefficients[*j] *= -1);
        self.in_columns(model, &coefficients, dot(&start, &coefficients) + route.cost)
    }

    /// The surrogate constraint (2.11), `z_B + c x + u (N x - b) < incumbent`, which every solution
    /// better than `incumbent`, a value of the equivalent minimisation, satisfies.
    ///
    /// No route satisfies it once `z_B + L(u) >= incumbent`. So by (2.12) the strongest one comes
    /// from the `u` that is optimal in the dual (2.6).
    ///
    /// ```
    /// let model = "Minimize\n 7 x + 5 y\nSubject To\n 5 x + 3 y >= 11\nGeneral\n x y\nEnd".parse()?;
    /// let form = ip_lagrangian::Form::optimal(&model, &|| false)?;
    /// // With u = 2 on x >= 0: (7 - 2) x + 5 y < 19, that is -x - y >= -3.
    /// let surrogate = form.surrogate(&model, &[2.into()], &19.into())?;
    /// assert_eq!((&surrogate.terms[0].1, &surrogate.lower), (&(-1).into(), &(-3).into()));
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn surrogate(
        &self,
        model: &Model,
        multipliers: &[Rational],
        incumbent: &Rational,
    ) -> Result<Cut, Error> {
        let prices = self.feasible_prices(multipliers, true)?;
        let below = ((incumbent - prices.constant) * prices.denominator).ceil() - 1;
        let negated: Vec<Integer> = prices.costs.into_iter().map(|cost| -cost).collect();
        self.in_columns(model, &negated, Integer::ZERO - below)
    }

    /// Rewrites `sum coefficients[j] x_j >= lower`. The two halves of a free variable have none.
    fn in_columns(
        &self,
        model: &Model,
        coefficients: &[Integer],
        mut lower: Integer,
    ) -> Result<Cut, Error> {
        require(
            model.rows().len() == self.row_scales().len(),
            "the form was built from another model",
        )?;
        let mut sums: BTreeMap<ColumnId, Rational> = BTreeMap::new();
        for (x, coefficient) in
            self.non_basics.iter().zip(coefficients).filter(|(_, a)| !a.is_zero())
        {
            let weight = x.anchor.directed(coefficient.clone());
            lower += &weight * &x.origin;
            match x.variable {
                Variable::Column(column) => {
                    *sums.entry(column).or_default() += Rational::from(weight)
                }
                Variable::Row(row) => {
                    let weight = weight * &self.row_scales()[row.0];
                    for term in model[row].terms() {
                        *sums.entry(term.column).or_default() += &term.coefficient * &weight;
                    }
                }
            }
        }
        sums.retain(|_, sum| !sum.is_zero());
        let scale = primitive_scale(sums.values());
        let terms: Vec<_> =
            sums.into_iter().map(|(column, sum)| (column, (sum * &scale).into_parts().0)).collect();
        let lower = if terms.is_empty() {
            Integer::from(lower.is_positive())
        } else {
            (scale * lower).ceil()
        };
        Ok(Cut { terms, lower })
    }
}

/// `G(alpha_j)` for each generator: from one table if that fits, and otherwise route by route.
fn distances(
    group: &Group,
    generators: &[Generator],
    engine: &dyn Engine,
    limits: &Limits,
) -> Result<Vec<Integer>, Error> {
    match tabulated(group, generators, limits) {
        Err(ip_group::Error::TooLarge(_)) => {}
        settled => return Ok(settled?),
    }
    let distance = |target: &Element, own: &Natural| {
        let route = engine.shortest_route(
            &Problem::new(group, generators, target).with_cutoff(own.clone()),
            limits,
        )?;
        Ok(route.map_or_else(|| own.clone(), |route| route.cost).into())
    };
    generators.iter().map(|g| distance(&g.element, &g.cost)).collect()
}

fn tabulated(
    group: &Group,
    generators: &[Generator],
    limits: &Limits,
) -> Result<Vec<Integer>, ip_group::Error> {
    let packing = Packing::new(group)?;
    let step = |g: &Generator| {
        let cost = u64::try_from(&g.cost).ok().filter(|cost| *cost <= MAX_CUTOFF)?;
        Some(Step { code: packing.code(&g.element), cost, upper: None })
    };
    let steps: Vec<Step> = generators
        .iter()
        .map(step)
        .collect::<Option<_>>()
        .ok_or(ip_group::Error::TooLarge("the costs do not fit a table"))?;
    let mut sorted = steps.clone();
    sorted.sort_unstable_by_key(|step| step.cost);
    let mut table = Table::new(&packing, sorted.last().map_or(0, |step| step.cost), limits)?;
    sorted.into_iter().try_for_each(|step| table.add(step, limits).map(drop))?;
    Ok(steps.iter().map(|step| table.cost(step.code).into()).collect())
}
