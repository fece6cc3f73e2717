//! Probing: try both values of a 0-1 column, and keep whatever follows from both.

use ip_cert::{Proof, Steps};
use ip_model::{ColumnId, Rational};

use crate::workspace::{Halt, Workspace};
use crate::{Change, Contradiction, Domain, Side};

/// Probing ends early after this many columns in a row that taught it nothing.
const PATIENCE: usize = 1000;

/// A certificate's scope that is written on trial, and taken back if nothing comes of it.
type Trial<'t, 'a> = Option<(&'t Proof<'a>, &'t mut Steps)>;

fn settle(
    domain: &mut Domain,
    changes: &[Change],
    trial: &mut Trial<'_, '_>,
) -> Result<(), Contradiction> {
    let mark = domain.mark();
    let result = changes
        .iter()
        .try_for_each(|&change| domain.tighten(change))
        .and_then(|()| domain.propagate());
    if let Some((proof, steps)) = trial {
        domain.log(mark, result.err(), proof, steps);
    }
    result
}

/// The changes that hold whichever value `column` takes; an error if it can take neither.
fn probe_column(
    domain: &mut Domain,
    column: ColumnId,
    is_integer: impl Fn(ColumnId) -> bool,
    trial: &mut Trial<'_, '_>,
) -> Result<Vec<Change>, Contradiction> {
    let (mark, (lower, upper)) = (domain.mark(), domain.bounds(column));
    let (down, up) = (
        Change { column, side: Side::Upper, value: lower },
        Change { column, side: Side::Lower, value: upper },
    );
    trial.iter_mut().for_each(|(proof, steps)| steps.either(proof.columns[column.0], lower));
    let below = settle(domain, &[down], trial);
    let mut common: Vec<Change> =
        domain.changes_since(mark).filter(|change| is_integer(change.column)).collect();
    domain.undo(mark);
    trial.iter_mut().for_each(|(_, steps)| steps.or());
    let above = settle(domain, &[up], trial);
    for change in &mut common {
        let (lower, upper) = domain.bounds(change.column);
        change.value = if change.side == Side::Lower {
            change.value.min(lower)
        } else {
            change.value.max(upper)
        };
    }
    domain.undo(mark);
    trial.iter_mut().for_each(|(_, steps)| steps.join());
    common.retain(|change| {
        let (lower, upper) = domain.bounds(change.column);
        change.value != if change.side == Side::Lower { lower } else { upper }
    });
    match (below, above) {
        (Ok(()), Ok(())) => Ok(common),
        (Ok(()), Err(_)) => Ok(vec![down]),
        (Err(_), Ok(())) => Ok(vec![up]),
        (Err(contradiction), Err(_)) => Err(contradiction),
    }
}

impl Workspace<'_, '_> {
    /// Tells whether any bound changed. Rows must be normalised.
    pub(crate) fn probe(&mut self) -> Result<bool, Halt> {
        const NAME: &str = "probing";
        let live_rows = self.rows.iter().filter(|row| !row.terms.is_empty()).count();
        let nonzeros: usize = self.rows.iter().map(|row| row.terms.len()).sum();
        if live_rows < 2 || nonzeros as u64 > self.context.probing_effort / 20 {
            return Ok(false);
        }
        self.flush();
        let (model, columns, rows) = self.extract();
        let proof = self.log.as_ref().map(|log| {
            let mut proof = log.proof.clone();
            proof.columns = columns.iter().map(|&column| proof.columns[column]).collect();
            proof.rows = rows.iter().map(|&row| proof.rows[row]).collect();
            proof
        });
        let is_integer = |column: ColumnId| model[column].is_integer();
        let mut candidates: Vec<ColumnId> =
            (0..columns.len()).map(ColumnId).filter(|&j| is_integer(j)).collect();
        candidates
            .sort_by_key(|column| std::cmp::Reverse(self.columns[columns[column.0]].rows.len()));
        let (mut domain, mut fruitless) = (Domain::new(&model, self.context.stop), 0);
        domain.forget_waiting_rows();
        for column in candidates {
            let (lower, upper) = domain.bounds(column);
            if upper - lower != 1.0 || lower.abs() > 1e9 {
                continue;
            }
            let mut trial = proof.as_ref().zip(self.log.as_mut().map(|log| &mut log.steps));
            let common = probe_column(&mut domain, column, is_integer, &mut trial)
                .map_err(|_| Halt::Infeasible(NAME))?;
            if common.is_empty() {
                // Steps are flushed before each probe, so these are its own.
                trial.iter_mut().for_each(|(_, steps)| steps.rewind(0));
            }
            settle(&mut domain, &common, &mut trial).map_err(|_| Halt::Infeasible(NAME))?;
            fruitless = if common.is_empty() { fruitless + 1 } else { 0 };
            self.poll()?;
            if fruitless > PATIENCE || domain.work() > self.context.probing_effort {
                break;
            }
        }
        for change in domain.changes_since(0).filter(|change| is_integer(change.column)) {
            self.set_bound(
                columns[change.column.0],
                change.side,
                Rational::from(change.value as i64),
                NAME,
            )?;
        }
        Ok(domain.mark() > 0)
    }
}
