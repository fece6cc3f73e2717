//! Measures, on seeded covering models, the share `(w - l) / (v - l)` of the gap between the LP and
//! the integer optimum that the dual closes, and the shortest routes that each method needs.
#![allow(clippy::print_stdout)]

use fastrand::Rng;
use ip_dualsolve::{
    Ascent, AscentThenPrimalDual, BoundOptions, DualMethod, Generalized, PrimalDual, bound,
};
use ip_model::number::to_f64;
use ip_model::{Column, ColumnId, Model};
use microlp::{ComparisonOp, OptimizationDirection, Problem};

const MODELS: usize = 100;

/// A model `min c x`, `A x >= b`, with its integer optimum from microlp's branch and bound.
fn covering(
    rng: &mut Rng,
    rows: usize,
    columns: usize,
    largest: i32,
) -> Result<(Model, f64), Box<dyn std::error::Error>> {
    let matrix: Vec<Vec<i32>> = (0..rows)
        .map(|i| (0..columns).map(|j| rng.i32(i32::from(i == j)..=largest)).collect())
        .collect();
    let (mut model, mut reference) =
        (Model::default(), Problem::new(OptimizationDirection::Minimize));
    let mut variables = Vec::new();
    for j in 0..columns {
        let cost = matrix.iter().map(|row| row[j]).sum::<i32>() + rng.i32(1..=2 * largest);
        model.add_column(Column::integer(format!("x{j}")).with_cost(cost));
        variables.push(reference.add_integer_var(cost.into(), (0, 4 * largest)));
    }
    for (i, row) in matrix.iter().enumerate() {
        let rhs = rng.i32(largest..=4 * largest);
        model.add_row(format!("r{i}"), (0..).map(ColumnId).zip(row.iter().copied()), rhs..)?;
        let terms: Vec<_> = variables.iter().zip(row).map(|(&x, &a)| (x, f64::from(a))).collect();
        reference.add_constraint(terms, ComparisonOp::Ge, rhs.into());
    }
    let optimum =
        reference.solve()?.into_solution().map_err(|_| "microlp was interrupted")?.objective();
    Ok((model, optimum.round()))
}

fn main() -> Result<(), Box<dyn std::error::Error>> {
    println!(
        "| rows x columns | closed at u = 0 | closed by the dual | no gap left | ascent falls short | routes: ascent | ascent, then primal-dual | primal-dual | generalized |"
    );
    println!("|---|---|---|---|---|---|---|---|---|");
    for (rows, columns, largest) in [(2, 5, 9), (3, 8, 7), (5, 12, 5), (8, 16, 3)] {
        let mut rng = Rng::with_seed(1);
        let (mut shares, mut routes, mut counted) = ([0.0; 4], [0; 4], 0);
        while counted < MODELS {
            let (model, optimum) = covering(&mut rng, rows, columns, largest)?;
            let methods: [&dyn DualMethod; 4] =
                [&Ascent, &AscentThenPrimalDual, &PrimalDual, &Generalized];
            let reports = methods.map(|method| {
                let mut options = BoundOptions::default();
                options.method = method;
                bound(&model, &options, &Default::default())
            });
            let reports = reports.into_iter().collect::<Result<Vec<_>, _>>()?;
            let (ascent, full) = (&reports[0], &reports[2]);
            let lp = to_f64(&full.lp_bound);
            let (Some(group), Some(dual), true) =
                (&full.group_bound, &full.dual_bound, lp < optimum)
            else {
                continue;
            };
            let closed = |bound| (to_f64(bound) - lp) / (optimum - lp);
            let found = [
                closed(group),
                closed(dual),
                (to_f64(dual) == optimum).into(),
                (ascent.dual_bound < full.dual_bound).into(),
            ];
            shares.iter_mut().zip(found).for_each(|(sum, share)| *sum += share);
            routes.iter_mut().zip(&reports).for_each(|(sum, report)| *sum += report.evaluations);
            counted += 1;
        }
        let shares = shares.map(|sum| format!("{:.0}%", 100.0 * sum / MODELS as f64)).join(" | ");
        let routes = routes.map(|sum| format!("{:.1}", sum as f64 / MODELS as f64)).join(" | ");
        println!("| {rows} x {columns} | {shares} | {routes} |");
    }
    Ok(())
}
