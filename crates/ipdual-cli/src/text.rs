//! Numbers, names and tables as people read them.

use std::path::Path;

use ipdual::number::{self, Abs};
use ipdual::{Limit, Rational};
use serde_json::Value;

/// A name with its control characters spelled out, so that it cannot steer a terminal.
pub(crate) fn safe(name: &str) -> String {
    let mut text = String::with_capacity(name.len());
    for character in name.chars() {
        match character {
            '"' | '\'' | '\\' => text.push(character),
            _ => text.extend(character.escape_debug()),
        }
    }
    text
}

pub(crate) fn path(path: &Path) -> String {
    safe(&path.to_string_lossy())
}

/// The last part of a path, as a plot's title.
pub(crate) fn file_name(file: &Path) -> String {
    path(file.file_name().map_or(file, Path::new))
}

/// An exact number: its decimal if that is short, and else its fraction.
pub(crate) fn exact(value: &Rational) -> String {
    let fraction = value.to_string();
    if value.is_int() {
        return fraction;
    }
    let decimal = number::to_exact_decimal(value);
    decimal.filter(|decimal| decimal.len() <= fraction.len() + 2).unwrap_or(fraction)
}

/// An exact number, and its first digits if it is a fraction.
pub(crate) fn exact_and_rounded(value: &Rational) -> String {
    let text = exact(value);
    if text.contains('/') {
        format!("{text} (about {})", number::to_decimal(value, 10))
    } else {
        text
    }
}

/// An exact number in JSON, or null.
pub(crate) fn json(value: Option<&Rational>) -> Value {
    value.map(Rational::to_string).into()
}

/// The distance of `bound` from `objective`, in percent of the objective's size.
pub(crate) fn gap(objective: &Rational, bound: &Rational) -> Option<String> {
    let share = (!objective.is_zero()).then(|| ((objective - bound) / objective).abs())?;
    Some(format!("{}%", number::to_decimal(&(share * Rational::from(100)), 3)))
}

/// `count` and `noun`, which takes an s in the plural.
pub(crate) fn counted(count: u64, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}

/// A limit's name in JSON.
pub(crate) fn limit_key(limit: Limit) -> &'static str {
    match limit {
        Limit::Time => "time",
        Limit::Nodes => "nodes",
        Limit::Memory => "memory",
        Limit::Gap => "gap",
        Limit::Cancelled => "interrupt",
        _ => "other",
    }
}

/// Indented lines with their cells in columns. A very long cell does not widen its column.
pub(crate) fn table<const N: usize>(lines: &[[String; N]]) -> String {
    const WIDEST: usize = 40;
    let widths: [usize; N] = std::array::from_fn(|column| {
        let lengths = lines.iter().map(|line| line[column].chars().count());
        lengths.filter(|length| *length <= WIDEST).max().unwrap_or(0)
    });
    let mut text = String::new();
    for line in lines {
        let cells = line.iter().zip(widths).map(|(cell, width)| format!("  {cell:width$}"));
        text += cells.collect::<String>().trim_end();
        text.push('\n');
    }
    text
}
