//! Exact integer vectors that live in machine words while they fit, and widen when they do not.

use dashu_base::{BitTest, UnsignedAbs};

use crate::Integer;

/// Narrow entries stay below `2^NARROW_BITS` in size.
const NARROW_BITS: usize = 62;

#[derive(Clone, Debug)]
pub(super) enum Vector {
    /// No entry is larger in size than `ceiling`.
    Narrow {
        entries: Vec<i64>,
        ceiling: u64,
    },
    Wide(Vec<Integer>),
}

impl Vector {
    pub(super) fn unit(length: usize, position: usize) -> Self {
        let mut entries = vec![0; length];
        entries[position] = 1;
        Self::Narrow { entries, ceiling: 1 }
    }

    pub(super) fn new(wide: Vec<Integer>) -> Self {
        let narrow = |entry: &Integer| {
            i64::try_from(entry).ok().filter(|e| e.unsigned_abs() >> NARROW_BITS == 0)
        };
        match wide.iter().map(narrow).collect::<Option<Vec<i64>>>() {
            Some(entries) => {
                let ceiling = entries.iter().fold(0, |all, entry| all | entry.unsigned_abs());
                Self::Narrow { entries, ceiling }
            }
            None => Self::Wide(wide),
        }
    }

    pub(super) fn to_integers(&self) -> Vec<Integer> {
        match self {
            Self::Narrow { entries, .. } => entries.iter().map(|&entry| entry.into()).collect(),
            Self::Wide(entries) => entries.clone(),
        }
    }

    /// The entries times `weights`, in floating point.
    pub(super) fn weighted(&self, weights: &[f64]) -> Vec<f64> {
        match self {
            Self::Narrow { entries, .. } => {
                entries.iter().zip(weights).map(|(&e, w)| e as f64 * w).collect()
            }
            Self::Wide(entries) => {
                entries.iter().zip(weights).map(|(e, w)| e.to_f64().value() * w).collect()
            }
        }
    }

    /// The length in bits of the largest entry.
    pub(super) fn bits(&self) -> usize {
        match self {
            Self::Narrow { ceiling, .. } => ceiling.bit_len(),
            Self::Wide(entries) => {
                entries.iter().map(|e| e.unsigned_abs().bit_len()).max().unwrap_or(0)
            }
        }
    }

    pub(super) fn dot(&self, terms: &[(usize, Integer)]) -> Integer {
        match self {
            Self::Narrow { entries, .. } => {
                terms.iter().filter(|(j, _)| entries[*j] != 0).map(|(j, a)| a * entries[*j]).sum()
            }
            Self::Wide(entries) => terms.iter().map(|(j, a)| a * &entries[*j]).sum(),
        }
    }

    pub(super) fn add_multiple(&mut self, times: &Integer, other: &Self) {
        if i64::try_from(times).is_ok_and(|times| self.add_if_narrow(times, other)) {
            return;
        }
        let sums =
            self.to_integers().into_iter().zip(other.to_integers()).map(|(a, b)| a + times * b);
        *self = Self::new(sums.collect());
    }

    /// Adds `times` vector `source` to a different vector `target`.
    pub(super) fn combine(vectors: &mut [Self], target: usize, times: i64, source: usize) {
        let [changed, step] = vectors.get_disjoint_mut([target, source]).expect("distinct vectors");
        if !changed.add_if_narrow(times, step) {
            changed.add_multiple(&times.into(), step);
        }
    }

    #[inline]
    fn add_if_narrow(&mut self, times: i64, other: &Self) -> bool {
        let (Self::Narrow { entries, ceiling }, Self::Narrow { entries: added, ceiling: step }) =
            (self, other)
        else {
            return false;
        };
        let largest = u128::from(times.unsigned_abs()) * u128::from(*step) + u128::from(*ceiling);
        let fits = largest >> NARROW_BITS == 0;
        if fits {
            *ceiling = add_narrow(entries, times, added);
        }
        fits
    }
}

#[multiversion::multiversion(targets("x86_64+avx2"))]
fn add_narrow(entries: &mut [i64], times: i64, added: &[i64]) -> u64 {
    // Most multipliers are one in size, and vector units are slow to multiply 64-bit lanes.
    match times {
        1 => update(entries, added, |step| step),
        -1 => update(entries, added, |step| -step),
        _ => update(entries, added, |step| times * step),
    }
}

#[inline(always)]
fn update(entries: &mut [i64], added: &[i64], scaled: impl Fn(i64) -> i64) -> u64 {
    let mut ceiling = 0;
    for (entry, &step) in entries.iter_mut().zip(added) {
        *entry += scaled(step);
        ceiling |= entry.unsigned_abs();
    }
    ceiling
}

/// The integer nearest to `value`; zero if it is not finite.
pub(super) fn nearest_integer(value: f64) -> Integer {
    if value.abs() < 1e15 {
        Integer::from((value + 0.5f64.copysign(value)) as i64)
    } else {
        Integer::try_from(value.round()).unwrap_or(Integer::ZERO)
    }
}

pub(super) fn largest_bits(vectors: &[Vector]) -> usize {
    vectors.iter().map(Vector::bits).max().unwrap_or(0)
}
