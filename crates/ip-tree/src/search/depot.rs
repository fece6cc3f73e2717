//! The open nodes that are in bundles: those of a checkpoint, and those between two tasks of a cluster.
//!
//! A tree's parcel is a list of bundles. They are opened only where they are searched, so the
//! calling process of a cluster does next to nothing for each node.

use std::sync::Arc;

use ip_search::cluster::Stock;
use ip_search::saved::{decode, encode};
use ip_search::{Halt, Limit, Problem};

use super::bundle::Bundle;
use super::queue::Queue;

pub(super) struct Depot<'a> {
    problem: Arc<Problem<'a>>,
    /// The last is dealt first: that of the least bound, and among equals the latest.
    bundles: Vec<Bundle>,
}

impl<'a> Depot<'a> {
    pub(super) fn new(problem: Arc<Problem<'a>>) -> Self {
        Self { problem, bundles: Vec::new() }
    }

    pub(super) fn bundles(&self) -> &[Bundle] {
        &self.bundles
    }

    /// Takes all the nodes of `queue`, which no thread is at work on, in bundles that suit tasks.
    pub(super) fn drain(&mut self, queue: &Queue) {
        // A checkpoint has a whole queue in one.
        if self.bundles.iter().any(|bundle| bundle.count > Bundle::LARGEST) {
            self.fill(queue);
        }
        self.store(Bundle::divide(&queue.withdraw(&self.problem)));
    }

    /// Gives all its nodes to `queue`. A bundle that cannot be opened stays, and ends the solve.
    pub(super) fn fill(&mut self, queue: &Queue) {
        while let Some(bundle) = self.bundles.last() {
            let Some(nodes) = bundle.open(&queue.ledger) else {
                return self
                    .problem
                    .shared
                    .halt(Halt::Fault("open nodes could not be read".into()));
            };
            self.pop();
            queue.give(nodes, &self.problem);
        }
    }

    fn store(&mut self, bundles: Vec<Bundle>) {
        let shared = self.problem.shared;
        shared.resize_memory(0, bundles.iter().map(Bundle::bytes).sum());
        self.bundles.extend(bundles);
        // Left in the order of arrival they are searched depth first, and stop growing in number.
        if !Queue::is_depth_first(&self.problem) {
            self.bundles.sort_by(|a, b| b.bound.total_cmp(&a.bound));
        }
        if shared.spare_memory() == 0 && self.bundles.len() > 1 {
            shared.halt(Halt::Limit(Limit::Memory));
        }
    }

    fn pop(&mut self) -> Option<Bundle> {
        self.bundles.pop().inspect(|bundle| self.problem.shared.resize_memory(bundle.bytes(), 0))
    }
}

impl Drop for Depot<'_> {
    fn drop(&mut self) {
        while self.pop().is_some() {}
    }
}

impl Stock for Depot<'_> {
    fn count(&self) -> usize {
        self.bundles.len()
    }

    fn deal(&mut self, parts: usize, batch: usize) -> Vec<u8> {
        let (most, mut dealt, mut nodes) = (self.count().div_ceil(parts), Vec::new(), 0);
        while nodes < batch
            && dealt.len() < most
            && let Some(bundle) = self.pop()
        {
            nodes += bundle.count;
            dealt.push(bundle);
        }
        encode(&dealt)
    }

    fn restock(&mut self, parcel: &[u8]) -> Option<()> {
        decode(parcel).map(|bundles| self.store(bundles))
    }
}
