//! One microphone: what is left of it after subtraction, and how much of that is its own talker.

use super::residue::Tails;
use super::taps::{Layout, Past};
use crate::dsp::complex::ComplexRow;
use crate::dsp::lanes::{Lanes, Simd, vectors};
use crate::dsp::row::Row;
use crate::dsp::units::db_to_power;
use crate::engine::analysis::LEAST_POWER;
use crate::engine::grid::{BINS_PER_BAND, Grid, nominal_bin};

const POWER_FOLLOW_S: f32 = 0.008;
/// The microphone's own noise is the least that its smoothed power has been, and is no bleed.
const FLOOR_FOLLOW_S: f32 = 0.06;
const FLOOR_RISE_DB_PER_S: f32 = 3.0;
const FLOOR_BIAS: f32 = 1.5;
/// The own talker is listened for up to here. A band speaks for them by how far its power exceeds
/// this many times what was expected.
const VOICE_BANDS: usize = nominal_bin(4000.0) / BINS_PER_BAND;
const SURPRISE: f32 = 4.0;
/// The mean of that, in nepers, at which they are surely absent and surely present.
const ABSENT_NEPERS: f32 = 0.1;
const PRESENT_NEPERS: f32 = 0.4;
const PRESENCE_FALL_S: f32 = 0.1;
/// A band is halved at this many times the residue, with the own talker present and absent.
const PRESENT_MARGIN: f32 = 0.7;
const ABSENT_MARGIN: f32 = 12.0;
/// The same for what the other microphones are predicted from.
const SOURCE_MARGIN: f32 = 2.0;
const LEAST_BAND: f32 = 1e-14;

/// What the other microphones are predicted from: this one without their bleed. Otherwise their own
/// voices would come back through it, and cancel themselves.
pub struct Source {
    pub past: Past,
    pub tails: Tails,
}

pub struct Microphone {
    /// The newest frame, less the bleed that is predicted.
    pub error: ComplexRow,
    /// Its power, as it is and smoothed.
    pub power: Row,
    pub smoothed: Row,
    /// The power that is expected of the bleed that is left, and of that with the noise.
    pub residue: Row,
    pub expected: Row,
    slow: Row,
    floor: Row,
    /// How likely its own talker is speaking.
    pub presence: f32,
    heard_s: f32,
    hop_s: f32,
    rates: [f32; 2],
    floor_rise: f32,
}

impl Microphone {
    pub fn new(grid: Grid) -> Self {
        let [power, smoothed, residue, expected, slow, floor] =
            std::array::from_fn(|_| Row::zeros(grid.bands()));
        let hop_s = grid.hop_s();
        Self {
            error: ComplexRow::zeros(grid.bands()),
            power,
            smoothed,
            residue,
            expected,
            slow,
            floor,
            presence: 1.0,
            heard_s: 0.0,
            hop_s,
            rates: [POWER_FOLLOW_S, FLOOR_FOLLOW_S].map(|seconds| 1.0 - (-hop_s / seconds).exp()),
            floor_rise: db_to_power(FLOOR_RISE_DB_PER_S * hop_s),
        }
    }

    pub fn clear(&mut self) {
        for row in [&mut self.smoothed, &mut self.slow, &mut self.floor] {
            row.fill(0.0);
        }
        (self.presence, self.heard_s) = (1.0, 0.0);
    }

    /// Call when all but the newest frames of the others have been subtracted.
    #[inline(always)]
    pub fn feed<S: Simd>(&self, simd: S, layout: &Layout, source: &mut Source) {
        for at in vectors::<S>(layout.bands) {
            let error = self.error.load(simd, at);
            let power = self.smoothed.load(simd, at).towards(error.norm_sqr(), self.rates[0]);
            let gain = own_share(power, self.residue.load(simd, at) * SOURCE_MARGIN);
            let own = error.scaled(gain).flushed(LEAST_BAND);
            source.past.set_newest(layout, at, own);
            source.tails.follow(simd, at, own.norm_sqr());
        }
    }

    /// Call when the error and the residue are complete.
    #[inline(always)]
    pub fn measure<S: Simd>(&mut self, simd: S) {
        let is_opening = self.heard_s < FLOOR_FOLLOW_S;
        self.heard_s = FLOOR_FOLLOW_S.min(self.heard_s + self.hop_s);
        let mut surprise = Lanes::splat(simd, 0.0);
        for at in vectors::<S>(self.power.len()) {
            let power = self.error.load(simd, at).norm_sqr() + LEAST_POWER;
            let smoothed = self.smoothed.load(simd, at).towards(power, self.rates[0]);
            let slow = self.slow.load(simd, at).towards(power, self.rates[1]);
            let floor = if is_opening {
                slow
            } else {
                slow.min(self.floor.load(simd, at) * self.floor_rise)
            };
            let expected = floor.mul_add(FLOOR_BIAS, self.residue.load(simd, at));
            if at < VOICE_BANDS {
                let ratio = smoothed / (expected * SURPRISE).max(smoothed * f32::EPSILON);
                surprise = surprise + ratio.max(1.0).ln();
            }
            self.power.store(at, power);
            self.smoothed.store(at, smoothed);
            self.slow.store(at, slow);
            self.floor.store(at, floor);
            self.expected.store(at, expected);
        }
        let nepers = surprise.sum() / VOICE_BANDS as f32;
        let presence = (nepers - ABSENT_NEPERS) / (PRESENT_NEPERS - ABSENT_NEPERS);
        self.presence = presence.max(self.presence - self.hop_s / PRESENCE_FALL_S).clamp(0.0, 1.0);
    }

    /// How much of each band of the error to keep.
    #[inline(always)]
    pub fn find_gains<S: Simd>(&self, simd: S, gains: &mut Row) {
        let margin = ABSENT_MARGIN * (PRESENT_MARGIN / ABSENT_MARGIN).powf(self.presence);
        for at in vectors::<S>(gains.len()) {
            let power = self.smoothed.load(simd, at);
            let least = (self.floor.load(simd, at) * FLOOR_BIAS).min(power) / power;
            gains.store(
                at,
                own_share(power, self.residue.load(simd, at) * margin).max(least.sqrt()),
            );
        }
    }
}

/// A gain that passes a half where the two are equal.
#[inline(always)]
fn own_share<S: Simd>(power: Lanes<S>, residue: Lanes<S>) -> Lanes<S> {
    let power = power.max(LEAST_POWER);
    let ratio = residue.max(power * 1e-6).min(power * 1e3) / power;
    1.0 / ratio.mul_add(ratio, 1.0)
}
