//! Column bounds that tighten each other through the rows, and can be taken back.
//!
//! Invariant: every bound here is true of all solutions that obey the bounds the caller imposed.
//! Running activities only choose which rows to look at. A deduction sums its row afresh, and
//! allows for the worst rounding of that sum.

use std::sync::Arc;

use ip_cert::{Proof, Relation, Steps};
use ip_model::number::to_f64;
use ip_model::{ColumnId, Model, Rational};
use ip_simplex::{Stop, round_down, round_up};

/// Bounds on continuous columns are multiples of one over this, far from where products underflow.
const GRID: f64 = (1 << 30) as f64;
const NO_ROW: u32 = u32::MAX;

/// One of the two bounds of a column or row.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Side {
    /// The bound from below.
    Lower,
    /// The bound from above.
    Upper,
}

impl Side {
    /// The other one.
    #[must_use]
    pub fn opposite(self) -> Self {
        if self == Self::Lower { Self::Upper } else { Self::Lower }
    }

    /// How a quantity compares with a bound on this side.
    pub fn relation(self) -> Relation {
        if self == Self::Lower { Relation::AtLeast } else { Relation::AtMost }
    }
}

/// A new bound on a column.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Change {
    /// The column.
    pub column: ColumnId,
    /// Which of its bounds.
    pub side: Side,
    /// The bound, exactly; whole if the column is integer.
    pub value: f64,
}

/// The bounds in force leave no solution.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Contradiction {
    /// The row that cannot be met, unless it is a column's bounds that cross.
    row: u32,
}

#[derive(Clone, Copy, Debug)]
struct Entry {
    change: Change,
    previous: f64,
    reason: u32,
}

/// The rows, with the objective as the last, and the same entries by column.
#[derive(Debug)]
struct Matrix {
    rows: Vec<Vec<(u32, f64)>>,
    columns: Vec<Vec<(u32, f64)>>,
    is_integer: Vec<bool>,
}

/// One side of a row, turned so that it reads `activity <= limit`.
#[derive(Clone, Copy, Debug)]
struct Watch {
    limit: f64,
    /// The least activity, over the terms for which that is finite.
    least: f64,
    /// The widest range of a term at the start. With more room than that, nothing follows.
    reach: f64,
    infinite_terms: u32,
    is_queued: bool,
}

impl Watch {
    fn is_tight(&self) -> bool {
        self.infinite_terms == 1
            || (self.infinite_terms == 0 && self.limit - self.least < self.reach)
    }
}

/// The bounds of a model's columns at some node of a search. A clone shares the matrix.
///
/// # Panics
/// Its methods panic on the id of a column that its model does not have.
#[derive(Clone, Debug)]
pub struct Domain {
    matrix: Arc<Matrix>,
    bounds: Vec<[f64; 2]>,
    /// Two a row: at `2 * row` its upper bound, and then its lower.
    watches: Vec<Watch>,
    queue: Vec<u32>,
    trail: Vec<Entry>,
    work: u64,
}

fn float_terms<'m>(
    terms: impl Iterator<Item = (usize, &'m Rational)>,
    sign: f64,
) -> Option<Vec<(u32, f64)>> {
    let entry = |(column, value): (usize, &Rational)| {
        let value = sign * to_f64(value);
        (1e-40..1e40).contains(&value.abs()).then_some((column as u32, value))
    };
    terms.filter(|(_, value)| !value.is_zero()).map(entry).collect()
}

impl Domain {
    /// No larger bound is deduced. Floats hold every integer up to here, with room to spare.
    pub const LARGEST_BOUND: f64 = 1e15;

    /// The model's own bounds, with every row waiting to be propagated. Rows that floats cannot
    /// hold are left out, and so are all after a `stop`.
    pub fn new(model: &Model, stop: Stop<'_>) -> Self {
        let ends = |bounds: &ip_model::Bounds| {
            [
                bounds.lower.as_ref().map_or(f64::NEG_INFINITY, round_down),
                bounds.upper.as_ref().map_or(f64::INFINITY, round_up),
            ]
        };
        let own = |column: &ip_model::Column| {
            let [lower, upper] = ends(&column.bounds);
            if column.is_integer() { [lower.ceil(), upper.floor()] } else { [lower, upper] }
        };
        let bounds: Vec<[f64; 2]> = model.columns().iter().map(own).collect();
        let sign = to_f64(&model.sense.minimizing(&Rational::ONE));
        let costs =
            float_terms(model.columns().iter().map(|column| &column.cost).enumerate(), sign);
        let (mut unpolled, mut is_stopped) = (0, false);
        let rows = model.rows().iter().map(|row| {
            unpolled += row.terms().len();
            if unpolled > 50_000 {
                (unpolled, is_stopped) = (0, is_stopped || stop());
            }
            let terms = row.terms().iter().map(|term| (term.column.0, &term.coefficient));
            (if is_stopped { None } else { float_terms(terms, 1.0) }, ends(&row.bounds))
        });
        let is_integer = model.columns().iter().map(|column| column.is_integer()).collect();
        let mut matrix =
            Matrix { rows: Vec::new(), columns: vec![Vec::new(); bounds.len()], is_integer };
        let mut watches = Vec::new();
        for (terms, [lower, upper]) in rows.chain([(costs, [f64::NEG_INFINITY, f64::INFINITY])]) {
            for (sign, limit) in [(1.0, upper), (-1.0, -lower)] {
                // A row left out counts as having two infinite terms, so nothing ever follows from it.
                let infinite_terms = if terms.is_some() { 0 } else { 2 };
                let mut watch =
                    Watch { limit, least: 0.0, reach: 0.0, infinite_terms, is_queued: false };
                for &(column, value) in terms.iter().flatten() {
                    let [lower, upper] = bounds[column as usize];
                    let least = sign * value * if sign * value > 0.0 { lower } else { upper };
                    if least.is_finite() {
                        watch.least += least
                    } else {
                        watch.infinite_terms += 1
                    }
                    watch.reach = watch.reach.max(value.abs() * (upper - lower));
                }
                watches.push(watch);
            }
            let (row, terms) = (matrix.rows.len() as u32, terms.unwrap_or_default());
            terms
                .iter()
                .for_each(|&(column, value)| matrix.columns[column as usize].push((row, value)));
            matrix.rows.push(terms);
        }
        let mut domain = Self {
            matrix: Arc::new(matrix),
            bounds,
            watches,
            queue: Vec::new(),
            trail: Vec::new(),
            work: 0,
        };
        (0..domain.watches.len()).for_each(|watch| domain.enqueue(watch));
        domain
    }

    /// A column's lower and upper bound, which may be infinite.
    pub fn bounds(&self, column: ColumnId) -> (f64, f64) {
        self.bounds[column.0].into()
    }

    /// A repeatable count of the coefficients visited so far.
    pub fn work(&self) -> u64 {
        self.work
    }

    /// The number of changes in force, for [`undo`](Self::undo).
    pub fn mark(&self) -> usize {
        self.trail.len()
    }

    /// The changes made since `mark`, oldest first.
    pub fn changes_since(&self, mark: usize) -> impl ExactSizeIterator<Item = Change> {
        self.trail[mark.min(self.trail.len())..].iter().map(|entry| entry.change)
    }

    /// From now on only points whose objective, as a minimisation without its constant, is at most
    /// `limit` count as solutions. This is not undone.
    pub fn limit_objective(&mut self, limit: f64) {
        let watch = self.watches.len() - 2;
        self.watches[watch].limit = limit;
        self.enqueue(watch);
    }

    /// Imposes `change`, unless the bound in force is as tight.
    pub fn tighten(&mut self, change: Change) -> Result<(), Contradiction> {
        self.apply(change, NO_ROW)
    }

    /// Takes back the changes made since `mark`, and forgets the rows that were waiting.
    pub fn undo(&mut self, mark: usize) {
        while let Some(entry) =
            self.trail.len().checked_sub(mark + 1).and_then(|_| self.trail.pop())
        {
            self.move_bound::<false>(entry.change.column.0, entry.change.side, entry.previous);
        }
        self.forget_waiting_rows();
    }

    /// Skips what the changes so far might imply, as when they are known to be complete.
    pub fn forget_waiting_rows(&mut self) {
        self.queue.drain(..).for_each(|watch| self.watches[watch as usize].is_queued = false);
    }

    /// Draws the consequences of the changes so far, up to a limit on bounds that only creep.
    pub fn propagate(&mut self) -> Result<(), Contradiction> {
        let (mut next, mut result) = (0, Ok(()));
        while next < self.queue.len().min(200 + 4 * self.watches.len()) && result.is_ok() {
            let watch = self.queue[next] as usize;
            result = self.propagate_row(watch);
            self.watches[watch].is_queued = false;
            next += 1;
        }
        self.forget_waiting_rows();
        result
    }

    /// Justifies the deductions since `mark`, and then refutes the scope if there is a `contradiction`.
    /// Changes that the caller imposed must be in the certificate's box already.
    pub fn log(
        &self,
        mark: usize,
        contradiction: Option<Contradiction>,
        proof: &Proof<'_>,
        steps: &mut Steps,
    ) {
        let quantity = |row: u32| proof.rows.get(row as usize).copied().unwrap_or(proof.objective);
        let mut current = NO_ROW;
        for Entry { change, reason, .. } in
            self.trail.iter().skip(mark).filter(|entry| entry.reason != NO_ROW)
        {
            if std::mem::replace(&mut current, *reason) != *reason {
                steps.combine([(quantity(*reason), 1)]);
            }
            steps.bound(proof.columns[change.column.0], change.side.relation(), change.value);
        }
        if let Some(Contradiction { row }) = contradiction {
            if row != NO_ROW {
                steps.combine([(quantity(row), 1)]);
            }
            steps.refute();
        }
    }

    fn enqueue(&mut self, index: usize) {
        let watch = &mut self.watches[index];
        if !watch.is_queued && watch.limit.is_finite() && (watch.is_tight() || watch.reach == 0.0) {
            watch.is_queued = true;
            self.queue.push(index as u32);
        }
    }

    fn apply(&mut self, change: Change, reason: u32) -> Result<(), Contradiction> {
        let previous = self.bounds[change.column.0][change.side as usize];
        if if change.side == Side::Lower {
            change.value > previous
        } else {
            change.value < previous
        } {
            self.trail.push(Entry { change, previous, reason });
            self.move_bound::<true>(change.column.0, change.side, change.value);
        }
        let [lower, upper] = self.bounds[change.column.0];
        if lower > upper { Err(Contradiction { row: NO_ROW }) } else { Ok(()) }
    }

    fn move_bound<const TIGHTENS: bool>(&mut self, column: usize, side: Side, value: f64) {
        let old = std::mem::replace(&mut self.bounds[column][side as usize], value);
        let finite = |bound: f64| if bound.is_finite() { bound } else { 0.0 };
        let step = if side == Side::Lower {
            finite(value) - finite(old)
        } else {
            finite(old) - finite(value)
        };
        let more_infinite = i32::from(old.is_finite()) - i32::from(value.is_finite());
        for &(row, entry) in &self.matrix.columns[column] {
            let index = 2 * row + u32::from((entry > 0.0) != (side == Side::Lower));
            let watch = &mut self.watches[index as usize];
            watch.least += entry.abs() * step;
            watch.infinite_terms = watch.infinite_terms.wrapping_add_signed(more_infinite);
            if TIGHTENS && !watch.is_queued && watch.is_tight() && watch.limit.is_finite() {
                watch.is_queued = true;
                self.queue.push(index);
            }
        }
        self.work += 2 + self.matrix.columns[column].len() as u64;
    }

    fn propagate_row(&mut self, watch: usize) -> Result<(), Contradiction> {
        let (row, sign) = (watch / 2, if watch.is_multiple_of(2) { 1.0 } else { -1.0 });
        let Watch { limit, infinite_terms, .. } = self.watches[watch];
        if infinite_terms > 1 {
            return Ok(());
        }
        let terms = &self.matrix.rows[row];
        let (mut least, mut size, mut reach) = (0.0, limit.abs(), 0.0f64);
        for &(column, entry) in terms {
            let (entry, bounds) = (sign * entry, self.bounds[column as usize]);
            let (term, range) =
                (entry * bounds[usize::from(entry < 0.0)], entry.abs() * (bounds[1] - bounds[0]));
            if term.is_finite() {
                least += term;
                size += term.abs();
            }
            reach = if range > reach { range } else { reach };
        }
        let count = terms.len();
        self.work += 4 + count as u64;
        self.watches[watch].least = least;
        let room = limit - least + (count + 4) as f64 * f64::EPSILON * size;
        if room < 0.0 && infinite_terms == 0 {
            return Err(Contradiction { row: row as u32 });
        }
        for place in 0..if room < reach { count } else { 0 } {
            let (column, entry) = self.matrix.rows[row][place];
            let (column, entry) = (column as usize, sign * entry);
            let [lower, upper] = self.bounds[column];
            // Seen along the term's rising direction, the column runs from `near` to `far`.
            let (near, far) = if entry > 0.0 { (lower, upper) } else { (-upper, -lower) };
            if near.is_finite() == (infinite_terms == 1) || entry.abs() * (far - near) <= room {
                continue;
            }
            let (start, step) = (if near.is_finite() { near } else { 0.0 }, room / entry.abs());
            let bound = start + step + 4.0 * f64::EPSILON * (start.abs() + step.abs());
            let (bound, worthwhile) = match self.matrix.is_integer[column] {
                true => (bound.floor(), (0.01 * (far - near)).floor().max(0.5)),
                false => ((bound * GRID).ceil() / GRID, (0.3 * (far - near)).max(1e-4)),
            };
            if bound.abs() < Self::LARGEST_BOUND
                && far - bound >= worthwhile.min(0.3 * far.abs() + 1.0)
            {
                let (side, value) =
                    if entry > 0.0 { (Side::Upper, bound) } else { (Side::Lower, -bound) };
                self.apply(Change { column: ColumnId(column), side, value }, row as u32)?;
            }
        }
        Ok(())
    }
}
