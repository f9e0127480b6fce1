//! How loud the voice has been, and for how long it has been silent.

use super::strand::Layout;
use crate::dsp::autoregression::flushed;
use crate::dsp::correlation::energy;

/// The voice's peak falls by 1/e in this time.
const VOICE_S: f64 = 4.0;
/// A hop with less than this share of the peak's power is part of a pause.
const QUIET_SHARE: f64 = 0.02;
/// The closure before a P or a T is shorter.
const LEAST_PAUSE_S: f64 = 0.15;

#[derive(Clone, Copy, Default)]
pub struct Pauses {
    /// Of the loudest hop lately.
    pub voice_power: f64,
    quiet_s: f64,
}

impl Pauses {
    pub fn follow(&mut self, layout: Layout, hop: &[f64]) {
        let (power, hop_s) = (energy(hop) / hop.len() as f64, layout.seconds(hop.len()));
        self.voice_power = power.max(flushed(self.voice_power * (1.0 - hop_s / VOICE_S)));
        let is_quiet = power < QUIET_SHARE * self.voice_power;
        self.quiet_s = if is_quiet { LEAST_PAUSE_S.min(self.quiet_s + hop_s) } else { 0.0 };
    }

    pub fn is_pause(self) -> bool {
        self.quiet_s >= LEAST_PAUSE_S
    }
}
