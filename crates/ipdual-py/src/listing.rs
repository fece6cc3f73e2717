//! The best few solutions, every one, or their count.
//!
//! A trip to the calling thread takes longer than finding a solution may, so they go in batches.

use std::num::NonZeroUsize;
use std::ops::ControlFlow;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

use ipdual::{Cancel, Ending, Listing, Model, Options, ProgressCallback, Rational, Wanted};
use pyo3::prelude::*;
use pyo3::types::PyDict;

use crate::errors;
use crate::host::{self, Caller};
use crate::numbers::{Object, Style};
use crate::options::Request;
use crate::problem::Problem;

const BATCH_INTERVAL: Duration = Duration::from_millis(1);

/// Solutions on their way to a Python function.
struct Batch {
    visit: Arc<Py<PyAny>>,
    caller: Caller,
    cancel: Cancel,
    waiting: Vec<Vec<Rational>>,
    due: Instant,
    is_refused: bool,
}

impl Batch {
    fn push(&mut self, values: Vec<Rational>) -> ControlFlow<()> {
        self.waiting.push(values);
        if Instant::now() >= self.due {
            self.send();
        }
        if self.is_refused { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
    }

    fn send(&mut self) {
        if self.waiting.is_empty() || self.is_refused {
            return;
        }
        let (visit, batch) = (self.visit.clone(), std::mem::take(&mut self.waiting));
        let answer = self.caller.run(move |py| {
            let lists = batch.iter().map(|values| Style::Exact.list(py, values));
            visit.bind(py).call1((lists.collect::<PyResult<Vec<_>>>()?,))?.is_truthy()
        });
        (self.is_refused, self.due) = (answer != Some(false), Instant::now() + BATCH_INTERVAL);
        if self.is_refused {
            self.cancel.cancel();
        }
    }
}

fn lock(batch: &Mutex<Batch>) -> MutexGuard<'_, Batch> {
    batch.lock().unwrap_or_else(PoisonError::into_inner)
}

/// Gives `visit` the `best` solutions of `form`, or all, in lists, until it answers true. With no
/// `visit`, they are only counted.
#[pyfunction]
pub(crate) fn list_solutions<'py>(
    form: &Object<'py>,
    best: Option<NonZeroUsize>,
    visit: Option<Py<PyAny>>,
    keywords: &Bound<'py, PyDict>,
) -> PyResult<Bound<'py, PyDict>> {
    let (problem, options) = (Problem::read(form)?, Request::read(keywords)?.options);
    let listing = host::watched(form.py(), options.cancel.clone(), move |caller| {
        let reading = problem.reading();
        let listing = match visit {
            None => ipdual::count_solutions(reading.widened(), &options),
            Some(visit) => list(
                reading.widened(),
                best.map_or(Wanted::All, Wanted::Best),
                options,
                visit,
                caller,
            ),
        };
        listing.map_err(errors::of_solve)
    })?;
    let (status, limit) = match listing.ending {
        Ending::Complete => ("complete", None),
        Ending::Unbounded => ("unbounded", None),
        Ending::Limit(limit) => ("limit", Some(limit.key())),
        _ => ("limit", Some("other")),
    };
    let out = PyDict::new(form.py());
    out.set_item("status", status)?;
    out.set_item("limit", limit)?;
    out.set_item("count", listing.count)?;
    out.set_item("nodes", listing.nodes)?;
    out.set_item("seconds", listing.elapsed.as_secs_f64())?;
    Ok(out)
}

fn list(
    model: &Model,
    wanted: Wanted,
    mut options: Options,
    visit: Py<PyAny>,
    caller: &Caller,
) -> Result<Listing, ipdual::Error> {
    let batch = Arc::new(Mutex::new(Batch {
        visit: Arc::new(visit),
        caller: caller.clone(),
        cancel: options.cancel.clone(),
        waiting: Vec::new(),
        due: Instant::now(),
        is_refused: false,
    }));
    // A search may be silent for long after a burst of solutions.
    let waiting = batch.clone();
    options.progress = Some(ProgressCallback::new(move |_| lock(&waiting).send()));
    let listing =
        ipdual::list_solutions(model, wanted, &options, |it| lock(&batch).push(it.values))?;
    lock(&batch).send();
    Ok(listing)
}
