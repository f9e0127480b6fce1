//! The worst blocks of a stereo stream at 48 kHz, in blocks of 64.
//!
//! `cargo bench --no-default-features --bench blocks`

#[path = "../tests/support/mod.rs"]
mod support;

use std::time::Instant;

use kalmer::{Denoiser, Enhancer, NoiseSource, Settings};
use support::damage::damaged;
use support::signals::noisy_take;
use support::{RATE_HZ, settings};

const BLOCK_SAMPLES: usize = 64;
const SECONDS: f32 = 60.0;

/// Each block's time as a percentage of its duration, from least to most.
fn loads(mut enhancer: Enhancer, [mut left, mut right]: [Vec<f32>; 2]) -> Vec<f64> {
    let blocks = left.chunks_mut(BLOCK_SAMPLES).zip(right.chunks_mut(BLOCK_SAMPLES));
    let timed = blocks.map(|(left, right)| {
        let start = Instant::now();
        enhancer.process(&mut [left, right]).unwrap();
        100.0 * start.elapsed().as_secs_f64() * f64::from(RATE_HZ) / BLOCK_SAMPLES as f64
    });
    let mut loads: Vec<f64> = timed.collect();
    loads.sort_by(f64::total_cmp);
    loads
}

fn main() {
    let input = [1, 2].map(|seed| noisy_take(RATE_HZ, SECONDS, seed));
    // At this threshold every band gets all the iterations.
    let dearest = settings(|s| {
        (s.lpc_order, s.iterations, s.cmse_threshold_db, s.reverb_db) = (8, 4, 12.0, 12.0)
    });
    let everything =
        settings(|s| (s.declip, s.clicks, s.pops_db, s.reverb_db) = (true, true, 18.0, 12.0));
    let damaged_input = input.each_ref().map(|channel| damaged(channel, RATE_HZ));
    let cases = [
        ("Defaults", Settings::default(), false, &input),
        ("Low latency", Settings::default(), true, &input),
        ("De-reverb", settings(|s| s.reverb_db = 12.0), false, &input),
        ("Dearest", dearest, false, &input),
        ("De-reverb and repair, on damaged audio", everything, false, &damaged_input),
    ];
    println!("| Noise | Controls | Stereo | Mean | 99th percentile | 99.9th |");
    for noise in [NoiseSource::Adaptive, NoiseSource::Neural] {
        for (controls, mut settings, is_live, input) in cases {
            for (stereo, link) in [("Linked", true), ("Unlinked", false)] {
                (settings.noise, settings.link) = (noise, link);
                let new = if is_live { Enhancer::low_latency } else { Enhancer::new };
                let loads = loads(new(RATE_HZ, 2, &settings).unwrap(), input.clone());
                let mean = loads.iter().sum::<f64>() / loads.len() as f64;
                let [high, worst] = [990, 999].map(|rank| loads[loads.len() * rank / 1000]);
                println!(
                    "| {noise:?} | {controls} | {stereo} | {mean:.1}% | {high:.1}% | {worst:.1}% |"
                );
            }
        }
    }
}
