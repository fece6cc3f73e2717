//! `--checkpoint`, `--resume`, and a solve on a cluster.

use ipdual::long::{Cluster, Files};
use ipdual::{Options, RoundedModel};

use super::progress::Monitor;
use crate::arguments::Solve;
use crate::failure::Failure;
use crate::invocation::Invocation;
use crate::watchdog::Answer;

pub(super) fn uses_checkpoints(arguments: &Solve) -> bool {
    arguments.checkpoint.is_some() || arguments.resume.is_some()
}

/// The answer, and whether the last checkpoint and the certificate were written.
pub(super) fn solve(
    model: &RoundedModel<'_>,
    (arguments, options): (&Solve, &Options),
    cluster: Option<&dyn Cluster>,
    invocation: &Invocation,
    monitor: &Monitor,
) -> Result<(Answer, Result<(), Failure>), Failure> {
    let mut files = Files::default();
    (files.checkpoint, files.resume) = (arguments.checkpoint.clone(), arguments.resume.clone());
    files.every = arguments.checkpoint_every.unwrap_or(files.every);
    files.certificate = arguments.certificate.clone();
    let mut warn = |message: &str| {
        monitor.clear_line();
        invocation.warn(message);
    };
    let (report, written) = model.solve_long(options, &files, cluster, &mut warn)?;
    Ok((report.into(), written.map_err(|error| Failure::Input(error.to_string()))))
}
