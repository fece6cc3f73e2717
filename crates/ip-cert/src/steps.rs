//! A run of certificate steps as text. Each method writes the step of its name and checks nothing.

use std::fmt::{Arguments, Display, Write};

use ip_model::{Integer, Rational};

use crate::{Case, Claim, Lemma, Quantity, Relation};
use sealed::Stated;

/// A value that a certificate can state exactly: an `i64`, an `f64`, an [`Integer`], a [`Rational`],
/// or a reference to one. The format has no others, so the trait is sealed.
pub trait Number: Stated {}

impl<T: Stated> Number for T {}

mod sealed {
    pub trait Stated {
        /// Whether the value is zero, so that its term can be left out.
        fn is_zero(&self) -> bool;
        /// Appends the value in the certificate's syntax.
        fn append_to(&self, text: &mut String);
    }
}

fn append(text: &mut String, arguments: Arguments<'_>) {
    // Writing to a `String` cannot fail.
    let _ = text.write_fmt(arguments);
}

macro_rules! displayed_number {
    ($($type:ty = $zero:expr),*) => {$(
        impl Stated for $type {
            fn is_zero(&self) -> bool {
                *self == $zero
            }
            fn append_to(&self, text: &mut String) {
                append(text, format_args!("{self}"));
            }
        }
    )*};
}
displayed_number!(i64 = 0, Integer = Integer::ZERO, Rational = Rational::ZERO);

impl Stated for f64 {
    fn is_zero(&self) -> bool {
        *self == 0.0
    }

    fn append_to(&self, text: &mut String) {
        if !self.is_finite() {
            return text.push_str("nan");
        }
        if self.fract() == 0.0 && self.abs() < 1e18 {
            return (*self as i64).append_to(text);
        }
        let (biased, fraction) = ((self.to_bits() >> 52) & 0x7ff, self.to_bits() & ((1 << 52) - 1));
        let mantissa = if biased == 0 { fraction } else { fraction | 1 << 52 };
        let zeros = mantissa.trailing_zeros();
        let exponent = biased.max(1) as i64 - 1075 + i64::from(zeros);
        let sign = if *self < 0.0 { "-" } else { "" };
        append(text, format_args!("{sign}{}p{exponent}", mantissa >> zeros));
    }
}

impl<T: Stated> Stated for &T {
    fn is_zero(&self) -> bool {
        T::is_zero(self)
    }
    fn append_to(&self, text: &mut String) {
        T::append_to(self, text);
    }
}

/// Steps that one thread collects, and then hands to the [`Writer`](crate::Writer) in one piece.
#[derive(Clone, Debug, Default)]
pub struct Steps {
    pub(crate) text: String,
}

impl Steps {
    /// The size of the text so far, in bytes.
    pub fn len(&self) -> usize {
        self.text.len()
    }

    /// Whether there is no step.
    pub fn is_empty(&self) -> bool {
        self.text.is_empty()
    }

    /// Takes back the steps written since [`len`](Self::len) returned `len`.
    pub fn rewind(&mut self, len: usize) {
        if self.text.is_char_boundary(len) {
            self.text.truncate(len);
        }
    }

    fn line(&mut self, arguments: Arguments<'_>) {
        append(&mut self.text, arguments);
        self.text.push('\n');
    }

    fn with_number(&mut self, head: Arguments<'_>, value: impl Number) {
        append(&mut self.text, head);
        self.text.push(' ');
        value.append_to(&mut self.text);
        self.text.push('\n');
    }

    fn with_words(&mut self, head: Arguments<'_>, words: impl IntoIterator<Item = impl Display>) {
        append(&mut self.text, head);
        words.into_iter().for_each(|word| append(&mut self.text, format_args!(" {word}")));
        self.text.push('\n');
    }

    fn with_terms(
        &mut self,
        head: Arguments<'_>,
        terms: impl IntoIterator<Item = (Quantity, impl Number)>,
    ) {
        append(&mut self.text, head);
        for (quantity, value) in terms.into_iter().filter(|(_, value)| !value.is_zero()) {
            append(&mut self.text, format_args!(" {quantity} "));
            value.append_to(&mut self.text);
        }
        self.text.push('\n');
    }

    /// Defines `name`, from [`Writer::new_form`](crate::Writer::new_form), as the sum of `terms`.
    pub fn form(
        &mut self,
        name: Quantity,
        terms: impl IntoIterator<Item = (Quantity, impl Number)>,
    ) {
        self.with_terms(format_args!("form {name}"), terms);
    }

    /// Sets the identity to the sum of each multiplier times (definition minus quantity).
    pub fn combine(&mut self, multipliers: impl IntoIterator<Item = (Quantity, impl Number)>) {
        self.with_terms(format_args!("combine"), multipliers);
    }

    /// States a bound that follows from the identity and the box.
    pub fn bound(&mut self, quantity: Quantity, relation: Relation, value: impl Number) {
        self.with_number(format_args!("bound {quantity} {relation}"), value);
    }

    /// States that the identity makes `quantity` whole.
    pub fn integer(&mut self, quantity: Quantity) {
        self.line(format_args!("integer {quantity}"));
    }

    /// States that the identity cannot hold in the box, or that the box is empty.
    pub fn refute(&mut self) {
        self.line(format_args!("refute"));
    }

    /// Opens the scope `quantity <= value`.
    pub fn either(&mut self, quantity: Quantity, value: impl Number) {
        self.with_number(format_args!("either {quantity}"), value);
    }

    /// Moves to the other side of the innermost [`either`](Self::either).
    pub fn or(&mut self) {
        self.line(format_args!("or"));
    }

    /// Ends the innermost [`either`](Self::either), and keeps what both sides proved.
    pub fn join(&mut self) {
        self.line(format_args!("join"));
    }

    /// States that `sum`, of quantities with two values each, is at most `limit` in the knapsack
    /// that the identity is.
    pub fn knapsack(&mut self, sum: Quantity, limit: impl Number) {
        self.with_number(format_args!("knapsack {sum}"), limit);
    }

    /// At the root, opens the scope in which all of `premises` hold.
    pub fn suppose(
        &mut self,
        premises: impl IntoIterator<Item = (Quantity, Relation, impl Number)>,
    ) {
        self.with_bounds("suppose", premises);
    }

    fn with_bounds(
        &mut self,
        step: &str,
        bounds: impl IntoIterator<Item = (Quantity, Relation, impl Number)>,
    ) {
        self.text.push_str(step);
        for (quantity, relation, value) in bounds {
            append(&mut self.text, format_args!(" {quantity} {relation} "));
            value.append_to(&mut self.text);
        }
        self.text.push('\n');
    }

    /// Ends a [`suppose`](Self::suppose), and keeps what it proved as `lemma`.
    pub fn lemma(&mut self, lemma: Lemma) {
        self.line(format_args!("lemma {lemma}"));
    }

    /// Draws the conclusions of `lemma`, or denies the one premise that does not hold.
    pub fn apply(&mut self, lemma: Lemma) {
        self.line(format_args!("apply {lemma}"));
    }

    /// Frees `lemma`.
    pub fn forget(&mut self, lemma: Lemma) {
        self.line(format_args!("forget {lemma}"));
    }

    /// Opens `top` as a new tree under the root.
    pub fn tree(&mut self, top: Case) {
        self.line(format_args!("tree {top}"));
    }

    /// Makes `case` current.
    pub fn case(&mut self, case: Case) {
        self.line(format_args!("case {case}"));
    }

    /// Replaces the current case by `down`, with `quantity <= value`, and by `up`.
    pub fn branch(&mut self, quantity: Quantity, value: impl Number, down: Case, up: Case) {
        append(&mut self.text, format_args!("branch {quantity} "));
        value.append_to(&mut self.text);
        self.line(format_args!(" {down} {up}"));
    }

    /// Ends a tree, all of whose open cases have `quantity >= value`.
    pub fn gather(&mut self, tree: Case, quantity: Quantity, value: impl Number) {
        self.with_number(format_args!("gather {tree} {quantity}"), value);
    }

    /// Forgets a tree.
    pub fn drop(&mut self, tree: Case) {
        self.line(format_args!("drop {tree}"));
    }

    /// Makes a symmetry of the model, from each column that it moves with that column's image.
    pub fn symmetry(&mut self, number: usize, moves: impl IntoIterator<Item = [Quantity; 2]>) {
        self.with_words(format_args!("symmetry {number}"), moves.into_iter().flatten());
    }

    /// States that the box's image under the product of these symmetries lies in earlier cases.
    pub fn image(&mut self, symmetries: impl IntoIterator<Item = usize>) {
        self.with_words(format_args!("image"), symmetries);
    }

    /// States that `difference`, one column less its image under these symmetries, may be taken to be
    /// at least zero.
    pub fn order(&mut self, difference: Quantity, symmetries: impl IntoIterator<Item = usize>) {
        self.with_words(format_args!("order {difference}"), symmetries);
    }

    /// Lists the identity, modulo `modulus`, for the next table.
    pub fn congruence(&mut self, modulus: impl Number) {
        self.with_number(format_args!("congruence"), modulus);
    }

    /// Makes a table from the identity and the listed congruences.
    pub fn table(&mut self, table: usize, order: impl IntoIterator<Item = Quantity>) {
        self.with_words(format_args!("table {table}"), order);
    }

    /// States that no route of the table fits the box.
    pub fn route(&mut self, table: usize) {
        self.line(format_args!("route {table}"));
    }

    /// Lists a solution, given as one value for each column of the model.
    pub fn solution(&mut self, values: &[Rational]) {
        self.with_terms(format_args!("solution"), (0..).map(Quantity::Column).zip(values));
    }

    /// Lists an improving ray, given as one value for each column of the model.
    pub fn ray(&mut self, direction: &[Rational]) {
        self.with_terms(format_args!("ray"), (0..).map(Quantity::Column).zip(direction));
    }

    /// Draws the bounds of the implication at this position of the model's switched form.
    pub fn imply(&mut self, implication: usize) {
        self.line(format_args!("imply {implication}"));
    }

    /// Opens a proof of its own, about the switched form's linear model with `bounds` added. A
    /// [`claim`](Self::claim) ends it.
    pub fn relax(&mut self, bounds: impl IntoIterator<Item = (Quantity, Relation, impl Number)>) {
        self.with_bounds("relax", bounds);
    }

    /// Ends the proof of a relaxation, or that of an objective which a goal follows. The last
    /// claim of all is written by [`Writer::finish`](crate::Writer::finish).
    pub fn claim(&mut self, claim: &Claim) {
        self.line(format_args!("claim {claim}"));
    }
}
