//! The search for groups too large to tabulate: the LP tree on a reduced basis of the lattice.
//!
//! The group is `Z^n` modulo a lattice. In a norm that makes the good solutions' region round, the
//! reduced basis has directions in which that region is thin, and branching on them ends quickly.

mod shape;

use std::sync::Arc;

use ip_model::Model;
use ip_model::number::to_f64;
use ip_presolve::{Shape, reformulate};

pub(crate) use shape::log_determinant;

use crate::Argument;
use crate::plan::{is_confined, is_mostly_general};
use crate::portfolio::{Search, Turn};
use crate::problem::{Derived, Problem, Scope};
use crate::tree::{Rule, Style, Tree};

/// Blocks of this size cost little more than LLL, and often halve the tree.
const BLOCK_SIZE: usize = 20;
const LARGEST_RANK_FOR_BLOCKS: usize = 80;
const LARGEST_FLOAT_ENTRY: f64 = 1e10;

/// What a lattice basis is fitted to.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Fit {
    /// Where the optimum should lie.
    Optimum,
    /// The whole region, which matters where that has no end.
    Region,
}

pub(crate) struct LatticeSearch<'a> {
    problem: Arc<Problem<'a>>,
    tree: Option<Tree<'a>>,
    rank: usize,
    fit: Fit,
}

fn integer_count(model: &Model) -> usize {
    model.columns().iter().filter(|column| column.is_integer()).count()
}

fn rule(model: &Model, restated: &Model, fit: Fit) -> Rule {
    let mut terms = restated.rows().iter().flat_map(|row| row.terms());
    if terms.any(|term| to_f64(&term.coefficient).abs() > LARGEST_FLOAT_ENTRY) {
        Rule::Exact
    } else if fit == Fit::Optimum
        && is_mostly_general(model)
        && model.columns().iter().all(is_confined)
    {
        Rule::Gain
    } else {
        Rule::Thinnest
    }
}

impl<'a> LatticeSearch<'a> {
    pub(crate) fn new(problem: Arc<Problem<'a>>, fit: Fit) -> Self {
        Self { rank: integer_count(&problem.model), problem, tree: None, fit }
    }

    fn start(&mut self) -> Result<(), Turn> {
        let stop = || self.problem.shared.should_stop();
        let block = if self.rank <= LARGEST_RANK_FOR_BLOCKS { BLOCK_SIZE } else { 2 };
        let measure = if self.fit == Fit::Optimum { shape::estimate } else { shape::survey };
        let shape = Shape::new(measure(&self.problem.model, &stop), block);
        let context = self.problem.context(self.problem.proof.as_ref(), &stop);
        let reduced = reformulate(&self.problem.model, &shape, &context).ok_or(Turn::GaveUp)?;
        match self.problem.child(Scope::Whole, reduced) {
            Derived::Problem(problem) => {
                let style = Style::Lattice(rule(&self.problem.model, &problem.model, self.fit));
                (self.rank, self.tree) =
                    (integer_count(&problem.model), Some(Tree::new(problem, style)))
            }
            Derived::Closed => return Err(Turn::Proved(self.argument())),
            Derived::Stopped => return Err(Turn::Paused),
        }
        Ok(())
    }
}

impl Search for LatticeSearch<'_> {
    fn run(&mut self, work: u64) -> Turn {
        if self.tree.is_none()
            && let Err(turn) = self.start()
        {
            return turn;
        }
        match self.tree.as_mut().map_or(Turn::GaveUp, |tree| tree.run(work)) {
            Turn::Proved(_) => Turn::Proved(self.argument()),
            turn => turn,
        }
    }

    fn work(&self) -> u64 {
        self.tree.as_ref().map_or(0, Tree::work)
    }

    fn finish(&mut self) {
        self.tree.iter_mut().for_each(Tree::finish);
    }

    fn argument(&self) -> Argument {
        Argument::Lattice { rank: self.rank }
    }
}
