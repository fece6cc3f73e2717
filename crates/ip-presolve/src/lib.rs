#![doc = include_str!("../README.md")]

mod cliques;
mod columns;
mod domain;
mod dominance;
mod dual;
mod equalities;
mod extraction;
mod implied_free;
mod lineality;
mod parallel;
mod patterns;
mod probing;
mod projection;
mod reduction;
mod reformulate;
mod rows;
mod substitution;
mod workspace;

pub use domain::{Change, Contradiction, Domain, Reason, SavedConflicts, Side};
pub use patterns::decompose;
pub use reduction::{Context, Preserve, Presolved, Reduction, Undo, WitnessExcluded};
pub use reformulate::{Shape, reformulate};

use ip_model::Model;

use workspace::{Halt, Workspace};

/// Bounds can creep for ever, so the passes over the rows are counted.
const MOST_PASSES: usize = 20;
/// The costly reductions are repeated at most this often, and only while they remove much.
const MOST_ROUNDS: usize = 4;

/// Reduces `model` to one with an equally good optimum.
///
/// With [`Preserve::AllSolutions`] no solution at all is lost. With a proof in the context, none is
/// lost but for other values of costless continuous columns.
/// A model with logic or goals gives [`WitnessExcluded::NOT_LINEAR`].
pub fn presolve<'a>(
    model: &Model,
    context: &Context<'_, 'a>,
) -> Result<Presolved<'a>, WitnessExcluded> {
    if !model.is_linear() {
        return Err(WitnessExcluded::NOT_LINEAR);
    }
    let mut workspace = Workspace::new(model, context);
    match reduce(&mut workspace) {
        Ok(()) => Ok(Presolved::Reduced(Box::new(workspace.finish()))),
        Err(Halt::Excluded(excluded)) => Err(excluded),
        Err(Halt::Infeasible(_)) if context.witness.is_none() => {
            workspace.flush();
            Ok(Presolved::Infeasible)
        }
        Err(Halt::Infeasible(by)) => Err(WitnessExcluded { by }),
        Err(Halt::Stopped) => {
            workspace.flush();
            Ok(Presolved::Stopped)
        }
    }
}

fn reduce(workspace: &mut Workspace<'_, '_>) -> Result<(), Halt> {
    workspace.check_column_bounds()?;
    run_passes(workspace)?;
    workspace.test_equalities()?;
    // The costly reductions pay over many nodes. In one exact LP their longer numbers cost more.
    let rounds = if workspace.has_integers() { MOST_ROUNDS } else { 0 };
    for _ in 0..rounds {
        let before = workspace.size();
        for reduction in COSTLY_REDUCTIONS {
            workspace.normalise_rows()?;
            reduction(workspace)?;
            if workspace.has_stale_rows() {
                run_passes(workspace)?;
            }
        }
        if 20 * (before - workspace.size().min(before)) <= before {
            break;
        }
    }
    workspace.normalise_rows()
}

type Reducer = fn(&mut Workspace<'_, '_>) -> Result<(), Halt>;

/// Each looks at the whole model, whose rows must be normalised.
const COSTLY_REDUCTIONS: [Reducer; 7] = [
    |workspace| workspace.project_deviations(),
    |workspace| workspace.merge_parallel_rows(),
    |workspace| workspace.bound_lineality(),
    |workspace| workspace.substitute_implied_free(),
    |workspace| workspace.fix_dominated_columns(),
    |workspace| workspace.probe(),
    |workspace| workspace.merge_cliques(),
];

fn run_passes(workspace: &mut Workspace<'_, '_>) -> Result<(), Halt> {
    for _ in 0..MOST_PASSES {
        workspace.reduce_rows()?;
        workspace.reduce_by_costs()?;
        workspace.reduce_columns()?;
        if !workspace.has_stale_rows() {
            break;
        }
    }
    Ok(())
}
