//! Certificates that the solver wrote, then changed: the checker may accept one only if it is true.

use std::collections::BTreeMap;

use fastrand::Rng;
use ipdual::certificate::check;
use ipdual::{Column, ColumnId, Model, Options, Rational, solve_certified};
use ipdual_tests::audit::{METHODS, is_consistent};
use ipdual_tests::brute_force::search;
use ipdual_tests::random::{Recipe, lp_text};

type Lines = Vec<Vec<String>>;

/// An equality knapsack, whose proof needs a group or a tree.
fn knapsack(rng: &mut Rng) -> Model {
    let mut model = Model::default();
    for j in 0..4 {
        model.add_column(
            Column::integer(format!("x{j}")).with_bounds(0..=6).with_cost(rng.i32(20..60)),
        );
    }
    let (weights, side) = ([(); 4].map(|()| rng.i32(20..60)), rng.i32(150..400));
    model.add_row("load", (0..).map(ColumnId).zip(weights), side..=side).unwrap();
    model
}

fn nudge(rng: &mut Rng, word: &mut String) {
    *word = match ipdual::number::parse(word) {
        Ok(value) if rng.bool() => (value + Rational::from([-1, 1][rng.usize(..2)])).to_string(),
        Ok(value) => (value * Rational::from([-1, 0, 2][rng.usize(..3)])).to_string(),
        Err(_) => rng.i32(-3..=3).to_string(),
    };
}

/// Makes one change of the given kind, if the certificate has a place for it.
fn forge(kind: &str, lines: &mut Lines, rng: &mut Rng) -> Option<()> {
    let mut pick = |steps: &[&str]| {
        let places: Vec<_> =
            (0..lines.len()).filter(|at| steps.contains(&&*lines[*at][0])).collect();
        rng.choice(places)
    };
    match kind {
        "multiplier" => {
            let at = pick(&["combine"])?;
            let place = 2 * rng.choice(1..lines[at].len() / 2 + 1)?;
            nudge(rng, &mut lines[at][place]);
        }
        "modulus" => {
            let at = pick(&["congruence"])?;
            nudge(rng, &mut lines[at][1]);
        }
        "claim" => {
            let claim = lines.last_mut()?;
            match claim.get_mut(2).filter(|_| rng.bool()) {
                Some(value) => nudge(rng, value),
                None => {
                    *claim = vec![
                        "claim".into(),
                        rng.choice(["infeasible", "unbounded", "optimal 0"])?.into(),
                    ]
                }
            }
        }
        "branch" => {
            let start = pick(&["case", "or"])? + 1;
            let is_end = |line: &Vec<String>| ["case", "join", "claim"].contains(&&*line[0]);
            let length = lines[start..].iter().position(is_end)?;
            lines.drain(start..start + length);
        }
        _ => {
            // The best solution goes, and the claim becomes the false one that would follow.
            let last = lines.iter().rposition(|line| line[0] == "solution")?;
            lines.retain(|line| line[0] != "solution");
            *lines.last_mut().filter(|_| last > 0)? = vec!["claim".into(), "infeasible".into()];
        }
    }
    Some(())
}

fn change(model: &Model, rng: &mut Rng) -> Model {
    let (mut model, step) = (model.clone(), Rational::from([-2, -1, 1, 2][rng.usize(..4)]));
    let (column, row) =
        (rng.usize(..model.columns().len()), rng.usize(..model.rows().len().max(1)));
    let bounds = match rng.u8(..4) {
        0 => {
            model.columns_mut()[column].cost += &step * Rational::from(9);
            None
        }
        1 => Some(&mut model.columns_mut()[column].bounds),
        _ => model.rows_mut().nth(row).map(|row| row.bounds),
    };
    bounds
        .into_iter()
        .flat_map(|it| it.lower.iter_mut().chain(&mut it.upper))
        .for_each(|end| *end += &step);
    model
}

#[test]
fn no_false_claim_is_accepted() {
    let mut rejected = BTreeMap::new();
    for seed in 0..60 {
        let rng = &mut Rng::with_seed(seed);
        let recipe = Recipe { digits: 2, is_mixed: false, is_boxed: true };
        let model = if seed % 2 == 0 { knapsack(rng) } else { recipe.model(rng) };
        let models = [model.clone(), change(&model, rng), change(&model, rng)];
        let truths = models.each_ref().map(search);
        for method in METHODS {
            let (mut options, mut proof) = (Options::default(), Vec::new());
            options.method = method;
            let claim = solve_certified(&model, &options, &mut proof).unwrap().outcome.claim();
            let text = String::from_utf8(proof).unwrap();
            let lines: Lines =
                text.lines().map(|line| line.split(' ').map(String::from).collect()).collect();
            for (other, truth) in models.iter().zip(&truths).skip(1) {
                if !is_consistent(other, truth, &claim) {
                    assert!(check(other, text.as_bytes()).is_err(), "{}{text}", lp_text(other));
                    *rejected.entry("model").or_insert(0) += 1;
                }
            }
            for kind in ["multiplier", "modulus", "claim", "branch", "solution"].repeat(3) {
                let mut forged = lines.clone();
                let Some(()) = forge(kind, &mut forged, rng) else { continue };
                let forged: String = forged.iter().map(|line| line.join(" ") + "\n").collect();
                for (index, (model, truth)) in models.iter().zip(&truths).enumerate() {
                    match check(model, forged.as_bytes()) {
                        Ok(it) => assert!(
                            is_consistent(model, truth, &it.claim),
                            "{}{forged}",
                            lp_text(model)
                        ),
                        Err(_) => *rejected.entry(kind).or_insert(0) += usize::from(index == 0),
                    }
                }
            }
        }
    }
    assert!(rejected.len() == 6 && rejected.values().all(|count| *count >= 5), "{rejected:?}");
}
