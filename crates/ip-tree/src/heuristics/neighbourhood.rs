//! Large neighbourhood search: fix most integer columns, and give the rest a short tree of its own.
//!
//! Each kind of neighbourhood learns how much to fix: less after a tree that ended, and more after
//! one that ran out of work.

use fastrand::Rng;
use ip_model::ColumnId;
use ip_presolve::{Change, Context, Domain, Reason, Side, presolve};
use ip_search::saved::Hint;
use ip_search::{Derived, Scope, Turn};
use ip_simplex::Variable;

use super::{Heuristic, PartSearch, Tools};
use crate::lp::{Formulation, Relaxation};

/// The work that propagating the fixings may take, beside a share for each coefficient.
const PROPAGATION_WORK: u64 = 20_000_000;

/// The work of a tree for each entry of the whole problem.
const WORK_AN_ENTRY: u64 = 2500;

/// Which columns are fixed first.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Neighbourhood {
    /// Those that the LP leaves whole: Berthold's RENS.
    Rens,
    /// Those on which the LP and the incumbent agree: Danna, Rothberg and Le Pape's RINS.
    Rins,
    /// At the incumbent's values, those farthest in the matrix from a column on which the two differ.
    Nearby,
}

impl Neighbourhood {
    pub(super) const ALL: [Self; 3] = [Self::Rens, Self::Rins, Self::Nearby];
}

pub(super) struct NeighbourhoodSearch {
    kind: Neighbourhood,
    search_part: PartSearch,
    /// How many integer columns to leave open, as a multiple of those in doubt.
    openness: f64,
    runs: u64,
}

/// A column, the value to fix it at, and how doubtful that is: below zero if not at all.
type Target = (f64, ColumnId, f64);

impl NeighbourhoodSearch {
    pub(super) fn new(kind: Neighbourhood, search_part: PartSearch) -> Self {
        Self { kind, search_part, openness: 1.0, runs: 0 }
    }

    /// The integer columns that are open at the root, the surest first, and how many are in doubt.
    fn targets(
        &self,
        relaxation: &Relaxation<'_>,
        root: &Relaxation<'_>,
        random: &mut Rng,
    ) -> (Vec<Target>, usize) {
        let (formulation, simplex) = (relaxation.formulation(), relaxation.simplex());
        let incumbent =
            formulation.problem.incumbent().filter(|_| self.kind != Neighbourhood::Rens);
        let is_open = |column: &&ColumnId| {
            root.domain().bounds(**column).0 < root.domain().bounds(**column).1
        };
        let target = |&column: &ColumnId| {
            let value = simplex.column_values()[column.0];
            let target = incumbent.as_ref().map_or(value.round(), |incumbent| incumbent[column.0]);
            let (price, doubt) =
                (simplex.reduced_cost(Variable::Column(column)).abs(), (target - value).abs());
            let chance = 0.2 + random.f64();
            (if doubt < 1e-6 { -(price + 1e-6) * chance } else { doubt * chance }, column, target)
        };
        let mut targets: Vec<Target> =
            formulation.integers.iter().filter(is_open).map(target).collect();
        targets.sort_by(|a, b| a.0.total_cmp(&b.0));
        let doubtful = targets.iter().filter(|target| target.0 > 0.0).count();
        if let (Neighbourhood::Nearby, Some(&(_, centre, _))) = (self.kind, targets.last()) {
            let ranks = breadth_first_ranks(formulation, centre.0, random);
            targets.sort_by_key(|target| std::cmp::Reverse(ranks[target.1.0]));
            let count = targets.len() / 5;
            return (targets, count);
        }
        let count = doubtful.clamp(targets.len() / 50, targets.len() / 2);
        (targets, count)
    }
}

impl Heuristic for NeighbourhoodSearch {
    fn weight(&self, has_incumbent: bool) -> f64 {
        match self.kind {
            Neighbourhood::Rens => 1.0,
            Neighbourhood::Rins | Neighbourhood::Nearby => 1.5 * f64::from(has_incumbent),
        }
    }

    fn run(&mut self, relaxation: &mut Relaxation<'_>, tools: &mut Tools<'_>) {
        let (formulation, mut root) =
            (relaxation.formulation().clone(), relaxation.root_for_exploring());
        let (problem, before) = (&formulation.problem, root.work());
        let (targets, doubtful) = self.targets(relaxation, &root, tools.random);
        let open = ((doubtful + 3) as f64 * self.openness).min(0.8 * targets.len() as f64) as usize;
        fix(&mut root, &targets[..targets.len() - open]);
        let model = root.bounded(problem.model.clone());
        relaxation.spend(root.work() - before + 600 * formulation.size);

        let stop = || problem.shared.should_stop();
        let mut context = Context::new(&stop);
        context.probing_effort /= 20;
        self.runs += 1;
        let has_ended = match problem.child(Scope::Part, presolve(&model, &context)) {
            Derived::Problem(part) => {
                let mut tree = (self.search_part)(part);
                let turn =
                    tree.run(5_000_000 + WORK_AN_ENTRY * formulation.size + relaxation.work() / 40);
                tree.finish();
                relaxation.spend(tree.work());
                matches!(turn, Turn::Proved(_))
            }
            Derived::Closed | Derived::Stopped => true,
        };
        // Bold steps at first, and finer ones as the right size is closed in on.
        let factor = 1.0 + 1.0 / (self.runs as f64).sqrt().min(4.0);
        self.openness =
            (self.openness * if has_ended { factor } else { 1.0 / factor }).clamp(0.05, 40.0);
    }

    fn tuning(&self) -> Hint {
        Hint::new(&(self.openness, self.runs))
    }

    fn retune(&mut self, tuning: &Hint) {
        (self.openness, self.runs) = tuning.read().unwrap_or((self.openness, self.runs));
    }
}

/// Fixes the `targets` in order, and passes over those that propagation refutes.
fn fix(root: &mut Relaxation<'_>, targets: &[Target]) {
    // On dense rows each fixing costs a pass over the model, so only the first ones are propagated.
    let last_work = root.work() + PROPAGATION_WORK + 200 * root.formulation().size;
    for (place, &(_, column, target)) in targets.iter().enumerate() {
        let ((lower, upper), mark) = (root.domain().bounds(column), root.domain().mark());
        let value = target.max(lower).min(upper);
        if place % 256 == 255 && root.should_stop() {
            return;
        }
        let result = match root.work() < last_work {
            _ if lower == upper || value.abs() >= Domain::LARGEST_BOUND => Ok(()),
            true => root.fix(column, value),
            false => root.replay(
                &[Side::Lower, Side::Upper]
                    .map(|side| (Change { column, side, value }, Reason::Given)),
            ),
        };
        if result.is_err() {
            root.undo(mark);
        }
    }
}

/// For each column, its turn in a search from `centre` through the rows, each entered at random.
fn breadth_first_ranks(
    formulation: &Formulation<'_>,
    centre: usize,
    random: &mut Rng,
) -> Vec<usize> {
    let (mut ranks, mut order) = (vec![usize::MAX; formulation.costs.len()], vec![centre]);
    let (mut is_entered, mut next) = (vec![false; formulation.rows.len()], 0);
    ranks[centre] = 0;
    while let Some(&column) = order.get(next) {
        let mut rows: Vec<usize> =
            formulation.entries[column].iter().map(|entry| entry.0).collect();
        random.shuffle(&mut rows);
        // A row on a large share of the columns says nothing about which are near.
        rows.retain(|&row| formulation.rows[row].terms.len() <= 10 + ranks.len() / 10);
        for row in rows.into_iter().filter(|&row| !std::mem::replace(&mut is_entered[row], true)) {
            for &(other, _) in &formulation.rows[row].terms {
                if ranks[other] == usize::MAX {
                    ranks[other] = order.len();
                    order.push(other);
                }
            }
        }
        next += 1;
    }
    ranks
        .iter()
        .map(
            |&rank| {
                if rank == usize::MAX { order.len() + random.usize(..ranks.len()) } else { rank }
            },
        )
        .collect()
}
