//! Tells the host of changes to the stored state that no parameter shows, so that it asks to save.

use std::sync::OnceLock;
use std::sync::atomic::AtomicBool;
use std::sync::atomic::Ordering::Relaxed;

use nice_plug::prelude::{BoolParam, Param, ParamSetter};

/// Marks the project as changed, or returns false if the host has no call for that.
type Marker = Box<dyn Fn() -> bool + Send + Sync>;

#[derive(Default)]
pub struct Changes {
    is_unreported: AtomicBool,
    marker: OnceLock<Marker>,
}

impl Changes {
    pub fn mark_with(&self, marker: Marker) {
        let _ = self.marker.set(marker);
    }

    pub fn note(&self) {
        self.is_unreported.store(true, Relaxed);
    }

    /// The framework lacks VST3's `setDirty`, but hosts take a gesture for a change. The gesture
    /// leaves `bystander` as it is. That must be a parameter which the change itself never sets,
    /// since a new value may still be on its way through the host.
    pub fn report(&self, setter: &ParamSetter, bystander: &BoolParam) {
        if self.is_unreported.swap(false, Relaxed) && !self.marker.get().is_some_and(|mark| mark())
        {
            setter.begin_set_parameter(bystander);
            setter.set_parameter(bystander, bystander.unmodulated_plain_value());
            setter.end_set_parameter(bystander);
        }
    }
}
