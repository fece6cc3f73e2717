//! A pure integer model restated on a reduced basis of its lattice (Aardal, Hurkens and Lenstra).
//!
//! The columns and the activities of the inequality rows are the coordinates of a lattice point
//! `origin + Q lambda`. The new columns are `lambda`, and each coordinate's bounds become a row.
//! The integer points correspond one to one. The last new columns take the fewest values.

use ip_cert::{Proof, Quantity, Steps};
use ip_group::lattice::{AffineLattice, Equation, Solutions, solve_integer_system};
use ip_model::number::{Signed, primitive_scale};
use ip_model::{Bounds, Column, ColumnId, Integer, Model, Rational, Sense};

use crate::equalities::log_obstruction;
use crate::reduction::Formula;
use crate::row_space::RowSpace;
use crate::workspace::{map_bounds, state};
use crate::{Context, Presolved, Reduction, Undo, WitnessExcluded};

const NAME: &str = "the lattice reformulation";

/// A guess at where the good solutions lie. It affects the basis's quality, and nothing else.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Shape {
    /// For each column and then each row: a typical value, and how far from it values stray.
    pub centres_and_spreads: Vec<(f64, f64)>,
    /// The block size of the reduction: two for LLL, more for BKZ.
    pub block_size: usize,
}

impl Shape {
    /// A shape to be reduced for with the given block size.
    pub fn new(centres_and_spreads: Vec<(f64, f64)>, block_size: usize) -> Self {
        Self { centres_and_spreads, block_size }
    }
}

/// The equations `a_i.x - r_i = 0`, or `a_i.x = b_i`, with the variable behind each coordinate.
fn equations(model: &Model) -> (Vec<Equation>, Vec<usize>) {
    let columns = model.columns().len();
    let (mut equations, mut variables) = (Vec::new(), (0..columns).collect::<Vec<_>>());
    for (index, row) in model.rows().iter().enumerate() {
        let mut terms: Vec<_> =
            row.terms().iter().map(|t| (t.column.0, t.coefficient.numerator().clone())).collect();
        if row.bounds.fixed().is_none() {
            terms.push((variables.len(), Integer::NEG_ONE));
            variables.push(columns + index);
        }
        equations.push(Equation {
            terms,
            rhs: row.bounds.fixed().map(Rational::floor).unwrap_or_default(),
        });
    }
    (equations, variables)
}

/// Restates `model`, which must be pure integer and of the form that [`presolve`](crate::presolve)
/// gives; otherwise, or if `shape` does not fit it, the answer is `None`.
pub fn reformulate<'a>(
    model: &Model,
    shape: &Shape,
    context: &Context<'_, 'a>,
) -> Option<Result<Presolved<'a>, WitnessExcluded>> {
    let is_whole = |bounds: &Bounds| *bounds == bounds.rounded_inwards();
    let fits =
        model.sense == Sense::Minimize
            && model.columns().iter().all(|column| {
                column.is_integer() && column.cost.is_int() && is_whole(&column.bounds)
            })
            && model.rows().iter().all(|row| {
                is_whole(&row.bounds) && row.terms().iter().all(|t| t.coefficient.is_int())
            })
            && shape.centres_and_spreads.len() == model.columns().len() + model.rows().len();
    let (equations, variables) = fits.then(|| equations(model))?;
    let (centres, weights): (Vec<f64>, Vec<f64>) = variables
        .iter()
        .map(|&index| shape.centres_and_spreads[index])
        .map(|(c, spread)| (c, 1.0 / spread))
        .unzip();
    let quantities = |proof: &Proof<'_>| -> Vec<Quantity> {
        let all: Vec<Quantity> = proof.columns.iter().chain(&proof.rows).copied().collect();
        variables.iter().map(|&index| all[index]).collect()
    };
    let reduced = solve_integer_system(variables.len(), &equations, context.stop).and_then(
        |mut solutions| {
            if let Solutions::Lattice(lattice) = &mut solutions {
                lattice.reduce(&weights, shape.block_size, context.stop)?;
                lattice.move_origin_near(&centres, &weights, context.stop)?;
            }
            Ok(solutions)
        },
    );
    match reduced {
        Err(_) => (context.stop)().then_some(Ok(Presolved::Stopped)),
        Ok(Solutions::None(_)) if context.witness.is_some() => {
            Some(Err(WitnessExcluded { by: NAME }))
        }
        Ok(Solutions::None(obstruction)) => {
            if let Some(proof) = context.proof {
                let (mut steps, rows) = (Steps::default(), proof.rows.iter().copied());
                log_obstruction(
                    &obstruction,
                    &equations,
                    rows,
                    &quantities(proof),
                    proof,
                    &mut steps,
                );
                proof.append(&mut steps);
            }
            Some(Ok(Presolved::Infeasible))
        }
        Ok(Solutions::Lattice(lattice)) => {
            let basis = Restatement::new(model, &lattice, &equations, &variables);
            let mut reduction = basis.reduction();
            if let Some(proof) = context.proof
                && basis.justify(&mut reduction, proof, &quantities(proof), context).is_none()
            {
                return Some(Ok(Presolved::Stopped));
            }
            reduction.witness = context.witness.map(|values| basis.restate(values));
            let is_lost = reduction
                .witness
                .as_ref()
                .is_some_and(|values| !reduction.model.is_feasible(values));
            Some(if is_lost {
                Err(WitnessExcluded { by: NAME })
            } else {
                Ok(Presolved::Reduced(Box::new(reduction)))
            })
        }
    }
}

fn dot(a: &[Integer], b: &[Integer]) -> Integer {
    a.iter().zip(b).filter(|(a, b)| !a.is_zero() && !b.is_zero()).map(|(a, b)| a * b).sum()
}

struct Restatement<'m> {
    model: &'m Model,
    equations: &'m [Equation],
    variables: &'m [usize],
    bounds: Vec<&'m Bounds>,
    origin: Vec<Integer>,
    vectors: Vec<Vec<Integer>>,
    forms: Vec<Vec<Integer>>,
}

impl<'m> Restatement<'m> {
    fn new(
        model: &'m Model,
        lattice: &AffineLattice,
        equations: &'m [Equation],
        variables: &'m [usize],
    ) -> Self {
        let all: Vec<_> = model
            .columns()
            .iter()
            .map(|c| &c.bounds)
            .chain(model.rows().iter().map(|r| &r.bounds))
            .collect();
        let bounds = variables.iter().map(|&index| all[index]).collect();
        Self {
            model,
            equations,
            variables,
            bounds,
            origin: lattice.origin(),
            vectors: lattice.vectors(),
            forms: lattice.forms(),
        }
    }

    fn costs(&self) -> Vec<Integer> {
        self.model.columns().iter().map(|column| column.cost.numerator().clone()).collect()
    }

    /// `form` on the columns alone, each activity replaced by its terms. A row with one bound would
    /// leave the form without a range, where the columns' bounds give it one.
    fn on_columns(&self, form: &[Integer]) -> Vec<Integer> {
        let mut folded = form[..self.model.columns().len()].to_vec();
        for (row, value) in self.activities(form) {
            self.model.rows()[row]
                .terms()
                .iter()
                .for_each(|term| folded[term.column.0] += value * term.coefficient.numerator());
        }
        folded
    }

    /// The rows whose activities are in `form`, with their coefficients.
    fn activities<'f>(&self, form: &'f [Integer]) -> impl Iterator<Item = (usize, &'f Integer)> {
        let columns = self.model.columns().len();
        self.variables
            .iter()
            .zip(form)
            .skip(columns)
            .filter(|(_, value)| !value.is_zero())
            .map(move |(index, value)| (index - columns, value))
    }

    /// The range of `form` over the coordinates' bounds, less its value at the origin.
    fn range(&self, form: &[Integer]) -> Bounds {
        let end = |upper: bool| {
            let mut terms = form.iter().zip(&self.bounds).filter(|(value, _)| !value.is_zero());
            terms.try_fold(Rational::from(-dot(form, &self.origin)), |sum, (value, bounds)| {
                Some(
                    sum + if value.is_positive() == upper { &bounds.upper } else { &bounds.lower }
                        .as_ref()?
                        * value,
                )
            })
        };
        Bounds { lower: end(false), upper: end(true) }
    }

    fn reduction<'a>(&self) -> Reduction<'a> {
        let (column_count, old_costs) = (self.model.columns().len(), self.costs());
        let costs: Vec<Rational> =
            self.vectors.iter().map(|vector| dot(&old_costs, vector).into()).collect();
        let scale = primitive_scale(&costs);
        let mut model = Model::new(Sense::Minimize);
        for (cost, form) in costs.iter().zip(&self.forms) {
            model.add_column(
                Column::integer("")
                    .with_bounds(self.range(&self.on_columns(form)))
                    .with_cost(cost * &scale),
            );
        }
        let mut formulas = Vec::new();
        for (coordinate, (bounds, origin)) in self.bounds.iter().zip(&self.origin).enumerate() {
            let entries = self
                .vectors
                .iter()
                .map(|vector| Rational::from(vector[coordinate].clone()))
                .enumerate();
            let terms = entries.clone().map(|(index, value)| (ColumnId(index), value));
            model
                .add_row("", terms, map_bounds(bounds, |bound| bound - origin))
                .expect("each vector has a column");
            if coordinate < column_count {
                let terms = entries
                    .filter(|(_, value)| !value.is_zero())
                    .map(|(k, value)| (column_count + k, value));
                formulas.push(Formula {
                    column: coordinate,
                    constant: origin.clone().into(),
                    terms: terms.collect(),
                });
            }
        }
        let undo = Undo {
            column_count,
            places: (column_count..column_count + costs.len()).collect(),
            formulas,
            objective_scale: Rational::ONE / scale,
            objective_shift: dot(&old_costs, &self.origin).into(),
        };
        Reduction { model, undo, proof: None, objective_link: Vec::new(), witness: None }
    }

    fn restate(&self, values: &[Rational]) -> Vec<Rational> {
        let value = |&index: &usize| match index.checked_sub(self.model.columns().len()) {
            Some(row) => self.model.rows()[row].activity(values).floor(),
            None => values.get(index).map(Rational::floor).unwrap_or_default(),
        };
        let offset: Vec<Integer> =
            self.variables.iter().map(value).zip(&self.origin).map(|(v, o)| v - o).collect();
        self.forms.iter().map(|form| dot(form, &offset).into()).collect()
    }

    /// Defines the new quantities, and derives their bounds from the old. `None` if stopped.
    fn justify<'a>(
        &self,
        reduction: &mut Reduction<'a>,
        old: &Proof<'a>,
        coordinates: &[Quantity],
        context: &Context<'_, 'a>,
    ) -> Option<()> {
        let row_space = RowSpace::new(self.equations, coordinates.len(), context.stop)?;
        let (mut proof, mut steps) = (old.clone(), Steps::default());
        proof.columns = self.forms.iter().map(|_| old.new_form()).collect();
        for ((&name, form), column) in
            proof.columns.iter().zip(&self.forms).zip(reduction.model.columns())
        {
            let terms = coordinates.iter().copied().zip(form.iter().cloned());
            steps.form(name, terms.chain([(Quantity::One, -dot(form, &self.origin))]));
            let activities =
                self.activities(form).map(|(row, value)| (old.rows[row], value.clone()));
            steps.combine(activities.chain([(name, Integer::ONE)]));
            state(&mut steps, name, &column.bounds);
        }
        // Multipliers that turn `sum weights_k lambda_k - target.v` into fixed quantities alone.
        let bridge = |weights: &[Integer], mut rest: Vec<Integer>| {
            for (weight, form) in
                weights.iter().zip(&self.forms).filter(|(weight, _)| !weight.is_zero())
            {
                rest.iter_mut().zip(form).for_each(|(entry, value)| *entry -= weight * value);
            }
            let lambdas =
                proof.columns.iter().copied().zip(weights.iter().cloned().map(Rational::from));
            lambdas
                .chain(old.rows.iter().copied().zip(row_space.multipliers(&rest)))
                .collect::<Vec<_>>()
        };
        let mut rows = Vec::new();
        for (coordinate, row) in reduction.model.rows().iter().enumerate() {
            let weights: Vec<Integer> =
                self.vectors.iter().map(|vector| vector[coordinate].clone()).collect();
            let name = old.new_form();
            steps.form(name, proof.columns.iter().copied().zip(&weights));
            let unit = (0..coordinates.len())
                .map(|other| Integer::from(u8::from(other == coordinate)))
                .collect();
            steps.combine(bridge(&weights, unit).into_iter().chain([(name, Rational::ONE)]));
            state(&mut steps, name, &row.bounds);
            rows.push(name);
        }
        let objective = old.new_form();
        steps.form(
            objective,
            proof.columns.iter().copied().zip(reduction.model.columns().iter().map(|c| &c.cost)),
        );
        let mut costs = self.costs();
        costs.resize(coordinates.len(), Integer::ZERO);
        let weights: Vec<Integer> = self.vectors.iter().map(|vector| dot(&costs, vector)).collect();
        reduction.objective_link =
            bridge(&weights, costs).into_iter().map(|(quantity, y)| (quantity, -y)).collect();
        reduction.objective_link.extend([
            (old.objective, Rational::ONE),
            (objective, -reduction.undo.objective_scale()),
        ]);
        old.append(&mut steps);
        (proof.rows, proof.objective) = (rows, objective);
        reduction.proof = Some(proof);
        Some(())
    }
}
