//! Every answer of the lattice module carries its own proof, which these tests multiply out.

use dashu_base::{BitTest, UnsignedAbs};
use fastrand::Rng;
use ip_group::lattice::{AffineLattice, Equation, Solutions, solve_integer_system};
use ip_group::{Error, Integer};

fn never() -> bool {
    false
}

fn activity(equation: &Equation, point: &[Integer]) -> Integer {
    equation.terms.iter().map(|(j, a)| a * &point[*j]).sum()
}

fn dot(a: &[Integer], b: &[Integer]) -> Integer {
    a.iter().zip(b).map(|(a, b)| a * b).sum()
}

fn planted(rng: &mut Rng, rows: Vec<Vec<i64>>) -> (Vec<Equation>, Vec<Integer>) {
    let point: Vec<Integer> = rows[0].iter().map(|_| rng.i64(0..40).into()).collect();
    let mut equations: Vec<_> = rows.into_iter().map(|row| Equation::dense(row, 0)).collect();
    equations.iter_mut().for_each(|equation| equation.rhs = activity(equation, &point));
    (equations, point)
}

fn dense(rng: &mut Rng, rows: usize, columns: usize, largest: i64) -> Vec<Vec<i64>> {
    (0..rows).map(|_| (0..columns).map(|_| rng.i64(0..=largest)).collect()).collect()
}

fn lattice_of(columns: usize, equations: &[Equation]) -> AffineLattice {
    match solve_integer_system(columns, equations, &never).unwrap() {
        Solutions::Lattice(lattice) => lattice,
        Solutions::None(_) => panic!("a solution was planted"),
    }
}

fn assert_describes(lattice: &AffineLattice, equations: &[Equation], solution: &[Integer]) {
    let (origin, vectors, forms) = (lattice.origin(), lattice.vectors(), lattice.forms());
    assert!(equations.iter().all(|e| activity(e, &origin) == e.rhs));
    let offset: Vec<Integer> = solution.iter().zip(&origin).map(|(x, o)| x - o).collect();
    let mut rebuilt = origin;
    for (k, (vector, form)) in vectors.iter().zip(&forms).enumerate() {
        assert!(equations.iter().all(|e| activity(e, vector).is_zero()));
        assert!(vectors.iter().enumerate().all(|(j, v)| dot(form, v) == Integer::from(j == k)));
        let times = dot(form, &offset);
        rebuilt.iter_mut().zip(vector).for_each(|(x, q)| *x += &times * q);
    }
    assert_eq!(rebuilt, solution);
}

fn assert_reduced(lattice: &AffineLattice, weights: &[f64]) {
    let (mut t, mut directions) = (Vec::<Vec<f64>>::new(), Vec::<Vec<f64>>::new());
    for vector in lattice.vectors() {
        let mut rest: Vec<f64> =
            vector.iter().zip(weights).map(|(x, w)| x.to_f64().value() * w).collect();
        let mut row = Vec::new();
        for direction in &directions {
            let along: f64 = rest.iter().zip(direction).map(|(a, b)| a * b).sum();
            rest.iter_mut().zip(direction).for_each(|(a, b)| *a -= along * b);
            row.push(along);
        }
        let length = rest.iter().map(|a| a * a).sum::<f64>().sqrt();
        directions.push(rest.iter().map(|a| a / length).collect());
        t.push([row, vec![length]].concat());
    }
    for k in 1..t.len() {
        assert!((0..k).all(|j| t[k][j].abs() <= 0.52 * t[j][j]));
        assert!(t[k][k].powi(2) + t[k][k - 1].powi(2) >= 0.98 * t[k - 1][k - 1].powi(2));
    }
}

fn bits(matrix: Vec<Vec<Integer>>) -> usize {
    matrix.iter().flatten().map(|entry| entry.unsigned_abs().bit_len()).max().unwrap()
}

#[test]
fn small_systems_are_solved_or_refuted() {
    let mut rng = Rng::with_seed(1);
    let mut refuted = 0;
    for _ in 0..2000 {
        let (rows, columns) = (rng.usize(1..5), rng.usize(1..7));
        let matrix = dense(&mut rng, rows, columns, 6);
        let (mut equations, point) = planted(&mut rng, matrix);
        assert_describes(&lattice_of(columns, &equations), &equations, &point);
        equations[rng.usize(..rows)].rhs += rng.i64(1..4);
        match solve_integer_system(columns, &equations, &never).unwrap() {
            Solutions::Lattice(lattice) => {
                assert_describes(&lattice, &equations, &lattice.origin())
            }
            Solutions::None(proof) => {
                refuted += 1;
                let mut sums = vec![Integer::ZERO; columns + 1];
                for (y, equation) in proof.multipliers.iter().zip(&equations) {
                    equation.terms.iter().for_each(|(j, a)| sums[*j] += y * a);
                    sums[columns] += y * &equation.rhs;
                }
                assert!(!(sums.pop().unwrap() % &proof.modulus).is_zero());
                assert!(sums.iter().all(|sum| (sum % &proof.modulus).is_zero()));
            }
        }
    }
    assert!(refuted > 500);
}

#[test]
fn weighted_reduction_keeps_the_lattice_and_meets_the_lovasz_condition() {
    let mut rng = Rng::with_seed(2);
    for (rows, columns, largest) in
        [(1, 10, 200_000), (3, 40, 100), (5, 40, 9999), (20, 40, 99), (3, 6, i64::MAX)]
    {
        for spread in [0.0, 3.0, 6.0] {
            let matrix = dense(&mut rng, rows, columns, largest);
            let (equations, point) = planted(&mut rng, matrix);
            let weights: Vec<f64> = (0..columns).map(|_| 10f64.powf(spread * rng.f64())).collect();
            let mut lattice = lattice_of(columns, &equations);
            for block_size in [2, 12] {
                lattice.reduce(&weights, block_size, &never).unwrap();
                lattice.move_origin_near(&vec![20.0; columns], &weights, &never).unwrap();
                assert_describes(&lattice, &equations, &point);
                assert_reduced(&lattice, &weights);
            }
            if largest < 10_000 {
                assert!(bits(lattice.forms()) < 40 && bits(vec![lattice.origin()]) < 30);
            }
        }
    }
}

#[test]
fn a_full_block_finds_the_shortest_vector() {
    let mut rng = Rng::with_seed(3);
    for _ in 0..40 {
        let row: Vec<i64> = (0..6).map(|_| rng.i64(100..600)).collect();
        let mut lattice = lattice_of(6, &[Equation::dense(row.clone(), 0)]);
        lattice.reduce(&[1.0; 6], 6, &never).unwrap();
        let points =
            (0..9i64.pow(6)).map(|code| [0, 1, 2, 3, 4, 5].map(|j| code / 9i64.pow(j) % 9 - 4));
        let solutions = points.filter(|x| x.iter().zip(&row).map(|(x, a)| x * a).sum::<i64>() == 0);
        let least =
            solutions.map(|x| x.iter().map(|x| x * x).sum::<i64>()).filter(|&n| n > 0).min();
        let first = &lattice.vectors()[0];
        assert!(dot(first, first) <= least.unwrap().into());
    }
}

#[test]
fn parity_systems_stay_small() {
    let (side, cells) = (11, 121usize);
    let near =
        |a: usize, b: usize| (a / side).abs_diff(b / side) + (a % side).abs_diff(b % side) <= 1;
    let entry =
        |i, j| if j < cells { i64::from(near(i, j)) } else { -2 * i64::from(j == cells + i) };
    let rows = (0..cells).map(|i| (0..2 * cells).map(|j| entry(i, j)).collect()).collect();
    let (equations, point) = planted(&mut Rng::with_seed(4), rows);
    let mut lattice = lattice_of(2 * cells, &equations);
    lattice.reduce(&[1.0; 242], 2, &never).unwrap();
    assert_describes(&lattice, &equations, &point);
    assert!(bits(lattice.vectors()) < 8);
}

#[test]
fn bad_input_and_stop_are_reported() {
    let equations = [Equation::dense([3, 5], 1)];
    assert!(matches!(solve_integer_system(1, &equations, &never), Err(Error::Invalid(_))));
    assert!(matches!(solve_integer_system(2, &equations, &|| true), Err(Error::Stopped)));
    let refused = lattice_of(2, &equations).reduce(&[1.0, 0.0], 2, &never);
    assert!(matches!(refused, Err(Error::Invalid(_))));
}
