//! Section 2 against brute force and the exact simplex method.

mod common;

use common::{any_form, covering, fraction, mixed, multipliers, never, solutions};
use fastrand::Rng;
use ip_group::Limits;
use ip_group::route::{Explicit, Kernel};
use ip_lagrangian::relax::{Relaxation, divide_row, outside_column, within_order};
use ip_lagrangian::{Anchor, CutLoopOptions, Error, Form, LoopEnding, Point, cut_loop};
use ip_model::{Column, ColumnId, Integer, Model, Rational, RowId};
use ip_simplex::{Optimum, Outcome, Status, Variable};

fn lp(model: &Model) -> Option<Optimum> {
    match ip_simplex::solve(model, &never).unwrap() {
        Outcome::Optimal(optimum) => Some(optimum),
        _ => None,
    }
}

fn bound(form: &Form, u: &[Rational]) -> Option<Rational> {
    form.evaluate(u, &Kernel, &Limits::default()).unwrap().map(|evaluation| evaluation.value)
}

fn dot(a: &[Rational], b: &[Rational]) -> Rational {
    a.iter().zip(b).fold(Rational::ZERO, |sum, (a, b)| sum + a * b)
}

/// Calls `check` on mixed models, each with the form of a random basis and feasible multipliers.
fn for_random_forms(seed: u64, mut check: impl FnMut(&mut Rng, &Model, &Form, &[Rational])) {
    let (mut rng, mut checked) = (Rng::with_seed(seed), 0);
    while checked < 250 {
        let model = mixed(&mut rng);
        let Some(form) = any_form(&mut rng, &model) else { continue };
        let Some(u) = multipliers(&mut rng, &form) else { continue };
        check(&mut rng, &model, &form, &u);
        checked += 1;
    }
}

/// The `x` of (2.2) at the model's `values`, from the anchors alone.
fn point_of(model: &Model, form: &Form, values: &[Rational]) -> Point {
    let distances = form.non_basics().iter().map(|x| {
        let value = match x.variable {
            Variable::Column(column) => values[column.0].floor(),
            Variable::Row(row) => (model[row].activity(values) * &form.row_scales()[row.0]).floor(),
        };
        if matches!(x.anchor, Anchor::Lower | Anchor::FreeUp) {
            value - &x.origin
        } else {
            &x.origin - value
        }
    });
    distances.enumerate().filter(|(_, distance)| *distance > Integer::ZERO).collect()
}

#[test]
fn the_form_holds_every_solution_at_its_cost() {
    for_random_forms(1, |_, model, form, u| {
        let prices = form.prices(u).unwrap();
        for (values, cost) in solutions(model).into_iter().step_by(5) {
            let point = point_of(model, form, &values);
            assert!(form.is_feasible(&point) && form.values(&point) == values);
            let step = |end, (j, count): &(usize, Integer)| {
                form.group().add_multiple(&end, count, &form.non_basics()[*j].element)
            };
            assert_eq!(point.iter().fold(form.group().zero(), step), *form.target());
            let priced = point
                .iter()
                .fold(prices.constant.clone(), |sum, (j, count)| sum + prices.cost(*j) * count);
            assert_eq!(priced, &cost + dot(u, &form.subgradient(&point)));
            assert!(bound(form, u).unwrap() <= cost);
        }
    });
}

#[test]
fn row_multipliers_reproduce_costs_and_congruences() {
    for_random_forms(2, |_, model, form, u| {
        let prices = form.prices(u).unwrap();
        let effect = |y: &[Rational], variable| match variable {
            Variable::Column(ColumnId(j)) => {
                let unit: Vec<Rational> = (0..3).map(|k| u8::from(k == j).into()).collect();
                dot(y, &model.rows().iter().map(|row| row.activity(&unit)).collect::<Vec<_>>())
            }
            Variable::Row(RowId(i)) => -&y[i] / &form.row_scales()[i],
        };
        for (j, x) in form.non_basics().iter().enumerate() {
            let sign = Rational::from(if matches!(x.anchor, Anchor::Lower | Anchor::FreeUp) {
                1
            } else {
                -1
            });
            let own = match x.variable {
                Variable::Column(column) => model.sense.minimizing(&model[column].cost),
                Variable::Row(_) => Rational::ZERO,
            };
            assert_eq!((own - effect(&prices.row_multipliers, x.variable)) * &sign, prices.cost(j));
            for (congruence, residue) in form.congruences().into_iter().zip(x.element.residues()) {
                let y: Vec<Rational> = congruence.multipliers.into_iter().map(Into::into).collect();
                assert!(
                    ((effect(&y, x.variable) * &sign - residue) / &congruence.modulus).is_int()
                );
                assert!(
                    form.rows()
                        .iter()
                        .all(|row| (effect(&y, row.variable) / &congruence.modulus).is_int())
                );
            }
        }
    });
}

#[test]
fn the_lagrangian_is_the_least_over_irreducible_points_and_lies_under_its_subgradients() {
    for_random_forms(3, |rng, _, form, u| {
        let at = form.evaluate(u, &Kernel, &Limits::default()).unwrap();
        if let Ok(points) = form.irreducible_points(3000, &never) {
            let prices = form.prices(u).unwrap();
            let priced = |point: &Point| {
                point
                    .iter()
                    .fold(prices.constant.clone(), |sum, (j, count)| sum + prices.cost(*j) * count)
            };
            assert_eq!(points.iter().map(priced).min(), at.as_ref().map(|at| at.value.clone()));
        }
        let (Some(at), Some(other)) = (at, multipliers(rng, form)) else { return };
        let elsewhere = form.evaluate(&other, &Explicit, &Limits::default()).unwrap().unwrap();
        assert!(
            elsewhere.value <= at.value + dot(&other, &at.subgradient) - dot(u, &at.subgradient)
        );
    });
}

#[test]
fn cuts_and_surrogates_keep_every_solution() {
    let limits = Limits::default();
    for_random_forms(4, |rng, model, form, u| {
        let strengthened = |resolution, limits| {
            form.strengthened_cut(model, u, resolution, &Kernel, limits).unwrap()
        };
        let cuts = [
            form.cut(model, u, &Kernel, &limits).unwrap(),
            strengthened(None, &limits),
            strengthened(Some(5), &limits),
        ];
        let incumbent = fraction(rng.i64(-30..30), 2);
        let surrogate = form.surrogate(model, u, &incumbent).unwrap();
        for (values, cost) in solutions(model) {
            assert!(cuts.iter().all(|cut| cut.holds(&values)));
            assert!(cost >= incumbent || surrogate.holds(&values));
        }
        // (2.12): a shortest route satisfies the surrogate exactly when the bound is below the incumbent.
        if let Some(at) = form.evaluate(u, &Kernel, &limits).unwrap() {
            assert_eq!(surrogate.holds(&form.values(&at.point)), at.value < incumbent);
        }
    });
}

#[test]
fn lemmas_2_1_and_2_2_order_the_bounds() {
    let (mut rng, limits) = (Rng::with_seed(5), Limits::default());
    let (mut stronger, mut solved) = (0, 0);
    for _ in 0..150 {
        let model = covering(&mut rng);
        let optimum = solutions(&model).into_iter().map(|(_, cost)| cost).min().unwrap();
        let form = Form::optimal(&model, &never).unwrap();
        let u = multipliers(&mut rng, &form).unwrap();
        let cuts = [
            form.cut(&model, &u, &Kernel, &limits),
            form.strengthened_cut(&model, &u, None, &Kernel, &limits),
        ];
        let [plain, strong] = cuts.map(|cut| {
            let (mut augmented, cut) = (model.clone(), cut.unwrap());
            augmented.add_row("cut", cut.terms, cut.lower..).unwrap();
            lp(&augmented).unwrap().objective
        });
        assert!(bound(&form, &u).unwrap() <= plain && plain <= strong && strong <= optimum);
        stronger += usize::from(plain < strong);
        let mut options = CutLoopOptions::default();
        (options.rounds, options.resolution, options.max_order) = (6, Some(20), 5000);
        let result =
            cut_loop(&model, |form| form.lp_multipliers(&never), &options, &limits).unwrap();
        assert!(result.bounds.is_sorted() && result.bounds.iter().all(|bound| *bound <= optimum));
        if let LoopEnding::Solved(values) = result.ending {
            assert_eq!(model.objective_value(&values), optimum);
            solved += 1;
        }
    }
    assert!(stronger > 5 && solved > 75, "{stronger} {solved}");
}

#[test]
fn lemma_2_3_brackets_the_bound_by_the_lp() {
    for_random_forms(6, |_, model, form, u| {
        let mut rounded = model.clone();
        rounded
            .columns_mut()
            .iter_mut()
            .for_each(|column| column.bounds = column.bounds.rounded_inwards());
        let (Some(lp), Some(at)) =
            (lp(&rounded), form.evaluate(u, &Kernel, &Limits::default()).unwrap())
        else {
            return;
        };
        let lp = model.sense.minimizing(&lp.objective);
        assert!(at.value <= &lp + at.route_cost);
        assert!(bound(form, &form.lp_multipliers(&never).unwrap()).unwrap() >= lp);
    });
}

#[test]
fn each_relaxation_keeps_every_solution() {
    for_random_forms(7, |rng, model, form, u| {
        let solutions = solutions(model);
        let Some(optimum) = solutions.iter().map(|(_, cost)| cost).min() else { return };
        let is_valid = |form: &Form| {
            form.lp_multipliers(&never).is_ok_and(|u| bound(form, &u).unwrap() <= *optimum)
        };
        let factors: Vec<Integer> =
            form.group().moduli().iter().map(|_| rng.u8(..7).into()).collect();
        assert!(
            bound(&form.mapped(&form.group().endomorphism(&factors).unwrap()), u).unwrap()
                <= bound(form, u).unwrap()
        );
        let fewer = form.clone().keeping_rows(|_| rng.bool());
        assert!(is_valid(&fewer) || fewer.lp_multipliers(&never) == Err(Error::LpUnbounded));
        if let Ok(divided) = divide_row(model, RowId(0), &fraction(rng.i64(2..9), 2)) {
            assert!(solutions.iter().all(|(x, _)| {
                divided.rows().iter().all(|row| row.bounds.contains(&row.activity(x)))
            }));
        }
        let basis = lp(model).map(|optimum| optimum.basis).unwrap_or_default();
        if let Some(leaving) = basis.columns.iter().position(|status| *status == Status::Basic) {
            let entries: Vec<Rational> =
                model.rows().iter().map(|_| rng.i64(-4..5).into()).collect();
            let (wider, basis) =
                outside_column(model, &basis, ColumnId(leaving), &entries).unwrap();
            assert!(Form::new(&wider, &basis, &never).iter().all(is_valid));
        }
    });
}

#[test]
fn the_policy_meets_the_order_and_beats_the_lp() {
    let mut rng = Rng::with_seed(8);
    let mut beyond_quotients = 0;
    for _ in 0..150 {
        let (model, max_order) = (covering(&mut rng), rng.u64(1..9));
        let rate = |form: &Form| Ok(bound(form, &form.lp_multipliers(&never)?));
        let relaxed = within_order(&model, max_order, rate, &never).unwrap();
        assert!(relaxed.form.group().order() <= max_order.into());
        assert_eq!(
            relaxed.relaxation == Relaxation::None,
            relaxed.full_group.order() <= max_order.into()
        );
        let value = rate(&relaxed.form).unwrap().unwrap();
        assert!(
            lp(&model).unwrap().objective <= value
                && solutions(&model).iter().all(|(_, cost)| value <= *cost)
        );
        beyond_quotients +=
            usize::from(!matches!(relaxed.relaxation, Relaxation::None | Relaxation::Quotient));
    }
    assert!(beyond_quotients > 0);
}

#[test]
fn bad_input_is_named() {
    let mut model = covering(&mut Rng::with_seed(9));
    let form = Form::optimal(&model, &never).unwrap();
    let evaluate = |u: &[Rational]| form.evaluate(u, &Kernel, &Limits::default()).err();
    assert!(matches!(evaluate(&[]), Some(Error::Invalid(_))));
    assert_eq!(evaluate(&[(-1).into(), 0.into()]), Some(Error::DualInfeasible));
    assert_eq!(Form::new(&model, &Default::default(), &never).err(), Some(Error::SingularBasis));
    model.add_column(Column::continuous("flow"));
    assert_eq!(Form::optimal(&model, &never).err(), Some(Error::Continuous("flow".into())));
}
