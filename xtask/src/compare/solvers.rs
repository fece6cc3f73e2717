//! How each solver is started, and how its verdict is read.
//!
//! A program is timed as a whole process. A Python peer times its own reading and solving, so that
//! the interpreter's start does not count against it.

use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::time::Duration;
use std::{env, fs};

use serde_json::Value;

use super::answers::Verdict;
use super::translate::Translation;
use super::{Arguments, integer_form, process};
use crate::{Result, workspace};

/// How long past its limit a run may go, with an interpreter's start, before it is killed.
const GRACE_SECONDS: f64 = 5.0;

#[derive(Clone, Copy, Debug, PartialEq, Eq, clap::ValueEnum)]
pub(super) enum Solver {
    Ipdual,
    Highs,
    Scip,
    CpSat,
    Cbc,
    Glpk,
    Microlp,
}

impl Solver {
    pub(super) fn name(self) -> &'static str {
        match self {
            Self::Ipdual => "ipdual",
            Self::Highs => "HiGHS",
            Self::Scip => "SCIP",
            Self::CpSat => "CP-SAT",
            Self::Cbc => "CBC",
            Self::Glpk => "GLPK",
            Self::Microlp => "microlp",
        }
    }
}

pub(super) struct Run {
    pub(super) verdict: Verdict,
    pub(super) seconds: f64,
    pub(super) peak_kib: Option<u64>,
    pub(super) nodes: Option<u64>,
}

pub(super) struct Bench<'a> {
    arguments: &'a Arguments,
    ipdual: PathBuf,
    python: PathBuf,
    ortools_python: PathBuf,
    scratch: PathBuf,
}

impl<'a> Bench<'a> {
    pub(super) fn new(
        arguments: &'a Arguments,
        needs_ipdual: bool,
        scratch: PathBuf,
    ) -> Result<Self> {
        let named = |flag: &Option<PathBuf>, variable| {
            flag.clone().or_else(|| env::var_os(variable).map(Into::into))
        };
        let python = named(&arguments.python, "IPDUAL_PYTHON").unwrap_or("python3".into());
        let ortools_python =
            named(&arguments.ortools_python, "IPDUAL_ORTOOLS_PYTHON").unwrap_or(python.clone());
        let ipdual = needs_ipdual
            .then(|| workspace::program("ipdual", arguments.ipdual.as_deref()))
            .transpose()?;
        Ok(Self { arguments, ipdual: ipdual.unwrap_or_default(), python, ortools_python, scratch })
    }

    /// Says how to install `solver` if it is missing.
    pub(super) fn is_installed(&self, solver: Solver) -> bool {
        let package = |python: &Path, name: &str, flag: &str| {
            let advice = format!(
                "{} -m pip install {name}, or name another interpreter with {flag}",
                python.display()
            );
            (python.to_owned(), vec!["-c".into(), format!("import {name}")], advice)
        };
        let (program, probe, advice) = match solver {
            Solver::Ipdual | Solver::Microlp => return true,
            Solver::Highs => package(&self.python, "highspy", "--python"),
            Solver::Scip => package(&self.python, "pyscipopt", "--python"),
            Solver::CpSat => package(&self.ortools_python, "ortools", "--ortools-python"),
            Solver::Cbc => ("cbc".into(), vec!["-stop".into()], "apt install coinor-cbc".into()),
            Solver::Glpk => {
                ("glpsol".into(), vec!["--version".into()], "apt install glpk-utils".into())
            }
        };
        let probed = Command::new(program).args(probe).stdin(Stdio::null()).output();
        let is_there = probed.is_ok_and(|output| output.status.success());
        if !is_there {
            eprintln!("{} is left out. To install it: {advice}", solver.name());
        }
        is_there
    }

    pub(super) fn run(&self, solver: Solver, original: &Path, copy: &Translation) -> Result<Run> {
        let (limit, answer) = (self.arguments.time_limit, self.scratch.join("answer.txt"));
        let mut file = copy.file.clone();
        if solver == Solver::CpSat {
            file.set_extension("json");
            match integer_form::to_json(&copy.model) {
                Ok(form) => fs::write(&file, form.to_string())?,
                Err(why) => {
                    return Ok(Run {
                        verdict: Verdict::Failed(why),
                        seconds: 0.0,
                        peak_kib: None,
                        nodes: None,
                    });
                }
            }
        }
        fs::write(&answer, "")?;
        let mut command =
            self.command(solver, if solver == Solver::Ipdual { original } else { &file }, &answer)?;
        let patience = Duration::from_secs_f64(limit + GRACE_SECONDS);
        let finished = process::time(&mut command, patience, &self.scratch.join("errors.txt"))?;
        let mut run = Run {
            verdict: Verdict::Limit,
            seconds: finished.seconds,
            peak_kib: finished.peak_kib,
            nodes: None,
        };
        let verdict = match (finished.output, solver) {
            (Err(why), _) => Some(Verdict::Failed(why)),
            (Ok(_), Solver::Cbc) => cbc_verdict(&fs::read_to_string(&answer)?),
            (Ok(log), Solver::Glpk) => glpk_verdict(&log, &fs::read_to_string(&answer)?),
            (Ok(output), _) => {
                let report: Value = output
                    .lines()
                    .find_map(|line| serde_json::from_str(line).ok())
                    .unwrap_or_default();
                run.seconds = report["own_seconds"].as_f64().unwrap_or(run.seconds);
                run.nodes = report["nodes"].as_u64();
                json_verdict(&report)
            }
        };
        run.verdict = match verdict {
            Some(Verdict::Float(value)) => Verdict::Float(copy.objective(value)),
            verdict => verdict.unwrap_or_else(|| Verdict::Failed("it gave no verdict".into())),
        };
        Ok(run)
    }

    fn command(&self, solver: Solver, model: &Path, answer: &Path) -> Result<Command> {
        let Arguments { time_limit, threads, flags, .. } = self.arguments;
        let seconds = time_limit.to_string();
        let mut command = Command::new(match solver {
            Solver::Ipdual => self.ipdual.clone(),
            Solver::Highs | Solver::Scip => self.python.clone(),
            Solver::CpSat => self.ortools_python.clone(),
            Solver::Cbc => "cbc".into(),
            Solver::Glpk => "glpsol".into(),
            Solver::Microlp => env::current_exe()?,
        });
        match solver {
            Solver::Ipdual => command
                .arg("solve")
                .arg(model)
                .args([
                    "--json",
                    "--quiet",
                    "--time-limit",
                    &seconds,
                    "--threads",
                    &threads.to_string(),
                ])
                .args(flags),
            Solver::Highs | Solver::Scip | Solver::CpSat => {
                command.arg(workspace::script("peer.py")).arg(solver.name()).arg(model).arg(seconds)
            }
            Solver::Cbc => command
                .arg(model)
                .args([
                    "-timeMode",
                    "elapsed",
                    "-sec",
                    &seconds,
                    "-ratio",
                    "0",
                    "-allow",
                    "0",
                    "-solve",
                    "-solution",
                ])
                .arg(answer),
            Solver::Glpk => command
                .arg("--freemps")
                .arg(model)
                .args(["--tmlim", &time_limit.ceil().to_string(), "--mipgap", "0", "--write"])
                .arg(answer),
            Solver::Microlp => command.arg("microlp").arg(model).arg(seconds),
        };
        Ok(command)
    }
}

fn json_verdict(report: &Value) -> Option<Verdict> {
    Some(match (report["status"].as_str()?, &report["objective"]) {
        ("optimal", Value::String(exact)) => Verdict::Exact(ipdual::number::parse(exact).ok()?),
        ("optimal", value) => Verdict::Float(value.as_f64()?),
        ("infeasible", _) => Verdict::Infeasible,
        ("unbounded", _) => Verdict::Unbounded,
        ("infeasible or unbounded", _) => Verdict::InfeasibleOrUnbounded,
        ("limit", _) => Verdict::Limit,
        (other, _) => Verdict::Failed(other.into()),
    })
}

fn cbc_verdict(solution: &str) -> Option<Verdict> {
    let status = solution.lines().next()?;
    Some(match status.split(' ').next()? {
        "Optimal" => Verdict::Float(status.rsplit(' ').next()?.parse().ok()?),
        "Infeasible" | "Integer" => Verdict::Infeasible,
        "Unbounded" => Verdict::Unbounded,
        _ => Verdict::Limit,
    })
}

fn glpk_verdict(log: &str, solution: &str) -> Option<Verdict> {
    let status: Vec<_> = solution.lines().find(|line| line.starts_with("s "))?.split(' ').collect();
    Some(match status[..] {
        [_, "mip", _, _, "o", value] | [_, "bas", _, _, "f", "f", value] => {
            Verdict::Float(value.parse().ok()?)
        }
        [_, "mip", _, _, "n", _] => Verdict::Infeasible,
        _ if log.contains("NO PRIMAL FEASIBLE") => Verdict::Infeasible,
        _ if log.contains("UNBOUNDED") || log.contains("NO DUAL FEASIBLE") => {
            Verdict::InfeasibleOrUnbounded
        }
        _ if log.contains("TIME LIMIT") => Verdict::Limit,
        _ => return None,
    })
}
