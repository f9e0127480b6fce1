//! Tells a pop from a deep voice, and how high a cutoff it deserves.
//!
//! A pop is a sudden rise in the bass with no harmonics above it. It also lies deeper than a voice
//! can, or is louder there than this voice has been.

use crate::dsp::autoregression::{TINY_POWER, flushed};
use crate::dsp::butterworth::Butterworth;
use crate::engine::grid::Grid;

/// The bands are measured on sums of samples, at about this rate.
const METER_RATE_HZ: usize = 8000;
const DEPTHS_HZ: f64 = 55.0;
const BASS_HZ: f64 = 125.0;
const HARMONICS_HZ: f64 = 220.0;
/// A hiss above this says nothing of the bass.
const HISS_HZ: f64 = 1200.0;
/// How long each level is remembered.
const HARMONICS_S: f64 = 0.01;
const RECENT_S: f64 = 0.15;
const VOICE_S: f64 = 4.0;
/// What the bass must exceed, in power: the harmonics now, the recent bass and the voice's peak.
const OVER_HARMONICS: f64 = 6.0;
const OVER_RECENT: f64 = 4.0;
const OVER_VOICE: f64 = 0.03;
/// And either the voice's loudest bass by this much, or with this share of it in the depths.
const OVER_VOICES_BASS: f64 = 2.0;
const DEPTHS_SHARE: f64 = 0.2;
/// At first all the bass is the pop's. Later it is known by its depths, as the vowel has begun.
const ATTACK_S: f64 = 0.016;
const BASS_OVER_DEPTHS: f64 = 3.0;
/// A very deep voice has this share of its own bass there.
const VOICES_DEPTHS_SHARE: f64 = 0.12;
const FALL_S: f64 = 0.017;
/// What is not deep, and still has this share of its peak at this age, is a voice after all.
const HELD_SHARE: f64 = 0.5;
const HELD_S: f64 = 0.04;
/// The cutoff when the pop and the harmonics are equally strong.
const EVEN_HZ: f64 = 115.0;
const HIGHEST_HZ: f64 = 320.0;
/// A pop is over at this cutoff, this share of its peak or this age.
const LOWEST_HZ: f64 = 35.0;
const END_SHARE: f64 = 0.002;
const LONGEST_S: f64 = 0.4;

#[derive(Clone, Copy)]
pub struct Thumps {
    hop_s: f64,
    meter: Meter,
    // Powers.
    harmonics: f64,
    recent_bass: f64,
    voice: f64,
    voices_bass: f64,
    pop: Option<Pop>,
}

#[derive(Clone, Copy, Default)]
struct Pop {
    age_s: f64,
    power: f64,
    peak: f64,
    /// Sums over its life.
    depths: f64,
    bass: f64,
}

#[derive(Clone, Copy)]
struct Meter {
    group_samples: usize,
    /// Of the group that is not yet whole.
    sum: f64,
    summed_samples: usize,
    filters: [[Butterworth; 2]; 3],
    under_hiss: Butterworth,
}

impl Thumps {
    pub fn new(grid: Grid) -> Self {
        let group_samples = grid.sample_rate_hz as usize / METER_RATE_HZ;
        let rate_hz = f64::from(grid.sample_rate_hz) / group_samples as f64;
        let filters =
            [DEPTHS_HZ, BASS_HZ, HARMONICS_HZ].map(|hz| [Butterworth::new(hz / rate_hz); 2]);
        Self {
            hop_s: grid.hop_s().into(),
            meter: Meter {
                group_samples,
                sum: 0.0,
                summed_samples: 0,
                filters,
                under_hiss: Butterworth::new(HISS_HZ / rate_hz),
            },
            harmonics: 0.0,
            recent_bass: 0.0,
            voice: 0.0,
            voices_bass: 0.0,
            pop: None,
        }
    }

    /// Takes the newest hop and the DC offset in it. Gives the cutoff in hertz during a pop.
    pub fn watch(&mut self, hop: &[f64], offset: f64) -> Option<f64> {
        let ([depths, bass, harmonics], hop_s) = (self.meter.powers(hop, offset), self.hop_s);
        let decay = |seconds: f64| (-hop_s / seconds).exp();
        self.harmonics = harmonics + decay(HARMONICS_S) * (self.harmonics - harmonics);
        let is_deep = depths > DEPTHS_SHARE * bass;
        let rises = bass > OVER_HARMONICS * self.harmonics
            && bass > OVER_RECENT * self.recent_bass
            && bass > OVER_VOICE * self.voice
            && (bass > OVER_VOICES_BASS * self.voices_bass || is_deep);
        self.recent_bass = bass + decay(RECENT_S) * (self.recent_bass - bass);
        self.voice = self.harmonics.max(self.voice * decay(VOICE_S));
        self.voices_bass = flushed(self.voices_bass * decay(VOICE_S));

        let Some(mut pop) = self.pop.take().or(rises.then(Pop::default)) else {
            if bass < OVER_HARMONICS * self.harmonics || bass < OVER_RECENT * self.recent_bass {
                self.voices_bass = self.voices_bass.max(bass);
            }
            return None;
        };
        pop.age_s += hop_s;
        pop.depths += depths;
        pop.bass += bass;
        if pop.age_s > HELD_S
            && bass > HELD_SHARE * pop.peak
            && pop.depths < DEPTHS_SHARE * pop.bass
        {
            self.voices_bass = self.voices_bass.max(pop.peak.max(bass));
            return None;
        }
        let is_attack = pop.age_s < ATTACK_S || (rises && (is_deep || pop.age_s < HELD_S));
        let known = bass.min(BASS_OVER_DEPTHS * (depths - VOICES_DEPTHS_SHARE * bass));
        let power = if is_attack { bass } else { known };
        pop.power = power.max(pop.power * decay(FALL_S));
        pop.peak = pop.peak.max(pop.power);
        // Where a spectrum that falls by 12 dB an octave meets the voice's.
        let hz = EVEN_HZ * (pop.power / self.harmonics).sqrt().sqrt();
        let lasts = hz > LOWEST_HZ && pop.power > END_SHARE * pop.peak && pop.age_s < LONGEST_S;
        self.pop = lasts.then_some(pop);
        lasts.then_some(hz.min(HIGHEST_HZ))
    }
}

impl Meter {
    /// In the depths, the bass and the harmonics.
    fn powers(&mut self, mut hop: &[f64], offset: f64) -> [f64; 3] {
        let (mut sums, mut groups, mut filters) = ([0.0; 3], 0.0, self.filters);
        while let Some((group, rest)) =
            hop.split_at_checked(self.group_samples - self.summed_samples)
        {
            let mean = (self.sum + group.iter().sum::<f64>()) / self.group_samples as f64 - offset;
            let [depths, bass, harmonics] = &mut filters;
            let bands = [
                depths.iter_mut().fold(mean, |sample, filter| filter.split(sample).0),
                bass.iter_mut().fold(mean, |sample, filter| filter.split(sample).0),
                harmonics
                    .iter_mut()
                    .fold(self.under_hiss.split(mean).0, |sample, filter| filter.split(sample).1),
            ];
            sums.iter_mut().zip(bands).for_each(|(sum, sample)| *sum += sample * sample);
            (hop, groups, self.sum, self.summed_samples) = (rest, groups + 1.0, 0.0, 0);
        }
        (self.sum, self.summed_samples) = (hop.iter().sum(), hop.len());
        filters.as_flattened_mut().iter_mut().for_each(Butterworth::flush);
        self.under_hiss.flush();
        self.filters = filters;
        sums.map(|sum| sum / groups + TINY_POWER)
    }
}
