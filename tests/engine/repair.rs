//! Declip, Clicks and Pops, against the voice as it was before the damage.

use fastrand::Rng;
use kalmer::{Denoiser, Repairs, Settings};

use crate::modes::Mode;
use crate::support::allocations::usage_of;
use crate::support::damage::*;
use crate::support::signals::*;
use crate::support::synthetic::{generate, peak, sharpest_bend, tone};
use crate::support::*;

const MODE: Mode = Mode::ADAPTIVE;
type Switch = fn(&mut Settings);
const DECLIP: Switch = |s| s.declip = true;
const CLICKS: Switch = |s| s.clicks = true;
const POPS: Switch = |s| s.pops_db = 18.0;
const ALL: Switch = |s| (s.declip, s.clicks, s.pops_db) = (true, true, 18.0);

fn speech(rate_hz: u32) -> Vec<f32> {
    resampled(&voice()[span(0.0, 3.0)], RATE_HZ, rate_hz)
}

fn repair_alone(mode: Mode, switch: Switch) -> Settings {
    mode.settings(|s| {
        s.reduction_db = 0.0;
        switch(s);
    })
}

fn mended(mode: Mode, rate_hz: u32, input: &[f32], switch: Switch) -> Vec<f32> {
    mode.clean_channels(rate_hz, &[input.to_vec()], &repair_alone(mode, switch)).remove(0)
}

/// The fall in the error.
fn gain_db(whole: &[f32], damaged: &[f32], output: &[f32]) -> f64 {
    match_db(whole, output) - match_db(whole, damaged)
}

/// Each with its control, and the least gain in Kalmer and in Kalmer Live.
fn faults(voice: &[f32], rate_hz: u32) -> [(&'static str, Vec<f32>, Switch, [f64; 2]); 6] {
    let floor = peak(voice) * -0.3;
    [
        ("clipping", clipped(voice, 9.0), DECLIP, [6.6, 5.0]),
        ("one side", voice.iter().map(|sample| sample.max(floor)).collect(), DECLIP, [5.0, 5.0]),
        ("digital clicks", with_every(voice, rate_hz, 0.311, digital_click), CLICKS, [9.0, 9.0]),
        ("mouth clicks", with_every(voice, rate_hz, 0.251, mouth_click), CLICKS, [3.0, 1.0]),
        ("dropouts", with_dropouts(voice, rate_hz, 0.313), CLICKS, [6.0, 3.0]),
        ("pops", with_every(voice, rate_hz, 1.1, pop), POPS, [8.0, 3.0]),
    ]
}

/// What the displays would have shown at any time.
fn shown(input: &[f32], switch: Switch) -> [bool; 4] {
    let mut enhancer = MODE.enhancer(RATE_HZ, 1, &repair_alone(MODE, switch));
    let mut seen = [false; 4];
    for block in input.to_vec().chunks_mut(samples(0.1)) {
        enhancer.process(&mut [block]).unwrap();
        let Repairs { is_clipped, declip, clicks, pops, .. } = enhancer.repairs();
        seen.iter_mut().zip([is_clipped, declip, clicks, pops]).for_each(|(seen, is)| *seen |= is);
    }
    enhancer.process(&mut [&mut silence(0.7)]).unwrap();
    let Repairs { is_clipped, was_ever_clipped, declip, clicks, pops, .. } = enhancer.repairs();
    assert_eq!((was_ever_clipped, is_clipped | declip | clicks | pops), (seen[0], false));
    seen
}

#[test]
fn each_fault_is_mended_at_every_rate() {
    let mut misses = Vec::new();
    let cases = [16_000, 44_100, 48_000, 96_000, 384_000].map(|rate_hz| (MODE, rate_hz));
    for (mode, rate_hz) in cases.into_iter().chain([(MODE.live(), RATE_HZ)]) {
        let voice = speech(rate_hz);
        for (name, input, switch, least_db) in faults(&voice, rate_hz) {
            let gain_db = gain_db(&voice, &input, &mended(mode, rate_hz, &input, switch));
            println!("{name} at {rate_hz} Hz: {gain_db:.1} dB");
            if gain_db < least_db[usize::from(mode.is_live)] {
                misses.push((name, rate_hz, mode.is_live, gain_db));
            }
        }
    }
    assert_eq!(misses, []);
}

#[test]
fn the_denoiser_cleans_the_mended_voice() {
    let voice = speech(RATE_HZ);
    for mode in [MODE, MODE.live(), Mode::NEURAL] {
        let clean = |input: &[f32], switch: Switch| {
            mode.clean_with(input, |s| {
                s.reduction_db = 40.0;
                switch(s);
            })
        };
        let input = clipped(&voice, 9.0);
        let gain_db =
            gain_db(&clean(&voice, |_| ()), &clean(&input, |_| ()), &clean(&input, DECLIP));
        assert!(gain_db > 5.0, "{gain_db}");
    }
}

#[test]
fn a_ceiling_is_found_through_ripple() {
    let voice = speech(RATE_HZ);
    let ripple = with_rms(&hiss(voice.len(), 1), 0.005 * peak(&voice) / 4.0);
    let input = sum(
        &resampled(&resampled(&clipped(&voice, 12.0), RATE_HZ, 22_050), 22_050, RATE_HZ),
        &ripple,
    );
    let gain_db = gain_db(&voice, &input, &mended(MODE, RATE_HZ, &input, DECLIP));
    assert!(gain_db > 2.0, "{gain_db}");
    assert!(shown(&input, |_| ())[0]);
}

#[test]
fn an_undamaged_voice_is_left_alone() {
    let bass = with_rms(&sung_note(82.0, 0.02, 2, 3.0), 0.1);
    let creak = generate(1.0, RATE_HZ, |time_s| {
        let since_s = time_s % 0.022;
        0.3 * (-since_s / 0.002).exp() * (4400.0 * since_s).sin()
    });
    for mode in [MODE, MODE.live()] {
        for (name, voice) in [("speech", voice()), ("bass", &bass), ("creak", &creak)] {
            let input = sum(voice, &scaled(&hiss(voice.len(), 1), 0.01));
            let output = mended(mode, RATE_HZ, &input, |s| (s.declip, s.clicks) = (true, true));
            assert!(match_db(&input, &output) > 35.0, "{name}: {}", match_db(&input, &output));
            let loss_db = loss_db(&input, &mended(mode, RATE_HZ, &input, POPS));
            assert!(loss_db < 0.5, "{name}: {loss_db}");
        }
    }
}

#[test]
fn pops_fall_by_their_amount_and_no_further() {
    let input = with_every(&scaled(&hiss(samples(1.0), 1), 0.01), RATE_HZ, 1.0, pop);
    let cases: [(Switch, f64); 2] = [(|s| s.pops_db = 6.0, 6.0), (POPS, 18.0)];
    for (switch, amount_db) in cases {
        let drop_db = drop_db(&input, &mended(MODE, RATE_HZ, &input, switch));
        assert!((amount_db - 1.5..amount_db + 0.2).contains(&drop_db), "{drop_db}");
    }
}

#[test]
fn listen_plays_the_damage_and_neither_level_nor_blocks_matter() {
    let input = damaged(&speech(RATE_HZ), RATE_HZ);
    for mode in [MODE, MODE.live()] {
        let output = mended(mode, RATE_HZ, &input, ALL);
        let removed = mended(mode, RATE_HZ, &input, |s| {
            ALL(s);
            s.removed = true;
        });
        assert!(match_db(&input, &sum(&output, &removed)) > 120.0);
        for gain in [2_f32.powi(-20), 2_f32.powi(20)] {
            let other = mended(mode, RATE_HZ, &scaled(&input, gain), ALL);
            assert!(match_db(&scaled(&output, gain), &other) > 100.0, "{gain}");
        }

        let mut enhancer = mode.enhancer(RATE_HZ, 1, &repair_alone(mode, ALL));
        enhancer.process(&mut [&mut scaled(&input[..50_001], 3.0)]).unwrap();
        enhancer.reset();
        let mut streamed = input.clone();
        streamed.chunks_mut(37).for_each(|block| enhancer.process(&mut [block]).unwrap());
        assert!(output.starts_with(&streamed[enhancer.latency_samples()..]));
    }
}

#[test]
fn the_displays_tell_what_is_found_and_what_acts() {
    let voice = speech(RATE_HZ);
    let input = damaged(&voice, RATE_HZ);
    assert_eq!(shown(&input, |_| ()), [true, false, false, false]);
    assert_eq!(shown(&input, DECLIP), [true, true, false, false]);
    assert_eq!(shown(&input, CLICKS), [true, false, true, false]);
    assert_eq!(shown(&input, POPS), [true, false, false, true]);
    let rounded = |signal: &[f32], steps: f32| -> Vec<f32> {
        signal.iter().map(|sample| (sample * steps).round() / steps).collect()
    };
    let whole = [
        rounded(&voice, 128.0),
        rounded(&tone(100.0, 1.0, RATE_HZ), 1000.0),
        rounded(&hiss(48_000, 1), 100.0),
        voice,
    ];
    assert_eq!(whole.map(|input| shown(&input, |_| ())[0]), [false; 4]);
}

#[test]
fn switching_makes_no_click() {
    let rumble = |s: f32| if s < 0.3 { 0.5 * (250.0 * s).sin() * (10.47 * s).sin() } else { 0.0 };
    let peaks = clipped(&tone(310.0, 2.0, RATE_HZ), 3.0);
    let thumps = with_every(&silence(2.0), RATE_HZ, 0.7, rumble);
    for mode in [MODE, MODE.live()] {
        for (input, switch) in [(&peaks, DECLIP), (&thumps, POPS)] {
            let settings = [switch, |_| ()].map(|switch| repair_alone(mode, switch));
            let (mut enhancer, mut output) =
                (mode.enhancer(RATE_HZ, 1, &settings[0]), input.clone());
            for (index, block) in output.chunks_mut(3001).enumerate() {
                enhancer.set_settings(&settings[index % 2]);
                enhancer.process(&mut [block]).unwrap();
            }
            let (bend, most) = (sharpest_bend(&output), 2.0 * sharpest_bend(input) + 1e-4);
            assert!(
                match_db(&input[..90_000], &output[enhancer.latency_samples()..][..90_000]) < 30.0
            );
            assert!(bend < most, "{bend} {most} {}", mode.is_live);
        }
    }
}

#[test]
fn any_input_stays_bounded_and_nothing_is_allocated() {
    let mut random = Rng::with_seed(7);
    for rate_hz in [8000, 11_025, 37_801, 63_999, 85_750, 384_000] {
        let length = rate_hz as usize / 4;
        let (noise, hum) = (hiss(length, 1), tone(20.0, 0.25, rate_hz));
        let sparse = |_| if random.u8(..100) == 0 { 1.0 } else { 1e-12 * random.f32() };
        let kinds: [Vec<f32>; 6] = [
            tone(440.0, 0.25, rate_hz).iter().map(|sample| sample.signum()).collect(),
            scaled(&clipped(&noise, 30.0), 1.0 / peak(&clipped(&noise, 30.0))),
            scaled(&clipped(&hum, 40.0), 1.0 / peak(&clipped(&hum, 40.0))),
            (0..length).map(sparse).collect(),
            with_dropouts(&noise, rate_hz, 0.0051),
            damaged(&with_rms(&noise, 0.001), rate_hz),
        ];
        for mode in [MODE, MODE.live()] {
            let mut enhancer = mode.enhancer(rate_hz, 1, &repair_alone(mode, ALL));
            let mut stream = kinds.concat();
            let (_, usage) = usage_of(|| enhancer.process(&mut [&mut stream]).unwrap());
            assert_eq!(usage.calls, 0);
            assert!(peak(&stream) < 12.0, "{rate_hz} Hz: {}", peak(&stream));
        }
    }
}
