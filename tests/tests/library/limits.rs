//! Limits and cancelling give a solution and a certified bound, and solves keep to themselves.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::thread;
use std::time::Duration;

use fastrand::Rng;
use ipdual::certificate::check;
use ipdual::{Limit, Method, Options, Outcome, ProgressCallback, solve, solve_certified};
use ipdual_tests::random::{Recipe, endless};

/// Solves a model that has no end in sight, checks the certificate, and gives the outcome's parts.
fn stop(change: impl FnOnce(&mut Options)) -> (Limit, bool) {
    let (model, mut options, mut proof) = (endless(), Options::default(), Vec::new());
    change(&mut options);
    let outcome = solve_certified(&model, &options, &mut proof).unwrap().outcome;
    assert_eq!(check(&model, &*proof).unwrap().claim, outcome.claim());
    let Outcome::Limit { limit, best, bound } = outcome else { panic!("it ended: {outcome:?}") };
    if let Some(best) = &best {
        assert!(model.is_feasible(&best.values));
        assert!(bound.is_none_or(|bound| bound < best.objective));
    }
    (limit, best.is_some())
}

#[test]
fn each_limit_is_named() {
    assert_eq!(stop(|it| it.time_limit = Some(Duration::ZERO)).0, Limit::Time);
    assert_eq!(stop(|it| it.time_limit = Some(Duration::from_millis(100))).0, Limit::Time);
    assert_eq!(stop(|it| it.node_limit = Some(50)).0, Limit::Nodes);
    assert_eq!(stop(|it| it.gap = crate::number("0.999")), (Limit::Gap, true));
    assert_eq!(stop(|it| it.cancel.cancel()).0, Limit::Cancelled);
}

#[test]
fn open_nodes_stop_at_the_memory_limit() {
    let (limit, _) = stop(|it| {
        (it.method, it.memory_limit, it.node_limit) = (Method::Tree, 1 << 12, Some(20_000))
    });
    assert_eq!(limit, Limit::Memory);
}

#[test]
fn tables_make_do_with_little_memory() {
    let model = crate::model(
        "min 9973 a + 9001 b + 8191 c + 7001 d st 9931 a + 8999 b + 8179 c + 6997 d >= 1000003 \n general a b c d \n end",
    );
    let optimum = |memory_limit| {
        let mut options = Options::default();
        (options.method, options.memory_limit) = (Method::Group, memory_limit);
        let Outcome::Optimal(best) = solve(&model, &options).unwrap().outcome else {
            panic!("it has an optimum")
        };
        best.objective
    };
    let mut least = i64::MAX;
    for (a, b, c) in
        (0..=101).flat_map(|a| (0..=112).flat_map(move |b| (0..=123).map(move |c| (a, b, c))))
    {
        let rest: i64 = 1_000_003 - 9931 * a - 8999 * b - 8179 * c;
        least = least.min(9973 * a + 9001 * b + 8191 * c + 7001 * ((rest.max(0) + 6996) / 6997));
    }
    assert_eq!([1 << 12, 1 << 30].map(optimum), [least.into(), least.into()]);
}

#[test]
fn a_callback_can_cancel_at_the_first_solution() {
    let result = stop(|options| {
        let cancel = options.cancel.clone();
        options.threads = 2.try_into().unwrap();
        options.progress = Some(ProgressCallback::new(move |progress| {
            if progress.best.is_some() {
                cancel.cancel();
            }
        }));
    });
    assert_eq!(result, (Limit::Cancelled, true));
}

#[test]
fn concurrent_solves_repeat_the_lone_ones() {
    let recipe = Recipe { digits: 2, is_mixed: false, is_boxed: true };
    let models: Vec<_> = (0..60).map(|seed| recipe.model(&mut Rng::with_seed(seed))).collect();
    let solve_all = || -> Vec<_> {
        let reports = models.iter().map(|model| solve(model, &Options::default()).unwrap());
        reports.map(|report| (report.outcome, report.nodes)).collect()
    };
    let (alone, mut options, has_begun) =
        (solve_all(), Options::default(), Arc::new(AtomicBool::new(false)));
    let flag = has_begun.clone();
    options.progress = Some(ProgressCallback::new(move |_| flag.store(true, Ordering::Relaxed)));
    options.threads = 2.try_into().unwrap();
    let (together, background) = thread::scope(|scope| {
        let background = scope.spawn(|| solve(&endless(), &options).unwrap().outcome);
        while !has_begun.load(Ordering::Relaxed) && !background.is_finished() {
            thread::yield_now();
        }
        let workers = [(); 3].map(|()| scope.spawn(solve_all));
        options.cancel.cancel();
        (workers.map(|worker| worker.join().unwrap()), background.join().unwrap())
    });
    assert!(together.iter().all(|results| *results == alone));
    assert!(matches!(background, Outcome::Limit { limit: Limit::Cancelled, .. }));
}

#[test]
fn a_verdict_that_comes_with_a_limit_still_says_how_it_was_proved() {
    let (recipe, mut optimal) = (Recipe { digits: 4, is_mixed: false, is_boxed: true }, 0);
    let cases = std::fs::read_to_string(concat!(env!("CARGO_MANIFEST_DIR"), "/../models/cases.lp"))
        .unwrap();
    let models =
        (0..40).map(|seed| recipe.model(&mut Rng::with_seed(seed))).chain([crate::model(&cases)]);
    for (model, nodes) in models.flat_map(|model| (1..8).map(move |nodes| (model.clone(), nodes))) {
        let mut options = Options::default();
        options.node_limit = Some(nodes);
        let report = solve(&model, &options).unwrap();
        assert_eq!(report.proved_by.is_none(), matches!(report.outcome, Outcome::Limit { .. }));
        optimal +=
            usize::from(matches!(report.outcome, Outcome::Optimal(_)) && report.nodes >= nodes);
    }
    assert!(optimal > 0);
}
