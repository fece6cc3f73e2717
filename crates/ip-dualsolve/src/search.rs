//! The state that every dual method works on, and [`maximize`], which runs one.
//!
//! Invariant: the bound is the oracle's value at a point that was checked to be feasible. A method
//! only chooses where to look, so no method can make the bound wrong.

use ip_group::Limits;
use ip_lagrangian::Error;
use ip_model::Rational;
use ip_model::number::Signed;

use crate::oracle::{dot, poll};
use crate::{DualMethod, Halfspace, Oracle, Piece, Weights};

/// When to be content with less than the dual's optimum, and where to start.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Options {
    /// The most calls of the oracle, each a shortest route. The default is 10,000.
    pub max_evaluations: usize,
    /// Ends the search once the bound is at least this: the test (4.4).
    pub target: Option<Rational>,
    /// Feasible multipliers to start from, in place of the oracle's.
    pub start: Option<Vec<Rational>>,
}

impl Default for Options {
    fn default() -> Self {
        Self { max_evaluations: 10_000, target: None, start: None }
    }
}

/// Why a dual method ended.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Ending {
    /// The bound is the dual's optimum, as these weights of (3.6) prove by Lemma 3.3.
    Optimal(Weights),
    /// `L` grows without end along this feasible direction, so the problem is infeasible: Appendix B.
    Unbounded(Vec<Rational>),
    /// Even the relaxed problem has no solution.
    Infeasible,
    /// The method can make no more progress, though the dual may be higher.
    Jammed,
    /// The bound has reached [`Options::target`].
    TargetReached,
    /// [`Options::max_evaluations`] ran out.
    EvaluationLimit,
    /// The caller's `stop` returned `true`.
    Stopped,
}

/// What cuts a method short. A method passes it on with `?`.
#[derive(Clone, Debug)]
pub struct Interrupt(Result<Ending, Error>);

impl From<Error> for Interrupt {
    fn from(error: Error) -> Self {
        Self(if error == Error::Stopped { Ok(Ending::Stopped) } else { Err(error) })
    }
}

impl Interrupt {
    pub(crate) fn into_error(self) -> Error {
        match self.0 {
            Err(error) => error,
            Ok(Ending::Stopped) => Error::Stopped,
            Ok(_) => Error::Invalid("the Lagrangian is not finite"),
        }
    }
}

/// The bound after one step of a method.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct TracePoint {
    /// The calls of the oracle so far.
    pub evaluations: usize,
    /// The Lagrangian at the method's point.
    pub bound: Rational,
}

/// The result of [`maximize`].
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct DualSolution {
    /// The highest value met; `None` if the search ended before it had one.
    pub bound: Option<Rational>,
    /// Where it was met.
    pub multipliers: Vec<Rational>,
    /// Why the search ended.
    pub ending: Ending,
    /// The start, and then each step.
    pub trace: Vec<TracePoint>,
    /// The calls of the oracle in all.
    pub evaluations: usize,
}

/// Maximises the oracle's function with `method`: the dual problem (2.6).
pub fn maximize(
    oracle: &dyn Oracle,
    method: &dyn DualMethod,
    options: &Options,
    limits: &Limits,
) -> Result<DualSolution, Error> {
    let mut search = Search::new(oracle, options, limits);
    let ending =
        search.begin().and_then(|()| method.run(&mut search)).or_else(|interrupt| interrupt.0)?;
    let Search { best, mut trace, evaluations, .. } = search;
    if let Some(best) =
        best.as_ref().filter(|best| trace.iter().all(|step| step.bound < best.value))
    {
        trace.push(TracePoint { evaluations, bound: best.value.clone() });
    }
    let (bound, multipliers) =
        best.map_or((None, Vec::new()), |best| (Some(best.value), best.multipliers));
    Ok(DualSolution { bound, multipliers, ending, trace, evaluations })
}

#[derive(Clone, Debug, Default)]
struct Visit {
    multipliers: Vec<Rational>,
    value: Rational,
    piece: usize,
}

/// A dual search under way: the current point, and every piece seen so far.
pub struct Search<'a> {
    oracle: &'a dyn Oracle,
    options: &'a Options,
    pub(crate) limits: &'a Limits<'a>,
    sign_free: Vec<bool>,
    region: Vec<Halfspace>,
    pieces: Vec<Piece>,
    current: Visit,
    latest: Visit,
    best: Option<Visit>,
    trace: Vec<TracePoint>,
    evaluations: usize,
}

impl<'a> Search<'a> {
    pub(crate) fn new(oracle: &'a dyn Oracle, options: &'a Options, limits: &'a Limits) -> Self {
        let (current, latest) = Default::default();
        let (region, pieces, trace) = Default::default();
        Self {
            oracle,
            options,
            limits,
            sign_free: oracle.sign_free(),
            region,
            pieces,
            current,
            latest,
            best: None,
            trace,
            evaluations: 0,
        }
    }

    pub(crate) fn begin(&mut self) -> Result<(), Interrupt> {
        self.region = self.oracle.region(self.limits.stop)?;
        let start =
            self.options.start.clone().map_or_else(|| self.oracle.start(self.limits.stop), Ok)?;
        self.evaluate(start)?;
        self.accept();
        Ok(())
    }

    /// The current point.
    pub fn multipliers(&self) -> &[Rational] {
        &self.current.multipliers
    }

    /// The Lagrangian there.
    pub fn value(&self) -> &Rational {
        &self.current.value
    }

    /// The piece that the oracle gave there; its slope is a subgradient.
    pub fn piece(&self) -> &Piece {
        &self.pieces[self.current.piece]
    }

    /// Every piece seen so far.
    pub fn pieces(&self) -> &[Piece] {
        &self.pieces
    }

    /// For each multiplier, whether it may be negative.
    pub fn sign_free(&self) -> &[bool] {
        &self.sign_free
    }

    /// The other constraints on the multipliers.
    pub fn region(&self) -> &[Halfspace] {
        &self.region
    }

    /// The Lagrangian at a feasible point. Its piece is kept; the current point does not move.
    pub fn evaluate(&mut self, multipliers: Vec<Rational>) -> Result<Rational, Interrupt> {
        self.check(&multipliers, |halfspace| halfspace.at(&multipliers))?;
        let piece = self.ask(|oracle, limits| oracle.evaluate(&multipliers, limits))?;
        let value = self.pieces[piece].at(&multipliers);
        // A known piece below the oracle's would leave a method asking about this point for ever.
        if self.pieces.iter().any(|known| known.at(&multipliers) < value) {
            return Err(Error::Invalid("the oracle returned a piece that is not the least").into());
        }
        self.latest = Visit { multipliers, value: value.clone(), piece };
        if self.best.as_ref().is_none_or(|best| value >= best.value) {
            self.best = Some(self.latest.clone());
        }
        if self.options.target.as_ref().is_some_and(|target| value >= *target) {
            return Err(Interrupt(Ok(Ending::TargetReached)));
        }
        Ok(value)
    }

    /// Makes the point last evaluated the current one, and records the step in the trace.
    pub fn accept(&mut self) {
        self.current = self.latest.clone();
        self.trace
            .push(TracePoint { evaluations: self.evaluations, bound: self.current.value.clone() });
    }

    /// Follows a direction that never leaves the region. Either the search ends as
    /// [`Ending::Unbounded`], or it gains a piece that does not rise along `direction`.
    pub fn follow_ray(&mut self, direction: &[Rational]) -> Result<(), Interrupt> {
        self.check(direction, |halfspace| dot(&halfspace.slope, direction))?;
        let piece = self.ask(|oracle, limits| oracle.asymptote(direction, limits))?;
        if dot(&self.pieces[piece].slope, direction).is_positive() {
            return Err(Interrupt(Ok(Ending::Unbounded(direction.to_vec()))));
        }
        Ok(())
    }

    /// `measure` of each halfspace, with an eye on `stop` as they may be many.
    pub(crate) fn over_region<T>(
        &self,
        measure: impl Fn(&Halfspace) -> T,
    ) -> Result<Vec<T>, Error> {
        let mut results = Vec::with_capacity(self.region.len());
        for batch in self.region.chunks(64) {
            poll(self.limits.stop)?;
            results.extend(batch.iter().map(&measure));
        }
        Ok(results)
    }

    fn check(
        &self,
        vector: &[Rational],
        slack: impl Fn(&Halfspace) -> Rational,
    ) -> Result<(), Error> {
        if vector.len() != self.sign_free.len() {
            return Err(Error::Invalid("there must be one multiplier for each dualised row"));
        }
        let signed = vector.iter().zip(&self.sign_free).all(|(u, free)| *free || !u.is_negative());
        if signed && !self.over_region(slack)?.iter().any(Signed::is_negative) {
            Ok(())
        } else {
            Err(Error::DualInfeasible)
        }
    }

    /// Calls the oracle, and returns the position of its piece.
    fn ask(
        &mut self,
        call: impl FnOnce(&dyn Oracle, &Limits) -> Result<Option<Piece>, Error>,
    ) -> Result<usize, Interrupt> {
        poll(self.limits.stop)?;
        if self.evaluations >= self.options.max_evaluations {
            return Err(Interrupt(Ok(Ending::EvaluationLimit)));
        }
        self.evaluations += 1;
        let piece = call(self.oracle, self.limits)?.ok_or(Interrupt(Ok(Ending::Infeasible)))?;
        if piece.slope.len() != self.sign_free.len() {
            return Err(Error::Invalid("the oracle returned a slope of the wrong length").into());
        }
        Ok(self.pieces.iter().position(|known| *known == piece).unwrap_or_else(|| {
            self.pieces.push(piece);
            self.pieces.len() - 1
        }))
    }
}

impl std::fmt::Debug for Search<'_> {
    fn fmt(&self, f: &mut std::fmt::Formatter) -> std::fmt::Result {
        f.debug_struct("Search")
            .field("current", &self.current)
            .field("evaluations", &self.evaluations)
            .finish_non_exhaustive()
    }
}
