//! A search on a mock cluster, which answers out of order loses tasks and workers, and runs some tasks twice.

use std::collections::BTreeMap;
use std::sync::Mutex;
use std::time::Duration;

use fastrand::Rng;
use ip_bnb::{
    Cluster, Error, Fate, Limit, LongRun, Outcome, Report, Root, Worker, solve, solve_long,
};
use ip_cert::Writer;

use crate::{Case, cases};

const WORKERS: usize = 4;

#[derive(Debug)]
struct Mock {
    state: Mutex<State>,
    /// One task in so many is lost, and one is run twice.
    loss: u32,
    spoils_replies: bool,
}

#[derive(Debug)]
struct State {
    random: Rng,
    waiting: Vec<(u64, Root, Vec<u8>)>,
    /// By machine and root.
    workers: BTreeMap<(usize, u64), Worker>,
    done: usize,
}

impl Mock {
    fn new(loss: u32) -> Self {
        let state = State {
            random: Rng::with_seed(1),
            waiting: Vec::new(),
            workers: BTreeMap::new(),
            done: 0,
        };
        Self { state: Mutex::new(state), loss, spoils_replies: false }
    }

    fn solve(&self, case: &Case, writer: Option<&Writer<'_>>) -> Result<Report, Error> {
        let mut long = LongRun::default();
        long.cluster = Some(self);
        solve_long(&case.model, &case.options(), writer, long)
    }

    fn done(&self) -> usize {
        self.state.lock().unwrap().done
    }
}

impl Cluster for Mock {
    fn workers(&self) -> usize {
        WORKERS
    }

    fn task_length(&self) -> Duration {
        Duration::from_millis(2)
    }

    fn submit(&self, number: u64, root: &Root, task: &[u8]) -> Result<(), String> {
        self.state.lock().unwrap().waiting.push((number, root.clone(), task.to_vec()));
        Ok(())
    }

    fn receive(&self, _: Duration) -> Result<Option<(u64, Fate)>, String> {
        let State { random, waiting, workers, done } = &mut *self.state.lock().unwrap();
        let (number, root, task) = waiting.remove(random.usize(..waiting.len().min(WORKERS)));
        let (key, mut reply) = ((random.usize(..WORKERS), root.id), Vec::new());
        let twin = (random.u32(..self.loss) == 0).then_some(((key.0 + 1) % WORKERS, root.id));
        for key in twin.into_iter().chain([key]) {
            let worker = workers.entry(key).or_insert_with(|| Worker::new(&root.bytes).unwrap());
            reply = worker.run(&task).unwrap();
        }
        if random.u32(..self.loss) == 0 {
            // Either the worker died, or just its reply was lost.
            workers.retain(|other, _| other.0 != key.0 || number % 2 == 0);
            return Ok(Some((number, Fate::Lost)));
        }
        reply[30] ^= u8::from(self.spoils_replies);
        *done += 1;
        Ok(Some((number, Fate::Done(reply))))
    }
}

#[test]
fn each_search_is_spread_and_survives_losses() {
    for case in cases() {
        let (alone, mock) = (solve(&case.model, &case.options(), None).unwrap(), Mock::new(6));
        let report = mock.solve(&case, None).unwrap();
        assert_eq!(report.outcome.claim(), alone.outcome.claim(), "{}", case.name);
        assert!((case.is_own_proof)(&report.proved_by.unwrap()), "{}", case.name);
        assert!(mock.done() > 2 * WORKERS, "{}: {} tasks", case.name, mock.done());
    }
}

#[test]
fn the_workers_pieces_make_one_certificate() {
    for case in cases().into_iter().filter(|case| case.name != "lattice") {
        let (mock, mut proof) = (Mock::new(6), Vec::new());
        let writer = Writer::new(&mut proof);
        let report = mock.solve(&case, Some(&writer)).unwrap();
        writer.finish(&report.outcome.claim()).unwrap();
        assert!(report.proved_by.is_some() && mock.done() > WORKERS, "{}", case.name);
        case.assert_certified(&proof, report.outcome.claim());
    }
}

#[test]
fn a_worker_keeps_what_it_has_learned_under_a_certificate() {
    let ([case, ..], mock) = (cases(), Mock::new(u32::MAX));
    let alone = solve(&case.model, &case.options(), Some(&Writer::new(Vec::new()))).unwrap();
    let report = mock.solve(&case, Some(&Writer::new(Vec::new()))).unwrap();
    assert!(2 * report.nodes < 3 * alone.nodes && mock.done() > 4 * WORKERS);
}

#[test]
fn a_solve_that_is_short_of_memory_ends_with_a_valid_bound() {
    let ([case, ..], mut statuses) = (cases(), Vec::new());
    let optimum = solve(&case.model, &case.options(), None).unwrap().outcome;
    for bytes in [2000, 5000, 10_000, 20_000, 200_000] {
        let (mock, mut options, mut long) = (Mock::new(6), case.options(), LongRun::default());
        options.memory_limit = bytes;
        long.cluster = Some(&mock);
        let outcome = solve_long(&case.model, &options, None, long).unwrap().outcome;
        statuses.push(match outcome {
            Outcome::Limit { limit: Limit::Memory, bound, .. } => {
                assert!(bound.is_none_or(|bound| bound >= optimum.solution().unwrap().objective));
                "limit"
            }
            outcome => {
                assert_eq!(outcome.claim(), optimum.claim());
                "optimal"
            }
        });
    }
    assert_eq!([statuses[0], statuses[4]], ["limit", "optimal"]);
}

#[test]
fn a_damaged_reply_ends_the_solve_with_no_answer() {
    let mock = Mock { spoils_replies: true, ..Mock::new(u32::MAX) };
    assert!(
        matches!(mock.solve(&cases()[0], None), Err(Error::Cluster(why)) if why.contains("damaged"))
    );
}
