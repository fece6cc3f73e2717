//! One thread of the tree: it takes the best open node and plunges from it.
//!
//! Invariant: the domain holds the root's bounds, and then those of each link of `path` in turn.

use std::sync::Arc;
use std::sync::atomic::Ordering;

use ip_cert::Case;
use ip_model::{Bounds, ColumnId};
use ip_presolve::Change;
use ip_search::PackedBasis;
use serde::{Deserialize, Serialize};

use super::evaluate::Verdict;
use super::node::{Branch, Link, Node};
use super::queue::Queue;
use super::separation::Rises;
use crate::Style;
use crate::branch::{Candidate, Pseudocosts};
use crate::cuts::{NodeCuts, Stock};
use crate::heuristics::Heuristics;
use crate::lp::{Closed, Prices, Relaxation, sides};
use crate::symmetry::Symmetry;

/// A plunge goes on while its node is within this share of the way from the best node to the cutoff.
const PLUNGE_REACH: f64 = 0.35;
/// Closed nodes after which a plunge ends regardless.
const PLUNGE_BACKTRACKS: usize = 12;

/// Where a thread's work has gone.
#[derive(Clone, Default, Serialize, Deserialize)]
pub(super) struct Effort {
    pub(super) node_count: u64,
    /// Pivots of the nodes' first solves.
    pub(super) iterations: u64,
    pub(super) nodes: u64,
    pub(super) strong_branching: u64,
    pub(super) heuristics: u64,
    /// Choosing among the stocked cuts, and looking for new ones.
    pub(super) cutting: u64,
    pub(super) separation: u64,
    pub(super) cut_rises: Rises,
    pub(super) branch_rises: Rises,
    pub(super) group_bounds: u64,
    /// Nodes that the group bound closed.
    pub(super) group_closures: u64,
}

impl Effort {
    /// The work that is not the nodes' own.
    fn aside(&self) -> u64 {
        self.strong_branching + self.heuristics + self.cutting + self.separation
    }
}

pub(super) struct Worker<'a> {
    pub(super) relaxation: Relaxation<'a>,
    pub(super) heuristics: Heuristics,
    pub(super) style: Style,
    pub(super) effort: Effort,
    pub(super) symmetry: Option<Arc<Symmetry>>,
    /// The cuts below the root, where the style has any.
    pub(super) stock: Option<Stock>,
    root_prices: Option<Arc<Prices>>,
    /// The threshold that the root's bounds were last fixed for.
    root_threshold: f64,
    /// Each link, with the domain's mark after it.
    path: Vec<(Arc<Link>, usize)>,
    /// The basis that the simplex is at, if a node has it too.
    loaded: Option<Arc<PackedBasis>>,
}

impl<'a> Worker<'a> {
    /// `relaxation` is at the root.
    pub(super) fn new(
        relaxation: Relaxation<'a>,
        heuristics: Heuristics,
        style: Style,
        symmetry: Option<Arc<Symmetry>>,
        stock: Option<Stock>,
    ) -> Self {
        Self {
            root_prices: relaxation.prices(),
            root_threshold: relaxation.threshold(),
            path: Vec::new(),
            loaded: None,
            effort: Effort::default(),
            relaxation,
            heuristics,
            style,
            symmetry,
            stock,
        }
    }

    /// A worker for another thread. This one must be at the root.
    pub(super) fn fork(&self, thread: usize) -> Self {
        let (relaxation, heuristics) =
            (self.relaxation.clone(), self.heuristics.fork(thread as u64));
        let stock = self.stock.as_ref().map(|stock| stock.fork(&relaxation));
        let fresh = Self::new(relaxation, heuristics, self.style, self.symmetry.clone(), stock);
        Self { root_prices: self.root_prices.clone(), root_threshold: self.root_threshold, ..fresh }
    }

    pub(super) fn run(&mut self, thread: usize, queue: &Queue, costs: &Pseudocosts) {
        let problem = self.relaxation.problem().clone();
        let mut plunge = Vec::new();
        while let Some(first) = queue.take(thread, &problem) {
            let (mut next, mut backtracks) = (Some(first), 0);
            while let Some(node) = next.take() {
                let (work, open) = (self.relaxation.work(), plunge.len());
                let aside = self.effort.aside();
                self.process(node, &mut plunge, queue, costs);
                let spent = self.relaxation.work() - work;
                self.effort.nodes += spent.saturating_sub(self.effort.aside() - aside);
                backtracks += usize::from(plunge.len() == open);
                let may_go_on = queue.spend(spent)
                    && (backtracks <= PLUNGE_BACKTRACKS || Queue::is_depth_first(&problem))
                    && !problem.shared.should_stop();
                next = plunge.pop_if(|node| may_go_on && self.is_worth_plunging(node, queue));
                if next.is_none() || queue.is_starved() {
                    queue.give(plunge.drain(..), &problem);
                }
            }
        }
        // Between turns the LP is the root's, to be copied, saved or started again from.
        self.hold(&NodeCuts::default());
    }

    fn hold(&mut self, cuts: &NodeCuts) {
        if let Some(stock) = self.stock.as_mut().filter(|stock| !stock.holds(cuts)) {
            stock.hold(&mut self.relaxation, cuts);
            self.loaded = None;
        }
    }

    fn is_worth_plunging(&self, node: &Node, queue: &Queue) -> bool {
        let (frontier, threshold) = (queue.frontier(), self.relaxation.threshold());
        match self.style {
            _ if queue.is_root_closed.load(Ordering::Relaxed) => false,
            Style::Listing => true,
            _ if node.bound > threshold || node.objective <= frontier => true,
            Style::Lattice(_) if threshold.is_infinite() => {
                self.effort.node_count < 200 || node.objective <= frontier + 1e-9 * frontier.abs()
            }
            // Without bounds on the columns a plunge might never end.
            _ if threshold.is_infinite() => {
                node.depth() < 100 + 4 * self.relaxation.formulation().integers.len()
            }
            _ => node.objective <= frontier + PLUNGE_REACH * (threshold - frontier),
        }
    }

    /// Closes `node`, or adds what is left of it to `open`, the most promising last.
    fn process(
        &mut self,
        mut node: Node,
        open: &mut Vec<Node>,
        queue: &Queue,
        costs: &Pseudocosts,
    ) {
        if self.refresh_root().is_err() {
            queue.is_root_closed.store(true, Ordering::Relaxed);
            return open.push(node);
        }
        self.relaxation.log(|_, steps| steps.case(node.case));
        let is_reachable = self.go_to(node.parent.as_ref()).is_ok();
        // Symmetry may rightly exclude the witness, so it is left out of this test.
        let orbital = if is_reachable { self.orbital_fixings(&node) } else { Vec::new() };
        let had_witness = is_reachable
            && self.holds_witness(&node)
            && self.relaxation.is_witness_within(&orbital);
        let verdict = if is_reachable && node.bound <= self.relaxation.threshold() {
            self.hold(&node.cuts);
            if !self.loaded.take().is_some_and(|loaded| Arc::ptr_eq(&loaded, &node.basis)) {
                self.relaxation.set_basis(&node.basis.unpack());
            }
            let verdict = self.evaluate(&mut node, orbital, costs);
            self.effort.node_count += 1;
            self.relaxation.problem().count_nodes(1);
            verdict
        } else {
            self.relaxation.log(|_, steps| steps.refute());
            Err(Closed)
        };
        if had_witness && (verdict.is_err() || !self.relaxation.holds_witness()) {
            self.relaxation.problem().shared.witness_excluded("a node of the tree");
        }
        match verdict {
            Err(Closed) => {}
            Ok(Verdict::Interrupted) => {
                self.relaxation.log(|_, steps| steps.case(Case::ROOT));
                open.push(node);
            }
            Ok(Verdict::Branch { candidate, estimate }) => {
                open.extend(self.branch(node, candidate, estimate))
            }
            Ok(Verdict::BranchExactly { column, floor }) => {
                let [mut down, mut up] = self.split(node, column, &floor);
                down.exact_bounds.push((column, Bounds::from(..=floor.clone())));
                up.exact_bounds.push((column, Bounds::from(floor + 1u8..)));
                open.extend([up, down]);
            }
        }
        self.relaxation.flush();
    }

    /// The path must lead to `node`. Branches that floats cannot hold are not on it, and rule symmetry out.
    fn orbital_fixings(&mut self, node: &Node) -> Vec<Change> {
        let Some(symmetry) = self.symmetry.as_ref().filter(|_| node.exact_bounds.is_empty()) else {
            return Vec::new();
        };
        let earlier = self.path.iter().filter_map(|(link, _)| link.decision);
        symmetry.orbital_fixings(&mut self.relaxation, earlier.chain(node.decision()))
    }

    /// The children of `node`, the more promising last.
    fn branch(&mut self, node: Node, candidate: Candidate, estimate: f64) -> [Node; 2] {
        let Candidate { column, value, gains } = candidate;
        let mut children = self.split(node, column, value.floor());
        for ((child, change), gain) in children.iter_mut().zip(sides(column, value)).zip(gains) {
            let (distance, objective) = ((change.value - value).abs(), child.objective);
            child.branch = Some(Branch { change, distance, objective });
            if !self.style.is_lattice() {
                child.objective += 0.5 * gain;
                child.priority = child.objective + 0.1 * estimate;
            }
        }
        if !self.prefers_up(column, value, gains) {
            children.reverse();
        }
        children
    }

    fn prefers_up(&self, column: ColumnId, value: f64, [down, up]: [f64; 2]) -> bool {
        let (lower, upper) = self.relaxation.domain().bounds(column);
        // Raising a 0-1 column settles more of a model than lowering it, so it finds leaves sooner.
        match !self.style.is_lattice() && upper - lower == 1.0 {
            true => up <= 4.0 * down || value - lower > 0.3,
            false => value.round() > value,
        }
    }

    /// The two children of `node`, as yet without their branches.
    fn split(&mut self, node: Node, column: ColumnId, floor: impl ip_cert::Number) -> [Node; 2] {
        let changes = self.relaxation.domain().deductions_since(self.mark()).collect();
        let (depth, decision) = (node.depth(), node.decision());
        let link = Arc::new(Link { depth, decision, parent: node.parent, changes });
        self.path.push((link.clone(), self.relaxation.domain().mark()));
        let basis = Arc::new(PackedBasis::new(&self.relaxation.simplex().basis()));
        self.loaded = Some(basis.clone());
        let cuts = self.stock.as_ref().map_or(node.cuts, |stock| stock.held().clone());
        let child = Node {
            parent: Some(link),
            branch: None,
            basis,
            cuts,
            priority: node.objective,
            ..node
        };
        let mut children = [child.clone(), child];
        self.relaxation.log(|proof, steps| {
            children.iter_mut().for_each(|child| child.case = proof.new_case());
            steps.branch(proof.columns[column.0], floor, children[0].case, children[1].case);
        });
        children
    }

    fn mark(&self) -> usize {
        self.path.last().map_or(self.relaxation.root_mark(), |(_, mark)| *mark)
    }

    /// Moves the domain to `target`, keeping the part of the path that the two have in common.
    fn go_to(&mut self, mut target: Option<&Arc<Link>>) -> Result<(), Closed> {
        let mut missing = Vec::new();
        while let Some(link) = target.filter(|link| {
            !self.path.get(link.depth).is_some_and(|(own, _)| Arc::ptr_eq(own, link))
        }) {
            missing.push(link);
            target = link.parent.as_ref();
        }
        self.path.truncate(target.map_or(0, |link| link.depth + 1));
        self.relaxation.undo(self.mark());
        for link in missing.into_iter().rev() {
            self.relaxation.replay(&link.changes)?;
            self.path.push((link.clone(), self.relaxation.domain().mark()));
        }
        Ok(())
    }

    /// After a better solution or a short conflict, fixes more columns at the root.
    pub(super) fn refresh_root(&mut self) -> Result<(), Closed> {
        self.relaxation.refresh_cutoff();
        if self.relaxation.threshold() == self.root_threshold
            && !self.relaxation.has_learned_for_root()
        {
            return Ok(());
        }
        self.go_to_root();
        let (had_witness, relaxation) = (self.relaxation.holds_witness(), &mut self.relaxation);
        let result = relaxation
            .refresh_root()
            .and_then(|()| relaxation.fix_by_prices(self.root_prices.as_deref()));
        if had_witness && (result.is_err() || !relaxation.holds_witness()) {
            relaxation.problem().shared.witness_excluded("fixing at the root");
        }
        self.root_threshold = relaxation.threshold();
        relaxation.settle_root();
        relaxation.flush();
        result
    }

    pub(super) fn go_to_root(&mut self) {
        self.path.clear();
        self.relaxation.undo(self.relaxation.root_mark());
    }

    fn holds_witness(&self, node: &Node) -> bool {
        let Some(witness) = self.relaxation.problem().witness() else { return false };
        self.relaxation.holds_witness()
            && self.relaxation.is_witness_within(node.decision().as_slice())
            && node.exact_bounds.iter().all(|(column, bounds)| bounds.contains(&witness[column.0]))
    }
}
