//! A full table of shortest routes by the kernel, the scalar round robin and petgraph's Dijkstra,
//! beside a plain copy of the table for each generator; and single routes in far larger groups.
#![allow(missing_docs, clippy::print_stdout)]

use std::cell::LazyCell;
use std::hint::black_box;
use std::time::{Duration, Instant};

use criterion::{BenchmarkId, Criterion, SamplingMode, criterion_group, criterion_main};
use fastrand::Rng;
use ip_group::route::{Engine, Generator, Network, Problem, Sparse};
use ip_group::table::{Step, Table};
use ip_group::{Group, Limits, Packing};

const GENERATORS: usize = 20;
/// High enough to cut nothing off, in 32-bit lanes.
const NO_CUTOFF: u64 = 1 << 30;
/// Enough for every route of these groups, in 16-bit lanes.
const SHORT_CUTOFF: u64 = 65_000;

/// From this order on, ten samples of a baseline would take minutes, so an unfiltered run times it once.
const SAMPLED_BELOW: u64 = 200_000;
/// A larger network takes gigabytes.
const LARGEST_NETWORK: u64 = 2_000_000;

fn time_once<T>(engine: &str, shape: &str, work: impl FnOnce() -> T) {
    let start = Instant::now();
    black_box(work());
    println!("table/{engine}/{shape}\n{:24}once:   {:.3?}", "", start.elapsed());
}

/// Random elements, cheapest first.
fn generators(group: &Group, count: usize) -> Vec<Generator> {
    let mut rng = Rng::with_seed(1);
    let mut costs: Vec<u32> = (0..count).map(|_| rng.u32(10..1000)).collect();
    costs.sort_unstable();
    let generator =
        |cost| Generator::new(group.element(group.moduli().iter().map(|_| rng.u64(..))), cost);
    costs.into_iter().map(generator).collect()
}

fn tables(criterion: &mut Criterion) {
    let shapes: [(&str, &[u64]); 11] = [
        ("cyclic-1e3", &[1009]),
        ("cyclic-1e4", &[10_007]),
        ("cyclic-1e5", &[100_003]),
        ("cyclic-1e6", &[1_000_003]),
        ("cyclic-1e7", &[10_000_019]),
        ("product-1e3", &[2, 502]),
        ("product-1e4", &[6, 1668]),
        ("product-1e5", &[2, 4, 12_500]),
        ("product-1e6", &[100, 10_000]),
        ("product-1e7", &[10, 1_000_010]),
        ("small-factors-1e5", &[3, 3, 3, 6, 6, 6, 18]),
    ];
    let limits = Limits::default();
    for (name, moduli) in shapes {
        let group = Group::new(moduli.iter().copied()).unwrap();
        let packing = Packing::new(&group).unwrap();
        let generators = generators(&group, GENERATORS);
        let step = |g: &Generator| Step {
            code: packing.code(&g.element),
            cost: (&g.cost).try_into().unwrap(),
            upper: None,
        };
        let steps: Vec<Step> = generators.iter().map(step).collect();
        let fill = |cutoff, add: fn(&mut Table, Step, &Limits) -> Result<bool, ip_group::Error>| {
            let mut table = Table::new(&packing, cutoff, &limits).unwrap();
            steps.iter().filter(|&&step| add(&mut table, step, &limits).unwrap()).count()
        };
        let mut bench = criterion.benchmark_group("table");
        bench.sampling_mode(SamplingMode::Flat);
        let id = |engine| BenchmarkId::new(engine, name);
        bench.bench_function(id("kernel-16"), |b| b.iter(|| fill(SHORT_CUTOFF, Table::add)));
        bench.bench_function(id("kernel-32"), |b| b.iter(|| fill(NO_CUTOFF, Table::add)));
        let round_robin = || fill(NO_CUTOFF, Table::add_by_round_robin);
        let network = LazyCell::new(|| Network::new(&group, &generators, &limits).unwrap());
        if packing.order() < SAMPLED_BELOW {
            bench.bench_function(id("round-robin"), |b| b.iter(round_robin));
            bench.bench_function(id("petgraph"), |b| {
                let network = &*network;
                b.iter(|| network.distances());
            });
        } else if std::env::args().skip(1).eq(["--bench"]) {
            time_once("round-robin", name, round_robin);
            if packing.order() < LARGEST_NETWORK {
                let network = &*network;
                time_once("petgraph", name, || network.distances());
            }
        }
        bench.bench_function(id("copy-32"), |b| {
            let passes = fill(NO_CUTOFF, Table::add);
            let (from, mut to) =
                (vec![1u32; packing.order() as usize], vec![2u32; packing.order() as usize]);
            b.iter(|| {
                (0..passes).for_each(|_| black_box(&mut to).copy_from_slice(black_box(&from)))
            });
        });
    }
}

fn sparse(criterion: &mut Criterion) {
    let mut bench = criterion.benchmark_group("sparse");
    bench.sampling_mode(SamplingMode::Flat);
    for digits in [6, 8, 10] {
        let group = Group::new([10u64.pow(digits) + 19]).unwrap();
        let (generators, target) = (generators(&group, 35), group.element([987_654_321_987u64]));
        let problem = Problem::new(&group, &generators, &target);
        bench.bench_function(format!("1e{digits}"), |b| {
            b.iter(|| Sparse.shortest_route(&problem, &Limits::default()).unwrap())
        });
    }
}

criterion_group! {
    name = benches;
    config = Criterion::default().sample_size(10).nresamples(2000).warm_up_time(Duration::from_millis(50)).measurement_time(Duration::from_millis(300));
    targets = tables, sparse
}
criterion_main!(benches);
