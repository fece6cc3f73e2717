//! Structured mixed models of 15 to 60 columns, too large for brute force, and their cross-check.

use std::num::NonZeroUsize;
use std::time::Duration;

use fastrand::Rng;
use ipdual::certificate::check;
use ipdual::{
    Bounds, Column, ColumnId, Integer, Method, Model, Options, Outcome, Sense, solve,
    solve_certified,
};

/// A model under construction, of which one kind of number may be made huge.
struct Maker<'r> {
    model: Model,
    rng: &'r mut Rng,
    cost_scale: Integer,
    /// The factor on each constant that only has to be large enough.
    big: Integer,
}

/// A fixed-charge, scheduling, timetable, goal, packing or like-machine model, with numbers up to 10^150.
pub fn model(rng: &mut Rng) -> Model {
    let huge = |rng: &mut Rng| {
        let digits = [0, 0, 0, 0, 0, 6, 12, 20, 45, 150][rng.usize(..10)];
        Integer::from(10).pow(digits)
    };
    let (cost_scale, big, kind) = (huge(rng), huge(rng), rng.usize(..7));
    let mut maker = Maker { model: Model::new(Sense::Minimize), rng, cost_scale, big };
    [
        Maker::fixed_charge,
        Maker::schedule,
        Maker::timetable,
        Maker::goals,
        Maker::packing,
        Maker::largest_miss,
        Maker::like_machines,
    ][kind](&mut maker);
    maker.model
}

impl Maker<'_> {
    /// Adds a column. Scaled costs get a last digit of their own, so that no common factor undoes it.
    fn add(&mut self, column: Column, cost: i64) -> ColumnId {
        let noise = if self.cost_scale.is_one() || cost == 0 { 0 } else { self.rng.i64(0..3) };
        let name = format!("x{}", self.model.columns().len());
        let mut column = column.with_cost(&self.cost_scale * cost + noise);
        column.name = name;
        self.model.add_column(column)
    }

    fn row<T: Into<Integer>>(
        &mut self,
        terms: impl IntoIterator<Item = (ColumnId, T)>,
        bounds: impl Into<Bounds>,
    ) {
        let (name, terms) = (
            format!("r{}", self.model.rows().len()),
            terms.into_iter().map(|(j, a)| (j, a.into())),
        );
        self.model.add_row::<Integer>(name, terms, bounds).expect("its columns were added");
    }

    fn fixed_charge(&mut self) {
        let nodes = self.rng.usize(5..10);
        let mut balances = vec![Vec::new(); nodes];
        for arc in 1..nodes + self.rng.usize(4..20) {
            let to = if arc < nodes { arc } else { self.rng.usize(1..nodes) };
            let from = if arc < nodes {
                self.rng.usize(..to)
            } else {
                (to + self.rng.usize(1..nodes)) % nodes
            };
            let (unit, charge) = (self.rng.i64(0..4), self.rng.i64(5..60));
            let (flow, open) =
                (self.add(Column::continuous(""), unit), self.add(Column::binary(""), charge));
            let capacity: Integer = if arc < nodes || self.rng.bool() {
                &self.big * 90
            } else {
                self.rng.i64(3..20).into()
            };
            self.row([(flow, Integer::ONE), (open, -capacity)], ..=0);
            balances[from].push((flow, -1));
            balances[to].push((flow, 1));
        }
        for terms in balances.into_iter().skip(1) {
            let demand = self.rng.i64(0..10);
            self.row(terms, Bounds::exactly(demand));
        }
    }

    fn schedule(&mut self) {
        let (jobs, machines) = (self.rng.usize(3..6), self.rng.usize(2..4));
        let (end, mut tasks) = (self.add(Column::continuous(""), 1), vec![Vec::new(); machines]);
        for _ in 0..jobs {
            let mut route: Vec<usize> = (0..machines).collect();
            self.rng.shuffle(&mut route);
            let mut next = end;
            for machine in route {
                let (start, length) = (self.add(Column::continuous(""), 0), self.rng.i64(1..30));
                self.row([(next, 1), (start, -1)], length..);
                tasks[machine].push((start, length));
                next = start;
            }
        }
        for tasks in tasks {
            for (a, b) in (0..jobs).flat_map(|a| (0..a).map(move |b| (a, b))) {
                let (is_first, big): (_, Integer) =
                    (self.add(Column::binary(""), 0), &self.big * 500);
                let ((a, a_length), (b, b_length)) = (tasks[a], tasks[b]);
                self.row(
                    [(b, Integer::ONE), (a, Integer::NEG_ONE), (is_first, -&big)],
                    Integer::from(a_length) - &big..,
                );
                self.row([(a, Integer::ONE), (b, Integer::NEG_ONE), (is_first, big)], b_length..);
            }
        }
    }

    /// Events that repeat each hour, with a window on the time between some pairs.
    fn timetable(&mut self) {
        let count = self.rng.usize(4..8);
        let events: Vec<_> =
            (0..count).map(|_| self.add(Column::continuous("").with_bounds(..), 0)).collect();
        for _ in 0..count + self.rng.usize(2..6) {
            let (from, earliest, weight) =
                (self.rng.usize(..count), self.rng.i64(0..40), self.rng.i64(1..6));
            let (to, latest) =
                ((from + self.rng.usize(1..count)) % count, earliest + self.rng.i64(15..45));
            let hours = self.add(Column::integer("").with_bounds(..), 0);
            let wait = self.add(Column::continuous("").with_bounds(earliest..=latest), weight);
            self.row(
                [(events[to], 1), (events[from], -1), (hours, 60), (wait, -1)],
                Bounds::exactly(0),
            );
        }
    }

    /// Sums of items that should meet targets, which often lie off the grid of the weights.
    fn goals(&mut self) {
        let items: Vec<_> =
            (0..self.rng.usize(14..22)).map(|_| self.add(Column::binary(""), 0)).collect();
        for _ in 0..self.rng.usize(1..3) {
            let grid = [1, 2, 10, 25][self.rng.usize(..4)];
            let weights: Vec<i64> = items.iter().map(|_| grid * self.rng.i64(1..40)).collect();
            let (target, penalty) =
                (weights.iter().sum::<i64>() / 2 + self.rng.i64(0..grid), self.rng.i64(1..4));
            let misses = [
                (self.add(Column::continuous(""), penalty), 1),
                (self.add(Column::continuous(""), 1), -1),
            ];
            self.row(items.iter().copied().zip(weights).chain(misses), Bounds::exactly(target));
        }
    }

    /// Several goals at once, of which the one that is missed most counts.
    fn largest_miss(&mut self) {
        let items: Vec<_> =
            (0..self.rng.usize(10..18)).map(|_| self.add(Column::binary(""), 0)).collect();
        let largest = self.add(Column::continuous(""), 1);
        for _ in 0..self.rng.usize(2..6) {
            let weights: Vec<i64> = items.iter().map(|_| self.rng.i64(-10..90)).collect();
            let target = weights.iter().sum::<i64>() / 2;
            let misses =
                [1, -self.rng.i64(1..3)].map(|it| (self.add(Column::continuous(""), 0), it));
            self.row(items.iter().copied().zip(weights).chain(misses), Bounds::exactly(target));
            for (miss, _) in misses {
                let rate = self.rng.i64(1..3);
                self.row([(miss, rate), (largest, -1)], ..=0);
            }
        }
    }

    /// Three like machines make whole batches of products. Each product has a set-up, and overtime costs.
    fn like_machines(&mut self) {
        let hours = self.rng.i64(15..30);
        let finish = self.add(Column::continuous(""), 1);
        let mut loads = vec![Vec::new(); 3];
        for _ in 0..self.rng.usize(3..5) {
            let (time, set_up, demand) =
                (self.rng.i64(3..12), self.rng.i64(1..9), self.rng.i64(2..6));
            let mut made = Vec::new();
            for load in &mut loads {
                let (batches, is_set) =
                    (self.add(Column::integer(""), 0), self.add(Column::binary(""), 0));
                self.row([(batches, Integer::ONE), (is_set, &self.big * -demand)], ..=0);
                load.extend([(batches, time), (is_set, set_up)]);
                made.push((batches, 1));
            }
            self.row(made, Bounds::exactly(demand));
        }
        for load in loads {
            let overtime = self.add(Column::continuous("").with_bounds(0..=400), 0);
            self.row(load.into_iter().chain([(overtime, -2)]), ..=hours);
            self.row([(overtime, 3), (finish, -1)], ..=1);
        }
    }

    /// Items in like bins, some pairs of which must be kept apart.
    fn packing(&mut self) {
        let (bins, items) = (self.rng.usize(3..6), self.rng.usize(5..11));
        let first = self.add(Column::binary(""), 1);
        let like = self.model[first].cost.clone();
        let used: Vec<_> =
            [first].into_iter().chain((1..bins).map(|_| self.add(Column::binary(""), 0))).collect();
        used.iter().for_each(|&bin| self.model[bin].cost = like.clone());
        let places: Vec<Vec<_>> = (0..items)
            .map(|_| used.iter().map(|_| self.add(Column::binary(""), 0)).collect())
            .collect();
        let weights: Vec<Integer> =
            places.iter().map(|_| &self.big * self.rng.i64(15..60) + self.rng.i64(0..2)).collect();
        places
            .iter()
            .for_each(|choices| self.row(choices.iter().map(|&it| (it, 1)), Bounds::exactly(1)));
        let apart: Vec<_> =
            (0..self.rng.usize(..5)).map(|_| self.rng.choose_multiple(0..items, 2)).collect();
        for (bin, is_used) in used.into_iter().enumerate() {
            let load = places.iter().map(|choices| choices[bin]).zip(weights.iter().cloned());
            self.row(load.chain([(is_used, &self.big * -100)]), ..=0);
            apart
                .iter()
                .for_each(|pair| self.row(pair.iter().map(|&item| (places[item][bin], 1)), ..=1));
        }
    }
}

/// Solves `model` with a certificate, which is checked, and then by each method on one and two threads
/// with that optimum as the witness. Gives the first fault. Running out of `patience` is one.
pub fn cross_check(model: &Model, patience: Duration) -> Result<(), String> {
    let (mut options, mut proof) = (Options::default(), Vec::new());
    options.time_limit = Some(patience);
    let first = solve_certified(model, &options, &mut proof)
        .map_err(|error| format!("{error} (certified)"))?
        .outcome;
    if matches!(first, Outcome::Limit { .. }) {
        return Err("no verdict (certified)".into());
    }
    check(model, &*proof).map_err(|why| format!("rejected at {why}"))?;
    options.known_optimum = first.solution().map(|best| best.values.clone());
    for (method, threads) in
        [(Method::Auto, NonZeroUsize::MIN), (Method::Tree, NonZeroUsize::MIN.saturating_add(1))]
    {
        (options.method, options.threads) = (method, threads);
        let blame = |fault: String| format!("{fault} (method {method:?}, threads {threads})");
        match solve(model, &options).map_err(|error| blame(error.to_string()))?.outcome {
            Outcome::Limit { .. } => return Err(blame("no verdict".into())),
            outcome if outcome.claim() != first.claim() => {
                return Err(blame("two solves disagree".into()));
            }
            _ => {}
        }
    }
    Ok(())
}
