//! A conflict is infeasible, and is feasible without any one of its requirements.

use fastrand::Rng;
use ipdual::{Bounds, Explanation, Limit, Model, Options, Outcome, Requirement, explain, solve};
use ipdual_tests::brute_force::{Best, search};
use ipdual_tests::random::{Recipe, lp_text};

/// The model with no objective, and with every requirement but `kept` made free.
fn only(model: &Model, kept: &[Requirement]) -> Model {
    let mut part = model.clone();
    part.rows_mut().for_each(|row| *row.bounds = Bounds::FREE);
    part.columns_mut().iter_mut().for_each(|it| (it.bounds, it.cost) = (Bounds::FREE, 0.into()));
    for requirement in kept {
        match *requirement {
            Requirement::Row(id) => *part.row_mut(id).unwrap().bounds = model[id].bounds.clone(),
            Requirement::LowerBound(id) => {
                part[id].bounds.lower = model[id].bounds.lower.clone();
            }
            Requirement::UpperBound(id) => {
                part[id].bounds.upper = model[id].bounds.upper.clone();
            }
            other => panic!("{other:?} is not known here"),
        }
    }
    part
}

#[test]
fn conflicts_are_minimal() {
    let (mut options, mut conflicts) = (Options::default(), 0);
    options.time_limit = Some(std::time::Duration::from_secs(10));
    for seed in 0..150 {
        let model = Recipe { digits: 1, is_mixed: seed % 3 == 0, is_boxed: true }
            .model(&mut Rng::with_seed(seed));
        let (explanation, text) = (explain(&model, &options).unwrap(), lp_text(&model));
        let Explanation::Conflict(conflict) = explanation else {
            assert_eq!(explanation, Explanation::Feasible, "{text}");
            assert_ne!(search(&model).best, Best::Nothing, "{text}");
            continue;
        };
        conflicts += 1;
        let outcome = |kept: &[Requirement]| solve(&only(&model, kept), &options).unwrap().outcome;
        assert_eq!(
            (outcome(&conflict.requirements), conflict.limit),
            (Outcome::Infeasible, None),
            "{text}"
        );
        for index in 0..conflict.requirements.len() {
            let mut rest = conflict.requirements.clone();
            rest.remove(index);
            let (part, outcome) = (only(&model, &rest), outcome(&rest));
            let is_met = outcome.solution().is_some_and(|it| part.is_feasible(&it.values));
            assert!(is_met, "{outcome:?}\n{}", lp_text(&part));
        }
    }
    assert!(conflicts > 20);
}

#[test]
fn a_limit_leaves_a_hard_model_undecided() {
    let (mut model, mut options) = (ipdual_tests::random::endless(), Options::default());
    model.columns_mut().iter_mut().for_each(|column| column.bounds = (0..=1).into());
    options.node_limit = Some(20);
    assert_eq!(explain(&model, &options).unwrap(), Explanation::Undecided(Limit::Nodes));
}
