//! Writes a vector that is a combination of some equations as that combination.

use ip_group::lattice::Equation;
use ip_model::{Integer, Rational};
use ip_simplex::Stop;

/// The equations in reduced echelon form.
pub(crate) struct RowSpace {
    equation_count: usize,
    /// Each pivot's unknown, and the multipliers that make it one and the other pivots zero.
    pivots: Vec<(usize, Vec<Rational>)>,
}

impl RowSpace {
    /// `None` if stopped.
    pub(crate) fn new(equations: &[Equation], unknowns: usize, stop: Stop<'_>) -> Option<Self> {
        let augmented = |(index, equation): (usize, &Equation)| {
            let mut row = vec![Rational::ZERO; unknowns + equations.len()];
            equation.terms.iter().for_each(|(unknown, value)| row[*unknown] = value.clone().into());
            row[unknowns + index] = Rational::ONE;
            row
        };
        let mut rows: Vec<Vec<Rational>> = equations.iter().enumerate().map(augmented).collect();
        let mut places = Vec::new();
        for index in 0..rows.len() {
            let Some(unknown) = rows[index][..unknowns].iter().rposition(|value| !value.is_zero())
            else {
                continue;
            };
            let pivot: Vec<Rational> =
                rows[index].iter().map(|value| value / &rows[index][unknown]).collect();
            for row in rows.iter_mut().filter(|row| !row[unknown].is_zero()) {
                let factor = row[unknown].clone();
                row.iter_mut()
                    .zip(&pivot)
                    .filter(|(_, p)| !p.is_zero())
                    .for_each(|(value, p)| *value -= &factor * p);
                if stop() {
                    return None;
                }
            }
            rows[index] = pivot;
            places.push((unknown, index));
        }
        let pivots =
            places.into_iter().map(|(unknown, index)| (unknown, rows[index].split_off(unknowns)));
        Some(Self { equation_count: equations.len(), pivots: pivots.collect() })
    }

    pub(crate) fn multipliers(&self, vector: &[Integer]) -> Vec<Rational> {
        let mut sum = vec![Rational::ZERO; self.equation_count];
        for (unknown, multipliers) in
            self.pivots.iter().filter(|(unknown, _)| !vector[*unknown].is_zero())
        {
            sum.iter_mut()
                .zip(multipliers)
                .for_each(|(total, value)| *total += value * &vector[*unknown]);
        }
        sum
    }
}
