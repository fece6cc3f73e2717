//! The form (2.2) arranged for enumeration: its variables in order of cost, each at a *level*.
//!
//! A subproblem (4.1) has chosen the variables from some level up, and leaves those below open.
//! Where a variable enlarges the subgroup of those below it, the congruences fix it modulo a step.

use ip_group::{Congruence, Packing, SubgroupChain};
use ip_lagrangian::{Anchor, Form, Point};
use ip_model::{Integer, Rational};
use ip_simplex::Stop;

/// No variable takes more steps than this, so that sums of costs stay far within 128 bits.
pub(super) const MOST_STEPS: u64 = 1 << 40;
/// With more steps in its chain, a group is all small factors and its tables tell little.
const MOST_TABLED_STEPS: usize = 12;
const LARGEST_QUOTIENT: u64 = 1 << 16;

/// A congruence in which no lower level appears, scaled so that this level's coefficient divides
/// the modulus.
pub(super) struct Stride {
    /// As multipliers on the model's rows.
    pub(super) congruence: Congruence,
    modulus: u64,
    target: u64,
    /// For each level from this one up.
    coefficients: Vec<u64>,
}

impl Stride {
    /// The least value that `level` may take after `chosen`, and the step to the next.
    pub(super) fn progression(&self, level: usize, chosen: &[(usize, u64)]) -> (u64, u64) {
        let modulus = u128::from(self.modulus);
        let rest = chosen.iter().fold(u128::from(self.target), |rest, &(other, times)| {
            (rest + (modulus - u128::from(self.coefficients[other - level])) * u128::from(times))
                % modulus
        });
        (rest as u64 / self.coefficients[0], self.modulus / self.coefficients[0])
    }
}

pub(super) struct Level {
    /// Its position among the form's non-basic variables.
    pub(super) position: usize,
    pub(super) upper: Option<u64>,
    /// Its element in the tabled group.
    pub(super) code: u64,
    pub(super) stride: Option<Box<Stride>>,
    /// The count of levels up to the highest one below this that has a stride.
    pub(super) strided_below: usize,
}

pub(super) struct Space {
    pub(super) form: Form,
    pub(super) levels: Vec<Level>,
    /// The group that tables are made for: the whole one, or a quotient.
    pub(super) packing: Packing,
    pub(super) is_whole_group: bool,
    pub(super) congruences: Vec<Congruence>,
    pub(super) target: u64,
}

/// Why there is nothing to enumerate.
pub(super) enum Unfit {
    /// No route exists, as this congruence on the model's rows shows.
    NoRoute(Congruence),
    /// The form has free variables or numbers past machine words, or the solve is stopping.
    Unsuited,
}

impl Space {
    /// About the work of one surrogate's dense tables: two units for each cell of each level.
    pub(super) fn table_work(&self) -> u64 {
        self.packing.order().saturating_mul(2 * self.levels.len().min(40) as u64)
    }

    pub(super) fn new(form: Form, stop: Stop<'_>) -> Result<Self, Unfit> {
        let variables = form.non_basics();
        let costs = form
            .prices(&vec![Rational::ZERO; form.rows().len()])
            .map_err(|_| Unfit::Unsuited)?
            .costs;
        let mut order: Vec<usize> = (0..variables.len()).collect();
        order.sort_by_key(|&position| &costs[position]);
        let elements = order.iter().map(|&position| &variables[position].element);
        let chain =
            SubgroupChain::new(form.group(), elements, stop).map_err(|_| Unfit::Unsuited)?;
        if let Some(character) = chain.separating_character(order.len(), form.target()) {
            return Err(Unfit::NoRoute(form.congruence(&character)));
        }
        if variables
            .iter()
            .any(|variable| matches!(variable.anchor, Anchor::FreeUp | Anchor::FreeDown))
        {
            return Err(Unfit::Unsuited);
        }
        let is_whole_group =
            chain.steps().count() <= MOST_TABLED_STEPS && Packing::new(form.group()).is_ok();
        let quotient = (!is_whole_group).then(|| {
            let largest =
                if chain.steps().count() <= MOST_TABLED_STEPS { LARGEST_QUOTIENT } else { 1 };
            form.mapped(&form.group().quotient(largest))
        });
        let tabled = quotient.as_ref().unwrap_or(&form);
        let packing = Packing::new(tabled.group()).map_err(|_| Unfit::Unsuited)?;
        let level = |&position: &usize| Level {
            position,
            upper: variables[position]
                .upper
                .as_ref()
                .and_then(|upper| u64::try_from(upper).ok())
                .filter(|&upper| upper < MOST_STEPS),
            code: packing.code(&tabled.non_basics()[position].element),
            stride: None,
            strided_below: 0,
        };
        let mut levels: Vec<Level> = order.iter().map(level).collect();
        for (index, _) in chain.steps() {
            let character = chain.character(index).filter(|_| !stop());
            let stride = character.and_then(|character| stride(&form, &order[index..], character));
            levels[index].stride = Some(Box::new(stride.ok_or(Unfit::Unsuited)?));
            levels[index + 1..].iter_mut().for_each(|level| level.strided_below = index + 1);
        }
        let (congruences, target) = (tabled.congruences(), packing.code(tabled.target()));
        Ok(Self { form, levels, packing, is_whole_group, congruences, target })
    }

    /// Whether some level but the lowest skips thousands of values at a step.
    pub(super) fn has_long_strides(&self) -> bool {
        let mut strides = self
            .levels
            .iter()
            .skip(1)
            .filter_map(|level| Some((level.stride.as_ref()?, level.upper)));
        strides.any(|(stride, upper)| {
            (stride.modulus / stride.coefficients[0]).min(upper.unwrap_or(u64::MAX)) > 1000
        })
    }

    /// The `x` of the form for pairs of a level and its value.
    pub(super) fn point(&self, chosen: &[(usize, u64)]) -> Point {
        let mut point: Point = chosen
            .iter()
            .map(|&(level, times)| (self.levels[level].position, times.into()))
            .collect();
        point.sort_by_key(|entry| entry.0);
        point
    }
}

fn stride(form: &Form, positions: &[usize], character: Congruence) -> Option<Stride> {
    let word = |value: Integer| u64::try_from(value).ok();
    Some(Stride {
        modulus: word(character.modulus.clone())?,
        target: word(character.apply(form.target().residues()))?,
        coefficients: positions
            .iter()
            .map(|&position| word(character.apply(form.non_basics()[position].element.residues())))
            .collect::<Option<_>>()?,
        congruence: form.congruence(&character),
    })
}
