//! Whole solves, and the layers that every solve goes through: the reader, presolve and the simplex.
#![allow(missing_docs)]

use std::time::Duration;

use criterion::{Criterion, Throughput, criterion_group, criterion_main};
use ip_model::Model;
use ip_presolve::{Context, presolve};
use ipdual::{Options, Outcome};
use ipdual_benches::families::{FAMILIES, Family, Scale};

/// A family that needs longer than this is for `cargo xtask compare`.
const LONGEST_SOLVE: Duration = Duration::from_millis(500);
const LAYER_MODELS: [&str; 4] = ["knapsack-2000", "equal-5x40", "cutstock-14", "lights-11"];

fn model(name: &str, scale: Scale) -> Model {
    Family::named(name).expect("a family's name").model(1, scale)
}

fn solves(criterion: &mut Criterion) {
    let (mut bench, mut trial) = (criterion.benchmark_group("solve"), Options::default());
    trial.time_limit = Some(LONGEST_SOLVE);
    for family in FAMILIES {
        let model = family.model(1, Scale::default());
        if !matches!(ipdual::solve(&model, &trial).unwrap().outcome, Outcome::Limit { .. }) {
            bench.bench_function(family.name, |b| {
                b.iter(|| ipdual::solve(&model, &Options::default()).unwrap())
            });
        }
    }
}

fn reader(criterion: &mut Criterion) {
    let model = model("equal-5x40", Scale { columns: 500, ..Scale::default() });
    let (mut mps, mut lp) = (Vec::new(), Vec::new());
    model.write_mps(&mut mps).and_then(|()| model.write_lp(&mut lp)).unwrap();
    let mut bench = criterion.benchmark_group("read");
    for (format, text) in [("mps", mps), ("lp", lp)] {
        bench.throughput(Throughput::Bytes(text.len() as u64));
        bench.bench_function(format, |b| b.iter(|| ip_model::read_bytes(&text, format).unwrap()));
    }
}

fn layers(criterion: &mut Criterion) {
    for name in LAYER_MODELS {
        let model = model(name, Scale::default());
        criterion.bench_function(&format!("presolve/{name}"), |b| {
            b.iter(|| presolve(&model, &Context::new(&|| false)).unwrap())
        });
        criterion.bench_function(&format!("simplex/{name}"), |b| {
            b.iter(|| ip_simplex::solve(&model, &|| false).unwrap())
        });
    }
}

criterion_group! {
    name = benches;
    config = Criterion::default().sample_size(10).nresamples(2000).warm_up_time(Duration::from_millis(100)).measurement_time(Duration::from_millis(500));
    targets = solves, reader, layers
}
criterion_main!(benches);
