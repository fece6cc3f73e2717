//! What passes between a solve and its workers. All values are in the terms of the searched problem.

use ip_model::Rational;
use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};

use super::{Commission, Piece};
use crate::saved::{Names, SavedModel, seal, unseal};

/// Messages are not stored, so both ends must be of one version.
const HEADING: &str = concat!("ipdual-message ", env!("CARGO_PKG_VERSION"), "\n");

/// Something that is sent whole, under a checksum.
pub trait Message: Serialize + DeserializeOwned {
    /// The bytes to send.
    fn to_bytes(&self) -> Vec<u8> {
        seal(HEADING, self)
    }

    /// The message, or why `bytes` are none.
    fn from_bytes(bytes: &[u8]) -> Result<Self, String> {
        unseal(HEADING, bytes)
            .ok_or_else(|| "a message is damaged, or is from another version of ipdual".into())
    }
}

/// The searches that can be divided.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub enum SearchKind {
    /// The LP tree.
    Tree,
    /// Section 4's enumeration.
    Group,
    /// Lattice enumeration.
    Boxed,
    /// The dense tree.
    Dense,
}

/// What a worker is made from.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Brief {
    /// The searched problem.
    pub model: SavedModel,
    /// Its names in the certificate.
    pub names: Option<Names>,
    /// The bytes that tables and open nodes may take.
    pub memory_limit: usize,
    /// The search.
    pub kind: SearchKind,
    /// Its root, as in a snapshot.
    #[serde(with = "serde_bytes")]
    pub root: Vec<u8>,
}

/// Some subproblems, to be explored on a budget.
#[derive(Debug, Serialize, Deserialize)]
pub struct Task {
    /// The subproblems.
    #[serde(with = "serde_bytes")]
    pub parcel: Vec<u8>,
    /// The budget.
    pub work: u64,
    /// The objective that a solution must be below.
    pub cutoff: Option<Rational>,
    /// Roughly the values of the solution that set it, for heuristics.
    pub guide: Option<Vec<f64>>,
    /// For its piece of the certificate, if there is one.
    pub commission: Option<Commission>,
}

/// What came of a task.
#[derive(Debug, Serialize, Deserialize)]
pub struct Reply {
    /// The subproblems that are left.
    #[serde(with = "serde_bytes")]
    pub parcel: Vec<u8>,
    /// The work done.
    pub work: u64,
    /// The subproblems looked at.
    pub nodes: u64,
    /// Whether the worker's memory limit ended the task.
    pub is_short_of_memory: bool,
    /// The worker's best solution from any task, since it prunes by that, and a reply can be lost.
    pub best: Option<Vec<Rational>>,
    /// Its piece of the certificate.
    pub piece: Piece,
}

impl Message for Brief {}
impl Message for Task {}
impl Message for Reply {}
