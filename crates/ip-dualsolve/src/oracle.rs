//! What a dual method maximises: a concave, piecewise linear function on a polyhedron, as in (2.7).

use ip_group::route::Engine;
use ip_group::{Limits, Stop};
use ip_lagrangian::{BoundKind, Error, Evaluation, Form, Point};
use ip_model::Rational;

/// One linear piece `L(u, x) = constant + u . slope`, which lies on or above `L` everywhere.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Piece {
    /// The objective at `x`.
    pub constant: Rational,
    /// By how much `x` breaks each dualised row: the paper's `gamma`.
    pub slope: Vec<Rational>,
    /// The solution `x` of the relaxed problem, as its non-zero entries.
    pub point: Point,
}

impl Piece {
    /// The value at `multipliers`.
    pub fn at(&self, multipliers: &[Rational]) -> Rational {
        &self.constant + dot(&self.slope, multipliers)
    }
}

/// The constraint `constant + u . slope >= 0` of (3.1), which holds because an entry of `x` can grow for ever.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Halfspace {
    /// The entry's cost `c_j`.
    pub constant: Rational,
    /// Its column `a_j`.
    pub slope: Vec<Rational>,
    /// Its position `j`.
    pub entry: usize,
}

impl Halfspace {
    /// The left-hand side at `multipliers`.
    pub fn at(&self, multipliers: &[Rational]) -> Rational {
        &self.constant + dot(&self.slope, multipliers)
    }
}

/// A Lagrangian `L(u)`, the least of finitely many [`Piece`]s. Methods ask about feasible `u` only.
pub trait Oracle {
    /// For each multiplier, whether it may be negative.
    fn sign_free(&self) -> Vec<bool>;

    /// The other constraints on the multipliers. The default has none.
    fn region(&self, _stop: Stop) -> Result<Vec<Halfspace>, Error> {
        Ok(Vec::new())
    }

    /// A feasible point to start from. The default is zero.
    fn start(&self, _stop: Stop) -> Result<Vec<Rational>, Error> {
        Ok(vec![Rational::ZERO; self.sign_free().len()])
    }

    /// A piece that is least at `multipliers`, or `None` if the relaxed problem has no solution.
    fn evaluate(&self, multipliers: &[Rational], limits: &Limits) -> Result<Option<Piece>, Error>;

    /// A piece whose slope along `direction` is least: the relaxed problem with no objective.
    fn asymptote(&self, direction: &[Rational], limits: &Limits) -> Result<Option<Piece>, Error>;
}

/// The function `z_B + L(u)` of a [`Form`], with routes from an engine.
#[derive(Clone, Copy)]
pub struct GroupOracle<'a> {
    form: &'a Form,
    engine: &'a dyn Engine,
}

impl<'a> GroupOracle<'a> {
    /// The oracle of `form`.
    pub fn new(form: &'a Form, engine: &'a dyn Engine) -> Self {
        Self { form, engine }
    }

    pub(crate) fn piece(&self, point: Point) -> Piece {
        Piece { constant: self.form.objective(&point), slope: self.form.subgradient(&point), point }
    }

    fn piece_of(&self, Evaluation { point, subgradient, .. }: Evaluation) -> Piece {
        Piece { constant: self.form.objective(&point), slope: subgradient, point }
    }
}

impl std::fmt::Debug for GroupOracle<'_> {
    fn fmt(&self, f: &mut std::fmt::Formatter) -> std::fmt::Result {
        f.debug_struct("GroupOracle").field("form", self.form).finish_non_exhaustive()
    }
}

impl Oracle for GroupOracle<'_> {
    fn sign_free(&self) -> Vec<bool> {
        self.form.rows().iter().map(|row| row.kind == BoundKind::Fixed).collect()
    }

    fn region(&self, stop: Stop) -> Result<Vec<Halfspace>, Error> {
        let prices = self.form.prices(&vec![Rational::ZERO; self.form.rows().len()])?;
        let unbounded =
            self.form.non_basics().iter().enumerate().filter(|(_, x)| x.upper.is_none());
        let halfspace = |(entry, _)| {
            poll(stop)?;
            let column = self.form.column(entry).into_iter();
            let slope = column
                .map(|a| Rational::from_parts_signed(a, self.form.denominator().clone()))
                .collect();
            Ok(Halfspace { constant: prices.cost(entry), slope, entry })
        };
        unbounded.map(halfspace).collect()
    }

    fn start(&self, stop: Stop) -> Result<Vec<Rational>, Error> {
        self.form.lp_multipliers(stop)
    }

    fn evaluate(&self, multipliers: &[Rational], limits: &Limits) -> Result<Option<Piece>, Error> {
        Ok(self.form.evaluate(multipliers, self.engine, limits)?.map(|at| self.piece_of(at)))
    }

    fn asymptote(&self, direction: &[Rational], limits: &Limits) -> Result<Option<Piece>, Error> {
        Ok(self.form.evaluate_ray(direction, self.engine, limits)?.map(|at| self.piece_of(at)))
    }
}

pub(crate) fn dot(a: &[Rational], b: &[Rational]) -> Rational {
    let terms = a.iter().zip(b).filter(|(a, b)| !a.is_zero() && !b.is_zero());
    terms.fold(Rational::ZERO, |sum, (a, b)| sum + a * b)
}

pub(crate) fn poll(stop: Stop) -> Result<(), Error> {
    if stop() { Err(Error::Stopped) } else { Ok(()) }
}
