//! Presolves, and then runs the searches of the plan side by side.

mod entrant;
mod rota;

use std::sync::Arc;

use ip_cert::{Relation, Steps};
use ip_dualsolve::DualMethod;
use ip_group::route::Engine;
use ip_model::Rational;
use ip_search::{Argument, Derived, Halt, Method, Problem, Search, Shared};

pub(crate) use entrant::restore;
pub(crate) use rota::{Keeper, Rota, SavedRota};

use crate::dual::DualSearch;
use crate::group::refute_knapsack;
use crate::plan::{Kind, plan};
use entrant::Entrant;

/// A race of searches, of which the winner's solutions count.
pub(crate) trait Race {
    fn enter<'s>(&'s self, search: Box<dyn Search + 's>) -> Box<dyn Search + 's>;
}

/// Which searches a solve runs.
#[derive(Clone, Copy)]
pub(crate) enum Cast<'c> {
    /// Those of the plan.
    Planned,
    /// The same, each as a runner in this race to list every solution.
    Racing(&'c dyn Race),
    /// Section 4 as printed, alone, with this method and engine.
    Dual(&'c dyn DualMethod, &'c dyn Engine),
}

/// Presolves and searches. The argument is there if nothing better than the incumbent is left.
pub(crate) fn run<'a>(shared: &'a Shared<'a>, cast: Cast<'a>) -> Option<Argument> {
    let argument = open(shared, cast).map_or_else(|argument| argument, |rota| rota.run(None));
    if argument.is_none() && matches!(cast, Cast::Dual(..)) && shared.halt_reason().is_none() {
        shared.halt(Halt::Unsuited);
    }
    argument
}

/// Presolves, and lines up the searches. If none is needed, the error is what [`run`] returns.
pub(crate) fn open<'a>(
    shared: &'a Shared<'a>,
    cast: Cast<'a>,
) -> Result<Rota<'a>, Option<Argument>> {
    let problem = match Problem::first(shared) {
        Derived::Problem(problem) => problem,
        Derived::Closed => return Err(Some(Argument::Presolve)),
        Derived::Stopped => return Err(None),
    };
    if problem.model.columns().is_empty() {
        problem.list(Vec::new());
        if let Some(proof) = &problem.proof {
            let mut steps = Steps::default();
            steps.combine([(proof.objective, 1)]);
            steps.bound(proof.objective, Relation::AtLeast, 0);
            proof.append(&mut steps);
        }
        problem.certify_bound(&Rational::ZERO);
        return Err(Some(Argument::Presolve));
    }
    let method = if matches!(cast, Cast::Dual(..)) { Method::Dual } else { shared.options.method };
    if matches!(method, Method::Group | Method::Dual) && !problem.model.is_pure_integer() {
        shared.halt(Halt::NotPureInteger);
        return Err(None);
    }
    if shared.should_stop() {
        return Err(None);
    }
    if matches!(method, Method::Auto | Method::Group)
        && problem.model.is_pure_integer()
        && !shared.goal.is_listing()
        && let Some(argument) = refute_knapsack(&problem)
    {
        return Err(Some(argument));
    }
    let entrants = entrants(&problem, cast);
    Ok(Rota::new(problem, entrants))
}

fn entrants<'a>(problem: &Arc<Problem<'a>>, cast: Cast<'a>) -> Vec<Entrant<'a>> {
    let planned = || plan(problem).into_iter().map(|allotment| Entrant::new(problem, allotment));
    match cast {
        Cast::Planned => planned().collect(),
        Cast::Racing(race) => {
            let enter = |it: Entrant<'a>| Entrant { search: race.enter(it.search), ..it };
            planned().map(enter).collect()
        }
        Cast::Dual(method, engine) => {
            let search = Box::new(DualSearch::new(problem.clone(), method, engine));
            vec![Entrant { kind: Kind::Dual, search, dormant: None, share: 1.0, credit: 0.0 }]
        }
    }
}
