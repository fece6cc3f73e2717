//! Lists every solution by one walk over the routes of (2.2), with no threshold.
//!
//! Each row of `N x <= b` is a surrogate from the start. For one equation its table is exact, so the
//! walk meets no dead end. Invariant: each solution that is not listed yet lies in one open subproblem.

use std::sync::Arc;

use ip_group::Limits;
use ip_lagrangian::{BoundKind, Form};
use ip_model::{ColumnId, Integer, Model, Rational};
use ip_presolve::Domain;
use ip_search::{Argument, Problem, Search, Turn, proved_by};
use ip_simplex::Outcome;

use super::space::{Level, Space, Unfit};
use super::surrogate::{Layout, Surrogate, Weights};
use super::walk::{Order, Subproblem, Visitor, Walk};
use crate::frontier::drain;

const MOST_SURROGATES: usize = 16;
/// The work before tables are first considered again. Later stretches double the total.
const FIRST_STRETCH: u64 = 100_000;
/// The work of a node for each surrogate, and of checking a route.
const NODE_WORK: u64 = 15;
const ROUTE_WORK: u64 = 400;
/// No surrogate here has the objective, so any value serves.
const NO_THRESHOLD: Integer = Integer::ZERO;

struct State {
    space: Space,
    surrogates: Vec<Surrogate>,
    open: Vec<Subproblem>,
    is_tabled: bool,
}

pub(crate) struct GroupListing<'a> {
    problem: Arc<Problem<'a>>,
    state: Option<State>,
    order: Integer,
    work: u64,
    bytes: usize,
}

struct Lister<'l, 'a> {
    problem: &'l Problem<'a>,
    state: &'l State,
    work: u64,
    budget: u64,
}

impl Visitor for Lister<'_, '_> {
    fn reach(&mut self, open: usize, chosen: &[(usize, u64)]) -> Order {
        if open == 0 {
            let (form, point) = (&self.state.space.form, self.state.space.point(chosen));
            if form.is_feasible(&point) {
                self.problem.list_solution(|| form.values(&point));
            }
            self.work += ROUTE_WORK;
        }
        Order::Descend
    }

    fn poll(&mut self, nodes: u64) -> bool {
        self.problem.count_nodes(nodes);
        self.work += nodes * NODE_WORK * self.state.surrogates.len() as u64;
        self.work < self.budget && !self.problem.shared.should_stop()
    }
}

/// The model with two bounds on each column and row, if propagation finds them. It maximises the sum
/// of the columns, so that the basis takes those with most values, which then need no walk.
fn boxed(problem: &Problem<'_>) -> Option<Model> {
    let mut domain = Domain::new(&problem.model, &|| problem.shared.should_stop());
    domain.propagate().ok()?;
    let mut model = problem.model.clone();
    let whole = |value: f64| (value.abs() <= Domain::LARGEST_BOUND).then_some(value as i64);
    let range = |column| whole(domain.bounds(column).0).zip(whole(domain.bounds(column).1));
    let ranges: Vec<_> =
        (0..model.columns().len()).map(ColumnId).map(range).collect::<Option<_>>()?;
    for (column, &(lower, upper)) in model.columns_mut().iter_mut().zip(&ranges) {
        (column.bounds, column.cost) = ((lower..=upper).into(), Rational::NEG_ONE);
    }
    for (row, changed) in problem.model.rows().iter().zip(model.rows_mut()) {
        let (mut least, mut most) = (Rational::ZERO, Rational::ZERO);
        for term in row.terms() {
            let (lower, upper) = ranges[term.column.0];
            let [a, b] = [lower, upper].map(|end| &term.coefficient * Rational::from(end));
            (least, most) = (least + (&a).min(&b), most + (&a).max(&b));
        }
        changed.bounds.lower.get_or_insert(least);
        changed.bounds.upper.get_or_insert(most);
    }
    Some(model)
}

impl<'a> GroupListing<'a> {
    /// `problem` must be pure integer.
    pub(crate) fn new(problem: Arc<Problem<'a>>) -> Self {
        Self { problem, state: None, order: Integer::ONE, work: 0, bytes: 0 }
    }

    fn start(&mut self) -> Result<State, Turn> {
        let stop = || self.problem.shared.should_stop();
        let model = boxed(&self.problem).ok_or(Turn::GaveUp)?;
        let parity = super::modular_basis(&self.problem.model);
        let basis = match parity.ok_or_else(|| ip_simplex::solve(&model, &stop)) {
            Ok(basis) => basis,
            Err(Ok(Outcome::Optimal(optimum))) => optimum.basis,
            Err(_) => return Err(Turn::GaveUp),
        };
        let form = Form::new(&model, &basis, &stop).map_err(|_| Turn::GaveUp)?;
        self.order = form.group().order();
        self.work += super::set_up_work(&model);
        match Space::new(form, &stop) {
            Ok(space) => State::new(space).ok_or(Turn::GaveUp),
            Err(Unfit::Unsuited) => Err(Turn::GaveUp),
            Err(Unfit::NoRoute(_)) => Err(Turn::Proved(self.argument())),
        }
    }

    /// Makes the tables, once the walk has taken as long as they will.
    fn tabulate(&mut self, state: &mut State) {
        let (shared, State { space, surrogates, is_tabled, .. }) =
            (self.problem.shared, &mut *state);
        let work = space.table_work().saturating_mul(surrogates.len() as u64);
        if *is_tabled || work > self.work {
            return;
        }
        let stop = || shared.should_stop();
        let limits = Limits::new(&stop).with_memory(shared.spare_memory() / (2 * surrogates.len()));
        for surrogate in &mut surrogates[1..] {
            surrogate.tabulate(space, Layout::Dense, &NO_THRESHOLD, &limits);
        }
        self.bytes = surrogates.iter().map(Surrogate::bytes).sum();
        shared.resize_memory(0, self.bytes);
        (self.work, *is_tabled) = (self.work + work, true);
    }
}

impl State {
    /// `None` if some level has too many values.
    fn new(space: Space) -> Option<Self> {
        let form = &space.form;
        space.levels.iter().try_for_each(|level: &Level| level.upper.map(|_| ()))?;
        // With no weight on any row, the first surrogate prunes nothing, and has its costs in order.
        let nothing = vec![Rational::ZERO; form.rows().len()];
        let sides = form.rows().iter().enumerate().flat_map(|(row, data)| {
            [(row, false)].into_iter().chain((data.kind == BoundKind::Fixed).then_some((row, true)))
        });
        let rows = sides.map(|side| Weights::row(form, side)).take(MOST_SURROGATES);
        let surrogates = std::iter::once(Weights::Direction(nothing))
            .chain(rows)
            .map(|weights| Surrogate::new(&space, weights, &NO_THRESHOLD))
            .collect::<Option<_>>()?;
        let open = vec![Subproblem::new(space.levels.len(), &[])];
        Some(Self { space, surrogates, open, is_tabled: false })
    }
}

impl Search for GroupListing<'_> {
    fn run(&mut self, work: u64) -> Turn {
        let end = self.work.saturating_add(work);
        let mut state = match self.state.take().map_or_else(|| self.start(), Ok) {
            Ok(state) => state,
            Err(turn) => return turn,
        };
        while self.work < end && !state.open.is_empty() && !self.problem.shared.should_stop() {
            self.tabulate(&mut state);
            let (problem, mut open) = (&*self.problem, std::mem::take(&mut state.open));
            let stretch = (end - self.work).min(self.work.max(FIRST_STRETCH));
            self.work += drain(problem.shared, &mut open, stretch, |subproblem, budget| {
                let mut lister = Lister { problem, state: &state, work: 0, budget };
                let mut walk = Walk::new(&state.space, &state.surrogates, &NO_THRESHOLD);
                let is_finished = walk.run(&subproblem, &mut lister);
                (if is_finished { Vec::new() } else { walk.remainder() }, lister.work)
            });
            state.open = open;
        }
        let is_finished = self.state.insert(state).open.is_empty();
        if is_finished { Turn::Proved(self.argument()) } else { Turn::Paused }
    }

    fn work(&self) -> u64 {
        self.work
    }

    fn finish(&mut self) {
        self.state = None;
        self.problem.shared.resize_memory(std::mem::take(&mut self.bytes), 0);
    }

    fn argument(&self) -> Argument {
        proved_by::group(self.order.clone(), true)
    }
}
