//! Maps from integer vectors to a finite group, written out as congruences: Appendix A's `phi`.
//!
//! An element's residues are an integer vector too, so the same type maps a group to its quotients.

use crate::group::modulo;
use crate::{Element, Group, Integer};

/// The map from an integer vector `x` to `multipliers . x` modulo `modulus`: a character.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Congruence {
    /// One for each coordinate.
    pub multipliers: Vec<Integer>,
    /// Positive.
    pub modulus: Integer,
}

impl Congruence {
    /// The value at `vector`, in `0..modulus`.
    pub fn apply(&self, vector: &[Integer]) -> Integer {
        let terms =
            self.multipliers.iter().zip(vector).filter(|(y, x)| !y.is_zero() && !x.is_zero());
        modulo(terms.map(|(y, x)| y * x).sum(), &self.modulus)
    }
}

/// A map from integer vectors to a group: one [`Congruence`] for each factor of the group.
///
/// The default maps everything to the trivial group.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Homomorphism {
    group: Group,
    congruences: Vec<Congruence>,
}

impl Homomorphism {
    /// The map given by `congruences`. Those with a modulus below two say nothing and are left out.
    pub fn new(congruences: impl IntoIterator<Item = Congruence>) -> Self {
        let mut congruences: Vec<_> =
            congruences.into_iter().filter(|c| c.modulus > Integer::ONE).collect();
        for Congruence { multipliers, modulus } in &mut congruences {
            multipliers.iter_mut().for_each(|y| *y = modulo(std::mem::take(y), modulus));
        }
        let moduli = congruences.iter().map(|c| c.modulus.clone()).collect();
        Self { group: Group { moduli }, congruences }
    }

    /// The group mapped to.
    pub fn group(&self) -> &Group {
        &self.group
    }

    /// The congruences in the order of the group's factors, with multipliers in `0..modulus`.
    pub fn congruences(&self) -> &[Congruence] {
        &self.congruences
    }

    /// The image of a dense vector, or of an element's residues.
    pub fn apply(&self, vector: &[Integer]) -> Element {
        self.group.element(self.congruences.iter().map(|congruence| congruence.apply(vector)))
    }

    /// The image of the vector with these pairs of a position and an entry.
    pub fn apply_sparse(&self, terms: &[(usize, Integer)]) -> Element {
        self.group.element(self.congruences.iter().map(|congruence| {
            terms
                .iter()
                .filter_map(|(i, x)| {
                    Some(congruence.multipliers.get(*i).filter(|y| !y.is_zero())? * x)
                })
                .sum::<Integer>()
        }))
    }

    /// The congruence on this map's vectors that `character` is on their images.
    pub fn pull_back(&self, character: &Congruence) -> Congruence {
        let length = self.congruences.iter().map(|c| c.multipliers.len()).max().unwrap_or(0);
        let mut sums = vec![Integer::ZERO; length];
        for (weight, inner) in character.multipliers.iter().zip(&self.congruences) {
            if !weight.is_zero() {
                sums.iter_mut().zip(&inner.multipliers).for_each(|(sum, y)| *sum += weight * y);
            }
        }
        let modulus = character.modulus.clone();
        Congruence {
            multipliers: sums.into_iter().map(|sum| modulo(sum, &modulus)).collect(),
            modulus,
        }
    }

    /// This map followed by `next`, a map from this one's group such as [`Group::quotient`] returns.
    #[must_use]
    pub fn then(&self, next: &Self) -> Self {
        Self::new(next.congruences.iter().map(|character| self.pull_back(character)))
    }
}
