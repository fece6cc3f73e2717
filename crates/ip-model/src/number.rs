//! Exact numbers, and the few operations on them that every layer needs.

mod decimal;
mod parse;

use dashu_base::Gcd;
pub use dashu_base::{Abs, BitTest, DivEuclid, RemEuclid, UnsignedAbs};
pub use decimal::{
    LONG_DIGITS, from_f64, radius, repeating_digits, snap, snap_from, to_decimal, to_exact_decimal,
};
pub use parse::{MAX_DIGITS, MAX_EXPONENT, NumberError, parse};

/// An integer of any size.
pub type Integer = dashu_int::IBig;
/// A non-negative integer of any size.
pub type Natural = dashu_int::UBig;
/// A fraction of any size, always in lowest terms.
pub type Rational = dashu_ratio::RBig;

/// Strict tests of a number's sign. They stand in for dashu's, to which zero is positive.
pub trait Signed {
    /// Whether the number is above zero.
    fn is_positive(&self) -> bool;
    /// Whether the number is below zero.
    fn is_negative(&self) -> bool;
}

impl Signed for Integer {
    fn is_positive(&self) -> bool {
        !self.is_negative() && !self.is_zero()
    }
    fn is_negative(&self) -> bool {
        self.sign() == dashu_base::Sign::Negative
    }
}

impl Signed for Rational {
    fn is_positive(&self) -> bool {
        self.numerator().is_positive()
    }
    fn is_negative(&self) -> bool {
        self.numerator().is_negative()
    }
}

/// The greatest common divisor; that of two zeros is zero.
pub fn gcd(a: &Integer, b: &Integer) -> Integer {
    if a.is_zero() && b.is_zero() { Integer::ZERO } else { a.gcd(b).into() }
}

/// The least positive integer whose product with each of `values` is an integer.
pub fn common_denominator<'a>(values: impl IntoIterator<Item = &'a Rational>) -> Integer {
    let mut common = Natural::ONE;
    for denominator in values.into_iter().map(Rational::denominator).filter(|d| !d.is_one()) {
        common *= denominator / (&common).gcd(denominator);
    }
    common.into()
}

/// `value * scale` rounded towards zero. It is exact, and quick, for a [`common_denominator`].
pub fn scaled(value: &Rational, scale: &Integer) -> Integer {
    match (value.is_int(), scale.is_one()) {
        (true, true) => value.numerator().clone(),
        (true, false) => value.numerator() * scale,
        (false, _) => value.numerator() * scale / value.denominator(),
    }
}

/// The positive factor that turns `values` into coprime integers; one if they are all zero.
pub fn primitive_scale<'a>(values: impl IntoIterator<Item = &'a Rational> + Clone) -> Rational {
    let mut divisor = Integer::ZERO;
    for value in values.clone() {
        divisor = gcd(&divisor, value.numerator());
        if divisor.is_one() {
            break;
        }
    }
    if divisor.is_zero() {
        return Rational::ONE;
    }
    Rational::from_parts_signed(common_denominator(values), divisor)
}

/// The sum of the products of `pairs`.
///
/// The values of an LP's vertex share a long denominator, and putting each partial sum in lowest
/// terms would take most of the time. So that is done once, at the end.
pub fn dot<'a>(pairs: impl Iterator<Item = (&'a Rational, &'a Rational)>) -> Rational {
    let (mut sum, mut common) = (Integer::ZERO, Natural::ONE);
    for (a, b) in pairs.filter(|(a, b)| !a.is_zero() && !b.is_zero()) {
        let (product, denominator) =
            (a.numerator() * b.numerator(), a.denominator() * b.denominator());
        if denominator == common {
            sum += product;
        } else {
            let shared = (&common).gcd(&denominator);
            let missing = denominator / &shared;
            sum = sum * &missing + product * (&common / shared);
            common *= missing;
        }
    }
    Rational::from_parts(sum, common)
}

/// The nearest `f64`, which is infinite past that type's range.
pub fn to_f64(value: &Rational) -> f64 {
    if value.is_int() { value.numerator().to_f64().value() } else { value.to_f64().value() }
}
