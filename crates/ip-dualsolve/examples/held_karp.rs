//! An oracle written outside the crate: the Held-Karp bound of a travelling salesman problem.
//!
//! A tour is a 1-tree, a spanning tree of the other cities plus two edges at city 0, in which every
//! degree is two. Dualising the degrees leaves a spanning tree problem, and the primal-dual method
//! maximises the result unchanged.
#![allow(clippy::print_stdout)]

use ip_dualsolve::{Ending, Error, Options, Oracle, Piece, PrimalDual, maximize};
use ip_group::Limits;
use ip_model::{Integer, Rational};
use petgraph::algo::min_spanning_tree;
use petgraph::data::Element;
use petgraph::graph::UnGraph;

const CITIES: usize = 12;

struct OneTrees {
    /// Two cities, the lower first, and their distance.
    edges: Vec<(usize, usize, u32)>,
}

impl OneTrees {
    fn cheapest(&self, penalties: &[Rational], distance_weight: u32) -> Piece {
        let price = |k: usize| {
            let (a, b, distance) = self.edges[k];
            (Rational::from(distance * distance_weight) + &penalties[a] + &penalties[b], k)
        };
        let (home, away): (Vec<usize>, Vec<usize>) =
            (0..self.edges.len()).partition(|&k| self.edges[k].0 == 0);
        let links =
            away.into_iter().map(|k| (self.edges[k].0 as u32, self.edges[k].1 as u32, price(k)));
        let graph = UnGraph::<(), _>::from_edges(links);
        let tree = min_spanning_tree(&graph).filter_map(|element| match element {
            Element::Edge { weight: (_, k), .. } => Some(k),
            Element::Node { .. } => None,
        });
        let mut home: Vec<_> = home.into_iter().map(price).collect();
        home.sort();
        let mut chosen: Vec<usize> = tree.chain(home[..2].iter().map(|(_, k)| *k)).collect();
        chosen.sort_unstable();
        let (mut length, mut excess) = (0, [-2; CITIES]);
        for (a, b, distance) in chosen.iter().map(|&k| self.edges[k]) {
            length += distance;
            excess[a] += 1;
            excess[b] += 1;
        }
        let point = chosen.into_iter().map(|k| (k, Integer::ONE)).collect();
        Piece { constant: length.into(), slope: excess.map(Rational::from).to_vec(), point }
    }

    /// The shortest tour, by dynamic programming over sets of cities.
    fn shortest_tour(&self) -> u32 {
        let mut best = vec![[u32::MAX / 2; CITIES]; 1 << CITIES];
        best[0][0] = 0;
        for set in 0..best.len() {
            for (from, to, distance) in
                self.edges.iter().flat_map(|&(a, b, d)| [(a, b, d), (b, a, d)])
            {
                if set >> to & 1 == 0 {
                    best[set | 1 << to][to] =
                        best[set | 1 << to][to].min(best[set][from] + distance);
                }
            }
        }
        best[best.len() - 1][0]
    }
}

impl Oracle for OneTrees {
    fn sign_free(&self) -> Vec<bool> {
        vec![true; CITIES]
    }

    fn evaluate(&self, penalties: &[Rational], _: &Limits) -> Result<Option<Piece>, Error> {
        Ok(Some(self.cheapest(penalties, 1)))
    }

    fn asymptote(&self, direction: &[Rational], _: &Limits) -> Result<Option<Piece>, Error> {
        Ok(Some(self.cheapest(direction, 0)))
    }
}

fn main() -> Result<(), Error> {
    let mut rng = fastrand::Rng::with_seed(7);
    let places: Vec<(f64, f64)> =
        (0..CITIES).map(|_| (1000.0 * rng.f64(), 1000.0 * rng.f64())).collect();
    let distance =
        |a: usize, b: usize| (places[a].0 - places[b].0).hypot(places[a].1 - places[b].1) as u32;
    let pairs = (0..CITIES).flat_map(|b| (0..b).map(move |a| (a, b)));
    let oracle = OneTrees { edges: pairs.map(|(a, b)| (a, b, distance(a, b))).collect() };
    let dual = maximize(&oracle, &PrimalDual, &Options::default(), &Limits::default())?;
    for step in &dual.trace {
        println!("after {:3} trees: {}", step.evaluations, step.bound);
    }
    let tour = oracle.shortest_tour();
    println!("shortest tour: {tour}");
    assert!(matches!(dual.ending, Ending::Optimal(_)) && dual.bound <= Some(tour.into()));
    Ok(())
}
