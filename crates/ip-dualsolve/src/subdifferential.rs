//! Appendix C: all the subgradients of `L` at a point, and its slope in a given direction.

use ip_group::route::Kernel;
use ip_group::{Limits, Stop};
use ip_lagrangian::{Error, Form};
use ip_model::Rational;
use ip_model::number::Signed;

use crate::oracle::dot;
use crate::{GroupOracle, Interrupt, Options, Oracle, Search};

/// The set of Theorem C.1: the hull of `vertices` plus the cone of `rays`.
///
/// ```
/// use ip_dualsolve::Subdifferential;
///
/// let model = "Minimize\n 7 x + 5 y\nSubject To\n 5 x + 3 y >= 11\nGeneral\n x y\nEnd".parse()?;
/// let form = ip_lagrangian::Form::optimal(&model, &|| false)?;
/// // At u = 2 the routes y = 2 and surplus = 4 tie, so L bends from a slope of -1 to one of -3.
/// let set = Subdifferential::new(&form, &[2.into()], 100, &|| false)?;
/// assert_eq!(set.vertices, [[(-3).into()], [(-1).into()]]);
/// assert_eq!(set.least_slope(&[1.into()]), Some((-3).into()));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Subdifferential {
    /// The distinct `gamma^t = N x^t - b` of the irreducible routes that are shortest: (C.3).
    pub vertices: Vec<Vec<Rational>>,
    /// The columns `a_j` with `c_j + u a_j = 0` and no upper bound.
    pub rays: Vec<Vec<Rational>>,
}

impl Subdifferential {
    /// The subdifferential at feasible `multipliers`. It lists
    /// [irreducible points](Form::irreducible_points), trying at most `most`, so it is for small forms.
    pub fn new(
        form: &Form,
        multipliers: &[Rational],
        most: usize,
        stop: Stop,
    ) -> Result<Self, Error> {
        if !form.is_dual_feasible(multipliers) {
            return Err(Error::DualInfeasible);
        }
        let oracle = GroupOracle::new(form, &Kernel);
        let pieces: Vec<_> = form
            .irreducible_points(most, stop)?
            .into_iter()
            .map(|point| oracle.piece(point))
            .collect();
        let least = pieces.iter().map(|piece| piece.at(multipliers)).min();
        let shortest = pieces.into_iter().filter(|piece| Some(piece.at(multipliers)) == least);
        let mut vertices: Vec<_> = shortest.map(|piece| piece.slope).collect();
        vertices.sort();
        vertices.dedup();
        let tight = oracle
            .region(stop)?
            .into_iter()
            .filter(|halfspace| halfspace.at(multipliers).is_zero());
        Ok(Self { vertices, rays: tight.map(|halfspace| halfspace.slope).collect() })
    }

    /// The least `direction . p` over the set, which by Lemmas C.1 and C.2 is the directional
    /// derivative; `None` if there is no least.
    pub fn least_slope(&self, direction: &[Rational]) -> Option<Rational> {
        let bounded = !self.rays.iter().any(|ray| dot(ray, direction).is_negative());
        self.vertices.iter().map(|vertex| dot(vertex, direction)).min().filter(|_| bounded)
    }
}

/// The directional derivative (C.6) of any oracle's function, from a few evaluations; `None` if
/// `direction` leaves the feasible region at once.
pub fn directional_derivative(
    oracle: &dyn Oracle,
    multipliers: &[Rational],
    direction: &[Rational],
    limits: &Limits,
) -> Result<Option<Rational>, Error> {
    if direction.len() != multipliers.len() {
        return Err(Error::Invalid("the direction must have one entry for each multiplier"));
    }
    let options =
        Options { start: Some(multipliers.to_vec()), max_evaluations: usize::MAX, target: None };
    let mut search = Search::new(oracle, &options, limits);
    search.begin().map_err(Interrupt::into_error)?;
    let longest = search.longest_step(direction)?.unwrap_or(Rational::ONE);
    let mut slope = None;
    while slope.is_none() && !longest.is_zero() {
        slope =
            search.seek_bend(direction, Some(longest.clone())).map_err(Interrupt::into_error)?;
    }
    Ok(slope)
}
