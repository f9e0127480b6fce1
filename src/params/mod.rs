//! Host parameters, stored state, and the lock-free links to the audio thread.

mod changes;
mod choice;
mod controls;
mod edits;
pub mod feed;
mod fields;
mod history;
mod lab;
mod migration;
mod parameters;
mod profile_slot;
mod recorder;
pub mod route;
mod sound;
mod state;
mod whole_file;
mod workspace;

pub use choice::Choice;
pub use controls::{Parameter, set_in_one_gesture};
#[cfg(any(test, feature = "standalone"))]
pub use fields::{OutOfRange, Refusal};
pub use history::Direction;
pub use lab::LabControls;
pub use parameters::Parameters;
pub use profile_slot::ProfileReader;
pub use recorder::Recorder;
pub use route::Route;
pub use sound::Sound;
pub use whole_file::write_whole;

/// Which of the plugins.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Edition {
    Kalmer,
    Lab,
    Live,
}

impl Edition {
    pub const fn name(self) -> &'static str {
        match self {
            Self::Kalmer => "Kalmer",
            Self::Lab => "Kalmer Lab",
            Self::Live => "Kalmer Live",
        }
    }
}
