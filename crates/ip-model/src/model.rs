//! A mixed integer program: optimise `offset + c.x` with each `x_j` and each `a_i.x` in an interval.
//!
//! Invariant: a row's terms name columns of this model, in rising order, once each, and none is zero.

use std::collections::BTreeMap;
use std::ops::{Index, IndexMut};

use crate::number::dot;
use crate::{Bounds, Goal, Indicator, Rational, Sos};

/// Whether the objective is to be made small or large.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Sense {
    /// Smaller is better.
    #[default]
    Minimize,
    /// Larger is better.
    Maximize,
}

impl Sense {
    /// Turns a cost or an objective value into that of the equivalent minimisation, or back.
    pub fn minimizing(self, value: &Rational) -> Rational {
        match self {
            Self::Minimize => value.clone(),
            Self::Maximize => -value,
        }
    }
}

/// The values that a column may take within its bounds.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Kind {
    /// Any rational number.
    Continuous,
    /// Whole numbers.
    Integer,
}

/// The position of a column in its model.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct ColumnId(pub usize);

/// The position of a row in its model.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct RowId(pub usize);

/// A variable.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Column {
    /// The name used in files and reports.
    pub name: String,
    /// Whether it must be whole.
    pub kind: Kind,
    /// The values allowed.
    pub bounds: Bounds,
    /// Its coefficient in the objective.
    pub cost: Rational,
}

impl Column {
    /// A column of the given kind, at least zero and of no cost.
    pub fn new(name: impl Into<String>, kind: Kind) -> Self {
        Self { name: name.into(), kind, bounds: (0..).into(), cost: Rational::ZERO }
    }

    /// A continuous column, at least zero and of no cost.
    pub fn continuous(name: impl Into<String>) -> Self {
        Self::new(name, Kind::Continuous)
    }

    /// An integer column, at least zero and of no cost.
    pub fn integer(name: impl Into<String>) -> Self {
        Self::new(name, Kind::Integer)
    }

    /// A column that is zero or one, of no cost.
    pub fn binary(name: impl Into<String>) -> Self {
        Self::integer(name).with_bounds(0..=1)
    }

    /// The column with other bounds.
    #[must_use]
    pub fn with_bounds(self, bounds: impl Into<Bounds>) -> Self {
        Self { bounds: bounds.into(), ..self }
    }

    /// The column with another cost.
    #[must_use]
    pub fn with_cost(self, cost: impl Into<Rational>) -> Self {
        Self { cost: cost.into(), ..self }
    }

    /// Whether the column must be whole.
    pub fn is_integer(&self) -> bool {
        self.kind == Kind::Integer
    }

    /// Whether the column is integer, with bounds that lie within 0 to 1.
    pub fn is_binary(&self) -> bool {
        self.is_integer() && self.bounds.intersection(&(0..=1).into()) == self.bounds
    }
}

/// One coefficient of a row.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Term {
    /// The column that it multiplies.
    pub column: ColumnId,
    /// Never zero.
    pub coefficient: Rational,
}

/// A constraint: the sum of its terms, its *activity*, must lie within its bounds.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Row {
    /// The name used in files and reports.
    pub name: String,
    /// The activities allowed.
    pub bounds: Bounds,
    pub(crate) terms: Vec<Term>,
}

/// What may be changed of a row that is in a model.
#[derive(Debug)]
#[non_exhaustive]
pub struct RowMut<'a> {
    /// Its name.
    pub name: &'a mut String,
    /// Its bounds.
    pub bounds: &'a mut Bounds,
}

impl Row {
    fn as_mut(&mut self) -> RowMut<'_> {
        RowMut { name: &mut self.name, bounds: &mut self.bounds }
    }

    /// Sorts `terms`, sums those of one column and drops the zeros.
    pub(crate) fn new(name: String, mut terms: Vec<Term>, bounds: Bounds) -> Self {
        if !terms.is_sorted_by_key(|term| term.column) {
            terms.sort_unstable_by_key(|term| term.column);
        }
        terms.dedup_by(|later, kept| {
            let repeated = later.column == kept.column;
            if repeated {
                kept.coefficient += &later.coefficient;
            }
            repeated
        });
        terms.retain(|term| !term.coefficient.is_zero());
        Self { name, bounds, terms }
    }

    /// A row without a name that is in no model, such as a cut.
    pub fn detached<T: Into<Rational>>(
        terms: impl IntoIterator<Item = (ColumnId, T)>,
        bounds: impl Into<Bounds>,
    ) -> Self {
        let term = |(column, value): (_, T)| Term { column, coefficient: value.into() };
        Self::new(String::new(), terms.into_iter().map(term).collect(), bounds.into())
    }

    /// The non-zero coefficients, in column order.
    pub fn terms(&self) -> &[Term] {
        &self.terms
    }

    /// The sum of the terms at `values`, which holds one value a column. Missing values are zero.
    pub fn activity(&self, values: &[Rational]) -> Rational {
        dot(self
            .terms
            .iter()
            .filter_map(|term| Some((&term.coefficient, values.get(term.column.0)?))))
    }
}

/// Why a change to a model was refused. The model is left as it was.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum ModelError {
    /// A term named a column that the model does not have.
    #[error("row {row:?} uses column {}, which the model does not have", column.0)]
    UnknownColumn {
        /// The name of the row, indicator, set or goal refused.
        row: String,
        /// The column at fault.
        column: ColumnId,
    },
    /// An indicator's switch could be other than 0 or 1.
    #[error("the switch {column:?} of indicator {indicator:?} is not a binary column")]
    NotBinary {
        /// The name of the indicator refused.
        indicator: String,
        /// The name of its switch.
        column: String,
    },
    /// A special ordered set listed a column twice.
    #[error("the set {set:?} lists the column {column:?} twice")]
    RepeatedMember {
        /// The name of the set refused.
        set: String,
        /// The name of the column.
        column: String,
    },
    /// Two members of an SOS2 had one weight.
    #[error("the set {set:?} has the weight {weight} twice, so its members have no order")]
    RepeatedWeight {
        /// The name of the set refused.
        set: String,
        /// The weight.
        weight: Rational,
    },
}

/// A mixed integer program with exact data. It can be indexed by its ids, as a slice by positions.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Model {
    /// The model's name; may be empty.
    pub name: String,
    /// The objective's name; may be empty.
    pub objective_name: String,
    /// Minimise or maximise.
    pub sense: Sense,
    /// The constant in the objective.
    pub offset: Rational,
    pub(crate) columns: Vec<Column>,
    pub(crate) rows: Vec<Row>,
    pub(crate) indicators: Vec<Indicator>,
    pub(crate) sets: Vec<Sos>,
    /// The range of each semi-continuous column.
    pub(crate) ranges: BTreeMap<ColumnId, Bounds>,
    pub(crate) goals: Vec<Goal>,
}

impl Model {
    /// A model with no rows and no columns.
    pub fn new(sense: Sense) -> Self {
        Self { sense, ..Self::default() }
    }

    /// Adds a variable.
    pub fn add_column(&mut self, column: Column) -> ColumnId {
        self.columns.push(column);
        ColumnId(self.columns.len() - 1)
    }

    /// Adds a constraint. Terms may come in any order, and those of one column are summed.
    pub fn add_row<T: Into<Rational>>(
        &mut self,
        name: impl Into<String>,
        terms: impl IntoIterator<Item = (ColumnId, T)>,
        bounds: impl Into<Bounds>,
    ) -> Result<RowId, ModelError> {
        self.rows.push(self.checked_row(name.into(), terms, bounds.into())?);
        Ok(RowId(self.rows.len() - 1))
    }

    pub(crate) fn checked_row<T: Into<Rational>>(
        &self,
        name: String,
        terms: impl IntoIterator<Item = (ColumnId, T)>,
        bounds: Bounds,
    ) -> Result<Row, ModelError> {
        let term = |(column, value): (_, T)| Term { column, coefficient: value.into() };
        let terms: Vec<Term> = terms.into_iter().map(term).collect();
        let last = terms.iter().map(|term| term.column).max();
        last.map_or(Ok(()), |last| self.require_column(&name, last))?;
        Ok(Row::new(name, terms, bounds))
    }

    pub(crate) fn require_column(&self, user: &str, column: ColumnId) -> Result<(), ModelError> {
        let unknown = || ModelError::UnknownColumn { row: user.into(), column };
        self.columns.get(column.0).map(|_| ()).ok_or_else(unknown)
    }

    /// The variables, in the order of their ids.
    pub fn columns(&self) -> &[Column] {
        &self.columns
    }

    /// The variables, to change their names, kinds, bounds or costs.
    pub fn columns_mut(&mut self) -> &mut [Column] {
        &mut self.columns
    }

    /// The constraints, in the order of their ids.
    pub fn rows(&self) -> &[Row] {
        &self.rows
    }

    /// The constraints, to change their names or bounds.
    pub fn rows_mut(&mut self) -> impl ExactSizeIterator<Item = RowMut<'_>> {
        self.rows.iter_mut().map(Row::as_mut)
    }

    /// One constraint, to change its name or bounds, if the model has it.
    pub fn row_mut(&mut self, row: RowId) -> Option<RowMut<'_>> {
        self.rows.get_mut(row.0).map(Row::as_mut)
    }

    /// The first column of this name, found by a scan.
    pub fn find_column(&self, name: &str) -> Option<ColumnId> {
        self.columns.iter().position(|column| column.name == name).map(ColumnId)
    }

    /// The first row of this name, found by a scan.
    pub fn find_row(&self, name: &str) -> Option<RowId> {
        self.rows.iter().position(|row| row.name == name).map(RowId)
    }

    /// Whether every column must be whole.
    pub fn is_pure_integer(&self) -> bool {
        self.columns.iter().all(Column::is_integer)
    }

    /// Whether `row`, which is one of this model's, has a term on a continuous column.
    pub fn is_mixed(&self, row: &Row) -> bool {
        row.terms
            .iter()
            .filter_map(|term| self.columns.get(term.column.0))
            .any(|column| !column.is_integer())
    }

    /// The number of non-zero coefficients in the rows.
    pub fn nonzeros(&self) -> usize {
        self.rows.iter().map(|row| row.terms.len()).sum()
    }

    /// The objective at `values`, with its constant. Missing values are zero.
    pub fn objective_value(&self, values: &[Rational]) -> Rational {
        dot(self.columns.iter().map(|column| &column.cost).zip(values)) + &self.offset
    }
}

impl Index<ColumnId> for Model {
    type Output = Column;

    fn index(&self, column: ColumnId) -> &Column {
        &self.columns[column.0]
    }
}

impl IndexMut<ColumnId> for Model {
    fn index_mut(&mut self, column: ColumnId) -> &mut Column {
        &mut self.columns[column.0]
    }
}

impl Index<RowId> for Model {
    type Output = Row;

    fn index(&self, row: RowId) -> &Row {
        &self.rows[row.0]
    }
}
