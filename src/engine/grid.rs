//! The engine's grid in time and frequency, which is nearly the same at every sample rate.

use crate::dsp::row::Row;

const HOP_MS: usize = 4;
/// The analysis, and all that follows from it, moves in strides of this many hops. Windows a hop
/// apart are nearly the same.
pub const STRIDE_HOPS: usize = 2;
/// The analysis window is 32 ms long.
pub const WINDOW_HOPS: usize = 8;
/// Bands lie 125 Hz apart and bins 31.25 Hz.
pub const BINS_PER_BAND: usize = WINDOW_HOPS / 2;
pub const NOMINAL_BIN_HZ: f32 = 1000.0 / (HOP_MS * WINDOW_HOPS) as f32;
/// The bands wait this long, to meet the middle of the analysis window.
pub const BAND_DELAY_HOPS: usize = 2;
/// The filter bank's own latency.
const BANK_HOPS: usize = 2;

#[derive(Clone, Copy)]
pub struct Grid {
    pub sample_rate_hz: u32,
    pub hop_samples: usize,
    /// Whether the bands neither wait for the analysis nor lag in the smoother.
    pub is_live: bool,
}

impl Grid {
    /// Takes the longest hop within 4 ms that makes for a quick FFT.
    pub fn new(sample_rate_hz: u32) -> Self {
        let longest = sample_rate_hz as usize * HOP_MS / 1000;
        let hop_samples = (1..=longest).rfind(|&hop| has_only_small_factors(hop)).unwrap_or(1);
        Self { sample_rate_hz, hop_samples, is_live: false }
    }

    pub fn window_samples(self) -> usize {
        WINDOW_HOPS * self.hop_samples
    }

    pub fn latency_samples(self) -> usize {
        (BANK_HOPS + self.wait_hops() + self.lag_hops()) * self.hop_samples
    }

    pub fn wait_hops(self) -> usize {
        if self.is_live { 0 } else { BAND_DELAY_HOPS }
    }

    pub fn lag_hops(self) -> usize {
        usize::from(!self.is_live)
    }

    pub fn bands(self) -> usize {
        self.hop_samples + 1
    }

    pub fn bins(self) -> usize {
        BINS_PER_BAND * self.hop_samples + 1
    }

    pub fn bin_hz(self) -> f32 {
        self.sample_rate_hz as f32 / self.window_samples() as f32
    }

    /// A row with a value for each bin's frequency in hertz.
    pub fn per_bin(self, value_at: impl Fn(f32) -> f32) -> Row {
        Row::from_fn(self.bins(), |bin| value_at(bin as f32 * self.bin_hz()))
    }

    /// The power of a bin over the one-sided spectral density, in power per hertz, that gives it.
    pub fn power_per_density_hz(self) -> f32 {
        self.sample_rate_hz as f32 / 2.0
    }

    pub fn hop_s(self) -> f32 {
        self.hop_samples as f32 / self.sample_rate_hz as f32
    }

    pub fn stride_s(self) -> f32 {
        (STRIDE_HOPS * self.hop_samples) as f32 / self.sample_rate_hz as f32
    }

    pub fn strides(self, seconds: f32) -> usize {
        (seconds / self.stride_s()).round() as usize
    }

    /// How far a follower with this time constant moves towards its target in one stride.
    pub fn rate(self, seconds: f32) -> f32 {
        1.0 - (-self.stride_s() / seconds).exp()
    }
}

/// The bin nearest to `hz` on the nominal grid, from which a real one differs by a few per cent.
pub const fn nominal_bin(hz: f32) -> usize {
    (hz / NOMINAL_BIN_HZ + 0.5) as usize
}

fn has_only_small_factors(mut number: usize) -> bool {
    for factor in [2, 3, 5, 7, 11] {
        while number.is_multiple_of(factor) {
            number /= factor;
        }
    }
    number == 1
}
