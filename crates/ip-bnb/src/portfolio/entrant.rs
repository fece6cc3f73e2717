//! One search's place in the portfolio: how it is made, saved, and woken from a checkpoint.

use std::sync::Arc;

use ip_search::cluster::SearchKind;
use ip_search::saved::Snapshot;
use ip_search::{Argument, Divisible, Problem, Search, Shared};
use ip_tree::{Style, Tree};
use serde::{Deserialize, Serialize};

use crate::boxed::BoxedSearch;
use crate::dense::DenseSearch;
use crate::dual::DualSearch;
use crate::group::{GroupListing, GroupSearch};
use crate::knapsack::KnapsackSearch;
use crate::lattice::LatticeSearch;
use crate::patterns::PatternSearch;
use crate::plan::{Allotment, Kind, is_tiny};

pub(crate) struct Entrant<'a> {
    pub(super) kind: Kind,
    pub(super) search: Box<dyn Search + 'a>,
    /// The state that is to replace `search` at its next turn.
    pub(super) dormant: Option<Snapshot>,
    pub(super) share: f64,
    /// The work that it is owed. One that overran its turn sits out until it has paid that back.
    pub(super) credit: f64,
}

#[derive(Clone, Serialize, Deserialize)]
pub(super) struct SavedEntrant {
    kind: Kind,
    share: f64,
    credit: f64,
    snapshot: Option<Snapshot>,
}

impl<'a> Entrant<'a> {
    pub(super) fn new(
        problem: &Arc<Problem<'a>>,
        Allotment { kind, share, entry }: Allotment,
    ) -> Self {
        let (problem, shared) = (problem.clone(), problem.shared);
        let search: Box<dyn Search> = match kind {
            Kind::Boxed => Box::new(BoxedSearch::new(problem)),
            Kind::Dense(directions) => Box::new(DenseSearch::new(problem, directions)),
            Kind::Dual => {
                let (method, engine) = (&shared.options.dual_method, &shared.options.route_engine);
                Box::new(DualSearch::new(problem, method.method(), engine.engine()))
            }
            Kind::Group => Box::new(GroupSearch::new(problem)),
            Kind::GroupListing => Box::new(GroupListing::new(problem)),
            Kind::Knapsack => Box::new(KnapsackSearch::new(problem)),
            Kind::Lattice(fit) => Box::new(LatticeSearch::new(problem, fit)),
            Kind::Patterns => Box::new(PatternSearch::new(problem)),
            Kind::Prover(directions) => {
                Box::new(DenseSearch::new(problem, directions).in_one_pass())
            }
            Kind::Tree if shared.goal.is_all() => Box::new(Tree::new(problem, Style::Listing)),
            Kind::Tree if is_tiny(&problem) => Box::new(Tree::new(problem, Style::Bare)),
            Kind::Tree => Box::new(Tree::new(problem, Style::General)),
        };
        Self { kind, search, dormant: None, share, credit: -entry }
    }

    pub(super) fn save(&self) -> SavedEntrant {
        let snapshot = self.dormant.clone().or_else(|| self.search.save());
        SavedEntrant { kind: self.kind, share: self.share, credit: self.credit, snapshot }
    }

    pub(super) fn restore(problem: &Arc<Problem<'a>>, saved: SavedEntrant) -> Self {
        let SavedEntrant { kind, share, credit, snapshot } = saved;
        Self { dormant: snapshot, ..Self::new(problem, Allotment { kind, share, entry: -credit }) }
    }

    /// Replaces the search by its dormant state, if it has one. `None` if that fails; a stop can
    /// spoil it, and then the state stays dormant.
    pub(super) fn wake(&mut self, first: &Arc<Problem<'a>>) -> Option<()> {
        let Some(snapshot) = &self.dormant else { return Some(()) };
        let below = |parent, saved| Problem::restore(first.shared, Some(parent), saved);
        let problem = snapshot.descent.iter().cloned().try_fold(first.clone(), below)?;
        let restocked = |kind| {
            let mut search = restore(kind, problem.clone(), &snapshot.root)?;
            search.restock(&snapshot.open).map(|()| search as Box<dyn Search>)
        };
        let search = match self.kind {
            Kind::Boxed => restocked(SearchKind::Boxed)?,
            Kind::Dense(_) | Kind::Prover(_) => restocked(SearchKind::Dense)?,
            Kind::Group => restocked(SearchKind::Group)?,
            Kind::Tree => restocked(SearchKind::Tree)?,
            Kind::Lattice(fit) => {
                Box::new(LatticeSearch::restore((first.clone(), problem), fit, snapshot)?)
            }
            Kind::Patterns => Box::new(PatternSearch::restore((first.clone(), problem), snapshot)?),
            Kind::Dual | Kind::GroupListing | Kind::Knapsack => return None,
        };
        (!first.shared.should_stop()).then(|| (self.search, self.dormant) = (search, None))
    }

    /// Ends the search. Its last bound can close the gap, even after a limit; then this is why.
    pub(super) fn retire(mut self, shared: &Shared<'_>) -> Option<Argument> {
        let argument = self.search.argument();
        self.search.finish();
        shared.is_gap_closed().then_some(argument)
    }
}

/// The search of this `kind` on `problem` whose `root` was saved, with no subproblems yet.
pub(crate) fn restore<'a>(
    kind: SearchKind,
    problem: Arc<Problem<'a>>,
    root: &[u8],
) -> Option<Box<dyn Divisible + 'a>> {
    Some(match kind {
        SearchKind::Boxed => Box::new(BoxedSearch::restore(problem, root)?),
        SearchKind::Dense => Box::new(DenseSearch::restore(problem, root)?),
        SearchKind::Group => Box::new(GroupSearch::restore(problem, root)?),
        SearchKind::Tree => Box::new(Tree::restore(problem, root)?),
    })
}
