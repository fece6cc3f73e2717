//! Holds a solve to its limit however large the model is.
//!
//! The solver looks at its limits often, but a pass over millions of coefficients, or freeing them,
//! is one step to it. So a large model is solved on a thread that need not be waited for.

use std::sync::mpsc::{self, RecvTimeoutError};
use std::sync::{Arc, Mutex, PoisonError};
use std::thread;
use std::time::Duration;

use ipdual::{Argument, Error, Model, Options, Outcome, Progress, ProgressCallback, Report};

use crate::invocation::Invocation;

/// With fewer coefficients, no step of the solver is long.
const LARGE: usize = 100_000;
const POLL_INTERVAL: Duration = Duration::from_millis(20);
/// The polls past a limit for which the solver's own answer is still awaited.
const POLLS_OF_GRACE: usize = 4;

/// An outcome, how it was proved, and the count of nodes.
pub(crate) type Answer = (Outcome, Option<Argument>, u64);

pub(crate) fn answer(report: Report) -> Answer {
    (report.outcome, report.proved_by, report.nodes)
}

pub(crate) fn solve(
    model: &'static Model,
    options: &Options,
    invocation: &Invocation,
) -> Result<Answer, Error> {
    let solver = move |options: &Options| ipdual::solve(model, options);
    if model.nonzeros() + model.columns().len() < LARGE {
        solver(options).map(answer)
    } else {
        watch(solver, options, invocation)
    }
}

/// Runs `solver`. If it overstays a limit, the answer is the last progress that it reported.
fn watch(
    solver: impl Fn(&Options) -> Result<Report, Error> + Copy + Send + 'static,
    options: &Options,
    invocation: &Invocation,
) -> Result<Answer, Error> {
    let (latest, mut watched) = (Arc::new(Mutex::new(None::<Progress>)), options.clone());
    let (heard, listener) = (latest.clone(), options.progress.clone());
    watched.progress = Some(ProgressCallback::new(move |progress| {
        *heard.lock().unwrap_or_else(PoisonError::into_inner) = Some(progress.clone());
        listener.iter().for_each(|listener| listener.call(progress));
    }));
    let (sender, receiver) = mpsc::channel();
    if thread::Builder::new().spawn(move || drop(sender.send(solver(&watched)))).is_err() {
        return solver(options).map(answer);
    }
    let mut late_polls = 0;
    loop {
        match (receiver.recv_timeout(POLL_INTERVAL), invocation.limit()) {
            (Ok(result), _) => return result.map(answer),
            (Err(RecvTimeoutError::Disconnected), _) => {
                return Err(Error::Fault("the solve ended without a result".into()));
            }
            (Err(_), None) => {}
            (Err(_), Some(_)) if late_polls < POLLS_OF_GRACE => late_polls += 1,
            (Err(_), Some(limit)) => {
                let progress = latest.lock().unwrap_or_else(PoisonError::into_inner).take();
                let (best, bound, nodes) = progress.map_or((None, None, 0), |last| {
                    (last.best.map(Arc::unwrap_or_clone), last.bound, last.nodes)
                });
                return Ok((Outcome::Limit { limit, best, bound }, None, nodes));
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use ipdual::Limit;

    use super::*;

    #[test]
    fn a_solver_that_never_returns_leaves_its_last_progress() {
        let stuck = |options: &Options| {
            let model = "min 4 a + 5 b st 5 a + 7 b = 43 \n general a b \n end".parse().unwrap();
            ipdual::solve(&model, options)?;
            options.cancel.cancel();
            loop {
                thread::park();
            }
        };
        let invocation = Invocation::unlimited(true);
        let (outcome, argument, _) = watch(stuck, &invocation.options(), &invocation).unwrap();
        let Outcome::Limit { limit, best: Some(best), .. } = outcome else { panic!("{outcome:?}") };
        assert_eq!((limit, best.objective, argument), (Limit::Cancelled, 32.into(), None));
    }
}
