//! The noise level before and after: the power of the input's quietest stretches, and of the same
//! stretches in the output.

use std::ops::{AddAssign, Range};

use kalmer_media::Format;

const STRETCH_S: f64 = 0.05;
const QUIET_SHARE: f64 = 0.1;
/// A stretch below this is digital silence, and one above it is not audio.
const LEVELS_DB: Range<f64> = -200.0..200.0;
const BINS_PER_DB: f64 = 4.0;

#[derive(Clone, Copy, Default)]
struct Energy {
    samples: usize,
    before: f64,
    after: f64,
}

impl Energy {
    fn levels_db(self) -> (f64, f64) {
        let level_db = |energy: f64| 10.0 * (energy / self.samples as f64).log10();
        (level_db(self.before), level_db(self.after))
    }
}

impl AddAssign for Energy {
    fn add_assign(&mut self, other: Self) {
        self.samples += other.samples;
        self.before += other.before;
        self.after += other.after;
    }
}

pub struct NoiseMeter {
    stretch_samples: usize,
    stretch: Energy,
    /// Finished stretches, summed by their level in the input, so that memory stays constant.
    histogram: Vec<Energy>,
}

impl NoiseMeter {
    pub fn new(format: &Format) -> Self {
        let frames = (STRETCH_S * f64::from(format.sample_rate_hz)) as usize;
        let bins = ((LEVELS_DB.end - LEVELS_DB.start) * BINS_PER_DB) as usize;
        Self {
            stretch_samples: frames * format.channels,
            stretch: Energy::default(),
            histogram: vec![Energy::default(); bins + 1],
        }
    }

    pub fn add(&mut self, mut before: &[f64], mut after: &[f64]) {
        while !before.is_empty() {
            let samples = before.len().min(self.stretch_samples - self.stretch.samples);
            self.stretch += Energy {
                samples,
                before: energy(&before[..samples]),
                after: energy(&after[..samples]),
            };
            (before, after) = (&before[samples..], &after[samples..]);
            if self.stretch.samples == self.stretch_samples {
                let stretch = std::mem::take(&mut self.stretch);
                let (level_db, _) = stretch.levels_db();
                if LEVELS_DB.contains(&level_db) {
                    self.histogram[((level_db - LEVELS_DB.start) * BINS_PER_DB) as usize] +=
                        stretch;
                }
            }
        }
    }

    /// Before and after in dBFS, or `None` if the audio is silent or too short.
    pub fn levels_db(&self) -> Option<(f64, f64)> {
        let total: usize = self.histogram.iter().map(|bin| bin.samples).sum();
        let mut quietest = Energy::default();
        self.histogram.iter().find_map(|&bin| {
            quietest += bin;
            (quietest.samples as f64 > QUIET_SHARE * total as f64).then(|| quietest.levels_db())
        })
    }
}

/// Several running sums, so that the loop vectorises.
fn energy(samples: &[f64]) -> f64 {
    let (groups, rest) = samples.as_chunks::<8>();
    let mut sums = [0.0; 8];
    for group in groups {
        sums.iter_mut().zip(group).for_each(|(sum, sample)| *sum += sample * sample);
    }
    sums.iter().sum::<f64>() + rest.iter().map(|sample| sample * sample).sum::<f64>()
}
