//! The ways in which a command fails, and the exit code of each.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::process::ExitCode;

use ipdual::dual;

use crate::terminal;

const FAULT: u8 = 3;

pub(crate) enum Failure {
    /// `check` has printed why it rejects the file.
    Rejected,
    /// Bad input or usage, or an output that cannot be written.
    Input(String),
    /// A mistake of the solver's own.
    Fault(String),
}

impl From<ipdual::ReadError> for Failure {
    fn from(error: ipdual::ReadError) -> Self {
        Self::Input(error.to_string())
    }
}

impl From<ipdual::Error> for Failure {
    fn from(error: ipdual::Error) -> Self {
        match error {
            ipdual::Error::Fault(_) => Self::Fault(error.to_string()),
            _ => Self::Input(error.to_string()),
        }
    }
}

impl From<dual::Error> for Failure {
    fn from(error: dual::Error) -> Self {
        match error {
            dual::Error::SingularBasis | dual::Error::DualInfeasible => {
                Self::Fault(format!("internal fault, so no answer is given: {error}"))
            }
            _ => Self::Input(error.to_string()),
        }
    }
}

/// Runs `command`, and reports its failure. A panic is a fault like any other.
pub(crate) fn exit_code(command: impl FnOnce() -> Result<(), Failure>) -> ExitCode {
    let (code, message) = match catch_unwind(AssertUnwindSafe(command)) {
        Ok(Ok(())) => return ExitCode::SUCCESS,
        Ok(Err(Failure::Rejected)) => return ExitCode::from(1),
        Ok(Err(Failure::Input(message))) => (2, message),
        Ok(Err(Failure::Fault(message))) => (FAULT, message),
        Err(_) => (FAULT, "internal fault, so no answer is given".into()),
    };
    terminal::error(&message);
    ExitCode::from(code)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_fault_and_a_panic_exit_with_three() {
        let fault = || Err(ipdual::Error::Fault("made up".into()).into());
        assert_eq!(exit_code(fault), ExitCode::from(3));
        assert_eq!(exit_code(|| panic!("made up")), ExitCode::from(3));
        assert_eq!(exit_code(|| Err(ipdual::Error::NegativeGap.into())), ExitCode::from(2));
    }
}
