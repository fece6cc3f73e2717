//! Steps 8 to 12 of section 4: better multipliers, where routes keep breaking `N x <= b`.
//!
//! A dual costs as much as thousands of nodes, so one is solved only once the passes have taken as
//! long: first the root's (2.6), and then (4.2) for subproblems on the path to the last broken route.
//! Invariant: all multipliers are dual feasible at the root, so each set serves the whole enumeration.

use ip_dualsolve::{
    DualSolution, Ending, GroupOracle, Halfspace, Options, Oracle, Piece, maximize,
};
use ip_group::{Limits, Stop};
use ip_lagrangian::{Error, Form};
use ip_model::{Integer, Rational};
use ip_search::Problem;
use serde::{Deserialize, Serialize};

use super::Enumeration;
use crate::group::surrogate::{Layout, Surrogate, Weights};

/// The most shortest routes that one dual may take, and the number that one is expected to.
const MOST_ROUTES: usize = 24;
const USUAL_ROUTES: u64 = 6;
/// Each set of multipliers slows every node, so there are only so many.
const MOST_DUALS: usize = 6;

/// How far the enumeration has got with duals.
#[derive(Clone, Default, Serialize, Deserialize)]
pub(super) struct Duals {
    solved: usize,
    /// The work that they took.
    work: u64,
    /// The best multipliers of the last one, from which the next starts.
    multipliers: Option<Vec<Rational>>,
}

/// The Lagrangian of a subproblem, on the root's region. It offers each route that is a solution.
struct SubproblemOracle<'o, 'a> {
    problem: &'o Problem<'a>,
    form: &'o Form,
    own: GroupOracle<'o>,
    root: GroupOracle<'o>,
}

impl Oracle for SubproblemOracle<'_, '_> {
    fn sign_free(&self) -> Vec<bool> {
        self.root.sign_free()
    }

    fn region(&self, stop: Stop) -> Result<Vec<Halfspace>, Error> {
        self.root.region(stop)
    }

    fn start(&self, stop: Stop) -> Result<Vec<Rational>, Error> {
        self.root.start(stop)
    }

    fn evaluate(&self, multipliers: &[Rational], limits: &Limits) -> Result<Option<Piece>, Error> {
        let piece = self.own.evaluate(multipliers, limits)?;
        if let Some(piece) = piece.as_ref().filter(|piece| self.form.is_feasible(&piece.point)) {
            self.problem.offer(self.form.values(&piece.point));
        }
        Ok(piece)
    }

    fn asymptote(&self, direction: &[Rational], limits: &Limits) -> Result<Option<Piece>, Error> {
        self.own.asymptote(direction, limits)
    }
}

impl Enumeration {
    /// The work of one shortest route, with the exact arithmetic around it.
    fn route_work(&self) -> u64 {
        let size = self.space.levels.len() * self.space.form.rows().len();
        (self.space.table_work() / 4).saturating_add(30_000 + 1000 * size as u64)
    }

    /// Solves the next dual, if it is due.
    pub(super) fn add_multipliers(&mut self, problem: &Problem<'_>) {
        let sites = problem.shared.options.duals;
        let depth = self.duals.solved + usize::from(!sites.root);
        let is_allowed = if depth == 0 { sites.root } else { sites.subproblems };
        // Multipliers prune through their own dense tables, and the passes must outweigh the duals.
        let can_be_tabled = self.layout == Some(Layout::Dense) && self.space.is_whole_group;
        let cost = self.route_work().saturating_mul(USUAL_ROUTES).saturating_add(self.duals.work);
        let is_earned = cost.saturating_mul(1 + depth as u64) <= self.pass_work;
        if !is_allowed || !can_be_tabled || !is_earned || depth >= MOST_DUALS {
            return;
        }
        let chosen = &self.broken_route[..depth.min(self.broken_route.len().div_ceil(2))];
        self.duals.solved += 1;
        let Ok(dual) = self.solve_dual(problem, chosen) else { return };
        let work = self.route_work() * dual.evaluations as u64;
        (self.duals.work, self.work) = (self.duals.work + work, self.work + work);
        let weights = match &dual.ending {
            Ending::Unbounded(direction) => Weights::Direction(direction.clone()),
            _ => Weights::Multipliers(dual.multipliers.clone()),
        };
        let new = Surrogate::new(&self.space, weights, &self.top_threshold);
        let new = new.filter(|new| self.surrogates.iter().all(|old| old.prices != new.prices));
        self.surrogates.extend(new);
        if let Some(bound) = dual.bound.filter(|_| chosen.is_empty()) {
            // Thresholds below the root's dual bound need no pass.
            self.lower = self.lower.clone().max(bound.ceil());
        }
        self.duals.multipliers = Some(dual.multipliers);
    }

    fn solve_dual(
        &self,
        problem: &Problem<'_>,
        chosen: &[(usize, u64)],
    ) -> Result<DualSolution, Error> {
        let (shared, space) = (problem.shared, &self.space);
        let count = chosen.last().map_or(space.levels.len(), |&(level, _)| level);
        let open: Vec<usize> = space.levels[..count].iter().map(|level| level.position).collect();
        let form = space.form.subproblem(&space.point(chosen), &open)?;
        let engine = shared.options.route_engine.engine();
        let (own, root) = (GroupOracle::new(&form, engine), GroupOracle::new(&space.form, engine));
        let mut options = Options::default();
        (options.max_evaluations, options.start) = (MOST_ROUTES, self.duals.multipliers.clone());
        // A subproblem whose bound is past every threshold in sight needs no better one.
        options.target = (!chosen.is_empty()).then(|| (&self.top_threshold + Integer::ONE).into());
        let stop = || shared.should_stop();
        let limits = Limits::new(&stop).with_memory(shared.spare_memory());
        let oracle = SubproblemOracle { problem, form: &form, own, root };
        let dual = maximize(&oracle, shared.options.dual_method.method(), &options, &limits)?;
        crate::record::record_dual(problem, &dual, chosen.is_empty() && options.start.is_none());
        Ok(dual)
    }
}
