//! The purposes that a tree can serve.

use serde::{Deserialize, Serialize};

/// What a tree is for, which sets how much it spends on cuts and heuristics.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Style {
    /// The whole of an ordinary model.
    General,
    /// A first try at a tiny model, whose whole tree costs less than one round of cuts. It only
    /// branches, and if that does not end soon it starts again as [`General`](Self::General).
    Bare,
    /// A heuristic's short search of a part of a problem.
    Neighbourhood,
    /// A depth-first listing of every solution, with no heuristics and no new start below the root.
    Listing,
    /// A search on a reduced lattice basis, where cuts and roundings are of no use.
    Lattice(Rule),
}

/// How a search on a lattice basis picks its branches.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Rule {
    /// By pseudocosts, which suits a region that the objective shapes.
    Gain,
    /// The last fractional column, the thinnest direction. That is best in a narrow box, and ends
    /// where the region does not.
    Thinnest,
    /// The same, by the exact LP, for numbers whose fractions floats cannot see.
    Exact,
}

impl Style {
    pub(crate) fn has_heuristics(self) -> bool {
        !matches!(self, Self::Bare | Self::Listing)
    }

    /// Whether it has cuts, learned conflicts and new starts after fixing.
    pub(crate) fn strengthens(self) -> bool {
        !matches!(self, Self::Bare | Self::Lattice(_))
    }

    /// Whether a node may take more than its LP: strong branching and group bounds.
    pub(crate) fn looks_ahead(self) -> bool {
        self != Self::Bare
    }

    pub(crate) fn is_lattice(self) -> bool {
        matches!(self, Self::Lattice(_))
    }
}
