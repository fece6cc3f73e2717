//! Group elements as single machine words, for tables and the inner loops of searches.
//!
//! A *code* holds each residue in a bit field, the largest factor lowest. Factors of order two share
//! one field that adds by exclusive or. In a cyclic group the code is the residue itself.

use std::cmp::Reverse;

use crate::{Element, Error, Group};

/// Arithmetic on the codes of one group's elements. The code of zero is `0`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Packing {
    /// The largest first; the first `wide` have an order above two.
    factors: Vec<Factor>,
    wide: usize,
    binary_mask: u64,
    order: u64,
}

#[derive(Clone, Debug, PartialEq, Eq)]
struct Factor {
    position: usize,
    modulus: u64,
    shift: u32,
    mask: u64,
    /// The product of the moduli before it.
    stride: u64,
}

impl Packing {
    /// The packing of `group`, whose residues must fit 63 bits together.
    pub fn new(group: &Group) -> Result<Self, Error> {
        let too_large = Error::TooLarge("the group's elements do not fit a machine word");
        let moduli = group.moduli().iter().map(|q| u64::try_from(q).map_err(|_| too_large));
        let mut moduli: Vec<_> =
            moduli.collect::<Result<Vec<_>, _>>()?.into_iter().enumerate().collect();
        moduli.sort_by_key(|&(_, modulus)| Reverse(modulus));
        let (mut factors, mut shift, mut order) = (Vec::new(), 0, 1);
        for (position, modulus) in moduli {
            let bits = (modulus - 1).ilog2() + 1;
            if shift + bits > 63 {
                return Err(too_large);
            }
            factors.push(Factor {
                position,
                modulus,
                shift,
                mask: ((1 << bits) - 1) << shift,
                stride: order,
            });
            shift += bits;
            order *= modulus;
        }
        let wide = factors.partition_point(|factor| factor.modulus > 2);
        let binary_mask = factors[wide..].iter().map(|factor| factor.mask).sum();
        Ok(Self { factors, wide, binary_mask, order })
    }

    /// The number of elements.
    pub fn order(&self) -> u64 {
        self.order
    }

    /// The code of an element of the group.
    pub fn code(&self, element: &Element) -> u64 {
        let residue =
            |factor: &Factor| u64::try_from(element.residues().get(factor.position)?).ok();
        let reduced =
            |factor: &Factor| residue(factor).filter(|x| *x < factor.modulus).unwrap_or(0);
        self.factors.iter().map(|factor| reduced(factor) << factor.shift).sum()
    }

    /// The sum of two codes.
    #[inline]
    pub fn add(&self, a: u64, b: u64) -> u64 {
        let mut sum = (a ^ b) & self.binary_mask;
        for factor in &self.factors[..self.wide] {
            let field = (a & factor.mask) + (b & factor.mask);
            // The subtraction wraps to a huge number exactly when no reduction is due.
            sum |= field.min(field.wrapping_sub(factor.modulus << factor.shift));
        }
        sum
    }

    /// The code that adds to `code` to give zero.
    pub fn negate(&self, code: u64) -> u64 {
        self.map_digits(code, |digit, modulus| if digit == 0 { 0 } else { modulus - digit })
    }

    /// The sum of `times` copies of `code`.
    pub fn multiply(&self, code: u64, times: u64) -> u64 {
        self.map_digits(code, |digit, modulus| match digit.checked_mul(times) {
            Some(product) => product % modulus,
            None => (u128::from(digit) * u128::from(times) % u128::from(modulus)) as u64,
        })
    }

    /// The position of a code in a dense table, below the order.
    #[inline]
    pub(crate) fn index(&self, code: u64) -> usize {
        if self.factors.len() <= 1 {
            return code as usize;
        }
        let (wide, binary) = self.factors.split_at(self.wide);
        let index: u64 = wide.iter().map(|f| ((code & f.mask) >> f.shift) * f.stride).sum();
        (index + binary.first().map_or(0, |f| (code >> f.shift) * f.stride)) as usize
    }

    pub(crate) fn code_at(&self, index: usize) -> u64 {
        self.factors.iter().map(|f| (index as u64 / f.stride % f.modulus) << f.shift).sum()
    }

    pub(crate) fn is_code(&self, code: u64) -> bool {
        self.map_digits(code, |digit, modulus| digit.min(modulus - 1)) == code
    }

    /// Pairs of a residue and its modulus, the one that varies fastest in a table first.
    pub(crate) fn digits(&self, code: u64) -> impl Iterator<Item = (u64, u64)> {
        self.factors.iter().map(move |f| ((code & f.mask) >> f.shift, f.modulus))
    }

    fn map_digits(&self, code: u64, change: impl Fn(u64, u64) -> u64) -> u64 {
        self.factors.iter().map(|f| change((code & f.mask) >> f.shift, f.modulus) << f.shift).sum()
    }
}
