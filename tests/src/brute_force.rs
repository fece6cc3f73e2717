//! Tries every integer point of a box, and settles the continuous columns by Fourier-Motzkin elimination.

use ipdual::number::Signed;
use ipdual::{Bounds, Integer, Model, Rational};

/// About the most integer points tried where some bound is missing, in a pure and in a mixed model.
const WINDOW_POINTS: [f64; 2] = [1500.0, 100.0];

/// The best that was found.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Best {
    /// No solution.
    Nothing,
    /// This solution.
    Point(Vec<Rational>),
    /// Solutions better than any value.
    Unbounded,
}

/// What brute force knows of a model.
#[derive(Clone, Debug)]
pub struct Truth {
    /// The best in the box.
    pub best: Best,
    /// Whether the box holds every solution. If not, a solver may rightly do better.
    pub is_complete: bool,
}

/// Searches a small model.
pub fn search(model: &Model) -> Truth {
    let columns = model.columns();
    let (integers, continuous): (Vec<usize>, Vec<usize>) =
        (0..columns.len()).partition(|j| columns[*j].is_integer());
    let points = WINDOW_POINTS[usize::from(!continuous.is_empty())];
    let width = Integer::from(points.powf(1.0 / integers.len().max(2) as f64) as u32);
    let bounds: Vec<_> = integers.iter().map(|j| columns[*j].bounds.rounded_inwards()).collect();
    let windows: Vec<_> = bounds.iter().map(|bounds| window(bounds, &width)).collect();
    let is_complete = bounds.iter().all(|it| it.lower.is_some() && it.upper.is_some());
    let cost = |values: &[Rational]| model.sense.minimizing(&model.objective_value(values));
    let (mut best, mut values) = (Best::Nothing, vec![Rational::ZERO; columns.len()]);
    integers.iter().zip(&windows).for_each(|(j, window)| values[*j] = window.0.clone());
    loop {
        match complete(model, &values, &continuous) {
            Best::Nothing => {}
            Best::Unbounded => return Truth { best: Best::Unbounded, is_complete: true },
            Best::Point(point) if matches!(&best, Best::Point(old) if cost(old) <= cost(&point)) => {
            }
            better => best = better,
        }
        let Some(turning) = (0..integers.len()).find(|k| values[integers[*k]] < windows[*k].1)
        else {
            return Truth { best, is_complete };
        };
        values[integers[turning]] += Rational::ONE;
        (0..turning).for_each(|k| values[integers[k]] = windows[k].0.clone());
    }
}

fn window(bounds: &Bounds, width: &Integer) -> (Rational, Rational) {
    match (bounds.lower.clone(), bounds.upper.clone()) {
        (Some(lower), Some(upper)) => (lower, upper),
        (Some(lower), None) => (lower.clone(), lower + width),
        (None, Some(upper)) => (&upper - width, upper),
        (None, None) => ((-width / 2_u8).into(), (width / 2_u8).into()),
    }
}

/// `a.y + constant <= 0`, with the constant first.
type Inequality = Vec<Rational>;

/// The best choice of the `continuous` columns, which are zero in `values`.
fn complete(model: &Model, values: &[Rational], continuous: &[usize]) -> Best {
    if continuous.is_empty() {
        return if model.is_feasible(values) {
            Best::Point(values.to_vec())
        } else {
            Best::Nothing
        };
    }
    // Place 0 holds the constant, place 1 the cost of the continuous columns, and the rest those columns.
    let mut systems = vec![inequalities(model, values, continuous)];
    for place in (1..continuous.len() + 2).rev() {
        systems.push(eliminate(&systems[systems.len() - 1], place));
    }
    if systems.pop().is_some_and(|constants| constants.iter().any(|row| row[0].is_positive())) {
        return Best::Nothing;
    }
    let mut chosen = vec![Rational::ONE];
    for system in systems.iter().rev() {
        let place = chosen.len();
        let end = |row: &Inequality| {
            -row.iter().zip(&chosen).fold(Rational::ZERO, |sum, (a, y)| sum + a * y) / &row[place]
        };
        let least = system.iter().filter(|row| row[place].is_negative()).map(end).max();
        let most = system.iter().filter(|row| row[place].is_positive()).map(end).min();
        if place == 1 && least.is_none() {
            return Best::Unbounded;
        }
        chosen.push(least.or(most).unwrap_or_default());
    }
    let mut point = values.to_vec();
    continuous.iter().zip(&chosen[2..]).for_each(|(j, value)| point[*j] = value.clone());
    Best::Point(point)
}

fn inequalities(model: &Model, values: &[Rational], continuous: &[usize]) -> Vec<Inequality> {
    let mut system = Vec::new();
    let mut add = |constant: Rational, coefficient: &dyn Fn(usize) -> Rational, bounds: &Bounds| {
        let ends = [(&bounds.lower, Rational::NEG_ONE), (&bounds.upper, Rational::ONE)];
        for (end, sign) in ends.iter().filter_map(|(end, sign)| Some((end.as_ref()?, sign))) {
            let row = [&constant - end, Rational::ZERO].into_iter();
            system.push(
                row.chain(continuous.iter().map(|j| coefficient(*j))).map(|a| a * sign).collect(),
            );
        }
    };
    for (index, column) in model.columns().iter().enumerate() {
        add(values[index].clone(), &|j| u8::from(j == index).into(), &column.bounds);
    }
    for row in model.rows() {
        let find = |j| row.terms().iter().find(|term| term.column.0 == j);
        add(
            row.activity(values),
            &|j| find(j).map(|term| term.coefficient.clone()).unwrap_or_default(),
            &row.bounds,
        );
    }
    let costs = continuous.iter().map(|j| model.sense.minimizing(&model.columns()[*j].cost));
    system.push([Rational::ZERO, Rational::NEG_ONE].into_iter().chain(costs).collect());
    system
}

fn eliminate(system: &[Inequality], place: usize) -> Vec<Inequality> {
    let mut rest: Vec<_> = system.iter().filter(|row| row[place].is_zero()).cloned().collect();
    for above in system.iter().filter(|row| row[place].is_positive()) {
        for below in system.iter().filter(|row| row[place].is_negative()) {
            rest.push(
                above
                    .iter()
                    .zip(below)
                    .map(|(a, b)| b * &above[place] - a * &below[place])
                    .collect(),
            );
        }
    }
    rest
}
