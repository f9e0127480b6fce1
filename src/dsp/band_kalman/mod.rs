//! An iterated Kalman smoother with a lag of one sample, run on many complex bands at once.
//!
//! Each band is an autoregressive process in white noise. Models and covariances are in units of
//! the noise, so the measurement variance is 1, while states are in units of the signal. Channels
//! that are updated together share a model and a covariance, and so get the same filter.
//!
//! Equation numbers such as (2.40) are those of Roy's thesis, and plain ones such as (44) those of
//! the paper on robustness-metric tuning: see docs/papers.md.
//!
//! Each `new` makes a [`Row::template`]. From `sharp_bands` up, a multiple of the widest vector, the
//! order is always 1.

mod pass;
#[cfg(test)]
mod reference;
#[cfg(test)]
mod tests;

use std::ops::Range;

use super::complex::{ComplexLanes, ComplexRow};
use super::dispatch::out_of_line;
use super::lanes::{MAX_LANES, Simd, vectors};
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

fn by_lag(bands: usize, sharp_bands: usize) -> [ComplexRow; MAX_ORDER + 1] {
    std::array::from_fn(|lag| ComplexRow::template(if lag <= 1 { bands } else { sharp_bands }))
}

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
    pub fn new(bands: usize, sharp_bands: usize) -> Self {
        Self {
            acf: by_lag(bands, sharp_bands),
            noise: Row::template(bands, 1.0),
            depth: Row::template(bands, 0.0),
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
    pub fn new(bands: usize, sharp_bands: usize) -> Self {
        Self { observed: ComplexRow::template(bands), estimates: by_lag(bands, sharp_bands) }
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
    /// The lower triangle of the error covariance, row after row, each entry at its `place`.
    covariance: ComplexRow,
    bands: usize,
    order: usize,
    sharp_bands: usize,
}
clone_in_place!(BandKalman { covariance, bands, order, sharp_bands });

impl BandKalman {
    pub fn new(bands: usize, sharp_bands: usize) -> Self {
        let (covariance, sharp_bands) = (ComplexRow::template(0), sharp_bands.min(bands));
        let layout = Self { covariance, bands, order: MAX_ORDER, sharp_bands };
        Self { covariance: ComplexRow::template(layout.place(MAX_ORDER, 0)), ..layout }
    }

    /// Where an entry's bands start. Only the first entry has all of them.
    #[inline(always)]
    fn place(&self, row: usize, column: usize) -> usize {
        let [all, sharp] =
            [self.bands, self.sharp_bands].map(|count| count.next_multiple_of(MAX_LANES));
        (row * (row + 1) / 2 + column).checked_sub(1).map_or(0, |later| all + later * sharp)
    }

    /// Takes in every channel's `observed` sample.
    pub fn update<S: Simd>(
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
        out_of_line!(simd, self.update_bands::<S, 2>(simd, 2, plain, model, passes, channels));
        if passes.order == 2 {
            out_of_line!(simd, self.update_bands::<S, 3>(simd, 3, sharp, model, passes, channels));
        } else {
            out_of_line!(simd, {
                let size = passes.order.min(MAX_ORDER) + 1;
                self.update_bands::<S, { MAX_ORDER + 1 }>(
                    simd, size, sharp, model, passes, channels,
                )
            });
        }
    }

    /// Clears what a lower order stops updating, so that a higher one finds nothing stale.
    fn set_order(&mut self, order: usize, channels: &mut [BandState]) {
        if order < self.order {
            let unused = self.place(order, 0)..;
            self.covariance.re[unused.clone()].fill(0.0);
            self.covariance.im[unused].fill(0.0);
            for channel in channels {
                channel.estimates[order + 1..].iter_mut().for_each(ComplexRow::clear);
            }
        }
        self.order = order;
    }

    /// Arrays have room for `ROOM` entries, of which `size = order + 1` are used.
    #[inline(always)]
    fn update_bands<S: Simd, const ROOM: usize>(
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
                covariance[row][column] = self.covariance.load(simd, self.place(row, column) + at);
                covariance[column][row] = covariance[row][column].conj();
            }
            covariance[row][row].re = self.covariance.re.load(simd, self.place(row, row) + at);
        }
    }

    /// (2.30). The companion form shifts the old covariance down the diagonal, behind a new first
    /// column.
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
                self.covariance
                    .store(self.place(row, column) + at, updated.rounded(LEAST_CORRELATION));
            }
        }
    }
}
