//! `ipdual._native`: the thin layer between the Python package and the solver.
//!
//! It keeps no state, but for a cluster's workers. Each function takes a model as a `Form` of plain lists, and gives plain data
//! back, from which the modules under `python/ipdual` make the objects that users see.
#![cfg(feature = "python")]

mod check;
mod cluster;
mod conflict;
mod errors;
mod files;
mod form;
mod host;
mod lazy;
mod listing;
mod logic;
mod numbers;
mod options;
mod paper;
mod problem;
mod programs;
mod report;
mod solve;

use pyo3::prelude::*;

#[pymodule]
mod _native {
    #[pymodule_export]
    use crate::{
        check::{check_file, check_point},
        cluster::Worker,
        conflict::explain,
        files::{read, write, write_solution},
        listing::list_solutions,
        numbers::meant,
        paper::{bound, grow, sweep},
        programs::{run_on_cluster, run_program},
        solve::{prices, solve},
    };

    #[pymodule_export]
    const VERSION: &str = env!("CARGO_PKG_VERSION");
}
