//! Ways to find solutions early. They only propose: each point is checked exactly before it counts.
//!
//! Each heuristic has an account of its work and its successes, and the next turn goes to the one
//! that will have cost least for what it has found.

mod backjumping;
mod completion;
mod cube;
mod diving;
mod jump;
mod neighbourhood;
mod propagation;
mod pump;
mod walk;

use std::collections::BTreeMap;
use std::sync::Arc;

use fastrand::Rng;
use ip_model::number::to_f64;
use ip_model::{ColumnId, Rational};
use ip_search::saved::Hint;
use ip_search::{Problem, Search};
use serde::{Deserialize, Serialize};

use crate::branch::Pseudocosts;
use crate::lp::Relaxation;
use backjumping::Backjumping;
use completion::Completion;
pub(crate) use cube::try_cubes;
use diving::Dive;
use jump::Jump;
use neighbourhood::{Neighbourhood, NeighbourhoodSearch};
use propagation::FixAndPropagate;
use pump::Pump;

/// The heuristics' work for each unit of the search's falls between these as they cease to pay.
const MOST_SHARE: f64 = 1.5;
const LEAST_SHARE: f64 = 0.08;
/// Their share while there is no solution.
const FIRST_SOLUTION_SHARE: f64 = 0.7;
/// A solution makes all their work so far count as fruitful if it closes this part of the gap.
const FAIR_PART: f64 = 0.1;
/// This much of their work counts as fruitful in any case.
const GRACE: u64 = 30_000_000;

/// Makes the search for a part of a problem.
pub(crate) type PartSearch = for<'a> fn(Arc<Problem<'a>>) -> Box<dyn Search + 'a>;

/// What a heuristic has at hand, beside the relaxation.
struct Tools<'t> {
    costs: &'t Pseudocosts,
    completion: &'t mut Completion,
    random: &'t mut Rng,
}

/// A way to look for solutions from an LP's optimal point.
trait Heuristic: Send {
    /// Its share of the heuristics' work before it has found anything; zero to sit this turn out.
    fn weight(&self, has_incumbent: bool) -> f64;

    /// Offers what it finds. It changes the relaxation only while [exploring](Relaxation::explore).
    fn run(&mut self, relaxation: &mut Relaxation<'_>, tools: &mut Tools<'_>);

    /// What it has tuned, for a checkpoint.
    fn tuning(&self) -> Hint {
        Hint::default()
    }

    /// Takes up an earlier run's `tuning`, if it can read that.
    fn retune(&mut self, _tuning: &Hint) {}
}

#[derive(Clone, Copy, Default, Serialize, Deserialize)]
struct Account {
    work: u64,
    runs: u64,
    /// Its better solutions, of which the older count for less.
    successes: f64,
}

/// What the heuristics have cost and found.
#[derive(Clone, Default, Serialize, Deserialize)]
struct Accounts {
    /// One for each heuristic, in the order of [`Heuristics::new`].
    each: Vec<Account>,
    /// The work of all turns, and the part of it that better solutions have paid for.
    work: u64,
    fruitful_work: u64,
}

/// The accounts, and each heuristic's tuning under the number of its account.
#[derive(Default, Serialize, Deserialize)]
pub(crate) struct SavedHeuristics(Accounts, BTreeMap<usize, Hint>);

pub(crate) struct Heuristics {
    /// Each with the number of its account. Of two that are equally due, the earlier goes first.
    all: Vec<(usize, Box<dyn Heuristic>)>,
    accounts: Accounts,
    search_part: Option<PartSearch>,
    completion: Completion,
    random: Rng,
}

impl Heuristics {
    /// Without `search_part` there are just the dives, as suits a search that is itself a heuristic.
    pub(crate) fn new(search_part: Option<PartSearch>) -> Self {
        let mut all: Vec<Box<dyn Heuristic>> = Vec::new();
        if let Some(search) = search_part {
            all.extend(
                Neighbourhood::ALL
                    .map(|kind| Box::new(NeighbourhoodSearch::new(kind, search)) as _),
            );
        }
        all.extend(Dive::ALL.map(|dive| Box::new(dive) as _));
        if search_part.is_some() {
            all.extend([
                Box::new(FixAndPropagate::NearLp) as _,
                Box::new(Pump::default()) as _,
                Box::new(Jump::default()) as _,
                Box::new(Backjumping::default()) as _,
            ]);
        }
        Self {
            accounts: Accounts { each: vec![Account::default(); all.len()], ..Accounts::default() },
            all: all.into_iter().enumerate().collect(),
            search_part,
            completion: Completion::default(),
            random: Rng::with_seed(0),
        }
    }

    /// The same heuristics for another thread, which makes other choices.
    pub(crate) fn fork(&self, seed: u64) -> Self {
        let mut fork = Self::new(self.search_part);
        fork.random.seed(seed);
        fork.random.shuffle(&mut fork.all);
        fork
    }

    pub(crate) fn save(&self) -> SavedHeuristics {
        let tunings = self.all.iter().map(|(number, heuristic)| (*number, heuristic.tuning()));
        SavedHeuristics(self.accounts.clone(), tunings.collect())
    }

    /// Goes on from an earlier run, with other random choices than that made.
    pub(crate) fn continuing(
        mut self,
        SavedHeuristics(mut accounts, tunings): SavedHeuristics,
    ) -> Self {
        for (number, heuristic) in &mut self.all {
            tunings.get(number).iter().for_each(|tuning| heuristic.retune(tuning));
        }
        accounts.each.resize(self.all.len(), Account::default());
        self.random.seed(accounts.work);
        Self { accounts, ..self }
    }

    /// The work that heuristics have earned for each unit of the search's.
    pub(crate) fn share(&self, relaxation: &Relaxation<'_>) -> f64 {
        match relaxation.cutoff() {
            None => FIRST_SOLUTION_SHARE,
            Some(_) => {
                let Accounts { work, fruitful_work, .. } = self.accounts;
                let fruitful = (fruitful_work + GRACE) as f64 / (work + GRACE) as f64;
                (MOST_SHARE * fruitful * fruitful).max(LEAST_SHARE)
            }
        }
    }

    /// Offers the LP's point, whose integer columns are all nearly whole.
    pub(crate) fn offer_point(&mut self, relaxation: &mut Relaxation<'_>) {
        self.completion.offer_lp_point(relaxation);
    }

    /// Rounds the LP's point, if each fractional column has a direction that no row objects to.
    pub(crate) fn round(
        &mut self,
        relaxation: &mut Relaxation<'_>,
        fractional: &[(ColumnId, f64)],
    ) {
        self.completion.round(relaxation, fractional);
    }

    /// Tries what needs no LP: each column at its safer bound, and then a short local search.
    pub(crate) fn before_lp(&mut self, relaxation: &mut Relaxation<'_>, costs: &Pseudocosts) {
        let tools =
            &mut Tools { costs, completion: &mut self.completion, random: &mut self.random };
        let starts: [&mut dyn Heuristic; 3] =
            [&mut FixAndPropagate::NearZero, &mut FixAndPropagate::ByLocks, &mut Jump::default()];
        for heuristic in starts {
            if relaxation.cutoff().is_none() && !relaxation.formulation().integers.is_empty() {
                heuristic.run(relaxation, tools);
                relaxation.refresh_cutoff();
            }
        }
    }

    /// A quick solution near the first LP's point lets reduced costs fix columns while cuts are added.
    pub(crate) fn before_cuts(&mut self, relaxation: &mut Relaxation<'_>, costs: &Pseudocosts) {
        let tools =
            &mut Tools { costs, completion: &mut self.completion, random: &mut self.random };
        FixAndPropagate::NearLp.run(relaxation, tools);
        relaxation.refresh_cutoff();
        Dive::Raise.run(relaxation, tools);
    }

    /// Runs the heuristic whose turn it is, from the LP's optimal point; tells whether it found a better solution.
    pub(crate) fn take_turn(
        &mut self,
        relaxation: &mut Relaxation<'_>,
        costs: &Pseudocosts,
    ) -> bool {
        let (problem, before) = (relaxation.problem().clone(), relaxation.work());
        let (shared, cutoff) = (problem.shared, problem.cutoff());
        let (version, has_incumbent) = (shared.version(), relaxation.cutoff().is_some());
        let Accounts { each, work, fruitful_work } = &mut self.accounts;
        // One that has not run yet is taken to cost what the others have.
        let usual = *work / each.iter().map(|account| account.runs).sum::<u64>().max(1);
        let price = |(number, heuristic): &(usize, Box<dyn Heuristic>)| {
            let account = &each[*number];
            let next = account.work.checked_div(account.runs).unwrap_or(usual);
            (1 + account.work + next) as f64
                / (heuristic.weight(has_incumbent) * (1.0 + 5.0 * account.successes))
        };
        let Some((number, heuristic)) =
            self.all.iter_mut().min_by(|a, b| price(a).total_cmp(&price(b)))
        else {
            return false;
        };
        let tools =
            &mut Tools { costs, completion: &mut self.completion, random: &mut self.random };
        heuristic.run(relaxation, tools);
        // Even a turn that does nothing must count, or its heuristic would keep the turn.
        relaxation.spend(1000);
        let (account, has_found) = (&mut each[*number], shared.version() != version);
        account.work += relaxation.work() - before;
        account.runs += 1;
        account.successes = 0.8 * account.successes + f64::from(has_found);
        *work += relaxation.work() - before;
        if has_found {
            let worth = closed_part(&problem, cutoff).map_or(1.0, |it| (it / FAIR_PART).min(1.0));
            *fruitful_work += (worth * (*work - *fruitful_work) as f64) as u64;
        }
        has_found
    }
}

/// The part of the gap that has been closed since the cutoff was `before`, if there was a gap.
fn closed_part(problem: &Problem<'_>, before: Option<Rational>) -> Option<f64> {
    let (before, after, bound) = (before?, problem.cutoff()?, problem.bound()?);
    (before > bound).then(|| to_f64(&((&before - after) / (before - bound))))
}
