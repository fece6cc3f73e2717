//! Section 4's enumeration, in passes under a rising threshold on the objective.
//!
//! Tables are nearly all the cost, so they grow only as passes get costly: sparse ones that widen,
//! then dense ones, and then tables for more multipliers. A row of `N x <= b` becomes a guide once
//! a route has broken it.
//!
//! Invariant: no solution better than the incumbent has an objective below `lower`.

mod basis;
mod certify;
mod dual;
mod guide;
mod knapsack;
mod pass;
mod space;
mod walk;

use std::sync::Arc;

use ip_cert::{Relation, Steps};
use ip_group::Limits;
use ip_lagrangian::Form;
use ip_model::number::Signed;
use ip_model::{Integer, Model, Rational};
use ip_simplex::{Basis, Outcome};

pub(crate) use basis::modular_basis;
pub(crate) use knapsack::refute_knapsack;

use crate::Argument;
use crate::portfolio::{Search, Turn};
use crate::problem::Problem;
use crate::shared::lock;
use certify::Finding;
use guide::{Guide, Layout, Tables};
use pass::{BrokenRow, Pass};
use space::{Space, Unfit};

/// The work that the first tables may take.
const FIRST_EFFORT: u64 = 100_000;
/// The work of one unit of a sparse table's width, and of one cell and level of a dense one.
const WIDTH_WORK: u64 = 400;
const CELL_WORK: u64 = 2;
/// Tables are made for this many times the current gap.
const REACH: u8 = 16;
const MOST_GUIDES: usize = 12;

pub(crate) struct GroupSearch<'a> {
    problem: Arc<Problem<'a>>,
    enumeration: Option<Enumeration>,
    order: Integer,
    has_searched: bool,
}

struct Enumeration {
    model: Model,
    basis: Basis,
    space: Space,
    guides: Vec<Guide>,
    rows_in_use: Vec<BrokenRow>,
    /// The floor of `z_B`, from which gaps are measured.
    base: Integer,
    lower: Integer,
    /// No point at all has a higher objective, if every level has an upper bound.
    highest: Option<Integer>,

    /// How far above `lower` the next threshold lies, and the work of the last whole pass.
    stride: Integer,
    last_work: u64,
    /// The highest threshold that the guides are scaled for.
    reach: Integer,
    effort: u64,
    layout: Option<Layout>,
    duals_solved: usize,
    bytes: usize,
    work: u64,
}

impl<'a> GroupSearch<'a> {
    /// `problem` must be pure integer.
    pub(crate) fn new(problem: Arc<Problem<'a>>) -> Self {
        Self { problem, enumeration: None, order: Integer::ONE, has_searched: false }
    }

    fn start(&mut self) -> Result<Enumeration, Turn> {
        let (problem, stop) = (self.problem.clone(), || self.problem.shared.should_stop());
        let model = basis::without_implied_bounds(&problem.model);
        let basis = match modular_basis(&model).ok_or_else(|| ip_simplex::solve(&model, &stop)) {
            Ok(basis) => basis,
            Err(Ok(Outcome::Optimal(optimum))) => optimum.basis,
            Err(_) => return Err(Turn::GaveUp),
        };
        let form = Form::new(&model, &basis, &stop).map_err(|_| Turn::GaveUp)?;
        let (mut steps, order) = (Steps::default(), form.group().order());
        let space = Space::new(form, &stop);
        self.order = order;
        let space = match space {
            Ok(space) => space,
            Err(Unfit::Unsuited) => return Err(Turn::GaveUp),
            Err(Unfit::NoRoute(congruence)) => {
                if let Some(proof) = &problem.proof {
                    certify::refute_by_congruence(proof, &mut steps, &congruence);
                    proof.append(&mut steps);
                }
                return Err(Turn::Proved(self.argument()));
            }
        };
        let prices = space
            .form
            .prices(&vec![Rational::ZERO; space.form.rows().len()])
            .map_err(|_| Turn::GaveUp)?;
        let (base, lower) = (prices.constant.floor(), prices.constant.ceil());
        if let Some(proof) = &problem.proof {
            certify::combine(proof, &mut steps, &prices, true);
            steps.bound(proof.objective, Relation::AtLeast, &lower);
            proof.append(&mut steps);
        }
        problem.certify_bound(&lower.clone().into());
        let most = |level: &space::Level| Some(&prices.costs[level.position] * level.upper?);
        let highest = space
            .levels
            .iter()
            .map(most)
            .sum::<Option<Integer>>()
            .map(|sum| &lower + sum / &prices.denominator + 1u8);
        let (guides, reach) = (vec![Guide::new(&space, prices, true, &lower)], lower.clone());
        let work = 2000 * (model.nonzeros() + model.rows().len().pow(2)) as u64;
        let mut enumeration = Enumeration {
            model,
            basis,
            space,
            guides,
            base,
            lower,
            highest,
            reach,
            work,
            rows_in_use: Vec::new(),
            stride: Integer::ONE,
            last_work: 0,
            effort: FIRST_EFFORT,
            layout: None,
            duals_solved: 0,
            bytes: 0,
        };
        enumeration.bound_free_levels();
        Ok(enumeration)
    }
}

impl Enumeration {
    /// Adds the rows that put a ceiling on levels which cost nothing and have no upper bound.
    fn bound_free_levels(&mut self) {
        let (space, costs) = (&self.space, &self.guides[0].prices.costs);
        let free = space
            .levels
            .iter()
            .filter(|level| level.upper.is_none() && costs[level.position].is_zero());
        let columns: Vec<Vec<Integer>> =
            free.take(50).map(|level| space.form.column(level.position)).collect();
        let is_ceiling = |&row: &usize| {
            columns.iter().any(|a| a[row].is_positive())
                && !columns.iter().any(|a| a[row].is_negative())
        };
        let rows: Vec<BrokenRow> = (0..space.form.rows().len())
            .filter(is_ceiling)
            .take(4)
            .map(|row| (row, false))
            .collect();
        self.add_rows(rows);
    }

    fn add_rows(&mut self, rows: Vec<BrokenRow>) -> bool {
        let count = self.guides.len();
        for row in rows.into_iter().take(MOST_GUIDES.saturating_sub(count)) {
            if let Some(prices) = (!self.rows_in_use.contains(&row))
                .then(|| dual::row_prices(&self.space.form, row))
                .flatten()
            {
                self.rows_in_use.push(row);
                self.guides.push(Guide::new(&self.space, prices, false, &self.reach));
            }
        }
        self.guides.len() > count
    }

    fn dense_work(&self) -> u64 {
        self.space
            .packing
            .order()
            .saturating_mul(CELL_WORK * self.space.levels.len().min(40) as u64)
    }

    /// Makes the tables that the effort so far has earned, for thresholds up to `threshold` at least.
    fn prepare(&mut self, problem: &Problem<'_>, threshold: &Integer, ceiling: Option<&Integer>) {
        let (shared, order) = (problem.shared, self.space.packing.order());
        let memory = (shared.spare_memory() + self.bytes) / 2;
        let is_dense =
            self.dense_work() <= 4 * self.effort && order.saturating_mul(32) <= memory as u64;
        let layout = if is_dense || !self.space.is_whole_group {
            Layout::Dense
        } else {
            Layout::Sparse { width: ((self.effort / WIDTH_WORK) as usize).min(memory / 256) }
        };
        if *threshold > self.reach {
            let reach = (threshold - &self.base) * if layout == Layout::Dense { REACH } else { 2 }
                + &self.base;
            self.reach = ceiling.into_iter().cloned().fold(reach, Integer::min);
            self.guides
                .iter_mut()
                .filter(|guide| guide.has_objective)
                .for_each(|guide| guide.rescale(&self.space, &self.reach));
        }
        let (stop, is_new) = (|| shared.should_stop(), self.layout.replace(layout) != Some(layout));
        for index in 0..if layout == Layout::Dense { self.guides.len() } else { 1 } {
            let is_missing = is_new || matches!(self.guides[index].tables, Tables::None);
            if !is_missing || order == 1 || !self.guides[index].has_floor(self.space.levels.len()) {
                continue;
            }
            self.guides[index].tables = Tables::None;
            let held: usize = self.guides.iter().map(Guide::bytes).sum();
            let pool =
                (order > 1 << 20 && layout == Layout::Dense).then(|| shared.pool()).flatten();
            let limits = Limits::new(&stop)
                .with_memory(memory.saturating_sub(held / 2))
                .with_parallel(pool.is_some());
            let mut tabulate =
                || self.guides[index].tabulate(&self.space, layout, &self.reach, &limits);
            match pool {
                Some(pool) => pool.install(tabulate),
                None => tabulate(),
            }
            self.work += if layout == Layout::Dense { self.dense_work() } else { self.effort / 2 };
        }
        let bytes = self.guides.iter().map(Guide::bytes).sum();
        shared.resize_memory(std::mem::replace(&mut self.bytes, bytes), bytes);
    }

    /// Solves the dual of the root, and after that of the top of the path on which a pass got stuck.
    fn add_multipliers(
        &mut self,
        problem: &Problem<'_>,
        stuck_at: &[(usize, u64)],
        threshold: &Integer,
    ) {
        let work = (self.dense_work() / 4 + 300_000 + 3000 * self.model.nonzeros() as u64)
            * dual::MOST_ROUTES as u64;
        if self.layout != Some(Layout::Dense)
            || !self.space.is_whole_group
            || self.guides.len() >= MOST_GUIDES + 4
            || work > 16 * self.effort
        {
            return;
        }
        let stop = || problem.shared.should_stop();
        let limits = Limits::new(&stop).with_memory(problem.shared.spare_memory());
        let chosen = &stuck_at[..self.duals_solved.min(stuck_at.len() / 2)];
        let target = (threshold - &self.base) * REACH + &self.base;
        let prices = dual::better_prices(
            &self.model,
            &self.basis,
            &self.space,
            chosen,
            &target,
            &*problem.shared.options.dual_method.0,
            &limits,
        );
        let prices =
            prices.filter(|(prices, _)| self.guides.iter().all(|guide| guide.prices != *prices));
        self.guides.extend(prices.map(|(prices, has_objective)| {
            Guide::new(&self.space, prices, has_objective, &self.reach)
        }));
        (self.duals_solved, self.work) = (self.duals_solved + 1, self.work + work);
    }

    /// Makes one pass. Tells, if that ends the search, whether it is with a proof. Sets `searched`
    /// once the proof needs more than the shortest route at `u = 0`.
    fn pass(&mut self, problem: &Problem<'_>, searched: &mut bool) -> Option<bool> {
        let ceiling = problem.cutoff().map(|cutoff| cutoff.ceil() - 1u8);
        let threshold =
            ceiling.iter().cloned().fold(&self.lower + &self.stride - 1u8, Integer::min);
        self.prepare(problem, &threshold, ceiling.as_ref());
        let pass = Pass::new(
            problem,
            &self.space,
            &self.guides,
            &threshold,
            self.effort.saturating_mul(4),
        );
        let is_finished = pass.run();
        let (reached, stuck_at) = (pass.current_threshold(), lock(&pass.stuck_at).clone());
        let (broken_rows, work) = (lock(&pass.broken_rows).clone(), pass.work.into_inner());
        let (is_incomplete, met_threshold) =
            (pass.is_incomplete.into_inner(), pass.met_threshold.into_inner());
        self.work += work + 5000;
        *searched |= !broken_rows.is_empty();
        let ceiling = problem.cutoff().map(|cutoff| cutoff.ceil() - 1u8);
        if is_finished && !is_incomplete {
            let is_in_force =
                ceiling.as_ref().or(self.highest.as_ref()).is_some_and(|last| reached >= *last);
            if is_in_force || (ceiling.is_none() && !met_threshold) {
                let is_routeless =
                    self.guides.len() == 1 && broken_rows.is_empty() && self.space.is_whole_group;
                let is_routeless = is_routeless && !matches!(self.guides[0].tables, Tables::None);
                *searched |= !is_routeless;
                let finding = Finding { threshold: &reached, is_in_force, is_routeless };
                return Some(certify::certify(problem, &self.space, &self.guides, &finding));
            }
            self.raise_lower(problem, reached + 1u8, work);
        }
        let has_new_rows = self.add_rows(broken_rows);
        if is_finished
            && is_incomplete
            && !has_new_rows
            && ceiling.is_none_or(|ceiling| ceiling >= threshold)
        {
            return Some(false);
        }
        if !is_finished && !has_new_rows {
            self.add_multipliers(problem, &stuck_at, &threshold);
            self.stride = (&self.stride / 2u8).max(Integer::ONE);
        }
        if work > self.effort && !has_new_rows {
            self.effort = self.effort.saturating_mul(2).min(u64::MAX / 8);
        }
        (&self.lower - &self.base > Integer::ONE << 200).then_some(false)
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

impl Search for GroupSearch<'_> {
    fn run(&mut self, work: u64) -> Turn {
        let end = self
            .enumeration
            .as_ref()
            .map_or(0, |enumeration| enumeration.work)
            .saturating_add(work);
        let enumeration = match self.enumeration.take().map_or_else(|| self.start(), Ok) {
            Ok(enumeration) => self.enumeration.insert(enumeration),
            Err(turn) => return turn,
        };
        while enumeration.work < end && !self.problem.shared.should_stop() {
            match enumeration.pass(&self.problem, &mut self.has_searched) {
                Some(true) => return Turn::Proved(self.argument()),
                Some(false) => return Turn::GaveUp,
                None => {}
            }
        }
        Turn::Paused
    }

    fn work(&self) -> u64 {
        self.enumeration.as_ref().map_or(0, |enumeration| enumeration.work)
    }

    fn finish(&mut self) {
        self.enumeration
            .take()
            .iter()
            .for_each(|enumeration| self.problem.shared.resize_memory(enumeration.bytes, 0));
    }

    fn argument(&self) -> Argument {
        Argument::Group { order: self.order.clone(), searched: self.has_searched }
    }
}
