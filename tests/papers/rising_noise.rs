//! The test in §5 of Batina et al. eval/papers.py collects the printed rows.

use std::f64::consts::PI;

use kalmer::{Denoiser, Method};

use crate::minimum_statistics::MinimumStatistics;
use crate::recordings::clips;
use crate::support::synthetic::{hiss, level_db};
use crate::variants::{Variant, stream};

const RATE_HZ: u32 = 8_000;
const HOP: usize = 128;
const HOP_S: f64 = HOP as f64 / RATE_HZ as f64;
/// 3.75 s at 30 dB SNR, then 0.15 dB a frame down to 0 dB.
const RISE_START: usize = 234;
const RISE_END: usize = RISE_START + 200;

/// The noise's level in a frame, against the speech's.
fn noise_db(frame: usize) -> f64 {
    -0.15 * (RISE_END - frame.clamp(RISE_START, RISE_END)) as f64
}

/// Each frame's estimate of the noise's variance in dB, as the mean over frequency.
fn by_tracker(noisy: &[f32]) -> Vec<f64> {
    let mut estimates = Vec::new();
    stream(&mut Variant::of(Method::Tracker).lab(RATE_HZ, 1), noisy, HOP, |lab, _| {
        let bin_hz = RATE_HZ as f32 / (2 * HOP) as f32;
        let densities_db = (1..HOP).filter_map(|bin| lab.noise_density_db(bin as f32 * bin_hz));
        let variance: f32 = densities_db.map(|db| bin_hz * 10_f32.powf(db / 10.0)).sum();
        estimates.push(10.0 * f64::from(variance).log10());
    });
    estimates
}

fn by_minimum_statistics(noisy: &[f32]) -> Vec<f64> {
    let fft = test_fft::forward(2 * HOP);
    let periodogram = |frame: &[f32]| -> Vec<f64> {
        let hann = |n: usize| (PI * n as f64 / (2 * HOP) as f64).sin().powi(2);
        let mut windowed: Vec<f32> = (0..2 * HOP).map(|n| hann(n) as f32 * frame[n]).collect();
        let mut spectrum = fft.make_output_vec();
        fft.process(&mut windowed, &mut spectrum).unwrap();
        spectrum[1..HOP].iter().map(|bin| f64::from(bin.norm_sqr()) / (0.75 * HOP as f64)).collect()
    };
    let mut baseline = MinimumStatistics::new(&periodogram(noisy));
    let frames = noisy.windows(2 * HOP).step_by(HOP);
    let estimates = frames.map(|frame| 10.0 * baseline.update(&periodogram(frame)).log10());
    [f64::NEG_INFINITY; 2].into_iter().chain(estimates).collect()
}

/// The error in dB before, during and well after the rise, and the seconds by which the estimate
/// is late in coming within 3 dB of the top.
fn scores(estimates_db: &[f64], speech_db: f64) -> [f64; 4] {
    let error_db = |frames: std::ops::Range<usize>| {
        let errors = frames.clone().map(|frame| estimates_db[frame] - speech_db - noise_db(frame));
        errors.sum::<f64>() / frames.len() as f64
    };
    let arrival = estimates_db.iter().position(|&db| db > speech_db - 3.0).unwrap();
    [
        error_db(RISE_START / 2..RISE_START),
        error_db(RISE_START..RISE_END),
        error_db(RISE_END + 200..estimates_db.len()),
        (arrival as f64 - (RISE_END - 20) as f64) * HOP_S,
    ]
}

#[test]
#[ignore = "needs the recordings"]
fn the_tracker_follows_rising_noise_sooner_than_minimum_statistics() {
    let sentences: Vec<_> = clips("noizeus/clean").collect();
    let runs: Vec<_> = sentences.chunks(5).map(<[_]>::concat).collect();
    let mean_scores = |name: &str, estimator: fn(&[f32]) -> Vec<f64>| {
        let mut means = [0.0; 4];
        for (seed, speech) in (0..).zip(&runs) {
            let speech_db = level_db(speech);
            let gain = |n: usize| 10_f64.powf((speech_db + noise_db(n / HOP)) / 20.0) as f32;
            let noise = hiss(1.0, speech.len(), seed);
            let noisy: Vec<f32> =
                (0..speech.len()).map(|n| speech[n] + gain(n) * noise[n]).collect();
            for (mean, score) in means.iter_mut().zip(scores(&estimator(&noisy), speech_db)) {
                *mean += score / runs.len() as f64;
            }
        }
        let [before, during, after, late_s] = means;
        println!(
            "figure rising | {name} | {before:+.1} | {during:+.1} | {after:+.1} | {late_s:.2}"
        );
        assert!(after.abs() < 2.0, "{name} settles {after} dB off");
        late_s
    };
    let tracker_late_s = mean_scores("`tracker`", by_tracker);
    assert!(tracker_late_s < mean_scores("Minimum statistics", by_minimum_statistics));
}
