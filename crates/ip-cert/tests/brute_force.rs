//! The checker against enumeration: tables must agree exactly, and no false step may pass.

use std::fmt::Write;

use fastrand::Rng;
use ip_cert::check;
use ip_model::{Bounds, Column, ColumnId, Model, Rational, Sense};

fn accepts(model: &Model, steps: &str) -> bool {
    check(model, format!("ipdual-certificate 1\n{steps}\nclaim nothing\n").as_bytes()).is_ok()
}

/// Every whole point of a box.
fn points(ranges: &[(i64, i64)]) -> Vec<Vec<i64>> {
    ranges.iter().fold(vec![Vec::new()], |points, &(low, high)| {
        let longer =
            |point: &Vec<i64>| (low..=high).map(|x| [point, &[x][..]].concat()).collect::<Vec<_>>();
        points.iter().flat_map(longer).collect()
    })
}

fn dot(a: &[i64], b: &[i64]) -> i64 {
    a.iter().zip(b).map(|(a, b)| a * b).sum()
}

/// A box, a cost row with an upper bound, and congruences that are rows with a free multiple.
struct Problem {
    ranges: Vec<(i64, i64)>,
    costs: Vec<i64>,
    budget: i64,
    congruences: Vec<(Vec<i64>, i64, i64)>,
}

impl Problem {
    fn random(rng: &mut Rng) -> Self {
        let size = rng.usize(1..=6);
        let range = |low| (low, low + [1, 1, 2, 4, 9][rng.usize(..if size > 4 { 4 } else { 5 })]);
        let ranges: Vec<_> = [0, -2, 0, 3, 0, -1].into_iter().take(size).map(range).collect();
        let costs: Vec<_> = (0..size).map(|_| rng.i64(-4..=9)).collect();
        let least: i64 =
            ranges.iter().zip(&costs).map(|((low, high), c)| (c * low).min(c * high)).sum();
        let count = rng.usize(1..=3);
        let congruence = |_| {
            let modulus = rng.i64(2..=[700, 20, 6][count - 1]);
            // No coefficient is a multiple of the modulus, so every column is a generator.
            (
                (0..size).map(|_| rng.i64(1..modulus) - modulus * rng.i64(0..2)).collect(),
                rng.i64(-50..50),
                modulus,
            )
        };
        let congruences = (0..count).map(congruence).collect();
        Self { ranges, costs, budget: least + rng.i64(0..80), congruences }
    }

    fn model(&self) -> Model {
        let mut model = Model::new(Sense::Minimize);
        for &(low, high) in &self.ranges {
            model.add_column(Column::integer("x").with_bounds(low..=high));
        }
        let terms = |values: &[i64]| (0..).map(ColumnId).zip(values.to_vec()).collect::<Vec<_>>();
        model.add_row("cost", terms(&self.costs), ..=self.budget).unwrap();
        for (values, target, modulus) in &self.congruences {
            let multiple = model.add_column(Column::integer("k").with_bounds(..));
            let terms = terms(values).into_iter().chain([(multiple, *modulus)]);
            model.add_row("congruence", terms, Bounds::exactly(*target)).unwrap();
        }
        model
    }

    /// Whether a route fits `now`, by the words of the specification.
    fn has_route(&self, now: &[(i64, i64)]) -> bool {
        let prefix = now.iter().rposition(|(low, high)| low < high).map_or(0, |last| last + 1);
        let reach = |(j, &(low, high)): (usize, &(i64, i64))| {
            let width = if j < prefix { self.ranges[j].1 - self.ranges[j].0 } else { 0 };
            if self.costs[j] < 0 { (high - width, high) } else { (low, low + width) }
        };
        points(&now.iter().enumerate().map(reach).collect::<Vec<_>>()).iter().any(|point| {
            let obeys = |(values, target, modulus): &(Vec<_>, _, _)| {
                (dot(values, point) - target) % modulus == 0
            };
            dot(&self.costs, point) <= self.budget && self.congruences.iter().all(obeys)
        })
    }
}

#[test]
fn tables_agree_with_enumeration() {
    let (mut rng, mut verdicts) = (Rng::with_seed(1), [0; 2]);
    for round in 0..600 {
        let problem = Problem::random(&mut rng);
        let (model, size) = (problem.model(), problem.ranges.len());
        let mut steps = String::new();
        for (index, (.., modulus)) in problem.congruences.iter().enumerate() {
            writeln!(steps, "combine r{} 1\ncongruence {modulus}", index + 1).unwrap();
        }
        // The scale picks the width of the costs.
        let scale = ["1", "3/7", "5p70", "9p200"][round % 4];
        let order: String = (0..size).map(|j| format!(" x{j}")).collect();
        writeln!(steps, "combine r0 {scale}\ntable 0{order}").unwrap();
        // Each query that holds stays in the proof, so later ones meet a table that has grown.
        for query in 1..=12 {
            let (mut now, mut opening, mut closing) =
                (problem.ranges.clone(), String::new(), String::new());
            let fixed_from = rng.usize(..=size);
            for j in (0..size).rev() {
                let low = rng.i64(now[j].0..=now[j].1);
                if j >= fixed_from || rng.u8(..4) == 0 {
                    now[j] = (low, if j >= fixed_from { low } else { rng.i64(low..=now[j].1) });
                    writeln!(opening, "either x{j} {}\nor\neither x{j} {}", low - 1, now[j].1)
                        .unwrap();
                    closing += "or\njoin\njoin\n";
                }
            }
            // A split on a form of its own keeps what the query proves from the root.
            let spare = format!("form f{query} x{size} 1\neither f{query} 0\n");
            let attempt = format!("{steps}{spare}{opening}route 0\n{closing}or\njoin\n");
            let expected = !problem.has_route(&now);
            assert_eq!(accepts(&model, &attempt), expected, "{attempt}\n{model:?}");
            verdicts[usize::from(expected)] += 1;
            if expected {
                steps = attempt;
            }
        }
    }
    assert!(verdicts.iter().all(|count| *count > 500), "{verdicts:?}");
}

/// Unbounded generators, many of them dominated, against the textbook dynamic program.
#[test]
fn large_tables_find_the_exact_cost() {
    let mut rng = Rng::with_seed(2);
    for round in 0..40 {
        let (modulus, size) = (rng.usize(500..3000), rng.usize(5..120));
        let mut best = vec![i64::MAX / 2; modulus];
        best[0] = 0;
        let (mut model, mut steps, mut costs) =
            (Model::new(Sense::Minimize), Vec::new(), Vec::new());
        for _ in 0..size {
            let (step, cost) = (rng.usize(1..modulus), rng.i64(1..2000));
            let width = (round % 2 == 0 && rng.u8(..3) == 0).then(|| rng.i64(1..4));
            let bounds = Bounds { lower: Some(0.into()), upper: width.map(Rational::from) };
            let column = model.add_column(Column::integer("x").with_bounds(bounds));
            steps.push((column, step as i64));
            costs.push((column, cost));
            for _ in 0..width.unwrap_or(i64::MAX) {
                let next: Vec<_> = (0..modulus)
                    .map(|g| best[g].min(best[(g + modulus - step) % modulus] + cost))
                    .collect();
                if std::mem::replace(&mut best, next) == best {
                    break;
                }
            }
        }
        let target =
            (0..modulus).filter(|g| best[*g] < i64::MAX / 2).max_by_key(|g| best[*g]).unwrap();
        steps.push((model.add_column(Column::integer("k").with_bounds(..)), modulus as i64));
        model.add_row("congruence", steps, Bounds::exactly(target)).unwrap();
        model.add_row("cost", costs, ..=best[target]).unwrap();
        let order: String = (0..size * (round % 3).min(1)).map(|j| format!(" x{j}")).collect();
        let table = format!("combine r0 1\ncongruence {modulus}\ncombine r1 1\ntable 0{order}");
        let below = |gap: i64| format!("{table}\neither r1 {gap}\nroute 0\nor\njoin");
        assert!(accepts(&model, &below(best[target] - 1)), "round {round}");
        assert!(!accepts(&model, &below(best[target])), "round {round}");
    }
}

const NAMES: [&str; 7] = ["x0", "x1", "x2", "r0", "r1", "z", "f0"];

/// The continuous column is counted in halves.
fn solution_step(point: &[i64]) -> String {
    format!("solution x0 {} x1 {} x2 {}/2", point[0], point[1], point[2])
}

fn random_step(rng: &mut Rng, solutions: &[Vec<i64>]) -> String {
    let (name, value) = (NAMES[rng.usize(..NAMES.len())], rng.i64(-6..=6));
    let term = |rng: &mut Rng| {
        format!("{} {}", NAMES[rng.usize(3..7)], ["1", "-1", "1/2", "2", "-1/3"][rng.usize(..5)])
    };
    match rng.u8(..26) {
        0 | 1 => format!("combine {}", term(rng)),
        2 => format!("combine {} {}", term(rng), term(rng)),
        24 | 25 => {
            format!("combine {name} 1\nbound {name} {} {value}", ["<=", ">="][rng.usize(..2)])
        }
        3..=8 => format!(
            "bound {name} {} {value}/{}",
            ["<", "<=", ">", ">="][rng.usize(..4)],
            rng.u8(1..3)
        ),
        9 => format!("integer {name}"),
        10 => "refute".into(),
        12 => format!("either {name} {}", value / 2),
        11 | 13 | 14 => ["or", "join"][rng.usize(..2)].into(),
        15 => format!("{} {}", ["tree", "tree", "drop"][rng.usize(..3)], rng.u8(1..3)),
        16 | 17 => format!("case {}", rng.u8(..6)),
        18 => format!("branch {name} {} {} {}", value / 2, rng.u8(..6), rng.u8(..6)),
        19 => format!("gather {} {name} {value}", rng.u8(1..3)),
        20 => format!("congruence {}", rng.u8(1..6)),
        21 => format!("table 0 {name}"),
        22 if !solutions.is_empty() && rng.u8(..16) == 0 => {
            solution_step(&solutions[rng.usize(..solutions.len())])
        }
        _ => "route 0".into(),
    }
}

/// Grows proofs from whatever random steps pass, then asks them for more than is true.
#[test]
fn no_sequence_of_steps_proves_a_false_bound() {
    let (mut rng, mut proved) = (Rng::with_seed(3), 0);
    for _ in 0..100 {
        let mut model = Model::new(Sense::Minimize);
        for column in [Column::integer("a"), Column::integer("b"), Column::continuous("c")] {
            model.add_column(column.with_bounds(-1..=2).with_cost(rng.i64(-2..=2)));
        }
        for _ in 0..2 {
            let (low, width) = (rng.i64(-3..=3), rng.i64(0..3));
            let terms: Vec<_> = (0..3).map(|j| (ColumnId(j), rng.i64(-3..=3))).collect();
            model.add_row("row", terms, low..=low + width).unwrap();
        }
        let values =
            |p: &[i64]| [p[0].into(), p[1].into(), Rational::from(p[2]) / Rational::from(2)];
        let mut solutions = points(&[(-1, 2), (-1, 2), (-2, 4)]);
        solutions.retain(|point| model.is_feasible(&values(point)));
        if solutions.is_empty() {
            continue;
        }

        let (mut text, mut closing) =
            (String::from("ipdual-certificate 1\nform f0 x0 1 x1 -1\n"), Vec::new());
        let mut listed = Vec::new();
        for _ in 0..250 {
            let step = random_step(&mut rng, &solutions);
            let longer = format!("{text}{step}\n");
            if check(&model, longer.as_bytes()).is_err_and(|rejection| rejection.step.is_empty()) {
                match &step[..2] {
                    "ei" => closing.extend(["join\n", "or\n"]),
                    "or" | "jo" => _ = closing.pop(),
                    "so" => listed.push(step),
                    _ => {}
                }
                text = longer;
            }
        }
        text.extend(closing.into_iter().rev());
        let proves = |step: String| {
            check(&model, format!("{text}case 0\n{step}\nclaim nothing\n").as_bytes()).is_ok()
        };
        let cost = |point: &[i64]| model.objective_value(&values(point));
        let best = solutions
            .iter()
            .filter(|point| listed.contains(&solution_step(point)))
            .map(|point| cost(point))
            .min();
        solutions.retain(|point| best.as_ref().is_none_or(|best| cost(point) < *best));
        for point in solutions {
            let at = values(&point);
            let [r0, r1] = [0, 1].map(|row| model.rows()[row].activity(&at));
            let levels = at.into_iter().chain([r0, r1, cost(&point), (point[0] - point[1]).into()]);
            for (name, level) in NAMES.into_iter().zip(levels) {
                for relation in ["<", ">"] {
                    assert!(
                        !proves(format!("bound {name} {relation} {level}")),
                        "{text}\n{point:?} {model:?}"
                    );
                }
            }
        }
        // The form starts with no bounds, so one on it shows that the proof got somewhere.
        proved += usize::from(
            proves("combine\nbound f0 <= 6".into()) || proves("combine\nbound f0 >= -6".into()),
        );
    }
    assert!(proved > 20, "{proved}");
}
