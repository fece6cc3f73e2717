//! The pieces of a certificate that workers write, and which of them may be joined to it.
//!
//! A worker keeps its search from task to task, so a piece may use the lemmas and cuts of that
//! worker's earlier ones. Invariant: a piece is joined only after all of those, and no
//! two pieces go on from the same one, as they could if a task was run twice.

use std::collections::BTreeMap;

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
    /// A search that was restored in an earlier epoch must start from the root again.
    pub epoch: u64,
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
    /// How many searches may go on from each.
    ends: BTreeMap<Chain, usize>,
    epoch: u64,
    /// Whether the last piece was refused. Until one is joined, each task starts from the root, so
    /// that no run of losses can keep breaking the chains.
    is_broken: bool,
}

impl Chains {
    pub(super) fn commission(&mut self, start: Position) -> Commission {
        self.epoch += u64::from(self.is_broken);
        Commission { start, epoch: self.epoch }
    }

    /// Tells whether `piece` may be joined now, and notes that it is.
    pub(super) fn admit(&mut self, piece: &Piece) -> bool {
        self.is_broken = piece.after != Chain::default() && !self.take_end(piece.after);
        if self.is_broken {
            self.epoch += 1;
        } else {
            *self.ends.entry(piece.chain()).or_default() += 1;
        }
        !self.is_broken
    }

    fn take_end(&mut self, chain: Chain) -> bool {
        let count = self.ends.remove(&chain);
        self.ends.extend(count.filter(|&count| count > 1).map(|count| (chain, count - 1)));
        count.is_some()
    }
}

#[test]
fn a_piece_is_joined_after_its_own_forerunner_and_a_fork_is_refused() {
    let (mut chains, piece) =
        (Chains::default(), |after, text: &str| Piece { after, text: text.into() });
    let first = piece(Chain::default(), "a");
    let (second, fork) = (piece(first.chain(), "b"), piece(first.chain(), "c"));
    let verdicts =
        [&second, &first, &piece(first.chain(), ""), &second, &fork].map(|it| chains.admit(it));
    assert_eq!(verdicts, [false, true, true, true, false]);
    let epochs = [(); 2].map(|()| chains.commission(Position::default()).epoch);
    assert!(0 < epochs[0] && epochs[0] < epochs[1]);
}
