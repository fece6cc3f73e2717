//! Gives the searches turns of growing length.
//!
//! Turns are measured in repeatable work, of about a nanosecond a unit, and never by the clock.
//! Between two turns the searches are plain data, which is when a checkpoint is taken.

use std::sync::Arc;

use ip_search::cluster::Team;
use ip_search::{Argument, Halt, Problem, SavedProblem, Shared, Turn};
use serde::{Deserialize, Serialize};

use super::entrant::{Entrant, SavedEntrant};
use crate::plan::starting_work;

const FIRST_TURN: f64 = 2e6;
const LONGEST_TURN: f64 = 1e10;
const LONG_START: f64 = 2e8;

/// Takes checkpoints.
pub(crate) trait Keeper {
    /// The most work that a search may do before the next call of [`keep`](Self::keep).
    fn stretch(&self) -> f64;

    /// Saves `rota` if that is due. It is whenever the solve is stopping.
    fn keep(&mut self, rota: &Rota<'_>);
}

pub(crate) struct Rota<'a> {
    problem: Arc<Problem<'a>>,
    entrants: Vec<Entrant<'a>>,
    /// The leader's work in this round.
    turn: f64,
    /// Whose turn it is.
    index: usize,
    /// How the best bound was proved. Another search may find the solution that meets it.
    bound_by: Option<Argument>,
}

#[derive(Clone, Serialize, Deserialize)]
pub(crate) struct SavedRota {
    problem: SavedProblem,
    entrants: Vec<SavedEntrant>,
    turn: f64,
    index: usize,
    bound_by: Option<Argument>,
}

impl<'a> Rota<'a> {
    pub(super) fn new(problem: Arc<Problem<'a>>, entrants: Vec<Entrant<'a>>) -> Self {
        let mut rota = Self { problem, entrants, turn: FIRST_TURN, index: 0, bound_by: None };
        rota.pay();
        rota
    }

    pub(crate) fn shared(&self) -> &'a Shared<'a> {
        self.problem.shared
    }

    pub(crate) fn save(&self) -> SavedRota {
        let entrants = self.entrants.iter().map(Entrant::save).collect();
        let (problem, bound_by) = (self.problem.save(), self.bound_by.clone());
        SavedRota { problem, entrants, turn: self.turn, index: self.index, bound_by }
    }

    pub(crate) fn restore(shared: &'a Shared<'a>, saved: SavedRota) -> Option<Self> {
        let SavedRota { problem, entrants, turn, index, bound_by } = saved;
        let problem = Problem::restore(shared, None, problem).filter(|_| index < entrants.len())?;
        let entrants = entrants.into_iter().map(|it| Entrant::restore(&problem, it)).collect();
        Some(Self { problem, entrants, turn, index, bound_by })
    }

    /// Searches to the end. The argument is there if nothing better than the incumbent is left.
    pub(crate) fn run(mut self, mut keeper: Option<&mut dyn Keeper>) -> Option<Argument> {
        let (shared, mut argument) = (self.shared(), None);
        while argument.is_none() && !self.entrants.is_empty() {
            let is_stopping = shared.should_stop();
            keeper.iter_mut().for_each(|keeper| keeper.keep(&self));
            if is_stopping {
                break;
            }
            argument = self.step(keeper.as_ref().map_or(f64::INFINITY, |keeper| keeper.stretch()));
        }
        self.entrants.into_iter().fold(argument, |argument, it| argument.or(it.retire(shared)))
    }

    fn workers(&self) -> f64 {
        self.shared().team.as_ref().map_or(0, |team| team.workers()) as f64
    }

    /// Credits the search whose turn has come. A cluster's workers all go to the leader, since the
    /// others' turns are mostly too short to spread.
    fn pay(&mut self) {
        let workers = if self.index == 0 { self.workers().max(1.0) } else { 1.0 };
        let is_alone = self.entrants.len() == 1;
        if let Some(Entrant { share, credit, .. }) = self.entrants.get_mut(self.index) {
            *credit += workers * if is_alone { LONGEST_TURN } else { self.turn * *share };
        }
    }

    /// Those that were waiting behind a leader that has given up need wait no longer, unless their
    /// own start is long enough to hold up the new leader.
    fn release_waiting(&mut self) {
        for (place, entrant) in self.entrants.iter_mut().enumerate() {
            if entrant.search.work() == 0 && entrant.dormant.is_none() {
                let start = starting_work(&self.problem.model, entrant.kind);
                let is_held = place > 0 && start > LONG_START;
                entrant.credit = if is_held { entrant.credit.max(-start) } else { 0.0 };
            }
        }
    }

    /// Runs the search whose turn it is, for at most `stretch`.
    fn step(&mut self, stretch: f64) -> Option<Argument> {
        let shared = self.shared();
        let stretch = stretch.max(shared.team.as_ref().map_or(0, Team::least_stretch) as f64);
        let entrant = &mut self.entrants[self.index];
        let (is_due, is_last_stretch) = (entrant.credit > 0.0, entrant.credit <= stretch);
        if is_due && entrant.wake(&self.problem).is_none() {
            if !shared.should_stop() {
                shared.halt(Halt::Fault("a search of the checkpoint could not be restored".into()));
            }
            return None;
        }
        let Entrant { search, credit, .. } = entrant;
        let (before, bound) = (search.work(), shared.bound());
        let ending = if is_due { search.run(credit.min(stretch) as u64) } else { Turn::Paused };
        *credit -= (search.work() - before) as f64;
        if shared.bound() != bound {
            self.bound_by = Some(search.argument());
        }
        match ending {
            Turn::Proved(argument) => return Some(argument),
            _ if shared.is_gap_closed() => return self.bound_by.take().or(Some(search.argument())),
            // A stop can look like a failure, and a checkpoint must not lose the search to that.
            _ if shared.halt_reason().is_some() => return None,
            Turn::Paused if !is_last_stretch && search.work() > before => return None,
            Turn::Paused => self.index += 1,
            Turn::GaveUp => {
                if let Some(argument) = self.entrants.remove(self.index).retire(shared) {
                    return Some(argument);
                }
                if self.index == 0 {
                    self.release_waiting();
                }
            }
        }
        if self.index == self.entrants.len() {
            (self.turn, self.index) = ((1.5 * self.turn).min(LONGEST_TURN), 0);
        }
        self.pay();
        None
    }
}

#[cfg(test)]
mod tests {
    use ip_model::{Column, ColumnId, Model, Sense};
    use ip_search::{Derived, Goal, Options};

    use super::*;
    use crate::lattice::Fit;
    use crate::plan::{Allotment, Kind};

    #[test]
    fn a_large_lattice_does_not_jump_the_queue_when_the_leader_gives_up() {
        let (mut model, mut random) = (Model::new(Sense::Maximize), fastrand::Rng::with_seed(0));
        let mut entries = || (0..300).map(|j| (ColumnId(j), random.i64(100..999))).collect();
        let [costs, rows @ ..]: [Vec<_>; 11] = std::array::from_fn(|_| entries());
        costs.iter().for_each(|it| _ = model.add_column(Column::binary("").with_cost(it.1)));
        rows.into_iter().for_each(|row| _ = model.add_row("", row, ..=50_000));
        let (options, now) = (Options::default(), std::time::Instant::now());
        let shared = Shared::new(&model, &options, None, Goal::Optimum, now).unwrap();
        let Derived::Problem(problem) = Problem::first(&shared) else { panic!("it is left") };
        let waiting = |kind| Entrant::new(&problem, Allotment { kind, share: 1.0, entry: 1e10 });
        let entrants = [Kind::Group, Kind::Lattice(Fit::Optimum), Kind::Tree].map(waiting);
        let mut rota = Rota::new(problem.clone(), entrants.into());
        rota.release_waiting();
        let is_waiting: Vec<_> = rota.entrants.iter().map(|it| it.credit < 0.0).collect();
        assert_eq!(is_waiting, [false, true, false]);
    }
}
