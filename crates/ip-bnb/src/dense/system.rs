//! A pure integer model as a dense matrix of floats, each of which is exact.
//!
//! The *variables* are the columns, then the rows' activities, and last the objective. All are whole
//! and have two bounds, which the certificate's root has too.

use ip_cert::{Proof, Quantity, Relation, Steps};
use ip_model::number::{Abs, Signed, to_f64};
use ip_model::{Bounds, Integer, Model, Rational};
use ip_search::Problem;
use serde::{Deserialize, Serialize};

/// Rows are padded with zeros to a multiple of this.
pub(super) const LANES: usize = 4;
/// Whole numbers up to this size, and their differences, are exact.
const LARGEST: f64 = (1u64 << 52) as f64;

/// A lower and an upper bound for each variable.
#[derive(Clone, Default, Serialize, Deserialize)]
pub(super) struct Region {
    pub(super) lower: Vec<f64>,
    pub(super) upper: Vec<f64>,
}

#[derive(Clone, Serialize, Deserialize)]
pub(super) struct System {
    pub(super) columns: usize,
    /// The coefficients of each variable that is no column.
    pub(super) rows: Vec<Vec<f64>>,
    pub(super) region: Region,
    /// How far a variable may be outside its bounds before the simplex minds.
    pub(super) tolerances: Vec<f64>,
    /// The variable that counts the columns, which is branched on first.
    pub(super) count: Option<usize>,
    /// One a variable, under a certificate.
    pub(super) quantities: Vec<Quantity>,
}

fn exact(value: &Integer) -> Option<f64> {
    Some(value.to_f64().value()).filter(|value| value.abs() <= LARGEST)
}

impl System {
    /// `None` if a column has no end, a number is too large, or bounds cross. With `is_counted` it
    /// gains a row that counts the columns, each in the direction in which it lowers the objective.
    pub(super) fn new(model: &Model, proof: Option<&Proof<'_>>, is_counted: bool) -> Option<Self> {
        let mut steps = Steps::default();
        let mut system = Self {
            columns: model.columns().len(),
            rows: Vec::new(),
            region: Region::default(),
            tolerances: Vec::new(),
            count: None,
            quantities: proof.map(|proof| proof.columns.clone()).unwrap_or_default(),
        };
        let mut bounds: Vec<Bounds> = model.columns().iter().map(|c| c.bounds.clone()).collect();
        let mut rows = Vec::new();
        for (index, row) in model.rows().iter().enumerate() {
            let name = proof.map(|proof| proof.rows[index]);
            match row.terms() {
                [term] if term.coefficient.clone().abs().is_one() => {
                    let own = &mut bounds[term.column.0];
                    let mut ends = [&row.bounds.lower, &row.bounds.upper]
                        .map(|end| end.as_ref().map(|end| end * &term.coefficient));
                    ends.rotate_left(usize::from(term.coefficient.is_negative()));
                    let [lower, upper] = ends;
                    own.lower = own.lower.take().into_iter().chain(lower).max();
                    own.upper = own.upper.take().into_iter().chain(upper).min();
                    if let Some(name) = name {
                        state(&mut steps, name, system.quantities[term.column.0], own);
                    }
                }
                terms => {
                    let terms = terms.iter().map(|term| (term.column.0, term.coefficient.floor()));
                    rows.push((terms.collect::<Vec<_>>(), row.bounds.clone(), name));
                }
            }
        }
        let costs: Vec<_> = model.columns().iter().map(|c| c.cost.floor()).enumerate().collect();
        if is_counted {
            let terms: Vec<_> = costs.iter().map(|(j, cost)| (*j, -cost.signum())).collect();
            let name = proof.map(|proof| proof.new_form());
            if let Some(name) = name {
                steps.form(name, terms.iter().map(|(j, sign)| (system.quantities[*j], sign)));
            }
            system.count = Some(system.columns + rows.len());
            rows.push((terms, Bounds::FREE, name));
        }
        rows.push((costs, Bounds::FREE, proof.map(|proof| proof.objective)));

        let whole =
            |bounds: &Bounds| Some((bounds.lower.as_ref()?.ceil(), bounds.upper.as_ref()?.floor()));
        let ranges: Vec<(Integer, Integer)> = bounds.iter().map(whole).collect::<Option<_>>()?;
        bounds.iter().try_for_each(|bounds| system.push(bounds, 1.0))?;
        for (terms, own, name) in rows {
            let bounds = system.push_row(&terms, own, &ranges)?;
            name.iter().for_each(|&name| state(&mut steps, name, name, &bounds));
            system.quantities.extend(name);
        }
        proof.iter().for_each(|proof| proof.append(&mut steps));
        Some(system)
    }

    /// Adds a row, and returns its bounds within the columns' `ranges`.
    fn push_row(
        &mut self,
        terms: &[(usize, Integer)],
        own: Bounds,
        ranges: &[(Integer, Integer)],
    ) -> Option<Bounds> {
        let mut row = vec![0.0; self.columns.next_multiple_of(LANES)];
        let (mut least, mut most) = (Integer::ZERO, Integer::ZERO);
        for (column, value) in terms {
            row[*column] = exact(value)?;
            let (from, to) = (value * &ranges[*column].0, value * &ranges[*column].1);
            (least, most) = (least + (&from).min(&to), most + (&from).max(&to));
        }
        let bounds = Bounds {
            lower: own.lower.into_iter().chain([least.into()]).max(),
            upper: own.upper.into_iter().chain([most.into()]).min(),
        };
        self.push(&bounds, row.iter().fold(0.0, |most, entry| entry.abs().max(most)))?;
        self.rows.push(row);
        Some(bounds)
    }

    fn push(&mut self, bounds: &Bounds, scale: f64) -> Option<()> {
        let lower = exact(&bounds.lower.as_ref()?.ceil())?;
        let upper = exact(&bounds.upper.as_ref()?.floor())?;
        self.region.lower.push(lower);
        self.region.upper.push(upper);
        self.tolerances.push(1e-6 + 1e-10 * scale);
        (lower <= upper).then_some(())
    }

    /// The objective's variable.
    pub(super) fn objective(&self) -> usize {
        self.region.lower.len() - 1
    }
}

/// The highest objective that would beat the incumbent, which the certificate's root is given. A
/// value that floats might round is far outside every [`System`]'s bounds.
pub(super) fn ceiling(problem: &Problem<'_>) -> f64 {
    problem.certify_ceiling().map_or(f64::INFINITY, |ceiling| to_f64(&Rational::from(ceiling)))
}

/// States the `bounds` of `quantity` that follow from the definition of `row`.
fn state(steps: &mut Steps, row: Quantity, quantity: Quantity, bounds: &Bounds) {
    steps.combine([(row, 1)]);
    bounds.lower.iter().for_each(|lower| steps.bound(quantity, Relation::AtLeast, lower));
    bounds.upper.iter().for_each(|upper| steps.bound(quantity, Relation::AtMost, upper));
}
