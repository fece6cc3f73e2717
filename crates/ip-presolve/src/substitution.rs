//! Removing a column through an equality that defines it.
//!
//! The equality cancels the column from every other row. That leaves it as the row's slack: its
//! bounds become the row's, and its cost is spread over the row's other columns.

use ip_model::number::{Abs, Signed};
use ip_model::{Bounds, Integer, Rational};

use crate::reduction::Formula;
use crate::workspace::{Halt, Workspace, map_bounds, state};

impl Workspace<'_, '_> {
    /// Removes the column at `place` of the equality `row`. An integer one must be whole whenever
    /// the row's other columns are.
    pub(crate) fn substitute(&mut self, row: usize, place: usize) -> Result<(), Halt> {
        for other in self.columns[self.rows[row].terms[place].0].rows.clone() {
            if other as usize != row {
                self.cancel(row, place, other as usize)?;
            }
        }
        self.remove_slack(row, place)
    }

    /// Adds to a positive multiple of row `target` the multiple of `source` that cancels the column.
    fn cancel(&mut self, source: usize, place: usize, target: usize) -> Result<(), Halt> {
        let Ok([equality, row]) = self.rows.get_disjoint_mut([source, target]) else {
            return Ok(());
        };
        let (column, pivot) = &equality.terms[place];
        let Ok(found) = row.terms.binary_search_by_key(column, |term| term.0) else {
            return Ok(());
        };
        let (scale, multiple) = (pivot.abs(), -&row.terms[found].1 * pivot.signum());
        if !scale.is_one() {
            row.terms.iter_mut().for_each(|(_, value)| *value *= &scale);
        }
        for (column, value) in &equality.terms {
            match row.terms.binary_search_by_key(column, |term| term.0) {
                Ok(found) => row.terms[found].1 += value * &multiple,
                Err(gap) => {
                    row.terms.insert(gap, (*column, value * &multiple));
                    self.columns[*column].rows.push(target as u32);
                }
            }
        }
        row.terms.retain(|(_, value)| !value.is_zero());
        let shift = equality.bounds.fixed().cloned().unwrap_or_default() * &multiple;
        (row.bounds, row.is_stale) =
            (map_bounds(&row.bounds, |bound| bound * &scale + &shift), true);
        if let Some(log) = &mut self.log {
            let name = log.define(&row.terms);
            log.steps.combine([
                (name, Integer::ONE),
                (log.proof.rows[target], -scale),
                (log.proof.rows[source], -multiple),
            ]);
            state(&mut log.steps, name, &row.bounds);
            log.proof.rows[target] = name;
        }
        self.check_row(target, "a substitution")
    }

    fn remove_slack(&mut self, index: usize, place: usize) -> Result<(), Halt> {
        let row = &mut self.rows[index];
        let Some(total) = row.bounds.fixed().cloned() else { return Ok(()) };
        let (slack, coefficient) = row.terms.remove(place);
        let column = &mut self.columns[slack];
        column.is_substituted = true;
        let rest =
            |bound: &Option<Rational>| bound.as_ref().map(|bound| &total - bound * &coefficient);
        let (lower, upper) = (rest(&column.bounds.upper), rest(&column.bounds.lower));
        row.bounds = if coefficient.is_positive() {
            Bounds { lower, upper }
        } else {
            Bounds { lower: upper, upper: lower }
        };
        row.is_stale = true;

        let price = std::mem::take(&mut column.cost) / &coefficient;
        self.objective_shift += &price * &total;
        row.terms.iter().for_each(|(other, value)| self.columns[*other].cost -= &price * value);
        let share = |(other, value): &(usize, Integer)| {
            (*other, Rational::from_parts_signed(-value, coefficient.clone()))
        };
        let terms = row.terms.iter().map(share).collect();
        self.formulas.push(Formula {
            column: slack,
            constant: total / &coefficient,
            terms,
            is_floor: false,
        });
        if let Some(log) = &mut self.log {
            log.objective_link.push((log.proof.rows[index], -price));
            log.rewrite(index, &row.terms, Rational::ONE, &row.bounds);
        }
        self.check_row(index, "removing a slack")
    }
}
