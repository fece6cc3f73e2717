//! Meets the commonest slips on the command line with what was meant.

use std::ffi::OsString;
use std::path::Path;

use clap::error::{ContextKind, ErrorKind};

use crate::failure::Failure;
use crate::text;

/// What to say of an `error` in `words`. If clap's own message is the best, that ends the process.
pub(crate) fn failure(error: clap::Error, words: &[OsString]) -> Failure {
    let advice = match error.kind() {
        ErrorKind::InvalidSubcommand => missing_command(&error),
        ErrorKind::UnknownArgument => detached_digits(words),
        _ => None,
    };
    Failure::Input(advice.unwrap_or_else(|| error.exit()))
}

fn missing_command(error: &clap::Error) -> Option<String> {
    let word = error.get(ContextKind::InvalidSubcommand)?.to_string();
    let is_model = Path::new(&word).is_file() || word.contains(['.', '/']) || word == "-";
    is_model.then(|| {
        format!("a command comes before the model; try: ipdual solve {}", text::safe(&word))
    })
}

fn detached_digits(words: &[OsString]) -> Option<String> {
    let next = words.iter().skip_while(|word| *word != "--rounded").nth(1)?;
    let digits: usize = next.to_str()?.parse().ok()?;
    Some(format!("--rounded takes its digits after an equals sign; try: --rounded={digits}"))
}
