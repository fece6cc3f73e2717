//! The MPS writer. It states every bound that readers might default differently.

use super::{Format, Layout, Line, Text};
use crate::notes::quote;
use crate::read::is_mps_section;
use crate::{Column, Model, Rational, Sense};

const FORMAT: Format = Format { comment: '*', holds_name, splits: |lower, upper| lower > upper };

fn holds_name(name: &str) -> bool {
    name.chars().all(|letter| letter.is_ascii_graphic() || letter.is_alphanumeric())
        && !name.starts_with(['$', '*', '\''])
        && !is_mps_section(name)
        && !["BND", "RNG", "MARKER"].contains(&name)
}

fn record(text: &mut Text, kind: &str, first: &str, second: &str, value: &Rational) {
    let value = text.number(value);
    text.put(format_args!(" {kind:2} {first:8}  {second:8}  {value}\n"));
}

pub(super) fn write(model: &Model) -> Text {
    let mut text = Text::new(&FORMAT);
    let layout = Layout::new(model, &FORMAT, &mut text);
    if model.name.is_empty() || holds_name(&model.name) {
        text.put(format_args!("{}\n", format!("NAME          {}", model.name).trim_end()));
    } else {
        text.note(format_args!("model {}", quote(&model.name)));
        text.put(format_args!("NAME\n"));
    }
    if model.sense == Sense::Maximize {
        text.put(format_args!("OBJSENSE\n    MAX\n"));
    }
    text.put(format_args!("ROWS\n N  {}\n", layout.objective));
    for Line { name, lower, upper, .. } in &layout.rows {
        let kind = if lower.is_none() {
            'L'
        } else if lower == upper {
            'E'
        } else {
            'G'
        };
        text.put(format_args!(" {kind}  {name}\n"));
    }
    columns(model, &layout, &mut text);
    right_sides(model, &layout, &mut text);
    text.put(format_args!("BOUNDS\n"));
    for (column, name) in model.columns.iter().zip(&layout.columns) {
        bounds(column, name, &mut text);
    }
    text.put(format_args!("ENDATA\n"));
    text
}

fn columns(model: &Model, layout: &Layout<'_>, text: &mut Text) {
    let mut entries = vec![Vec::new(); model.columns.len()];
    for row in &layout.rows {
        for term in row.terms {
            entries[term.column.0].push((&*row.name, &term.coefficient));
        }
    }
    let marker = |text: &mut Text, kind: &str| {
        text.put(format_args!("    MARKER    'MARKER'                 '{kind}'\n"));
    };
    text.put(format_args!("COLUMNS\n"));
    let mut integer = false;
    for ((column, name), entries) in model.columns.iter().zip(&layout.columns).zip(entries) {
        if column.is_integer() != integer {
            integer = !integer;
            marker(text, if integer { "INTORG" } else { "INTEND" });
        }
        if !column.cost.is_zero() || entries.is_empty() {
            record(text, "", name, &layout.objective, &column.cost);
        }
        for (row, coefficient) in entries {
            record(text, "", name, row, coefficient);
        }
    }
    if integer {
        marker(text, "INTEND");
    }
}

fn right_sides(model: &Model, layout: &Layout<'_>, text: &mut Text) {
    text.put(format_args!("RHS\n"));
    if !model.offset.is_zero() {
        record(text, "", "RHS", &layout.objective, &-&model.offset);
    }
    let mut ranges = Vec::new();
    for Line { name, lower, upper, .. } in &layout.rows {
        match lower.or(*upper) {
            // As an N row, a row without bounds would be dropped.
            None => text.put(format_args!("    RHS       {name:8}  1e30\n")),
            Some(side) if side.is_zero() => {}
            Some(side) => record(text, "", "RHS", name, side),
        }
        let ends = lower.zip(*upper).filter(|(lower, upper)| lower != upper);
        ranges.extend(ends.map(|(lower, upper)| (name, upper - lower)));
    }
    if !ranges.is_empty() {
        text.put(format_args!("RANGES\n"));
    }
    for (name, width) in ranges {
        record(text, "", "RNG", name, &width);
    }
}

fn bounds(column: &Column, name: &str, text: &mut Text) {
    let bounds = &column.bounds;
    let flag = |text: &mut Text, kind: &str| text.put(format_args!(" {kind} BND       {name}\n"));
    if let Some(value) = bounds.fixed() {
        return record(text, "FX", "BND", name, value);
    }
    match &bounds.lower {
        None if bounds.upper.is_none() => return flag(text, "FR"),
        None => flag(text, "MI"),
        Some(lower) if lower.is_zero() && !bounds.is_empty() => {}
        Some(lower) => record(text, "LO", "BND", name, lower),
    }
    match &bounds.upper {
        Some(upper) => record(text, "UP", "BND", name, upper),
        None if column.is_integer() => flag(text, "PL"),
        None => {}
    }
}
