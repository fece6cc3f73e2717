//! The flags of `ipdual`. Their names are a promise to scripts.

use std::num::NonZeroUsize;
use std::path::PathBuf;
use std::time::Duration;

use clap::{Args, Parser, Subcommand, ValueEnum, ValueHint};
use ipdual::dual::{AscentThenPrimalDual, BoundOptions, Generalized, PrimalDual};
use ipdual::number::{self, Signed};
use ipdual::{Options, Rational, Wanted};

const EXAMPLES: &str = "\
Examples:
  ipdual solve model.lp
  ipdual solve model.mps.gz --time-limit 60 --json
  ipdual solve model.lp --certificate proof.cert && ipdual check model.lp proof.cert
  ipdual bound model.lp --plot bound.svg
  ipdual sweep model.lp --row demand --from 10 --to 50

Exit codes: 0 for any verdict, 1 if check rejects or meets a limit, 2 for bad input or usage, 3 for an internal fault.";

const SOLVE_EXAMPLES: &str = "\
Examples:
  ipdual solve model.lp --solution best.sol
  ipdual solve model.lp --start best.sol --gap 0.01 --plot progress.svg
  ipdual solve from-python.mps --rounded --prices
  ipdual solve model.lp --solutions 10
  ipdual solve infeasible.lp --explain
  cat model.mps | ipdual solve - --snap --json";

/// The flags that speak of one optimum and its proof.
const FOR_ONE_SOLUTION: [&str; 8] =
    ["certificate", "vipr", "plot", "prices", "explain", "gap", "absolute_gap", "known_optimum"];
/// The flags that go with no checkpoint and no cluster.
pub(crate) const NOT_RESUMABLE: [&str; 3] = ["solutions", "count", "vipr"];

/// An exact solver for integer and mixed integer programs.
#[derive(Parser)]
#[command(name = "ipdual", version, after_help = EXAMPLES)]
pub(crate) struct Arguments {
    #[command(subcommand)]
    pub(crate) command: Command,
}

#[derive(Subcommand)]
pub(crate) enum Command {
    /// Find a proved optimum, or prove that there is none
    #[command(after_help = SOLVE_EXAMPLES)]
    Solve(Box<Solve>),
    /// Show the group of a pure integer model, and its LP, group and dual bounds
    #[command(after_help = "Example:\n  ipdual bound model.lp --plot bound.svg --dot network.dot")]
    Bound(Bound),
    /// Tabulate the LP, dual and integer values over a range of one right-hand side
    #[command(
        after_help = "Example:\n  ipdual sweep model.lp --row demand --from 10 --to 50 --plot sweep.svg"
    )]
    Sweep(Sweep),
    /// Verify a solution or a certificate in exact arithmetic
    #[command(
        after_help = "Examples:\n  ipdual check model.lp best.sol\n  ipdual check model.lp proof.cert.gz"
    )]
    Check(Check),
    /// Print a script that makes a shell complete ipdual's arguments
    #[command(after_help = "Example:\n  source <(ipdual completions bash)")]
    Completions { shell: clap_complete::Shell },
}

#[derive(Args)]
pub(crate) struct Common {
    /// An MPS or LP file, gzipped or not; - for standard input
    #[arg(value_hint = ValueHint::FilePath)]
    pub(crate) model: PathBuf,
    /// Print the result as one JSON object
    #[arg(long)]
    pub(crate) json: bool,
    /// Print no progress and no warnings
    #[arg(long, short)]
    pub(crate) quiet: bool,
    /// Read long decimals as the simple fractions they stand for, such as 0.333333333333 as 1/3
    #[arg(long)]
    pub(crate) snap: bool,
}

#[derive(Args)]
pub(crate) struct Rounding {
    /// For data computed in floats: a decimal of DIGITS or more digits stands for a small interval
    /// [default DIGITS: 10]
    #[arg(long, value_name = "DIGITS", value_parser = digits, num_args = 0..=1, require_equals = true, default_missing_value = "10")]
    pub(crate) rounded: Option<usize>,
}

#[derive(Args)]
#[command(next_help_heading = "Limits")]
pub(crate) struct Limits {
    /// Stop this long after the program's start
    #[arg(long, value_name = "SECONDS", value_parser = seconds, allow_negative_numbers = true)]
    pub(crate) time_limit: Option<Duration>,
    /// Memory for tables and open nodes [default: 1536]
    #[arg(long, value_name = "MIB", value_parser = mebibytes)]
    memory_limit: Option<NonZeroUsize>,
}

impl Limits {
    pub(crate) fn limit_memory(&self, options: &mut Options) {
        if let Some(mebibytes) = self.memory_limit {
            options.memory_limit = mebibytes.get().saturating_mul(1 << 20);
        }
    }
}

#[derive(Args)]
pub(crate) struct Solve {
    #[command(flatten)]
    pub(crate) common: Common,
    #[command(flatten)]
    pub(crate) rounding: Rounding,
    /// Which search to use
    #[arg(long, value_enum, default_value_t = Search::Auto)]
    pub(crate) method: Search,
    /// With one, a solve repeats exactly [default: the machine's cores]
    #[arg(long, value_name = "N", value_parser = threads)]
    pub(crate) threads: Option<NonZeroUsize>,
    /// Start from this solution
    #[arg(long, value_name = "FILE")]
    pub(crate) start: Option<PathBuf>,
    /// If the model is infeasible, name a minimal set of rows, bounds and logic that conflict
    #[arg(long)]
    pub(crate) explain: bool,
    /// Give row prices and reduced costs, with the integer columns fixed
    #[arg(long)]
    pub(crate) prices: bool,
    /// List the best N solutions in order, or all of them; they differ in their integer columns
    #[arg(long, value_name = "N|all", value_parser = wanted, conflicts_with_all = FOR_ONE_SOLUTION)]
    pub(crate) solutions: Option<Wanted>,
    /// Count the solutions
    #[arg(long, conflicts_with_all = FOR_ONE_SOLUTION, conflicts_with_all = ["solutions", "solution", "start"])]
    pub(crate) count: bool,
    /// Write the best solution
    #[arg(long, value_name = "FILE", help_heading = "Output files")]
    pub(crate) solution: Option<PathBuf>,
    /// Write a proof of the result, gzipped if FILE ends in .gz
    #[arg(long, value_name = "FILE", help_heading = "Output files")]
    pub(crate) certificate: Option<PathBuf>,
    /// Write a proof in VIPR, which other programs verify; the solve then uses the tree alone
    #[arg(
        long,
        value_name = "FILE",
        conflicts_with = "certificate",
        help_heading = "Output files"
    )]
    pub(crate) vipr: Option<PathBuf>,
    /// Draw the best value and the bound over time
    #[arg(long, value_name = "FILE.svg", value_parser = plot_path, help_heading = "Output files")]
    pub(crate) plot: Option<PathBuf>,
    #[command(flatten)]
    pub(crate) limits: Limits,
    /// Save the search here at intervals, at a limit, and on Ctrl-C or SIGTERM
    #[arg(long, value_name = "FILE", conflicts_with_all = NOT_RESUMABLE, help_heading = "Long solves")]
    pub(crate) checkpoint: Option<PathBuf>,
    /// The time from one checkpoint to the next [default: 60]
    #[arg(long, value_name = "SECONDS", value_parser = seconds, allow_negative_numbers = true, requires = "checkpoint", help_heading = "Long solves")]
    pub(crate) checkpoint_every: Option<Duration>,
    /// Go on from this checkpoint; if it is also the --checkpoint, it need not exist yet
    #[arg(long, value_name = "FILE", conflicts_with_all = NOT_RESUMABLE, help_heading = "Long solves")]
    pub(crate) resume: Option<PathBuf>,
    /// Stop after this many subproblems
    #[arg(long, value_name = "N", value_parser = count)]
    pub(crate) node_limit: Option<u64>,
    /// Stop once the bound is within this fraction of the best value; 0.01 is one percent
    #[arg(long, value_name = "FRACTION", value_parser = gap, allow_negative_numbers = true, default_value = "0")]
    pub(crate) gap: Rational,
    /// Stop once the bound is within this distance of the best value
    #[arg(long, value_name = "DISTANCE", value_parser = gap, allow_negative_numbers = true, default_value = "0")]
    pub(crate) absolute_gap: Rational,
    /// Do without these kinds of cut
    #[arg(
        long,
        value_name = "KIND,...",
        value_delimiter = ',',
        help_heading = "Testing the solver"
    )]
    pub(crate) no_cuts: Vec<Cut>,
    /// Do without the group enumeration's duals at these places
    #[arg(
        long,
        value_name = "PLACE,...",
        value_delimiter = ',',
        help_heading = "Testing the solver"
    )]
    pub(crate) no_duals: Vec<DualSite>,
    /// Fail at the first step that wrongly excludes this optimal solution
    #[arg(
        long,
        value_name = "FILE",
        conflicts_with = "rounded",
        help_heading = "Testing the solver"
    )]
    pub(crate) known_optimum: Option<PathBuf>,
}

#[derive(Args)]
pub(crate) struct Bound {
    #[command(flatten)]
    pub(crate) common: Common,
    /// How to choose the multipliers
    #[arg(long, value_enum, default_value_t = Multipliers::PrimalDual)]
    pub(crate) method: Multipliers,
    /// Enlarge the group, round by round, until the dual bound meets a solution
    #[arg(long)]
    pub(crate) grow: bool,
    /// Draw the bound against the shortest routes solved, or with --grow against the rounds
    #[arg(long, value_name = "FILE.svg", value_parser = plot_path)]
    pub(crate) plot: Option<PathBuf>,
    /// Write a small group's network for Graphviz, with the shortest route marked
    #[arg(long, value_name = "FILE")]
    pub(crate) dot: Option<PathBuf>,
    #[command(flatten)]
    pub(crate) limits: Limits,
}

#[derive(Args)]
pub(crate) struct Sweep {
    #[command(flatten)]
    pub(crate) common: Common,
    /// The row whose right-hand side moves; that of a ranged row is its lower end
    #[arg(long, value_name = "NAME")]
    pub(crate) row: String,
    /// The first right-hand side
    #[arg(long, value_name = "A", value_parser = number::parse, allow_hyphen_values = true)]
    pub(crate) from: Rational,
    /// The last right-hand side
    #[arg(long, value_name = "B", value_parser = number::parse, allow_hyphen_values = true)]
    pub(crate) to: Rational,
    /// The distance between two right-hand sides
    #[arg(long, value_name = "S", value_parser = number::parse, allow_hyphen_values = true, default_value = "1")]
    pub(crate) step: Rational,
    /// How to choose the multipliers
    #[arg(long, value_enum, default_value_t = Multipliers::PrimalDual)]
    pub(crate) method: Multipliers,
    /// Draw the three values against the right-hand side
    #[arg(long, value_name = "FILE.svg", value_parser = plot_path)]
    pub(crate) plot: Option<PathBuf>,
    #[command(flatten)]
    pub(crate) limits: Limits,
}

#[derive(Args)]
pub(crate) struct Check {
    #[command(flatten)]
    pub(crate) common: Common,
    /// A solution or a certificate, gzipped or not; - for standard input
    pub(crate) file: PathBuf,
    #[command(flatten)]
    pub(crate) rounding: Rounding,
    /// Give up this long after the program's start, with exit code 1
    #[arg(long, value_name = "SECONDS", value_parser = seconds, allow_negative_numbers = true, help_heading = "Limits")]
    pub(crate) time_limit: Option<Duration>,
    /// Memory for checking a certificate [default: 1536]
    #[arg(long, value_name = "MIB", value_parser = mebibytes, help_heading = "Limits")]
    pub(crate) memory_limit: Option<NonZeroUsize>,
}

#[derive(Clone, Copy, ValueEnum)]
pub(crate) enum Search {
    Auto,
    Group,
    Tree,
    Dual,
}

#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
pub(crate) enum DualSite {
    Root,
    Subproblems,
}

#[derive(Clone, Copy, ValueEnum)]
pub(crate) enum Cut {
    Group,
    Gomory,
    Rounding,
    Cover,
    Clique,
}

#[derive(Clone, Copy, ValueEnum)]
pub(crate) enum Multipliers {
    PrimalDual,
    Ascent,
    Generalized,
}

impl Multipliers {
    pub(crate) fn options(self) -> BoundOptions<'static> {
        let mut options = BoundOptions::default();
        options.method = match self {
            Self::PrimalDual => &PrimalDual,
            Self::Ascent => &AscentThenPrimalDual,
            Self::Generalized => &Generalized,
        };
        options
    }
}

pub(crate) fn seconds(text: &str) -> Result<Duration, String> {
    match text.parse::<f64>() {
        Ok(seconds) if seconds >= 0.0 => {
            Ok(Duration::try_from_secs_f64(seconds).unwrap_or(Duration::MAX))
        }
        _ => Err("expected a number of seconds, zero or more".into()),
    }
}

/// A whole number in any spelling, such as `1e5` or `100.0`. One too large to reach is no limit.
pub(crate) fn count(text: &str) -> Result<u64, &'static str> {
    let value = number::parse(text).ok().filter(|value| value.is_int() && !value.is_negative());
    let value = value.ok_or("expected a whole number, zero or more")?;
    Ok(u64::try_from(value.numerator()).unwrap_or(u64::MAX))
}

fn wanted(text: &str) -> Result<Wanted, &'static str> {
    let best = || NonZeroUsize::new(count(text).ok()?.try_into().unwrap_or(usize::MAX));
    match text.eq_ignore_ascii_case("all") {
        true => Ok(Wanted::All),
        false => best().map(Wanted::Best).ok_or("expected all, or a whole number above zero"),
    }
}

pub(crate) fn digits(text: &str) -> Result<usize, &'static str> {
    text.parse().ok().filter(|digits| *digits >= 2).ok_or("expected a number of digits, 2 or more")
}

fn mebibytes(text: &str) -> Result<NonZeroUsize, &'static str> {
    text.parse().map_err(|_| "expected a whole number of mebibytes above zero, such as 2048")
}

fn plot_path(text: &str) -> Result<PathBuf, &'static str> {
    let is_picture =
        [".png", ".jpg", ".jpeg", ".pdf"].iter().any(|it| text.to_lowercase().ends_with(it));
    if is_picture { Err("a plot is written as SVG, so name it FILE.svg") } else { Ok(text.into()) }
}

pub(crate) fn gap(text: &str) -> Result<Rational, String> {
    if text.ends_with('%') {
        return Err("expected a fraction, such as 0.01 for one percent".into());
    }
    let value = number::parse(text).map_err(|error| error.to_string())?;
    if value.is_negative() { Err("expected zero or more".into()) } else { Ok(value) }
}

pub(crate) fn threads(text: &str) -> Result<NonZeroUsize, String> {
    const MOST: usize = 1024;
    let count = count(text).ok().and_then(|count| NonZeroUsize::new(count.try_into().ok()?));
    let count = count.filter(|count| count.get() <= MOST);
    count.ok_or_else(|| format!("expected a whole number from 1 to {MOST}"))
}

pub(crate) fn all_cores() -> NonZeroUsize {
    std::thread::available_parallelism().unwrap_or(NonZeroUsize::MIN)
}
