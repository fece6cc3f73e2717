#![doc = include_str!("../README.md")]

mod columns;
mod domain;
mod equalities;
mod probing;
mod reduction;
mod reformulate;

mod rows;
mod substitution;
mod workspace;

pub use domain::{Change, Contradiction, Domain, Side};
pub use reduction::{Context, Presolved, Reduction, Undo, WitnessExcluded};
pub use reformulate::{Shape, reformulate};

use ip_model::Model;
use workspace::{Halt, Workspace};

/// Bounds can creep for ever, so the passes over the rows are counted.
const MOST_PASSES: usize = 20;

/// Reduces `model` to one with an equally good optimum.
///
/// With a proof in the context no solution at all is lost, since the certificate could not justify
/// that: columns are then not fixed for their cost alone.
pub fn presolve<'a>(
    model: &Model,
    context: &Context<'_, 'a>,
) -> Result<Presolved<'a>, WitnessExcluded> {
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
    if workspace.probe()? {
        run_passes(workspace)?;
    }
    workspace.normalise_rows()
}

fn run_passes(workspace: &mut Workspace<'_, '_>) -> Result<(), Halt> {
    for _ in 0..MOST_PASSES {
        workspace.reduce_rows()?;
        workspace.reduce_columns()?;
        if !workspace.has_stale_rows() {
            break;
        }
    }
    Ok(())
}
