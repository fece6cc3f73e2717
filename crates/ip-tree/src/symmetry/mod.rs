//! The symmetries of a problem: permutations of its columns that keep its solutions and their cost.
//!
//! A certificate can speak only of the caller's model, so under one the symmetries are that model's.
//! They apply to the problem too, since presolve has then kept every better solution.

mod automorphisms;
mod fixing;
mod graph;
mod orbits;
mod ordering;
mod partition;

use ip_cert::Quantity;
use serde::{Deserialize, Serialize};

use crate::lp::Relaxation;
use graph::Graph;

/// The most entries that the generators may have together.
const MOST_ENTRIES: usize = 1 << 21;
/// Conjugates are added up to this many generators, which is all swaps among 25 like things.
const MOST_GENERATORS: usize = 300;

/// A permutation of the places, as each one's image.
type Permutation = Box<[u32]>;

/// Generators of symmetries. They permute *places*, the columns of the model that they were found in.
#[derive(Clone, Serialize, Deserialize)]
pub(crate) struct Symmetry {
    generators: Vec<Permutation>,
    /// The place of each of the problem's columns, unless presolve made that column.
    places: Vec<Option<usize>>,
    /// The problem's column at each place, if there is one.
    columns: Vec<Option<usize>>,
}

impl Symmetry {
    /// The symmetry of the relaxation's problem, without its cuts, if any moves an integer column.
    pub(crate) fn detect(relaxation: &mut Relaxation<'_>, earlier_work: u64) -> Option<Self> {
        let formulation = relaxation.formulation().clone();
        let problem = &formulation.problem;
        let place = |name: &Quantity| match name {
            Quantity::Column(place) => Some(*place),
            _ => None,
        };
        let (model, places): (_, Vec<_>) = match &problem.proof {
            Some(proof) if proof.is_linear() => return None,
            Some(proof) => (problem.shared.model, proof.columns.iter().map(place).collect()),
            None => (&problem.model, (0..formulation.costs.len()).map(Some).collect()),
        };
        let mut columns = vec![None; model.columns().len()];
        for (column, place) in places.iter().enumerate() {
            place.iter().for_each(|&place| columns[place] = Some(column));
        }
        let is_integer = |place: usize| columns[place].is_some_and(|j| formulation.is_integer(j));
        if !(0..columns.len()).any(is_integer) || relaxation.should_stop() {
            return None;
        }
        let size = (model.nonzeros() + columns.len()) as u64;
        let most = (MOST_ENTRIES / columns.len()).min(MOST_GENERATORS);
        // Edges visited: a few dozen refinements, and more where the solve was costly anyway.
        let effort = 50 * size + (earlier_work / 40).min(20_000_000);
        let (found, visited) =
            automorphisms::search(&Graph::new(model), effort, most, &|| relaxation.should_stop());
        relaxation.spend(200 * size + 10 * visited);
        let restricted = found.iter().map(|images| Permutation::from(&images[..columns.len()]));
        let mut generators: Vec<Permutation> =
            restricted.filter(|images| moves(images).any(|[from, _]| is_integer(from))).collect();
        add_conjugates(&mut generators, most);
        relaxation.log(|_, steps| {
            for (number, images) in generators.iter().enumerate() {
                steps.symmetry(number, moves(images).map(|pair| pair.map(Quantity::Column)));
            }
        });
        relaxation.flush();
        (!generators.is_empty()).then_some(Self { generators, places, columns })
    }
}

/// Each place that is moved, with its image.
fn moves(images: &[u32]) -> impl Iterator<Item = [usize; 2]> {
    let pairs = images.iter().enumerate().map(|(from, &to)| [from, to as usize]);
    pairs.filter(|[from, to]| from != to)
}

/// A stabiliser is taken from the generators that happen to lie in it, so more of them find more.
/// The swaps of neighbours, for instance, give all other swaps as their conjugates.
fn add_conjugates(generators: &mut Vec<Permutation>, most: usize) {
    let mut known: std::collections::BTreeSet<Permutation> = generators.iter().cloned().collect();
    let (found, mut next, mut tries) = (generators.len(), 0, 0);
    while next < generators.len() && tries < 20 * most {
        for by in 0..found {
            let (inner, outer) = (&generators[next], &generators[by]);
            let mut conjugate = inner.clone();
            (0..inner.len()).for_each(|j| conjugate[outer[j] as usize] = outer[inner[j] as usize]);
            if generators.len() == most {
                return;
            }
            if conjugate != *inner && known.insert(conjugate.clone()) {
                generators.push(conjugate);
            }
        }
        (next, tries) = (next + 1, tries + found);
    }
}
