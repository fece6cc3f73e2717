//! The dense tree: depth-first branch and bound for small dense models, at a microsecond or two a node.
//!
//! It has no cuts and no heuristics. It branches on a reduced basis of the lattice, or on the columns
//! and their count (Vimont, Boussier and Vasquez), in passes under a rising threshold.
//!
//! Invariant: every solution that is better than the incumbent and within the pass's threshold lies
//! in an open subproblem. The pass whose threshold excludes no such solution is the certified one.

mod branching;
mod dictionary;
mod dive;
mod identity;
mod node;
mod snapshot;
mod system;
mod thresholds;

use std::borrow::Cow;
use std::sync::Arc;

use ip_cert::{Case, Steps};
use ip_model::Rational;
use ip_search::cluster::{Posting, SearchKind, spread};
use ip_search::saved::Snapshot;
use ip_search::{Argument, Derived, Problem, Search, Turn, proved_by};
use serde::{Deserialize, Serialize};

use crate::frontier::drain;
use crate::lattice::{boxed_model, restate};
use dictionary::Dictionary;
use dive::{DEEPEST, Dive, Subproblem};
use node::{Node, Verdict};
use system::{Region, System, ceiling};
use thresholds::Thresholds;

/// What the dense tree branches on.
#[derive(Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) enum Directions {
    /// The columns, after their count.
    Columns,
    /// A reduced basis of the lattice.
    Lattice,
}

/// One search under one threshold.
struct Pass {
    root: (Region, Dictionary),
    open: Vec<Subproblem>,
    threshold: f64,
    /// Whether it leaves out no solution that is better than the incumbent.
    is_final: bool,
    /// Its tree in the certificate.
    tree: Option<Case>,
    work: u64,
    root_work: u64,
    /// Its root as a cluster has it.
    posting: Option<Posting>,
}

impl Pass {
    /// Explores its subproblems here for about `work` units, and returns the work done.
    fn explore(&mut self, problem: &Problem<'_>, system: &System, work: u64) -> u64 {
        drain(problem.shared, &mut self.open, work, |subproblem, budget| {
            Dive::new((problem, system), &self.root, subproblem).run(budget)
        })
    }
}

struct State {
    system: System,
    thresholds: Thresholds,
    pass: Option<Pass>,
}

pub(crate) struct DenseSearch<'a> {
    /// Once the search has started, the problem that it branches on.
    problem: Arc<Problem<'a>>,
    directions: Directions,
    is_one_pass: bool,
    state: Option<State>,
    has_branched: bool,
    work: u64,
    bytes: usize,
}

impl<'a> DenseSearch<'a> {
    /// `problem` must be pure integer.
    pub(crate) fn new(problem: Arc<Problem<'a>>, directions: Directions) -> Self {
        let (is_one_pass, state, has_branched, work, bytes) = Default::default();
        Self { problem, directions, is_one_pass, state, has_branched, work, bytes }
    }

    /// Does without lower thresholds, for when the incumbent should be optimal already.
    pub(crate) fn in_one_pass(self) -> Self {
        Self { is_one_pass: true, ..self }
    }

    fn start(&mut self) -> Result<State, Turn> {
        // Columns that only their costs confine have to wait for an incumbent.
        let problem = self.problem.clone();
        let mut model = boxed_model(&problem)?;
        if self.directions == Directions::Lattice {
            self.problem = match restate(&self.problem, &model).ok_or(Turn::GaveUp)? {
                Derived::Problem(problem) => problem,
                Derived::Closed => return Err(Turn::Proved(self.argument())),
                Derived::Stopped => return Err(Turn::Paused),
            };
            model = Cow::Borrowed(&self.problem.model);
        }
        let is_counted = self.directions == Directions::Columns;
        let system = System::new(&model, self.problem.proof.as_ref(), is_counted)
            .filter(|system| system.columns > 0);
        let system = system.ok_or(Turn::GaveUp)?;
        self.reserve(&system, 0).ok_or(Turn::GaveUp)?;
        let mut root = root(&system, f64::INFINITY, false);
        root.settle_root();
        self.work += root.scratch.work;
        let base = root.dictionary.objective().max(system.region.lower[system.objective()]);
        Ok(State { system, thresholds: Thresholds::new(base), pass: None })
    }

    /// Takes the memory for each thread's deepest dive, and for so many open subproblems.
    fn reserve(&mut self, system: &System, open: usize) -> Option<()> {
        let shared = self.problem.shared;
        let dictionary = (system.rows.len() + 2) * (system.columns + 2);
        let floats =
            DEEPEST * dictionary * shared.options.threads.get() + 2 * system.objective() * open;
        let bytes =
            Some(8 * floats).filter(|&bytes| bytes <= shared.spare_memory() + self.bytes)?;
        shared.resize_memory(std::mem::replace(&mut self.bytes, bytes), bytes);
        Some(())
    }

    fn open_pass(&mut self, state: &mut State) -> Pass {
        let system = &state.system;
        let last = ceiling(&self.problem).min(system.region.upper[system.objective()]);
        let threshold = if self.is_one_pass { last } else { state.thresholds.next(last) };
        let is_final = threshold >= last;
        let proof = self.problem.proof.as_ref().filter(|_| is_final);
        let mut root = root(system, threshold, proof.is_some());
        let is_open = root.settle_root() != Verdict::Refuted;
        let mut tree = None;
        if let Some((proof, steps)) = proof.zip(root.steps.as_mut()) {
            tree = is_open.then(|| proof.new_case());
            tree.iter().for_each(|&top| steps.tree(top));
            proof.append(steps);
        }
        let open =
            Vec::from_iter(is_open.then(|| Subproblem { region: root.region.clone(), case: tree }));
        let work = root.scratch.work + 20 * (system.columns * system.rows.len()) as u64;
        self.work += work;
        let root = (root.region, root.dictionary);
        Pass { root, open, threshold, is_final, tree, work, root_work: work, posting: None }
    }

    /// Goes on with the current pass or a new one. `None` while the search is to go on.
    fn advance(&mut self, state: &mut State, work: u64) -> Option<Turn> {
        let mut pass = state.pass.take().unwrap_or_else(|| self.open_pass(state));
        let (problem, shared) = (&*self.problem, self.problem.shared);
        self.has_branched |= !pass.open.is_empty();
        let spent = match shared.team_for(work) {
            // The first passes end sooner than a worker could start.
            Some(team) if pass.work >= team.task_work() / 10 => {
                let posted = pass.posting.take();
                let root = || self.save_root(state, Some(&pass));
                let posting = posted
                    .unwrap_or_else(|| Posting::new(team, problem, SearchKind::Dense, root()));
                spread(team, problem, pass.posting.insert(posting), &mut pass.open, work)
            }
            Some(team) => pass.explore(problem, &state.system, team.task_work() / 10),
            None => pass.explore(problem, &state.system, work),
        };
        (self.work, pass.work) = (self.work + spent, pass.work + spent);
        if !pass.open.is_empty() {
            let open = state.pass.insert(pass).open.len();
            return self.reserve(&state.system, open).is_none().then_some(Turn::GaveUp);
        }
        if pass.is_final {
            return Some(Turn::Proved(self.argument()));
        }
        if problem.proof.is_none() {
            problem.announce_bound(&Rational::from(pass.threshold as i64 + 1));
        }
        state.thresholds.learn(pass.work, pass.root_work);
        None
    }
}

/// The root under `threshold`, with no pivot made.
fn root(system: &System, threshold: f64, is_logged: bool) -> Node<'_> {
    let (mut region, objective) = (system.region.clone(), system.objective());
    region.upper[objective] =
        threshold.clamp(region.lower[objective] - 1.0, region.upper[objective]);
    let dictionary = Dictionary::new(system, &region);
    Node::new(system, region, dictionary, is_logged)
}

impl Search for DenseSearch<'_> {
    fn run(&mut self, work: u64) -> Turn {
        let end = self.work.saturating_add(work);
        let mut state = match self.state.take().map_or_else(|| self.start(), Ok) {
            Ok(state) => state,
            Err(turn) => {
                // A turn spent in waiting is not owed later.
                self.work = end;
                return turn;
            }
        };
        let mut turn = None;
        while turn.is_none() && self.work < end && !self.problem.shared.should_stop() {
            turn = self.advance(&mut state, end - self.work);
        }
        self.state = Some(state);
        turn.unwrap_or(Turn::Paused)
    }

    fn work(&self) -> u64 {
        self.work
    }

    fn finish(&mut self) {
        let tree = self.state.take().and_then(|state| state.pass?.tree);
        if let Some((proof, tree)) = self.problem.proof.as_ref().zip(tree) {
            let mut steps = Steps::default();
            steps.drop(tree);
            proof.append(&mut steps);
        }
        self.problem.shared.resize_memory(std::mem::take(&mut self.bytes), 0);
    }

    fn argument(&self) -> Argument {
        match self.directions {
            Directions::Columns => proved_by::tree(self.has_branched),
            Directions::Lattice => proved_by::lattice(self.problem.model.columns().len()),
        }
    }

    fn save(&self) -> Option<Snapshot> {
        self.state.as_ref().map(|state| self.snapshot(state))
    }
}
