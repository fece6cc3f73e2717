//! The model in floats, scaled so that its entries are near one.
//!
//! Invariant, on which safe bounds rest: each coefficient is the exact one, rounded to nearest and
//! then multiplied by a power of two, and no product of two stored numbers leaves the normal range.

use std::borrow::Borrow;
use std::sync::Arc;

use ip_model::{Bounds, Model, Rational, Row, Term, number::to_f64};

use super::costs::Costs;
use crate::Stop;

/// Numbers further from one than this factor are left to exact arithmetic.
pub(super) const RANGE: f64 = 1e40;
/// The objective has a unit of its own, so its values may be far larger.
const LARGEST_OBJECTIVE: f64 = 1e300;

/// The greatest float that is not above `value`. Past 10^40 in size, or within 10^-40 of zero, it
/// is further down.
pub fn round_down(value: &Rational) -> f64 {
    round_down_within(value, RANGE)
}

/// As [`round_down`] for a value of the objective, which may be as large as 10^300.
pub fn round_objective_down(value: &Rational) -> f64 {
    round_down_within(value, LARGEST_OBJECTIVE)
}

fn round_down_within(value: &Rational, largest: f64) -> f64 {
    let nearest = to_f64(value);
    if nearest.abs() > largest {
        return if nearest > 0.0 { largest } else { f64::NEG_INFINITY };
    }
    if nearest.abs() < 1.0 / RANGE {
        return if *value >= Rational::ZERO { 0.0 } else { -1.0 / RANGE };
    }
    let is_exact = value.is_int() && nearest.abs() < 9e15;
    if is_exact || Rational::try_from(nearest).is_ok_and(|nearest| nearest <= *value) {
        nearest
    } else {
        nearest.next_down()
    }
}

/// The mirror image of [`round_down`].
pub fn round_up(value: &Rational) -> f64 {
    -round_down(&-value) + 0.0
}

/// The mirror image of [`round_objective_down`].
pub fn round_objective_up(value: &Rational) -> f64 {
    -round_objective_down(&-value) + 0.0
}

/// Sparse vectors, stored one after another.
#[derive(Clone, Debug, Default)]
pub(super) struct Sparse {
    starts: Vec<usize>,
    entries: Vec<(u32, f64)>,
}

impl Sparse {
    #[inline]
    pub(super) fn get(&self, index: usize) -> &[(u32, f64)] {
        &self.entries[self.starts[index]..self.starts[index + 1]]
    }

    #[inline]
    pub(super) fn len(&self, index: usize) -> usize {
        self.starts[index + 1] - self.starts[index]
    }

    fn transposed(&self, size: usize) -> Self {
        let mut starts = vec![0; size + 1];
        self.entries.iter().for_each(|entry| starts[entry.0 as usize + 1] += 1);
        (0..size).for_each(|index| starts[index + 1] += starts[index]);
        let (mut next, mut entries) = (starts.clone(), vec![(0, 0.0); self.entries.len()]);
        for outer in 0..self.starts.len() - 1 {
            for &(inner, value) in self.get(outer) {
                entries[next[inner as usize]] = (outer as u32, value);
                next[inner as usize] += 1;
            }
        }
        Self { starts, entries }
    }
}

#[derive(Clone, Debug)]
pub(super) struct Scaled {
    pub(super) column_count: usize,
    pub(super) row_count: usize,
    /// The rows of `A`.
    pub(super) rows: Sparse,
    /// The columns of `(A, -I)`.
    pub(super) columns: Sparse,
    pub(super) costs: Arc<Costs>,
    /// A variable's true value is its scaled value times its unit.
    pub(super) units: Vec<f64>,
    /// The inverse of each column's unit.
    pub(super) column_scales: Vec<f64>,
    pub(super) longest_column: usize,
    /// Rows left empty because floats cannot hold them, or time ran out. They must be left without bounds too.
    pub(super) dropped_rows: Vec<usize>,
}

pub(super) fn in_range(value: &Rational) -> Option<f64> {
    let nearest = to_f64(value);
    (value.is_zero() || (1.0 / RANGE..=RANGE).contains(&nearest.abs())).then_some(nearest)
}

pub(super) fn power_of_two_near(value: f64) -> f64 {
    power_of_two_within(value, RANGE)
}

pub(super) fn power_of_two_within(value: f64, largest: f64) -> f64 {
    let rounded = (value.clamp(1.0 / RANGE, largest) * std::f64::consts::SQRT_2).to_bits();
    f64::from_bits(rounded & (0x7ff << 52))
}

impl Scaled {
    pub(super) fn new(model: &Model, stop: Stop<'_>) -> Self {
        let (column_count, row_count) = (model.columns().len(), model.rows().len());
        let (mut dropped_rows, mut next_poll, mut is_stopped) = (Vec::new(), 0, false);
        let mut rows = Sparse { starts: vec![0], entries: Vec::with_capacity(model.nonzeros()) };
        for (index, row) in model.rows().iter().enumerate() {
            let entry = |term: &Term| Some((term.column.0 as u32, in_range(&term.coefficient)?));
            if rows.entries.len() > next_poll + 50_000 {
                (next_poll, is_stopped) = (rows.entries.len(), stop());
            }
            rows.entries.extend(row.terms().iter().take_while(|_| !is_stopped).map_while(entry));
            if rows.entries.len() - rows.starts[index] < row.terms().len() {
                rows.entries.truncate(rows.starts[index]);
                dropped_rows.push(index);
            }
            rows.starts.push(rows.entries.len());
        }
        let units = choose_units(&rows, column_count, row_count);
        for row in 0..row_count {
            for (column, value) in &mut rows.entries[rows.starts[row]..rows.starts[row + 1]] {
                *value *= units[*column as usize] / units[column_count + row];
            }
        }
        let mut lp = Self {
            column_count,
            row_count,
            rows,
            columns: Sparse::default(),
            costs: Arc::new(Costs::of(model, &units)),
            column_scales: units[..column_count].iter().map(|unit| 1.0 / unit).collect(),
            units,
            longest_column: 0,
            dropped_rows,
        };
        lp.index_columns();
        lp
    }

    /// Derives the columns from the rows.
    fn index_columns(&mut self) {
        let mut columns = self.rows.transposed(self.column_count);
        self.longest_column =
            (0..self.column_count).map(|j| columns.get(j).len()).max().unwrap_or(0);
        for row in 0..self.row_count {
            columns.entries.push((row as u32, -1.0));
            columns.starts.push(columns.entries.len());
        }
        self.columns = columns;
    }

    pub(super) fn nonzeros(&self) -> usize {
        self.rows.entries.len()
    }

    /// A variable's `bounds`, scaled and rounded outwards.
    pub(super) fn interval(&self, variable: usize, bounds: &Bounds) -> (f64, f64) {
        let row = variable.checked_sub(self.column_count);
        if row.is_some_and(|row| self.dropped_rows.binary_search(&row).is_ok()) {
            return (f64::NEG_INFINITY, f64::INFINITY);
        }
        let lower = bounds.lower.as_ref().map_or(f64::NEG_INFINITY, round_down);
        let upper = bounds.upper.as_ref().map_or(f64::INFINITY, round_up);
        (lower / self.units[variable], upper / self.units[variable])
    }

    /// Appends `rows`, each scaled to a length near one. The columns keep their units.
    pub(super) fn add_rows(&mut self, rows: &[impl Borrow<Row>]) {
        for row in rows.iter().map(Borrow::<Row>::borrow) {
            let (entries, units) = (&mut self.rows.entries, &self.units[..self.column_count]);
            let start = entries.len();
            let entry = |term: &Term| {
                Some((term.column.0 as u32, in_range(&term.coefficient)? * units[term.column.0]))
            };
            entries.extend(row.terms().iter().map_while(entry));
            if entries.len() - start < row.terms().len() {
                entries.truncate(start);
                self.dropped_rows.push(self.row_count);
            }
            let unit = length_unit(entries[start..].iter().map(|entry| entry.1));
            entries[start..].iter_mut().for_each(|entry| entry.1 /= unit);
            self.rows.starts.push(entries.len());
            self.units.push(unit);
            self.row_count += 1;
        }
        self.index_columns();
    }

    /// Keeps the rows that `keep` marks; it has one entry a row.
    pub(super) fn retain_rows(&mut self, keep: &[bool]) {
        let mut rows = Sparse { starts: vec![0], entries: Vec::with_capacity(self.nonzeros()) };
        let dropped_rows = std::mem::take(&mut self.dropped_rows);
        for row in (0..self.row_count).filter(|&row| keep[row]) {
            if dropped_rows.binary_search(&row).is_ok() {
                self.dropped_rows.push(rows.starts.len() - 1);
            }
            rows.entries.extend_from_slice(self.rows.get(row));
            rows.starts.push(rows.entries.len());
        }
        retain_variables(&mut self.units, keep);
        (self.row_count, self.rows) = (rows.starts.len() - 1, rows);
        self.index_columns();
    }
}

/// Takes the activities of the rows that are not kept out of a vector with one entry a variable.
pub(super) fn retain_variables<T>(vector: &mut Vec<T>, keep: &[bool]) {
    let mut marks = std::iter::repeat_n(&true, vector.len() - keep.len()).chain(keep);
    vector.retain(|_| marks.next() == Some(&true));
}

/// The power of two nearest to the length of a row, or one if it is empty.
fn length_unit(entries: impl Iterator<Item = f64>) -> f64 {
    let length = entries.map(|entry| entry * entry).sum::<f64>().sqrt();
    if length > 0.0 { power_of_two_near(length) } else { 1.0 }
}

/// Geometric scaling of the rows and then of the columns, and then each row to unit length.
fn choose_units(rows: &Sparse, column_count: usize, row_count: usize) -> Vec<f64> {
    let widen = |(low, high): (f64, f64), size: f64| (low.min(size), high.max(size));
    let mut spans = vec![(f64::INFINITY, 0.0); column_count];
    for entries in (0..row_count).map(|row| rows.get(row)) {
        let (low, high) = entries.iter().map(|e| e.1.abs()).fold((f64::INFINITY, 0.0), widen);
        let scale = (low * high).sqrt().recip();
        for &(column, value) in entries {
            spans[column as usize] = widen(spans[column as usize], value.abs() * scale);
        }
    }
    let column_unit = |(low, high): (f64, f64)| match high > 0.0 {
        true => power_of_two_near((low * high).sqrt().recip().clamp(1e-6, 1e6)),
        false => 1.0,
    };
    let mut units: Vec<f64> = spans.into_iter().map(column_unit).collect();
    for entries in (0..row_count).map(|row| rows.get(row)) {
        units.push(length_unit(entries.iter().map(|&(j, value)| value * units[j as usize])));
    }
    units
}
