//! Tells a wave's clipped tops from its round ones. A top lies on the side of `sign`.

use std::ops::Range;

/// A flat top is level to within this share of its height, which leaves room for dither.
pub const FLAT_SHARE: f32 = 1e-3;
/// Beside a flat top the wave falls by this many times the top's unevenness. A round top has 4.
const CORNER_RATIO: f32 = 40.0;
/// And by this many of the smallest steps, or the top may be flat only by rounding.
const CORNER_STEPS: f32 = 8.0;
/// A rippled top is what lies above this share of its highest sample.
const RIPPLED_SHARE: f32 = 0.87;
const LEAST_RIPPLED_SAMPLES: usize = 6;
/// The fall beside a round top, and a ripple that is too small to tell by, as shares of its height.
const ROUND_FALL: f32 = 0.15;
const LEAST_RIPPLE: f32 = 0.002;

/// A top that may have been flat before a codec or a resampler rippled it.
#[derive(Clone, Copy, Default)]
pub struct Plateau {
    pub level: f32,
    /// The standard deviation, as a share of the level.
    pub ripple: f32,
    /// The fall beside it beyond a round top's, over the ripple. A voice's rarely reaches 30.
    pub flatness: f32,
}

/// How far the samples reach below zero, and above it.
#[inline(always)]
pub fn heights(samples: &[f32]) -> [f32; 2] {
    let (groups, rest) = samples.as_chunks::<8>();
    let larger = |a: f32, b: f32| if a > b { a } else { b };
    let (mut lows, mut highs) = ([0.0; 8], [0.0; 8]);
    for group in groups {
        lows.iter_mut().zip(group).for_each(|(low, &sample)| *low = larger(*low, -sample));
        highs.iter_mut().zip(group).for_each(|(high, &sample)| *high = larger(*high, sample));
    }
    let low = rest.iter().map(|sample| -sample).chain(lows).fold(0.0, larger);
    [low, rest.iter().copied().chain(highs).fold(0.0, larger)]
}

/// The length of the longest run at `height`, if it is flat and has corners, or else 0.
pub fn flat_length(samples: &[f32], sign: f32, height: f32) -> usize {
    let (least, mut start, mut run) = (height * (1.0 - FLAT_SHARE), 0, 0..0);
    for (at, &sample) in samples.iter().enumerate() {
        if sign * sample < least {
            start = at + 1;
        } else if at + 1 - start >= run.len() {
            run = start..at + 1;
        }
    }
    if run.len() < 2 {
        return 0;
    }
    let fall = height - highest_beside(samples, sign, &run, run.len().div_ceil(2));
    let unevenness = samples[run.clone()].iter().map(|sample| (height - sign * sample).abs());
    let has_corners = fall > CORNER_RATIO * unevenness.fold(0.0, f32::max);
    if has_corners && exceeds_rounding(samples, fall) { run.len() } else { 0 }
}

/// The highest top in the middle half of `samples`, if it is flatter than `least_flatness`.
pub fn plateau(samples: &[f32], sign: f32, height: f32, least_flatness: f32) -> Option<Plateau> {
    let quarter = samples.len() / 4;
    let peak = quarter + samples[quarter..].iter().position(|sample| sign * sample == height)?;
    let is_top = |sample: &&f32| sign * **sample >= RIPPLED_SHARE * height;
    let start = peak - samples[..peak].iter().rev().take_while(is_top).count();
    let run = start..peak + samples[peak..].iter().take_while(is_top).count();
    if run.len() < LEAST_RIPPLED_SAMPLES || run.end == samples.len() {
        return None;
    }
    let inner = &samples[run.start + run.len() / 5..run.end - run.len() / 5];
    let mean = inner.iter().sum::<f32>() / inner.len() as f32;
    let squares: f32 = inner.iter().map(|sample| (sample / mean - 1.0).powi(2)).sum();
    let (level, ripple) = (mean.abs(), (squares / inner.len() as f32).sqrt());
    let fall = level - highest_beside(samples, sign, &run, run.len() / 4);
    let flatness = (fall / level - ROUND_FALL) / (ripple + LEAST_RIPPLE);
    let counts = flatness > least_flatness && exceeds_rounding(samples, fall);
    counts.then_some(Plateau { level, ripple, flatness })
}

/// The higher of the samples that lie `reach` before and after `run`, as far as they have come.
fn highest_beside(samples: &[f32], sign: f32, run: &Range<usize>, reach: usize) -> f32 {
    let after = samples.get(run.end - 1 + reach).map_or(f32::MIN, |sample| sign * sample);
    after.max(sign * samples[run.start.saturating_sub(reach)])
}

fn exceeds_rounding(samples: &[f32], fall: f32) -> bool {
    let mut steps = samples.windows(2).map(|pair| (pair[1] - pair[0]).abs());
    steps.any(|step| step > 0.0 && CORNER_STEPS * step < fall)
}
