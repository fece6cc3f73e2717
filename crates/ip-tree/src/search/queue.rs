//! The open nodes, shared by a tree's threads.
//!
//! Invariant: every open node is in the heap, or lies under the node that some thread last took.

use std::collections::BinaryHeap;
use std::sync::atomic::{AtomicBool, AtomicU64, AtomicUsize, Ordering};
use std::sync::{Condvar, Mutex, PoisonError};
use std::time::Duration;

use ip_model::Rational;
use ip_search::{Halt, Limit, Problem, lock};

use super::bundle::Bundle;
use super::node::Node;
use crate::cuts::Ledger;

/// About one node in this many is taken for its bound, whatever its estimate.
const TAKES_A_PROMOTION: usize = 6;

#[derive(Default)]
struct Open {
    heap: BinaryHeap<Node>,
    /// For each thread, the bound of the node that it is plunging from.
    taken: Vec<Option<f64>>,
    /// The memory of the nodes and their cuts, and of the cuts alone.
    bytes: usize,
    cut_bytes: usize,
    takes_until_announcement: usize,
}

impl Open {
    fn bound(&self) -> f64 {
        self.heap
            .iter()
            .map(|node| node.bound)
            .chain(self.taken.iter().flatten().copied())
            .fold(f64::INFINITY, f64::min)
    }

    /// Puts the `count` nodes of least bound first. Their estimates might keep them waiting to the
    /// end, and the bound with them.
    fn promote_weakest(&mut self, count: usize) {
        let mut nodes = std::mem::take(&mut self.heap).into_vec();
        if count < nodes.len() {
            let (weakest, ..) =
                nodes.select_nth_unstable_by(count, |a, b| a.bound.total_cmp(&b.bound));
            weakest.iter_mut().for_each(|node| node.priority = node.priority.min(node.bound));
        }
        self.heap = nodes.into();
    }
}

#[derive(Default)]
pub(super) struct Queue {
    open: Mutex<Open>,
    wake: Condvar,
    waiting: AtomicUsize,
    /// The work left in this turn.
    allowance: AtomicU64,
    /// The bits of the best open node's objective.
    frontier: AtomicU64,
    pub(super) is_root_closed: AtomicBool,
    pub(super) ledger: Ledger,
}

impl Queue {
    pub(super) fn allow(&self, work: u64) {
        self.allowance.store(work, Ordering::Relaxed);
    }

    /// Takes `work` off the turn's allowance; tells whether any is left.
    pub(super) fn spend(&self, work: u64) -> bool {
        let spend = |left: u64| Some(left.saturating_sub(work));
        self.allowance
            .fetch_update(Ordering::Relaxed, Ordering::Relaxed, spend)
            .is_ok_and(|left| left > work)
    }

    /// Whether some thread has nothing to do.
    pub(super) fn is_starved(&self) -> bool {
        self.waiting.load(Ordering::Relaxed) > 0
    }

    /// Whether open nodes have taken most of the memory, or the order of nodes does not matter.
    pub(super) fn is_depth_first(problem: &Problem<'_>) -> bool {
        let shared = problem.shared;
        shared.goal.is_all() || shared.spare_memory() < shared.options.memory_limit / 4
    }

    /// Roughly the best objective among the open nodes.
    pub(super) fn frontier(&self) -> f64 {
        f64::from_bits(self.frontier.load(Ordering::Relaxed))
    }

    /// The least bound of an open node; infinite if there is none.
    pub(super) fn bound(&self) -> f64 {
        lock(&self.open).bound()
    }

    /// The sum of the nodes' weights.
    pub(super) fn weight(&self) -> f64 {
        lock(&self.open).heap.iter().map(Node::weight).sum()
    }

    pub(super) fn give(&self, nodes: impl IntoIterator<Item = Node>, problem: &Problem<'_>) {
        let mut open = lock(&self.open);
        let before = open.bytes;
        let is_depth_first = Self::is_depth_first(problem);
        for mut node in nodes {
            if is_depth_first {
                // Among equal priorities the deepest goes first, so the heap stops growing.
                node.priority = f64::NEG_INFINITY;
            }
            open.bytes += node.bytes();
            open.heap.push(node);
        }
        problem.shared.resize_memory(before, open.bytes);
        if problem.shared.spare_memory() == 0 && open.heap.len() > 1 {
            problem.shared.halt(Halt::Limit(Limit::Memory));
        }
        if self.is_starved() {
            self.wake.notify_all();
        }
    }

    /// The next node for `thread`, which has given back all of its own. `None` ends its turn.
    pub(super) fn take(&self, thread: usize, problem: &Problem<'_>) -> Option<Node> {
        let mut open = lock(&self.open);
        let threads = open.taken.len().max(thread + 1);
        open.taken.resize(threads, None);
        open.taken[thread] = None;
        while self.spend(0)
            && !self.is_root_closed.load(Ordering::Relaxed)
            && !problem.shared.should_stop()
        {
            if let Some(node) = open.heap.pop() {
                open.taken[thread] = Some(node.bound);
                let (before, cut_bytes) = (open.bytes, self.ledger.bytes());
                open.bytes = before - node.bytes() - open.cut_bytes + cut_bytes;
                open.cut_bytes = cut_bytes;
                problem.shared.resize_memory(before, open.bytes);
                self.frontier.store(
                    open.heap.peek().unwrap_or(&node).objective.to_bits(),
                    Ordering::Relaxed,
                );
                open.takes_until_announcement =
                    open.takes_until_announcement.checked_sub(1).unwrap_or_else(|| {
                        Rational::try_from(open.bound())
                            .iter()
                            .for_each(|bound| problem.announce_bound(bound));
                        let takes = (open.heap.len() / 32).max(TAKES_A_PROMOTION);
                        if !Self::is_depth_first(problem) {
                            open.promote_weakest(takes / TAKES_A_PROMOTION);
                        }
                        takes
                    });
                return Some(node);
            }
            if open.taken.iter().all(Option::is_none) {
                break;
            }
            self.waiting.fetch_add(1, Ordering::Relaxed);
            open = self
                .wake
                .wait_timeout(open, Duration::from_millis(20))
                .unwrap_or_else(PoisonError::into_inner)
                .0;
            self.waiting.fetch_sub(1, Ordering::Relaxed);
        }
        if self.is_starved() {
            self.wake.notify_all();
        }
        None
    }

    pub(super) fn len(&self) -> usize {
        lock(&self.open).heap.len()
    }

    /// Takes out all of the nodes. No thread may be at work.
    pub(super) fn withdraw(&self, problem: &Problem<'_>) -> Vec<Node> {
        let open = std::mem::take(&mut *lock(&self.open));
        problem.shared.resize_memory(open.bytes, 0);
        open.heap.into_vec()
    }

    /// A copy of all the nodes. No thread may be at work.
    pub(super) fn bundle(&self) -> Option<Bundle> {
        let open = lock(&self.open);
        (!open.heap.is_empty()).then(|| Bundle::new(&open.heap.iter().collect::<Vec<_>>()))
    }

    /// Forgets every node.
    pub(super) fn clear(&self, problem: &Problem<'_>) {
        let nodes = self.withdraw(problem);
        // Freeing millions of nodes would hold up an answer that is due now.
        if nodes.len() > 50_000 {
            let _ = std::thread::Builder::new().spawn(move || drop(nodes));
        }
    }
}
