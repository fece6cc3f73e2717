//! The LP relaxation at a node, with the bounds in force there and what they prove.

mod formulation;
mod group_bound;
mod learning;
mod prices;
mod queries;
pub(crate) mod quotient;
mod relaxation;
mod scopes;

pub(crate) use formulation::{FloatRow, Formulation};
pub(crate) use learning::Lessons;
pub(crate) use prices::Prices;
pub(crate) use queries::intersect;
pub(crate) use relaxation::{Closed, MOST_RESOLVES, Relaxation, Solved};
pub(crate) use scopes::sides;
