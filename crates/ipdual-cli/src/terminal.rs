//! The two standard streams. No write to either can panic, and colour goes only to a terminal.

use std::env;
use std::io::{self, ErrorKind, IsTerminal, Write};

use crate::failure::Failure;

#[derive(Clone, Copy)]
pub(crate) enum Colour {
    Red = 31,
    Green = 32,
    Yellow = 33,
}

/// Whether `stream` is a terminal that takes escape sequences.
pub(crate) fn is_interactive(stream: &impl IsTerminal) -> bool {
    stream.is_terminal() && env::var_os("TERM").is_none_or(|name| name != "dumb")
}

fn paint(stream: &impl IsTerminal, colour: Colour, text: &str) -> String {
    if is_interactive(stream) && env::var_os("NO_COLOR").is_none_or(|value| value.is_empty()) {
        format!("\x1b[1;{}m{text}\x1b[0m", colour as u8)
    } else {
        text.to_owned()
    }
}

/// `text` as the headline of a result.
pub(crate) fn headline(colour: Colour, text: &str) -> String {
    paint(&io::stdout(), colour, text)
}

/// Writes a result. A reader that has gone away, as `head` does, wanted no more of it.
pub(crate) fn print(text: &str) -> Result<(), Failure> {
    let mut out = io::stdout().lock();
    match out.write_all(text.as_bytes()).and_then(|()| out.flush()) {
        Err(error) if error.kind() != ErrorKind::BrokenPipe => {
            Err(Failure::Input(format!("cannot write to standard output: {error}")))
        }
        _ => Ok(()),
    }
}

pub(crate) fn print_json(value: &serde_json::Value) -> Result<(), Failure> {
    print(&format!("{value}\n"))
}

/// Writes to standard error. If that fails there is nowhere left to say so.
pub(crate) fn log(text: &str) {
    let _ = io::stderr().write_all(text.as_bytes());
}

pub(crate) fn warn(message: &str) {
    log(&format!("{} {message}\n", paint(&io::stderr(), Colour::Yellow, "warning:")));
}

pub(crate) fn error(message: &str) {
    log(&format!("{} {message}\n", paint(&io::stderr(), Colour::Red, "error:")));
}
