//! What the network sees of each point. All are ratios, so the input's level does not matter.

use super::spectra::{Spectra, SpectraMeter};
use crate::dsp::complex::ComplexLanes;
use crate::dsp::dispatch::out_of_line;
use crate::dsp::lanes::{Lanes, Simd, vectors};
use crate::dsp::units::db_to_nepers;
use crate::engine::analysis::{Analysis, LEAST_POWER};
use crate::engine::grid::{BAND_DELAY_HOPS, Grid};
use crate::engine::speech::HopInput;
use crate::engine::speech::points::{EDGES, POINTS, Points};
use crate::engine::speech::split::CmseSplit;

/// The power over the running level.
const LEVEL: usize = 0;
/// The power over that of the point's quiet moments.
pub const POSTERIOR: usize = 1;
/// The power of the newest samples over that of the window.
pub const RECENT: usize = 2;
/// Two rows: the cosine and the sine of the advance in phase, as far as it is coherent.
const ADVANCE: usize = 3;
/// How much that advance has lately varied. A voice wavers, and a machine does not.
const WAVER: usize = 5;
/// Where the CMSE split would lie at [`TRAINED_THRESHOLD_DB`], whatever the control is set to.
const DEPTH: usize = 6;
/// The power of each frame of the bank that still waits, over that of the window, oldest first.
/// They time a click far better than the window does.
pub const SHORT: usize = 7;
pub const SHORT_FRAMES: usize = BAND_DELAY_HOPS + 1;
/// The control, from -1 to 1 and the same at every point. The loss is weighted by it.
pub const SENSITIVITY: usize = SHORT + SHORT_FRAMES;
pub const FEATURES: usize = SENSITIVITY + 1;

const TRAINED_THRESHOLD_DB: f32 = 2.0;

/// Features and results are logarithms in this unit, which brings them near 1.
pub const NEPERS_PER_UNIT: f32 = 3.0;
/// The Sensitivity that the feature's 1 stands for.
const SENSITIVITY_UNIT_DB: f32 = 6.0;
const MOST_NEPERS: f32 = 13.5;
/// The middle of the usual range of a point's power over the running level.
const USUAL_NEPERS: f32 = -5.0;
/// Detail 70 dB under the window's mean power is ignored.
const LEAST_POWER_SHARE: f32 = 1e-7;

const LEVEL_RISE_S: f32 = 0.06;
const LEVEL_FALL_S: f32 = 4.0;
/// The running level stays this near the present one, so that a bang is soon forgotten.
const LEVEL_UNDER_DB: f32 = 10.0;
const LEVEL_OVER_DB: f32 = 55.0;

const SMOOTHING_S: f32 = 0.025;
const FLOOR_FOLLOW_S: f32 = 0.25;
/// The floor takes a louder moment for one this much louder, plus this share of the excess.
const FLOOR_PULL_NEPERS: f32 = 0.15;
const FLOOR_PULL_SHARE: f32 = 0.03;
/// The first windows of a stream count for more, as in a plain mean.
const SETTLING_S: f32 = 0.1;

const WAVER_FOLLOW_S: f32 = 0.13;
const LEAST_WAVER: f32 = 3e-5;
const USUAL_WAVER: f32 = 0.1;

/// The features of one group of channels, and the followers that they come from.
#[derive(Clone, Copy)]
pub struct Features {
    grid: Grid,
    rates: Rates,
    split: CmseSplit,
    heard_s: f32,
    level_nepers: f32,
    /// For how long the input has been digital silence.
    pub silent_s: f32,
    /// What has been added to every power.
    pub least_power: f32,
    power: Points,
    broad: Points,
    smoothed: Points,
    floor_nepers: Points,
    mean_advance: [Points; 2],
    waver: Points,
    shorts: [Points; SHORT_FRAMES],
    pub values: [Points; FEATURES],
}

#[derive(Clone, Copy)]
struct Rates {
    level_rise: f32,
    level_fall: f32,
    smoothing: f32,
    floor: f32,
    waver: f32,
}

impl Features {
    pub fn new(grid: Grid) -> Self {
        Self {
            grid,
            rates: Rates {
                level_rise: grid.rate(LEVEL_RISE_S),
                level_fall: grid.rate(LEVEL_FALL_S),
                smoothing: grid.rate(SMOOTHING_S),
                floor: grid.rate(FLOOR_FOLLOW_S),
                waver: grid.rate(WAVER_FOLLOW_S),
            },
            split: CmseSplit::new(grid),
            heard_s: 0.0,
            level_nepers: LEAST_POWER.ln(),
            silent_s: 0.0,
            least_power: LEAST_POWER,
            power: [LEAST_POWER; _],
            broad: [LEAST_POWER; _],
            smoothed: [LEAST_POWER; _],
            floor_nepers: [0.0; _],
            mean_advance: [[0.0; _]; _],
            waver: [USUAL_WAVER; _],
            shorts: [[0.0; _]; _],
            values: [[0.0; _]; _],
        }
    }

    /// The power in the last window. It is positive.
    pub fn power(&self) -> &Points {
        &self.power
    }

    /// Call on every hop.
    pub fn extract<S: Simd>(
        &mut self,
        simd: S,
        input: HopInput,
        meter: &mut SpectraMeter,
        sensitivity_db: f32,
    ) {
        out_of_line!(simd, self.push_frame(meter.frame_power(simd, input.histories)));
        if input.starts_stride {
            out_of_line!(simd, {
                let spectra = meter.measure(simd, input.histories, input.analysis);
                self.update(simd, &spectra, sensitivity_db);
                self.follow_split(input.analysis);
            });
        }
    }

    /// Takes the power of the bank's newest frame.
    #[inline(always)]
    fn push_frame(&mut self, power: Points) {
        self.shorts.copy_within(1.., 0);
        self.shorts[SHORT_FRAMES - 1] = power;
    }

    /// The feature of the newest frame, which in a stride's second hop the network has not seen.
    #[inline(always)]
    pub fn newest_short<S: Simd>(&self, simd: S) -> Points {
        self.short(simd, SHORT_FRAMES - 1)
    }

    #[inline(always)]
    fn update<S: Simd>(&mut self, simd: S, spectra: &Spectra, sensitivity_db: f32) {
        let level_nepers = self.follow_level(spectra) + USUAL_NEPERS;
        let least = (spectra.mean_power * LEAST_POWER_SHARE).max(LEAST_POWER);
        // Digital silence says nothing of the room, so the floor holds through it.
        let is_whole = f32::from(spectra.is_whole);
        let is_settling = self.heard_s < SETTLING_S;
        let first_share = self.grid.stride_s() / (self.heard_s + self.grid.stride_s());
        for at in vectors::<S>(POINTS) {
            let earlier = Lanes::load(simd, &self.power, at);
            let power = Lanes::load(simd, &spectra.power, at) + least;
            power.store(&mut self.power, at);
            (Lanes::load(simd, &spectra.broad, at) + least).store(&mut self.broad, at);
            self.set(LEVEL, at, power.ln() - level_nepers);
            self.set(
                RECENT,
                at,
                (Lanes::load(simd, &spectra.recent, at) + least).ln() - power.ln(),
            );

            let floor = if is_settling {
                self.settle_floor(simd, at, power, first_share)
            } else {
                self.follow_floor(simd, at, power, is_whole)
            };
            self.set(POSTERIOR, at, power.ln() - floor);
            let advance = ComplexLanes {
                re: Lanes::load(simd, &spectra.advance[0], at),
                im: Lanes::load(simd, &spectra.advance[1], at),
            };
            self.follow_advance(simd, at, advance.scaled(2.0 / (power + earlier)));
        }
        self.heard_s = SETTLING_S.min(self.heard_s + is_whole * self.grid.stride_s());
        let is_silent = spectra.mean_power < 2.0 * LEAST_POWER;
        self.silent_s = if is_silent { self.silent_s + self.grid.stride_s() } else { 0.0 };
        self.least_power = least;
        self.values[SENSITIVITY].fill(sensitivity_db / SENSITIVITY_UNIT_DB);
        for frame in 0..SHORT_FRAMES {
            self.values[SHORT + frame] = self.short(simd, frame);
        }
    }

    #[inline(always)]
    fn follow_split(&mut self, analysis: &Analysis) {
        self.split.follow(analysis, TRAINED_THRESHOLD_DB);
        for (value, bin) in self.values[DEPTH].iter_mut().zip(EDGES) {
            *value = self.split.depth_at(bin) - 0.5;
        }
    }

    /// The level of the recent loud moments, which is mostly the voice's.
    fn follow_level(&mut self, spectra: &Spectra) -> f32 {
        let now = spectra.mean_power.max(LEAST_POWER).ln();
        let mut level = self.level_nepers.max(now - db_to_nepers(LEVEL_UNDER_DB));
        if spectra.is_whole {
            let rate = if now > level { self.rates.level_rise } else { self.rates.level_fall };
            level = (level + (now - level) * rate).min(now + db_to_nepers(LEVEL_OVER_DB));
        }
        self.level_nepers = level;
        level
    }

    #[inline(always)]
    fn settle_floor<S: Simd>(
        &mut self,
        simd: S,
        at: usize,
        power: Lanes<S>,
        share: f32,
    ) -> Lanes<S> {
        let mean = Lanes::load(simd, &self.smoothed, at).mul_add(1.0 - share, power * share);
        mean.store(&mut self.smoothed, at);
        mean.ln().store(&mut self.floor_nepers, at);
        mean.ln()
    }

    #[inline(always)]
    fn follow_floor<S: Simd>(
        &mut self,
        simd: S,
        at: usize,
        power: Lanes<S>,
        pace: f32,
    ) -> Lanes<S> {
        let smoothed = Lanes::load(simd, &self.smoothed, at);
        let smoothed = smoothed.towards(power, self.rates.smoothing * pace);
        smoothed.store(&mut self.smoothed, at);
        let floor = Lanes::load(simd, &self.floor_nepers, at);
        let excess = smoothed.ln() - floor;
        let pull = excess.min(excess.mul_add(FLOOR_PULL_SHARE, FLOOR_PULL_NEPERS));
        let floor = pull.mul_add(self.rates.floor * pace, floor);
        floor.store(&mut self.floor_nepers, at);
        floor
    }

    #[inline(always)]
    fn follow_advance<S: Simd>(&mut self, simd: S, at: usize, advance: ComplexLanes<S>) {
        let mut spread = Lanes::splat(simd, LEAST_WAVER);
        for (part, value) in [advance.re, advance.im].into_iter().enumerate() {
            // Small values are dropped, or silence would lead to denormal numbers.
            let value = value.abs().if_above(1e-9, value, 0.0);
            value.store(&mut self.values[ADVANCE + part], at);
            let mean = Lanes::load(simd, &self.mean_advance[part], at);
            spread = (value - mean).mul_add(value - mean, spread);
            let mean = mean.towards(value, self.rates.waver);
            mean.abs().if_above(1e-9, mean, 0.0).store(&mut self.mean_advance[part], at);
        }
        let waver = Lanes::load(simd, &self.waver, at).towards(spread, self.rates.waver);
        waver.store(&mut self.waver, at);
        self.set(WAVER, at, (waver * USUAL_WAVER.recip()).ln());
    }

    #[inline(always)]
    fn short<S: Simd>(&self, simd: S, frame: usize) -> Points {
        let mut values = [0.0; POINTS];
        for at in vectors::<S>(POINTS) {
            let short = Lanes::load(simd, &self.shorts[frame], at) + self.least_power;
            in_units(short.ln() - Lanes::load(simd, &self.broad, at).ln()).store(&mut values, at);
        }
        values
    }

    #[inline(always)]
    fn set<S: Simd>(&mut self, feature: usize, at: usize, nepers: Lanes<S>) {
        in_units(nepers).store(&mut self.values[feature], at);
    }
}

#[inline(always)]
fn in_units<S: Simd>(nepers: Lanes<S>) -> Lanes<S> {
    nepers.max(-MOST_NEPERS).min(MOST_NEPERS) * NEPERS_PER_UNIT.recip()
}
