#![doc = include_str!("../README.md")]

mod arguments;
mod bound;
mod cbc;
mod check;
mod dask;
mod failure;
mod input;
mod invocation;
mod output;
mod plot;
mod rounding;
mod solve;
mod status;
mod sweep;
mod terminal;
mod text;
mod usage;
mod watchdog;

use std::ffi::OsString;
use std::process::ExitCode;
use std::time::{Duration, Instant};

use clap::{CommandFactory, Parser};
use ipdual::long::Cluster;

use arguments::{Arguments, Command};
use failure::{Failure, exit_code};
pub use plot::Exhibit;

/// Runs `ipdual` on this process's arguments. What it builds is left for the process's end to free.
pub fn run() -> ExitCode {
    run_with(std::env::args_os().skip(1))
}

/// As [`run`], on `words`, which do not hold the program's name. It is for a process that does
/// nothing else: it takes over Ctrl-C, and `--help` or a wrong flag ends the process.
pub fn run_with(words: impl IntoIterator<Item = OsString>) -> ExitCode {
    let started = Instant::now();
    exit_code(|| match parse(words)?.command {
        Command::Solve(arguments) => solve::run(&arguments, None, started),
        Command::Bound(arguments) => bound::run(&arguments, started),
        Command::Sweep(arguments) => sweep::run(&arguments, started),
        Command::Check(arguments) => check::run(arguments, started),
        Command::Completions { shell } => print_completions(shell),
    })
}

/// Runs `ipdual-cbc` on this process's arguments, in the manner of [`run`].
pub fn run_as_cbc() -> ExitCode {
    run_as_cbc_with(std::env::args_os().skip(1))
}

/// Runs `ipdual-cbc` on `words`, in the manner of [`run_with`].
pub fn run_as_cbc_with(words: impl IntoIterator<Item = OsString>) -> ExitCode {
    let started = Instant::now();
    exit_code(|| cbc::run(words.into_iter(), started))
}

/// Runs `ipdual-dask` on `words`, in the manner of [`run_with`]. `connect` is given the scheduler's
/// address and the length of a task.
pub fn run_on_cluster<C: Cluster>(
    words: impl IntoIterator<Item = OsString>,
    connect: impl FnOnce(&str, Duration) -> Result<C, String>,
) -> ExitCode {
    let started = Instant::now();
    exit_code(|| dask::run(words.into_iter().collect(), connect, started))
}

fn parse(words: impl IntoIterator<Item = OsString>) -> Result<Arguments, Failure> {
    let words: Vec<_> = ["ipdual".into()].into_iter().chain(words).collect();
    Arguments::try_parse_from(&words).map_err(|error| usage::failure(error, &words))
}

fn print_completions(shell: clap_complete::Shell) -> Result<(), Failure> {
    let mut script = Vec::new();
    clap_complete::generate(shell, &mut Arguments::command(), "ipdual", &mut script);
    terminal::print_verbatim(&String::from_utf8_lossy(&script))
}
