//! The way out of a workspace: the model that is left, and the record of how to undo the rest.

use ip_model::number::primitive_scale;
use ip_model::{Column, ColumnId, Kind, Model, Rational, Sense};

use crate::reduction::Formula;
use crate::workspace::{Log, Workspace};
use crate::{Reduction, Undo};

impl<'a> Workspace<'_, 'a> {
    /// The columns and rows still there, as a model without costs, and where each came from. No
    /// live row may hold a fixed column.
    pub(crate) fn extract(&self) -> (Model, Vec<usize>, Vec<usize>) {
        let mut model = Model::new(Sense::Minimize);
        let (mut ids, mut kept_columns) =
            (vec![ColumnId(usize::MAX); self.columns.len()], Vec::new());
        for (index, column) in self.columns.iter().enumerate() {
            if column.is_open() {
                let kind = if column.is_integer { Kind::Integer } else { Kind::Continuous };
                ids[index] =
                    model.add_column(Column::new("", kind).with_bounds(column.bounds.clone()));
                kept_columns.push(index);
            }
        }
        let kept_rows: Vec<usize> =
            (0..self.rows.len()).filter(|&i| !self.rows[i].terms.is_empty()).collect();
        for row in kept_rows.iter().map(|&index| &self.rows[index]) {
            let terms = row.terms.iter().map(|(column, value)| (ids[*column], value.clone()));
            model
                .add_row("", terms, row.bounds.clone())
                .expect("normalised rows hold kept columns alone");
        }
        (model, kept_columns, kept_rows)
    }

    pub(crate) fn finish(mut self) -> Reduction<'a> {
        let (mut model, kept_columns, kept_rows) = self.extract();
        for (index, column) in
            self.columns.iter().enumerate().filter(|(_, column)| !column.is_substituted)
        {
            if let Some(value) = column.bounds.fixed().filter(|value| !value.is_zero()) {
                self.objective_shift += &column.cost * value;
                self.formulas.push(Formula {
                    column: index,
                    constant: value.clone(),
                    terms: Vec::new(),
                    is_floor: false,
                });
            }
        }
        let scale = primitive_scale(kept_columns.iter().map(|&index| &self.columns[index].cost));
        for (column, &index) in model.columns_mut().iter_mut().zip(&kept_columns) {
            column.cost = if scale.is_one() {
                self.columns[index].cost.clone()
            } else {
                &self.columns[index].cost * &scale
            };
        }
        let objective_scale = Rational::ONE / scale;
        let mut objective_link = Vec::new();
        let proof = self.log.map(|Log { mut proof, mut steps, objective_link: link }| {
            proof.columns = kept_columns.iter().map(|&index| proof.columns[index]).collect();
            proof.rows = kept_rows.iter().map(|&index| proof.rows[index]).collect();
            let objective = proof.new_form();
            steps.form(
                objective,
                proof.columns.iter().copied().zip(model.columns().iter().map(|c| &c.cost)),
            );
            proof.append(&mut steps);
            objective_link = link;
            objective_link
                .extend([(proof.objective, Rational::ONE), (objective, -&objective_scale)]);
            proof.objective = objective;
            proof
        });
        let witness =
            self.witness.map(|values| kept_columns.iter().map(|&j| values[j].clone()).collect());
        let undo = Undo {
            column_count: self.columns.len(),
            places: kept_columns,
            families: Vec::new(),
            formulas: self.formulas,
            objective_scale,
            objective_shift: self.objective_shift,
        };
        Reduction { model, undo, proof, objective_link, witness }
    }
}
