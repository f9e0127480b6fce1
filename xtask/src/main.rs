//! `cargo xtask`: builds, tries, tests and installs Kalmer.

mod demo;
mod install;

use std::env::consts::EXE_SUFFIX;
use std::path::PathBuf;
use std::process::Command;

use anyhow::{Context, Result, bail, ensure};

const USAGE: &str = "\
Usage: cargo xtask COMMAND

  demo                     Build the bundles and clean a noisy recording in a real host
  install                  Build the bundles and copy them to your plugin folders
  test [ARGUMENTS]         Build the bundles and run the tests; arguments go to the test runner
  bundle kalmer --release  Only build the bundles, into target/bundled";

fn main() -> Result<()> {
    std::env::set_current_dir(concat!(env!("CARGO_MANIFEST_DIR"), "/.."))?;
    let arguments: Vec<String> = std::env::args().skip(1).collect();
    match arguments.iter().map(String::as_str).collect::<Vec<_>>().as_slice() {
        ["demo"] => demo::run(&Build::make()?),
        ["install"] => install::run(&Build::make()?.bundles()),
        ["test", runner_arguments @ ..] => {
            Build::make()?;
            run(cargo().args(["test", "--release", "--no-fail-fast", "--"]).args(runner_arguments))
        }
        ["bundle" | "bundle-universal", ..] => nice_plug_xtask::main(),
        [] | ["help" | "--help" | "-h"] => {
            println!("{USAGE}");
            Ok(())
        }
        _ => bail!("`{}` is not a command\n\n{USAGE}", arguments.join(" ")),
    }
}

/// An up-to-date release build.
struct Build {
    target: PathBuf,
}

impl Build {
    fn make() -> Result<Self> {
        run(cargo().args(["build", "--release"]))?;
        let metadata = cargo().args(["metadata", "--no-deps", "--format-version=1"]).output()?;
        let metadata: serde_json::Value = serde_json::from_slice(&metadata.stdout)?;
        let target = PathBuf::from(
            metadata["target_directory"].as_str().context("cargo names no target folder")?,
        );
        nice_plug_xtask::bundle(&target, "kalmer", &["--release".to_owned()], false)?;
        Ok(Self { target })
    }

    fn bundles(&self) -> PathBuf {
        self.target.join("bundled")
    }

    fn program(&self) -> PathBuf {
        self.target.join("release").join(format!("kalmer{EXE_SUFFIX}"))
    }
}

fn cargo() -> Command {
    Command::new(std::env::var_os("CARGO").unwrap_or("cargo".into()))
}

fn run(command: &mut Command) -> Result<()> {
    let status = command.status().with_context(|| format!("cannot start {command:?}"))?;
    ensure!(status.success(), "{command:?} failed");
    Ok(())
}
