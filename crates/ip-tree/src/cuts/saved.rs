//! Cuts as plain data. A cut is saved with its name in the certificate, so its proof must be written.

use std::sync::Arc;

use ip_cert::{Quantity, Steps};
use ip_model::{ColumnId, Integer, Rational, Row, Term};
use serde::{Deserialize, Serialize};

use super::Cut;

/// `terms <= limit`.
#[derive(Serialize, Deserialize)]
pub(crate) struct SavedCut {
    terms: Vec<(usize, Integer)>,
    limit: Rational,
    name: Option<Quantity>,
}

impl SavedCut {
    /// `row` has come from [`Cut::enter`].
    pub(crate) fn of_row(row: &Row, name: Option<Quantity>) -> Self {
        let term = |it: &Term| (it.column.0, it.coefficient.numerator().clone());
        let limit = row.bounds.upper.clone().expect("a cut has an upper limit");
        Self { terms: row.terms().iter().map(term).collect(), limit, name }
    }

    /// `None` if `cut` has a proof to write first.
    pub(super) fn of_cut(Cut { terms, limit, proof }: &Cut) -> Option<Self> {
        let name = proof.as_ref().map(|(name, _)| *name);
        let is_written = proof.as_ref().is_none_or(|(_, steps)| steps.is_empty());
        is_written.then(|| Self { terms: terms.clone(), limit: limit.clone(), name })
    }

    pub(crate) fn into_row(self) -> (Arc<Row>, Option<Quantity>) {
        let terms = self.terms.into_iter().map(|(column, value)| (ColumnId(column), value));
        (Arc::new(Row::detached(terms, ..=self.limit)), self.name)
    }

    pub(super) fn into_cut(self) -> Cut {
        let Self { terms, limit, name } = self;
        Cut { terms, limit, proof: name.map(|name| (name, Steps::default())) }
    }
}
