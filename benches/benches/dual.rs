//! The three dual methods on covering models, and the building of the group form.
#![allow(missing_docs)]

use std::time::Duration;

use criterion::{BenchmarkId, Criterion, criterion_group, criterion_main};
use fastrand::Rng;
use ip_dualsolve::{
    AscentThenPrimalDual, DualMethod, Generalized, GroupOracle, Options, PrimalDual, maximize,
};
use ip_group::Limits;
use ip_group::route::Kernel;
use ip_lagrangian::Form;
use ip_model::{Column, ColumnId, Model};
use ip_simplex::Outcome;

fn covering(rng: &mut Rng, rows: usize, columns: usize, largest: i32) -> Model {
    let matrix: Vec<Vec<i32>> =
        (0..rows).map(|_| (0..columns).map(|_| rng.i32(1..=largest)).collect()).collect();
    let mut model = Model::default();
    for j in 0..columns {
        let cost = matrix.iter().map(|row| row[j]).sum::<i32>() + rng.i32(1..=2 * largest);
        model.add_column(Column::integer(format!("x{j}")).with_cost(cost));
    }
    for row in matrix {
        model
            .add_row("", (0..).map(ColumnId).zip(row), rng.i32(2 * largest..=3 * largest)..)
            .unwrap();
    }
    model
}

fn methods(criterion: &mut Criterion) {
    let methods: [(&str, &dyn DualMethod); 3] = [
        ("ascent", &AscentThenPrimalDual),
        ("primal-dual", &PrimalDual),
        ("generalized", &Generalized),
    ];
    let (options, limits) = (Options::default(), Limits::default());
    let mut bench = criterion.benchmark_group("ten-duals");
    for (rows, columns, largest) in [(3, 8, 9), (8, 16, 5), (3, 60, 100)] {
        let mut rng = Rng::with_seed(1);
        let forms: Vec<Form> = (0..10)
            .map(|_| {
                Form::optimal(&covering(&mut rng, rows, columns, largest), limits.stop).unwrap()
            })
            .collect();
        for (name, method) in methods {
            let routes = |form| {
                maximize(&GroupOracle::new(form, &Kernel), method, &options, &limits)
                    .unwrap()
                    .evaluations
            };
            bench.bench_function(BenchmarkId::new(name, format!("{rows}x{columns}")), |b| {
                b.iter(|| forms.iter().map(routes).sum::<usize>())
            });
        }
    }
}

fn form(criterion: &mut Criterion) {
    for columns in [10, 20_000] {
        let model = covering(&mut Rng::with_seed(2), 1, columns, 200_000);
        let Ok(Outcome::Optimal(lp)) = ip_simplex::solve(&model, &|| false) else {
            unreachable!("covering is feasible")
        };
        criterion.bench_function(&format!("form/1x{columns}"), |b| {
            b.iter(|| Form::new(&model, &lp.basis, &|| false).unwrap())
        });
    }
}

criterion_group! {
    name = benches;
    config = Criterion::default().sample_size(10).nresamples(2000).warm_up_time(Duration::from_millis(100)).measurement_time(Duration::from_millis(500));
    targets = methods, form
}
criterion_main!(benches);
