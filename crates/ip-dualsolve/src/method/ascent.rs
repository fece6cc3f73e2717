//! The ascent method: a direction from the LP (3.3) for one subgradient, and the line search (3.4).

use ip_group::Stop;
use ip_lagrangian::Error;
use ip_model::{Model, Rational};
use ip_simplex::Outcome;

use crate::oracle::dot;
use crate::{DualMethod, Ending, Halfspace, Interrupt, Oracle, Piece, Search, lp};

/// How many slack constraints join `J'`, for each multiplier.
const NEAR_PER_MULTIPLIER: usize = 3;
/// A step that adds less than one part in this many to the gain so far is a zigzag, and counts as a jam.
const ZIGZAG: u32 = 200;
/// So does a longer run than this, as a zigzag towards infinity would never end.
const STEPS_PER_MULTIPLIER: usize = 3;

/// The ascent (3.3) and (3.4). Its bound never falls, but it may end [`Ending::Jammed`] short of the
/// optimum, when its one subgradient points along a line on which `L` does not rise.
///
/// `J'` holds the constraints that are tight, and a few more with the least slack.
#[derive(Clone, Copy, Debug, Default)]
pub struct Ascent;

impl DualMethod for Ascent {
    fn run(&self, search: &mut Search) -> Result<Ending, Interrupt> {
        let first = search.value().clone();
        for _ in 0..STEPS_PER_MULTIPLIER * (search.multipliers().len() + 1) {
            let Some(direction) = direction(search)? else { break };
            let before = search.value().clone();
            if !search.climb(&direction)?
                || (search.value() - before) * Rational::from(ZIGZAG) < search.value() - &first
            {
                break;
            }
        }
        Ok(search.prove_optimal()?.map_or(Ending::Jammed, Ending::Optimal))
    }
}

impl Ascent {
    /// The upper bound from (3.3): with `u'` its solution, and `piece` least at `u`,
    /// `w_B(b) <= z_B + L(u) + (u' - u) . gamma`. It is `None` if (3.3) is unbounded.
    ///
    /// ```
    /// use ip_dualsolve::{Ascent, GroupOracle, Oracle};
    /// use ip_group::{Limits, route::Kernel};
    ///
    /// let model = "Minimize\n 7 x + 5 y\nSubject To\n 5 x + 3 y >= 11\nGeneral\n x y\nEnd".parse()?;
    /// let form = ip_lagrangian::Form::optimal(&model, &|| false)?;
    /// let oracle = GroupOracle::new(&form, &Kernel);
    /// let piece = oracle.evaluate(&[0.into()], &Limits::default())?.unwrap();
    /// assert_eq!(Ascent::upper_bound(&oracle, &piece, &|| false)?, Some(17.into()));
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn upper_bound(
        oracle: &dyn Oracle,
        piece: &Piece,
        stop: Stop,
    ) -> Result<Option<Rational>, Error> {
        let lp = ascent_lp(&oracle.sign_free(), &piece.slope, oracle.region(stop)?.iter())?;
        Ok(match ip_simplex::solve(&lp, stop)? {
            Outcome::Optimal(optimum) => Some(piece.at(&optimum.values)),
            _ => None,
        })
    }
}

fn ascent_lp<'a>(
    sign_free: &[bool],
    subgradient: &[Rational],
    halfspaces: impl Iterator<Item = &'a Halfspace>,
) -> Result<Model, Error> {
    let mut lp = lp::over_multipliers(sign_free, subgradient.iter().cloned());
    for halfspace in halfspaces {
        lp::add_row(&mut lp, halfspace.slope.iter().cloned(), -&halfspace.constant..)?;
    }
    Ok(lp)
}

/// The direction from (3.3), or `None` if the current point already solves it.
fn direction(search: &Search) -> Result<Option<Vec<Rational>>, Error> {
    let (u, subgradient) = (search.multipliers(), &search.piece().slope);
    let mut slacks: Vec<_> =
        search.over_region(|halfspace| halfspace.at(u))?.into_iter().zip(search.region()).collect();
    let near =
        slacks.iter().filter(|(slack, _)| slack.is_zero()).count() + NEAR_PER_MULTIPLIER * u.len();
    if near < slacks.len() {
        slacks.select_nth_unstable_by(near, |a, b| a.0.cmp(&b.0));
    }
    let lp = ascent_lp(
        search.sign_free(),
        subgradient,
        slacks.iter().take(near).map(|(_, halfspace)| *halfspace),
    )?;
    let towards = |goal: Vec<Rational>| {
        (dot(&goal, subgradient) > dot(u, subgradient))
            .then(|| goal.into_iter().zip(u).map(|(goal, u)| goal - u).collect())
    };
    if let Some(direction) = lp::propose(&lp).and_then(towards) {
        return Ok(Some(direction));
    }
    Ok(match ip_simplex::solve(&lp, search.limits.stop)? {
        Outcome::Optimal(optimum) => towards(optimum.values),
        Outcome::Unbounded { ray, .. } => Some(ray),
        Outcome::Infeasible { .. } => None,
    })
}
