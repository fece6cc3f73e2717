//! The steps that move between the cases of trees, and those that use a symmetry among them.

use ip_model::Rational;
use ip_model::number::Signed;

use super::Proof;
use crate::check::cases::Decision;
use crate::check::domain::{Bound, End};
use crate::check::fields::Fields;
use crate::check::symmetry::Symmetries;
use crate::check::{Outcome, require};

impl Proof<'_> {
    /// Makes the root current, but leaves the box as it is until a step needs it.
    pub(super) fn leave_case(&mut self) {
        if self.cases.current.is_some() {
            self.cases.leave(&self.domain);
            self.tables.forget_from(0);
        }
    }

    pub(super) fn go_to_root(&mut self) {
        self.leave_case();
        self.cases.unwind(0, &mut self.domain);
    }

    pub(super) fn tree_step(&mut self, name: &str, fields: &mut Fields<'_>) -> Outcome {
        if name == "branch" {
            let (case, tree, _) = self.cases.current.ok_or("the root cannot be branched")?;
            self.leave_case();
            let [_, upper] = self.quantities.sides(fields, &self.domain.integral)?;
            for is_upper in [false, true] {
                let decision = Decision { upper: upper.clone(), is_upper };
                self.cases.open(fields.index()?, tree, Some(decision), &self.domain)?;
            }
            self.cases.close(case, tree);
            return Ok(());
        }
        let number = fields.index()?;
        if name == "case" && number == self.cases.current.map_or(0, |(case, ..)| case) {
            return Ok(());
        }
        self.leave_case();
        match name {
            "case" if number == 0 => {}
            "case" => {
                self.tables.forget_from(0);
                self.cases.enter(number, &mut self.domain)?;
            }
            "tree" => {
                self.go_to_root();
                self.cases.open(number, number, None, &self.domain)?;
            }
            "gather" => self.gather(number, fields)?,
            _ => self.cases.forget(number, &mut self.domain, None)?,
        }
        Ok(())
    }

    fn gather(&mut self, tree: usize, fields: &mut Fields<'_>) -> Outcome {
        let (slot, is_symmetric) = (self.quantities.slot(fields)?, self.cases.is_symmetric(tree));
        let (end, bound) = (End::new(slot, false), Bound::at_least(fields.number()?));
        self.cases.forget(tree, &mut self.domain, Some(&|domain| domain.implies(end, &bound)))?;
        self.go_to_root();
        require(
            !is_symmetric || self.follows_objective(slot),
            "after an `image`, the identity must tie the quantity to `z`",
        )?;
        self.domain.tighten(end, bound);
        Ok(())
    }

    /// Whether `z` alone sets the quantity, which is then the same all over an orbit.
    fn follows_objective(&self, slot: usize) -> bool {
        let z = self.quantities.objective().slot();
        let mut others = self.identity.terms.iter().filter(|term| !term.1.is_zero());
        let is_tied = !self.identity.coefficient(slot).is_zero()
            && others.all(|&(other, _)| {
                other == slot || other == z || self.domain.fixed(other).is_some()
            });
        slot == z || is_tied || self.domain.empty
    }

    pub(super) fn symmetry(&mut self, fields: &mut Fields<'_>) -> Outcome {
        require(self.logic.is_none(), "a model with logic has symmetries only within a `relax`")?;
        let symmetries = match &mut self.symmetries {
            Some(symmetries) => symmetries,
            none => none.insert(Symmetries::new(self.model, self.domain.meter())?),
        };
        symmetries.define(fields, &self.quantities)
    }

    pub(super) fn order(&mut self, fields: &mut Fields<'_>) -> Outcome {
        require(self.cases.current.is_none(), "the step is allowed at the root only")?;
        require(!self.cases.has_symmetric_tree(), "a tree with an `image` is still open")?;
        let slot = self.quantities.slot(fields)?;
        let columns = match &self.quantities.definitions[slot].0[..] {
            [(leader, a), (other, b)] if a.is_positive() && (a + b).is_zero() => [*leader, *other],
            _ => return Err("the quantity is not one column less another".into()),
        };
        self.symmetries.as_mut().ok_or("there is no such symmetry")?.order(columns, fields)?;
        self.domain.tighten(End::new(slot, false), Bound::at_least(Rational::ZERO));
        Ok(())
    }

    pub(super) fn image(&mut self, fields: &mut Fields<'_>) -> Outcome {
        let symmetries = self.symmetries.as_ref().ok_or("there is no such symmetry")?;
        symmetries.require_earlier_image(fields, self.cases.use_decisions()?, &self.domain)?;
        self.refute();
        Ok(())
    }
}
