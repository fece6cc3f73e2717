//! A model as a coloured bipartite graph, whose automorphisms are the model's symmetries.
//!
//! Colours stand for exact values, so two columns or entries are alike only if they are equal.

use std::collections::BTreeMap;

use ip_model::Model;

/// The columns are its first vertices, and the rows the rest.
pub(super) struct Graph {
    pub(super) colours: Vec<u32>,
    /// For each vertex, its neighbours in order, each with the colour of their edge.
    pub(super) edges: Vec<Vec<(u32, u32)>>,
}

/// Numbers each distinct key as it first comes.
fn colour<K: Ord>(palette: &mut BTreeMap<K, u32>, key: K) -> u32 {
    let next = palette.len() as u32;
    *palette.entry(key).or_insert(next)
}

impl Graph {
    pub(super) fn new(model: &Model) -> Self {
        let (mut kinds, mut entries) = (BTreeMap::new(), BTreeMap::new());
        let columns =
            model.columns().iter().map(|it| (Some((it.is_integer(), &it.cost)), &it.bounds));
        let vertices = columns.chain(model.rows().iter().map(|row| (None, &row.bounds)));
        let colours: Vec<u32> = vertices
            .map(|(kind, bounds)| colour(&mut kinds, (kind, &bounds.lower, &bounds.upper)))
            .collect();
        let mut edges = vec![Vec::new(); colours.len()];
        for (vertex, row) in (model.columns().len()..).zip(model.rows()) {
            for term in row.terms() {
                let entry = colour(&mut entries, &term.coefficient);
                edges[vertex].push((term.column.0 as u32, entry));
                edges[term.column.0].push((vertex as u32, entry));
            }
        }
        // Swaps of twin rows or of unused columns gain nothing, and would crowd out the other generators.
        let (mut twins, mut numbered) = (BTreeMap::new(), BTreeMap::new());
        let number = |(vertex, kind): (usize, u32)| {
            let is_idle = vertex >= model.columns().len() || edges[vertex].is_empty();
            let earlier =
                is_idle.then(|| twins.entry((kind, &edges[vertex])).or_insert(0u32..).next());
            colour(&mut numbered, (kind, earlier))
        };
        Self { colours: colours.into_iter().enumerate().map(number).collect(), edges }
    }

    /// Whether sending each vertex to its image keeps every colour and every edge.
    pub(super) fn is_automorphism(&self, images: &[u32], visited: &mut u64) -> bool {
        let mut moved = (0..images.len()).filter(|&vertex| images[vertex] as usize != vertex);
        moved.all(|vertex| {
            let (own, other) = (&self.edges[vertex], &self.edges[images[vertex] as usize]);
            *visited += own.len() as u64;
            self.colours[vertex] == self.colours[images[vertex] as usize]
                && own.len() == other.len()
                && own.iter().all(|&(end, entry)| {
                    other.binary_search(&(images[end as usize], entry)).is_ok()
                })
        })
    }
}
