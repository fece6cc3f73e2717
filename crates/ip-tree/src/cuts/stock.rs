//! Cuts below the root. Each holds in the whole tree, but is in the LP only under the nodes that it helps.
//!
//! Invariant: the LP's rows are the root's, and then those of `held`.

use std::sync::Arc;

use ip_model::Bounds;
use ip_search::saved::Hint;
use ip_simplex::Status;
use serde::{Deserialize, Serialize};

use super::implications::Implications;
use super::selection::{Plane, Point, Room, select};
use super::view::{View, column_bounds};
use super::{Cut, Ledger, NodeCuts, SEPARATORS, SavedCut, TreeCut};
use crate::lp::Relaxation;

/// The cuts that one round may add.
const MOST_ENTERING: usize = 10;
/// The held cuts may have one entry for so many of the problem's. More would slow each pivot too much.
const PARTS_FOR_CUTS: usize = 3;
/// The stock's entries for each of the problem's.
const STOCK_SIZE: usize = 20;
/// A separator is left out while its cuts for each unit of work are below this part of the best one's.
const LEAST_YIELD: f64 = 0.1;

enum State {
    Found(Cut),
    Used(Arc<TreeCut>),
}

struct Entry {
    plane: Plane,
    state: State,
    /// The round in which it last entered the LP.
    round: u64,
}

/// What one separator has cost in the tree, and how many cuts it has found.
#[derive(Clone, Copy, Default, Serialize, Deserialize)]
struct Account {
    work: u64,
    cuts: u64,
}

pub(crate) struct Stock {
    held: NodeCuts,
    entries: Vec<Entry>,
    ledger: Ledger,
    implications: Arc<Implications>,
    /// The columns' bounds at the root, from which every cut is derived.
    bounds: Vec<Bounds>,
    float_bounds: Vec<(f64, f64)>,
    accounts: [Account; SEPARATORS.len()],
    round: u64,
    random: fastrand::Rng,
}

/// A [`Stock`] as plain data, but for the cuts whose proofs are not written yet.
#[derive(Serialize, Deserialize)]
pub(crate) struct SavedStock {
    cuts: Vec<SavedCut>,
    implications: Implications,
    accounts: Hint,
}

impl SavedStock {
    /// `relaxation` is at the root.
    pub(crate) fn restore(self, relaxation: &Relaxation<'_>, ledger: Ledger) -> Stock {
        let cuts = self.cuts.into_iter().map(SavedCut::into_cut).collect();
        let mut stock = Stock::new(relaxation, cuts, Arc::new(self.implications), ledger);
        stock.accounts = self.accounts.read().unwrap_or_default();
        stock
    }
}

impl Stock {
    /// `relaxation` is at the root, whose rounds have left `spare` cuts.
    pub(super) fn new(
        relaxation: &Relaxation<'_>,
        spare: Vec<Cut>,
        implications: Arc<Implications>,
        ledger: Ledger,
    ) -> Self {
        let bounds = column_bounds(relaxation);
        let entry = |cut| Entry { plane: Plane::new(&cut), state: State::Found(cut), round: 0 };
        Self {
            held: NodeCuts::default(),
            entries: spare.into_iter().map(entry).collect(),
            ledger,
            implications,
            float_bounds: bounds.iter().map(Bounds::to_f64).collect(),
            bounds,
            accounts: Default::default(),
            round: 0,
            random: fastrand::Rng::with_seed(0),
        }
    }

    /// A stock for another thread, whose `relaxation` is at the root.
    pub(crate) fn fork(&self, relaxation: &Relaxation<'_>) -> Self {
        Self::new(relaxation, Vec::new(), self.implications.clone(), self.ledger.clone())
    }

    pub(crate) fn save(&self) -> SavedStock {
        let save = |entry: &Entry| match &entry.state {
            State::Found(cut) => SavedCut::of_cut(cut),
            State::Used(cut) => Some(cut.save()),
        };
        let cuts = self.entries.iter().filter_map(save).collect();
        let implications = Implications::clone(&self.implications);
        SavedStock { cuts, implications, accounts: Hint::new(&self.accounts) }
    }

    pub(crate) fn held(&self) -> &NodeCuts {
        &self.held
    }

    pub(crate) fn holds(&self, cuts: &NodeCuts) -> bool {
        Arc::ptr_eq(&self.held, cuts) || (self.held.is_empty() && cuts.is_empty())
    }

    /// Gives the LP just these `cuts` beyond the root's.
    pub(crate) fn hold(&mut self, relaxation: &mut Relaxation<'_>, cuts: &NodeCuts) {
        let mut common = 0;
        let is_next = |cut: &Arc<TreeCut>| {
            let is_next = cuts.get(common).is_some_and(|next| Arc::ptr_eq(cut, next));
            common += usize::from(is_next);
            is_next
        };
        let keep: Vec<bool> = self.held.iter().map(is_next).collect();
        if common < keep.len() {
            relaxation.retain_cuts(&keep);
        }
        if let entering @ [_, ..] = &cuts[common..] {
            let names = entering.iter().filter_map(|cut| cut.name).collect();
            relaxation.add_cuts(entering.iter().map(|cut| cut.row.clone()).collect(), names);
        }
        self.held = cuts.clone();
    }

    /// Runs the separators that have earned it at the LP's point, and stocks what they find.
    pub(crate) fn separate(&mut self, relaxation: &mut Relaxation<'_>) {
        let kinds = relaxation.problem().shared.options.cuts;
        let rate = |it: &Account| (it.cuts as f64 + 0.5) / (it.work + 1) as f64;
        let best = self.accounts.iter().filter(|it| it.cuts > 0).map(rate).fold(0.0, f64::max);
        // Cuts from a node's tableau are dense and of use to few other nodes, so the view has none.
        let (bounds, chance) = (self.bounds.clone(), self.random.usize(..));
        let view = View::new(
            relaxation,
            bounds,
            Vec::new(),
            &self.implications,
            2 * MOST_ENTERING,
            chance,
        );
        for (separator, account) in SEPARATORS.iter().zip(&mut self.accounts) {
            if separator.is_wanted(kinds) && rate(account) >= LEAST_YIELD * best {
                let before = view.work.get();
                for cut in view.cuts_of(*separator) {
                    account.cuts += 1;
                    let plane = Plane::new(&cut);
                    self.entries.push(Entry { plane, state: State::Found(cut), round: self.round });
                }
                account.work += view.work.get() - before;
            }
        }
        let (work, size) = (view.work.get(), view.formulation.size as usize);
        relaxation.spend(work);
        // Looking through the stock must cost no more than a node does, so the longest unused go.
        self.entries.sort_by_key(|entry| std::cmp::Reverse(entry.round));
        let mut room = STOCK_SIZE * size;
        let fits = |entry: &Entry| {
            room.checked_sub(10 + entry.plane.normal.len()).map(|left| room = left).is_some()
        };
        self.entries.retain(fits);
    }

    /// The held cuts that bind the LP's point.
    fn binding(&self, relaxation: &Relaxation<'_>) -> Vec<Arc<TreeCut>> {
        let statuses = relaxation.simplex().basis().rows;
        let held = self.held.iter().zip(&statuses[statuses.len() - self.held.len()..]);
        held.filter(|(_, status)| **status != Status::Basic).map(|(cut, _)| cut.clone()).collect()
    }

    /// Swaps the held cuts that are slack for stocked ones that the LP's point breaks, if there are any.
    pub(crate) fn cut(&mut self, relaxation: &mut Relaxation<'_>) -> bool {
        let point =
            Point { values: relaxation.simplex().column_values(), bounds: &self.float_bounds };
        let size = relaxation.formulation().size as usize;
        let held: usize = self.held.iter().map(|cut| cut.row.terms().len()).sum();
        let entries = (size / PARTS_FOR_CUTS).saturating_sub(held);
        let room = Room { cuts: MOST_ENTERING, entries };
        let (chosen, work) = select(self.entries.iter().map(|entry| &entry.plane), point, room);
        relaxation.spend(work);
        if chosen.is_empty() {
            return false;
        }
        self.round += 1;
        let mut cuts = self.binding(relaxation);
        for index in chosen {
            let entry = &mut self.entries[index];
            let cut = match &mut entry.state {
                State::Used(cut) => cut.clone(),
                State::Found(cut) => self.ledger.admit(cut.enter(relaxation.problem())),
            };
            (entry.state, entry.round) = (State::Used(cut.clone()), self.round);
            cuts.push(cut);
        }
        self.hold(relaxation, &cuts.into());
        true
    }
}
