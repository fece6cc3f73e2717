//! Guesses where the optimum lies, to choose the norm in which the lattice is reduced.
//!
//! Let each non-basic variable take `t` steps with a chance that falls as `exp(-cold * price * t)`.
//! One route in `|det B|` meets the congruences, so the cheapest solution is typical of the `cold`
//! at which the entropy is `log |det B|`. The means and spreads there are the guess.

use ip_model::number::to_f64;
use ip_model::{Bounds, ColumnId, Model, RowId};
use ip_simplex::{Budget, Simplex, Status, Stop, Variable};

/// No spread is taken to be smaller than this, so that weights stay within reach of floats.
const LEAST_SPREAD: f64 = 1e-3;
/// A variable that has neither bounds nor a price is taken to be at least this wide.
const LEAST_WIDEST: f64 = 1e5;
/// The square of a wider spread would leave the range of floats.
pub(super) const WIDEST_SPREAD: f64 = 1e120;
static UNKNOWN: Bounds = Bounds::FREE;

/// The entropy, mean and variance of `t` in `0..=width` with weights `exp(-rate * t)`.
fn moments(rate: f64, width: f64) -> (f64, f64, f64) {
    let count = width + 1.0;
    if rate * count < 1e-3 {
        return (count.ln(), width / 2.0, (count * count - 1.0) / 12.0);
    }
    let (one, all) = (1.0 / rate.min(50.0).exp_m1(), 1.0 / (rate * count).min(100.0).exp_m1());
    let mean = one - count * all;
    let variance = one * (1.0 + one) - count * count * all * (1.0 + all);
    (one.ln_1p() - all.ln_1p() + rate.min(50.0) * mean, mean, variance.max(0.0))
}

/// The natural logarithm of `|det B|`, by dense elimination of the basic columns.
pub(crate) fn log_determinant(model: &Model, basis: &ip_simplex::Basis) -> f64 {
    let basic: Vec<usize> =
        (0..basis.columns.len()).filter(|&column| basis.columns[column] == Status::Basic).collect();
    let tight =
        model.rows().iter().zip(&basis.rows).filter(|(_, status)| **status != Status::Basic);
    let dense = |(row, _): (&ip_model::Row, _)| {
        let mut entries = vec![0.0; basic.len()];
        for term in row.terms() {
            basic
                .binary_search(&term.column.0)
                .iter()
                .for_each(|&place| entries[place] = to_f64(&term.coefficient));
        }
        entries
    };
    let (mut rows, mut sum): (Vec<Vec<f64>>, f64) = (tight.map(dense).collect(), 0.0);
    for place in 0..basic.len() {
        let Some(best) =
            (0..rows.len()).max_by(|&a, &b| rows[a][place].abs().total_cmp(&rows[b][place].abs()))
        else {
            break;
        };
        let pivot = rows.swap_remove(best);
        sum += pivot[place].abs().ln();
        for row in rows.iter_mut().filter(|row| row[place] != 0.0) {
            let factor = row[place] / pivot[place];
            row.iter_mut()
                .zip(&pivot)
                .skip(place)
                .for_each(|(entry, value)| *entry -= factor * value);
        }
    }
    if sum.is_finite() { sum } else { 0.0 }
}

/// How far apart solutions can lie: as far as the coefficients are large.
pub(super) fn solution_spacing(model: &Model) -> f64 {
    let sizes =
        model.rows().iter().flat_map(|row| row.terms()).map(|term| to_f64(&term.coefficient).abs());
    sizes.fold(LEAST_WIDEST, f64::max)
}

/// A row that nothing holds strays as far as its terms take it, and must not weigh on the basis.
pub(super) fn widen_loose_rows(
    model: &Model,
    guesses: &mut [(f64, f64)],
    is_loose: impl Fn(usize) -> bool,
) {
    for (index, row) in
        (model.columns().len()..).zip(model.rows()).filter(|(index, _)| is_loose(*index))
    {
        let reaches = row
            .terms()
            .iter()
            .map(|term| to_f64(&term.coefficient).abs() * guesses[term.column.0].1);
        guesses[index].1 = reaches.fold(guesses[index].1, f64::max).min(WIDEST_SPREAD);
    }
}

/// A centre and a spread for each column, and then for each row.
pub(super) fn estimate(model: &Model, stop: Stop<'_>) -> Vec<(f64, f64)> {
    let widest = solution_spacing(model).min(1e30);
    let mut simplex = Simplex::new(model, stop);
    simplex.solve(Budget::default(), stop);
    let basis = simplex.basis();
    let columns =
        model.columns().iter().zip(&basis.columns).enumerate().map(|(j, (column, &status))| {
            (
                &column.bounds,
                status,
                simplex.column_values()[j],
                simplex.reduced_cost(Variable::Column(ColumnId(j))),
            )
        });
    let rows = model.rows().iter().zip(&basis.rows).enumerate().map(|(i, (row, &status))| {
        (
            &row.bounds,
            status,
            simplex.activity(RowId(i)),
            simplex.reduced_cost(Variable::Row(RowId(i))),
        )
    });
    let mut variables: Vec<(&Bounds, Status, f64, f64)> = columns.chain(rows).collect();
    // The coordinate of a mixed row is its integer part, which has neither bounds nor a price.

    for (variable, _) in variables[model.columns().len()..]
        .iter_mut()
        .zip(model.rows())
        .filter(|(_, row)| model.is_mixed(row))
    {
        *variable = (&UNKNOWN, Status::AtLower, 0.0, 0.0);
    }
    let width = |bounds: &Bounds| {
        bounds
            .lower
            .as_ref()
            .zip(bounds.upper.as_ref())
            .map_or(widest, |(l, u)| to_f64(&(u - l)).min(1e7 * widest))
    };
    let widths: Vec<f64> = variables.iter().map(|variable| width(variable.0)).collect();
    let entropy = |cold: f64| -> f64 {
        let moving =
            variables.iter().zip(&widths).filter(|(variable, _)| variable.1 != Status::Basic);
        moving.map(|(variable, &width)| moments(cold * variable.3.abs(), width).0).sum()
    };
    let wanted = log_determinant(model, &basis) + 2.0;
    let dearest = variables.iter().map(|variable| variable.3.abs()).fold(1e-9, f64::max);
    let (mut warm, mut cold) = (1e-3 / (dearest * widest), 1e12 / dearest);
    for _ in 0..14 {
        let middle = (warm * cold).sqrt();
        if entropy(middle) > wanted { warm = middle } else { cold = middle }
    }

    // A basic column has to follow the others, however near its bound it starts.
    let moving = variables
        .iter()
        .zip(&widths)
        .take(model.columns().len())
        .filter(|(variable, _)| variable.1 != Status::Basic);
    let drift = moving
        .map(|(variable, &width)| moments(cold * variable.3.abs(), width).2.sqrt())
        .fold(1.0, f64::max);
    let guess =
        |(&(bounds, status, value, price), &width): (&(&Bounds, Status, f64, f64), &f64)| {
            let (_, mean, variance) = moments(cold * price.abs(), width);
            let room = bounds
                .lower
                .iter()
                .chain(&bounds.upper)
                .map(|bound| (to_f64(bound) - value).abs())
                .fold(widest, f64::min);
            let (centre, spread) = match status {
                Status::Basic => (value, variance.sqrt().min(room + drift)),
                Status::AtLower => (value + mean, variance.sqrt()),
                Status::AtUpper => (value - mean, variance.sqrt()),
                Status::Free => (value, widest),
            };
            (if centre.is_finite() { centre } else { 0.0 }, spread.max(LEAST_SPREAD))
        };
    let mut guesses: Vec<_> = variables.iter().zip(&widths).map(guess).collect();
    widen_loose_rows(model, &mut guesses, |index| {
        variables[index].1 == Status::Basic && widths[index] == widest
    });
    guesses
}
