//! The LP writer. The objective lists every column, which fixes their order.

use super::{Format, Layout, Line, Text};
use crate::notes::quote;
use crate::read::is_lp_keyword;
use crate::{Bounds, Model, Rational, Sense};

const FORMAT: Format = Format { comment: '\\', holds_name, splits: |lower, upper| lower != upper };
/// A sum goes on to a new line once it is this wide.
const WIDTH: usize = 80;

fn holds_name(name: &str) -> bool {
    name.starts_with(|first: char| first.is_ascii_alphabetic() || first == '_')
        && name
            .chars()
            .all(|letter| letter.is_ascii_alphanumeric() || "_.,#$%&@~(){}".contains(letter))
        && name.matches('(').count() == name.matches(')').count()
        && !name.ends_with(',')
        && !is_lp_keyword(name)
}

fn sum<'a>(text: &mut Text, label: &str, terms: impl Iterator<Item = (&'a Rational, &'a str)>) {
    let mut line_start = text.body.len();
    text.put(format_args!(" {label}:"));
    for (coefficient, name) in terms {
        if text.body.len() - line_start > WIDTH {
            line_start = text.body.len();
            text.put(format_args!("\n  "));
        }
        let number = text.number(coefficient);
        let (sign, size) = number.strip_prefix('-').map_or(('+', &*number), |size| ('-', size));
        match (size, name) {
            (word, "") | ("1", word) => text.put(format_args!(" {sign} {word}")),
            _ => text.put(format_args!(" {sign} {size} {name}")),
        }
    }
}

pub(super) fn write(model: &Model) -> Text {
    let mut text = Text::new(&FORMAT);
    let layout = Layout::new(model, &FORMAT, &mut text);
    if !model.name.is_empty() {
        text.note(format_args!("model {}", quote(&model.name)));
    }
    let columns = || model.columns.iter().zip(layout.columns.iter().map(|name| &**name));

    let sense = if model.sense == Sense::Maximize { "Maximize" } else { "Minimize" };
    text.put(format_args!("{sense}\n"));
    let constant = (!model.offset.is_zero()).then_some((&model.offset, ""));
    let costs = columns().map(|(column, name)| (&column.cost, name));
    sum(&mut text, &layout.objective, costs.chain(constant));

    text.put(format_args!("\nSubject To\n"));
    let zero = Rational::ZERO;
    for Line { name, terms, lower, upper } in &layout.rows {
        // Most readers want a term in every row.
        let filler =
            layout.columns.first().filter(|_| terms.is_empty()).map(|name| (&zero, &**name));
        let terms = terms.iter().map(|term| (&term.coefficient, &*layout.columns[term.column.0]));
        sum(&mut text, name, terms.chain(filler));
        let (relation, side) = match (lower, upper) {
            (Some(side), Some(_)) => ("=", text.number(side)),
            (Some(side), None) => (">=", text.number(side)),
            (None, Some(side)) => ("<=", text.number(side)),
            (None, None) => ("<=", "1e30".into()),
        };
        text.put(format_args!(" {relation} {side}\n"));
    }

    text.put(format_args!("Bounds\n"));
    for (column, name) in columns() {
        let Bounds { lower, upper } = &column.bounds;
        let [lower, upper] = [lower, upper].map(|end| end.as_ref().map(|end| text.number(end)));
        match (lower.as_deref(), upper) {
            (Some("0"), None) => {}
            (None, None) => text.put(format_args!(" {name} free\n")),
            (Some(lower), None) => text.put(format_args!(" {name} >= {lower}\n")),
            (Some(lower), Some(upper)) if lower == upper => {
                text.put(format_args!(" {name} = {lower}\n"))
            }
            (lower, Some(upper)) => {
                text.put(format_args!(" {} <= {name} <= {upper}\n", lower.unwrap_or("-inf")))
            }
        }
    }

    text.put(format_args!("Generals\n"));
    for (_, name) in columns().filter(|(column, _)| column.is_integer()) {
        text.put(format_args!(" {name}\n"));
    }
    text.put(format_args!("End\n"));
    text
}
