//! A tree between two turns as plain data, and the way back.
//!
//! It keeps its cuts, conflicts and statistics, so that it goes on much as it would have. Of several
//! threads, the first one's stand for all.

use std::sync::Arc;
use std::sync::atomic::Ordering;

use ip_cert::Case;
use ip_presolve::Change;
use ip_search::cluster::{Posting, SearchKind, Stock, Team};
use ip_search::saved::{Hint, decode, encode};
use ip_search::{Divisible, PackedBasis, Problem};
use serde::{Deserialize, Serialize};

use super::depot::Depot;
use super::queue::Queue;
use super::worker::Worker;
use super::{Branching, Care, Tree, heuristics};
use crate::Style;
use crate::cuts::{SavedCut, SavedStock};
use crate::lp::{Closed, Lessons, Relaxation, Solved};
use crate::symmetry::Symmetry;

#[derive(Serialize, Deserialize)]
pub(super) struct SavedTree {
    style: Style,
    costs: Hint,
    has_branched: bool,
    was_thorough: bool,
    is_ordered: bool,
    work: u64,
    branching: Option<SavedBranching>,
}

#[derive(Serialize, Deserialize)]
struct SavedBranching {
    cuts: Vec<SavedCut>,
    bounds: Vec<Change>,
    basis: PackedBasis,
    symmetry: Option<Symmetry>,
    effort: Hint,
    heuristics: Hint,
    lessons: Lessons,
    stock: Option<SavedStock>,
    top: Case,
    root_bound: f64,
    root_work: u64,
    work: u64,
}

impl<'a> Branching<'a> {
    fn save(&self) -> SavedBranching {
        let Worker { relaxation, symmetry, effort, heuristics, stock, .. } = &self.workers[0];
        let formulation = relaxation.formulation();
        let cuts = formulation.own_rows().len()..formulation.rows.len();
        let name = |row: usize| formulation.proof.as_ref().map(|proof| proof.rows[row]);
        let bounds = relaxation.domain().changes_since(0).take(relaxation.root_mark());
        SavedBranching {
            cuts: cuts.map(|row| SavedCut::of_row(formulation.exact_row(row), name(row))).collect(),
            bounds: bounds.collect(),
            basis: PackedBasis::clone(&self.root_basis),
            symmetry: symmetry.as_deref().cloned(),
            effort: Hint::new(effort),
            heuristics: Hint::new(&heuristics.save()),
            lessons: relaxation.lessons(),
            stock: stock.as_ref().map(|stock| stock.save()),
            top: self.top,
            root_bound: self.root_bound,
            root_work: self.root_work,
            work: self.work,
        }
    }

    /// A copy of all the open nodes.
    pub(super) fn parcel(&self) -> Vec<u8> {
        let queued = self.queue.bundle();
        encode(&self.depot.bundles().iter().chain(&queued).collect::<Vec<_>>())
    }

    fn restore(problem: &Arc<Problem<'a>>, style: Style, saved: SavedBranching) -> Option<Self> {
        let SavedBranching { cuts, bounds, basis, top, root_bound, root_work, work, .. } = saved;
        let mut relaxation = Relaxation::new(problem.clone());
        if problem.shared.should_stop() {
            return None;
        }
        if style.is_lattice() {
            relaxation.stop_learning();
        }
        let (rows, names): (_, Vec<_>) = cuts.into_iter().map(SavedCut::into_row).unzip();
        relaxation.add_cuts(rows, names.into_iter().flatten().collect());
        relaxation.set_basis(&basis.unpack());
        let queue = Queue::default();
        queue.is_root_closed.store(reprice(&mut relaxation, bounds).is_err(), Ordering::Relaxed);
        relaxation.settle_root();
        relaxation.recall(saved.lessons);
        let heuristics = heuristics(style).continuing(saved.heuristics.read().unwrap_or_default());
        let stock = saved.stock.map(|stock| stock.restore(&relaxation, queue.ledger.clone()));
        let mut worker =
            Worker::new(relaxation, heuristics, style, saved.symmetry.map(Arc::new), stock);
        worker.effort = saved.effort.read().unwrap_or_default();
        let (workers, root_basis) = (vec![worker], Arc::new(basis));
        let depot = Depot::new(problem.clone());
        Some(Self {
            workers,
            queue,
            depot,
            top,
            root_basis,
            posting: None,
            root_bound,
            root_work,
            work,
        })
    }
}

/// Gives the root its `bounds` and solves it, for the prices by which better solutions fix columns.
fn reprice(relaxation: &mut Relaxation<'_>, bounds: Vec<Change>) -> Result<(), Closed> {
    relaxation.refresh_cutoff();
    relaxation.impose(bounds)?;
    relaxation.settle_root();
    if relaxation.solve(u64::MAX)? == Solved::Optimal {
        relaxation.use_bound()?;
    }
    Ok(())
}

impl<'a> Tree<'a> {
    /// The tree past its root, unless a limit cut that root short.
    pub(super) fn lasting_branching(&self) -> Option<&Branching<'a>> {
        self.branching
            .as_ref()
            .filter(|it| it.work > 0 || self.problem.shared.halt_reason().is_none())
    }

    /// Gives its root to the workers of `team`.
    pub(super) fn post(&self, team: &Team<'_>) -> Posting {
        let mut root = self.save_root();
        root.branching.iter_mut().for_each(|branching| branching.lessons.conflicts.disown_lemmas());
        Posting::new(team, &self.problem, SearchKind::Tree, encode(&root))
    }

    pub(super) fn save_root(&self) -> SavedTree {
        SavedTree {
            style: self.style,
            costs: Hint::new(&self.costs),
            has_branched: self.has_branched,
            was_thorough: self.was_thorough && self.lasting_branching().is_some(),
            is_ordered: self.is_ordered,
            work: self.work,
            branching: self.lasting_branching().map(Branching::save),
        }
    }

    /// The tree on `problem` whose `root` was saved, with no open nodes yet.
    pub fn restore(problem: Arc<Problem<'a>>, root: &[u8]) -> Option<Self> {
        let SavedTree { style, costs, has_branched, was_thorough, is_ordered, work, branching } =
            decode(root)?;
        let (branching, care) = match branching {
            Some(saved) => (Some(Branching::restore(&problem, style, saved)?), Care::Again),
            None => (None, Care::Quick),
        };
        let fresh = Self::new(problem, style);
        let costs = costs.read().unwrap_or(fresh.costs);
        Some(Self { costs, branching, has_branched, care, was_thorough, is_ordered, work, ..fresh })
    }
}

impl Divisible for Tree<'_> {
    fn restock(&mut self, parcel: &[u8]) -> Option<()> {
        match &mut self.branching {
            Some(branching) => branching.depot.restock(parcel),
            None => parcel.is_empty().then_some(()),
        }
    }

    fn work_off(&mut self, work: u64) -> Vec<u8> {
        let Some(branching) = &mut self.branching else { return Vec::new() };
        self.work += branching.run(work, &self.costs, false);
        let Branching { queue, depot, .. } = branching;
        depot.drain(queue);
        let mut open = depot.empty();
        open.retain(|_| !queue.is_root_closed.load(Ordering::Relaxed));
        encode(&open)
    }
}
