//! The good_lp back end.

use fastrand::Rng;
use good_lp::solvers::{
    MipGapError, SolutionStatus, WithInitialSolution, WithMipGap, WithTimeLimit,
};
use good_lp::{
    Expression, ProblemVariables, ResolutionError, Solution, SolverModel, Variable, constraint,
    variable, variables,
};
use ipdual::good_lp::{Problem, ipdual};
use ipdual::number::{from_f64, to_f64};

use crate::number;

#[test]
fn thirds_are_exact_and_the_constant_is_kept() {
    variables! { problem: 0 <= x (integer) <= 5; 0 <= y (integer) <= 5; z; }
    let objective = 2 * x + y + z + 0.5;
    let solution = problem
        .maximise(&objective)
        .using(ipdual)
        .with(constraint!(x / 3 + y / 3 == 1))
        .with(constraint!(y >= 1))
        .with(constraint!(7 * z <= -1))
        .solve()
        .unwrap();
    assert_eq!((solution.value(x), solution.exact_value(z)), (2.0, &number("-1/7")));
    assert_eq!(solution.exact_eval(&objective), Some(number("75/14")));
    assert!(matches!(solution.status(), SolutionStatus::Optimal));
}

#[test]
fn verdicts_and_bad_data_are_errors() {
    let error = |side: f64| {
        variables! { problem: x (integer); y (integer); }
        problem
            .maximise(x)
            .using(ipdual)
            .with(constraint!(2 * x - 2 * y == side))
            .solve()
            .unwrap_err()
    };
    assert_eq!(error(1.0), ResolutionError::Infeasible);
    assert_eq!(error(2.0), ResolutionError::Unbounded);
    assert!(error(f64::NAN).to_string().contains("NaN"));
}

/// The costs reach the back end as text, under names that good_lp makes up.
#[test]
fn costs_arrive_bit_for_bit_whatever_the_names() {
    let mut rng = Rng::with_seed(1);
    for name in ["", "x", "a b", "é", "+1"].repeat(10) {
        let cost = f64::from_bits(rng.u64(900 << 52..1100 << 52));
        let mut problem = ProblemVariables::new();
        let [x, y, z] = [(); 3].map(|()| problem.add(variable().name(name).min(0)));
        // `y` is dearer than `x` by one bit, and `z` much dearer.
        let costs = [cost, cost.next_up(), 2.0 * cost];
        let objective = costs[0] * x + costs[1] * y + costs[2] * z;
        let solution = problem
            .minimise(objective)
            .using(ipdual)
            .with(constraint!(x + y + z == 1))
            .solve()
            .unwrap();
        assert!(solution.value(x) == 1.0 || from_f64(costs[0]) >= from_f64(costs[1]), "{cost}");
        assert_eq!(solution.value(z), 0.0);
    }
}

/// A hard model, and a start that leaves its slacks out.
fn endless() -> (Problem, Vec<(Variable, f64)>) {
    let (model, mut problem) = (ipdual_tests::random::endless(), ProblemVariables::new());
    let is_choice = |index: usize| model.columns()[index].cost.is_zero();
    let define =
        |index| if is_choice(index) { variable().binary() } else { variable().integer().min(0) };
    let all: Vec<_> = (0..model.columns().len()).map(|index| problem.add(define(index))).collect();
    let (choices, slacks): (Vec<usize>, Vec<usize>) =
        (0..all.len()).partition(|index| is_choice(*index));
    let rows = model.rows().iter().map(|row| {
        let sum: Expression =
            row.terms().iter().map(|it| to_f64(&it.coefficient) * all[it.column.0]).sum();
        sum.eq(to_f64(row.bounds.fixed().unwrap()))
    });
    let objective: Expression = slacks.iter().map(|index| all[*index]).sum();
    let start = choices.iter().map(|index| (all[*index], 1e-9)).collect();
    (problem.minimise(objective).using(ipdual).with_all(rows), start)
}

#[test]
fn limits_and_a_start_are_heeded() {
    assert!(endless().0.with_time_limit(0).solve().unwrap_err().to_string().contains("time limit"));
    assert_eq!(endless().0.with_mip_gap(-1.0).unwrap_err(), MipGapError::Negative);
    let solution = endless().0.with_mip_gap(1.0).unwrap().solve().unwrap();
    assert!(matches!(solution.status(), SolutionStatus::GapLimit));

    let (problem, start) = endless();
    let whole = start.iter().map(|(variable, _)| *variable).collect::<Vec<_>>();
    let mut problem = problem.with_initial_solution(start);
    let cancel = problem.options_mut().cancel.clone();
    problem.options_mut().progress = Some(ipdual::ProgressCallback::new(move |_| cancel.cancel()));
    let solution = problem.solve().unwrap();
    assert_eq!(solution.limit(), Some(ipdual::Limit::Cancelled));
    assert!(whole.iter().all(|choice| solution.value(*choice) == 0.0));
}
