//! The command line of `kalmer-live`.

use std::path::PathBuf;

use clap::{Arg, Args, CommandFactory, FromArgMatches, Parser};

use super::setup::Setup;

/// Scripts may pass these. Kalmer has no use for MIDI or a tempo, and sizes the rest by itself.
const IDLE_FLAGS: [&str; 10] = [
    "input-capacity",
    "midi-capacity",
    "midi-input",
    "midi-output",
    "connect-jack-midi-input",
    "connect-jack-midi-output",
    "dpi-scale",
    "tempo",
    "timesig-num",
    "timesig-denom",
];

/// Runs Kalmer Live between a microphone and an output. Wear headphones.
///
/// The controls, the noise profile and the devices are remembered from one run to the next.
#[derive(Parser)]
#[command(name = "kalmer-live", version)]
pub struct Flags {
    #[command(flatten)]
    pub setup: Setup,
    #[command(flatten)]
    pub actions: Actions,
}

#[derive(Args)]
pub struct Actions {
    /// List the devices and JACK's ports, and stop
    #[arg(long)]
    pub list_devices: bool,
    /// Forget the remembered back end, devices and buffers, and keep the controls and the profile
    #[arg(long)]
    pub forget_devices: bool,
    /// Keep the settings in this file [default: kalmer/live.json in your settings folder]
    #[arg(long, value_name = "FILE")]
    pub settings: Option<PathBuf>,
}

impl Flags {
    /// Exits with a message if they are wrong.
    pub fn of_this_run() -> Self {
        let idle = IDLE_FLAGS.map(|name| Arg::new(name).long(name).hide(true));
        let flags = Self::from_arg_matches(&Self::command().args(idle).get_matches());
        flags.unwrap_or_else(|error| error.exit())
    }
}
