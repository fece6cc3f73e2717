//! What all searches and threads of one solve share: the incumbent, the bound, and the limits.
//!
//! Values here are `z`: the original objective as a minimisation, without its constant. A solution
//! is in the certificate before any thread can see it, so a prune never precedes its reason.

use std::sync::atomic::{AtomicBool, AtomicU64, AtomicUsize, Ordering};
use std::sync::{Arc, Mutex, MutexGuard, OnceLock, PoisonError};
use std::time::{Duration, Instant};

use ip_cert::{Proof, Steps};
use ip_model::number::{Abs, to_f64};
use ip_model::{Model, Rational};
use rayon::{ThreadPool, ThreadPoolBuilder};

use crate::cluster::Team;
use crate::{
    Argument, DualRecord, Error, Goal, Limit, Options, Outcome, Progress, Report, Solution,
};

const PROGRESS_INTERVAL: Duration = Duration::from_millis(100);

/// Locks `mutex`. A thread that panicked takes the whole solve with it, so poison means nothing.
pub fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

/// Why every search is to stop.
#[derive(Clone, Debug)]
pub enum Halt {
    /// A limit of the options was reached.
    Limit(Limit),
    /// The goal is met: the bound reached the incumbent, or any solution would do.
    Met,
    /// The LP relaxation is unbounded.
    Unbounded,
    /// The method asked for needs every column to be integer.
    NotPureInteger,
    /// The one search that was allowed gave up.
    Unsuited,
    /// The cluster failed for this reason.
    Cluster(String),
    /// The solver caught itself in this mistake.
    Fault(String),
}

#[derive(Debug, Default)]
struct Standing {
    /// The incumbent with its `z`.
    best: Option<(Rational, Arc<Solution>)>,
    /// The `z` of an incumbent that is held elsewhere, and roughly its values.
    distant: Option<Rational>,
    distant_values: Option<Vec<f64>>,
    bound: Option<Rational>,
    /// How many incumbents there have been.
    solutions: u64,
    last_report: Duration,
}

/// One solve, as its searches and threads see it.
#[derive(Debug)]
pub struct Shared<'a> {
    /// The caller's model.
    pub model: &'a Model,
    /// The caller's options.
    pub options: &'a Options,
    /// The certificate, as seen from that model.
    pub proof: Option<Proof<'a>>,
    /// The workers on other machines that take part.
    pub team: Option<Team<'a>>,
    /// When the time limit began to run.
    pub started: Instant,
    /// What it looks for.
    pub goal: Goal<'a>,
    standing: Mutex<Standing>,
    version: AtomicU64,
    nodes: AtomicU64,
    memory: AtomicUsize,
    halt: OnceLock<Halt>,
    has_lost: AtomicBool,
    pool: OnceLock<Option<ThreadPool>>,
    dual: Mutex<DualRecord>,
}

impl<'a> Shared<'a> {
    /// A solve with no incumbent and no bound. It fails if the options do not fit the model.
    pub fn new(
        model: &'a Model,
        options: &'a Options,
        proof: Option<Proof<'a>>,
        goal: Goal<'a>,
        started: Instant,
    ) -> Result<Self, Error> {
        options.check(model)?;
        let (standing, version, nodes, memory, halt, has_lost, pool, dual) = Default::default();
        Ok(Self {
            model,
            options,
            proof,
            team: None,
            started,
            goal,
            standing,
            version,
            nodes,
            memory,
            halt,
            has_lost,
            pool,
            dual,
        })
    }

    /// Looks at the clock and the cancel handle; tells whether every search is to stop.
    pub fn should_stop(&self) -> bool {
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
                self.tell_progress(&mut standing);
            }
        }
        self.halt.get().is_some()
    }

    /// Stops every search. The first reason given stands.
    pub fn halt(&self, reason: Halt) {
        let _ = self.halt.set(reason);
    }

    /// Stops at `limit`, having lost a solution that a listing wanted. No proof counts after that.
    pub fn give_up(&self, limit: Limit) {
        self.has_lost.store(true, Ordering::Relaxed);
        self.halt(Halt::Limit(limit));
    }

    /// Why the searches are stopping, if they are.
    pub fn halt_reason(&self) -> Option<&Halt> {
        self.halt.get()
    }

    /// The threads to search on, unless there is to be just the caller's.
    pub fn pool(&self) -> Option<&ThreadPool> {
        let threads = self.options.threads.get();
        let build =
            || (threads > 1).then(|| ThreadPoolBuilder::new().num_threads(threads).build().ok())?;
        self.pool.get_or_init(build).as_ref()
    }

    /// The subproblems looked at.
    pub fn nodes(&self) -> u64 {
        self.nodes.load(Ordering::Relaxed)
    }

    /// Counts nodes that were looked at, and halts at the node limit.
    pub fn count_nodes(&self, count: u64) {
        let total = self.nodes.fetch_add(count, Ordering::Relaxed) + count;
        if self.options.node_limit.is_some_and(|limit| total >= limit) {
            self.halt(Halt::Limit(Limit::Nodes));
        }
    }

    /// What the report will say of the dual.
    pub fn dual_record(&self) -> MutexGuard<'_, DualRecord> {
        lock(&self.dual)
    }

    /// The bytes that tables and open nodes may still take.
    pub fn spare_memory(&self) -> usize {
        self.options.memory_limit.saturating_sub(self.memory.load(Ordering::Relaxed))
    }

    /// Records that a search which held `before` bytes now holds `after`.
    pub fn resize_memory(&self, before: usize, after: usize) {
        self.memory.fetch_add(after.wrapping_sub(before), Ordering::Relaxed);
    }

    /// Rises with each better solution; zero while there is no cutoff.
    pub fn version(&self) -> u64 {
        self.version.load(Ordering::Acquire)
    }

    /// The `z` that a solution must be strictly below to be of use.
    pub fn cutoff(&self) -> Option<Rational> {
        let standing = lock(&self.standing);
        let own = standing.best.iter().map(|(z, _)| z).filter(|_| self.goal.has_cutoff());
        own.chain(&standing.distant).min().cloned()
    }

    /// Takes as a cutoff the `z` of a solution that is held elsewhere, and as a guide its `values`.
    pub fn hear_of(&self, z: Rational, values: Option<Vec<f64>>) {
        if self.cutoff().is_none_or(|cutoff| z < cutoff) {
            let standing = &mut *lock(&self.standing);
            standing.distant = Some(z);
            standing.distant_values = values.filter(|it| it.len() == self.model.columns().len());
            self.version.fetch_add(1, Ordering::Release);
        }
    }

    /// The `z` below which there is no solution better than the incumbent.
    pub fn bound(&self) -> Option<Rational> {
        lock(&self.standing).bound.clone()
    }

    fn z(&self, values: &[Rational]) -> Rational {
        self.model.sense.minimizing(&(self.model.objective_value(values) - &self.model.offset))
    }

    pub(crate) fn objective(&self, z: &Rational) -> Rational {
        self.model.sense.minimizing(z) + &self.model.offset
    }

    /// `values`, if they pass the exact check against the original model. If not, the solve fails.
    pub(crate) fn checked(&self, values: Vec<Rational>) -> Option<Vec<Rational>> {
        let is_feasible = self.model.is_feasible(&values);
        if !is_feasible {
            self.halt(Halt::Fault("a solution did not survive the undoing of presolve".into()));
        }
        is_feasible.then_some(values)
    }

    /// Takes a solution of the original model, after the exact check. Tells whether there is a new
    /// incumbent.
    pub fn offer(&self, values: Vec<Rational>) -> bool {
        let candidate = self.checked(values).and_then(|values| match self.goal {
            Goal::Optimum | Goal::Improvement | Goal::AnySolution => Some(values),
            Goal::Best(ranking) => ranking.rank(values, self),
            Goal::All(_) => None,
        });
        let Some(values) = candidate else { return false };
        let z = self.z(&values);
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
        match self.goal.has_cutoff() {
            true => _ = self.version.fetch_add(1, Ordering::Release),
            false => self.halt(Halt::Met),
        }
        self.check_gap(&standing);
        standing.solutions += 1;
        if self.options.solution_limit.is_some_and(|limit| standing.solutions >= limit) {
            self.halt(Halt::Limit(Limit::Solutions));
        }
        self.tell_progress(&mut standing);
        true
    }

    /// Records that no solution better than the incumbent is below `z`. The certificate's root must
    /// have that bound by the time the search that found it is finished.
    pub fn raise_bound(&self, z: Rational) {
        let mut standing = lock(&self.standing);
        let is_whole = matches!(self.goal, Goal::Optimum | Goal::Best(_));
        if is_whole && standing.bound.as_ref().is_none_or(|bound| *bound < z) {
            standing.bound = Some(z);
            self.check_gap(&standing);
        }
    }

    fn check_gap(&self, standing: &Standing) {
        let (Some((best, _)), Some(bound)) = (&standing.best, &standing.bound) else { return };
        if bound >= best {
            self.halt(Halt::Met);
        } else if best - bound <= self.options.absolute_gap
            || best - bound <= &self.options.gap * self.objective(best).abs()
        {
            self.halt(Halt::Limit(Limit::Gap));
        }
    }

    /// Fails the solve if the witness is still better than the incumbent, so that it had to be kept.
    pub fn witness_excluded(&self, by: &str) {
        if self.witness().is_some() {
            self.halt(Halt::Fault(format!("the known optimum was excluded by {by}")));
        }
    }

    /// The known optimum is a *witness* against wrong deductions while it is better than the incumbent.
    pub fn witness(&self) -> Option<&'a [Rational]> {
        let witness = self.options.known_optimum.as_deref()?;
        self.cutoff().is_none_or(|cutoff| self.z(witness) < cutoff).then_some(witness)
    }

    fn tell_progress(&self, standing: &mut Standing) {
        let Some(callback) = &self.options.progress else { return };
        standing.last_report = self.started.elapsed();
        // In a listing, the incumbent and the bound are not those of the best solution.
        let is_optimising = matches!(self.goal, Goal::Optimum);
        let best = standing.best.as_ref().filter(|_| is_optimising);
        let bound = standing.bound.as_ref().filter(|_| is_optimising);
        let bound = bound.map(|bound| best.map_or(bound, |(z, _)| bound.min(z)));
        callback.call(&Progress {
            best: best.map(|(_, solution)| solution.clone()),
            bound: bound.map(|z| self.objective(z)),
            nodes: self.nodes(),
            elapsed: standing.last_report,
        });
    }

    /// The incumbent.
    pub fn best(&self) -> Option<Solution> {
        lock(&self.standing).best.as_ref().map(|(_, solution)| Solution::clone(solution))
    }

    /// Roughly the values of the best solution, here or elsewhere.
    pub(crate) fn guide(&self) -> Option<Vec<f64>> {
        let Standing { best, distant, distant_values, .. } = &*lock(&self.standing);
        let own = best.as_ref().filter(|(z, _)| distant.as_ref().is_none_or(|other| z <= other));
        own.map(|(_, it)| it.values.iter().map(to_f64).collect()).or_else(|| distant_values.clone())
    }

    /// The outcome once all searches are finished; `is_proved` if one of them left nothing open.
    pub fn outcome(&self, is_proved: bool) -> Result<Outcome, Error> {
        let is_proved =
            (is_proved || self.is_gap_closed()) && !self.has_lost.load(Ordering::Relaxed);
        let limit = match self.halt.get() {
            Some(Halt::Fault(fault)) => return Err(Error::Fault(fault.clone())),
            Some(Halt::NotPureInteger) => return Err(Error::NotPureInteger),
            _ if is_proved && self.witness().is_some() => {
                return Err(Error::Fault("the known optimum was missed".into()));
            }
            _ if is_proved => return Ok(self.best().map_or(Outcome::Infeasible, Outcome::Optimal)),
            Some(Halt::Limit(limit)) => *limit,
            Some(Halt::Cluster(reason)) => return Err(Error::Cluster(reason.clone())),
            Some(Halt::Unsuited) => return Err(Error::Unsuited),
            _ => return Err(Error::Fault("every search gave up".into())),
        };
        let bound = self.bound().map(|z| self.objective(&z));
        Ok(Outcome::Limit { limit, best: self.best(), bound })
    }

    /// The report of a solve that ends now with `outcome`.
    pub fn report(&self, outcome: Outcome, argument: Option<Argument>) -> Report {
        let proved_by = argument.filter(|_| !matches!(outcome, Outcome::Limit { .. }));
        let (nodes, dual) = (self.nodes(), lock(&self.dual).clone());
        Report { outcome, proved_by, nodes, elapsed: self.started.elapsed(), dual }
    }

    /// Whether the bound has reached the incumbent.
    pub fn is_gap_closed(&self) -> bool {
        let standing = lock(&self.standing);
        matches!((&standing.best, &standing.bound), (Some((best, _)), Some(bound)) if bound >= best)
    }
}
