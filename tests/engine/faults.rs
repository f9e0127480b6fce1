//! Noises that a tracker is slow to find, and voices that a network might not know.

use std::f32::consts::{PI, TAU};

use crate::modes::{Mode, in_each_mode};
use crate::support::signals::*;
use crate::support::*;

/// 2.1 s of talk and 0.9 s of pause, over and over.
fn talk(seconds: f32) -> Vec<f32> {
    let phrase = [with_rms(&voice()[span(0.1, 2.2)], TALK_RMS), silence(0.9)].concat();
    phrase.into_iter().cycle().take(samples(seconds)).collect()
}

fn assert_down_12_db(mode: Mode, what: &str, input: &[f32], from_s: f32, to_s: f32) {
    let drop = drop_db(&input[span(from_s, to_s)], &mode.clean(input)[span(from_s, to_s)]);
    assert!(drop > 12.0, "{what}: down {drop} dB");
}

fn noise_from_the_first_sample_is_down_after_50_ms(mode: Mode) {
    for (colour, noise) in noises(1.0) {
        for gain in [0.25, 2.0] {
            let input = sum(&[silence(0.5), talk(0.5)].concat(), &scaled(&noise, gain));
            assert_down_12_db(mode, &format!("{colour} times {gain}"), &input, 0.05, 0.3);
        }
    }
}

fn room_tone_that_jumps_at_a_splice_is_down_a_second_and_a_half_later(mode: Mode) {
    for (colour, noise) in noises(6.0) {
        // In a word, and in a pause that lasts.
        for (talk, splice_s) in [(talk(6.0), 3.9), ([talk(3.0), silence(3.0)].concat(), 2.6)] {
            let mut noise = noise.clone();
            noise[..samples(splice_s)].iter_mut().for_each(|sample| *sample *= 0.25);
            let what = format!("{colour} at {splice_s} s");
            assert_down_12_db(mode, &what, &sum(&talk, &noise), splice_s + 1.5, splice_s + 1.8);
        }
    }
}

fn a_buzz_that_starts_in_mid_talk_is_down_in_a_pause_2_s_later(mode: Mode) {
    for pitch_hz in [100.0, 120.0] {
        let pulse = |at: usize| f32::from(at % samples(1.0 / pitch_hz) < samples(0.0003));
        let pulses: Vec<f32> = (0..samples(2.7)).map(pulse).collect();
        let buzz = [silence(3.3), with_rms(&pulses, 0.01)].concat();
        let input = sum(&sum(&talk(6.0), &buzz), &scaled(&hiss(buzz.len(), 1), 0.25));
        assert_down_12_db(mode, &format!("{pitch_hz} Hz"), &input, 5.3, 5.9);
    }
}

/// The voice through an LPC vocoder that is driven by noise alone. Like a real whisper, it has
/// little bass.
fn whisper() -> Vec<f32> {
    const VOCODER_HZ: u32 = 16_000;
    const ORDER: usize = 16;
    const FRAME: usize = 400;
    let voice = resampled(voice(), RATE_HZ, VOCODER_HZ);
    let window: Vec<f32> = (0..FRAME).map(|at| (PI * at as f32 / FRAME as f32).sin()).collect();
    let mut output = vec![0.0; voice.len()];
    for start in (0..voice.len() - FRAME).step_by(FRAME / 2) {
        let frame: Vec<f32> = voice[start..].iter().zip(&window).map(|(x, w)| x * w).collect();
        let acf: Vec<f64> =
            (0..=ORDER).map(|lag| dot(&frame[lag..], &frame[..FRAME - lag])).collect();
        let (lpc, drive) = levinson(&acf);
        // The first half lets the filter settle.
        let mut breath: Vec<f64> = synthetic::hiss(drive.sqrt() as f32, 2 * FRAME, start as u64)
            .into_iter()
            .map(f64::from)
            .collect();
        for at in ORDER..breath.len() {
            breath[at] +=
                lpc.iter().zip(breath[..at].iter().rev()).map(|(a, x)| a * x).sum::<f64>();
        }
        for ((slot, &sample), weight) in
            output[start..].iter_mut().zip(&breath[FRAME..]).zip(&window)
        {
            *slot += sample as f32 * weight;
        }
    }
    reshaped(&output, VOCODER_HZ, RATE_HZ, |hz| (hz / 700.0).powi(2).min(1.0))
}

/// The predictor's coefficients, and the energy that it leaves.
fn levinson(acf: &[f64]) -> (Vec<f64>, f64) {
    let (mut lpc, mut error) = (Vec::<f64>::new(), acf[0] * (1.0 + 1e-6) + 1e-20);
    for order in 1..acf.len() {
        let predicted: f64 = lpc.iter().zip(acf[..order].iter().rev()).map(|(a, r)| a * r).sum();
        let reflection = (acf[order] - predicted) / error;
        let updated = lpc.iter().zip(lpc.iter().rev()).map(|(a, b)| a - reflection * b);
        lpc = updated.chain([reflection]).collect();
        error *= 1.0 - reflection * reflection;
    }
    (lpc, error)
}

fn a_whisper_after_a_sentence_stays(mode: Mode) {
    // At -26 dBFS, over hiss at -58.
    let whisper = with_rms(&whisper(), VOICE_RMS);
    let clean = [silence(1.0), talk(3.0), whisper.clone()].concat();
    let output = mode.clean(&sum(&clean, &scaled(&hiss(clean.len(), 1), 0.25)));
    let heard = &output[samples(4.0)..];
    assert!(loss_db(&whisper, heard) < 1.5, "loses {} dB", loss_db(&whisper, heard));
    for (whispered, heard) in whisper.chunks_exact(samples(1.0)).zip(heard.chunks(samples(1.0))) {
        assert!(loss_db(whispered, heard) < 4.0, "a second loses {} dB", loss_db(whispered, heard));
    }
}

fn clean_speech_keeps_its_treble(mode: Mode) {
    // The recording ends at 8 kHz, so its top octave is copied to the next, and falls there.
    let top = reshaped(&take(8.0), RATE_HZ, RATE_HZ, |hz| (hz > 4000.0).into());
    let carrier = |at: usize| [4.0, 8.0].map(|khz| (TAU * khz * (at % 48) as f32 / 48.0).cos());
    let shifted: Vec<f32> =
        top.iter().enumerate().map(|(at, x)| x * carrier(at).iter().sum::<f32>()).collect();
    let air =
        reshaped(
            &shifted,
            RATE_HZ,
            RATE_HZ,
            |hz| if hz > 8000.0 { (8000.0 / hz).powi(2) } else { 0.0 },
        );
    let speech = sum(&take(8.0), &air);
    let loss = loss_db(&treble(&speech), &treble(&mode.clean(&speech)));
    assert!(loss < 1.0, "{loss} dB");
}

in_each_mode! {
    noise_from_the_first_sample_is_down_after_50_ms: [neural, neural_live],
    room_tone_that_jumps_at_a_splice_is_down_a_second_and_a_half_later: [neural, neural_live],
    a_buzz_that_starts_in_mid_talk_is_down_in_a_pause_2_s_later: [neural, neural_live],
    a_whisper_after_a_sentence_stays,
    clean_speech_keeps_its_treble,
}
