//! `compare`: ipdual and its peers on a folder of models, one run at a time, with gap 0 and one limit.

mod answers;
mod integer_form;
pub(crate) mod microlp;
mod process;
mod results;
mod solvers;
mod translate;

use std::fs;
use std::path::PathBuf;

use clap::ValueEnum;

use crate::{Result, workspace};
use answers::{Answer, Grade, Verdict};
use results::Record;
use solvers::{Bench, Solver};
use translate::Translation;

#[derive(clap::Args)]
pub(crate) struct Arguments {
    /// A folder of MPS and LP files, and perhaps their answers.tsv
    folder: PathBuf,
    /// Seconds for each run
    #[arg(long, value_name = "SECONDS", default_value_t = 10.0)]
    time_limit: f64,
    /// The shift of the geometric mean
    #[arg(long, value_name = "SECONDS", default_value_t = 1.0)]
    shift: f64,
    /// Only these solvers [default: all that are installed]
    #[arg(long, value_delimiter = ',')]
    solvers: Vec<Solver>,
    /// Only the models whose file name holds one of these
    #[arg(long, value_name = "TEXT,...", value_delimiter = ',')]
    models: Vec<String>,
    /// ipdual's threads; the peers always have one
    #[arg(long, value_name = "N", default_value_t = 1)]
    threads: usize,
    /// A prebuilt ipdual [default: a fresh release build]
    #[arg(long, value_name = "PATH")]
    ipdual: Option<PathBuf>,
    /// The interpreter that has highspy and pyscipopt [default: $IPDUAL_PYTHON, or python3]
    #[arg(long, value_name = "PATH")]
    python: Option<PathBuf>,
    /// The interpreter that has ortools [default: $IPDUAL_ORTOOLS_PYTHON, or the other one]
    #[arg(long, value_name = "PATH")]
    ortools_python: Option<PathBuf>,
    /// Where the answer is unknown, hold the peers to ipdual's
    #[arg(long)]
    trust_ipdual: bool,
    /// Where to write results.tsv and solved.svg [default: target/compare]
    #[arg(long, value_name = "DIR")]
    out: Option<PathBuf>,
    /// More flags for `ipdual solve`
    #[arg(last = true)]
    flags: Vec<String>,
}

pub(crate) fn run(arguments: &Arguments) -> Result {
    if !(arguments.time_limit > 0.0 && arguments.time_limit < 1e7 && arguments.shift >= 0.0) {
        return Err("--time-limit must be above 0 and below 1e7, and --shift at least 0".into());
    }
    let mut models = answers::list(&arguments.folder)?;
    models.retain(|(name, _)| {
        arguments.models.is_empty() || arguments.models.iter().any(|it| name.contains(it))
    });
    if models.is_empty() {
        return Err(format!("{} has no such models", arguments.folder.display()).into());
    }
    let out = arguments.out.clone().unwrap_or_else(|| workspace::target().join("compare"));
    let scratch = out.join(format!("scratch-{}", std::process::id()));
    let mut solvers = Solver::value_variants().to_vec();
    solvers.retain(|solver| arguments.solvers.is_empty() || arguments.solvers.contains(solver));
    let bench = Bench::new(arguments, solvers.contains(&Solver::Ipdual), scratch.clone())?;
    solvers.retain(|solver| bench.is_installed(*solver));
    fs::create_dir_all(&scratch)?;
    let mut records = Vec::new();
    for (name, mut answer) in models {
        let path = arguments.folder.join(&name);
        let translation = Translation::new(&path, &scratch)?;
        for solver in solvers.iter().copied() {
            let run = bench.run(solver, &path, &translation)?;
            let grade = match answer.grade(&run.verdict) {
                Grade::Solved if run.seconds > arguments.time_limit => Grade::Unsolved,
                // These two are given finite domains, in which nothing is unbounded.
                Grade::Wrong
                    if answer == Answer::Unbounded
                        && matches!(solver, Solver::CpSat | Solver::Microlp) =>
                {
                    Grade::Unsolved
                }
                grade => grade,
            };
            if arguments.trust_ipdual && solver == Solver::Ipdual && answer == Answer::Unknown {
                answer = Answer::of(&run.verdict);
            }
            eprintln!(
                "{name:28} {:8} {:9.3} s  {:8}  {}",
                solver.name(),
                run.seconds,
                grade.name(),
                run.verdict
            );
            records.push(Record { model: name.clone(), solver, run, grade });
        }
        fs::write(out.join("results.tsv"), results::tsv(&records))?;
    }
    fs::remove_dir_all(&scratch)?;
    results::plot(&records, &solvers, arguments.time_limit, &out.join("solved.svg"))?;
    println!("{}", results::table(&records, &solvers, arguments.time_limit, arguments.shift));
    println!("Each run is in {0}/results.tsv, and the plot in {0}/solved.svg.", out.display());
    let is_our_fault = |record: &&Record| {
        record.solver == Solver::Ipdual
            && (record.grade == Grade::Wrong || matches!(record.run.verdict, Verdict::Failed(_)))
    };
    match records.iter().find(is_our_fault) {
        Some(record) => Err(format!("ipdual is wrong or fails on {}", record.model).into()),
        None => Ok(()),
    }
}
