//! `fuzz`: seeded cases, each on a thread that can panic or hang without ending the run.
//!
//! A case depends on its own number alone, so `--seed N --cases 1` repeats it. A failing one is
//! shrunk for as long as it fails in the same way, and saved.

mod files;
mod models;

use std::fs;
use std::path::PathBuf;
use std::sync::mpsc::{self, RecvTimeoutError};
use std::thread;
use std::time::{Duration, Instant};

use fastrand::Rng;

use crate::{Result, workspace};

/// A case makes many solves, each of which may use its time limit before it counts as hung.
const LIMITS_TO_A_HANG: u32 = 5;
const LONGEST_SHRINKING: Duration = Duration::from_secs(20);

#[derive(clap::Args)]
pub(crate) struct Arguments {
    /// What to try [default: both]
    #[arg(value_enum)]
    only: Option<Kind>,
    /// The number of cases of each kind
    #[arg(long, default_value_t = 1000)]
    cases: u64,
    /// The number of the first case
    #[arg(long, default_value_t = 0)]
    seed: u64,
    /// Seconds after which a solve has failed
    #[arg(long, value_name = "SECONDS", default_value_t = 10.0)]
    time_limit: f64,
    /// Stop after this many failures of one kind
    #[arg(long, value_name = "N", default_value_t = 1)]
    failures: usize,
    /// Where to save failing cases [default: target/fuzz]
    #[arg(long, value_name = "DIR")]
    out: Option<PathBuf>,
}

#[derive(Clone, Copy, PartialEq, Eq, clap::ValueEnum)]
enum Kind {
    /// Mutated model, solution and certificate files
    Files,
    /// Small models, under every method and thread count
    Models,
}

trait Case: Clone + Send + 'static {
    const NAME: &str;

    fn generate(rng: &mut Rng) -> Self;

    /// What is wrong, if anything.
    fn fault(&self, patience: Duration) -> Option<String>;

    /// Simpler cases, the boldest first.
    fn smaller(&self) -> impl Iterator<Item = Self>;

    /// A file's extension and content.
    fn saved(&self) -> (&'static str, Vec<u8>);
}

pub(crate) fn run(arguments: &Arguments) -> Result {
    let mut failures = 0;
    if arguments.only != Some(Kind::Models) {
        failures += fuzz::<files::File>(arguments)?;
    }
    if arguments.only != Some(Kind::Files) {
        failures += fuzz::<ipdual::Model>(arguments)?;
    }
    if failures > 0 { Err(format!("{failures} failed").into()) } else { Ok(()) }
}

fn fuzz<C: Case>(arguments: &Arguments) -> Result<usize> {
    let patience = Duration::try_from_secs_f64(arguments.time_limit)?;
    let folder = arguments.out.clone().unwrap_or_else(|| workspace::target().join("fuzz"));
    let (started, mut tried, mut failures) = (Instant::now(), 0, 0);
    while tried < arguments.cases && failures < arguments.failures {
        let seed = arguments.seed.wrapping_add(tried);
        tried += 1;
        let case = C::generate(&mut Rng::with_seed(seed));
        let Some(fault) = guarded(&case, patience) else { continue };
        let (case, fault) = shrink(case, fault, patience);
        let (extension, content) = case.saved();
        let path = folder.join(format!("{}-{seed}.{extension}", C::NAME));
        fs::create_dir_all(&folder)?;
        fs::write(&path, content)?;
        println!(
            "{}: {fault}\n  repeat it with: cargo xtask fuzz {} --seed {seed} --cases 1",
            path.display(),
            C::NAME
        );
        failures += 1;
    }
    println!(
        "{}: {tried} cases, {failures} failed, {:.1} s",
        C::NAME,
        started.elapsed().as_secs_f64()
    );
    Ok(failures)
}

/// The case's fault, where a panic and a hang are faults too.
fn guarded<C: Case>(case: &C, patience: Duration) -> Option<String> {
    let ((sender, receiver), case) = (mpsc::channel(), case.clone());
    let worker = thread::spawn(move || drop(sender.send(case.fault(patience))));
    match receiver.recv_timeout(patience * LIMITS_TO_A_HANG) {
        Ok(fault) => fault,
        Err(RecvTimeoutError::Timeout) => Some("a hang".into()),
        Err(RecvTimeoutError::Disconnected) => {
            let panic = worker.join().err()?;
            let message = panic
                .downcast_ref::<String>()
                .map(String::as_str)
                .or(panic.downcast_ref().copied());
            Some(format!("a panic: {}", message.unwrap_or_default()))
        }
    }
}

fn shrink<C: Case>(mut case: C, mut fault: String, patience: Duration) -> (C, String) {
    let started = Instant::now();
    // Two faults are of one kind if they open with the same words.
    let kind = |fault: &str| fault.split(' ').take(2).collect::<String>();
    loop {
        let step = case.smaller().take_while(|_| started.elapsed() < LONGEST_SHRINKING).find_map(
            |smaller| {
                let found =
                    guarded(&smaller, patience).filter(|found| kind(found) == kind(&fault))?;
                Some((smaller, found))
            },
        );
        match step {
            Some(smaller) => (case, fault) = smaller,
            None => return (case, fault),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    impl Case for u32 {
        const NAME: &str = "numbers";

        fn generate(rng: &mut Rng) -> Self {
            rng.u32(100..1000)
        }
        fn fault(&self, _: Duration) -> Option<String> {
            assert!(*self < 17, "too large");
            None
        }
        fn smaller(&self) -> impl Iterator<Item = Self> {
            [self / 2, self - 1].into_iter()
        }
        fn saved(&self) -> (&'static str, Vec<u8>) {
            ("txt", self.to_string().into())
        }
    }

    #[test]
    fn a_panic_is_caught_and_shrunk() {
        let (case, patience) = (u32::generate(&mut Rng::with_seed(0)), Duration::from_secs(10));
        let fault = guarded(&case, patience).unwrap();
        assert_eq!(shrink(case, fault, patience), (17, "a panic: too large".into()));
    }
}
