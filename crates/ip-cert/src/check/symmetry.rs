//! Symmetries of the model, and the two ways to keep just one solution of each orbit.
//!
//! Symmetries keep solutions and their objective. `image` keeps the member in a tree's earliest case,
//! with the upper side of each branch first. `order` keeps the member that is lexicographically
//! greatest on the *leaders*. These need not be the same member, so the two are never in force together.

use std::rc::Rc;

use ip_model::{Model, Rational, Row};
use rustc_hash::{FxHashMap, FxHashSet};

use super::cases::Decision;
use super::domain::{Domain, End};
use super::fields::Fields;
use super::meter::{Charge, Meter};
use super::quantities::Quantities;
use super::{Outcome, require};

/// The image of each column that is moved.
type Permutation = FxHashMap<usize, usize>;

/// A row's terms in the order of their columns, and its bounds.
type RowKey<'a> = (Vec<(usize, &'a Rational)>, [&'a Option<Rational>; 2]);

fn moved_row<'a>(row: &'a Row, permutation: &Permutation) -> RowKey<'a> {
    let image = |column| permutation.get(&column).copied().unwrap_or(column);
    let mut terms: Vec<_> =
        row.terms().iter().map(|term| (image(term.column.0), &term.coefficient)).collect();
    terms.sort_unstable_by_key(|term| term.0);
    (terms, [&row.bounds.lower, &row.bounds.upper])
}

pub(super) struct Symmetries<'a> {
    model: &'a Model,
    rows: FxHashSet<RowKey<'a>>,
    /// For each column, the rows that it is in.
    rows_of: Vec<Vec<usize>>,
    known: FxHashMap<usize, (Permutation, Charge)>,
    leaders: Vec<usize>,
    charge: Charge,
}

impl<'a> Symmetries<'a> {
    pub(super) fn new(model: &'a Model, meter: &Rc<Meter>) -> Outcome<Self> {
        let mut charge = Charge::new(meter, 48 * model.columns().len());
        let (mut rows, mut rows_of) =
            (FxHashSet::default(), vec![Vec::new(); model.columns().len()]);
        for (index, row) in model.rows().iter().enumerate() {
            charge.grow(100 + 32 * row.terms().len())?;
            row.terms().iter().for_each(|term| rows_of[term.column.0].push(index));
            rows.insert(moved_row(row, &Permutation::default()));
        }
        Ok(Self { model, rows, rows_of, known: FxHashMap::default(), leaders: Vec::new(), charge })
    }

    /// Reads `N xA xB ...`, and requires that sending each `xA` to its `xB` keeps the model.
    pub(super) fn define(&mut self, fields: &mut Fields<'_>, quantities: &Quantities) -> Outcome {
        let (number, meter, columns) = (fields.index()?, &self.charge.meter, self.model.columns());
        let (mut permutation, mut charge) = (Permutation::default(), Charge::new(meter, 100));
        while fields.has_more() {
            let (from, to) = (quantities.slot(fields)?, quantities.slot(fields)?);
            let (a, b) = columns.get(from).zip(columns.get(to)).ok_or("only columns can move")?;
            let are_alike =
                (a.is_integer(), &a.cost, &a.bounds) == (b.is_integer(), &b.cost, &b.bounds);
            require(are_alike, "a column differs from its image")?;
            require(permutation.insert(from, to).is_none(), "a column has two images")?;
            charge.grow(64)?;
        }
        let images: FxHashSet<&usize> = permutation.values().collect();
        require(permutation.keys().all(|from| images.contains(from)), "this is no permutation")?;
        let mut seen = FxHashSet::default();
        for &index in permutation.keys().flat_map(|&column| &self.rows_of[column]) {
            let row = &self.model.rows()[index];
            if seen.insert(index) {
                meter.tick(64 * row.terms().len())?;
                let is_kept = self.rows.contains(&moved_row(row, &permutation));
                require(is_kept, "the image of a row is no row of the model")?;
            }
        }
        self.known.insert(number, (permutation, charge));
        Ok(())
    }

    /// Reads `N1 N2 ...` as the map that applies those symmetries in turn.
    fn product(
        &self,
        fields: &mut Fields<'_>,
    ) -> Outcome<impl Fn(usize) -> Outcome<usize> + use<'_>> {
        let (mut word, mut charge) = (Vec::new(), Charge::new(&self.charge.meter, 0));
        while fields.has_more() {
            word.push(&self.known.get(&fields.index()?).ok_or("there is no such symmetry")?.0);
            charge.grow(16)?;
        }
        Ok(move |column| {
            charge.meter.tick(charge.bytes())?;
            Ok(word.iter().fold(column, |at, it| it.get(&at).copied().unwrap_or(at)))
        })
    }

    /// Reads `N1 N2 ...`, and requires that they take `leader` to `other` and keep earlier leaders.
    pub(super) fn order(
        &mut self,
        [leader, other]: [usize; 2],
        fields: &mut Fields<'_>,
    ) -> Outcome {
        let product = self.product(fields)?;
        let is_moved = leader < self.rows_of.len() && product(leader)? == other;
        require(is_moved, "the symmetries do not take the first column to the second")?;
        for &earlier in &self.leaders {
            if earlier == leader {
                return Ok(());
            }
            require(product(earlier)? == earlier, "the symmetries move an earlier leader")?;
        }
        drop(product);
        self.leaders.push(leader);
        Ok(())
    }

    /// Reads `N1 N2 ...`, and requires that the box's image under them lies in cases before the
    /// one that `decisions`, the latest first, lead to.
    pub(super) fn require_earlier_image<'d>(
        &self,
        fields: &mut Fields<'_>,
        decisions: impl Iterator<Item = &'d Decision>,
        domain: &Domain,
    ) -> Outcome {
        require(self.leaders.is_empty(), "an `image` cannot follow an `order`")?;
        let (product, mut is_earlier) = (self.product(fields)?, false);
        for Decision { upper: (end, bound), is_upper } in decisions {
            domain.meter().tick(bound.heap())?;
            // The image has on the branch's column what the box has on this one.
            let source = product(end.slot())?;
            let goes_up =
                end.slot() < self.rows_of.len() && domain.implies(End::new(source, false), bound);
            is_earlier = if *is_upper { is_earlier && goes_up } else { is_earlier || goes_up };
        }
        require(is_earlier || domain.empty, "the image of the box need not lie in earlier cases")
    }
}
