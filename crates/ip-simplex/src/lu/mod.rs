//! A sparse LU factorisation of a basis, with Forrest and Tomlin's update.
//!
//! Invariant: each basic column is known by the row that it was pivoted in, its *position*. Applying
//! `lower` and then `updates` to the basis gives a matrix that is upper triangular in `order`.

mod eliminate;
mod field;
mod lists;

pub(crate) use eliminate::Elimination;
pub(crate) use field::{Field, Floats, Residues};
use lists::Lists;

/// An index and a value.
pub(crate) type Entry<F> = (u32, <F as Field>::Value);

/// A sequence of elementary matrices, each the identity but for one row or column.
#[derive(Clone, Debug, Default)]
struct Etas<F: Field> {
    /// The pivot of each, and where its entries start and end.
    heads: Vec<(u32, u32, u32)>,
    entries: Vec<Entry<F>>,
}

impl<F: Field> Etas<F> {
    fn clear(&mut self) {
        self.heads.clear();
        self.entries.clear();
    }

    fn push(&mut self, pivot: usize, entries: impl Iterator<Item = Entry<F>>) {
        let start = self.entries.len();
        self.entries.extend(entries);
        if self.entries.len() > start {
            self.heads.push((pivot as u32, start as u32, self.entries.len() as u32));
        }
    }

    fn iter(&self) -> impl DoubleEndedIterator<Item = (usize, &[Entry<F>])> {
        self.heads.iter().map(|&(pivot, start, end)| {
            (pivot as usize, &self.entries[start as usize..end as usize])
        })
    }

    fn copy_from(&mut self, other: &Self) {
        self.heads.clone_from(&other.heads);
        self.entries.clone_from(&other.entries);
    }
}

#[inline]
fn scatter<F: Field>(field: F, value: F::Value, entries: &[Entry<F>], vector: &mut [F::Value]) {
    for &(index, entry) in entries {
        vector[index as usize] = field.less_product(vector[index as usize], entry, value);
    }
}

fn scatter_each<'a, F: Field + 'a>(
    field: F,
    etas: impl Iterator<Item = (usize, &'a [Entry<F>])>,
    vector: &mut [F::Value],
) {
    for (pivot, entries) in etas {
        if !F::is_negligible(vector[pivot]) {
            scatter(field, vector[pivot], entries, vector);
        }
    }
}

fn gather_each<'a, F: Field + 'a>(
    field: F,
    etas: impl Iterator<Item = (usize, &'a [Entry<F>])>,
    vector: &mut [F::Value],
) {
    for (pivot, entries) in etas {
        vector[pivot] = entries.iter().fold(vector[pivot], |sum, &(index, entry)| {
            field.less_product(sum, entry, vector[index as usize])
        });
    }
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Factors<F: Field> {
    field: F,
    lower: Etas<F>,
    updates: Etas<F>,
    /// The positions of unit columns, which come before all of `order` and have no entry above
    /// the diagonal. Kept apart because most of a tree's bases are mostly these.
    units: Vec<u32>,
    /// Their inverse diagonal, and one at every other position, so that a solve takes them in one sweep.
    unit_scales: Vec<F::Value>,
    order: Vec<u32>,
    inverse_diagonal: Vec<F::Value>,
    upper_columns: Lists<Entry<F>>,
    upper_rows: Lists<Entry<F>>,
    /// The entries that updates have added, and the sum of that count over the updates so far.
    growth: usize,
    wear: usize,
    /// Roughly what factoring again would cost, in the units of `wear`.
    renewal: usize,
}

impl<F: Field> Factors<F> {
    pub(crate) fn new(field: F) -> Self {
        Self { field, ..Self::default() }
    }

    /// Replaces `vector`, indexed by row, by `B^-1 vector`, indexed by position.
    pub(crate) fn solve(&self, vector: &mut [F::Value]) {
        self.solve_lower(vector);
        self.solve_upper(vector);
    }

    /// Replaces `vector`, indexed by position, by `B^-T vector`, indexed by row.
    pub(crate) fn solve_transposed(&self, vector: &mut [F::Value]) {
        self.substitute(self.units.iter(), &self.upper_rows, vector);
        self.substitute(self.order.iter(), &self.upper_rows, vector);
        self.solve_lower_transposed(vector);
    }

    fn solve_lower(&self, vector: &mut [F::Value]) {
        scatter_each(self.field, self.lower.iter(), vector);
        gather_each(self.field, self.updates.iter(), vector);
    }

    fn solve_upper(&self, vector: &mut [F::Value]) {
        self.substitute(self.order.iter().rev(), &self.upper_columns, vector);
        for (value, &scale) in vector.iter_mut().zip(&self.unit_scales) {
            *value = self.field.product(*value, scale);
        }
    }

    fn solve_lower_transposed(&self, vector: &mut [F::Value]) {
        scatter_each(self.field, self.updates.iter().rev(), vector);
        gather_each(self.field, self.lower.iter().rev(), vector);
    }

    #[inline]
    fn substitute<'a>(
        &self,
        positions: impl Iterator<Item = &'a u32>,
        lists: &Lists<Entry<F>>,
        vector: &mut [F::Value],
    ) {
        for &position in positions {
            let position = position as usize;
            if F::is_negligible(vector[position]) {
                vector[position] = F::Value::default();
                continue;
            }
            vector[position] =
                self.field.product(vector[position], self.inverse_diagonal[position]);
            scatter(self.field, vector[position], lists.get(position), vector);
        }
    }
}

/// Lists the entries of `vector` that are more than noise.
pub(crate) fn collect_nonzeros(vector: &[f64], entries: &mut Vec<(u32, f64)>) {
    entries.clear();
    for (start, chunk) in (0..).step_by(8).zip(vector.chunks(8)) {
        // Most vectors are mostly zero, and a whole chunk is tested in a few instructions.
        if chunk.iter().fold(0, |bits, value| bits | value.to_bits()) << 1 != 0 {
            let (mut found, mut count) = ([(0, 0.0); 8], 0);
            for (index, &value) in (start..).zip(chunk) {
                found[count % 8] = (index, value);
                count += usize::from(!Floats::is_negligible(value));
            }
            entries.extend_from_slice(&found[..count]);
        }
    }
}

/// The halfway results of a pivot's two solves, from which the update is made.
#[derive(Clone, Debug, Default)]
pub(crate) struct Halfway {
    spike: Vec<(u32, f64)>,
    row: Vec<(u32, f64)>,
}

impl Factors<Floats> {
    /// Like [`solve`](Self::solve), for the column that enters.
    pub(crate) fn solve_entering(&self, vector: &mut [f64], halfway: &mut Halfway) {
        self.solve_lower(vector);
        collect_nonzeros(vector, &mut halfway.spike);
        self.solve_upper(vector);
    }

    /// Writes row `position` of `B^-1` to `vector`.
    pub(crate) fn inverse_row(&self, position: usize, vector: &mut [f64], halfway: &mut Halfway) {
        vector.fill(0.0);
        vector[position] = 1.0;
        let start = self.order.iter().position(|&other| other as usize == position);
        if start.is_none() {
            self.substitute([position as u32].iter(), &self.upper_rows, vector);
        }
        let rest = &self.order[start.unwrap_or(0)..];
        self.substitute(rest.iter(), &self.upper_rows, vector);
        halfway.row.clear();
        let others = rest.iter().filter(|&&other| other as usize != position);
        halfway
            .row
            .extend(others.map(|&other| (other, vector[other as usize])).filter(|e| e.1 != 0.0));
        self.solve_lower_transposed(vector);
    }

    /// Puts the entering column at `position`; `pivot` is its solved entry there.
    pub(crate) fn update(&mut self, position: usize, pivot: f64, halfway: &Halfway) {
        let is_pivot = |entry: &(u32, f64)| entry.0 as usize == position;
        for &(row, _) in self.upper_columns.get(position) {
            self.upper_rows.take(row as usize, is_pivot);
        }
        for &(column, _) in self.upper_rows.get(position) {
            self.upper_columns.take(column as usize, is_pivot);
        }
        self.upper_columns.clear(position);
        self.upper_rows.clear(position);
        for &(row, value) in halfway.spike.iter().filter(|entry| !is_pivot(entry)) {
            self.upper_columns.push(position, (row, value));
            self.upper_rows.push(row as usize, (position as u32, value));
        }
        let diagonal = 1.0 / self.inverse_diagonal[position];
        self.updates
            .push(position, halfway.row.iter().map(|&(row, value)| (row, -value * diagonal)));
        self.inverse_diagonal[position] /= pivot;
        self.unit_scales[position] = 1.0;
        for list in [&mut self.order, &mut self.units] {
            if let Some(place) = list.iter().position(|&other| other as usize == position) {
                list.remove(place);
                break;
            }
        }
        self.order.push(position as u32);
        self.growth += halfway.spike.len() + halfway.row.len();
        self.wear += self.growth;
    }

    /// Whether the updates have by now slowed the solves by as much as factoring again would cost.
    pub(crate) fn is_worn(&self) -> bool {
        self.wear > self.renewal
    }

    pub(crate) fn copy_from(&mut self, other: &Self) {
        self.lower.copy_from(&other.lower);
        self.updates.copy_from(&other.updates);
        self.units.clone_from(&other.units);
        self.unit_scales.clone_from(&other.unit_scales);
        self.order.clone_from(&other.order);
        self.inverse_diagonal.clone_from(&other.inverse_diagonal);
        self.upper_columns.copy_from(&other.upper_columns);
        self.upper_rows.copy_from(&other.upper_rows);
        (self.growth, self.wear, self.renewal) = (other.growth, other.wear, other.renewal);
    }
}
