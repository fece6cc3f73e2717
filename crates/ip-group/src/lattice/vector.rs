//! Exact integer vectors that live in machine words while they fit, and widen when they do not.

use dashu_base::{BitTest, UnsignedAbs};
use dashu_int::IBig;

/// Narrow entries stay below `2^NARROW_BITS` in size.
const NARROW_BITS: usize = 62;

#[derive(Clone, Debug)]
pub(super) enum Vector {
    /// No entry is larger in size than `ceiling`.
    Narrow {
        entries: Vec<i64>,
        ceiling: u64,
    },
    Wide(Vec<IBig>),
}

impl Vector {
    pub(super) fn unit(length: usize, position: usize) -> Self {
        let mut entries = vec![0; length];
        entries[position] = 1;
        Self::Narrow { entries, ceiling: 1 }
    }

    pub(super) fn new(wide: Vec<IBig>) -> Self {
        let narrow = |entry: &IBig| {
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

    pub(super) fn to_integers(&self) -> Vec<IBig> {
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

    pub(super) fn dot(&self, terms: &[(usize, IBig)]) -> IBig {
        match self {
            Self::Narrow { entries, .. } => {
                terms.iter().filter(|(j, _)| entries[*j] != 0).map(|(j, a)| a * entries[*j]).sum()
            }
            Self::Wide(entries) => terms.iter().map(|(j, a)| a * &entries[*j]).sum(),
        }
    }

    pub(super) fn add_multiple(&mut self, times: &IBig, other: &Self) {
        if let (Self::Narrow { entries, ceiling }, Self::Narrow { entries: added, ceiling: step }) =
            (&mut *self, other)
            && let Ok(times) = i64::try_from(times)
            && (u128::from(times.unsigned_abs()) * u128::from(*step) + u128::from(*ceiling))
                >> NARROW_BITS
                == 0
        {
            *ceiling = add_narrow(entries, times, added);
            return;
        }
        let sums =
            self.to_integers().into_iter().zip(other.to_integers()).map(|(a, b)| a + times * b);
        *self = Self::new(sums.collect());
    }
}

#[multiversion::multiversion(targets("x86_64+avx2"))]
fn add_narrow(entries: &mut [i64], times: i64, added: &[i64]) -> u64 {
    let mut ceiling = 0;
    for (entry, step) in entries.iter_mut().zip(added) {
        *entry += times * step;
        ceiling |= entry.unsigned_abs();
    }
    ceiling
}

/// The integer nearest to `value`; zero if it is not finite.
pub(super) fn nearest_integer(value: f64) -> IBig {
    if value.abs() < 1e15 {
        IBig::from((value + 0.5f64.copysign(value)) as i64)
    } else {
        IBig::try_from(value.round()).unwrap_or(IBig::ZERO)
    }
}
