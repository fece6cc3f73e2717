//! A dual method written outside the crate: exact line searches along one multiplier at a time.
#![allow(clippy::print_stdout)]

use ip_dualsolve::{BoundOptions, DualMethod, Ending, Interrupt, PrimalDual, Search, bound};
use ip_model::Rational;

struct Coordinates {
    rounds: usize,
}

impl DualMethod for Coordinates {
    fn run(&self, search: &mut Search) -> Result<Ending, Interrupt> {
        let size = search.multipliers().len();
        for axis in (0..size).cycle().take(self.rounds * size) {
            for sign in [1, -1] {
                let mut direction = vec![Rational::ZERO; size];
                direction[axis] = sign.into();
                search.climb(&direction)?;
            }
        }
        Ok(search.prove_optimal()?.map_or(Ending::Jammed, Ending::Optimal))
    }
}

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let model =
        "Minimize\n 20 x + 13 y\nSubject To\n 5 x + 3 y >= 4\n x + y <= 9\nGeneral\n x y\nEnd"
            .parse()?;
    for (name, method) in [
        ("coordinates", &Coordinates { rounds: 3 } as &dyn DualMethod),
        ("primal-dual", &PrimalDual),
    ] {
        let mut options = BoundOptions::default();
        options.method = method;
        let report = bound(&model, &options, &Default::default())?;
        let steps: Vec<String> = report.trace.iter().map(|step| step.bound.to_string()).collect();
        println!(
            "{name}: LP {}, then {} in {} routes",
            report.lp_bound,
            steps.join(", "),
            report.evaluations
        );
    }
    Ok(())
}
