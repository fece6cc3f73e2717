//! Bounds that are true whatever rounding did: the Lagrangian (2.4) with the trivial group.
//!
//! For any multipliers `y`, every point has `c.x = (c - yA).x + y.r`, and the right side is least at
//! a corner of the box. The multipliers are exact, being floats. The error of evaluating that side
//! is bounded by the standard model of rounding, and is taken off the result.
//!
//! A column without a bound needs a reduced cost of a certain sign. Its cost is lowered a little
//! before the multipliers are solved for, which leaves it a small margin on the right side.

use ip_model::RowId;

use super::Simplex;

/// The margins tried in turn, relative to the size of a cost.
const MARGINS: [f64; 3] = [1e-12, 1e-10, 1e-8];

/// A proved inequality: `value <= w c.x` at every point of the LP, where the weight `w` is one for
/// a bound on the objective and zero for a proof of infeasibility.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct SafeBound {
    /// The bound, which is minus infinity where nothing could be proved.
    pub value: f64,
    /// The non-zero multipliers `y` behind it.
    pub multipliers: Vec<(RowId, f64)>,
    /// For each column, the bound rises by at least the size of this for each unit that it moves
    /// off its lower bound (if positive) or its upper (if negative).
    pub slopes: Vec<f64>,
}

impl Simplex {
    /// Proves a lower bound on the objective from the current basis, optimal or not.
    pub fn prove_bound(&mut self, bound: &mut SafeBound) {
        self.prove(None, bound);
    }

    /// After [`Ending::Infeasible`](crate::Ending::Infeasible), tries to prove it. The proof is a
    /// bound above zero.
    pub fn prove_infeasible(&mut self, bound: &mut SafeBound) -> bool {
        let Some(culprit) = self.culprit else { return false };
        self.prove(Some(culprit), bound);
        bound.value > 0.0
    }

    fn prove(&mut self, culprit: Option<(usize, bool)>, bound: &mut SafeBound) {
        bound.value = f64::NEG_INFINITY;
        if self.state.updates.is_none() || (culprit.is_none() && self.lp.dropped_costs) {
            return;
        }
        for margin in MARGINS {
            let uses_margin = self.solve_multipliers(culprit, margin);
            self.evaluate(culprit.is_none(), bound);
            if bound.value.is_finite() || !uses_margin {
                return;
            }
        }
    }

    fn usable_bounds(&self, column: usize) -> (f64, f64) {
        let (lower, upper) = (self.lower[column], self.upper[column]);
        (
            if lower.is_finite() { lower } else { self.implied[column].0 },
            if upper.is_finite() { upper } else { self.implied[column].1 },
        )
    }

    /// Leaves the multipliers in the scratch row; tells whether any cost was given the margin.
    fn solve_multipliers(&mut self, culprit: Option<(usize, bool)>, margin: f64) -> bool {
        let mut multipliers = std::mem::take(&mut self.scratch.inverse_row);
        let mut uses_margin = false;
        for (entry, &head) in multipliers.iter_mut().zip(&self.state.heads) {
            let head = head as usize;
            *entry = match culprit {
                None => self.lp.costs[head],
                Some((variable, is_above)) if variable == head => {
                    if is_above {
                        1.0
                    } else {
                        -1.0
                    }
                }
                Some(_) => 0.0,
            };
            if head < self.lp.column_count {
                let (lower, upper) = self.usable_bounds(head);
                if lower.is_finite() != upper.is_finite() {
                    *entry +=
                        margin * (1.0 + entry.abs()) * if lower.is_finite() { -1.0 } else { 1.0 };
                    uses_margin = true;
                }
            }
        }
        self.state.factors.solve_transposed(&mut multipliers);
        for (row, multiplier) in multipliers.iter_mut().enumerate() {
            let index = self.lp.column_count + row;
            let side = if *multiplier > 0.0 { self.lower[index] } else { self.upper[index] };
            let is_slack =
                self.is_basic(index) && culprit.is_none_or(|(variable, _)| variable != index);
            if is_slack || !side.is_finite() || !(1e-20..1e30).contains(&multiplier.abs()) {
                *multiplier = 0.0;
            }
        }
        self.scratch.inverse_row = multipliers;
        uses_margin
    }

    fn evaluate(&mut self, with_costs: bool, bound: &mut SafeBound) {
        let lp = &*self.lp;
        let unit = if with_costs { lp.objective_unit } else { 1.0 };
        let (slopes, mut magnitudes) =
            (&mut bound.slopes, std::mem::take(&mut self.scratch.magnitudes));
        slopes.clear();
        slopes.extend(
            lp.costs[..lp.column_count].iter().map(|&cost| if with_costs { cost } else { 0.0 }),
        );
        magnitudes.clear();
        magnitudes.extend(slopes.iter().map(|cost| cost.abs()));
        bound.multipliers.clear();
        let (mut sum, mut size, mut terms) = (0.0, 0.0, 0usize);
        let mut add = |term: f64| {
            sum += term;
            size += term.abs();
            terms += usize::from(term != 0.0);
        };
        for (row, &multiplier) in
            self.scratch.inverse_row.iter().enumerate().filter(|(_, y)| **y != 0.0)
        {
            let index = lp.column_count + row;
            add(multiplier * if multiplier > 0.0 { self.lower[index] } else { self.upper[index] });
            bound.multipliers.push((RowId(row), multiplier * unit / lp.units[index]));
            for &(column, value) in lp.rows.get(row) {
                slopes[column as usize] -= multiplier * value;
                magnitudes[column as usize] += (multiplier * value).abs();
            }
            self.work += 2 * lp.rows.get(row).len() as u64;
        }
        // Twice the textbook bound, which pays for the rounding of the data and of the bound itself.
        let relative_error = (lp.longest_column + 4) as f64 * f64::EPSILON;
        for (column, (slope, magnitude)) in slopes.iter_mut().zip(&magnitudes).enumerate() {
            if *magnitude == 0.0 {
                continue;
            }
            let (least, most) =
                (*slope - relative_error * magnitude, *slope + relative_error * magnitude);
            let (lower, upper) = self.usable_bounds(column);
            // A zero times an infinite bound is zero, and `min` passes over the NaN that floats make of it.
            let at = |value: f64| (least * value).min(most * value);
            let (term, certain) = match () {
                _ if least > 0.0 => (at(lower), least),
                _ if most < 0.0 => (at(upper), most),
                _ => (at(lower).min(at(upper)), 0.0),
            };
            add(term);
            *slope = certain * unit / lp.units[column];
        }
        let value = (sum - (terms + 4) as f64 * f64::EPSILON * size) * unit;
        bound.value = if value.is_finite() { value } else { f64::NEG_INFINITY };
        self.work += 8 * self.state.statuses.len() as u64;
        self.scratch.magnitudes = magnitudes;
    }
}
