//! Sums of terms and constants, and where they end.
//!
//! The format has no mark for the end of a row. A sum ends at the first word that no sign joins to
//! it, and a right-hand side also where the next line reads as a row of its own.

use std::collections::hash_map::Entry;

use super::Parser;
use super::keyword::{follows_constant, is_reserved, opens_section};
use super::lexer::{Class, Token};
use crate::read::context::{Limit, is_infinity};
use crate::read::error::Fault;
use crate::{Column, ColumnId, Rational, Term};

/// The part that a sum plays, which decides how it takes line breaks.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Place {
    /// Something other than a line break must end it.
    Open,
    /// It may be the last part of its row.
    RightSide,
}

/// What a sum holds besides its terms.
#[derive(Default)]
pub(super) struct Sum<'a> {
    pub(super) constant: Option<Limit<'a>>,
    /// The first column named.
    pub(super) column: Option<&'a str>,
}

impl<'a> Sum<'a> {
    fn add_constant(&mut self, limit: Limit<'a>) -> Result<(), Fault<'a>> {
        self.constant = Some(match self.constant.take() {
            None => limit,
            // A computed value is exact, however its parts are spelt.
            Some(earlier) => Limit { word: "0", value: earlier.finite()? + limit.finite()? },
        });
        Ok(())
    }

    pub(super) fn finite_constant(self) -> Result<Rational, Fault<'a>> {
        self.constant.map_or(Ok(Rational::ZERO), Limit::finite)
    }
}

/// Whether the words from `token` on are a sum and then a relation.
fn reaches_relation(mut token: Token<'_>) -> bool {
    let mut previous = Class::Plus;
    loop {
        match (previous, token.class) {
            (_, Class::Relation(_)) => return true,
            (_, Class::Plus | Class::Minus | Class::Times) => {}
            (Class::Plus | Class::Minus | Class::Times, Class::Name | Class::Number) => {}
            (Class::Number, Class::Name) if !follows_constant(&token) => {}
            _ => return false,
        }
        previous = token.class;
        token = token.next();
    }
}

/// Characters that make a word a formula, which would pass unnoticed as a new column's name.
fn looks_like_formula(name: &str) -> bool {
    let count = |wanted| name.bytes().filter(|byte| *byte == wanted).count();
    !name.bytes().all(|byte| byte.is_ascii_alphanumeric() || byte == b'_')
        && (count(b'(') != count(b')')
            || count(b'[') != count(b']')
            || name.ends_with([';', ','])
            || !name.contains(|letter: char| letter.is_alphanumeric() || letter == '_')
            || name.contains(|c| {
                matches!(c, '\u{2010}'..='\u{2015}' | '×' | '÷' | '·' | '²' | '³' | '≠')
            }))
}

impl<'a> Parser<'a> {
    /// The column of this name, which is made if it is new.
    pub(super) fn column(&mut self, name: &'a str) -> Result<ColumnId, Fault<'a>> {
        let place = match self.columns.entry(name) {
            Entry::Occupied(known) => return Ok(*known.get()),
            Entry::Vacant(place) => place,
        };
        if looks_like_formula(name) || name.eq_ignore_ascii_case("nan") {
            return Err(Fault::expected("a column's name, without operators or punctuation", name));
        }
        if is_reserved(name) {
            self.context.warn(name, "this is read as a column, though it is also a keyword");
        }
        if name.contains('/') {
            self.context.warn(name, "this is read as one name; a fraction goes first, as in 1/3 x");
        }
        self.given.push([false; 2]);
        Ok(*place.insert(self.model.add_column(Column::continuous(name))))
    }

    /// Reads any signs, and tells whether they come to a minus.
    pub(super) fn signs(&mut self) -> bool {
        let mut negative = false;
        while self.token.is_sign() {
            negative ^= self.advance().class == Class::Minus;
        }
        negative
    }

    /// Reads a sum, and appends its terms to those of the current row.
    pub(super) fn sum(&mut self, mut place: Place) -> Result<Sum<'a>, Fault<'a>> {
        let mut sum = Sum::default();
        loop {
            self.term(place, &mut sum)?;
            match self.token.class {
                Class::Plus | Class::Minus => {}
                Class::Times if self.token.next().class == Class::Name => {
                    return Err(Fault::unsupported(self.token.word, "quadratic terms"));
                }
                _ => return Ok(sum),
            }
            if place == Place::RightSide && self.token.starts_line {
                if reaches_relation(self.token) {
                    return Ok(sum);
                }
                place = Place::Open;
            }
        }
    }

    fn term(&mut self, place: Place, sum: &mut Sum<'a>) -> Result<(), Fault<'a>> {
        let negative = self.signs();
        let signed = |value: Rational| if negative { -value } else { value };
        let mut coefficient = Rational::ONE;
        if self.token.class == Class::Number {
            let word = self.advance().word;
            coefficient = self.context.number(word)?;
            if self.token.class == Class::Times {
                self.advance();
            } else if !self.column_follows(place) {
                return sum.add_constant(Limit { word, value: signed(coefficient) });
            }
        } else if is_infinity(self.token.word) {
            let word = self.advance().word;
            return sum.add_constant(Limit { word, value: signed(coefficient) });
        } else if self.token.starts_line
            && (opens_section(&self.token) || self.token.label().is_some())
        {
            return Err(self.unexpected("a number or a column"));
        }
        if self.token.class != Class::Name || is_infinity(self.token.word) {
            return Err(self.unexpected("a number or a column"));
        }
        let name = self.advance().word;
        sum.column.get_or_insert(name);
        let column = self.column(name)?;
        self.terms.push(Term { column, coefficient: signed(coefficient) });
        Ok(())
    }

    /// Whether the current word is the column of the number just read.
    fn column_follows(&self, place: Place) -> bool {
        let token = &self.token;
        token.class == Class::Name
            && !(place == Place::RightSide
                && (token.starts_line || token.next().class == Class::Colon))
            && !(token.starts_line && token.label().is_some())
            && !follows_constant(token)
    }
}
