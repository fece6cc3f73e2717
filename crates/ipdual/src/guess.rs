//! From a modelling tool's starting point, which may be partial or rounded, to an exact solution.

use crate::clock::Clock;
use crate::{Bounds, ColumnId, Error, Model, Options, Rational, solve};

/// A guess is meant to save time, so the search for its missing values is short.
const MOST_NODES: u64 = 500;

/// An exact solution near `guess`, fit for [`Options::start`].
///
/// That is the guess itself, with zero for each missing value, if it is a solution. Otherwise the
/// integer columns that it names are rounded and fixed, and a short search fills in the others.
/// Columns that the model does not have are passed over.
///
/// ```
/// let model: ipdual::Model = "min x st x - 3 y = 0 \n general x \n end".parse()?;
/// let guess = [(ipdual::ColumnId(0), ipdual::number::parse("0.9999999")?)];
/// let start = ipdual::complete_guess(&model, &guess, &Default::default())?;
/// assert_eq!(start, Some(vec![1.into(), ipdual::number::parse("1/3")?]));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub fn complete_guess(
    model: &Model,
    guess: &[(ColumnId, Rational)],
    options: &Options,
) -> Result<Option<Vec<Rational>>, Error> {
    let clock = Clock::start(options);
    let known = || guess.iter().filter(|(column, _)| column.0 < model.columns().len());
    let mut values = vec![Rational::ZERO; model.columns().len()];
    known().for_each(|(column, value)| values[column.0] = value.clone());
    if model.is_feasible(&values) {
        return Ok(Some(values));
    }
    let mut fixed = model.clone();
    for (column, value) in known().filter(|(column, _)| model[*column].is_integer()) {
        let rounded = Rational::from(value.round());
        if !model[*column].bounds.contains(&rounded) {
            return Ok(None);
        }
        fixed[*column].bounds = Bounds::exactly(rounded);
    }
    let mut options = clock.options();
    options.node_limit = Some(MOST_NODES);
    Ok(solve(&fixed, &options)?.outcome.solution().map(|solution| solution.values.clone()))
}
