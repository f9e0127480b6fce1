//! The tones that a profile has heard in the room.

use serde::{Deserialize, Serialize};

use super::sources::{LONE_TONES, MAINS_HARMONICS};
use crate::dsp::units::{db_to_power, power_to_db};

/// Two sections' tones this close are one tone.
const SAME_TONE_HZ: f32 = 6.0;
/// The level of a harmonic that was not heard.
const ABSENT_DB: f32 = -300.0;

/// As a profile keeps them. Levels are in dB of full scale.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct RoomTones {
    pub mains: Option<Mains>,
    pub lone: Vec<LoneTone>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Mains {
    pub hz: f32,
    /// From the fundamental up.
    pub harmonics_db: Vec<f32>,
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct LoneTone {
    pub hz: f32,
    pub level_db: f32,
}

impl RoomTones {
    pub fn count(&self) -> usize {
        self.lone.len() + self.mains.as_ref().map_or(0, Mains::count)
    }

    /// Each tone's frequency and power.
    pub fn powers(&self) -> impl Iterator<Item = (f32, f32)> {
        let harmonics = self.mains.iter().flat_map(|mains| {
            (1_u16..).map(|number| f32::from(number) * mains.hz).zip(&mains.harmonics_db)
        });
        let lone = self.lone.iter().map(|tone| (tone.hz, &tone.level_db));
        harmonics.chain(lone).map(|(hz, &level_db)| (hz, db_to_power(level_db)))
    }

    /// Keeps the tones of both, each at its loudest. Of two different mains, the louder stays.
    pub fn add(&mut self, other: &Self) {
        self.mains = match (self.mains.take(), other.mains.clone()) {
            (Some(first), Some(second)) => Some(first.joined(second)),
            (first, second) => first.or(second),
        };
        let mut all = [std::mem::take(&mut self.lone), other.lone.clone()].concat();
        all.sort_by(|a, b| b.level_db.total_cmp(&a.level_db));
        for tone in all {
            let is_new = self.lone.iter().all(|kept| (kept.hz - tone.hz).abs() > SAME_TONE_HZ);
            if is_new && self.lone.len() < LONE_TONES {
                self.lone.push(tone);
            }
        }
    }
}

impl Mains {
    pub fn count(&self) -> usize {
        self.harmonics_db.iter().filter(|&&level_db| level_db > ABSENT_DB).count()
    }

    /// Whether the tone is one of its harmonics.
    pub fn holds(&self, tone: &LoneTone) -> bool {
        (1_u16..).zip(&self.harmonics_db).any(|(number, &level_db)| {
            level_db > ABSENT_DB && (f32::from(number) * self.hz - tone.hz).abs() < SAME_TONE_HZ
        })
    }

    fn joined(self, other: Self) -> Self {
        let power = |mains: &Self| mains.harmonics_db.iter().copied().map(db_to_power).sum::<f32>();
        let (mut louder, softer) =
            if power(&self) >= power(&other) { (self, other) } else { (other, self) };
        if (louder.hz - softer.hz).abs() < SAME_TONE_HZ {
            let levels_db = &mut louder.harmonics_db;
            levels_db.resize(levels_db.len().max(softer.harmonics_db.len()), ABSENT_DB);
            for (level_db, other_db) in levels_db.iter_mut().zip(softer.harmonics_db) {
                *level_db = level_db.max(other_db);
            }
        }
        louder
    }
}

/// The stored level of a tone whose amplitude has this square.
pub fn level_db(power: f64) -> f32 {
    (power_to_db(0.5 * power as f32).clamp(ABSENT_DB, 250.0) * 10.0).round() / 10.0
}

/// The same tones in a fixed room, for the audio thread, with the squares of their amplitudes.
pub struct Known {
    pub mains_hz: Option<f64>,
    pub harmonics: [f64; MAINS_HARMONICS],
    lone: [(f64, f64); LONE_TONES],
}

impl Known {
    pub fn new(tones: Option<&RoomTones>) -> Self {
        let power = |level_db: f32| match level_db > ABSENT_DB {
            true => 2.0 * f64::from(db_to_power(level_db)),
            false => 0.0,
        };
        let mains = tones.and_then(|tones| tones.mains.as_ref());
        let harmonic = |index| mains?.harmonics_db.get(index).copied().map(power);
        let lone = |index| {
            tones?.lone.get(index).map(|tone: &LoneTone| (tone.hz.into(), power(tone.level_db)))
        };
        Self {
            mains_hz: mains.map(|mains| mains.hz.into()),
            harmonics: std::array::from_fn(|index| harmonic(index).unwrap_or(0.0)),
            lone: std::array::from_fn(|index| lone(index).unwrap_or_default()),
        }
    }

    /// Each one's frequency and power.
    pub fn lone(&self) -> impl Iterator<Item = (f64, f64)> {
        self.lone.iter().copied().filter(|&(_, power)| power > 0.0)
    }
}
