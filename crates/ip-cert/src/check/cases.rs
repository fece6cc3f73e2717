//! The open cases of the trees. A case is a chain of links up to the root, each with some bounds.
//!
//! The links of the case last entered stay in the box until another needs it, so moving between two
//! cases costs the distance between them. A case's own bounds are always in one link, the last.

use std::collections::BTreeSet;
use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::domain::{Bound, Domain, End, Gains, Mark};
use super::meter::Charge;
use super::{Outcome, require};

/// The branch that made a case.
#[derive(Clone)]
pub(super) struct Decision {
    /// The bound of the branch's upper side, and whether the case is that side.
    pub(super) upper: (End, Bound),
    pub(super) is_upper: bool,
}

struct Link {
    decision: Option<Decision>,
    parent: Option<Rc<Link>>,
    depth: usize,
    gains: Gains,
    _charge: Charge,
}

impl Drop for Link {
    /// A chain is as long as a tree is deep, so it must not be dropped by recursion.
    fn drop(&mut self) {
        while let Some(mut parent) = self.parent.take().and_then(Rc::into_inner) {
            self.parent = parent.parent.take();
        }
    }
}

#[derive(Default)]
pub(super) struct Cases {
    /// The tree and the last link of each open case.
    open: FxHashMap<usize, (usize, Rc<Link>)>,
    trees: FxHashMap<usize, BTreeSet<usize>>,
    /// The trees that keep just one solution of each orbit.
    symmetric: FxHashSet<usize>,
    /// The links whose bounds are in the box, each with the state before it.
    path: Vec<(Rc<Link>, Mark)>,
    /// The current case, its tree, and the state before its own bounds; `None` is the root.
    pub(super) current: Option<(usize, usize, Mark)>,
}

impl Cases {
    /// Opens a case below the end of the path. The top of a tree has no `decision`.
    pub(super) fn open(
        &mut self,
        case: usize,
        tree: usize,
        decision: Option<Decision>,
        domain: &Domain,
    ) -> Outcome {
        let taken = case == 0 || self.open.contains_key(&case) || self.trees.contains_key(&case);
        require(!taken, "the number of a new case is in use")?;
        self.trees.entry(tree).or_default().insert(case);
        let side = decision.clone().map(|Decision { upper: (end, bound), is_upper }| {
            if is_upper { (end, bound) } else { (end.opposite(), bound.negation()) }
        });
        self.open.insert(case, (tree, self.link(decision, Some(Vec::from_iter(side)), domain)));
        Ok(())
    }

    fn link(&self, decision: Option<Decision>, gains: Gains, domain: &Domain) -> Rc<Link> {
        let parent = self.path.last().map(|(link, _)| link.clone());
        let _charge =
            domain.charge_for(gains.iter().flatten().chain(decision.iter().map(|it| &it.upper)));
        Rc::new(Link { decision, parent, depth: self.path.len(), gains, _charge })
    }

    /// Makes the root current, and keeps what was proved in the case that was.
    pub(super) fn leave(&mut self, domain: &Domain) {
        if let Some((case, tree, mark)) = self.current.take() {
            let decision = self.open.get(&case).and_then(|(_, link)| link.decision.clone());
            let link = self.link(decision, domain.gains(mark), domain);
            self.open.insert(case, (tree, link.clone()));
            self.path.push((link, mark));
        }
    }

    /// Closes the current case, and tells whether it was the last of its tree.
    pub(super) fn close(&mut self, case: usize, tree: usize) -> bool {
        self.open.remove(&case);
        self.trees.get_mut(&tree).is_some_and(|cases| cases.remove(&case) && cases.is_empty())
    }

    /// Takes all but the first `depth` links out of the box.
    pub(super) fn unwind(&mut self, depth: usize, domain: &mut Domain) {
        if let Some((_, mark)) = self.path.drain(depth..).next() {
            domain.undo(mark);
        }
    }

    /// Makes `case` current. The root must be current before.
    pub(super) fn enter(&mut self, case: usize, domain: &mut Domain) -> Outcome {
        let (tree, last) = self.open.get(&case).cloned().ok_or("the case is not open")?;
        let on_path =
            |link: &Rc<Link>| self.path.get(link.depth).is_some_and(|at| Rc::ptr_eq(&at.0, link));
        let chain = std::iter::successors(Some(&last), |link| link.parent.as_ref());
        let missing: Vec<_> = chain.take_while(|link| !on_path(link)).collect();
        self.unwind(last.depth + 1 - missing.len(), domain);
        for link in missing.into_iter().rev() {
            domain.meter().tick(0)?;
            self.path.push((link.clone(), domain.mark()));
            domain.apply(link.gains.as_ref().map(|gains| gains.iter().cloned()))?;
        }
        self.current = self.path.pop().map(|(_, mark)| (case, tree, mark));
        Ok(())
    }

    /// The branches that led to the current case, the latest first, for an argument by symmetry.
    pub(super) fn use_decisions(&mut self) -> Outcome<impl Iterator<Item = &Decision>> {
        let (case, tree, _) = self.current.ok_or("the root has no earlier case")?;
        self.symmetric.insert(tree);
        let last = self.open.get(&case).map(|(_, link)| link);
        let chain = std::iter::successors(last, |link| link.parent.as_ref());
        Ok(chain.filter_map(|link| link.decision.as_ref()))
    }

    pub(super) fn is_symmetric(&self, tree: usize) -> bool {
        self.symmetric.contains(&tree)
    }

    pub(super) fn has_symmetric_tree(&self) -> bool {
        !self.symmetric.is_empty()
    }

    /// The latest state of the box that a move between cases may go back to.
    pub(super) fn last_mark(&self) -> Mark {
        self.current.map(|it| it.2).or(self.path.last().map(|it| it.1)).unwrap_or_default()
    }

    /// Forgets a tree, once each of its open cases has passed `test`, if there is one.
    pub(super) fn forget(
        &mut self,
        tree: usize,
        domain: &mut Domain,
        test: Option<&dyn Fn(&Domain) -> bool>,
    ) -> Outcome {
        self.symmetric.remove(&tree);
        for case in self.trees.remove(&tree).ok_or("there is no such tree")? {
            if let Some(test) = test {
                self.enter(case, domain)?;
                self.leave(domain);
                test(domain)
                    .then_some(())
                    .ok_or_else(|| format!("the bound does not hold in case {case}"))?;
            }
            self.open.remove(&case);
        }
        Ok(())
    }
}
