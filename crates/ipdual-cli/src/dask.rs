//! `ipdual-dask`: `ipdual solve`, with its search spread over a cluster that the caller connects to.

use std::ffi::OsString;
use std::time::{Duration, Instant};

use clap::{CommandFactory, FromArgMatches, Parser};
use ipdual::long::Cluster;

use crate::arguments::{NOT_RESUMABLE, Solve, seconds};
use crate::failure::Failure;
use crate::{solve, usage};

const EXAMPLE: &str = "\
Example:
  ipdual-dask tcp://127.0.0.1:8786 model.mps --checkpoint run.ckpt --resume run.ckpt

The other flags, the output and the exit codes are those of `ipdual solve`.";

/// Solve an MPS or LP file exactly on a Dask cluster.
#[derive(Parser)]
#[command(name = "ipdual-dask", version, after_help = EXAMPLE)]
struct Arguments {
    /// The scheduler's address, or the file of its --scheduler-file
    #[arg(conflicts_with_all = NOT_RESUMABLE)]
    scheduler: String,
    /// About how long a task takes; longer ones keep more workers busy
    #[arg(long, value_name = "SECONDS", value_parser = seconds, default_value = "0.5")]
    task_seconds: Duration,
    #[command(flatten)]
    solve: Solve,
}

pub(crate) fn run<C: Cluster>(
    words: Vec<OsString>,
    connect: impl FnOnce(&str, Duration) -> Result<C, String>,
    started: Instant,
) -> Result<(), Failure> {
    let hide = |command: clap::Command, flag| command.mut_arg(flag, |flag| flag.hide(true));
    let command = NOT_RESUMABLE.into_iter().fold(Arguments::command(), hide);
    let Arguments { scheduler, task_seconds, solve } = command
        .try_get_matches_from(["ipdual-dask".into()].iter().chain(&words))
        .and_then(|matches| Arguments::from_arg_matches(&matches))
        .map_err(|error| usage::failure(error, &words))?;
    let cluster = connect(&scheduler, task_seconds).map_err(Failure::Input)?;
    solve::run(&solve, Some(&cluster), started)
}
