//! The known answers of a folder, and the grading of a verdict against one.
//!
//! `answers.tsv` has a heading, and then the columns file, status and objective. A plain objective
//! is exact; one after `~` came from floating point. The status `unknown` accepts any verdict.

use std::path::Path;
use std::{fmt, fs};

use ipdual::Rational;
use ipdual::number::{self, Abs, to_f64};

use crate::Result;

/// How near, relative to `max(1, |answer|)`, a value must be to a floating-point answer.
const APPROXIMATE: f64 = 1e-6;
/// How near a float must be to an exact answer, relatively or, if that is whole, absolutely.
const RELATIVE_NOISE: f64 = 1e-9;
const ABSOLUTE_NOISE: f64 = 1e-5;

#[derive(Clone, Debug, PartialEq)]
pub(super) enum Verdict {
    /// Optimal, at exactly this value.
    Exact(Rational),
    /// Optimal, at about this value.
    Float(f64),
    Infeasible,
    Unbounded,
    InfeasibleOrUnbounded,
    Limit,
    /// The solver cannot take the model, crashed, or was killed.
    Failed(String),
}

impl fmt::Display for Verdict {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Exact(value) => write!(out, "optimal {value}"),
            Self::Float(value) => write!(out, "optimal {value}"),
            Self::Infeasible => out.write_str("infeasible"),
            Self::Unbounded => out.write_str("unbounded"),
            Self::InfeasibleOrUnbounded => out.write_str("infeasible or unbounded"),
            Self::Limit => out.write_str("limit"),
            Self::Failed(why) => write!(out, "failed: {}", why.escape_debug()),
        }
    }
}

#[derive(Clone, Debug, PartialEq)]
pub(super) enum Answer {
    Exact(Rational),
    Approximate(f64),
    Infeasible,
    Unbounded,
    Unknown,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Grade {
    Solved,
    Unsolved,
    Wrong,
}

impl Grade {
    pub(super) fn name(self) -> &'static str {
        match self {
            Self::Solved => "solved",
            Self::Unsolved => "unsolved",
            Self::Wrong => "wrong",
        }
    }
}

impl Answer {
    /// The answer that an exact solver's verdict gives.
    pub(super) fn of(verdict: &Verdict) -> Self {
        match verdict {
            Verdict::Exact(value) => Self::Exact(value.clone()),
            Verdict::Infeasible => Self::Infeasible,
            Verdict::Unbounded => Self::Unbounded,
            _ => Self::Unknown,
        }
    }

    pub(super) fn grade(&self, verdict: &Verdict) -> Grade {
        let is_near =
            |answer: f64, value: f64| (answer - value).abs() <= APPROXIMATE * answer.abs().max(1.0);
        let is_right = match (self, verdict) {
            (_, Verdict::Limit | Verdict::Failed(_)) => return Grade::Unsolved,
            (Self::Unknown, _) => true,
            (Self::Exact(answer), Verdict::Exact(value)) => answer == value,
            (Self::Exact(answer), Verdict::Float(value)) => {
                let noise = RELATIVE_NOISE * to_f64(&answer.clone().abs()).max(1.0);
                let noise = if answer.is_int() {
                    noise.clamp(ABSOLUTE_NOISE, 0.49)
                } else {
                    noise.max(1e-8)
                };
                (to_f64(answer) - value).abs() <= noise
            }
            (Self::Approximate(answer), Verdict::Exact(value)) => is_near(*answer, to_f64(value)),
            (Self::Approximate(answer), Verdict::Float(value)) => is_near(*answer, *value),
            (Self::Infeasible, Verdict::Infeasible | Verdict::InfeasibleOrUnbounded) => true,
            (Self::Unbounded, Verdict::Unbounded | Verdict::InfeasibleOrUnbounded) => true,
            _ => false,
        };
        if is_right { Grade::Solved } else { Grade::Wrong }
    }
}

/// The folder's models: those of its `answers.tsv` that are not `refused`, or else all of them.
pub(super) fn list(folder: &Path) -> Result<Vec<(String, Answer)>> {
    let (table, mut models) = (folder.join("answers.tsv"), Vec::new());
    if !table.exists() {
        for entry in folder.read_dir().map_err(|error| format!("{}: {error}", folder.display()))? {
            let name = entry?.file_name().to_string_lossy().into_owned();
            if [".lp", ".mps"]
                .iter()
                .any(|ending| name.to_lowercase().trim_end_matches(".gz").ends_with(ending))
            {
                models.push((name, Answer::Unknown));
            }
        }
        models.sort_by(|a, b| a.0.cmp(&b.0));
        return Ok(models);
    }
    for line in fs::read_to_string(&table)?.lines().skip(1).filter(|line| !line.is_empty()) {
        let malformed = || format!("{}: cannot read the line {line:?}", table.display());
        let fields: Vec<_> = line.split('\t').collect();
        let answer = match fields[1..] {
            ["optimal", value, ..] => match value.strip_prefix('~') {
                Some(value) => Answer::Approximate(value.parse().map_err(|_| malformed())?),
                None => Answer::Exact(number::parse(value).map_err(|_| malformed())?),
            },
            ["infeasible", ..] => Answer::Infeasible,
            ["unbounded", ..] => Answer::Unbounded,
            ["unknown", ..] => Answer::Unknown,
            ["refused", ..] => continue,
            _ => return Err(malformed().into()),
        };
        models.push((fields[0].into(), answer));
    }
    Ok(models)
}

#[test]
fn noise_is_forgiven_and_a_unit_is_not() {
    let answer = Answer::Exact(10_000_000.into());
    assert_eq!(answer.grade(&Verdict::Float(10_000_000.000_001)), Grade::Solved);
    assert_eq!(answer.grade(&Verdict::Float(10_000_001.0)), Grade::Wrong);
    assert_eq!(answer.grade(&Verdict::Infeasible), Grade::Wrong);
    assert_eq!(answer.grade(&Verdict::Limit), Grade::Unsolved);
    assert_eq!(Answer::Approximate(1e7).grade(&Verdict::Float(10_000_001.0)), Grade::Solved);
}
