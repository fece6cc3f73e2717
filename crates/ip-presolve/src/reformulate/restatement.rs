//! The new model for a lattice basis `Q` with forms `P`, and the certificate's steps for it.
//!
//! Each coordinate's bounds become a row on `lambda`. Since `P Q = I`, a coordinate differs from
//! `origin + Q P (v - origin)` by a combination of the equations, which proves that row.

use ip_cert::{Proof, Quantity, Steps};
use ip_group::lattice::AffineLattice;
use ip_model::number::{Signed, primitive_scale};
use ip_model::{Bounds, Column, ColumnId, Integer, Model, Rational, Sense};
use ip_simplex::Stop;

use super::System;
use super::row_space::RowSpace;
use crate::reduction::Formula;
use crate::workspace::{map_bounds, state};
use crate::{Reduction, Undo};

fn dot(a: &[Integer], b: &[Integer]) -> Integer {
    a.iter().zip(b).filter(|(a, b)| !a.is_zero() && !b.is_zero()).map(|(a, b)| a * b).sum()
}

pub(super) struct Restatement<'m> {
    model: &'m Model,
    system: &'m System,
    continuous: Vec<usize>,
    /// One for each integer column.
    costs: Vec<Integer>,
    origin: Vec<Integer>,
    vectors: Vec<Vec<Integer>>,
    forms: Vec<Vec<Integer>>,
}

impl<'m> Restatement<'m> {
    pub(super) fn new(model: &'m Model, system: &'m System, lattice: &AffineLattice) -> Self {
        let continuous = (0..model.columns().len())
            .filter(|&column| !model.columns()[column].is_integer())
            .collect();
        let integers = &system.variables[..system.integer_count];
        let costs = integers
            .iter()
            .map(|&column| model.columns()[column].cost.numerator().clone())
            .collect();
        Self {
            model,
            system,
            continuous,
            costs,
            origin: lattice.origin(),
            vectors: lattice.vectors(),
            forms: lattice.forms(),
        }
    }

    /// The row behind a coordinate, unless it is a column.
    fn row_of(&self, coordinate: usize) -> Option<usize> {
        self.system.variables[coordinate].checked_sub(self.model.columns().len())
    }

    /// The rows whose coordinates are in `form`, with their coefficients.
    fn rows_in(&self, form: &[Integer]) -> Vec<(usize, Integer)> {
        let used = form.iter().enumerate().filter(|(_, value)| !value.is_zero());
        used.filter_map(|(coordinate, value)| Some((self.row_of(coordinate)?, value.clone())))
            .collect()
    }

    /// The range of `form`, less its value at the origin, over the columns' bounds. Rows are replaced
    /// by their terms, since one with a single bound would leave the form without a range.
    fn range(&self, form: &[Integer]) -> Bounds {
        let mut folded = form[..self.system.integer_count].to_vec();
        for (row, factor) in self.rows_in(form) {
            self.system
                .integer_part(row)
                .for_each(|(place, value)| folded[*place] += &factor * value);
        }
        let end = |upper: bool| {
            let mut terms =
                folded.iter().zip(&self.system.variables).filter(|(value, _)| !value.is_zero());
            terms.try_fold(Rational::from(-dot(form, &self.origin)), |sum, (value, &column)| {
                let bounds = &self.model.columns()[column].bounds;
                Some(
                    sum + if value.is_positive() == upper { &bounds.upper } else { &bounds.lower }
                        .as_ref()?
                        * value,
                )
            })
        };
        Bounds { lower: end(false), upper: end(true) }
    }

    fn row_of_basis(&self, coordinate: usize) -> Vec<Integer> {
        self.vectors.iter().map(|vector| vector[coordinate].clone()).collect()
    }

    fn lattice_costs(&self) -> Vec<Integer> {
        self.vectors.iter().map(|vector| dot(&self.costs, vector)).collect()
    }

    pub(super) fn reduction<'a>(&self) -> Reduction<'a> {
        let (old, rank, mut model) = (self.model, self.vectors.len(), Model::new(Sense::Minimize));
        for (cost, form) in self.lattice_costs().into_iter().zip(&self.forms) {
            model.add_column(Column::integer("").with_bounds(self.range(form)).with_cost(cost));
        }
        self.continuous
            .iter()
            .for_each(|&column| _ = model.add_column(old.columns()[column].clone()));
        let scale = primitive_scale(model.columns().iter().map(|column| &column.cost));
        model.columns_mut().iter_mut().for_each(|column| column.cost *= &scale);
        let (column_count, mut formulas) = (old.columns().len(), Vec::new());
        for (coordinate, origin) in self.origin.iter().enumerate() {
            let entries = self.row_of_basis(coordinate).into_iter().map(Rational::from).enumerate();
            let mut terms: Vec<_> = entries.filter(|(_, value)| !value.is_zero()).collect();
            let bounds = match self.row_of(coordinate).map(|row| &old.rows()[row]) {
                Some(row) => {
                    let kept = |term: &ip_model::Term| {
                        Some((
                            rank + self.continuous.binary_search(&term.column.0).ok()?,
                            term.coefficient.clone(),
                        ))
                    };
                    terms.extend(row.terms().iter().filter_map(kept));
                    &row.bounds
                }
                None => {
                    let (column, terms) = (
                        self.system.variables[coordinate],
                        terms.iter().map(|(k, value)| (column_count + k, value.clone())),
                    );
                    formulas.push(Formula {
                        column,
                        constant: origin.clone().into(),
                        terms: terms.collect(),
                        is_floor: false,
                    });
                    &old.columns()[column].bounds
                }
            };
            let terms = terms.into_iter().map(|(column, value)| (ColumnId(column), value));
            model
                .add_row("", terms, map_bounds(bounds, |bound| bound - origin))
                .expect("each term has its column");
        }
        let undo = Undo {
            column_count,
            places: (column_count..column_count + rank)
                .chain(self.continuous.iter().copied())
                .collect(),
            families: Vec::new(),
            formulas,
            objective_scale: Rational::ONE / scale,
            objective_shift: dot(&self.costs, &self.origin).into(),
        };
        Reduction { model, undo, proof: None, objective_link: Vec::new(), witness: None }
    }

    /// A solution of the given model in the new one's columns.
    pub(super) fn restate(&self, values: &[Rational]) -> Vec<Rational> {
        let value = |column: usize| values.get(column).cloned().unwrap_or_default();
        let whole = |coordinate: usize| value(self.system.variables[coordinate]).floor();
        let offset = |(coordinate, origin): (usize, &Integer)| match self.row_of(coordinate) {
            Some(row) => {
                self.system
                    .integer_part(row)
                    .map(|(place, factor)| whole(*place) * factor)
                    .sum::<Integer>()
                    - origin
            }
            None => whole(coordinate) - origin,
        };
        let offsets: Vec<Integer> = self.origin.iter().enumerate().map(offset).collect();
        let lambda = self.forms.iter().map(|form| dot(form, &offsets).into());
        lambda.chain(self.continuous.iter().map(|&column| value(column))).collect()
    }

    /// Defines the new quantities, and derives their bounds from the old. `None` if stopped.
    pub(super) fn justify<'a>(
        &self,
        reduction: &mut Reduction<'a>,
        old: &Proof<'a>,
        stop: Stop<'_>,
    ) -> Option<()> {
        let row_space = RowSpace::new(&self.system.equations, self.origin.len(), stop)?;
        let (mut proof, mut steps) = (old.clone(), Steps::default());
        let (equations, coordinates) = self.system.quantities(self.model, old, &mut steps);
        proof.columns = self.forms.iter().map(|_| old.new_form()).collect();
        for ((&name, form), column) in
            proof.columns.iter().zip(&self.forms).zip(reduction.model.columns())
        {
            let terms = coordinates.iter().copied().zip(form.iter().cloned());
            steps.form(name, terms.chain([(Quantity::One, -dot(form, &self.origin))]));
            steps.combine(
                self.rows_in(form)
                    .into_iter()
                    .map(|(row, value)| (equations[row], value))
                    .chain([(name, Integer::ONE)]),
            );
            state(&mut steps, name, &column.bounds);
        }
        proof.columns.extend(self.continuous.iter().map(|&column| old.columns[column]));
        // Multipliers that turn `weights.lambda - target.v` into fixed quantities alone.
        let bridge = |weights: Vec<Integer>, mut target: Vec<Integer>| {
            target.resize(coordinates.len(), Integer::ZERO);
            for (weight, form) in
                weights.iter().zip(&self.forms).filter(|(weight, _)| !weight.is_zero())
            {
                target.iter_mut().zip(form).for_each(|(entry, value)| *entry -= weight * value);
            }
            let lambdas =
                proof.columns.iter().copied().zip(weights.into_iter().map(Rational::from));
            lambdas
                .chain(equations.iter().copied().zip(row_space.multipliers(&target)))
                .collect::<Vec<_>>()
        };
        let mut rows = Vec::new();
        for (coordinate, row) in reduction.model.rows().iter().enumerate().take_while(|_| !stop()) {
            let name = old.new_form();
            steps.form(
                name,
                row.terms().iter().map(|term| (proof.columns[term.column.0], &term.coefficient)),
            );
            let unit = (0..=coordinate)
                .map(|other| Integer::from(u8::from(other == coordinate)))
                .collect();
            let mut multipliers = bridge(self.row_of_basis(coordinate), unit);
            if let Some(index) = self
                .row_of(coordinate)
                .filter(|&index| self.model.is_mixed(&self.model.rows()[index]))
            {
                multipliers.extend([
                    (equations[index], Rational::ONE),
                    (old.rows[index], Rational::NEG_ONE),
                ]);
            }
            steps.combine(multipliers.into_iter().chain([(name, Rational::ONE)]));
            state(&mut steps, name, &row.bounds);
            rows.push(name);
        }
        let objective = old.new_form();
        steps.form(
            objective,
            proof
                .columns
                .iter()
                .copied()
                .zip(reduction.model.columns().iter().map(|column| &column.cost)),
        );
        let link = bridge(self.lattice_costs(), self.costs.clone())
            .into_iter()
            .map(|(quantity, y)| (quantity, -y));
        reduction.objective_link = link
            .chain([(old.objective, Rational::ONE), (objective, -reduction.undo.objective_scale())])
            .collect();
        old.append(&mut steps);
        (proof.rows, proof.objective) = (rows, objective);
        let is_whole = proof.rows.len() == self.origin.len();
        reduction.proof = Some(proof);
        is_whole.then_some(())
    }
}
