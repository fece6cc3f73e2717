//! The far end of a cluster: it takes a task, and gives the reply.
//!
//! A search borrows its model and options, so it lives on a thread of its own between tasks, and keeps
//! its tables, pseudocosts and conflicts. It starts from the root again once a piece of the
//! certificate was lost, since its next pieces might rest on that one.

use std::io::{self, Write};
use std::sync::mpsc::{Receiver, Sender, channel};
use std::sync::{Arc, Mutex};
use std::time::Instant;

use ip_cert::{Position, Proof, Writer};
use ip_model::Model;
use ip_search::cluster::{Brief, Chain, Message, Piece, Reply, Task};
use ip_search::{Divisible, Error, Goal, Halt, Limit, Options, Problem, Shared, lock};

use crate::portfolio::restore;

const MISFIT: &str = "a task does not fit its root";

/// Runs the tasks of one [`Root`](crate::Root), one at a time and on one thread.
#[derive(Debug)]
pub struct Worker {
    tasks: Sender<Task>,
    replies: Receiver<Result<Reply, String>>,
}

impl Worker {
    /// A worker for the root with these `bytes`.
    pub fn new(bytes: &[u8]) -> Result<Self, Error> {
        let brief = Brief::from_bytes(bytes).map_err(Error::Cluster)?;
        let model = brief.model.clone().restore().ok_or_else(|| Error::Cluster(MISFIT.into()))?;
        let ((tasks, inbox), (outbox, replies)) = (channel(), channel());
        let mut options = Options::default();
        options.memory_limit = brief.memory_limit;
        let post = Post { brief, model, options, inbox, outbox };
        let thread = std::thread::Builder::new().stack_size(8 << 20).spawn(move || post.serve());
        thread.map_err(|error| Error::Cluster(format!("a worker has no thread: {error}")))?;
        Ok(Self { tasks, replies })
    }

    /// Explores the subproblems of `task` on its budget, and gives the reply.
    pub fn run(&mut self, task: &[u8]) -> Result<Vec<u8>, Error> {
        let task = Task::from_bytes(task).map_err(Error::Cluster)?;
        let reply = self.tasks.send(task).ok().and_then(|()| self.replies.recv().ok());
        let reply = reply.unwrap_or_else(|| Err("a worker's search has failed".into()));
        reply.map(|reply| reply.to_bytes()).map_err(Error::Cluster)
    }
}

struct Post {
    brief: Brief,
    model: Model,
    options: Options,
    inbox: Receiver<Task>,
    outbox: Sender<Result<Reply, String>>,
}

/// The text of the piece that is being written.
#[derive(Default)]
struct Draft(Mutex<Vec<u8>>);

impl Draft {
    fn take(&self) -> String {
        String::from_utf8_lossy(&std::mem::take(&mut *lock(&self.0))).into_owned()
    }
}

impl Write for &Draft {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        lock(&self.0).write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

impl Post {
    fn serve(&self) {
        let mut waiting = None;
        while let Some(task) = waiting.take().or_else(|| self.inbox.recv().ok()) {
            match self.shift(task) {
                Ok(next) => waiting = next,
                Err(why) => _ = self.outbox.send(Err(why)),
            }
        }
    }

    /// Restores the search, and answers tasks for as long as it may be kept. Returns the task that
    /// it could not take, if that has come already.
    fn shift(&self, mut task: Task) -> Result<Option<Task>, String> {
        let (draft, first) = (Draft::default(), task.commission);
        let writer = Writer::continuing(&draft, first.map_or(Position::default(), |it| it.start));
        let shared =
            Shared::new(&self.model, &self.options, None, Goal::Improvement, Instant::now());
        let shared = shared.map_err(|error| error.to_string())?;
        let proof = self.brief.names.clone().map(|it| it.apply(Proof::new(&writer, &self.model)));
        let problem = Arc::new(Problem::bare(&shared, self.model.clone(), proof));
        // The root's bounds may rest on the cutoff.
        task.cutoff.iter().for_each(|cutoff| shared.hear_of(cutoff.clone(), task.guide.clone()));
        let mut search = restore(self.brief.kind, problem, &self.brief.root).ok_or(MISFIT)?;
        let mut chain = Chain::default();
        loop {
            let reply = answer(&shared, &mut *search, task)?;
            let piece = Piece { after: chain, text: draft.take() };
            chain = piece.chain();
            _ = self.outbox.send(Ok(Reply { piece, ..reply }));
            let next = shared.halt_reason().is_none().then(|| self.inbox.recv().ok());
            let Some(next) = next.flatten() else { return Ok(None) };
            if let Some((first, commission)) = first.zip(next.commission) {
                if commission.epoch > first.epoch {
                    return Ok(Some(next));
                }
                writer.use_names_at(commission.start);
            }
            task = next;
        }
    }
}

fn answer(shared: &Shared<'_>, search: &mut dyn Divisible, task: Task) -> Result<Reply, String> {
    if let Some(cutoff) = task.cutoff {
        shared.hear_of(cutoff, task.guide);
    }
    search.restock(&task.parcel).ok_or(MISFIT)?;
    let (work, nodes) = (search.work(), shared.nodes());
    let parcel = search.work_off(task.work);
    if let Some(Halt::Fault(fault)) = shared.halt_reason() {
        return Err(fault.clone());
    }
    let best = shared.best().map(|best| best.values);
    let (work, nodes) = (search.work() - work, shared.nodes() - nodes);
    let is_short_of_memory = matches!(shared.halt_reason(), Some(Halt::Limit(Limit::Memory)));
    Ok(Reply { parcel, work, nodes, is_short_of_memory, best, piece: Piece::default() })
}
