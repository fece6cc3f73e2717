//! The LP tree on the patterns of a model's blocks, as [`decompose`] restates it.
//!
//! A certificate has no step that merges like blocks, so under one this only finds solutions.

use std::sync::Arc;

use ip_presolve::{Presolved, decompose, presolve};
use ip_search::saved::Snapshot;
use ip_search::{Argument, Derived, Divisible, Problem, Scope, Search, Turn};
use ip_tree::{Style, Tree};

/// The work for each entry of the patterns. It covers a part of the root, which cannot be paused.
const WORK_AN_ENTRY: u64 = 10_000;
/// The bytes for each, in the models and the LP that are made of them.
const ENTRY_BYTES: usize = 1000;

pub(crate) struct PatternSearch<'a> {
    problem: Arc<Problem<'a>>,
    tree: Option<Tree<'a>>,
    set_up: u64,
}

impl<'a> PatternSearch<'a> {
    pub(crate) fn new(problem: Arc<Problem<'a>>) -> Self {
        Self { problem, tree: None, set_up: 0 }
    }

    /// The search whose tree, on `master`, was saved.
    pub(crate) fn restore(
        (problem, master): (Arc<Problem<'a>>, Arc<Problem<'a>>),
        snapshot: &Snapshot,
    ) -> Option<Self> {
        let mut tree = Tree::restore(master, &snapshot.root)?;
        tree.restock(&snapshot.open)?;
        Some(Self { problem, tree: Some(tree), set_up: 0 })
    }

    /// `None` if the model has no blocks to list, or there is no memory for their patterns.
    fn master(&mut self) -> Option<Derived<'a>> {
        let stop = || self.problem.shared.should_stop();
        let reduction = Box::new(decompose(&self.problem.model, &stop)?);
        let entries = Some(reduction.model.nonzeros())
            .filter(|entries| ENTRY_BYTES * entries <= self.problem.shared.spare_memory())?;
        self.set_up = WORK_AN_ENTRY * entries as u64;
        let scope = if self.problem.proof.is_some() { Scope::Part } else { Scope::Whole };
        Some(match self.problem.child(scope, Ok(Presolved::Reduced(reduction))) {
            Derived::Problem(master) => {
                master.child(scope, presolve(&master.model, &master.context(None, &stop)))
            }
            other => other,
        })
    }

    fn ending(&self) -> Turn {
        if self.problem.proof.is_some() { Turn::GaveUp } else { Turn::Proved(self.argument()) }
    }
}

impl Search for PatternSearch<'_> {
    fn run(&mut self, work: u64) -> Turn {
        let Some(tree) = &mut self.tree else {
            return match self.master() {
                Some(Derived::Problem(master)) if master.model.columns().is_empty() => {
                    master.offer(Vec::new());
                    self.ending()
                }
                Some(Derived::Problem(master)) => {
                    self.tree = Some(Tree::new(master, Style::General));
                    Turn::Paused
                }
                Some(Derived::Closed) => self.ending(),
                Some(Derived::Stopped) | None => Turn::GaveUp,
            };
        };
        match tree.run(work) {
            Turn::Proved(_) => self.ending(),
            turn => turn,
        }
    }

    fn work(&self) -> u64 {
        self.set_up + self.tree.as_ref().map_or(0, Tree::work)
    }

    fn finish(&mut self) {
        self.tree.iter_mut().for_each(Tree::finish);
    }

    fn argument(&self) -> Argument {
        Argument::Patterns
    }

    fn save(&self) -> Option<Snapshot> {
        self.tree.as_ref()?.save()
    }
}
