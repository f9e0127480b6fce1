//! A spectrogram that keeps its size however long the audio is.

use std::f32::consts::PI;
use std::ops::Range;

use kalmer_media::Format;
use rustfft::algorithm::Radix4;
use rustfft::num_complex::Complex32;
use rustfft::{Fft, FftDirection};

/// At least this, and under twice this.
const WINDOW_S: f64 = 0.025;
const HOPS_PER_WINDOW: usize = 4;
/// On reaching this many, neighbouring columns are merged.
const MAX_COLUMNS: usize = 2048;
/// Larger samples are not audio, and their power would overflow.
const LOUDEST_SAMPLE: f64 = 1e10;

pub struct Spectrogram {
    /// One plain algorithm is quick enough here, and far quicker to compile than a planner.
    fft: Radix4<f32>,
    /// Scaled so that a full-scale sine in every channel has a power of 1.
    window: Vec<f32>,
    channels: usize,
    /// Interleaved samples, from the start of the next window.
    waiting: Vec<f32>,
    /// The power in each bin, summed over the channels and the column's hops.
    columns: Vec<Vec<f32>>,
    hops_per_column: usize,
    hops: usize,
}

impl Spectrogram {
    pub fn new(format: &Format) -> Self {
        let size = ((WINDOW_S * f64::from(format.sample_rate_hz)) as usize).next_power_of_two();
        let gain = 4.0 / size as f32 / (format.channels as f32).sqrt();
        Self {
            fft: Radix4::new(size, FftDirection::Forward),
            window: (0..size).map(|n| gain * (PI * n as f32 / size as f32).sin().powi(2)).collect(),
            channels: format.channels,
            // Silence in front centres the first window on the first hop.
            waiting: vec![0.0; (size - size / HOPS_PER_WINDOW) / 2 * format.channels],
            columns: Vec::new(),
            hops_per_column: 1,
            hops: 0,
        }
    }

    pub fn add(&mut self, samples: &[f64]) {
        let usable =
            |&sample: &f64| if sample.abs() <= LOUDEST_SAMPLE { sample as f32 } else { 0.0 };
        self.waiting.extend(samples.iter().map(usable));
        let window_samples = self.window.len() * self.channels;
        let mut frame = vec![Complex32::ZERO; self.window.len()];
        let mut start = 0;
        while start + window_samples <= self.waiting.len() {
            self.make_room(frame.len() / 2 + 1);
            for channel in 0..self.channels {
                self.add_window(start + channel, &mut frame);
            }
            self.hops += 1;
            start += window_samples / HOPS_PER_WINDOW;
        }
        self.waiting.drain(..start);
    }

    /// The mean power in an area, given in frames of audio and in shares of half the sample rate.
    pub fn power(&self, frames: Range<f64>, frequencies: Range<f64>) -> f32 {
        let column_frames = (self.hops_per_column * self.window.len() / HOPS_PER_WINDOW) as f64;
        let Some(last_column) = self.columns.len().checked_sub(1) else { return 0.0 };
        let first = ((frames.start / column_frames) as usize).min(last_column);
        let end = ((frames.end / column_frames) as usize).clamp(first + 1, last_column + 1);
        let hops = (end * self.hops_per_column).min(self.hops) - first * self.hops_per_column;
        let powers = self.columns[first..end].iter().map(|column| band_power(column, &frequencies));
        powers.sum::<f32>() / hops as f32
    }

    pub fn peak_db(&self) -> f32 {
        let peak = self.columns.iter().flatten().copied().fold(0.0, f32::max);
        10.0 * (peak / self.hops_per_column as f32).log10()
    }

    fn make_room(&mut self, bins: usize) {
        if self.hops == MAX_COLUMNS * self.hops_per_column {
            let merge =
                |pair: &[Vec<f32>]| pair[0].iter().zip(&pair[1]).map(|(a, b)| a + b).collect();
            self.columns = self.columns.chunks_exact(2).map(merge).collect();
            self.hops_per_column *= 2;
        }
        if self.hops.is_multiple_of(self.hops_per_column) {
            self.columns.push(vec![0.0; bins]);
        }
    }

    fn add_window(&mut self, start: usize, frame: &mut [Complex32]) {
        let samples = self.waiting[start..].iter().step_by(self.channels);
        for ((slot, sample), weight) in frame.iter_mut().zip(samples).zip(&self.window) {
            *slot = (sample * weight).into();
        }
        self.fft.process(frame);
        let column = &mut self.columns[self.hops / self.hops_per_column];
        column.iter_mut().zip(frame).for_each(|(power, bin)| *power += bin.norm_sqr());
    }
}

/// Averages the bins of a wide band, and interpolates between those around a narrow one.
fn band_power(column: &[f32], band: &Range<f64>) -> f32 {
    let last = column.len() - 1;
    let (low, high) = (band.start * last as f64, band.end * last as f64);
    if high - low >= 2.0 {
        let bins = &column[low.ceil() as usize..=(high as usize).min(last)];
        return bins.iter().sum::<f32>() / bins.len() as f32;
    }
    let middle = low.midpoint(high);
    let (below, share) = (middle as usize, middle.fract() as f32);
    column[below].powf(1.0 - share) * column[(below + 1).min(last)].powf(share)
}
