//! Solves `A x = b` over the integers, by bringing `A` to Hermite's echelon shape `A U = [H 0]`.
//!
//! Invariant: after each equation the lattice holds exactly the solutions of those so far. Euclid's
//! algorithm runs on the first vectors and later ones only take multiples of its result. That leaves
//! their Gram-Schmidt lengths alone, so the LLL that steps in when entries grow has little to do.

use std::collections::BinaryHeap;

use dashu_base::{Abs, BitTest, Gcd, RemEuclid, UnsignedAbs};

use super::lll::Reducer;
use super::vector::largest_bits;
use super::{AffineLattice, GramSchmidt, Vector};
use crate::Integer;
use crate::error::{Error, Stop, poll, require};

/// The growth of entries, in bits, that calls for a reduction.
const TOLERATED_GROWTH: usize = 20;

/// How many vectors join the pivot in its first run of Euclid's algorithm, to share the growth.
const OPENING: usize = 7;

/// A linear equation with integer data.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Equation {
    /// Pairs of a column and its coefficient.
    pub terms: Vec<(usize, Integer)>,
    /// The right-hand side.
    pub rhs: Integer,
}

impl Equation {
    /// The equation with one coefficient for each column.
    pub fn dense<T: Into<Integer>>(
        coefficients: impl IntoIterator<Item = T>,
        rhs: impl Into<Integer>,
    ) -> Self {
        let terms = coefficients.into_iter().map(Into::into).enumerate();
        Self { terms: terms.filter(|(_, a)| !a.is_zero()).collect(), rhs: rhs.into() }
    }
}

/// A vector `y = multipliers / modulus` such that `y A` is integer and `y b` is not.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Obstruction {
    /// One for each equation, in `0..modulus`.
    pub multipliers: Vec<Integer>,
    /// At least two.
    pub modulus: Integer,
}

/// The integer solutions of a system of equations.
#[derive(Clone, Debug)]
pub enum Solutions {
    /// All of them.
    Lattice(AffineLattice),
    /// The proof that there is none.
    None(Obstruction),
}

/// Finds all integer solutions of `equations` in `columns` unknowns, or proves that there is none.
///
/// Memory grows with the square of `columns`. The basis is moderate in size but not yet reduced.
pub fn solve_integer_system(
    columns: usize,
    equations: &[Equation],
    stop: Stop,
) -> Result<Solutions, Error> {
    let in_range = equations.iter().flat_map(|e| &e.terms).all(|(column, _)| *column < columns);
    require(in_range, "an equation names a column that the system does not have")?;
    // Sparse columns come first, as they make pivots that cause no fill.
    let mut order: Vec<(usize, usize)> = (0..columns).map(|j| (0, j)).collect();
    equations.iter().flat_map(|e| &e.terms).for_each(|(j, _)| order[*j].0 += 1);
    order.sort_unstable();
    let units: Vec<Vector> = order.iter().map(|&(_, j)| Vector::unit(columns, j)).collect();
    let mut lattice = AffineLattice {
        dimension: columns,
        origin: Vector::new(vec![Integer::ZERO; columns]),
        vectors: units.clone(),
        forms: units,
        normals: Vec::new(),
        normal_data: GramSchmidt::default(),
    };
    let (ones, zero) = (vec![1.0; columns], vec![0.0; columns]);
    let mut pivots = Vec::new();
    let mut settled_bits = 1;
    for (row, equation) in equations.iter().enumerate() {
        poll(stop)?;
        let missing = &equation.rhs - lattice.origin.dot(&equation.terms);
        let Some((pivot, divisor)) = isolate(&mut lattice, equation, stop)? else {
            if missing.is_zero() {
                continue;
            }
            return obstruction(equations, &pivots, row, missing.abs() * 2, stop);
        };
        if !(&missing % &divisor).is_zero() {
            return obstruction(equations, &pivots, row, divisor.abs(), stop);
        }
        let vector = lattice.vectors.remove(pivot);
        lattice.origin.add_multiple(&(missing / divisor), &vector);
        pivots.push((row, vector));
        let mut normal = lattice.forms.remove(pivot);
        lattice.normal_data.shorten(&mut normal, &zero, &lattice.normals, &ones);
        lattice.normal_data.push(&normal, &ones);
        lattice.normals.push(normal);
        if growth(&lattice) > settled_bits + TOLERATED_GROWTH {
            lattice.shorten_forms(stop)?;
        }
        if growth(&lattice) > settled_bits + TOLERATED_GROWTH && row + 1 < equations.len() {
            Reducer::new(&mut lattice, &ones, stop)?.reduce()?;
            lattice.shorten_forms(stop)?;
            lattice.move_origin_near(&zero, &ones, stop)?;
            settled_bits = growth(&lattice);
        }
    }

    Ok(Solutions::Lattice(lattice))
}

/// Bounds the logarithm of the basis's condition number, as the forms are its inverse.
fn growth(lattice: &AffineLattice) -> usize {
    largest_bits(&lattice.vectors) + largest_bits(&lattice.forms)
}

/// Changes the basis until at most one vector moves the equation; returns it with its effect.
fn isolate(
    lattice: &mut AffineLattice,
    equation: &Equation,
    stop: Stop,
) -> Result<Option<(usize, Integer)>, Error> {
    let mut values: Vec<Integer> = lattice.vectors.iter().map(|v| v.dot(&equation.terms)).collect();
    let moving: Vec<usize> = (0..values.len()).filter(|&k| !values[k].is_zero()).collect();
    let Some(&pivot) = moving.first() else { return Ok(None) };
    let huge = values.iter().any(|value| value.bit_len() > 3);
    let (opening, rest) =
        moving[1..].split_at(if huge { OPENING.min(moving.len() - 1) } else { 0 });
    let mut heap = BinaryHeap::new();
    for batch in [opening].into_iter().chain(rest.chunks(1)) {
        heap.extend(batch.iter().chain([&pivot]).map(|&k| ((&values[k]).unsigned_abs(), k)));
        while let Some((_, largest)) = heap.pop() {
            let Some(&(_, second)) = heap.peek() else {
                lattice.swap(pivot, largest);
                values.swap(pivot, largest);
                break;
            };
            let times = &values[largest] / &values[second];
            values[largest] = &values[largest] - &times * &values[second];
            lattice.subtract(largest, &times, second);
            if !values[largest].is_zero() {
                heap.push(((&values[largest]).unsigned_abs(), largest));
            }
            if values[largest].bit_len() > 64 {
                poll(stop)?;
            }
        }
    }
    Ok(Some((pivot, values.swap_remove(pivot))))
}

/// Starts from `y[row] = 1 / modulus`, and substitutes backwards so that `y A` is zero on each
/// pivot. It is whole on the other columns of `U` already, so it is an integer vector.
fn obstruction(
    equations: &[Equation],
    pivots: &[(usize, Vector)],
    row: usize,
    mut modulus: Integer,
    stop: Stop,
) -> Result<Solutions, Error> {
    let mut multipliers = vec![Integer::ZERO; equations.len()];
    multipliers[row] = Integer::ONE;
    for (pivot_row, vector) in pivots.iter().rev() {
        poll(stop)?;
        let used = multipliers.iter().zip(equations).filter(|(y, _)| !y.is_zero());
        let effect: Integer = used.map(|(y, equation)| y * vector.dot(&equation.terms)).sum();
        let diagonal = vector.dot(&equations[*pivot_row].terms);
        let scale = (&diagonal).abs() / Integer::from((&effect).gcd(&diagonal));
        multipliers.iter_mut().for_each(|y| *y *= &scale);
        multipliers[*pivot_row] = -(effect * &scale) / diagonal;
        modulus *= scale;
    }
    let multipliers = multipliers.into_iter().map(|y| y.rem_euclid(&modulus).into()).collect();
    Ok(Solutions::None(Obstruction { multipliers, modulus }))
}
