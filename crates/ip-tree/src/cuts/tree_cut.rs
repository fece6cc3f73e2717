//! A cut that some node's LP has had. Open nodes can keep it long after the stock has dropped it.

use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};

use ip_cert::Quantity;
use ip_model::Row;

use super::SavedCut;

/// Counts the bytes of all such cuts in one tree.
#[derive(Clone, Default)]
pub(crate) struct Ledger(Arc<AtomicUsize>);

impl Ledger {
    /// Takes a cut whose proof is written, and counts it until it is dropped.
    pub(crate) fn admit(&self, (row, name): (Arc<Row>, Option<Quantity>)) -> Arc<TreeCut> {
        let cut = TreeCut { row, name, ledger: self.clone() };
        self.0.fetch_add(cut.bytes(), Ordering::Relaxed);
        Arc::new(cut)
    }

    pub(crate) fn bytes(&self) -> usize {
        self.0.load(Ordering::Relaxed)
    }
}

pub(crate) struct TreeCut {
    pub(super) row: Arc<Row>,
    pub(super) name: Option<Quantity>,
    ledger: Ledger,
}

impl TreeCut {
    pub(crate) fn save(&self) -> SavedCut {
        SavedCut::of_row(&self.row, self.name)
    }

    fn bytes(&self) -> usize {
        size_of::<Self>() + size_of::<Row>() + size_of_val(self.row.terms())
    }
}

impl Drop for TreeCut {
    fn drop(&mut self) {
        self.ledger.0.fetch_sub(self.bytes(), Ordering::Relaxed);
    }
}

/// The cuts that a node's basis has beyond the root's.
pub(crate) type NodeCuts = Arc<[Arc<TreeCut>]>;
