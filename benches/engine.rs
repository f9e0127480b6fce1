//! Times the stages on mono audio at 48 kHz.
//!
//! `cargo bench --no-default-features --features bench --bench engine`

#[path = "../tests/support/mod.rs"]
mod support;

use std::time::Duration;

use criterion::{BenchmarkId, Criterion, criterion_group, criterion_main};
use kalmer::internals::{PEAK_OPERATIONS, Stage, Workbench};
use kalmer::{Denoiser, Enhancer, NoiseSource};
use support::signals::{hiss, silence, take, with_hiss};
use support::{RATE_HZ, samples, settings};

fn stages(criterion: &mut Criterion) {
    let (input, default) = (with_hiss(&take(4.0)), settings(|s| s.noise = NoiseSource::Adaptive));
    let dearest = settings(|s| (s.lpc_order, s.iterations, s.cmse_threshold_db) = (8, 4, 12.0));
    let neural = settings(|s| s.noise = NoiseSource::Neural);
    let reverb = settings(|s| (s.noise, s.reverb_db) = (NoiseSource::Adaptive, 12.0));
    let cases = [
        ("1 split bands", Stage::SplitBands, default),
        ("2 analyse", Stage::Analyse, default),
        ("2 analyse, neural", Stage::Analyse, neural),
        ("3 estimate noise", Stage::EstimateNoise, default),
        ("4 model speech", Stage::ModelSpeech, default),
        ("4 model speech, reverb", Stage::ModelSpeech, reverb),
        ("4 model speech, neural", Stage::ModelSpeech, neural),
        ("5 smooth bands", Stage::SmoothBands, default),
        ("5 smooth bands, order 8, 4 passes", Stage::SmoothBands, dearest),
        ("5 smooth bands, reverb", Stage::SmoothBands, reverb),
        ("6 join bands", Stage::JoinBands, default),
        ("6 join bands, reverb", Stage::JoinBands, reverb),
        ("two hops", Stage::TwoHops, default),
        (
            "two hops, no hum",
            Stage::TwoHops,
            settings(|s| (s.noise, s.hum) = (default.noise, false)),
        ),
        ("two hops, reverb", Stage::TwoHops, reverb),
        ("two hops, neural", Stage::TwoHops, neural),
        (&format!("{PEAK_OPERATIONS} operations at the peak rate"), Stage::PeakArithmetic, default),
    ];
    let mut group = criterion.benchmark_group("stages");
    for (name, stage, settings) in cases {
        for (path, uses_simd) in [("simd", true), ("fallback", false)] {
            let mut bench = Workbench::new(RATE_HZ, settings, uses_simd, &input);
            group.bench_function(BenchmarkId::new(name, path), |timer| {
                timer.iter(|| bench.run(stage))
            });
        }
    }
}

/// One 4 ms hop, with the mix. Silence and decays must cost no more than speech, as denormal numbers would.
fn signals(criterion: &mut Criterion) {
    let speech = with_hiss(&take(4.0));
    // 200 dB a second, from full scale to below the smallest `f32`.
    let decay =
        |(at, sample): (usize, f32)| 100.0 * sample * 1e-10_f32.powf(at as f32 / RATE_HZ as f32);
    let tail = hiss(samples(5.0), 1).into_iter().enumerate().map(decay).collect();
    let mut group = criterion.benchmark_group("signals");
    let signals = [("speech", speech.clone()), ("silence", silence(1.0)), ("decaying tail", tail)];
    for noise in [NoiseSource::Adaptive, NoiseSource::Neural] {
        for (variant, reverb_db, is_live) in
            [("", 0.0, false), (", reverb", 12.0, false), (", low latency", 0.0, true)]
        {
            let settings = settings(|s| (s.noise, s.reverb_db) = (noise, reverb_db));
            let new = if is_live { Enhancer::low_latency } else { Enhancer::new };
            for (name, signal) in &signals {
                let mut enhancer = new(RATE_HZ, 1, &settings).unwrap();
                enhancer.process(&mut [&mut speech.clone()]).unwrap();
                let (mut hops, mut block) =
                    (signal.chunks_exact(samples(0.004)).cycle(), silence(0.004));
                group.bench_function(
                    BenchmarkId::new(*name, format!("{noise:?}{variant}")),
                    |timer| {
                        timer.iter(|| {
                            block.copy_from_slice(hops.next().unwrap());
                            enhancer.process(&mut [&mut block])
                        })
                    },
                );
            }
        }
    }
}

criterion_group! {
    name = benches;
    config = Criterion::default().warm_up_time(Duration::from_millis(300)).measurement_time(Duration::from_secs(1));
    targets = stages, signals
}
criterion_main!(benches);
