//! The `ipdual` program.

fn main() -> std::process::ExitCode {
    ipdual_cli::run()
}
