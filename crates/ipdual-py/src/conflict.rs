//! Why a model is infeasible, as plain data.

use ipdual::{Explanation, Requirement};
use pyo3::prelude::*;
use pyo3::types::PyDict;

use crate::numbers::{Object, Style};
use crate::options::Request;
use crate::problem::Problem;
use crate::{errors, host};

/// A conflict in `form`, or `None` if it has a solution.
#[pyfunction]
pub(crate) fn explain<'py>(
    form: &Object<'py>,
    keywords: &Bound<'py, PyDict>,
) -> PyResult<Option<Bound<'py, PyDict>>> {
    let (py, problem, options) =
        (form.py(), Problem::read(form)?, Request::read(keywords)?.options);
    let found = host::watched(py, options.cancel.clone(), move |_| {
        let mut conflict = match problem.reading().explain(&options).map_err(errors::of_solve)? {
            Explanation::Conflict(conflict) => conflict,
            Explanation::Feasible => return Ok(None),
            Explanation::Undecided(_) => return Err(errors::stopped(&options)),
        };
        conflict.requirements.iter_mut().for_each(|it| *it = problem.written_requirement(*it));
        conflict.requirements.sort_unstable();
        conflict.requirements.dedup();
        conflict.miss.take_if(|_| !problem.keeps_units());
        let describe = |requirement: &Requirement| match requirement {
            Requirement::Logic(logic) => Some(logic.describe(&problem.written)),
            _ => None,
        };
        let logic: Vec<_> = conflict.requirements.iter().filter_map(describe).collect();
        Ok(Some((conflict, logic)))
    })?;
    let Some((conflict, logic)) = found else { return Ok(None) };
    let member = |requirement: &Requirement| match requirement {
        Requirement::Row(row) => Some(("row", row.0)),
        Requirement::LowerBound(column) => Some(("lower", column.0)),
        Requirement::UpperBound(column) => Some(("upper", column.0)),
        _ => None,
    };
    let (out, miss) = (PyDict::new(py), conflict.miss.as_ref());
    out.set_item("members", conflict.requirements.iter().filter_map(member).collect::<Vec<_>>())?;
    out.set_item("logic", logic)?;
    out.set_item("limit", conflict.limit.map(ipdual::Limit::key))?;
    out.set_item("miss", Style::Exact.maybe(py, miss.map(|miss| &miss.total))?)?;
    out.set_item("least_miss", miss.is_some_and(|miss| miss.is_least))?;
    Ok(Some(out))
}
