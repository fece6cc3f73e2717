//! The passes of the enumeration, each under a higher threshold on the objective than the last.
//!
//! Invariant: no solution better than the incumbent has an objective below `lower`.

mod duals;
mod growth;
mod snapshot;

use ip_lagrangian::Prices;
use ip_model::{Integer, Model};
use ip_search::cluster::{Posting, SearchKind, spread};
use ip_search::{PackedBasis, Problem};
use ip_simplex::Basis;

use super::certify::{self, Finding};
use super::pass::{Coverage, Pass};
use super::space::{Level, Space};
use super::surrogate::{Layout, Surrogate, Tables, Weights};
use crate::route_proof::BrokenRow;
use duals::Duals;

/// The work that the first tables may take.
const FIRST_EFFORT: u64 = 100_000;
/// A gap of more bits than this, with still no solution, is taken to have no end.
const LONGEST_GAP_BITS: usize = 200;

/// Where a pass has left the enumeration.
pub(super) enum Standing {
    Open,
    /// Nothing better than the incumbent is left, and the certificate says why.
    Proved,
    /// More passes would not end it.
    Hopeless,
}

pub(super) struct Enumeration {
    basis: PackedBasis,
    space: Space,
    /// The pass that is under way, and its root as a cluster has it.
    pass: Option<Pass>,
    posting: Option<Posting>,
    surrogates: Vec<Surrogate>,
    rows_in_use: Vec<BrokenRow>,
    /// The floor of `z_B`, from which gaps are measured.
    base: Integer,
    lower: Integer,
    /// No point at all has a higher objective, if every level has an upper bound.
    highest: Option<Integer>,

    /// How far above `lower` the next threshold lies, and the work of the last whole pass.
    stride: Integer,
    last_work: u64,
    /// The highest threshold that the surrogates are scaled for.
    top_threshold: Integer,
    effort: u64,
    layout: Option<Layout>,
    /// False while the tables of that layout are left to a cluster's workers, which make their own.
    has_tables: bool,
    duals: Duals,
    /// The last route that broke a row, by levels.
    broken_route: Vec<(usize, u64)>,
    /// The part of `work` that went into passes.
    pass_work: u64,
    pub(super) bytes: usize,
    pub(super) work: u64,
    /// Whether the proof needs more than the dense table for `u = 0`.
    pub(super) has_searched: bool,
}

impl Enumeration {
    /// `space` is that of `model` and `basis`.
    pub(super) fn new(model: &Model, basis: &Basis, space: Space) -> Option<Self> {
        let mut first = Surrogate::new(&space, Weights::zero(&space.form), &Integer::ZERO)?;
        let prices = &first.prices;
        let (base, lower) = (prices.constant.floor(), prices.constant.ceil());
        let most = |level: &Level| Some(&prices.costs[level.position] * level.upper?);
        let highest = space
            .levels
            .iter()
            .map(most)
            .sum::<Option<Integer>>()
            .map(|sum| &lower + sum / &prices.denominator + 1u8);
        first.rescale(&space, &lower);
        let (surrogates, top_threshold) = (vec![first], lower.clone());
        let work = super::set_up_work(model);
        let mut enumeration = Enumeration {
            basis: PackedBasis::new(basis),
            pass: None,
            posting: None,
            space,
            surrogates,
            base,
            lower,
            highest,
            top_threshold,
            work,
            rows_in_use: Vec::new(),
            stride: Integer::ONE,
            last_work: 0,
            effort: FIRST_EFFORT,
            layout: None,
            has_tables: false,
            duals: Duals::default(),
            pass_work: 0,
            broken_route: Vec::new(),
            bytes: 0,
            has_searched: false,
        };
        enumeration.bound_free_levels();
        Some(enumeration)
    }

    pub(super) fn order(&self) -> Integer {
        self.space.form.group().order()
    }

    /// The prices of `u = 0`.
    pub(super) fn first_prices(&self) -> &Prices {
        &self.surrogates[0].prices
    }

    /// Goes on for about `work` with the current pass or a new one.
    pub(super) fn advance(&mut self, problem: &Problem<'_>, work: u64) -> Standing {
        let mut pass = self.pass.take().unwrap_or_else(|| self.open_pass(problem, None));
        let allowance = self.effort.saturating_mul(4);
        let work = work.min(allowance.saturating_sub(pass.work));
        // Without tables here, even a short stretch is better sent.
        let shared = problem.shared;
        let team = if self.has_tables { shared.team_for(work) } else { shared.staffed_team() };
        let spent = match team {
            Some(team) => {
                let posted = self.posting.take();
                let post = || Posting::new(team, problem, SearchKind::Group, self.save_root());
                let posting = posted.unwrap_or_else(post);
                spread(team, problem, self.posting.insert(posting), &mut pass, work)
            }
            None => {
                self.tabulate(problem);
                pass.explore(problem, (&self.space, &self.surrogates), work)
            }
        };
        pass.follow_incumbent(problem);
        (pass.work, self.pass_work) = (pass.work + spent, self.pass_work + spent);
        self.work += spent + 5000;
        let may_go_on = pass.work < allowance || problem.shared.should_stop();
        if pass.coverage() == Coverage::CutShort && may_go_on {
            self.pass = Some(pass);
            return Standing::Open;
        }
        self.has_searched |= !pass.findings.broken_rows.is_empty();
        self.conclude(problem, &pass).unwrap_or_else(|| self.learn(problem, pass))
    }

    /// The next pass, with its tables. One that was `cut_short` goes on, unless it aimed too high.
    fn open_pass(&mut self, problem: &Problem<'_>, cut_short: Option<Pass>) -> Pass {
        let ceiling = problem.certify_ceiling();
        let threshold =
            ceiling.iter().cloned().fold(&self.lower + &self.stride - 1u8, Integer::min);
        let pass = cut_short.filter(|it| it.threshold <= threshold && !it.findings.is_incomplete);
        let mut pass = pass.unwrap_or_else(|| Pass::new(&self.space, threshold));
        self.prepare(problem, &pass.threshold, ceiling.as_ref());
        pass.work = 0;
        pass
    }

    /// Draws the lessons of a pass that has ended, or has used up its allowance.
    fn learn(&mut self, problem: &Problem<'_>, mut pass: Pass) -> Standing {
        let (coverage, work, known) = (pass.coverage(), pass.work, self.surrogates.len());
        let has_new_rows = self.add_rows(pass.findings.broken_rows.clone());
        match coverage {
            Coverage::WithinThreshold | Coverage::Everything => {
                self.raise_lower(problem, &pass.threshold + Integer::ONE, work)
            }
            // Only a new row or a lower threshold could bound the variable that had no end.
            Coverage::Incomplete if !has_new_rows && !pass.findings.has_improved => {
                return Standing::Hopeless;
            }
            Coverage::CutShort if !has_new_rows => {
                self.stride = (&self.stride / 2u8).max(Integer::ONE)
            }
            Coverage::Incomplete | Coverage::CutShort => {}
        }
        if !pass.findings.broken_route.is_empty() {
            self.broken_route = std::mem::take(&mut pass.findings.broken_route);
        }
        if !self.broken_route.is_empty() {
            self.add_multipliers(problem);
        }
        // New rows may well make the same pass cheap, so it is tried again at the same effort.
        if work > self.effort && !has_new_rows {
            self.effort = self.effort.saturating_mul(2).min(u64::MAX / 8);
        }
        if self.surrogates.len() > known {
            self.posting = None;
        }
        if coverage == Coverage::CutShort {
            self.pass = Some(self.open_pass(problem, Some(pass)));
        }
        let is_endless = &self.lower - &self.base > Integer::ONE << LONGEST_GAP_BITS;
        if is_endless { Standing::Hopeless } else { Standing::Open }
    }

    /// Ends the enumeration if `pass` has left nothing better than the incumbent.
    ///
    /// A whole pass shows that nothing is within its threshold. That is all there is to show if the
    /// threshold has reached the last objective of interest: the one below the incumbent's, or the
    /// highest of any point. With no incumbent it is also enough that no prune used the threshold.
    fn conclude(&mut self, problem: &Problem<'_>, pass: &Pass) -> Option<Standing> {
        let (ceiling, threshold) = (problem.certify_ceiling(), &pass.threshold);
        let is_in_force =
            ceiling.as_ref().or(self.highest.as_ref()).is_some_and(|last| threshold >= last);
        let is_final = match pass.coverage() {
            Coverage::CutShort | Coverage::Incomplete => false,
            Coverage::WithinThreshold => is_in_force,
            Coverage::Everything => is_in_force || ceiling.is_none(),
        };
        if !is_final {
            return None;
        }
        if problem.proof.is_some() {
            self.tabulate(problem);
        }
        // Then the first table alone is the proof, and the checker can repeat it unaided.
        let tables = &self.surrogates[0].tables;
        let is_routeless = self.surrogates.len() == 1
            && pass.findings.broken_rows.is_empty()
            && self.space.is_whole_group
            && !matches!(tables, Tables::None);
        self.has_searched |= !is_routeless || !matches!(tables, Tables::Dense(_));
        let finding = Finding { threshold, is_in_force, is_routeless };
        let is_certified = certify::certify(problem, &self.space, &self.surrogates, &finding);
        Some(if is_certified { Standing::Proved } else { Standing::Hopeless })
    }

    /// After a whole pass, aims for the next to take about three times its work.
    fn raise_lower(&mut self, problem: &Problem<'_>, lower: Integer, work: u64) {
        if problem.proof.is_none() {
            problem.announce_bound(&lower.clone().into());
        }
        self.lower = lower;
        if work < self.effort / 8 {
            self.stride *= 4u8;
        } else if work < 2 * self.last_work {
            self.stride = (&self.stride * 3u8 + 1u8) / 2u8;
        }
        let gap = &self.lower - &self.base;
        self.stride = self
            .stride
            .clone()
            .min(if work < FIRST_EFFORT / 8 { gap * 3u8 } else { gap / 2u8 })
            .max(Integer::ONE);
        self.last_work = work;
    }
}
