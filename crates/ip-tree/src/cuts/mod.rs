//! Cuts for the LP tree: the separators that find them, and the pool that holds them.
//!
//! Floats choose what to cut with. Each cut is then derived in integers, so it is valid whatever
//! they chose.

mod aggregation;
mod clique;
mod cover;
mod group;
mod implications;
mod inequality;
mod knapsack;
mod mir;
mod modular;
mod network;
mod pool;
mod rounding;
mod saved;
mod selection;
mod stock;
mod tableau;
mod tree_cut;
mod view;

use std::sync::Arc;

use ip_cert::{Quantity, Steps};
use ip_model::{ColumnId, Integer, Rational, Row};
use ip_search::{CutKinds, Problem};

pub(crate) use pool::Pool;
pub(crate) use saved::SavedCut;
pub(crate) use stock::{SavedStock, Stock};
pub(crate) use tree_cut::{Ledger, NodeCuts, TreeCut};
use view::View;

/// A cut must pass at least this far from the LP's point.
const LEAST_EFFICACY: f64 = 1e-4;

/// A valid inequality `terms <= limit`.
struct Cut {
    terms: Vec<(usize, Integer)>,
    limit: Rational,
    /// The form that stands for it, and the steps that prove it until they are written.
    proof: Option<(Quantity, Steps)>,
}

impl Cut {
    /// Writes its proof, unless that is done, and gives its row and its name in the certificate.
    fn enter(&mut self, problem: &Problem<'_>) -> (Arc<Row>, Option<Quantity>) {
        let name = problem.proof.as_ref().zip(self.proof.as_mut()).map(|(proof, (name, steps))| {
            proof.append(steps);
            *name
        });
        let terms = self.terms.iter().map(|(column, value)| (ColumnId(*column), value.clone()));
        (Arc::new(Row::detached(terms, ..=self.limit.clone())), name)
    }
}

/// One kind of cut. It sees the LP's point, and can change nothing.
trait Separator: Sync {
    /// What to call its cuts, as in "excluded by a cover cut".
    fn name(&self) -> &'static str;

    /// Whether the caller has left it on.
    fn is_wanted(&self, kinds: CutKinds) -> bool;

    /// Cuts that the LP's point may break.
    fn separate(&self, view: &View<'_, '_>) -> Vec<Cut>;
}

const SEPARATORS: [&dyn Separator; 8] = [
    &cover::Covers,
    &clique::Cliques,
    &implications::ImpliedBounds,
    &aggregation::Paths,
    &network::CutSets,
    &modular::Modular,
    &tableau::Gomory,
    &group::Routes,
];
