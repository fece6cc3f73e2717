//! Keeps a group under a given order: builds a few relaxations that fit, and takes the best rated.
//!
//! Quotients come first, as they never fall below the LP bound. A prime order has none of use, and
//! there the other relaxations, which change the determinant itself, get their chance.

use ip_group::Stop;
use ip_model::number::{Abs, to_f64};
use ip_model::{ColumnId, Integer, Model, Rational, RowId};
use ip_simplex::{Basis, Optimum, Status};

use super::{divide_row, drop_row, with_outside_columns};
use crate::Form;
use crate::error::Error;
use crate::form::{integer_bounds, solve_lp};

const QUOTIENTS_TRIED: usize = 4;
/// How often a relaxation is made coarser before it is given up.
const COARSENINGS: usize = 6;

/// How a group was brought under the order allowed.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Relaxation {
    /// It was small enough as it was.
    None,
    /// It was replaced by a quotient, the image of an endomorphism.
    Quotient,
    /// The binding rows were divided by this and rounded.
    DividedRows(Integer),
    /// The basic columns gave way to outside ones: themselves divided by this and rounded.
    OutsideColumns(Integer),
    /// These binding rows were dropped.
    DroppedRows(Vec<RowId>),
}

/// A form whose group is small enough.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Relaxed {
    /// The relaxed form.
    pub form: Form,
    /// The model that it was built from. It starts with the original's columns and rows.
    pub model: Model,
    /// What was done.
    pub relaxation: Relaxation,
    /// The group of the original's optimal basis.
    pub full_group: ip_group::Group,
}

/// The form of an optimal basis, relaxed if its group's order is above `max_order`.
///
/// `rate` gives a form's bound, such as `z_B + L(u)` at [`Form::lp_multipliers`] or after a few steps
/// of a dual method, or `None` if it proves infeasibility. The highest wins, and among equals the earliest.
///
/// ```
/// use ip_group::{Limits, route::Kernel};
/// use ip_lagrangian::{Form, relax::within_order};
///
/// let model = "Minimize\n 7 x + 5 y\nSubject To\n 1200 x + 701 y >= 2900\nGeneral\n x y\nEnd".parse()?;
/// let limits = Limits::default();
/// let rate = |form: &Form| Ok(form.evaluate(&form.lp_multipliers(limits.stop)?, &Kernel, &limits)?.map(|at| at.value));
/// let relaxed = within_order(&model, 100, rate, limits.stop)?;
/// assert!(relaxed.form.group().order() <= 100.into() && relaxed.full_group.order() == 1200.into());
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub fn within_order(
    model: &Model,
    max_order: u64,
    mut rate: impl FnMut(&Form) -> Result<Option<Rational>, Error>,
    stop: Stop,
) -> Result<Relaxed, Error> {
    let model = &*integer_bounds(model);
    let optimum = solve_lp(model, stop)?;
    let form = Form::new(model, &optimum.basis, stop)?;
    let full_group = form.group().clone();
    let max_order = max_order.max(1);
    if full_group.order() <= max_order.into() {
        return Ok(Relaxed {
            form,
            model: model.clone(),
            relaxation: Relaxation::None,
            full_group,
        });
    }
    let search = Search { model, optimum: &optimum, form: &form, max_order, stop };
    let quotients = full_group.quotients(max_order).take(QUOTIENTS_TRIED);
    let quotients =
        quotients.map(|psi| Ok(Some((form.mapped(&psi), model.clone(), Relaxation::Quotient))));
    let others = [Search::outside_columns, Search::divided_rows, Search::dropped_rows]
        .into_iter()
        .map(|build| build(&search));
    let mut best: Option<(Option<Rational>, Candidate)> = None;
    for candidate in quotients.chain(others) {
        let Some(candidate) = candidate? else { continue };
        let bound = rate(&candidate.0)?;
        let settled = bound.is_none();
        if settled || best.as_ref().is_none_or(|(best, _)| bound > *best) {
            best = Some((bound, candidate));
        }
        if settled {
            break;
        }
    }
    let (_, (form, model, relaxation)) =
        best.ok_or(Error::Invalid("every group has the trivial quotient"))?;
    Ok(Relaxed { form, model, relaxation, full_group })
}

type Candidate = (Form, Model, Relaxation);

struct Search<'a> {
    model: &'a Model,
    optimum: &'a Optimum,
    form: &'a Form,
    max_order: u64,
    stop: Stop<'a>,
}

impl Search<'_> {
    fn outside_columns(&self) -> Result<Option<Candidate>, Error> {
        let basic = |j: &usize| self.optimum.basis.columns[*j] == Status::Basic;
        let leaving: Vec<ColumnId> =
            (0..self.model.columns().len()).filter(basic).map(ColumnId).collect();
        self.first_fitting(self.divisors().map(|divisor| {
            let shrunk = |column: ColumnId| {
                let rows = self.model.rows().iter().zip(self.form.row_scales());
                let entries = rows.map(|(row, scale)| {
                    match row.terms().binary_search_by_key(&column, |term| term.column) {
                        Ok(k) => Rational::from_parts_signed(
                            (&row.terms()[k].coefficient * scale / &divisor).round(),
                            scale.clone(),
                        ),
                        Err(_) => Rational::ZERO,
                    }
                });
                (column, entries.collect())
            };
            let exchanges: Vec<_> = leaving.iter().copied().map(shrunk).collect();
            let (model, basis) = with_outside_columns(self.model, &self.optimum.basis, &exchanges)?;
            Ok((model, Some(basis), Relaxation::OutsideColumns(divisor)))
        }))
    }

    fn divided_rows(&self) -> Result<Option<Candidate>, Error> {
        self.first_fitting(self.divisors().map(|divisor| {
            let mut model = self.model.clone();
            for row in self.binding() {
                crate::error::poll(self.stop)?;
                model = divide_row(
                    &model,
                    row,
                    &Rational::from_parts_signed(
                        divisor.clone(),
                        self.form.row_scales()[row.0].clone(),
                    ),
                )?;
            }
            Ok((model, None, Relaxation::DividedRows(divisor)))
        }))
    }

    /// Drops the rows with the smallest duals, twice as many each time.
    fn dropped_rows(&self) -> Result<Option<Candidate>, Error> {
        let mut rows: Vec<RowId> = self.binding().collect();
        rows.sort_by_cached_key(|row| self.optimum.duals[row.0].clone().abs());
        self.first_fitting((0..COARSENINGS).map_while(|k| rows.get(..1 << k)).map(|dropped| {
            let model =
                dropped.iter().try_fold(self.model.clone(), |model, &row| drop_row(&model, row))?;
            Ok((model, None, Relaxation::DroppedRows(dropped.to_vec())))
        }))
    }

    fn binding(&self) -> impl Iterator<Item = RowId> {
        let statuses = self.optimum.basis.rows.iter().enumerate();
        statuses.filter(|(_, status)| **status != Status::Basic).map(|(i, _)| RowId(i))
    }

    /// Rising divisors, from the one that would just do if no entry had to be rounded.
    fn divisors(&self) -> impl Iterator<Item = Integer> {
        let excess =
            to_f64(&Rational::from_parts_signed(self.form.group().order(), self.max_order.into()));
        let first = excess.powf(1.0 / self.binding().count().max(1) as f64).ceil().max(2.0);
        std::iter::successors(Integer::try_from(first).ok(), |divisor| Some(divisor + divisor / 2))
            .take(COARSENINGS)
    }

    /// The first attempt whose form exists and fits. With no basis given, an optimal one is used.
    fn first_fitting(
        &self,
        attempts: impl Iterator<Item = Result<(Model, Option<Basis>, Relaxation), Error>>,
    ) -> Result<Option<Candidate>, Error> {
        for attempt in attempts {
            let candidate = attempt.and_then(|(model, basis, relaxation)| {
                let form = basis.map_or_else(
                    || Form::optimal(&model, self.stop),
                    |basis| Form::new(&model, &basis, self.stop),
                )?;
                Ok((form, model, relaxation))
            });
            match candidate {
                Ok(candidate) if candidate.0.group().order() <= self.max_order.into() => {
                    return Ok(Some(candidate));
                }
                Err(Error::Stopped) => return Err(Error::Stopped),
                // Rounding may make a basis singular, and a weaker LP may be unbounded.
                _ => {}
            }
        }
        Ok(None)
    }
}
