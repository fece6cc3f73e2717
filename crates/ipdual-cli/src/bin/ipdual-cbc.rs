//! The `ipdual-cbc` program.

fn main() -> std::process::ExitCode {
    ipdual_cli::run_as_cbc()
}
