//! Integer programs with exact rational data, and their MPS, LP and solution files.

mod bounds;
mod model;
pub mod number;
mod violation;

pub use bounds::Bounds;
pub use model::{Column, ColumnId, Kind, Model, ModelError, Row, RowId, Sense, Term};
pub use number::{Integer, Natural, Rational};
pub use violation::Violation;
