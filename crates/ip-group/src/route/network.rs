//! The group network of (2.4), built in full as a petgraph graph: a node for each element, and from
//! each node an arc for each generator.
//!
//! A generator with an upper bound gets a further copy of the nodes, entered by taking all its
//! steps at once, so that a path cannot take it again.

use std::collections::HashSet;

use petgraph::algo::{astar, dijkstra};
use petgraph::dot::{Config, Dot};
use petgraph::graph::{DiGraph, EdgeReference, NodeIndex};
use petgraph::visit::EdgeRef;

use super::{Generator, Route};
use crate::error::{Error, Limits, Stop, poll, require};
use crate::{Element, Group, Integer, Natural};

/// An arc with its links; a node with its entries in Dijkstra's map and heap takes about four.
const ARC_BYTES: usize = 32;

#[derive(Clone, Copy, Debug)]
struct Move {
    cost: u64,
    generator: u32,
    count: u32,
}

/// The explicit network of a small group.
#[derive(Clone, Debug)]
pub struct Network<'a> {
    graph: DiGraph<(), Move>,
    generators: &'a [Generator],
    moduli: Vec<usize>,
    order: usize,
}

impl<'a> Network<'a> {
    /// Builds the network. The order times the largest cost of an arc must fit 64 bits.
    pub fn new(group: &Group, generators: &'a [Generator], limits: &Limits) -> Result<Self, Error> {
        require(
            generators.iter().all(|g| group.contains(&g.element)),
            "a generator is not in the group",
        )?;
        let too_large = Error::TooLarge("the network or its costs are too large to write out");
        let order = u32::try_from(group.order()).map_err(|_| too_large)?;
        let counts = |g: &Generator| {
            g.upper.map_or(1..2, |upper| 0..upper.min(u64::from(order) - 1) as u32 + 1)
        };
        let layers = 1 + generators.iter().filter(|g| g.upper.is_some()).count();
        let kinds: usize = generators.iter().map(|g| counts(g).len()).sum();
        let size = u64::from(order).saturating_mul((kinds + 4 * layers) as u64);
        limits.afford(size, ARC_BYTES)?;
        let dearest: Natural =
            generators.iter().map(|g| &g.cost * counts(g).end).max().unwrap_or_default();
        if u32::try_from(size).is_err() || u64::try_from(dearest * order * (layers + 1)).is_err() {
            return Err(too_large);
        }
        let order = order as usize;
        let graph = DiGraph::with_capacity(order * layers, order * kinds);
        let mut network = Self { graph, generators, moduli: words(group.moduli()), order };
        (0..order * layers).for_each(|_| _ = network.graph.add_node(()));
        let images: Vec<Vec<usize>> =
            generators.iter().map(|g| words(g.element.residues())).collect();
        for node in 0..order {
            if node % 256 == 0 {
                poll(limits.stop)?;
            }
            let mut layer = 0;
            for ((generator, g), image) in (0..).zip(generators).zip(&images) {
                let (from, to) = if g.upper.is_some() { (layer, layer + order) } else { (0, 0) };
                layer = layer.max(to);
                for count in counts(g) {
                    let cost = u64::try_from(&g.cost * count).map_err(|_| too_large)?;
                    let end = network.shift(node, image, count as usize);
                    network.graph.add_edge(
                        NodeIndex::new(from + node),
                        NodeIndex::new(to + end),
                        Move { cost, generator, count },
                    );
                }
            }
        }
        Ok(network)
    }

    /// The cost of a shortest route to each element, in the lexicographic order of their residues.
    pub fn distances(&self) -> Vec<Option<u64>> {
        let costs = dijkstra(&self.graph, NodeIndex::new(0), None, |arc| arc.weight().cost);
        self.graph
            .node_indices()
            .skip(self.graph.node_count() - self.order)
            .map(|node| costs.get(&node).copied())
            .collect()
    }

    pub(super) fn route(&self, target: &Element, stop: Stop) -> Result<Option<Route>, Error> {
        let goal =
            self.graph.node_count() - self.order + self.shift(0, &words(target.residues()), 1);
        let (mut settled, mut stopped) = (0u64, false);
        let is_goal = |node: NodeIndex| {
            settled += 1;
            stopped = settled % 1024 == 0 && stop();
            stopped || node.index() == goal
        };
        let found = astar(&self.graph, NodeIndex::new(0), is_goal, |arc| arc.weight().cost, |_| 0);
        poll(&|| stopped)?;
        Ok(found.map(|(_, path)| {
            let cheapest = |pair: &[NodeIndex]| {
                self.graph
                    .edges_connecting(pair[0], pair[1])
                    .map(|arc| arc.weight())
                    .min_by_key(|arc| arc.cost)
            };
            let steps = path
                .windows(2)
                .filter_map(cheapest)
                .map(|arc| (arc.generator as usize, arc.count.into()));
            Route::gather(steps.collect(), |position| &self.generators[position].cost)
        }))
    }

    /// The network in Graphviz's DOT language, with `route` in red and its end ringed. Each element
    /// is drawn once, and arcs carry their generator's entry in `labels`.
    pub fn to_dot(&self, route: &Route, labels: &[String]) -> String {
        let mut drawing = DiGraph::<&str, &str>::new();
        (0..self.order).for_each(|_| _ = drawing.add_node(""));
        let images: Vec<Vec<usize>> =
            self.generators.iter().map(|g| words(g.element.residues())).collect();
        for image in &images {
            for node in 0..self.order {
                drawing.add_edge(
                    NodeIndex::new(node),
                    NodeIndex::new(self.shift(node, image, 1)),
                    "",
                );
            }
        }
        let (mut marked, mut end) = (HashSet::new(), 0);
        for (position, count) in route.steps.iter().filter(|(position, _)| *position < images.len())
        {
            for _ in 0..usize::try_from(count % Integer::from(self.order)).unwrap_or(0) {
                marked.insert(position * self.order + end);
                end = self.shift(end, &images[*position], 1);
            }
        }
        let arc_style = |_, arc: EdgeReference<&str>| {
            let label = labels.get(arc.id().index() / self.order).map_or("", String::as_str);
            let label = label.replace('\\', "\\\\").replace('"', "\\\"");
            let style = if marked.contains(&arc.id().index()) {
                "color=red fontcolor=red penwidth=3"
            } else {
                "color=gray fontcolor=gray"
            };
            format!("label=\"{label}\" {style} ")
        };
        let node_style = |_, (node, _): (NodeIndex, _)| {
            let residues: Vec<String> =
                self.residues(node.index()).iter().map(usize::to_string).collect();
            let label = if residues.is_empty() { "0".into() } else { residues.join(",") };
            format!(
                "label=\"{label}\" shape={} ",
                if node.index() == end { "doublecircle" } else { "circle" }
            )
        };
        Dot::with_attr_getters(
            &drawing,
            &[Config::NodeNoLabel, Config::EdgeNoLabel],
            &arc_style,
            &node_style,
        )
        .to_string()
    }

    fn residues(&self, node: usize) -> Vec<usize> {
        let mut stride = self.order;
        let residue = |modulus: &usize| {
            stride /= modulus;
            node / stride % modulus
        };
        self.moduli.iter().map(residue).collect()
    }

    /// The node `count` steps of `image` on from `node`.
    fn shift(&self, mut node: usize, image: &[usize], count: usize) -> usize {
        let (mut moved, mut stride) = (0, 1);
        for (modulus, step) in self.moduli.iter().zip(image).rev() {
            moved += (node % modulus + step * count) % modulus * stride;
            node /= modulus;
            stride *= modulus;
        }
        moved
    }
}

/// Numbers that are at most the order of a network.
fn words(numbers: &[Integer]) -> Vec<usize> {
    numbers.iter().filter_map(|number| usize::try_from(number).ok()).collect()
}
