//! The `kalmer` program.

mod audio;
mod console;
mod controls;
mod denoise;
mod learn;
mod pending_file;
mod plot;

use std::process::ExitCode;

use clap::Parser;

/// Takes noise out of voice recordings.
#[derive(Parser)]
#[command(name = "kalmer", version, max_term_width = 100, after_help = denoise::EXAMPLES)]
enum Command {
    /// Clean audio files
    Denoise(denoise::Args),
    /// Learn a noise profile from room tone
    Learn(learn::Args),
}

fn main() -> ExitCode {
    let outcome = match Command::parse() {
        Command::Denoise(args) => denoise::run(&args),
        Command::Learn(args) => learn::run(&args).map(|()| ExitCode::SUCCESS),
    };
    outcome.unwrap_or_else(|error| {
        console::error(&error);
        ExitCode::FAILURE
    })
}
