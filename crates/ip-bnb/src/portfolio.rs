//! Chooses searches from a model's numbers, and gives them turns of growing length.
//!
//! Turns are measured in repeatable work, of about a nanosecond a unit, and never by the clock.

use std::sync::Arc;

use ip_cert::{Relation, Steps};
use ip_model::Rational;

use crate::lattice::LatticeSearch;
use crate::problem::{Derived, Problem};
use crate::shared::{Halt, Shared};
use crate::tree::{Style, Tree};
use crate::{Argument, Method};

const FIRST_TURN: u64 = 4_000_000;

/// How a search's turn ended.
pub(crate) enum Turn {
    /// No solution is better than the incumbent, and the certificate's root is refuted.
    Proved(Argument),
    /// Its work is spent, or the solve is stopping.
    Paused,
    /// More turns would not help it.
    GaveUp,
}

/// A search that can be paused. Searches meet only through the incumbent and the bound.
pub(crate) trait Search {
    /// Goes on for about `work` more units.
    fn run(&mut self, work: u64) -> Turn;

    /// Ends the search: certifies the bound that it announced, and gives back its memory.
    fn finish(&mut self);

    /// What it would have proved, had the gap closed in its turn.
    fn argument(&self) -> Argument;
}

/// A search, and its share of the work.
type Entrant<'a> = (Box<dyn Search + 'a>, f64);

/// Presolves and searches. The argument is there if nothing better than the incumbent is left.
pub(crate) fn run<'a>(shared: &'a Shared<'a>) -> Option<Argument> {
    let problem = match Problem::first(shared) {
        Derived::Problem(problem) => problem,
        Derived::Closed => return Some(Argument::Presolve),
        Derived::Stopped => return None,
    };
    if problem.model.columns().is_empty() {
        problem.offer(Vec::new());
        if let Some(proof) = &problem.proof {
            let mut steps = Steps::default();
            steps.combine([(proof.objective, 1)]);
            steps.bound(proof.objective, Relation::AtLeast, 0);
            proof.append(&mut steps);
        }
        problem.certify_bound(&Rational::ZERO);
        return Some(Argument::Presolve);
    }
    if shared.options.method == Method::Group && !problem.is_pure_integer() {
        shared.halt(Halt::NotPureInteger);
        return None;
    }
    let mut entrants = choose(&problem, shared.options.method);
    let argument = take_turns(shared, &mut entrants);
    entrants.iter_mut().for_each(|(search, _)| search.finish());
    argument
}

fn choose<'a>(problem: &Arc<Problem<'a>>, method: Method) -> Vec<Entrant<'a>> {
    let mut entrants: Vec<Entrant<'a>> = Vec::new();
    if method == Method::Auto && problem.is_pure_integer() && std::env::var("LAT").is_ok() {
        entrants.push((Box::new(LatticeSearch::new(problem.clone())), 1.0));
        return entrants;
    }
    entrants.push((Box::new(Tree::new(problem.clone(), Style::General)), 1.0));
    entrants
}

fn take_turns(shared: &Shared<'_>, entrants: &mut Vec<Entrant<'_>>) -> Option<Argument> {
    let (mut turn, mut index) = (FIRST_TURN, 0);
    while !entrants.is_empty() && !shared.should_stop() {
        let is_alone = entrants.len() == 1;
        let (search, share) = &mut entrants[index];
        match search.run(if is_alone { u64::MAX / 2 } else { (turn as f64 * *share) as u64 }) {
            Turn::Proved(argument) => return Some(argument),
            _ if shared.is_gap_closed() => return Some(search.argument()),
            Turn::Paused => index += 1,
            Turn::GaveUp => entrants.remove(index).0.finish(),
        }
        if index == entrants.len() {
            (turn, index) = (turn.saturating_mul(2).min(u64::MAX / 4), 0);
        }
    }
    None
}
