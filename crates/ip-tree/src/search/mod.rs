//! The LP tree: branch and cut in floating point, with every prune proved.
//!
//! A node's bound is the Lagrangian (2.4) with the trivial group, evaluated safely at the LP's
//! multipliers. When the root has fixed many columns, the tree starts again on a smaller problem.

mod branching;
mod bundle;
mod depot;
mod evaluate;
mod listing;
mod node;
mod queue;
mod root;
mod separation;
mod snapshot;
mod worker;

use std::sync::Arc;

use ip_cert::{Case, Steps};
use ip_model::number::to_f64;
use ip_model::{ColumnId, Model, Rational};
use ip_presolve::presolve;
use ip_search::saved::{Snapshot, encode};
use ip_search::{Argument, Derived, PackedBasis, Problem, Scope, Search, Turn, proved_by};

use crate::Style;
use crate::branch::Pseudocosts;
use crate::cuts::Pool;
use crate::heuristics::Heuristics;
use crate::lp::{Closed, Relaxation};
use crate::symmetry::Symmetry;
use branching::{Branching, WORK_BEFORE_THREADS};
use depot::Depot;
use node::Node;
use queue::Queue;
use root::{Care, Root};
use worker::Worker;

/// The share of integer columns that the root must fix for a new start to pay.
const RESTART_SHARE: f64 = 0.15;

/// The work after which a bare tree is given up, about a millisecond.
const BARE_WORK: u64 = 2_000_000;
/// A tree that seems further on than this is not given up for more cuts.
const LAST_PROGRESS_FOR_CARE: f64 = 0.15;
/// A tree that has taken this much work, and several times its root's, starts again with more cuts.
const WORK_BEFORE_CARE: u64 = 200_000_000;

/// The tree on one problem, and on the smaller ones that its restarts make.
pub struct Tree<'a> {
    problem: Arc<Problem<'a>>,
    style: Style,
    costs: Pseudocosts,
    /// The cuts that the next root starts with.
    pool: Pool,
    branching: Option<Branching<'a>>,
    has_branched: bool,
    care: Care,
    was_thorough: bool,
    /// Whether the problem has rows that break a symmetry.
    is_ordered: bool,
    work: u64,
}

impl<'a> Tree<'a> {
    /// A tree that has done no work yet.
    pub fn new(problem: Arc<Problem<'a>>, style: Style) -> Self {
        Self {
            costs: Pseudocosts::new(problem.model.columns().len()),
            pool: Pool::default(),
            problem,
            style,
            branching: None,
            has_branched: false,
            care: Care::Quick,
            was_thorough: false,
            is_ordered: false,
            work: 0,
        }
    }

    /// Processes the root. Afterwards the tree is branching, or has a smaller problem.
    fn start(&mut self) -> Result<(), Closed> {
        let (heuristics, pool) = (heuristics(self.style), std::mem::take(&mut self.pool));
        let mut root = Root::new(&self.problem, self.style, heuristics, pool, &self.costs);
        let result = root.process(self.care);
        let Root { mut relaxation, heuristics, pool, bound, has_finished_cuts, .. } = root;
        self.was_thorough |= self.care == Care::Thorough;
        if has_finished_cuts {
            self.care = Care::Again;
        }
        self.work += relaxation.work();
        result?;
        Rational::try_from(bound).iter().for_each(|bound| self.problem.certify_bound(bound));
        if self.style.strengthens() && relaxation.fixed_share() >= RESTART_SHARE {
            return self.restart(&relaxation, None);
        }
        let top = self.problem.proof.as_ref().map_or(Case::ROOT, |proof| proof.new_case());
        relaxation.log(|_, steps| steps.tree(top));
        relaxation.flush();
        let root_basis = Arc::new(PackedBasis::new(&relaxation.simplex().basis()));
        let objective = relaxation.simplex().objective();
        let node = Node {
            parent: None,
            branch: None,
            exact_bounds: Vec::new(),
            basis: root_basis.clone(),
            cuts: Default::default(),
            bound,
            objective,
            priority: objective,
            case: top,
        };
        let queue = Queue::default();
        queue.give([node], &self.problem);
        // Orbital fixing keeps one optimum of several, which suits no listing. Under a certificate the
        // symmetries are the caller's model's, and would not keep the ordering rows.
        let may_use_symmetry = self.style == Style::General
            && !(self.is_ordered && self.problem.proof.is_some())
            && !self.problem.shared.goal.is_listing();
        let symmetry =
            may_use_symmetry.then(|| Symmetry::detect(&mut relaxation, self.work)).flatten();
        let root_work = relaxation.work();
        let ledger = queue.ledger.clone();
        let stock = (self.style == Style::General).then(|| pool.into_stock(&relaxation, ledger));
        let workers =
            vec![Worker::new(relaxation, heuristics, self.style, symmetry.map(Arc::new), stock)];
        self.branching = Some(Branching {
            workers,
            queue,
            depot: Depot::new(self.problem.clone()),
            top,
            root_basis,
            posting: None,
            root_bound: bound,
            root_work,
            work: 0,
        });
        Ok(())
    }

    /// Presolves what `relaxation`, which is at the root, has left of the problem. Its cuts and the
    /// pseudocosts are carried over. A `symmetry` that orbital fixing did not master is broken by rows.
    fn restart(
        &mut self,
        relaxation: &Relaxation<'a>,
        symmetry: Option<&Symmetry>,
    ) -> Result<(), Closed> {
        let (old, stop) = (self.problem.clone(), || relaxation.should_stop());
        let (mut model, mut proof) = (restarted_model(relaxation), old.proof.clone());
        symmetry.iter().for_each(|it| it.add_ordering_rows(&mut model, proof.as_mut()));
        self.is_ordered |= symmetry.is_some();
        let mut context = old.context(proof.as_ref(), &stop);
        // Those rows may rightly exclude the witness, and keep an image of it.
        context.witness = context.witness.filter(|_| symmetry.is_none());
        let reduced = presolve(&model, &context);
        self.work += 1500 * relaxation.formulation().size;
        match old.child(Scope::Whole, reduced) {
            Derived::Problem(problem) => {
                let (kept, scale) =
                    (problem.undo().kept_columns(), problem.undo().objective_scale());
                self.costs = self.costs.inherited(kept.unwrap_or_default(), to_f64(scale));
                self.pool = Pool::inherited(relaxation.formulation(), &problem);
                self.problem = problem;
            }
            Derived::Closed => return Err(Closed),
            Derived::Stopped => {}
        }
        Ok(())
    }

    /// Searches for up to `work`, on a cluster if that is worth it, and returns the work done.
    fn stretch(&mut self, work: u64) -> u64 {
        let (shared, is_whole) = (self.problem.shared, self.style != Style::Neighbourhood);
        let Some(branching) = &mut self.branching else { return 0 };
        let length = match self.style {
            Style::Bare => BARE_WORK,
            _ => (branching.work / 2).max(WORK_BEFORE_THREADS),
        };
        // Once the nodes are in bundles, even a short stretch is better sent.
        let is_packed = !branching.depot.bundles().is_empty();
        let team =
            if is_packed { shared.staffed_team() } else { shared.team_for(work.min(length)) };
        let Some(team) = team.filter(|_| is_whole) else {
            return branching.run(work.min(length), &self.costs, is_whole);
        };
        let posting = branching.posting.take().unwrap_or_else(|| self.post(team));
        let work = work.min(length.max(team.least_stretch()));
        self.branching.as_mut().map_or(0, |branching| branching.run_afar(team, posting, work))
    }

    /// Searches for up to `work`, in a stretch after which a new start is considered.
    fn branch(&mut self, work: u64) -> Result<(), Closed> {
        let spent = 1 + self.stretch(work);
        let Some(branching) = &mut self.branching else { return Ok(()) };
        (self.work, branching.work) = (self.work + spent, branching.work + spent);
        self.has_branched |= branching.workers[0].effort.node_count > 1;
        if branching.is_closed() {
            return Err(Closed);
        }
        branching.workers[0].go_to_root();
        let Worker { relaxation, symmetry, .. } = &branching.workers[0];
        // Presolve treats like columns unlike, so a new start would lose the symmetry.
        let is_symmetric = symmetry.is_some();
        let is_early = branching.work < 10 * branching.root_work && !is_symmetric;
        let has_shrunk =
            relaxation.fixed_share() >= if is_early { 2.0 * RESTART_SHARE } else { 0.7 };
        let is_long =
            !self.was_thorough && branching.work > (4 * branching.root_work).max(WORK_BEFORE_CARE);
        // Branching never tells continuous columns apart, so their symmetry can hold a bound for ever.
        let is_stuck = || {
            branching.bound() <= branching.root_bound + 1e-6 * (1.0 + branching.root_bound.abs())
        };
        let symmetry = symmetry
            .clone()
            .filter(|it| is_long && it.moves_continuous(&self.problem.model) && is_stuck());
        // The tree so far is lost, so it must be a small part of what is to come.
        let is_costly = symmetry.is_some()
            || (is_long
                && (!is_symmetric || relaxation.fixed_share() == 0.0)
                && branching.progress() < LAST_PROGRESS_FOR_CARE);
        let care = match self.style {
            Style::Bare if branching.work >= BARE_WORK => Some(Care::Quick),
            Style::General if is_costly => Some(Care::Thorough),
            Style::General if has_shrunk => Some(Care::Again),
            _ => None,
        };
        if let Some(care) = care.filter(|_| !relaxation.should_stop()) {
            (self.style, self.care) = (Style::General, care);
            let relaxation = relaxation.clone();
            self.finish();
            return self.restart(&relaxation, symmetry.as_deref());
        }
        Ok(())
    }
}

impl std::fmt::Debug for Tree<'_> {
    fn fmt(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        out.debug_struct("Tree")
            .field("style", &self.style)
            .field("work", &self.work)
            .finish_non_exhaustive()
    }
}

/// The problem's model under the root's bounds. A continuous column without a bound gets the one
/// that the cutoff implies, by which presolve can shrink a big-M.
fn restarted_model(relaxation: &Relaxation<'_>) -> Model {
    let mut model = relaxation.bounded(relaxation.problem().model.clone());
    for (index, column) in model.columns_mut().iter_mut().enumerate() {
        let ((lower, upper), bounds) =
            (relaxation.domain().bounds(ColumnId(index)), &mut column.bounds);
        let modest = |value: f64| (value.abs() < 1e9).then(|| Rational::from(value as i64));
        bounds.lower = bounds.lower.take().or_else(|| modest(lower.floor()));
        bounds.upper = bounds.upper.take().or_else(|| modest(upper.ceil()));
    }
    model
}

fn heuristics(style: Style) -> Heuristics {
    Heuristics::new((style == Style::General).then_some(search_part))
}

/// The short tree with which a heuristic searches a part of a problem.
fn search_part<'a>(part: Arc<Problem<'a>>) -> Box<dyn Search + 'a> {
    Box::new(Tree::new(part, Style::Neighbourhood))
}

impl Search for Tree<'_> {
    fn run(&mut self, work: u64) -> Turn {
        let end = self.work.saturating_add(work);
        while self.work < end && !self.problem.shared.should_stop() {
            let result =
                if self.branching.is_some() { self.branch(end - self.work) } else { self.start() };
            if result.is_err() {
                return Turn::Proved(self.argument());
            }
        }
        Turn::Paused
    }

    fn work(&self) -> u64 {
        self.work
    }

    fn finish(&mut self) {
        let Some(branching) = self.branching.take() else { return };
        let (bound, top) = (Rational::try_from(branching.bound()).ok(), branching.top);
        if let Some(proof) = &self.problem.proof {
            let mut steps = Steps::default();
            match &bound {
                Some(bound) => {
                    self.problem.state_link(&mut steps);
                    steps.gather(top, proof.objective, bound);
                }
                None => steps.drop(top),
            }
            proof.append(&mut steps);
        }
        bound.iter().for_each(|bound| self.problem.certify_bound(bound));
        branching.queue.clear(&self.problem);
    }

    fn argument(&self) -> Argument {
        proved_by::tree(self.has_branched)
    }

    fn save(&self) -> Option<Snapshot> {
        let open = self.lasting_branching().map(Branching::parcel).unwrap_or_default();
        Some(Snapshot { descent: self.problem.descent(), root: encode(&self.save_root()), open })
    }
}
