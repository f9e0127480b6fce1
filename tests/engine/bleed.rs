//! Bleed takes the other talker out, and nothing else. eval/test_bleed.py has real voices and rooms.

use std::sync::LazyLock;

use fastrand::Rng;
use kalmer::{Denoiser, Enhancer, Error, Microphones, Others, Settings};

use crate::modes::{Mode, in_each_mode};
use crate::support::allocations::usage_of;
use crate::support::conversation::*;
use crate::support::signals::*;
use crate::support::*;

static TALK: LazyLock<Conversation> = LazyLock::new(|| Conversation::new(12.0, 6.0));

fn only_bleed(mode: Mode, bleed_db: f32) -> Settings {
    mode.settings(|s| (s.reduction_db, s.bleed_db) = (0.0, bleed_db))
}

fn with_sidechain(mode: Mode, settings: &Settings) -> Enhancer {
    mode.enhancer(RATE_HZ, 1, settings).with_sidechain(1).unwrap()
}

/// The output, in time with the input.
fn play(enhancer: &mut Enhancer, track: &[f32], other: &[f32], block: usize) -> Vec<f32> {
    let latency = enhancer.latency_samples();
    let [mut track, other] = [track, other].map(|samples| [samples, &vec![0.0; latency]].concat());
    for (track, other) in track.chunks_mut(block).zip(other.chunks(block)) {
        enhancer.process_with_sidechain(&mut [track], &[other]).unwrap();
    }
    track.split_off(latency)
}

fn less(a: &[f32], b: &[f32]) -> Vec<f32> {
    sum(a, &scaled(b, -1.0))
}

fn the_other_talker_falls_and_the_own_voice_stays(mode: Mode) {
    let (Conversation { own, tracks }, settings) = (&*TALK, only_bleed(mode, 18.0));
    let in_stereo = mode.clean_channels(RATE_HZ, tracks, &settings);
    for side in 0..2 {
        let (own, track, mut enhancer) =
            (&own[side], &tracks[side], with_sidechain(mode, &settings));
        let mut fall_db = 0.0;
        for output in [&in_stereo[side], &play(&mut enhancer, track, &tracks[1 - side], 500)] {
            let (theirs, ours, both) = (alone(1 - side, 2), alone(side, 2), overlap(side, 2));
            fall_db = drop_db(&track[theirs.clone()], &output[theirs]);
            let own_db = match_db(&own[ours.clone()], &output[ours]);
            let both_db = drop_db(&less(track, own)[both.clone()], &less(output, own)[both]);
            assert!(
                fall_db > 15.0 && own_db > 30.0 && both_db > 6.0,
                "{fall_db} {own_db} {both_db}"
            );
        }
        let Microphones { others, bleed_db, .. } = enhancer.microphones();
        assert!(
            others == Others::Microphone && (f64::from(bleed_db) - fall_db).abs() < 3.0,
            "{bleed_db} {fall_db}"
        );
    }
}

fn it_follows_talkers_who_move(mode: Mode) {
    let moved = Conversation::in_seats(4.0, 6.0, 1).tracks;
    let input = [0, 1].map(|side| [&TALK.tracks[side][..], &moved[side]].concat());
    let output = mode.clean_channels(RATE_HZ, &input, &only_bleed(mode, 18.0));
    for side in 0..2 {
        let theirs = alone(1 - side, 3);
        let fall_db = drop_db(&input[side][theirs.clone()], &output[side][theirs]);
        assert!(fall_db > 15.0, "{fall_db}");
    }
}

#[test]
fn tracks_that_slip_out_of_step_keep_their_own_voices() {
    let (mode, Conversation { own, tracks }) = (Mode::ADAPTIVE, &*TALK);
    let slipped =
        |track: &[f32]| [&track[..samples(4.0)], &track[samples(4.01)..], &silence(0.01)].concat();
    let input = [tracks[0].clone(), slipped(&tracks[1])];
    let output = mode.clean_channels(RATE_HZ, &input, &only_bleed(mode, 18.0));
    for (side, own) in [&own[0], &slipped(&own[1])].into_iter().enumerate() {
        let own_db = match_db(&own[alone(side, 2)], &output[side][alone(side, 2)]);
        assert!(own_db > 25.0, "{own_db}");
    }
}

#[test]
fn the_amount_is_how_far_it_falls_down_to_nothing() {
    let (mode, theirs) = (Mode::ADAPTIVE, alone(1, 1));
    let input = [0, 1].map(|side| TALK.tracks[side][..theirs.end].to_vec());
    for bleed_db in [1.0, 9.0] {
        let output = mode.clean_channels(RATE_HZ, &input, &only_bleed(mode, bleed_db));
        let fall_db = drop_db(&input[0][theirs.clone()], &output[0][theirs.clone()]);
        assert!((fall_db / f64::from(bleed_db) - 1.0).abs() < 0.1, "{fall_db}");
    }
    let [track, other] = input.map(|track| with_hiss(&track));
    let [none, least] = [0.0, 0.001].map(|bleed_db| {
        play(
            &mut with_sidechain(mode, &mode.settings(|s| s.bleed_db = bleed_db)),
            &track,
            &other,
            500,
        )
    });
    assert!(none == mode.clean(&track));
    assert!((70.0..140.0).contains(&match_db(&none, &least)));
}

#[test]
fn the_microphones_own_noise_is_left_to_reduction() {
    let (mode, theirs) = (Mode::ADAPTIVE, alone(1, 2));
    let [track, other] = [0, 1].map(|side| &TALK.tracks[side]);
    let noise = scaled(&hiss(track.len(), 1), 0.5);
    let left = noise_left(track, &noise, |track| {
        play(&mut with_sidechain(mode, &only_bleed(mode, 18.0)), track, other, 500)
    });
    let fall_db = drop_db(&noise[theirs.clone()], &left[theirs]);
    assert!(fall_db < 2.0, "{fall_db}");
}

#[test]
fn listen_plays_the_bleed_too() {
    let (mode, input) =
        (Mode::ADAPTIVE, [0, 1].map(|side| with_hiss(&TALK.tracks[side][..samples(4.0)])));
    let [kept, removed] = [false, true].map(|removed| {
        let settings =
            mode.settings(|s| (s.bleed_db, s.reverb_db, s.removed) = (12.0, 6.0, removed));
        mode.clean_channels(RATE_HZ, &input, &settings)
    });
    assert!(match_db(&input[0], &sum(&kept[0], &removed[0])) > 120.0);
}

#[test]
fn what_is_no_other_microphone_in_the_room_changes_nothing() {
    let (mode, track) = (Mode::ADAPTIVE, with_hiss(&TALK.own[0][..samples(8.0)]));
    let cases = [
        (silence(8.0), Others::Silent),
        (track.clone(), Others::Itself),
        (scaled(&track, -4.0), Others::Itself),
        (sum(&scaled(&track, 0.2), &hiss(track.len(), 2)), Others::Itself),
        (TALK.own[1][..track.len()].to_vec(), Others::Microphone),
        // The other half of a spaced pair.
        (scaled(&[&track[48..], &[0.0; 48]].concat(), 1.5), Others::Itself),
        // The track itself, early, as past a plugin whose latency the host does not know.
        ([&track[samples(0.005)..], &silence(0.005)].concat(), Others::Itself),
    ];
    for (index, (other, heard)) in cases.into_iter().enumerate() {
        let mut enhancer = with_sidechain(mode, &only_bleed(mode, 24.0));
        assert!(match_db(&track, &play(&mut enhancer, &track, &other, 500)) > 80.0, "case {index}");
        assert_eq!(enhancer.microphones().others, heard, "case {index}");
    }
    let (mut enhancer, room_tone) = (with_sidechain(mode, &mode.defaults()), hiss(samples(0.3), 1));
    play(&mut enhancer, &room_tone, &room_tone, 500);
    assert_eq!(enhancer.microphones().others, Others::Itself);
    assert_eq!(mode.enhancer(RATE_HZ, 1, &mode.defaults()).microphones().others, Others::Absent);
}

fn blocks_levels_and_the_past_before_a_reset_change_nothing(mode: Mode) {
    let [track, other] = [0, 1].map(|side| &TALK.tracks[side][..samples(4.0)]);
    let mut enhancer = with_sidechain(mode, &only_bleed(mode, 18.0));
    let expected = play(&mut enhancer, track, other, 4096);
    for (block, gain) in [(37, 1.0), (4096, 1e-3), (4096, 3e4)] {
        enhancer.reset();
        let output = play(&mut enhancer, &scaled(track, gain), &scaled(other, gain), block);
        assert!(gain != 1.0 || output == expected);
        assert!(match_db(&scaled(&expected, gain), &output) > 60.0, "{gain}");
    }
}

fn switching_only_moves_between_off_and_on(mode: Mode) {
    let [track, other] = [0, 1].map(|side| &TALK.tracks[side][..samples(8.0)]);
    let (mut enhancer, mut output) = (with_sidechain(mode, &mode.defaults()), track.to_vec());
    for (index, (output, other)) in output.chunks_mut(1000).zip(other.chunks(1000)).enumerate() {
        enhancer.set_settings(&only_bleed(mode, if index % 12 < 7 { 24.0 } else { 0.0 }));
        enhancer.process_with_sidechain(&mut [output], &[other]).unwrap();
    }
    // The voices end at 10 kHz, and a click does not.
    let above = reshaped(&output, RATE_HZ, RATE_HZ, |hz| f32::from(hz > 14e3));
    let inside = &above[span(0.5, 7.5)];
    let peak = inside.iter().fold(0.0, |peak, sample| sample.abs().max(peak));
    assert!(peak < 2e-4, "{peak}");
    let theirs = alone(1, 1);
    assert!(drop_db(&track[theirs.clone()], &output[theirs]) > 1.5);
}

#[test]
fn eight_microphones_with_any_samples_never_allocate_and_stay_finite() {
    let mut random = Rng::with_seed(4);
    for rate_hz in [8000, 96_000] {
        let talk =
            [0, 1].map(|side| resampled(&TALK.tracks[side][..samples(4.0)], RATE_HZ, rate_hz));
        let mut tracks: Vec<_> = (0..8).map(|index| talk[index % 2].clone()).collect();
        for _ in 0..12 {
            let start = random.usize(talk[0].len() / 2..talk[0].len() - 500);
            tracks[random.usize(..8)][start..start + 500].fill(random.choice(EXTREMES).unwrap());
        }
        let settings = Mode::ADAPTIVE.settings(|s| s.bleed_db = 24.0);
        let mut enhancer = Enhancer::new(rate_hz, 3, &settings).unwrap().with_sidechain(5).unwrap();
        let (own, others) = tracks.split_at_mut(3);
        let (mut block, others) = (slices(own), Vec::from_iter(others.iter().map(Vec::as_slice)));
        let (result, usage) = usage_of(|| enhancer.process_with_sidechain(&mut block, &others));
        assert_eq!((result, usage.calls), (Ok(()), 0));
        assert!(own.iter().flatten().all(|sample| sample.abs() < 1e11), "{rate_hz} Hz");
    }
}

#[test]
fn wrong_sidechains_are_refused() {
    let enhancer = || Enhancer::new(RATE_HZ, 2, &Settings::default()).unwrap();
    assert_eq!(enhancer().with_sidechain(7).err(), Some(Error::MicrophoneCount(9)));
    let refusal = |channels, sidechain: &[&[f32]]| {
        let mut enhancer = enhancer().with_sidechain(channels).unwrap();
        enhancer.process_with_sidechain(&mut [&mut [0.0; 4], &mut [0.0; 4]], sidechain).err()
    };
    assert_eq!(refusal(0, &[&[0.0; 4]]), Some(Error::BlockChannels { expected: 0, actual: 1 }));
    assert_eq!(refusal(1, &[&[0.0; 3]]), Some(Error::BlockLength { expected: 4, actual: 3 }));
    assert_eq!(refusal(1, &[]), None);
}

in_each_mode! {
    // At Reduction 0, Noise has no say.
    the_other_talker_falls_and_the_own_voice_stays: [adaptive, adaptive_live],
    it_follows_talkers_who_move: [adaptive, adaptive_live],
    blocks_levels_and_the_past_before_a_reset_change_nothing: [adaptive, adaptive_live],
    switching_only_moves_between_off_and_on: [adaptive, adaptive_live],
}
