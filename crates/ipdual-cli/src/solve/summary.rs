//! The result of a solve, in words and in JSON.

use ipdual::{Argument, Bounds, Conflict, Limit, Model, Outcome, Rational, Requirement, Sense};
use serde_json::{Map, Value, json};

use crate::terminal::{Colour, headline};
use crate::text::{self, counted, exact, exact_and_rounded, safe, table};

pub(super) struct Summary {
    pub(super) outcome: Outcome,
    argument: Option<Argument>,
    nodes: u64,
    pub(super) seconds: f64,
    pub(super) hint: Option<String>,
    conflict: Option<(Vec<Member>, Option<Limit>)>,
}

/// One requirement of a conflict.
struct Member {
    kind: &'static str,
    name: String,
    bounds: Bounds,
}

impl Summary {
    pub(super) fn new(outcome: Outcome, argument: Option<Argument>, nodes: u64) -> Self {
        Self { outcome, argument, nodes, seconds: 0.0, hint: None, conflict: None }
    }

    pub(super) fn set_conflict(&mut self, conflict: &Conflict, model: &Model) {
        let member = |requirement: &Requirement| {
            let kind = if matches!(requirement, Requirement::Row(_)) { "row" } else { "bound" };
            requirement.in_model(model).map(|(name, bounds)| Member {
                kind,
                name: name.into(),
                bounds,
            })
        };
        self.conflict =
            Some((conflict.requirements.iter().filter_map(member).collect(), conflict.limit));
    }

    pub(super) fn to_json(&self, model: &Model) -> Value {
        let named = |values: &[Rational]| -> Map<_, _> {
            non_zero(model, values)
                .map(|(name, value)| (name.into(), value.to_string().into()))
                .collect()
        };
        let solution = self.outcome.solution();
        let mut object = json!({ "status": status(&self.outcome) });
        if let Outcome::Limit { limit, .. } = self.outcome {
            object["limit"] = text::limit_key(limit).into();
        }
        // An unbounded model has no objective to report; its values only show that it is feasible.
        let is_bounded = !matches!(self.outcome, Outcome::Unbounded { .. });
        object["objective"] =
            text::json(solution.filter(|_| is_bounded).map(|best| &best.objective));
        object["bound"] = text::json(self.outcome.bound());
        object["values"] = named(solution.map_or(&[], |best| &best.values)).into();
        if let Outcome::Unbounded { ray, .. } = &self.outcome {
            object["ray"] = named(ray).into();
        }
        object["proved_by"] = self.argument.as_ref().map(Argument::to_string).into();
        object["nodes"] = self.nodes.into();
        object["seconds"] = ((self.seconds * 1e6).round() / 1e6).into();
        if let Some((members, limit)) = &self.conflict {
            let members: Vec<_> = members.iter().map(Member::to_json).collect();
            object["conflict"] = json!({ "minimal": limit.is_none(), "members": members });
        }
        if let Some(hint) = &self.hint {
            object["hint"] = hint.as_str().into();
        }
        object
    }

    pub(super) fn to_text(&self, model: &Model) -> String {
        let mut out = self.verdict() + "\n";
        let effort = format!("{}, {:.3} s", counted(self.nodes, "node"), self.seconds);
        out += &match &self.argument {
            Some(argument) => format!("Proved by {argument} ({effort}).\n"),
            None => format!("{} ({effort}).\n", self.standing(model.sense)),
        };
        if let Some(solution) = self.outcome.solution() {
            out += &listing("Values", model, &solution.values);
        }
        if let Outcome::Unbounded { ray, .. } = &self.outcome {
            out += &listing("Ray", model, ray);
        }
        if let Some((members, limit)) = &self.conflict {
            out += &match limit {
                None => "\nThese cannot all hold, and without any one the others can:\n".into(),
                Some(limit) => {
                    format!("\nThese cannot all hold (the search for fewer stopped {limit}):\n")
                }
            };
            out += &table(&members.iter().map(Member::to_cells).collect::<Vec<_>>());
        }
        if let Some(hint) = &self.hint {
            out += &format!("\nHint: {hint}.\n");
        }
        out
    }

    fn verdict(&self) -> String {
        let (colour, word, rest) = match &self.outcome {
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
        let Some(bound) = self.outcome.bound() else { return "No bound was proved".into() };
        let gap = self.outcome.solution().and_then(|best| text::gap(&best.objective, bound));
        let gap = gap.map(|gap| format!(", a gap of {gap}")).unwrap_or_default();
        format!("Proved that no solution is better than {}{gap}", readable_bound(bound, sense))
    }
}

impl Member {
    fn to_json(&self) -> Value {
        let [lower, upper] =
            [&self.bounds.lower, &self.bounds.upper].map(|end| text::json(end.as_ref()));
        json!({ "kind": self.kind, "name": self.name, "lower": lower, "upper": upper })
    }

    fn to_cells(&self) -> [String; 3] {
        let relation = match (&self.bounds.lower, &self.bounds.upper) {
            (Some(lower), Some(upper)) if lower == upper => format!("= {}", exact(lower)),
            (Some(lower), Some(upper)) => format!(">= {} and <= {}", exact(lower), exact(upper)),
            (Some(lower), None) => format!(">= {}", exact(lower)),
            (None, Some(upper)) => format!("<= {}", exact(upper)),
            (None, None) => "free".into(),
        };
        [self.kind.into(), safe(&self.name), relation]
    }
}

/// A bound from floating point has a long denominator. Six places on its weak side are still true.
fn readable_bound(bound: &Rational, sense: Sense) -> String {
    let million = Rational::from(1_000_000);
    if bound.denominator() <= &1_000_000_u32.into() {
        return exact_and_rounded(bound);
    }
    exact(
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

fn non_zero<'a>(
    model: &'a Model,
    values: &'a [Rational],
) -> impl Iterator<Item = (&'a str, &'a Rational)> {
    let named = model.columns().iter().map(|column| &*column.name).zip(values);
    named.filter(|(_, value)| !value.is_zero())
}

pub(crate) fn listing(title: &str, model: &Model, values: &[Rational]) -> String {
    let lines: Vec<_> = non_zero(model, values)
        .map(|(name, value)| [safe(name), exact_and_rounded(value)])
        .collect();
    match (lines.len(), values.len() - lines.len()) {
        (0, _) => format!("\n{title}: all zero.\n"),
        (_, 0) => format!("\n{title}:\n{}", table(&lines)),
        _ => format!("\n{title} (all others are zero):\n{}", table(&lines)),
    }
}
