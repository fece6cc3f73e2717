//! Projects away the costless deviations of a goal, which leaves a model of integers alone.
//!
//! `a x + over - under = b`, with both deviations at most `z`, becomes `|a x - b| <= z`. One of the
//! two is substituted, and the other goes by Fourier and Motzkin's elimination. Rows get denser, so
//! this pays just where it opens the way to the searches for few rows.

use std::collections::BTreeMap;

use ip_model::number::{Abs, Signed};
use ip_model::{Bounds, Integer, Rational};

use crate::reduction::Formula;
use crate::workspace::{Halt, Workspace, end, state};
use crate::{Preserve, Side};

/// The searches for few rows take no more goals than this.
const MOST_GOALS: usize = 24;
/// A deviation's other row may have this many terms.
const LONGEST_CAP: usize = 3;

/// `terms >= limit`, and the multiple of a row that it is, unless it is a column's bound.
struct HalfSpace {
    terms: Vec<(usize, Integer)>,
    limit: Rational,
    row: Option<(usize, i64)>,
}

impl Workspace<'_, '_> {
    pub(crate) fn project_deviations(&mut self) -> Result<(), Halt> {
        let is_continuous = |&j: &usize| self.columns[j].is_open() && !self.columns[j].is_integer;
        let continuous = (0..self.columns.len()).filter(is_continuous).count();
        if self.context.preserve != Preserve::OneOptimum || continuous > 2 * MOST_GOALS + 1 {
            return Ok(());
        }
        let goals: Vec<_> = (0..self.rows.len()).filter_map(|row| self.goal(row)).collect();
        // One column may be left, since it is often whole at every optimum.
        if continuous > 2 * goals.len() + 1 {
            return Ok(());
        }
        for (row, ..) in goals {
            let Some((_, place, other)) = self.goal(row) else { continue };
            self.substitute(row, place)?;
            self.eliminate(other)?;
        }
        self.poll()
    }

    /// The row, the place of one deviation and the other deviation, if it is an equality with two.
    fn goal(&self, row: usize) -> Option<(usize, usize, usize)> {
        let terms = &self.rows[row].terms;
        self.rows[row].bounds.fixed()?;
        let mut places = (0..terms.len()).filter(|&at| !self.columns[terms[at].0].is_integer);
        let (first, second, None) = (places.next()?, places.next()?, places.next()) else {
            return None;
        };
        let is_cap = |other: usize| {
            self.rows[other].terms.len() <= LONGEST_CAP && self.rows[other].bounds.fixed().is_none()
        };
        let is_deviation = |place: usize| {
            let (data, entries) = (&self.columns[terms[place].0], self.entries(terms[place].0));
            let is_capped =
                entries.len() <= 2 && entries.iter().all(|it| it.0 == row || is_cap(it.0));
            data.is_open() && data.cost.is_zero() && data.bounds.lower.is_some() && is_capped
        };
        (is_deviation(first) && is_deviation(second)).then(|| (row, first, terms[second].0))
    }

    /// The sides of the column's bounds and rows that hold it from below, and from above.
    fn half_spaces(&self, column: usize) -> [Vec<HalfSpace>; 2] {
        let (own, mut halves) = ([(column, Integer::ONE)], [Vec::new(), Vec::new()]);
        let rows = self.entries(column).into_iter().map(|(index, entry)| {
            (&self.rows[index].terms[..], &self.rows[index].bounds, Some(index), entry)
        });
        let bounds = (&own[..], &self.columns[column].bounds, None, &Integer::ONE);
        for (terms, bounds, row, entry) in rows.chain([bounds]) {
            for (side, sign) in [(Side::Lower, 1i64), (Side::Upper, -1)] {
                let Some(limit) = end(bounds, side) else { continue };
                halves[usize::from((entry * sign).is_negative())].push(HalfSpace {
                    terms: terms.iter().map(|(j, value)| (*j, value * sign)).collect(),
                    limit: limit * Rational::from(sign),
                    row: row.map(|row| (row, sign)),
                });
            }
        }
        halves
    }

    /// Replaces the rows of a costless continuous column, which has a lower bound, by what they imply
    /// without it. On the way back it takes the least value that they allow.
    fn eliminate(&mut self, column: usize) -> Result<(), Halt> {
        let [floors, ceilings] = self.half_spaces(column);
        let rows: Vec<usize> = self.entries(column).into_iter().map(|entry| entry.0).collect();
        rows.into_iter().for_each(|row| self.remove_row(row));
        self.columns[column].is_substituted = true;
        for (index, floor) in floors.iter().enumerate() {
            let weight = floor.weight(column);
            let share = |(j, value): &(usize, Integer)| {
                (*j != column).then(|| (*j, Rational::from_parts_signed(-value, weight.clone())))
            };
            self.formulas.push(Formula {
                column,
                constant: &floor.limit / &weight,
                terms: floor.terms.iter().filter_map(share).collect(),
                is_floor: index + 1 < floors.len(),
            });
            ceilings.iter().try_for_each(|ceiling| self.add_sum([floor, ceiling], column))?;
        }
        Ok(())
    }

    /// Adds as a row the sum of the two in which `column` cancels.
    fn add_sum(&mut self, [floor, ceiling]: [&HalfSpace; 2], column: usize) -> Result<(), Halt> {
        const NAME: &str = "projecting a deviation away";
        let parts = [(floor, ceiling.weight(column)), (ceiling, floor.weight(column))];
        let (mut sum, mut limit) = (BTreeMap::<usize, Integer>::new(), Rational::ZERO);
        for (half, weight) in &parts {
            half.terms.iter().for_each(|(j, value)| *sum.entry(*j).or_default() += value * weight);
            limit += &half.limit * weight;
        }
        let terms: Vec<_> = sum.into_iter().filter(|term| !term.1.is_zero()).collect();
        let bounds = Bounds::from(limit..);
        if terms.is_empty() && bounds.contains(&Rational::ZERO) {
            return Ok(());
        }
        let name = self.log.as_mut().map(|log| {
            let name = log.define(&terms);
            let rows = parts.iter().filter_map(|(half, weight)| {
                half.row.map(|(row, sign)| (log.proof.rows[row], weight * -sign))
            });
            log.steps.combine(rows.chain([(name, Integer::ONE)]));
            state(&mut log.steps, name, &bounds);
            name
        });
        if terms.is_empty() {
            self.log.iter_mut().for_each(|log| log.steps.combine(name.map(|name| (name, 1))));
            return self.refute(NAME);
        }
        self.add_row(terms, bounds, name, NAME)
    }
}

impl HalfSpace {
    fn weight(&self, column: usize) -> Integer {
        self.terms.iter().filter(|term| term.0 == column).map(|term| (&term.1).abs()).sum()
    }
}
