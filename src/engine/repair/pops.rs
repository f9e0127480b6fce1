//! Pops: a high-pass that is there only during a thump, and only as high as the thump is strong.

use crate::dsp::autoregression::{TINY_POWER, flushed};
use crate::dsp::butterworth::Butterworth;
use crate::engine::grid::Grid;

const SUB_HZ: f64 = 55.0;
const LOW_HZ: f64 = 140.0;
const MID_HZ: f64 = 220.0;
const SMOOTH_S: f64 = 0.01;
const BEFORE_S: f64 = 0.15;
const VOICE_S: f64 = 4.0;
const OVER_MID: f64 = 6.0;
const OVER_BEFORE: f64 = 6.0;
const OVER_BASS: f64 = 2.5;
const SUB_SHARE: f64 = 0.2;
const OVER_VOICE: f64 = 0.03;
const THUMP_FALL_S: f64 = 0.014;
const SUB_GAIN: f64 = 3.0;
const ATTACK_S: f64 = 0.016;
const EVEN_HZ: f64 = 100.0;
const HIGHEST_HZ: f64 = 320.0;
const LOWEST_HZ: f64 = 35.0;
const END_SHARE: f64 = 0.002;
const SLOPE: f64 = 0.25;

pub struct Pops {
    grid: Grid,
    state: State,
    /// The thump in the hop that is due and those after it, and as the last hop had it.
    thumps: [Vec<f64>; 2],
}

#[derive(Clone, Copy, Default)]
struct State {
    filters: [[Butterworth; 2]; 3],
    mid: f64,
    before: f64,
    bass: f64,
    voice: f64,
    thump: f64,
    thump_peak: f64,
    age_s: f64,
    forward: Butterworth,
    last_share: f64,
}

impl Pops {
    pub fn new(grid: Grid) -> Self {
        let thumps = [(); 2].map(|()| vec![0.0; (1 + grid.wait_hops()) * grid.hop_samples]);
        Self { grid, state: State::default(), thumps }
    }

    pub fn reset(&mut self) {
        let rate_hz = f64::from(self.grid.sample_rate_hz);
        let filters = [SUB_HZ, LOW_HZ, MID_HZ].map(|hz| [Butterworth::new(hz / rate_hz); 2]);
        self.state = State { filters, ..State::default() };
    }

    fn watch(&mut self, hop: &[f64]) -> Option<f64> {
        let (s, hop_s) = (&mut self.state, f64::from(self.grid.hop_s()));
        let mut sums = [0.0; 3];
        for &sample in hop {
            let [sub, low, mid] = &mut s.filters;
            let a = [sub[0].split(sample).0, low[0].split(sample).0, mid[0].split(sample).1];
            let b = [sub[1].split(a[0]).0, low[1].split(a[1]).0, mid[1].split(a[2]).1];
            sums.iter_mut().zip(b).for_each(|(sum, x)| *sum += x * x);
        }
        s.filters.as_flattened_mut().iter_mut().for_each(Butterworth::flush);
        let [sub, low, mid] = sums.map(|sum| sum / hop.len() as f64 + TINY_POWER);
        let decay = |seconds: f64| (-hop_s / seconds).exp();
        s.mid = mid + decay(SMOOTH_S) * (s.mid - mid);
        let starts = low > OVER_MID * s.mid
            && low > OVER_BEFORE * s.before
            && low > OVER_VOICE * s.voice
            && (low > OVER_BASS * s.bass || sub > SUB_SHARE * low);
        s.before = low + decay(BEFORE_S) * (s.before - low);
        s.voice = s.mid.max(s.voice * decay(VOICE_S));
        s.bass = flushed(s.bass * decay(VOICE_S));
        if starts && s.thump == 0.0 {
            (s.age_s, s.thump_peak, s.thump) = (0.0, 0.0, low);
        }
        if s.thump == 0.0 {
            s.bass = s.bass.max(low);
            return None;
        }
        s.age_s += hop_s;
        let now = if starts || s.age_s < ATTACK_S { low } else { low.min(SUB_GAIN * sub) };
        s.thump = now.max(s.thump * decay(THUMP_FALL_S));
        s.thump_peak = s.thump_peak.max(s.thump);
        let hz = EVEN_HZ * (s.thump / s.mid).powf(SLOPE);
        if hz < LOWEST_HZ || s.thump < END_SHARE * s.thump_peak || s.age_s > 0.3 {
            s.thump = 0.0;
            return None;
        }
        Some(hz.min(HIGHEST_HZ))
    }

    /// Takes `share` of any thump out of the first hop of `samples`, and tells whether there was one.
    pub fn mend(&mut self, samples: &mut [f64], share: f64) -> bool {
        let hop = self.grid.hop_samples;
        let cutoff_hz = self.watch(&samples[samples.len() - hop..]).filter(|_| share > 0.0);
        let s = &mut self.state;
        if cutoff_hz.is_none() && s.last_share == 0.0 {
            return false;
        }
        self.thumps.swap(0, 1);
        let [new, old] = &mut self.thumps;
        if s.last_share == 0.0 {
            s.forward = Butterworth::default();
        }
        if self.grid.is_live {
            let mut last = s.forward;
            old.iter_mut().zip(&*samples).for_each(|(slot, &x)| *slot = x - last.split(x).1);
        }
        if let Some(hz) = cutoff_hz {
            let cutoff = hz / f64::from(self.grid.sample_rate_hz);
            let mut forward = s.forward.tuned(cutoff);
            for (index, (new, samples)) in new.chunks_mut(hop).zip(samples.chunks(hop)).enumerate()
            {
                new.iter_mut().zip(samples).for_each(|(slot, &x)| *slot = forward.split(x).1);
                if index == 0 {
                    s.forward = forward;
                }
            }
            let mut backward = Butterworth::new(cutoff);
            for (slot, x) in new.iter_mut().zip(&*samples).rev() {
                *slot = x - if self.grid.is_live { *slot } else { backward.split(*slot).1 };
            }
        }
        let share = if cutoff_hz.is_some() { share } else { 0.0 };
        let old = &old[if self.grid.is_live { 0 } else { hop }..];
        for (at, sample) in samples[..hop].iter_mut().enumerate() {
            let way = (at as f64 + 0.5) / hop as f64;
            let way = way * way * (3.0 - 2.0 * way);
            *sample -= way * share * new[at] + (1.0 - way) * s.last_share * old[at];
        }
        s.last_share = share;
        true
    }
}
