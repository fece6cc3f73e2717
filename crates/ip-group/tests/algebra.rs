//! Smith forms, quotients and subgroup chains against their definitions.

use std::collections::HashSet;

use dashu_base::Abs;
use fastrand::Rng;
use ip_group::{Element, Error, Group, Homomorphism, Integer, SmithForm, SubgroupChain};

fn never() -> bool {
    false
}

fn sparse(columns: &[Vec<Integer>]) -> Vec<Vec<(usize, Integer)>> {
    columns.iter().map(|column| column.iter().cloned().enumerate().collect()).collect()
}

/// The size of the determinant, by Bareiss's elimination.
fn determinant(mut matrix: Vec<Vec<Integer>>) -> Integer {
    let mut last = Integer::ONE;
    for k in 0..matrix.len() {
        let Some(found) = (k..matrix.len()).find(|&i| !matrix[i][k].is_zero()) else {
            return Integer::ZERO;
        };
        matrix.swap(k, found);
        let pivot = matrix[k].clone();
        for row in &mut matrix[k + 1..] {
            *row = row
                .iter()
                .zip(&pivot)
                .map(|(a, b)| (a * &pivot[k] - b * &row[k]) / &last)
                .collect();
        }
        last = pivot[k].clone();
    }
    last.abs()
}

fn span(group: &Group, generators: &[Element]) -> HashSet<Element> {
    let (mut seen, mut queue) = (HashSet::from([group.zero()]), vec![group.zero()]);
    while let Some(at) = queue.pop() {
        let next = generators.iter().map(|step| group.add_multiple(&at, &Integer::ONE, step));
        queue.extend(next.filter(|next| seen.insert(next.clone())));
    }
    seen
}

fn random_element(rng: &mut Rng, group: &Group) -> Element {
    let factor = rng.i64(1..5);
    group.element(group.moduli().iter().map(|_| factor * rng.i64(0..1 << 40)))
}

fn assert_homomorphism(rng: &mut Rng, group: &Group, map: &Homomorphism) {
    let (a, b) = (random_element(rng, group), random_element(rng, group));
    let sum =
        map.group().add_multiple(&map.apply(a.residues()), &Integer::ONE, &map.apply(b.residues()));
    assert_eq!(map.apply(group.add_multiple(&a, &Integer::ONE, &b).residues()), sum);
}

#[test]
fn the_transforms_are_unimodular_and_give_the_diagonal() {
    let mut rng = Rng::with_seed(1);
    for _ in 0..600 {
        let (rows, width, scale) = (rng.usize(..6), rng.usize(..6), rng.i64(1..4));
        let mut entry = || Integer::from(scale * rng.i64(-6..7) * rng.i64(0..3));
        let columns: Vec<Vec<Integer>> =
            (0..width).map(|_| (0..rows).map(|_| entry()).collect()).collect();
        let smith = SmithForm::new(rows, &sparse(&columns), &never).unwrap();
        let (left, right) = (smith.left(&never).unwrap(), smith.right(&never).unwrap());
        for (i, u) in left.iter().enumerate() {
            for (j, v) in right.iter().enumerate() {
                let along = |column: &Vec<Integer>| {
                    column.iter().zip(u).map(|(a, u)| a * u).sum::<Integer>()
                };
                let entry: Integer =
                    columns.iter().zip(v).map(|(column, v)| along(column) * v).sum();
                assert_eq!(
                    &entry,
                    smith.diagonal().get(i).filter(|_| i == j).unwrap_or(&Integer::ZERO)
                );
            }
        }
        assert!(determinant(left).is_one() && determinant(right).is_one());
        assert!(
            smith
                .diagonal()
                .windows(2)
                .all(|pair| pair[0] > Integer::ZERO && (&pair[1] % &pair[0]).is_zero())
        );
        assert_eq!(smith.cokernel(&never).is_ok(), smith.diagonal().len() == rows);
    }
}

#[test]
fn large_bases_give_the_group_of_their_determinant() {
    let mut rng = Rng::with_seed(2);
    for (rows, dense, largest) in [(25, 25, 1000), (120, 30, 3)] {
        let mut entry = |i, j| if j < dense { rng.i64(0..=largest) } else { -i64::from(i == j) };
        let columns: Vec<Vec<Integer>> =
            (0..rows).map(|j| (0..rows).map(|i| entry(i, j).into()).collect()).collect();
        let map =
            SmithForm::new(rows, &sparse(&columns), &never).unwrap().cokernel(&never).unwrap();
        assert!(columns.iter().all(|column| map.apply(column).is_zero()));
        assert_eq!(SmithForm::new(rows, &sparse(&columns), &|| true).err(), Some(Error::Stopped));
        assert_eq!(map.group().order(), determinant(columns));
    }
}

#[test]
fn quotients_are_onto_and_as_large_as_allowed() {
    let mut rng = Rng::with_seed(3);
    for _ in 0..200 {
        let group = Group::new((0..rng.usize(1..4)).map(|_| rng.u32(2..14))).unwrap();
        let (order, limit) = (u64::try_from(group.order()).unwrap(), rng.u64(1..200));
        assert_eq!(group.invariant_factors().iter().product::<Integer>(), group.order());
        let largest = (1..=limit).rev().find(|d| order % d == 0).unwrap();
        assert_eq!(group.quotient(limit).group().order(), largest.into());
        let killed = random_element(&mut rng, &group);
        let modulo = group.modulo(&[&killed], &never).unwrap();
        assert!(modulo.apply(killed.residues()).is_zero());
        assert_eq!(modulo.group().order() * group.order_of(&killed), group.order());
        let endomorphism = group.endomorphism(killed.residues()).unwrap();
        for map in group.quotients(limit).take(3).chain([modulo, endomorphism]) {
            assert_homomorphism(&mut rng, &group, &map);
            assert_homomorphism(&mut rng, &group, &map.then(&map.group().quotient(6)));
            let units: Vec<_> =
                (0..group.moduli().len()).map(|i| map.apply_sparse(&[(i, Integer::ONE)])).collect();
            assert_eq!(Integer::from(span(map.group(), &units).len()), map.group().order());
        }
    }
}

#[test]
fn chains_agree_with_listed_subgroups() {
    let mut rng = Rng::with_seed(4);
    for round in 0..200 {
        // A factor that no generator touches makes the exponent wide and leaves the subgroups small.
        let mut moduli: Vec<u32> = (0..rng.usize(1..4)).map(|_| rng.u32(2..10)).collect();
        let small = Group::new(moduli.clone()).unwrap();
        moduli.extend((round % 2 == 0).then_some(100_003));
        let group = Group::new(moduli).unwrap();
        let mut draw = || group.element(random_element(&mut rng, &small).residues().to_vec());
        let generators: Vec<_> = (0..4).map(|_| draw()).collect();
        let chain = SubgroupChain::new(&group, &generators, &never).unwrap();
        for (j, generator) in generators.iter().enumerate() {
            let (subgroup, element) = (span(&group, &generators[..j]), draw());
            assert_eq!(chain.contains(j, &element), subgroup.contains(&element));
            if let Some(character) = chain.separating_character(j, &element) {
                assert!(subgroup.iter().all(|member| character.apply(member.residues()).is_zero()));
                assert!(!character.apply(element.residues()).is_zero());
            }
            let step = span(&group, &generators[..=j]).len() / subgroup.len();
            assert_eq!(chain.character(j).is_some(), step > 1);
            if let Some(character) = chain.character(j) {
                assert!(subgroup.iter().all(|member| character.apply(member.residues()).is_zero()));
                assert_eq!(character.apply(generator.residues()) * step, character.modulus);
            }
        }
    }
}

#[test]
fn parity_of_huge_order_is_decomposed() {
    let mut rng = Rng::with_seed(5);
    let group = Group::new([2; 121]).unwrap();
    let generators: Vec<_> =
        (0..140).map(|_| group.element((0..121).map(|_| rng.u8(..2)))).collect();
    let chain = SubgroupChain::new(&group, &generators, &never).unwrap();
    let target = group.element([1; 121]);
    let counts = chain.decompose(&target).unwrap();
    assert_eq!(
        counts.iter().fold(group.zero(), |sum, (j, k)| group.add_multiple(
            &sum,
            k,
            &generators[*j]
        )),
        target
    );
    assert_eq!(chain.steps().count(), 121);
}
