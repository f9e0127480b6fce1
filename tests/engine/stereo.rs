//! Stereo holds.

use crate::modes::{Mode, in_each_mode};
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

in_each_mode! {
    a_panned_voice_stays_where_it_is,
    a_silent_or_inverted_right_channel_leaves_the_left_as_in_mono,
    unlinked_channels_are_each_cleaned_as_in_mono,
}
