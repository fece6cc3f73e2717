//! Appendix A: how the LP's value `l(b)` and the dual's `w(b)` move with the right-hand side.

use ip_group::Limits;
use ip_lagrangian::relax::Relaxation;
use ip_lagrangian::{Error, Form};
use ip_model::{Bounds, Model, Rational, RowId};
use ip_simplex::{Basis, Outcome};

use crate::bound::finite_bound;
use crate::{BoundOptions, Ending, GroupOracle, Options, bound, maximize};

/// The value of a relaxation, in the model's own sense and with its constant.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Value {
    /// It has this bound.
    Finite(Rational),
    /// It proves the model infeasible.
    Infeasible,
    /// It gives no bound.
    Unbounded,
}

/// The relaxations at one right-hand side.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct SweepPoint {
    /// The right-hand side.
    pub rhs: Rational,
    /// `l(b)`.
    pub lp: Value,
    /// `w_B(b)`, for a basis that is optimal at this right-hand side.
    pub dual: Value,
    /// Whether `dual` may be weaker than that, as the group was relaxed or the method ended early.
    pub weakened: bool,
}

/// The model with the right-hand side of `row` at `rhs`. A range keeps its width, and `rhs` is its lower end.
pub fn with_rhs(model: &Model, row: RowId, rhs: &Rational) -> Result<Model, Error> {
    let mut moved = model.clone();
    let bounds = moved.row_mut(row).ok_or(Error::Invalid("the model has no such row"))?.bounds;
    let old = bounds
        .lower
        .as_ref()
        .or(bounds.upper.as_ref())
        .ok_or(Error::Invalid("the row has no right-hand side"))?;
    shift(bounds, &(rhs - old));
    Ok(moved)
}

/// The LP and dual values for each right-hand side of `row`, computed as they are asked for. The
/// integer value `v(b)` is the optimum of [`with_rhs`].
///
/// ```
/// use ip_dualsolve::{BoundOptions, Value, sweep};
/// use ip_model::RowId;
///
/// let model = "Minimize\n 7 x + 5 y\nSubject To\n 5 x + 3 y >= 11\nGeneral\n x y\nEnd".parse()?;
/// let (options, limits) = (BoundOptions::default(), ip_group::Limits::default());
/// let points = sweep(&model, RowId(0), (9..=11).map(Into::into), &options, &limits);
/// let duals: Vec<_> = points.map(|point| point.map(|point| point.dual)).collect::<Result<_, _>>()?;
/// assert_eq!(duals, [14, 14, 17].map(|value| Value::Finite(value.into())));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub fn sweep(
    model: &Model,
    row: RowId,
    values: impl IntoIterator<Item = Rational>,
    options: &BoundOptions,
    limits: &Limits,
) -> impl Iterator<Item = Result<SweepPoint, Error>> {
    values.into_iter().map(move |rhs| {
        let moved = with_rhs(model, row, &rhs)?;
        let dual = match bound(&moved, options, limits) {
            Ok(report) if report.ending == Ending::Stopped => return Err(Error::Stopped),
            Ok(report) => {
                let exact = report.relaxation == Relaxation::None
                    && matches!(report.ending, Ending::Optimal(_));
                let weakened = !exact && report.dual_bound.is_some();
                let dual = report.dual_bound.map_or(Value::Infeasible, Value::Finite);
                return Ok(SweepPoint { rhs, lp: Value::Finite(report.lp_bound), dual, weakened });
            }
            Err(Error::LpInfeasible) => Value::Infeasible,
            Err(Error::LpUnbounded) => Value::Unbounded,
            Err(error) => return Err(error),
        };
        // The dual rounds the columns' bounds, so the LP as written may still have an optimum.
        let lp = match ip_simplex::solve(&moved, limits.stop)? {
            Outcome::Optimal(optimum) => Value::Finite(optimum.objective),
            Outcome::Infeasible { .. } => Value::Infeasible,
            Outcome::Unbounded { .. } => Value::Unbounded,
        };
        Ok(SweepPoint { rhs, lp, dual, weakened: false })
    })
}

/// The dual perturbation function (A.2): the dual's value for one fixed basis, after each row's
/// bounds have moved by its entry of `change`.
///
/// Among changes with the same image in the group it is convex. Lemma A.1 links the images: for a
/// minimisation and a column with bounds `0..`, `w(b) <= c_j + w(b - a_j)`.
///
/// ```
/// use ip_dualsolve::{BoundOptions, Value, perturbed_dual};
/// use ip_simplex::{Basis, Status};
///
/// let model = "Minimize\n 7 x + 5 y\nSubject To\n 5 x + 3 y >= 11\nGeneral\n x y\nEnd".parse()?;
/// let basis = Basis { columns: vec![Status::Basic, Status::AtLower], rows: vec![Status::AtLower] };
/// let dual = |change: i32| perturbed_dual(&model, &basis, &[change.into()], &BoundOptions::default(), &Default::default());
/// // 17 <= 5 + 12, for the column y.
/// assert_eq!((dual(0)?, dual(-3)?), (Value::Finite(17.into()), Value::Finite(12.into())));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub fn perturbed_dual(
    model: &Model,
    basis: &Basis,
    change: &[Rational],
    options: &BoundOptions,
    limits: &Limits,
) -> Result<Value, Error> {
    if change.len() != model.rows().len() {
        return Err(Error::Invalid("the change must have one entry for each row"));
    }
    let mut moved = model.clone();
    moved.rows_mut().zip(change).for_each(|(row, change)| shift(row.bounds, change));
    let form = Form::new(&moved, basis, limits.stop)?;
    match maximize(
        &GroupOracle::new(&form, options.engine),
        options.method,
        &Options::default(),
        limits,
    ) {
        Ok(dual) if dual.ending == Ending::Stopped => Err(Error::Stopped),
        Ok(dual) => Ok(finite_bound(&dual)
            .map_or(Value::Infeasible, |bound| Value::Finite(form.in_model_sense(bound)))),
        Err(Error::LpUnbounded) => Ok(Value::Unbounded),
        Err(error) => Err(error),
    }
}

fn shift(bounds: &mut Bounds, change: &Rational) {
    bounds.lower.iter_mut().chain(&mut bounds.upper).for_each(|bound| *bound += change);
}
