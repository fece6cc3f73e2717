//! The exact results of an LP, each with its evidence.

use std::fmt;

use ip_model::Rational;

use crate::Basis;

/// What is true of an LP.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Outcome {
    /// It has an optimum.
    Optimal(Optimum),
    /// No point obeys every bound.
    Infeasible {
        /// One `y_i` a row, such that `sum y_i (r_i - a_i.x)` is positive wherever the columns `x`
        /// and activities `r` are within their bounds. All zero if some bounds cross.
        multipliers: Vec<Rational>,
    },
    /// The objective improves without end.
    Unbounded {
        /// A feasible point.
        point: Vec<Rational>,
        /// A direction that improves the objective and stays feasible.
        ray: Vec<Rational>,
    },
}

/// An optimal basic solution. The duals and reduced costs are those of the equivalent minimisation:
/// if the model maximises, its costs are negated.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Optimum {
    /// The objective, in the model's own sense and with its constant.
    pub objective: Rational,
    /// One value a column.
    pub values: Vec<Rational>,
    /// One `y_i` a row: positive only at its lower bound, negative only at its upper.
    pub duals: Vec<Rational>,
    /// One `c_j - y.a_j` a column, with signs like those of the duals.
    pub reduced_costs: Vec<Rational>,
    /// The basis that gives all of these.
    pub basis: Basis,
}

/// The caller's stop condition ended the work before it had a result.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Stopped;

impl fmt::Display for Stopped {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.write_str("stopped before the LP was solved")
    }
}

impl std::error::Error for Stopped {}
