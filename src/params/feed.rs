//! What the audio thread shows the editor: samples through a bounded queue, the rest in atomics.
//!
//! The editor asks for data on every frame that it draws. When it stops, the queue fills and the
//! audio thread withdraws the request, so a slow or closed editor costs one atomic load per block.

use std::sync::LazyLock;
use std::sync::atomic::AtomicBool;
use std::sync::atomic::Ordering::Relaxed;

use atomic_float::AtomicF32;
use crossbeam::queue::ArrayQueue;

use crate::{Denoiser, Microphones, Repairs, Tones};

pub const MAX_CHANNELS: usize = 2;
pub const PACKET_SAMPLES: usize = 128;
/// Two thirds of a second at 48 kHz, and ten frames of a display at 192 kHz.
const QUEUE_PACKETS: usize = 256;
const ESTIMATE_PERIOD_S: f32 = 0.03;

/// Spectra are shown at this many frequencies, evenly spaced in pitch.
pub const SPECTRUM_POINTS: usize = 160;
pub const LOWEST_HZ: f32 = 50.0;
pub const HIGHEST_HZ: f32 = 20_000.0;

/// The frequency at `share` of the way along a spectrum.
pub fn hz_at(share: f32) -> f32 {
    LOWEST_HZ * (HIGHEST_HZ / LOWEST_HZ).powf(share)
}

/// The first call fills a table, so the audio thread uses a copy.
pub fn point_hz(point: usize) -> f32 {
    static POINTS_HZ: LazyLock<[f32; SPECTRUM_POINTS]> = LazyLock::new(|| {
        std::array::from_fn(|point| hz_at(point as f32 / (SPECTRUM_POINTS - 1) as f32))
    });
    POINTS_HZ[point]
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub struct StreamFormat {
    pub sample_rate_hz: u32,
    pub channels: usize,
    pub latency_samples: usize,
}

#[derive(Clone, Copy)]
pub struct Packet {
    pub format: StreamFormat,
    /// Whether audio was skipped just before this.
    pub follows_gap: bool,
    /// What Hum was subtracting at the last estimate.
    pub tones: Tones,
    /// What repair had lately found and done, at the last estimate.
    pub repairs: Repairs,
    /// What was heard of other microphones then.
    pub microphones: Microphones,
    pub input: [[f32; PACKET_SAMPLES]; MAX_CHANNELS],
    pub output: [[f32; PACKET_SAMPLES]; MAX_CHANNELS],
}

pub struct Feed {
    packets: ArrayQueue<Packet>,
    is_wanted: AtomicBool,
    /// NaN stands for none, here and in `split_hz`.
    noise_db: [AtomicF32; SPECTRUM_POINTS],
    split_hz: AtomicF32,
}

impl Feed {
    pub fn new() -> Self {
        Self {
            packets: ArrayQueue::new(QUEUE_PACKETS),
            is_wanted: AtomicBool::new(false),
            noise_db: std::array::from_fn(|_| AtomicF32::new(f32::NAN)),
            split_hz: AtomicF32::new(f32::NAN),
        }
    }

    /// Takes the packets that are waiting, and asks for more.
    pub fn receive(&self) -> impl Iterator<Item = Packet> {
        self.is_wanted.store(true, Relaxed);
        (0..self.packets.len()).map_while(|_| self.packets.pop())
    }

    /// The noise estimate at [`point_hz`], in dB of full-scale power per hertz.
    pub fn noise_db(&self, point: usize) -> Option<f32> {
        Some(self.noise_db[point].load(Relaxed)).filter(|db| db.is_finite())
    }

    pub fn split_hz(&self) -> Option<f32> {
        Some(self.split_hz.load(Relaxed)).filter(|hz| hz.is_finite())
    }
}

/// The audio thread's side: runs a denoiser and reports what went in and came out.
pub struct Tap {
    packet: Packet,
    filled_samples: usize,
    samples_until_estimates: usize,
    points_hz: [f32; SPECTRUM_POINTS],
}

impl Tap {
    pub fn new(format: StreamFormat) -> Self {
        let silence = [[0.0; PACKET_SAMPLES]; MAX_CHANNELS];
        Self {
            packet: Packet {
                format,
                follows_gap: true,
                tones: Tones::default(),
                repairs: Repairs::default(),
                microphones: Microphones::default(),
                input: silence,
                output: silence,
            },
            filled_samples: 0,
            samples_until_estimates: 0,
            points_hz: std::array::from_fn(point_hz),
        }
    }

    /// Marks a jump in the audio.
    pub fn skip(&mut self) {
        (self.packet.follows_gap, self.filled_samples) = (true, 0);
    }

    pub fn process(
        &mut self,
        feed: &Feed,
        denoiser: &mut dyn Denoiser,
        block: &mut [&mut [f32]],
        sidechain: &[&[f32]],
    ) -> Result<(), crate::Error> {
        let (channels, length) = (block.len(), block.first().map_or(0, |samples| samples.len()));
        if !feed.is_wanted.load(Relaxed) || channels.max(sidechain.len()) > MAX_CHANNELS {
            self.skip();
            return denoiser.process_with_sidechain(block, sidechain);
        }
        let mut start = 0;
        while start < length {
            let count = (length - start).min(PACKET_SAMPLES - self.filled_samples);
            let span = self.filled_samples..self.filled_samples + count;
            let mut parts: [&mut [f32]; MAX_CHANNELS] = Default::default();
            for ((part, samples), input) in
                parts.iter_mut().zip(&mut *block).zip(&mut self.packet.input)
            {
                *part = &mut samples[start..start + count];
                input[span.clone()].copy_from_slice(part);
            }
            let others: [&[f32]; MAX_CHANNELS] = std::array::from_fn(|channel| {
                sidechain.get(channel).map_or(&[][..], |samples| &samples[start..start + count])
            });
            denoiser.process_with_sidechain(&mut parts[..channels], &others[..sidechain.len()])?;
            for (part, output) in parts[..channels].iter().zip(&mut self.packet.output) {
                output[span.clone()].copy_from_slice(part);
            }
            start += count;
            self.filled_samples += count;
            if self.filled_samples == PACKET_SAMPLES {
                self.send(feed, denoiser);
            }
        }
        Ok(())
    }

    fn send(&mut self, feed: &Feed, denoiser: &dyn Denoiser) {
        // A push into the last slot could wait for an editor that was interrupted while reading it.
        if feed.packets.len() + 1 >= QUEUE_PACKETS || feed.packets.push(self.packet).is_err() {
            feed.is_wanted.store(false, Relaxed);
            return self.skip();
        }
        (self.packet.follows_gap, self.filled_samples) = (false, 0);
        self.samples_until_estimates = self.samples_until_estimates.saturating_sub(PACKET_SAMPLES);
        if self.samples_until_estimates == 0 {
            self.samples_until_estimates =
                (ESTIMATE_PERIOD_S * self.packet.format.sample_rate_hz as f32) as usize;
            for (level, &hz) in feed.noise_db.iter().zip(&self.points_hz) {
                level.store(denoiser.noise_density_db(hz).unwrap_or(f32::NAN), Relaxed);
            }
            self.packet.tones = denoiser.tones();
            self.packet.repairs = denoiser.repairs();
            self.packet.microphones = denoiser.microphones();
            feed.split_hz.store(denoiser.split_hz().unwrap_or(f32::NAN), Relaxed);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{Enhancer, Settings};

    #[test]
    fn feeds_only_an_editor_that_keeps_asking_and_never_changes_the_sound() {
        let engine = || Enhancer::new(8000, 1, &Settings::default()).unwrap();
        let (feed, mut tapped, mut plain) = (Feed::new(), engine(), engine());
        let mut tap =
            Tap::new(StreamFormat { sample_rate_hz: 8000, channels: 1, latency_samples: 160 });
        let mut random = fastrand::Rng::with_seed(5);
        let mut play = |packets: usize| {
            let input: Vec<f32> =
                (0..packets * PACKET_SAMPLES).map(|_| random.f32() - 0.5).collect();
            let (mut output, mut expected) = (input.clone(), input.clone());
            output
                .chunks_mut(100)
                .for_each(|block| tap.process(&feed, &mut tapped, &mut [block], &[]).unwrap());
            plain.process(&mut [&mut expected]).unwrap();
            assert_eq!(output, expected);
            (input, output)
        };

        play(4);
        assert_eq!(feed.receive().count(), 0);

        let (input, output) = play(40);
        let packets: Vec<_> = feed.receive().collect();
        assert_eq!(packets.iter().flat_map(|packet| packet.input[0]).collect::<Vec<_>>(), input);
        assert_eq!(packets.iter().flat_map(|packet| packet.output[0]).collect::<Vec<_>>(), output);
        assert!(
            packets.iter().enumerate().all(|(index, packet)| packet.follows_gap == (index == 0))
        );
        // Uniform noise has a variance of 1/12, here spread over 4 kHz.
        let expected_db = 10.0 * (1.0_f32 / 12.0 / 4000.0).log10();
        let mean_db = (60..100).map(|point| feed.noise_db(point).unwrap()).sum::<f32>() / 40.0;
        assert!((mean_db - expected_db).abs() < 1.5, "{mean_db}");

        play(QUEUE_PACKETS + 10);
        assert!(!feed.is_wanted.load(Relaxed));
    }
}
