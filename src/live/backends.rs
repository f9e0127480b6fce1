//! What is asked of a back end.

use super::setup::{Backend, Setup};
use crate::params::route::{Offer, Part, Route};

pub trait Backends {
    fn start(&self, backend: Backend, setup: &Setup) -> Result<Box<dyn Running>, Fault>;

    /// The back ends, or the devices that `backend` can list while it does not run.
    fn offers(&self, backend: Backend, part: Part) -> Vec<Offer>;
}

/// Sound flows for as long as this lives.
pub trait Running {
    /// Does its chores and reports. After a fault it must be started again.
    fn tend(&mut self) -> Result<Route, Fault>;

    /// Moves `part` to what `setup` now names, if that needs no new start.
    fn follow(&mut self, _part: Part, _setup: &Setup) -> bool {
        false
    }

    /// For a back end that can list its devices only while it runs.
    fn offers(&self, _part: Part) -> Option<Vec<Offer>> {
        None
    }
}

#[derive(Debug, PartialEq)]
pub enum Culprit {
    Part(Part),
    /// The rate or the period.
    Format,
}

#[derive(Debug)]
pub struct Fault {
    pub culprit: Culprit,
    /// Starts with a small letter, and has no full stop.
    pub cause: String,
}

impl Fault {
    pub fn of(part: Part, cause: impl Into<String>) -> Self {
        Self { culprit: Culprit::Part(part), cause: cause.into() }
    }

    /// Whether it lies in something that `setup` names.
    pub fn lies_in(&self, setup: &Setup) -> bool {
        match self.culprit {
            Culprit::Part(Part::Backend) => setup.backend.unwrap_or_default() != Backend::Auto,
            Culprit::Part(Part::Input) => setup.input_device.is_some(),
            Culprit::Part(Part::Output) => setup.output_device.is_some(),
            Culprit::Format => setup.sample_rate.is_some() || setup.period_size.is_some(),
        }
    }
}
