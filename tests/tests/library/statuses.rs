//! One small model, changed into each status, and the errors of a solve.

use std::io::{self, Write};

use ipdual::{Error, Method, Options, Outcome, solve, solve_certified};

use crate::{model, number};

fn outcome(text: &str) -> Outcome {
    solve(&model(text), &Options::default()).unwrap().outcome
}

#[test]
fn an_optimum_is_exact_and_has_the_constant() {
    let Outcome::Optimal(best) = outcome("max 2 x + y + 10 st 3 x + 3 y <= 7 \n general x \n end")
    else {
        panic!("it has an optimum")
    };
    assert_eq!((best.objective, best.values), (number("43/3"), vec![2.into(), number("1/3")]));
}

#[test]
fn parity_is_infeasible_though_the_relaxation_is_unbounded() {
    assert_eq!(outcome("max x st 2 x - 2 y = 1 \n general x y \n end"), Outcome::Infeasible);
}

#[test]
fn an_unbounded_model_comes_with_a_solution_and_a_ray() {
    let text = "max x st 2 x - 3 y = 1 \n general x y \n end";
    let Outcome::Unbounded { solution, ray } = outcome(text) else { panic!("it is unbounded") };
    assert!(model(text).is_feasible(&solution.values));
    assert!(ray[0] > 0.into() && model(text).rows()[0].activity(&ray).is_zero());
}

#[test]
fn bad_options_are_errors() {
    let mixed = model(
        "max 2 x + 3 y + z st 3 x + 7 y + 2 z <= 17.5 \n x + 2 y - 3 z >= 0.3 \n general x y \n end",
    );
    let refusal = |change: &dyn Fn(&mut Options)| {
        let mut options = Options::default();
        change(&mut options);
        solve(&mixed, &options).unwrap_err()
    };
    assert!(matches!(refusal(&|it| it.gap = (-1).into()), Error::NegativeGap));
    assert!(matches!(refusal(&|it| it.start = Some(vec![9.into(); 3])), Error::NotASolution(_)));
    assert!(matches!(refusal(&|it| it.method = Method::Group), Error::NotPureInteger));
}

struct FullDisk;

impl Write for FullDisk {
    fn write(&mut self, _: &[u8]) -> io::Result<usize> {
        Err(io::ErrorKind::StorageFull.into())
    }
    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

#[test]
fn a_failed_certificate_keeps_the_report() {
    let model = model("min x st 2 x >= 7 \n general x \n end");
    let Err(Error::Certificate { source, report }) =
        solve_certified(&model, &Options::default(), FullDisk)
    else {
        panic!("the write fails")
    };
    assert_eq!(
        (source.kind(), report.outcome.bound()),
        (io::ErrorKind::StorageFull, Some(&4.into()))
    );
}
