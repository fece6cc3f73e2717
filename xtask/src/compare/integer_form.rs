//! A minimisation as CP-SAT needs it: whole data, whole variables and finite domains.
//!
//! A missing bound is derived from the rows where that keeps an optimum. Only one that cannot be
//! derived is made up, as wide as 64-bit sums allow, up to 10^9.

use ipdual::number::{Abs, Signed, primitive_scale, to_f64};
use ipdual::{Bounds, Model, Rational, Row, Term};
use serde_json::{Value, json};

const PASSES: usize = 5;
const WIDEST: f64 = 1e9;
const LARGEST_SUM: f64 = 1e18;

/// The model as JSON for `peer.py`, or why CP-SAT cannot take it.
pub(super) fn to_json(model: &Model) -> Result<Value, String> {
    if !is_integer_in_effect(model) {
        return Err("the model has continuous columns".into());
    }
    let mut domains: Vec<_> =
        model.columns().iter().map(|column| column.bounds.rounded_inwards()).collect();
    for _ in 0..PASSES {
        model.rows().iter().for_each(|row| imply(row, &mut domains));
    }
    cap_at_need(model, &mut domains);
    let (mut rows, mut heaviest) = (Vec::new(), 1.0_f64);
    let mut scaled = |terms: Vec<(usize, &Rational)>| {
        let scale = primitive_scale(terms.iter().map(|term| term.1));
        heaviest = heaviest.max(terms.iter().map(|term| to_f64(&(term.1 * &scale)).abs()).sum());
        let entries =
            terms.iter().map(|(column, value)| Ok(json!([column, word(&(*value * &scale))?])));
        entries.collect::<Result<Vec<_>, String>>().map(|entries| (entries, scale))
    };
    for row in model.rows() {
        let (terms, scale) =
            scaled(row.terms().iter().map(|term| (term.column.0, &term.coefficient)).collect())?;
        let [lower, upper] =
            [&row.bounds.lower, &row.bounds.upper].map(|end| end.as_ref().map(|end| end * &scale));
        let Bounds { lower, upper } = Bounds { lower, upper }.rounded_inwards();
        let [lower, upper] = [lower, upper].map(|end| end.as_ref().map(word).transpose());
        rows.push(json!({ "terms": terms, "lower": lower?, "upper": upper? }));
    }
    let (costs, scale) =
        scaled(model.columns().iter().map(|column| &column.cost).enumerate().collect())?;
    let reach = (LARGEST_SUM / heaviest).min(WIDEST) as i64;
    let domain = |bounds: &Bounds| {
        let lower = bounds.lower.as_ref().map_or(Ok(-reach), word)?;
        Ok([lower, bounds.upper.as_ref().map_or(Ok(reach.max(lower)), word)?])
    };
    let domains = domains.iter().map(domain).collect::<Result<Vec<_>, String>>()?;
    Ok(json!({ "domains": domains, "rows": rows, "costs": costs, "cost_scale": to_f64(&scale) }))
}

fn word(value: &Rational) -> Result<i64, String> {
    i64::try_from(value.numerator()).map_err(|_| "a number needs more than 64 bits".into())
}

/// Whether each continuous column is a plain slack of one whole row, and so whole at some optimum.
fn is_integer_in_effect(model: &Model) -> bool {
    let is_whole = |bounds: &Bounds| *bounds == bounds.rounded_inwards();
    let mut is_used = vec![false; model.columns().len()];
    let rows_allow = model.rows().iter().all(|row| {
        let is_whole_row =
            is_whole(&row.bounds) && row.terms().iter().all(|term| term.coefficient.is_int());
        row.terms().iter().filter(|term| !model[term.column].is_integer()).all(|term| {
            let is_first = !std::mem::replace(&mut is_used[term.column.0], true);
            is_first && is_whole_row && term.coefficient.clone().abs().is_one()
        })
    });
    rows_allow
        && model.columns().iter().all(|column| column.is_integer() || is_whole(&column.bounds))
}

/// For each term, the least sum of the row's other terms times `sign`, where that is finite.
fn least_of_others(row: &Row, domains: &[Bounds], sign: &Rational) -> Vec<Option<Rational>> {
    let least = |term: &Term| {
        let (slope, domain) = (&term.coefficient * sign, &domains[term.column.0]);
        (if slope.is_positive() { &domain.lower } else { &domain.upper })
            .as_ref()
            .map(|end| end * slope)
    };
    let parts: Vec<_> = row.terms().iter().map(least).collect();
    let sum = parts.iter().flatten().fold(Rational::ZERO, |sum, part| sum + part);
    let missing = parts.iter().filter(|part| part.is_none()).count();
    let others = |part: &Option<Rational>| {
        (missing == usize::from(part.is_none())).then(|| &sum - part.clone().unwrap_or_default())
    };
    parts.iter().map(others).collect()
}

/// Fills in the missing bounds that `row` implies.
fn imply(row: &Row, domains: &mut [Bounds]) {
    for (side, sign) in [(&row.bounds.upper, Rational::ONE), (&row.bounds.lower, Rational::NEG_ONE)]
    {
        let Some(side) = side else { continue };
        for (term, others) in row.terms().iter().zip(least_of_others(row, domains, &sign)) {
            let Some(others) = others else { continue };
            let (slope, domain) = (&term.coefficient * &sign, &mut domains[term.column.0]);
            let end = (side * &sign - others) / &slope;
            if slope.is_positive() {
                domain.upper.get_or_insert_with(|| end.floor().into());
            } else {
                domain.lower.get_or_insert_with(|| end.ceil().into());
            }
        }
    }
}

/// A column whose cost is not negative need not pass the value at which it alone meets its rows.
fn cap_at_need(model: &Model, domains: &mut [Bounds]) {
    let start = |(column, domain): (&ipdual::Column, &Bounds)| {
        domain.lower.clone().filter(|_| !column.cost.is_negative())
    };
    let mut needs: Vec<_> = model.columns().iter().zip(&*domains).map(start).collect();
    for row in model.rows() {
        for (side, sign) in
            [(&row.bounds.lower, Rational::ONE), (&row.bounds.upper, Rational::NEG_ONE)]
        {
            let Some(side) = side else { continue };
            for (term, others) in row.terms().iter().zip(least_of_others(row, domains, &sign)) {
                let (slope, need) = (&term.coefficient * &sign, &mut needs[term.column.0]);
                // Where a lower value only helps the row, the row asks nothing of the column.
                if slope.is_positive() {
                    *need = need.take().zip(others).map(|(need, others)| {
                        need.max(((side * &sign - others) / slope).ceil().into())
                    });
                }
            }
        }
    }
    for (domain, need) in domains.iter_mut().zip(needs) {
        domain.upper = domain.upper.take().or(need);
    }
}

#[test]
fn domains_come_from_the_rows() {
    let domains = |text: &str| to_json(&text.parse().unwrap()).map(|form| form["domains"].clone());
    assert_eq!(
        domains("min -x st 3 x + 5 y + s = 22 \n general x y \n end"),
        Ok(json!([[0, 7], [0, 4], [0, 22]]))
    );
    assert_eq!(
        domains("min x + y st 3 x + 5 y >= 22 \n general x y \n end"),
        Ok(json!([[0, 8], [0, 5]]))
    );
    assert!(domains("min x st 3 x + 5 y >= 22 \n general x \n end").is_err());
}
