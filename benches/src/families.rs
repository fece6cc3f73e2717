//! Families of models with few rows and general integers, where group duality should do well.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use fastrand::Rng;
use ip_model::{Bounds, Column, ColumnId, Model, Sense};

/// How much larger than usual a model is to be. A family ignores a factor that has no meaning for it.
#[derive(Clone, Copy, Debug)]
pub struct Scale {
    /// Roughly multiplies the order of a basis's group, through the size of the coefficients.
    pub order: u32,
    /// Roughly multiplies the number of columns.
    pub columns: u32,
    /// Multiplies the right-hand side.
    pub rhs: u32,
}

impl Default for Scale {
    fn default() -> Self {
        Self { order: 1, columns: 1, rhs: 1 }
    }
}

/// A kind of model.
#[derive(Clone, Copy, Debug)]
pub struct Family {
    /// Its name, with its usual size.
    pub name: &'static str,
    shape: Shape,
}

#[derive(Clone, Copy, Debug)]
enum Shape {
    /// One equation with nearly parallel weights, at or just above their Frobenius number.
    Frobenius {
        is_feasible: bool,
    },
    /// An unbounded knapsack whose profits follow its weights.
    Knapsack,
    /// Dense rows with entries up to `largest`, through a point with entries up to `reach`.
    Dense {
        kind: Rows,
        rows: u32,
        columns: u32,
        largest: u32,
        reach: u32,
    },
    CuttingStock,
    MarketSplit,
    LightsOut,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Rows {
    Cover,
    Pack,
    Equal,
    /// Equations, and an upper bound on each column.
    Boxed,
}

const fn dense(
    name: &'static str,
    kind: Rows,
    [rows, columns, largest, reach]: [u32; 4],
) -> Family {
    Family { name, shape: Shape::Dense { kind, rows, columns, largest, reach } }
}

/// Every family.
pub const FAMILIES: [Family; 14] = [
    Family { name: "frobenius-none", shape: Shape::Frobenius { is_feasible: false } },
    Family { name: "frobenius-best", shape: Shape::Frobenius { is_feasible: true } },
    Family { name: "knapsack-2000", shape: Shape::Knapsack },
    dense("cover-3x60", Rows::Cover, [3, 60, 100, 40]),
    dense("pack-4x50", Rows::Pack, [4, 50, 50, 40]),
    dense("equal-2x30", Rows::Equal, [2, 30, 1000, 40]),
    dense("equal-3x40", Rows::Equal, [3, 40, 100, 40]),
    dense("equal-5x40", Rows::Equal, [5, 40, 30, 40]),
    dense("wide-5x40", Rows::Equal, [5, 40, 300, 100]),
    dense("tight-3x40", Rows::Equal, [3, 40, 200, 1]),
    dense("boxed-3x40", Rows::Boxed, [3, 40, 100, 5]),
    Family { name: "cutstock-14", shape: Shape::CuttingStock },
    Family { name: "split-4x30", shape: Shape::MarketSplit },
    Family { name: "lights-11", shape: Shape::LightsOut },
];

impl Family {
    /// The family of this name.
    pub fn named(name: &str) -> Option<Self> {
        FAMILIES.into_iter().find(|family| family.name == name)
    }

    /// The model for `seed`.
    pub fn model(&self, seed: u64, scale: Scale) -> Model {
        let mixed = self
            .name
            .bytes()
            .fold(seed, |sum, byte| sum.wrapping_mul(257).wrapping_add(byte.into()));
        let rng = &mut Rng::with_seed(mixed);
        let mut model = match self.shape {
            Shape::Frobenius { is_feasible } => frobenius(rng, is_feasible, scale),
            Shape::Knapsack => knapsack(rng, scale),
            Shape::Dense { kind, rows, columns, largest, reach } => {
                let largest = grown(largest, scale.order, rows);
                let matrix = matrix(rng, rows, columns * scale.columns, 1..=largest);
                dense_model(rng, kind, &matrix, largest, i64::from(reach) * i64::from(scale.rhs))
            }
            Shape::CuttingStock => cutting_stock(rng, scale),
            Shape::MarketSplit => market_split(rng, scale),
            Shape::LightsOut => lights_out(rng, grown(11, scale.columns, 2) as usize),
        };
        model.name = format!("{}-{seed}", self.name);
        model
    }
}

/// `size`, grown so that its power `degree` grows by `factor`.
fn grown(size: u32, factor: u32, degree: u32) -> i64 {
    (f64::from(size) * f64::from(factor).powf(1.0 / f64::from(degree))).round() as i64
}

fn matrix(
    rng: &mut Rng,
    rows: u32,
    columns: u32,
    entries: std::ops::RangeInclusive<i64>,
) -> Vec<Vec<i64>> {
    (0..rows).map(|_| (0..columns).map(|_| rng.i64(entries.clone())).collect()).collect()
}

/// `count` different numbers of `range`, in a random order.
fn distinct(rng: &mut Rng, range: std::ops::Range<i64>, count: usize) -> Vec<i64> {
    let mut chosen = rng.choose_multiple(range, count);
    rng.shuffle(&mut chosen);
    chosen
}

fn with_costs(sense: Sense, costs: impl IntoIterator<Item = i64>) -> Model {
    let mut model = Model::new(sense);
    for (index, cost) in costs.into_iter().enumerate() {
        model.add_column(Column::integer(format!("x{index}")).with_cost(cost));
    }
    model
}

fn add_row(model: &mut Model, entries: impl IntoIterator<Item = i64>, bounds: impl Into<Bounds>) {
    let name = format!("r{}", model.rows().len());
    model.add_row(name, (0..).map(ColumnId).zip(entries), bounds).expect("one entry a column");
}

fn cap(model: &mut Model, count: usize, upper: i64) {
    model.columns_mut()[..count].iter_mut().for_each(|column| column.bounds = (0..=upper).into());
}

/// The largest number that is no sum of `weights`, which are sorted; `None` if they share a factor.
fn frobenius_number(weights: &[i64]) -> Option<i64> {
    let mut is_reached = vec![false; weights[0] as usize];
    let (mut sums, mut last) = (BinaryHeap::from([Reverse(0)]), 0);
    while let Some(Reverse(sum)) = sums.pop() {
        if !std::mem::replace(&mut is_reached[(sum % weights[0]) as usize], true) {
            last = sum;
            sums.extend(weights[1..].iter().map(|weight| Reverse(sum + weight)));
        }
    }
    is_reached.iter().all(|it| *it).then_some(last - weights[0])
}

fn frobenius(rng: &mut Rng, is_feasible: bool, scale: Scale) -> Model {
    loop {
        let unit = rng.i64(10_000..=20_000) * i64::from(scale.order);
        let mut weights: Vec<_> =
            (0..8 * scale.columns).map(|_| unit * rng.i64(1..=10) + rng.i64(-10..=10)).collect();
        weights.sort_unstable();
        let Some(mut side) = frobenius_number(&weights) else { continue };
        if is_feasible {
            side = side * i64::from(scale.rhs) + rng.i64(1..=10_000);
        }
        let mut model = with_costs(Sense::Maximize, weights.iter().map(|_| rng.i64(-500..=2000)));
        add_row(&mut model, weights, side..=side);
        return model;
    }
}

fn knapsack(rng: &mut Rng, scale: Scale) -> Model {
    let (count, size) = (2000 * scale.columns as usize, 2000 * i64::from(scale.order));
    let lightest = (20 * size).max(count as i64 / 4);
    let weights = distinct(rng, lightest..5 * lightest + 4, count);
    let mut model =
        with_costs(Sense::Maximize, weights.iter().map(|weight| weight - rng.i64(2..=5)));
    add_row(&mut model, weights, ..=rng.i64(2000 * size..=5000 * size) * i64::from(scale.rhs));
    model
}

/// Costs follow the columns' sums, so that many columns are nearly as good as the basic ones.
fn dense_model(rng: &mut Rng, kind: Rows, matrix: &[Vec<i64>], largest: i64, reach: i64) -> Model {
    let columns = matrix[0].len();
    let cost = |j| 10 * matrix.iter().map(|row| row[j]).sum::<i64>() + rng.i64(0..=largest);
    let sense = if kind == Rows::Pack { Sense::Maximize } else { Sense::Minimize };
    let mut model = with_costs(sense, (0..columns).map(cost));
    let point: Vec<_> = (0..columns).map(|_| rng.i64(0..=reach)).collect();
    for row in matrix {
        let side: i64 = row.iter().zip(&point).map(|(a, x)| a * x).sum();
        let bounds: Bounds = match kind {
            Rows::Cover => (side..).into(),
            Rows::Pack => (..=side).into(),
            Rows::Equal | Rows::Boxed => (side..=side).into(),
        };
        add_row(&mut model, row.iter().copied(), bounds);
    }
    if kind == Rows::Boxed {
        cap(&mut model, columns, reach);
    }
    model
}

/// One column for each way to cut a roll that leaves too little for another piece.
fn cutting_stock(rng: &mut Rng, scale: Scale) -> Model {
    const ROLL: i64 = 1000;
    let widths = distinct(rng, 130..480, grown(14, scale.columns, 4) as usize);
    let mut patterns = vec![(Vec::new(), ROLL)];
    for width in &widths {
        let extend = |(counts, waste): (Vec<i64>, i64)| {
            (0..=waste / width)
                .map(move |count| ([&counts[..], &[count]].concat(), waste - count * width))
        };
        patterns = patterns.into_iter().flat_map(extend).collect();
    }
    patterns.retain(|(_, waste)| widths.iter().all(|width| waste < width));
    let mut model = with_costs(Sense::Minimize, patterns.iter().map(|(_, waste)| ROLL + waste));
    for item in 0..widths.len() {
        let demand = rng.i64(50..=500) * i64::from(scale.rhs);
        add_row(&mut model, patterns.iter().map(|(counts, _)| counts[item]), demand..);
    }
    model
}

/// Halves each of four rows with one choice of columns, which is most often impossible.
fn market_split(rng: &mut Rng, scale: Scale) -> Model {
    let columns = 30 * scale.columns;
    let mut model = with_costs(Sense::Minimize, (0..columns).map(|_| 1));
    cap(&mut model, columns as usize, 1);
    for row in matrix(rng, 4, columns, 0..=grown(99, scale.order, 4)) {
        let half = row.iter().sum::<i64>() / 2;
        add_row(&mut model, row, half..=half);
    }
    model
}

/// The fewest presses that darken a grid, where a press flips a cell and its neighbours.
fn lights_out(rng: &mut Rng, side: usize) -> Model {
    let cells = side * side;
    let mut model = with_costs(Sense::Minimize, (0..2 * cells).map(|j| i64::from(j < cells)));
    cap(&mut model, cells, 1);
    let presses: Vec<_> = (0..cells).map(|_| rng.i64(0..=1)).collect();
    for cell in 0..cells {
        let flips = |other: usize| {
            i64::from(
                (cell / side).abs_diff(other / side) + (cell % side).abs_diff(other % side) <= 1,
            )
        };
        let lit = (0..cells).map(|other| flips(other) * presses[other]).sum::<i64>() % 2;
        let pairs = (0..cells).map(|other| if other == cell { -2 } else { 0 });
        add_row(&mut model, (0..cells).map(flips).chain(pairs), lit..=lit);
    }
    model
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn frobenius_numbers_are_the_known_ones() {
        assert_eq!(frobenius_number(&[6, 9, 20]), Some(43));
        assert_eq!(frobenius_number(&[7, 11]), Some(7 * 11 - 7 - 11));
        assert_eq!(frobenius_number(&[6, 9]), None);
    }

    #[test]
    fn a_seed_fixes_the_model() {
        for family in FAMILIES {
            let [first, again, other] = [1, 1, 2].map(|seed| family.model(seed, Scale::default()));
            assert!(first == again && first.rows() != other.rows(), "{}", family.name);
        }
    }
}
