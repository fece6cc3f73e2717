//! A tree past its root, searched on this machine's threads or on a cluster.
//!
//! Invariant: between turns, every open node is in the queue or in the depot.

use std::sync::Arc;
use std::sync::atomic::Ordering;

use ip_cert::Case;
use ip_model::Rational;
use ip_search::PackedBasis;
use ip_search::cluster::{Posting, Stock, Team, spread};

use super::depot::Depot;
use super::queue::Queue;
use super::worker::Worker;
use crate::branch::Pseudocosts;

/// A search that ends within this much work never starts a thread.
pub(super) const WORK_BEFORE_THREADS: u64 = 5_000_000;

pub(super) struct Branching<'a> {
    pub(super) workers: Vec<Worker<'a>>,
    pub(super) queue: Queue,
    pub(super) depot: Depot<'a>,
    pub(super) top: Case,
    pub(super) root_basis: Arc<PackedBasis>,
    /// The root as a cluster has it.
    pub(super) posting: Option<Posting>,
    pub(super) root_bound: f64,
    pub(super) root_work: u64,
    pub(super) work: u64,
}

impl<'a> Branching<'a> {
    /// Searches for about `work` on all threads together, and returns the work done.
    pub(super) fn run(&mut self, work: u64, costs: &Pseudocosts, may_use_threads: bool) -> u64 {
        let Self { workers, queue, depot, .. } = self;
        depot.fill(queue);
        let shared = workers[0].relaxation.problem().shared;
        let is_worth_threads = may_use_threads && self.work >= WORK_BEFORE_THREADS;
        let pool = is_worth_threads.then(|| shared.pool()).flatten();
        let threads = pool.map_or(1, |pool| pool.current_num_threads());
        while workers.len() < threads {
            workers.push(workers[0].fork(workers.len()));
        }
        let total = |workers: &[Worker<'_>]| {
            workers.iter().map(|worker| worker.relaxation.work()).sum::<u64>()
        };
        let before = total(workers);
        queue.allow(work);
        match pool {
            Some(pool) => pool.scope(|scope| {
                for (thread, worker) in workers.iter_mut().enumerate() {
                    let queue = &*queue;
                    scope.spawn(move |_| worker.run(thread, queue, costs));
                }
            }),
            None => workers[0].run(0, queue, costs),
        }
        total(workers) - before
    }

    /// The same on the workers of `team`, which have the root as `posting`.
    pub(super) fn run_afar(&mut self, team: &Team<'a>, posting: Posting, work: u64) -> u64 {
        let problem = self.workers[0].relaxation.problem().clone();
        self.depot.drain(&self.queue);
        // After a checkpoint there may be none yet, and a stretch is long.
        self.announce_bound();
        let spent = spread(team, &problem, self.posting.insert(posting), &mut self.depot, work);
        self.announce_bound();
        if self.workers[0].refresh_root().is_err() {
            self.queue.is_root_closed.store(true, Ordering::Relaxed);
        }
        spent
    }

    fn announce_bound(&self) {
        let problem = self.workers[0].relaxation.problem();
        Rational::try_from(self.bound()).iter().for_each(|bound| problem.announce_bound(bound));
    }

    pub(super) fn is_closed(&self) -> bool {
        self.queue.len() + self.depot.count() == 0
            || self.queue.is_root_closed.load(Ordering::Relaxed)
    }

    /// The least bound of an open node; infinite if there is none.
    pub(super) fn bound(&self) -> f64 {
        self.depot.bundles().iter().map(|bundle| bundle.bound).fold(self.queue.bound(), f64::min)
    }

    /// The share of a balanced tree that is done: a rough guess at this one's progress.
    pub(super) fn progress(&self) -> f64 {
        1.0 - self.queue.weight() - self.depot.bundles().iter().map(|it| it.weight).sum::<f64>()
    }
}
