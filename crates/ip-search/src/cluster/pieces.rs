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
    /// A search that was restored under a lower count must start from the root again.
    pub restarts: u64,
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
    restarts: u64,
    /// Whether the last piece was refused. Until one is joined, each task starts from the root, so
    /// that no run of losses can keep breaking the chains.
    is_broken: bool,
}

impl Chains {
    pub(super) fn commission(&mut self, start: Position) -> Commission {
        self.restarts += u64::from(self.is_broken);
        Commission { start, restarts: self.restarts }
    }

    /// Tells whether `piece` may be joined now, and notes that it is.
    pub(super) fn admit(&mut self, piece: &Piece) -> bool {
        self.is_broken = piece.after != Chain::default() && !self.joined.contains(&piece.after);
        if self.is_broken {
            self.restarts += 1;
        } else {
            self.joined.insert(piece.chain());
        }
        !self.is_broken
    }
}
