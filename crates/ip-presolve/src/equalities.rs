//! The lattice test: whether the all-integer equality rows have any integer solution, bounds aside.
//!
//! `x + y = 2a` and `x - y = 2b + 1` each pass the gcd test, but half their sum says that a whole
//! number is one half. Branching would never find that out if the columns have no bounds.

use ip_cert::{Proof, Quantity, Relation, Steps};
use ip_group::lattice::{Equation, Obstruction, Solutions, solve_integer_system};
use ip_model::number::Abs;
use ip_model::{Integer, Rational};

use crate::workspace::{Halt, Workspace};

/// Limits on rows times columns squared. A search can settle bounded columns by itself.
const LARGEST_BOUNDED_TEST: usize = 20_000;
const LARGEST_UNBOUNDED_TEST: usize = 200_000_000;

/// Refutes the root. `rows` holds each equation's row, and `unknowns` each unknown's quantity.
pub(crate) fn log_obstruction(
    obstruction: &Obstruction,
    equations: &[Equation],
    rows: impl Iterator<Item = Quantity>,
    unknowns: &[Quantity],
    proof: &Proof<'_>,
    steps: &mut Steps,
) {
    let Obstruction { multipliers, modulus, .. } = obstruction;
    let (mut sum, mut total) = (vec![Integer::ZERO; unknowns.len()], Integer::ZERO);
    for (equation, multiplier) in equations.iter().zip(multipliers) {
        equation.terms.iter().for_each(|(unknown, value)| sum[*unknown] += value * multiplier);
        total += &equation.rhs * multiplier;
    }
    let whole = proof.new_form();
    steps.form(whole, unknowns.iter().copied().zip(sum.iter().map(|value| value / modulus)));
    steps.combine(rows.zip(multipliers.iter().cloned()).chain([(whole, -modulus)]));
    steps.bound(
        whole,
        Relation::AtLeast,
        Rational::from_parts_signed(total, modulus.clone()).ceil(),
    );
    steps.refute();
}

impl Workspace<'_, '_> {
    pub(crate) fn test_equalities(&mut self) -> Result<(), Halt> {
        self.normalise_rows()?;
        let rows = self.entangled_equalities();
        let (mut unknown_of, mut columns) = (vec![usize::MAX; self.columns.len()], Vec::new());
        for (column, _) in rows.iter().flat_map(|&row| &self.rows[row].terms) {
            if unknown_of[*column] == usize::MAX {
                unknown_of[*column] = columns.len();
                columns.push(*column);
            }
        }
        let bounds = |column: &usize| &self.columns[*column].bounds;
        let is_bounded = columns.iter().map(bounds).all(|b| b.lower.is_some() && b.upper.is_some());
        let limit = if is_bounded { LARGEST_BOUNDED_TEST } else { LARGEST_UNBOUNDED_TEST };
        if rows.len() < 2
            || rows.len().saturating_mul(columns.len()).saturating_mul(columns.len()) > limit
        {
            return Ok(());
        }
        let equation = |&row: &usize| Equation {
            terms: self.rows[row]
                .terms
                .iter()
                .map(|(j, value)| (unknown_of[*j], value.clone()))
                .collect(),
            rhs: self.rows[row].bounds.fixed().map(Rational::floor).unwrap_or_default(),
        };
        let equations: Vec<Equation> = rows.iter().map(equation).collect();
        let Ok(Solutions::None(obstruction)) =
            solve_integer_system(columns.len(), &equations, self.context.stop)
        else {
            return self.poll();
        };
        if let Some(log) = &mut self.log {
            let unknowns: Vec<Quantity> =
                columns.iter().map(|&column| log.proof.columns[column]).collect();
            let rows = rows.iter().map(|&row| log.proof.rows[row]);
            log_obstruction(&obstruction, &equations, rows, &unknowns, &log.proof, &mut log.steps);
        }
        Err(Halt::Infeasible("the lattice test"))
    }

    /// The all-integer equalities, less those with a unit coefficient on a column of their own,
    /// which can be met whatever the other columns are.
    fn entangled_equalities(&self) -> Vec<usize> {
        let is_wanted = |&row: &usize| {
            self.rows[row].bounds.fixed().is_some() && self.is_integral(&self.rows[row])
        };
        let mut rows: Vec<usize> = (0..self.rows.len()).filter(is_wanted).collect();
        let mut counts = vec![0u32; self.columns.len()];
        rows.iter()
            .flat_map(|&row| &self.rows[row].terms)
            .for_each(|(column, _)| counts[*column] += 1);
        rows.retain(|&row| {
            let terms = &self.rows[row].terms;
            let is_free =
                terms.iter().any(|(column, value)| counts[*column] == 1 && value.abs().is_one());
            terms.iter().for_each(|(column, _)| counts[*column] -= u32::from(is_free));
            !is_free
        });
        rows
    }
}
