//! Reductions that look at one column: integers in disguise, columns that an equality defines, and
//! columns that no row holds back from their cheaper bound.

use ip_model::number::{Abs, Signed};
use ip_model::{Bounds, Rational};

use crate::Side;
use crate::workspace::{Halt, WorkColumn, Workspace, is_poll_due};

/// Up to this many columns, fill is no reason to keep a continuous column in an equality.
const LARGEST_PURIFIED: usize = 60;
/// Larger coefficients would spread into other rows, and hurt the LP's accuracy.
const LARGEST_PIVOT: u32 = 1000;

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
        let mut usage = self.usage();
        if self.log.is_none() {
            for (column, usage) in usage.iter().enumerate() {
                self.fix_if_unopposed(column, usage)?;
            }
        }
        // Branching cannot end on integers without bounds, unless the lattice sees their equations.
        let is_open = |column: &WorkColumn| {
            column.is_integer && (column.bounds.lower.is_none() || column.bounds.upper.is_none())
        };
        let wants_pure_rows =
            self.columns.len() <= LARGEST_PURIFIED && self.columns.iter().any(is_open);
        for row in 0..self.rows.len() {
            if self.rows[row].bounds.fixed().is_some() {
                self.use_equality(row, &mut usage, wants_pure_rows)?;
            }
            if is_poll_due(row, self.rows[row].terms.len()) {
                self.poll()?;
            }
        }
        Ok(())
    }

    /// Removes a column through the equality, or finds that its one continuous column is whole.
    fn use_equality(
        &mut self,
        row: usize,
        usage: &mut [Usage],
        wants_pure_rows: bool,
    ) -> Result<(), Halt> {
        let terms = &self.rows[row].terms;
        let data = |place: usize| &self.columns[terms[place].0];
        let continuous: Vec<usize> =
            (0..terms.len()).filter(|&place| !data(place).is_integer).collect();
        let is_whole = self.rows[row].bounds.fixed().is_some_and(Rational::is_int);
        let removable = match terms.len() {
            2 if continuous.is_empty() && is_whole => {
                (0..2).filter(|&place| (&terms[place].1).abs().is_one()).collect()
            }
            _ => continuous.clone(),
        };
        let is_tame = terms.iter().all(|(_, value)| value.abs() < LARGEST_PIVOT.into());
        let is_cheap = |&place: &usize| {
            usage[terms[place].0].rows == 1 || wants_pure_rows || (terms.len() == 2 && is_tame)
        };
        let candidates = removable
            .into_iter()
            .filter(|&place| data(place).bounds.fixed().is_none())
            .filter(is_cheap);
        match (candidates.min_by_key(|&place| usage[terms[place].0].rows), &continuous[..]) {
            (Some(place), _) => {
                let others = usage[terms[place].0].rows - 1;
                terms.iter().for_each(|(column, _)| {
                    usage[*column].rows = usage[*column].rows.saturating_add(others)
                });
                self.substitute(row, place)
            }
            (None, &[place]) => self.mark_if_integer(row, place),
            (None, _) => Ok(()),
        }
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
}
