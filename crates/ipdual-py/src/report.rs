//! The one place where a solve's report becomes Python's data: the `Report` of `_native.pyi`.

use ipdual::number::Abs;
use ipdual::{Outcome, Prices, Progress, Rational, Report};
use pyo3::intern;
use pyo3::prelude::*;
use pyo3::types::{PyDict, PyList};

use crate::numbers::Style;

/// A solve's report, in the written model's terms, with what else its caller is to hear.
pub(crate) struct Answer {
    pub(crate) report: Report,
    /// What was proved, which with rounded data need not be an optimum's own objective.
    pub(crate) bound: Option<Rational>,
    pub(crate) prices: Option<Prices>,
    /// The solution's largest violation of the model as written.
    pub(crate) miss: Option<Rational>,
    pub(crate) warnings: Vec<String>,
}

pub(crate) fn status_key(outcome: &Outcome) -> &'static str {
    match outcome {
        Outcome::Optimal(_) => "optimal",
        Outcome::Infeasible => "infeasible",
        Outcome::Unbounded { .. } => "unbounded",
        Outcome::Limit { .. } => "limit",
    }
}

/// The distance from the objective to the bound, as a share of the objective's size.
fn gap(objective: &Rational, bound: &Rational) -> Option<Rational> {
    if objective == bound {
        return Some(Rational::ZERO);
    }
    (!objective.is_zero()).then(|| ((objective - bound) / objective).abs())
}

impl Answer {
    pub(crate) fn to_python<'py>(
        &self,
        py: Python<'py>,
        style: Style,
    ) -> PyResult<Bound<'py, PyDict>> {
        let Self { report, bound, prices, .. } = self;
        let (best, out) = (report.outcome.solution(), PyDict::new(py));
        let (limit, ray) = match &report.outcome {
            Outcome::Limit { limit, .. } => (Some(limit.key()), None),
            Outcome::Unbounded { ray, .. } => (None, Some(style.list(py, ray)?)),
            _ => (None, None),
        };
        // The point that comes with a ray is only there to show that there is one.
        let objective = best.filter(|_| ray.is_none()).map(|best| &best.objective);
        // An optimum has no gap, though its polish may have moved it from the widened bound.
        let proved = if limit.is_some() { bound.as_ref() } else { objective };
        let gap = objective.zip(proved).and_then(|(objective, bound)| gap(objective, bound));
        let values = best.map(|best| style.list(py, &best.values)).transpose()?;
        let prices = prices.as_ref().map(|prices| price_lists(py, prices, style)).transpose()?;
        out.set_item(intern!(py, "status"), status_key(&report.outcome))?;
        out.set_item(intern!(py, "limit"), limit)?;
        out.set_item(intern!(py, "objective"), style.maybe(py, objective)?)?;
        out.set_item(intern!(py, "bound"), style.maybe(py, bound.as_ref())?)?;
        out.set_item(intern!(py, "gap"), style.maybe(py, gap.as_ref())?)?;
        out.set_item(intern!(py, "values"), values)?;
        out.set_item(intern!(py, "ray"), ray)?;
        out.set_item(intern!(py, "prices"), prices)?;
        out.set_item(intern!(py, "miss"), style.maybe(py, self.miss.as_ref())?)?;
        out.set_item(intern!(py, "proved_by"), report.proved_by.as_ref().map(ToString::to_string))?;
        out.set_item(intern!(py, "nodes"), report.nodes)?;
        out.set_item(intern!(py, "seconds"), report.elapsed.as_secs_f64())?;
        out.set_item(intern!(py, "warnings"), &self.warnings)?;
        Ok(out)
    }
}

/// The rows' prices and the reduced costs.
pub(crate) type PriceLists<'py> = (Bound<'py, PyList>, Bound<'py, PyList>);

pub(crate) fn price_lists<'py>(
    py: Python<'py>,
    prices: &Prices,
    style: Style,
) -> PyResult<PriceLists<'py>> {
    Ok((style.list(py, &prices.rows)?, style.list(py, &prices.reduced_costs)?))
}

/// Tells `listener` of `progress`, and of its solution's values if they are new. Gives whether it
/// asks for a stop.
pub(crate) fn tell(
    listener: &Bound<'_, PyAny>,
    progress: &Progress,
    is_new: bool,
    style: Style,
) -> PyResult<bool> {
    let (py, best) = (listener.py(), progress.best.as_deref());
    let objective = style.maybe(py, best.map(|best| &best.objective))?;
    let values = best.filter(|_| is_new).map(|best| style.list(py, &best.values)).transpose()?;
    let (bound, seconds) =
        (style.maybe(py, progress.bound.as_ref())?, progress.elapsed.as_secs_f64());
    listener.call1((objective, bound, progress.nodes, seconds, values))?.is_truthy()
}
