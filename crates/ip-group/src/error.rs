//! Why a computation gave no answer.

/// Polled by every long loop; the computation gives up once it returns `true`.
pub type Stop<'a> = &'a (dyn Fn() -> bool + Sync);

/// Why a computation gave no answer.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The caller's `stop` returned `true`.
    #[error("stopped on request")]
    Stopped,
    /// The work does not fit the memory budget, or a number does not fit the engine.
    #[error("too large: {0}")]
    TooLarge(&'static str),
    /// The arguments break a documented requirement.
    #[error("invalid input: {0}")]
    Invalid(&'static str),
}

pub(crate) fn poll(stop: Stop) -> Result<(), Error> {
    if stop() { Err(Error::Stopped) } else { Ok(()) }
}

pub(crate) fn require(holds: bool, requirement: &'static str) -> Result<(), Error> {
    if holds { Ok(()) } else { Err(Error::Invalid(requirement)) }
}
