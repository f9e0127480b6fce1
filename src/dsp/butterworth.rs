//! A second-order Butterworth section, as a state-variable filter: its cutoff may move, and may be
//! a tiny share of the rate.

use std::f64::consts::{PI, SQRT_2};

use super::autoregression::flushed;

#[derive(Clone, Copy, Default)]
pub struct Butterworth {
    step: f64,
    scale: f64,
    band: f64,
    low: f64,
}

impl Butterworth {
    /// The cutoff is in cycles per sample.
    pub fn new(cutoff: f64) -> Self {
        Self::default().tuned(cutoff)
    }

    /// Keeps the state.
    pub fn tuned(self, cutoff: f64) -> Self {
        let step = (PI * cutoff).tan();
        Self { step, scale: (1.0 + step * (SQRT_2 + step)).recip(), ..self }
    }

    /// What lies under the cutoff, and what lies over it.
    #[inline(always)]
    pub fn split(&mut self, sample: f64) -> (f64, f64) {
        let high = (sample - self.low - (SQRT_2 + self.step) * self.band) * self.scale;
        let band = self.band + self.step * high;
        let low = self.low + self.step * band;
        (self.band, self.low) = (2.0 * band - self.band, 2.0 * low - self.low);
        (low, high)
    }

    /// Call now and then, so that silence does not make the state denormal.
    pub fn flush(&mut self) {
        (self.band, self.low) = (flushed(self.band), flushed(self.low));
    }
}
