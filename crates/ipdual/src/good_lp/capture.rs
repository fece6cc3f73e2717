//! Gets a problem out of good_lp, which shows its columns and objective only to its own back ends.
//!
//! One of those passes them on to an lp-solvers solver. Ours records them, and starts no program.

use std::cell::RefCell;
use std::collections::HashMap;
use std::fmt;

use good_lp::variable::UnsolvedProblem;
use good_lp::{LpSolver, SolverModel};
use lp_solvers::lp_format::{AsVariable, LpObjective, LpProblem, WriteToLpFileFormat};
use lp_solvers::solvers::{Solution, SolverTrait, Status};

use crate::number::from_f64;
use crate::{Bounds, Column, Kind, Model, Rational, Sense};

/// An lp-solvers solver that keeps the columns and the objective of what it is given.
#[derive(Clone, Default)]
pub(super) struct Recorder(std::rc::Rc<RefCell<Model>>);

/// The problem's sense and columns, with no rows.
pub(super) fn capture(problem: UnsolvedProblem) -> Result<Model, String> {
    let recorder = Recorder::default();
    match problem.using(LpSolver(recorder.clone())).solve() {
        Ok(_) => Ok(recorder.0.take()),
        Err(good_lp::ResolutionError::Str(message)) => Err(message),
        Err(other) => Err(other.to_string()),
    }
}

pub(super) fn exact(value: f64) -> Result<Rational, String> {
    from_f64(value).ok_or_else(|| format!("the model holds {value} where it needs a finite number"))
}

/// `None` if `value` is the infinity that stands for no bound.
pub(super) fn bound(value: f64, absent: f64) -> Result<Option<Rational>, String> {
    (value != absent).then(|| exact(value)).transpose()
}

struct Text<T>(T);

impl<T: WriteToLpFileFormat> fmt::Display for Text<T> {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.to_lp_file_format(out)
    }
}

impl SolverTrait for Recorder {
    fn run<'a, P: LpProblem<'a>>(&self, problem: &'a P) -> Result<Solution, String> {
        let mut model = Model::new(match problem.sense() {
            LpObjective::Minimize => Sense::Minimize,
            LpObjective::Maximize => Sense::Maximize,
        });
        let mut ids = HashMap::new();
        for variable in problem.variables() {
            let kind = if variable.is_integer() { Kind::Integer } else { Kind::Continuous };
            let bounds = Bounds {
                lower: bound(variable.lower_bound(), f64::NEG_INFINITY)?,
                upper: bound(variable.upper_bound(), f64::INFINITY)?,
            };
            let id = model.add_column(Column::new(variable.name(), kind).with_bounds(bounds));
            // Names are made unique by a suffix, which can give one that is taken.
            ids.entry(variable.name().to_owned()).and_modify(|id| *id = None).or_insert(Some(id));
        }
        // The costs come as text, `+2 x -0.5 y`, in digits that read back as the same `f64`.
        let objective = Text(problem.objective()).to_string();
        let mut words = objective.split_whitespace();
        while let (Some(cost), Some(name)) = (words.next(), words.next()) {
            let id = ids.get(name).copied().flatten();
            let id = id.ok_or_else(|| format!("two variables are called {name:?}; rename one"))?;
            let cost = cost.parse().map_err(|_| format!("{cost:?} is not a cost"))?;
            model[id].cost = exact(cost)?;
        }
        self.0.replace(model);
        Ok(Solution::new(Status::Optimal, HashMap::new()))
    }
}
