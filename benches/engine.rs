//! Times one 4 ms hop of mono audio at 48 kHz: `cargo bench --features bench`.

#[path = "../tests/support/mod.rs"]
mod support;

use std::time::Duration;

use criterion::{BenchmarkId, Criterion, criterion_group, criterion_main};
use kalmer::bench::{Step, Workbench};
use kalmer::{Denoiser, Enhancer, Settings};
use support::signals::{hiss, silence, take, with_hiss};
use support::{RATE_HZ, samples, settings};

fn steps(criterion: &mut Criterion) {
    let (input, default) = (with_hiss(&take(4.0)), Settings::default());
    let dearest = settings(|s| (s.lpc_order, s.iterations, s.cmse_threshold_db) = (8, 4, 12.0));
    let cases = [
        ("1 split bands", Step::SplitBands, default),
        ("2 analyse", Step::Analyse, default),
        ("3 estimate noise", Step::EstimateNoise, default),
        ("4 model speech", Step::ModelSpeech, default),
        ("5 smooth bands", Step::SmoothBands, default),
        ("5 smooth bands, order 8, 4 passes", Step::SmoothBands, dearest),
        ("6 join bands", Step::JoinBands, default),
        ("whole hop", Step::WholeHop, default),
    ];
    let mut group = criterion.benchmark_group("steps");
    for (name, step, settings) in cases {
        for (path, uses_simd) in [("simd", true), ("fallback", false)] {
            let mut bench = Workbench::new(RATE_HZ, settings, uses_simd, &input);
            group.bench_function(BenchmarkId::new(name, path), |timer| {
                timer.iter(|| bench.run(step))
            });
        }
    }
}

/// With the mix. Silence and decays must cost no more than speech, as denormal numbers would.
fn signals(criterion: &mut Criterion) {
    let speech = with_hiss(&take(4.0));
    // 200 dB a second, from full scale to below the smallest `f32`.
    let decay =
        |(at, sample): (usize, f32)| 100.0 * sample * 1e-10_f32.powf(at as f32 / RATE_HZ as f32);
    let tail = hiss(samples(5.0), 1).into_iter().enumerate().map(decay).collect();
    let mut group = criterion.benchmark_group("signals");
    for (name, signal) in
        [("speech", speech.clone()), ("silence", silence(1.0)), ("decaying tail", tail)]
    {
        let mut enhancer = Enhancer::new(RATE_HZ, 1, &Settings::default()).unwrap();
        enhancer.process(&mut [&mut speech.clone()]).unwrap();
        let (mut hops, mut block) = (signal.chunks_exact(samples(0.004)).cycle(), silence(0.004));
        group.bench_function(name, |timer| {
            timer.iter(|| {
                block.copy_from_slice(hops.next().unwrap());
                enhancer.process(&mut [&mut block])
            })
        });
    }
}

criterion_group! {
    name = benches;
    config = Criterion::default().warm_up_time(Duration::from_millis(300)).measurement_time(Duration::from_secs(1));
    targets = steps, signals
}
criterion_main!(benches);
