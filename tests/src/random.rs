//! Small seeded models with every kind of row, column and bound.

use fastrand::Rng;
use ipdual::{Bounds, Column, ColumnId, Kind, Model, Rational, Sense};

/// Which models to draw.
#[derive(Clone, Copy, Debug)]
pub struct Recipe {
    /// Coefficients reach ten to this power.
    pub digits: u32,
    /// Whether some columns are continuous.
    pub is_mixed: bool,
    /// Whether every integer column has both bounds, so that brute force sees all there is.
    pub is_boxed: bool,
}

impl Recipe {
    /// Any recipe, with coefficients up to 10^20.
    pub fn any(rng: &mut Rng) -> Self {
        let digits = [1, 1, 1, 2, 2, 4, 7, 10, 16, 20][rng.usize(..10)];
        Self { digits, is_mixed: rng.u8(..3) == 0, is_boxed: rng.u8(..3) > 0 }
    }

    /// A model whose rows pass through or near one point, so that it is often barely feasible.
    pub fn model(self, rng: &mut Rng) -> Model {
        let mut model = Model::new(if rng.bool() { Sense::Minimize } else { Sense::Maximize });
        model.offset = rng.i32(-2..=2).into();
        let continuous = if self.is_mixed { rng.usize(1..=2) } else { 0 };
        let integers = if self.is_mixed { rng.usize(0..=3) } else { rng.usize(1..=5) };
        let mut kinds =
            [vec![Kind::Integer; integers], vec![Kind::Continuous; continuous]].concat();
        rng.shuffle(&mut kinds);
        let widest = if self.is_mixed { 3 } else { [40, 20, 8, 4, 3][integers - 1] };
        let (mut point, unit) = (Vec::new(), self.unit(rng));
        for (index, kind) in kinds.into_iter().enumerate() {
            let is_boxed = self.is_boxed && kind == Kind::Integer;
            let (bounds, value) = column_bounds(rng, widest, is_boxed);
            let column = Column::new(format!("x{index}"), kind).with_bounds(bounds);
            model.add_column(column.with_cost(self.coefficient(rng, unit)));
            point.push(value);
        }
        for index in 0..rng.usize(0..=4).max(rng.usize(0..=1)) {
            let unit = self.unit(rng);
            let row: Vec<_> = point.iter().map(|_| self.coefficient(rng, unit)).collect();
            let activity = row.iter().zip(&point).fold(Rational::ZERO, |sum, (a, x)| sum + a * x);
            let bounds = self.row_bounds(rng, &activity, unit);
            let terms = (0..).map(ColumnId).zip(row);
            model.add_row(format!("r{index}"), terms, bounds).expect("one term a column");
        }
        model
    }

    /// The size of one row's coefficients.
    fn unit(self, rng: &mut Rng) -> i128 {
        let largest = 10_i128.pow(self.digits - 1);
        if rng.u8(..4) == 0 { 1 } else { rng.i128(largest / 2..=largest).max(1) }
    }

    /// Zero, a small number, a fraction, any number of the row's size, or nearly a multiple of it.
    fn coefficient(self, rng: &mut Rng, unit: i128) -> Rational {
        match rng.u8(..10) {
            0 => Rational::ZERO,
            1 => rng.i32(-3..=3).into(),
            2 => Rational::from(rng.i128(-9 * unit..=9 * unit)) / Rational::from(rng.u8(2..=10)),
            3..=6 => rng.i128(-4 * unit..=10 * unit).into(),
            _ => (unit * rng.i128(-4..=9) + rng.i128(-1..=1)).into(),
        }
    }

    fn row_bounds(self, rng: &mut Rng, activity: &Rational, unit: i128) -> Bounds {
        let mut slack = || match rng.u8(..6) {
            0 => Rational::from(-1),
            1 | 2 => Rational::ZERO,
            _ => rng.i128(0..=12 * unit).into(),
        };
        let (lower, upper) = (activity - slack(), activity + slack());
        match rng.u8(..20) {
            0 => Bounds::FREE,
            1..=5 => (lower..).into(),
            6..=10 => (..=upper).into(),
            11..=13 => (lower..=upper).into(),
            14 | 15 => Bounds::exactly(upper),
            _ => Bounds::exactly(activity.clone()),
        }
    }
}

/// Bounds, and a value within them.
fn column_bounds(rng: &mut Rng, widest: i32, is_boxed: bool) -> (Bounds, Rational) {
    let lower = if rng.bool() { 0 } else { rng.i32(-3..=3) };
    let upper = lower + rng.i32(0..=widest).max(rng.i32(0..=widest));
    let half = Rational::ONE / Rational::from(2);
    let bounds = match rng.u8(..if is_boxed { 6 } else { 14 }) {
        0 => (Rational::from(lower) - &half..=Rational::from(upper) + half).into(),
        1..=5 => (lower..=upper).into(),
        6..=10 => (lower..).into(),
        11 => (..=upper).into(),
        _ => Bounds::FREE,
    };
    (bounds, rng.i32(lower..=upper).into())
}

/// Market split with penalty slacks: solutions are easy to find, and at ten rows a proof is out of reach.
pub fn endless() -> Model {
    const ROWS: usize = 10;
    let (mut rng, mut model) = (Rng::with_seed(1), Model::default());
    let choices: Vec<_> =
        (0..9 * ROWS).map(|j| model.add_column(Column::binary(format!("x{j}")))).collect();
    for row in 0..ROWS {
        let mut terms: Vec<_> = choices.iter().map(|column| (*column, rng.i64(0..1000))).collect();
        let half = terms.iter().map(|term| term.1).sum::<i64>() / 2;
        terms.push((model.add_column(Column::integer(format!("short{row}")).with_cost(1)), 1));
        model.add_row(format!("r{row}"), terms, half..=half).expect("its columns exist");
    }
    model.offset = 1000.into();
    model
}

/// The model as LP text, for messages and files.
pub fn lp_text(model: &Model) -> String {
    let mut text = Vec::new();
    model.write_lp(&mut text).expect("a small model can be written to memory");
    String::from_utf8_lossy(&text).into_owned()
}
