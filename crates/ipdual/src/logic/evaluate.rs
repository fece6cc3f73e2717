//! One node of the tree, as far as its LP takes it: bound, fix, cut, guess, and choose a switch.

use ip_cert::{Case, Quantity};
use ip_model::Switched;
use ip_search::Shared;
use ip_simplex::{Ending, Stopped};

use super::choices::{Choice, Choices};
use super::conflicts::{Conflicts, Separation, usage};
use super::cutoff::Cutoff;
use super::derive::Derived;
use super::leaf::obeys;
use super::log::{Log, Side};
use super::node::{NodeLp, Solved};
use super::rows::Relaxation;
use crate::{Bounds, Outcome, Rational};

/// Floats this close to a value are tried as that value.
const CLOSE: f64 = 1e-6;
/// The root is cut until so many rounds in a row have not raised its bound.
const IDLE_ROOT_ROUNDS: usize = 20;
const MOST_ROOT_ROUNDS: usize = 1000;
const NODE_ROUNDS: usize = 3;
/// Below the root, conflicts may take this many times the work of the nodes' LPs. They are all that
/// tells the LP of an open implication.
const CONFLICT_SHARE: u64 = 20;

#[derive(Clone)]
pub(super) struct Node {
    /// The certificate's case has what follows from all but the last.
    pub(super) choices: Vec<Choice>,
    /// A bound on `z`; `None` is minus infinity.
    pub(super) bound: Option<Rational>,
    pub(super) case: Case,
}

pub(super) enum Verdict {
    /// The certificate's case is ready to be refuted.
    Pruned,
    /// On this switch, with this value first.
    Branch(Choice),
    Unbounded(Outcome),
    Unsettled,
}

pub(super) struct Evaluator<'a> {
    form: &'a Switched,
    shared: &'a Shared<'a>,
    log: &'a Log<'a>,
    lp: NodeLp<'a>,
    conflicts: Conflicts<'a>,
    /// The implications to branch on: each as its switch, its column and its bounds in floats.
    candidates: Vec<(Choice, usize, (f64, f64))>,
}

impl<'a> Evaluator<'a> {
    pub(super) fn new(
        form: &'a Switched,
        shared: &'a Shared<'a>,
        log: &'a Log<'a>,
        relaxation: Relaxation<'a>,
        derived: &Derived<'_>,
        base: &[Bounds],
    ) -> Self {
        let (is_open, stop) = (derived.open(), || shared.should_stop());
        // Closed implications are better left to the linear solver, unless they are the few.
        let takes_all = 2 * is_open.iter().filter(|is_open| **is_open).count() >= is_open.len();
        let taken = form.implications.iter().zip(is_open).filter(|it| takes_all || it.1);
        let candidates =
            taken.map(|(it, _)| ((it.switch, it.value), it.column.0, it.bounds.to_f64())).collect();
        let lp = NodeLp::new(relaxation, &derived.bounds, log, &stop);
        Self { form, shared, log, lp, conflicts: Conflicts::new(form, base, &stop), candidates }
    }

    pub(super) fn relaxation(&self) -> &Relaxation<'a> {
        &self.lp.relaxation
    }

    /// `choices` has the node's bounds, and still has them if the node is left unsettled.
    pub(super) fn evaluate(
        &mut self,
        node: &mut Node,
        choices: &mut Choices<'_>,
        cutoff: &mut Cutoff,
    ) -> Result<Verdict, Stopped> {
        let (shared, is_root) = (self.shared, node.choices.is_empty());
        let stop = || shared.should_stop();
        let (mut rounds, mut idle_rounds, mut height) = (0, 0, f64::NEG_INFINITY);
        loop {
            let mut solved = self.lp.solve(choices, node.case, &stop)?;
            if let Solved::Optimal(bound) = &solved
                && !cutoff.excludes(bound.as_ref())
                && (bound.is_none() || cutoff.may_exclude(self.lp.simplex.objective()))
            {
                solved = self.lp.confirm(choices, node.case, &stop)?.0;
            }
            if let Some(verdict) = take_in(solved, node, cutoff) {
                return Ok(verdict);
            }
            if self.fix_by_cost(node, choices, cutoff) {
                if choices.is_empty {
                    return Ok(Verdict::Pruned);
                }
                continue;
            }
            let point = self.lp.simplex.column_values().to_vec();
            let Some(choice) = self.choose(&point, choices) else {
                return self.try_point(node, choices, cutoff);
            };
            let objective = self.lp.simplex.objective();
            idle_rounds = if objective > height + CLOSE { 0 } else { idle_rounds + 1 };
            (rounds, height) = (rounds + 1, objective.max(height));
            let is_due = match is_root {
                true => idle_rounds < IDLE_ROOT_ROUNDS && rounds < MOST_ROOT_ROUNDS,
                false => {
                    rounds <= NODE_ROUNDS
                        && self.conflicts.work() / CONFLICT_SHARE < self.lp.simplex.work()
                }
            };
            if !is_due {
                return Ok(Verdict::Branch(choice));
            }
            let Separation { cuts, guess } =
                self.conflicts.separate(&point, &choices.implications, self.log, &stop);
            let is_cut = !cuts.is_empty();
            if is_cut {
                self.lp.add(cuts);
            }
            if let Some(guess) = guess {
                self.try_guess(&guess, node, choices, cutoff)?;
            }
            if !is_cut {
                return Ok(Verdict::Branch(choice));
            }
        }
    }

    /// Fixes each switch whose other value would take the last safe bound past the ceiling.
    fn fix_by_cost(&self, node: &mut Node, choices: &mut Choices<'_>, cutoff: &Cutoff) -> bool {
        let Some(ceiling) = cutoff.ceiling.as_ref().map(ip_simplex::round_objective_up) else {
            return false;
        };
        let (safe, known) = (&self.lp.safe, node.choices.len());
        for &((switch, _), ..) in self.candidates.iter().filter(|_| safe.value.is_finite()) {
            let slope = safe.slopes[switch.0];
            if choices.values[switch.0].is_none()
                && (safe.value + slope.abs()).next_down() > ceiling
            {
                node.choices.push((switch, slope < 0.0));
            }
        }
        for &(switch, value) in &node.choices[known..] {
            self.log.write(node.case, |steps| {
                steps.bound(
                    Quantity::Column(switch.0),
                    Side::least(value).relation(),
                    i64::from(value),
                );
            });
        }
        node.choices[known..]
            .iter()
            .for_each(|it| choices.choose(*it, Some((self.log, node.case))));
        node.choices.len() > known
    }

    /// The free switch that is furthest from whole, or else whose implication is most broken.
    fn choose(&self, point: &[f64], choices: &Choices<'_>) -> Option<Choice> {
        let free = self.candidates.iter().filter(|it| choices.values[it.0.0.0].is_none());
        let scored = free.filter_map(|&((switch, value), column, (lower, upper))| {
            let used = usage(point, (switch, value));
            let miss = (lower - point[column]).max(point[column] - upper).max(0.0);
            let score = used.min(1.0 - used) + 0.1 * used * miss / (1.0 + miss);
            (score > 0.1 * CLOSE).then_some((score, (switch, (used > 0.5) == value)))
        });
        scored.max_by(|a, b| a.0.total_cmp(&b.0)).map(|best| best.1)
    }

    fn looks_whole(&self) -> bool {
        let mut columns = self.form.model.columns().iter().zip(self.lp.simplex.column_values());
        columns.all(|(column, value)| !column.is_integer() || (value - value.round()).abs() < CLOSE)
    }

    fn offer(&self, values: Vec<Rational>, cutoff: &mut Cutoff) {
        if obeys(self.form, &values) && self.form.model.is_feasible(&values) {
            self.shared.offer(values);
            cutoff.update(self.shared, self.log);
        }
    }

    /// The LP's point seems to obey the implications. If it is a solution, it settles the node.
    fn try_point(
        &mut self,
        node: &mut Node,
        choices: &Choices<'_>,
        cutoff: &mut Cutoff,
    ) -> Result<Verdict, Stopped> {
        if !self.looks_whole() {
            return Ok(Verdict::Unsettled);
        }
        let (solved, values) =
            self.lp.confirm(choices, node.case, &|| self.shared.should_stop())?;
        if matches!(solved, Solved::Optimal(_)) {
            self.offer(values, cutoff);
        }
        Ok(take_in(solved, node, cutoff).unwrap_or(Verdict::Unsettled))
    }

    /// Solves the LP with the switches of `guess`, and comes back to the node.
    fn try_guess(
        &mut self,
        guess: &[Choice],
        node: &Node,
        choices: &mut Choices<'_>,
        cutoff: &mut Cutoff,
    ) -> Result<(), Stopped> {
        let (basis, stop) = (self.lp.simplex.basis(), || self.shared.should_stop());
        choices.reset();
        for choice in guess {
            if choices.values[choice.0.0].is_none() && !choices.is_empty {
                choices.choose(*choice, None);
            }
        }
        if !choices.is_empty
            && self.lp.propose(choices, &stop) == Ending::Optimal
            && !cutoff.may_exclude(self.lp.simplex.objective())
            && self.looks_whole()
            && let ip_simplex::Outcome::Optimal(optimum) = self.lp.exactly(choices, &stop)?
        {
            self.offer(optimum.values, cutoff);
        }
        choices.reset();
        node.choices.iter().for_each(|choice| choices.choose(*choice, None));
        self.lp.simplex.set_basis(&basis);
        Ok(())
    }
}

/// Raises the node's bound by what its LP gave. Gives the verdict if the LP can do no more.
fn take_in(solved: Solved, node: &mut Node, cutoff: &Cutoff) -> Option<Verdict> {
    match solved {
        Solved::Infeasible => Some(Verdict::Pruned),
        Solved::Unknown => Some(Verdict::Unsettled),
        Solved::Optimal(bound) => {
            node.bound = node.bound.take().max(bound);
            cutoff.excludes(node.bound.as_ref()).then_some(Verdict::Pruned)
        }
    }
}
