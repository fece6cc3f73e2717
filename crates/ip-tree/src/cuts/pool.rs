//! The cuts found so far, and the choice of those that are in the LP.
//!
//! Invariant: `active` lists the LP's cuts in the order of their rows.

use std::sync::Arc;

use ip_cert::{Relation, Steps};
use ip_model::Term;
use ip_search::{Problem, Scope};
use ip_simplex::Status;

use super::implications::Implications;
use super::selection::{Plane, Room, select};
use super::view::{View, column_bounds};
use super::{Cut, Ledger, SEPARATORS, Stock, tableau};
use crate::lp::{Closed, Formulation, Relaxation};

/// A cut leaves the LP once it has been slack for this many rounds.
const SLACK_ROUNDS: u32 = 3;
/// It leaves the pool once it has been unused for this many.
const IDLE_ROUNDS: u32 = 15;

struct Entry {
    cut: Cut,
    plane: Plane,
    /// The rounds since it last bound the LP's point.
    age: u32,
}

impl Entry {
    fn new(cut: Cut) -> Self {
        Self { plane: Plane::new(&cut), cut, age: 0 }
    }
}

pub(crate) struct Pool {
    active: Vec<Entry>,
    waiting: Vec<Entry>,
    implications: Implications,
    random: fastrand::Rng,
}

impl Default for Pool {
    fn default() -> Self {
        let (active, waiting, implications) = Default::default();
        Self { active, waiting, implications, random: fastrand::Rng::with_seed(0) }
    }
}

impl Pool {
    /// The cuts of `old` on the columns of `problem`, a reduction of it. Those on a column that was
    /// substituted are dropped.
    pub(crate) fn inherited(old: &Formulation<'_>, problem: &Problem<'_>) -> Self {
        let (fixed, kept) =
            (problem.undo().fixed_values(), problem.undo().kept_columns().unwrap_or_default());
        // Where presolve gave columns new meanings, the proofs of the cuts no longer speak of them.
        if let (Some(old), Some(new)) = (&old.proof, &problem.proof)
            && !kept.iter().map(|&column| &old.columns[column]).eq(&new.columns)
        {
            return Self::default();
        }
        let restate = |row: usize| {
            let (mut terms, mut limit) = (Vec::new(), old.exact_row(row).bounds.upper.clone()?);
            for Term { column, coefficient } in old.exact_row(row).terms() {
                match kept.binary_search(&column.0) {
                    Ok(place) => terms.push((place, coefficient.numerator().clone())),
                    Err(_) => limit -= fixed[column.0].as_ref()? * coefficient,
                }
            }
            if terms.iter().all(|term| problem.model.columns()[term.0].is_integer()) {
                limit = limit.floor().into();
            }
            let proof = old.proof.as_ref().zip(problem.proof.as_ref()).map(|(old, new)| {
                let (name, mut steps) = (new.new_form(), Steps::default());
                steps.form(name, terms.iter().map(|(column, value)| (new.columns[*column], value)));
                steps.combine([(name, 1), (old.rows[row], -1)]);
                steps.bound(name, Relation::AtMost, &limit);
                (name, steps)
            });
            (!terms.is_empty()).then(|| Entry::new(Cut { terms, limit, proof }))
        };
        Self {
            waiting: (old.own_rows().len()..old.rows.len()).filter_map(restate).collect(),
            ..Self::default()
        }
    }

    /// Puts every waiting cut in the LP.
    pub(crate) fn install_all(&mut self, relaxation: &mut Relaxation<'_>) {
        let entering = std::mem::take(&mut self.waiting);
        if !entering.is_empty() {
            self.install(relaxation, entering);
        }
    }

    /// Looks for cuts at the root's LP point, and changes the LP's. Tells whether it needs solving.
    pub(crate) fn separate(&mut self, relaxation: &mut Relaxation<'_>) -> Result<bool, Closed> {
        let (problem, mark) = (relaxation.problem().clone(), relaxation.domain().mark());
        let kinds = problem.shared.options.cuts;
        if kinds.clique && problem.scope == Scope::Whole {
            self.implications.probe(relaxation)?;
            relaxation.flush();
        }
        let most_cuts = (300 + problem.model.rows().len() / 4)
            / if problem.scope == Scope::Whole { 1 } else { 4 };
        let most_rows = if kinds.gomory || kinds.group { most_cuts / 5 } else { 0 };
        let rows = tableau::rows(relaxation, most_rows, &mut self.random);
        let (bounds, chance) = (column_bounds(relaxation), self.random.usize(..));
        let view = View::new(relaxation, bounds, rows, &self.implications, most_cuts, chance);
        for separator in SEPARATORS.into_iter().filter(|it| it.is_wanted(kinds)) {
            self.waiting.extend(view.cuts_of(separator).into_iter().map(Entry::new));
        }
        // Cuts may make the LP a few times denser, a step at a time.
        let size = view.formulation.size as usize;
        let held: usize = self.active.iter().map(|entry| entry.plane.normal.len()).sum();
        let entries = (4 * size + 10_000).saturating_sub(held).min(size + 3000);
        let planes = self.waiting.iter().map(|entry| &entry.plane);
        let (chosen, work) = select(planes, view.point(), Room { cuts: most_cuts, entries });
        let work = work + view.work.get();
        relaxation.spend(work);
        if chosen.is_empty() || relaxation.should_stop() {
            return Ok(relaxation.is_point_cut_off(mark));
        }
        let mut is_chosen = vec![false; self.waiting.len()];
        chosen.into_iter().for_each(|index| is_chosen[index] = true);
        let mut flags = is_chosen.into_iter();
        let entering: Vec<Entry> =
            self.waiting.extract_if(.., |_| flags.next() == Some(true)).collect();
        self.waiting.iter_mut().for_each(|entry| entry.age += 1);
        // A long cut that was passed over is not worth testing again each round.
        self.waiting.retain(|entry| {
            entry.age < IDLE_ROUNDS && (entry.age > 1 || entry.plane.normal.len() < 100)
        });
        self.drop_slack_cuts(relaxation, SLACK_ROUNDS);
        self.install(relaxation, entering);
        Ok(true)
    }

    /// Ages the LP's cuts, and moves back to the pool those that were slack for `rounds` rounds.
    fn drop_slack_cuts(&mut self, relaxation: &mut Relaxation<'_>, rounds: u32) {
        debug_assert_eq!(self.active.len(), relaxation.formulation().cut_count());
        let statuses =
            relaxation.simplex().basis().rows.split_off(relaxation.formulation().own_rows().len());
        for (entry, status) in self.active.iter_mut().zip(statuses) {
            entry.age = if status == Status::Basic { entry.age + 1 } else { 0 };
        }
        let keep: Vec<bool> = self.active.iter().map(|entry| entry.age < rounds).collect();
        self.waiting.extend(self.active.extract_if(.., |entry| entry.age >= rounds));
        relaxation.retain_cuts(&keep);
    }

    /// Takes the cuts out of the LP, or just those that do not bind.
    pub(crate) fn retire_cuts(&mut self, relaxation: &mut Relaxation<'_>, keeps_binding: bool) {
        self.drop_slack_cuts(relaxation, u32::from(keeps_binding));
    }

    /// Hands the cuts that are not in the root's LP to the tree.
    pub(crate) fn into_stock(self, relaxation: &Relaxation<'_>, ledger: Ledger) -> Stock {
        let spare = self.waiting.into_iter().map(|entry| entry.cut).collect();
        Stock::new(relaxation, spare, Arc::new(self.implications), ledger)
    }

    fn install(&mut self, relaxation: &mut Relaxation<'_>, mut entering: Vec<Entry>) {
        entering.iter_mut().for_each(|entry| entry.age = 0);
        let (rows, names): (_, Vec<_>) =
            entering.iter_mut().map(|entry| entry.cut.enter(relaxation.problem())).unzip();
        relaxation.add_cuts(rows, names.into_iter().flatten().collect());
        self.active.extend(entering);
    }
}
