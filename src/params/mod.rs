//! Host parameters, stored state, and the lock-free links to the audio thread.

mod changes;
mod controls;
pub mod feed;
mod lab;
mod migration;
mod profile_slot;
mod route;
mod sound;
mod state;
mod whole_file;

pub use changes::Changes;
pub use controls::{Controls, NoiseChoice};
pub use lab::{Choice, LabControls};
pub use profile_slot::{ProfileReader, ProfileSlot};
pub use route::Route;
pub use sound::{Sound, set_in_one_gesture};
pub use state::Parameters;
#[cfg(any(test, feature = "standalone"))]
pub use state::Refusal;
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
