//! Seeded models against brute force, under each method, with every certificate checked.

use std::collections::HashSet;
use std::mem::discriminant;
use std::time::Duration;

use fastrand::Rng;
use ipdual::dual::{Value, sweep};
use ipdual::{Outcome, Rational, RowId};
use ipdual_tests::audit::audit;
use ipdual_tests::random::{Recipe, lp_text};

/// Audits the recipe's models, which must show this many of the three verdicts.
fn holds(recipe: Recipe, count: u64, verdicts: usize) {
    let mut seen = HashSet::new();
    for seed in 0..count {
        let model = recipe.model(&mut Rng::with_seed(seed));
        let threads: &[usize] = if seed % 4 == 0 { &[1, 2] } else { &[1] };
        match audit(&model, threads, Duration::from_secs(10)) {
            Ok(claim) => seen.insert(discriminant(&claim)),
            Err(fault) => panic!("seed {seed}: {fault}\n{}", lp_text(&model)),
        };
    }
    assert_eq!(seen.len(), verdicts);
}

#[test]
fn boxed_pure_models() {
    holds(Recipe { digits: 1, is_mixed: false, is_boxed: true }, 200, 2);
}

#[test]
fn pure_models_with_missing_bounds() {
    holds(Recipe { digits: 1, is_mixed: false, is_boxed: false }, 150, 3);
}

#[test]
fn mixed_models() {
    holds(Recipe { digits: 2, is_mixed: true, is_boxed: true }, 150, 3);
}

#[test]
fn coefficients_past_a_machine_word() {
    holds(Recipe { digits: 20, is_mixed: false, is_boxed: true }, 80, 2);
    holds(Recipe { digits: 20, is_mixed: true, is_boxed: true }, 80, 3);
}

#[test]
fn a_sweep_has_the_integer_values_above_the_dual_and_the_lp() {
    let model = crate::model("min 7 x + 5 y st 5 x + 3 y >= 0 \n general x y \n end");
    let (dual, options) = Default::default();
    for (point, rhs) in
        sweep(&model, RowId(0), (0..20).map(Rational::from), &dual, &options).zip(0..)
    {
        let point = point.unwrap();
        let pairs = (0..8).flat_map(|x| (0..8).map(move |y| (x, y)));
        let least = pairs.filter(|(x, y)| 5 * x + 3 * y >= rhs).map(|(x, y)| 7 * x + 5 * y).min();
        let (Value::Finite(lp), Value::Finite(dual), Outcome::Optimal(best)) =
            (point.relaxations.lp, point.relaxations.dual, point.integer)
        else {
            panic!("all three are finite")
        };
        assert!(lp <= dual && dual <= best.objective);
        assert_eq!(Some(best.objective), least.map(Rational::from));
    }
}
