//! Reductions of small random models, against enumeration of both models and against the checker.

use fastrand::Rng;
use ip_cert::{Claim, Proof, Writer, check};
use ip_model::number::to_f64;
use ip_model::{Bounds, Column, ColumnId, Model, Rational, Sense};
use ip_presolve::{Change, Context, Domain, Presolved, Shape, Side, presolve, reformulate};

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
