//! A DC offset is not heard.

use crate::modes::{Mode, in_each_mode};
use crate::support::signals::*;
use crate::support::synthetic::level_db;
use crate::support::*;

const OFFSET: f32 = 0.05;

fn shifted(signal: &[f32], offset: f32) -> Vec<f32> {
    signal.iter().map(|sample| sample + offset).collect()
}

/// What `offset` adds to the output above 20 Hz. `input` must be whole seconds long, or the
/// transform would see an edge.
fn rumble(mode: Mode, input: &[f32], offset: f32) -> Vec<f32> {
    let added = sum(&mode.clean(&shifted(input, offset)), &scaled(&mode.clean(input), -1.0));
    reshaped(&added, RATE_HZ, RATE_HZ, |hz| (hz > 20.0).into())
}

fn an_offset_adds_no_rumble_under_the_words(mode: Mode) {
    let input = with_hiss(&scaled(&take(7.0), TALK_RMS / VOICE_RMS));
    for offset in [OFFSET, -OFFSET, 0.1 * OFFSET] {
        let level = level_db(&rumble(mode, &input, offset));
        assert!(level < -65.0, "{offset} adds {level} dBFS");
    }
}

fn an_offset_does_not_thump_at_either_end(mode: Mode) {
    let rumble = rumble(mode, &hiss(samples(2.0), 1), OFFSET);
    for part in [span(0.0, 0.1), span(1.9, 2.0)] {
        let level = level_db(&rumble[part.clone()]);
        assert!(level < -60.0, "{level} dBFS in {part:?}");
    }
}

fn with_an_offset_no_reduction_still_returns_the_input(mode: Mode) {
    let input = shifted(&with_hiss(&take(2.0)), OFFSET);
    assert!(mode.clean_with(&input, |s| s.reduction_db = 0.0) == input);
}

/// A high-pass filter at 20 Hz would leave a difference only 12 dB down.
fn a_low_voice_keeps_its_phase(mode: Mode) {
    let sung = [silence(1.0), sung_note(82.0, 0.0, 1, 2.0)].concat();
    let output = mode.clean(&sum(&sung, &scaled(&hiss(sung.len(), 1), 0.01)));
    let agreement = match_db(&sung[span(1.2, 2.9)], &output[span(1.2, 2.9)]);
    assert!(agreement > 25.0, "{agreement} dB");
}

in_each_mode! {
    an_offset_adds_no_rumble_under_the_words,
    an_offset_does_not_thump_at_either_end,
    with_an_offset_no_reduction_still_returns_the_input,
    a_low_voice_keeps_its_phase,
}
