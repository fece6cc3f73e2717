//! What a reduction is given, and what it hands back: a smaller model and the way out of it.

use std::fmt;

use ip_cert::{Proof, Quantity};
use ip_model::{Model, Rational};
use ip_simplex::Stop;

use crate::patterns::Family;

/// Which solutions a reduction must keep.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Preserve {
    /// At least one optimum. That allows the reductions which argue from the costs.
    #[default]
    OneOptimum,
    /// Every solution, as is needed to list them or to add rows later.
    AllSolutions,
}

/// What a reduction needs beside the model.
#[derive(Clone, Copy)]
#[non_exhaustive]
pub struct Context<'c, 'a> {
    /// Ends the work early.
    pub stop: Stop<'c>,
    /// Where to justify each step.
    pub proof: Option<&'c Proof<'a>>,
    /// For testing: a solution. The first step that wrongly excludes it is reported.
    pub witness: Option<&'c [Rational]>,
    /// With a proof, no reduction argues from the costs regardless, since it has no step for that.
    pub preserve: Preserve,
    /// Roughly how many coefficients probing may visit, and so may each other costly reduction.
    pub probing_effort: u64,
}

impl<'c> Context<'c, '_> {
    /// A context with no proof and no witness.
    pub fn new(stop: Stop<'c>) -> Self {
        Self {
            stop,
            proof: None,
            witness: None,
            preserve: Preserve::OneOptimum,
            probing_effort: 10_000_000,
        }
    }
}

impl fmt::Debug for Context<'_, '_> {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.debug_struct("Context")
            .field("probing_effort", &self.probing_effort)
            .finish_non_exhaustive()
    }
}

/// How a reduction ended.
#[derive(Debug)]
pub enum Presolved<'a> {
    /// With a model to solve in place of the given one.
    Reduced(Box<Reduction<'a>>),
    /// The given model has no solution. The proof's root is refuted.
    Infeasible,
    /// The stop condition held.
    Stopped,
}

/// A model that stands for another.
#[derive(Debug)]
#[non_exhaustive]
pub struct Reduction<'a> {
    /// It minimises and has no constant and no names. Its costs are coprime integers, its
    /// coefficients are integers, and so are the bounds of whatever must be whole.
    pub model: Model,
    /// The way back.
    pub undo: Undo,
    /// The certificate as seen from the new model.
    pub proof: Option<Proof<'a>>,
    /// Multipliers whose identity is `undo.objective(new objective) - old objective`, once fixed
    /// quantities are put in. Empty without a proof.
    pub objective_link: Vec<(Quantity, Rational)>,
    /// The witness, or a solution no worse, in the new model's columns.
    pub witness: Option<Vec<Rational>>,
}

/// A column of the given model as an affine function of other columns.
#[derive(Clone, Debug)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub(crate) struct Formula {
    pub(crate) column: usize,
    pub(crate) constant: Rational,
    pub(crate) terms: Vec<(usize, Rational)>,
    /// Whether it counts only if it raises the value that a later formula gave.
    pub(crate) is_floor: bool,
}

/// Takes solutions and objective values of a reduced model back to the given one.
#[derive(Clone, Debug)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub struct Undo {
    pub(crate) column_count: usize,
    /// Where each reduced column's value goes. Places from `column_count` on are temporary.
    pub(crate) places: Vec<usize>,
    /// Blocks whose columns are set by counts of patterns.
    pub(crate) families: Vec<Family>,
    /// Evaluated last to first.
    pub(crate) formulas: Vec<Formula>,
    pub(crate) objective_scale: Rational,
    pub(crate) objective_shift: Rational,
}

impl Undo {
    /// The way back from a model of so many columns to itself.
    pub fn identity(column_count: usize) -> Self {
        Self {
            column_count,
            places: (0..column_count).collect(),
            families: Vec::new(),
            formulas: Vec::new(),
            objective_scale: Rational::ONE,
            objective_shift: Rational::ZERO,
        }
    }

    /// The given model's values for the reduced model's `values`. Missing values are zero.
    pub fn expand(&self, values: &[Rational]) -> Vec<Rational> {
        let size = self.places.iter().map(|place| place + 1).fold(self.column_count, usize::max);
        let mut expanded = vec![Rational::ZERO; size];
        self.places.iter().zip(values).for_each(|(&place, value)| expanded[place] = value.clone());
        self.families.iter().for_each(|family| family.deal(&mut expanded));
        for formula in self.formulas.iter().rev() {
            let terms = formula.terms.iter().map(|(other, factor)| (factor, &expanded[*other]));
            let one = Rational::ONE;
            let value = ip_model::number::dot(terms.chain([(&formula.constant, &one)]));
            if !formula.is_floor || value > expanded[formula.column] {
                expanded[formula.column] = value;
            }
        }
        expanded.truncate(self.column_count);
        expanded
    }

    /// The given model's column behind each reduced one, unless some are new, as on a lattice basis.
    pub fn kept_columns(&self) -> Option<&[usize]> {
        Some(&self.places[..])
            .filter(|places| places.iter().all(|&place| place < self.column_count))
    }

    /// For each of the given model's columns, its value if the reduction fixed it.
    pub fn fixed_values(&self) -> Vec<Option<Rational>> {
        let mut values = vec![Some(Rational::ZERO); self.column_count];
        self.places
            .iter()
            .filter(|&&place| place < self.column_count)
            .for_each(|&place| values[place] = None);
        for formula in self.formulas.iter().rev() {
            let is_fixed = formula.terms.is_empty() && !formula.is_floor;
            values[formula.column] = is_fixed.then(|| formula.constant.clone());
        }
        values
    }

    /// The given model's objective, as a minimisation without its constant, for the reduced
    /// model's `value`. It rises with `value`.
    pub fn objective(&self, value: &Rational) -> Rational {
        value * &self.objective_scale + &self.objective_shift
    }

    /// How much [`objective`](Self::objective) rises for each unit.
    pub fn objective_scale(&self) -> &Rational {
        &self.objective_scale
    }
}

/// A reduction cut off the context's witness, which is a fault of this crate if that was a solution.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct WitnessExcluded {
    /// The kind of reduction.
    pub by: &'static str,
}

impl WitnessExcluded {
    /// The refusal of a model with logic or goals, whose solutions any reduction might cut off.
    pub const NOT_LINEAR: Self = Self { by: "presolve, which takes linear models alone" };
}

impl fmt::Display for WitnessExcluded {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        if *self == Self::NOT_LINEAR {
            return out.write_str("presolve takes linear models with one objective");
        }
        write!(out, "the known solution was excluded by {}", self.by)
    }
}

impl std::error::Error for WitnessExcluded {}
