//! Hum on an edited track: cuts, starts in mid-talk, and a profile that says where to look.
//!
//! The reading is dense and low, and only its loud moments count, where the other steps take next
//! to nothing from hum. eval/test_hum.py has other voices.

use kalmer::{Denoiser, NoiseProfile};

use crate::hum::{at_level, dimmer, fall_under_words_db, harmonics, mains, talk, whines};
use crate::modes::{Mode, in_each_mode};
use crate::support::allocations::usage_of;
use crate::support::signals::*;
use crate::support::*;

/// How far into the hum each piece of the track starts.
const PIECES_S: [f32; 5] = [0.0, 3.4071, 7.0133, 10.6029, 14.3171];
const PIECE_S: f32 = 3.0;

fn each_mains(seconds: f32) -> [(&'static str, Vec<f32>); 3] {
    [
        ("50 Hz", mains(50.0, 1.0, seconds)),
        ("60 Hz", mains(60.0, 0.0, seconds)),
        ("49.8 Hz", mains(49.8, 0.5, seconds)),
    ]
}

fn cut(signal: &[f32]) -> Vec<f32> {
    let piece = |from_s| &signal[samples(from_s)..][..samples(PIECE_S)];
    PIECES_S.map(piece).concat()
}

/// With a reset before each piece, as a host makes at a jump.
fn clean_pieces(
    mode: Mode,
    input: &[f32],
    piece_s: f32,
    profile: Option<&NoiseProfile>,
) -> Vec<f32> {
    let mut enhancer = mode.enhancer(RATE_HZ, 1, &mode.defaults());
    enhancer.set_profile(profile);
    let mut output = input.to_vec();
    output
        .chunks_mut(samples(piece_s))
        .for_each(|piece| enhancer.process_clip(&mut [piece]).unwrap());
    output
}

fn room_tone(tones: &[f32]) -> NoiseProfile {
    learn(RATE_HZ, &[sum(tones, &at_level(&hiss(tones.len(), 5), -65.0))])
}

fn hum_that_is_cut_every_3_s_stays_down(mode: Mode) {
    let voice = talk(15.0);
    for (name, hum) in each_mains(18.0) {
        let hum = cut(&hum);
        let spliced = noise_left(&voice, &hum, |input| mode.clean(input));
        let reset = noise_left(&voice, &hum, |input| clean_pieces(mode, input, PIECE_S, None));
        for (how, left, least_fall_db) in [("spliced", spliced, 11.5), ("reset", reset, 7.0)] {
            let fall_db = fall_under_words_db(&hum, &left, &voice, PIECE_S);
            let tenths = hum.chunks(samples(0.1)).zip(left.chunks(samples(0.1)));
            let least_db = tenths.map(|(hum, left)| drop_db(hum, left)).fold(f64::MAX, f64::min);
            println!("{name}, {how}: falls by {fall_db:.1} dB, and by {least_db:.1} dB at least");
            // A word can hide a cut for a moment. A wrong prediction left alone would add 3 dB.
            assert!(fall_db > least_fall_db && least_db > -2.0, "{name}, {how}");
        }
    }
}

/// Under the words in the 0.3 s from `after_s`, over starts all through the reading.
fn fall_after_a_start_db(
    mode: Mode,
    hum: &[f32],
    after_s: f32,
    profile: Option<&NoiseProfile>,
) -> f64 {
    let (piece_s, reading) = (after_s + 0.35, talk(8.0));
    let starts = (1..=8).map(|index| samples(0.77 * index as f32));
    let voice: Vec<f32> =
        starts.flat_map(|at| &reading[at..][..samples(piece_s)]).copied().collect();
    let hum = &hum[..voice.len()];
    let left = noise_left(&voice, hum, |input| clean_pieces(mode, input, piece_s, profile));
    let [hum, left, voice] = [hum, &left, &voice].map(|signal| {
        let pieces = signal.chunks(samples(piece_s));
        pieces.flat_map(|piece| &piece[span(after_s, after_s + 0.3)]).copied().collect::<Vec<_>>()
    });
    fall_under_words_db(&hum, &left, &voice, 0.0)
}

fn a_second_after_a_start_in_mid_talk_hum_is_down(mode: Mode) {
    for (name, hum) in each_mains(11.0).into_iter().chain([("dimmer", dimmer(11.0))]) {
        let fall_db = fall_after_a_start_db(mode, &hum, 1.0, None);
        println!("{name}: {fall_db:.1} dB after 1 s");
        assert!(fall_db > 10.0, "{name}");
    }
}

fn with_a_profile_it_is_down_after_0_3_s(mode: Mode) {
    for (name, tones) in each_mains(9.0).into_iter().chain([("dimmer", dimmer(9.0))]) {
        let profile = room_tone(&tones[span(7.0, 9.0)]);
        let fall_db = fall_after_a_start_db(mode, &tones, 0.3, Some(&profile));
        println!("{name}: {fall_db:.1} dB after 0.3 s");
        assert!(fall_db > 7.0, "{name}");
    }
}

#[test]
fn a_profiles_tones_are_not_taken_from_a_voice_that_lacks_them() {
    let profile = room_tone(&sum(&mains(50.0, 0.5, 2.0), &whines(2.0)));
    let level = at_level(&harmonics(100.0, 0.0, &[1.0, 0.5, 0.3], 4.0), -23.0);
    let sung = [100.0, 250.0, 1000.0].map(|hz| with_hiss(&sung_note(hz, 0.0, 1, 4.0)));
    for (index, input) in [talk(4.0), with_hiss(&level)].iter().chain(&sung).enumerate() {
        let [with, without] =
            [Some(&profile), None].map(|profile| clean_pieces(Mode::ADAPTIVE, input, 2.0, profile));
        assert!(match_db(&without, &with) > 40.0, "{index}: {} dB", match_db(&without, &with));
    }
}

#[test]
fn a_note_held_from_the_start_is_not_learned_with_the_hum() {
    let hum = mains(50.0, 1.0, 4.0);
    for profile in [None, Some(room_tone(&hum))] {
        for note in [100.0, 150.0, 220.0].map(|hz| sung_note(hz, 0.0, 1, 4.0)) {
            let input = with_hiss(&sum(&note, &hum));
            let output = clean_pieces(Mode::ADAPTIVE, &input, 4.0, profile.as_ref());
            for (sung, heard) in note.chunks(samples(0.5)).zip(output.chunks(samples(0.5))) {
                assert!(
                    loss_db(sung, heard) < 1.0,
                    "{} dB, {}",
                    loss_db(sung, heard),
                    profile.is_some()
                );
            }
        }
    }
}

#[test]
fn hum_is_taken_again_soon_after_a_gap_of_digital_silence() {
    let gapped = |signal: &[f32]| {
        [&signal[span(0.0, 4.0)], &silence(3.007), &signal[span(4.0, 5.0)]].concat()
    };
    let (voice, hum) = (gapped(&talk(5.0)), gapped(&mains(50.0, 0.5, 5.0)));
    let left = noise_left(&voice, &hum, |input| Mode::ADAPTIVE.clean(input));
    let fall_db = fall_under_words_db(&hum, &left, &voice, 7.3);
    assert!(fall_db > 13.0, "{fall_db} dB");
}

#[test]
fn after_cuts_a_reset_equals_a_new_engine_and_nothing_allocates() {
    let (mode, hum) = (Mode::ADAPTIVE, sum(&mains(50.0, 0.5, 18.0), &whines(18.0)));
    let (input, profile) = (sum(&talk(7.0), &cut(&hum)), room_tone(&hum[span(0.0, 2.0)]));
    let mut enhancer = mode.enhancer(RATE_HZ, 1, &mode.defaults());
    let (mut earlier, mut output) = (input[77..].to_vec(), input.clone());
    let ((), usage) = usage_of(|| {
        enhancer.set_profile(Some(&profile));
        enhancer.process(&mut [&mut earlier]).unwrap();
    });
    assert_eq!(usage.calls, 0);
    enhancer.process_clip(&mut [&mut output]).unwrap();
    assert!(output == clean_pieces(mode, &input, 7.0, Some(&profile)));
}

in_each_mode! {
    hum_that_is_cut_every_3_s_stays_down: [adaptive, neural],
    a_second_after_a_start_in_mid_talk_hum_is_down: [adaptive, neural],
    with_a_profile_it_is_down_after_0_3_s: [adaptive, neural],
}
