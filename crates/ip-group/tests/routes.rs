//! Engines and tables against petgraph's Dijkstra on the explicit network.

use fastrand::Rng;
use ip_group::route::{
    Automatic, Engine, Explicit, Generator, Kernel, Network, Problem, RoundRobin, Sparse,
};
use ip_group::table::{PrefixTables, SparseTable, Step, Table};
use ip_group::{Element, Error, Group, Limits, Natural, Packing};

fn random_group(rng: &mut Rng) -> Group {
    let moduli: Vec<u32> = match rng.u8(..6) {
        0 => vec![rng.u32(2..40)],
        1 => vec![rng.u32(40..3000)],
        2 => vec![rng.u32(2..7), rng.u32(30..500)],
        3 => vec![2; rng.usize(..11)],
        4 => (0..rng.usize(2..6)).map(|_| rng.u32(2..6)).collect(),
        _ => vec![rng.u32(20..40), 2, rng.u32(2..40)],
    };
    Group::new(moduli).unwrap()
}

fn random_element(rng: &mut Rng, group: &Group) -> Element {
    let small = rng.u8(..5) == 0;
    group.element(group.moduli().iter().map(|_| if small { rng.i64(-3..4) } else { rng.i64(..) }))
}

fn random_generators(rng: &mut Rng, group: &Group) -> Vec<Generator> {
    let (largest, bounded) =
        (1u64 << [2, 8, 15, 33][rng.usize(..4)], [0, 0, 3, 10][rng.usize(..4)]);
    let generator = |rng: &mut Rng| Generator {
        element: random_element(rng, group),
        cost: (if rng.u8(..12) == 0 { 0 } else { rng.u64(..=largest) }).into(),
        upper: (rng.u8(..10) < bounded).then(|| rng.u64(..7)),
    };
    (0..rng.usize(..9)).map(|_| generator(rng)).collect()
}

fn steps(packing: &Packing, generators: &[Generator]) -> Vec<Step> {
    let step = |g: &Generator| Step {
        code: packing.code(&g.element),
        cost: (&g.cost).try_into().unwrap(),
        upper: g.upper,
    };
    generators.iter().map(step).collect()
}

fn codes(group: &Group, packing: &Packing) -> Vec<u64> {
    let mut all = vec![Vec::new()];
    for modulus in group.moduli() {
        let residues = 0..u64::try_from(modulus).unwrap();
        all = all
            .iter()
            .flat_map(|head: &Vec<u64>| residues.clone().map(|x| [&head[..], &[x]].concat()))
            .collect();
    }
    all.into_iter().map(|residues| packing.code(&group.element(residues))).collect()
}

#[test]
fn engines_agree_with_the_explicit_network() {
    let (mut rng, limits) = (Rng::with_seed(1), Limits::default());
    let mut reached = 0;
    for _ in 0..700 {
        let group = random_group(&mut rng);
        let (generators, target) =
            (random_generators(&mut rng, &group), random_element(&mut rng, &group));
        let problem = Problem::new(&group, &generators, &target);
        let expected = Explicit.shortest_route(&problem, &limits).unwrap();
        assert!(expected.iter().all(|route| problem.admits(route)));
        let expected = expected.map(|route| route.cost);
        reached += usize::from(expected.is_some());
        for engine in [&Kernel as &dyn Engine, &RoundRobin, &Sparse, &Automatic] {
            let route = engine.shortest_route(&problem, &limits).unwrap();
            assert!(route.iter().all(|route| problem.admits(route)), "{problem:?}");
            assert_eq!(route.map(|route| route.cost), expected, "{problem:?}");
            if let Some(cost) = expected.as_ref().filter(|cost| !cost.is_zero()) {
                let within = |cutoff| {
                    engine.shortest_route(&problem.clone().with_cutoff(cutoff), &limits).unwrap()
                };
                assert!(within(cost.clone()).is_some() && within(cost - 1u8).is_none());
            }
        }
    }
    assert!((300..650).contains(&reached));
}

#[test]
fn tables_agree_with_the_explicit_network() {
    let (mut rng, limits) = (Rng::with_seed(2), Limits::default());
    for _ in 0..300 {
        let group = random_group(&mut rng);
        let packing = Packing::new(&group).unwrap();
        let generators = random_generators(&mut rng, &group);
        let (steps, codes) = (steps(&packing, &generators), codes(&group, &packing));
        let cutoff = [300, 65_534, 65_535, (1 << 31) - 2, 1 << 50][rng.usize(..5)];
        let length = rng.usize(..=steps.len());
        let kept = PrefixTables::new(&packing, &steps, cutoff, |j| j == length, &limits).unwrap();
        let tight = limits.with_memory(3 * Table::new(&packing, cutoff, &limits).unwrap().bytes());
        let few = PrefixTables::new(&packing, &steps, cutoff, |_| true, &tight).unwrap();
        assert!(few.bytes() <= tight.memory);
        let sparse = SparseTable::new(
            &packing,
            &steps,
            cutoff,
            rng.usize(1..400),
            &limits.with_memory(1 << rng.u8(8..20)),
        )
        .unwrap();
        let mut scalar = Table::new(&packing, cutoff, &limits).unwrap();
        steps[..length]
            .iter()
            .for_each(|&step| _ = scalar.add_by_round_robin(step, &limits).unwrap());
        let distances = Network::new(&group, &generators[..length], &limits).unwrap().distances();
        for (&code, distance) in codes.iter().zip(distances) {
            let expected = distance.unwrap_or(u64::MAX).min(cutoff + 1);
            assert_eq!((kept.bound(length, code), scalar.cost(code)), (expected, expected));
            assert!(few.bound(length, code) <= expected && sparse.bound(length, code) <= expected);
            if length == steps.len() && expected < sparse.horizon(length) {
                assert_eq!(sparse.bound(length, code), expected);
            }
        }
    }
}

#[test]
fn costs_of_any_width_are_exact() {
    let (mut rng, limits) = (Rng::with_seed(3), Limits::default());
    for shift in [70, 140, 400].repeat(15) {
        let group = random_group(&mut rng);
        let (mut generators, target) =
            (random_generators(&mut rng, &group), random_element(&mut rng, &group));
        let expected =
            Explicit.shortest_route(&Problem::new(&group, &generators, &target), &limits).unwrap();
        generators.iter_mut().for_each(|g| g.cost = (&g.cost << shift) + Natural::from(rng.u8(..)));
        let problem = Problem::new(&group, &generators, &target);
        let route = Kernel.shortest_route(&problem, &limits).unwrap();
        assert!(route.iter().all(|route| problem.admits(route)));
        assert_eq!(route.map(|route| route.cost >> shift), expected.map(|route| route.cost));
    }
}

#[test]
fn threads_give_the_table_of_the_round_robin() {
    let (mut rng, limits) = (Rng::with_seed(4), Limits::default().with_parallel(true));
    let pool = rayon::ThreadPoolBuilder::new().num_threads(3).build().unwrap();
    for moduli in [vec![1_100_003], vec![3, 370_002]] {
        let group = Group::new(moduli).unwrap();
        let packing = Packing::new(&group).unwrap();
        let mut shared = Table::new(&packing, 1 << 30, &limits).unwrap();
        let mut scalar = shared.clone();
        for upper in [None, Some(2), None, None] {
            let step = Step {
                code: packing.code(&random_element(&mut rng, &group)),
                cost: rng.u64(1..99),
                upper,
            };
            pool.install(|| shared.add(step, &limits)).unwrap();
            scalar.add_by_round_robin(step, &limits).unwrap();
        }
        for _ in 0..50_000 {
            let code = packing.code(&random_element(&mut rng, &group));
            assert_eq!(shared.cost(code), scalar.cost(code));
        }
    }
}

#[test]
fn a_group_beyond_the_budget_is_refused_or_searched_sparsely() {
    let mut rng = Rng::with_seed(5);
    let group = Group::new([2, 400_002]).unwrap();
    let generators: Vec<_> = (0..20)
        .map(|_| Generator::new(random_element(&mut rng, &group), rng.u16(1..999)))
        .collect();
    let target = group.element([1, 123_456]);
    let problem = Problem::new(&group, &generators, &target);
    let small = Limits::default().with_memory(200_000);
    assert!(matches!(Kernel.shortest_route(&problem, &small), Err(Error::TooLarge(_))));
    assert!(matches!(Explicit.shortest_route(&problem, &small), Err(Error::TooLarge(_))));
    let expected = Kernel.shortest_route(&problem, &Limits::default()).unwrap().unwrap();
    assert_eq!(Automatic.shortest_route(&problem, &small).unwrap().unwrap().cost, expected.cost);
    assert_eq!(Sparse.shortest_route(&problem, &Limits::new(&|| true)), Err(Error::Stopped));
}

#[test]
fn the_drawing_marks_each_step_of_the_route() {
    let (group, limits) = (Group::new([7]).unwrap(), Limits::default());
    let generators =
        [Generator::new(group.element([2]), 3u8), Generator::new(group.element([3]), 2u8)];
    let route =
        Kernel.shortest_route(&Problem::new(&group, &generators, &group.element([5])), &limits);
    let dot = Network::new(&group, &generators, &limits)
        .unwrap()
        .to_dot(&route.unwrap().unwrap(), &["x\"".into(), "y".into()]);
    assert_eq!((dot.matches("->").count(), dot.matches("penwidth").count()), (14, 2));
    assert!(dot.contains("label=\"5\" shape=doublecircle") && dot.contains("x\\\""));
}
