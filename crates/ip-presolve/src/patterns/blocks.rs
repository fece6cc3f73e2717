//! Finds a model's blocks, and sorts them into shapes.
//!
//! Invariant: each row lies within one block or is a linking row, and two blocks of one shape differ
//! in nothing but the names of their columns.

use std::collections::BTreeMap;

use ip_model::number::Abs;
use ip_model::{Model, Rational, Row};

/// A block's search is as deep as it has columns.
const MOST_COLUMNS: usize = 500;
/// A column with more values than this is no part of a pattern.
const WIDEST: i64 = 100;

/// A column of a block.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Item {
    /// The size of its largest entry in the block.
    pub(super) weight: u64,
    pub(super) cost: i64,
    pub(super) bounds: [i64; 2],
    /// Its entries in the linking rows.
    pub(super) links: Vec<(usize, i64)>,
}

/// The terms of a block's row, by the places of its items, and its bounds.
pub(super) type BlockRow = (Vec<(usize, i64)>, [i128; 2]);

/// A block without the names of its columns. The heaviest items come first.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Shape {
    pub(super) items: Vec<Item>,
    pub(super) rows: Vec<BlockRow>,
}

pub(super) struct Structure {
    /// The blocks of each shape, as their columns in the order of its items.
    pub(super) shapes: BTreeMap<Shape, Vec<Vec<usize>>>,
    pub(super) linking_rows: Vec<usize>,
    /// The columns that are in no block.
    pub(super) loose_columns: Vec<usize>,
}

/// `value`, if it is whole and so small that no sum over a block leaves an `i128`.
fn small(value: &Rational) -> Option<i64> {
    i64::try_from(value.numerator()).ok().filter(|it| value.is_int() && it.unsigned_abs() < 1 << 50)
}

fn narrow_bounds(model: &Model, column: usize) -> Option<[i64; 2]> {
    let column = &model.columns()[column];
    let (lower, upper) =
        (small(column.bounds.lower.as_ref()?)?, small(column.bounds.upper.as_ref()?)?);
    (column.is_integer() && upper - lower <= WIDEST).then_some([lower, upper])
}

/// Whether the row weighs narrow columns unequally, so that its LP is weaker than its hull.
fn is_knapsack(model: &Model, row: &Row) -> bool {
    let [first, _, _, ..] = row.terms() else { return false };
    let size = first.coefficient.clone().abs();
    row.terms().iter().any(|term| term.coefficient.clone().abs() != size)
        && row.terms().iter().all(|term| narrow_bounds(model, term.column.0).is_some())
}

/// The columns that knapsack rows tie together.
fn components(model: &Model) -> Vec<Vec<usize>> {
    let mut rows_of = vec![Vec::new(); model.columns().len()];
    for (index, row) in model.rows().iter().enumerate().filter(|it| is_knapsack(model, it.1)) {
        row.terms().iter().for_each(|term| rows_of[term.column.0].push(index));
    }
    let (mut all, mut is_entered) = (Vec::new(), vec![false; model.rows().len()]);
    for start in 0..rows_of.len() {
        let (mut block, mut open) = (Vec::new(), vec![start]);
        while let Some(column) = open.pop() {
            let rows = std::mem::take(&mut rows_of[column]);
            block.extend((!rows.is_empty()).then_some(column));
            for row in
                rows.into_iter().filter(|&row| !std::mem::replace(&mut is_entered[row], true))
            {
                open.extend(model.rows()[row].terms().iter().map(|term| term.column.0));
            }
        }
        block.sort_unstable();
        all.extend((!block.is_empty()).then_some(block));
    }
    all
}

impl Structure {
    pub(super) fn find(model: &Model) -> Option<Self> {
        let blocks = components(model);
        if blocks.len() < 2 || blocks.iter().any(|block| block.len() > MOST_COLUMNS) {
            return None;
        }
        let mut block_of = vec![None; model.columns().len()];
        for (index, block) in blocks.iter().enumerate() {
            block.iter().for_each(|&column| block_of[column] = Some(index));
        }
        let (mut own_rows, mut linking_rows) = (vec![Vec::new(); blocks.len()], Vec::new());
        let (mut links, mut weights) = (vec![Vec::new(); block_of.len()], vec![0; block_of.len()]);
        for (index, row) in model.rows().iter().enumerate() {
            let mut homes = row.terms().iter().map(|term| block_of[term.column.0]);
            let home = homes.next().flatten().filter(|&first| homes.all(|it| it == Some(first)));
            match home {
                Some(block) => own_rows[block].push(row),
                None => linking_rows.push(index),
            }
            for term in row.terms().iter().filter(|term| block_of[term.column.0].is_some()) {
                let (column, entry) = (term.column.0, small(&term.coefficient)?);
                match home {
                    Some(_) => weights[column] = entry.unsigned_abs().max(weights[column]),
                    None => links[column].push((index, entry)),
                }
            }
        }
        let mut item = |column: usize| {
            let (cost, bounds) =
                (small(&model.columns()[column].cost)?, narrow_bounds(model, column)?);
            let links = std::mem::take(&mut links[column]);
            Some((Item { weight: weights[column], cost, bounds, links }, column))
        };
        let mut shapes = BTreeMap::<_, Vec<_>>::new();
        for (block, rows) in blocks.into_iter().zip(own_rows) {
            let (shape, columns) =
                Shape::new(block.into_iter().map(&mut item).collect::<Option<_>>()?, &rows)?;
            shapes.entry(shape).or_default().push(columns);
        }
        let loose_columns = (0..block_of.len()).filter(|&j| block_of[j].is_none()).collect();
        Some(Self { shapes, linking_rows, loose_columns })
    }
}

impl Shape {
    /// The shape of a block, and its columns in the order of the items.
    fn new(mut items: Vec<(Item, usize)>, rows: &[&Row]) -> Option<(Self, Vec<usize>)> {
        items.sort_by(|a, b| b.0.cmp(&a.0));
        let (items, columns): (Vec<Item>, Vec<usize>) = items.into_iter().unzip();
        let places: BTreeMap<usize, usize> = columns.iter().copied().zip(0..).collect();
        let restate = |row: &&Row| {
            let terms = row.terms().iter();
            let terms = terms.map(|it| Some((places[&it.column.0], small(&it.coefficient)?)));
            let mut terms: Vec<_> = terms.collect::<Option<_>>()?;
            terms.sort_unstable();
            let end = |end: &Option<Rational>, none| {
                end.as_ref().map_or(Some(none), |it| small(it).map(i128::from))
            };
            Some((terms, [end(&row.bounds.lower, i128::MIN)?, end(&row.bounds.upper, i128::MAX)?]))
        };
        let mut rows: Vec<BlockRow> = rows.iter().map(restate).collect::<Option<_>>()?;
        rows.sort_unstable();
        Some((Self { items, rows }, columns))
    }
}
