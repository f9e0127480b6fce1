//! Hum takes out steady tones, under the words too, and nothing else.

use std::f64::consts::TAU;
use std::ops::Range;

use kalmer::{Denoiser, Enhancer, NoiseSource, Settings, Tones};

use crate::modes::{Mode, in_each_mode};
use crate::support::allocations::usage_of;
use crate::support::signals::*;
use crate::support::synthetic::{peak, sharpest_bend};
use crate::support::*;

const WHINES_HZ: [f64; 4] = [1000.0, 2713.3, 5120.7, 7900.0];

pub fn at_level(signal: &[f32], dbfs: f32) -> Vec<f32> {
    with_rms(signal, 10_f32.powf(dbfs / 20.0))
}

/// Reading at -23 dBFS over faint hiss. The recording's own faint 60 Hz is filtered out.
pub fn talk(seconds: f32) -> Vec<f32> {
    let voice = reshaped(voice(), RATE_HZ, RATE_HZ, |hz| (hz > 70.0).into());
    let talk: Vec<f32> = voice.into_iter().cycle().take(samples(seconds)).collect();
    sum(&at_level(&talk, -23.0), &at_level(&hiss(talk.len(), 1), -65.0))
}

/// Harmonics of a fundamental that swings by `drift_hz` to either side every 12 s.
pub fn harmonics(hz: f64, drift_hz: f64, sizes: &[f64], seconds: f32) -> Vec<f32> {
    let sample = |at: usize| {
        let time_s = at as f64 / f64::from(RATE_HZ);
        let phase = TAU * hz * time_s - drift_hz * 12.0 * (TAU * time_s / 12.0).cos();
        // Clenshaw's sum of cosines.
        let cosine = phase.cos();
        let step = |(last, before), size| (size + 2.0 * cosine * last - before, last);
        let (last, before) = sizes.iter().rev().fold((0.0, 0.0), step);
        (cosine * last - before) as f32
    };
    (0..samples(seconds)).map(sample).collect()
}

/// 24 harmonics at -38 dBFS that fall as their number to the power `rolloff`.
pub fn mains(hz: f64, rolloff: f64, seconds: f32) -> Vec<f32> {
    let mut random = fastrand::Rng::with_seed(1);
    let size = |number| f64::from(number).powf(-rolloff) * if random.bool() { 1.0 } else { -1.0 };
    at_level(&harmonics(hz, 0.1, &(1..=24).map(size).collect::<Vec<_>>(), seconds), -38.0)
}

pub fn whines(seconds: f32) -> Vec<f32> {
    let each = WHINES_HZ.map(|hz| harmonics(hz, 0.0, &[1.0], seconds));
    at_level(&each.into_iter().reduce(|a, b| sum(&a, &b)).unwrap(), -48.0)
}

/// Pulses of 0.3 ms at 100 Hz.
pub fn dimmer(seconds: f32) -> Vec<f32> {
    let size = |number| (0.015 * TAU * f64::from(number)).sin() / f64::from(number);
    at_level(&harmonics(100.0, 0.05, &(1..200).map(size).collect::<Vec<_>>(), seconds), -40.0)
}

fn only_during(signal: &[f32], part: Range<usize>) -> Vec<f32> {
    let gate = |(at, &sample)| if part.contains(&at) { sample } else { 0.0 };
    signal.iter().enumerate().map(gate).collect()
}

pub fn fall_under_words_db(noise: &[f32], left: &[f32], voice: &[f32], from_s: f32) -> f64 {
    let words = |signal: &[f32]| -> Vec<f32> {
        let [signal, voice] = [signal, voice].map(|x| x[samples(from_s)..].chunks(samples(0.02)));
        let is_loud = |voice: &[f32]| dot(voice, voice) > 1e-3 * voice.len() as f64;
        signal
            .zip(voice)
            .filter(|(_, voice)| is_loud(voice))
            .flat_map(|(x, _)| x)
            .copied()
            .collect()
    };
    drop_db(&words(noise), &words(left))
}

fn adaptive(change: impl FnOnce(&mut Settings)) -> Settings {
    let mut settings = settings(|s| s.noise = NoiseSource::Adaptive);
    change(&mut settings);
    settings
}

fn tones_after(rate_hz: u32, channels: &[Vec<f32>]) -> Tones {
    let mut enhancer = Enhancer::new(rate_hz, channels.len(), &adaptive(|_| {})).unwrap();
    enhancer.process(&mut slices(&mut channels.to_vec())).unwrap();
    enhancer.tones()
}

fn tones_fall_by_15_db_under_the_words(mode: Mode) {
    let voice = talk(12.0);
    for (name, noise) in [
        ("50 Hz", mains(50.0, 1.0, 12.0)),
        ("60 Hz", mains(60.0, 0.0, 12.0)),
        ("whines", whines(12.0)),
        ("dimmer", dimmer(12.0)),
    ] {
        // They start in mid-talk.
        let noise = only_during(&noise, span(1.3, 12.0));
        let left = noise_left(&voice, &noise, |input| mode.clean(input));
        let fall_db = fall_under_words_db(&noise, &left, &voice, 6.3);
        println!("{name} falls by {fall_db:.1} dB");
        assert!(fall_db > 15.0, "{name} falls by {fall_db} dB");
    }
}

#[test]
fn reduction_sets_how_far_tones_fall_and_0_db_nulls() {
    let (voice, noise) = (talk(8.0), mains(50.0, 0.5, 8.0));
    let fall_db = |settings: Settings| {
        let left = noise_left(&voice, &noise, |input| clean_with(input, &settings));
        fall_under_words_db(&noise, &left, &voice, 5.0)
    };
    assert!((fall_db(adaptive(|s| s.reduction_db = 6.0)) - 6.0).abs() < 0.5);
    assert!(fall_db(adaptive(|s| s.reduction_db = 40.0)) > 22.0);
    assert!(fall_db(adaptive(|s| s.hum = false)) < 10.0);
    let input = sum(&voice, &noise);
    assert!(clean_with(&input, &adaptive(|s| s.reduction_db = 0.0)) == input);
}

#[test]
fn every_rate_finds_the_same_tones_and_takes_them_out() {
    let (voice, noise) = (
        talk(5.0),
        sum(&mains(50.0, 0.0, 5.0), &at_level(&harmonics(3123.0, 0.0, &[1.0], 5.0), -50.0)),
    );
    for rate_hz in [8000, 11_025, 37_801, 44_100, 384_000] {
        let tones = tones_after(rate_hz, &[resampled(&sum(&voice, &noise), RATE_HZ, rate_hz)]);
        assert!((tones.mains_hz().unwrap() - 50.05).abs() < 0.05, "{tones:?} at {rate_hz} Hz");
        assert!((23..=25).contains(&tones.harmonics()), "{tones} at {rate_hz} Hz");
        assert!(tones.hz().iter().any(|hz| (hz - 3123.0).abs() < 0.5), "{tones:?}");

        let [voice, noise] = [&voice, &noise].map(|signal| resampled(signal, RATE_HZ, rate_hz));
        let clean =
            |input: &[f32]| clean_channels(rate_hz, &[input.to_vec()], &adaptive(|_| {})).remove(0);
        let late = 4 * rate_hz as usize..;
        let fall_db = drop_db(&noise[late.clone()], &noise_left(&voice, &noise, clean)[late]);
        assert!(fall_db > 15.0, "{fall_db} dB at {rate_hz} Hz");
    }
}

#[test]
fn the_display_says_what_was_found_in_whichever_channel() {
    let voice = talk(6.0);
    let text =
        |noise: &[f32]| tones_after(RATE_HZ, &[voice.clone(), sum(&voice, noise)]).to_string();
    assert_eq!(text(&silence(6.0)), "no tones");
    assert_eq!(text(&whines(6.0)), "4 tones");
    let hum = at_level(&harmonics(60.0, 0.0, &[1.0; 14], 6.0), -38.0);
    assert_eq!(text(&hum), "60 Hz, 14 harmonics");
    assert_eq!(text(&sum(&hum, &whines(6.0))), "60 Hz, 14 harmonics, 4 tones");

    let buzz = tones_after(RATE_HZ, &[sum(&voice, &dimmer(6.0))]);
    assert!(buzz.harmonics() > 80 && buzz.hz().len() == Tones::CAPACITY && buzz.hz().is_sorted());
}

#[test]
fn a_tone_that_stops_leaves_no_ghost() {
    let (voice, stop_s) = (talk(9.0), [5.3, 5.9, 6.9]);
    for noise in [mains(50.0, 1.0, 9.0), mains(60.0, 0.0, 9.0), whines(9.0)] {
        for stop_s in stop_s {
            let stopping = only_during(&noise, span(0.0, stop_s));
            let mut output = sum(&voice, &stopping);
            let mut enhancer = Enhancer::new(RATE_HZ, 1, &adaptive(|_| {})).unwrap();
            let (sounding, after) = output.split_at_mut(samples(stop_s));
            enhancer.process(&mut [sounding]).unwrap();
            assert!(!enhancer.tones().is_empty());
            enhancer.process(&mut [&mut after[span(0.0, 0.3)]]).unwrap();
            assert!(enhancer.tones().is_empty(), "{} at {stop_s} s", enhancer.tones());

            // A ghost would be the tone carried on, upside down.
            let left = noise_left(&voice, &stopping, |input| clean_with(input, &adaptive(|_| {})));
            let later = span(stop_s + 0.3, stop_s + 0.8);
            let share = dot(&left[later.clone()], &noise[later.clone()])
                / dot(&noise[later.clone()], &noise[later]);
            assert!(share.abs() < 0.02, "{share} of the tone at {stop_s} s");
        }
    }
}

#[test]
fn digital_silence_after_hum_stays_silent() {
    let input = only_during(&sum(&talk(6.0), &mains(50.0, 1.0, 6.0)), span(0.0, 5.0));
    let after = span(5.03, 6.0);
    let output = clean_with(&input, &adaptive(|_| {}));
    assert!(output[after].iter().all(|sample| sample.abs() < 1e-5));
}

#[test]
fn hum_is_found_again_after_an_edit_and_when_it_grows() {
    let (voice, hum) = (talk(13.0), mains(50.0, 0.5, 13.0));
    let edited = [&hum[span(0.0, 6.0)], &hum[span(5.993, 12.993)]].concat();
    let grown = [&scaled(&hum[span(0.0, 6.0)], 0.2), &hum[span(6.0, 13.0)]].concat();
    for (noise, from_s) in [(edited, 8.0), (grown, 11.0)] {
        let left = noise_left(&voice, &noise, |input| clean_with(input, &adaptive(|_| {})));
        let fall_db = fall_under_words_db(&noise, &left, &voice, from_s);
        assert!(fall_db > 14.0, "{fall_db} dB from {from_s} s");
    }
}

fn assert_hum_leaves_alone(name: &str, input: &[f32]) {
    let [on, off] = [true, false].map(|hum| clean_with(input, &adaptive(|s| s.hum = hum)));
    assert!(match_db(&off, &on) > 40.0, "{name}: {} dB", match_db(&off, &on));
}

#[test]
fn speech_and_noise_are_left_alone() {
    assert_hum_leaves_alone("speech", &take(22.0));
    for (name, noise) in noises(12.0) {
        assert_hum_leaves_alone(name, &sum(&take(12.0), &noise));
    }
}

#[test]
fn a_held_note_is_left_alone_even_on_a_harmonic_of_the_mains() {
    for pitch_hz in [100.0, 120.0, 440.0] {
        // With no waver at all, it is safe for as long as a breath lasts.
        let level = at_level(&harmonics(pitch_hz, 0.0, &[1.0, 0.5, 0.3], 9.0), -23.0);
        assert_hum_leaves_alone("level", &with_hiss(&[take(2.0), level].concat()));
        // As it wavers, it is safe for ever, and under louder sounds.
        let claps = hiss(samples(12.0), 2).into_iter().enumerate().map(|(at, sample)| {
            if at % samples(0.7) < samples(0.05) { 80.0 * sample } else { sample }
        });
        assert_hum_leaves_alone(
            "sung",
            &sum(&sung_note(pitch_hz, 0.0, 2, 12.0), &claps.collect::<Vec<_>>()),
        );
    }
}

#[test]
fn a_monotone_reader_is_left_alone() {
    // The reading's loudness, on a pitch that never moves and never loses its phase.
    let (reading, drone) = (take(15.0), harmonics(100.0, 0.0, &[1.0, 0.8, 0.6, 0.6, 0.3], 15.0));
    let mut loudness = 0.0;
    let shaped = reading.iter().zip(drone).map(|(sample, drone)| {
        loudness += (sample.abs() - loudness) / samples(0.02) as f32;
        loudness * drone
    });
    assert_hum_leaves_alone("monotone", &with_hiss(&shaped.collect::<Vec<_>>()));
}

#[test]
fn a_note_sung_on_the_hum_is_not_learned_as_more_hum() {
    let hum = at_level(&harmonics(50.0, 0.0, &[1.0, 0.7, 0.5, 0.3], 12.0), -44.0);
    let note = at_level(&harmonics(100.0, 0.0, &[1.0, 0.5], 8.0), -23.0);
    let input = sum(&[talk(4.0), with_hiss(&note)].concat(), &hum);
    let [on, off] = [true, false].map(|hum| clean_with(&input, &adaptive(|s| s.hum = hum)));
    for from_s in [0.0, 2.0, 4.0, 6.0] {
        let (sung, heard) = (&note[span(from_s, from_s + 2.0)], span(from_s + 4.0, from_s + 6.0));
        let more_db = loss_db(sung, &on[heard.clone()]) - loss_db(sung, &off[heard]);
        assert!(more_db < 1.0, "{more_db} dB at {from_s} s");
    }
}

#[test]
fn hum_alone_is_taken_once_it_has_outlasted_a_note() {
    let hum = |seconds| with_hiss(&mains(60.0, 0.0, seconds));
    assert!(tones_after(RATE_HZ, &[hum(9.0)]).is_empty());
    assert_eq!(tones_after(RATE_HZ, &[hum(12.0)]).harmonics(), 24);
}

#[test]
fn switching_acts_at_once_without_a_click_or_an_allocation() {
    // After the talk, loud hum over a floor too faint to hide a click.
    let hum = at_level(&harmonics(50.0, 0.0, &[1.0, 0.5, 0.5], 8.0), -35.0);
    let mut signal = sum(
        &sum(&only_during(&talk(8.0), span(0.0, 4.0)), &hum),
        &scaled(&hiss(hum.len(), 1), 1e-4),
    );
    let mut enhancer = Enhancer::new(RATE_HZ, 1, &adaptive(|_| {})).unwrap();
    let ((), usage) = usage_of(|| {
        for (index, block) in signal.chunks_mut(samples(0.21)).enumerate() {
            let is_on = index < 24 || index % 2 == 1;
            enhancer.set_settings(&adaptive(|s| s.hum = is_on));
            enhancer.process(&mut [block]).unwrap();
            assert!(index < 20 || enhancer.tones().is_empty() != is_on);
        }
    });
    assert_eq!(usage.calls, 0);
    // A step in the tones would bend the signal by about their size.
    let bend = sharpest_bend(&signal[span(5.0, 8.0)]) / peak(&hum);
    assert!(bend < 1e-3, "{bend} of the hum's peak");
}

#[test]
fn switched_on_after_a_long_while_it_starts_afresh() {
    let (voice, hum) = (talk(19.0), mains(50.0, 1.0, 19.0));
    let left = noise_left(&voice, &hum, |input| {
        let mut enhancer = Enhancer::new(RATE_HZ, 1, &adaptive(|_| {})).unwrap();
        let mut output = [input, &silence(1.0)].concat();
        for (second, block) in output.chunks_mut(samples(1.0)).enumerate() {
            enhancer.set_settings(&adaptive(|s| s.hum = !(3..16).contains(&second)));
            assert!(second != 16 || enhancer.tones().is_empty());
            enhancer.process(&mut [block]).unwrap();
        }
        output[enhancer.latency_samples()..][..input.len()].to_vec()
    });
    let fall_db = fall_under_words_db(&hum, &left, &voice, 17.0);
    assert!(fall_db > 12.0, "{fall_db} dB");
}

#[test]
fn tones_that_start_after_long_without_any_are_found() {
    let voice = talk(42.0);
    let late = |noise: Vec<f32>| sum(&voice, &[silence(31.0), noise].concat());
    assert_eq!(tones_after(RATE_HZ, &[late(whines(11.0))]).to_string(), "4 tones");
    assert!(tones_after(RATE_HZ, &[late(mains(60.0, 0.0, 11.0))]).harmonics() >= 23);
}

#[test]
fn with_tones_the_level_the_blocks_a_reset_and_the_other_channel_change_nothing() {
    let settings = adaptive(|s| s.link = false);
    let input = sum(&sum(&talk(6.0), &mains(50.0, 0.5, 6.0)), &whines(6.0));
    let expected = clean_with(&input, &settings);
    for gain in [1e-5, 3.0, 2e9] {
        let output = scaled(&clean_with(&scaled(&input, gain), &settings), gain.recip());
        assert!(match_db(&expected, &output) > 80.0, "times {gain}");
    }

    let mut enhancer = Enhancer::new(RATE_HZ, 2, &settings).unwrap();
    let other = sum(&talk(6.0), &mains(60.0, 1.0, 6.0));
    enhancer.process(&mut [&mut other[77..].to_vec(), &mut input[77..].to_vec()]).unwrap();
    enhancer.reset();
    let (mut left, mut right) = (input, other);
    for (left, right) in left.chunks_mut(101).zip(right.chunks_mut(101)) {
        enhancer.process(&mut [left, right]).unwrap();
    }
    let latency = enhancer.latency_samples();
    assert!(left[latency..] == expected[..expected.len() - latency]);
}

in_each_mode! {
    tones_fall_by_15_db_under_the_words,
}
