//! The programs. Each is all that its process does, and gives its exit code.

use std::ffi::OsString;
use std::io::{self, Write};
use std::process::ExitCode;
use std::time::Duration;

use pyo3::prelude::*;

use crate::cluster::PythonCluster;

/// Runs `ipdual` or `ipdual-cbc`.
#[pyfunction]
pub(crate) fn run_program(py: Python<'_>, words: Vec<OsString>, is_cbc: bool) -> u8 {
    conclude(py.detach(|| match is_cbc {
        true => ipdual_cli::run_as_cbc_with(words),
        false => ipdual_cli::run_with(words),
    }))
}

/// Runs `ipdual-dask`. `connect` makes a cluster of an address and a task's seconds.
#[pyfunction]
pub(crate) fn run_on_cluster(py: Python<'_>, words: Vec<OsString>, connect: Py<PyAny>) -> u8 {
    let connect = |address: &str, task_length: Duration| {
        Python::attach(|py| {
            let cluster = connect.bind(py).call1((address, task_length.as_secs_f64()));
            cluster.and_then(PythonCluster::new).map_err(|error| error.value(py).to_string())
        })
    };
    conclude(py.detach(|| ipdual_cli::run_on_cluster(words, connect)))
}

fn conclude(code: ExitCode) -> u8 {
    // Only a Rust `main` flushes at its end, and only a comparison shows what an `ExitCode` holds.
    drop(io::stdout().flush());
    (0..u8::MAX).find(|number| ExitCode::from(*number) == code).unwrap_or(u8::MAX)
}
