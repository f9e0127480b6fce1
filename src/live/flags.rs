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
/// Choose them in its window, or with the flags below. They are remembered from one run to the
/// next, with the controls and the noise profile.
#[derive(Parser)]
#[command(name = "kalmer-live", version)]
pub struct Flags {
    #[command(flatten)]
    pub setup: Setup,
    #[command(flatten)]
    pub actions: Actions,
    /// Those of the idle flags that were given.
    #[arg(skip)]
    pub idle: Vec<&'static str>,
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
        let given = Self::command().args(idle).get_matches();
        let flags = Self::from_arg_matches(&given).unwrap_or_else(|error| error.exit());
        Self {
            idle: IDLE_FLAGS.into_iter().filter(|name| given.contains_id(name)).collect(),
            ..flags
        }
    }
}
