//! The O(n²) step against the textbook's dense matrices.

use super::*;

type Matrix = Vec<Vec<f64>>;

/// A seeded run of `model`, driven by uniform noise.
pub fn autoregressive(model: &Ar, samples: usize, seed: u64) -> Vec<f64> {
    // Neighbouring seeds give correlated runs unless they are forked.
    let (mut random, mut past) = (fastrand::Rng::with_seed(seed).fork(), [0.0; MAX_AR_ORDER]);
    let scale = (12.0 * model.variance).sqrt();
    let next = |_| {
        let sample = model.predict(&past) + scale * (random.f64() - 0.5);
        shift_in(&mut past, sample);
        sample
    };
    (0..samples).map(next).collect()
}

fn matrix(size: usize, cell: impl Fn(usize, usize) -> f64) -> Matrix {
    (0..size).map(|i| (0..size).map(|j| cell(i, j)).collect()).collect()
}

fn times(matrix: &Matrix, vector: &[f64]) -> Vec<f64> {
    matrix.iter().map(|row| dot(row, vector)).collect()
}

/// `A P Aᵀ`.
fn sandwich(a: &Matrix, p: &Matrix) -> Matrix {
    matrix(a.len(), |i, j| dot(&a[i], &times(p, &a[j])))
}

/// The newest speech sample's estimates, with Joseph's form of the update.
fn dense_filter(models: &[&Ar], white_variance: f64, first_gain: f64, noisy: &[f64]) -> Vec<f64> {
    let size = models.iter().map(|model| model.lpc().len()).sum();
    let mut f = matrix(size, |i, j| f64::from(i == j + 1));
    let (mut h, mut q, mut head) = (vec![0.0; size], vec![0.0; size], 0);
    for model in models {
        f[head].fill(0.0);
        add_scaled(&mut f[head][head..], 1.0, model.lpc());
        (h[head], q[head]) = (1.0, model.variance);
        head += model.lpc().len();
    }
    let (mut x, mut p) = (vec![0.0; size], matrix(size, |_, _| 0.0));
    let step = |&y: &f64| {
        (x, p) = (times(&f, &x), sandwich(&f, &p));
        (0..size).for_each(|i| p[i][i] += q[i]);
        let p_h = times(&p, &h);
        let mut k: Vec<f64> = p_h.iter().map(|x| x / (dot(&h, &p_h) + white_variance)).collect();
        k[0] *= first_gain;
        let innovation = y - dot(&h, &x);
        add_scaled(&mut x, innovation, &k);
        let kept = sandwich(&matrix(size, |i, j| f64::from(i == j) - k[i] * h[j]), &p);
        p = matrix(size, |i, j| kept[i][j] + white_variance * k[i] * k[j]);
        x[0]
    };
    noisy.iter().map(step).collect()
}

/// The states after each measurement.
fn filter(speech: &Ar, noise: Noise, first_gain: f64, measurements: &[f64]) -> Vec<State> {
    let (mut kalman, mut state) = (Kalman::<7>::NEW, State::NEW);
    let step = |&measurement: &f64| {
        kalman.advance(speech, noise);
        kalman.scale_first_gain(first_gain);
        state.step(speech, noise, kalman.gain(), measurement);
        state
    };
    measurements.iter().map(step).collect()
}

#[test]
fn matches_dense_matrices_in_white_and_coloured_noise() {
    let coloured = Ar::new(&[0.4, -0.3, 0.2], 0.7);
    for speech in [Ar::new(&[0.8], 1.0), Ar::new(&[1.2, -0.9, 0.3, -0.1], 2.0)] {
        let noisy = autoregressive(&speech, 200, 1);
        for first_gain in [1.0, 0.6] {
            for (noise, truth) in [
                (Noise::White(0.5), dense_filter(&[&speech], 0.5, first_gain, &noisy)),
                (
                    Noise::Augmented(&coloured),
                    dense_filter(&[&speech, &coloured], 0.0, first_gain, &noisy),
                ),
            ] {
                for (state, truth) in filter(&speech, noise, first_gain, &noisy).iter().zip(truth) {
                    assert!((state.speech[0] - truth).abs() < 1e-9);
                }
            }
        }
    }
}

/// (15) to (20) of Wu and Chen at p = q = 1, with σe² for the misprint that ends (18).
#[test]
fn differenced_noise_matches_the_printed_measurement_difference_filter() {
    let (a, b, drive, noise_drive) = (0.8, -0.5, 1.0, 0.6);
    let speech = Ar::new(&[a], drive);
    let noisy = autoregressive(&speech, 200, 2);
    let differences: Vec<f64> = noisy.windows(2).map(|s| s[1] - b * s[0]).collect();
    let states =
        filter(&speech, Noise::Differenced(&Ar::new(&[b], noise_drive)), 1.0, &differences);
    let (h, share) = (a - b, drive / (drive + noise_drive));
    let (mut predicted, mut prior) = (0.0, 0.0);
    for (difference, state) in differences.iter().zip(states) {
        let gain = prior * h / (h * prior * h + drive + noise_drive);
        let smoothed = predicted + gain * (difference - h * predicted);
        predicted = (a - share * h) * smoothed + share * difference;
        prior = (a - share * h).powi(2) * (1.0 - gain * h) * prior + drive * (1.0 - share);
        assert!((state.speech[1] - smoothed).abs() < 1e-9);
        assert!((state.speech[0] - predicted).abs() < 1e-9);
    }
}
