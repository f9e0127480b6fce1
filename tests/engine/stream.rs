//! Blocks, latency, controls and memory.

use fastrand::Rng;
use kalmer::{Denoiser, Enhancer, Error, NoiseSource, Settings};

use crate::modes::{Mode, in_each_mode};
use crate::support::allocations::usage_of;
use crate::support::signals::*;
use crate::support::*;

const RATES_HZ: [u32; 11] =
    [8000, 11_025, 16_000, 22_050, 37_801, 44_100, 48_000, 88_200, 96_000, 192_000, 384_000];

fn stereo_take(rate_hz: u32, seconds: f32) -> Vec<Vec<f32>> {
    vec![noisy_take(rate_hz, seconds, 1), scaled(&noisy_take(rate_hz, seconds, 2), 0.5)]
}

fn in_blocks(
    enhancer: &mut Enhancer,
    input: &[Vec<f32>],
    mut next_length: impl FnMut() -> usize,
) -> Vec<Vec<f32>> {
    let (mut output, mut start) = (input.to_vec(), 0);
    while start < input[0].len() {
        let end = input[0].len().min(start + next_length());
        let mut block: Vec<_> = output.iter_mut().map(|channel| &mut channel[start..end]).collect();
        enhancer.process(&mut block).unwrap();
        start = end;
    }
    output
}

/// Some values are out of range or NaN, on purpose.
fn random_settings(random: &mut Rng) -> Settings {
    settings(|settings| {
        settings.reduction_db =
            if random.u8(..20) == 0 { f32::NAN } else { random.f32() * 50.0 - 5.0 };
        settings.reverb_db = random.f32() * 45.0 - 15.0;
        settings.hum = random.bool();
        (settings.declip, settings.clicks) = (random.bool(), random.bool());
        settings.pops_db = random.f32() * 50.0 - 20.0;
        settings.bleed_db = random.f32() * 45.0 - 15.0;
        settings.gain_db = random.f32() * 40.0 - 30.0;
        settings.sensitivity_db = random.f32() * 16.0 - 8.0;
        settings.lpc_order = random.usize(..10);
        settings.iterations = random.usize(..6);
        settings.cmse_threshold_db = random.f32() * 14.0;
        let sources = [NoiseSource::Adaptive, NoiseSource::Profile, NoiseSource::Neural];
        settings.noise = random.choice(sources).unwrap();
        (settings.robust_gain, settings.link) = (random.bool(), random.bool());
        (settings.removed, settings.bypass) = (random.u8(..4) == 0, random.u8(..4) == 0);
    })
}

fn block_size_changes_nothing(mode: Mode) {
    let mut random = Rng::with_seed(1);
    for (rate_hz, reverb_db) in RATES_HZ.into_iter().zip([0.0, 12.0].into_iter().cycle()) {
        let input = stereo_take(rate_hz, 1.5);
        let enhancer = || mode.enhancer(rate_hz, 2, &mode.settings(|s| s.reverb_db = reverb_db));
        let whole = in_blocks(&mut enhancer(), &input, || usize::MAX / 2);
        for longest in [1, 40, 5000] {
            assert!(
                in_blocks(&mut enhancer(), &input, || random.usize(..=longest)) == whole,
                "{rate_hz} Hz"
            );
        }
    }
}

fn the_filtered_voice_is_late_by_exactly_the_latency(mode: Mode) {
    let voice = take(2.0);
    for rate_hz in RATES_HZ {
        let voice = resampled(&voice, RATE_HZ, rate_hz);
        let mut enhancer = mode.enhancer(rate_hz, 1, &mode.settings(|s| s.reduction_db = 40.0));
        let (latency, most_ms) = (enhancer.latency_samples(), if mode.is_live { 8 } else { 20 });
        assert!(latency * 1000 <= most_ms * rate_hz as usize, "{latency} samples at {rate_hz} Hz");
        let mut output = sum(&voice, &scaled(&hiss(voice.len(), 1), 0.1));
        enhancer.process(&mut [&mut output]).unwrap();
        let reversed: Vec<f32> = voice.iter().rev().copied().collect();
        let likeness = &convolved(&output, &reversed)[voice.len() - 1..];
        let measured = (0..likeness.len()).max_by(|&a, &b| likeness[a].total_cmp(&likeness[b]));
        assert_eq!(measured, Some(latency), "{rate_hz} Hz");
    }
}

fn no_reduction_and_bypass_return_the_input_exactly(mode: Mode) {
    for rate_hz in RATES_HZ {
        let input = stereo_take(rate_hz, 1.2);
        for settings in [
            mode.settings(|s| s.reduction_db = 0.0),
            mode.settings(|s| (s.bypass, s.reverb_db) = (true, 12.0)),
        ] {
            assert!(mode.clean_channels(rate_hz, &input, &settings) == input, "{rate_hz} Hz");
        }
    }
    for length in [0, 5, 383, 384, 385, 959, 960, 961] {
        let input = hiss(length, 1);
        assert_eq!(mode.clean_with(&input, |s| s.reduction_db = 0.0), input);
    }
}

fn what_is_removed_and_what_is_kept_add_up_to_the_input(mode: Mode) {
    let input = with_hiss(&take(3.0));
    for reverb_db in [0.0, 12.0] {
        let [kept, removed] = [false, true].map(|removed| {
            mode.clean_with(&input, |s| (s.removed, s.reverb_db) = (removed, reverb_db))
        });
        assert!(match_db(&input, &sum(&kept, &removed)) > 120.0);
    }
}

#[test]
fn output_is_a_gain_that_listen_and_bypass_leave_out() {
    let (mode, input) = (Mode::ADAPTIVE, with_hiss(&take(2.0)));
    for (removed, bypass, factor) in [(false, false, 0.1), (true, false, 1.0), (false, true, 1.0)] {
        let [plain, lowered] = [0.0, -20.0].map(|gain_db| {
            mode.clean_with(&input, |s| {
                (s.gain_db, s.removed, s.bypass) = (gain_db, removed, bypass)
            })
        });
        assert!(match_db(&scaled(&plain, factor), &lowered) > 120.0, "{removed} {bypass}");
    }
}

fn reset_equals_new(mode: Mode) {
    let mut random = Rng::with_seed(2);
    let (past, input) = (stereo_take(16_000, 11.0), stereo_take(16_000, 3.0));
    for _ in 0..8 {
        let mut used = mode.enhancer(16_000, 2, &random_settings(&mut random));
        in_blocks(&mut used, &past, || 1000);
        let mut settings = random_settings(&mut random);
        settings.noise = mode.noise;
        used.set_settings(&settings);
        in_blocks(&mut used, &[vec![0.5; 77], vec![0.1; 77]], || 77);
        used.reset();
        let mut new = mode.enhancer(16_000, 2, &settings);
        assert!(
            in_blocks(&mut used, &input, || 500) == in_blocks(&mut new, &input, || 500),
            "{settings:?}"
        );
    }
}

fn random_use_never_allocates_and_stays_finite(mode: Mode) {
    let (mut random, profile) = (Rng::with_seed(3), learn(44_100, &[hiss(44_100, 1)]));
    for rate_hz in [8000, 44_100, 384_000] {
        let mut channels = stereo_take(rate_hz, 6.0);
        for _ in 0..12 {
            let (start, extreme) =
                (random.usize(..channels[0].len() - 5000), random.choice(EXTREMES).unwrap());
            channels[random.usize(..2)][start..start + random.usize(..5000)].fill(extreme);
        }
        let mut enhancer = mode.enhancer(rate_hz, 2, &mode.defaults());
        let [left, right] = &mut channels[..] else { unreachable!() };
        let ((), usage) = usage_of(|| {
            for (left, right) in left.chunks_mut(333).zip(right.chunks_mut(333)) {
                match random.u8(..100) {
                    0 => enhancer.reset(),
                    1..5 => enhancer.set_profile(random.bool().then_some(&profile)),
                    5..40 => enhancer.set_settings(&random_settings(&mut random)),
                    _ => {}
                }
                enhancer.process(&mut [left, right]).unwrap();
            }
        });
        assert_eq!(usage.calls, 0);
        assert!(channels.iter().flatten().all(|sample| sample.abs() < 1e11));
    }
}

#[test]
fn a_stereo_engine_needs_under_two_mib() {
    let (_enhancer, usage) = usage_of(|| Enhancer::new(RATE_HZ, 2, &Settings::default()));
    assert!(usage.bytes < 2 << 20, "{usage:?}");
    println!("{} bytes", usage.bytes);
}

fn each_research_control_changes_the_sound_and_no_end_is_worse_than_the_noise(mode: Mode) {
    type Change = fn(&mut Settings, bool);
    let controls: [(&str, Change); 4] = [
        ("order", |s, high| s.lpc_order = if high { 8 } else { 1 }),
        ("iterations", |s, high| s.iterations = if high { 4 } else { 1 }),
        ("threshold", |s, high| s.cmse_threshold_db = if high { 12.0 } else { 0.5 }),
        ("robust gain", |s, high| s.robust_gain = high),
    ];
    let voice = take(8.0);
    let input = sum(&voice, &scaled(&hiss(voice.len(), 1), 3.0));
    for (name, change) in controls {
        let [low, high] = [false, true].map(|high| {
            let mut settings = mode.settings(|s| s.cmse_threshold_db = 12.0);
            change(&mut settings, high);
            mode.clean_with(&input, |s| *s = settings)
        });
        // The network is so sure that the filter's controls are subtle with it.
        let is_changed =
            low != high && (mode.noise == NoiseSource::Neural || match_db(&low, &high) < 36.0);
        assert!(is_changed, "{name}: {}", match_db(&low, &high));
        for output in [low, high] {
            assert!(match_db(&voice, &output) > match_db(&voice, &input) + 3.0, "{name}");
        }
    }
}

#[test]
fn a_higher_threshold_lowers_the_split() {
    let splits_hz = [0.5, 2.0, 12.0].map(|threshold_db| {
        let mut enhancer =
            Enhancer::new(RATE_HZ, 1, &settings(|s| s.cmse_threshold_db = threshold_db)).unwrap();
        enhancer.process(&mut [&mut with_hiss(&take(6.0))]).unwrap();
        enhancer.split_hz().unwrap()
    });
    assert!(splits_hz[0] >= splits_hz[1] && splits_hz[1] > splits_hz[2], "{splits_hz:?}");
}

#[test]
fn wrong_formats_and_blocks_are_refused() {
    let refusal = |rate_hz, channels| Enhancer::new(rate_hz, channels, &Settings::default()).err();
    assert_eq!(refusal(7999, 1), Some(Error::SampleRate(7999)));
    assert_eq!(refusal(384_001, 1), Some(Error::SampleRate(384_001)));
    assert_eq!(refusal(RATE_HZ, 0), Some(Error::ChannelCount(0)));
    assert_eq!(refusal(RATE_HZ, 65), Some(Error::ChannelCount(65)));

    let mut enhancer = Enhancer::new(RATE_HZ, 2, &Settings::default()).unwrap();
    let (mut long, mut short) = ([1.0; 4], [1.0; 3]);
    assert_eq!(
        enhancer.process(&mut [&mut long]),
        Err(Error::BlockChannels { expected: 2, actual: 1 })
    );
    assert_eq!(
        enhancer.process(&mut [&mut long, &mut short]),
        Err(Error::BlockLength { expected: 4, actual: 3 })
    );
    assert_eq!(long, [1.0; 4]);
}

fn after_two_hours_the_last_loop_matches_the_second(mode: Mode) {
    let input = with_hiss(&take(8.0));
    let mut enhancer = mode.enhancer(RATE_HZ, 1, &mode.defaults());
    let (mut output, mut second) = (input.clone(), input.clone());
    let ((), usage) = usage_of(|| {
        for lap in 1..=900 {
            output.copy_from_slice(&input);
            enhancer.process(&mut [&mut output]).unwrap();
            if lap == 2 {
                second.copy_from_slice(&output);
            }
        }
    });
    assert_eq!(usage.calls, 0);
    assert!(match_db(&second, &output) > 35.0, "{}", match_db(&second, &output));
    assert!(drop_db(&second, &output).abs() < 0.1);
}

in_each_mode! {
    block_size_changes_nothing,
    the_filtered_voice_is_late_by_exactly_the_latency,
    reset_equals_new,
    // It chooses the modes itself.
    random_use_never_allocates_and_stays_finite: [adaptive, adaptive_live],
    no_reduction_and_bypass_return_the_input_exactly,
    what_is_removed_and_what_is_kept_add_up_to_the_input,
    each_research_control_changes_the_sound_and_no_end_is_worse_than_the_noise,
    #[ignore = "slow: two hours of audio"]
    after_two_hours_the_last_loop_matches_the_second: [adaptive, neural],
}
