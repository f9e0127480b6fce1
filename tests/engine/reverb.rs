//! The room's tail falls, and the voice stays.

use kalmer::{Denoiser, NoiseSource};

use crate::modes::{Mode, in_each_mode};
use crate::support::signals::*;
use crate::support::synthetic::{peak, sharpest_bend};
use crate::support::*;

/// The time to fall by 60 dB, and the reflections' level against the direct sound in dB.
const ROOMS: [(f32, f32); 3] = [(0.3, -6.0), (0.5, -9.0), (0.8, -3.0)];
/// Where [`phrases`] cuts the voice, each time at the end of a word.
const CUTS_S: [f32; 4] = [0.2, 1.35, 2.9, 4.3];
const PAUSE_S: f32 = 0.8;

/// A pause before and after each phrase, and the times at which they end.
fn phrases() -> (Vec<f32>, Vec<f32>) {
    let (mut talk, mut ends_s) = (silence(PAUSE_S), Vec::new());
    // The recording's infrasound would outweigh a tail, though nobody could hear it.
    let voice = reshaped(voice(), RATE_HZ, RATE_HZ, |hz| (hz / 80.0).powi(4).min(1.0));
    for cuts_s in CUTS_S.windows(2) {
        talk.extend(&voice[span(cuts_s[0], cuts_s[1])]);
        ends_s.push(talk.len() as f32 / RATE_HZ as f32);
        talk.extend(silence(PAUSE_S));
    }
    (talk, ends_s)
}

/// Polack's model: from 5 ms on, noise that decays. The room's own hiss is 54 dB under the voice.
fn in_room(dry: &[f32], (decay_s, level_db): (f32, f32), seed: u64) -> Vec<f32> {
    let decay =
        |(at, sample): (usize, f32)| sample * 1e-3_f32.powf(at as f32 / samples(decay_s) as f32);
    let mut response: Vec<f32> =
        hiss(samples(decay_s), seed).into_iter().enumerate().map(decay).collect();
    response[span(0.0, 0.005)].fill(0.0);
    response = with_rms(&response, 10_f32.powf(level_db / 20.0) / (response.len() as f32).sqrt());
    response[0] = 1.0;
    with_faint_hiss(&convolved(dry, &response)[..dry.len()], seed)
}

fn with_faint_hiss(signal: &[f32], seed: u64) -> Vec<f32> {
    sum(signal, &scaled(&hiss(signal.len(), 100 + seed), 0.02))
}

fn tails(signal: &[f32], ends_s: &[f32]) -> Vec<f32> {
    ends_s.iter().flat_map(|end_s| &signal[span(end_s + 0.06, end_s + 0.4)]).copied().collect()
}

fn with_and_without(mode: Mode, input: &[f32]) -> [Vec<f32>; 2] {
    [12.0, 0.0].map(|reverb_db| mode.clean_with(input, |s| s.reverb_db = reverb_db))
}

fn the_tail_in_a_pause_falls_by_the_set_amount(mode: Mode) {
    let (dry, ends_s) = phrases();
    for room in ROOMS {
        let input = [1, 2].map(|seed| in_room(&dry, room, seed));
        for (reduction_db, link) in [(0.0, true), (0.0, false), (18.0, true)] {
            let [before, after @ ..] = [0.0, 6.0, 12.0].map(|reverb_db| {
                let settings = mode.settings(|s| {
                    (s.reduction_db, s.reverb_db, s.link) = (reduction_db, reverb_db, link)
                });
                let output = mode.clean_channels(RATE_HZ, &input, &settings);
                output.iter().map(|channel| tails(channel, &ends_s)).collect::<Vec<_>>()
            });
            for (set_db, after) in [6.0, 12.0].into_iter().zip(after) {
                for (before, after) in before.iter().zip(after) {
                    let drop = drop_db(before, &after);
                    assert!(
                        (drop - set_db).abs() < 3.0,
                        "{room:?}, reduction {reduction_db}, link {link}: {drop} for {set_db} dB"
                    );
                }
            }
        }
    }
}

fn the_tail_falls_with_a_profile_and_at_any_rate(mode: Mode) {
    let (dry, ends_s) = phrases();
    let input = in_room(&dry, ROOMS[1], 1);
    let profile = learn(RATE_HZ, &[input[span(0.0, PAUSE_S)].to_vec()]);
    let noise = if mode.noise == NoiseSource::Neural { mode.noise } else { NoiseSource::Profile };
    for rate_hz in [8000, 44_100, 96_000] {
        let settings =
            mode.settings(|s| (s.noise, s.reduction_db, s.reverb_db) = (noise, 0.0, 12.0));
        let mut enhancer = mode.enhancer(rate_hz, 1, &settings);
        enhancer.set_profile(Some(&profile));
        let before = resampled(&input, RATE_HZ, rate_hz);
        let mut after = before.clone();
        enhancer.process_clip(&mut [&mut after]).unwrap();
        let [before, after] =
            [before, after].map(|all| tails(&resampled(&all, rate_hz, RATE_HZ), &ends_s));
        let drop = drop_db(&before, &after);
        assert!((drop - 12.0).abs() < 3.0, "{drop} dB at {rate_hz} Hz");
    }
}

fn the_direct_voice_stays(mode: Mode) {
    let (dry, _) = phrases();
    for room in ROOMS {
        let [with, without] = with_and_without(mode, &in_room(&dry, room, 1));
        let loss = loss_db(&dry, &with) - loss_db(&dry, &without);
        assert!(loss < 1.5, "{room:?}: {loss} dB");
        assert!(match_db(&dry, &with) > match_db(&dry, &without), "{room:?}");
    }
}

fn dry_speech_hardly_changes(mode: Mode) {
    let [with, without] = with_and_without(mode, &with_faint_hiss(&take(8.0), 1));
    let (agreement, loss) = (match_db(&without, &with), loss_db(&without, &with));
    assert!(agreement > 20.0 && loss < 0.5, "agrees to {agreement} dB, and loses {loss}");
}

fn a_room_keeps_its_air(mode: Mode) {
    let input = with_hiss(&silence(3.0));
    let output = mode.clean_with(&input, |s| (s.reduction_db, s.reverb_db) = (0.0, 24.0));
    let drop = drop_db(&input[span(0.5, 3.0)], &output[span(0.5, 3.0)]);
    assert!(drop.abs() < 0.3, "{drop} dB");
}

fn a_sung_note_does_not_pump(mode: Mode) {
    for (pitch_hz, vibrato) in [(110.0, 0.0), (165.0, 0.03), (262.0, 0.0), (440.0, 0.03)] {
        // The talk before it shows the room.
        let dry = [take(3.0), sung_note(pitch_hz, vibrato, 1, 3.0)].concat();
        for (place, input) in
            [("dry", with_faint_hiss(&dry, 1)), ("room", in_room(&dry, ROOMS[1], 1))]
        {
            let [with, without] = with_and_without(mode, &input);
            let [with, without] =
                [&with, &without].map(|all| all[span(3.1, 5.9)].chunks(samples(0.05)));
            let drops: Vec<f32> =
                without.zip(with).map(|(before, after)| drop_db(before, after) as f32).collect();
            assert!(peak(&drops) < 1.5, "{pitch_hz} Hz, {place}: dips by {} dB", peak(&drops));
        }
    }
}

fn it_can_be_automated_without_a_click_or_a_trace(mode: Mode) {
    // With no treble, a click has nothing to hide behind.
    let input =
        reshaped(&in_room(&phrases().0, ROOMS[2], 1), RATE_HZ, RATE_HZ, |hz| (hz < 500.0).into());
    let stream = |reverb_db_in: &dyn Fn(usize) -> f32| {
        let (mut enhancer, mut output) =
            (mode.enhancer(RATE_HZ, 1, &mode.defaults()), input.clone());
        for (index, block) in output.chunks_mut(1777).enumerate() {
            enhancer.set_settings(&mode.settings(|s| s.reverb_db = reverb_db_in(index)));
            enhancer.process(&mut [block]).unwrap();
        }
        output
    };
    let [off, on] = [0.0, 24.0].map(|reverb_db| stream(&|_| reverb_db));
    let moved = stream(&|index| if index < 130 && index % 11 > 2 { 24.0 } else { 0.0 });
    let [held, moving] =
        [&on, &moved].map(|all| sharpest_bend(&sum(all, &scaled(&off, -1.0))[span(0.5, 7.0)]));
    assert!(0.0 < moving && moving < 1.5 * held, "bends by {moving}, and by {held} when held");
    assert!(moved[131 * 1777..] == off[131 * 1777..]);
}

in_each_mode! {
    the_tail_in_a_pause_falls_by_the_set_amount,
    the_tail_falls_with_a_profile_and_at_any_rate,
    the_direct_voice_stays,
    dry_speech_hardly_changes,
    a_room_keeps_its_air,
    a_sung_note_does_not_pump,
    it_can_be_automated_without_a_click_or_a_trace,
}
