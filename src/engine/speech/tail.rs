//! The room's tail without the network, after Lebart, Boucher and Denbigh: a decaying sum of the
//! voice so far.
//!
//! How slow and how strong the tail is comes from the sound itself. A room never lets the power fall
//! under its tail, so the lowest ratio of the power to the sum is the tail's strength. That is
//! followed for a few decay times at once, and the loudest of their tails counts. Dry speech stops
//! dead, which makes them all weak.

use std::array::from_fn;

use super::Estimate;
use super::points::{POINTS, Points, pooled, spread};
use crate::dsp::units::{db_to_nepers, db_to_power};
use crate::engine::analysis::{Analysis, LEAST_POWER};
use crate::engine::grid::{Grid, STRIDE_HOPS, WINDOW_HOPS, nominal_bin};

/// The times to fall by 60 dB, from a small bedroom's to a stairwell's.
const DECAYS_S: [f32; 5] = [0.25, 0.4, 0.63, 1.0, 1.6];
/// What is still in the analysis window counts as direct sound.
const EARLY_STEPS: usize = WINDOW_HOPS / STRIDE_HOPS;
/// A strength holds for a zone of this many points, which is 500 Hz in the bass.
const ZONE_POINTS: usize = 16;
const ZONES: usize = POINTS / ZONE_POINTS;
/// Rumble and a plosive's pop say nothing of the room.
const RUMBLE_POINTS: usize = nominal_bin(90.0);

const FIRST_STRENGTH_DB: f32 = -15.0;
const LEAST_STRENGTH_DB: f32 = -50.0;
/// Power that is not this far under the sum is no decay, and teaches nothing.
const MOST_STRENGTH_DB: f32 = -4.5;
const STRENGTH_FALL_S: f32 = 0.01;
const STRENGTH_RISE_DB_PER_S: f32 = 12.0;
/// A minimum lies under the tail's mean, and the tail's peaks must go too.
const MARGIN_DB: f32 = 11.0;
/// While the sound holds its level, no more of a sum than this is tail, or a note would sag. The
/// first is for a syllable, and gives way to the second as it lasts.
const SYLLABLE_SHARE: f32 = 0.12;
const NOTE_SHARE: f32 = 0.02;
const SYLLABLE_S: f32 = 0.2;
/// The level is measured against the sum of this decay, and a fall by this much ends a syllable.
const LEVEL_DECAY: usize = 3;
const SYLLABLE_END_DB: f32 = 6.0;
const POWER_FOLLOW_S: f32 = 0.0115;
/// Keeps products of ratios well within `f32`.
const MOST_RATIO: f32 = 1e3;

type Zones = [f32; ZONES];

#[derive(Clone, Copy)]
pub struct Tail {
    grid: Grid,
    /// The voice's power in the last strides, oldest first.
    early: [Points; EARLY_STEPS],
    decays: [Decay; DECAYS_S.len()],
    power: Points,
    held_share: f32,
    is_following: bool,
}

impl Tail {
    pub fn new(grid: Grid) -> Self {
        Self {
            grid,
            early: [[LEAST_POWER; POINTS]; EARLY_STEPS],
            decays: DECAYS_S.map(|decay_s| Decay::new(grid, decay_s)),
            power: [LEAST_POWER; POINTS],
            held_share: SYLLABLE_SHARE,
            is_following: false,
        }
    }

    /// Call in place of [`update`](Self::update). The room is remembered, and the words are not.
    pub fn rest(&mut self) {
        if self.is_following {
            let fresh = Self::new(self.grid);
            let decays = self.decays.map(|decay| Decay { sum: fresh.power, ..decay });
            *self = Self { decays, ..fresh };
        }
    }

    /// Sets the estimate's direct share from its SNR.
    #[inline(always)]
    pub fn update(&mut self, analysis: &Analysis, estimate: &mut Estimate) {
        self.is_following = true;
        let power = pooled(&analysis.power).map(|power| power + LEAST_POWER);
        let late = self.delay_voice(&power, &pooled(&estimate.snr));
        let zone_power = zone_sums(&power);
        for decay in &mut self.decays {
            follow(&mut decay.sum, &late, decay.rate);
            // A cut to digital silence is an edit, not a dry room.
            if analysis.is_whole {
                decay.learn(self.grid, &zone_power);
            }
        }
        follow(&mut self.power, &power, self.grid.rate(POWER_FOLLOW_S));
        let most_share = self.most_share(zone_power.iter().sum());
        let shares = direct_shares(&self.loudest_tail(most_share), &self.power);
        spread(&shares, &mut estimate.direct_share);
    }

    /// Takes in the voice's part of `power`, and returns the one that has left the window.
    #[inline(always)]
    fn delay_voice(&mut self, power: &Points, snr: &Points) -> Points {
        let late = self.early[0];
        self.early.copy_within(1.., 0);
        for ((voice, power), snr) in self.early[EARLY_STEPS - 1].iter_mut().zip(power).zip(snr) {
            let gain = (snr / (snr + 1.0)).max(MOST_RATIO.recip());
            *voice = power * gain * gain + LEAST_POWER;
        }
        late
    }

    /// How much of a sum may be tail. It grows quickly as the level falls.
    #[inline(always)]
    fn most_share(&mut self, total_power: f32) -> f32 {
        let fall = zone_sums(&self.decays[LEVEL_DECAY].sum).iter().sum::<f32>() / total_power;
        if fall > db_to_power(SYLLABLE_END_DB) {
            self.held_share = SYLLABLE_SHARE;
        }
        self.held_share += (NOTE_SHARE - self.held_share) * self.grid.rate(SYLLABLE_S);
        self.held_share * fall.clamp(1.0, MOST_RATIO).powi(2)
    }

    #[inline(always)]
    fn loudest_tail(&self, most_share: f32) -> Points {
        let mut loudest = [0.0_f32; POINTS];
        for Decay { sum, strengths, .. } in &self.decays {
            let zones = loudest.chunks_exact_mut(ZONE_POINTS).zip(sum.chunks_exact(ZONE_POINTS));
            for ((tails, sums), strength) in zones.zip(strengths) {
                let share = most_share.min(strength * db_to_power(MARGIN_DB));
                tails.iter_mut().zip(sums).for_each(|(tail, sum)| *tail = tail.max(share * sum));
            }
        }
        loudest
    }
}

/// The tail of a room with one decay time.
#[derive(Clone, Copy)]
struct Decay {
    rate: f32,
    sum: Points,
    strengths: Zones,
}

impl Decay {
    fn new(grid: Grid, decay_s: f32) -> Self {
        Self {
            rate: grid.rate(decay_s / db_to_nepers(60.0)),
            sum: [LEAST_POWER; POINTS],
            strengths: [db_to_power(FIRST_STRENGTH_DB); ZONES],
        }
    }

    #[inline(always)]
    fn learn(&mut self, grid: Grid, zone_power: &Zones) {
        let rise = 1.0 + db_to_nepers(STRENGTH_RISE_DB_PER_S) * grid.stride_s();
        let seen = zone_power.iter().zip(zone_sums(&self.sum));
        for (strength, (power, sum)) in self.strengths.iter_mut().zip(seen) {
            let ratio = (power / sum).max(db_to_power(LEAST_STRENGTH_DB));
            if ratio < *strength {
                *strength *= (ratio / *strength).powf(grid.rate(STRENGTH_FALL_S));
            } else if ratio < db_to_power(MOST_STRENGTH_DB) {
                *strength = ratio.min(*strength * rise);
            }
        }
    }
}

/// The odds against direct sound are the tail over the power, in the point times in its zone. By
/// itself, a point of the tail that peaks by chance would open its whole band.
#[inline(always)]
fn direct_shares(tail: &Points, power: &Points) -> Points {
    let ratio =
        |tail: f32, power: f32| tail.max(power / MOST_RATIO).min(power * MOST_RATIO) / power;
    let (zone_tail, zone_power) = (zone_sums(tail), zone_sums(power));
    let zone_ratios: Zones = from_fn(|zone| ratio(zone_tail[zone], zone_power[zone]));
    from_fn(|at| 1.0 / (1.0 + ratio(tail[at], power[at]) * zone_ratios[at / ZONE_POINTS]))
}

#[inline(always)]
fn follow(values: &mut Points, targets: &Points, rate: f32) {
    for (value, target) in values.iter_mut().zip(targets) {
        *value = *value * (1.0 - rate) + target * rate;
    }
}

#[inline(always)]
fn zone_sums(points: &Points) -> Zones {
    from_fn(|zone| {
        points[RUMBLE_POINTS.max(zone * ZONE_POINTS)..(zone + 1) * ZONE_POINTS].iter().sum()
    })
}
