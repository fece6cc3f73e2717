//! Dantzig and Wolfe's reformulation, for models of bins whose fillings are few enough to list.
//!
//! Each block of rows is replaced by a choice among its solutions, its *patterns*, so the LP sees
//! their convex hull. Like blocks share their patterns and only count them, which leaves no symmetry.
//! Three bins of size 10 for items of 4, 5 and 6 become "choose three of {}, {4}, ..., {4, 6}".

mod blocks;
mod enumerate;

use ip_model::{Bounds, Column, ColumnId, Model, Rational, Sense};
use ip_simplex::Stop;

use crate::{Reduction, Undo};
use blocks::Structure;
use enumerate::{Allowance, Pattern};

/// Like blocks, and the way from a count of each pattern back to their columns.
#[derive(Clone, Debug)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub(crate) struct Family {
    /// The columns of each block, in matching order.
    blocks: Vec<Vec<usize>>,
    /// The place of each pattern's count, and its values by their place in a block.
    patterns: Vec<(usize, Vec<(usize, i64)>)>,
}

impl Family {
    /// Gives each block one of the patterns that `values` count.
    pub(crate) fn deal(&self, values: &mut [Rational]) {
        let mut blocks = self.blocks.iter();
        for (place, pattern) in &self.patterns {
            let count = usize::try_from(values[*place].floor()).unwrap_or(0);
            for block in blocks.by_ref().take(count) {
                pattern.iter().for_each(|&(at, value)| values[block[at]] = value.into());
            }
        }
    }
}

/// Restates a model in the form of [`Reduction::model`] on the patterns of its blocks, and keeps an
/// optimum. `None` unless it has several blocks, with few patterns. No proof or witness is carried.
///
/// A block is a set of integer columns that rows with unequal entries tie together, as in a bin.
pub fn decompose<'a>(model: &Model, stop: Stop<'_>) -> Option<Reduction<'a>> {
    let Structure { shapes, linking_rows, loose_columns } = Structure::find(model)?;
    let (mut master, column_count) = (Model::new(Sense::Minimize), model.columns().len());
    let mut rows = vec![Vec::<(ColumnId, Rational)>::new(); model.rows().len()];
    let mut moved = vec![None; column_count];
    for &column in &loose_columns {
        moved[column] = Some(master.add_column(model.columns()[column].clone()));
    }
    let (mut places, mut families, mut choices) = (loose_columns, Vec::new(), Vec::new());
    let mut allowance = Allowance::new(stop);
    for (shape, blocks) in shapes {
        let (first, mut patterns) = (master.columns().len(), Vec::new());
        for Pattern { values, cost, links } in enumerate::patterns(&shape, &mut allowance)? {
            let count = Column::integer("").with_bounds(0..=blocks.len()).with_cost(cost);
            let (count, place) = (master.add_column(count), column_count + places.len());
            links.into_iter().for_each(|(row, entry)| rows[row].push((count, entry.into())));
            places.push(place);
            patterns.push((place, values));
        }
        choices.push((first..master.columns().len(), blocks.len()));
        families.push(Family { blocks, patterns });
    }
    for index in linking_rows {
        let (row, patterns) = (&model.rows()[index], std::mem::take(&mut rows[index]));
        let loose = row.terms().iter().filter_map(|term| {
            moved[term.column.0].map(|column| (column, term.coefficient.clone()))
        });
        master.add_row("", loose.chain(patterns), row.bounds.clone()).ok()?;
    }
    for (counts, blocks) in choices {
        master.add_row("", counts.map(|j| (ColumnId(j), 1)), Bounds::exactly(blocks)).ok()?;
    }
    let undo = Undo { places, families, ..Undo::identity(column_count) };
    Some(Reduction { model: master, undo, proof: None, objective_link: Vec::new(), witness: None })
}
