//! Orbital fixing (Margot; Ostrowski, Linderoth, Rossi and Smriglio), for integers of any width.
//!
//! Take the symmetries that keep the lower bounds that branching has set. If branching gave some
//! column an upper bound, its whole orbit can have it: a solution above it has an equally good image
//! that the tree meets on the upper side of that branch, or of an earlier one.

use ip_model::ColumnId;
use ip_presolve::{Change, Side};
use rustc_hash::FxHashMap;

use super::Symmetry;
use super::orbits::Orbits;
use crate::lp::Relaxation;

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
        lowered.sort_by(|a, b| a.1.total_cmp(&b.1));
        let orbits = Orbits::new(self, &stabiliser, lowered.iter().map(|(place, _)| *place));
        let work = orbits.len() * stabiliser.len() + self.generators.len() * raised.len();
        relaxation.spend(2 * work as u64);

        let mut fixings = Vec::new();
        for member in orbits.images() {
            let Some(column) = self.columns[member.place].map(ColumnId) else { continue };
            let change = Change { column, side: Side::Upper, value: lowered[member.seed].1 };
            if relaxation.formulation().is_integer(column.0) && !relaxation.domain().holds(change) {
                fixings.push(change);
                relaxation.log(|proof, steps| {
                    steps.either(proof.columns[column.0], change.value);
                    steps.or();
                    steps.image(orbits.word(member));
                    steps.join();
                });
            }
        }
        fixings
    }
}
