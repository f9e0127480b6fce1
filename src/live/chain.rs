//! What the back ends share: the plugin on their audio thread, and their report to the window.

use std::sync::Arc;

use crate::params::feed::Feed;
use crate::params::{Parameters, ProfileReader, Route};
use crate::plugin::processor::Processor;

/// Sound flows for as long as this lives.
pub trait Running {
    fn route(&self) -> Route;
}

#[derive(Clone)]
pub struct Links {
    pub parameters: Arc<Parameters>,
    pub feed: Arc<Feed>,
}

pub struct Chain {
    processor: Processor,
    profile: ProfileReader,
    rate_hz: u32,
}

impl Chain {
    pub fn new(links: &Links, rate_hz: u32, channels: usize) -> Self {
        let Links { parameters, feed } = links.clone();
        let mut profile = parameters.profile.new_reader();
        let processor = Processor::new(parameters, feed, rate_hz, channels, &mut profile);
        Self { processor, profile, rate_hz }
    }

    pub fn latency_s(&self) -> f32 {
        self.processor.latency_samples() as f32 / self.rate_hz as f32
    }

    /// `block` has the chain's number of channels, all of one length, so this cannot fail.
    pub fn process(&mut self, block: &mut [&mut [f32]]) {
        let _ = self.processor.process(&mut self.profile, block);
    }
}
