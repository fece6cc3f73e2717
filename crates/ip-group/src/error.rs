//! What a computation may spend, and why it gave no answer.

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

/// What a computation may spend.
#[derive(Clone, Copy)]
#[non_exhaustive]
pub struct Limits<'a> {
    /// The most bytes that tables may take at one time. The default is 1 GiB.
    pub memory: usize,
    /// Whether large tables may use the threads of the rayon pool that the caller runs in.
    /// Outside a pool this has no effect. The default is `false`.
    pub parallel: bool,
    /// The default never stops.
    pub stop: Stop<'a>,
}

impl<'a> Limits<'a> {
    /// The default limits, with a way to stop.
    pub fn new(stop: Stop<'a>) -> Self {
        Self { memory: 1 << 30, parallel: false, stop }
    }

    /// The same limits with another memory budget, in bytes.
    #[must_use]
    pub fn with_memory(self, memory: usize) -> Self {
        Self { memory, ..self }
    }

    /// The same limits with threads allowed or not.
    #[must_use]
    pub fn with_parallel(self, parallel: bool) -> Self {
        Self { parallel, ..self }
    }

    pub(crate) fn afford(&self, count: u64, bytes_each: usize) -> Result<(), Error> {
        let fits = u128::from(count) * bytes_each as u128 <= self.memory as u128;
        if fits { Ok(()) } else { Err(Error::TooLarge("the group does not fit the memory budget")) }
    }
}

impl Default for Limits<'_> {
    fn default() -> Self {
        Self::new(&|| false)
    }
}

impl std::fmt::Debug for Limits<'_> {
    fn fmt(&self, f: &mut std::fmt::Formatter) -> std::fmt::Result {
        f.debug_struct("Limits")
            .field("memory", &self.memory)
            .field("parallel", &self.parallel)
            .finish_non_exhaustive()
    }
}
