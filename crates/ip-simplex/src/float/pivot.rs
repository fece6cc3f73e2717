//! One iteration of the dual simplex method, from the leaving row to the updated factors.

use super::ratio_test::Breakpoint;
use super::{Scratch, Simplex};
use crate::Status;
use crate::lu::collect_nonzeros;

const SMALLEST_RATE: f64 = 1e-9;
/// Rounding can take a weight to zero or below, and its row would then always be chosen.
const LEAST_WEIGHT: f64 = 1e-4;

pub(super) enum Pivot {
    Made,
    /// No variable can enter, so the leaving row cannot be satisfied.
    Impossible,
    /// The row and the column disagree about the pivot: the factors need renewing.
    Doubtful,
}

impl Simplex {
    pub(super) fn pivot(&mut self, position: usize) -> Pivot {
        let (basic, leaving) = (self.state.basics[position], self.state.heads[position] as usize);
        let is_above = basic.value > basic.upper;
        let (target, sign) = if is_above { (basic.upper, 1.0) } else { (basic.lower, -1.0) };
        self.compute_pivot_row(position);
        self.list_breakpoints(sign);

        let (lp, state) = (&*self.lp, &mut self.state);
        let Scratch {
            halfway,
            inverse_row,
            column,
            nonzeros,
            pivot_row,
            ratio_test,
            magnitudes,
            ..
        } = &mut self.scratch;
        let Some((choice, flips)) = ratio_test.choose((basic.value - target).abs()) else {
            self.culprit = Some((leaving, is_above));
            return Pivot::Impossible;
        };
        let entering = choice.variable as usize;
        column.fill(0.0);
        lp.columns.get(entering).iter().for_each(|&(row, value)| column[row as usize] = value);
        state.factors.solve_entering(column, halfway);
        let pivot = column[position];
        let is_doubtful = (pivot.abs() - choice.rate).abs() > 1e-7 * choice.rate;
        if is_doubtful && state.updates > Some(0) {
            return Pivot::Doubtful;
        }
        self.iterations += 1;
        if pivot == 0.0 || !pivot.is_finite() {
            return Pivot::Doubtful;
        }

        if !flips.is_empty() {
            magnitudes.clear();
            magnitudes.resize(lp.row_count, 0.0);
            for flip in flips {
                let index = flip.variable as usize;
                let (status, value) = match state.statuses[index] {
                    Status::AtLower => (Status::AtUpper, self.upper[index]),
                    _ => (Status::AtLower, self.lower[index]),
                };
                let change = value - std::mem::replace(&mut state.values[index], value);
                state.statuses[index] = status;
                state.objective += change * state.reduced_costs[index];
                for &(row, entry) in lp.columns.get(index) {
                    magnitudes[row as usize] += entry * change;
                }
            }
            state.factors.solve(magnitudes);
            state
                .basics
                .iter_mut()
                .zip(&*magnitudes)
                .for_each(|(basic, change)| basic.value -= change);
        }

        if choice.distance < 0.0 {
            // A step backwards would undo progress, so the cost gives way instead.
            state.costs[entering] -= std::mem::take(&mut state.reduced_costs[entering]);
            state.costs_are_shifted = true;
        }
        let primal_step = (state.basics[position].value - target) / pivot;
        let dual_step = state.reduced_costs[entering] / pivot;
        state.objective += state.reduced_costs[entering] * primal_step;
        if dual_step != 0.0 {
            for &(index, entry) in pivot_row.iter() {
                state.reduced_costs[index as usize] -= dual_step * entry;
            }
        }
        state.reduced_costs[entering] = 0.0;
        state.reduced_costs[leaving] = -dual_step;

        // Forrest and Goldfarb's recurrence for the weights needs B^-1 times the row of B^-1.
        let weight = state.basics[position].weight / (pivot * pivot);
        state.factors.solve(inverse_row);
        let twice_inverse = 2.0 / pivot;
        for ((basic, &entry), &overlap) in state.basics.iter_mut().zip(&*column).zip(&*inverse_row)
        {
            basic.value -= primal_step * entry;
            let updated = basic.weight + entry * (entry * weight - twice_inverse * overlap);
            basic.weight = if updated > LEAST_WEIGHT { updated } else { LEAST_WEIGHT };
        }
        let basic = &mut state.basics[position];
        basic.value = state.values[entering] + primal_step;
        (basic.lower, basic.upper) = (self.lower[entering], self.upper[entering]);
        basic.weight = weight.max(LEAST_WEIGHT);

        state.statuses[leaving] = if is_above { Status::AtUpper } else { Status::AtLower };
        state.values[leaving] = target;
        state.statuses[entering] = Status::Basic;
        state.heads[position] = entering as u32;
        state.factors.update(position, pivot, halfway);
        state.updates = state.updates.map(|count| count + 1);
        self.work += 300 + (22 * lp.row_count + 60 * nonzeros.len() + 10 * pivot_row.len()) as u64;
        if is_doubtful { Pivot::Doubtful } else { Pivot::Made }
    }

    /// Lists the non-basic entries of row `position` of `B^-1 (A, -I)`, and renews its weight.
    fn compute_pivot_row(&mut self, position: usize) {
        let (lp, state) = (&*self.lp, &mut self.state);
        let Scratch { halfway, inverse_row, nonzeros, dense_row, pivot_row, .. } =
            &mut self.scratch;
        state.factors.inverse_row(position, inverse_row, halfway);
        collect_nonzeros(inverse_row, nonzeros);
        state.basics[position].weight = nonzeros.iter().map(|entry| entry.1 * entry.1).sum();
        let mut touched = 0;
        for &(row, multiplier) in nonzeros.iter() {
            let entries = lp.rows.get(row as usize);
            entries
                .iter()
                .for_each(|&(column, value)| dense_row[column as usize] += multiplier * value);
            touched += entries.len();
        }
        self.work += 2 * touched as u64;

        pivot_row.resize(touched.min(lp.column_count) + nonzeros.len() + 1, (0, 0.0));
        let mut count = 0;
        let mut keep = |index: usize, entry: f64| {
            pivot_row[count] = (index as u32, entry);
            count += usize::from((entry.abs() > 1e-13) & (state.statuses[index] != Status::Basic));
        };
        if touched < lp.column_count {
            for &(row, _) in nonzeros.iter() {
                for &(column, _) in lp.rows.get(row as usize) {
                    keep(column as usize, std::mem::take(&mut dense_row[column as usize]));
                }
            }
        } else {
            dense_row
                .iter_mut()
                .enumerate()
                .for_each(|(index, entry)| keep(index, std::mem::take(entry)));
        }
        nonzeros
            .iter()
            .for_each(|&(row, multiplier)| keep(lp.column_count + row as usize, -multiplier));
        pivot_row.truncate(count);
    }

    fn list_breakpoints(&mut self, sign: f64) {
        let (state, row) = (&self.state, &self.scratch.pivot_row);
        let breakpoints = &mut self.scratch.ratio_test.breakpoints;
        breakpoints
            .resize(row.len(), Breakpoint { variable: 0, rate: 0.0, distance: 0.0, width: 0.0 });
        let mut count = 0;
        for &(variable, entry) in row {
            let index = variable as usize;
            let direction = match state.statuses[index] {
                Status::Free => (sign * entry).signum(),
                status => 1.0 - 2.0 * f64::from(status == Status::AtUpper),
            };
            let (rate, width) = (sign * entry * direction, self.upper[index] - self.lower[index]);
            let distance = state.reduced_costs[index] * direction;
            breakpoints[count] = Breakpoint { variable, rate, distance, width };
            count += usize::from((rate > SMALLEST_RATE) & (width > 0.0));
        }
        breakpoints.truncate(count);
    }
}
