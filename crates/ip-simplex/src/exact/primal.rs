//! The primal simplex method in exact arithmetic, for the last few pivots that floats could not make.
//!
//! While a basic variable is out of bounds the cost is the sum of infeasibilities. After a run of
//! degenerate pivots Bland's rule takes over, so it ends. Each basis is factored afresh.

use ip_model::number::{Abs, Signed};
use ip_model::{Bounds, Integer, Rational};

use super::ExactLp;
use super::lifting::{Fractions, Lifter, Orientation};
use crate::{Basis, Optimum, Outcome, Status, Stop, Stopped};

const DEGENERATE_PIVOTS_BEFORE_BLAND: usize = 20;

pub(super) struct Primal<'a> {
    lp: &'a ExactLp,
    bounds: Vec<&'a Bounds>,
    costs: &'a [Integer],
    statuses: Vec<Status>,
    values: Vec<Rational>,
    stop: Stop<'a>,
}

/// The first bound that a move meets.
struct Block {
    step: Rational,
    variable: usize,
    status: Status,
}

impl<'a> Primal<'a> {
    pub(super) fn new(
        lp: &'a ExactLp,
        bounds: Vec<&'a Bounds>,
        costs: &'a [Integer],
        stop: Stop<'a>,
    ) -> Self {
        Self {
            lp,
            values: vec![Rational::ZERO; bounds.len()],
            bounds,
            costs,
            statuses: Vec::new(),
            stop,
        }
    }

    /// `suspect` is a basic variable whose row may prove infeasibility by itself.
    pub(super) fn run(
        mut self,
        basis: &Basis,
        mut suspect: Option<usize>,
    ) -> Result<Outcome, Stopped> {
        let rows = self.lp.row_scales.len();
        if self.bounds.iter().any(|bounds| bounds.is_empty()) {
            return Ok(Outcome::Infeasible { multipliers: vec![Rational::ZERO; rows] });
        }
        basis.fit(self.lp.column_count(), rows, &mut self.statuses);
        let mut lifter = self.factor(1)?;
        let mut degenerate_pivots = 0;
        self.compute_values(&lifter)?;
        loop {
            let is_feasible = lifter.heads.iter().all(|&head| self.infeasibility(head) == 0);
            let alone = suspect.take().filter(|&variable| self.infeasibility(variable) != 0);
            let basic_cost = |&head: &usize| match alone {
                _ if is_feasible => self.costs[head].clone(),
                Some(variable) if variable != head => Integer::ZERO,
                _ => self.infeasibility(head).into(),
            };
            let basic_costs: Vec<Integer> = lifter.heads.iter().map(basic_cost).collect();
            let duals =
                lifter.solve(&self.lp.columns, Orientation::Transposed, &basic_costs, self.stop)?;
            let reduced = self.reduced_costs(&duals, is_feasible);
            let mut improving =
                (0..reduced.len()).filter(|&index| self.improves(index, &reduced[index]));
            let entering = if degenerate_pivots < DEGENERATE_PIVOTS_BEFORE_BLAND {
                improving.max_by_key(|&index| (&reduced[index]).abs())
            } else {
                improving.next()
            };
            let Some(entering) = entering else {
                return self.conclude(duals, reduced, is_feasible);
            };
            if alone.is_some() {
                continue;
            }
            let direction = self.direction(&lifter, entering, reduced[entering].is_negative())?;
            let Some(block) = self.first_block(&direction) else {
                let mut ray = vec![Rational::ZERO; self.values.len()];
                direction.into_iter().for_each(|(variable, rate)| ray[variable] = rate);
                ray.truncate(self.lp.column_count());
                self.values.truncate(self.lp.column_count());
                return Ok(Outcome::Unbounded { point: self.values, ray });
            };
            degenerate_pivots = if block.step.is_zero() { degenerate_pivots + 1 } else { 0 };
            self.statuses[entering] = Status::Basic;
            self.statuses[block.variable] = block.status;
            lifter = self.factor(usize::MAX)?;
            if !block.step.is_zero() {
                self.compute_values(&lifter)?;
            }
        }
    }

    /// Factors the basis; if `primes` primes all find it singular, mends it first.
    fn factor(&mut self, mut primes: usize) -> Result<Lifter, Stopped> {
        let is_basic = |index: &usize| self.statuses[*index] == Status::Basic;
        let mut basic: Vec<usize> = (0..self.statuses.len()).filter(is_basic).collect();
        while !(self.stop)() {
            match Lifter::new(&self.lp.columns, &basic, primes, self.stop)? {
                Ok(lifter) => return Ok(lifter),
                Err(mended) => {
                    basic.iter().for_each(|&index| self.statuses[index] = Status::AtLower);
                    mended.iter().for_each(|&index| self.statuses[index] = Status::Basic);
                    (basic, primes) = (mended, primes.saturating_add(1));
                }
            }
        }
        Err(Stopped)
    }

    fn compute_values(&mut self, lifter: &Lifter) -> Result<(), Stopped> {
        let mut right = vec![Rational::ZERO; lifter.heads.len()];
        for (index, status) in
            self.statuses.iter_mut().enumerate().filter(|(_, s)| **s != Status::Basic)
        {
            let Bounds { lower, upper } = self.bounds[index];
            *status = status.within(lower.is_some(), upper.is_some());
            let value =
                if *status == Status::AtUpper { upper } else { lower }.clone().unwrap_or_default();
            if !value.is_zero() {
                self.lp.columns[index]
                    .iter()
                    .for_each(|(row, entry)| right[*row as usize] -= &value * entry);
            }
            self.values[index] = value;
        }
        let solution = lifter.solve_rational(self.lp, &right, self.stop)?;
        lifter.heads.iter().zip(solution).for_each(|(&head, value)| self.values[head] = value);
        Ok(())
    }

    /// One above the upper bound, minus one below the lower, else zero.
    fn infeasibility(&self, index: usize) -> i8 {
        let (Bounds { lower, upper }, value) = (self.bounds[index], &self.values[index]);
        i8::from(upper.as_ref().is_some_and(|upper| value > upper))
            - i8::from(lower.as_ref().is_some_and(|lower| value < lower))
    }

    /// The numerators of the reduced costs, over the denominator of `duals`.
    fn reduced_costs(&self, duals: &Fractions, with_costs: bool) -> Vec<Integer> {
        let reduced_cost = |index: usize| {
            if self.statuses[index] == Status::Basic {
                return Integer::ZERO;
            }
            let mut sum =
                if with_costs { &self.costs[index] * &duals.denominator } else { Integer::ZERO };
            for (row, entry) in &self.lp.columns[index] {
                if !duals.numerators[*row as usize].is_zero() {
                    sum -= entry * &duals.numerators[*row as usize];
                }
            }
            sum
        };
        (0..self.statuses.len()).map(reduced_cost).collect()
    }

    fn improves(&self, index: usize, reduced_cost: &Integer) -> bool {
        let is_downhill = match self.statuses[index] {
            Status::AtLower => reduced_cost.is_negative(),
            Status::AtUpper => reduced_cost.is_positive(),
            Status::Free | Status::Basic => !reduced_cost.is_zero(),
        };
        is_downhill && self.bounds[index].fixed().is_none()
    }

    /// How fast each variable moves as `entering` rises or falls.
    fn direction(
        &self,
        lifter: &Lifter,
        entering: usize,
        rises: bool,
    ) -> Result<Vec<(usize, Rational)>, Stopped> {
        let sign = if rises { Rational::ONE } else { Rational::NEG_ONE };
        let mut column = vec![Rational::ZERO; lifter.heads.len()];
        self.lp.columns[entering]
            .iter()
            .for_each(|(row, entry)| column[*row as usize] = -&sign * entry);
        let rates = lifter.solve_rational(self.lp, &column, self.stop)?;
        let basic = lifter.heads.iter().copied().zip(rates).filter(|(_, rate)| !rate.is_zero());
        Ok(basic.chain([(entering, sign)]).collect())
    }

    fn first_block(&self, direction: &[(usize, Rational)]) -> Option<Block> {
        let block = |(variable, rate): &(usize, Rational)| {
            // A variable out of bounds blocks where it comes back in, and not if it moves away.
            let at_upper = match (self.infeasibility(*variable), rate.is_positive()) {
                (0, rises) => rises,
                (1, false) => true,
                (-1, true) => false,
                _ => return None,
            };
            let Bounds { lower, upper } = self.bounds[*variable];
            let (bound, status) =
                if at_upper { (upper, Status::AtUpper) } else { (lower, Status::AtLower) };
            let step = (bound.as_ref()? - &self.values[*variable]) / rate;
            Some(Block { step, variable: *variable, status })
        };
        direction
            .iter()
            .filter_map(block)
            .min_by(|a, b| (&a.step, a.variable).cmp(&(&b.step, b.variable)))
    }

    fn conclude(
        mut self,
        mut duals: Fractions,
        mut reduced: Vec<Integer>,
        is_feasible: bool,
    ) -> Result<Outcome, Stopped> {
        let (lp, columns) = (self.lp, self.lp.column_count());
        duals.numerators.iter_mut().zip(&lp.row_scales).for_each(|(dual, scale)| *dual *= scale);
        if !is_feasible {
            let multipliers = duals.numerators.into_iter().map(Rational::from).collect();
            return Ok(Outcome::Infeasible { multipliers });
        }
        // A fixed variable counts as being at the bound that its reduced cost points to.
        for (status, cost) in
            self.statuses.iter_mut().zip(&reduced).filter(|(_, cost)| !cost.is_zero())
        {
            *status = if cost.is_positive() { Status::AtLower } else { Status::AtUpper };
        }
        duals.denominator *= &lp.cost_scale;
        reduced.truncate(columns);
        self.values.truncate(columns);
        let priced =
            self.values.iter().zip(self.costs).filter(|(x, c)| !x.is_zero() && !c.is_zero());
        let cost =
            priced.fold(Rational::ZERO, |sum, (value, cost)| sum + value * cost) / &lp.cost_scale;
        let reduced = Fractions { numerators: reduced, denominator: duals.denominator.clone() };
        Ok(Outcome::Optimal(Optimum {
            objective: lp.sense.minimizing(&cost) + &lp.offset,
            duals: duals.reduce_each(self.stop)?,
            reduced_costs: reduced.reduce_each(self.stop)?,
            basis: Basis::from_statuses(&self.statuses, columns),
            values: self.values,
        }))
    }
}
