//! Open nodes as bytes. Nodes share links, bases and cuts, and a bundle has each of those once.
//!
//! A node's ancestors take many times the room of the node, so a bundle holds nodes that are close
//! in the tree. It says enough of them to be queued and dealt out unopened.

use std::sync::Arc;

use ip_cert::Case;
use ip_model::{Bounds, ColumnId, Rational};
use ip_presolve::{Change, Reason};
use ip_search::PackedBasis;
use ip_search::saved::{decode, encode};
use rustc_hash::FxHashMap;
use serde::{Deserialize, Serialize};

use super::node::{Branch, Link, Node};
use crate::cuts::{Ledger, NodeCuts, SavedCut, TreeCut};

/// Nodes are divided into at least so many bundles, for as many workers.
const PARTS: usize = 8;

#[derive(Serialize, Deserialize)]
pub(super) struct Bundle {
    pub(super) count: usize,
    /// The least of its nodes' bounds, and the sum of their weights.
    pub(super) bound: f64,
    pub(super) weight: f64,
    /// Its [`Contents`].
    #[serde(with = "serde_bytes")]
    bytes: Vec<u8>,
}

/// Everything in it names the others by their places.
#[derive(Serialize, Deserialize)]
struct Contents {
    links: Vec<SavedLink>,
    cuts: Vec<SavedCut>,
    bases: Vec<(PackedBasis, Vec<usize>)>,
    nodes: Vec<SavedNode>,
}

#[derive(Serialize, Deserialize)]
struct SavedLink {
    /// It comes earlier.
    parent: Option<usize>,
    decision: Option<Change>,
    changes: Box<[(Change, Reason)]>,
}

#[derive(Serialize, Deserialize)]
struct SavedNode {
    parent: Option<usize>,
    branch: Option<Branch>,
    exact_bounds: Vec<(usize, Option<Rational>, Option<Rational>)>,
    basis: usize,
    bound: f64,
    objective: f64,
    priority: f64,
    case: Case,
}

/// The ancestors of some nodes, each with the place of its parent, which comes before it.
#[derive(Default)]
struct Ancestry<'n> {
    links: Vec<(&'n Link, Option<usize>)>,
    places: FxHashMap<*const Link, usize>,
}

impl<'n> Ancestry<'n> {
    /// Adds those of `node`, and returns its parent's place.
    fn add(&mut self, node: &'n Node) -> Option<usize> {
        let place = |link: &Link| self.places.get(&std::ptr::from_ref(link)).copied();
        let chain = || std::iter::successors(node.parent.as_deref(), |link| link.parent.as_deref());
        let missing: Vec<_> = chain().take_while(|link| place(link).is_none()).collect();
        let mut parent = chain().nth(missing.len()).and_then(place);
        for link in missing.into_iter().rev() {
            self.places.insert(link, self.links.len());
            self.links.push((link, parent.replace(self.links.len())));
        }
        parent
    }
}

/// `nodes` in the order of a depth-first walk of their tree.
fn in_tree_order(nodes: &[Node]) -> Vec<&Node> {
    let mut ancestry = Ancestry::default();
    // A link's slot follows its place, and slot zero is above the root.
    let slot = |place: Option<usize>| place.map_or(0, |place| place + 1);
    let parents: Vec<usize> = nodes.iter().map(|node| slot(ancestry.add(node))).collect();
    let links = || ancestry.links.iter().enumerate().map(|(own, link)| (own + 1, slot(link.1)));
    let mut sizes = vec![0; ancestry.links.len() + 1];
    parents.iter().for_each(|&parent| sizes[parent] += 1);
    links().rev().for_each(|(own, parent)| sizes[parent] += sizes[own]);
    // Each subtree takes its run of positions out of its parent's.
    let mut next = vec![0; sizes.len()];
    for (own, parent) in links() {
        next[own] = next[parent];
        next[parent] += sizes[own];
    }
    let mut ordered: Vec<_> = parents.into_iter().map(|parent| next[parent]).zip(nodes).collect();
    ordered.sort_by_key(|&(position, _)| position);
    ordered.into_iter().map(|(_, node)| node).collect()
}

impl Bundle {
    /// The most nodes in one that [`divide`](Self::divide) makes.
    pub(super) const LARGEST: usize = 256;

    /// Divides `nodes` into bundles of neighbours.
    pub(super) fn divide(nodes: &[Node]) -> Vec<Self> {
        let size = nodes.len().div_ceil(PARTS).clamp(1, Self::LARGEST);
        in_tree_order(nodes).chunks(size).map(Self::new).collect()
    }

    /// One bundle of all `nodes`.
    pub(super) fn new(nodes: &[&Node]) -> Self {
        let (mut ancestry, mut cuts, mut bases) = (Ancestry::default(), Vec::new(), Vec::new());
        let (mut cut_places, mut basis_places) = (FxHashMap::default(), FxHashMap::default());
        let mut cut_place = |cut: &Arc<TreeCut>| {
            *cut_places.entry(Arc::as_ptr(cut)).or_insert_with(|| {
                cuts.push(cut.save());
                cuts.len() - 1
            })
        };
        let mut basis_place = |Node { basis, cuts, .. }: &Node| {
            *basis_places.entry(Arc::as_ptr(basis)).or_insert_with(|| {
                bases.push((PackedBasis::clone(basis), cuts.iter().map(&mut cut_place).collect()));
                bases.len() - 1
            })
        };
        let bounds =
            |(column, it): &(ColumnId, Bounds)| (column.0, it.lower.clone(), it.upper.clone());
        let saved = nodes.iter().map(|&node| SavedNode {
            parent: ancestry.add(node),
            branch: node.branch,
            exact_bounds: node.exact_bounds.iter().map(bounds).collect(),
            basis: basis_place(node),
            bound: node.bound,
            objective: node.objective,
            priority: node.priority,
            case: node.case,
        });
        let saved = saved.collect();
        let link = |(link, parent): (&Link, _)| SavedLink {
            parent,
            decision: link.decision,
            changes: link.changes.clone(),
        };
        let links = ancestry.links.into_iter().map(link).collect();
        Self {
            count: nodes.len(),
            bound: nodes.iter().map(|node| node.bound).fold(f64::INFINITY, f64::min),
            weight: nodes.iter().map(|node| node.weight()).sum(),
            bytes: encode(&Contents { links, cuts, bases, nodes: saved }),
        }
    }

    /// Its nodes, whose cuts go into `ledger`. `None` if the bytes are not what was packed.
    pub(super) fn open(&self, ledger: &Ledger) -> Option<Vec<Node>> {
        let Contents { links: saved_links, cuts, bases, nodes } = decode(&self.bytes)?;
        let cuts: Vec<_> = cuts.into_iter().map(|cut| ledger.admit(cut.into_row())).collect();
        let basis = |(basis, places): (PackedBasis, Vec<usize>)| {
            let own: Option<NodeCuts> =
                places.iter().map(|&place| cuts.get(place).cloned()).collect();
            Some((Arc::new(basis), own?))
        };
        let bases = bases.into_iter().map(basis).collect::<Option<Vec<_>>>()?;
        let find = |links: &[Arc<Link>], place: Option<usize>| {
            place.map_or(Some(None), |place| links.get(place).cloned().map(Some))
        };
        let mut links: Vec<Arc<Link>> = Vec::new();
        for SavedLink { parent, decision, changes } in saved_links {
            let parent = find(&links, parent)?;
            let depth = parent.as_ref().map_or(0, |parent| parent.depth + 1);
            links.push(Arc::new(Link { parent, decision, changes, depth }));
        }
        let bounds = |(column, lower, upper)| (ColumnId(column), Bounds { lower, upper });
        let node = |node: SavedNode| {
            let (basis, cuts) = bases.get(node.basis)?.clone();
            Some(Node {
                parent: find(&links, node.parent)?,
                branch: node.branch,
                exact_bounds: node.exact_bounds.into_iter().map(bounds).collect(),
                basis,
                cuts,
                bound: node.bound,
                objective: node.objective,
                priority: node.priority,
                case: node.case,
            })
        };
        nodes.into_iter().map(node).collect()
    }

    /// The memory that it takes.
    pub(super) fn bytes(&self) -> usize {
        2 * size_of::<Self>() + self.bytes.len()
    }
}

#[cfg(test)]
mod tests {
    use ip_model::Row;
    use ip_presolve::Side;
    use ip_simplex::Basis;

    use super::*;

    /// The leaves of a full tree of this `depth`, in a random order. Each has its number as its bound,
    /// and siblings share a cut with their parent's number as its limit.
    fn leaves(depth: usize, ledger: &Ledger) -> Vec<Node> {
        let mut level = vec![None];
        for depth in 0..depth {
            let link = |parent: &Option<Arc<Link>>| {
                let change = Change { column: ColumnId(depth), side: Side::Lower, value: 1.0 };
                let changes = Box::new([(change, Reason::Branch)]);
                Some(Arc::new(Link { parent: parent.clone(), decision: None, changes, depth }))
            };
            let children = if depth == 0 { 1 } else { 2 };
            level = level.iter().flat_map(|it| (0..children).map(move |_| link(it))).collect();
        }
        let mut nodes = Vec::new();
        for (number, parent) in level.into_iter().enumerate() {
            let row = Row::detached([(ColumnId(0), 1)], ..=number as i64);
            let node = Node {
                parent,
                branch: None,
                exact_bounds: Vec::new(),
                basis: Arc::new(PackedBasis::new(&Basis { columns: vec![], rows: vec![] })),
                cuts: Arc::new([ledger.admit((Arc::new(row), None))]),
                bound: (2 * number) as f64,
                objective: 0.0,
                priority: 0.0,
                case: Case::ROOT,
            };
            nodes.extend([Node { bound: node.bound + 1.0, ..node.clone() }, node]);
        }
        fastrand::Rng::with_seed(0).shuffle(&mut nodes);
        nodes
    }

    #[test]
    fn each_bundle_is_a_subtree_and_keeps_its_cuts() {
        let (before, after) = (Ledger::default(), Ledger::default());
        let nodes = leaves(7, &before);
        let bundles = Bundle::divide(&nodes);
        let opened: Vec<_> = bundles.iter().map(|bundle| bundle.open(&after).unwrap()).collect();
        assert_eq!((bundles.len(), after.bytes()), (PARTS, before.bytes()));
        for (bundle, nodes) in bundles.iter().zip(&opened) {
            assert_eq!((bundle.count, bundle.bound % 16.0, bundle.weight), (16, 0.0, 0.125));
            for node in nodes {
                assert!((0.0..16.0).contains(&(node.bound - bundle.bound)) && node.depth() == 7);
                let row = Row::detached([(ColumnId(0), 1)], ..=node.bound as i64 / 2);
                assert_eq!(encode(&node.cuts[0].save()), encode(&SavedCut::of_row(&row, None)));
            }
        }
    }
}
