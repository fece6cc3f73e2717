//! Decides one node: close it, or say where to branch.
//!
//! Floats settle nearly all nodes. The exact LP settles the rest: a tie with the incumbent, a point
//! that is whole only within a tolerance, or a verdict that no safe bound backs.

use ip_cert::Relation;
use ip_model::number::to_f64;
use ip_model::{ColumnId, Integer, Rational};
use ip_presolve::{Change, Domain};
use ip_search::Halt;
use ip_simplex::{Detail, Outcome, round_objective_down};

use super::listing::exact_split;
use super::node::Node;
use super::separation::MOST_ROUNDS;
use super::worker::Worker;
use crate::branch::{self, Candidate, Pseudocosts, StrongBranching};
use crate::heuristics::try_cubes;
use crate::lp::{Closed, MOST_RESOLVES, Solved, intersect};
use crate::{Rule, Style};

/// The most work that strong branching may take before the search has earned it any.
const LARGEST_OPENING: u64 = 200_000_000;
/// That opening in nodes' worth of work, for a whole problem and for a heuristic's part.
const OPENING: u64 = 1000;
const PART_OPENING: u64 = 20;
/// The cube test takes an exact LP for each column, so it is for small lattices.
const LARGEST_CUBE: usize = 16;

/// What is to become of a node that is not closed.
pub(super) enum Verdict {
    /// Branch on a fractional column. The others are expected to add `estimate` to the objective.
    Branch { candidate: Candidate, estimate: f64 },
    /// Branch just above `floor`, which floats cannot hold.
    BranchExactly { column: ColumnId, floor: Integer },
    /// The solve is stopping, and the node stays open.
    Interrupted,
}

impl Worker<'_> {
    /// The domain holds the node's ancestors' bounds. Updates its bound and objective.
    pub(super) fn evaluate(
        &mut self,
        node: &mut Node,
        orbital: Vec<Change>,
        costs: &Pseudocosts,
    ) -> Result<Verdict, Closed> {
        let mut solved = self.solve_first(node, orbital, costs)?;
        let mut cut_rounds = 0..MOST_ROUNDS;
        for _ in 0..MOST_RESOLVES + self.relaxation.formulation().integers.len() {
            match solved {
                Solved::Optimal
                    if node.exact_bounds.is_empty()
                        && self.style != Style::Lattice(Rule::Exact) => {}
                Solved::Stopped => return Ok(Verdict::Interrupted),
                _ => return self.evaluate_exactly(node),
            }
            let mark = self.relaxation.domain().mark();
            node.bound = node.bound.max(self.relaxation.use_bound()?);
            node.objective = self.relaxation.simplex().objective();
            if node.bound == f64::NEG_INFINITY {
                // Only the exact LP can tell whether there is any bound.
                return self.evaluate_exactly(node);
            }
            if !self.relaxation.is_point_cut_off(mark) {
                let mut fractional = self.relaxation.fractional();
                if fractional.is_empty() {
                    if self.style != Style::Listing {
                        self.heuristics.offer_point(&mut self.relaxation);
                    }
                    // Data like 0.3333333 leave points nearly whole, and a branch is cheaper than an exact LP.
                    fractional = self.relaxation.fractional_by(1e-11);
                } else if !self.is_at_cutoff()
                    && let Some(result) = cut_rounds.next().and_then(|_| self.try_cuts())
                {
                    solved = result?;
                    continue;
                } else if !self.is_at_cutoff() && self.style.has_heuristics() {
                    self.run_heuristics(&fractional, costs);
                }
                if !self.relaxation.refresh_cutoff() {
                    let is_listing = self.relaxation.problem().shared.goal.is_listing();
                    if is_listing
                        && fractional.is_empty()
                        && !self.is_at_cutoff()
                        && let Some(verdict) = self.split_whole_point(node)?
                    {
                        return Ok(verdict);
                    }
                    if fractional.is_empty() || self.is_at_cutoff() {
                        return self.evaluate_exactly(node);
                    }
                    self.try_group_bound(node, &fractional)?;
                    if let Some(candidate) = self.choose_branch(&fractional, costs)? {
                        let least_gain = |&(column, value): &(ColumnId, f64)| {
                            costs.gains(column, value).into_iter().fold(f64::INFINITY, f64::min)
                        };
                        let estimate = fractional
                            .iter()
                            .filter(|other| other.0 != candidate.column)
                            .map(least_gain)
                            .sum();
                        return Ok(Verdict::Branch { candidate, estimate });
                    }
                }
            }
            solved = self.relaxation.solve(u64::MAX)?;
        }
        self.evaluate_exactly(node)
    }

    /// Imposes the node's own branch and solves, noting what the branch gained.
    fn solve_first(
        &mut self,
        node: &Node,
        orbital: Vec<Change>,
        costs: &Pseudocosts,
    ) -> Result<Solved, Closed> {
        let relaxation = &mut self.relaxation;
        let (mark, iterations) = (relaxation.domain().mark(), relaxation.simplex().iterations());
        let branched = node.branch.map_or(Ok(()), |branch| relaxation.branch(branch.change));
        let propagated = branched.and_then(|()| relaxation.impose(orbital));
        let solved = propagated.and_then(|()| relaxation.solve(u64::MAX));
        self.effort.iterations += relaxation.simplex().iterations() - iterations;
        if let Some(branch) = node.branch {
            let objective = relaxation.simplex().objective();
            let is_known = solved == Ok(Solved::Optimal)
                || (propagated.is_ok() && objective > relaxation.threshold());
            self.effort.branch_rises.record(branch.objective, solved, relaxation);
            let gain = is_known.then(|| (objective - branch.objective) / branch.distance);
            costs.record(branch.change, gain, relaxation.domain().mark() - mark, solved.is_err());
        }
        solved
    }

    /// `None` if strong branching gave the node new bounds instead.
    fn choose_branch(
        &mut self,
        fractional: &[(ColumnId, f64)],
        costs: &Pseudocosts,
    ) -> Result<Option<Candidate>, Closed> {
        if let (Style::Lattice(Rule::Thinnest), Some(&(column, value))) =
            (self.style, fractional.last())
        {
            return Ok(Some(Candidate { column, value, gains: [0.0; 2] }));
        }
        // Strong branching may take an opening allowance, and then a third of the work.
        let (effort, nodes) = (&self.effort, self.effort.node_count.max(1));
        let opening = if self.style == Style::Neighbourhood { PART_OPENING } else { OPENING };
        let earned =
            effort.nodes / 2 + (opening * (effort.nodes / nodes).max(20_000)).min(LARGEST_OPENING);
        let work = if self.style.looks_ahead() {
            earned.saturating_sub(effort.strong_branching)
        } else {
            0
        };
        let allowed =
            StrongBranching { work, iterations: (2 * effort.iterations / nodes).clamp(15, 200) };
        let (before, heuristics) = (self.relaxation.work(), &mut self.heuristics);
        let choice = branch::choose(&mut self.relaxation, fractional, costs, &allowed, |at| {
            heuristics.offer_point(at)
        });
        self.effort.strong_branching += self.relaxation.work() - before;
        choice
    }

    fn run_heuristics(&mut self, fractional: &[(ColumnId, f64)], costs: &Pseudocosts) {
        if self.style.is_lattice() {
            let values = self.relaxation.simplex().column_values().iter();
            return self.try_cubes(values.map(|&value| value.try_into().unwrap_or_default()));
        }
        let before = self.relaxation.work();
        self.heuristics.round(&mut self.relaxation, fractional);
        let searching = (self.effort.nodes + self.effort.strong_branching) as f64;
        if (self.effort.heuristics as f64) < self.heuristics.share(&self.relaxation) * searching {
            self.heuristics.take_turn(&mut self.relaxation, costs);
        }
        self.effort.heuristics += self.relaxation.work() - before;
    }

    /// Ever more rarely, looks for a first solution deep inside a small lattice's region.
    fn try_cubes(&self, point: impl ExactSizeIterator<Item = Rational>) {
        let nodes = self.effort.node_count;
        let is_due = nodes >= 8 && nodes.is_multiple_of(1 << (nodes.ilog2() - 2));
        if is_due && self.relaxation.cutoff().is_none() && point.len() <= LARGEST_CUBE {
            try_cubes(self.relaxation.problem(), &point.collect::<Vec<_>>());
        }
    }

    /// The group bound may take a fiftieth of the work, and more for each node that it closes.
    fn try_group_bound(
        &mut self,
        node: &Node,
        fractional: &[(ColumnId, f64)],
    ) -> Result<(), Closed> {
        let (relaxation, effort) = (&mut self.relaxation, &mut self.effort);
        let earned =
            effort.nodes / 50 + 2 * effort.group_closures * effort.nodes / effort.node_count.max(1);
        let is_wanted =
            relaxation.problem().shared.options.cuts.group && effort.group_bounds < earned;
        let has_room =
            relaxation.threshold().is_finite() && node.branch.is_some() && self.style.looks_ahead();
        let farthest = fractional
            .iter()
            .max_by(|a, b| (a.1 - a.1.round()).abs().total_cmp(&(b.1 - b.1.round()).abs()));
        let Some(&(column, _)) = farthest.filter(|_| is_wanted && has_room) else { return Ok(()) };
        let before = relaxation.work();
        let result = relaxation.try_group_bound(column);
        effort.group_bounds += relaxation.work() - before;
        effort.group_closures += u64::from(result.is_err());
        result
    }

    /// Whether the LP's objective seems no better than the incumbent's, though no safe bound says so.
    fn is_at_cutoff(&self) -> bool {
        let relaxation = &self.relaxation;
        let (threshold, objective) = (relaxation.threshold(), relaxation.simplex().objective());
        let margin = if relaxation.problem().has_whole_objective {
            1e-3
        } else {
            -1e-13 * threshold.abs() - 1e-9
        };
        threshold.is_finite() && objective > threshold + margin
    }

    fn evaluate_exactly(&mut self, node: &mut Node) -> Result<Verdict, Closed> {
        let relaxation = &mut self.relaxation;
        let (formulation, mut bounds) =
            (relaxation.formulation().clone(), relaxation.exact_bounds());
        node.exact_bounds
            .iter()
            .for_each(|(column, extra)| intersect(&mut bounds[column.0], extra.clone()));
        let shared = formulation.problem.shared;
        relaxation.spend(100_000 + 1500 * formulation.size);
        let detail = if formulation.proof.is_some() { Detail::Duals } else { Detail::Values };
        let optimum =
            match formulation
                .exact()
                .confirm_in(detail, &bounds, relaxation.simplex(), &|| shared.should_stop())
            {
                Ok(Outcome::Optimal(optimum)) => optimum,
                Ok(Outcome::Infeasible { multipliers }) => {
                    relaxation.log(|proof, steps| {
                        steps.combine(proof.rows.iter().copied().zip(multipliers));
                        steps.refute();
                    });
                    return Err(Closed);
                }
                Ok(Outcome::Unbounded { .. }) => {
                    shared.halt(Halt::Unbounded);
                    return Ok(Verdict::Interrupted);
                }
                Err(_) => return Ok(Verdict::Interrupted),
            };
        let mut fractional =
            formulation.integers.iter().filter(|column| !optimum.values[column.0].is_int());
        let distance = |column: &&ColumnId| {
            let fraction = &optimum.values[column.0] - optimum.values[column.0].floor();
            (Rational::ONE - &fraction).min(fraction)
        };
        let column = if self.style.is_lattice() {
            fractional.next_back()
        } else {
            fractional.max_by_key(distance)
        }
        .copied();
        let mut split = column.map(|column| (column, optimum.values[column.0].floor()));
        if column.is_none() && shared.goal.is_listing() {
            split = exact_split(&formulation.integers, &bounds, &optimum.values);
            if split.is_none() {
                formulation.problem.list(optimum.values.clone());
                return Err(Closed);
            }
        }
        if column.is_none() {
            formulation.problem.offer(optimum.values.clone());
        } else if self.style.is_lattice() {
            self.try_cubes(optimum.values.iter().cloned());
        }
        let relaxation = &mut self.relaxation;
        relaxation.refresh_cutoff();
        let bound = if formulation.problem.has_whole_objective {
            optimum.objective.ceil().into()
        } else {
            optimum.objective
        };
        relaxation.log(|proof, steps| {
            let rows = proof.rows.iter().copied().zip(optimum.duals.iter().map(|dual| -dual));
            steps.combine(rows.chain([(proof.objective, Rational::ONE)]));
            steps.bound(proof.objective, Relation::AtLeast, &bound);
        });
        if relaxation.cutoff().is_some_and(|cutoff| bound >= *cutoff) {
            relaxation.log(|_, steps| steps.refute());
            return Err(Closed);
        }
        (node.bound, node.objective) =
            (node.bound.max(round_objective_down(&bound)), to_f64(&bound));
        relaxation.set_basis(&optimum.basis);
        let Some((column, floor)) = split else { return Ok(Verdict::Interrupted) };
        let value = floor.to_f64().value() + 0.5;
        Ok(match value.abs() < Domain::LARGEST_BOUND {
            true => Verdict::Branch {
                candidate: Candidate { column, value, gains: [0.0; 2] },
                estimate: 0.0,
            },
            false => Verdict::BranchExactly { column, floor },
        })
    }
}
