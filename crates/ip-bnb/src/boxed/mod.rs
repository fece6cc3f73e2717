//! Lattice enumeration with no LP at the nodes, for equations on narrow columns.
//!
//! The objective is taken in rising slices. In each, scouts look for solutions and improve the basis,
//! until the exhaustive enumeration is forecast to cost no more than a few times what they have.
//!
//! Invariant: no solution better than the incumbent has an objective below `lowest`. A certificate
//! would take a line of multipliers for each node, so under one this search only finds solutions.

mod scout;
mod slice;
mod snapshot;

use std::cmp::Reverse;
use std::ops::ControlFlow;
use std::sync::Arc;

use ip_group::lattice::{BoxedLattice, Enumeration, Subtree};
use ip_group::{Error, Integer};
use ip_model::Rational;
use ip_search::cluster::{Posting, SearchKind, Stock, Team, spread};
use ip_search::saved::Snapshot;
use ip_search::{Argument, Problem, Search, Turn, proved_by};
use ip_simplex::Outcome;
use rayon::prelude::*;

use crate::frontier::{WORK_BEFORE_THREADS, drain};
use scout::Scout;
use slice::Slicer;

/// The exhaustive enumeration starts when it should take at most this many times the scouts' work.
const PATIENCE: f64 = 4.0;
/// The bytes of a basis and its floats, for each entry.
const ENTRY_BYTES: usize = 100;

enum Stage {
    /// The next slice is to be cut.
    Between,
    /// One scout for each thread that is in use. The first has the best basis.
    Scouting(Vec<Scout>),
    Exhausting(Box<Enumeration>, Vec<Subtree>),
}

pub(crate) struct BoxedSearch<'a> {
    problem: Arc<Problem<'a>>,
    slicer: Option<Slicer>,
    stage: Stage,
    /// The current stage as a cluster has it.
    posting: Option<Posting>,
    /// The objectives of the current slice.
    lowest: Integer,
    highest: Integer,
    rank: usize,
    work: u64,
    bytes: usize,
}

impl<'a> BoxedSearch<'a> {
    /// `problem` must be pure integer.
    pub(crate) fn new(problem: Arc<Problem<'a>>) -> Self {
        let (slicer, lowest, highest, rank, work, bytes) = Default::default();
        Self {
            problem,
            slicer,
            stage: Stage::Between,
            posting: None,
            lowest,
            highest,
            rank,
            work,
            bytes,
        }
    }

    fn start(&mut self) -> Option<()> {
        let (model, stop) = (&self.problem.model, || self.problem.shared.should_stop());
        let Ok(Outcome::Optimal(lp)) = ip_simplex::solve(model, &stop) else { return None };
        let lowest = self.slicer.insert(Slicer::new(model, lp)).lp_bound();
        self.work += 2000 * model.nonzeros() as u64;
        self.raise_lowest(lowest);
        Some(())
    }

    fn raise_lowest(&mut self, lowest: Integer) {
        if self.problem.proof.is_none() {
            self.problem.announce_bound(&lowest.clone().into());
        }
        self.lowest = lowest;
    }

    /// The highest objective that is still of use, if there is one.
    fn last(&self) -> Option<Integer> {
        let ceiling = self.problem.cutoff().map(|cutoff| cutoff.ceil() - 1u8);
        ceiling.into_iter().chain(self.slicer.as_ref()?.top.clone()).min()
    }

    fn is_over(&self) -> bool {
        self.last().is_some_and(|last| last < self.lowest)
    }

    /// Offers a point of a slice, and tells whether any other could still be better. An exhaustive
    /// enumeration meets each point once.
    fn visit(&self, point: &[Integer], is_exhaustive: bool) -> ControlFlow<()> {
        let objective = self.slicer.as_ref().map(|slicer| slicer.objective(point));
        if self.last().is_none_or(|last| objective <= Some(last)) {
            let columns = &point[..self.problem.model.columns().len()];
            let values = columns.iter().cloned().map(Rational::from).collect();
            if is_exhaustive { self.problem.list(values) } else { _ = self.problem.offer(values) }
        }
        if self.is_over() { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
    }

    fn close_slice(&mut self) -> Stage {
        self.raise_lowest(&self.highest + Integer::ONE);
        self.posting = None;
        Stage::Between
    }

    fn open_slice(&mut self) -> Option<Stage> {
        let (shared, last) = (self.problem.shared, self.last());
        let slicer = self.slicer.as_ref()?;
        // Long costs slow the slicing and the first reduction alike.
        let words = 1 + slicer.cost_bits() as u64 / 64;
        let slice = slicer.slice(&self.problem.model, &self.lowest, last.as_ref())?;
        let bytes = ENTRY_BYTES * slice.bounds.len().pow(2) * shared.options.threads.get();
        if bytes > shared.spare_memory() + self.bytes {
            return None;
        }
        shared.resize_memory(std::mem::replace(&mut self.bytes, bytes), bytes);
        let lattice = BoxedLattice::new(&slice.equations, &slice.bounds, &|| shared.should_stop());
        (self.highest, self.work) =
            (slice.highest, self.work + 1000 * words * self.problem.model.nonzeros() as u64);
        let Some(lattice) = lattice.ok()? else { return Some(self.close_slice()) };
        let work = 30 * words * lattice.rank().pow(3) as u64;
        (self.rank, self.work) = (lattice.rank(), self.work + work);
        Some(Stage::Scouting(vec![Scout::new(lattice, work)]))
    }

    /// Starts the exhaustive enumeration if it is due, and otherwise scouts for a while.
    fn scout(&mut self, scouts: &mut Vec<Scout>, work: u64) -> Result<Option<Stage>, Error> {
        let (shared, stop) = (self.problem.shared, || self.problem.shared.should_stop());
        let enumeration = scouts[0].lattice.exhaustive(&stop)?;
        if enumeration.expected_work() <= PATIENCE * total_work(scouts) as f64 {
            self.posting = None;
            return Ok(Some(Stage::Exhausting(Box::new(enumeration), vec![Subtree::default()])));
        }
        let stint = work.min(scouts[0].work / 3);
        let team = shared.team_for(stint);
        let pool = (scouts[0].work >= 4 * WORK_BEFORE_THREADS).then(|| shared.pool()).flatten();
        let threads = pool.map_or(1, |pool| pool.current_num_threads());
        while scouts.len() < team.map_or(threads, Team::workers) {
            scouts.push(scouts[0].fork(scouts.len() as u64, &stop)?);
        }
        scouts[0].company = team.map_or(threads, Team::workers).max(1) as u64;
        let before = total_work(scouts);
        let result = match (team, pool) {
            (Some(team), _) => {
                let work = work.min(stint * scouts.len() as u64);
                self.spread(team, None, scouts, work);
                scouts.sort_by_key(|scout| Reverse((scout.company, scout.work)));
                Ok(())
            }
            (None, Some(pool)) => {
                let busy = &mut scouts[..threads];
                pool.install(|| busy.par_iter_mut().try_for_each(|it| self.run_scout(it, stint)))
            }
            (None, None) => self.run_scout(&mut scouts[0], stint),
        };
        self.work += total_work(scouts) - before;
        result.map(|()| None)
    }

    fn run_scout(&self, scout: &mut Scout, work: u64) -> Result<(), Error> {
        let (end, stop) = (scout.work + work, || self.problem.shared.should_stop());
        while scout.work <= end && !self.is_over() {
            self.problem.count_nodes(scout.round(|point| self.visit(point, false), &stop)?);
        }
        Ok(())
    }

    /// Explores `open` here for about `work` units, and returns the work done.
    fn exhaust(&self, enumeration: &Enumeration, open: &mut Vec<Subtree>, work: u64) -> u64 {
        let shared = self.problem.shared;
        drain(shared, open, work, |subtree, budget| {
            if self.is_over() {
                return (Vec::new(), 0);
            }
            let (mut visitor, stop) =
                (|point: &[Integer]| self.visit(point, true), || shared.should_stop());
            let explored = enumeration.explore(&subtree, budget, &mut visitor, &stop);
            let explored = explored.expect("the subtree is this enumeration's own");
            self.problem.count_nodes(explored.nodes);
            (explored.open, explored.work)
        })
    }

    /// Has a cluster work on `stock`: subtrees of `enumeration`, or without that scouts.
    fn spread(
        &mut self,
        team: &Team<'a>,
        enumeration: Option<&Enumeration>,
        stock: &mut impl Stock,
        work: u64,
    ) -> u64 {
        let posted = self.posting.take();
        let root = || self.save_root(snapshot::SavedStage::busy(enumeration));
        let posting =
            posted.unwrap_or_else(|| Posting::new(team, &self.problem, SearchKind::Boxed, root()));
        spread(team, &self.problem, self.posting.insert(posting), stock, work)
    }

    /// Goes on with `stage` for about `work` units. `None` if the search cannot.
    fn advance(&mut self, stage: &mut Stage, work: u64) -> Option<()> {
        let next = match stage {
            Stage::Between => Some(self.open_slice()?),
            Stage::Scouting(scouts) => self.scout(scouts, work).ok()?,
            Stage::Exhausting(enumeration, open) => {
                self.work += match self.problem.shared.team_for(work) {
                    Some(team) => self.spread(team, Some(enumeration), open, work),
                    None => self.exhaust(enumeration, open, work),
                };
                open.is_empty().then(|| self.close_slice())
            }
        };
        next.into_iter().for_each(|next| *stage = next);
        Some(())
    }
}

fn total_work(scouts: &[Scout]) -> u64 {
    scouts.iter().map(|scout| scout.work).sum()
}

impl Search for BoxedSearch<'_> {
    fn run(&mut self, work: u64) -> Turn {
        let end = self.work.saturating_add(work);
        if self.slicer.is_none() && self.start().is_none() {
            return Turn::GaveUp;
        }
        while !self.is_over() {
            if self.work >= end || self.problem.shared.should_stop() {
                return Turn::Paused;
            }
            let mut stage = std::mem::replace(&mut self.stage, Stage::Between);
            let advanced = self.advance(&mut stage, end - self.work);
            self.stage = stage;
            if advanced.is_none() {
                return Turn::GaveUp;
            }
        }
        match self.problem.proof {
            Some(_) => Turn::GaveUp,
            None => Turn::Proved(proved_by::enumeration(self.rank)),
        }
    }

    fn work(&self) -> u64 {
        self.work
    }

    fn finish(&mut self) {
        self.stage = Stage::Between;
        self.problem.shared.resize_memory(std::mem::take(&mut self.bytes), 0);
    }

    fn argument(&self) -> Argument {
        // Until a slice is closed, its bound is the LP's.
        let is_lp_bound = self.slicer.as_ref().is_some_and(|it| it.lp_bound() == self.lowest);
        if is_lp_bound { proved_by::tree(false) } else { proved_by::enumeration(self.rank) }
    }

    fn save(&self) -> Option<Snapshot> {
        self.slicer.as_ref().map(|_| self.snapshot())
    }
}
