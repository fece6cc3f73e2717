#![doc = include_str!("../README.md")]

mod boxed;
mod dense;
mod dual;
mod frontier;
mod group;
mod knapsack;
mod lattice;
mod listing;
mod long;
mod measures;
mod patterns;
mod plan;
mod portfolio;
mod record;
mod route_proof;

pub use ip_search::cluster::{Cluster, Fate, Root};
pub use ip_search::{
    Argument, Cancel, CutKinds, DualChoice, DualRecord, DualSites, EngineChoice, Error, Limit,
    Method, Options, Outcome, Progress, ProgressCallback, Report, Solution,
};
pub use listing::{Ending, Listing, Refine, Wanted, count_solutions, list_solutions};
pub use long::{Checkpoint, CheckpointError, LongRun, Worker, solve_long};

use std::time::Instant;

use ip_cert::{Proof, Steps, Writer};
use ip_dualsolve::DualMethod;
use ip_group::route::Engine;
use ip_model::{Model, Rational};
use ip_search::{Goal, Halt, Shared};

use portfolio::Cast;

/// Solves `model` exactly. With a `certificate`, writes every step of the proof but its claim,
/// which is [`Outcome::claim`].
pub fn solve(
    model: &Model,
    options: &Options,
    certificate: Option<&Writer<'_>>,
) -> Result<Report, Error> {
    solve_with(model, options, certificate, Cast::Planned)
}

/// Section 4 of *Constructive Duality in Integer Programming* as printed, for a pure integer model.
///
/// After presolve it enumerates the vectors `x~` of (4.1), the lowest bound first, and takes each
/// through the twelve steps of figure 4.1; `src/dual/steps.rs` has them, labelled. `method` solves
/// every dual (4.2) and `engine` finds every route (4.3), so your own is at work in a whole solve.
/// Step 7's epsilon is [`Options::absolute_gap`]. The limits, threads and certificate are as in
/// [`solve`], but no other search helps, so without a limit it need not end.
///
/// An LP with no optimum, or a free column outside its basis, gives [`Error::Unsuited`].
///
/// ```
/// use ip_dualsolve::PrimalDual;
/// use ip_group::route::Kernel;
///
/// let model = "min 17 x + 13 y + 11 z st 7 x + 5 y + 3 z >= 23 \n 2 x + 5 y + 7 z >= 19 general x y z end".parse()?;
/// let report = ip_bnb::branch_and_bound(&model, &PrimalDual, &Kernel, &Default::default(), None)?;
/// assert_eq!(report.outcome.bound(), Some(&63.into()));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub fn branch_and_bound(
    model: &Model,
    method: &dyn DualMethod,
    engine: &dyn Engine,
    options: &Options,
    certificate: Option<&Writer<'_>>,
) -> Result<Report, Error> {
    solve_with(model, options, certificate, Cast::Dual(method, engine))
}

fn solve_with(
    model: &Model,
    options: &Options,
    certificate: Option<&Writer<'_>>,
    cast: Cast<'_>,
) -> Result<Report, Error> {
    let shared = begin(model, options, certificate)?;
    conclude(&shared, portfolio::run(&shared, cast))
}

/// A solve that has its start, and has yet to search.
fn begin<'a>(
    model: &'a Model,
    options: &'a Options,
    certificate: Option<&'a Writer<'_>>,
) -> Result<Shared<'a>, Error> {
    let started = Instant::now();
    let proof = certificate.map(|writer| Proof::new(writer, model));
    let shared = Shared::new(model, options, proof, Goal::Optimum, started)?;
    if let Some(start) = &options.start {
        shared.offer(start.clone());
    }
    Ok(shared)
}

/// The report of a solve whose searches have ended with `argument`.
fn conclude(shared: &Shared<'_>, mut argument: Option<Argument>) -> Result<Report, Error> {
    let outcome = match shared.halt_reason() {
        Some(Halt::Unbounded) => settle_unbounded(shared, &mut argument)?,
        _ => shared.outcome(argument.is_some())?,
    };
    Ok(shared.report(outcome, argument))
}

/// With rational data, a model whose relaxation is unbounded is unbounded too, unless it has no
/// solution at all. So what is left is to find any one.
fn settle_unbounded(
    shared: &Shared<'_>,
    argument: &mut Option<Argument>,
) -> Result<Outcome, Error> {
    let mut costless = shared.model.clone();
    costless.columns_mut().iter_mut().for_each(|column| column.cost = Rational::ZERO);
    let mut steps = Steps::default();
    let proof = shared.proof.clone().map(|mut proof| {
        proof.objective = proof.new_form();
        steps.form(proof.objective, std::iter::empty::<(_, i64)>());
        proof.append(&mut steps);
        proof
    });
    let second = Shared::new(&costless, shared.options, proof, Goal::AnySolution, shared.started)?;
    second.count_nodes(shared.nodes());
    let relaxation = ip_simplex::solve(shared.model, &|| second.should_stop());
    if shared.best().is_none() {
        *argument = portfolio::run(&second, Cast::Planned);
        shared.count_nodes(second.nodes() - shared.nodes());
    }
    let restate = |mut solution: Solution| {
        solution.objective = shared.model.objective_value(&solution.values);
        solution
    };
    match (shared.best().or(second.best().map(restate)), relaxation) {
        (Some(solution), Ok(ip_simplex::Outcome::Unbounded { ray, .. })) => {
            steps.ray(&ray);
            shared.proof.iter().for_each(|proof| proof.append(&mut steps));
            *argument = Some(Argument::Ray);
            Ok(Outcome::Unbounded { solution, ray })
        }
        (_, Ok(ip_simplex::Outcome::Optimal(_))) => {
            Err(Error::Fault("a bounded relaxation was found unbounded".into()))
        }
        (best, _) => match second.outcome(argument.is_some())? {
            Outcome::Limit { limit, .. } => Ok(Outcome::Limit { limit, best, bound: None }),
            outcome => Ok(outcome),
        },
    }
}
