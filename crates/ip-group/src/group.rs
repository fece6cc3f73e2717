//! Finite abelian groups `Z_q1 x ... x Z_qr` of any order, as in the congruences of (2.2).
//!
//! Invariant: every modulus is at least two, and every residue lies in `0..modulus`.

use dashu_base::{Gcd, RemEuclid};
use dashu_int::IBig;

use crate::error::{Error, require};

/// A product of cyclic groups. The default is the trivial group.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Group {
    pub(crate) moduli: Vec<IBig>,
}

/// A member of a [`Group`]: one residue for each factor.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Element(Box<[IBig]>);

impl Element {
    /// The residues, each at least zero and below its modulus.
    pub fn residues(&self) -> &[IBig] {
        &self.0
    }

    /// Whether this is the group's neutral element.
    pub fn is_zero(&self) -> bool {
        self.0.iter().all(IBig::is_zero)
    }
}

impl Group {
    /// The product of cyclic groups of the given orders, each at least two.
    pub fn new<T: Into<IBig>>(moduli: impl IntoIterator<Item = T>) -> Result<Self, Error> {
        let moduli: Vec<IBig> = moduli.into_iter().map(Into::into).collect();
        require(moduli.iter().all(|q| *q > IBig::ONE), "a modulus must be at least two")?;
        Ok(Self { moduli })
    }

    /// The orders of the factors.
    pub fn moduli(&self) -> &[IBig] {
        &self.moduli
    }

    /// The number of elements.
    pub fn order(&self) -> IBig {
        self.moduli.iter().product()
    }

    /// The moduli of the isomorphic group in which each divides the next.
    pub fn invariant_factors(&self) -> Vec<IBig> {
        let mut factors = self.moduli.clone();
        for i in 0..factors.len() {
            for j in i + 1..factors.len() {
                let common = gcd(&factors[i], &factors[j]);
                factors[j] = &factors[j] * (&factors[i] / &common);
                factors[i] = common;
            }
        }
        factors.retain(|factor| !factor.is_one());
        factors
    }

    /// The element with these coordinates, reduced. Missing ones are zero; extra ones are ignored.
    pub fn element<T: Into<IBig>>(&self, coordinates: impl IntoIterator<Item = T>) -> Element {
        let mut coordinates = coordinates.into_iter().map(Into::into);
        Element(
            self.moduli
                .iter()
                .map(|q| coordinates.next().map_or(IBig::ZERO, |x| modulo(x, q)))
                .collect(),
        )
    }

    /// The neutral element.
    pub fn zero(&self) -> Element {
        Element(vec![IBig::ZERO; self.moduli.len()].into())
    }

    /// Whether `element` has the shape and range of this group's elements.
    pub fn contains(&self, element: &Element) -> bool {
        element.0.len() == self.moduli.len()
            && element.0.iter().zip(&self.moduli).all(|(x, q)| x < q)
    }

    /// The sum `start + times * step`.
    pub fn add_multiple(&self, start: &Element, times: &IBig, step: &Element) -> Element {
        self.element(start.0.iter().zip(&step.0).map(|(a, b)| a + times * b))
    }

    /// The least positive multiple of `element` that is zero.
    pub fn order_of(&self, element: &Element) -> IBig {
        let orders = element.0.iter().zip(&self.moduli).map(|(x, q)| q / gcd(x, q));
        orders.fold(IBig::ONE, |all, order| lcm(&all, &order))
    }

    /// The least positive multiple that sends every element to zero.
    pub(crate) fn exponent(&self) -> IBig {
        self.moduli.iter().fold(IBig::ONE, |all, q| lcm(&all, q))
    }
}

pub(crate) fn modulo(value: IBig, modulus: &IBig) -> IBig {
    match (i64::try_from(&value), i64::try_from(modulus)) {
        (Ok(small), Ok(modulus)) if (0..modulus).contains(&small) => value,
        (Ok(small), Ok(modulus)) => small.rem_euclid(modulus).into(),
        _ => value.rem_euclid(modulus).into(),
    }
}

/// The greatest common divisor, where `positive` is not zero.
pub(crate) fn gcd(any: &IBig, positive: &IBig) -> IBig {
    any.gcd(positive).into()
}

fn lcm(a: &IBig, b: &IBig) -> IBig {
    a / gcd(a, b) * b
}
