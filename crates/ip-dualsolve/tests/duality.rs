//! Section 3 and the appendices against the primal LP (B.1), written out over all irreducible points.

use fastrand::Rng;
use ip_dualsolve::*;
use ip_group::Limits;
use ip_group::route::Kernel;
use ip_lagrangian::relax::Relaxation;
use ip_lagrangian::{BoundKind, Form};
use ip_model::{Bounds, Column, ColumnId, Model, Rational, RowId, Sense};
use ip_simplex::{Basis, Outcome, Status};

const METHODS: [&dyn DualMethod; 4] = [&PrimalDual, &AscentThenPrimalDual, &Generalized, &Ascent];

fn never() -> bool {
    false
}

fn dot(a: &[Rational], b: &[Rational]) -> Rational {
    a.iter().zip(b).fold(Rational::ZERO, |sum, (a, b)| sum + a * b)
}

/// Four columns and two rows, every solution of interest within `0..=6`. If `plain`, in the form (2.1).
fn random_model(rng: &mut Rng, plain: bool) -> Model {
    let mut model = Model::default();
    for j in 0..4 {
        let column = Column::integer(format!("x{j}")).with_cost(rng.i32(3..20));
        let boxed = !plain && rng.u8(..4) == 0;
        model.add_column(if boxed {
            column.with_bounds(0..=rng.i32(1..3)).with_cost(rng.i32(-9..20))
        } else {
            column
        });
    }
    for i in 0..2 {
        let (terms, rhs): (Vec<_>, _) =
            ((0..4).map(|j| (ColumnId(j), rng.i32(2..8))).collect(), rng.i32(3..13));
        let bounds = match if plain { 2 } else { rng.u8(..5) } {
            0 => Bounds::exactly(rhs),
            1 => (rhs - 2..=rhs).into(),
            _ => (rhs..).into(),
        };
        model.add_row(format!("r{i}"), terms, bounds).unwrap();
    }
    model
}

fn brute_force(model: &Model) -> Option<Rational> {
    let points =
        (0..7i32.pow(4)).map(|code| [1, 7, 49, 343].map(|unit| Rational::from(code / unit % 7)));
    points.filter(|x| model.is_feasible(x)).map(|x| model.objective_value(&x)).min()
}

/// Calls `check` on models with the form of the optimal basis, or of a random one.
fn for_random_forms(seed: u64, count: usize, mut check: impl FnMut(&mut Rng, &Model, &Form)) {
    let (mut rng, mut checked) = (Rng::with_seed(seed), 0);
    while checked < count {
        let model = random_model(&mut rng, false);
        let mut columns = [[Status::Basic; 2], [Status::AtLower; 2], [Status::AtUpper; 2]].concat();
        rng.shuffle(&mut columns);
        let basis = Basis { rows: columns.split_off(4), columns };
        if let Ok(form) = if rng.bool() {
            Form::optimal(&model, &never)
        } else {
            Form::new(&model, &basis, &never)
        } {
            check(&mut rng, &model, &form);
            checked += 1;
        }
    }
}

/// The least cost over the hull of the routes within `N x <= b`; `None` if they do not meet.
fn hull_value(form: &Form) -> Option<Rational> {
    let points = form.irreducible_points(1 << 20, &never).unwrap();
    let origin = (form.objective(&[]), form.subgradient(&[]));
    let mut columns: Vec<_> =
        points.iter().map(|x| (form.objective(x), form.subgradient(x))).collect();
    for j in (0..form.non_basics().len()).filter(|&j| form.non_basics()[j].upper.is_none()) {
        let unit = [(j, 1.into())];
        columns.push((
            form.objective(&unit) - &origin.0,
            form.subgradient(&unit).iter().zip(&origin.1).map(|(a, b)| a - b).collect(),
        ));
    }
    let mut lp = Model::default();
    columns
        .iter()
        .for_each(|(cost, _)| _ = lp.add_column(Column::continuous("").with_cost(cost.clone())));
    lp.add_row("", (0..points.len()).map(|t| (ColumnId(t), 1)), Bounds::exactly(1)).unwrap();
    for (i, row) in form.rows().iter().enumerate() {
        let terms =
            columns.iter().enumerate().map(|(t, (_, slope))| (ColumnId(t), slope[i].clone()));
        lp.add_row(
            "",
            terms,
            if row.kind == BoundKind::Fixed { Bounds::exactly(0) } else { (..=0).into() },
        )
        .unwrap();
    }
    match ip_simplex::solve(&lp, &never).unwrap() {
        Outcome::Optimal(optimum) => Some(optimum.objective),
        _ => None,
    }
}

fn solve(form: &Form, method: &dyn DualMethod) -> DualSolution {
    maximize(&GroupOracle::new(form, &Kernel), method, &Options::default(), &Limits::default())
        .unwrap()
}

#[test]
fn every_method_meets_the_primal_lp_or_says_that_it_jammed() {
    let (limits, mut seen) = (Limits::default(), [0; 4]);
    for_random_forms(1, 250, |_, model, form| {
        let (expected, optimum) = (hull_value(form), brute_force(model));
        assert!(optimum.is_none() || (expected.is_some() && expected <= optimum));
        for (position, method) in METHODS.into_iter().enumerate() {
            let dual = solve(form, method);
            assert!(position == 2 || dual.trace.is_sorted_by_key(|step| &step.bound));
            if dual.bound.is_some() {
                assert_eq!(
                    form.evaluate(&dual.multipliers, &Kernel, &limits).unwrap().map(|at| at.value),
                    dual.bound
                );
            }
            match &dual.ending {
                Ending::Optimal(weights) => {
                    assert_eq!(dual.bound, expected);
                    let prices = form.prices(&vec![Rational::ZERO; form.rows().len()]).unwrap();
                    let cost = weights
                        .point()
                        .iter()
                        .fold(prices.constant.clone(), |sum, (j, x)| sum + prices.cost(*j) * x);
                    assert_eq!(Some(cost), expected);
                    let solution = weights.integer_solution(form);
                    assert!(
                        solution
                            .iter()
                            .all(|x| model.is_feasible(x)
                                && Some(model.objective_value(x)) == optimum)
                    );
                    seen[usize::from(solution.is_some())] += 1;
                }
                Ending::Unbounded(ray) => {
                    let points = form.irreducible_points(1 << 20, &never).unwrap();
                    assert!(
                        expected.is_none()
                            && points
                                .iter()
                                .all(|x| dot(&form.subgradient(x), ray) > Rational::ZERO)
                    );
                    seen[2] += 1;
                }
                Ending::Infeasible => assert_eq!(expected, None),
                ending => {
                    assert!(
                        position == 3
                            && *ending == Ending::Jammed
                            && (expected.is_none() || dual.bound <= expected)
                    );
                    seen[3] += 1;
                }
            }
        }
    });
    assert!(seen.iter().all(|count| *count > 3), "{seen:?}");
}

#[test]
fn the_bounds_of_lemma_2_3_the_ascent_and_step_7_enclose_the_dual() {
    let (limits, mut equal) = (Limits::default(), 0);
    for_random_forms(2, 200, |_, model, form| {
        let (Some(expected), oracle) = (hull_value(form), GroupOracle::new(form, &Kernel)) else {
            return;
        };
        let piece = oracle.evaluate(&oracle.start(&never).unwrap(), &limits).unwrap().unwrap();
        assert!(
            Ascent::upper_bound(&oracle, &piece, &never)
                .unwrap()
                .iter()
                .all(|upper| expected <= *upper)
        );
        let at = form
            .evaluate(&solve(form, &Generalized).multipliers, &Kernel, &limits)
            .unwrap()
            .unwrap();
        let Outcome::Optimal(lp) = ip_simplex::solve(model, &never).unwrap() else {
            panic!("the dual is finite")
        };
        assert!(lp.objective <= expected && expected <= &lp.objective + &at.route_cost);
        equal += usize::from(at.equals_lp_bound());
        let cost = model.objective_value(&form.values(&at.point));
        match epsilon_test(form, &at, &3.into()) {
            EpsilonTest::Infeasible => assert!(!model.is_feasible(&form.values(&at.point))),
            EpsilonTest::NoGap => assert_eq!(Some(cost), brute_force(model)),
            EpsilonTest::Within(gap) => {
                assert!(gap < 3.into() && cost - brute_force(model).unwrap() <= gap)
            }
            EpsilonTest::Beyond(gap) => assert!(gap >= 3.into() && cost - expected == gap),
        }
    });
    assert!(equal > 0);
}

#[test]
fn appendix_c_gives_the_difference_quotient() {
    let (limits, mut kinked) = (Limits::default(), 0);
    for_random_forms(3, 120, |rng, _, form| {
        let dual = solve(form, &Generalized);
        let (Some(value), u) = (dual.bound, dual.multipliers) else { return };
        let set = Subdifferential::new(form, &u, 1 << 20, &never).unwrap();
        kinked += usize::from(set.vertices.len() > 1);
        for _ in 0..4 {
            let direction: Vec<Rational> =
                u.iter().map(|u| rng.i32(if u.is_zero() { 0 } else { -3 }..4).into()).collect();
            let tiny = Rational::ONE / Rational::from(10u64.pow(15));
            let near: Vec<_> = u.iter().zip(&direction).map(|(u, d)| u + d * &tiny).collect();
            let quotient = form
                .evaluate(&near, &Kernel, &limits)
                .ok()
                .map(|at| (at.unwrap().value - &value) / &tiny);
            assert_eq!(set.least_slope(&direction), quotient);
            assert_eq!(
                directional_derivative(&GroupOracle::new(form, &Kernel), &u, &direction, &limits)
                    .unwrap(),
                quotient
            );
        }
    });
    assert!(kinked > 10);
}

#[test]
fn lemma_a_1_links_right_hand_sides_and_each_class_is_convex() {
    let (mut rng, options, limits) =
        (Rng::with_seed(4), BoundOptions::default(), Limits::default());
    for _ in 0..40 {
        let model = random_model(&mut rng, true);
        let Outcome::Optimal(lp) = ip_simplex::solve(&model, &never).unwrap() else {
            panic!("covering is feasible")
        };
        let dual = |j: usize, times: i32| {
            let change: Vec<_> = model
                .rows()
                .iter()
                .map(|row| &row.terms()[j].coefficient * Rational::from(times))
                .collect();
            let Value::Finite(value) =
                perturbed_dual(&model, &lp.basis, &change, &options, &limits).unwrap()
            else {
                panic!("covering is feasible")
            };
            value
        };
        let here = dual(0, 0);
        for (j, column) in model.columns().iter().enumerate() {
            assert!(here <= &column.cost + dual(j, -1));
            assert!(
                lp.basis.columns[j] != Status::Basic || &here + &here <= dual(j, -1) + dual(j, 1)
            );
        }
    }
}

#[test]
fn a_sweep_lies_between_the_lp_and_the_optimum() {
    let (mut rng, options, limits) =
        (Rng::with_seed(5), BoundOptions::default(), Limits::default());
    for _ in 0..12 {
        let model = random_model(&mut rng, false);
        for point in
            sweep(&model, RowId(0), (-1..10).map(Into::into), &options, &limits).map(Result::unwrap)
        {
            match (
                point.lp,
                point.dual,
                brute_force(&with_rhs(&model, RowId(0), &point.rhs).unwrap()),
            ) {
                (Value::Finite(lp), Value::Finite(dual), optimum) => {
                    assert!(lp <= dual && optimum.iter().all(|v| dual <= *v))
                }
                (_, dual, optimum) => assert_eq!((dual, optimum), (Value::Infeasible, None)),
            }
        }
    }
}

#[test]
fn reports_speak_in_the_sense_of_the_model_and_own_up_to_relaxing() {
    let (mut rng, limits) = (Rng::with_seed(6), Limits::default());
    for _ in 0..40 {
        let model = random_model(&mut rng, true);
        let mut mirrored = model.clone();
        (mirrored.sense, mirrored.offset) = (Sense::Maximize, 100.into());
        mirrored.columns_mut().iter_mut().for_each(|column| column.cost = -&column.cost);
        let mut options = BoundOptions::default();
        options.dot = true;
        let [full, mirrored] =
            [&model, &mirrored].map(|model| bound(model, &options, &limits).unwrap());
        assert_eq!(
            mirrored.dual_bound,
            full.dual_bound.as_ref().map(|bound| Rational::from(100) - bound)
        );
        assert!(full.dot.unwrap().starts_with("digraph"));
        options.max_order = 3;
        let small = bound(&model, &options, &limits).unwrap();
        assert_eq!(small.relaxation == Relaxation::None, full.group.order() <= 3.into());
        assert!(
            Some(small.lp_bound) <= small.dual_bound && small.dual_bound <= brute_force(&model)
        );
    }
}

#[test]
fn primal_dual_ends_soon_on_degenerate_models() {
    let mut rng = Rng::with_seed(8);
    for _ in 0..40 {
        let mut model = Model::default();
        (0..16).for_each(|_| _ = model.add_column(Column::integer("").with_cost(rng.i32(10..20))));
        for _ in 0..8 {
            let terms: Vec<_> = (0..16).map(|j| (ColumnId(j), rng.i32(0..4))).collect();
            model.add_row("", terms, rng.i32(3..10)..).unwrap();
        }
        let form = Form::optimal(&model, &never).unwrap();
        let dual = solve(&form, &PrimalDual);
        assert!(dual.evaluations < 100 && dual.trace.is_sorted_by_key(|step| &step.bound));
        assert_eq!(dual.bound, solve(&form, &Generalized).bound);
    }
}

#[test]
fn limits_end_a_search_with_a_valid_bound() {
    for_random_forms(7, 60, |_, _, form| {
        let (full, oracle) = (solve(form, &PrimalDual), GroupOracle::new(form, &Kernel));
        if full.evaluations < 2 {
            return;
        }
        let mut options = Options::default();
        assert_eq!(
            maximize(&oracle, &PrimalDual, &options, &Limits::new(&|| true)).unwrap().ending,
            Ending::Stopped
        );
        options.max_evaluations = 1;
        let short = maximize(&oracle, &PrimalDual, &options, &Limits::default()).unwrap();
        assert_eq!(
            (short.ending, &short.bound),
            (Ending::EvaluationLimit, &Some(full.trace[0].bound.clone()))
        );
        options.target = short.bound;
        assert_eq!(
            maximize(&oracle, &PrimalDual, &options, &Limits::default()).unwrap().ending,
            Ending::TargetReached
        );
    });
}
