//! Each band's autocorrelation, from the prior SNR of the bins around it.

use std::f32::consts::PI;

use rustfft::num_complex::Complex32;

use crate::dsp::band_kalman::{BandModel, MAX_ORDER};
use crate::dsp::complex::ComplexLanes;
use crate::dsp::lanes::{Lanes, Simd, vectors};
use crate::dsp::row::Row;
use crate::engine::grid::{BINS_PER_BAND, Grid, nominal_bin};

/// Above 8 kHz the prior SNR has no harmonics for a model to follow, and order 1 does.
pub const HARMONIC_BANDS: usize = nominal_bin(8000.0) / BINS_PER_BAND;
/// A band is sampled at twice the bands' spacing, so the bins from the centre of the band below to
/// that of the band above span its whole spectrum.
const REACH: usize = BINS_PER_BAND;
/// A band hears the bins at its centre better than those at its edges, by this raised cosine.
const BAND_TAPER: f32 = 0.6;

/// The weight at `lag` of a bin at `distance` above a band's centre. Below, it is the conjugate.
pub fn weight(lag: usize, distance: usize) -> Complex32 {
    let half_bin_angle = PI * lag as f32 / (2 * REACH) as f32;
    // Bins are slabs, not lines: without the sinc, the highest order is singular.
    let sinc = if lag == 0 { 1.0 } else { half_bin_angle.sin() / half_bin_angle };
    // The two ends are one frequency to the band, and the centre is added to itself.
    let share = if distance.is_multiple_of(REACH) { 0.5 } else { 1.0 } / (2 * REACH) as f32;
    let share = share * (1.0 + BAND_TAPER * (PI * distance as f32 / REACH as f32).cos());
    Complex32::from_polar(share * sinc, 2.0 * half_bin_angle * distance as f32)
}

pub struct BandFit {
    /// By lag and distance.
    weights: [[Complex32; REACH + 1]; MAX_ORDER + 1],
    /// Odd bands turn by half a cycle in a hop, which flips their odd lags.
    parity: Row,
    /// Bins dealt out in turn, so that neighbouring lanes hold neighbouring bands.
    dealt: [Row; BINS_PER_BAND],
}

impl BandFit {
    pub fn new(grid: Grid) -> Self {
        Self {
            weights: std::array::from_fn(|lag| {
                std::array::from_fn(|distance| weight(lag, distance))
            }),
            parity: Row::from_fn(
                grid.bands(),
                |band| if band.is_multiple_of(2) { 1.0 } else { -1.0 },
            ),
            dealt: std::array::from_fn(|_| Row::zeros(grid.bands() + 2)),
        }
    }

    /// `snr` and `noise` must be mirrored.
    #[inline(always)]
    pub fn fit<S: Simd>(
        &mut self,
        simd: S,
        snr: &Row,
        noise: &Row,
        order: usize,
        model: &mut BandModel,
    ) {
        self.deal(simd, noise);
        for at in vectors::<S>(model.noise.len()) {
            let mut power = Lanes::splat(simd, 0.0);
            for (distance, weight) in self.weights[0].iter().enumerate() {
                let (below, above) = self.pair(simd, at, distance);
                power = (above + below).mul_add(weight.re, power);
            }
            model.noise.store(at, power.if_above(0.0, power, 1.0));
        }
        self.deal(simd, snr);
        for at in vectors::<S>(model.noise.len()) {
            let mut folded = [ComplexLanes::zero(simd); REACH + 1];
            for (distance, value) in folded.iter_mut().enumerate() {
                let (below, above) = self.pair(simd, at, distance);
                *value = ComplexLanes { re: above + below, im: above - below };
            }
            let order = if at < HARMONIC_BANDS { order } else { 1 };
            for (lag, weights) in self.weights[..=order].iter().enumerate() {
                let mut acf = ComplexLanes::zero(simd);
                for (value, weight) in folded.iter().zip(weights) {
                    acf.re = value.re.mul_add(weight.re, acf.re);
                    acf.im = value.im.mul_add(weight.im, acf.im);
                }
                let acf = if lag.is_multiple_of(2) {
                    acf
                } else {
                    acf.scaled(self.parity.load(simd, at))
                };
                model.acf[lag].store(at, acf);
            }
        }
    }

    /// Afterwards `dealt[j][band]` is bin `j` of the band below `band`.
    #[inline(always)]
    fn deal<S: Simd>(&mut self, simd: S, bins: &Row) {
        let bins = bins.widened(REACH);
        let count = Lanes::<S>::COUNT;
        let whole = bins.len() / (BINS_PER_BAND * count) * count;
        for at in vectors::<S>(whole) {
            let [even, odd] = Lanes::load_dealt(simd, bins, BINS_PER_BAND * at);
            let [next_even, next_odd] =
                Lanes::load_dealt(simd, bins, BINS_PER_BAND * at + 2 * count);
            let ([a, c], [b, d]) = (even.dealt(next_even), odd.dealt(next_odd));
            self.dealt[0].store(at, a);
            self.dealt[1].store(at, b);
            self.dealt[2].store(at, c);
            self.dealt[3].store(at, d);
        }
        for (at, &value) in bins.iter().enumerate().skip(BINS_PER_BAND * whole) {
            self.dealt[at % BINS_PER_BAND][at / BINS_PER_BAND] = value;
        }
    }

    /// The bins at `distance` below and above the centres of the bands at `at`.
    #[inline(always)]
    fn pair<S: Simd>(&self, simd: S, at: usize, distance: usize) -> (Lanes<S>, Lanes<S>) {
        let (below, above) = (REACH - distance, REACH + distance);
        (
            self.dealt[below % BINS_PER_BAND].load(simd, at + below / BINS_PER_BAND),
            self.dealt[above % BINS_PER_BAND].load(simd, at + above / BINS_PER_BAND),
        )
    }
}
