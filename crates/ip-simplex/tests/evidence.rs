//! Every outcome's evidence is checked from its definition, and optima against microlp.

mod common;

use common::{assert_evidence, lagrangian, random_model};
use ip_model::number::to_f64;
use ip_model::{Bounds, Column, Model, Rational, Sense};
use ip_simplex::{
    Basis, Budget, Ending, ExactFactors, ExactLp, Outcome, SafeBound, Simplex, Stopped, solve,
};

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
    let mut proved = [0; 3];
    for seed in 0..1500 {
        let mut model = random_model(seed, if seed % 10 == 0 { 80 } else { 8 }, 7);
        let unit = Rational::from(10).pow([0, 60, 160][seed as usize % 3]);
        model.columns_mut().iter_mut().for_each(|column| column.cost *= &unit);
        let (mut simplex, mut bound) = (Simplex::new(&model, &|| false), SafeBound::default());
        let ending = simplex.solve(Budget::default(), &|| false);
        match (ending, solve(&model, &|| false).unwrap()) {
            (Ending::Optimal, Outcome::Optimal(optimum)) => {
                let exact = to_f64(&model.sense.minimizing(&optimum.objective));
                assert!(
                    (simplex.objective() - exact).abs() < 1e-6 * (to_f64(&unit) + exact.abs()),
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
            proved[seed as usize % 3] += usize::from(ending == Ending::Optimal);
        }
    }
    assert!(proved.iter().all(|&count| count > 80), "{proved:?}");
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
