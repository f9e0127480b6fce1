//! Learns a profile from a section of room tone.

use std::ops::Range;

use super::{MAX_TOP_HZ, NoiseProfile, ProfileError, SHORTEST_SECTION_S, stored_db};
use crate::dsp::units::{db_to_power, power_to_db};
use crate::dsp::windowed_fft::Periodogram;
use crate::engine::Error;
use crate::engine::grid::{Grid, NOMINAL_BIN_HZ, nominal_bin};
use crate::engine::hum::Survey;
use crate::engine::sample::usable;
use crate::engine::{check_block, check_format};

/// Windows overlap by three quarters.
const HOPS_PER_WINDOW: usize = 4;
/// Quieter than the dither of 24-bit audio.
const SILENCE_DB: f32 = -150.0;
const SPEECH_BINS: Range<usize> = nominal_bin(200.0)..nominal_bin(4000.0);
/// Speech sets the loud fifth of a section this far above its quiet tenth; room tone does not.
const SPEECH_SPREAD_DB: usize = 9;
const LOUDNESS_STEPS_DB: usize = 400;

/// Averages the spectrum of a section, block by block, in constant memory.
pub struct ProfileLearner {
    sample_rate_hz: u32,
    periodogram: Periodogram,
    /// For each channel, the input that is waiting to fill a window.
    waiting: Vec<Vec<f32>>,
    window_samples: usize,
    power_sums: Vec<Vec<f64>>,
    windows: u64,
    /// How many windows had each loudness, in steps of 1 dB from [`SILENCE_DB`] up.
    loudness_counts: Vec<u64>,
    /// The longest run of zeros that is still taken for sound.
    gap_samples: usize,
    zeros_in_a_row: usize,
    sounding_samples: u64,
    survey: Survey,
}

impl ProfileLearner {
    /// Starts a section.
    ///
    /// # Errors
    /// Unless the rate is from 8 to 384 kHz and there are from 1 to 64 channels.
    pub fn new(sample_rate_hz: u32, channels: usize) -> Result<Self, Error> {
        check_format(sample_rate_hz, channels)?;
        let grid = Grid::new(sample_rate_hz);
        let window_samples = grid.window_samples();
        Ok(Self {
            sample_rate_hz,
            periodogram: Periodogram::new(window_samples),
            waiting: vec![Vec::new(); channels],
            window_samples,
            power_sums: vec![vec![0.0; grid.bins()]; channels],
            windows: 0,
            loudness_counts: vec![0; LOUDNESS_STEPS_DB],
            gap_samples: grid.hop_samples,
            zeros_in_a_row: grid.hop_samples,
            sounding_samples: 0,
            survey: Survey::new(grid, channels),
        })
    }

    /// Takes in a block, given as one slice per channel. Digital silence is left out.
    ///
    /// # Errors
    /// If the block has the wrong number of channels or their lengths differ.
    pub fn push(&mut self, block: &[impl AsRef<[f32]>]) -> Result<(), Error> {
        let length = check_block(block, self.waiting.len())?;
        for (channel, samples) in block.iter().enumerate() {
            self.survey.listen(channel, samples.as_ref());
        }
        for at in 0..length {
            let frame = block.iter().map(|channel| usable(channel.as_ref()[at]));
            let is_zero = frame.clone().all(|sample| sample == 0.0);
            self.zeros_in_a_row = if is_zero { self.zeros_in_a_row.saturating_add(1) } else { 0 };
            if self.zeros_in_a_row >= self.gap_samples {
                self.waiting.iter_mut().for_each(Vec::clear);
                continue;
            }
            self.sounding_samples += 1;
            self.waiting.iter_mut().zip(frame).for_each(|(waiting, sample)| waiting.push(sample));
            if self.waiting[0].len() == self.window_samples {
                self.add_window();
            }
        }
        Ok(())
    }

    fn add_window(&mut self) {
        let mut loudness = 0.0;
        for (waiting, sums) in self.waiting.iter_mut().zip(&mut self.power_sums) {
            let powers = self.periodogram.powers(waiting);
            sums.iter_mut().zip(powers.iter()).for_each(|(sum, &power)| *sum += f64::from(power));
            loudness += powers[SPEECH_BINS].iter().sum::<f32>();
            waiting.drain(..self.window_samples / HOPS_PER_WINDOW);
        }
        let step = (power_to_db(loudness) - SILENCE_DB) as usize;
        self.loudness_counts[step.min(LOUDNESS_STEPS_DB - 1)] += 1;
        self.windows += 1;
    }

    /// How much sound has been taken in.
    pub fn seconds(&self) -> f32 {
        (self.sounding_samples as f64 / f64::from(self.sample_rate_hz)) as f32
    }

    /// Whether the section rises and falls as speech does. Such a profile would thin the voice.
    pub fn sounds_like_speech(&self) -> bool {
        let percentile = |percent: u64| {
            let mut below = 0;
            let is_reached = |count: &u64| {
                below += count;
                below * 100 >= self.windows * percent
            };
            self.loudness_counts.iter().position(is_reached).unwrap_or(0)
        };
        percentile(80) - percentile(10) >= SPEECH_SPREAD_DB
    }

    /// The profile of all that has been taken in.
    ///
    /// # Errors
    /// If that was silence, or less than half a second of sound.
    pub fn profile(&self) -> Result<NoiseProfile, ProfileError> {
        let grid = Grid::new(self.sample_rate_hz);
        let to_density = (self.windows as f64 * f64::from(grid.power_per_density_hz())).recip();
        let total: f64 =
            self.power_sums.iter().flatten().sum::<f64>() * to_density * f64::from(grid.bin_hz());
        let is_long_enough = self.seconds() >= SHORTEST_SECTION_S;
        if self.sounding_samples == 0
            || (is_long_enough && self.windows == 0)
            || total < db_to_power(SILENCE_DB).into()
        {
            return Err(ProfileError::Silent);
        }
        if !is_long_enough {
            return Err(ProfileError::TooShort(self.seconds()));
        }
        let steps = (grid.power_per_density_hz().min(MAX_TOP_HZ) / NOMINAL_BIN_HZ) as usize + 1;
        let levels_db = |sums: &Vec<f64>| {
            let level_db = |step| {
                let position = f64::from(step as f32 * NOMINAL_BIN_HZ / grid.bin_hz());
                let below = (position as usize).min(sums.len() - 2);
                let sum = sums[below]
                    + (sums[below + 1] - sums[below]) * (position - below as f64).min(1.0);
                stored_db((sum * to_density) as f32)
            };
            (0..steps).map(level_db).collect()
        };
        let density_db = self.power_sums.iter().map(levels_db).collect();
        // A voice's pitch may hold still for long enough to pass for a tone of the room.
        let tones = self.survey.tones(self.sounds_like_speech());
        Ok(NoiseProfile { seconds: self.seconds(), step_hz: NOMINAL_BIN_HZ, density_db, tones })
    }
}
