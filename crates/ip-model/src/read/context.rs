//! What the MPS and LP readers share: the reading of numbers and infinities, and the warnings.

use super::error::{Fault, line_number, offset, quoted};
use super::{Reading, Warning, look_up};
use crate::notes::Notes;
use crate::number::{self, Abs, Signed};
use crate::{Model, Rational};

pub(super) const BOUND_GIVEN_AGAIN: &str =
    "this column's bound is given again; the last one counts";

/// An end of an interval.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Side {
    Lower,
    Upper,
}

/// What a bound is on. `1e20` is infinite only as a column's bound, `1e30` as either.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Owner {
    Column,
    Row,
}

/// A number in the place of a bound, where it may stand for infinity.
#[derive(Clone)]
pub(super) struct Limit<'a> {
    /// The text of its magnitude, which may carry a sign.
    pub(super) word: &'a str,
    /// Plus or minus one if the word is an infinity.
    pub(super) value: Rational,
}

impl<'a> Limit<'a> {
    /// The value, in a place where infinity has no meaning.
    pub(super) fn finite(self) -> Result<Rational, Fault<'a>> {
        if is_infinity(self.word) {
            Err(Fault::expected("a finite number", self.word))
        } else {
            Ok(self.value)
        }
    }
}

pub(super) fn is_infinity(word: &str) -> bool {
    let word = word.strip_prefix(['+', '-']).unwrap_or(word);
    look_up(&[("inf", ()), ("infinity", ())], word).is_some()
}

/// The state of a reading, apart from the model.
pub(super) struct Context<'a> {
    notes: Notes<'a>,
    /// The first place, the message and the count of each kind of warning.
    warnings: Vec<(&'a str, &'static str, usize)>,
}

impl<'a> Context<'a> {
    pub(super) fn new(text: &'a str) -> Self {
        Self { notes: Notes::read(text), warnings: Vec::new() }
    }

    pub(super) fn warn(&mut self, at: &'a str, message: &'static str) {
        match self.warnings.iter_mut().find(|warning| warning.1 == message) {
            Some(warning) => warning.2 += 1,
            None => self.warnings.push((at, message, 1)),
        }
    }

    pub(super) fn number(&self, word: &'a str) -> Result<Rational, Fault<'a>> {
        match self.notes.fraction(word) {
            Some(exact) => Ok(exact),
            None => number::parse(word).map_err(|error| Fault::number(word, error)),
        }
    }

    pub(super) fn limit(&self, word: &'a str) -> Result<Limit<'a>, Fault<'a>> {
        let value = match (is_infinity(word), word.starts_with('-')) {
            (true, true) => Rational::NEG_ONE,
            (true, false) => Rational::ONE,
            (false, _) => self.number(word)?,
        };
        Ok(Limit { word, value })
    }

    /// The bound that `limit` sets on `side`; `None` is no bound.
    pub(super) fn bound(
        &mut self,
        limit: Limit<'a>,
        side: Side,
        owner: Owner,
    ) -> Result<Option<Rational>, Fault<'a>> {
        let Limit { word, value } = limit;
        let outwards = value.is_negative() == (side == Side::Lower);
        if is_infinity(word) {
            let fault = || Fault::expected("a bound that some value can meet", word);
            return if outwards { Ok(None) } else { Err(fault()) };
        }
        if !outwards || i64::try_from(value.numerator()).is_ok() {
            return Ok(Some(value));
        }
        let (size, power) = (value.clone().abs(), |power| Rational::from(10_u128.pow(power)));
        let conventional = size >= power(30) || (owner == Owner::Column && size == power(20));
        if conventional && word.contains(['e', 'E', 'd', 'D']) {
            if size < power(30) {
                self.warn(word, "this bound is read as infinite; write out its digits to keep it");
            }
            return Ok(None);
        }
        if size >= power(20) {
            self.warn(word, "this bound is read exactly, though many solvers take it as infinite");
        }
        Ok(Some(value))
    }

    pub(super) fn finish(mut self, mut model: Model, text: &str, source_name: &str) -> Reading {
        self.notes.restore(&mut model);
        self.warnings.sort_by_key(|warning| offset(text, warning.0));
        let warnings = self.warnings.into_iter().map(|(at, message, count)| Warning {
            source_name: source_name.to_owned(),
            line: line_number(text, offset(text, at)),
            message: format!("{}: {message}", quoted(at)),
            count,
        });
        Reading { model, warnings: warnings.collect() }
    }
}
