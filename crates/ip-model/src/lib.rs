//! Integer programs with exact rational data, and their MPS, LP and solution files.

mod bounds;
mod model;
mod notes;
pub mod number;
mod read;
mod violation;

pub use bounds::Bounds;
pub use model::{Column, ColumnId, Kind, Model, ModelError, Row, RowId, Sense, Term};
pub use number::{Integer, Natural, Rational};
pub use read::{
    MAX_INPUT_BYTES, ReadError, ReadErrorKind, Reading, Warning, read, read_bytes, read_path,
};
pub use violation::Violation;
