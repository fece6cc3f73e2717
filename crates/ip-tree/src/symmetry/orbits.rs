//! Orbits under some of the generators, with the way to each member, as a certificate needs it.

use super::Symmetry;

/// A place in the orbit of another, its seed.
pub(super) struct Member {
    pub(super) place: usize,
    /// The position of its seed among the seeds.
    pub(super) seed: usize,
    /// The member that it is an image of, and the generator. `None` for the seed itself.
    origin: Option<(usize, usize)>,
}

pub(super) struct Orbits(Vec<Member>);

impl Orbits {
    /// A place in several of the `seeds`' orbits goes to the first.
    pub(super) fn new(
        symmetry: &Symmetry,
        generators: &[usize],
        seeds: impl IntoIterator<Item = usize>,
    ) -> Self {
        let (mut members, mut known) = (Vec::new(), vec![false; symmetry.columns.len()]);
        let mut joins = |place: usize| !std::mem::replace(&mut known[place], true);
        for (seed, place) in seeds.into_iter().enumerate() {
            let mut next = members.len();
            members.extend(joins(place).then_some(Member { place, seed, origin: None }));
            while let Some(&Member { place: from, .. }) = members.get(next) {
                for &generator in generators {
                    let place = symmetry.generators[generator][from] as usize;
                    if joins(place) {
                        members.push(Member { place, seed, origin: Some((next, generator)) });
                    }
                }
                next += 1;
            }
        }
        Self(members)
    }

    pub(super) fn len(&self) -> usize {
        self.0.len()
    }

    /// The members that are not their own seeds.
    pub(super) fn images(&self) -> impl Iterator<Item = &Member> {
        self.0.iter().filter(|member| member.origin.is_some())
    }

    /// The generators that, in turn, take the member's seed to it.
    pub(super) fn word(&self, member: &Member) -> Vec<usize> {
        let origins = std::iter::successors(member.origin, |origin| self.0[origin.0].origin);
        let mut word: Vec<usize> = origins.map(|(_, generator)| generator).collect();
        word.reverse();
        word
    }
}
