//! The `kalmer` program.

mod console;
mod controls;
mod denoise;
mod learn;
mod plot;
mod track;

use std::io::{self, Write};
use std::process::ExitCode;

use anyhow::{Context, Result};
use clap::{CommandFactory, Parser};
use clap_complete::Shell;

/// Takes noise out of voice recordings.
#[derive(Parser)]
#[command(name = "kalmer", version, max_term_width = 100, after_help = denoise::EXAMPLES)]
enum Command {
    /// Clean audio and video files
    Denoise(Box<denoise::Args>),
    /// Learn a noise profile from room tone
    Learn(learn::Args),
    /// Print the script that lets a shell complete commands and flags
    Completions { shell: Shell },
}

fn main() -> ExitCode {
    let outcome = match Command::parse() {
        Command::Denoise(args) => denoise::run(&args),
        Command::Learn(args) => learn::run(&args).map(|()| ExitCode::SUCCESS),
        Command::Completions { shell } => print_completions(shell).map(|()| ExitCode::SUCCESS),
    };
    outcome.unwrap_or_else(|error| {
        console::error(&error);
        ExitCode::FAILURE
    })
}

fn print_completions(shell: Shell) -> Result<()> {
    // The generator would panic if it could not write.
    let mut script = Vec::new();
    clap_complete::generate(shell, &mut Command::command(), "kalmer", &mut script);
    match io::stdout().write_all(&script).context("cannot write standard output") {
        Err(error) if console::is_closed_pipe(&error) => Ok(()),
        outcome => outcome,
    }
}
