//! The prior SNR of each bin.
//!
//! The measured SNR is smoothed over time in the cepstrum, after Breithaupt, Gerkmann and Martin.
//! The envelope and the pitch follow quickly and the rest slowly, so speech stays and warble goes.

use std::ops::Range;

use crate::dsp::cepstrum::CosineTransform;
use crate::dsp::lanes::{MAX_LANES, Simd, vectors};
use crate::dsp::row::Row;
use crate::dsp::state::clone_in_place;
use crate::engine::analysis::pitch::{PITCH_PERIODS, VOICE_BINS, quefrency};
use crate::engine::grid::{Grid, nominal_bin};
use crate::engine::noise::NoiseEstimate;

const LEAST_MEASURED_SNR: f32 = 0.008;
pub const MAX_SNR: f32 = 1e4;
/// Offsets the bias of averaging logarithms.
const LOG_BIAS: f32 = 1.86;
/// Low noise swells most, so the SNR is doubted below this.
const DOUBT_CORNER_HZ: f32 = 600.0;
/// Above this knee, which steady noise does not reach, the log SNR gains a slope. At low
/// frequencies it is negative, for swells of noise; at high ones positive, for soft fricatives.
const KNEE_NEPERS: f32 = -1.5;
const LOW_SLOPE: f32 = -0.35;
const HIGH_SLOPE: f32 = 0.4;
const SLOPE_CORNER_HZ: f32 = 2500.0;
/// Half of the negative slope applies where the noise is this many times stronger than in the
/// treble. Hiss does not swell, and so costs the voice none of its bass.
const RUMBLE_FACTOR: f32 = 6.0;
const TREBLE_BINS: Range<usize> = nominal_bin(2000.0)..nominal_bin(3500.0);

/// A mean prior SNR this high, over the voice's range, is not noise alone.
const SPEECH_MEAN_SNR: f32 = 0.25;
const LEAST_PRESENCE: f32 = 0.01;
const PRESENCE_RELEASE_S: f32 = 0.08;

const TILT_TOP_S: f32 = 0.000_19;
const TILT_FOLLOW_S: f32 = 0.002;
const ENVELOPE_TOP_S: f32 = 0.001_25;
const ENVELOPE_FOLLOW_S: f32 = 0.006;
const DETAIL_FOLLOW_S: f32 = 0.6;
const PITCH_FOLLOW_S: f32 = 0.01;
/// How soon a period that has stopped being the pitch is slow again.
const RELAX_S: f32 = 0.4;
/// The cepstral peak, in nepers, that counts as a pitch.
const PRIOR_PITCH_PEAK: f32 = 1.0;

/// What the cepstrum is smoothed by, from its middle outwards, to show the pitch. That is a taper
/// of the spectrum, which falls as a raised cosine to 0 at 4 kHz.
const PITCH_KERNEL: [f32; 4] = [1.0, 0.85, 0.5, 0.17];

/// Above the cepstrum's range there are no harmonics to keep. There each step takes the mean of
/// itself and half a step to either side.
const AIR_BIN: usize = VOICE_BINS - 1;
const AIR_STEP_BINS: usize = nominal_bin(500.0);
const AIR_FOLLOW_S: f32 = 0.005;

/// The memory of one group of channels.
pub struct PriorHistory {
    cepstrum: Row,
    rates: Row,
    air: Row,
    presence: f32,
}
clone_in_place!(PriorHistory { cepstrum, rates, air, presence });

impl PriorHistory {
    pub fn new(grid: Grid) -> Self {
        Self {
            cepstrum: Row::template(VOICE_BINS, 0.0),
            rates: resting_rates(grid),
            presence: 1.0,
            air: Row::template(grid.bins().saturating_sub(AIR_BIN).div_ceil(AIR_STEP_BINS), 0.0),
        }
    }
}

fn resting_rates(grid: Grid) -> Row {
    Row::from_fn(VOICE_BINS, |period| match period {
        _ if period < quefrency(TILT_TOP_S) => grid.rate(TILT_FOLLOW_S),
        _ if period < quefrency(ENVELOPE_TOP_S) => grid.rate(ENVELOPE_FOLLOW_S),
        _ => grid.rate(DETAIL_FOLLOW_S),
    })
}

pub struct PriorSnr {
    transform: CosineTransform,
    resting_rates: Row,
    pitch_rate: f32,
    relax_rate: f32,
    air_rate: f32,
    presence_rate: f32,
    weights: Row,
    lowness: Row,
    /// The measured SNR in nepers, and then its cepstrum.
    measured: Row,
    pitch: Row,
    smoothed: Row,
}

impl PriorSnr {
    pub fn new(grid: Grid) -> Self {
        Self {
            transform: CosineTransform::new(VOICE_BINS),
            resting_rates: resting_rates(grid),
            pitch_rate: grid.rate(PITCH_FOLLOW_S),
            relax_rate: grid.rate(RELAX_S),
            presence_rate: grid.rate(PRESENCE_RELEASE_S),
            air_rate: grid.rate(AIR_FOLLOW_S),
            weights: grid.per_bin(|hz| LOG_BIAS * (hz + 1.0) / (hz + DOUBT_CORNER_HZ)),
            lowness: grid.per_bin(|hz| 1.0 / (1.0 + (hz / SLOPE_CORNER_HZ).powi(2))),
            measured: Row::zeros(grid.bins().max(VOICE_BINS)),
            pitch: Row::zeros(VOICE_BINS),
            smoothed: Row::zeros(VOICE_BINS),
        }
    }

    #[inline(always)]
    pub fn update<S: Simd>(
        &mut self,
        simd: S,
        power: &Row,
        noise: &NoiseEstimate,
        history: &mut PriorHistory,
        snr: &mut Row,
    ) {
        self.measure(simd, power, &noise.power);
        self.follow_air(simd, &mut history.air, snr);
        self.transform.apply(simd, &mut self.measured, 0.5 / (VOICE_BINS - 1) as f32);
        self.adapt_rates(simd, &mut history.rates);
        self.smooth_voice(simd, history);
        self.shape_voice(simd, &noise.power, snr);
        let presence = self.presence(simd, snr, &mut history.presence);
        for at in vectors::<S>(snr.len()) {
            // Noise that is not believed counts as speech.
            let belief = noise.belief.load(simd, at).max(1.0 / MAX_SNR);
            let believed = snr.load(simd, at).mul_add(presence, 1.0 - belief) / belief;
            snr.store(at, believed.min(MAX_SNR));
        }
    }

    #[inline(always)]
    fn shape_voice<S: Simd>(&self, simd: S, noise: &Row, snr: &mut Row) {
        let rumble_from = noise.mean_in(simd, TREBLE_BINS) * RUMBLE_FACTOR;
        for at in vectors::<S>(snr.len().min(AIR_BIN)) {
            let log_snr = self.smoothed.load(simd, at);
            let noise = noise.load(simd, at);
            let low_slope = LOW_SLOPE * (noise / (noise + rumble_from));
            let slope =
                low_slope.constant(HIGH_SLOPE).towards(low_slope, self.lowness.load(simd, at));
            let log_snr = (log_snr - KNEE_NEPERS).max(0.0).mul_add(slope, log_snr);
            snr.store(at, log_snr.exp() * self.weights.load(simd, at));
        }
    }

    /// Falls towards 0 in a pause, where the few bins that stand out by chance would warble.
    #[inline(always)]
    fn presence<S: Simd>(&self, simd: S, snr: &Row, held: &mut f32) -> f32 {
        let bins = (snr.len() - 1).min(VOICE_BINS - 1) / MAX_LANES * MAX_LANES;
        let now =
            (snr.mean_in(simd, 0..bins) / SPEECH_MEAN_SNR).min(1.0).powi(2).max(LEAST_PRESENCE);
        *held = now.max(*held + (now - *held) * self.presence_rate);
        *held
    }

    #[inline(always)]
    fn measure<S: Simd>(&mut self, simd: S, power: &Row, noise: &Row) {
        let last = power.len() - 1;
        for at in vectors::<S>(power.len()) {
            let snr = power.load(simd, at) / noise.load(simd, at) - 1.0;
            self.measured.store(at, snr.max(LEAST_MEASURED_SNR).ln());
        }
        // At low sample rates the spectrum ends before the cepstrum's range does.
        for bin in last + 1..VOICE_BINS {
            self.measured[bin] = self.measured[(2 * last).abs_diff(bin)];
        }
        self.measured.mirror();
    }

    #[inline(always)]
    fn adapt_rates<S: Simd>(&mut self, simd: S, rates: &mut Row) {
        for at in vectors::<S>(VOICE_BINS) {
            rates.store(
                at,
                rates.load(simd, at).towards(self.resting_rates.load(simd, at), self.relax_rate),
            );
        }
        for at in vectors::<S>(PITCH_PERIODS.len()).map(|offset| PITCH_PERIODS.start + offset) {
            let mut sum = self.measured.load(simd, at) * PITCH_KERNEL[0];
            for (distance, &weight) in PITCH_KERNEL.iter().enumerate().skip(1) {
                let pair = self.measured.load(simd, at - distance)
                    + self.measured.load(simd, at + distance);
                sum = pair.mul_add(weight, sum);
            }
            self.pitch.store(at, sum);
        }
        let peak = self.pitch.largest_in(simd, PITCH_PERIODS);
        if peak > PRIOR_PITCH_PEAK
            && let Some(period) =
                PITCH_PERIODS.into_iter().find(|&period| self.pitch[period] == peak)
        {
            rates[period - 1..=period + 1].fill(self.pitch_rate);
        }
    }

    #[inline(always)]
    fn follow_air<S: Simd>(&self, simd: S, air: &mut [f32], snr: &mut [f32]) {
        let steps = snr.chunks_mut(AIR_STEP_BINS).enumerate().skip(AIR_BIN / AIR_STEP_BINS);
        for ((step, snr), log_snr) in steps.zip(air) {
            let at = step * AIR_STEP_BINS;
            let start = at - AIR_STEP_BINS / 2;
            let mean = self.measured.mean_in(simd, start..start + 2 * AIR_STEP_BINS);
            *log_snr += (mean - *log_snr) * self.air_rate;
            let slope = HIGH_SLOPE * (1.0 - self.lowness[at]);
            snr.fill(
                (*log_snr + (*log_snr - KNEE_NEPERS).max(0.0) * slope).exp() * self.weights[at],
            );
        }
    }

    #[inline(always)]
    fn smooth_voice<S: Simd>(&mut self, simd: S, history: &mut PriorHistory) {
        for at in vectors::<S>(VOICE_BINS) {
            let followed = history
                .cepstrum
                .load(simd, at)
                .towards(self.measured.load(simd, at), history.rates.load(simd, at));
            history.cepstrum.store(at, followed.abs().if_above(1e-9, followed, 0.0));
        }
        self.smoothed.clone_from(&history.cepstrum);
        self.transform.apply(simd, &mut self.smoothed, 1.0);
    }
}
