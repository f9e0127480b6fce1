//! The transform of a real frame of even length, through a complex one of half that length.
//!
//! The `realfft` crate does the same, but untangles the two halves in scalar code, which takes as
//! long as the transform. Here that is done in vector lanes.

use std::f64::consts::TAU;
use std::iter::repeat_n;
use std::sync::Arc;

use rustfft::num_complex::Complex32;
use rustfft::{Fft, FftDirection, FftPlanner};

use super::complex::{ComplexLanes, ComplexRow};
use super::dispatch::out_of_line;
use super::lanes::{AlignedVec, Lanes, MAX_LANES, Simd, aligned, vectors};
use super::row::Row;

struct Halved {
    fft: Arc<dyn Fft<f32>>,
    /// Even samples as real parts and odd ones as imaginary parts, and room for the Nyquist bin.
    packed: AlignedVec<Complex32>,
    scratch: AlignedVec<Complex32>,
    /// For the lower half of the bins.
    twiddles: ComplexRow,
}

impl Halved {
    fn new(length: usize, direction: FftDirection) -> Self {
        assert!(length >= 4 * MAX_LANES, "each half of the spectrum must fill a vector");
        let fft = FftPlanner::new().plan_fft(length / 2, direction);
        let (bins, angle) = (length / 4 + MAX_LANES, |bin: usize| TAU * bin as f64 / length as f64);
        let sign = if direction == FftDirection::Forward { -1.0 } else { 1.0 };
        Self {
            packed: aligned(repeat_n(Complex32::ZERO, length / 2 + 1)),
            scratch: aligned(repeat_n(Complex32::ZERO, fft.get_inplace_scratch_len())),
            twiddles: ComplexRow {
                re: Row::from_fn(bins, |bin| -angle(bin).sin() as f32),
                im: Row::from_fn(bins, |bin| sign * angle(bin).cos() as f32),
            },
            fft,
        }
    }

    #[inline(always)]
    fn last_bin(&self) -> usize {
        self.packed.len() - 1
    }

    #[inline(always)]
    fn frame(&mut self) -> &mut [f32] {
        let last = self.last_bin();
        bytemuck::cast_slice_mut(&mut self.packed[..last])
    }

    fn transform(&mut self) {
        let last = self.last_bin();
        self.fft.process_with_scratch(&mut self.packed[..last], &mut self.scratch);
    }

    /// Where each vector of the lower half of the bins starts, and where its mirror image does.
    #[inline(always)]
    fn mirrored_vectors<S: Simd>(&self) -> impl Iterator<Item = (usize, usize)> + use<S> {
        let last = self.last_bin();
        vectors::<S>(last / 2 + 1).map(move |low| (low, last + 1 - Lanes::<S>::COUNT - low))
    }
}

/// Turns a vector of the packed frame's spectrum and its mirror image into twice those of the real
/// frame, or the other way.
#[inline(always)]
fn untangled<S: Simd>(
    low: ComplexLanes<S>,
    high: ComplexLanes<S>,
    twiddles: ComplexLanes<S>,
) -> [ComplexLanes<S>; 2] {
    let high = high.reversed();
    let sum = ComplexLanes { re: low.re + high.re, im: low.im - high.im };
    let turned = ComplexLanes { re: low.re - high.re, im: low.im + high.im } * twiddles;
    [sum + turned, ComplexLanes { re: sum.re - turned.re, im: turned.im - sum.im }.reversed()]
}

#[inline(always)]
fn unpacked<S: Simd>(simd: S, packed: &[f32], bin: usize) -> ComplexLanes<S> {
    let [re, im] = Lanes::load_dealt(simd, packed, 2 * bin);
    ComplexLanes { re, im }
}

pub struct RealFft(Halved);

impl RealFft {
    pub fn new(length: usize) -> Self {
        Self(Halved::new(length, FftDirection::Forward))
    }

    /// Where the input goes, before each transform.
    #[inline(always)]
    pub fn frame(&mut self) -> &mut [f32] {
        self.0.frame()
    }

    /// Writes twice the spectrum of the frame, from 0 Hz to the Nyquist frequency or the row's end.
    pub fn doubled_spectrum<S: Simd>(&mut self, simd: S, spectrum: &mut ComplexRow) {
        let Self(halved) = self;
        halved.transform();
        let last = halved.last_bin();
        halved.packed[last] = halved.packed[0];
        out_of_line!(simd, {
            let packed = bytemuck::cast_slice(&halved.packed);
            let bins = spectrum.re.len();
            for (low, high) in halved.mirrored_vectors::<S>().take_while(|&(low, _)| low < bins) {
                let (lower, higher) = (unpacked(simd, packed, low), unpacked(simd, packed, high));
                let [lower, higher] = untangled(lower, higher, halved.twiddles.load(simd, low));
                spectrum.store(low, lower);
                if high < bins {
                    spectrum.store(high, higher);
                }
            }
        });
    }
}

pub struct InverseRealFft(Halved);

impl InverseRealFft {
    pub fn new(length: usize) -> Self {
        Self(Halved::new(length, FftDirection::Inverse))
    }

    /// The frame with this spectrum, times its length. The two ends count as real.
    #[inline(always)]
    pub fn frame_of<S: Simd>(&mut self, simd: S, spectrum: &ComplexRow) -> &[f32] {
        let Self(halved) = self;
        for (low, high) in halved.mirrored_vectors::<S>() {
            let (lower, higher) = (spectrum.load(simd, low), spectrum.load(simd, high));
            let [lower, higher] = untangled(lower, higher, halved.twiddles.load(simd, low));
            let packed = bytemuck::cast_slice_mut(&mut halved.packed);
            lower.re.store_woven(lower.im, packed, 2 * low);
            higher.re.store_woven(higher.im, packed, 2 * high);
        }
        let (first, last) = (spectrum.re[0], spectrum.re[halved.last_bin()]);
        halved.packed[0] = Complex32::new(first + last, first - last);
        halved.transform();
        halved.frame()
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::dsp::dispatch::on_every_width;

    #[test]
    fn matches_the_sum_that_defines_it() {
        fn check<S: Simd>(simd: S) {
            let mut random = fastrand::Rng::with_seed(5);
            for length in [64, 66, 90, 352] {
                let frame: Vec<f32> = (0..length).map(|_| random.f32() - 0.5).collect();
                let mut fft = RealFft::new(length);
                fft.frame().copy_from_slice(&frame);
                let mut spectrum = ComplexRow::zeros(length / 2 + 1);
                fft.doubled_spectrum(simd, &mut spectrum);
                for bin in 0..=length / 2 {
                    let found = Complex32::new(spectrum.re[bin], spectrum.im[bin]);
                    let turn = |at: usize| -TAU as f32 * (bin * at % length) as f32 / length as f32;
                    let sum: Complex32 =
                        (0..length).map(|at| Complex32::from_polar(frame[at], turn(at))).sum();
                    assert!((found - 2.0 * sum).norm() < 1e-4, "bin {bin} of {length}");
                }
                let mut inverse = InverseRealFft::new(length);
                for (back, sample) in inverse.frame_of(simd, &spectrum).iter().zip(&frame) {
                    assert!((back / (2 * length) as f32 - sample).abs() < 1e-5, "{length} samples");
                }
            }
        }
        on_every_width!(check);
    }
}
