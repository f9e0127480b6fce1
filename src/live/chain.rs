//! The plugin, on a back end's audio thread.

use std::sync::Arc;

use crate::params::feed::Feed;
use crate::params::route::Intercom;
use crate::params::{Parameters, ProfileReader};
use crate::plugin::processor::Processor;

#[derive(Clone)]
pub struct Links {
    pub parameters: Arc<Parameters>,
    pub feed: Arc<Feed>,
    pub intercom: Arc<Intercom>,
}

pub struct Chain {
    processor: Processor,
    profile: ProfileReader,
    intercom: Arc<Intercom>,
}

impl Chain {
    pub fn new(links: &Links, rate_hz: u32, channels: usize) -> Self {
        let Links { parameters, feed, intercom } = links.clone();
        let mut profile = parameters.profile.new_reader();
        let processor = Processor::new(parameters, feed, rate_hz, [channels, 0], &mut profile);
        Self { processor, profile, intercom }
    }

    pub fn latency_frames(&self) -> u32 {
        self.processor.latency_samples()
    }

    /// `block` has the chain's number of channels, all of one length, so this cannot fail.
    pub fn process(&mut self, block: &mut [&mut [f32]]) {
        block.iter().for_each(|samples| self.intercom.hear(samples));
        let _ = self.processor.process(&mut self.profile, block, &[]);
    }
}
