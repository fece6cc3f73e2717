//! What propagation deduces from each value of a 0-1 column, and the cuts that say so to the LP.
//!
//! If `x = 1` implies `y <= b`, where otherwise `y <= u`, then `y <= u - (u - b) x`.

use ip_cert::Lemma;
use ip_model::{ColumnId, Integer, Rational};
use ip_presolve::{Change, Side};
use ip_search::CutKinds;
use serde::{Deserialize, Serialize};

use super::knapsack::{Literal, is_proof_linear};
use super::view::View;
use super::{Cut, Separator};
use crate::lp::{Closed, Relaxation};

/// Only so many of one literal's implications are kept.
const MOST_IMPLIED: usize = 2000;

/// The bounds that follow from one value of a column, and the certificate's lemma for them.
type Implied = (Vec<Change>, Option<Lemma>);

/// For each column that was probed, what follows at its lower and at its upper value.
#[derive(Clone, Default, Serialize, Deserialize)]
pub(super) struct Implications {
    probed: std::collections::BTreeMap<usize, [Implied; 2]>,
    work: u64,
}

impl Implications {
    /// Probes the fractional 0-1 columns that are new, at the root. A value may turn out impossible.
    pub(super) fn probe(&mut self, relaxation: &mut Relaxation<'_>) -> Result<(), Closed> {
        let allowance = 200 * relaxation.formulation().size + relaxation.work() / 10;
        // The lemmas rest on the root's bounds.
        relaxation.flush();
        for (column, value) in relaxation.fractional() {
            let ((lower, upper), before) = (relaxation.domain().bounds(column), relaxation.work());
            if upper - lower != 1.0 || self.probed.contains_key(&column.0) || self.work > allowance
            {
                continue;
            }
            // The first change after this mark is the branch itself.
            let mark = relaxation.domain().mark() + 1;
            let implied = relaxation.split(column, value, |relaxation, change, propagated| {
                propagated?;
                let bounds: Vec<_> =
                    relaxation.domain().changes_since(mark).take(MOST_IMPLIED).collect();
                let lemma = (!bounds.is_empty()).then(|| {
                    relaxation.prove_lemma(&[change], |domain, proof, steps| {
                        domain.log(mark, None, proof, steps)
                    })
                });
                Ok((bounds, lemma.flatten()))
            })?;
            relaxation.settle_root();
            self.probed.extend(implied.map(|implied| (column.0, implied)));
            self.work += relaxation.work() - before;
        }
        Ok(())
    }

    /// Each literal that is fractional at the view's point, with each bound that it implies and the
    /// lemma for that. There are none where the proof can have no lemmas.
    pub(super) fn at<'i>(
        &'i self,
        view: &'i View<'_, '_>,
    ) -> impl Iterator<Item = (Literal, Change, Option<Lemma>)> {
        let fractional = self
            .probed
            .iter()
            .filter(|(column, _)| view.is_binary(**column) && view.slack(**column) > 1e-6);
        fractional.take_while(|_| !is_proof_linear(view)).flat_map(
            move |(&column, [(at_lower, low), (at_upper, high)])| {
                view.spend(10 * (at_lower.len() + at_upper.len()));
                let cause = move |side, lemma| {
                    move |&change: &Change| (Literal { column, side }, change, lemma)
                };
                at_lower
                    .iter()
                    .map(cause(Side::Upper, *low))
                    .chain(at_upper.iter().map(cause(Side::Lower, *high)))
            },
        )
    }
}

/// The implied bounds on general and continuous columns. Those on 0-1 columns are cliques.
pub(super) struct ImpliedBounds;

impl Separator for ImpliedBounds {
    fn name(&self) -> &'static str {
        "an implied bound"
    }

    fn is_wanted(&self, kinds: CutKinds) -> bool {
        kinds.clique
    }

    fn separate(&self, view: &View<'_, '_>) -> Vec<Cut> {
        let is_broken = |&(cause, Change { column, side, value }, _): &(Literal, Change, _)| {
            let (lower, upper) = view.float_bounds[column.0];
            let gain = if side == Side::Upper { upper - value } else { value - lower };
            gain < 1e7
                && gain * cause.value(view) - view.distance(column.0, side) > 1e-3 * gain.max(1.0)
        };
        let implied = view.implications.at(view).filter(|it| !view.is_binary(it.1.column.0));
        implied
            .filter(is_broken)
            .filter_map(|(cause, change, lemma)| implied_bound(view, cause, change, lemma))
            .collect()
    }
}

/// `distance of the column from its bound >= gain * cause`, with the gain rounded down to 1/1024.
fn implied_bound(
    view: &View<'_, '_>,
    cause: Literal,
    change: Change,
    lemma: Option<Lemma>,
) -> Option<Cut> {
    const UNIT: i32 = 1024;
    let ColumnId(column) = change.column;
    let outwards = |side| Integer::from(if side == Side::Upper { 1 } else { -1 });
    let bound = view.bound(column, change.side)?;
    let gain = ((bound - Rational::try_from(change.value).ok()?)
        * outwards(change.side)
        * Integer::from(UNIT))
    .floor();
    let (own, other) = (outwards(change.side) * UNIT, -outwards(cause.side) * gain);
    let limit = bound * &own + view.bound(cause.column, cause.side)? * &other;
    view.spend(1000);
    let cut = Cut { terms: vec![(column, own), (cause.column, other)], limit, proof: None };
    Some(cut.proved(view, |proof, steps, sum| {
        steps.by_first_true(sum, &[cause.stated(view, proof)], |steps, _| {
            lemma.into_iter().for_each(|lemma| steps.apply(lemma));
        });
    }))
}
