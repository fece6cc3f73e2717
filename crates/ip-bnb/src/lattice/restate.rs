//! Restates a problem on a reduced basis in which every column has two bounds.

use std::borrow::Cow;
use std::sync::Arc;

use ip_cert::{Relation, Steps};
use ip_model::number::Signed;
use ip_model::{Column, Model, Rational};
use ip_presolve::{Shape, reformulate};
use ip_search::{Derived, Problem, Scope, Turn};

use super::{block_size, shape};
use crate::measures::is_confined;

fn is_boxed(column: &Column) -> bool {
    column.bounds.lower.is_some() && column.bounds.upper.is_some()
}

/// The model of a pure integer problem, with the bounds that the incumbent puts on columns that
/// have only one. Without an incumbent the turn is paused.
pub(crate) fn boxed_model<'p>(problem: &'p Problem<'_>) -> Result<Cow<'p, Model>, Turn> {
    let columns = problem.model.columns();
    if columns.iter().all(is_boxed) {
        return Ok(Cow::Borrowed(&problem.model));
    }
    if !columns.iter().all(is_confined) {
        return Err(Turn::GaveUp);
    }
    let ceiling = Rational::from(problem.certify_ceiling().ok_or(Turn::Paused)?);
    let cheaper_end = |column: &Column| {
        let end =
            if column.cost.is_positive() { &column.bounds.lower } else { &column.bounds.upper };
        end.clone().unwrap_or_default()
    };
    let least = columns.iter().fold(Rational::ZERO, |sum, c| sum + cheaper_end(c) * &c.cost);
    let (gap, mut model) = ((ceiling - least).max(Rational::ZERO), problem.model.clone());
    let mut steps = Steps::default();
    problem.proof.iter().for_each(|proof| steps.combine([(proof.objective, 1)]));
    for (index, column) in model.columns_mut().iter_mut().enumerate().filter(|(_, c)| !is_boxed(c))
    {
        let end = cheaper_end(column) + (&gap / &column.cost).trunc();
        let (relation, missing) = match column.cost.is_positive() {
            true => (Relation::AtMost, &mut column.bounds.upper),
            false => (Relation::AtLeast, &mut column.bounds.lower),
        };
        problem.proof.iter().for_each(|proof| steps.bound(proof.columns[index], relation, &end));
        *missing = Some(end);
    }
    problem.proof.iter().for_each(|proof| proof.append(&mut steps));
    Ok(Cow::Owned(model))
}

/// The child of `problem` that is `model` on a basis fitted to where the optimum should lie.
pub(crate) fn restate<'a>(problem: &Arc<Problem<'a>>, model: &Model) -> Option<Derived<'a>> {
    let stop = || problem.shared.should_stop();
    let shape = Shape::new(shape::estimate(&problem.model, &stop), block_size(model));
    let reduced = reformulate(model, &shape, &problem.context(problem.proof.as_ref(), &stop))?;
    Some(problem.child(Scope::Whole, reduced))
}
