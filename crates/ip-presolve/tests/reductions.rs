//! Each reduction on a model that nothing else reduces, and conflict analysis against brute force.

use fastrand::Rng;
use ip_model::{Column, ColumnId, Model, Sense};
use ip_presolve::{Change, Context, Domain, Preserve, Presolved, Reason, Side, presolve};

fn reduced(text: &str, preserve: Preserve) -> Model {
    let mut context = Context::new(&|| false);
    context.preserve = preserve;
    let Ok(Presolved::Reduced(reduction)) = presolve(&text.parse().unwrap(), &context) else {
        panic!("{text}")
    };
    reduction.model
}

/// The rows and the columns that are left when all solutions are kept, and when one optimum is.
fn sizes(text: &str) -> [(usize, usize); 2] {
    [Preserve::AllSolutions, Preserve::OneOptimum].map(|preserve| {
        let model = reduced(text, preserve);
        (model.rows().len(), model.columns().len())
    })
}

#[test]
fn parallel_rows_become_one() {
    let text = "min x - y + z st 3 x + 5 y - 7 z <= 9 \n - 6 x - 10 y + 14 z <= -8 bounds x <= 9 \n y <= 9 \n z <= 9 general x y z end";
    assert_eq!(reduced(text, Preserve::AllSolutions).rows()[0].bounds, (4..=9).into());
    assert_eq!(sizes(text), [(1, 3); 2]);
}

#[test]
fn an_implied_free_column_goes_with_its_equation() {
    let rows = "s - 2 x - 3 y - z = 0 \n s + 4 x - y + 2 z >= 7 \n 2 s - x + 5 y + 7 z <= 31";
    assert_eq!(sizes(&format!("max s + x st {rows} general x y z end"))[0], (2, 3));
}

#[test]
fn a_dominated_column_goes_unless_all_solutions_are_wanted() {
    let rows = "3 x + 2 y + 5 z >= 11 \n 7 x + 6 y + 2 z >= 13";
    assert_eq!(
        sizes(&format!("min 4 x + 5 y + 3 z st {rows} general x y z end")),
        [(2, 3), (2, 2)]
    );
}

#[test]
fn pairs_merge_into_their_clique() {
    let pairs = "a + b <= 1 \n a + c <= 1 \n b + c <= 1 \n a + d <= 1 \n b + d <= 1 \n c + d <= 1";
    assert_eq!(sizes(&format!("max a + b + c + d st {pairs} binary a b c d end"))[0], (1, 4));
}

#[test]
fn columns_that_follow_a_switch_are_substituted() {
    let rows = "u + v + w - 3 a = 0 \n 2 u + 3 b + 4 c <= 6 \n 5 v + w + 3 b + 2 c >= 2";
    let text =
        format!("min a + b + c st {rows} bounds u <= 1 \n v <= 1 \n w <= 1 binary a b c end");
    assert!(reduced(&text, Preserve::AllSolutions).is_pure_integer());
}

#[test]
fn a_makespan_is_whole_at_an_optimum() {
    let text = "min t st 3 a + 5 b + 7 c - t <= 0 \n - 4 a - 6 b - 5 c - t <= -15 binary a b c end";
    assert!(reduced(text, Preserve::OneOptimum).is_pure_integer());
    assert!(!reduced(text, Preserve::AllSolutions).is_pure_integer());
}

#[test]
fn a_line_of_solutions_is_cut_down_to_one_period() {
    let rows = "4 p - 6 q + 5 a <= 30 \n 2 p - 3 q - a >= 1 \n 2 p - 3 q + 7 b = 16";
    let text = format!("max a + b st {rows} bounds p free \n q free general p q a b end");
    let open = |preserve| {
        reduced(&text, preserve).columns().iter().filter(|it| it.bounds.upper.is_none()).count()
    };
    assert!(open(Preserve::AllSolutions) >= 2 && open(Preserve::OneOptimum) == 0);
}

#[test]
fn restored_conflicts_are_all_kept_and_act_whatever_holds_already() {
    let mut model = Model::new(Sense::Minimize);
    (0..3).for_each(|_| _ = model.add_column(Column::integer("").with_bounds(0..=90_000)));
    let least = |column, value: u32| Change {
        column: ColumnId(column),
        side: Side::Lower,
        value: value.into(),
    };
    let (mut earlier, mut domain) =
        (Domain::new(&model, &|| false), Domain::new(&model, &|| false));
    let mut last = 0;
    // More than a new domain has room for.
    while earlier.conflict_count() < 3000 {
        last += 1;
        earlier.add_conflict(&[least(0, 1), least(1, last), least(2, 90_000 - last)]);
    }
    domain.impose(least(0, 1), Reason::Given).unwrap();
    domain.propagate().unwrap();
    domain.restore_conflicts(earlier.save_conflicts());
    domain.propagate().unwrap();
    domain.impose(least(2, 90_000 - last), Reason::Branch).unwrap();
    domain.propagate().unwrap();
    assert_eq!(domain.bounds(ColumnId(1)), (0.0, f64::from(last - 1)));
    assert_eq!(domain.conflict_count(), 3000);
}

#[test]
fn learned_conflicts_exclude_no_solution_and_are_shorter_than_their_decisions() {
    let (mut decided, mut blamed, mut used) = (0, 0, 0);
    for seed in 0..200 {
        let (mut random, mut model) = (Rng::with_seed(seed), Model::new(Sense::Minimize));
        (0..6).for_each(|_| _ = model.add_column(Column::integer("").with_bounds(0..=3)));
        let rows = [(); 7].map(|()| {
            ([(); 6].map(|()| random.i64(-4..5) * i64::from(random.bool())), random.i64(0..9))
        });
        for (entries, limit) in rows {
            model.add_row("", (0..).map(ColumnId).zip(entries), ..=limit).unwrap();
        }
        let fits = |x: &[i64; 6]| {
            rows.iter().all(|(a, limit)| (0..6).map(|j| a[j] * x[j]).sum::<i64>() <= *limit)
        };
        let solutions: Vec<[i64; 6]> = (0..1 << 12)
            .map(|code| std::array::from_fn(|j| code >> (2 * j) & 3))
            .filter(fits)
            .collect();
        let obeys = |x: &[i64; 6], bounds: &[Change]| {
            bounds.iter().all(|it| it.follows_from(x[it.column.0] as f64))
        };
        let mut domain = Domain::new(&model, &|| false);
        domain.propagate().unwrap();
        let root = domain.mark();
        for _ in 0..30 {
            let mut decisions = Vec::new();
            let contradiction = (0..8).find_map(|_| {
                let side = if random.bool() { Side::Lower } else { Side::Upper };
                let change = Change {
                    column: ColumnId(random.usize(..6)),
                    side,
                    value: random.u8(1..3).into(),
                };
                if !domain.holds(change.negation()) {
                    decisions.push(change);
                    return domain
                        .impose(change, Reason::Branch)
                        .and_then(|()| domain.propagate())
                        .err();
                }
                None
            });
            let Some(contradiction) = contradiction else {
                let deduced: Vec<Change> = domain.changes_since(root).collect();
                assert!(
                    solutions.iter().all(|x| !obeys(x, &decisions) || obeys(x, &deduced)),
                    "seed {seed}"
                );
                used += domain.deductions_since(root).filter(|it| it.1 == Reason::Given).count();
                domain.undo(root);
                continue;
            };
            let conflict = domain.explain(contradiction, root).unwrap();
            assert!(!solutions.iter().any(|x| obeys(x, &conflict)), "seed {seed}");
            (decided, blamed) = (decided + decisions.len(), blamed + conflict.len());
            domain.add_conflict(&conflict);
            domain.undo(root);
        }
    }
    assert!(0 < blamed && 4 * blamed < 3 * decided && used > 100, "{blamed} {decided} {used}");
}
