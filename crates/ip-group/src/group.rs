//! Finite abelian groups `Z_q1 x ... x Z_qr` of any order, as in the congruences of (2.2).
//!
//! Invariant: every modulus is at least two, and every residue lies in `0..modulus`.

use dashu_base::{Gcd, RemEuclid};

use crate::Integer;
use crate::error::{Error, require};

/// A product of cyclic groups. The default is the trivial group.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Group {
    pub(crate) moduli: Vec<Integer>,
}

/// A member of a [`Group`]: one residue for each factor.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Element(Box<[Integer]>);

impl Element {
    /// The residues, each at least zero and below its modulus.
    pub fn residues(&self) -> &[Integer] {
        &self.0
    }

    /// Whether this is the group's neutral element.
    pub fn is_zero(&self) -> bool {
        self.0.iter().all(Integer::is_zero)
    }
}

impl Group {
    /// The product of cyclic groups of the given orders, each at least two.
    pub fn new<T: Into<Integer>>(moduli: impl IntoIterator<Item = T>) -> Result<Self, Error> {
        let moduli: Vec<Integer> = moduli.into_iter().map(Into::into).collect();
        require(moduli.iter().all(|q| *q > Integer::ONE), "a modulus must be at least two")?;
        Ok(Self { moduli })
    }

    /// The orders of the factors.
    pub fn moduli(&self) -> &[Integer] {
        &self.moduli
    }

    /// The number of elements.
    pub fn order(&self) -> Integer {
        self.moduli.iter().product()
    }

    /// The moduli of the isomorphic group in which each divides the next.
    pub fn invariant_factors(&self) -> Vec<Integer> {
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
    pub fn element<T: Into<Integer>>(&self, coordinates: impl IntoIterator<Item = T>) -> Element {
        let mut coordinates = coordinates.into_iter().map(Into::into);
        Element(
            self.moduli
                .iter()
                .map(|q| coordinates.next().map_or(Integer::ZERO, |x| modulo(x, q)))
                .collect(),
        )
    }

    /// The neutral element.
    pub fn zero(&self) -> Element {
        Element(vec![Integer::ZERO; self.moduli.len()].into())
    }

    /// Whether `element` has the shape and range of this group's elements.
    pub fn contains(&self, element: &Element) -> bool {
        element.0.len() == self.moduli.len()
            && element.0.iter().zip(&self.moduli).all(|(x, q)| x < q)
    }

    /// The sum `start + times * step`.
    pub fn add_multiple(&self, start: &Element, times: &Integer, step: &Element) -> Element {
        self.element(start.0.iter().zip(&step.0).map(|(a, b)| a + times * b))
    }

    /// The least positive multiple of `element` that is zero.
    pub fn order_of(&self, element: &Element) -> Integer {
        let orders = element.0.iter().zip(&self.moduli).map(|(x, q)| q / gcd(x, q));
        orders.fold(Integer::ONE, |all, order| lcm(&all, &order))
    }

    /// The least positive multiple that sends every element to zero.
    pub(crate) fn exponent(&self) -> Integer {
        self.moduli.iter().fold(Integer::ONE, |all, q| lcm(&all, q))
    }
}

pub(crate) fn modulo(value: Integer, modulus: &Integer) -> Integer {
    match (i64::try_from(&value), i64::try_from(modulus)) {
        (Ok(small), Ok(modulus)) if (0..modulus).contains(&small) => value,
        (Ok(small), Ok(modulus)) => small.rem_euclid(modulus).into(),
        _ => value.rem_euclid(modulus).into(),
    }
}

/// The greatest common divisor, where `positive` is not zero.
pub(crate) fn gcd(any: &Integer, positive: &Integer) -> Integer {
    any.gcd(positive).into()
}

fn lcm(a: &Integer, b: &Integer) -> Integer {
    a / gcd(a, b) * b
}
