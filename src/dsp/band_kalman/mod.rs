//! An iterated Kalman smoother with a lag of one sample, run on many complex bands at once.
//!
//! Each band is an autoregressive process in white noise. Models and covariances are in units of
//! the noise, so the measurement variance is 1, while states are in units of the signal. Channels
//! that are stepped together share a model and a covariance, and so get the same filter.

mod pass;
#[cfg(test)]
mod reference;
#[cfg(test)]
mod tests;

use std::ops::Range;

use super::complex::{ComplexLanes, ComplexRow};
use super::dispatch::apart;
use super::lanes::{Simd, vectors};
use super::row::Row;
use super::state::clone_in_place;
use pass::Pass;
#[cfg(feature = "internals")]
pub use pass::{MAX_REFIT_SNR, WHITE_SHARE};

pub const MAX_ORDER: usize = 8;
/// How far each further pass moves the model towards the last pass's estimate.
pub const REFIT_RATE: f32 = 0.25;
const LEAST_STATE: f32 = 1e-17;
const LEAST_CORRELATION: f32 = 1e-15;

/// What is believed of each band before its next sample is seen.
pub struct BandModel {
    /// The signal's autocorrelation over the noise power, by lag.
    pub acf: [ComplexRow; MAX_ORDER + 1],
    /// The noise power. It must be positive.
    pub noise: Row,
    /// From 0 for one plain pass, to 1 for all iterations and the robust gain.
    pub depth: Row,
}
clone_in_place!(BandModel { acf, noise, depth });

impl BandModel {
    pub fn new(bands: usize) -> Self {
        Self {
            acf: std::array::from_fn(|_| ComplexRow::zeros(bands)),
            noise: Row::filled(bands, 1.0),
            depth: Row::zeros(bands),
        }
    }
}

/// One channel's input and estimates.
pub struct BandState {
    /// The newest noisy sample of each band.
    pub observed: ComplexRow,
    /// The estimates of the newest sample and those before it.
    estimates: [ComplexRow; MAX_ORDER + 1],
}
clone_in_place!(BandState { observed, estimates });

impl BandState {
    pub fn new(bands: usize) -> Self {
        Self {
            observed: ComplexRow::zeros(bands),
            estimates: std::array::from_fn(|_| ComplexRow::zeros(bands)),
        }
    }

    /// The estimate of the newest sample, or of the one before it.
    pub fn estimate(&self, lag: usize) -> &ComplexRow {
        &self.estimates[lag]
    }
}

#[derive(Clone, Copy)]
pub struct Passes {
    /// From 1 to [`MAX_ORDER`].
    pub order: usize,
    pub iterations: usize,
    pub robust: bool,
}

/// The filter that a group of channels shares.
pub struct BandKalman {
    /// The lower triangle of the error covariance, row after row.
    covariance: Vec<ComplexRow>,
    order: usize,
    sharp_bands: usize,
}
clone_in_place!(BandKalman { covariance, order, sharp_bands });

const fn triangle(row: usize, column: usize) -> usize {
    row * (row + 1) / 2 + column
}

impl BandKalman {
    /// From `sharp_bands` up, a multiple of the widest vector, the order is always 1.
    pub fn new(bands: usize, sharp_bands: usize) -> Self {
        Self {
            covariance: vec![ComplexRow::zeros(bands); triangle(MAX_ORDER, 0)],
            order: MAX_ORDER,
            sharp_bands: sharp_bands.min(bands),
        }
    }

    /// Takes in every channel's `observed` sample.
    pub fn step<S: Simd>(
        &mut self,
        simd: S,
        model: &BandModel,
        passes: Passes,
        channels: &mut [BandState],
    ) {
        self.set_order(passes.order, channels);
        let sharp_bands = if passes.order == 1 { 0 } else { self.sharp_bands };
        let (sharp, plain) = (0..sharp_bands, sharp_bands..model.noise.len());
        // Orders 1 and 2 get code of their own, whose loops unroll. The others share one copy: a
        // copy for each, on each instruction set, takes minutes to compile.
        apart!(simd, self.step_bands::<S, 2>(simd, 2, plain, model, passes, channels));
        if passes.order == 2 {
            apart!(simd, self.step_bands::<S, 3>(simd, 3, sharp, model, passes, channels));
        } else {
            apart!(simd, {
                let size = passes.order.min(MAX_ORDER) + 1;
                self.step_bands::<S, { MAX_ORDER + 1 }>(simd, size, sharp, model, passes, channels)
            });
        }
    }

    /// Clears what a lower order stops updating, so that a higher one finds nothing stale.
    fn set_order(&mut self, order: usize, channels: &mut [BandState]) {
        if order < self.order {
            self.covariance[triangle(order, 0)..].iter_mut().for_each(ComplexRow::clear);
            for channel in channels {
                channel.estimates[order + 1..].iter_mut().for_each(ComplexRow::clear);
            }
        }
        self.order = order;
    }

    /// Arrays have room for `ROOM` entries, of which `size = order + 1` are used.
    #[inline(always)]
    fn step_bands<S: Simd, const ROOM: usize>(
        &mut self,
        simd: S,
        size: usize,
        bands: Range<usize>,
        model: &BandModel,
        passes: Passes,
        channels: &mut [BandState],
    ) {
        let mut covariance = [[ComplexLanes::zero(simd); ROOM]; ROOM];
        for offset in vectors::<S>(bands.len()) {
            let at = bands.start + offset;
            self.load_covariance(simd, at, &mut covariance[..size - 1]);
            let mut acf = [ComplexLanes::zero(simd); ROOM];
            for (lag, value) in acf[..size].iter_mut().enumerate() {
                *value = model.acf[lag].load(simd, at);
            }
            let depth = model.depth.load(simd, at);
            let robustness = depth * f32::from(passes.robust);
            let mut refits = if depth.largest() > 0.0 { passes.iterations - 1 } else { 0 };
            let pass = loop {
                let pass = Pass::new(simd, size, acf, &covariance, robustness);
                if refits == 0 {
                    break pass;
                }
                refits -= 1;
                let seen = pass.estimate_acf(simd, at, channels, model.noise.load(simd, at));
                for (value, seen) in acf[..size].iter_mut().zip(seen) {
                    *value = *value + (seen - *value).scaled(depth * REFIT_RATE);
                }
            };
            for channel in &mut *channels {
                for (lag, estimate) in pass.estimate(simd, at, channel)[..size].iter().enumerate() {
                    channel.estimates[lag].store(at, estimate.flushed(LEAST_STATE));
                }
            }
            self.store_covariance(at, &pass, &covariance);
        }
    }

    #[inline(always)]
    #[expect(clippy::needless_range_loop, reason = "both triangles are filled by index")]
    fn load_covariance<S: Simd, const ROOM: usize>(
        &self,
        simd: S,
        at: usize,
        covariance: &mut [[ComplexLanes<S>; ROOM]],
    ) {
        for row in 0..covariance.len() {
            for column in 0..row {
                covariance[row][column] = self.covariance[triangle(row, column)].load(simd, at);
                covariance[column][row] = covariance[row][column].conj();
            }
            covariance[row][row].re = self.covariance[triangle(row, row)].re.load(simd, at);
        }
    }

    /// The companion form shifts the old covariance down the diagonal, behind a new first column.
    #[inline(always)]
    fn store_covariance<S: Simd, const ROOM: usize>(
        &mut self,
        at: usize,
        pass: &Pass<S, ROOM>,
        old: &[[ComplexLanes<S>; ROOM]; ROOM],
    ) {
        for row in 0..pass.size - 1 {
            let fall = pass.column[row].scaled(0.0 - pass.shrink);
            for column in 0..=row {
                let predicted =
                    if column == 0 { pass.column[row] } else { old[row - 1][column - 1] };
                let updated = predicted.plus_conj_product(fall, pass.column[column]);
                self.covariance[triangle(row, column)]
                    .store(at, updated.rounded(LEAST_CORRELATION));
            }
        }
    }
}
