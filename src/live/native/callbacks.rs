//! What the two devices' audio threads do.

use std::sync::Arc;
use std::sync::atomic::AtomicBool;
use std::sync::atomic::Ordering::Relaxed;
use std::time::{Duration, Instant};

use atomic_float::{AtomicF32, AtomicF64};
use cpal::{FromSample, Sample};
use rtrb::Producer;

use super::super::bridge::{Frame, Outlet};
use super::super::chain::Chain;
use super::Side;

const CHUNK_FRAMES: usize = 512;
const DELAY_FOLLOW_S: f64 = 0.5;
/// Some devices go with no error. A wireless one can take two seconds to start.
const LONGEST_SILENCE_S: f64 = 3.0;

/// What the threads tell each other and the window.
pub struct Gauges {
    rate_hz: f64,
    started: Instant,
    /// When the input's first frame was recorded, going by its latest buffer.
    input_began_s: AtomicF64,
    /// From recording a frame to playing it, without the engine. NaN until sound has come through.
    pub delay_s: AtomicF32,
    pub lacks_priority: AtomicBool,
    /// These three are by [`Side`].
    moved_s: [AtomicF64; 2],
    last_buffer_s: [AtomicF64; 2],
    has_failed: [AtomicBool; 2],
}

impl Gauges {
    pub fn new(rate_hz: u32) -> Self {
        Self {
            rate_hz: rate_hz.into(),
            started: Instant::now(),
            input_began_s: AtomicF64::new(0.0),
            delay_s: AtomicF32::new(f32::NAN),
            lacks_priority: AtomicBool::new(false),
            moved_s: Default::default(),
            last_buffer_s: Default::default(),
            has_failed: Default::default(),
        }
    }

    pub fn note_buffer(&self, side: Side, frames: usize) {
        self.last_buffer_s[side as usize].store(self.now_s(), Relaxed);
        self.moved_s[side as usize]
            .store(self.moved_s(side) + frames as f64 / self.rate_hz, Relaxed);
    }

    pub fn moved_s(&self, side: Side) -> f64 {
        self.moved_s[side as usize].load(Relaxed)
    }

    pub fn note_failure(&self, side: Side) {
        self.has_failed[side as usize].store(true, Relaxed);
    }

    pub fn has_stopped(&self, side: Side) -> bool {
        let silence_s = self.now_s() - self.last_buffer_s[side as usize].load(Relaxed);
        self.has_failed[side as usize].load(Relaxed) || silence_s > LONGEST_SILENCE_S
    }

    pub fn now_s(&self) -> f64 {
        self.started.elapsed().as_secs_f64()
    }
}

pub struct Recorder {
    pub inlet: Producer<Frame>,
    pub device_channels: usize,
    pub gauges: Arc<Gauges>,
    pub sent_frames: u64,
}

impl Recorder {
    /// The first frame was recorded `age` ago.
    pub fn record<T: Sample>(&mut self, samples: &[T], age: Duration)
    where
        f32: FromSample<T>,
    {
        self.gauges.note_buffer(Side::Input, samples.len() / self.device_channels);
        let since_first_s = age.as_secs_f64() + self.sent_frames as f64 / self.gauges.rate_hz;
        self.gauges.input_began_s.store(self.gauges.now_s() - since_first_s, Relaxed);
        for frame in samples.chunks_exact(self.device_channels) {
            let pair = [frame[0], *frame.get(1).unwrap_or(&frame[0])].map(f32::from_sample_);
            self.sent_frames += u64::from(self.inlet.push(pair).is_ok());
        }
    }
}

pub struct Player {
    pub outlet: Outlet,
    pub chain: Chain,
    pub channels: usize,
    pub device_channels: usize,
    pub gauges: Arc<Gauges>,
}

impl Player {
    /// The first frame will be heard after `wait`.
    pub fn play<T: Sample + FromSample<f32>>(&mut self, samples: &mut [T], wait: Duration) {
        let frames = samples.len() / self.device_channels;
        self.gauges.note_buffer(Side::Output, frames);
        if let Some(place) = self.outlet.prepare(frames) {
            self.gauge_delay(place, frames, wait);
        }
        let mut pair = [[0.0; CHUNK_FRAMES]; 2];
        for chunk in samples.chunks_mut(CHUNK_FRAMES * self.device_channels) {
            let [left, right] =
                pair.each_mut().map(|side| &mut side[..chunk.len() / self.device_channels]);
            for (left, right) in left.iter_mut().zip(&mut *right) {
                [*left, *right] = self.outlet.next();
            }
            self.chain.process(&mut [left, right][..self.channels]);
            for (at, frame) in chunk.chunks_exact_mut(self.device_channels).enumerate() {
                let (left, right) = (pair[0][at], pair[self.channels - 1][at]);
                let sides =
                    if frame.len() == 1 { [(left + right) / 2.0; 2] } else { [left, right] };
                for (channel, sample) in frame.iter_mut().enumerate() {
                    // Full scale itself would wrap around in 24 bits.
                    let value = sides.get(channel).map_or(0.0, |side| side.clamp(-1.0, 0.999_999));
                    *sample = T::from_sample(value);
                }
            }
        }
    }

    fn gauge_delay(&self, place: u64, frames: usize, wait: Duration) {
        let gauges = &self.gauges;
        let recorded_s = gauges.input_began_s.load(Relaxed) + place as f64 / gauges.rate_hz;
        let delay_s = (gauges.now_s() + wait.as_secs_f64() - recorded_s) as f32;
        let shown_s =
            Some(gauges.delay_s.load(Relaxed)).filter(|s| s.is_finite()).unwrap_or(delay_s);
        let share = (frames as f64 / gauges.rate_hz / DELAY_FOLLOW_S).min(1.0) as f32;
        gauges.delay_s.store(shown_s + (delay_s - shown_s) * share, Relaxed);
    }
}
