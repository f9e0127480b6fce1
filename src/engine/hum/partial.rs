//! A Kalman filter for one tone's amplitude and phase, against its series' clock.

use rustfft::num_complex::Complex64;

use super::evidence::{Doubt, Evidence};

/// How much variance an amplitude gains in a second, as a share of its own power.
const WANDER_PER_S: f64 = 6e-3;
/// The same as a share of the noise, so that no filter ever stops listening.
const APPEARANCE_PER_S: f64 = 2e-3;
/// Errors that agree for about this long, and this many times better than chance, show that the
/// tone has changed. The variance then grows by their power, this often a second.
const BIAS_MEMORY_S: f64 = 1.0;
const BIAS_SCORE: f64 = 6.0;
const BIAS_PER_S: f64 = 2.0;
/// The noise falls faster than it rises, and so rests at the errors' lowest sixth.
const NOISE_RISE_PER_S: f64 = 2.2;
const NOISE_FALL_PER_S: f64 = 9.0;
/// The mean of an exponential distribution over that quantile.
const NOISE_MEAN_OVER_QUANTILE: f64 = 5.0;
/// A tone fades in as its power goes from this many times its variance to twice as many.
const SURE_RATIO: f64 = 5.0;
/// The same for a high harmonic's say in the clock, which it would hold back if it were only noise.
const TIMEKEEPER_RATIO: f64 = 12.0;
const PLAUSIBLE_VARIANCES: f64 = 30.0;
const LEAST_POWER: f64 = 1e-60;

#[derive(Clone, Copy, Default)]
pub struct Partial {
    pub amplitude: Complex64,
    /// The newest window's amplitude, with whatever else sounded there.
    pub measured: Complex64,
    /// How far to believe in the tone, from 0 to 1.
    pub belief: f64,
    variance: f64,
    quiet_error: f64,
    last_error: f64,
    /// Fading sums of the errors over their variances, and of those weights.
    bias: Complex64,
    bias_weight: f64,
    doubt: Doubt,
}

impl Partial {
    /// Knows only that about `power` sounds here.
    pub fn new(power: f64) -> Self {
        let variance = power + LEAST_POWER;
        Self { variance, quiet_error: 0.1 * variance, ..Self::default() }
    }

    /// Stops trusting the amplitude, but keeps it as the best guess.
    pub fn relearn(&mut self) {
        let (variance, Self { amplitude, quiet_error, .. }) =
            (self.variance + 2.0 * self.power(), *self);
        *self = Self { amplitude, variance, quiet_error, ..Self::default() };
    }

    #[inline(always)]
    pub fn power(&self) -> f64 {
        self.amplitude.norm_sqr()
    }

    /// How much of the tone to subtract.
    #[inline(always)]
    pub fn share(&self) -> f64 {
        if self.doubt.gives_pause() { 0.0 } else { self.belief }
    }

    /// Among hundreds of harmonics that are only noise, one or two are believed by chance.
    pub fn is_certain(&self) -> bool {
        self.share() > 0.0 && self.power() > TIMEKEEPER_RATIO * self.variance
    }

    #[inline(always)]
    fn error(&self) -> f64 {
        (self.measured - self.amplitude).norm_sqr()
    }

    #[inline(always)]
    fn quiet_noise(&self) -> f64 {
        NOISE_MEAN_OVER_QUANTILE * self.quiet_error
    }

    /// The variance of the newest measurement. A voice shows as a large error, so the filter
    /// coasts under a word, and learns wherever the voice leaves a gap.
    #[inline(always)]
    fn noise(&self) -> f64 {
        (0.5 * (self.error() + self.last_error)).max(self.quiet_noise())
    }

    /// How far harmonic `number` says that the clock lags, in radians times the precision of
    /// that, and the precision.
    #[inline(always)]
    pub fn phase_error(&self, number: f64, clock_variance: f64) -> (f64, f64) {
        let (power, phase_variance) = (self.power(), number * number * clock_variance);
        let trust =
            (power / ((3.0 + number).min(TIMEKEEPER_RATIO) * self.variance) - 1.0).clamp(0.0, 1.0);
        // The last term silences a harmonic that may have slipped by a cycle.
        let weight =
            number * trust / (self.noise() + self.variance + power * phase_variance.powi(2));
        (weight * (self.measured * self.amplitude.conj()).im, number * weight * power)
    }

    /// Votes on whether the tone was there, by what subtracting it would have done to the power.
    /// A phase that is off by `slack_radians` does not count as wavering.
    #[inline(always)]
    pub fn judge(&mut self, slack_radians: f64, frame_s: f64) -> Evidence {
        let (before, after) = (self.measured.norm_sqr(), self.error());
        let gain = (before - after) / (before + after + self.quiet_noise());
        let vote = gain * gain.abs();
        self.doubt.hear(Evidence { vote, ..Evidence::default() }, frame_s);

        let turned = (self.measured - self.amplitude) * self.amplitude.conj();
        let (along, across) = (turned.re.powi(2), turned.im.powi(2));
        let waver = (across - along) / (across + along + (slack_radians * self.power()).powi(2));
        Evidence {
            vote: vote * self.belief,
            discord: 0.0,
            waver: waver * vote.abs() * self.belief,
            prominence: self.power() / self.quiet_noise(),
        }
    }

    /// `series_power` is that of all the series' tones, or 0 while none is known.
    #[inline(always)]
    pub fn update(&mut self, series_power: f64, frame_s: f64) {
        let (noise, error) = (self.noise(), self.error());
        // An error louder than all the tones is another sound, however long it lasts.
        let plausible = series_power + PLAUSIBLE_VARIANCES * self.variance;
        let noise = noise * (error / plausible).max(1.0).powi(2);
        let weight = (self.variance + noise).recip();
        let (gain, weighted) = (self.variance * weight, (self.measured - self.amplitude) * weight);
        self.amplitude += weighted * self.variance;
        let power = self.power();
        let unseen = self.quiet_noise().min(series_power);
        self.variance = gain * noise + frame_s * (WANDER_PER_S * power + APPEARANCE_PER_S * unseen);

        let kept = 1.0 - frame_s / BIAS_MEMORY_S;
        self.bias = self.bias * kept + weighted;
        self.bias_weight = self.bias_weight * kept + weight;
        if self.bias.norm_sqr() > 0.5 * BIAS_SCORE * self.bias_weight {
            let bias = (self.bias / self.bias_weight).norm_sqr();
            if bias < series_power {
                self.variance += BIAS_PER_S * frame_s * bias;
            }
        }
        self.belief = (power / (SURE_RATIO * self.variance) - 1.0).clamp(0.0, 1.0);

        let rate = if error > self.quiet_error { NOISE_RISE_PER_S } else { -NOISE_FALL_PER_S };
        self.quiet_error = self.quiet_error * (1.0 + rate * frame_s) + LEAST_POWER;
        self.last_error = error;
        if self.doubt.is_enough() {
            self.relearn();
        }
    }
}
