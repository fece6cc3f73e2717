//! The stream that a certificate is written to, shared by the threads of a solve.
//!
//! A failed write does not stop the solve: it is kept, and reported by [`Writer::finish`].

use std::fmt;
use std::io::{self, Read, Write};
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Mutex, PoisonError};

use crate::{Claim, Quantity, Steps};

/// A node of a search tree, as a certificate numbers it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub struct Case(usize);

impl Case {
    /// The case that holds every solution.
    pub const ROOT: Self = Self(0);
}

impl fmt::Display for Case {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(out)
    }
}

/// Bounds that follow from others, as a certificate numbers them.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub struct Lemma(usize);

impl fmt::Display for Lemma {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(out)
    }
}

/// How far a certificate had got, so that another [`Writer`] can [continue](Writer::continuing) it.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub struct Position {
    bytes: u64,
    checksum: u32,
    /// The next form, case and lemma.
    names: [usize; 3],
}

impl Position {
    /// The length of the certificate at that moment.
    pub fn bytes(&self) -> u64 {
        self.bytes
    }

    /// Whether `certificate` begins with what had been written, by its length and CRC-32.
    pub fn is_reached_by(&self, certificate: impl Read) -> io::Result<bool> {
        let mut beginning = flate2::CrcReader::new(certificate.take(self.bytes));
        let bytes = io::copy(&mut beginning, &mut io::sink())?;
        Ok((bytes, beginning.crc().sum()) == (self.bytes, self.checksum))
    }
}

struct Sink<'a> {
    stream: Box<dyn Write + Send + 'a>,
    bytes: u64,
    checksum: crc32fast::Hasher,
}

/// Writes a certificate as its steps arrive, and hands out names for forms, cases and lemmas.
pub struct Writer<'a> {
    sink: Mutex<io::Result<Sink<'a>>>,
    forms: AtomicUsize,
    cases: AtomicUsize,
    lemmas: AtomicUsize,
    is_linear: bool,
}

impl fmt::Debug for Writer<'_> {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.debug_struct("Writer").finish_non_exhaustive()
    }
}

impl<'a> Writer<'a> {
    /// Starts a certificate on `sink`, which should be buffered.
    pub fn new(sink: impl Write + Send + 'a) -> Self {
        let writer = Self::continuing(sink, Position { names: [0, 1, 0], ..Position::default() });
        writer.append(&mut Steps { text: "ipdual-certificate 2\n".into() });
        writer
    }

    /// Goes on with a certificate on `sink`, which has what was written up to `position`.
    pub fn continuing(sink: impl Write + Send + 'a, position: Position) -> Self {
        let checksum = crc32fast::Hasher::new_with_initial(position.checksum);
        let sink = Mutex::new(Ok(Sink { stream: Box::new(sink), bytes: position.bytes, checksum }));
        let [forms, cases, lemmas] = position.names.map(AtomicUsize::new);
        Self { sink, forms, cases, lemmas, is_linear: false }
    }

    /// Flushes the sink, and tells how far the certificate has got. `None` once a write has failed.
    pub fn position(&self) -> Option<Position> {
        let mut sink = self.sink.lock().unwrap_or_else(PoisonError::into_inner);
        if let Err(error) = sink.as_mut().ok()?.stream.flush() {
            *sink = Err(error);
        }
        let Sink { bytes, checksum, .. } = sink.as_ref().ok()?;
        let names = self.counters().map(|counter| counter.load(Ordering::Relaxed));
        Some(Position { bytes: *bytes, checksum: checksum.clone().finalize(), names })
    }

    /// The start of a piece that is written elsewhere, and then [appended](Self::append_piece) here.
    /// No other writer uses its next `count` names of each kind.
    pub fn reserve(&self, count: usize) -> Position {
        let names = self.counters().map(|counter| counter.fetch_add(count, Ordering::Relaxed));
        Position { names, ..Position::default() }
    }

    /// Takes its next names from those that another writer has [reserved](Self::reserve) at `start`.
    pub fn use_names_at(&self, start: Position) {
        for (counter, name) in self.counters().into_iter().zip(start.names) {
            counter.store(name, Ordering::Relaxed);
        }
    }

    /// Writes what the writer of a [reserved](Self::reserve) piece wrote.
    pub fn append_piece(&self, text: String) {
        self.append(&mut Steps { text });
    }

    fn counters(&self) -> [&AtomicUsize; 3] {
        [&self.forms, &self.cases, &self.lemmas]
    }

    /// Starts a certificate that is to be [translated](crate::vipr) to VIPR. The solver is
    /// asked to write no `integer`, `knapsack`, lemma or group steps.
    pub fn linear(sink: impl Write + Send + 'a) -> Self {
        Self { is_linear: true, ..Self::new(sink) }
    }

    /// Whether this was made by [`linear`](Self::linear).
    pub fn is_linear(&self) -> bool {
        self.is_linear
    }

    /// A number that no other lemma has.
    pub fn new_lemma(&self) -> Lemma {
        Lemma(self.lemmas.fetch_add(1, Ordering::Relaxed))
    }

    /// A name that no other form has.
    pub fn new_form(&self) -> Quantity {
        Quantity::Form(self.forms.fetch_add(1, Ordering::Relaxed))
    }

    /// A number that no other case has.
    pub fn new_case(&self) -> Case {
        Case(self.cases.fetch_add(1, Ordering::Relaxed))
    }

    /// Writes `steps` in one piece, and empties them. While other threads write too, each piece
    /// must close its `either` scopes and leave the root current.
    pub fn append(&self, steps: &mut Steps) {
        let mut sink = self.sink.lock().unwrap_or_else(PoisonError::into_inner);
        if let Ok(Sink { stream, bytes, checksum }) = sink.as_mut() {
            *bytes += steps.text.len() as u64;
            checksum.update(steps.text.as_bytes());
            if let Err(error) = stream.write_all(steps.text.as_bytes()) {
                *sink = Err(error);
            }
        }
        steps.text.clear();
    }

    /// Ends the certificate with its claim, and reports the first write that failed.
    pub fn finish(self, claim: &Claim) -> io::Result<()> {
        let mut steps = Steps::default();
        steps.claim(claim);
        self.append(&mut steps);
        self.sink.into_inner().unwrap_or_else(PoisonError::into_inner)?.stream.flush()
    }
}
