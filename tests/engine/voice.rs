//! The voice survives.

use kalmer::Denoiser;

use crate::modes::{Mode, in_each_mode};
use crate::support::signals::*;
use crate::support::*;

fn a_clip_that_opens_in_mid_word_keeps_its_first_half_second(mode: Mode) {
    let is_in_a_word = |clip: &&[f32]| {
        dot(&clip[span(0.0, 0.03)], &clip[span(0.0, 0.03)]) > (samples(0.03) as f64) * 1e-4
    };
    let mut openings: Vec<Vec<f32>> = voice()
        .windows(samples(0.6))
        .step_by(samples(0.05))
        .filter(is_in_a_word)
        .map(<[f32]>::to_vec)
        .collect();
    assert!(openings.len() > 100);
    for band_hz in [4000.0..9000.0, 2000.0..6000.0, 1000.0..12_000.0] {
        for seconds in [0.05, 0.12, 0.25] {
            openings.push(
                [&fricative(band_hz.clone(), seconds, VOICE_RMS), &voice()[span(0.7, 1.3)]]
                    .concat(),
            );
        }
    }

    // `process_clip` resets, as a jump of the transport does.
    let mut enhancer = mode.enhancer(RATE_HZ, 1, &mode.defaults());
    for (index, opening) in openings.iter().enumerate() {
        let mut output = with_hiss(opening);
        enhancer.process_clip(&mut [&mut output]).unwrap();
        let loss = loss_db(&opening[span(0.0, 0.5)], &output[span(0.0, 0.5)]);
        assert!(loss < 2.0, "opening {index} loses {loss} dB");
    }
}

fn a_jump_into_a_word_without_a_reset_keeps_it_too(mode: Mode) {
    for from_s in [0.75, 1.45, 2.3, 4.5] {
        let jumped = [&take(3.0), &voice()[span(from_s, from_s + 0.6)]].concat();
        let loss =
            loss_db(&jumped[span(3.0, 3.5)], &mode.clean(&with_hiss(&jumped))[span(3.0, 3.5)]);
        assert!(loss < 2.0, "from {from_s} s: {loss} dB");
    }
}

fn a_fricative_after_a_long_pause_is_whole_and_on_time(mode: Mode) {
    for (name, band_hz, under_voice_db) in
        [("s", 4000.0..9000.0, 12.0), ("f", 1500.0..10_000.0, 14.0)]
    {
        let consonant = fricative(band_hz, 0.12, VOICE_RMS / 10_f32.powf(under_voice_db / 20.0));
        let word = [&silence(5.0), &consonant, &voice()[span(0.7, 1.2)]].concat();
        let output = mode.clean(&with_hiss(&word));
        let [whole, onset] = [span(5.0, 5.12), span(5.0, 5.01)]
            .map(|part| loss_db(&word[part.clone()], &output[part]));
        assert!(whole < 3.0, "{name} loses {whole} dB");
        // On time: its first 10 ms already have half the power that the rest comes through with.
        assert!(onset < whole + 3.0, "{name} starts {onset} dB down");
    }
}

fn a_sung_note_does_not_droop(mode: Mode) {
    let leads = [Vec::new(), silence(1.5), take(3.0)];
    let mut leads = leads.iter().cycle();
    for pitch_hz in [100.0, 120.0, 165.0, 262.0, 440.0, 620.0, 800.0] {
        // Bright and nearly pure voices, straight and with vibrato.
        for (vibrato, rolloff) in [(0.0, 1), (0.03, 1), (0.0, 5), (0.03, 3)] {
            let (lead, note) = (leads.next().unwrap(), sung_note(pitch_hz, vibrato, rolloff, 8.0));
            let output = mode.clean(&with_hiss(&[lead.as_slice(), &note].concat()));
            for (sung, heard) in
                note.chunks(samples(0.5)).zip(output[lead.len()..].chunks(samples(0.5)))
            {
                let loss = loss_db(sung, heard);
                assert!(
                    loss < 2.0,
                    "{pitch_hz} Hz, vibrato {vibrato}, rolloff {rolloff}: {loss} dB"
                );
            }
        }
    }
}

fn a_minute_with_hardly_a_pause_does_not_get_thinner(mode: Mode) {
    let phrase = &voice()[span(0.2, 6.7)];
    let speech = phrase.repeat(10);
    let output = mode.clean(&with_hiss(&speech));
    let losses: Vec<f64> =
        output.chunks(phrase.len()).map(|heard| loss_db(phrase, heard)).collect();
    assert!(losses.iter().all(|&loss| loss < 1.0 && loss < losses[0] + 0.5), "{losses:?}");
}

fn the_level_of_the_input_does_not_matter(mode: Mode) {
    let input = with_hiss(&take(6.0));
    let expected = mode.clean(&input);
    // From 100 dB down, through full scale, to unscaled 32-bit integers.
    for gain in [1e-5, 0.01, 3.0, 30.0, 2e9] {
        let agreement =
            match_db(&expected, &scaled(&mode.clean(&scaled(&input, gain)), gain.recip()));
        assert!(agreement > 80.0, "times {gain}: {agreement} dB");
    }
}

fn every_rate_gives_much_the_same_sound(mode: Mode) {
    let (voice, input) = (take(6.0), with_hiss(&take(6.0)));
    let below_10_khz = |signal: &[f32], from_hz, to_hz| {
        reshaped(signal, from_hz, to_hz, |hz| (hz < 10_000.0).into())
    };
    let snr_db_at = |rate_hz| {
        let output =
            mode.clean_channels(rate_hz, &[resampled(&input, RATE_HZ, rate_hz)], &mode.defaults());
        match_db(&voice, &below_10_khz(&output[0], rate_hz, RATE_HZ))
    };
    let expected_db = snr_db_at(RATE_HZ);
    for rate_hz in [22_050, 44_100, 96_000, 192_000, 384_000] {
        let snr_db = snr_db_at(rate_hz);
        assert!(
            (snr_db - expected_db).abs() < 0.5,
            "{snr_db} dB at {rate_hz} Hz, not {expected_db}"
        );
    }
}

in_each_mode! {
    a_clip_that_opens_in_mid_word_keeps_its_first_half_second,
    a_jump_into_a_word_without_a_reset_keeps_it_too,
    a_fricative_after_a_long_pause_is_whole_and_on_time,
    a_sung_note_does_not_droop,
    a_minute_with_hardly_a_pause_does_not_get_thinner,
    the_level_of_the_input_does_not_matter,
    every_rate_gives_much_the_same_sound,
}
