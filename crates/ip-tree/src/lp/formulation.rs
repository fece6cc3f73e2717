//! A problem with its cuts: the data that a tree's threads share.

use std::sync::{Arc, OnceLock};

use ip_cert::{Proof, Quantity};
use ip_model::number::to_f64;
use ip_model::{ColumnId, Model, Row};
use ip_search::Problem;
use ip_simplex::ExactLp;

/// A row in floats, for proposing.
#[derive(Clone)]
pub(crate) struct FloatRow {
    pub(crate) terms: Vec<(usize, f64)>,
    pub(crate) lower: f64,
    pub(crate) upper: f64,
}

impl FloatRow {
    fn new(row: &Row) -> Self {
        let terms = row.terms().iter().map(|term| (term.column.0, to_f64(&term.coefficient)));
        let (lower, upper) = row.bounds.to_f64();
        Self { terms: terms.collect(), lower, upper }
    }

    pub(crate) fn activity(&self, values: &[f64]) -> f64 {
        self.terms.iter().map(|&(column, entry)| entry * values[column]).sum()
    }
}

#[derive(Clone)]
pub(crate) struct Formulation<'a> {
    pub(crate) problem: Arc<Problem<'a>>,
    /// Names the problem's own rows, and then the cuts.
    pub(crate) proof: Option<Proof<'a>>,
    /// The problem's own rows, and then the cuts.
    pub(crate) rows: Vec<FloatRow>,
    /// For each column, its entries in the problem's own rows.
    pub(crate) entries: Vec<Vec<(usize, f64)>>,
    pub(crate) costs: Vec<f64>,
    pub(crate) integers: Vec<ColumnId>,
    /// For each column, how many of the problem's own rows object to its falling and to its rising.
    pub(crate) locks: Vec<[u32; 2]>,
    /// The entries and the columns of the problem, by which efforts are scaled.
    pub(crate) size: u64,
    is_integer: Vec<bool>,
    cuts: Vec<Arc<Row>>,
    exact: OnceLock<Arc<ExactLp>>,
}

impl<'a> Formulation<'a> {
    pub(crate) fn new(problem: Arc<Problem<'a>>) -> Self {
        let columns = problem.model.columns();
        let rows: Vec<FloatRow> = problem.model.rows().iter().map(FloatRow::new).collect();
        let (mut locks, mut entries) =
            (vec![[0; 2]; columns.len()], vec![Vec::new(); columns.len()]);
        for (index, row) in rows.iter().enumerate() {
            for &(column, value) in &row.terms {
                locks[column][usize::from(value < 0.0)] += u32::from(row.lower.is_finite());
                locks[column][usize::from(value > 0.0)] += u32::from(row.upper.is_finite());
                entries[column].push((index, value));
            }
        }
        let is_integer: Vec<bool> = columns.iter().map(|column| column.is_integer()).collect();
        Self {
            costs: columns.iter().map(|column| to_f64(&column.cost)).collect(),
            integers: (0..columns.len()).filter(|&j| is_integer[j]).map(ColumnId).collect(),
            size: (problem.model.nonzeros() + columns.len()) as u64,
            proof: problem.proof.clone(),
            cuts: Vec::new(),
            exact: OnceLock::new(),
            problem,
            rows,
            entries,
            locks,
            is_integer,
        }
    }

    /// The problem's own rows, without the cuts.
    pub(crate) fn own_rows(&self) -> &[FloatRow] {
        &self.rows[..self.problem.model.rows().len()]
    }

    pub(crate) fn cut_count(&self) -> usize {
        self.cuts.len()
    }

    pub(crate) fn exact_row(&self, row: usize) -> &Row {
        let own = self.problem.model.rows();
        own.get(row).unwrap_or_else(|| &self.cuts[row - own.len()])
    }

    pub(crate) fn is_integer(&self, column: usize) -> bool {
        self.is_integer[column]
    }

    /// `names` has one quantity for each cut if there is a certificate.
    pub(super) fn add_cuts(&mut self, cuts: Vec<Arc<Row>>, names: Vec<Quantity>) {
        self.rows.extend(cuts.iter().map(|cut| FloatRow::new(cut)));
        self.cuts.extend(cuts);
        self.proof.iter_mut().for_each(|proof| proof.rows.extend(&names));
        self.exact = OnceLock::new();
        debug_assert!(self.proof.as_ref().is_none_or(|proof| proof.rows.len() == self.rows.len()));
    }

    /// `keep` has one entry for each of the last cuts.
    pub(super) fn retain_cuts(&mut self, keep: &[bool]) {
        fn retain<T>(items: &mut Vec<T>, keep: &[bool]) {
            let mut flags = std::iter::repeat_n(&true, items.len() - keep.len()).chain(keep);
            items.retain(|_| flags.next() == Some(&true));
        }
        retain(&mut self.rows, keep);
        retain(&mut self.cuts, keep);
        self.proof.iter_mut().for_each(|proof| retain(&mut proof.rows, keep));
        self.exact = OnceLock::new();
    }

    /// The problem's model, with the cuts as further rows.
    fn model_with_cuts(&self) -> Model {
        let mut model = self.problem.model.clone();
        for cut in &self.cuts {
            let terms = cut.terms().iter().map(|term| (term.column, term.coefficient.clone()));
            model.add_row("", terms, cut.bounds.clone()).expect("a cut is on the model's columns");
        }
        model
    }

    pub(crate) fn exact(&self) -> &ExactLp {
        self.exact.get_or_init(|| match self.cuts.is_empty() {
            true => Arc::new(ExactLp::new(&self.problem.model)),
            false => Arc::new(ExactLp::new(&self.model_with_cuts())),
        })
    }
}
