//! Generalized programming: solve (2.7) over the pieces seen so far, ask the oracle at its solution,
//! and repeat until the two agree.

use ip_lagrangian::Error;
use ip_model::number::Signed;
use ip_model::{Bounds, Model, Rational};
use ip_simplex::Outcome;

use crate::oracle::dot;
use crate::{DualMethod, Ending, Halfspace, Interrupt, Search, lp};

/// A region of at most this many constraints joins the master at once.
const SMALL_REGION: usize = 64;

/// Generalized programming, the paper's baseline. It ends at the optimum, usually after few
/// shortest routes, but its bound falls as well as rises on the way.
#[derive(Clone, Copy, Debug, Default)]
pub struct Generalized;

impl DualMethod for Generalized {
    fn run(&self, search: &mut Search) -> Result<Ending, Interrupt> {
        let mut master = Master::new(search)?;
        while let Some(goal) = master.goal(search)? {
            search.evaluate(goal)?;
            search.accept();
        }
        Ok(search.prove_optimal()?.map_or(Ending::Jammed, Ending::Optimal))
    }
}

/// The LP (2.7) over the pieces seen so far, and the halfspaces that have mattered.
pub(super) struct Master {
    lp: Model,
    pieces: usize,
}

impl Master {
    pub(super) fn new(search: &Search) -> Result<Self, Error> {
        let mut lp = lp::over_multipliers(search.sign_free(), std::iter::repeat(Rational::ZERO));
        lp::add_column(&mut lp, 1, Bounds::FREE);
        if search.region().len() <= SMALL_REGION {
            search.region().iter().try_for_each(|halfspace| add_halfspace(&mut lp, halfspace))?;
        }
        Ok(Self { lp, pieces: 0 })
    }

    /// The feasible point at which the known pieces are highest, unless the current one is as high.
    pub(super) fn goal(&mut self, search: &mut Search) -> Result<Option<Vec<Rational>>, Interrupt> {
        let size = search.sign_free().len();
        loop {
            for piece in &search.pieces()[self.pieces..] {
                lp::add_row(
                    &mut self.lp,
                    piece.slope.iter().cloned().chain([Rational::NEG_ONE]),
                    -&piece.constant..,
                )?;
            }
            self.pieces = search.pieces().len();
            match ip_simplex::solve(&self.lp, search.limits.stop).map_err(Error::from)? {
                Outcome::Optimal(optimum) if optimum.objective == *search.value() => {
                    return Ok(None);
                }
                Outcome::Optimal(optimum) => {
                    let goal = &optimum.values[..size];
                    if !add_broken(&mut self.lp, search, |halfspace| halfspace.at(goal))? {
                        return Ok(Some(goal.to_vec()));
                    }
                }
                Outcome::Unbounded { ray, .. } => {
                    if !add_broken(&mut self.lp, search, |halfspace| dot(&halfspace.slope, &ray))? {
                        search.follow_ray(&ray[..size])?;
                    }
                }
                Outcome::Infeasible { .. } => return Err(Error::DualInfeasible.into()),
            }
        }
    }
}

fn add_halfspace(master: &mut Model, halfspace: &Halfspace) -> Result<(), Error> {
    lp::add_row(master, halfspace.slope.iter().cloned(), -&halfspace.constant..)
}

/// Adds the constraints whose `slack` is most negative, and returns whether there were any.
fn add_broken(
    master: &mut Model,
    search: &Search,
    slack: impl Fn(&Halfspace) -> Rational,
) -> Result<bool, Error> {
    let slacks = search.over_region(slack)?.into_iter().zip(search.region());
    let mut broken: Vec<_> = slacks.filter(|(slack, _)| slack.is_negative()).collect();
    let most = 2 * master.columns().len();
    if most < broken.len() {
        broken.select_nth_unstable_by(most, |a, b| a.0.cmp(&b.0));
    }
    broken.iter().take(most).try_for_each(|(_, halfspace)| add_halfspace(master, halfspace))?;
    Ok(!broken.is_empty())
}
