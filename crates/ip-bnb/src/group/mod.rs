//! Section 4's enumeration, as a search that takes turns with the others.
//!
//! It takes the form (2.2) of one basis, and enumerates its variables in passes, bounded by (4.4).

mod basis;
mod certify;
mod enumeration;
mod knapsack;
mod listing;
mod pass;
mod space;
mod surrogate;
mod walk;

use std::sync::Arc;

use ip_cert::{Relation, Steps};
use ip_lagrangian::Form;
use ip_model::{Integer, Model};
use ip_search::saved::Snapshot;
use ip_search::{Argument, Divisible, Problem, Search, Turn, proved_by};
use ip_simplex::Outcome;

pub(crate) use basis::{modular_basis, without_implied_bounds};
pub(crate) use knapsack::refute_knapsack;
pub(crate) use listing::GroupListing;

use crate::route_proof::{combine, refute_by_congruences};
use enumeration::{Enumeration, Standing};
use space::{Space, Unfit};

/// About the work of a model's basis and its Smith form.
pub(crate) fn set_up_work(model: &Model) -> u64 {
    2000 * (model.nonzeros() + model.rows().len().pow(2)) as u64
}

pub(crate) struct GroupSearch<'a> {
    problem: Arc<Problem<'a>>,
    enumeration: Option<Enumeration>,
    order: Integer,
}

impl<'a> GroupSearch<'a> {
    /// `problem` must be pure integer.
    pub(crate) fn new(problem: Arc<Problem<'a>>) -> Self {
        Self { problem, enumeration: None, order: Integer::ONE }
    }

    pub(crate) fn restore(problem: Arc<Problem<'a>>, root: &[u8]) -> Option<Self> {
        let enumeration = Enumeration::restore(&problem, root)?;
        Some(Self { order: enumeration.order(), enumeration: Some(enumeration), problem })
    }

    fn start(&mut self) -> Result<Enumeration, Turn> {
        let (problem, stop) = (self.problem.clone(), || self.problem.shared.should_stop());
        let model = basis::without_implied_bounds(&problem.model);
        let basis = match modular_basis(&model).ok_or_else(|| ip_simplex::solve(&model, &stop)) {
            Ok(basis) => basis,
            Err(Ok(Outcome::Optimal(optimum))) => {
                problem.shared.dual_record().lp_bound =
                    Some(problem.in_model_terms(&optimum.objective));
                optimum.basis
            }
            Err(_) => return Err(Turn::GaveUp),
        };
        let form = Form::new(&model, &basis, &stop).map_err(|_| Turn::GaveUp)?;
        let (mut steps, order) = (Steps::default(), form.group().order());
        let space = Space::new(form, &stop);
        self.order = order;
        let space = match space {
            Ok(space) => space,
            Err(Unfit::Unsuited) => return Err(Turn::GaveUp),
            Err(Unfit::NoRoute(congruence)) => {
                if let Some(proof) = &problem.proof {
                    refute_by_congruences(proof, &mut steps, &[congruence]);
                    proof.append(&mut steps);
                }
                return Err(Turn::Proved(self.argument()));
            }
        };
        let enumeration = Enumeration::new(&model, &basis, space).ok_or(Turn::GaveUp)?;
        let prices = enumeration.first_prices();
        let lower = prices.constant.ceil();
        if let Some(proof) = &problem.proof {
            combine(proof, &mut steps, prices, true);
            steps.bound(proof.objective, Relation::AtLeast, &lower);
            proof.append(&mut steps);
        }
        problem.certify_bound(&lower.into());
        Ok(enumeration)
    }
}

impl Search for GroupSearch<'_> {
    fn run(&mut self, work: u64) -> Turn {
        let end = self.work().saturating_add(work);
        let enumeration = match self.enumeration.take().map_or_else(|| self.start(), Ok) {
            Ok(enumeration) => self.enumeration.insert(enumeration),
            Err(turn) => return turn,
        };
        while enumeration.work < end && !self.problem.shared.should_stop() {
            match enumeration.advance(&self.problem, end - enumeration.work) {
                Standing::Proved => return Turn::Proved(self.argument()),
                Standing::Hopeless => return Turn::GaveUp,
                Standing::Open => {}
            }
        }
        Turn::Paused
    }

    fn work(&self) -> u64 {
        self.enumeration.as_ref().map_or(0, |enumeration| enumeration.work)
    }

    fn finish(&mut self) {
        self.enumeration
            .take()
            .iter()
            .for_each(|enumeration| self.problem.shared.resize_memory(enumeration.bytes, 0));
    }

    fn argument(&self) -> Argument {
        let searched =
            self.enumeration.as_ref().is_some_and(|enumeration| enumeration.has_searched);
        proved_by::group(self.order.clone(), searched)
    }

    fn save(&self) -> Option<Snapshot> {
        let enumeration = self.enumeration.as_ref()?;
        let (root, open) = (enumeration.save_root(), enumeration.save_pass());
        Some(Snapshot { descent: Vec::new(), root, open })
    }
}

impl Divisible for GroupSearch<'_> {
    fn restock(&mut self, parcel: &[u8]) -> Option<()> {
        self.enumeration.as_mut()?.restock(&self.problem, parcel)
    }

    fn work_off(&mut self, work: u64) -> Vec<u8> {
        self.enumeration.as_mut().map(|it| it.work_off(&self.problem, work)).unwrap_or_default()
    }
}
