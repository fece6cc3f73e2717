//! Spreads a search's open subproblems over workers that someone else runs.
//!
//! A task is a parcel of subproblems and a budget. Its reply has what is left open, the worker's best
//! solution, and its piece of the certificate. Invariant: a subproblem is in the stock or in a task
//! whose reply has not been taken, so a task that is lost or abandoned goes back whole.

mod messages;
mod pieces;
mod spread;

use std::fmt::Debug;
use std::sync::Arc;
use std::sync::atomic::AtomicU64;
use std::time::Duration;

use ip_cert::Writer;

pub use messages::{Brief, Message, Reply, SearchKind, Task};
pub use pieces::{Chain, Commission, Piece};
pub use spread::{Posting, Stock, every_nth, spread};

/// A stretch has at least this many tasks for each worker.
const TASKS_A_STRETCH: u64 = 8;

/// What the tasks of one search share: its presolved model and the work of its root.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Root {
    /// No other root of this solve has it, so each need be sent to a worker once.
    pub id: u64,
    /// What a worker is made from.
    pub bytes: Arc<[u8]>,
}

/// What became of a task.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum Fate {
    /// A worker gave this reply.
    Done(Vec<u8>),
    /// It will have no reply, and its subproblems are to be handed out again.
    Lost,
}

/// A scheduler of tasks, such as Dask's. An error of its own ends the solve, after a last checkpoint.
pub trait Cluster: Debug + Sync {
    /// How many workers there are now. With none, the search goes on here.
    fn workers(&self) -> usize;

    /// About how long a task should take, which must be long beside the scheduler's cost for one.
    fn task_length(&self) -> Duration {
        Duration::from_millis(500)
    }

    /// Has `task` run by a worker that was made from `root`. No other task has its `number`.
    fn submit(&self, number: u64, root: &Root, task: &[u8]) -> Result<(), String>;

    /// The number and fate of a task that has ended, if one does within `patience`.
    fn receive(&self, patience: Duration) -> Result<Option<(u64, Fate)>, String>;
}

/// A cluster, as one solve uses it.
#[derive(Debug)]
pub struct Team<'a> {
    cluster: &'a dyn Cluster,
    /// Gives the pieces of the certificate their names, and takes them back.
    pieces: Option<&'a dyn Pieces>,
    numbers: AtomicU64,
}

/// A [`Writer`] without the lifetime of its sink.
trait Pieces: Debug + Sync {
    fn reserve(&self, count: usize) -> ip_cert::Position;
    fn append_piece(&self, text: String);
}

impl Pieces for Writer<'_> {
    fn reserve(&self, count: usize) -> ip_cert::Position {
        self.reserve(count)
    }

    fn append_piece(&self, text: String) {
        self.append_piece(text);
    }
}

impl<'a> Team<'a> {
    /// `certificate` is the solve's.
    pub fn new(cluster: &'a dyn Cluster, certificate: Option<&'a Writer<'_>>) -> Self {
        Self { cluster, pieces: certificate.map(|writer| writer as _), numbers: AtomicU64::new(0) }
    }

    /// How many workers there are now.
    pub fn workers(&self) -> usize {
        self.cluster.workers()
    }

    /// The least work that is worth a stretch, at whose end the workers wait for each other.
    pub fn least_stretch(&self) -> u64 {
        TASKS_A_STRETCH * self.task_work() * self.workers() as u64
    }

    /// The budget of a whole task.
    pub fn task_work(&self) -> u64 {
        self.cluster.task_length().as_nanos().clamp(100_000, 100_000_000_000) as u64
    }
}

impl<'a> crate::Shared<'a> {
    /// The team, if it has any worker now.
    pub fn staffed_team(&self) -> Option<&Team<'a>> {
        self.team.as_ref().filter(|team| team.workers() > 0)
    }

    /// The same, if a turn of so much `work` is worth sending to it.
    pub fn team_for(&self, work: u64) -> Option<&Team<'a>> {
        self.staffed_team().filter(|team| work >= team.task_work() / 3)
    }
}
