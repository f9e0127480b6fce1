use std::f64::consts::TAU;

use fastrand::Rng;
use rustfft::num_complex::Complex64;

use super::reference::Reference;
use super::*;
use crate::dsp::dispatch::on_every_width;

/// Circular Gaussian noise of unit power.
fn gaussian(random: &mut Rng) -> Complex64 {
    Complex64::from_polar((-(1.0 - random.f64()).ln()).sqrt(), TAU * random.f64())
}

/// The sum of two resonances, so that every order has something to fit.
fn random_acf(random: &mut Rng, order: usize) -> Vec<Complex64> {
    let mut resonance = || {
        let pole = Complex64::from_polar(0.9 * random.f64(), TAU * random.f64());
        (10_f64.powf(4.0 * random.f64() - 2.0), pole)
    };
    let [(a, p), (b, q)] = [resonance(), resonance()];
    (0..=order as i32).map(|lag| a * p.powi(lag) + b * q.powi(lag)).collect()
}

fn set(row: &mut ComplexRow, band: usize, value: Complex64) {
    (row.re[band], row.im[band]) = (value.re as f32, value.im as f32);
}

#[test]
fn the_reference_reaches_the_closed_form_error_on_an_ar1_process() {
    let (pole, drive) = (Complex64::from_polar(0.9, 0.7), 0.5);
    let carry = pole.norm_sqr();
    // The steady state of the scalar Riccati equation, then one Rauch-Tung-Striebel step back.
    let half_slope = (1.0 - carry - drive) / 2.0;
    let predicted = (half_slope * half_slope + drive).sqrt() - half_slope;
    let filtered = predicted / (predicted + 1.0);
    let smoothed = filtered - carry * filtered * filtered / (predicted + 1.0);

    let power = Complex64::from(drive / (1.0 - carry));
    let passes = Passes { order: 1, iterations: 1, robust: false };
    let (mut random, mut filter) = (Rng::with_seed(3), Reference::new(1));
    let (mut signal, mut error, steps) = (Complex64::ZERO, 0.0, 40_000);
    for _ in 0..steps {
        let previous = signal;
        signal = pole * signal + drive.sqrt() * gaussian(&mut random);
        let estimate =
            filter.step(signal + gaussian(&mut random), &[power, power * pole], 1.0, 0.0, passes);
        error += (estimate - previous).norm_sqr() / f64::from(steps);
    }
    assert!((filter.covariance[0][0].re / filtered - 1.0).abs() < 1e-3);
    assert!((filter.covariance[1][1].re / smoothed - 1.0).abs() < 1e-3);
    assert!((error / smoothed - 1.0).abs() < 0.02, "measured {error}, closed form {smoothed}");
}

/// The error's share of the energy over a run with a new model at every step.
fn error_against_reference<S: Simd>(simd: S, passes: Passes) -> f64 {
    const BANDS: usize = 19;
    const SHARP_BANDS: usize = 16;
    let order_of = |band| if band < SHARP_BANDS { passes.order } else { 1 };
    let mut random = Rng::with_seed(4);
    let (mut model, mut filter) =
        (BandModel::new(BANDS, SHARP_BANDS).clone(), BandKalman::new(BANDS, SHARP_BANDS).clone());
    let mut channels = [BandState::new(BANDS, SHARP_BANDS).clone()];
    let mut references: Vec<_> = (0..BANDS).map(|band| Reference::new(order_of(band))).collect();
    let (mut error, mut energy) = (0.0, 0.0);
    for _ in 0..24 {
        let mut expected = Vec::new();
        for (band, reference) in references.iter_mut().enumerate() {
            let passes = Passes { order: order_of(band), ..passes };
            let acf = random_acf(&mut random, passes.order);
            let (noise, depth) = (0.5 + random.f64(), (band as f64 / 4.0 - 2.0).clamp(0.0, 1.0));
            let observed = gaussian(&mut random) * (noise * (1.0 + acf[0].re)).sqrt();
            model.acf.iter_mut().zip(&acf).for_each(|(row, value)| set(row, band, *value));
            (model.noise[band], model.depth[band]) = (noise as f32, depth as f32);
            set(&mut channels[0].observed, band, observed);
            expected.push(reference.step(observed, &acf, noise, depth, passes));
        }
        filter.update(simd, &model, passes, &mut channels);
        let smoothed = channels[0].estimate(1);
        for (band, expected) in expected.iter().enumerate() {
            let got = Complex64::new(smoothed.re[band].into(), smoothed.im[band].into());
            error += (got - expected).norm_sqr();
            energy += expected.norm_sqr();
        }
    }
    error / energy
}

#[test]
fn lanes_match_the_reference_to_100_db() {
    fn check<S: Simd>(simd: S) {
        for order in 1..=MAX_ORDER {
            for (iterations, robust) in [(1, false), (2, true), (4, false)] {
                let error = error_against_reference(simd, Passes { order, iterations, robust });
                assert!(error < 1e-10, "{simd:?}, order {order}, {iterations} passes: {error}");
            }
        }
    }
    on_every_width!(check);
}
