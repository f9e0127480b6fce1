//! From the network's results to one stream's cleaned bands, and the loss's gradient back again.
//!
//! It follows the engine's neural model and band fit. It hands on the SNR too, since above
//! [`TRAINED_BANDS`] the filter is a plain gain.

use std::array::from_fn;

use kalmer::internals::{
    CHUNK_POINTS, CHUNKS, EDGES, LEAST_LOG_SNR, MAX_ORDER, MAX_SNR, NEPERS_PER_UNIT, PARTS, POINTS,
    POSTERIOR, Points, RECENT, SHORT, SHORT_FRAMES, Stride, TRAINED_BANDS, band_weight,
    db_to_nepers, point_of,
};

use crate::smoother::{Hop, acf_rows, state_rows};
use crate::tape::{Bands, Tape, Value, each};

const FIRST_TREBLE_POINT: usize = POINTS - CHUNK_POINTS;
const BINS_PER_BAND: usize = EDGES[FIRST_TREBLE_POINT] / TRAINED_BANDS;
const TAPS: usize = 2 * BINS_PER_BAND + 1;

/// By chunk, latency and part: an offset for each hop, three weights, and the direct share.
pub type Results = [[[[f32; CHUNK_POINTS]; PARTS]; 2]; CHUNKS];
/// With room for the highest order.
pub type State = [Bands; state_rows(MAX_ORDER)];

#[derive(Clone, Copy)]
#[repr(C)]
pub struct Task {
    pub is_live: bool,
    pub dereverberates: bool,
    pub robust_gain: bool,
    pub lpc_order: usize,
    pub iterations: usize,
    pub sensitivity_db: f32,
    pub cmse_threshold_db: f32,
}

impl Task {
    pub fn state_rows(self) -> usize {
        state_rows(self.lpc_order)
    }
}

/// What comes of one hop, or the gradient of the loss at it.
#[derive(Clone, Copy)]
#[repr(C)]
pub struct Cleaned {
    pub bands: [Bands; 2],
    pub snr: Points,
}

/// What one hop of one stream is given.
pub struct Given<'a> {
    pub task: Task,
    pub stride: &'a Stride,
    pub results: &'a Results,
    pub hop: usize,
    pub observed: &'a [Bands; 2],
}

impl Given<'_> {
    fn part(&self, part: usize) -> Points {
        let chunks =
            self.results.each_ref().map(|chunk| chunk[usize::from(self.task.is_live)][part]);
        from_fn(|point| chunks.as_flattened()[point])
    }

    /// What the three weights multiply.
    fn weighted(&self) -> [&Points; 3] {
        let features = &self.stride.features;
        let frame = 2 * usize::from(self.task.is_live) + self.hop;
        [
            &features[POSTERIOR],
            &features[RECENT],
            features[SHORT..][..SHORT_FRAMES].get(frame).unwrap_or(&self.stride.next_short),
        ]
    }
}

struct Prior {
    nepers: Points,
    in_room: Points,
    direct_share: Points,
    snr: Points,
}

/// To within 1e-5, in a form that the compiler turns into vectors.
#[inline(always)]
fn exp(x: f32) -> f32 {
    let whole = (x * std::f32::consts::LOG2_E).round_ties_even();
    let rest = whole.mul_add(-std::f32::consts::LN_2, x);
    let series = [24.0_f32, 6.0, 2.0, 1.0, 1.0]
        .iter()
        .fold(1.0 / 120.0, |sum: f32, factorial| sum.mul_add(rest, factorial.recip()));
    series * f32::from_bits((whole + (127.0 + 8_388_608.0)).to_bits() << 23)
}

impl Prior {
    fn new(given: &Given) -> Self {
        let mut units = given.part(given.hop);
        for (part, feature) in (2..).zip(given.weighted()) {
            let weights = given.part(part);
            units = from_fn(|at| weights[at].mul_add(feature[at], units[at]));
        }
        let nepers =
            units.map(|units| units * NEPERS_PER_UNIT - db_to_nepers(given.task.sensitivity_db));
        let in_room = nepers.map(|nepers| exp(nepers.clamp(LEAST_LOG_SNR, MAX_SNR.ln())));
        let direct_share = if given.task.dereverberates {
            let share =
                |units: f32| 1.0 / (1.0 + exp((-NEPERS_PER_UNIT * units).clamp(-30.0, 30.0)));
            given.part(PARTS - 1).map(share)
        } else {
            [1.0; POINTS]
        };
        let snr = from_fn(|at| {
            direct_share[at] * in_room[at] / (1.0 - direct_share[at]).mul_add(in_room[at], 1.0)
        });
        Self { nepers, in_room, direct_share, snr }
    }

    fn backward(&self, given: &Given, d_snr: &Points, d_results: &mut Results) {
        let mut raise = |part: usize, gradient: Points| {
            for (chunk, gradient) in
                d_results.iter_mut().zip(gradient.as_chunks::<CHUNK_POINTS>().0)
            {
                let sums = &mut chunk[usize::from(given.task.is_live)][part];
                *sums = from_fn(|at| sums[at] + gradient[at]);
            }
        };
        let Self { nepers, in_room, direct_share, snr } = self;
        let d_nepers: Points =
            from_fn(|at| d_snr[at] * snr[at] / (1.0 - direct_share[at]).mul_add(in_room[at], 1.0));
        let d_share = |at: usize| d_nepers[at] * (1.0 + in_room[at]) * (1.0 - direct_share[at]);
        raise(PARTS - 1, from_fn(|at| d_share(at) * NEPERS_PER_UNIT));
        // Beyond a bound, only a gradient that leads back counts.
        let d_units: Points = from_fn(|at| {
            let is_stuck = (nepers[at] < LEAST_LOG_SNR) & (d_nepers[at] > 0.0)
                | (nepers[at] > MAX_SNR.ln()) & (d_nepers[at] < 0.0);
            f32::from(!is_stuck) * d_nepers[at] * NEPERS_PER_UNIT
        });
        raise(given.hop, d_units);
        for (part, feature) in (2..).zip(given.weighted()) {
            raise(part, from_fn(|at| d_units[at] * feature[at]));
        }
    }
}

pub struct Filter {
    tape: Tape,
    /// For each bin around a band's centre: its point, and its weight in the autocorrelation.
    points: [[u8; TRAINED_BANDS]; TAPS],
    weights: Box<[[Bands; acf_rows(MAX_ORDER)]; TAPS]>,
}

impl Filter {
    pub fn new() -> Self {
        let bin = |tap: usize, band: usize| (band * BINS_PER_BAND + tap).abs_diff(BINS_PER_BAND);
        let weight = |tap: usize, row: usize, band: usize| {
            let (lag, side) = (row.div_ceil(2), tap.cmp(&BINS_PER_BAND) as i8);
            let (re, im) = band_weight(lag, tap.abs_diff(BINS_PER_BAND));
            let is_real = row == 0 || row % 2 == 1;
            let weight = if is_real { re * (2 - side.abs()) as f32 } else { im * side as f32 };
            if lag * band % 2 == 1 { -weight } else { weight }
        };
        Self {
            tape: Tape::default(),
            points: from_fn(|tap| from_fn(|band| point_of(bin(tap, band)) as u8)),
            weights: from_fn(|tap| from_fn(|row| each(|band| weight(tap, row, band)))).into(),
        }
    }

    fn fit(&self, values: &Points, rows: usize) -> Vec<Bands> {
        let mut acf = vec![[0.0; TRAINED_BANDS]; rows];
        for (points, weights) in self.points.iter().zip(&*self.weights) {
            let bins = each(|band| values[usize::from(points[band])]);
            for (row, weights) in acf.iter_mut().zip(weights) {
                *row = each(|band| bins[band].mul_add(weights[band], row[band]));
            }
        }
        acf
    }

    fn record(&self, given: &Given, snr: &Points, state: &[Bands]) -> (Hop<'_>, Vec<Value<'_>>) {
        let Task { lpc_order, iterations, robust_gain, .. } = given.task;
        // Only the refit needs the noise, and the gradient through it is slight enough to leave out.
        let noise = match iterations {
            1 => [1.0; TRAINED_BANDS],
            _ => self.fit(&from_fn(|at| given.stride.power[at] / (snr[at] + 1.0) + 1e-15), 1)[0],
        };
        let tape = &self.tape;
        let (zero, depth) = (tape.start(), tape.given(&given.stride.depth));
        let hop = Hop {
            zero,
            one: zero.constant(1.0),
            state: state.iter().map(|row| tape.given(row)).collect(),
            acf: self.fit(snr, acf_rows(lpc_order)).iter().map(|row| tape.given(row)).collect(),
            observed: from_fn(|part| tape.given(&given.observed[part])),
            depth,
            robustness: if robust_gain { depth } else { zero },
            noise: tape.given(&noise),
        };
        let next = hop.update(iterations);
        (hop, next)
    }

    /// Where in the state the output lies: without a lag, it is the newest estimate.
    fn output_row(task: Task) -> usize {
        if task.is_live { 0 } else { 2 }
    }

    pub fn forward(&self, given: &Given, state: &mut [Bands]) -> Cleaned {
        let snr = Prior::new(given).snr;
        let next = self.record(given, &snr, state).1;
        state.iter_mut().zip(next).for_each(|(row, value)| *row = value.bands());
        Cleaned { bands: from_fn(|part| state[Self::output_row(given.task) + part]), snr }
    }

    /// `state` is the one that the hop started from. `d_state` moves back to it.
    pub fn backward(
        &self,
        given: &Given,
        state: &[Bands],
        gradient: &Cleaned,
        d_state: &mut [Bands],
        d_results: &mut Results,
    ) {
        let prior = Prior::new(given);
        let (hop, next) = self.record(given, &prior.snr, state);
        let outputs = next[Self::output_row(given.task)..].iter().copied().zip(gradient.bands);
        self.tape.rewind(next.iter().copied().zip(d_state.iter().copied()).chain(outputs));
        d_state.iter_mut().zip(hop.state).for_each(|(row, value)| *row = value.gradient());

        let d_acf: Vec<_> = hop.acf.into_iter().map(Value::gradient).collect();
        let mut d_snr = gradient.snr;
        for (points, weights) in self.points.iter().zip(&*self.weights) {
            let mut d_bins = [0.0; TRAINED_BANDS];
            for (d_row, weights) in d_acf.iter().zip(weights) {
                d_bins = each(|band| d_row[band].mul_add(weights[band], d_bins[band]));
            }
            points
                .iter()
                .zip(d_bins)
                .for_each(|(&point, gradient)| d_snr[usize::from(point)] += gradient);
        }
        prior.backward(given, &d_snr, d_results);
    }
}
