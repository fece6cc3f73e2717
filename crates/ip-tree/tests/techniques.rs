//! Each technique of the tree on a family that needs it, and all of them against brute force.

use std::time::Instant;

use fastrand::Rng;
use ip_model::{Bounds, Column, ColumnId, Model, Rational, Sense};
use ip_search::{Derived, Goal, Limit, Options, Outcome, Problem, Report, Search, Shared, Turn};
use ip_tree::{Style, Tree};

/// The tree alone, after presolve.
fn solve(model: &Model, options: &Options) -> Report {
    let shared = Shared::new(model, options, None, Goal::Optimum, Instant::now()).unwrap();
    let is_proved = match Problem::first(&shared) {
        Derived::Problem(problem) if problem.model.columns().is_empty() => {
            problem.offer(Vec::new())
        }
        Derived::Problem(problem) => {
            matches!(Tree::new(problem, Style::General).run(u64::MAX), Turn::Proved(_))
        }
        derived => matches!(derived, Derived::Closed),
    };
    shared.report(shared.outcome(is_proved).unwrap(), None)
}

fn within_nodes(nodes: u64) -> Options {
    let mut options = Options::default();
    options.node_limit = Some(nodes);
    options
}

fn without_cuts(mut options: Options) -> Options {
    let cuts = &mut options.cuts;
    [cuts.group, cuts.gomory, cuts.rounding, cuts.cover, cuts.clique] = [false; 5];
    options
}

fn binaries(model: &mut Model, costs: impl IntoIterator<Item = i64>) -> Vec<ColumnId> {
    costs.into_iter().map(|cost| model.add_column(Column::binary("").with_cost(cost))).collect()
}

/// A unit of flow goes from a root to each terminal of a random graph, over arcs with fixed charges.
fn steiner(seed: u64) -> Model {
    let (mut random, mut model, nodes) = (Rng::with_seed(seed), Model::new(Sense::Minimize), 40);
    let mut balances = vec![Vec::new(); nodes];
    for edge in 1..nodes + 30 {
        let a = if edge < nodes { edge } else { random.usize(1..nodes) };
        let (b, cost) = (random.usize(..a), random.i64(1..10));
        for (from, to) in [(a, b), (b, a)] {
            let (flow, open) =
                (model.add_column(Column::continuous("")), binaries(&mut model, [cost])[0]);
            model.add_row("", [(flow, 1), (open, -13)], ..=0).unwrap();
            balances[from].push((flow, -1));
            balances[to].push((flow, 1));
        }
    }
    for (node, terms) in balances.into_iter().enumerate() {
        let demand = if node == 0 { -13 } else { i32::from(node % 3 == 0) };
        model.add_row("", terms, Bounds::exactly(demand)).unwrap();
    }
    model
}

/// Fourteen 0-1 columns in two like halves, under rows of several kinds.
fn mirrored(random: &mut Rng) -> Model {
    let (mut model, costs) = (Model::new(Sense::Minimize), [(); 7].map(|()| random.i64(-9..5)));
    let halves = [binaries(&mut model, costs), binaries(&mut model, costs)];
    for _ in 0..random.usize(3..7) {
        let (count, largest) = (random.usize(2..9), if random.bool() { 2 } else { 12 });
        let terms: Vec<_> = (0..count)
            .map(|_| (random.usize(..2), random.usize(..7), random.i64(-largest / 2..largest)))
            .collect();
        let middle = terms.iter().map(|term| term.2).sum::<i64>() / 2;
        let bounds: Bounds =
            if random.u8(..4) == 0 { (middle..=middle + 1).into() } else { (..=middle).into() };
        for turn in 0..2 {
            let turned =
                terms.iter().map(|&(half, place, entry)| (halves[half ^ turn][place], entry));
            model.add_row("", turned, bounds.clone()).unwrap();
        }
    }
    model
}

#[test]
fn symmetric_models_agree_with_brute_force_and_keep_the_witness() {
    for seed in 0..150 {
        let model = mirrored(&mut Rng::with_seed(seed));
        let whole = |value: &Rational| value.to_f64().value() as i64;
        let rows: Vec<_> = model
            .rows()
            .iter()
            .map(|row| {
                (
                    row.terms()
                        .iter()
                        .map(|term| (term.column.0, whole(&term.coefficient)))
                        .collect::<Vec<_>>(),
                    row.bounds.to_f64(),
                )
            })
            .collect();
        let costs: Vec<_> =
            model.columns().iter().map(|column| whole(&column.cost)).enumerate().collect();
        let sum = |terms: &[(usize, i64)], code: i64| {
            terms.iter().map(|&(j, entry)| entry * (code >> j & 1)).sum::<i64>()
        };
        let fits = |&code: &i64| {
            rows.iter().all(|(terms, (lower, upper))| {
                (*lower..=*upper).contains(&(sum(terms, code) as f64))
            })
        };
        let best = (0..1 << 14).filter(fits).min_by_key(|&code| sum(&costs, code));
        let mut options =
            if seed % 2 == 0 { Options::default() } else { without_cuts(Options::default()) };
        options.known_optimum = best.map(|code| (0..14).map(|j| (code >> j & 1).into()).collect());
        let found = solve(&model, &options).outcome;
        assert_eq!(
            found.bound(),
            best.map(|code| sum(&costs, code).into()).as_ref(),
            "seed {seed}"
        );
    }
}

#[test]
fn like_bins_are_not_tried_in_every_order() {
    // No three of the items fit a bin, which the LP does not see.
    let (mut model, weights) = (Model::new(Sense::Minimize), 34..45);
    let used = binaries(&mut model, [1; 9]);
    let places: Vec<_> = weights.clone().map(|_| binaries(&mut model, [0; 9])).collect();
    for choices in &places {
        model.add_row("", choices.iter().map(|&choice| (choice, 1)), Bounds::exactly(1)).unwrap();
    }
    for (bin, &is_used) in used.iter().enumerate() {
        let load = places.iter().map(|choices| choices[bin]).zip(weights.clone());
        model.add_row("", load.chain([(is_used, -100)]), ..=0).unwrap();
    }
    let report = solve(&model, &without_cuts(within_nodes(12_000)));
    assert!(matches!(report.outcome, Outcome::Optimal(best) if best.objective == 6.into()));
}

#[test]
fn cut_sets_close_fixed_charge_networks() {
    for seed in 0..4 {
        let (model, mut options) = (steiner(seed), without_cuts(within_nodes(20)));
        assert!(matches!(solve(&model, &options).outcome, Outcome::Limit { .. }));
        options.cuts.rounding = true;
        assert!(matches!(solve(&model, &options).outcome, Outcome::Optimal(_)), "seed {seed}");
    }
}

#[test]
fn a_magic_square_is_found_with_next_to_no_nodes() {
    let mut model = Model::new(Sense::Minimize);
    let cells: Vec<_> = (0..25).map(|_| binaries(&mut model, [0; 25])).collect();
    for k in 0..25 {
        model.add_row("", cells[k].iter().map(|&it| (it, 1)), Bounds::exactly(1)).unwrap();
        model.add_row("", cells.iter().map(|cell| (cell[k], 1)), Bounds::exactly(1)).unwrap();
    }
    for (first, step) in (0..5).flat_map(|line| [(5 * line, 1), (line, 5)]).chain([(0, 6), (4, 4)])
    {
        let line = (0..5).flat_map(|place| cells[first + place * step].iter().copied().zip(1..));
        model.add_row("", line, Bounds::exactly(65)).unwrap();
    }
    assert!(matches!(solve(&model, &within_nodes(2000)).outcome, Outcome::Optimal(_)));
}

#[test]
fn near_the_memory_limit_the_search_goes_depth_first() {
    let (mut random, mut model) = (Rng::with_seed(1), Model::new(Sense::Minimize));
    let items = binaries(&mut model, [0; 40]);
    for _ in 0..5 {
        let weights: Vec<i64> = items.iter().map(|_| random.i64(0..100)).collect();
        let (slack, half) = (
            model.add_column(Column::continuous("").with_cost(1)),
            weights.iter().sum::<i64>() / 2,
        );
        model
            .add_row(
                "",
                items.iter().copied().zip(weights).chain([(slack, 1)]),
                Bounds::exactly(half),
            )
            .unwrap();
    }
    let mut options = without_cuts(within_nodes(20_000));
    options.memory_limit = 200_000;
    assert!(matches!(solve(&model, &options).outcome, Outcome::Limit { limit: Limit::Nodes, .. }));
}
