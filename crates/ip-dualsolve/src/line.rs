//! Searches along the half line `u + theta d`: to the maximum (3.4), or to the first bend (3.10).
//!
//! Both use every piece seen so far, not only the last two. The least of those lies on or above `L`,
//! so the oracle is asked only at the point that would be the answer if they were all there is.

use ip_lagrangian::Error;
use ip_model::Rational;
use ip_model::number::Signed;

use crate::oracle::dot;
use crate::{Interrupt, Search};

/// A piece along the half line.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
struct Segment {
    start: Rational,
    rate: Rational,
}

impl Search<'_> {
    /// The paper's `theta_max`: the longest step along `direction` that stays feasible, if there is one.
    pub fn longest_step(&self, direction: &[Rational]) -> Result<Option<Rational>, Error> {
        let u = self.multipliers();
        let walls = self.over_region(|halfspace| {
            let rate = dot(&halfspace.slope, direction);
            rate.is_negative().then(|| halfspace.at(u) / -rate)
        })?;
        let falling = u
            .iter()
            .zip(direction)
            .zip(self.sign_free())
            .filter(|((_, d), free)| !**free && d.is_negative());
        Ok(walls.into_iter().flatten().chain(falling.map(|((u, d), _)| u / -d)).min())
    }

    /// The exact line search (3.4): moves to the highest feasible point along `direction`. Returns
    /// `false`, and stays, if that is the current one.
    pub fn climb(&mut self, direction: &[Rational]) -> Result<bool, Interrupt> {
        let longest = self.longest_step(direction)?;
        loop {
            let segments = self.segments(direction);
            let Some(mut lowest) = segments.iter().min() else { return Ok(false) };
            let mut step = Some(Rational::ZERO);
            while lowest.rate.is_positive() {
                let bend = first_bend(&segments, lowest)
                    .filter(|(at, _)| longest.as_ref().is_none_or(|longest| at < longest));
                let Some((at, next)) = bend else {
                    step = longest.clone();
                    break;
                };
                (step, lowest) = (Some(at), next);
            }
            match step {
                None => self.follow_ray(direction)?,
                Some(step) if step.is_zero() => return Ok(false),
                Some(step) if self.confirms(lowest, &step, direction)? => break,
                Some(_) => {}
            }
        }
        self.accept();
        Ok(true)
    }

    /// Seeks the first point, up to `longest`, at which the slope of `L` along `direction` changes:
    /// (3.10). Returns that slope, with the point as the last evaluated; or `None` if a new piece
    /// that is least at the current point rises more slowly than those known.
    pub(crate) fn seek_bend(
        &mut self,
        direction: &[Rational],
        longest: Option<Rational>,
    ) -> Result<Option<Rational>, Interrupt> {
        let Some(lowest) = self.segments(direction).into_iter().min() else { return Ok(None) };
        loop {
            let bend = first_bend(&self.segments(direction), &lowest).map(|(at, _)| at);
            match bend.into_iter().chain(longest.clone()).min() {
                None => self.follow_ray(direction)?,
                Some(step) if step.is_zero() => return Ok(None),
                Some(step) if self.confirms(&lowest, &step, direction)? => {
                    return Ok(Some(lowest.rate));
                }
                Some(_) => {}
            }
        }
    }

    fn segments(&self, direction: &[Rational]) -> Vec<Segment> {
        self.pieces()
            .iter()
            .map(|piece| Segment {
                start: piece.at(self.multipliers()),
                rate: dot(&piece.slope, direction),
            })
            .collect()
    }

    /// Whether `L` is as high as `segment` after `step`.
    fn confirms(
        &mut self,
        segment: &Segment,
        step: &Rational,
        direction: &[Rational],
    ) -> Result<bool, Interrupt> {
        let point = self.multipliers().iter().zip(direction).map(|(u, d)| u + step * d).collect();
        Ok(self.evaluate(point)? == &segment.start + step * &segment.rate)
    }
}

/// Where another segment first falls below `lowest`, and the one that falls fastest there.
fn first_bend<'a>(segments: &'a [Segment], lowest: &Segment) -> Option<(Rational, &'a Segment)> {
    let slower = segments.iter().filter(|other| other.rate < lowest.rate);
    let crossings =
        slower.map(|other| ((&other.start - &lowest.start) / (&lowest.rate - &other.rate), other));
    crossings.min_by(|a, b| (&a.0, &a.1.rate).cmp(&(&b.0, &b.1.rate)))
}
