//! Stereo holds.

use kalmer::Denoiser;

use crate::modes::{Mode, in_each_mode};
use crate::support::conversation::*;
use crate::support::signals::*;
use crate::support::*;

fn a_panned_voice_stays_where_it_is(mode: Mode) {
    let voice = take(6.0);
    for right_gain in [0.5, 0.15] {
        let panned = [voice.clone(), scaled(&voice, right_gain)];
        let input = [0, 1].map(|side| sum(&panned[side], &hiss(voice.len(), side as u64)));
        let output = mode.clean_channels(RATE_HZ, &input, &mode.defaults());
        let shift_db = loss_db(&panned[0], &output[0]) - loss_db(&panned[1], &output[1]);
        assert!(shift_db.abs() < 0.05, "{shift_db} dB");
    }
}

fn a_silent_or_inverted_right_channel_leaves_the_left_as_in_mono(mode: Mode) {
    let left = with_hiss(&take(6.0));
    for right_gain in [0.0, -1.0] {
        let output = mode.clean_channels(
            RATE_HZ,
            &[left.clone(), scaled(&left, right_gain)],
            &mode.defaults(),
        );
        assert!(match_db(&mode.clean(&left), &output[0]) > 80.0);
        assert!(output[1] == scaled(&output[0], right_gain));
    }
}

fn unlinked_channels_are_each_cleaned_as_in_mono(mode: Mode) {
    let input = [
        with_hiss(&take(3.0)),
        scaled(&hiss(samples(3.0), 2), 30.0),
        silence(3.0),
        note(200.0, 0.0, 1, 3.0),
    ];
    let output = mode.clean_channels(RATE_HZ, &input, &mode.settings(|s| s.link = false));
    assert!(input.iter().zip(output).all(|(input, output)| mode.clean(input) == output));
}

fn is_unlinked_after(mode: Mode, input: &[Vec<f32>]) -> Vec<bool> {
    let (mut enhancer, mut input) = (mode.enhancer(RATE_HZ, 2, &mode.defaults()), input.to_vec());
    let [left, right] = &mut input[..] else { unreachable!() };
    let blocks = left.chunks_mut(samples(0.1)).zip(right.chunks_mut(samples(0.1)));
    let verdict = |(left, right)| {
        enhancer.process(&mut [left, right]).unwrap();
        enhancer.microphones().are_unlinked
    };
    blocks.map(verdict).collect()
}

fn two_microphones_are_each_cleaned_as_in_mono(mode: Mode) {
    let (host, under_words) = (take(5.0), span(2.0, 5.0));
    let input = [sum(&host, &scaled(&hiss(host.len(), 1), 0.1)), hiss(host.len(), 2)];
    let output = mode.clean_channels(RATE_HZ, &input, &mode.defaults());
    let [host, guest] = [0, 1].map(|side| mode.clean(&input[side]));
    assert!(match_db(&host[under_words.clone()], &output[0][under_words.clone()]) > 30.0);
    assert!(drop_db(&guest[under_words.clone()], &output[1][under_words]).abs() < 1.0);
}

#[test]
fn link_parts_two_talkers_in_one_room_and_joins_a_stereo_voice_again() {
    let talk = Conversation::new(8.0, 0.0).tracks;
    let input = [(0, 1.0), (1, 0.5)].map(|(side, gain)| {
        let both = [talk[side].clone(), scaled(&voice()[..samples(4.0)], gain)].concat();
        sum(&both, &scaled(&hiss(both.len(), side as u64), 0.2))
    });
    let verdicts = is_unlinked_after(Mode::ADAPTIVE, &input);
    assert!(verdicts[10..80].iter().all(|&is_unlinked| is_unlinked), "{verdicts:?}");
    assert!(!verdicts[110..].contains(&true), "{verdicts:?}");
}

#[test]
fn a_spaced_pair_stays_linked() {
    let voice = take(6.0);
    for (delay_s, gain) in [(0.0003, 0.9), (0.001, 0.7), (0.003, 0.6)] {
        let input = [(0, 0.0, 1.0), (1, delay_s, gain)].map(|(seed, delay_s, gain)| {
            sum(&through_room(&voice, delay_s, gain, seed), &hiss(voice.len(), seed))
        });
        assert!(!is_unlinked_after(Mode::ADAPTIVE, &input).contains(&true), "{delay_s} s");
    }
}

in_each_mode! {
    two_microphones_are_each_cleaned_as_in_mono,
    a_panned_voice_stays_where_it_is,
    a_silent_or_inverted_right_channel_leaves_the_left_as_in_mono,
    unlinked_channels_are_each_cleaned_as_in_mono,
}
