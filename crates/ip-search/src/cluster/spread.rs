//! One turn of a search on a cluster: deal out the stock, and take back what the tasks leave open.

use std::collections::BTreeMap;
use std::sync::atomic::Ordering;
use std::time::Duration;

use serde::Serialize;
use serde::de::DeserializeOwned;

use super::pieces::Chains;
use super::{Brief, Fate, Message, Reply, Root, SearchKind, Task, Team};
use crate::saved::{Names, SavedModel, decode, encode};
use crate::{Halt, Limit, Problem};

/// A task that is to split a subproblem for others has one part in this many of the usual budget.
const SPLITTING_TASKS: u64 = 20;
/// One at the end of a turn has at least one part in this many.
const CLOSING_TASKS: u64 = 4;
/// The bounds of a task's batch.
const BATCHES: (usize, usize) = (8, 1 << 14);
/// A worker has a second task waiting, which hides the scheduler's delay.
const TASKS_A_WORKER: usize = 2;
/// Past this many bytes, packing a parcel costs more than a longer task saves.
const LARGE_PARCEL: usize = 1 << 20;
/// No task makes so many forms, cases or lemmas.
const NAMES_A_TASK: usize = 1 << 30;
/// How often the limits and the count of workers are looked at.
const PATIENCE: Duration = Duration::from_millis(50);

/// A search's open subproblems.
pub trait Stock {
    /// How many there are.
    fn count(&self) -> usize;

    /// Gives up one of so many like `parts`, as a parcel. Where the order matters, just the best `batch`.
    fn deal(&mut self, parts: usize, batch: usize) -> Vec<u8>;

    /// Takes the subproblems of `parcel`. `None` if it is not one of this search's.
    fn restock(&mut self, parcel: &[u8]) -> Option<()>;
}

/// Takes every `parts`-th of `items`. Those of a depth-first search fall in size, so each part gets all sizes.
pub fn every_nth<T>(items: &mut Vec<T>, parts: usize) -> Vec<T> {
    let mut places = 0..;
    items.extract_if(.., |_| places.next().is_some_and(|place| place % parts == 0)).collect()
}

impl<T: Serialize + DeserializeOwned> Stock for Vec<T> {
    fn count(&self) -> usize {
        self.len()
    }

    fn deal(&mut self, parts: usize, _: usize) -> Vec<u8> {
        encode(&every_nth(self, parts))
    }

    fn restock(&mut self, parcel: &[u8]) -> Option<()> {
        decode::<Self>(parcel).map(|more| self.extend(more))
    }
}

/// A root that has been given to the cluster.
#[derive(Debug)]
pub struct Posting {
    root: Root,
    /// Follows the number of subproblems that keep a task busy.
    batch: usize,
    chains: Chains,
    is_new: bool,
}

impl Posting {
    /// For a search of this `kind` on `problem`, whose `root` is as in a snapshot.
    pub fn new(team: &Team<'_>, problem: &Problem<'_>, kind: SearchKind, root: Vec<u8>) -> Self {
        let (model, names) =
            (SavedModel::new(&problem.model), problem.proof.as_ref().map(Names::new));
        let memory_limit = problem.shared.options.memory_limit;
        let bytes = Brief { model, names, memory_limit, kind, root }.to_bytes().into();
        Self {
            root: Root { id: team.numbers.fetch_add(1, Ordering::Relaxed), bytes },
            batch: BATCHES.0,
            chains: Chains::default(),
            is_new: true,
        }
    }
}

struct Round<'r, 'a, S> {
    team: &'r Team<'a>,
    problem: &'r Problem<'a>,
    posting: &'r mut Posting,
    stock: &'r mut S,
    /// Each task, with the batch that a whole one had when it was dealt.
    pending: BTreeMap<u64, (Task, usize)>,
    spent: u64,
}

/// Has `team` explore `stock` for about `work` units in all, and returns the work done.
pub fn spread<'a>(
    team: &Team<'a>,
    problem: &Problem<'a>,
    posting: &mut Posting,
    stock: &mut impl Stock,
    work: u64,
) -> u64 {
    let mut round = Round { team, problem, posting, stock, pending: BTreeMap::new(), spent: 0 };
    if let Err(reason) = round.run(work) {
        problem.shared.halt(Halt::Cluster(reason));
    }
    while let Some(&number) = round.pending.keys().next() {
        round.recall(number);
    }
    round.spent
}

impl<S: Stock> Round<'_, '_, S> {
    fn run(&mut self, work: u64) -> Result<(), String> {
        while let workers @ 1.. = self.team.workers()
            && !self.problem.shared.should_stop()
        {
            self.hand_out(workers, work)?;
            if self.pending.is_empty() {
                break;
            }
            if let Some((number, fate)) = self.team.cluster.receive(PATIENCE)? {
                self.take_back(number, fate)?;
            }
        }
        Ok(())
    }

    fn hand_out(&mut self, workers: usize, work: u64) -> Result<(), String> {
        let (slots, long) = (TASKS_A_WORKER * workers, self.team.task_work());
        // Each worker gets a task of a new root, if only an empty one, so that all set it up at once.
        let least = if std::mem::take(&mut self.posting.is_new) { workers } else { 0 };
        while self.pending.len() < if self.stock.count() > 0 { slots } else { least } {
            let promised: u64 = self.pending.values().map(|(task, _)| task.work).sum();
            let left = work.saturating_sub(self.spent + promised);
            if left == 0 && (self.spent >= work || self.pending.len() >= workers) {
                break;
            }
            // Tasks shorten towards the end of a turn, so that the workers finish it together.
            let share = (left / workers as u64).clamp(long / CLOSING_TASKS, long);
            let is_starving = self.stock.count() + self.pending.len() < workers;
            let budget = if is_starving { long / SPLITTING_TASKS } else { share };
            let batch = (self.posting.batch as u64 * budget).div_ceil(long) as usize;
            let start = self.team.pieces.map(|pieces| pieces.reserve(NAMES_A_TASK));
            let task = Task {
                parcel: self.stock.deal(slots - self.pending.len(), batch),
                work: budget,
                cutoff: self.problem.cutoff(),
                guide: self.problem.incumbent(),
                commission: start.map(|start| self.posting.chains.commission(start)),
            };
            let (number, bytes) =
                (self.team.numbers.fetch_add(1, Ordering::Relaxed), task.to_bytes());
            self.pending.insert(number, (task, self.posting.batch));
            self.team.cluster.submit(number, &self.posting.root, &bytes)?;
        }
        Ok(())
    }

    /// Puts the subproblems of a pending task back in the stock.
    fn recall(&mut self, number: u64) {
        if let Some((task, _)) = self.pending.remove(&number) {
            self.stock.restock(&task.parcel).expect("the stock dealt this parcel");
        }
    }

    fn take_back(&mut self, number: u64, fate: Fate) -> Result<(), String> {
        // A task of an earlier turn was abandoned, and its subproblems were handed out again.
        let Some(&(ref task, batch)) = self.pending.get(&number) else { return Ok(()) };
        let Fate::Done(bytes) = fate else {
            self.recall(number);
            return Ok(());
        };
        let Reply { parcel, work, nodes, is_short_of_memory, best, piece } =
            Reply::from_bytes(&bytes)?;
        if let Some(values) = best {
            let model = &self.problem.model;
            if values.len() != model.columns().len() || !model.is_feasible(&values) {
                return Err("a worker's solution fails the exact check".into());
            }
            self.problem.offer(values);
        }
        if !self.posting.chains.admit(&piece) {
            self.recall(number);
            return Ok(());
        }
        self.stock.restock(&parcel).ok_or("a reply does not fit its task")?;
        if let Some(pieces) = self.team.pieces {
            self.problem.certify_cutoff();
            pieces.append_piece(piece.text);
        }
        let has_idled = work < task.work && task.parcel.len() < LARGE_PARCEL;
        let next = match () {
            _ if is_short_of_memory => batch / 2,
            _ if has_idled => 2 * batch,
            _ => batch - batch / 8,
        };
        if is_short_of_memory && nodes == 0 && batch == BATCHES.0 {
            self.problem.shared.halt(Halt::Limit(Limit::Memory));
        }
        self.posting.batch = next.clamp(BATCHES.0, BATCHES.1);
        self.pending.remove(&number);
        self.spent += work.max(1);
        self.problem.count_nodes(nodes);
        Ok(())
    }
}
