//! The checker. It reads one line at a time, and any doubt is a rejection.

mod cases;
pub(crate) mod domain;
pub(crate) mod fields;
pub(crate) mod identity;
mod knapsack;
mod lemmas;
pub(crate) mod lines;
mod logic;
pub(crate) mod meter;
mod points;
mod proof;
pub(crate) mod quantities;
mod symmetry;
mod table;

use std::borrow::Cow;
use std::io::{ErrorKind, Read};
use std::rc::Rc;

use ip_model::{Model, Rational};

use crate::Claim;
use lines::Lines;
use meter::{Charge, Limit, Meter, Options};
use proof::{Event, Proof};

/// The result of a step, or the reason why it does not hold.
pub(crate) type Outcome<T = ()> = Result<T, String>;

pub(crate) fn require(holds: bool, reason: &str) -> Outcome {
    if holds { Ok(()) } else { Err(reason.into()) }
}

/// What a certificate has proved.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Verified {
    /// The claim, which is true of the model.
    pub claim: Claim,
    /// The number of steps, with the claim.
    pub steps: u64,
    /// The objective of the best solution listed, in the model's own sense and with its constant.
    pub objective: Option<Rational>,
    /// The optima proved, in order of priority: one for each objective if the claim is optimal.
    pub objectives: Vec<Rational>,
}

/// Why a certificate proves nothing.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("line {line}{}{step}: {reason}", if step.is_empty() { "" } else { ", " })]
#[non_exhaustive]
pub struct Rejection {
    /// The line at fault, counted from 1.
    pub line: u64,
    /// The start of that line, safe to print. It is empty at the end of the file.
    pub step: String,
    /// The rule that it breaks.
    pub reason: String,
    /// Why the input could not be read, if that is the cause. The proof itself may then be sound.
    pub io_error: Option<ErrorKind>,
    /// The limit that stopped the check, if that is the cause. The proof may then be sound too.
    pub limit: Option<Limit>,
}

/// Whether a file that starts with these bytes is meant as a certificate, gzipped or not.
/// They must reach its heading: 1,024 bytes do, unless long comments come before it.
pub fn is_certificate(start: &[u8]) -> bool {
    let meter = Meter::new(&Options { memory_limit: 16 << 20, ..Options::default() });
    matches!(Lines::new(&meter).open(start), Ok(Some(_)))
}

/// Checks a certificate, gzipped or not, against `model`, under the default [`Options`]. The input
/// need not be buffered.
pub fn check(model: &Model, input: impl Read) -> Result<Verified, Rejection> {
    check_with(model, input, &Options::default())
}

/// As [`check`], within the limits of `options`.
///
/// ```
/// use ip_cert::{Limit, Options, check_with};
///
/// let mut options = Options::default();
/// options.memory_limit = 100;
/// let proof = "ipdual-certificate 2\nclaim nothing\n";
/// let stopped = check_with(&"min x st x >= 1 end".parse()?, proof.as_bytes(), &options);
/// assert_eq!(stopped.unwrap_err().limit, Some(Limit::Memory));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub fn check_with(
    model: &Model,
    input: impl Read,
    options: &Options,
) -> Result<Verified, Rejection> {
    let meter = Meter::new(options);
    let mut lines = Lines::new(&meter);
    let run = || {
        let version = match lines.open(input)? {
            Some("1") => 1,
            Some("2") => 2,
            _ => {
                return Err(
                    "expected the heading `ipdual-certificate 2`, or that of version 1".into()
                );
            }
        };
        let verified =
            Reader { lines: &mut lines, version, meter: &meter, steps: 0 }.goals(model)?;
        require(lines.next_step()?.is_none(), "nothing may follow the claim").map(|()| verified)
    };
    run().map_err(|reason| Rejection {
        line: meter.line.get(),
        step: fields::shown(lines.text.trim_ascii()),
        reason,
        io_error: lines.io_error,
        limit: meter.reached.get(),
    })
}

/// The steps of a certificate, as they are handed to its proofs.
struct Reader<'r, 'a> {
    lines: &'r mut Lines<'a>,
    version: u8,
    meter: &'r Rc<Meter>,
    steps: u64,
}

impl Reader<'_, '_> {
    /// Checks a proof for each objective in turn, for as long as each is optimal.
    fn goals(&mut self, model: &Model) -> Outcome<Verified> {
        let (mut claim, objective) = self.proof(model)?;
        let (mut stage, mut objectives) = (Cow::Borrowed(model), Vec::new());
        while let Claim::Optimal(value) = &claim {
            objectives.push(value.clone());
            let Some(next) = stage.next_goal(value) else { break };
            let _charge = Charge::new(self.meter, logic::size(&next));
            (claim, stage) = (self.proof(&next)?.0, Cow::Owned(next));
        }
        let claim = match (claim, objectives.first().cloned()) {
            (Claim::Optimal(_), Some(first)) => Claim::Optimal(first),
            (claim @ Claim::Unbounded, _) | (claim, None) => claim,
            (_, Some(first)) => Claim::Bound(first),
        };
        Ok(Verified { claim, steps: self.steps, objective, objectives })
    }

    /// Checks one proof about the first objective of `model`. Gives its claim, and the objective of
    /// the best solution that it lists. A relaxation has no logic, so the nesting is one deep.
    fn proof(&mut self, model: &Model) -> Outcome<(Claim, Option<Rational>)> {
        let switched = model.has_logic().then(|| model.switched());
        let (model, implications) =
            switched.as_ref().map_or((model, None), |it| (&it.model, Some(&*it.implications)));
        let _charge = Charge::new(self.meter, implications.map_or(0, |_| logic::size(model)));
        let mut proof = Proof::new(model, implications, self.version, self.meter)?;
        self.meter.look()?;
        loop {
            let fields = self.lines.next_step()?;
            self.steps += 1;
            match proof.step(fields.ok_or("the file ends before its claim; it is cut short")?)? {
                None => {}
                Some(Event::Claim(claim)) => return Ok((claim, proof.best_objective())),
                Some(Event::Relaxation(relaxation, _charge)) => {
                    proof.conclude(&self.proof(&relaxation)?.0);
                }
            }
        }
    }
}
