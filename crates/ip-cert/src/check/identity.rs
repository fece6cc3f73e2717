//! Definitions, and the identity that `combine` makes of them: a sum of terms that is zero at every
//! point. Coefficients are integers over one denominator, so that no term costs a gcd.

use ip_model::number::{Abs, DivEuclid, Signed, UnsignedAbs, gcd};
use ip_model::{Integer, Natural, Rational};

use super::domain::{Bound, Domain, End};
use super::fields::Fraction;
use super::{Outcome, require};

const MAX_DENOMINATOR_BYTES: usize = 1 << 17;

/// Makes `common` a multiple of `denominator`, and returns the factor that it took, if any.
fn widen(common: &mut Integer, denominator: &Natural) -> Outcome<Option<Integer>> {
    if denominator.is_one() || (&*common % denominator).is_zero() {
        return Ok(None);
    }
    let factor = denominator / gcd(common, denominator.as_ibig());
    *common *= &factor;
    let small = size_of_val(common.as_sign_words().1) <= MAX_DENOMINATOR_BYTES;
    require(small, "a common denominator is past the limit of 2^20 bits").map(|()| Some(factor))
}

/// The numerators of `terms` over their common denominator, and that denominator.
pub(crate) fn whole_terms(terms: Vec<(usize, Fraction)>) -> Outcome<Definition> {
    let mut common = Integer::ONE;
    terms.iter().try_for_each(|(_, (_, denominator))| widen(&mut common, denominator).map(drop))?;
    let whole = |(slot, (above, below)): (_, Fraction)| (slot, above * (&common / below));
    Ok((terms.into_iter().map(whole).collect(), common))
}

/// Slots with their numerators, and the denominator.
pub(crate) type Definition = (Vec<(usize, Integer)>, Integer);

/// The least value of a sum of terms. Whole bounds, the usual kind, are summed apart.
#[derive(Clone)]
pub(crate) struct Least {
    whole: Integer,
    numerator: Integer,
    denominator: Integer,
    strict_terms: isize,
    unbounded_terms: isize,
}

impl Least {
    pub(crate) const ZERO: Self = Self {
        whole: Integer::ZERO,
        numerator: Integer::ZERO,
        denominator: Integer::ONE,
        strict_terms: 0,
        unbounded_terms: 0,
    };

    fn add(&mut self, weight: &Integer, value: &Rational) -> Outcome {
        if value.is_int() {
            self.whole += weight * value.numerator();
            return Ok(());
        }
        if let Some(factor) = widen(&mut self.denominator, value.denominator())? {
            self.numerator *= factor;
        }
        self.numerator += weight * (value.numerator() * (&self.denominator / value.denominator()));
        Ok(())
    }

    /// Adds a term with a positive `weight`; a negative one takes such a term away.
    fn add_term(&mut self, weight: &Integer, bound: Option<&Bound>) -> Outcome {
        let count = if weight.is_negative() { -1 } else { isize::from(!weight.is_zero()) };
        self.unbounded_terms += count * isize::from(bound.is_none());
        self.strict_terms += count * isize::from(bound.is_some_and(|bound| bound.strict));
        bound.map_or(Ok(()), |bound| self.add(weight, &bound.value))
    }

    pub(crate) fn replace(
        &mut self,
        weight: &Integer,
        old: Option<&Bound>,
        new: &Bound,
    ) -> Outcome {
        self.add_term(&-weight, old)?;
        self.add_term(weight, Some(new))
    }

    /// The largest integer that can be added with the sum still able to be zero; `None` is infinite.
    pub(crate) fn gap(&self) -> Option<Integer> {
        let room = -&self.numerator - u8::from(self.strict_terms > 0);
        (self.unbounded_terms == 0).then(|| room.div_euclid(&self.denominator) - &self.whole)
    }

    fn excludes_zero(&self) -> bool {
        self.gap().is_some_and(|gap| gap.is_negative())
    }
}

/// The least value of the identity or of its negation in an earlier box, and the bounds it used.
struct Evaluation {
    least: Least,
    anchors: Vec<Option<Bound>>,
    undoings: u64,
}

#[derive(Default)]
pub(crate) struct Identity {
    pub(crate) terms: Vec<(usize, Integer)>,
    pub(crate) denominator: Integer,
    /// Where each slot is in `terms`. An entry counts only if the term there names that slot.
    positions: Vec<usize>,
    evaluations: [Option<Evaluation>; 2],
}

impl Identity {
    fn position(&self, slot: usize) -> Option<usize> {
        let position = *self.positions.get(slot)?;
        (self.terms.get(position)?.0 == slot).then_some(position)
    }

    pub(crate) fn coefficient(&self, slot: usize) -> &Integer {
        static ZERO: Integer = Integer::ZERO;
        self.position(slot).map_or(&ZERO, |position| &self.terms[position].1)
    }

    fn add(&mut self, slot: usize, amount: Integer) {
        if let Some(position) = self.position(slot) {
            self.terms[position].1 += amount;
        } else {
            self.positions[slot] = self.terms.len();
            self.terms.push((slot, amount));
        }
    }

    pub(crate) fn combine(
        &mut self,
        mut multipliers: Vec<(usize, Fraction)>,
        definitions: &[Definition],
    ) -> Outcome {
        for (slot, (_, denominator)) in &mut multipliers {
            *denominator *= (&definitions[*slot].1).unsigned_abs();
        }
        let (multipliers, denominator) = whole_terms(multipliers)?;
        (self.denominator, self.evaluations) = (denominator, [None, None]);
        self.terms.clear();
        self.positions.resize(definitions.len(), 0);
        for (slot, multiplier) in multipliers {
            let (terms, denominator) = &definitions[slot];
            terms.iter().for_each(|(slot, numerator)| self.add(*slot, &multiplier * numerator));
            self.add(slot, -multiplier * denominator);
        }
        Ok(())
    }

    /// Each term of the identity, or of its negation, as a positive weight on an end.
    pub(crate) fn weights(&self, negated: bool) -> impl Iterator<Item = (End, Integer)> {
        let end = move |slot, value: &Integer| End::new(slot, value.is_negative() != negated);
        self.terms.iter().map(move |(slot, value)| (end(*slot, value), value.clone().abs()))
    }

    pub(crate) fn least(&self, negated: bool, domain: &Domain) -> Outcome<Least> {
        let mut least = Least::ZERO;
        self.weights(negated)
            .try_for_each(|(end, weight)| least.add_term(&weight, domain.bound(end)))?;
        Ok(least)
    }

    pub(crate) fn refutes(&self, domain: &Domain) -> Outcome<bool> {
        Ok(self.least(false, domain)?.excludes_zero() || self.least(true, domain)?.excludes_zero())
    }

    /// Whether the identity cannot be zero where `end` breaks `bound` and the rest is in the box.
    pub(crate) fn implies(&mut self, end: End, bound: &Bound, domain: &Domain) -> Outcome<bool> {
        let position = self.position(end.slot()).filter(|at| !self.terms[*at].1.is_zero());
        let position = position.ok_or("the quantity is not in the identity")?;
        let denial = domain.rounded(end.opposite(), bound.negation());
        let negated = self.terms[position].1.is_negative() == end.is_negated();
        let weight = self.terms[position].1.clone().abs();
        let suffices = |evaluation: &Evaluation| {
            let mut least = evaluation.least.clone();
            least.replace(&weight, evaluation.anchors[position].as_ref(), &denial)?;
            Outcome::Ok(least.excludes_zero())
        };
        let earlier = self.evaluations[usize::from(negated)].as_ref();
        if earlier.filter(|it| it.undoings == domain.undoings).map_or(Ok(false), suffices)? {
            return Ok(true);
        }
        let anchor = |(slot, value): &(_, Integer)| {
            domain.bound(End::new(*slot, value.is_negative() != negated)).cloned()
        };
        let (least, anchors) =
            (self.least(negated, domain)?, self.terms.iter().map(anchor).collect());
        let fresh = Evaluation { least, anchors, undoings: domain.undoings };
        suffices(self.evaluations[usize::from(negated)].insert(fresh))
    }

    /// The numerators over `divisor`, as integer terms on integral quantities and an integer
    /// constant, which is what the fixed quantities add up to. The slot `except` is left out.
    pub(crate) fn whole(
        &self,
        divisor: &Integer,
        except: Option<usize>,
        domain: &Domain,
    ) -> Outcome<(Vec<(usize, Integer)>, Integer)> {
        let (mut terms, mut fixed) = (Vec::new(), Least::ZERO);
        for (slot, value) in
            self.terms.iter().filter(|(slot, value)| Some(*slot) != except && !value.is_zero())
        {
            if let Some(level) = domain.fixed(*slot) {
                fixed.add(value, level)?;
            } else {
                require(domain.integral[*slot], "a quantity is neither fixed nor integral")?;
                require((value % divisor).is_zero(), "a coefficient is not an integer")?;
                terms.push((*slot, value / divisor));
            }
        }
        let (above, below) =
            (fixed.whole * &fixed.denominator + fixed.numerator, fixed.denominator * divisor);
        require((&above % &below).is_zero(), "the fixed quantities do not add up to an integer")?;
        Ok((terms, above / below))
    }
}
