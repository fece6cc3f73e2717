//! Cuts a model into slices of its objective, each a system of equations in a box.
//!
//! By the LP's dual, the objective is its optimum plus each variable's price times its distance from
//! a bound. So a slice confines the priced variables: where slacks are minimised, it makes them short.

use ip_group::lattice::Equation;
use ip_model::number::{BitTest, Signed, to_f64};
use ip_model::{Bounds, Integer, Model, Rational};
use ip_simplex::Optimum;

/// A slice may have this many more bits of volume than its lowest objective alone would have.
const GROWTH_BITS: f64 = 4.0;
/// The count of a slice's objectives has at most this many more bits than the largest cost.
const WIDEST_BITS: usize = 200;

type Range = (Integer, Integer);
type Terms = Vec<(usize, Integer)>;

/// Every solution whose objective is in a range solves these equations in this box. The first
/// unknowns are the columns. Loose rows are left out, so a point has still to be checked.
pub(super) struct Slice {
    pub(super) equations: Vec<Equation>,
    pub(super) bounds: Vec<Range>,
    pub(super) highest: Integer,
}

pub(super) struct Slicer {
    lp: Optimum,
    rows: Vec<Terms>,
    costs: Terms,
    /// No point of the columns' box has a higher objective, if it is known.
    pub(super) top: Option<Integer>,
}

impl Slicer {
    /// `model` is pure integer with whole data, and `lp` is the optimum of its relaxation.
    pub(super) fn new(model: &Model, lp: Optimum) -> Self {
        let whole = |term: &ip_model::Term| (term.column.0, term.coefficient.floor());
        let rows = model.rows().iter().map(|row| row.terms().iter().map(whole).collect()).collect();
        let costs = model.columns().iter().map(|column| column.cost.floor()).enumerate();
        let costs: Terms = costs.filter(|(_, cost)| !cost.is_zero()).collect();
        let most = |(column, cost): &(usize, Integer)| {
            let Bounds { lower, upper } = &model.columns()[*column].bounds;
            Some(if cost.is_positive() { upper } else { lower }.as_ref()?.floor() * cost)
        };
        Self { top: costs.iter().map(most).sum(), lp, rows, costs }
    }

    pub(super) fn lp_bound(&self) -> Integer {
        self.lp.objective.ceil()
    }

    /// The length of the largest cost.
    pub(super) fn cost_bits(&self) -> usize {
        self.costs.iter().map(|(_, cost)| cost.bit_len()).max().unwrap_or(0)
    }

    pub(super) fn objective(&self, point: &[Integer]) -> Integer {
        self.costs.iter().map(|(column, cost)| cost * &point[*column]).sum()
    }

    /// The slice from `lowest` up, and at most to `last`. `None` if some column has no end in it.
    pub(super) fn slice(
        &self,
        model: &Model,
        lowest: &Integer,
        last: Option<&Integer>,
    ) -> Option<Slice> {
        let mut slice = self.up_to(model, lowest.clone())?;
        let most_bits = bits(&slice.bounds) + GROWTH_BITS;
        // The widest that holds a power of two of objectives: the exponent gallops, and then bisects.
        let (mut fitting, mut excessive) = (0, self.cost_bits() + WIDEST_BITS);
        while fitting + 1 < excessive && last.is_none_or(|last| slice.highest < *last) {
            let exponent = (2 * fitting + 1).min((fitting + excessive) / 2);
            let highest = lowest + (Integer::ONE << exponent) - 1u8;
            let wider = self.up_to(model, last.into_iter().cloned().fold(highest, Integer::min))?;
            match bits(&wider.bounds) <= most_bits {
                true => (slice, fitting) = (wider, exponent),
                false => excessive = exponent,
            }
        }
        let objective = Bounds::from(lowest.clone()..=slice.highest.clone());
        slice.add_row(&self.costs, &objective);
        Some(slice)
    }

    fn up_to(&self, model: &Model, highest: Integer) -> Option<Slice> {
        let gap = Rational::from(highest.clone()) - &self.lp.objective;
        let column = |(column, price): (&ip_model::Column, _)| {
            let Bounds { lower, upper } = confined(&column.bounds, price, &gap);
            Some((lower?.ceil(), upper?.floor()))
        };
        let columns = model.columns().iter().zip(&self.lp.reduced_costs);
        let bounds = columns.map(column).collect::<Option<_>>()?;
        let mut slice = Slice { equations: Vec::new(), bounds, highest };
        for ((row, terms), price) in model.rows().iter().zip(&self.rows).zip(&self.lp.duals) {
            slice.add_row(terms, &confined(&row.bounds, price, &gap));
        }
        Some(slice)
    }
}

impl Slice {
    /// Adds a row as an equation, with an unknown for its activity, unless most of the box obeys it.
    fn add_row(&mut self, terms: &Terms, bounds: &Bounds) {
        let (mut least, mut most, mut variance) = (Integer::ZERO, Integer::ZERO, 0.0);
        for (column, value) in terms {
            let (from, to) = (value * &self.bounds[*column].0, value * &self.bounds[*column].1);
            variance += (&to - &from).to_f64().value().powi(2) / 4.0;
            (least, most) = (least + (&from).min(&to), most + (&from).max(&to));
        }
        let least = bounds.lower.iter().map(Rational::ceil).fold(least, Integer::max);
        let most = bounds.upper.iter().map(Rational::floor).fold(most, Integer::min);
        if to_f64(&(&most - &least).into()) <= variance.sqrt() {
            let activity = (self.bounds.len(), Integer::NEG_ONE);
            let terms = terms.iter().cloned().chain([activity]).collect();
            self.equations.push(Equation { terms, rhs: Integer::ZERO });
            self.bounds.push((least, most));
        }
    }
}

/// The part of `bounds` in which a variable with this price spends at most `gap`.
fn confined(bounds: &Bounds, price: &Rational, gap: &Rational) -> Bounds {
    let mut bounds = bounds.clone();
    if let Some(lower) = bounds.lower.as_ref().filter(|_| price.is_positive()) {
        bounds.upper = bounds.upper.into_iter().chain([lower + gap / price]).min();
    } else if let Some(upper) = bounds.upper.as_ref().filter(|_| price.is_negative()) {
        bounds.lower = bounds.lower.into_iter().chain([upper + gap / price]).max();
    }
    bounds
}

/// The logarithm of the count of points in a box.
fn bits(bounds: &[Range]) -> f64 {
    bounds.iter().map(|(lower, upper)| ((upper - lower).to_f64().value() + 1.0).log2()).sum()
}
