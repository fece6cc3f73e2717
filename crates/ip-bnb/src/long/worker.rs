//! The far end of a cluster: it takes a task, and gives the reply.
//!
//! A search borrows its model and options, so it lives on a thread of its own between tasks, and keeps
//! its tables, pseudocosts and conflicts. Under a certificate each task starts from the root instead,
//! since a later piece must not rest on the lemmas of one that was lost.

use std::sync::Arc;
use std::sync::mpsc::{Receiver, Sender, channel};
use std::time::Instant;

use ip_cert::{Proof, Writer};
use ip_model::Model;
use ip_search::cluster::{Brief, Message, Reply, Task};
use ip_search::{Divisible, Error, Goal, Halt, Options, Problem, Shared};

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

impl Post {
    fn serve(&self) {
        while let Ok(task) = self.inbox.recv() {
            let reply = match task.piece {
                None => self.shift(task, None),
                Some(start) => {
                    let mut text = Vec::new();
                    let reply = self.shift(task, Some(&Writer::continuing(&mut text, start)));
                    let piece = String::from_utf8_lossy(&text).into_owned();
                    reply.map(|reply| Reply { piece, ..reply })
                }
            };
            _ = self.outbox.send(reply);
        }
    }

    /// Restores the search, and answers tasks for as long as it may be kept. Returns the last reply.
    fn shift(&self, mut task: Task, writer: Option<&Writer<'_>>) -> Result<Reply, String> {
        let shared =
            Shared::new(&self.model, &self.options, None, Goal::Improvement, Instant::now());
        let shared = shared.map_err(|error| error.to_string())?;
        let names = self.brief.names.clone().zip(writer);
        let proof = names.map(|(names, writer)| names.apply(Proof::new(writer, &self.model)));
        let problem = Arc::new(Problem::bare(&shared, self.model.clone(), proof));
        // The root's bounds may rest on the cutoff.
        task.cutoff.iter().for_each(|cutoff| shared.hear_of(cutoff.clone(), task.guide.clone()));
        let mut search = restore(self.brief.kind, problem, &self.brief.root).ok_or(MISFIT)?;
        loop {
            let reply = answer(&shared, &mut *search, task)?;
            if writer.is_some() || shared.halt_reason().is_some() {
                return Ok(reply);
            }
            _ = self.outbox.send(Ok(reply));
            task = self.inbox.recv().map_err(|_| "the worker was dropped")?;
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
    Ok(Reply { parcel, work, nodes, best, piece: String::new() })
}
