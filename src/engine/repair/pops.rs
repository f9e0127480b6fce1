//! Pops: a high-pass that is there only during a thump, and only as high as the thump is strong.
//!
//! It runs forwards, and then backwards from the end of the look-ahead, so it turns no phase. That
//! is the steady Kalman smoother for a wandering slope in white noise, with the voice as the noise.

use super::thumps::Thumps;
use crate::dsp::autoregression::flushed;
use crate::dsp::butterworth::Butterworth;
use crate::dsp::correlation::total;
use crate::engine::gain::FADE_S;
use crate::engine::grid::Grid;

/// A DC offset is no part of a pop. It is followed over this long.
const OFFSET_S: f64 = 0.5;

pub struct Pops {
    grid: Grid,
    state: State,
    /// The thump from the hop that is due onwards: as it is now estimated, and as it was before.
    estimates: [Vec<f64>; 2],
}

#[derive(Clone, Copy)]
struct State {
    thumps: Thumps,
    offset: f64,
    /// In cycles per sample.
    cutoff: f64,
    /// As it stands at the start of the hop that is due.
    forward: Butterworth,
    /// How much of the estimate was taken out at the end of the last hop.
    share: f64,
}

impl State {
    fn new(grid: Grid) -> Self {
        let (thumps, forward) = (Thumps::new(grid), Butterworth::default());
        Self { thumps, offset: 0.0, cutoff: 0.0, forward, share: 0.0 }
    }
}

impl Pops {
    pub fn new(grid: Grid) -> Self {
        let estimates = [(); 2].map(|()| vec![0.0; (1 + grid.wait_hops()) * grid.hop_samples]);
        Self { grid, state: State::new(grid), estimates }
    }

    pub fn reset(&mut self) {
        self.state = State::new(self.grid);
    }

    /// Takes `share` of any thump out of the first hop of `samples`, whose rest is the look-ahead.
    /// Tells whether it took anything.
    pub fn mend(&mut self, samples: &mut [f64], share: f64) -> bool {
        let (hop, last_share) = (self.grid.hop_samples, self.state.share);
        self.follow(&samples[samples.len() - hop..], share);
        if last_share == 0.0 {
            if self.state.share == 0.0 {
                return false;
            }
            self.state.forward = Butterworth::default();
        }
        self.estimate(samples);
        let [new, old] = &self.estimates;
        let old = &old[if self.grid.is_live { 0 } else { hop }..];
        for (at, sample) in samples[..hop].iter_mut().enumerate() {
            let way = (at as f64 + 0.5) / hop as f64;
            let way = way * way * (3.0 - 2.0 * way);
            let taken = if last_share > 0.0 { last_share * old[at] } else { 0.0 };
            *sample -= taken + way * (self.state.share * new[at] - taken);
        }
        true
    }

    /// The filter comes in within a hop, and fades out.
    fn follow(&mut self, newest: &[f64], share: f64) {
        let (state, hop_s) = (&mut self.state, f64::from(self.grid.hop_s()));
        let faded = (state.share - hop_s / f64::from(FADE_S)).max(0.0);
        if let Some(hz) = state.thumps.watch(newest, state.offset) {
            state.cutoff = hz / f64::from(self.grid.sample_rate_hz);
            state.share = share.max(faded);
        } else {
            state.share = faded;
            let change = total(newest) / newest.len() as f64 - state.offset;
            state.offset = flushed(state.offset + change * hop_s / OFFSET_S);
        }
    }

    fn estimate(&mut self, samples: &[f64]) {
        self.estimates.swap(0, 1);
        let (State { offset, cutoff, forward, .. }, [new, old]) =
            (&mut self.state, &mut self.estimates);
        let run = |mut filter: Butterworth, samples: &[f64], highs: &mut [f64]| {
            highs.iter_mut().zip(samples).for_each(|(high, x)| *high = filter.split(x - *offset).1);
            filter
        };
        let lows = |highs: &mut [f64]| {
            highs.iter_mut().zip(samples).for_each(|(high, x)| *high = x - *offset - *high);
        };
        if self.grid.is_live {
            // The last estimate did not reach this hop, so the last filter runs on.
            run(*forward, samples, old);
            lows(old);
        }
        let hop = self.grid.hop_samples;
        *forward = run(forward.tuned(*cutoff), samples, &mut new[..hop]);
        if !self.grid.is_live {
            run(*forward, &samples[hop..], &mut new[hop..]);
            let mut backward = Butterworth::new(*cutoff);
            new.iter_mut().rev().for_each(|high| *high = backward.split(*high).1);
        }
        lows(new);
    }
}
