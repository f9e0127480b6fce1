//! Low-pass interpolation between samples, from which a resampler of any ratio is made.

use std::f64::consts::{PI, TAU};

/// With linear interpolation between them, this many phases keep the error under -70 dB.
const PHASES_PER_CYCLE: f64 = 160.0;
const LANES: usize = 8;

/// A Blackman-windowed sinc. Its stop band is 74 dB down, and starts `1.4 / reach` cycles a sample
/// above the cutoff; its pass band ends as far below.
pub struct Sinc {
    /// One row of taps for each phase from 0 to 1 inclusive.
    rows: Vec<f32>,
    phases: usize,
    reach: usize,
}

impl Sinc {
    /// `cutoff` is in cycles a sample. `min_reach` is rounded up to give [`reach`](Self::reach).
    pub fn new(cutoff: f64, min_reach: usize) -> Self {
        let reach = min_reach.next_multiple_of(LANES / 2);
        let phases = (PHASES_PER_CYCLE * cutoff).ceil() as usize;
        let tap = |offset: f64| {
            let turn = PI * offset / reach as f64;
            let window = 0.42 + 0.5 * turn.cos() + 0.08 * (2.0 * turn).cos();
            let angle = TAU * cutoff * offset;
            (2.0 * cutoff * window * if angle == 0.0 { 1.0 } else { angle.sin() / angle }) as f32
        };
        let row = |phase: usize| {
            let centre = (reach - 1) as f64 + phase as f64 / phases as f64;
            (0..2 * reach).map(move |index| tap(index as f64 - centre))
        };
        Self { rows: (0..=phases).flat_map(row).collect(), phases, reach }
    }

    /// How many samples are read on each side of a position.
    pub fn reach(&self) -> usize {
        self.reach
    }

    /// The low-passed signal at `position`, which must be at least `reach` from both ends.
    pub fn read(&self, samples: &[f32], position: f64) -> f32 {
        let whole = position as usize;
        let phase = (position - whole as f64) * self.phases as f64;
        let row = (phase as usize).min(self.phases - 1);
        let samples = &samples[whole + 1 - self.reach..=whole + self.reach];
        let at = |row: usize| dot(samples, &self.rows[row * samples.len()..]);
        let (before, between) = (at(row), (phase - row as f64) as f32);
        if between == 0.0 { before } else { before + between * (at(row + 1) - before) }
    }
}

/// Sums in separate lanes, which the compiler can turn into vector arithmetic.
fn dot(samples: &[f32], taps: &[f32]) -> f32 {
    let mut sums = [0.0; LANES];
    for (samples, taps) in samples.as_chunks::<LANES>().0.iter().zip(taps.as_chunks::<LANES>().0) {
        for lane in 0..LANES {
            sums[lane] += samples[lane] * taps[lane];
        }
    }
    sums.iter().sum()
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The largest difference from a sine of amplitude `expected_gain`, between the samples.
    fn worst_error(frequency: f64, expected_gain: f64) -> f64 {
        let sinc = Sinc::new(0.2, 32);
        let wave = |time: f64| (TAU * frequency * time).sin();
        let samples: Vec<f32> = (0..200).map(|n| wave(f64::from(n)) as f32).collect();
        let error = |at: f64| (f64::from(sinc.read(&samples, at)) - expected_gain * wave(at)).abs();
        (0..1000).map(|step| error(40.0 + 0.1013 * f64::from(step))).fold(0.0, f64::max)
    }

    #[test]
    fn passes_and_stops_where_it_says() {
        for frequency in [0.01, 0.1, 0.155] {
            assert!(worst_error(frequency, 1.0) < 4e-4, "{frequency}");
        }
        for frequency in [0.245, 0.3, 0.49] {
            assert!(worst_error(frequency, 0.0) < 2e-4, "{frequency}");
        }
    }
}
