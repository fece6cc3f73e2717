//! The work before any branching: rounds of cuts, heuristics, and fixing by reduced costs.

use std::sync::Arc;

use ip_model::{Model, Rational};

use super::relaxation::{Closed, Relaxation, Solved};
use super::{Formulation, Pseudocosts, Style};
use crate::cuts::Pool;
use crate::heuristics::Heuristics;
use crate::problem::Problem;

/// Rounds that may pass without a worthwhile rise of the bound.
const PATIENCE: usize = 3;

pub(super) struct Root<'a> {
    pub(super) relaxation: Relaxation<'a>,
    pub(super) heuristics: Heuristics,
    /// A safe bound that the certificate's root has.
    pub(super) bound: f64,
    /// Work of the relaxations that were replaced.
    earlier_work: u64,
    pool: Pool,
}

/// `problem`'s model under the bounds that `relaxation` has now.
pub(crate) fn with_bounds(model: &Model, relaxation: &Relaxation<'_>) -> Model {
    let mut model = model.clone();
    model
        .columns_mut()
        .iter_mut()
        .zip(relaxation.exact_bounds())
        .for_each(|(column, bounds)| column.bounds = bounds);
    model
}

impl<'a> Root<'a> {
    pub(super) fn new(problem: &Arc<Problem<'a>>) -> Self {
        let formulation =
            Formulation::new(problem.clone(), problem.model.clone(), problem.proof.clone());
        let relaxation = Relaxation::new(formulation);
        Self {
            relaxation,
            heuristics: Heuristics::default(),
            bound: f64::NEG_INFINITY,
            earlier_work: 0,
            pool: Pool::default(),
        }
    }

    pub(super) fn work(&self) -> u64 {
        self.earlier_work + self.relaxation.work()
    }

    pub(super) fn process(&mut self, style: Style, costs: &Pseudocosts) -> Result<(), Closed> {
        let result = self.strengthen(style, costs);
        self.relaxation.flush();
        if result.is_err() || !self.relaxation.holds_witness() {
            let problem = &self.relaxation.formulation.problem;
            problem
                .witness()
                .iter()
                .for_each(|_| problem.shared.witness_excluded("the root of the tree"));
        }
        result
    }

    fn strengthen(&mut self, style: Style, costs: &Pseudocosts) -> Result<(), Closed> {
        if !self.solve()? || style == Style::Lattice {
            return Ok(());
        }
        self.heuristics.dive(&mut self.relaxation, costs);
        if !self.solve()? || (style == Style::General && self.relaxation.fixed_share() > 0.5) {
            return Ok(());
        }
        let most_rounds = if style == Style::General { 60 } else { 5 };
        let (first, mut idle_rounds) = (self.relaxation.simplex.objective(), 0);
        for round in 0..most_rounds {
            let before = self.relaxation.simplex.objective();
            if !self.pool.separate(&mut self.relaxation, round) {
                break;
            }
            if !self.rebuild()? {
                return Ok(());
            }
            let after = self.relaxation.simplex.objective();
            let is_worthwhile = after - before > 0.005 * (after - first) + 1e-9 * after.abs();
            idle_rounds = if is_worthwhile { 0 } else { idle_rounds + 1 };
            if idle_rounds >= PATIENCE {
                break;
            }
        }
        if self.pool.retire_slack_cuts(&self.relaxation) && !self.rebuild()? {
            return Ok(());
        }
        for _ in 0..if style == Style::General { Heuristics::OPENING_TURNS } else { 1 } {
            self.heuristics.take_turn(&mut self.relaxation, costs, style);
            if !self.solve()? || self.relaxation.fixed_share() > 0.5 {
                break;
            }
        }
        Ok(())
    }

    /// Solves and draws the consequences; tells whether there is a fractional point to work on.
    fn solve(&mut self) -> Result<bool, Closed> {
        let relaxation = &mut self.relaxation;
        loop {
            relaxation.refresh_cutoff();
            relaxation.impose([])?;
            relaxation.share_implied_bounds();
            if relaxation.should_stop() || relaxation.solve(u64::MAX)? != Solved::Optimal {
                return Ok(false);
            }
            let mark = relaxation.domain.mark();
            self.bound = self.bound.max(relaxation.use_bound()?);
            relaxation.flush();
            Rational::try_from(self.bound)
                .iter()
                .for_each(|bound| relaxation.formulation.problem.announce_bound(bound));
            if relaxation.is_point_cut_off(mark) {
                continue;
            }
            let fractional = relaxation.fractional();
            self.heuristics.round(relaxation, &fractional);
            if !relaxation.refresh_cutoff() {
                return Ok(!fractional.is_empty());
            }
        }
    }

    /// Replaces the LP by one with the pool's active cuts, from the same basis, and solves it.
    fn rebuild(&mut self) -> Result<bool, Closed> {
        let problem = self.relaxation.formulation.problem.clone();
        let (mut model, mut proof) =
            (with_bounds(&problem.model, &self.relaxation), problem.proof.clone());
        let mut basis = self.relaxation.simplex.basis();
        self.relaxation.flush();
        self.pool.install(&mut model, proof.as_mut(), &mut basis);
        self.earlier_work += self.relaxation.work();
        self.relaxation = Relaxation::new(Formulation::new(problem, model, proof));
        self.relaxation.simplex.set_basis(&basis);
        self.solve()
    }
}

impl Relaxation<'_> {
    /// The share of the integer columns that the domain fixes.
    pub(crate) fn fixed_share(&self) -> f64 {
        let integers = &self.formulation.integers;
        let fixed = integers
            .iter()
            .map(|&column| self.domain.bounds(column))
            .filter(|(lower, upper)| lower == upper);
        fixed.count() as f64 / integers.len().max(1) as f64
    }
}
