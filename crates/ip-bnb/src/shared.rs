//! What all searches and threads of one solve share: the incumbent, the bound, and the limits.
//!
//! Values here are `z`: the original objective as a minimisation, without its constant. A solution
//! is in the certificate before any thread can see it, so a prune never precedes its reason.

use std::sync::atomic::{AtomicU64, AtomicUsize, Ordering};
use std::sync::{Arc, Mutex, MutexGuard, OnceLock, PoisonError};
use std::time::{Duration, Instant};

use ip_cert::{Proof, Steps};
use ip_model::number::Abs;
use ip_model::{Model, Rational};
use rayon::{ThreadPool, ThreadPoolBuilder};

use crate::{Error, Limit, Options, Outcome, Progress, Solution};

const PROGRESS_INTERVAL: Duration = Duration::from_millis(100);

/// Locks `mutex`. A thread that panicked takes the whole solve with it, so poison means nothing.
pub(crate) fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Goal {
    Optimum,
    /// The first solution ends the solve, and never serves as a cutoff.
    AnySolution,
}

/// Why every search is to stop.
#[derive(Clone, Debug)]
pub(crate) enum Halt {
    Limit(Limit),
    /// The goal is met: the bound reached the incumbent, or any solution would do.
    Met,
    /// The LP relaxation is unbounded.
    Unbounded,
    NotPureInteger,
    Fault(String),
}

#[derive(Default)]
struct Standing {
    /// The incumbent with its `z`.
    best: Option<(Rational, Arc<Solution>)>,
    bound: Option<Rational>,
    last_report: Duration,
}

pub(crate) struct Shared<'a> {
    pub(crate) model: &'a Model,
    pub(crate) options: &'a Options,
    pub(crate) proof: Option<Proof<'a>>,
    pub(crate) started: Instant,
    goal: Goal,
    standing: Mutex<Standing>,
    version: AtomicU64,
    nodes: AtomicU64,
    memory: AtomicUsize,
    halt: OnceLock<Halt>,
    pool: OnceLock<Option<ThreadPool>>,
}

impl<'a> Shared<'a> {
    pub(crate) fn new(
        model: &'a Model,
        options: &'a Options,
        proof: Option<Proof<'a>>,
        goal: Goal,
        started: Instant,
    ) -> Self {
        let (standing, version, nodes, memory, halt, pool) = Default::default();
        Self { model, options, proof, started, goal, standing, version, nodes, memory, halt, pool }
    }

    pub(crate) fn should_stop(&self) -> bool {
        if self.options.cancel.is_cancelled() {
            self.halt(Halt::Limit(Limit::Cancelled));
        } else if self.options.time_limit.is_some() || self.options.progress.is_some() {
            let elapsed = self.started.elapsed();
            if self.options.time_limit.is_some_and(|limit| elapsed >= limit) {
                self.halt(Halt::Limit(Limit::Time));
            } else if self.options.progress.is_some()
                && let Ok(mut standing) = self.standing.try_lock()
                && elapsed > standing.last_report + PROGRESS_INTERVAL
            {
                self.report(&mut standing);
            }
        }
        self.halt.get().is_some()
    }

    /// Stops every search. The first reason given stands.
    pub(crate) fn halt(&self, reason: Halt) {
        let _ = self.halt.set(reason);
    }

    pub(crate) fn halt_reason(&self) -> Option<&Halt> {
        self.halt.get()
    }

    /// The threads to search on, unless there is to be just the caller's.
    pub(crate) fn pool(&self) -> Option<&ThreadPool> {
        let threads = self.options.threads.get();
        let build =
            || (threads > 1).then(|| ThreadPoolBuilder::new().num_threads(threads).build().ok())?;
        self.pool.get_or_init(build).as_ref()
    }

    pub(crate) fn nodes(&self) -> u64 {
        self.nodes.load(Ordering::Relaxed)
    }

    /// Counts nodes that were looked at, and halts at the node limit.
    pub(crate) fn count_nodes(&self, count: u64) {
        let total = self.nodes.fetch_add(count, Ordering::Relaxed) + count;
        if self.options.node_limit.is_some_and(|limit| total >= limit) {
            self.halt(Halt::Limit(Limit::Nodes));
        }
    }

    /// The bytes that tables and open nodes may still take.
    pub(crate) fn spare_memory(&self) -> usize {
        self.options.memory_limit.saturating_sub(self.memory.load(Ordering::Relaxed))
    }

    /// Records that a search which held `before` bytes now holds `after`.
    pub(crate) fn resize_memory(&self, before: usize, after: usize) {
        self.memory.fetch_add(after.wrapping_sub(before), Ordering::Relaxed);
    }

    /// Rises with each better solution; zero while there is no cutoff.
    pub(crate) fn version(&self) -> u64 {
        self.version.load(Ordering::Acquire)
    }

    /// The `z` that a solution must be strictly below to be of use.
    pub(crate) fn cutoff(&self) -> Option<Rational> {
        lock(&self.standing)
            .best
            .as_ref()
            .filter(|_| self.goal == Goal::Optimum)
            .map(|(z, _)| z.clone())
    }

    /// The `z` below which there is no solution better than the incumbent.
    pub(crate) fn bound(&self) -> Option<Rational> {
        lock(&self.standing).bound.clone()
    }

    fn z(&self, values: &[Rational]) -> Rational {
        self.model.sense.minimizing(&(self.model.objective_value(values) - &self.model.offset))
    }

    fn objective(&self, z: &Rational) -> Rational {
        self.model.sense.minimizing(z) + &self.model.offset
    }

    /// Takes a solution of the original model if it is the best so far, after the exact check.
    pub(crate) fn offer(&self, values: Vec<Rational>) -> bool {
        let z = self.z(&values);
        if !self.model.is_feasible(&values) {
            self.halt(Halt::Fault("a solution did not survive the undoing of presolve".into()));
            return false;
        }
        let mut standing = lock(&self.standing);
        if standing.best.as_ref().is_some_and(|(best, _)| *best <= z) {
            return false;
        }
        if let Some(proof) = &self.proof {
            let mut steps = Steps::default();
            steps.solution(&values);
            proof.append(&mut steps);
        }
        let solution = Solution { objective: self.objective(&z), values };
        standing.best = Some((z, Arc::new(solution)));
        match self.goal {
            Goal::Optimum => _ = self.version.fetch_add(1, Ordering::Release),
            Goal::AnySolution => self.halt(Halt::Met),
        }
        self.check_gap(&standing);
        self.report(&mut standing);
        true
    }

    /// Records that no solution better than the incumbent is below `z`. The certificate's root must
    /// have that bound by the time the search that found it is finished.
    pub(crate) fn raise_bound(&self, z: Rational) {
        let mut standing = lock(&self.standing);
        if self.goal == Goal::Optimum && standing.bound.as_ref().is_none_or(|bound| *bound < z) {
            standing.bound = Some(z);
            self.check_gap(&standing);
        }
    }

    fn check_gap(&self, standing: &Standing) {
        let (Some((best, _)), Some(bound)) = (&standing.best, &standing.bound) else { return };
        if bound >= best {
            self.halt(Halt::Met);
        } else if best - bound <= &self.options.gap * self.objective(best).abs() {
            self.halt(Halt::Limit(Limit::Gap));
        }
    }

    /// Fails the solve if the witness is still better than the incumbent, so that it had to be kept.
    pub(crate) fn witness_excluded(&self, by: &str) {
        if self.witness().is_some() {
            self.halt(Halt::Fault(format!("the known optimum was excluded by {by}")));
        }
    }

    /// The known optimum is a *witness* against wrong deductions while it is better than the incumbent.
    pub(crate) fn witness(&self) -> Option<&'a [Rational]> {
        let witness = self.options.known_optimum.as_deref()?;
        self.cutoff().is_none_or(|cutoff| self.z(witness) < cutoff).then_some(witness)
    }

    fn report(&self, standing: &mut Standing) {
        let Some(callback) = &self.options.progress else { return };
        standing.last_report = self.started.elapsed();
        let best = standing.best.as_ref().filter(|_| self.goal == Goal::Optimum);
        let bound = standing.bound.as_ref().map(|bound| best.map_or(bound, |(z, _)| bound.min(z)));
        callback.call(&Progress {
            best: best.map(|(_, solution)| solution.clone()),
            bound: bound.map(|z| self.objective(z)),
            nodes: self.nodes(),
            elapsed: standing.last_report,
        });
    }

    pub(crate) fn best(&self) -> Option<Solution> {
        lock(&self.standing).best.as_ref().map(|(_, solution)| Solution::clone(solution))
    }

    /// The outcome once all searches are finished; `is_proved` if one of them left nothing open.
    pub(crate) fn outcome(&self, is_proved: bool) -> Result<Outcome, Error> {
        let is_proved = is_proved || self.is_gap_closed();

        let limit = match self.halt.get() {
            Some(Halt::Fault(fault)) => return Err(Error::Fault(fault.clone())),
            Some(Halt::NotPureInteger) => return Err(Error::NotPureInteger),
            _ if is_proved && self.witness().is_some() => {
                return Err(Error::Fault("the known optimum was missed".into()));
            }
            _ if is_proved => return Ok(self.best().map_or(Outcome::Infeasible, Outcome::Optimal)),
            Some(Halt::Limit(limit)) => *limit,
            _ => return Err(Error::Fault("every search gave up".into())),
        };
        let bound = self.bound().map(|z| self.objective(&z));
        Ok(Outcome::Limit { limit, best: self.best(), bound })
    }

    pub(crate) fn is_gap_closed(&self) -> bool {
        let standing = lock(&self.standing);
        matches!((&standing.best, &standing.bound), (Some((best, _)), Some(bound)) if bound >= best)
    }
}
