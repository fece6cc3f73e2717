//! Looks for solutions where they are likeliest, while it improves a basis for the exhaustive search.
//!
//! Each round is a tour of BKZ and a pruned enumeration. A tour changes the basis enough to give the
//! next enumeration a fresh chance, and many small chances cost less than one large (extreme pruning).

use std::ops::ControlFlow;

use ip_group::lattice::{BoxedBasis, BoxedLattice, Subtree};
use ip_group::{Error, Integer, Stop};
use serde::{Deserialize, Serialize};

const FIRST_BLOCK: usize = 10;
/// Up to this block size a tour costs little more than its insertions, so the size rises quickly.
const CHEAP_BLOCK: usize = 22;
/// Blocks grow once a tour takes less than one part in this many of all the work so far.
const PARTS: u64 = 24;
/// The work that an enumeration is pruned for, in tours. Its forecast is about twice too high.
const TOURS_AN_ENUMERATION: u64 = 5;

#[derive(Clone, Serialize, Deserialize)]
#[serde(into = "SavedScout", try_from = "SavedScout")]
pub(super) struct Scout {
    pub(super) lattice: BoxedLattice,
    block_size: usize,
    pub(super) work: u64,
    /// The scouts on whose behalf it improves its basis. It leaves its share of enumerating to them,
    /// and so keeps up with a lone scout that had the work of them all.
    pub(super) company: u64,
}

#[derive(Serialize, Deserialize)]
struct SavedScout(BoxedBasis, usize, u64, u64);

impl From<Scout> for SavedScout {
    fn from(Scout { lattice, block_size, work, company }: Scout) -> Self {
        Self(lattice.basis(), block_size, work, company)
    }
}

impl TryFrom<SavedScout> for Scout {
    type Error = Error;

    fn try_from(SavedScout(basis, block_size, work, company): SavedScout) -> Result<Self, Error> {
        Ok(Self { lattice: BoxedLattice::from_basis(basis)?, block_size, work, company })
    }
}

impl Scout {
    pub(super) fn new(lattice: BoxedLattice, work: u64) -> Self {
        Self { lattice, block_size: FIRST_BLOCK, work, company: 1 }
    }

    /// A scout that starts from another basis, for another thread.
    pub(super) fn fork(&self, seed: u64, stop: Stop) -> Result<Self, Error> {
        let mut lattice = self.lattice.clone();
        lattice.shuffle(seed, stop)?;
        Ok(Self::new(lattice, self.work))
    }

    /// Runs one round, and returns its nodes.
    pub(super) fn round(
        &mut self,
        mut visitor: impl FnMut(&[Integer]) -> ControlFlow<()>,
        stop: Stop,
    ) -> Result<u64, Error> {
        let tour = self.lattice.improve(self.block_size, stop)?;
        let part = self.work * self.company / PARTS;
        if self.block_size < CHEAP_BLOCK {
            self.block_size += 4;
        } else if !tour.is_changed || tour.work < part {
            self.block_size += 2;
        }
        // A lone scout's round has two parts of allowance for its tour, and the rest for enumerating.
        let parts = ((2 + TOURS_AN_ENUMERATION) / self.company).saturating_sub(2);
        let allowance = (parts * tour.work.max(part)).max(part / 8);
        let enumeration = self.lattice.pruned(allowance, stop)?;
        let explored =
            enumeration.explore(&Subtree::default(), 3 * allowance, &mut visitor, stop)?;
        self.work += tour.work + explored.work;
        Ok(explored.nodes)
    }
}
