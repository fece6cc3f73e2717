//! Seeded small models, and their integer points by brute force.

use fastrand::Rng;
use ip_lagrangian::{BoundKind, Form};
use ip_model::{Bounds, Column, ColumnId, Model, Rational, Sense};
use ip_simplex::{Basis, Status};

pub(crate) fn never() -> bool {
    false
}

pub(crate) fn fraction(numerator: i64, denominator: i64) -> Rational {
    Rational::from(numerator) / Rational::from(denominator)
}

/// Three columns with every kind of bound, and rows of every kind with some decimals.
pub(crate) fn mixed(rng: &mut Rng) -> Model {
    let mut model = Model::new(if rng.bool() { Sense::Minimize } else { Sense::Maximize });
    model.offset = fraction(rng.i64(-9..9), 2);
    let bounds = |rng: &mut Rng, low: Rational, width: i64| match rng.u8(..8) {
        0 => Bounds::FREE,
        1 => Bounds::exactly(low),
        2 | 3 => (low..).into(),
        4 => (..=low + Rational::from(width)).into(),
        _ => (low.clone()..=low + Rational::from(width)).into(),
    };
    for j in 0..3 {
        let (low, width) = (fraction(rng.i64(-3..2), [1, 1, 1, 2][rng.usize(..4)]), rng.i64(1..6));
        let column = Column::integer(format!("x{j}")).with_bounds(bounds(rng, low, width));
        model.add_column(column.with_cost(fraction(rng.i64(-9..10), rng.i64(1..3))));
    }
    for i in 0..rng.usize(1..4) {
        let unit = [1, 1, 2][rng.usize(..3)];
        let terms: Vec<_> = (0..3).map(|j| (ColumnId(j), fraction(rng.i64(-6..7), unit))).collect();
        let (low, width) = (fraction(rng.i64(-9..5), unit), rng.i64(1..12));
        model.add_row(format!("r{i}"), terms, bounds(rng, low, width)).unwrap();
    }
    model
}

/// A model in the paper's own form (2.1), with an optimum in the box that [`solutions`] searches.
pub(crate) fn covering(rng: &mut Rng) -> Model {
    let mut model = Model::default();
    (0..3).for_each(|j| {
        _ = model.add_column(Column::integer(format!("x{j}")).with_cost(rng.i64(3..20)))
    });
    for i in 0..2 {
        let terms: Vec<_> = (0..3).map(|j| (ColumnId(j), rng.i64(2..9))).collect();
        model.add_row(format!("r{i}"), terms, rng.i64(3..11)..).unwrap();
    }
    model
}

/// The solutions with every column in `-5..=5`, each with its value in the equivalent minimisation.
pub(crate) fn solutions(model: &Model) -> Vec<(Vec<Rational>, Rational)> {
    let points = (0..11i64.pow(3))
        .map(|code| [1, 11, 121].map(|unit| Rational::from(code / unit % 11 - 5)).to_vec());
    let feasible = |x: &Vec<Rational>| {
        model.columns().iter().zip(x).all(|(column, value)| column.bounds.contains(value))
            && model.rows().iter().all(|row| row.bounds.contains(&row.activity(x)))
    };
    points
        .filter(feasible)
        .map(|x| (x.clone(), model.sense.minimizing(&model.objective_value(&x))))
        .collect()
}

/// The form of a random basis, if that is not singular.
pub(crate) fn any_form(rng: &mut Rng, model: &Model) -> Option<Form> {
    let side = |rng: &mut Rng| if rng.bool() { Status::AtLower } else { Status::AtUpper };
    let mut statuses: Vec<_> = model.columns().iter().map(|_| side(rng)).collect();
    statuses.extend(model.rows().iter().map(|_| Status::Basic));
    rng.shuffle(&mut statuses);
    let rows = statuses.split_off(model.columns().len());
    Form::new(model, &Basis { columns: statuses, rows }, &never).ok()
}

/// Random dual feasible multipliers, if there are any.
pub(crate) fn multipliers(rng: &mut Rng, form: &Form) -> Option<Vec<Rational>> {
    let start = form.lp_multipliers(&never).ok()?;
    let mut moved = start.clone();
    for (u, row) in moved.iter_mut().zip(form.rows()) {
        *u += fraction(rng.i64(if row.kind == BoundKind::Fixed { -4 } else { 0 }..5), 3);
    }
    let costs = form.prices(&moved).unwrap().costs;
    let feasible =
        form.non_basics().iter().zip(costs).all(|(x, cost)| x.upper.is_some() || cost >= 0.into());
    Some(if feasible { moved } else { start })
}
