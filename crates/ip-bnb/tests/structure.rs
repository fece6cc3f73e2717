//! Models whose structure calls for a technique of its own: like parts, bins, goals and fixed charges.

use fastrand::Rng;
use ip_bnb::{Argument, Checkpoint, LongRun, Method, Options, Outcome, Report, solve, solve_long};
use ip_cert::{Writer, check};
use ip_model::{Bounds, Column, ColumnId, Integer, Model, Sense};

/// The report and the certificate, which is checked.
fn certified(model: &Model, options: &Options) -> (Report, String) {
    let mut text = Vec::new();
    let writer = Writer::new(&mut text);
    let report = solve(model, options, Some(&writer)).unwrap();
    writer.finish(&report.outcome.claim()).unwrap();
    assert_eq!(check(model, &text[..]).unwrap().claim, report.outcome.claim());
    (report, String::from_utf8(text).unwrap())
}

fn by_tree() -> Options {
    let mut options = Options::default();
    options.method = Method::Tree;
    options
}

/// Four like trucks take whole numbers of three goods, of which there are only so many.
fn trucks(rng: &mut Rng) -> Model {
    let (mut model, profits) = (Model::new(Sense::Maximize), [(); 3].map(|()| rng.i64(20..40)));
    let mut load = || profits.map(|it| model.add_column(Column::integer("").with_cost(it)));
    let loads = [(); 4].map(|()| load());
    for _ in 0..2 {
        let (sizes, room) = (profits.map(|it| it + rng.i64(-8..9)), rng.i64(100..160));
        loads.iter().for_each(|it| _ = model.add_row("", it.iter().copied().zip(sizes), ..=room));
    }
    for good in 0..3 {
        model.add_row("", loads.map(|load| (load[good], 1)), ..=rng.i64(5..9)).unwrap();
    }
    model
}

#[test]
fn orbital_fixing_on_general_integers_is_certified_and_agrees_with_the_group() {
    let (mut options, mut group, mut uses) = (by_tree(), Options::default(), [0; 2]);
    let cuts = &mut options.cuts;
    [cuts.group, cuts.gomory, cuts.rounding] = [false; 3];
    group.method = Method::Group;
    for seed in 0..20 {
        let model = trucks(&mut Rng::with_seed(seed));
        let claim = solve(&model, &group, None).unwrap().outcome.claim();
        (options.node_limit, options.threads) = (None, (1 + seed as usize % 2).try_into().unwrap());
        assert_eq!(solve(&model, &options, None).unwrap().outcome.claim(), claim, "seed {seed}");
        let (report, proof) = certified(&model, &options);
        assert_eq!(report.outcome.claim(), claim, "seed {seed}");
        options.node_limit = Some(1 + report.nodes / 2);
        let stopped = certified(&model, &options).1;
        uses[0] += usize::from(proof.contains("\nimage"));
        uses[1] += usize::from(stopped.contains("\nimage") && stopped.contains("\ngather"));
    }
    assert!(uses.iter().all(|&count| count >= 5), "{uses:?}");
}

/// Twelve rods, each of which may be laid in a gutter that holds eleven.
#[test]
fn ordering_rows_settle_what_orbital_fixing_cannot() {
    let mut model = Model::new(Sense::Maximize);
    let mut rod = |_| {
        let place = model.add_column(Column::continuous("").with_bounds(0..=21));
        (place, model.add_column(Column::binary("").with_cost(1)))
    };
    let rods: Vec<_> = (0..12).map(&mut rod).collect();
    for (index, &(a, has_a)) in rods.iter().enumerate() {
        for &(b, has_b) in &rods[..index] {
            let [before, after] = [(a, b), (b, a)].map(|(left, right)| {
                let is_so = model.add_column(Column::binary(""));
                model.add_row("", [(left, 1), (right, -1), (is_so, 23)], ..=21).unwrap();
                is_so
            });
            model.add_row("", [(has_a, 1), (has_b, 1), (before, -1), (after, -1)], ..=1).unwrap();
        }
    }
    let mut options = by_tree();
    options.node_limit = Some(60_000);
    assert_eq!(solve(&model, &options, None).unwrap().outcome.bound(), Some(&11.into()));
    let (report, proof) = certified(&model, &options);
    assert!(report.outcome.bound() == Some(&11.into()) && proof.contains("\norder"));
}

/// As many parcels as possible go on like pallets, each of which is either empty or nearly full.
fn pallets(rng: &mut Rng, parcels: usize, count: usize) -> Model {
    let mut model = Model::new(Sense::Maximize);
    let mut place = |_| model.add_column(Column::binary("").with_cost(1));
    let places: Vec<Vec<_>> = (0..count).map(|_| (0..parcels).map(&mut place).collect()).collect();
    let weights: Vec<i64> = (0..parcels).map(|_| rng.i64(100..800)).collect();
    for parcel in 0..parcels {
        model.add_row("", places.iter().map(|pallet| (pallet[parcel], 1)), ..=1).unwrap();
    }
    for pallet in places {
        let is_used = model.add_column(Column::binary(""));
        let load = |limit| pallet.iter().copied().zip(weights.clone()).chain([(is_used, limit)]);
        model.add_row("", load(-1000), ..=0).unwrap();
        model.add_row("", load(-990), 0..).unwrap();
    }
    model
}

#[test]
fn patterns_prove_what_the_tree_on_bins_cannot_and_survive_a_checkpoint() {
    let (model, mut options) = (pallets(&mut Rng::with_seed(1), 28, 12), Options::default());
    let (mut long, mut files) = (LongRun::default(), Vec::new());
    let mut save = |it: &Checkpoint| files.push(it.clone());
    long.save = Some(&mut save);
    long.every = std::time::Duration::ZERO;
    let report = solve_long(&model, &options, None, long).unwrap();
    assert_eq!(report.proved_by, Some(Argument::Patterns));
    let mut resumed = LongRun::default();
    resumed.resume = files.last();
    let again = solve_long(&model, &options, None, resumed).unwrap();
    assert_eq!(again.outcome.claim(), report.outcome.claim());
    (options.method, options.node_limit) = (Method::Tree, Some(report.nodes));
    assert!(matches!(solve(&model, &options, None).unwrap().outcome, Outcome::Limit { .. }));
}

#[test]
fn a_few_bins_are_not_left_to_the_lattice_alone() {
    for seed in 0..3 {
        let (model, mut options) = (pallets(&mut Rng::with_seed(seed), 20, 8), Options::default());
        options.node_limit = Some(10_000_000);
        let claim = solve(&model, &by_tree(), None).unwrap().outcome.claim();
        assert_eq!(solve(&model, &options, None).unwrap().outcome.claim(), claim, "seed {seed}");
    }
}

#[test]
fn the_largest_deviation_from_goals_agrees_with_brute_force() {
    for seed in 0..30 {
        let (mut rng, mut model) = (Rng::with_seed(seed), Model::new(Sense::Minimize));
        let items = [(); 10].map(|()| model.add_column(Column::binary("")));
        let largest = model.add_column(Column::continuous("").with_cost(1));
        let goals = [(); 4].map(|()| (items.map(|_| rng.i64(1..60)), rng.i64(100..200)));
        for (weights, target) in goals {
            let misses = [1, -1].map(|sign| (model.add_column(Column::continuous("")), sign));
            let terms = items.into_iter().zip(weights).chain(misses);
            model.add_row("", terms, Bounds::exactly(target)).unwrap();
            misses.iter().for_each(|it| _ = model.add_row("", [(it.0, 1), (largest, -1)], ..=0));
        }
        let miss = |(weights, target): &([i64; 10], i64), code: i64| {
            ((0..10).map(|j| weights[j] * (code >> j & 1)).sum::<i64>() - target).abs()
        };
        let best = (0..1024).filter_map(|code| goals.iter().map(|it| miss(it, code)).max()).min();
        let options = Options::default();
        for report in [solve(&model, &options, None).unwrap(), certified(&model, &options).0] {
            assert_eq!(report.outcome.bound(), best.map(Into::into).as_ref(), "seed {seed}");
        }
    }
}

/// Supplies go to demands, and each route that is used has a fixed charge.
fn transport(rng: &mut Rng) -> Model {
    let (mut model, mut supplies) = (Model::new(Sense::Minimize), vec![0; 8]);
    let demands: Vec<i64> = (0..11).map(|_| rng.i64(5..35)).collect();
    (0..demands.iter().sum()).for_each(|_: i64| supplies[rng.usize(..8)] += 1);
    let mut balances: Vec<Vec<(ColumnId, i64)>> = vec![Vec::new(); 8 + 11];
    for (from, to) in (0..8).flat_map(|from| (0..11).map(move |to| (from, to))) {
        let flow = model.add_column(Column::continuous("").with_cost(rng.i64(1..10)));
        let open = model.add_column(Column::binary("").with_cost(rng.i64(100..250)));
        model.add_row("", [(flow, 1), (open, -demands[to].min(supplies[from]))], ..=0).unwrap();
        [from, 8 + to].into_iter().for_each(|node| balances[node].push((flow, 1)));
    }
    for (terms, total) in balances.into_iter().zip(supplies.into_iter().chain(demands)) {
        model.add_row("", terms, Bounds::exactly(total)).unwrap();
    }
    model
}

#[test]
fn cuts_below_the_root_are_certified_and_keep_the_witness() {
    let (model, mut options) = (transport(&mut Rng::with_seed(0)), by_tree());
    let (report, proof) = certified(&model, &options);
    let last_tree = &proof[proof.rfind("\ntree").unwrap()..];
    assert!(last_tree.matches("\nform").count() > 50, "{} nodes", report.nodes);
    options.known_optimum = report.outcome.solution().map(|best| best.values.clone());
    options.threads = 2.try_into().unwrap();
    assert_eq!(solve(&model, &options, None).unwrap().outcome.claim(), report.outcome.claim());
}

/// Items should weigh 4921 in all, which lies off the grid of their weights.
#[test]
fn penalties_of_150_digits_leave_the_searches_their_bounds() {
    let (mut model, mut rng) = (Model::new(Sense::Minimize), Rng::with_seed(1));
    let unit = Integer::from(10).pow(150);
    let mut item = |_| (model.add_column(Column::binary("")), 25 * rng.i64(1..40));
    let mut terms: Vec<_> = (0..20).map(&mut item).collect();
    for (penalty, sign) in [(&unit * 3 + 1, 1), (&unit + 2, -1)] {
        terms.push((model.add_column(Column::continuous("").with_cost(penalty)), sign));
    }
    model.add_row("", terms, Bounds::exactly(4921)).unwrap();
    let optimum = format!("optimal {}", (unit + 2) * 4);
    for mut options in [Options::default(), by_tree()] {
        options.node_limit = Some(20_000);
        assert_eq!(solve(&model, &options, None).unwrap().outcome.claim().to_string(), optimum);
        assert_eq!(certified(&model, &options).0.outcome.claim().to_string(), optimum);
    }
}
