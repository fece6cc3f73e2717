//! Step 7 of section 4: a shortest route that is feasible is within `-u (N x - b)` of the optimum.

use ip_lagrangian::{Evaluation, Form};
use ip_model::Rational;

/// What a shortest route says about the integer program.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum EpsilonTest {
    /// It is not a solution.
    Infeasible,
    /// It is a solution that costs exactly the bound, so it is optimal whatever `epsilon` is.
    NoGap,
    /// It is a solution this far above the bound, which is less than `epsilon`. That proves no optimum.
    Within(Rational),
    /// It is a solution this far above the bound, which is at least `epsilon`.
    Beyond(Rational),
}

/// The test `u (N x - b) > -epsilon` on an evaluation of `form`.
///
/// ```
/// use ip_dualsolve::{EpsilonTest, epsilon_test};
/// use ip_group::{Limits, route::Kernel};
///
/// let model = "Minimize\n 7 x + 5 y\nSubject To\n 5 x + 3 y >= 11\nGeneral\n x y\nEnd".parse()?;
/// let form = ip_lagrangian::Form::optimal(&model, &|| false)?;
/// let at_one = form.evaluate(&[1.into()], &Kernel, &Limits::default())?.unwrap();
/// assert_eq!(epsilon_test(&form, &at_one, &2.into()), EpsilonTest::Within(1.into()));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub fn epsilon_test(form: &Form, evaluation: &Evaluation, epsilon: &Rational) -> EpsilonTest {
    match form.objective(&evaluation.point) - &evaluation.value {
        _ if !form.is_feasible(&evaluation.point) => EpsilonTest::Infeasible,
        gap if gap.is_zero() => EpsilonTest::NoGap,
        gap if gap < *epsilon => EpsilonTest::Within(gap),
        gap => EpsilonTest::Beyond(gap),
    }
}
