//! Kalmer as an application between a microphone and an output.

use std::process::ExitCode;

/// Runs until the window closes. Only the `kalmer-live` program calls this.
pub fn run_live() -> ExitCode {
    if nice_plug::nice_export_standalone::<super::Kalmer>() {
        ExitCode::SUCCESS
    } else {
        ExitCode::FAILURE
    }
}
