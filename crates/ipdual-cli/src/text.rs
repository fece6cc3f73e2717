//! Numbers, names and tables as people read them.

use std::path::Path;

use ipdual::number::{self, Abs};
use ipdual::{Logic, Model, Rational, Violation};
use serde_json::Value;

/// The most characters of an exact number that still fit on a line with its words.
const LONGEST_EXACT: usize = 32;
/// The significant digits of a number that is shown rounded.
const SHOWN_DIGITS: usize = 10;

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

/// `value` to so many significant digits, with an exponent if it is very large or very small.
pub(crate) fn brief(value: &Rational, digits: usize) -> String {
    let plain = number::to_decimal(value, digits);
    let (whole, fraction) = plain
        .trim_start_matches('-')
        .split_once('.')
        .unwrap_or((plain.trim_start_matches('-'), ""));
    let zeros = fraction.len() - fraction.trim_start_matches('0').len();
    let exponent = if whole == "0" { -1 - zeros as isize } else { whole.len() as isize - 1 };
    if (-6..20).contains(&exponent) {
        return plain;
    }
    format!(
        "{}e{exponent}",
        number::to_decimal(&(value * Rational::from(10).pow(-exponent)), digits)
    )
}

/// A short form of `value`: exact if that fits, and else its first digits after "about".
pub(crate) fn readable(value: &Rational) -> String {
    let short = brief(value, SHOWN_DIGITS);
    let is_exact = number::parse(&short).as_ref() == Ok(value);
    let decimal = number::to_exact_decimal(value);
    match decimal.unwrap_or_else(|| value.to_string()) {
        _ if is_exact && !value.is_int() => short,
        text if text.len() <= LONGEST_EXACT => text,
        _ if is_exact => short,
        _ => format!("about {short}"),
    }
}

/// As [`readable`], but a fraction or a long decimal follows its first digits.
pub(crate) fn exact_and_rounded(value: &Rational) -> String {
    let (text, short) = (readable(value), brief(value, SHOWN_DIGITS));
    if value.is_int() || text.ends_with(&short) {
        text
    } else {
        format!("{short} (exactly {text})")
    }
}

/// The kind of a violation in JSON, and the name of its row or column.
pub(crate) fn place<'a>(model: &'a Model, violation: &Violation) -> (&'static str, &'a str) {
    match violation {
        Violation::Bound { column, .. } => ("bound", &model[*column].name),
        Violation::Integrality { column, .. } => ("integrality", &model[*column].name),
        Violation::Row { row, .. } => ("row", &model[*row].name),
        Violation::Logic { logic, .. } => {
            (logic_kind(*logic), logic.name(model).unwrap_or_default())
        }
        _ => ("other", ""),
    }
}

/// The word for a kind of logic, in JSON too.
pub(crate) fn logic_kind(logic: Logic) -> &'static str {
    match logic {
        Logic::Indicator(_) => "indicator",
        Logic::Sos(_) => "sos",
        Logic::Semicontinuous(_) => "semi-continuous",
        _ => "other",
    }
}

/// A violation in words. A long fraction gives way to a short decimal.
pub(crate) fn violation(model: &Model, violation: &Violation) -> String {
    let amount = match violation {
        Violation::Integrality { value, .. } => value.clone(),
        other => other.distance(),
    };
    let (words, fraction) = (violation.describe(model), amount.to_string());
    if fraction.len() > SHOWN_DIGITS { words.replace(&fraction, &readable(&amount)) } else { words }
}

/// An exact number in JSON, or null.
pub(crate) fn json(value: Option<&Rational>) -> Value {
    value.map(Rational::to_string).into()
}

/// Exact numbers in JSON.
pub(crate) fn json_list(values: &[Rational]) -> Value {
    values.iter().map(Rational::to_string).collect()
}

/// The distance of `bound` from `objective`, as a share of the objective's size.
pub(crate) fn relative_gap(objective: &Rational, bound: &Rational) -> Option<Rational> {
    (!objective.is_zero()).then(|| ((objective - bound) / objective).abs())
}

/// That share in percent.
pub(crate) fn gap(objective: &Rational, bound: &Rational) -> Option<String> {
    Some(format!("{}%", brief(&(relative_gap(objective, bound)? * Rational::from(100)), 3)))
}

/// `count` and `noun`, which takes an s in the plural.
pub(crate) fn counted(count: u64, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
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

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_short_decimal_comes_first() {
        for (value, shown) in [
            ("-12345678901234567", "-12345678901234567"),
            ("1/8", "0.125"),
            ("-27004/27", "-1000.148148 (exactly -27004/27)"),
            ("5104.22449167072", "5104.224492 (exactly 5104.22449167072)"),
            ("-25e-18", "-2.5e-17"),
            ("1e40", "1e40"),
            ("1e40/3", "about 3.333333333e39"),
            ("1/3e40", "about 3.333333333e-41"),
        ] {
            assert_eq!(exact_and_rounded(&number::parse(value).unwrap()), shown);
        }
    }
}
