//! The cutting-plane loop of section 2: add the cut (2.9), solve the augmented LP (2.10), and start
//! again from its basis.

use ip_group::Limits;
use ip_group::route::{Automatic, Engine};
use ip_model::{Model, Rational};

use crate::error::Error;
use crate::form::{integer_bounds, solve_lp};
use crate::{Cut, Form};

/// How a [`cut_loop`] works.
#[derive(Clone, Copy)]
#[non_exhaustive]
pub struct CutLoopOptions<'a> {
    /// The most cuts to add. The default is 10.
    pub rounds: usize,
    /// That of [`Form::strengthened_cut`]. The default is none.
    pub resolution: Option<u64>,
    /// A larger group is replaced by a quotient. The default is `2^16`.
    pub max_order: u64,
    /// The default is [`Automatic`].
    pub engine: &'a dyn Engine,
}

impl Default for CutLoopOptions<'_> {
    fn default() -> Self {
        Self { rounds: 10, resolution: None, max_order: 1 << 16, engine: &Automatic }
    }
}

impl std::fmt::Debug for CutLoopOptions<'_> {
    fn fmt(&self, f: &mut std::fmt::Formatter) -> std::fmt::Result {
        f.debug_struct("CutLoopOptions")
            .field("rounds", &self.rounds)
            .field("resolution", &self.resolution)
            .field("max_order", &self.max_order)
            .finish_non_exhaustive()
    }
}

/// Why a [`cut_loop`] ended.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum LoopEnding {
    /// The LP's optimum is whole, and so solves the integer program. These are its values.
    Solved(Vec<Rational>),
    /// The LP with its cuts is infeasible, and so is the integer program.
    Infeasible,
    /// The next cut would not have removed the LP's optimum.
    Stalled,
    /// The rounds ran out.
    RoundLimit,
}

/// What a [`cut_loop`] found.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct CutLoop {
    /// One for each round.
    pub cuts: Vec<Cut>,
    /// The LP's value in the model's own sense, at the start and after each cut that left it feasible.
    pub bounds: Vec<Rational>,
    /// Why there are no more.
    pub ending: LoopEnding,
}

/// Adds a cut each round, written for the multipliers that `choose` picks for the current form.
///
/// Lemma 2.2: with no rounding and no upper bounds, the next bound is at least `z_B + L(u)`.
///
/// ```
/// use ip_lagrangian::{Form, cut_loop};
///
/// let model = "Minimize\n 7 x + 5 y\nSubject To\n 5 x + 3 y >= 11\nGeneral\n x y\nEnd".parse()?;
/// let zero = |form: &Form| form.lp_multipliers(&|| false);
/// let result = cut_loop(&model, zero, &Default::default(), &Default::default())?;
/// assert_eq!(result.bounds[1], 17.into());
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub fn cut_loop(
    model: &Model,
    mut choose: impl FnMut(&Form) -> Result<Vec<Rational>, Error>,
    options: &CutLoopOptions,
    limits: &Limits,
) -> Result<CutLoop, Error> {
    let CutLoopOptions { rounds, resolution, max_order, engine } = *options;
    let mut model = integer_bounds(model).into_owned();
    let (mut cuts, mut bounds) = (Vec::new(), Vec::new());
    let ending = loop {
        let optimum = match solve_lp(&model, limits.stop) {
            Err(Error::LpInfeasible) => break LoopEnding::Infeasible,
            other => other?,
        };
        let form = Form::new(&model, &optimum.basis, limits.stop)?;
        bounds.push(optimum.objective);
        if optimum.values.iter().all(Rational::is_int) {
            break LoopEnding::Solved(optimum.values);
        }
        if cuts.len() == rounds {
            break LoopEnding::RoundLimit;
        }
        let form = form.mapped(&form.group().quotient(max_order));
        let cut = form.strengthened_cut(&model, &choose(&form)?, resolution, engine, limits)?;
        if cut.holds(&optimum.values) {
            break LoopEnding::Stalled;
        }
        let name = format!("cut{}", cuts.len() + 1);
        model
            .add_row(name, cut.terms.clone(), cut.lower.clone()..)
            .map_err(|_| Error::Invalid("a cut names an unknown column"))?;
        cuts.push(cut);
    };
    Ok(CutLoop { cuts, bounds, ending })
}
