//! The work before any branching: rounds of cuts, heuristics, and fixing by reduced costs.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use ip_model::Rational;
use ip_search::Problem;

use crate::Style;
use crate::branch::Pseudocosts;
use crate::cuts::Pool;
use crate::heuristics::Heuristics;
use crate::lp::{Closed, MOST_RESOLVES, Relaxation, Solved};

/// With this share of the integer columns fixed, further work is better done after a new start.
const MOSTLY_FIXED: f64 = 0.5;
/// A root whose LP takes less work than this is over before a second thread could help.
const WORK_BEFORE_THREADS: u64 = 2_000_000;

/// Rounds of cuts that have taken this much work are interleaved with heuristics.
const WORK_BEFORE_HEURISTICS: u64 = 100_000_000;

/// A root cannot be paused, so its heuristics get this many turns even if each finds something.
const MOST_TURNS: usize = 30;

/// The rounds of cuts in a heuristic's search of a part.
const PART_ROUNDS: usize = 2;

/// How hard a root works. Most trees are small, so a thorough root has to be earned by a costly one.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Care {
    Quick,
    /// After a quick root that fixed many columns.
    Again,
    Thorough,
}

/// When the rounds of cuts end.
struct Patience {
    most_rounds: usize,
    /// A round is a miss unless it adds this share of the rise so far, or of the gap that is left.
    share: f64,
    /// So many misses in a row end the rounds, once they have also taken this work for each entry.
    misses: usize,
    idle_work: u64,
}

impl Care {
    fn patience(self, style: Style) -> Patience {
        let (most_rounds, share, misses, idle_work) = match self {
            _ if style == Style::Neighbourhood => (PART_ROUNDS, 0.1, 1, 0),
            Self::Quick => (50, 0.02, 3, 0),
            Self::Again => (10, 0.1, 2, 0),
            Self::Thorough => (200, 0.004, 5, 30_000),
        };
        Patience { most_rounds, share, misses, idle_work }
    }
}

pub(super) struct Root<'r, 'a> {
    pub(super) relaxation: Relaxation<'a>,
    pub(super) heuristics: Heuristics,
    pub(super) pool: Pool,
    /// A safe bound that the certificate's root has.
    pub(super) bound: f64,
    /// Whether the rounds of cuts came to their end, and were not left for a new start.
    pub(super) has_finished_cuts: bool,
    style: Style,
    costs: &'r Pseudocosts,
}

impl<'r, 'a> Root<'r, 'a> {
    pub(super) fn new(
        problem: &Arc<Problem<'a>>,
        style: Style,
        heuristics: Heuristics,
        pool: Pool,
        costs: &'r Pseudocosts,
    ) -> Self {
        let mut relaxation = Relaxation::new(problem.clone());
        if !style.strengthens() {
            relaxation.stop_learning();
        }
        Self {
            relaxation,
            heuristics,
            pool,
            bound: f64::NEG_INFINITY,
            has_finished_cuts: false,
            style,
            costs,
        }
    }

    pub(super) fn process(&mut self, care: Care) -> Result<(), Closed> {
        let result = self.strengthen(care);
        self.relaxation.flush();
        let problem = self.relaxation.problem();
        if problem.witness().is_some() && (result.is_err() || !self.relaxation.holds_witness()) {
            problem.shared.witness_excluded("the root of the tree");
        }
        result
    }

    fn strengthen(&mut self, care: Care) -> Result<(), Closed> {
        self.relaxation.refresh_root()?;
        if self.style == Style::General && self.relaxation.cutoff().is_none() {
            self.heuristics.before_lp(&mut self.relaxation, self.costs);
        }
        self.pool.install_all(&mut self.relaxation);
        if !self.solve()? || !self.style.strengthens() {
            return Ok(());
        }
        if care == Care::Quick && self.relaxation.formulation().cut_count() == 0 {
            self.heuristics.before_cuts(&mut self.relaxation, self.costs);
        }
        if !self.solve()? || !self.cut_beside_heuristics(care)? {
            return Ok(());
        }
        let turns = if self.style == Style::General && care != Care::Again { 3 } else { 1 };
        // In a whole problem, a turn that finds a better solution earns another.
        let mut misses = 0;
        for _ in 0..MOST_TURNS {
            let has_found = self.heuristics.take_turn(&mut self.relaxation, self.costs);
            misses += usize::from(!has_found || self.style != Style::General);
            if !self.solve()? || misses == turns {
                break;
            }
        }
        Ok(())
    }

    /// Adds cuts, while a second thread, if there is one, runs heuristics on the LP as it is now.
    fn cut_beside_heuristics(&mut self, care: Care) -> Result<bool, Closed> {
        let shared = self.relaxation.problem().shared;
        let is_large =
            self.style == Style::General && self.relaxation.simplex().work() > WORK_BEFORE_THREADS;
        let Some(pool) = is_large.then(|| shared.pool()).flatten() else {
            return self.add_cuts(care);
        };
        let (mut relaxation, mut heuristics) =
            (self.relaxation.clone(), self.heuristics.fork(u64::MAX));
        let (costs, is_done) = (self.costs, AtomicBool::new(false));
        let cut = || {
            let result = self.add_cuts(care);
            is_done.store(true, Ordering::Relaxed);
            result
        };
        let explore = || {
            while !is_done.load(Ordering::Relaxed) && !shared.should_stop() {
                relaxation.refresh_cutoff();
                heuristics.take_turn(&mut relaxation, costs);
            }
        };
        pool.join(cut, explore).0
    }

    /// Adds rounds of cuts while they raise the bound; tells whether there is more to do here.
    fn add_cuts(&mut self, care: Care) -> Result<bool, Closed> {
        let (patience, start) = (care.patience(self.style), self.relaxation.work());
        let (first, inherited) =
            (self.relaxation.simplex().objective(), self.relaxation.formulation().cut_count());
        let (mut misses, mut last_rise, mut aside) = (0, start, 0);
        for _ in 0..patience.most_rounds {
            let (before, idle) =
                (self.relaxation.simplex().objective(), self.relaxation.work() - last_rise);
            let is_stalled = misses >= patience.misses
                && idle >= patience.idle_work * self.relaxation.formulation().size;
            if is_stalled || !self.pool.separate(&mut self.relaxation)? {
                break;
            }
            if !self.solve()? {
                return Ok(false);
            }
            let after = self.relaxation.simplex().objective();
            let scale = (after - first).min(self.relaxation.threshold() - after);
            let has_risen = after - before > patience.share * scale + 1e-9 * after.abs();
            (misses, last_rise) =
                if has_risen { (0, self.relaxation.work()) } else { (misses + 1, last_rise) };
            // Long rounds must not keep the caller waiting for a solution.
            while self.are_heuristics_due(self.relaxation.work() - start - aside, aside) {
                let work = self.relaxation.work();
                self.heuristics.take_turn(&mut self.relaxation, self.costs);
                aside += self.relaxation.work() - work;
                if !self.solve()? {
                    return Ok(false);
                }
            }
        }
        self.has_finished_cuts = true;
        // Cuts that never moved the bound only slow the tree.
        let last = self.relaxation.simplex().objective();
        self.pool.retire_cuts(
            &mut self.relaxation,
            inherited > 0 || last - first > 1e-9 * last.abs() + 1e-6,
        );
        self.solve()
    }

    /// Between rounds that have taken the work `cutting`, they get half of their usual share.
    fn are_heuristics_due(&self, cutting: u64, spent: u64) -> bool {
        let counted = cutting.saturating_sub(WORK_BEFORE_HEURISTICS) as f64;
        self.style == Style::General
            && (spent as f64) < 0.5 * self.heuristics.share(&self.relaxation) * counted
    }

    /// Solves and draws the consequences; tells whether there is a fractional point to work on, and
    /// not so much fixed that a new start should come first.
    fn solve(&mut self) -> Result<bool, Closed> {
        let relaxation = &mut self.relaxation;
        for _ in 0..MOST_RESOLVES {
            relaxation.refresh_root()?;
            if relaxation.should_stop() || relaxation.solve(u64::MAX)? != Solved::Optimal {
                return Ok(false);
            }
            let mark = relaxation.domain().mark();
            self.bound = self.bound.max(relaxation.use_bound()?);
            relaxation.settle_root();
            relaxation.flush();
            Rational::try_from(self.bound)
                .iter()
                .for_each(|bound| relaxation.problem().announce_bound(bound));
            if relaxation.is_point_cut_off(mark) {
                continue;
            }
            let fractional = relaxation.fractional();
            self.heuristics.round(relaxation, &fractional);
            if !relaxation.refresh_cutoff() {
                return Ok(!fractional.is_empty() && relaxation.fixed_share() <= MOSTLY_FIXED);
            }
        }
        Ok(false)
    }
}
