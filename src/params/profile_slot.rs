//! The learned profile, and its wait-free way to the audio thread.

use parking_lot::Mutex;
use triple_buffer::{Input, Output, triple_buffer};

use crate::NoiseProfile;

/// The audio thread's end. Old profiles are freed by the writer, never here.
pub type ProfileReader = Output<Option<NoiseProfile>>;

/// The end for the editor and the host's main thread.
pub struct ProfileSlot(Mutex<(Option<NoiseProfile>, Input<Option<NoiseProfile>>)>);

impl ProfileSlot {
    pub fn new() -> (Self, ProfileReader) {
        let (writer, reader) = triple_buffer(&None);
        (Self(Mutex::new((None, writer))), reader)
    }

    /// A reader for another audio thread. The earlier one gets no more news.
    #[cfg(feature = "standalone")]
    pub fn new_reader(&self) -> ProfileReader {
        let (current, writer) = &mut *self.0.lock();
        let reader;
        (*writer, reader) = triple_buffer(current);
        reader
    }

    pub fn get(&self) -> Option<NoiseProfile> {
        self.0.lock().0.clone()
    }

    /// How much sound the profile was learned from, if there is one.
    pub fn seconds(&self) -> Option<f32> {
        self.0.lock().0.as_ref().map(NoiseProfile::seconds)
    }

    pub fn set(&self, profile: Option<NoiseProfile>) {
        let (current, writer) = &mut *self.0.lock();
        writer.write(profile.clone());
        *current = profile;
    }
}
