//! The result of a solve, in words and in JSON.

use ipdual::{
    Argument, Conflict, Model, Outcome, Prices, Rational, RoundedModel, Sense, Violation,
};
use serde_json::{Value, json};

use super::conflict;
use crate::rounding;
use crate::terminal::{Colour, headline};
use crate::text::{self, counted, exact_and_rounded, readable, safe, table};
use crate::watchdog::Answer;

/// A result of more lines may scroll its head off a terminal, so it ends with its verdict again.
const SCREEN_LINES: usize = 20;

pub(super) struct Summary {
    pub(super) answer: Answer,
    pub(super) wants_prices: bool,
    pub(super) seconds: f64,
    pub(super) hint: Option<String>,
    pub(super) conflict: Option<Conflict>,
}

impl Summary {
    pub(super) fn new(answer: Answer, wants_prices: bool) -> Self {
        Self { answer, wants_prices, seconds: 0.0, hint: None, conflict: None }
    }

    /// The solution's miss, if there is a solution.
    fn miss(&self) -> Option<Option<&Violation>> {
        self.answer.outcome.solution().map(|_| self.answer.miss.as_ref())
    }

    pub(super) fn to_json(&self, rounded: &RoundedModel<'_>) -> Value {
        let (model, Answer { outcome, bound, argument, nodes, prices, dual, .. }) =
            (rounded.written(), &self.answer);
        let by_column = |values| values_json(model, values);
        let solution = outcome.solution();
        let mut object = json!({ "status": status(outcome) });
        if let Outcome::Limit { limit, .. } = outcome {
            object["limit"] = limit.key().into();
        }
        // An unbounded model has no objective to report; its values only show that it is feasible.
        let is_bounded = !matches!(outcome, Outcome::Unbounded { .. });
        object["objective"] =
            text::json(solution.filter(|_| is_bounded).map(|best| &best.objective));
        if !model.goals().is_empty() {
            let best = solution.filter(|_| is_bounded);
            object["objectives"] =
                best.map(|best| text::json_list(&model.objective_values(&best.values))).into();
        }
        object["bound"] = text::json(bound.as_ref());
        object["values"] = by_column(solution.map_or(&[], |best| &best.values));
        if let Outcome::Unbounded { ray, .. } = outcome {
            object["ray"] = by_column(ray);
        }
        if self.wants_prices {
            let prices = prices.as_ref();
            object["row_prices"] = prices.map(|it| row_prices(model, &it.rows)).into();
            if !model.indicators().is_empty() {
                let named = |it: &Prices| named(indicator_names(model).zip(&it.indicators));
                object["indicator_prices"] = prices.map(named).into();
            }
            object["reduced_costs"] =
                prices.map(|it| named(column_names(model).zip(&it.reduced_costs))).into();
        }
        object["proved_by"] = argument.as_ref().map(Argument::to_string).into();
        object["nodes"] = (*nodes).into();
        object["duals_solved"] = dual.as_ref().map(|dual| dual.solved).into();
        object["lp_bound"] = text::json(dual.as_ref().and_then(|dual| dual.lp_bound.as_ref()));
        object["group_bound"] =
            text::json(dual.as_ref().and_then(|dual| dual.group_bound.as_ref()));
        object["dual_bound"] = text::json(dual.as_ref().and_then(|dual| dual.dual_bound.as_ref()));
        object["seconds"] = ((self.seconds * 1e6).round() / 1e6).into();
        if let Some(details) = rounding::json(rounded, self.miss()) {
            object["rounded"] = details;
            object["rounded"]["widened"] = self.answer.is_widened.into();
        }
        if let Some(conflict) = &self.conflict {
            object["conflict"] = conflict::to_json(conflict, model);
        }
        if let Some(hint) = &self.hint {
            object["hint"] = hint.as_str().into();
        }
        object
    }

    pub(super) fn to_text(&self, rounded: &RoundedModel<'_>) -> String {
        let (model, Answer { outcome, argument, nodes, prices, dual, .. }) =
            (rounded.written(), &self.answer);
        let solved = dual.as_ref().map(|dual| dual.solved).filter(|&count| count > 0);
        let duals = solved.map(|count| format!(", {}", counted(count, "dual"))).unwrap_or_default();
        let effort = format!("{}{duals}, {:.3} s", counted(*nodes, "node"), self.seconds);
        let mut head = self.verdict() + "\n";
        head += &match argument {
            Some(argument) => format!("Proved by {argument} ({effort}).\n"),
            None => format!("{} ({effort}).\n", self.standing(model.sense)),
        };
        if let Some(words) = rounding::words(rounded, self.miss()) {
            head += &format!("{words}\n");
        }
        let mut out = head.clone();
        if let Some(solution) = outcome.solution() {
            out += &objectives(model, &solution.values);
            out += &listing("Values", model, &solution.values);
        }
        if let Outcome::Unbounded { ray, .. } = outcome {
            out += &listing("Ray", model, ray);
        }
        if let Some(prices) = prices.as_ref().filter(|_| self.wants_prices) {
            out += &named_listing("Row prices", row_names(model), &prices.rows);
            if !model.indicators().is_empty() {
                out +=
                    &named_listing("Indicator prices", indicator_names(model), &prices.indicators);
            }
            out += &listing("Reduced costs", model, &prices.reduced_costs);
        }
        if let Some(conflict) = &self.conflict {
            out += &conflict::to_text(conflict, model);
        }
        if out.lines().count() > SCREEN_LINES {
            out += &format!("\n{head}");
        }
        if let Some(hint) = self.hint.as_ref().filter(|_| *outcome == Outcome::Infeasible) {
            out += &format!("\nHint: {hint}.\n");
        }
        out
    }

    fn verdict(&self) -> String {
        let (colour, word, rest) = match &self.answer.outcome {
            Outcome::Optimal(best) => (
                Colour::Green,
                "Optimal",
                format!(": objective {}", exact_and_rounded(&best.objective)),
            ),
            Outcome::Infeasible => (Colour::Red, "Infeasible", ": there is no solution".into()),
            Outcome::Unbounded { .. } => {
                (Colour::Red, "Unbounded", ": the objective improves without end".into())
            }
            Outcome::Limit { limit, best, .. } => {
                let found = best.as_ref().map_or("no solution found".into(), |best| {
                    format!("best objective {}", exact_and_rounded(&best.objective))
                });
                (Colour::Yellow, "Stopped", format!(" {limit}: {found}"))
            }
        };
        headline(colour, word) + &rest
    }

    /// What has been proved at a limit.
    fn standing(&self, sense: Sense) -> String {
        let Some(bound) = &self.answer.bound else { return "No bound was proved".into() };
        let gap = self.answer.outcome.solution().and_then(|best| text::gap(&best.objective, bound));
        let gap = gap.map(|gap| format!(", a gap of {gap}")).unwrap_or_default();
        format!("Proved that no solution is better than {}{gap}", readable_bound(bound, sense))
    }
}

/// A bound from floating point has a long denominator. Six places on its weak side are still true.
fn readable_bound(bound: &Rational, sense: Sense) -> String {
    let million = Rational::from(1_000_000);
    if bound.denominator() <= &1_000_000_u32.into() {
        return exact_and_rounded(bound);
    }
    readable(
        &sense
            .minimizing(&(Rational::from((sense.minimizing(bound) * &million).floor()) / million)),
    )
}

pub(crate) fn status(outcome: &Outcome) -> &'static str {
    match outcome {
        Outcome::Optimal(_) => "optimal",
        Outcome::Infeasible => "infeasible",
        Outcome::Unbounded { .. } => "unbounded",
        Outcome::Limit { .. } => "limit",
    }
}

/// Each column's name and value, but for the zeros.
pub(crate) fn values_json(model: &Model, values: &[Rational]) -> Value {
    named(non_zero(column_names(model), values))
}

pub(super) fn column_names(model: &Model) -> impl Iterator<Item = &str> {
    model.columns().iter().map(|column| &*column.name)
}

fn row_names(model: &Model) -> impl Iterator<Item = &str> {
    model.rows().iter().map(|row| &*row.name)
}

fn indicator_names(model: &Model) -> impl Iterator<Item = &str> {
    model.indicators().iter().map(|indicator| &*indicator.row.name)
}

/// Each objective's value, if there are several.
fn objectives(model: &Model, values: &[Rational]) -> String {
    if model.goals().is_empty() {
        return String::new();
    }
    let names = [&model.objective_name].into_iter().chain(model.goals().iter().map(|it| &it.name));
    let lines = names.zip(model.objective_values(values));
    let lines: Vec<_> =
        lines.map(|(name, value)| [safe(name), exact_and_rounded(&value)]).collect();
    format!("\nObjectives, by priority:\n{}", table(&lines))
}

fn named<'a>(entries: impl Iterator<Item = (&'a str, &'a Rational)>) -> Value {
    entries.map(|(name, value)| (name, value.to_string())).collect()
}

/// An LP file may give two rows one label. The later ones get their row's number too.
fn row_prices(model: &Model, prices: &[Rational]) -> Value {
    let mut object = serde_json::Map::new();
    for ((name, price), number) in row_names(model).zip(prices).zip(1_u64..) {
        let key =
            if object.contains_key(name) { format!("{name} (row {number})") } else { name.into() };
        object.insert(key, price.to_string().into());
    }
    object.into()
}

pub(super) fn non_zero<'a>(
    names: impl Iterator<Item = &'a str>,
    values: &'a [Rational],
) -> impl Iterator<Item = (&'a str, &'a Rational)> {
    names.zip(values).filter(|(_, value)| !value.is_zero())
}

pub(crate) fn listing(title: &str, model: &Model, values: &[Rational]) -> String {
    named_listing(title, column_names(model), values)
}

fn named_listing<'a>(
    title: &str,
    names: impl Iterator<Item = &'a str>,
    values: &'a [Rational],
) -> String {
    let lines: Vec<_> = non_zero(names, values)
        .map(|(name, value)| [safe(name), exact_and_rounded(value)])
        .collect();
    match (lines.len(), values.len() - lines.len()) {
        (0, _) => format!("\n{title}: all zero.\n"),
        (_, 0) => format!("\n{title}:\n{}", table(&lines)),
        _ => format!("\n{title} (all others are zero):\n{}", table(&lines)),
    }
}
