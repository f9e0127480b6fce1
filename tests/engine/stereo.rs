//! Stereo holds.

use kalmer::Settings;

use crate::support::signals::*;
use crate::support::*;

#[test]
fn a_panned_voice_stays_where_it_is() {
    let voice = take(6.0);
    for right_gain in [0.5, 0.15] {
        let panned = [voice.clone(), scaled(&voice, right_gain)];
        let input = [0, 1].map(|side| sum(&panned[side], &hiss(voice.len(), side as u64)));
        let output = clean_channels(RATE_HZ, &input, &Settings::default());
        let shift_db = loss_db(&panned[0], &output[0]) - loss_db(&panned[1], &output[1]);
        assert!(shift_db.abs() < 0.05, "{shift_db} dB");
    }
}

#[test]
fn a_silent_or_inverted_right_channel_leaves_the_left_as_in_mono() {
    let left = with_hiss(&take(6.0));
    for right_gain in [0.0, -1.0] {
        let output = clean_channels(
            RATE_HZ,
            &[left.clone(), scaled(&left, right_gain)],
            &Settings::default(),
        );
        assert!(match_db(&clean(&left), &output[0]) > 80.0);
        assert!(output[1] == scaled(&output[0], right_gain));
    }
}

#[test]
fn unlinked_channels_are_each_cleaned_as_in_mono() {
    let input = [
        with_hiss(&take(3.0)),
        scaled(&hiss(samples(3.0), 2), 30.0),
        silence(3.0),
        note(200.0, 0.0, 1, 3.0),
    ];
    let output = clean_channels(RATE_HZ, &input, &settings(|s| s.link = false));
    assert!(input.iter().zip(output).all(|(input, output)| clean(input) == output));
}
