//! The noise goes, and stays gone.

use crate::modes::{Mode, in_each_mode};
use crate::support::signals::*;
use crate::support::*;

/// The kurtosis of each frequency's power over time, averaged. Warble raises it.
fn spectral_kurtosis(signal: &[f32]) -> f64 {
    const FRAME: usize = 1024;
    let fft = test_fft::forward(FRAME);
    let (mut spectrum, mut sums, mut frames) = (fft.make_output_vec(), [[0.0; 2]; FRAME / 2], 0.0);
    for frame in signal.windows(FRAME).step_by(FRAME / 2) {
        let hann = |at: usize| (std::f32::consts::PI * at as f32 / FRAME as f32).sin().powi(2);
        let mut windowed: Vec<f32> =
            frame.iter().enumerate().map(|(at, sample)| sample * hann(at)).collect();
        fft.process(&mut windowed, &mut spectrum).unwrap();
        for ([second, fourth], value) in sums.iter_mut().zip(&spectrum[1..]) {
            let power = f64::from(value.norm_sqr());
            (*second, *fourth) = (*second + power.powi(2), *fourth + power.powi(4));
        }
        frames += 1.0;
    }
    sums.iter().map(|[second, fourth]| frames * fourth / (second * second)).sum::<f64>()
        / sums.len() as f64
}

fn assert_down_by_about_15_db(mode: Mode, what: &str, input: &[f32], at_s: f32) {
    let output = mode.clean_with(input, |s| s.reduction_db = 15.0);
    assert!(output.iter().all(|sample| sample.is_finite()), "{what}");
    let drop = drop_db(&input[span(at_s, at_s + 0.25)], &output[span(at_s, at_s + 0.25)]);
    assert!((13.5..16.5).contains(&drop), "{what}: down {drop} dB");
}

fn reduction_is_what_the_control_says_and_does_not_warble(mode: Mode) {
    for (colour, noise) in noises(6.0) {
        for reduction_db in [6.0, 12.0, 20.0, 30.0] {
            let output = mode.clean_with(&noise, |s| s.reduction_db = reduction_db);
            let (before, after) = (&noise[span(1.0, 5.9)], &output[span(1.0, 5.9)]);
            let drop = drop_db(before, after);
            assert!(
                (drop - f64::from(reduction_db)).abs() < 1.5,
                "{colour}: {drop} for {reduction_db} dB"
            );
            let ratio = spectral_kurtosis(after) / spectral_kurtosis(before);
            assert!(
                reduction_db > 20.0 || ratio < 1.15,
                "{colour} at {reduction_db} dB: kurtosis times {ratio}"
            );
        }
    }
}

fn noise_that_rises_by_12_db_is_down_again_in_3_s(mode: Mode) {
    for (colour, noise) in noises(7.0) {
        for rise_s in [2.0, 2.3, 3.1] {
            let mut input = noise.clone();
            input[samples(rise_s)..].iter_mut().for_each(|sample| *sample *= 4.0);
            assert_down_by_about_15_db(mode, colour, &input, rise_s + 3.0);
        }
    }
}

/// Hiss, rumble, and a room whose fan sings.
fn room_tones(seconds: f32) -> [(&'static str, Vec<f32>); 3] {
    let [(_, pink), brown, white] = noises(seconds);
    [white, brown, ("fan", sum(&pink, &scaled(&sung_note(230.0, 0.0, 2, seconds), 0.02)))]
}

fn muted(noise: &[f32], from_s: f32, to_s: f32, depth_db: f32) -> Vec<f32> {
    let mut noise = noise[span(0.0, to_s + 3.6)].to_vec();
    let gain = 10_f32.powf(-depth_db / 20.0);
    noise[span(from_s, to_s)].iter_mut().for_each(|sample| *sample *= gain);
    noise
}

fn noise_is_down_within_3_s_of_a_mute(mode: Mode) {
    for (name, noise) in room_tones(11.0) {
        for (from_s, to_s, depth_db) in [(2.0, 3.0, 30.0), (2.0, 7.0, 40.0), (0.0, 2.0, 35.0)] {
            let input = muted(&noise, from_s, to_s, depth_db);
            let later = span(to_s + 2.5, to_s + 3.0);
            let drop = drop_db(&input[later.clone()], &mode.clean(&input)[later]);
            assert!(drop > 12.0, "{name}, muted from {from_s} to {to_s} s: {drop} dB");
        }
    }
}

fn a_mute_is_forgotten_though_the_talk_goes_on_at_once(mode: Mode) {
    for (name, noise) in room_tones(11.0) {
        // With no room tone from before the mute, the noise must show through the talk, as hiss does.
        let from_the_start = (name == "white").then_some((0.0, 2.0, 35.0));
        for (from_s, to_s, depth_db) in
            [(2.0, 3.0, 40.0), (2.0, 7.0, 30.0)].into_iter().chain(from_the_start)
        {
            let talk = [&silence(to_s), &voice()[span(0.2, 2.9)], &silence(0.9)].concat();
            let output = mode.clean(&sum(&talk, &muted(&noise, from_s, to_s, depth_db)));
            let pause = span(to_s + 2.9, to_s + 3.15);
            let drop = drop_db(&noise[pause.clone()], &output[pause]);
            assert!(drop > 12.0, "{name}, muted from {from_s} to {to_s} s: {drop} dB");
            let loss = loss_db(&talk[..output.len()], &output);
            assert!(loss < 1.0, "{name}, muted from {from_s} to {to_s} s: {loss} dB lost");
        }
    }
}

fn a_note_held_from_the_end_of_a_mute_stays(mode: Mode) {
    for (pitch_hz, from_s) in [(110.0, 0.0), (110.0, 2.0), (330.0, 0.0), (330.0, 2.0)] {
        let note = sung_note(pitch_hz, 0.0, 1, 3.6);
        let room = muted(&hiss(samples(8.0), 1), from_s, 4.0, 35.0);
        let output = mode.clean(&sum(&[silence(4.0), note.clone()].concat(), &room));
        let loss = loss_db(&note[span(2.0, 3.5)], &output[span(6.0, 7.5)]);
        assert!(loss < 1.0, "{pitch_hz} Hz, muted from {from_s} s: {loss} dB");
    }
}

fn noise_is_down_a_second_after_silence_or_broken_samples(mode: Mode) {
    let fills: [&[f32]; 5] = [
        &[0.0],
        &[f32::NAN],
        &[f32::INFINITY],
        &[1e30, -1e30],
        &[f32::NAN, f32::NEG_INFINITY, 1e30],
    ];
    for fill in fills {
        for from_s in [0.0, 2.0] {
            let mut input = hiss(samples(from_s + 6.5), 1);
            input[span(from_s, from_s + 5.0)]
                .iter_mut()
                .zip(fill.iter().cycle())
                .for_each(|(sample, fill)| *sample = *fill);
            assert_down_by_about_15_db(
                mode,
                &format!("{fill:?} from {from_s} s"),
                &input,
                from_s + 6.0,
            );
        }
    }
}

fn a_buzz_is_down_within_12_s(mode: Mode) {
    for pitch_hz in [100.0, 120.0] {
        for (from_s, gain, rolloff) in
            [(0.0, 0.1, 1), (0.0, 1.0, 1), (3.0, 0.1, 0), (3.4, 0.5, 1), (3.8, 0.3, 4)]
        {
            let buzz = scaled(&note(pitch_hz, 0.0, rolloff, 12.1), gain);
            let input = with_hiss(&[silence(from_s), buzz].concat());
            assert_down_by_about_15_db(
                mode,
                &format!("{pitch_hz} Hz times {gain} from {from_s} s"),
                &input,
                from_s + 11.75,
            );
        }
    }
}

fn a_buzz_under_speech_is_down_by_the_first_pause(mode: Mode) {
    let speech = [voice(), &silence(1.0)].concat();
    let input = sum(&with_hiss(&speech), &scaled(&note(120.0, 0.0, 1, 9.0), 0.1));
    assert_down_by_about_15_db(mode, "a buzz under speech", &input, 7.75);
}

in_each_mode! {
    reduction_is_what_the_control_says_and_does_not_warble,
    noise_that_rises_by_12_db_is_down_again_in_3_s,
    noise_is_down_a_second_after_silence_or_broken_samples,
    noise_is_down_within_3_s_of_a_mute: [adaptive, adaptive_live],
    a_mute_is_forgotten_though_the_talk_goes_on_at_once: [adaptive],
    a_note_held_from_the_end_of_a_mute_stays: [adaptive],
    a_buzz_is_down_within_12_s,
    a_buzz_under_speech_is_down_by_the_first_pause,
}
