//! The paper's numbers as plain data, with the words and plots of `ipdual bound` and `ipdual sweep`.
//!
//! They are those of the model as written: no float gets any slack.

use ipdual::dual::{
    self, AscentThenPrimalDual, BoundKind, BoundOptions, Ending, Generalized, Group, GrowthEnding,
    Multiplier, PrimalDual, Round, SweepError, Value, Variable,
};
use ipdual::{Limit, Model, Options, Outcome, Rational, RowId};
use ipdual_cli::Exhibit;
use pyo3::prelude::*;
use pyo3::types::PyDict;

use crate::numbers::Style::Exact;
use crate::numbers::{Object, all_finite, to_int};
use crate::options::Request;
use crate::problem::Problem;
use crate::report::status_key;
use crate::{errors, host};

type Fields<'py> = Bound<'py, PyDict>;

/// Runs `work` on the model and the options that Python gave.
fn run<T: Send + 'static>(
    form: &Object<'_>,
    method: String,
    keywords: &Fields<'_>,
    work: impl FnOnce(&Model, BoundOptions<'_>, &Options) -> PyResult<T> + Send + 'static,
) -> PyResult<T> {
    let (model, options) = (Problem::read(form)?.written, Request::read(keywords)?.options);
    host::watched(form.py(), options.cancel.clone(), move |_| {
        let mut dual = BoundOptions::default();
        dual.method = match &*method {
            "primal-dual" => &PrimalDual,
            "ascent" => &AscentThenPrimalDual,
            "generalized" => &Generalized,
            _ => {
                return Err(errors::invalid(
                    r#"method must be "primal-dual", "ascent" or "generalized""#,
                ));
            }
        };
        work(&model, dual, &options)
    })
}

fn fields(py: Python<'_>, exhibit: Exhibit) -> PyResult<Fields<'_>> {
    let out = PyDict::new(py);
    out.set_item("text", exhibit.text)?;
    out.set_item("svg", exhibit.svg)?;
    Ok(out)
}

fn factors<'py>(py: Python<'py>, group: &Group) -> PyResult<Vec<Object<'py>>> {
    group.invariant_factors().iter().map(|factor| to_int(py, factor)).collect()
}

/// The group of the optimal basis, the three bounds and the multipliers.
#[pyfunction]
pub(crate) fn bound<'py>(
    form: &Object<'py>,
    method: String,
    keywords: &Fields<'py>,
) -> PyResult<Fields<'py>> {
    let py = form.py();
    let (exhibit, report) = run(form, method, keywords, |model, mut dual, options| {
        dual.dot = true;
        let report =
            dual::bound(model, &dual, options).map_err(|it| errors::of_dual(it, options))?;
        Ok((Exhibit::of_bound(&report, model), report))
    })?;
    let status = match report.ending {
        Ending::Optimal(_) => "optimal",
        Ending::Unbounded(_) | Ending::Infeasible => "infeasible",
        _ => "limit",
    };
    let multiplier = |it: &Multiplier| {
        let kind = if matches!(it.variable, Variable::Row(_)) { "row" } else { "column" };
        let side = match it.kind {
            BoundKind::Lower => "lower",
            BoundKind::Upper => "upper",
            BoundKind::Fixed => "fixed",
        };
        Ok((kind, it.name.clone(), side, Exact.one(py, &it.value)?))
    };
    let (out, row_prices) = (fields(py, exhibit)?, PyDict::new(py));
    for (name, price) in &report.row_prices {
        row_prices.set_item(name, Exact.one(py, price)?)?;
    }
    out.set_item("status", status)?;
    out.set_item("group", factors(py, &report.group)?)?;
    out.set_item("working_group", factors(py, &report.working_group)?)?;
    out.set_item("lp_bound", Exact.one(py, &report.lp_bound)?)?;
    out.set_item("group_bound", Exact.maybe(py, report.group_bound.as_ref())?)?;
    out.set_item("dual_bound", Exact.maybe(py, report.dual_bound.as_ref())?)?;
    out.set_item(
        "multipliers",
        report.multipliers.iter().map(multiplier).collect::<PyResult<Vec<_>>>()?,
    )?;
    out.set_item("row_prices", row_prices)?;
    out.set_item("trace", Exact.list(py, report.trace.iter().map(|step| &step.bound))?)?;
    out.set_item("routes", report.evaluations)?;
    out.set_item("values", report.solution.as_ref().map(|it| Exact.list(py, it)).transpose()?)?;
    out.set_item("dot", &report.dot)?;
    Ok(out)
}

/// The rounds in which ever larger groups close the duality gap.
#[pyfunction]
pub(crate) fn grow<'py>(
    form: &Object<'py>,
    method: String,
    keywords: &Fields<'py>,
) -> PyResult<Fields<'py>> {
    let py = form.py();
    let (exhibit, growth) = run(form, method, keywords, |model, dual, options| {
        let growth =
            dual::grow(model, &dual, options).map_err(|it| errors::of_dual(it, options))?;
        Ok((Exhibit::of_growth(&growth, model), growth))
    })?;
    let status = match growth.ending {
        GrowthEnding::Closed => "optimal",
        GrowthEnding::Infeasible => "infeasible",
        _ => "limit",
    };
    let round =
        |it: &Round| Ok((factors(py, &it.group)?, Exact.one(py, &it.dual_bound)?, it.evaluations));
    let out = fields(py, exhibit)?;
    out.set_item("status", status)?;
    out.set_item("rounds", growth.rounds.iter().map(round).collect::<PyResult<Vec<_>>>()?)?;
    out.set_item("values", growth.solution.as_ref().map(|it| Exact.list(py, it)).transpose()?)?;
    Ok(out)
}

/// The LP, dual and integer values at each of `sides`, the right-hand sides of `row`.
#[pyfunction]
pub(crate) fn sweep<'py>(
    form: &Object<'py>,
    row: usize,
    sides: &Object<'py>,
    method: String,
    keywords: &Fields<'py>,
) -> PyResult<Fields<'py>> {
    let (py, sides) = (form.py(), all_finite(sides, "a right-hand side")?);
    let (exhibit, points, limit) = run(form, method, keywords, move |model, dual, options| {
        let name =
            &model.rows().get(row).ok_or_else(|| errors::invalid("there is no such row"))?.name;
        let (mut points, mut limit) = (Vec::new(), None);
        for point in dual::sweep(model, RowId(row), sides, &dual, options) {
            match point {
                Ok(point) => points.push(point),
                Err(SweepError::Dual(dual::Error::Stopped)) => {
                    limit = Some(if options.cancel.is_cancelled() {
                        Limit::Cancelled
                    } else {
                        Limit::Time
                    });
                    break;
                }
                Err(SweepError::Dual(error)) => return Err(errors::of_dual(error, options)),
                Err(SweepError::Solve(error)) => return Err(errors::of_solve(error)),
                Err(error) => return Err(errors::fault(error)),
            }
        }
        Ok((Exhibit::of_sweep(&points, model, name, limit), points, limit))
    })?;
    let (out, mut rows) = (fields(py, exhibit)?, Vec::new());
    for point in &points {
        let (at, row) = (&point.relaxations, PyDict::new(py));
        let (lp, mut dual) = (stated(&at.lp), stated(&at.dual));
        if at.weakened && dual.1.is_some() {
            dual.0 = "weakened";
        }
        let optimum =
            point.integer.bound().filter(|_| matches!(point.integer, Outcome::Optimal(_)));
        row.set_item("rhs", Exact.one(py, &at.rhs)?)?;
        for (keys, (status, value)) in [
            (["lp_status", "lp_bound"], lp),
            (["dual_status", "dual_bound"], dual),
            (["status", "objective"], (status_key(&point.integer), optimum)),
        ] {
            row.set_item(keys[0], status)?;
            row.set_item(keys[1], Exact.maybe(py, value)?)?;
        }
        rows.push(row);
    }
    out.set_item("points", rows)?;
    out.set_item("limit", limit.map(ipdual::Limit::key))?;
    Ok(out)
}

fn stated(value: &Value) -> (&'static str, Option<&Rational>) {
    match value {
        Value::Finite(value) => ("optimal", Some(value)),
        Value::Infeasible => ("infeasible", None),
        Value::Unbounded => ("unbounded", None),
    }
}
