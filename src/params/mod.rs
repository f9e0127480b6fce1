//! Host parameters, stored state, and the lock-free links to the audio thread.

mod controls;
pub mod feed;
mod lab;
mod profile_slot;
mod sound;
mod state;

pub use controls::{Controls, NoiseChoice};
pub use lab::{Choice, LabControls};
pub use profile_slot::{ProfileReader, ProfileSlot};
pub use sound::{Sound, set_in_one_gesture};
pub use state::Parameters;

/// Which of the two plugins.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Edition {
    Kalmer,
    Lab,
}
