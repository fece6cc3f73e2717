//! The Smith form `U A V = diag(d_1, d_2, ...)` of an integer matrix, where each `d_i` divides the next.
//!
//! For a basis `B` it yields the group `Z^m / B Z^m` of (2.2). Elimination is sparse and takes unit
//! pivots first. The transforms are kept as logs of elementary steps, so that the few rows of `U`
//! that the group needs are replayed alone, and modulo their `d_i`.

use std::collections::BinaryHeap;

use dashu_base::{BitTest, Signed, UnsignedAbs};

use crate::error::{Error, Stop, poll, require};
use crate::group::modulo;
use crate::{Congruence, Homomorphism, Integer};

type SparseRow = Vec<(usize, Integer)>;

/// Line `target` gained `times` line `source`. If the two are equal, the line was negated.
#[derive(Clone, Debug)]
struct Operation {
    target: usize,
    times: Integer,
    source: usize,
}

/// The Smith form of an integer matrix, with its transforms.
///
/// ```
/// use ip_group::SmithForm;
///
/// let columns = [vec![(0, 4.into()), (1, 2.into())], vec![(0, 2.into()), (1, 4.into())]];
/// let smith = SmithForm::new(2, &columns, &|| false)?;
/// assert_eq!(smith.diagonal(), [2.into(), 6.into()]);
/// assert!(smith.cokernel(&|| false)?.apply_sparse(&columns[0]).is_zero());
/// # Ok::<(), ip_group::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct SmithForm {
    diagonal: Vec<Integer>,
    /// The matrix's rows and columns in the order of the diagonal, those with no pivot last.
    row_order: Vec<usize>,
    column_order: Vec<usize>,
    row_log: Vec<Operation>,
    column_log: Vec<Operation>,
}

impl SmithForm {
    /// Diagonalises the matrix whose `columns` hold pairs of a row and an entry, each row at most once.
    pub fn new(rows: usize, columns: &[Vec<(usize, Integer)>], stop: Stop) -> Result<Self, Error> {
        let mut work = Elimination {
            rows: vec![Vec::new(); rows],
            row_log: Vec::new(),
            column_log: Vec::new(),
            stop,
        };
        for (j, column) in columns.iter().enumerate() {
            for (i, entry) in column.iter().filter(|(_, entry)| !entry.is_zero()) {
                let fresh = work
                    .rows
                    .get(*i)
                    .is_some_and(|row| row.last().is_none_or(|(last, _)| *last < j));
                require(fresh, "a column names a row twice, or one that the matrix does not have")?;
                work.rows[*i].push((j, entry.clone()));
            }
        }
        let mut open: Vec<usize> = (0..rows).collect();
        let mut pivots = Vec::new();
        while let Some(column) = work.choose_column(&open, columns.len()) {
            let row = work.settle(column, &open)?;
            open.retain(|other| *other != row);
            pivots.push(row);
        }
        work.order_by_divisibility(&mut pivots)?;
        let (mut column_order, diagonal): (Vec<_>, Vec<_>) =
            pivots.iter().map(|&i| work.rows[i][0].clone()).unzip();
        let mut unused = vec![true; columns.len()];
        column_order.iter().for_each(|&j| unused[j] = false);
        column_order.extend((0..columns.len()).filter(|&j| unused[j]));
        pivots.extend(open);
        Ok(Self {
            diagonal,
            row_order: pivots,
            column_order,
            row_log: work.row_log,
            column_log: work.column_log,
        })
    }

    /// The positive diagonal entries; there are as many as the matrix's rank.
    pub fn diagonal(&self) -> &[Integer] {
        &self.diagonal
    }

    /// The rows of the unimodular `U`.
    pub fn left(&self, stop: Stop) -> Result<Vec<Vec<Integer>>, Error> {
        self.row_order
            .iter()
            .map(|&i| replay(&self.row_log, i, self.row_order.len(), None, stop))
            .collect()
    }

    /// The columns of the unimodular `V`.
    pub fn right(&self, stop: Stop) -> Result<Vec<Vec<Integer>>, Error> {
        self.column_order
            .iter()
            .map(|&j| replay(&self.column_log, j, self.column_order.len(), None, stop))
            .collect()
    }

    /// The map from `Z^rows` onto its quotient by the columns, which must span the whole space.
    pub fn cokernel(&self, stop: Stop) -> Result<Homomorphism, Error> {
        let rows = self.row_order.len();
        require(self.diagonal.len() == rows, "the matrix is singular, so its group is infinite")?;
        let mut congruences = Vec::new();
        for (modulus, &row) in
            self.diagonal.iter().zip(&self.row_order).filter(|(d, _)| !d.is_one())
        {
            let multipliers = replay(&self.row_log, row, rows, Some(modulus), stop)?;
            congruences.push(Congruence { multipliers, modulus: modulus.clone() });
        }
        Ok(Homomorphism::new(congruences))
    }
}

/// The combination of original lines that `line` has become.
fn replay(
    log: &[Operation],
    line: usize,
    length: usize,
    modulus: Option<&Integer>,
    stop: Stop,
) -> Result<Vec<Integer>, Error> {
    let mut weights = vec![Integer::ZERO; length];
    weights[line] = Integer::ONE;
    for batch in log.rchunks(4096) {
        poll(stop)?;
        for Operation { target, times, source } in batch.iter().rev() {
            if !weights[*target].is_zero() {
                let sum = &weights[*source] + times * &weights[*target];
                weights[*source] = match modulus {
                    Some(modulus) => modulo(sum, modulus),
                    None => sum,
                };
            }
        }
    }
    Ok(weights)
}

struct Elimination<'a> {
    rows: Vec<SparseRow>,
    row_log: Vec<Operation>,
    column_log: Vec<Operation>,
    stop: Stop<'a>,
}

impl Elimination<'_> {
    /// The column of the smallest entry; among equals, of the one that causes least fill.
    fn choose_column(&self, open: &[usize], columns: usize) -> Option<usize> {
        let mut counts = vec![0usize; columns];
        open.iter().flat_map(|&i| &self.rows[i]).for_each(|(j, _)| counts[*j] += 1);
        let mut best = None;
        for row in open.iter().map(|&i| &self.rows[i]) {
            for (j, entry) in row {
                let merit = (entry.bit_len().max(1), (row.len() - 1) * (counts[*j] - 1), *j);
                if merit.0 == 1 && merit.1 == 0 {
                    return Some(*j);
                }
                best = Some(best.map_or(merit, |best| merit.min(best)));
            }
        }
        best.map(|(.., column)| column)
    }

    /// Works from `column` until some entry is positive and alone in its row and column.
    fn settle(&mut self, mut column: usize, open: &[usize]) -> Result<usize, Error> {
        loop {
            let row = self.clear_column(column, open)?;
            let pivot = entry(&self.rows[row], column).cloned().unwrap_or(Integer::ONE);
            // The pivot is alone in its column, so these column steps change its row only.
            for (j, entry) in self.rows[row].iter_mut().filter(|(j, _)| *j != column) {
                let times = -(&*entry / &pivot);
                *entry += &times * &pivot;
                self.column_log.push(Operation { target: *j, times, source: column });
            }
            self.rows[row].retain(|(_, entry)| !entry.is_zero());
            let others = self.rows[row].iter().filter(|(j, _)| *j != column);
            if let Some((smaller, _)) = others.min_by_key(|(_, entry)| entry.unsigned_abs()) {
                column = *smaller;
                continue;
            }
            if pivot.is_negative() {
                self.rows[row][0].1 = -pivot;
                self.row_log.push(Operation { target: row, times: (-2).into(), source: row });
            }
            return Ok(row);
        }
    }

    /// Leaves one non-zero in a column that has some, and returns its row.
    fn clear_column(&mut self, column: usize, open: &[usize]) -> Result<usize, Error> {
        let key = |rows: &[SparseRow], i: usize| {
            Some((entry(&rows[i], column)?.unsigned_abs(), rows[i].len(), i))
        };
        let mut heap: BinaryHeap<_> = open.iter().filter_map(|&i| key(&self.rows, i)).collect();
        let least = heap
            .iter()
            .min()
            .filter(|(least, ..)| heap.iter().all(|(size, ..)| (size % least).is_zero()));
        let divisor = least.map(|&(.., row)| row);
        loop {
            poll(self.stop)?;
            let (.., largest) = heap.pop().ok_or(Error::Invalid("a pivot column is empty"))?;
            let Some(&(.., second)) = heap.peek() else { return Ok(largest) };
            // With no entry that divides the rest, the second largest gives the smallest multiplier,
            // and so entries grow linearly rather than doubling in length with each column.
            let source = divisor.unwrap_or(second);
            if let (Some(a), Some(b)) =
                (entry(&self.rows[largest], column), entry(&self.rows[source], column))
            {
                self.add_row(largest, -(a / b), source);
            }
            heap.extend(key(&self.rows, largest));
        }
    }

    fn add_row(&mut self, target: usize, times: Integer, source: usize) {
        let mut old = std::mem::take(&mut self.rows[target]).into_iter().peekable();
        let mut sum = Vec::with_capacity(old.len().max(self.rows[source].len()));
        for (j, step) in &self.rows[source] {
            sum.extend(std::iter::from_fn(|| old.next_if(|(k, _)| k < j)));
            let entry = old.next_if(|(k, _)| k == j).map_or(Integer::ZERO, |(_, entry)| entry)
                + &times * step;
            if !entry.is_zero() {
                sum.push((*j, entry));
            }
        }
        sum.extend(old);
        self.rows[target] = sum;
        self.row_log.push(Operation { target, times, source });
    }

    /// Replaces pairs of diagonal entries by their gcd and lcm until each divides the next.
    fn order_by_divisibility(&mut self, pivots: &mut [usize]) -> Result<(), Error> {
        pivots.sort_by(|&a, &b| self.rows[a][0].1.cmp(&self.rows[b][0].1));
        for first in pivots.partition_point(|&i| self.rows[i][0].1.is_one())..pivots.len() {
            poll(self.stop)?;
            for later in first + 1..pivots.len() {
                let pair = [pivots[first], pivots[later]];
                let [(column, small), (source, large)] = pair.map(|i| self.rows[i][0].clone());
                if (&large % small).is_zero() {
                    continue;
                }
                self.column_log.push(Operation { target: column, times: Integer::ONE, source });
                self.rows[pair[1]].insert(usize::from(column > source), (column, large));
                pivots[first] = self.settle(column, &pair)?;
                let other = pair[0] + pair[1] - pivots[first];
                pivots[later] = self.settle(source, &[other])?;
            }
        }
        Ok(())
    }
}

fn entry(row: &SparseRow, column: usize) -> Option<&Integer> {
    row.binary_search_by_key(&column, |(j, _)| *j).ok().map(|position| &row[position].1)
}
