//! Finite abelian groups, their shortest routes, Smith and Hermite forms, and lattice reduction.

mod error;
pub mod lattice;

pub use error::{Error, Stop};
