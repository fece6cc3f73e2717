//! Decides from a model's [`Class`] which searches get turns, and what share of the work.
//!
//! A wrong guess costs a constant factor, since the tree always has a share.

mod class;

use ip_model::Model;
use ip_search::{Method, Problem};
use serde::{Deserialize, Serialize};

use crate::dense::Directions;
use crate::group::set_up_work;
use crate::lattice::{Fit, survey_work};
use crate::measures::{coordinates, is_confined, width};
use class::{Class, LARGEST_MODULAR_SYSTEM, TINY_LATTICE};

/// Past this many coordinates, the reduction of a lattice would take minutes.
const LARGEST_LATTICE: usize = 500;
/// Up to this many entries and columns, a node takes a few microseconds.
const TINY_MODEL: usize = 120;
/// A column with more values than this cannot be settled by trying them.
const WIDE: f64 = 1e4;
/// With more than this, floats no longer see its fractions, and the tree is of little use.
const VERY_WIDE: f64 = 1e9;
/// The work that section 4 as printed has to itself, about a second, before the others may help.
const DUAL_HEAD_START: f64 = 1e9;
/// The work that the group has to itself on a knapsack, most of which it settles with one table.
const GROUP_HEAD_START: f64 = 1e8;
/// A leader that works up from the bound finds no solution until it ends. So after this much of its
/// work the tree starts, however small its share is.
const FIRST_SOLUTION_DELAY: f64 = 1e7;
/// The share of the tree on patterns, which most models end at once by having no blocks.
const PATTERN_SHARE: f64 = 0.5;

#[derive(Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) enum Kind {
    Boxed,
    Dense(Directions),
    Dual,
    Group,
    GroupListing,
    Knapsack,
    Lattice(Fit),
    /// The dense tree in one pass, once the leader has found the optimum and given up its turns.
    Prover(Directions),
    Tree,
    Patterns,
}

const LATTICE: Kind = Kind::Lattice(Fit::Optimum);
const DENSE_LATTICE: Kind = Kind::Dense(Directions::Lattice);
const DENSE_COLUMNS: Kind = Kind::Dense(Directions::Columns);

/// One search's part in a solve.
pub(crate) struct Allotment {
    pub(crate) kind: Kind,
    /// Its work for each unit of the leader's.
    pub(crate) share: f64,
    /// The work that it must be owed before it starts, since starting takes about that.
    pub(crate) entry: f64,
}

/// The searches and their shares, the leader first. Under a certificate the enumeration and the
/// knapsack only find solutions, and leave the proof to others.
fn shares(class: Class, is_certified: bool) -> Vec<(Kind, f64)> {
    use Kind::{Boxed, Group, Knapsack, Patterns, Tree};
    let dense = |directions, share| match is_certified {
        true => (Kind::Prover(directions), 1.0),
        false => (Kind::Dense(directions), share),
    };
    let group_share = if is_certified { 1.0 } else { 0.1 };
    match class {
        Class::Congruences => vec![(Group, 1.0), (LATTICE, 0.1), (Tree, 0.2)],
        Class::TinyBox => vec![(Tree, 1.0), (LATTICE, 0.5), (Group, 0.3)],
        Class::TinyLattice => vec![(LATTICE, 1.0), (Group, 0.5), (Tree, 0.5)],
        Class::Split => {
            vec![(Boxed, 1.0), dense(Directions::Lattice, 0.03), (LATTICE, 0.02), (Tree, 0.03)]
        }
        Class::Bins => vec![(Boxed, 1.0), (Tree, 1.5), (Patterns, 0.5), (LATTICE, 0.02)],
        Class::BinaryKnapsack => {
            vec![(Knapsack, 1.0), dense(Directions::Columns, 0.2), (Group, 0.05), (Tree, 0.1)]
        }
        Class::GeneralKnapsack => vec![(Group, 1.0), (Knapsack, 3.0), (LATTICE, 0.3), (Tree, 0.2)],
        Class::LargeKnapsack => {
            vec![(Knapsack, 1.0), (Group, group_share), (LATTICE, 0.1), (Tree, 0.05)]
        }
        Class::SmallGroup => {
            vec![(Group, 1.0), (DENSE_LATTICE, 0.2), (LATTICE, 0.05), (Tree, 0.03), (Knapsack, 0.5)]
        }
        Class::LargeGroup => {
            vec![(DENSE_LATTICE, 1.0), (Group, 0.05), (LATTICE, 0.01), (Tree, 0.02)]
        }
        Class::Multiknapsack => vec![(DENSE_COLUMNS, 1.0), (Tree, 0.2), (LATTICE, 0.03)],
        Class::DenseBinary => {
            vec![(DENSE_LATTICE, 1.0), (LATTICE, 0.2), (Group, 0.05), (Tree, 0.2)]
        }
        Class::FewGeneralRows => vec![(Group, 1.0), (Tree, 0.5), (LATTICE, 0.3), (Knapsack, 0.5)],
        Class::FewBinaryRows => vec![(Tree, 1.0), (Group, 0.15), (LATTICE, 0.15)],
        Class::DenseGeneral => vec![(DENSE_LATTICE, 1.0), (Tree, 0.2), (LATTICE, 0.02)],
        Class::Ordinary => vec![(Tree, 1.0), (LATTICE, 0.04)],
    }
}

/// The searches that meet each solution once. They race, until one has found enough to go on alone.
fn listing_shares(problem: &Problem<'_>) -> Vec<(Kind, f64)> {
    use Kind::{Boxed, GroupListing, Tree};
    let (model, method) = (&problem.model, problem.shared.options.method);
    if !model.is_pure_integer() || model.rows().len() > LARGEST_MODULAR_SYSTEM {
        return vec![(Tree, 1.0)];
    }
    match method {
        Method::Group | Method::Dual => vec![(GroupListing, 1.0), (Tree, 0.3)],
        Method::Auto => match Class::of(problem) {
            Class::Split if model.rows().len() > 1 => {
                vec![(Boxed, 1.0), (GroupListing, 0.1), (Tree, 0.03)]
            }
            Class::Split | Class::TinyLattice => {
                vec![(GroupListing, 1.0), (Boxed, 1.0), (Tree, 0.1)]
            }
            Class::Bins => vec![(Boxed, 1.0), (Tree, 1.0)],
            Class::Ordinary | Class::DenseGeneral => vec![(Tree, 1.0)],
            _ => vec![(GroupListing, 1.0), (Tree, 0.5)],
        },
        _ => vec![(Tree, 1.0)],
    }
}

/// The allotments, in the order of their turns.
pub(crate) fn plan(problem: &Problem<'_>) -> Vec<Allotment> {
    let (model, method) = (&problem.model, problem.shared.options.method);
    let has_group = model.rows().len() <= LARGEST_MODULAR_SYSTEM;
    let goal = problem.shared.goal;
    let mut shares = match method {
        _ if goal.is_all() => listing_shares(problem),
        Method::Dual if has_group => vec![(Kind::Dual, 1.0), (Kind::Group, 0.3), (Kind::Tree, 0.3)],
        Method::Group if has_group => vec![(Kind::Group, 1.0), (Kind::Tree, 0.3)],
        Method::Auto if model.is_pure_integer() => {
            shares(Class::of(problem), problem.proof.is_some())
        }
        _ => vec![(Kind::Tree, 1.0)],
    };
    if method == Method::Auto && shares[0].0 == Kind::Tree {
        shares.push((Kind::Patterns, PATTERN_SHARE));
    }
    if let Some(share) = wide_share(model).filter(|_| !goal.is_all()) {
        if shares.iter().all(|&(kind, _)| kind != LATTICE) {
            shares.push((LATTICE, share));
        }
        shares.push((Kind::Lattice(Fit::Region), share));
    }
    shares.retain(|(kind, _)| match kind {
        Kind::Lattice(_) => coordinates(model) <= LARGEST_LATTICE,
        // These drop a solution wherever they know of one that is as good.
        Kind::Dual | Kind::Knapsack | Kind::Patterns => !goal.is_listing(),
        _ => true,
    });
    let leader = shares[0].0;
    let allot = |(place, (kind, share))| {
        let head_start = match (leader, kind) {
            (Kind::Dual, _) => DUAL_HEAD_START,
            (Kind::Group, Kind::Knapsack) => GROUP_HEAD_START,
            _ => 0.0,
        };
        let entry = match (leader, kind) {
            _ if place == 0 => 0.0,
            (Kind::Boxed | Kind::Dense(_), Kind::Tree) => {
                starting_work(model, kind).min(FIRST_SOLUTION_DELAY * share)
            }
            _ => starting_work(model, kind) + head_start * share,
        };
        Allotment { kind, share, entry }
    };
    shares.into_iter().enumerate().map(allot).collect()
}

/// Whether the tree should first try plain branching. A caller who asks for the tree gets all of it.
pub(crate) fn is_tiny(problem: &Problem<'_>) -> bool {
    let model = &problem.model;
    problem.shared.options.method == Method::Auto
        && model.nonzeros() + model.columns().len() <= TINY_MODEL
}

/// The lattice's share where branching on columns need not end, whatever method was asked for.
fn wide_share(model: &Model) -> Option<f64> {
    let integers = || model.columns().iter().filter(|column| column.is_integer());
    let widest = integers().map(width).fold(0.0, f64::max);
    let is_tiny = coordinates(model) <= TINY_LATTICE;
    (widest > WIDE).then(|| match () {
        _ if is_tiny && widest > VERY_WIDE => 2.0,
        _ if is_tiny || !integers().all(is_confined) => 0.3,
        // Costs keep the columns small, so the tree nearly always ends unaided.
        _ => 0.05,
    })
}

/// About what it takes to set a search up, as measured.
pub(crate) fn starting_work(model: &Model, kind: Kind) -> f64 {
    match kind {
        Kind::Dual | Kind::Group | Kind::GroupListing => 1e6 + set_up_work(model) as f64,
        Kind::Knapsack | DENSE_COLUMNS => 2e6 + 2000.0 * model.nonzeros() as f64,
        Kind::Boxed | DENSE_LATTICE | LATTICE => 2e6 + 30.0 * (coordinates(model) as f64).powi(3),
        // A survey pays its own way, once it is owed a part of that.
        Kind::Lattice(Fit::Region) => survey_work(model) as f64 / 4.0,
        Kind::Patterns => 1e8 + 1e3 * model.nonzeros() as f64,
        Kind::Prover(_) => f64::INFINITY,
        Kind::Tree => 5e6 + 1e4 * model.nonzeros() as f64,
    }
}
