//! Where things are, and the running of other programs.

use std::env;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

use crate::Result;

pub(crate) fn root() -> &'static Path {
    Path::new(env!("CARGO_MANIFEST_DIR")).parent().expect("xtask lies in the workspace")
}

pub(crate) fn target() -> PathBuf {
    env::var_os("CARGO_TARGET_DIR").map_or_else(|| root().join("target"), PathBuf::from)
}

pub(crate) fn script(name: &str) -> PathBuf {
    root().join("xtask/python").join(name)
}

pub(crate) fn cargo(arguments: &[&str]) -> Command {
    let mut command = Command::new(env::var_os("CARGO").unwrap_or("cargo".into()));
    command.args(arguments).arg("--manifest-path").arg(root().join("Cargo.toml"));
    command
}

/// Runs `command`, which must succeed, with its output on ours.
pub(crate) fn run(command: &mut Command) -> Result {
    output(command.stdout(Stdio::inherit())).map(drop)
}

/// Runs `command`, which must succeed, and gives its standard output.
pub(crate) fn output(command: &mut Command) -> Result<String> {
    let output = command
        .stderr(Stdio::inherit())
        .output()
        .map_err(|error| format!("{command:?}: {error}"))?;
    if !output.status.success() {
        return Err(format!("{command:?} ended with {}", output.status).into());
    }
    Ok(String::from_utf8_lossy(&output.stdout).into_owned())
}

/// The path of one of our programs: `prebuilt`, or else a fresh release build.
pub(crate) fn program(name: &str, prebuilt: Option<&Path>) -> Result<PathBuf> {
    if let Some(path) = prebuilt {
        return Ok(path.canonicalize().map_err(|error| format!("{}: {error}", path.display()))?);
    }
    run(&mut cargo(&["build", "--release", "--package", "ipdual-cli", "--bin", name]))?;
    Ok(std::path::absolute(
        target().join("release").join(format!("{name}{}", env::consts::EXE_SUFFIX)),
    )?)
}
