//! Reductions that look at one column: integers in disguise, slacks, and columns that no row holds
//! back from their cheaper bound.

use ip_model::number::Signed;
use ip_model::{Bounds, Integer, Rational};

use crate::Side;
use crate::reduction::Formula;
use crate::workspace::{Halt, Workspace};

/// How the live rows use a column.
#[derive(Clone, Copy, Default)]
struct Usage {
    rows: u32,
    is_held_from_below: bool,
    is_held_from_above: bool,
}

impl Workspace<'_, '_> {
    pub(crate) fn check_column_bounds(&mut self) -> Result<(), Halt> {
        if self.columns.iter().any(|column| column.bounds.is_empty()) {
            return self.refute("a column's bounds");
        }
        Ok(())
    }

    pub(crate) fn reduce_columns(&mut self) -> Result<(), Halt> {
        let usage = self.usage();
        if self.log.is_none() {
            for (column, usage) in usage.iter().enumerate() {
                self.fix_if_unopposed(column, usage)?;
            }
        }
        for row in 0..self.rows.len() {
            if self.rows[row].bounds.fixed().is_none() {
                continue;
            }
            let is_continuous =
                |&place: &usize| !self.columns[self.rows[row].terms[place].0].is_integer;
            let continuous: Vec<usize> =
                (0..self.rows[row].terms.len()).filter(is_continuous).collect();
            let is_slack = |&&place: &&usize| {
                let column = self.rows[row].terms[place].0;
                usage[column].rows == 1 && self.columns[column].bounds.fixed().is_none()
            };
            if let Some(&place) = continuous.iter().find(is_slack) {
                self.substitute_slack(row, place)?;
            } else if let [place] = continuous[..] {
                self.mark_if_integer(row, place)?;
            }
        }
        self.poll()
    }

    fn usage(&self) -> Vec<Usage> {
        let mut usage = vec![Usage::default(); self.columns.len()];
        for row in &self.rows {
            let (has_lower, has_upper) = (row.bounds.lower.is_some(), row.bounds.upper.is_some());
            for (column, coefficient) in &row.terms {
                let (below, above) = if coefficient.is_positive() {
                    (has_lower, has_upper)
                } else {
                    (has_upper, has_lower)
                };
                usage[*column].rows += 1;
                usage[*column].is_held_from_below |= below;
                usage[*column].is_held_from_above |= above;
            }
        }
        usage
    }

    /// Moving such a column to its bound breaks no row and costs nothing, so some optimum has it there.
    fn fix_if_unopposed(&mut self, index: usize, usage: &Usage) -> Result<(), Halt> {
        const NAME: &str = "fixing a column at its cheaper bound";
        let column = &self.columns[index];
        if column.is_substituted || column.bounds.fixed().is_some() {
            return Ok(());
        }
        let (side, value) = match &column.bounds {
            Bounds { lower: Some(lower), .. }
                if !usage.is_held_from_below && !column.cost.is_negative() =>
            {
                (Side::Upper, lower.clone())
            }
            Bounds { upper: Some(upper), .. }
                if !usage.is_held_from_above && !column.cost.is_positive() =>
            {
                (Side::Lower, upper.clone())
            }
            _ => return Ok(()),
        };
        if let Some(witness) = self.witness.as_mut().filter(|witness| witness[index] != value) {
            witness[index] = value.clone();
            column.rows.iter().try_for_each(|&row| self.check_row(row as usize, NAME))?;
        }
        self.set_bound(index, side, value, NAME)
    }

    /// The one continuous column of an equality is whole if its coefficient divides all else there.
    fn mark_if_integer(&mut self, index: usize, place: usize) -> Result<(), Halt> {
        const NAME: &str = "an implied integer";
        let row = &self.rows[index];
        let (column, divisor) = (row.terms[place].0, &row.terms[place].1);
        let divides_all = row.bounds.fixed().is_some_and(|value| (value / divisor).is_int())
            && row.terms.iter().all(|(_, coefficient)| (coefficient % divisor).is_zero());
        if !divides_all {
            return Ok(());
        }
        if self.witness.as_ref().is_some_and(|witness| !witness[column].is_int()) {
            return Err(Halt::Infeasible(NAME));
        }
        if let Some(log) = &mut self.log {
            log.steps.combine([(log.proof.rows[index], 1)]);
            log.steps.integer(log.proof.columns[column]);
        }
        let data = &mut self.columns[column];
        (data.is_integer, data.bounds) = (true, data.bounds.rounded_inwards());
        if data.bounds.is_empty() {
            return self.refute(NAME);
        }
        self.touch(column);
        if let Some(mut log) = self.log.take() {
            for row in self.columns[column].rows.iter().map(|&row| row as usize) {
                if !self.rows[row].terms.is_empty() && self.is_integral(&self.rows[row]) {
                    log.steps.combine([(log.proof.rows[row], 1)]);
                    log.steps.integer(log.proof.rows[row]);
                }
            }
            self.log = Some(log);
        }
        Ok(())
    }

    /// A continuous column that is in one equality alone is that row's slack: its bounds become the
    /// row's, and its cost is spread over the row's other columns.
    fn substitute_slack(&mut self, index: usize, place: usize) -> Result<(), Halt> {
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
        self.formulas.push(Formula { column: slack, constant: total / &coefficient, terms });
        if let Some(log) = &mut self.log {
            log.objective_link.push((log.proof.rows[index], -price));
            log.rewrite(index, &row.terms, Rational::ONE, &row.bounds);
        }
        self.check_row(index, "removing a slack")
    }
}
