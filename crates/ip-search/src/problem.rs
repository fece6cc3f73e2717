//! A reduced model that a search works on, tied to the solve that it is part of.
//!
//! Problems form a chain: each is a reduction of its parent, and the first is one of the user's
//! model. Solutions and bounds travel up the chain, and the cutoff travels down.

use std::sync::{Arc, Mutex};

use ip_cert::{Proof, Quantity, Relation, Steps};
use ip_model::{Column, Integer, Model, Rational};
use ip_presolve::{Context, Preserve, Presolved, Reduction, Undo, WitnessExcluded, presolve};
use ip_simplex::Stop;
use serde::{Deserialize, Serialize};

use crate::saved::{Names, SavedModel};
use crate::{Goal, Shared, lock};

/// How a problem relates to its parent.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Scope {
    /// It keeps an optimum, if the incumbent is not one.
    Whole,
    /// It is a part that a heuristic chose, and its bounds prove nothing.
    Part,
}

/// What came of reducing a model.
#[derive(Debug)]
pub enum Derived<'a> {
    /// This is left to search.
    Problem(Arc<Problem<'a>>),
    /// Nothing in it is better than the incumbent.
    Closed,
    /// The solve is stopping.
    Stopped,
}

/// A model to search, and the way from its solutions and bounds to the caller's.
#[derive(Debug)]
pub struct Problem<'a> {
    /// The solve that it is part of.
    pub shared: &'a Shared<'a>,
    /// In the form of [`Reduction::model`]: it minimises, and its data are integers.
    pub model: Model,
    /// The certificate, as seen from that model.
    pub proof: Option<Proof<'a>>,
    /// Whether its bounds count.
    pub scope: Scope,
    /// Whether every solution's objective is an integer.
    pub has_whole_objective: bool,
    witness: Option<Vec<Rational>>,
    parent: Option<Arc<Problem<'a>>>,
    undo: Undo,
    /// `z = scale * objective + shift`, which is the identity of `link`.
    scale: Rational,
    shift: Rational,
    link: Vec<(Quantity, Rational)>,
    /// The last cutoff that the certificate was told of.
    logged_cutoff: Mutex<Option<Rational>>,
}

/// A [`Problem`] without its parent.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct SavedProblem {
    model: SavedModel,
    names: Option<Names>,
    scope: Scope,
    undo: Undo,
    scale: Rational,
    shift: Rational,
    link: Vec<(Quantity, Rational)>,
}

fn context<'c, 'a>(shared: &Shared<'_>, stop: Stop<'c>) -> Context<'c, 'a> {
    let mut context = Context::new(stop);
    if shared.goal.is_listing() {
        context.preserve = Preserve::AllSolutions;
    }
    context
}

impl<'a> Problem<'a> {
    /// Presolves the user's model.
    pub fn first(shared: &'a Shared<'a>) -> Derived<'a> {
        let stop = || shared.should_stop();
        let mut context = context(shared, &stop);
        (context.proof, context.witness) = (shared.proof.as_ref(), shared.witness());
        Self::adopt(shared, None, Scope::Whole, presolve(shared.model, &context))
    }

    /// The context for reducing a model with this problem's columns, whose rows `proof` names.
    pub fn context<'c>(&'c self, proof: Option<&'c Proof<'a>>, stop: Stop<'c>) -> Context<'c, 'a> {
        let mut context = context(self.shared, stop);
        (context.proof, context.witness) = (proof, self.witness());
        context
    }

    /// Makes a child of a reduction of this problem, or of a model with the same columns and costs.
    pub fn child(
        self: &Arc<Self>,
        scope: Scope,
        reduced: Result<Presolved<'a>, WitnessExcluded>,
    ) -> Derived<'a> {
        let scope = if self.scope == Scope::Part { Scope::Part } else { scope };
        Self::adopt(self.shared, Some(self.clone()), scope, reduced)
    }

    fn adopt(
        shared: &'a Shared<'a>,
        parent: Option<Arc<Self>>,
        scope: Scope,
        reduced: Result<Presolved<'a>, WitnessExcluded>,
    ) -> Derived<'a> {
        let Reduction { model, undo, proof, objective_link: mut link, witness, .. } = match reduced
        {
            Ok(Presolved::Reduced(reduction)) => *reduction,
            Ok(Presolved::Infeasible) => return Derived::Closed,
            Ok(Presolved::Stopped) => return Derived::Stopped,
            Err(excluded) => {
                shared.witness_excluded(excluded.by);
                return Derived::Stopped;
            }
        };
        let (mut scale, mut shift) =
            (undo.objective_scale().clone(), undo.objective(&Rational::ZERO));
        if let Some(parent) = &parent {
            (scale, shift) = (scale * &parent.scale, parent.z(&shift));
            link.iter_mut().for_each(|(_, multiplier)| *multiplier *= &parent.scale);
            link.extend_from_slice(&parent.link);
        }
        let problem = Self::bare(shared, model, proof);
        Derived::Problem(Arc::new(Self {
            scope,
            witness,
            parent,
            undo,
            scale,
            shift,
            link,
            ..problem
        }))
    }

    /// A problem that is the solve's own model, as on a worker.
    pub fn bare(shared: &'a Shared<'a>, model: Model, proof: Option<Proof<'a>>) -> Self {
        let is_whole = |column: &Column| column.is_integer() || column.cost.is_zero();
        Self {
            shared,
            proof,
            scope: Scope::Whole,
            has_whole_objective: model.columns().iter().all(is_whole),
            witness: None,
            parent: None,
            undo: Undo::identity(model.columns().len()),
            scale: Rational::ONE,
            shift: Rational::ZERO,
            link: Vec::new(),
            logged_cutoff: Mutex::default(),
            model,
        }
    }

    /// This link of the chain as plain data.
    pub fn save(&self) -> SavedProblem {
        SavedProblem {
            model: SavedModel::new(&self.model),
            names: self.proof.as_ref().map(Names::new),
            scope: self.scope,
            undo: self.undo.clone(),
            scale: self.scale.clone(),
            shift: self.shift.clone(),
            link: self.link.clone(),
        }
    }

    /// The links below the presolved problem, down to this one.
    pub fn descent(&self) -> Vec<SavedProblem> {
        let mut chain: Vec<_> =
            self.chain().filter(|it| it.parent.is_some()).map(Self::save).collect();
        chain.reverse();
        chain
    }

    /// The problem that was saved, under `parent`.
    pub fn restore(
        shared: &'a Shared<'a>,
        parent: Option<Arc<Self>>,
        SavedProblem { model, names, scope, undo, scale, shift, link }: SavedProblem,
    ) -> Option<Arc<Self>> {
        let proof = names.zip(shared.proof.clone()).map(|(names, proof)| names.apply(proof));
        let problem = Self::bare(shared, model.restore()?, proof);
        Some(Arc::new(Self { scope, parent, undo, scale, shift, link, ..problem }))
    }

    fn chain(&self) -> impl Iterator<Item = &Self> {
        std::iter::successors(Some(self), |problem| problem.parent.as_deref())
    }

    fn z(&self, objective: &Rational) -> Rational {
        objective * &self.scale + &self.shift
    }

    /// This problem's `objective` in the sense and units of the caller's model.
    pub fn in_model_terms(&self, objective: &Rational) -> Rational {
        self.shared.objective(&self.z(objective))
    }

    /// The absolute gap that the caller allows, in this problem's units.
    pub fn absolute_gap(&self) -> Rational {
        &self.shared.options.absolute_gap / &self.scale
    }

    /// The objective that a solution must be strictly below to be of use. To prune by it, use
    /// [`certify_cutoff`](Self::certify_cutoff).
    pub fn cutoff(&self) -> Option<Rational> {
        Some((self.shared.cutoff()? - &self.shift) / &self.scale)
    }

    /// Sets the certificate's identity to the one that ties this problem's objective to `z`.
    pub fn state_link(&self, steps: &mut Steps) {
        steps.combine(self.link.iter().cloned());
    }

    /// Gives the certificate's root the cutoff, and returns it. No other piece may be half written.
    pub fn certify_cutoff(&self) -> Option<Rational> {
        let cutoff = self.cutoff()?;
        // A worker's cutoff is certified where its piece of the proof is received.
        if let Some(proof) = self.proof.as_ref().filter(|_| self.shared.proof.is_some()) {
            let mut logged = lock(&self.logged_cutoff);
            if logged.as_ref().is_none_or(|logged| *logged > cutoff) {
                let mut steps = Steps::default();
                self.state_link(&mut steps);
                steps.bound(proof.objective, Relation::Below, &cutoff);
                proof.append(&mut steps);
                *logged = Some(cutoff.clone());
            }
        }
        Some(cutoff)
    }

    /// The highest whole objective below the cutoff, which it [certifies](Self::certify_cutoff).
    pub fn certify_ceiling(&self) -> Option<Integer> {
        self.certify_cutoff().map(|cutoff| cutoff.ceil() - 1u8)
    }

    /// The best bound that any search has announced, on this problem's objective.
    pub fn bound(&self) -> Option<Rational> {
        Some((self.shared.bound()? - &self.shift) / &self.scale)
    }

    /// Takes `values` as the incumbent if they solve this problem and are better; tells if so.
    pub fn offer(&self, values: Vec<Rational>) -> bool {
        let is_better = |cutoff| self.z(&self.model.objective_value(&values)) < cutoff;
        !self.shared.goal.is_all()
            && self.shared.cutoff().is_none_or(is_better)
            && self.model.is_feasible(&values)
            && self.shared.offer(self.expand(values))
    }

    /// The same for a point of a search that meets each once, so that it may be listed.
    pub fn list(&self, values: Vec<Rational>) {
        if !self.shared.goal.is_all() {
            self.offer(values);
        } else if self.model.is_feasible(&values) {
            self.list_solution(|| values);
        }
    }

    /// The same for a point that is known to solve this problem. A count needs no `values`.
    pub fn list_solution(&self, values: impl FnOnce() -> Vec<Rational>) {
        let Goal::All(stream) = self.shared.goal else {
            self.offer(values());
            return;
        };
        let mut values = Some(values);
        stream.push(&mut || self.shared.checked(self.expand(values.take()?())), self.shared);
    }

    fn expand(&self, values: Vec<Rational>) -> Vec<Rational> {
        self.chain().fold(values, |values, problem| problem.undo.expand(&values))
    }

    /// The incumbent's values on this problem's columns, as a guide: reductions made since may
    /// exclude it. `None` if there is none, or these columns are not the caller's.
    pub fn incumbent(&self) -> Option<Vec<f64>> {
        let kept = self.undo.kept_columns()?;
        let values =
            self.parent.as_ref().map_or_else(|| self.shared.guide(), |it| it.incumbent())?;
        Some(kept.iter().map(|&column| values[column]).collect())
    }

    /// How its columns and objective stand to its parent's.
    pub fn undo(&self) -> &Undo {
        &self.undo
    }

    /// Announces that no solution better than the incumbent is below `bound`. Under a certificate,
    /// [`certify_bound`](Self::certify_bound) must follow before the search is finished.
    pub fn announce_bound(&self, bound: &Rational) {
        if self.scope == Scope::Whole {
            self.shared.raise_bound(self.z(&self.rounded(bound)));
        }
    }

    /// Announces a `bound` that the certificate's root has on this problem's objective.
    pub fn certify_bound(&self, bound: &Rational) {
        if let Some(proof) = &self.proof
            && let Some(top) = &self.shared.proof
        {
            let mut steps = Steps::default();
            self.state_link(&mut steps);
            steps.bound(top.objective, Relation::AtLeast, self.z(&self.rounded(bound)));
            proof.append(&mut steps);
        }
        self.announce_bound(bound);
    }

    fn rounded(&self, bound: &Rational) -> Rational {
        if self.has_whole_objective { bound.ceil().into() } else { bound.clone() }
    }

    /// The witness in this problem's columns, while it is better than the incumbent.
    pub fn witness(&self) -> Option<&[Rational]> {
        self.witness.as_deref().filter(|_| self.shared.witness().is_some())
    }

    /// Counts nodes towards the solve's total, unless they are a heuristic's.
    pub fn count_nodes(&self, count: u64) {
        if self.scope == Scope::Whole {
            self.shared.count_nodes(count);
        }
    }
}
