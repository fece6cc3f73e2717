//! Smith forms, subgroup chains, and kernel lattices with their reduction.
#![allow(missing_docs)]

use std::time::Duration;

use criterion::{Criterion, criterion_group, criterion_main};
use fastrand::Rng;
use ip_group::lattice::{Equation, Solutions, solve_integer_system};
use ip_group::{Group, SmithForm, SubgroupChain};

fn never() -> bool {
    false
}

fn smith(criterion: &mut Criterion) {
    let mut rng = Rng::with_seed(1);
    for (name, rows, structural, percent) in
        [("dense-5", 5, 5, 100), ("dense-30", 30, 30, 100), ("sparse-300", 300, 60, 10)]
    {
        let column = |j: usize| {
            let entry = |i| match (i == j, j < structural && rng.u8(..100) < percent) {
                (_, true) => Some((i, rng.i32(1..100).into())),
                (true, false) => Some((i, (-1).into())),
                (false, false) => None,
            };
            (0..rows).filter_map(entry).collect()
        };
        let columns: Vec<Vec<_>> = (0..rows).map(column).collect();
        criterion.bench_function(&format!("smith/{name}"), |b| {
            b.iter(|| SmithForm::new(rows, &columns, &never).unwrap().cokernel(&never).unwrap())
        });
    }
}

fn chain(criterion: &mut Criterion) {
    let mut rng = Rng::with_seed(2);
    let group = Group::new([2; 121]).unwrap();
    let generators: Vec<_> =
        (0..121).map(|_| group.element((0..121).map(|_| rng.u8(..2)))).collect();
    criterion.bench_function("chain/2^121", |b| {
        b.iter(|| SubgroupChain::new(&group, &generators, &never).unwrap())
    });
}

fn lattice(criterion: &mut Criterion) {
    let mut rng = Rng::with_seed(3);
    for (name, rows, columns, largest, block_size) in [
        ("lll", 1, 10, 200_000, 2),
        ("lll", 3, 40, 100, 2),
        ("lll", 5, 40, 300, 2),
        ("bkz-20", 5, 40, 300, 20),
    ] {
        let equations: Vec<_> = (0..rows)
            .map(|_| Equation::dense((0..columns).map(|_| rng.u32(1..largest)), 0))
            .collect();
        let weights: Vec<f64> = (0..columns).map(|_| 1.0 + 999.0 * rng.f64()).collect();
        criterion.bench_function(&format!("{name}/{rows}x{columns}"), |b| {
            b.iter(|| match solve_integer_system(columns, &equations, &never).unwrap() {
                Solutions::Lattice(mut lattice) => {
                    lattice.reduce(&weights, block_size, &never).unwrap()
                }
                Solutions::None(_) => unreachable!("zero is a solution"),
            });
        });
    }
}

criterion_group! {
    name = benches;
    config = Criterion::default().sample_size(10).nresamples(2000).warm_up_time(Duration::from_millis(100)).measurement_time(Duration::from_millis(500));
    targets = smith, chain, lattice
}
criterion_main!(benches);
