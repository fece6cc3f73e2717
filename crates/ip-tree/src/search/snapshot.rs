//! A tree between two turns as plain data, and the way back.
//!
//! The cuts, the root's bounds, the symmetry and the pseudocosts are kept. Learned conflicts are not,
//! since a tree soon learns again those that still matter.

use std::sync::Arc;
use std::sync::atomic::Ordering;

use ip_cert::{Case, Quantity};
use ip_model::Model;
use ip_search::cluster::Stock;
use ip_search::saved::{SavedRow, decode, encode};
use ip_search::{Divisible, PackedBasis, Problem};
use serde::{Deserialize, Serialize};

use super::parcel::{Idle, SavedChange, pack};
use super::queue::Queue;
use super::worker::{Effort, Worker};
use super::{Branching, Care, Tree, heuristics};
use crate::Style;
use crate::branch::Pseudocosts;
use crate::cuts::Pool;
use crate::lp::{Closed, Relaxation, Solved};
use crate::symmetry::Symmetry;

#[derive(Serialize, Deserialize)]
struct SavedTree {
    style: Style,
    /// The pseudocosts, encoded.
    costs: Vec<u8>,
    has_branched: bool,
    was_thorough: bool,
    is_ordered: bool,
    work: u64,
    branching: Option<SavedBranching>,
}

#[derive(Serialize, Deserialize)]
struct SavedBranching {
    cuts: Vec<SavedRow>,
    cut_names: Vec<Quantity>,
    bounds: Vec<SavedChange>,
    basis: PackedBasis,
    symmetry: Option<Symmetry>,
    effort: Effort,
    heuristics: (u64, u64),
    top: Case,
    root_bound: f64,
    root_work: u64,
    work: u64,
}

impl<'a> Branching<'a> {
    fn save(&self) -> SavedBranching {
        let Worker { relaxation, symmetry, effort, heuristics, .. } = &self.workers[0];
        let formulation = relaxation.formulation();
        let cuts = formulation.own_rows().len()..formulation.rows.len();
        let bounds = relaxation.domain().changes_since(0).take(relaxation.root_mark());
        SavedBranching {
            cuts: cuts.clone().map(|row| SavedRow::new(formulation.exact_row(row))).collect(),
            cut_names: formulation
                .proof
                .iter()
                .flat_map(|it| &it.rows[cuts.clone()])
                .copied()
                .collect(),
            bounds: bounds.map(SavedChange::from).collect(),
            basis: PackedBasis::clone(&self.root_basis),
            symmetry: symmetry.as_deref().cloned(),
            effort: effort.clone(),
            heuristics: heuristics.history(),
            top: self.top,
            root_bound: self.root_bound,
            root_work: self.root_work,
            work: self.work,
        }
    }

    fn restore(problem: &Arc<Problem<'a>>, style: Style, saved: SavedBranching) -> Option<Self> {
        let SavedBranching {
            cuts, cut_names, bounds, basis, top, root_bound, root_work, work, ..
        } = saved;
        let mut holder = Model::default();
        problem.model.columns().iter().for_each(|column| _ = holder.add_column(column.clone()));
        cuts.into_iter().try_for_each(|cut| cut.add_to(&mut holder))?;
        let mut relaxation = Relaxation::new(problem.clone());
        if problem.shared.should_stop() {
            return None;
        }
        if style.is_lattice() {
            relaxation.stop_learning();
        }
        relaxation.add_cuts(holder.rows().iter().cloned().map(Arc::new).collect(), cut_names);
        relaxation.set_basis(&basis.unpack());
        let queue = Queue::default();
        queue.is_root_closed.store(reprice(&mut relaxation, bounds).is_err(), Ordering::Relaxed);
        relaxation.settle_root();
        let heuristics = heuristics(style).continuing(saved.heuristics);
        let stock = (style == Style::General).then(|| Pool::default().into_stock(&relaxation));
        let mut worker =
            Worker::new(relaxation, heuristics, style, saved.symmetry.map(Arc::new), stock);
        worker.effort = saved.effort;
        let (workers, root_basis) = (vec![worker], Arc::new(basis));
        Some(Self { workers, queue, top, root_basis, posting: None, root_bound, root_work, work })
    }
}

/// Gives the root its `bounds` and solves it, for the prices by which better solutions fix columns.
fn reprice(relaxation: &mut Relaxation<'_>, bounds: Vec<SavedChange>) -> Result<(), Closed> {
    relaxation.refresh_cutoff();
    relaxation.impose(bounds.into_iter().map(Into::into))?;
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

    pub(super) fn save_root(&self) -> Vec<u8> {
        encode(&SavedTree {
            style: self.style,
            costs: encode(&self.costs),
            has_branched: self.has_branched,
            was_thorough: self.was_thorough && self.lasting_branching().is_some(),
            is_ordered: self.is_ordered,
            work: self.work,
            branching: self.lasting_branching().map(Branching::save),
        })
    }

    /// The tree on `problem` whose `root` was saved, with no open nodes yet.
    pub fn restore(problem: Arc<Problem<'a>>, root: &[u8]) -> Option<Self> {
        let SavedTree { style, costs, has_branched, was_thorough, is_ordered, work, branching } =
            decode(root)?;
        let costs: Pseudocosts = decode(&costs)?;
        let (branching, care) = match branching {
            Some(saved) => (Some(Branching::restore(&problem, style, saved)?), Care::Again),
            None => (None, Care::Quick),
        };
        let fresh = Self::new(problem, style);
        Some(Self { costs, branching, has_branched, care, was_thorough, is_ordered, work, ..fresh })
    }
}

impl Divisible for Tree<'_> {
    fn restock(&mut self, parcel: &[u8]) -> Option<()> {
        let Some(branching) = &self.branching else { return Some(()) };
        Idle(&branching.queue, &self.problem).restock(parcel)
    }

    fn work_off(&mut self, work: u64) -> Vec<u8> {
        let Some(Branching { workers, queue, .. }) = &mut self.branching else { return pack([]) };
        let before = workers[0].relaxation.work();
        queue.allow(work);
        workers[0].run(0, queue, &self.costs);
        self.work += workers[0].relaxation.work() - before;
        let open = queue.withdraw(usize::MAX, &self.problem);
        pack(open.iter().filter(|_| !queue.is_root_closed.load(Ordering::Relaxed)))
    }
}
