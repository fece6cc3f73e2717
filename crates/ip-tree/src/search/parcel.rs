//! Open nodes as bytes. Nodes share links and bases, and a parcel has each of those once.
//! It leaves out the cuts below the root, and the simplex mends a basis that had some.

use std::sync::Arc;

use ip_cert::Case;
use ip_model::{Bounds, ColumnId, Rational};
use ip_presolve::{Change, Reason, Side};
use ip_search::cluster::{Stock, every_nth};
use ip_search::saved::{decode, encode};
use ip_search::{PackedBasis, Problem};
use rustc_hash::FxHashMap;
use serde::{Deserialize, Serialize};

use super::node::{Branch, Link, Node};
use super::queue::Queue;

#[derive(Clone, Copy, Serialize, Deserialize)]
pub(super) struct SavedChange(usize, Side, f64);

impl From<Change> for SavedChange {
    fn from(Change { column, side, value }: Change) -> Self {
        Self(column.0, side, value)
    }
}

impl From<SavedChange> for Change {
    fn from(SavedChange(column, side, value): SavedChange) -> Self {
        Self { column: ColumnId(column), side, value }
    }
}

/// The place of its parent, which comes before it, its decision and its changes.
#[derive(Serialize, Deserialize)]
struct SavedLink(Option<usize>, Option<SavedChange>, Vec<(SavedChange, Reason)>);

#[derive(Serialize, Deserialize)]
struct SavedNode {
    parent: Option<usize>,
    /// The change, its distance, and the parent's objective.
    branch: Option<(SavedChange, f64, f64)>,
    exact_bounds: Vec<(usize, Option<Rational>, Option<Rational>)>,
    basis: usize,
    bound: f64,
    objective: f64,
    priority: f64,
    case: Case,
}

#[derive(Default)]
struct Packer<'p> {
    links: Vec<SavedLink>,
    bases: Vec<&'p PackedBasis>,
    link_places: FxHashMap<*const Link, usize>,
    basis_places: FxHashMap<*const PackedBasis, usize>,
}

impl<'p> Packer<'p> {
    fn link(&mut self, link: Option<&Arc<Link>>) -> Option<usize> {
        let place = |link: &Arc<Link>| self.link_places.get(&Arc::as_ptr(link)).copied();
        let chain = || std::iter::successors(link, |link| link.parent.as_ref());
        let missing: Vec<_> = chain().take_while(|link| place(link).is_none()).collect();
        let mut parent = chain().nth(missing.len()).and_then(place);
        for link in missing.into_iter().rev() {
            let changes = link.changes.iter().map(|&(change, reason)| (change.into(), reason));
            self.link_places.insert(Arc::as_ptr(link), self.links.len());
            let decision = link.decision.map(Into::into);
            let saved = SavedLink(parent.replace(self.links.len()), decision, changes.collect());
            self.links.push(saved);
        }
        parent
    }

    fn node(&mut self, node: &'p Node) -> SavedNode {
        let basis = *self.basis_places.entry(Arc::as_ptr(&node.basis)).or_insert_with(|| {
            self.bases.push(&node.basis);
            self.bases.len() - 1
        });
        let bounds =
            |(column, it): &(ColumnId, Bounds)| (column.0, it.lower.clone(), it.upper.clone());
        SavedNode {
            parent: self.link(node.parent.as_ref()),
            branch: node.branch.map(|it| (it.change.into(), it.distance, it.objective)),
            exact_bounds: node.exact_bounds.iter().map(bounds).collect(),
            basis,
            bound: node.bound,
            objective: node.objective,
            priority: node.priority,
            case: node.case,
        }
    }
}

pub(super) fn pack<'p>(nodes: impl IntoIterator<Item = &'p Node>) -> Vec<u8> {
    let mut packer = Packer::default();
    let nodes: Vec<SavedNode> = nodes.into_iter().map(|node| packer.node(node)).collect();
    encode(&(packer.links, packer.bases, nodes))
}

fn unpack(parcel: &[u8]) -> Option<Vec<Node>> {
    let (saved_links, bases, nodes): (Vec<SavedLink>, Vec<PackedBasis>, Vec<SavedNode>) =
        decode(parcel)?;
    let bases: Vec<_> = bases.into_iter().map(Arc::new).collect();
    let find = |links: &[Arc<Link>], place: Option<usize>| {
        place.map_or(Some(None), |place| links.get(place).cloned().map(Some))
    };
    let mut links: Vec<Arc<Link>> = Vec::new();
    for SavedLink(parent, decision, changes) in saved_links {
        let parent = find(&links, parent)?;
        let changes = changes.into_iter().map(|(change, reason)| (change.into(), reason)).collect();
        let depth = parent.as_ref().map_or(0, |parent| parent.depth + 1);
        links.push(Arc::new(Link { parent, decision: decision.map(Into::into), changes, depth }));
    }
    let branch = |(change, distance, objective): (SavedChange, _, _)| Branch {
        change: change.into(),
        distance,
        objective,
    };
    let bounds = |(column, lower, upper)| (ColumnId(column), Bounds { lower, upper });
    let node = |node: SavedNode| {
        Some(Node {
            parent: find(&links, node.parent)?,
            branch: node.branch.map(branch),
            exact_bounds: node.exact_bounds.into_iter().map(bounds).collect(),
            basis: bases.get(node.basis)?.clone(),
            cuts: Default::default(),
            bound: node.bound,
            objective: node.objective,
            priority: node.priority,
            case: node.case,
        })
    };
    nodes.into_iter().map(node).collect()
}

/// A queue that no thread is at work on.
pub(super) struct Idle<'i, 'a>(pub(super) &'i Queue, pub(super) &'i Problem<'a>);

impl Stock for Idle<'_, '_> {
    fn count(&self) -> usize {
        self.0.len()
    }

    fn deal(&mut self, parts: usize, batch: usize) -> Vec<u8> {
        let mut best = self.0.withdraw(parts * batch, self.1);
        let dealt = every_nth(&mut best, parts);
        self.0.give(best, self.1);
        pack(&dealt)
    }

    fn restock(&mut self, parcel: &[u8]) -> Option<()> {
        unpack(parcel).map(|nodes| self.0.give(nodes, self.1))
    }
}
