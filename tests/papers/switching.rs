//! Changing the method while the Lab plays.

use kalmer::{Denoiser, Method};

use crate::support::loss_db;
use crate::support::signals::noisy_take;
use crate::support::synthetic::{hiss, level_db, mixed, noisy_voice, sharpest_bend, voice};
use crate::variants::{Variant, stream};

const RATE_HZ: u32 = 16_000;
const BLOCK_SAMPLES: usize = 160;

/// Every variant once as the old and once as the new, with the default engine at both ends.
fn pairs() -> Vec<(Variant, Variant)> {
    let subband = [Variant::of(Method::Subband)];
    let chain: Vec<_> = subband.into_iter().chain(Variant::papers()).chain(subband).collect();
    chain.windows(2).map(|pair| (pair[0], pair[1])).collect()
}

fn switched(old: Variant, new: Variant, input: &[f32], at_block: usize) -> Vec<f32> {
    stream(&mut old.lab(RATE_HZ, 1), input, BLOCK_SAMPLES, |lab, block| {
        if block == at_block {
            lab.set_method(new.method, new.qmf);
            lab.set_settings(&new.settings);
        }
    })
}

#[test]
fn a_switch_in_the_middle_of_a_vowel_leaves_no_click_and_no_hole() {
    let voice = voice(2.0, RATE_HZ);
    let input = mixed(&voice, 1.0, &hiss(0.001, voice.len(), 1));
    for (old, new) in pairs() {
        let output = switched(old, new, &input, 80);
        let steady = [old, new].map(|variant| switched(variant, variant, &input, 0));
        let natural = sharpest_bend(&steady[0]).max(sharpest_bend(&steady[1]));
        assert!(sharpest_bend(&output) < 1.5 * natural, "click: {:?} to {new:?}", old.method);
        for start in (0..input.len()).step_by(400) {
            let level = |signal: &[f32]| level_db(&signal[start..][..400]);
            let quieter = level(&steady[0]).min(level(&steady[1]));
            assert!(
                quieter < -35.0 || level(&output) > quieter - 2.0,
                "{old:?} to {new:?} at {start}"
            );
        }
    }
}

#[test]
fn a_switch_in_running_speech_dips_the_voice_by_a_few_decibels_at_most() {
    let input = noisy_take(RATE_HZ, 5.8, 1);
    let old = Variant::of(Method::SinglePass);
    let latency = old.lab(RATE_HZ, 1).latency_samples();
    for new in [Method::Subband, Method::Qmf, Method::Augmented, Method::Tracker].map(Variant::of) {
        let steady = switched(new, new, &input, 0);
        for at_block in [130, 200, 270] {
            let output = switched(old, new, &input, at_block);
            let extra_loss_db = |half_second: usize| {
                let span = (at_block + 50 * half_second) * BLOCK_SAMPLES..;
                let loss = |output: &[f32]| {
                    loss_db(
                        &input[span.clone()][..8_000],
                        &output[latency..][span.clone()][..8_000],
                    )
                };
                loss(&output) - loss(&steady)
            };
            let worst_db = (1..6).map(extra_loss_db).fold(0.0, f64::max);
            let limit_db = if new.method == Method::Subband { 0.5 } else { 4.0 };
            assert!(worst_db < limit_db, "{:?} at {at_block}: {worst_db} dB", new.method);
        }
    }
}

#[test]
fn a_switch_ends_as_if_the_new_method_had_started_with_it() {
    let input = noisy_voice(2.9, RATE_HZ);
    for (old, new) in pairs() {
        let output = switched(old, new, &input, 10);
        // The default engine has been listening all along.
        let first_block = if new.method == Method::Subband { 0 } else { 10 };
        let fresh = switched(new, new, &input[first_block * BLOCK_SAMPLES..], 0);
        assert!(output.ends_with(&fresh[42_000..]), "{old:?} to {new:?}");
    }
}

#[test]
fn a_reset_completes_a_switch_at_once() {
    let input = noisy_voice(0.3, RATE_HZ);
    for (old, new) in pairs() {
        let mut lab = old.lab(RATE_HZ, 1);
        stream(&mut lab, &input, BLOCK_SAMPLES, |_, _| ());
        lab.set_method(new.method, new.qmf);
        lab.set_settings(&new.settings);
        lab.reset();
        let output = stream(&mut lab, &input, BLOCK_SAMPLES, |_, _| ());
        assert!(output == switched(new, new, &input, 0), "{old:?} to {new:?}");
    }
}

/// The changes fall in a warm-up, in a fade (0.55 to 0.6 s after the change before) and at rest.
#[test]
fn restless_switching_nulls_at_no_reduction_and_ignores_block_size() {
    let input = noisy_voice(5.5, RATE_HZ);
    let changes = [
        (10, Method::Tracker),
        (20, Method::Qmf),
        (77, Method::Subband),
        (150, Method::SinglePass),
        (160, Method::Subband),
        (170, Method::Wavelet),
    ];
    let run = |reduction_db: f32, parts: usize| {
        let variant =
            Variant::of(Method::Iterative).with(|settings| settings.reduction_db = reduction_db);
        let mut lab = variant.lab(RATE_HZ, 1);
        let output = stream(&mut lab, &input, BLOCK_SAMPLES / parts, |lab, block| {
            for (_, method) in changes.iter().filter(|(at, _)| at * parts == block) {
                lab.set_method(*method, variant.qmf);
            }
        });
        assert!(lab.split_hz().is_some() && lab.noise_density_db(1e3).is_none(), "not wavelet");
        output[lab.latency_samples()..].to_vec()
    };
    assert!(input.starts_with(&run(0.0, 1)));
    assert!(run(40.0, 1) == run(40.0, 32));
}
