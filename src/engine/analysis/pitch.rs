//! The cepstrum of a log spectrum's harmonics, which peaks at a pitched sound's period.

use std::f32::consts::FRAC_PI_2;
use std::ops::Range;

use crate::dsp::cepstrum::CosineTransform;
use crate::dsp::lanes::{Simd, vectors};
use crate::dsp::row::Row;
use crate::engine::grid::{NOMINAL_BIN_HZ, nominal_bin};

const VOICE_TOP_HZ: f32 = 8000.0;
const HARMONICS_TOP_HZ: f32 = 4000.0;
/// Cepstra span these bins at every sample rate, so their steps are always 1/16 ms.
pub const VOICE_BINS: usize = nominal_bin(VOICE_TOP_HZ) + 1;
pub const HARMONIC_BINS: usize = nominal_bin(HARMONICS_TOP_HZ);
/// The periods of pitches from 500 down to 70 Hz.
pub const PITCH_PERIODS: Range<usize> = quefrency(1.0 / 500.0)..quefrency(1.0 / 70.0);

/// The place in a cepstrum of a period.
pub const fn quefrency(seconds: f32) -> usize {
    (seconds * 2.0 * VOICE_TOP_HZ + 0.5) as usize
}

pub struct PitchCepstrum {
    transform: CosineTransform,
    taper: Row,
    scale: f32,
    cepstrum: Row,
}

impl PitchCepstrum {
    pub fn new() -> Self {
        let taper = Row::from_fn(VOICE_BINS, |bin| {
            ((bin as f32 * NOMINAL_BIN_HZ / HARMONICS_TOP_HZ).min(1.0) * FRAC_PI_2).cos().powi(2)
        });
        Self {
            transform: CosineTransform::new(VOICE_BINS),
            scale: 0.5 / taper.iter().sum::<f32>(),
            taper,
            cepstrum: Row::zeros(VOICE_BINS),
        }
    }

    /// A ripple of amplitude `a` in the first [`HARMONIC_BINS`] gives a peak of `a / 2`.
    #[inline(always)]
    pub fn of<S: Simd>(&mut self, simd: S, log_spectrum: &Row) -> &Row {
        self.cepstrum.fill(0.0);
        for at in vectors::<S>(HARMONIC_BINS) {
            self.cepstrum.store(at, log_spectrum.load(simd, at) * self.taper.load(simd, at));
        }
        self.transform.apply(simd, &mut self.cepstrum, self.scale);
        &self.cepstrum
    }
}
