//! An open subproblem of the tree, as plain data.

use std::cmp::Ordering;
use std::sync::Arc;

use ip_cert::Case;
use ip_model::{Bounds, ColumnId};
use ip_presolve::{Change, Reason};
use ip_search::PackedBasis;
use serde::{Deserialize, Serialize};

use crate::cuts::NodeCuts;

/// The bounds that one node added to its parent's, shared by all the nodes below it.
pub(super) struct Link {
    pub(super) parent: Option<Arc<Link>>,
    /// The branch that made that node. The root may have come to imply it, so `changes` may lack it.
    pub(super) decision: Option<Change>,
    pub(super) changes: Box<[(Change, Reason)]>,
    /// The number of links above this one.
    pub(super) depth: usize,
}

impl Drop for Link {
    /// Unlinks in a loop, since a chain can be as long as the tree is deep.
    fn drop(&mut self) {
        let mut next = self.parent.take();
        while let Some(mut link) = next.and_then(Arc::into_inner) {
            next = link.parent.take();
        }
    }
}

/// The branch that made a node.
#[derive(Clone, Copy, Serialize, Deserialize)]
pub(super) struct Branch {
    pub(super) change: Change,
    /// How far it moves the column from the parent's LP point.
    pub(super) distance: f64,
    /// The parent's LP objective.
    pub(super) objective: f64,
}

#[derive(Clone)]
pub(super) struct Node {
    pub(super) parent: Option<Arc<Link>>,
    pub(super) branch: Option<Branch>,
    /// Branches at values that floats cannot hold. With any, the node is solved exactly.
    pub(super) exact_bounds: Vec<(ColumnId, Bounds)>,
    pub(super) basis: Arc<PackedBasis>,
    /// The cuts that the basis has beyond the root's.
    pub(super) cuts: NodeCuts,
    /// A safe lower bound, which the certificate has for this case.
    pub(super) bound: f64,
    /// A guess at its LP objective.
    pub(super) objective: f64,
    /// The smallest is taken first.
    pub(super) priority: f64,
    pub(super) case: Case,
}

impl Node {
    pub(super) fn depth(&self) -> usize {
        self.parent.as_ref().map_or(0, |link| link.depth + 1)
    }

    /// Its share of a balanced tree.
    pub(super) fn weight(&self) -> f64 {
        0.5f64.powi(self.depth() as i32)
    }

    pub(super) fn decision(&self) -> Option<Change> {
        self.branch.map(|branch| branch.change)
    }

    /// A generous count of the memory that keeping it open takes.
    pub(super) fn bytes(&self) -> usize {
        let changes = self.parent.as_ref().map_or(0, |link| size_of_val(&*link.changes));
        2 * size_of::<Self>()
            + 200
            + changes
            + 200 * self.exact_bounds.len()
            + self.basis.bytes()
            + size_of_val(&*self.cuts)
    }
}

impl Ord for Node {
    /// The greatest is the one to take: the lowest priority, and then the deepest.
    fn cmp(&self, other: &Self) -> Ordering {
        other.priority.total_cmp(&self.priority).then_with(|| self.depth().cmp(&other.depth()))
    }
}

impl PartialOrd for Node {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl PartialEq for Node {
    fn eq(&self, other: &Self) -> bool {
        self.cmp(other).is_eq()
    }
}

impl Eq for Node {}
