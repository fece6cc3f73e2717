//! Reductions of small random models, against enumeration of both models and against the checker.

use fastrand::Rng;
use ip_cert::{Claim, Proof, Writer, check};
use ip_model::number::to_f64;
use ip_model::{Bounds, Column, ColumnId, Model, Rational, Sense};
use ip_presolve::{
    Change, Context, Domain, Presolved, Shape, Side, decompose, presolve, reformulate,
};

fn random_model(seed: u64) -> Model {
    let mut random = Rng::with_seed(seed);
    let mut model = Model::new(if random.bool() { Sense::Minimize } else { Sense::Maximize });
    let count = random.usize(2..6);
    for _ in 0..count {
        let lower = random.i64(-1..=0);
        model.add_column(
            Column::integer("x")
                .with_bounds(lower..=lower + random.i64(1..4))
                .with_cost(random.i64(-4..5)),
        );
    }
    for _ in 0..random.usize(1..4) {
        let scale = Rational::from(random.i64(1..4)) / Rational::from(random.i64(1..4));
        let terms: Vec<_> = (0..4)
            .map(|_| (ColumnId(random.usize(..count)), Rational::from(random.i64(-9..10)) * &scale))
            .collect();
        let value = random.i64(-4..5);
        let bounds = [
            Bounds::exactly(value),
            (value..).into(),
            (..=value).into(),
            (value..=value + 5).into(),
        ];
        model.add_row("r", terms, random.choice(bounds).unwrap()).unwrap();
    }
    model
}

fn solutions(model: &Model) -> Vec<Vec<Rational>> {
    let end = |bound: &Option<Rational>| to_f64(bound.as_ref().unwrap()) as i64;
    let points = model.columns().iter().fold(vec![Vec::new()], |points, column| {
        let values = end(&column.bounds.lower)..=end(&column.bounds.upper);
        values
            .flat_map(|value| {
                points.iter().map(move |point| [point.clone(), vec![value.into()]].concat())
            })
            .collect()
    });
    points.into_iter().filter(|point| model.is_feasible(point)).collect()
}

fn cost(model: &Model, point: &[Rational]) -> Rational {
    model.sense.minimizing(&model.objective_value(point))
}

#[test]
fn presolve_keeps_an_optimum_and_every_kept_point_expands_to_a_solution() {
    let mut infeasible = 0;
    for seed in 0..1500 {
        let model = random_model(seed);
        let best = solutions(&model).into_iter().min_by_key(|point| cost(&model, point));
        let mut context = Context::new(&|| false);
        context.witness = best.as_deref();
        let Presolved::Reduced(reduction) = presolve(&model, &context).unwrap() else {
            infeasible += 1;
            continue;
        };
        let kept = solutions(&reduction.model);
        for point in &kept {
            let expanded = reduction.undo.expand(point);
            assert!(model.is_feasible(&expanded), "seed {seed}");
            assert_eq!(
                reduction.undo.objective(&cost(&reduction.model, point)),
                cost(&model, &expanded)
            );
        }
        let least = kept.iter().map(|point| cost(&model, &reduction.undo.expand(point))).min();
        assert_eq!(least, best.map(|point| cost(&model, &point)), "seed {seed}");
    }
    assert!(infeasible > 100);
}

#[test]
fn under_a_proof_no_solution_is_lost_by_presolve_or_by_the_lattice() {
    let mut restated = 0;
    for seed in 0..600 {
        let (model, mut text) = (random_model(seed), Vec::new());
        let (writer, count) = (Writer::new(&mut text), solutions(&model).len());
        let (proof, mut context) = (Proof::new(&writer, &model), Context::new(&|| false));
        context.proof = Some(&proof);
        let mut result = presolve(&model, &context).unwrap();
        if let Presolved::Reduced(first) = result {
            assert_eq!(solutions(&first.model).len(), count, "seed {seed}");
            let shape = Shape::new(
                vec![(0.0, 1.0); first.model.columns().len() + first.model.rows().len()],
                2,
            );
            context.proof = first.proof.as_ref();
            result = reformulate(&first.model, &shape, &context).unwrap().unwrap();
        }
        let claim = match result {
            Presolved::Reduced(second) if second.model.columns().len() <= 3 => {
                assert_eq!(solutions(&second.model).len(), count, "seed {seed}");
                restated += 1;
                Claim::Nothing
            }
            Presolved::Infeasible => Claim::Infeasible,
            _ => Claim::Nothing,
        };
        writer.finish(&claim).unwrap();
        assert_eq!(check(&model, &text[..]).unwrap().claim, claim, "seed {seed}");
    }
    assert!(restated > 100);
}

#[test]
fn propagation_keeps_every_solution_and_is_undone() {
    let mut tightened = 0;
    for seed in 0..1000 {
        let model = random_model(seed);
        let mut domain = Domain::new(&model, &|| false);
        let before = domain.bounds(ColumnId(1));
        let result = domain
            .tighten(Change { column: ColumnId(0), side: Side::Upper, value: 0.0 })
            .and_then(|()| domain.propagate());
        for point in solutions(&model).iter().filter(|point| point[0] <= Rational::ZERO) {
            assert!(result.is_ok(), "seed {seed}");
            for (column, value) in point.iter().enumerate() {
                let (lower, upper) = domain.bounds(ColumnId(column));
                assert!((lower..=upper).contains(&to_f64(value)), "seed {seed}");
            }
        }
        tightened += usize::from(domain.bounds(ColumnId(1)) != before);
        domain.undo(0);
        assert_eq!(domain.bounds(ColumnId(1)), before);
    }
    assert!(tightened > 100);
}

#[test]
fn slacks_go_and_disguised_integers_are_found() {
    let text = "min s + w st 3 x + 5 y + 2 s = 11 \n w - 2 x - y = 1 \n w + y >= 5 general x y end";
    let model: Model = text.parse().unwrap();
    let Ok(Presolved::Reduced(reduction)) = presolve(&model, &Context::new(&|| false)) else {
        panic!("it has solutions")
    };
    assert!(reduction.model.columns().iter().all(Column::is_integer));
    let least = solutions(&reduction.model)
        .iter()
        .map(|point| cost(&model, &reduction.undo.expand(point)))
        .min();
    assert_eq!(least, Some(Rational::from(7) / Rational::from(2)));
}

#[test]
fn a_witness_that_is_no_solution_is_reported_by_the_step_that_meets_it() {
    let model: Model = "min x st 2 x >= 7 general x end".parse().unwrap();
    let (witness, mut context) = ([Rational::from(3)], Context::new(&|| false));
    context.witness = Some(&witness);
    assert_eq!(presolve(&model, &context).unwrap_err().by, "a row's gcd");
}

/// Three blocks of two or three columns, of which two may be alike, and a loose column.
fn blocks(random: &mut Rng) -> Model {
    let (mut model, mut links) = (Model::new(Sense::Minimize), [Vec::new(), Vec::new()]);
    let loose = model.add_column(Column::integer("").with_bounds(0..=1).with_cost(1));
    let first = random.u64(..);
    for seed in [first, random.u64(..), first + random.u64(..2)] {
        let block = &mut Rng::with_seed(seed);
        let mut terms = Vec::new();
        for (entry, lower) in [(block.i64(1..4), -1), (block.i64(4..7), 0), (-block.i64(1..5), 0)] {
            let column = Column::integer("").with_bounds(lower..=lower + 1);
            let column = model.add_column(column.with_cost(block.i64(-3..4)));
            terms.push((column, entry));
            links.iter_mut().for_each(|link| link.extend(block.bool().then_some((column, 1))));
        }
        let least = block.i64(-4..2);
        model.add_row("", terms, least..=least + 4).unwrap();
    }
    for link in links {
        model.add_row("", link.into_iter().chain([(loose, -1)]), 0..=1).unwrap();
    }
    model
}

#[test]
fn patterns_keep_an_optimum_and_like_blocks_share_theirs() {
    let mut shared = 0;
    for seed in 0..60 {
        let model = blocks(&mut Rng::with_seed(seed));
        let reduction = decompose(&model, &|| false).unwrap();
        let (master, links) = (&reduction.model, 2);
        shared += usize::from(master.rows().len() < links + 3);
        // Each row after the links deals out its blocks among its patterns.
        let mut points = [0, 1].map(|loose| vec![Rational::from(loose)]).to_vec();
        points.iter_mut().for_each(|point| point.resize(master.columns().len(), Rational::ZERO));
        for row in &master.rows()[links..] {
            for _ in 0..to_f64(row.bounds.fixed().unwrap()) as usize {
                let raise = |(mut point, column): (Vec<Rational>, ColumnId)| {
                    point[column.0] += Rational::ONE;
                    point
                };
                let pairs =
                    |point: Vec<_>| row.terms().iter().map(move |it| (point.clone(), it.column));
                points = points.into_iter().flat_map(pairs).map(raise).collect();
            }
        }
        points.retain(|point| master.is_feasible(point));
        for point in &points {
            let expanded = reduction.undo.expand(point);
            assert!(model.is_feasible(&expanded), "seed {seed}");
            assert_eq!(cost(master, point), cost(&model, &expanded));
        }
        let least = |model, points: Vec<Vec<_>>| points.iter().map(|it| cost(model, it)).min();
        assert_eq!(least(master, points), least(&model, solutions(&model)), "seed {seed}");
    }
    assert!(shared > 20, "{shared}");
}

#[test]
fn the_deviations_of_a_goal_are_projected_away() {
    let model: Model = "min z st 7 a + 11 b + 13 c + over - under = 16\n over - z <= 0
        2 under - z <= 0\n 5 a - 3 b + 9 c + p - q = 4\n p - z <= 0\n q - z <= 0  binary a b c end"
        .parse()
        .unwrap();
    let Presolved::Reduced(reduction) = presolve(&model, &Context::new(&|| false)).unwrap() else {
        panic!("it has solutions")
    };
    assert!(reduction.model.is_pure_integer() && reduction.model.columns().len() == 4);
    let point = [4, 1, 1, 0].map(Rational::from);
    assert!(
        reduction.model.is_feasible(&point) && model.is_feasible(&reduction.undo.expand(&point))
    );
}
