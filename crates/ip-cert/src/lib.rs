//! Certificates for integer programs, and an exact checker that trusts no solver.

mod quantity;
mod steps;
mod writer;

pub use quantity::{Claim, Quantity, Relation};
pub use steps::{Number, Steps};
pub use writer::{Case, Writer};
