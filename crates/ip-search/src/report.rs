//! What a solve hands back. Objectives and bounds are in the model's own sense, with its constant.

use std::fmt;
use std::sync::Arc;
use std::time::Duration;

use ip_cert::Claim;
use ip_model::{ColumnId, Integer, Rational};

/// A point that was checked exactly against the model.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Solution {
    /// Its objective.
    pub objective: Rational,
    /// One value a column.
    pub values: Vec<Rational>,
}

impl Solution {
    /// For layers above the searches, which have checked `values` themselves.
    pub fn new(objective: Rational, values: Vec<Rational>) -> Self {
        Self { objective, values }
    }
}

impl std::ops::Index<ColumnId> for Solution {
    type Output = Rational;

    fn index(&self, column: ColumnId) -> &Rational {
        &self.values[column.0]
    }
}

/// What ended a solve before it had a verdict. It displays as a phrase that can follow "stopped".
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Limit {
    /// The time limit.
    Time,
    /// The node limit.
    Nodes,
    /// The memory limit.
    Memory,
    /// The gap asked for was reached.
    Gap,
    /// The caller cancelled.
    Cancelled,
    /// As many solutions were found as were asked for.
    Solutions,
}

impl Limit {
    /// Its word in JSON and in Python.
    pub fn key(self) -> &'static str {
        match self {
            Self::Time => "time",
            Self::Nodes => "nodes",
            Self::Memory => "memory",
            Self::Gap => "gap",
            Self::Cancelled => "interrupt",
            Self::Solutions => "solutions",
        }
    }
}

impl fmt::Display for Limit {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.write_str(match self {
            Self::Time => "at the time limit",
            Self::Nodes => "at the node limit",
            Self::Memory => "at the memory limit",
            Self::Gap => "at the gap asked for",
            Self::Cancelled => "by an interrupt",
            Self::Solutions => "at the solution limit",
        })
    }
}

/// What is known about a model, with the evidence.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Outcome {
    /// No solution is better than this one.
    Optimal(Solution),
    /// There is no solution.
    Infeasible,
    /// There are solutions better than any value.
    Unbounded {
        /// One of them.
        solution: Solution,
        /// A direction in which the objective improves and no bound is ever met.
        ray: Vec<Rational>,
    },
    /// The solve ended early.
    Limit {
        /// Why.
        limit: Limit,
        /// The best solution found, if any.
        best: Option<Solution>,
        /// No solution is better than this.
        bound: Option<Rational>,
    },
}

impl Outcome {
    /// The best solution known.
    pub fn solution(&self) -> Option<&Solution> {
        match self {
            Self::Optimal(solution) | Self::Unbounded { solution, .. } => Some(solution),
            Self::Limit { best, .. } => best.as_ref(),
            Self::Infeasible => None,
        }
    }

    /// The value than which no solution is better, where a finite one is known.
    pub fn bound(&self) -> Option<&Rational> {
        match self {
            Self::Optimal(solution) => Some(&solution.objective),
            Self::Limit { bound, .. } => bound.as_ref(),
            Self::Infeasible | Self::Unbounded { .. } => None,
        }
    }

    /// What the solve's certificate proves.
    pub fn claim(&self) -> Claim {
        match self {
            Self::Optimal(solution) => Claim::Optimal(solution.objective.clone()),
            Self::Infeasible => Claim::Infeasible,
            Self::Unbounded { .. } => Claim::Unbounded,
            Self::Limit { bound, .. } => bound.clone().map_or(Claim::Nothing, Claim::Bound),
        }
    }
}

/// How a verdict was proved. It displays as a phrase that can follow "proved by".
#[derive(Clone, Debug, PartialEq, Eq, serde::Serialize, serde::Deserialize)]
#[non_exhaustive]
pub enum Argument {
    /// The reductions left nothing to search.
    Presolve,
    /// Shortest routes in a group.
    #[non_exhaustive]
    Group {
        /// The group's order.
        order: Integer,
        /// Whether subproblems had to be enumerated, beyond one table of shortest routes.
        searched: bool,
    },
    /// Section 4 as printed.
    #[non_exhaustive]
    Dual {
        /// The order of the group in which routes were found.
        order: Integer,
        /// Whether the root's dual left subproblems to try.
        searched: bool,
    },
    /// The LP tree on a reduced basis of the lattice.
    #[non_exhaustive]
    Lattice {
        /// The number of basis vectors.
        rank: usize,
    },
    /// The LP tree.
    #[non_exhaustive]
    Tree {
        /// Whether it had to branch.
        searched: bool,
    },
    /// A solution, and a ray of the relaxation.
    Ray,
    /// Enumeration of the lattice's points in a box, with no LP at the nodes.
    #[non_exhaustive]
    Enumeration {
        /// The number of basis vectors.
        rank: usize,
    },
    /// Dynamic programming over the undominated fillings of one row.
    Knapsack,
    /// The LP tree on the listed solutions of each block of rows.
    Patterns,
}

impl fmt::Display for Argument {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Presolve => write!(out, "presolve alone"),
            Self::Group { order, searched: false } => {
                write!(out, "shortest routes in a group of order {}", grouped(order))
            }
            Self::Group { order, searched: true } => {
                write!(out, "enumeration, bounded by a group of order {}", grouped(order))
            }
            Self::Dual { order, searched: false } => {
                write!(out, "the dual of a group of order {}", grouped(order))
            }
            Self::Dual { order, searched: true } => {
                write!(out, "branch and bound on the duals of a group of order {}", grouped(order))
            }
            Self::Lattice { rank } => {
                write!(out, "a search on a reduced basis of a lattice of rank {rank}")
            }
            Self::Tree { searched: false } => {
                write!(out, "the LP relaxation and its cuts")
            }
            Self::Tree { searched: true } => write!(out, "an LP tree with safe bounds"),
            Self::Ray => write!(out, "a solution and an improving ray"),
            Self::Enumeration { rank } => write!(out, "enumeration in a lattice of rank {rank}"),
            Self::Knapsack => write!(out, "dynamic programming on a knapsack"),
            Self::Patterns => write!(out, "an LP tree on the patterns of the model's blocks"),
        }
    }
}

/// A natural number with commas between its thousands.
fn grouped(number: &Integer) -> String {
    let digits = number.to_string();
    let comma =
        |place: usize| (place > 0 && (digits.len() - place).is_multiple_of(3)).then_some(',');
    digits
        .chars()
        .enumerate()
        .flat_map(|(place, digit)| comma(place).into_iter().chain([digit]))
        .collect()
}

/// What a solve computed of the paper's dual. The values are those of the presolved model, in the
/// caller's sense and units, and each is `None` unless it was computed.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct DualRecord {
    /// The duals (2.6) and (4.2) that a dual method was run on, to the optimum or as far as needed.
    pub solved: u64,
    /// `l(b)`.
    pub lp_bound: Option<Rational>,
    /// `z_B + L(0)`.
    pub group_bound: Option<Rational>,
    /// `w_B(b)`.
    pub dual_bound: Option<Rational>,
}

/// The result of a solve.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Report {
    /// What is known.
    pub outcome: Outcome,
    /// How it was proved; `None` exactly when the outcome is [`Outcome::Limit`].
    pub proved_by: Option<Argument>,
    /// The subproblems looked at.
    pub nodes: u64,
    /// The time taken.
    pub elapsed: Duration,
    /// The part that the dual played.
    pub dual: DualRecord,
}

impl Report {
    /// The report of a solve in which the dual played no part.
    pub fn new(
        outcome: Outcome,
        proved_by: Option<Argument>,
        nodes: u64,
        elapsed: Duration,
    ) -> Self {
        Self { outcome, proved_by, nodes, elapsed, dual: DualRecord::default() }
    }
}

/// A solve's state so far.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Progress {
    /// The best solution found.
    pub best: Option<Arc<Solution>>,
    /// No solution is better than this.
    pub bound: Option<Rational>,
    /// The subproblems looked at.
    pub nodes: u64,
    /// The time taken.
    pub elapsed: Duration,
}

impl Progress {
    /// For layers above the searches, which restate their progress.
    pub fn new(
        best: Option<Arc<Solution>>,
        bound: Option<Rational>,
        nodes: u64,
        elapsed: Duration,
    ) -> Self {
        Self { best, bound, nodes, elapsed }
    }
}

/// Why a solve has no outcome.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The start or the known optimum is not a solution.
    #[error("the given point is not a solution: {0}")]
    NotASolution(String),
    /// The gap is below zero.
    #[error("the gap must not be negative")]
    NegativeGap,
    /// [`Method::Group`](crate::Method::Group) or [`Method::Dual`](crate::Method::Dual) was asked
    /// for on a mixed model.
    #[error(
        "the group and dual methods need a pure integer model, and this one has continuous columns; use the method auto or tree"
    )]
    NotPureInteger,
    /// The one search that was allowed cannot settle this model.
    #[error("the search asked for cannot settle this model; use the method auto")]
    Unsuited,
    /// The model has indicators, sets, semi-continuous columns or several objectives.
    #[error("this function takes linear models with one objective; use the crate `ipdual`")]
    NotLinear,
    /// What was asked for cannot be done on this model, for this reason.
    #[error("{0}")]
    Unsupported(String),
    /// A checkpoint cannot be resumed or started, for this reason.
    #[error("{0}")]
    Checkpoint(String),
    /// The cluster failed, or one of its workers did.
    #[error("the cluster failed: {0}")]
    Cluster(String),
    /// The certificate could not be written.
    #[error("the certificate could not be written: {source}")]
    Certificate {
        /// The write that failed.
        source: std::io::Error,
        /// The solve's result, which still holds.
        report: Box<Report>,
    },
    /// The solver caught itself in a mistake, and withholds its answer.
    #[error("internal fault, so no answer is given: {0}")]
    Fault(String),
}
