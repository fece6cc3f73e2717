//! The pieces of a certificate that workers write, and which of them may be joined to it.
//!
//! A worker keeps its search from task to task, so a piece may use the lemmas and cuts of that
//! worker's earlier ones. Invariant: a piece is joined only after all of those.

use std::collections::BTreeSet;

use ip_cert::Position;
use serde::{Deserialize, Serialize};
use sha2::{Digest, Sha256};

/// Stands for all that one search on one worker has written. The default stands for nothing.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub struct Chain([u8; 32]);

/// What a task is told about its piece.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub struct Commission {
    /// Its names start here.
    pub start: Position,
    /// Counts the times that a chain was broken. A search from before the last must start again.
    pub breaks: u64,
}

/// The proof of what a task closed, given its worker's best solution.
#[derive(Debug, Default, Serialize, Deserialize)]
pub struct Piece {
    /// What it goes on from.
    pub after: Chain,
    /// Its steps.
    pub text: String,
}

impl Piece {
    /// The chain that ends with it.
    pub fn chain(&self) -> Chain {
        let digest =
            || Sha256::new().chain_update(self.after.0).chain_update(&self.text).finalize();
        if self.text.is_empty() { self.after } else { Chain(digest().into()) }
    }
}

/// The chains of one root that are whole in the certificate.
#[derive(Debug, Default)]
pub(super) struct Chains {
    joined: BTreeSet<Chain>,
    breaks: u64,
}

impl Chains {
    pub(super) fn commission(&self, start: Position) -> Commission {
        Commission { start, breaks: self.breaks }
    }

    /// Tells whether `piece`, which was written for `commission`, may be joined now, and notes that it is.
    pub(super) fn admit(&mut self, piece: &Piece, commission: Commission) -> bool {
        let is_whole = piece.after == Chain::default() || self.joined.contains(&piece.after);
        if is_whole {
            self.joined.insert(piece.chain());
        } else {
            self.breaks = self.breaks.max(commission.breaks + 1);
        }
        is_whole
    }
}
