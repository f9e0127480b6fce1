//! The subband method of §3.3: the iterative filter on the bands above the CMSE split.

use super::iterative::{self, Iterative};
use crate::Settings;
use crate::dsp::autoregression::{TINY_POWER, add_scaled, blend, dot};
use crate::dsp::tree::{Analysis, Synthesis, Tree, position_of_band};
use crate::papers::frames::{Algorithm, Channel, MAX_FRAME_SAMPLES};

const LEVELS: u32 = 4;
const BANDS: usize = 1 << LEVELS;
/// The thesis takes the CMSE over a whole sentence. A stream has the last few seconds.
const CMSE_MEMORY_S: f64 = 2.0;

/// The decomposition low-pass filter of Daubechies' least asymmetric wavelet with 13 vanishing
/// moments, from PyWavelets (MIT licence): `pywt.Wavelet("sym13").dec_lo`.
const SYM13: [f64; 26] = [
    6.820325263075319e-05,
    -3.573862364868901e-05,
    -0.0011360634389281183,
    -0.0001709428585302221,
    0.0075262253899681,
    0.005296359738725025,
    -0.02021676813338983,
    -0.017211642726299048,
    0.013862497435849205,
    -0.0597506277179437,
    -0.12436246075153011,
    0.19770481877117801,
    0.6957391505614964,
    0.6445643839011856,
    0.11023022302137217,
    -0.14049009311363403,
    0.008819757670420546,
    0.09292603089913712,
    0.017618296880653084,
    -0.020749686325515677,
    -0.0014924472742598532,
    0.0056748537601224395,
    0.00041326119884196064,
    -0.0007213643851362283,
    3.690537342319624e-05,
    7.042986690694402e-05,
];

pub struct Wavelet {
    tree: Tree,
    iterative: Iterative,
    band_hz: f32,
}

#[derive(Clone, Copy)]
pub struct Model {
    /// From the lowest band up. The thesis counts from the highest.
    band_power: [f64; BANDS],
    /// How many bands are left alone: 16 - j_s.
    low_bands: usize,
    kalman: iterative::Model,
}

#[derive(Clone, Copy)]
pub struct Memory {
    analysis: Analysis,
    high_synthesis: Synthesis,
    low_synthesis: Synthesis,
    /// y_l of (3.18).
    low: [f64; MAX_FRAME_SAMPLES],
    iterative: iterative::Memory,
}

impl AsMut<iterative::Memory> for Memory {
    fn as_mut(&mut self) -> &mut iterative::Memory {
        &mut self.iterative
    }
}

impl Wavelet {
    pub fn new(sample_rate_hz: u32) -> Self {
        let iterative = Iterative::new(sample_rate_hz);
        let tree = Tree::new(&SYM13, LEVELS, iterative.frame_samples());
        Self { tree, iterative, band_hz: sample_rate_hz as f32 / (2 * BANDS) as f32 }
    }

    pub fn split_hz(&self, model: &Model) -> f32 {
        model.low_bands as f32 * self.band_hz
    }

    /// Replaces each frame with its speech, and returns the number of passes that it took.
    pub fn enhance(
        &mut self,
        model: &mut Model,
        channels: &mut [Channel<Memory>],
        settings: &Settings,
    ) -> usize {
        for Channel { frame, memory } in channels.iter_mut() {
            self.tree.analyse(&mut memory.analysis, frame);
        }
        self.follow_band_power(model, channels);
        model.low_bands = cmse_split(&model.band_power, settings.cmse_threshold_db);
        channels.iter_mut().for_each(|channel| self.reconstruct(channel, model.low_bands));
        let passes = self.iterative.enhance(&mut model.kalman, channels, settings); // §3.3.2
        for Channel { frame, memory } in channels {
            add_scaled(frame, 1.0, &memory.low); // (3.32)
        }
        passes
    }

    /// Where a frame holds the coefficients of the band that is `band`th from the lowest.
    fn span(&self, band: usize) -> std::ops::Range<usize> {
        let length = self.frame_samples() / BANDS;
        position_of_band(band) * length..(position_of_band(band) + 1) * length
    }

    fn follow_band_power(&self, model: &mut Model, channels: &[Channel<Memory>]) {
        let power: [f64; BANDS] = std::array::from_fn(|band| {
            let coefficients = channels.iter().map(|channel| &channel.frame[self.span(band)]);
            coefficients.map(|x| dot(x, x)).sum::<f64>() / channels.len() as f64 + TINY_POWER
        });
        blend(&mut model.band_power, super::FRAME_S / CMSE_MEMORY_S, &power);
    }

    /// Turns a frame of coefficients into y_h (3.17), and sets y_l (3.18) aside. The synthesis
    /// filters smooth over a move of the split.
    fn reconstruct(&mut self, channel: &mut Channel<Memory>, low_bands: usize) {
        let Channel { frame: high, memory } = channel;
        let low = &mut memory.low[..high.len()];
        low.fill(0.0);
        for span in (0..low_bands).map(|band| self.span(band)) {
            low[span.clone()].swap_with_slice(&mut high[span]);
        }
        self.tree.synthesise(&mut memory.high_synthesis, high);
        self.tree.synthesise(&mut memory.low_synthesis, low);
    }
}

/// How many bands lie under the split (§3.3.1), where the CMSE stops changing.
///
/// The search climbs from the lowest band. From the highest, white noise would end it at once.
fn cmse_split(band_power: &[f64; BANDS], threshold_db: f32) -> usize {
    // (3.16). The bands are orthogonal, so the power of a difference is the sum of the powers.
    let cmse = |band: usize| band_power[band] + band_power[band + 1];
    let is_flat =
        |band: usize| 10.0 * (cmse(band) / cmse(band + 1)).log10().abs() < f64::from(threshold_db);
    (0..BANDS - 2).find(|&band| is_flat(band)).unwrap_or(BANDS - 2)
}

impl Algorithm for Wavelet {
    type Model = Model;
    type Memory = Memory;
    const NEW_MODEL: Model =
        Model { band_power: [0.0; BANDS], low_bands: 0, kalman: Iterative::NEW_MODEL };
    const NEW_MEMORY: Memory = Memory {
        analysis: Analysis::NEW,
        high_synthesis: Synthesis::NEW,
        low_synthesis: Synthesis::NEW,
        low: [0.0; MAX_FRAME_SAMPLES],
        iterative: Iterative::NEW_MEMORY,
    };

    fn frame_samples(&self) -> usize {
        self.iterative.frame_samples()
    }

    fn delay_samples(&self) -> usize {
        self.tree.delay_samples()
    }

    fn filter(&mut self, model: &mut Model, channels: &mut [Channel<Memory>], settings: &Settings) {
        self.enhance(model, channels, settings);
    }
}

#[cfg(test)]
mod tests {
    use std::f64::consts::PI;

    use super::*;
    use crate::dsp::tree::tests::reconstruction_error_db;

    #[test]
    fn the_packet_reconstructs_perfectly() {
        assert!(reconstruction_error_db(&SYM13, LEVELS) < -200.0);
    }

    #[test]
    fn sym13_has_thirteen_vanishing_moments() {
        let moment = |power: i32| -> f64 {
            let term = |(n, tap): (i32, f64)| {
                (-1_f64).powi(n) * tap * (f64::from(n) / 12.5 - 1.0).powi(power)
            };
            (0..).zip(SYM13).map(term).sum()
        };
        assert!((0..13).all(|power| moment(power).abs() < 1e-11));
        assert!(moment(13).abs() > 1e-9);
    }

    #[test]
    fn a_tone_lands_in_the_band_of_its_frequency() {
        let mut wavelet = Wavelet::new(16_000);
        for band in 0..BANDS {
            let step = PI * (band as f64 + 0.5) / BANDS as f64;
            let (mut frame, mut analysis): (Vec<f64>, _) =
                ((0..512).map(|n| (step * f64::from(n)).sin()).collect(), Analysis::NEW);
            wavelet.tree.analyse(&mut analysis, &mut frame);
            let inside = &frame[wavelet.span(band)];
            assert!(dot(inside, inside) > 0.5 * dot(&frame, &frame), "band {band}");
        }
    }

    #[test]
    fn a_larger_threshold_lowers_the_split() {
        let mut power = [1.0; BANDS];
        power[..5].copy_from_slice(&[1000.0, 100.0, 20.0, 6.0, 2.0]);
        // The CMSE falls by 9.6, 6.6, 5.1, 4.3, 1.8 and 0 dB.
        assert_eq!([0.5, 2.0, 6.0, 12.0].map(|db| cmse_split(&power, db)), [5, 4, 2, 0]);
    }
}
