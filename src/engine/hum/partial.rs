//! A Kalman filter for one tone's amplitude and phase, against its series' clock.

use rustfft::num_complex::Complex64;

use super::evidence::{Doubt, Evidence};
use super::youth::{EXPECTED_MARGIN, Youth};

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
/// While it is young, a tone fades in sooner, and sooner still if a profile says that it is there.
const YOUNG_SURE_RATIO: f64 = 4.0;
const EXPECTED_SURE_RATIO: f64 = 1.0;
/// A young tone's clock is young too.
const YOUNG_WANDER_PER_S: f64 = 0.015;
/// A voice's harmonic seldom holds its phase on a tone's frequency for this long.
const PLAIN_S: f64 = 0.05;
/// A tone that a profile holds needs one clear window.
const EXPECTED_HEARD_S: f64 = 0.015;
const LEAST_POWER: f64 = 1e-60;

#[derive(Clone, Copy, Default)]
pub struct Partial {
    pub amplitude: Complex64,
    /// The newest window's amplitude, with whatever else sounded there.
    pub measured: Complex64,
    /// How far to believe in the tone, from 0 to 1.
    pub belief: f64,
    /// The least power that something else had here in the window before.
    pub last_excess: f64,
    variance: f64,
    quiet_error: f64,
    last_error: f64,
    /// Fading sums of the errors over their variances, and of those weights.
    bias: Complex64,
    bias_weight: f64,
    doubt: Doubt,
    /// For how long it has lately been plainly heard.
    heard_s: f64,
    /// Its power in a profile, or 0.
    expected: f64,
    youth: Option<Youth>,
}

impl Partial {
    /// Knows only that about `power` sounds here.
    pub fn new(power: f64) -> Self {
        let variance = power + LEAST_POWER;
        Self { variance, quiet_error: 0.1 * variance, ..Self::default() }
    }

    /// Learns within a few clear windows. `expected` is its power in a profile, or 0.
    pub fn young(expected: f64) -> Self {
        Self { expected, youth: Some(Youth::default()), ..Self::new(expected) }
    }

    /// Takes a tone that is not believed yet to be weaker than `power`. What seemed louder is a voice.
    pub fn expect_under(&mut self, power: f64) {
        if self.power() > power {
            self.amplitude = Complex64::ZERO;
        }
        self.variance = self.variance.min(power + LEAST_POWER);
    }

    pub fn forget_doubt(&mut self) {
        self.doubt = Doubt::default();
    }

    /// Whether it is certain, and has held still for longer than a voice's harmonic does by chance.
    pub fn is_plain(&self) -> bool {
        self.is_certain() && self.heard_s > PLAIN_S
    }

    /// Whether it is believed, at about the level of the profile.
    pub fn is_as_expected(&self) -> bool {
        self.share() > 0.0
            && self.heard_s > EXPECTED_HEARD_S
            && self.power() < EXPECTED_MARGIN * self.expected
    }

    /// Whether there is anything to learn here while the search rests.
    #[inline(always)]
    pub fn is_of_interest(&self) -> bool {
        self.power() > self.variance
    }

    /// Stops trusting the amplitude, but keeps it as the best guess.
    pub fn relearn(&mut self) {
        let (variance, Self { amplitude, quiet_error, .. }) =
            (self.variance + 2.0 * self.power(), *self);
        let Self { expected, youth, .. } = *self;
        *self = Self { amplitude, variance, quiet_error, expected, youth, ..Self::default() };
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
    pub fn quiet_noise(&self) -> f64 {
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
        self.heard_s = (self.heard_s * (1.0 - frame_s / BIAS_MEMORY_S) + vote * frame_s).max(0.0);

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

    /// `series_power` is that of all the series' tones, or 0 while none is known. A young tone is
    /// not learned above `most_power`.
    #[inline(always)]
    pub fn update(&mut self, series_power: f64, most_power: f64, frame_s: f64) {
        self.last_excess = (self.measured.norm_sqr().sqrt() - self.power().sqrt()).max(0.0).powi(2);
        let sure_ratio = match self.youth {
            None => SURE_RATIO,
            Some(_) if self.expected > 0.0 => EXPECTED_SURE_RATIO,
            Some(_) => YOUNG_SURE_RATIO,
        };
        match self.youth {
            Some(youth) => self.update_young(youth, most_power, frame_s),
            None => self.update_settled(series_power, frame_s),
        }
        self.belief = (self.power() / (sure_ratio * self.variance) - 1.0).clamp(0.0, 1.0);
        if self.doubt.is_enough() {
            self.relearn();
        }
    }

    #[inline(always)]
    fn update_young(&mut self, mut youth: Youth, most_power: f64, frame_s: f64) {
        let power = self.measured.norm_sqr();
        self.last_error = self.error();
        let noise = youth.weigh(self.measured, self.last_error, self.expected);
        self.youth = (!youth.is_over(frame_s)).then_some(youth);
        let Some(noise) = noise.map(|noise| noise + LEAST_POWER) else {
            self.variance = self.variance.max(2.0 * power.min(most_power));
            self.quiet_error = self.variance;
            return;
        };
        self.quiet_error = self.quiet_error.min(noise / NOISE_MEAN_OVER_QUANTILE);
        if power < most_power {
            let gain = self.variance / (self.variance + noise);
            self.amplitude += (self.measured - self.amplitude) * gain;
            self.variance = gain * noise + frame_s * YOUNG_WANDER_PER_S * self.power();
        }
    }

    #[inline(always)]
    fn update_settled(&mut self, series_power: f64, frame_s: f64) {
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

        let rate = if error > self.quiet_error { NOISE_RISE_PER_S } else { -NOISE_FALL_PER_S };
        self.quiet_error = self.quiet_error * (1.0 + rate * frame_s) + LEAST_POWER;
        self.last_error = error;
    }
}
