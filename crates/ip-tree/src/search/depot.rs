//! The open nodes that are in bundles: those of a checkpoint, and those between two tasks of a cluster.
//!
//! A tree's parcel is a list of bundles. They are opened only where they are searched, so the
//! calling process of a cluster does next to nothing for each node.

use std::sync::Arc;

use ip_search::cluster::Stock;
use ip_search::saved::{decode, encode};
use ip_search::{Halt, Limit, Problem};

use super::bundle::Bundle;
use super::node::Node;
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
        while let Some(place) = self.bundles.iter().position(|it| it.count > Bundle::LARGEST)
            && let Some(nodes) = self.open(place, queue)
        {
            self.store(Bundle::divide(&nodes));
        }
        self.store(Bundle::divide(&queue.withdraw(&self.problem)));
    }

    /// Gives its nodes to `queue`: all of them, unless the solve is stopping.
    pub(super) fn fill(&mut self, queue: &Queue) {
        while let Some(last) = self.bundles.len().checked_sub(1)
            && !self.problem.shared.should_stop()
            && let Some(nodes) = self.open(last, queue)
        {
            queue.give(nodes, &self.problem);
        }
    }

    /// Gives up all its bundles.
    pub(super) fn empty(&mut self) -> Vec<Bundle> {
        self.problem.shared.resize_memory(self.bundles.iter().map(Bundle::bytes).sum(), 0);
        std::mem::take(&mut self.bundles)
    }

    /// Takes out the nodes of one bundle. If they cannot be read, it stays, and the solve ends.
    fn open(&mut self, place: usize, queue: &Queue) -> Option<Vec<Node>> {
        let nodes = self.bundles[place].open(&queue.ledger);
        match nodes {
            Some(_) => _ = self.remove(place),
            None => self.problem.shared.halt(Halt::Fault("open nodes could not be read".into())),
        }
        nodes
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

    fn remove(&mut self, place: usize) -> Bundle {
        self.problem.shared.resize_memory(self.bundles[place].bytes(), 0);
        self.bundles.remove(place)
    }
}

impl Drop for Depot<'_> {
    fn drop(&mut self) {
        self.empty();
    }
}

impl Stock for Depot<'_> {
    fn count(&self) -> usize {
        self.bundles.len()
    }

    fn deal(&mut self, parts: usize, batch: usize) -> Vec<u8> {
        let (most, mut dealt, mut nodes) = (self.count().div_ceil(parts), Vec::new(), 0);
        while nodes < batch && dealt.len() < most {
            let bundle = self.remove(self.bundles.len() - 1);
            nodes += bundle.count;
            dealt.push(bundle);
        }
        encode(&dealt)
    }

    fn restock(&mut self, parcel: &[u8]) -> Option<()> {
        decode(parcel).map(|bundles| self.store(bundles))
    }
}
