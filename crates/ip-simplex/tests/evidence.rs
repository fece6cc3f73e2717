//! Every outcome's evidence is checked from its definition, and optima against microlp.

use ip_model::number::{Signed, to_f64};
use ip_model::{Bounds, Column, ColumnId, Model, Rational, Sense};
use ip_simplex::{
    Basis, Budget, Ending, ExactFactors, ExactLp, Outcome, SafeBound, Simplex, Stopped, solve,
};

fn random_bounds(random: &mut fastrand::Rng, centre: i64) -> Bounds {
    let (lower, upper) = (centre - random.i64(0..6), centre + random.i64(0..6));
    match random.u8(0..9) {
        0 => Bounds::FREE,
        1 => Bounds::exactly(centre),
        2..=4 => (lower..).into(),
        5 => (..=upper).into(),
        _ => (lower..=upper).into(),
    }
}

fn random_model(seed: u64, size: usize, denominator: i64) -> Model {
    let mut random = fastrand::Rng::with_seed(seed);
    let mut model = Model::new(if random.bool() { Sense::Minimize } else { Sense::Maximize });
    let columns = random.usize(1..=size);
    for _ in 0..columns {
        let column = Column::continuous("x").with_bounds(random_bounds(&mut random, 0));
        model.add_column(column.with_cost(random.i64(-5..=5)));
    }
    for _ in 0..random.usize(0..=size) {
        let mut term = || {
            let value =
                Rational::from(random.i64(-9..=9)) / Rational::from(random.i64(1..=denominator));
            (ColumnId(random.usize(..columns)), value)
        };
        let terms: Vec<_> = (0..5).map(|_| term()).collect();
        let centre = random.i64(-2..=2);
        model.add_row("r", terms, random_bounds(&mut random, centre)).unwrap();
    }
    model
}

/// The least value over the box of `weight c.x + sum y_i (r_i - a_i.x)`.
fn lagrangian(model: &Model, weight: u8, multipliers: &[Rational]) -> Option<Rational> {
    let cost = |column: &Column| model.sense.minimizing(&column.cost) * Rational::from(weight);
    let mut reduced: Vec<Rational> = model.columns().iter().map(cost).collect();
    for (row, multiplier) in model.rows().iter().zip(multipliers) {
        row.terms()
            .iter()
            .for_each(|term| reduced[term.column.0] -= multiplier * &term.coefficient);
    }
    let bounds =
        model.columns().iter().map(|c| &c.bounds).chain(model.rows().iter().map(|r| &r.bounds));
    let mut terms =
        reduced.iter().chain(multipliers).zip(bounds).filter(|(slope, _)| !slope.is_zero());
    terms.try_fold(Rational::ZERO, |sum, (slope, bounds)| {
        Some(
            sum + slope
                * if slope.is_positive() { &bounds.lower } else { &bounds.upper }.as_ref()?,
        )
    })
}

fn assert_evidence(model: &Model, outcome: &Outcome) {
    match outcome {
        Outcome::Optimal(optimum) => {
            assert!(model.is_feasible(&optimum.values));
            assert_eq!(model.objective_value(&optimum.values), optimum.objective);
            assert_eq!(
                lagrangian(model, 1, &optimum.duals),
                Some(model.sense.minimizing(&optimum.objective))
            );
        }
        Outcome::Infeasible { multipliers } => {
            assert!(lagrangian(model, 0, multipliers).unwrap().is_positive())
        }
        Outcome::Unbounded { point, ray } => {
            let far: Vec<_> = point
                .iter()
                .zip(ray)
                .map(|(x, d)| x + d * Rational::from(10u128.pow(35)))
                .collect();
            assert!(model.is_feasible(point) && model.is_feasible(&far));
            assert!(model.sense.minimizing(&model.objective_value(ray)).is_negative());
        }
    }
}

#[test]
fn every_outcome_carries_its_proof_with_or_without_floats() {
    let mut counts = [0; 3];
    for seed in 0..1200 {
        let model = random_model(seed, if seed % 20 == 0 { 60 } else { 7 }, 7);
        let outcome = solve(&model, &|| false).unwrap();
        assert_evidence(&model, &outcome);
        counts[match outcome {
            Outcome::Optimal(_) => 0,
            Outcome::Infeasible { .. } => 1,
            Outcome::Unbounded { .. } => 2,
        }] += 1;
        let bounds: Vec<_> = model.columns().iter().map(|column| column.bounds.clone()).collect();
        assert_evidence(
            &model,
            &ExactLp::new(&model).solve(&bounds, &Basis::default(), &|| false).unwrap(),
        );
    }
    assert!(counts.iter().all(|&count| count > 100), "{counts:?}");
}

#[test]
fn floats_reach_the_exact_verdict_and_their_safe_bounds_hold() {
    let mut proved = 0;
    for seed in 0..1500 {
        let model = random_model(seed, if seed % 10 == 0 { 80 } else { 8 }, 7);
        let (mut simplex, mut bound) = (Simplex::new(&model, &|| false), SafeBound::default());
        let ending = simplex.solve(Budget::default(), &|| false);
        match (ending, solve(&model, &|| false).unwrap()) {
            (Ending::Optimal, Outcome::Optimal(optimum)) => {
                let exact = to_f64(&model.sense.minimizing(&optimum.objective));
                assert!(
                    (simplex.objective() - exact).abs() < 1e-6 * (1.0 + exact.abs()),
                    "seed {seed}"
                );
                simplex.prove_bound(&mut bound);
            }
            (Ending::Infeasible, Outcome::Infeasible { .. }) => {
                _ = simplex.prove_infeasible(&mut bound)
            }
            (Ending::DualInfeasible, Outcome::Infeasible { .. } | Outcome::Unbounded { .. }) => {
                continue;
            }
            other => panic!("seed {seed}: {other:?}"),
        }
        if let Ok(value) = Rational::try_from(bound.value) {
            let mut multipliers = vec![Rational::ZERO; model.rows().len()];
            bound
                .multipliers
                .iter()
                .for_each(|&(row, y)| multipliers[row.0] = y.try_into().unwrap());
            assert!(
                value
                    <= lagrangian(&model, u8::from(ending == Ending::Optimal), &multipliers)
                        .unwrap()
            );
            proved += 1;
        }
    }
    assert!(proved > 600, "{proved}");
}

#[test]
fn optima_agree_with_microlp() {
    let ends = |bounds: &Bounds| {
        (bounds.lower.as_ref().map_or(-1e3, to_f64), bounds.upper.as_ref().map_or(1e3, to_f64))
    };
    for seed in 0..300 {
        let mut model = random_model(seed, 8, 1);
        model.sense = Sense::Minimize;
        let mut peer = microlp::Problem::new(microlp::OptimizationDirection::Minimize);
        let mut variables = Vec::new();
        for column in model.columns_mut() {
            let (lower, upper) = ends(&column.bounds);
            column.bounds = (lower as i64..=upper as i64).into();
            variables.push(peer.add_var(to_f64(&column.cost), (lower, upper)));
        }
        for row in model.rows() {
            let terms: Vec<_> = row
                .terms()
                .iter()
                .map(|t| (variables[t.column.0], to_f64(&t.coefficient)))
                .collect();
            row.bounds
                .lower
                .iter()
                .for_each(|b| peer.add_constraint(&terms, microlp::ComparisonOp::Ge, to_f64(b)));
            row.bounds
                .upper
                .iter()
                .for_each(|b| peer.add_constraint(&terms, microlp::ComparisonOp::Le, to_f64(b)));
        }
        match (solve(&model, &|| false).unwrap(), peer.solve()) {
            (Outcome::Optimal(ours), Ok(theirs)) => {
                assert!(
                    (to_f64(&ours.objective) - theirs.solution().unwrap().objective()).abs() < 1e-5
                );
            }
            (Outcome::Infeasible { .. }, Err(microlp::Error::Infeasible)) => {}
            (ours, _) => panic!("seed {seed}: microlp does not find {ours:?}"),
        }
    }
}

#[test]
fn numbers_beyond_floats_and_multiples_of_the_prime_are_solved() {
    let prime = Rational::from((1u64 << 61) - 1);
    for coefficient in [prime.clone(), Rational::ONE / prime, Rational::from(10).pow(400)] {
        let mut model = Model::new(Sense::Maximize);
        let x = model.add_column(Column::continuous("x").with_cost(1));
        model.add_row("cap", [(x, coefficient.clone())], ..=1).unwrap();
        let Ok(Outcome::Optimal(optimum)) = solve(&model, &|| false) else { panic!("not optimal") };
        assert_eq!(optimum.objective, Rational::ONE / &coefficient);
        let factors = ExactFactors::new(&model, &optimum.basis, &|| false).unwrap().unwrap();
        assert_eq!(factors.solve(&[coefficient], &|| false), Ok(vec![Rational::ONE]));
        assert_eq!(solve(&model, &|| true), Err(Stopped));
    }
}
