//! Searches as plain data, for checkpoints and for workers on other machines.
//!
//! Every type that derives `Serialize` is part of the checkpoint format, field by field and in order,
//! unless it is stored as a [`Hint`]. A change to one needs a new version of the format, and a
//! migration from the stored files.

use ip_cert::{Proof, Quantity};
use ip_model::{Bounds, Column, ColumnId, Kind, Model, Rational, Row, Sense};
use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};
use sha2::{Digest, Sha256};

use crate::problem::SavedProblem;

/// The length of a SHA-256.
const SEAL: usize = 32;

/// `value` in postcard's format.
pub fn encode<T: Serialize + ?Sized>(value: &T) -> Vec<u8> {
    postcard::to_stdvec(value).expect("every sequence here knows its length")
}

/// What [`encode`] was given, if `bytes` are exactly that.
pub fn decode<T: DeserializeOwned>(bytes: &[u8]) -> Option<T> {
    postcard::take_from_bytes(bytes).ok().filter(|(_, rest)| rest.is_empty()).map(|it| it.0)
}

/// Something that only guides a search, such as its statistics. It is not part of the format: a
/// release that cannot read it does without.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Hint(#[serde(with = "serde_bytes")] Vec<u8>);

impl Hint {
    /// Keeps `value`.
    pub fn new(value: &impl Serialize) -> Self {
        Self(encode(value))
    }

    /// The value, if it still has this type.
    pub fn read<T: DeserializeOwned>(&self) -> Option<T> {
        decode(&self.0)
    }
}

/// `heading`, then `value`, then the SHA-256 of both.
pub fn seal(heading: &str, value: &impl Serialize) -> Vec<u8> {
    let mut bytes = [heading.as_bytes(), &encode(value)].concat();
    bytes.extend(Sha256::digest(&bytes));
    bytes
}

/// What was sealed under `heading`, if not a bit has changed.
pub fn unseal<T: DeserializeOwned>(heading: &str, bytes: &[u8]) -> Option<T> {
    let (sealed, seal) = bytes.split_at_checked(bytes.len().checked_sub(SEAL)?)?;
    decode(sealed.strip_prefix(heading.as_bytes()).filter(|_| Sha256::digest(sealed)[..] == *seal)?)
}

/// Tells models apart by all of their numbers, and not by their names.
pub fn fingerprint(model: &Model) -> [u8; SEAL] {
    let is_maximised = model.sense == Sense::Maximize;
    Sha256::digest(encode(&(is_maximised, &model.offset, SavedModel::new(model)))).into()
}

/// A search between two turns.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Snapshot {
    /// The problems that lead from the presolved one down to the one that is searched.
    pub descent: Vec<SavedProblem>,
    /// What all of its subproblems share.
    #[serde(with = "serde_bytes")]
    pub root: Vec<u8>,
    /// Its open subproblems, as a *parcel*.
    #[serde(with = "serde_bytes")]
    pub open: Vec<u8>,
}

type SavedBounds = (Option<Rational>, Option<Rational>);

fn save_bounds(bounds: &Bounds) -> SavedBounds {
    (bounds.lower.clone(), bounds.upper.clone())
}

/// A row without its name.
#[derive(Clone, Debug, Serialize, Deserialize)]
struct SavedRow(Vec<(usize, Rational)>, SavedBounds);

impl SavedRow {
    fn new(row: &Row) -> Self {
        let terms = row.terms().iter().map(|term| (term.column.0, term.coefficient.clone()));
        Self(terms.collect(), save_bounds(&row.bounds))
    }

    /// Adds it to `model`, if that has its columns.
    fn add_to(self, model: &mut Model) -> Option<()> {
        let Self(terms, (lower, upper)) = self;
        let terms = terms.into_iter().map(|(column, value)| (ColumnId(column), value));
        model.add_row("", terms, Bounds { lower, upper }).ok().map(|_| ())
    }
}

/// A reduced model, which minimises and has no constant and no names.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct SavedModel {
    /// Whether each is integer, its bounds and its cost.
    columns: Vec<(bool, SavedBounds, Rational)>,
    rows: Vec<SavedRow>,
}

impl SavedModel {
    /// Copies `model`.
    pub fn new(model: &Model) -> Self {
        let column = |it: &Column| (it.is_integer(), save_bounds(&it.bounds), it.cost.clone());
        let columns = model.columns().iter().map(column).collect();
        Self { columns, rows: model.rows().iter().map(SavedRow::new).collect() }
    }

    /// The model again.
    pub fn restore(self) -> Option<Model> {
        let mut model = Model::new(Sense::Minimize);
        for (is_integer, (lower, upper), cost) in self.columns {
            let column = Column::new("", if is_integer { Kind::Integer } else { Kind::Continuous });
            model.add_column(column.with_bounds(Bounds { lower, upper }).with_cost(cost));
        }
        self.rows.into_iter().try_for_each(|row| row.add_to(&mut model))?;
        Some(model)
    }
}

/// What a certificate calls the parts of a model.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Names {
    columns: Vec<Quantity>,
    rows: Vec<Quantity>,
    objective: Quantity,
}

impl Names {
    /// Those of `proof`.
    pub fn new(proof: &Proof<'_>) -> Self {
        Self {
            columns: proof.columns.clone(),
            rows: proof.rows.clone(),
            objective: proof.objective,
        }
    }

    /// The certificate of `proof` under these names.
    pub fn apply<'a>(self, mut proof: Proof<'a>) -> Proof<'a> {
        (proof.columns, proof.rows, proof.objective) = (self.columns, self.rows, self.objective);
        proof
    }
}
