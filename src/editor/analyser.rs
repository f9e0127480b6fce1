//! Turns the audio thread's packets into spectra and levels, on the editor's thread.

use std::collections::VecDeque;

use super::noise_fall::NoiseFall;
use super::overload::{Overload, WARNING_HOLD_S};
use crate::dsp::row::Row;
use crate::dsp::units::power_to_db;
use crate::dsp::windowed_fft::Periodogram;
use crate::engine::sample::usable;
use crate::params::feed::{
    MAX_CHANNELS, PACKET_SAMPLES, Packet, SPECTRUM_POINTS, StreamFormat, point_hz,
};
use crate::{Microphones, Repairs, Settings, Tones};

/// One column of the spectrogram.
pub const FRAME_S: f32 = 0.016;
const WINDOW_S: f32 = 0.04;
const SPECTRUM_FOLLOW_S: f32 = 0.12;
const LEVEL_FOLLOW_S: f32 = 0.15;
const PEAK_FALL_DB_PER_S: f32 = 15.0;
/// Below this there is nothing to show.
const QUIETEST_DB: f32 = -120.0;
/// Below any scale that is drawn.
const SILENT_DB: f32 = -200.0;
const SILENT_POWER: f32 = 1e-20;

/// In dB of full-scale power per hertz, at each of the feed's points.
pub type Spectrum = [f32; SPECTRUM_POINTS];

/// What one trace held in one frame.
struct Frame {
    spectrum: Spectrum,
    level_db: f32,
    peak_db: f32,
}

/// The input or the output.
pub struct Trace {
    samples: [VecDeque<f32>; MAX_CHANNELS],
    density: [f32; SPECTRUM_POINTS],
    power: f32,
    pub peak_db: f32,
}

impl Trace {
    fn new(held_samples: usize) -> Self {
        Self {
            samples: std::array::from_fn(|_| vec![0.0; held_samples].into()),
            density: [SILENT_POWER; SPECTRUM_POINTS],
            power: SILENT_POWER,
            peak_db: SILENT_DB,
        }
    }

    pub fn level_db(&self) -> f32 {
        power_to_db(self.power)
    }

    pub fn is_sounding(&self) -> bool {
        self.level_db() > QUIETEST_DB
    }

    pub fn spectrum(&self) -> Spectrum {
        self.density.map(power_to_db)
    }

    fn push(&mut self, channels: &[[f32; PACKET_SAMPLES]]) {
        for (held, samples) in self.samples.iter_mut().zip(channels) {
            held.extend(samples.iter().copied().map(usable));
        }
    }

    /// Measures the oldest window, and moves on by a frame.
    fn measure(&mut self, periodogram: &mut Periodogram, format: StreamFormat) -> Frame {
        let rate_hz = format.sample_rate_hz as f32;
        let (window_samples, frame_samples) =
            (window_samples(format), (FRAME_S * rate_hz) as usize);
        let mut bins = Row::filled(window_samples / 2 + 1, SILENT_POWER);
        let weight = 2.0 / rate_hz / format.channels as f32;
        let (mut power, mut peak) = (SILENT_POWER, 0.0_f32);
        for held in &mut self.samples[..format.channels] {
            periodogram.add(pulp::Scalar, held.make_contiguous(), weight, &mut bins);
            for sample in held.drain(..frame_samples) {
                power += sample * sample / (frame_samples * format.channels) as f32;
                peak = peak.max(sample * sample);
            }
        }
        let density = on_points(&bins, rate_hz / window_samples as f32);
        for (followed, density) in self.density.iter_mut().zip(density) {
            *followed += (density - *followed) * FRAME_S / SPECTRUM_FOLLOW_S;
        }
        self.power += (power - self.power) * FRAME_S / LEVEL_FOLLOW_S;
        self.peak_db =
            power_to_db(peak).max(self.peak_db - PEAK_FALL_DB_PER_S * FRAME_S).max(SILENT_DB);
        let [level_db, peak_db] = [power, peak].map(power_to_db);
        Frame { spectrum: density.map(power_to_db), level_db, peak_db }
    }
}

/// Averages the bins where points are farther apart than they are, and interpolates elsewhere.
fn on_points(bins: &[f32], bin_hz: f32) -> [f32; SPECTRUM_POINTS] {
    let half_step = (point_hz(1) / point_hz(0)).sqrt();
    std::array::from_fn(|point| {
        let position = point_hz(point) / bin_hz;
        let span = (position / half_step).ceil() as usize..(position * half_step).ceil() as usize;
        match (bins.get(span), bins.get(position as usize..position as usize + 2)) {
            (Some(covered), _) if covered.len() > 1 => {
                covered.iter().sum::<f32>() / covered.len() as f32
            }
            (_, Some(&[below, above])) => egui::lerp(below..=above, position.fract()),
            _ => SILENT_POWER,
        }
    })
}

fn window_samples(format: StreamFormat) -> usize {
    ((WINDOW_S * format.sample_rate_hz as f32) as usize).next_multiple_of(128)
}

pub struct Analyser {
    pub format: StreamFormat,
    pub input: Trace,
    pub output: Trace,
    pub tones: Tones,
    pub repairs: Repairs,
    /// Counts down from the last time that the input was clipped.
    clipped_left_s: f32,
    pub microphones: Microphones,
    pub noise_fall: NoiseFall,
    pub overload: Overload,
    periodogram: Periodogram,
}

impl Analyser {
    pub fn new(format: StreamFormat) -> Self {
        Self {
            format,
            // The input waits for the output, so that the two show the same moment.
            input: Trace::new(format.latency_samples),
            output: Trace::new(0),
            tones: Tones::default(),
            repairs: Repairs::default(),
            clipped_left_s: 0.0,
            microphones: Microphones::default(),
            noise_fall: NoiseFall::default(),
            overload: Overload::default(),
            periodogram: Periodogram::new(window_samples(format)),
        }
    }

    pub fn was_clipped(&self) -> bool {
        self.clipped_left_s > 0.0
    }

    /// Returns the spectra of the input and the output, when the packet completes a frame.
    pub fn push(&mut self, packet: &Packet, settings: &Settings) -> Option<[Spectrum; 2]> {
        (self.tones, self.repairs, self.microphones) =
            (packet.tones, packet.repairs, packet.microphones);
        self.input.push(&packet.input[..self.format.channels]);
        self.output.push(&packet.output[..self.format.channels]);
        if self.output.samples[0].len() < window_samples(self.format) {
            return None;
        }
        let [input, output] = [&mut self.input, &mut self.output]
            .map(|trace| trace.measure(&mut self.periodogram, self.format));
        if !settings.removed && input.level_db > QUIETEST_DB {
            let gain_db = if settings.bypass { 0.0 } else { settings.gain_db };
            self.noise_fall.push(input.level_db, output.level_db - gain_db);
            self.overload.push(output.peak_db, gain_db);
            self.clipped_left_s = if self.repairs.is_clipped {
                WARNING_HOLD_S
            } else {
                self.clipped_left_s - FRAME_S
            };
        }
        Some([input.spectrum, output.spectrum])
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_sine_shows_at_its_level_and_frequency() {
        for sample_rate_hz in [8000, 44_100, 192_000] {
            let format = StreamFormat { sample_rate_hz, channels: 2, latency_samples: 100 };
            let mut analyser = Analyser::new(format);
            for start in (0..2 * sample_rate_hz as usize).step_by(PACKET_SAMPLES) {
                let cycles = |at: usize| {
                    ((start + at) as f64 * 1000.0 / f64::from(sample_rate_hz)).fract() as f32
                };
                let sine = |peak: f32| {
                    [std::array::from_fn(|at| peak * (std::f32::consts::TAU * cycles(at)).sin()); 2]
                };
                analyser.push(
                    &Packet {
                        repairs: Repairs::default(),
                        format,
                        follows_gap: false,
                        tones: Tones::default(),
                        microphones: Microphones::default(),
                        input: sine(1.0),
                        output: sine(0.1),
                    },
                    &Settings::default(),
                );
            }
            assert!((analyser.input.level_db() + 3.01).abs() < 0.1);
            assert!((analyser.output.level_db() + 23.01).abs() < 0.1);
            assert!((analyser.output.peak_db + 20.0).abs() < 0.1);
            let spectrum = analyser.input.spectrum();
            let top =
                (0..SPECTRUM_POINTS).max_by(|&a, &b| spectrum[a].total_cmp(&spectrum[b])).unwrap();
            assert!((point_hz(top) / 1000.0 - 1.0).abs() < 0.04, "{}", point_hz(top));
        }
    }
}
