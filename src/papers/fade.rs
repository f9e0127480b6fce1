//! When and how an incoming method takes over from the one that plays.

use std::ops::Range;

use crate::dsp::autoregression::flushed;

/// How long a method listens unheard, so that it can find the noise.
const WARM_UP_S: f64 = 0.5;
/// One that started in speech may take the voice for noise until a pause. So it waits up to this
/// much longer while it has under `READY_POWER_SHARE` of the playing method's power.
const MAX_WAIT_S: f64 = 2.0;
const READY_POWER_SHARE: f64 = 0.8;
const POWER_MEMORY_S: f64 = 0.15;
const FADE_S: f64 = 0.05;

pub struct Fade {
    /// The ages at which both methods are heard.
    span: Range<usize>,
    max_wait_samples: usize,
    power_kept: f64,
    progress: Progress,
}

#[derive(Default)]
struct Progress {
    /// It stands still during the wait.
    age_samples: usize,
    waited_samples: usize,
    playing_power: f64,
    incoming_power: f64,
}

impl Fade {
    pub fn new(sample_rate_hz: u32, latency_samples: usize) -> Self {
        let samples = |seconds: f64| (seconds * f64::from(sample_rate_hz)) as usize;
        let start = latency_samples + samples(WARM_UP_S);
        Self {
            span: start..start + samples(FADE_S),
            max_wait_samples: samples(MAX_WAIT_S),
            power_kept: 1.0 - 1.0 / samples(POWER_MEMORY_S) as f64,
            progress: Progress::default(),
        }
    }

    pub fn restart(&mut self) {
        self.progress = Progress::default();
    }

    pub fn is_heard(&self) -> bool {
        self.progress.age_samples > self.span.start
    }

    pub fn least_samples_left(&self) -> usize {
        self.span.end - self.progress.age_samples
    }

    /// Mixes `incoming` into `playing`, which must not be longer than what is left.
    pub fn mix(&mut self, playing: &mut [&mut [f32]], incoming: &[&mut [f32]]) {
        let now = &mut self.progress;
        for n in 0..playing[0].len() {
            let follow = |power: f64, block: &[&mut [f32]]| {
                let newest: f64 = block.iter().map(|channel| f64::from(channel[n]).powi(2)).sum();
                flushed(self.power_kept * power + newest)
            };
            now.playing_power = follow(now.playing_power, playing);
            now.incoming_power = follow(now.incoming_power, incoming);
            let is_ready = now.incoming_power >= READY_POWER_SHARE * now.playing_power
                || now.waited_samples == self.max_wait_samples;
            if now.age_samples == self.span.start && !is_ready {
                now.waited_samples += 1;
                continue;
            }
            let share =
                now.age_samples.saturating_sub(self.span.start) as f32 / self.span.len() as f32;
            for (old, new) in playing.iter_mut().zip(incoming) {
                old[n] += share * (new[n] - old[n]);
            }
            now.age_samples += 1;
        }
    }
}
