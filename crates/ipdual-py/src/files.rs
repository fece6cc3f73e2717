//! Model files and solution files.

use std::fs;
use std::io;
use std::path::{Path, PathBuf};

use pyo3::prelude::*;
use pyo3::types::PyDict;

use crate::numbers::{Object, all_finite};
use crate::problem::Problem;
use crate::{errors, form, host};

/// The fields of the `Form` of the model at `path`, and the reader's warnings.
#[pyfunction]
pub(crate) fn read(py: Python<'_>, path: PathBuf) -> PyResult<(Bound<'_, PyDict>, Vec<String>)> {
    let reading = host::whole(py, || ipdual::read_path(path).map_err(errors::of_read))?;
    let warnings = reading.warnings.iter().map(ToString::to_string).collect();
    Ok((form::fields(py, &reading.model)?, warnings))
}

/// Writes `form` in the MPS format, or else the LP format.
#[pyfunction]
pub(crate) fn write(form: &Object<'_>, path: PathBuf, is_mps: bool) -> PyResult<()> {
    let model = Problem::read(form)?.written;
    save(
        form.py(),
        &path,
        move |out| if is_mps { model.write_mps(out) } else { model.write_lp(out) },
    )
}

/// Writes `values`, one for each column of `form`, as a solution file.
#[pyfunction]
pub(crate) fn write_solution(
    form: &Object<'_>,
    values: &Object<'_>,
    path: PathBuf,
) -> PyResult<()> {
    let (model, values) = (Problem::read(form)?.written, all_finite(values, "a value")?);
    save(form.py(), &path, move |out| model.write_solution(Some(&values), out))
}

/// The text is made first, so that a model which cannot be written leaves the file as it was.
fn save(
    py: Python<'_>,
    path: &Path,
    text: impl FnOnce(&mut Vec<u8>) -> io::Result<()> + Send + 'static,
) -> PyResult<()> {
    let bytes = host::whole(py, || {
        let mut bytes = Vec::new();
        text(&mut bytes).map(|()| bytes).map_err(errors::invalid)
    })?;
    py.detach(|| fs::write(path, bytes)).map_err(|error| errors::of_file(&error, path))
}
