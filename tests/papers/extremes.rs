//! Input that no paper was written for.

use crate::support::synthetic::{generate, hiss, noisy_voice, peak, samples, tone, voice};
use crate::support::{match_db, scaled};
use crate::variants::Variant;

/// Every variant as it is, and at the far end of its controls.
fn variants() -> impl Iterator<Item = Variant> {
    Variant::papers().flat_map(|variant| {
        let most = variant.with(|settings| {
            (settings.lpc_order, settings.iterations, settings.robust_gain) = (20, 4, false);
        });
        [variant, most]
    })
}

#[test]
fn silence_stays_silent() {
    for variant in Variant::papers() {
        assert_eq!(peak(&variant.clean(22_050, &[0.0; 5_000])), 0.0, "{variant:?}");
    }
}

#[test]
fn full_scale_test_signals_stay_bounded() {
    for rate_hz in [8_000, 22_050] {
        let signals = [
            ("DC", generate(0.4, rate_hz, |_| 1.0)),
            ("sine", tone(997.0, 0.4, rate_hz)),
            ("square", generate(0.4, rate_hz, |time_s| ((100.0 * time_s).fract() - 0.5).signum())),
            ("sweep", generate(0.4, rate_hz, |time_s| (30_000.0 * time_s * time_s).sin())),
            ("clicks", (0..samples(0.4, rate_hz)).map(|n| f32::from(n % 777 == 5)).collect()),
        ];
        for (name, signal) in &signals {
            let input = [&signal[..], &[0.0; 900], &signal[..900]].concat();
            for variant in variants() {
                let peak = peak(&variant.clean(rate_hz, &input));
                assert!(peak < 2.0, "{name} at {rate_hz} Hz reached {peak}: {variant:?}");
            }
        }
    }
}

#[test]
fn every_method_recovers_from_wild_input() {
    let rate_hz = 8_000;
    let mut random = fastrand::Rng::with_seed(1);
    let mut input = vec![f32::NAN, f32::INFINITY, f32::MAX, 1e-40];
    for seed in 0..60 {
        let burst = match seed % 4 {
            0 => hiss(1.0, 800, seed),
            1 => tone(4_000.0 * random.f64(), 0.1, rate_hz),
            2 => vec![1.0; 800],
            _ => vec![0.0; 800],
        };
        input.extend(scaled(&burst[..random.usize(1..800)], 10_f32.powi(random.i32(-13..9))));
    }
    input.extend(noisy_voice(6.0, rate_hz));
    let last_second = &voice(6.0, rate_hz)[samples(5.0, rate_hz)..];
    for variant in variants() {
        let output = variant.clean(rate_hz, &input);
        assert!(peak(&output) < 1e9, "{}: {variant:?}", peak(&output));
        let snr_db = match_db(last_second, &output[output.len() - last_second.len()..]);
        assert!(snr_db > 8.0, "{snr_db} dB: {variant:?}");
    }
}

/// What decays for ever ends in slow denormal arithmetic.
#[test]
fn tails_end_in_exact_zeros() {
    let mut input = noisy_voice(0.4, 22_050);
    input.resize(samples(0.7, 22_050), 0.0);
    for variant in Variant::papers() {
        let output = variant.clean(22_050, &input);
        assert!(output.iter().all(|sample| !sample.is_subnormal()), "{variant:?}");
        assert_eq!(peak(&output[samples(0.65, 22_050)..]), 0.0, "{variant:?}");
    }
}
