//! Takes a DC offset out. Left in, it would pass with every word, as rumble.

use crate::dsp::sum::sum_of;
use crate::engine::analysis::LEAST_POWER;
use crate::engine::grid::Grid;
use crate::engine::sample::usable;

/// Slow enough to leave a voice at 100 Hz as it is, to 50 dB.
const FOLLOW_S: f32 = 0.5;
/// A voice's own mean over some time is less than its swing over this long, spread over that time.
const SWING_S: f32 = 0.008;

#[derive(Clone, Copy)]
pub struct Offset {
    hop_s: f32,
    heard_s: f32,
    mean: f32,
    variance: f32,
    taken: f32,
}

impl Offset {
    pub fn new(grid: Grid) -> Self {
        Self { hop_s: grid.hop_s(), heard_s: 0.0, mean: 0.0, variance: 0.0, taken: 0.0 }
    }

    /// Starts afresh, for what follows digital silence may be another recording.
    pub fn forget(&mut self) {
        self.heard_s = 0.0;
    }

    #[inline(always)]
    pub fn remove(&mut self, hop: &mut [f32]) {
        let is_first = self.heard_s == 0.0;
        self.heard_s = FOLLOW_S.min(self.heard_s + self.hop_s);
        let rate = self.hop_s / self.heard_s;
        self.mean = usable(self.mean * (1.0 - rate) + mean_of(hop, |sample| sample) * rate);
        let variance = mean_of(hop, |sample| (sample - self.mean).powi(2));
        self.variance = self.variance * (1.0 - rate) + variance * rate + LEAST_POWER;

        // A stream that opens in mid-word has a mean for a moment, which is not to be believed.
        let doubt = self.variance * (SWING_S / self.heard_s).powi(2);
        let offset = self.mean * (self.mean.powi(2) / (self.mean.powi(2) + doubt));
        let start = if is_first { offset } else { self.taken };
        let slope = (offset - start) / hop.len() as f32;
        for (at, sample) in (1_i32..).zip(hop) {
            *sample = usable(*sample - (start + slope * at as f32));
        }
        self.taken = offset;
    }
}

#[inline(always)]
fn mean_of(samples: &[f32], value_of: impl Fn(f32) -> f32) -> f32 {
    sum_of(samples, value_of) / samples.len() as f32
}
