//! Sorts pure integer models into the kinds that call for different searches.
//!
//! A model falls in the first class that fits it. Only counts, widths and the LP's basis decide, so
//! the order and the signs of rows and columns do not matter.

use std::cell::OnceCell;

use ip_model::number::to_f64;
use ip_model::{ColumnId, Model, Row, RowId, Term};
use ip_search::Problem;
use ip_simplex::{Budget, Simplex, Status, Variable};

use crate::group::modular_basis;
use crate::lattice::{LARGEST_FLOAT_ENTRY, log_determinant};
use crate::measures::{coordinates, is_dense, is_mostly_general, width};

/// The Smith form of more rows takes seconds.
pub(super) const LARGEST_MODULAR_SYSTEM: usize = 1000;
/// Past this many rows, a basis's group is too large for its tables to bound anything.
const FEW_ROWS: usize = 24;
/// Up to this many coordinates, a lattice is reduced in microseconds.
pub(super) const TINY_LATTICE: usize = 16;
/// Up to this many, in milliseconds.
const SMALL_LATTICE: usize = 110;
/// The logarithm of the determinant, for each tight row, from which the LP's bound tells little:
/// entries of about ten.
const LARGE_ENTRIES: f64 = 2.3;
/// The logarithm of the order, about `10^10`, from which a group's tables take tenths of a second.
const LARGE_GROUP: f64 = 23.0;
/// The kernel takes about a second for this many cells, counted once for each generator.
const LARGE_TABLE: f64 = 3e9;
/// A column with at most this width is narrow, and its box is not much smaller than its ball.
const NARROW: f64 = 15.0;
/// Past this many columns, a pruned enumeration has too small a chance.
const LARGEST_ENUMERATION: usize = 200;
/// Where costs tell solutions apart, equations must take up this share of the box's bits.
const PINNED_SHARE: f64 = 0.6;
/// Up to this many entries, a dictionary stays in the second cache.
const SMALL_MATRIX: usize = 20_000;

#[derive(Clone, Copy)]
pub(super) enum Class {
    /// Most rows are congruences, so the group is the model itself.
    Congruences,
    /// Inequalities on a handful of narrow columns, with entries too long for a lattice's floats.
    TinyBox,
    /// Large entries on a handful of columns: a reduced basis leaves almost nothing to branch on.
    TinyLattice,
    /// Equations with large entries on narrow columns, which leave few solutions, or none to tell apart.
    Split,
    /// The same where each such row has its own small part of the columns, as bins do. Either the
    /// lattice or the tree can win by far.
    Bins,
    /// One inequality on 0-1 columns, beside any that the LP does not price.
    BinaryKnapsack,
    /// One inequality on general integers.
    GeneralKnapsack,
    /// The same with so many columns and such large weights that a table would take seconds.
    LargeKnapsack,
    /// Large entries and general integers: routes seldom break a row, so the group's bound is nearly exact.
    SmallGroup,
    /// The same with a group too large to tabulate, while the lattice is still small.
    LargeGroup,
    /// Large entries in dense inequalities on 0-1 columns: cuts do little, and nodes must be cheap.
    Multiknapsack,
    /// The same with equations: routes break the box, which the lattice sees.
    DenseBinary,
    /// Few rows of general integers, with small entries or many columns.
    FewGeneralRows,
    /// Few rows of 0-1 columns, on which any search can win.
    FewBinaryRows,
    /// More rows than a group can take, but dense, on few general integers.
    DenseGeneral,
    /// Everything else. The lattice's small share catches hidden parities.
    Ordinary,
}

/// A model with its LP, which is solved in floats when it is first asked for.
struct Subject<'s, 'a> {
    problem: &'s Problem<'a>,
    model: &'s Model,
    simplex: OnceCell<Simplex>,
}

impl Class {
    pub(super) fn of(problem: &Problem<'_>) -> Self {
        let model = &problem.model;
        let subject = Subject { problem, model, simplex: OnceCell::new() };
        let (rows, coordinates) = (model.rows().len(), coordinates(model));
        if rows <= LARGEST_MODULAR_SYSTEM && modular_basis(model).is_some() {
            return Self::Congruences;
        }
        let (is_general, is_small) = (is_mostly_general(model), coordinates <= SMALL_LATTICE);
        let has_equations = model.rows().iter().any(|row| row.bounds.fixed().is_some());
        let is_packing = !is_general && !has_equations && model.nonzeros() <= SMALL_MATRIX;
        let is_lattice = || is_small && subject.has_large_entries();
        let is_knapsack = (rows == 1 && !has_equations)
            || (rows <= FEW_ROWS && !is_general && subject.has_one_price());
        let table_cells = || subject.log_order().0.exp() * coordinates as f64;
        let is_long = |term: &Term| to_f64(&term.coefficient).abs() > LARGEST_FLOAT_ENTRY;
        let is_tiny_box = coordinates <= TINY_LATTICE
            && rows > 1
            && !has_equations
            && model.columns().iter().all(|column| width(column) <= NARROW)
            && model.rows().iter().flat_map(Row::terms).any(is_long);
        match () {
            _ if is_tiny_box => Self::TinyBox,
            _ if rows > FEW_ROWS && is_general && is_small && is_dense(model) => Self::DenseGeneral,
            _ if rows <= FEW_ROWS && coordinates <= TINY_LATTICE && is_lattice() => {
                Self::TinyLattice
            }
            _ if rows <= 2 * FEW_ROWS && coordinates > TINY_LATTICE && subject.is_split() => {
                if subject.has_long_row() {
                    Self::Split
                } else {
                    Self::Bins
                }
            }
            _ if is_knapsack && !is_general => Self::BinaryKnapsack,
            _ if is_knapsack && table_cells() > LARGE_TABLE => Self::LargeKnapsack,
            _ if is_knapsack => Self::GeneralKnapsack,
            _ if rows <= 2 * FEW_ROWS
                && is_packing
                && is_dense(model)
                && subject.has_large_entries() =>
            {
                Self::Multiknapsack
            }
            _ if rows > FEW_ROWS => Self::Ordinary,
            _ if is_general && is_lattice() && subject.log_order().0 > LARGE_GROUP => {
                Self::LargeGroup
            }
            _ if is_general && is_lattice() => Self::SmallGroup,
            _ if is_general => Self::FewGeneralRows,
            _ if is_dense(model) && is_lattice() => Self::DenseBinary,
            _ => Self::FewBinaryRows,
        }
    }
}

impl Subject<'_, '_> {
    fn simplex(&self) -> &Simplex {
        self.simplex.get_or_init(|| {
            let stop = || self.problem.shared.should_stop();
            let mut simplex = Simplex::new(self.model, &stop);
            simplex.solve(Budget::default(), &stop);
            simplex
        })
    }

    /// The logarithm of the group's order, and the count of tight rows. For one row, any basis counts.
    fn log_order(&self) -> (f64, usize) {
        if let [row] = self.model.rows() {
            let sizes = row.terms().iter().map(|term| to_f64(&term.coefficient).abs());
            return (sizes.fold(1.0, f64::max).ln(), 1);
        }
        let basis = self.simplex().basis();
        let tight = basis.rows.iter().filter(|&&status| status != Status::Basic).count();
        (log_determinant(self.model, &basis), tight)
    }

    /// Whether the LP prices just one row, which is no equation.
    fn has_one_price(&self) -> bool {
        let is_priced =
            |&index: &usize| self.simplex().reduced_cost(Variable::Row(RowId(index))) != 0.0;
        let priced: Vec<usize> = (0..self.model.rows().len()).filter(is_priced).collect();
        matches!(priced[..], [index] if self.model.rows()[index].bounds.fixed().is_none())
    }

    /// Whether some row with large entries has more than a third of the columns.
    fn has_long_row(&self) -> bool {
        let is_large = |term: &Term| to_f64(&term.coefficient).abs().ln() > LARGE_ENTRIES;
        let is_long = |row: &Row| 3 * row.terms().len() > self.model.columns().len();
        self.model.rows().iter().any(|row| is_long(row) && row.terms().iter().any(is_large))
    }

    fn has_large_entries(&self) -> bool {
        let (log_order, tight) = self.log_order();
        log_order >= LARGE_ENTRIES * tight as f64
    }

    /// Whether the model is of [`Class::Split`] or [`Class::Bins`]. Where the LP prices few of the
    /// narrow columns, the objective is on slacks, and its priced rows count as equations.
    fn is_split(&self) -> bool {
        let (columns, rows) = (self.model.columns(), self.model.rows());
        if columns.len() > LARGEST_ENUMERATION {
            return false;
        }
        let widths: Vec<f64> = columns.iter().map(width).collect();
        let narrow = || (0..widths.len()).filter(|&column| widths[column] <= NARROW);
        if 2 * narrow().count() <= widths.len() {
            return false;
        }
        let dearest = columns.iter().map(|column| to_f64(&column.cost).abs()).fold(1.0, f64::max);
        let is_priced = |variable| self.simplex().reduced_cost(variable).abs() > 1e-9 * dearest;
        let priced = narrow().filter(|&column| is_priced(Variable::Column(ColumnId(column))));
        let is_on_slacks = 4 * priced.count() < narrow().count();
        let is_pinned = |(index, row): &(usize, &Row)| {
            row.bounds.fixed().is_some()
                || (is_on_slacks && is_priced(Variable::Row(RowId(*index))))
        };
        let log_length = |(_, row): (usize, &Row)| {
            let terms = row.terms().iter().filter(|term| widths[term.column.0] <= NARROW);
            terms.map(|term| to_f64(&term.coefficient)).fold(1.0, f64::hypot).ln()
        };
        let pinned: Vec<f64> = rows.iter().enumerate().filter(is_pinned).map(log_length).collect();
        let (taken, room): (f64, f64) =
            (pinned.iter().sum(), narrow().map(|j| widths[j].ln_1p()).sum());
        taken > LARGE_ENTRIES * pinned.len() as f64
            && (is_on_slacks || taken >= PINNED_SHARE * room)
    }
}
