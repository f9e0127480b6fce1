//! The methods take out noise and keep the voice. eval/papers.py adds PESQ.

use kalmer::{Denoiser, Method};

use crate::recordings::clips;
use crate::support::synthetic::{during, hiss, level_db, mixed, samples, tone, voice};
use crate::support::{match_db, scaled};
use crate::variants::{Variant, stream};

#[test]
fn every_method_improves_an_snr_of_5_db_at_every_rate() {
    for rate_hz in [8_000, 12_000, 16_000, 44_100, 96_000] {
        let clean = voice(1.0, rate_hz);
        let noisy = mixed(&clean, 1.0, &hiss(0.035, clean.len(), 1));
        for variant in Variant::papers() {
            let gain_db =
                match_db(&clean, &variant.clean(rate_hz, &noisy)) - match_db(&clean, &noisy);
            assert!(gain_db > 1.0, "{gain_db} dB at {rate_hz} Hz: {variant:?}");
        }
    }
}

#[test]
#[ignore = "needs the recordings"]
fn every_method_improves_snr_on_real_speech_in_white_and_factory_noise() {
    for folder in ["noizeus/white-05dB", "noizeus/factory2-05dB"] {
        for variant in Method::ALL.iter().copied().map(Variant::of) {
            let gain_db = |(clean, noisy): (Vec<f32>, Vec<f32>)| {
                match_db(&clean, &variant.clean(8_000, &noisy)) - match_db(&clean, &noisy)
            };
            let total_db: f64 = clips("noizeus/clean").zip(clips(folder)).map(gain_db).sum();
            assert!(total_db > 0.0, "{folder}: {variant:?}");
        }
    }
}

#[test]
fn risen_noise_is_learned_with_no_silent_start() {
    let voice = &voice(6.3, 8_000)[samples(0.3, 8_000)..];
    let noise = [hiss(0.002, 8_000, 1), hiss(0.02, 40_000, 2)].concat();
    for method in [Method::Qmf, Method::Augmented, Method::Tracker] {
        let output = Variant::of(method).clean(8_000, &mixed(voice, 1.0, &noise));
        let kept_db =
            level_db(during(&output, 0.5..0.65, 8_000)) - level_db(during(voice, 0.5..0.65, 8_000));
        assert!(kept_db > -2.0, "{method:?} kept {kept_db} dB of the second vowel");
        let left_db = level_db(during(&output, 5.3..5.42, 8_000)) - level_db(&noise[8_000..]);
        assert!(left_db < -10.0, "{method:?} left {left_db} dB of the noise");
    }
}

#[test]
fn the_band_above_8_khz_follows_the_top_octave() {
    for rate_hz in [32_000, 44_100, 192_000] {
        let noise = hiss(0.01, samples(1.0, rate_hz), 1);
        let mut whistle = mixed(&tone(6_000.0, 1.0, rate_hz), 1.0, &tone(13_000.0, 1.0, rate_hz));
        whistle[..samples(0.7, rate_hz)].fill(0.0);
        let whistle = scaled(&whistle, 0.3);
        let output = Variant::of(Method::Tracker).clean(rate_hz, &mixed(&whistle, 1.0, &noise));
        let left_db = level_db(during(&output, 0.4..0.6, rate_hz)) - level_db(&noise);
        assert!(left_db < -12.0, "{left_db} dB at {rate_hz} Hz");
        let snr_db =
            match_db(during(&whistle, 0.75..0.95, rate_hz), during(&output, 0.75..0.95, rate_hz));
        assert!(snr_db > 25.0, "{snr_db} dB at {rate_hz} Hz");
    }
}

/// Without its 16 kHz copy's delay matched to a fraction of a sample, the voice would not cancel.
#[test]
fn a_clean_voice_crosses_any_rate_unharmed() {
    for rate_hz in [16_001, 22_050, 44_100, 47_999, 176_400] {
        let voice = voice(0.5, rate_hz);
        let input = mixed(&voice, 1.0, &hiss(1e-5, voice.len(), 1));
        let snr_db = match_db(&voice, &Variant::of(Method::Tracker).clean(rate_hz, &input));
        assert!(snr_db > 50.0, "{snr_db} dB at {rate_hz} Hz");
    }
}

#[test]
fn wavelet_leaves_what_is_under_its_split_alone() {
    let hum = scaled(&tone(150.0, 1.0, 16_000), 0.5);
    let input = mixed(&hum, 1.0, &hiss(0.02, hum.len(), 1));
    let variant = Variant::of(Method::Wavelet).with(|settings| settings.removed = true);
    let mut lab = variant.lab(16_000, 1);
    let removed = stream(&mut lab, &input, 512, |_, _| ());
    assert_eq!(lab.split_hz(), Some(500.0));
    // Two moving sums over 4 ms keep only the lowest part of the lowest band.
    let lows = |signal: &[f32]| {
        let once: Vec<f32> = signal[4_000..].windows(64).map(|span| span.iter().sum()).collect();
        level_db(&once.windows(64).map(|span| span.iter().sum()).collect::<Vec<_>>())
    };
    assert!(level_db(&removed[4_000..]) > -36.0);
    assert!(lows(&removed) < lows(&mixed(&input, -1.0, &hum)) - 20.0);
}
