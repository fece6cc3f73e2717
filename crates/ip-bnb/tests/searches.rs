//! Each search on models large enough to reach its cuts, heuristics, tables and threads. Every
//! verdict is confirmed by the checker, and every deduction is tested against the known optimum.

use std::num::NonZeroUsize;

use fastrand::Rng;
use ip_bnb::{Argument, Error, Limit, Method, Options, Outcome, Report, solve};
use ip_cert::{Writer, check};
use ip_model::{Bounds, Column, ColumnId, Model, Rational, Sense};

const METHODS: [Method; 3] = [Method::Auto, Method::Group, Method::Tree];

fn options(method: Method) -> Options {
    let mut options = Options::default();
    // A limit turns a search that would not end into a failure.
    (options.method, options.node_limit) = (method, Some(30_000_000));
    options
}

fn certified(model: &Model, options: &Options) -> Report {
    let mut text = Vec::new();
    let writer = Writer::new(&mut text);
    let report = solve(model, options, Some(&writer)).unwrap();
    writer.finish(&report.outcome.claim()).unwrap();
    assert_eq!(check(model, &text[..]).unwrap().claim, report.outcome.claim());
    report
}

/// Solves with a certificate, and again without one but with that optimum as the witness.
fn assert_sound(model: &Model, mut options: Options) -> Report {
    let report = certified(model, &options);
    assert!(!matches!(report.outcome, Outcome::Limit { .. }));
    options.known_optimum = report.outcome.solution().map(|solution| solution.values.clone());
    assert_eq!(solve(model, &options, None).unwrap().outcome.claim(), report.outcome.claim());
    report
}

/// Dense rows through a planted point, with costs near the column sums.
fn few_rows(random: &mut Rng, rows: usize, columns: usize, reach: i64) -> Model {
    let mut model = Model::new(Sense::Minimize);
    let matrix: Vec<Vec<i64>> =
        (0..rows).map(|_| (0..columns).map(|_| random.i64(1..40)).collect()).collect();
    let point: Vec<i64> = (0..columns).map(|_| random.i64(0..=reach)).collect();
    for index in 0..columns {
        let cost = 10 * matrix.iter().map(|row| row[index]).sum::<i64>() + random.i64(0..40);
        let bounds: Bounds =
            if reach == 1 || random.bool() { (0..=reach).into() } else { (0..).into() };
        model.add_column(Column::integer("x").with_cost(cost).with_bounds(bounds));
    }
    for row in matrix {
        let total = row.iter().zip(&point).map(|(a, x)| a * x).sum::<i64>() + random.i64(0..2);
        let bounds = if random.bool() { Bounds::exactly(total) } else { (total..).into() };
        model.add_row("", (0..).map(ColumnId).zip(row), bounds).unwrap();
    }
    model
}

/// Lot sizing with set-up costs and a shared capacity: flows, big-M rows and thirds.
fn lot_sizing(random: &mut Rng) -> Model {
    let (mut model, mut loads) = (Model::new(Sense::Minimize), vec![Vec::new(); 6]);
    for _ in 0..3 {
        let mut stock = None;
        for load in &mut loads {
            let make = model.add_column(Column::continuous("make"));
            let set_up = model.add_column(Column::binary("set_up").with_cost(random.i64(20..90)));
            let cost = Rational::from(random.i64(1..7)) / Rational::from(3);
            let kept = model.add_column(Column::continuous("kept").with_cost(cost));
            let flows =
                [(make, 1), (kept, -1)].into_iter().chain(stock.replace(kept).map(|old| (old, 1)));
            model.add_row("", flows, Bounds::exactly(random.i64(5..30))).unwrap();
            model.add_row("", [(make, 1), (set_up, -1000)], ..=0).unwrap();
            load.extend([(make, 1), (set_up, random.i64(2..9))]);
        }
    }
    loads.into_iter().for_each(|load| _ = model.add_row("", load, ..=105).unwrap());
    model
}

/// 0-1 columns under knapsack rows and conflicts.
fn packing(random: &mut Rng) -> Model {
    let mut model = Model::new(Sense::Maximize);
    let columns: Vec<_> = (0..28)
        .map(|_| model.add_column(Column::binary("x").with_cost(random.i64(20..40))))
        .collect();
    for _ in 0..30 {
        model
            .add_row(
                "",
                random.choose_multiple(&columns, 2).into_iter().map(|&column| (column, 1)),
                ..=1,
            )
            .unwrap();
    }
    for _ in 0..4 {
        let terms: Vec<_> = random
            .choose_multiple(&columns, 14)
            .into_iter()
            .map(|&column| (column, random.i64(5..30)))
            .collect();
        model.add_row("", terms, ..=70).unwrap();
    }
    model
}

#[test]
fn all_methods_prove_the_same_on_few_dense_rows() {
    let mut arguments = Vec::new();
    for seed in 0..24 {
        let model = few_rows(
            &mut Rng::with_seed(seed),
            1 + seed as usize % 2,
            8 + seed as usize % 11,
            1 + seed as i64 % 5,
        );
        let reports = METHODS.map(|method| assert_sound(&model, options(method)));
        assert!(
            reports.iter().all(|report| report.outcome.claim() == reports[0].outcome.claim()),
            "seed {seed}"
        );
        arguments.extend(reports.into_iter().filter_map(|report| report.proved_by));
    }
    assert!(
        arguments.iter().any(|argument| matches!(argument, Argument::Group { searched: true, .. }))
    );
    assert!(arguments.iter().any(|argument| matches!(argument, Argument::Lattice { .. })));
    assert!(
        arguments.iter().any(|argument| matches!(argument, Argument::Tree { searched: true, .. }))
    );
}

#[test]
fn each_kind_of_cut_keeps_the_optimum() {
    for seed in 0..12 {
        let model = [lot_sizing, packing][seed % 2](&mut Rng::with_seed(seed as u64));
        let mut options = options(Method::Tree);
        let all = assert_sound(&model, options.clone()).outcome.claim();
        let cuts = &mut options.cuts;
        [cuts.group, cuts.gomory, cuts.rounding, cuts.cover, cuts.clique] =
            std::array::from_fn(|kind| kind == seed / 2);
        assert_eq!(assert_sound(&model, options).outcome.claim(), all, "seed {seed}");
    }
}

#[test]
fn threads_change_neither_the_optimum_nor_the_proof() {
    for (method, rows, columns) in [(Method::Tree, 2, 22), (Method::Group, 5, 30)] {
        let model = few_rows(&mut Rng::with_seed(3), rows, columns, 3);
        let mut options = options(method);
        let alone = solve(&model, &options, None).unwrap();
        assert_eq!(solve(&model, &options, None).unwrap().nodes, alone.nodes);
        options.threads = NonZeroUsize::new(3).unwrap();
        assert_eq!(assert_sound(&model, options).outcome.claim(), alone.outcome.claim());
    }
}

#[test]
fn a_limit_leaves_a_certified_bound_below_the_optimum() {
    let model = few_rows(&mut Rng::with_seed(8), 4, 30, 3);
    let optimum = certified(&model, &options(Method::Auto)).outcome.bound().unwrap().clone();
    for method in METHODS {
        let mut options = options(method);
        options.node_limit = Some(20);
        let Outcome::Limit { limit: Limit::Nodes, bound, .. } = certified(&model, &options).outcome
        else {
            panic!("{method:?}")
        };
        assert!(bound.unwrap() <= optimum);
    }
}

#[test]
fn too_little_memory_for_tables_costs_time_and_nothing_else() {
    let model = few_rows(&mut Rng::with_seed(5), 2, 14, 4);
    let mut options = options(Method::Group);
    let roomy = certified(&model, &options).outcome.claim();
    options.memory_limit = 2000;
    assert_eq!(assert_sound(&model, options).outcome.claim(), roomy);
}

#[test]
fn a_parity_system_is_solved_through_its_echelon_form() {
    let (mut random, mut model) = (Rng::with_seed(1), Model::new(Sense::Minimize));
    let bits: Vec<_> =
        (0..76).map(|_| model.add_column(Column::binary("bit").with_cost(1))).collect();
    let planted: Vec<bool> = bits.iter().map(|_| random.bool()).collect();
    for _ in 0..70 {
        let (members, carry) =
            (random.choose_multiple(&bits, 7), model.add_column(Column::integer("carry")));
        let parity = members.iter().filter(|bit| planted[bit.0]).count() % 2;
        model
            .add_row(
                "",
                members.into_iter().map(|&bit| (bit, 1)).chain([(carry, -2)]),
                Bounds::exactly(parity),
            )
            .unwrap();
    }
    let report = assert_sound(&model, options(Method::Auto));
    assert!(
        matches!(report.proved_by, Some(Argument::Group { order, .. }) if order > u64::MAX.into())
    );
}

#[test]
fn regions_without_end_and_numbers_past_floats_get_verdicts() {
    let cases = [
        // A loose row with huge coefficients must not decide the basis.
        (
            "min z st 298848385972773 x + 36935074095705 y - 23044389106120 z = -723574072595759 \n 2175025526983519 x + 2828445502837136 y >= 4135285454544370 \n bounds x >= -2 \n y >= -1 general x y z end",
            "optimal 17547284",
        ),
        // Solutions lie far out along a slab, and deep inside a cone.
        (
            "min x st 54 x - 20290496353517642444 y + 49583533972506657373 z = 7 bounds x <= 3 \n y free general x y z end",
            "optimal 0",
        ),
        (
            "max w st 3 x + 4760426082 y - 1468457896 w - 3311707075 z <= 7728955661 \n 2478401953 x + 1570837967 y - 1483495668 w + 4712513904 z = 8761753823 \n bounds -inf <= x <= 1 \n -inf <= y <= 2 \n z free general x y z w end",
            "unbounded",
        ),
        (
            "min x st x + y - 2 a = 0 \n x - y - 2 b = 1 bounds x free \n y free \n a free \n b free general x y a b end",
            "infeasible",
        ),
        // A thin triangle with no integer point, stretched along a line and along a ray.
        (
            "min 0 x st 3 x + y - 4 z >= 1 \n x + 3 y - 4 z >= 1 \n 4 x + 5 y - 9 z <= 3 bounds x free \n y free \n z free general x y z end",
            "infeasible",
        ),
        (
            "min - x st 3 x + y - 4 z >= 1 \n x + 3 y - 4 z >= 1 \n 4 x + 5 y - 9 z <= 3 general x y z end",
            "infeasible",
        ),
        (
            "min - x st 3 x + y - 4 z >= 1 \n x + 3 y - 4 z >= 1 \n 4 x + 5 y - 9 z <= 4 general x y z end",
            "unbounded",
        ),
        (
            "min x st 7 x - 3 y = 100000000000000000000000 \n 2 x - 5 y <= 0 general x y end",
            "optimal 17241379310344827586207",
        ),
        ("min x + y st 1e60 x + 3 y >= 2.5e60 \n 2 y + 1e-50 x >= 1 general x y end", "optimal 4"),
    ];
    for (text, claim) in cases {
        for method in METHODS {
            let outcome = certified(&text.parse().unwrap(), &options(method)).outcome;
            assert_eq!(outcome.claim().to_string(), claim, "{text} by {method:?}");
        }
    }
}

#[test]
fn a_root_that_floats_cannot_settle_fixes_nothing_by_reduced_cost() {
    let text = "min - 25039679648237011655 a + 2581997353583915053.5 b + 3 c + 28459865292167860088 d + 1
        st 70143471889306352265 a - 20236650550567861221 b + 17535867972326588065 c
            - 17535867972326588065 d = 207729633089677783639
        10850629736618906638 a - 18286658211281042149 b + 2 c - 2749267825356208880 d >= 8766695347863260011
        bounds a <= 3 \n b <= 3 \n 3 <= c <= 5 \n d <= 3 general a b d end";
    let claim = assert_sound(&text.parse().unwrap(), options(Method::Tree)).outcome.claim();
    assert_eq!(
        claim.to_string(),
        "optimal -878185032761674598721021704010055969758/17535867972326588065"
    );
}

#[test]
fn an_infeasible_enumeration_is_certified_without_a_threshold() {
    let text = "max 311375068358309 a + 8010694637269712 b + 8898843072931555 c - 2237633277858322 d
        st - 4 a - 3 b + 9 c - d = -8
        - 8249460961383306 a - 2207641832346511 c + 37012857537928986 d <= 137594327357986121
        4729210628431949 a - 809746269474198 b + 5668223886319387 c >= 1986584439718092
        - 4824799313781530 a + 36916061765876755 b + 5144979662746182 c + 34737956504035218 d = 250020191662735789
        bounds -inf <= a <= 3 \n b free \n c free general a b c d end";
    assert_eq!(
        certified(&text.parse().unwrap(), &options(Method::Group)).outcome,
        Outcome::Infeasible
    );
}

#[test]
fn a_start_must_be_a_solution_and_the_group_method_a_pure_model() {
    let model = lot_sizing(&mut Rng::with_seed(0));
    assert!(matches!(solve(&model, &options(Method::Group), None), Err(Error::NotPureInteger)));
    let mut options = options(Method::Tree);
    options.start = Some(vec![Rational::ZERO; model.columns().len()]);
    assert!(matches!(solve(&model, &options, None), Err(Error::NotASolution(_))));
}
