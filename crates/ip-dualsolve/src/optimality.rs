//! The pair of LPs at a point `u`: (3.6), whose weights prove `u` optimal, and its dual (3.7), which
//! otherwise gives a direction of ascent.
//!
//! As printed, (3.7) is a cone and its direction has no scale. Here each entry is boxed to
//! `[-1, 1]`, which makes it a direction of steepest ascent and leaves Lemma 3.3's test as it is.

use std::collections::BTreeMap;

use ip_lagrangian::{Error, Form, Point};
use ip_model::number::{Abs, Signed};
use ip_model::{Bounds, Model, Rational, Sense};

use crate::{Halfspace, Piece, Search, lp};

/// A solution of (3.6) with `sigma = 0`: a mixture of least pieces and tight halfspaces whose slope
/// rises in no feasible direction. By Lemma 3.3 the point at which it was found is optimal.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Weights {
    /// The positive `lambda_t`, which sum to one, with their pieces.
    pub pieces: Vec<(Rational, Piece)>,
    /// The positive `mu_j`, with their halfspaces.
    pub halfspaces: Vec<(Rational, Halfspace)>,
}

impl Weights {
    /// The point `x* = sum lambda_t x^t + sum mu_j e_j`, as its non-zero entries. It solves (B.1):
    /// it lies in the hull of the routes, satisfies `N x <= b`, and costs `w_B(b)`.
    pub fn point(&self) -> Vec<(usize, Rational)> {
        let mut sums: BTreeMap<usize, Rational> = BTreeMap::new();
        for (weight, piece) in &self.pieces {
            piece
                .point
                .iter()
                .for_each(|(j, count)| *sums.entry(*j).or_default() += weight * count);
        }
        for (weight, halfspace) in &self.halfspaces {
            *sums.entry(halfspace.entry).or_default() += weight;
        }
        sums.into_iter().filter(|(_, sum)| !sum.is_zero()).collect()
    }

    /// The values of the model's columns at `x*`, if that is a solution of the integer program. It
    /// is then optimal, and there is no duality gap.
    ///
    /// ```
    /// use ip_dualsolve::{Ending, GroupOracle, Options, PrimalDual, maximize};
    /// use ip_group::{Limits, route::Kernel};
    ///
    /// let model = "Minimize\n 7 x + 5 y\nSubject To\n 5 x + 3 y >= 11\nGeneral\n x y\nEnd".parse()?;
    /// let form = ip_lagrangian::Form::optimal(&model, &|| false)?;
    /// let dual = maximize(&GroupOracle::new(&form, &Kernel), &PrimalDual, &Options::default(), &Limits::default())?;
    /// let Ending::Optimal(weights) = dual.ending else { panic!("the dual is finite") };
    /// assert_eq!(weights.integer_solution(&form), Some(vec![1.into(), 2.into()]));
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn integer_solution(&self, form: &Form) -> Option<Vec<Rational>> {
        let whole =
            |(j, value): (usize, Rational)| value.is_int().then(|| (j, value.into_parts().0));
        let point: Point = self.point().into_iter().map(whole).collect::<Option<_>>()?;
        form.is_feasible(&point).then(|| form.values(&point))
    }
}

/// The columns of (3.6) at the current point: `T'(u)`, `J(u)` and `I(u)`.
pub(crate) struct Local<'a> {
    search: &'a Search<'a>,
    pieces: Vec<&'a Piece>,
    halfspaces: Vec<&'a Halfspace>,
    at_zero: Vec<bool>,
}

impl<'a> Local<'a> {
    pub(crate) fn new(search: &'a Search) -> Result<Self, Error> {
        let u = search.multipliers();
        let tight = search.over_region(|halfspace| halfspace.at(u).is_zero())?;
        Ok(Self {
            search,
            pieces: search.pieces().iter().filter(|piece| piece.at(u) == *search.value()).collect(),
            halfspaces: search
                .region()
                .iter()
                .zip(tight)
                .filter_map(|(halfspace, tight)| tight.then_some(halfspace))
                .collect(),
            at_zero: u
                .iter()
                .zip(search.sign_free())
                .map(|(u, free)| !free && u.is_zero())
                .collect(),
        })
    }

    /// Solves (3.6), and returns its weights if `sigma* = 0`.
    pub(crate) fn weights(&self) -> Result<Option<Weights>, Error> {
        let slopes = || {
            self.pieces
                .iter()
                .map(|piece| &piece.slope)
                .chain(self.halfspaces.iter().map(|h| &h.slope))
        };
        let mut lp = Model::new(Sense::Minimize);
        lp::add_column(&mut lp, 1, 0..);
        slopes().for_each(|_| lp::add_column(&mut lp, 0, 0..));
        lp::add_row(&mut lp, vec![Rational::ONE; 1 + self.pieces.len()], Bounds::exactly(1))?;
        for (i, &at_zero) in self.at_zero.iter().enumerate() {
            let entries = slopes().map(|slope| slope.get(i).cloned().unwrap_or_default());
            lp::add_row(
                &mut lp,
                [Rational::ZERO].into_iter().chain(entries),
                if at_zero { (..=0).into() } else { Bounds::exactly(0) },
            )?;
        }
        let values = match lp::propose(&lp).filter(|values| values[0].is_zero()) {
            Some(values) => values,
            None => lp::optimum(&lp, self.search.limits.stop)?.values,
        };
        let (lambda, mu) = values[1..].split_at(self.pieces.len());
        Ok(values[0].is_zero().then(|| Weights {
            pieces: weighted(lambda, &self.pieces),
            halfspaces: weighted(mu, &self.halfspaces),
        }))
    }

    /// A feasible direction along which every known least piece rises, or the proof that there is none.
    pub(crate) fn direction(&self) -> Result<Result<Vec<Rational>, Weights>, Error> {
        let mut lp = Model::new(Sense::Maximize);
        self.at_zero
            .iter()
            .for_each(|&at_zero| lp::add_column(&mut lp, 0, if at_zero { 0..=1 } else { -1..=1 }));
        lp::add_column(&mut lp, 1, 0..);
        // One unit for all pieces keeps the last column in scale without favouring any of them.
        let largest = self
            .pieces
            .iter()
            .flat_map(|piece| &piece.slope)
            .map(|entry| entry.clone().abs().ceil())
            .max();
        let unit = Rational::from(largest.unwrap_or_default().max(1.into()));
        for piece in &self.pieces {
            lp::add_row(&mut lp, piece.slope.iter().cloned().chain([-&unit]), 0..)?;
        }
        for halfspace in &self.halfspaces {
            lp::add_row(&mut lp, halfspace.slope.iter().cloned(), 0..)?;
        }
        let rising = |mut values: Vec<Rational>| {
            values.pop().is_some_and(|sigma| sigma.is_positive()).then_some(values)
        };
        let direction = match lp::propose(&lp) {
            Some(values) => rising(values),
            None => rising(lp::optimum(&lp, self.search.limits.stop)?.values),
        };
        if let Some(direction) = direction {
            return Ok(Ok(direction));
        }
        if let Some(weights) = self.weights()? {
            return Ok(Err(weights));
        }
        let exact = rising(lp::optimum(&lp, self.search.limits.stop)?.values);
        exact.map(Ok).ok_or(Error::Invalid("the LPs (3.6) and (3.7) disagree"))
    }
}

fn weighted<T: Clone>(weights: &[Rational], items: &[&T]) -> Vec<(Rational, T)> {
    let pairs = weights.iter().zip(items).filter(|(weight, _)| !weight.is_zero());
    pairs.map(|(weight, item)| (weight.clone(), (*item).clone())).collect()
}

impl Search<'_> {
    /// Lemma 3.3's test on the pieces seen so far: weights that prove the current point optimal.
    pub fn prove_optimal(&self) -> Result<Option<Weights>, Error> {
        Local::new(self)?.weights()
    }
}
