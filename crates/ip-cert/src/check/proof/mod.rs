//! The meaning of each step.
//!
//! Invariant: every solution that is better than the best one listed lies in the root's box, and in
//! the box of an open case of every tree. Within a scope, that holds of those that obey the bounds
//! which opened it. With the steps of symmetry, it holds of one such solution of each orbit.

mod claims;
mod trees;

use std::rc::Rc;

use ip_model::{Bounds, Implication, Model, Rational};
use rustc_hash::FxHashMap;

use super::cases::Cases;
use super::domain::{Bound, Domain, End, Gains, Mark};
use super::fields::Fields;
use super::identity::Identity;
use super::lemmas::Lemma;
use super::logic::Implications;
use super::meter::{Charge, Meter};
use super::quantities::Quantities;
use super::symmetry::Symmetries;
use super::table::Tables;
use super::{Outcome, knapsack, points, require};
use crate::Claim;

const MAX_DEPTH: usize = 1 << 22;
const VERSION_2_STEPS: [&str; 10] = [
    "suppose", "lemma", "apply", "forget", "knapsack", "imply", "relax", "symmetry", "image",
    "order",
];

/// A step that ends this proof, or that starts another within it.
pub(super) enum Event {
    Claim(Claim),
    Relaxation(Box<Model>, Charge),
}

/// What an open scope is, with what its end will need.
enum Kind {
    /// The first side of an `either`, and the bound that opens the second.
    Either((End, Bound)),
    /// The second side, with what the first proved and whether a step refuted it.
    Or(Gains, bool),
    /// A lemma's proof, and its premises.
    Suppose(Vec<(End, Bound)>),
}

struct Scope {
    kind: Kind,
    mark: Mark,
    is_refuted: bool,
    _charge: Charge,
}

pub(super) struct Proof<'a> {
    model: &'a Model,
    /// `None` if the model has no logic.
    logic: Option<Implications<'a>>,
    version: u8,
    quantities: Quantities,
    domain: Domain,
    identity: Identity,
    scopes: Vec<Scope>,
    cases: Cases,
    tables: Tables,
    lemmas: FxHashMap<usize, Lemma>,
    /// Made by the first `symmetry` step.
    symmetries: Option<Symmetries<'a>>,
    /// The least value of `z` among the solutions listed.
    best: Option<Rational>,
    has_ray: bool,
}

impl<'a> Proof<'a> {
    pub(super) fn new(
        model: &'a Model,
        implications: Option<&'a [Implication]>,
        version: u8,
        meter: &Rc<Meter>,
    ) -> Outcome<Self> {
        let (quantities, mut domain) = (Quantities::new(model, meter)?, Domain::new(meter));
        for column in model.columns() {
            domain.add(column.is_integer(), &column.bounds);
        }
        let bounds = model.rows().iter().map(|row| &row.bounds);
        for (bounds, slot) in bounds.chain([&Bounds::FREE]).zip(model.columns().len()..) {
            domain.add(quantities.is_whole(slot, &domain.integral)?, bounds);
        }
        domain.add(true, &Bounds::exactly(1));
        let (scopes, cases, tables, lemmas, symmetries, best, has_ray) = Default::default();
        let identity = Identity::new(meter);
        Ok(Self {
            model,
            logic: implications.map(Implications::new),
            version,
            quantities,
            domain,
            identity,
            scopes,
            cases,
            tables,
            lemmas,
            symmetries,
            best,
            has_ray,
        })
    }

    /// Checks one step.
    pub(super) fn step(&mut self, mut fields: Fields<'_>) -> Outcome<Option<Event>> {
        let (name, fields) = (fields.take("a step", Some)?, &mut fields);
        require(
            self.version > 1 || !VERSION_2_STEPS.contains(&name),
            "there is no such step in version 1",
        )?;
        let outer = matches!(
            name,
            "integer"
                | "tree"
                | "case"
                | "branch"
                | "gather"
                | "drop"
                | "solution"
                | "suppose"
                | "order"
                | "claim"
        );
        require(
            !outer || self.scopes.is_empty(),
            "the step is not allowed inside an `either` or a `suppose`",
        )?;
        if self.cases.current.is_none() && !matches!(name, "case" | "form" | "combine" | "forget") {
            self.go_to_root();
        }
        let mut event = None;
        match name {
            "form" => {
                let slot = self.quantities.define_form(fields)?;
                self.domain
                    .add(self.quantities.is_whole(slot, &self.domain.integral)?, &Bounds::FREE);
            }
            "combine" => {
                let multipliers = self.quantities.terms(fields, true)?;
                self.identity.combine(multipliers, &self.quantities.definitions)?;
            }
            "bound" => self.bound(fields)?,
            "knapsack" => self.knapsack(fields)?,
            "integer" => self.integer(self.quantities.slot(fields)?)?,
            "refute" => {
                let holds = self.domain.empty || self.identity.refutes(&self.domain)?;
                require(holds, "the identity can be zero in the box")?;
                self.refute();
            }
            "either" | "or" | "join" => self.split_step(name, fields)?,
            "suppose" | "lemma" | "apply" | "forget" => self.lemma_step(name, fields)?,
            "tree" | "case" | "branch" | "gather" | "drop" => self.tree_step(name, fields)?,
            "symmetry" => self.symmetry(fields)?,
            "order" => self.order(fields)?,
            "image" => self.image(fields)?,
            "congruence" => self.tables.congruence(
                fields.number()?,
                &self.identity,
                &self.domain,
                self.scopes.len(),
            )?,
            "table" => {
                let (number, mut order) = (fields.index()?, Vec::new());
                while fields.has_more() {
                    order.push(self.quantities.slot(fields)?);
                    require(
                        order.len() <= self.domain.integral.len(),
                        "a quantity is named twice",
                    )?;
                }
                self.tables.make(
                    number,
                    &order,
                    &self.identity,
                    &self.domain,
                    self.scopes.len(),
                )?;
            }
            "route" => {
                self.tables.rule_out(fields.index()?, &self.domain, self.version)?;
                self.refute();
            }
            "solution" => self.solution(fields)?,
            "ray" => {
                let rates =
                    points::ray(self.model, &mut self.quantities, fields, self.domain.meter())?;
                self.logic.iter().try_for_each(|logic| logic.ray(&rates, self.domain.meter()))?;
                self.has_ray = true;
            }
            "imply" | "relax" => {
                let logic = self.logic.as_ref().ok_or("the model has no logic")?;
                if name == "imply" {
                    logic.imply(fields.index()?, &mut self.domain)?;
                } else {
                    let (model, charge) =
                        super::logic::relax(self.model, &self.quantities, &self.domain, fields)?;
                    event = Some(Event::Relaxation(Box::new(model), charge));
                }
            }
            "claim" => event = Some(Event::Claim(self.claim(fields)?)),
            _ => return Err("there is no such step".into()),
        }
        require(!fields.has_more(), "the step has too many fields")?;
        if self.domain.is_trail_long() {
            let mark = self.scopes.last().map_or(self.cases.last_mark(), |scope| scope.mark);
            self.domain.compact(mark, &self.tables.rewind());
        }
        self.domain.meter().afford(0).map(|()| event)
    }

    fn bound(&mut self, fields: &mut Fields<'_>) -> Outcome {
        let (end, bound) = self.quantities.bound(fields)?;
        let holds =
            self.domain.implies(end, &bound) || self.identity.implies(end, &bound, &self.domain)?;
        require(holds, "the identity and the box do not imply this bound")?;
        self.domain.tighten(end, bound);
        Ok(())
    }

    fn knapsack(&mut self, fields: &mut Fields<'_>) -> Outcome {
        let (slot, limit) = (self.quantities.slot(fields)?, fields.number()?);
        let (end, bound) = (End::new(slot, true), Bound::at_least(-&limit));
        let sum = &self.quantities.definitions[slot];
        let holds = self.domain.implies(end, &bound)
            || knapsack::implies(sum, &limit, &self.identity, &self.domain)?;
        require(holds, "a packing that fits the identity passes this bound")?;
        self.domain.tighten(end, bound);
        Ok(())
    }

    fn integer(&mut self, slot: usize) -> Outcome {
        require(self.cases.current.is_none(), "the step is allowed at the root only")?;
        if !self.domain.empty && !self.domain.integral[slot] {
            let divisor = self.identity.coefficient(slot);
            require(!divisor.is_zero(), "the quantity is not in the identity")?;
            self.identity.whole(divisor, Some(slot), &self.domain)?;
        }
        self.domain.make_integral(slot);
        Ok(())
    }

    fn refute(&mut self) {
        self.domain.empty = true;
        if let Some(scope) = self.scopes.last_mut() {
            scope.is_refuted = true;
        } else if let Some((case, tree, _)) = self.cases.current {
            self.leave_case();
            if self.cases.close(case, tree) {
                self.go_to_root();
                self.domain.empty = true;
            }
        }
    }

    fn open_scope(
        &mut self,
        kind: Kind,
        bounds: impl IntoIterator<Item = (End, Bound)>,
    ) -> Outcome {
        require(self.scopes.len() < MAX_DEPTH, "the nesting is past the limit of 2^22")?;
        let _charge = self.domain.charge_for(match &kind {
            Kind::Either(second) => std::slice::from_ref(second),
            Kind::Or(first, _) => first.as_deref().unwrap_or_default(),
            Kind::Suppose(premises) => premises,
        });
        self.scopes.push(Scope { kind, mark: self.domain.mark(), is_refuted: false, _charge });
        self.domain.apply(Some(bounds))
    }

    /// Ends the innermost scope. Gives its kind, what it proved, and whether a step refuted it.
    fn close_scope(&mut self) -> Option<(Kind, Gains, bool)> {
        let Scope { kind, mark, is_refuted, .. } = self.scopes.pop()?;
        let gains = self.domain.gains(mark);
        self.domain.undo(mark);
        self.tables.forget_from(self.scopes.len() + 1);
        Some((kind, gains, is_refuted))
    }

    fn split_step(&mut self, name: &str, fields: &mut Fields<'_>) -> Outcome {
        if name == "either" {
            let [first, second] = self.quantities.sides(fields, &self.domain.integral)?;
            return self.open_scope(Kind::Either(second), [first]);
        }
        match (name, self.close_scope()) {
            ("or", Some((Kind::Either(second), gains, is_refuted))) => {
                self.open_scope(Kind::Or(gains, is_refuted), [second])
            }
            ("join", Some((Kind::Or(_, true), _, true))) => {
                self.refute();
                Ok(())
            }
            ("join", Some((Kind::Or(Some(first), _), Some(second), _))) => {
                let mut first: FxHashMap<End, Bound> = first.into_iter().collect();
                let weaker = |(end, bound): (_, Bound)| Some((end, bound.min(first.remove(&end)?)));
                self.domain.apply(Some(second.into_iter().filter_map(weaker)))
            }
            ("join", Some((Kind::Or(first, _), second, _))) => self.domain.apply(first.or(second)),
            _ => Err("the steps of a split must come as `either`, `or`, `join`".into()),
        }
    }

    fn lemma_step(&mut self, name: &str, fields: &mut Fields<'_>) -> Outcome {
        if name == "suppose" {
            require(self.cases.current.is_none(), "the step is allowed at the root only")?;
            let (mut premises, mut charge) = (Vec::new(), Charge::new(self.domain.meter(), 0));
            while fields.has_more() {
                let premise = self.quantities.bound(fields)?;
                charge.grow(2 * (size_of_val(&premise) + premise.1.heap()))?;
                premises.push(premise);
            }
            return self.open_scope(Kind::Suppose(premises.clone()), premises);
        }
        let number = fields.index()?;
        if name == "lemma" {
            let Some((Kind::Suppose(premises), conclusions, _)) = self.close_scope() else {
                return Err("the innermost scope is no `suppose`".into());
            };
            self.lemmas.insert(number, Lemma::new(premises, conclusions, &self.domain));
            return Ok(());
        }
        let missing = "there is no such lemma";
        match name {
            "apply" => self.lemmas.get(&number).ok_or(missing)?.apply(&mut self.domain),
            _ => require(self.lemmas.remove(&number).is_some(), missing),
        }
    }
}
