//! Orbital fixing (Margot; Ostrowski, Linderoth, Rossi and Smriglio), for integers of any width.
//!
//! Take the symmetries that keep the lower bounds that branching has set. If branching gave some
//! column an upper bound, its whole orbit can have it: a solution above it has an equally good image
//! that the tree meets on the upper side of that branch, or of an earlier one.

use ip_model::ColumnId;
use ip_presolve::{Change, Side};
use rustc_hash::FxHashMap;

use super::Symmetry;
use crate::lp::Relaxation;

/// A place in the orbit of a column that branching gave the upper bound `value`.
struct Member {
    place: usize,
    value: f64,
    /// The member that it is an image of, and the generator. `None` for the column itself.
    origin: Option<(usize, usize)>,
}

impl Symmetry {
    /// The upper bounds for the node that `decisions` lead to, which the certificate is given too.
    pub(crate) fn orbital_fixings(
        &self,
        relaxation: &mut Relaxation<'_>,
        decisions: impl Iterator<Item = Change>,
    ) -> Vec<Change> {
        let (mut raised, mut lowered) = (FxHashMap::default(), Vec::new());
        for Change { column, side, value } in decisions {
            match (side, self.places[column.0]) {
                (Side::Lower, None) => return Vec::new(),
                (Side::Lower, Some(place)) => _ = raised.insert(place, value),
                (Side::Upper, place) => lowered.extend(place.map(|place| (place, value))),
            }
        }
        let keeps = |&generator: &usize| {
            let image = |place: usize| self.generators[generator][place] as usize;
            raised.iter().all(|(&place, value)| raised.get(&image(place)) == Some(value))
        };
        let stabiliser: Vec<usize> = (0..self.generators.len()).filter(keeps).collect();
        let members = self.orbits(lowered, &stabiliser);
        let work = members.len() * stabiliser.len() + self.generators.len() * raised.len();
        relaxation.spend(2 * work as u64);

        let mut fixings = Vec::new();
        for member in members.iter().filter(|member| member.origin.is_some()) {
            let Some(column) = self.columns[member.place].map(ColumnId) else { continue };
            let change = Change { column, side: Side::Upper, value: member.value };
            if !relaxation.domain().holds(change) {
                fixings.push(change);
                relaxation.log(|proof, steps| {
                    let origins = std::iter::successors(member.origin, |it| members[it.0].origin);
                    let word: Vec<usize> = origins.map(|(_, generator)| generator).collect();
                    steps.either(proof.columns[column.0], change.value);
                    steps.or();
                    steps.image(word.into_iter().rev());
                    steps.join();
                });
            }
        }
        fixings
    }

    /// The orbits of the `lowered` places under some `generators`, each with its least bound.
    fn orbits(&self, mut lowered: Vec<(usize, f64)>, generators: &[usize]) -> Vec<Member> {
        lowered.sort_by(|a, b| a.1.total_cmp(&b.1));
        let (mut members, mut is_member) = (Vec::new(), vec![false; self.columns.len()]);
        let mut joins = |place: usize| !std::mem::replace(&mut is_member[place], true);
        for (place, value) in lowered {
            let mut next = members.len();
            members.extend(joins(place).then_some(Member { place, value, origin: None }));
            while let Some(&Member { place: from, .. }) = members.get(next) {
                for &generator in generators {
                    let place = self.generators[generator][from] as usize;
                    if joins(place) {
                        members.push(Member { place, value, origin: Some((next, generator)) });
                    }
                }
                next += 1;
            }
        }
        members
    }
}
