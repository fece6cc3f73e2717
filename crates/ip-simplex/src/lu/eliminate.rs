//! Gaussian elimination that keeps a basis sparse: singletons first, then Markowitz's rule.
//!
//! Invariant: `columns` holds the entries not yet eliminated. `rows` may still list columns that are
//! done, so `row_counts` has the true counts.

use super::lists::Lists;
use super::{Entry, Factors, Field};
use crate::{Stop, Stopped};

/// A pivot must be at least this share of its column's largest entry.
const PIVOT_THRESHOLD: f64 = 0.1;
const SMALLEST_PIVOT: f64 = 1e-10;
const UNPLACED: u32 = u32::MAX;

/// Scratch space for factoring, kept between calls.
#[derive(Clone, Debug, Default)]
pub(crate) struct Elimination<F: Field> {
    columns: Lists<Entry<F>>,
    rows: Lists<u32>,
    row_counts: Vec<u32>,
    /// For each column the row that it was pivoted in.
    positions: Vec<u32>,
    row_is_done: Vec<bool>,
    waiting: Vec<u32>,
    single_columns: Vec<u32>,
    single_rows: Vec<u32>,
    /// Row, column and value of the entries above the diagonal.
    upper: Vec<(u32, u32, F::Value)>,
    multipliers: Vec<Entry<F>>,
    /// For each row its multiplier in the current pivot, or zero.
    dense_multipliers: Vec<F::Value>,
    /// For each row the last update of a column that met it.
    seen: Vec<usize>,
    updates: usize,
}

impl<F: Field> Elimination<F> {
    /// Factors the square matrix whose columns are `column(0..size)`, and gives each one's position.
    /// A dependent column gets `None`; minus a unit column stands at each position left over.
    pub(crate) fn factor<'a>(
        &mut self,
        size: usize,
        column: impl Fn(usize) -> &'a [Entry<F>],
        factors: &mut Factors<F>,
        stop: Stop<'_>,
    ) -> Result<impl Iterator<Item = Option<usize>>, Stopped>
    where
        F: 'a,
    {
        self.load(size, column, factors);
        let mut next_poll = self.updates + 4096;
        while let Some((row, column)) = self.choose_pivot() {
            self.eliminate(row, column, factors);
            if self.updates > next_poll {
                next_poll = self.updates + 4096;
                if stop() {
                    return Err(Stopped);
                }
            }
        }
        self.store_upper(size, factors);
        Ok(self.positions.iter().map(|&row| (row != UNPLACED).then_some(row as usize)))
    }

    fn load<'a>(
        &mut self,
        size: usize,
        column: impl Fn(usize) -> &'a [Entry<F>],
        factors: &mut Factors<F>,
    ) where
        F: 'a,
    {
        fn refill<T: Clone>(vector: &mut Vec<T>, size: usize, value: T) {
            vector.clear();
            vector.resize(size, value);
        }
        refill(&mut self.positions, size, UNPLACED);
        refill(&mut self.row_is_done, size, false);
        refill(&mut self.row_counts, size, 0);
        refill(&mut self.dense_multipliers, size, F::Value::default());
        refill(&mut factors.inverse_diagonal, size, factors.field.minus_one());
        let minus_one = factors.field.minus_one();
        refill(&mut factors.unit_scales, size, factors.field.product(minus_one, minus_one));
        self.seen.resize(size, 0);
        self.upper.clear();
        self.waiting.clear();
        factors.lower.clear();
        factors.updates.clear();
        factors.units.clear();
        factors.order.clear();
        for index in 0..size {
            match *column(index) {
                [(row, value)]
                    if !self.row_is_done[row as usize] && F::magnitude(value) > SMALLEST_PIVOT =>
                {
                    self.row_is_done[row as usize] = true;
                    self.positions[index] = row;
                    factors.inverse_diagonal[row as usize] = factors.field.inverse(value);
                    factors.unit_scales[row as usize] = factors.inverse_diagonal[row as usize];
                    factors.units.push(row);
                }
                _ => self.waiting.push(index as u32),
            }
        }
        let is_waiting = |index: usize| self.positions[index] == UNPLACED;
        self.columns
            .reset((0..size).map(|k| if is_waiting(k) { column(k).len() as u32 } else { 0 }));
        for &index in &self.waiting {
            for &(row, value) in column(index as usize) {
                if self.row_is_done[row as usize] {
                    self.upper.push((row, index, value));
                } else {
                    self.columns.push(index as usize, (row, value));
                    self.row_counts[row as usize] += 1;
                }
            }
        }
        self.rows.reset(self.row_counts.iter().copied());
        for &index in &self.waiting {
            for &(row, _) in self.columns.get(index as usize) {
                self.rows.push(row as usize, index);
            }
        }
        self.single_columns.clear();
        self.single_columns
            .extend(self.waiting.iter().filter(|&&k| self.columns.len(k as usize) == 1));
        self.single_rows.clear();
        self.single_rows.extend((0..size as u32).filter(|&row| self.row_counts[row as usize] == 1));
    }

    fn choose_pivot(&mut self) -> Option<(usize, usize)> {
        while let Some(column) = self.single_columns.pop() {
            if let [(row, value)] = *self.columns.get(column as usize)
                && F::magnitude(value) > SMALLEST_PIVOT
            {
                return Some((row as usize, column as usize));
            }
        }
        while let Some(row) = self.single_rows.pop() {
            if self.row_is_done[row as usize] || self.row_counts[row as usize] != 1 {
                continue;
            }
            let live = |&&column: &&u32| self.columns.len(column as usize) > 0;
            let Some(&column) = self.rows.get(row as usize).iter().find(live) else { continue };
            let is_sound = |entry: &Entry<F>| entry.0 == row && F::magnitude(entry.1) > 1e-5;
            if self.columns.get(column as usize).iter().any(is_sound) {
                return Some((row as usize, column as usize));
            }
        }
        loop {
            self.waiting.retain(|&column| self.columns.len(column as usize) > 0);
            let shortest = self.waiting.iter().map(|&k| self.columns.len(k as usize)).min()?;
            let short = self.waiting.iter().filter(|&&k| self.columns.len(k as usize) == shortest);
            let candidates = short.take(4).map(|&k| (self.best_row(k as usize), k as usize));
            let (best, column) = candidates.min_by_key(|(best, _)| best.map(|(count, _)| count))?;
            match best {
                Some((_, row)) => return Some((row, column)),
                None => self.retire(column),
            }
        }
    }

    /// The shortest row in which `column` has a stable pivot, with its length.
    fn best_row(&self, column: usize) -> Option<(u32, usize)> {
        let entries = self.columns.get(column);
        let largest = entries.iter().map(|entry| F::magnitude(entry.1)).fold(0.0, f64::max);
        let least = (largest * PIVOT_THRESHOLD).max(SMALLEST_PIVOT);
        let stable = entries.iter().filter(|entry| F::magnitude(entry.1) >= least);
        let rank = |entry: &&Entry<F>| (self.row_counts[entry.0 as usize], -F::magnitude(entry.1));
        let best = stable
            .min_by(|a, b| rank(a).partial_cmp(&rank(b)).unwrap_or(std::cmp::Ordering::Equal))?;
        Some((self.row_counts[best.0 as usize], best.0 as usize))
    }

    fn retire(&mut self, column: usize) {
        for &(row, _) in self.columns.get(column) {
            self.row_counts[row as usize] -= 1;
            if self.row_counts[row as usize] == 1 {
                self.single_rows.push(row);
            }
        }
        self.columns.clear(column);
    }

    fn eliminate(&mut self, row: usize, column: usize, factors: &mut Factors<F>) {
        let field = factors.field;
        let in_row = |entry: &Entry<F>| entry.0 as usize == row;
        let Some((_, pivot)) = self.columns.take(column, in_row) else { return };
        let inverse = field.inverse(pivot);
        self.multipliers.clear();
        for &(other, value) in self.columns.get(column).iter().filter(|e| !F::is_negligible(e.1)) {
            self.dense_multipliers[other as usize] = field.product(value, inverse);
            self.multipliers.push((other, self.dense_multipliers[other as usize]));
        }
        self.retire(column);
        self.positions[column] = row as u32;
        self.row_is_done[row] = true;
        factors.inverse_diagonal[row] = inverse;
        factors.order.push(row as u32);
        factors.lower.push(row, self.multipliers.iter().copied());
        for place in 0..self.rows.len(row) {
            let other = self.rows.get(row)[place];
            let Some((_, value)) = self.columns.take(other as usize, in_row) else { continue };
            if !F::is_negligible(value) {
                self.upper.push((row as u32, other, value));
                if !self.multipliers.is_empty() {
                    self.subtract_pivot_column(field, other, value);
                }
            }
            if self.columns.len(other as usize) == 1 {
                self.single_columns.push(other);
            }
        }
        for &(other, _) in &self.multipliers {
            self.dense_multipliers[other as usize] = F::Value::default();
        }
    }

    fn subtract_pivot_column(&mut self, field: F, column: u32, factor: F::Value) {
        self.updates += 1;
        for (row, value) in self.columns.get_mut(column as usize) {
            *value = field.less_product(*value, self.dense_multipliers[*row as usize], factor);
            self.seen[*row as usize] = self.updates;
        }
        for &(row, multiplier) in &self.multipliers {
            if self.seen[row as usize] != self.updates {
                let fill = field.less_product(F::Value::default(), multiplier, factor);
                self.columns.push(column as usize, (row, fill));
                self.rows.push(row as usize, column);
                self.row_counts[row as usize] += 1;
            }
        }
    }

    fn store_upper(&mut self, size: usize, factors: &mut Factors<F>) {
        factors.order.extend((0..size as u32).filter(|&row| !self.row_is_done[row as usize]));
        self.upper.retain_mut(|(_, column, _)| {
            *column = self.positions[*column as usize];
            *column != UNPLACED
        });
        (factors.growth, factors.wear) = (0, 0);
        factors.renewal =
            2000 + 30 * size + 12 * self.upper.len() + 50 * factors.lower.entries.len();
        let counts = &mut self.row_counts;
        counts.fill(0);
        self.upper.iter().for_each(|entry| counts[entry.1 as usize] += 1);
        factors.upper_columns.reset(counts.iter().copied());
        // Room for a few updates before a row has to move.
        counts.fill(2);
        self.upper.iter().for_each(|entry| counts[entry.0 as usize] += 1);
        factors.upper_rows.reset(counts.iter().copied());
        for &(row, position, value) in &self.upper {
            factors.upper_columns.push(position as usize, (row, value));
            factors.upper_rows.push(row as usize, (position, value));
        }
    }
}
