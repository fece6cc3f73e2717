//! Tables of shortest-route costs, for searches that look up (4.3) at many nodes.
//!
//! Elements are the one-word codes of a [`Packing`], and costs are `u64`. Every table has a
//! *cut-off*: it answers with the exact cost up to there, and with a lower bound above the cut-off
//! otherwise. A lower cut-off buys narrower lanes and skips more generators, and so does adding
//! generators cheapest first. Costs that are scaled and rounded down give bounds that stay valid.
//!
//! ```
//! use ip_group::table::{Step, Table};
//! use ip_group::{Group, Limits, Packing};
//!
//! let limits = Limits::default();
//! let mut table = Table::new(&Packing::new(&Group::new([7])?)?, 20, &limits)?;
//! table.add(Step { code: 3, cost: 4, upper: None }, &limits)?;
//! assert_eq!([3, 6, 4].map(|code| table.cost(code)), [4, 8, 21]);
//! # Ok::<(), ip_group::Error>(())
//! ```

pub(crate) mod dense;
mod doubling;
mod kernel;
pub(crate) mod lane;
mod listing;
mod prefix;
mod scalar;
mod sparse;
mod towers;

use dense::{Dense, Sweep};
pub use prefix::PrefixTables;
pub use sparse::SparseTable;

use crate::Packing;
use crate::error::{Error, Limits, require};

/// The largest cut-off of a table.
pub const MAX_CUTOFF: u64 = u64::MAX / 2 - 1;

/// A generator in machine words.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Step {
    /// The code of its element.
    pub code: u64,
    /// The cost of taking it once.
    pub cost: u64,
    /// How often a route may take it; `None` for any number of times.
    pub upper: Option<u64>,
}

/// The cost of a shortest route from zero to every element, over the generators added so far.
///
/// Cells take 16 bits for cut-offs below 65,535, 32 bits below `2^31 - 1`, and otherwise 64.
#[derive(Clone, Debug)]
pub struct Table {
    packing: Packing,
    cells: Cells,
}

#[derive(Clone, Debug)]
enum Cells {
    Short(Dense<u16>),
    Medium(Dense<u32>),
    Long(Dense<u64>),
}

macro_rules! with_dense {
    ($cells:expr, $dense:ident => $body:expr) => {
        match $cells {
            Cells::Short($dense) => $body,
            Cells::Medium($dense) => $body,
            Cells::Long($dense) => $body,
        }
    };
}

impl Table {
    /// The table of no generators. The budget must hold twice its [`bytes`](Self::bytes), since a
    /// pass may need as much again.
    pub fn new(packing: &Packing, cutoff: u64, limits: &Limits) -> Result<Self, Error> {
        require(cutoff <= MAX_CUTOFF, "the cut-off is above MAX_CUTOFF")?;
        let ceiling = (cutoff + 1).into();
        let cells = match Self::lane_bytes(cutoff) {
            2 => Cells::Short(Dense::new(packing, 0, ceiling, limits)?),
            4 => Cells::Medium(Dense::new(packing, 0, ceiling, limits)?),
            _ => Cells::Long(Dense::new(packing, 0, ceiling, limits)?),
        };
        Ok(Self { packing: packing.clone(), cells })
    }

    /// The size of one cell of a table with this cut-off.
    fn lane_bytes(cutoff: u64) -> usize {
        match cutoff {
            0..0xffff => 2,
            0xffff..0x7fff_ffff => 4,
            _ => 8,
        }
    }

    /// The memory that the table holds.
    pub fn bytes(&self) -> usize {
        with_dense!(&self.cells, dense => size_of_val(dense.cells.as_slice()))
    }

    /// Adds a generator with the vectorised kernel. Returns `false` if it was skipped as dominated
    /// or too dear. After [`Error::Stopped`] the table is half updated and must be dropped.
    pub fn add(&mut self, step: Step, limits: &Limits) -> Result<bool, Error> {
        self.add_by(step, Sweep::Vector, limits)
    }

    /// As [`add`](Self::add), but by the scalar round robin: the baseline for the kernel.
    pub fn add_by_round_robin(&mut self, step: Step, limits: &Limits) -> Result<bool, Error> {
        self.add_by(step, Sweep::Scalar, limits)
    }

    /// Whether [`add`](Self::add) would skip the generator.
    fn skips(&self, step: Step) -> bool {
        let useless = || with_dense!(&self.cells, dense => dense.is_useless(&self.packing, step.code, &step.cost.into()));
        step.upper == Some(0) || (self.packing.is_code(step.code) && useless())
    }

    /// The cost of a shortest route to `code`, or the cut-off plus one if that is less.
    ///
    /// # Panics
    /// May panic if `code` is not from the table's packing.
    #[inline]
    pub fn cost(&self, code: u64) -> u64 {
        let index = self.packing.index(code);
        match &self.cells {
            Cells::Short(dense) => dense.cells[index].into(),
            Cells::Medium(dense) => dense.cells[index].into(),
            Cells::Long(dense) => dense.cells[index],
        }
    }

    fn add_by(&mut self, step: Step, sweep: Sweep, limits: &Limits) -> Result<bool, Error> {
        require(self.packing.is_code(step.code), "a generator is not in the group")?;
        with_dense!(&mut self.cells, dense => dense.add(&self.packing, (step.code, &step.cost.into(), step.upper), sweep, limits))
    }
}
