//! The LP tree: branch and cut in floating point, with every prune proved.
//!
//! A node's bound is the Lagrangian (2.4) with the trivial group, evaluated safely at the LP's
//! multipliers. When the root has fixed many columns, the tree starts again on a smaller problem.

mod evaluate;
mod listing;
mod node;
mod parcel;
mod queue;
mod root;
mod separation;
mod snapshot;
mod worker;

use std::sync::Arc;
use std::sync::atomic::Ordering;

use ip_cert::{Case, Steps};
use ip_model::number::to_f64;
use ip_model::{ColumnId, Model, Rational};
use ip_presolve::presolve;
use ip_search::cluster::{Posting, SearchKind, Team, spread};
use ip_search::saved::Snapshot;
use ip_search::{Argument, Derived, PackedBasis, Problem, Scope, Search, Turn, proved_by};

use crate::Style;
use crate::branch::Pseudocosts;
use crate::cuts::Pool;
use crate::heuristics::Heuristics;
use crate::lp::{Closed, Relaxation};
use crate::symmetry::Symmetry;
use node::Node;
use parcel::Idle;
use queue::Queue;
use root::{Care, Root};
use worker::Worker;

/// The share of integer columns that the root must fix for a new start to pay.
const RESTART_SHARE: f64 = 0.15;
/// A search that ends within this much work never starts a thread.
const WORK_BEFORE_THREADS: u64 = 5_000_000;

/// The work after which a bare tree is given up, about a millisecond.
const BARE_WORK: u64 = 2_000_000;
/// A tree that seems further on than this is not given up for more cuts.
const LAST_PROGRESS_FOR_CARE: f64 = 0.15;
/// A tree that has taken this much work, and several times its root's, starts again with more cuts.
const WORK_BEFORE_CARE: u64 = 200_000_000;

/// A tree past its root.
struct Branching<'a> {
    workers: Vec<Worker<'a>>,
    queue: Queue,
    top: Case,
    root_basis: Arc<PackedBasis>,
    /// The root as a cluster has it.
    posting: Option<Posting>,
    root_bound: f64,
    root_work: u64,
    work: u64,
}

impl Branching<'_> {
    /// Searches for about `work` on all threads together, and returns the work done.
    fn run(&mut self, work: u64, costs: &Pseudocosts, may_use_threads: bool) -> u64 {
        let Self { workers, queue, .. } = self;
        let shared = workers[0].relaxation.problem().shared;
        let is_worth_threads = may_use_threads && self.work >= WORK_BEFORE_THREADS;
        let pool = is_worth_threads.then(|| shared.pool()).flatten();
        let threads = pool.map_or(1, |pool| pool.current_num_threads());
        while workers.len() < threads {
            workers.push(workers[0].fork(workers.len()));
        }
        let total = |workers: &[Worker<'_>]| {
            workers.iter().map(|worker| worker.relaxation.work()).sum::<u64>()
        };
        let before = total(workers);
        queue.allow(work);
        match pool {
            Some(pool) => pool.scope(|scope| {
                for (thread, worker) in workers.iter_mut().enumerate() {
                    let queue = &*queue;
                    scope.spawn(move |_| worker.run(thread, queue, costs));
                }
            }),
            None => workers[0].run(0, queue, costs),
        }
        total(workers) - before
    }
}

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
        let stock = (self.style == Style::General).then(|| pool.into_stock(&relaxation));
        let workers =
            vec![Worker::new(relaxation, heuristics, self.style, symmetry.map(Arc::new), stock)];
        self.branching = Some(Branching {
            workers,
            queue,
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

    /// Has a cluster search for about `work`, and returns the work done.
    fn branch_afar(&mut self, team: &Team<'a>, work: u64) -> u64 {
        let posted = self.branching.as_mut().and_then(|branching| branching.posting.take());
        let post = || Posting::new(team, &self.problem, SearchKind::Tree, self.save_root());
        let (posting, problem) = (posted.unwrap_or_else(post), &self.problem);
        let Some(branching) = &mut self.branching else { return 0 };
        let (posting, queue) = (branching.posting.insert(posting), &branching.queue);
        let spent = spread(team, problem, posting, &mut Idle(queue, problem), work);
        Rational::try_from(queue.bound()).iter().for_each(|bound| problem.announce_bound(bound));
        if branching.workers[0].refresh_root().is_err() {
            queue.is_root_closed.store(true, Ordering::Relaxed);
        }
        spent
    }

    /// Searches for up to `work`, in a stretch after which a new start is considered.
    fn branch(&mut self, work: u64) -> Result<(), Closed> {
        let Some(branching) = &mut self.branching else { return Ok(()) };
        let (shared, is_whole) = (self.problem.shared, self.style != Style::Neighbourhood);
        let is_bare = self.style == Style::Bare;
        let work = work.min(if is_bare {
            BARE_WORK
        } else {
            (branching.work / 2).max(WORK_BEFORE_THREADS)
        });
        let spent = 1 + match shared.team_for(work).filter(|_| is_whole) {
            Some(team) => self.branch_afar(team, work),
            None => branching.run(work, &self.costs, is_whole),
        };
        let Some(branching) = &mut self.branching else { return Ok(()) };
        (self.work, branching.work) = (self.work + spent, branching.work + spent);
        let Branching { workers, queue, .. } = branching;
        self.has_branched |= workers[0].effort.node_count > 1;
        if queue.len() == 0 || queue.is_root_closed.load(Ordering::Relaxed) {
            return Err(Closed);
        }
        workers[0].go_to_root();
        // Presolve treats like columns unlike, so a new start would lose the symmetry.
        let is_symmetric = workers[0].symmetry.is_some();
        let is_early = branching.work < 10 * branching.root_work && !is_symmetric;
        let has_shrunk =
            workers[0].relaxation.fixed_share() >= if is_early { 2.0 * RESTART_SHARE } else { 0.7 };
        let is_long =
            !self.was_thorough && branching.work > (4 * branching.root_work).max(WORK_BEFORE_CARE);
        // Branching never tells continuous columns apart, so their symmetry can hold a bound for ever.
        let is_stuck =
            || queue.bound() <= branching.root_bound + 1e-6 * (1.0 + branching.root_bound.abs());
        let symmetry = workers[0].symmetry.clone();
        let symmetry =
            symmetry.filter(|it| is_long && it.moves_continuous(&self.problem.model) && is_stuck());
        // The tree so far is lost, so it must be a small part of what is to come.
        let is_costly = symmetry.is_some()
            || (is_long
                && (!is_symmetric || workers[0].relaxation.fixed_share() == 0.0)
                && queue.progress() < LAST_PROGRESS_FOR_CARE);
        let care = match self.style {
            Style::Bare if branching.work >= BARE_WORK => Some(Care::Quick),
            Style::General if is_costly => Some(Care::Thorough),
            Style::General if has_shrunk => Some(Care::Again),
            _ => None,
        };
        if let Some(care) = care.filter(|_| !shared.should_stop()) {
            (self.style, self.care) = (Style::General, care);
            let relaxation = workers[0].relaxation.clone();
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
        let Some(Branching { queue, top, .. }) = self.branching.take() else { return };
        let bound = Rational::try_from(queue.bound()).ok();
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
        queue.clear(&self.problem);
    }

    fn argument(&self) -> Argument {
        proved_by::tree(self.has_branched)
    }

    fn save(&self) -> Option<Snapshot> {
        let open = self.lasting_branching().map(|it| it.queue.pack()).unwrap_or_default();
        Some(Snapshot { descent: self.problem.descent(), root: self.save_root(), open })
    }
}
