//! What the network adds to the tracker.

use kalmer::{Denoiser, NoiseSource};

use crate::modes::{Mode, in_each_mode};
use crate::support::signals::*;
use crate::support::*;

/// Seven bursts a second, white up to the Nyquist frequency, that peak as high as the voice.
fn typing(seconds: f32) -> Vec<f32> {
    let decay = |at: usize| (-((at % samples(0.143)) as f32) / samples(0.002) as f32).exp();
    hiss(samples(seconds), 4).iter().enumerate().map(|(at, x)| 20.0 * x * decay(at)).collect()
}

fn typing_in_a_pause_goes_at_every_rate(mode: Mode) {
    let input = sum(&with_hiss(&[take(4.0), silence(2.0)].concat()), &typing(6.0));
    for rate_hz in [8000, 16_000, 44_100, 96_000] {
        let input = [resampled(&input, RATE_HZ, rate_hz)];
        let pause = rate_hz as usize * 9 / 2..;
        let [adaptive, neural] =
            [Mode { noise: NoiseSource::Adaptive, ..mode }, mode].map(|mode| {
                let output = mode.clean_channels(rate_hz, &input, &mode.defaults());
                drop_db(&input[0][pause.clone()], &output[0][pause.clone()])
            });
        assert!(adaptive < 6.0 && neural > 14.0, "{rate_hz} Hz: down {adaptive} and {neural} dB");
    }
}

fn above_9_khz_a_sibilant_stays_and_clicks_go(mode: Mode) {
    let sibilant = fricative(4000.0..13_000.0, 0.12, VOICE_RMS / 2.0);
    let word = [&take(3.0), &sibilant, &voice()[span(0.7, 1.2)], &silence(2.0)].concat();
    let clicks = [silence(4.0), typing(2.0)].concat();
    let input = sum(&with_hiss(&word), &clicks);
    let [word, input, output] = [&word, &input, &mode.clean(&input)].map(|all| treble(all));
    let loss = loss_db(&word[span(3.0, 3.12)], &output[span(3.0, 3.12)]);
    let drop = drop_db(&input[span(4.0, 5.5)], &output[span(4.0, 5.5)]);
    assert!(loss < 3.0 && drop > 14.0, "the sibilant loses {loss} dB, the clicks {drop}");
}

fn a_switch_to_it_in_mid_speech_keeps_the_voice(mode: Mode) {
    let voice = take(6.0);
    for at_s in [1.8, 2.504, 3.3, 4.1] {
        let mut output = with_hiss(&voice);
        let mut enhancer = mode.enhancer(RATE_HZ, 1, &Mode::ADAPTIVE.defaults());
        let (before, after) = output.split_at_mut(samples(at_s));
        enhancer.process(&mut [before]).unwrap();
        enhancer.set_settings(&mode.defaults());
        enhancer.process(&mut [after]).unwrap();
        let heard = &output[enhancer.latency_samples()..];
        let loss = loss_db(&voice[span(at_s, at_s + 0.5)], &heard[span(at_s, at_s + 0.5)]);
        assert!(loss < 2.0, "at {at_s} s: {loss} dB");
    }
}

fn sensitivity_sets_how_much_of_the_noise_under_the_voice_goes(mode: Mode) {
    let (voice, noise) = (take(4.0), with_hiss(&silence(4.0)));
    let drops_db = [-6.0, 0.0, 6.0].map(|sensitivity_db| {
        let left = noise_left(&voice, &noise, |input| {
            mode.clean_with(input, |s| s.sensitivity_db = sensitivity_db)
        });
        drop_db(&noise[span(1.0, 4.0)], &left[span(1.0, 4.0)])
    });
    assert!(drops_db[0] + 0.5 < drops_db[1] && drops_db[1] + 0.5 < drops_db[2], "{drops_db:?}");
}

fn the_length_of_a_gap_of_digital_silence_does_not_matter(mode: Mode) {
    let clip = with_hiss(&voice()[span(0.75, 1.75)]);
    let [short, long] = [3.2, 16.0].map(|gap_s| {
        let input = [&clip[..], &silence(gap_s), &clip].concat();
        mode.clean(&input).split_off(input.len() - clip.len())
    });
    assert!(match_db(&short, &long) > 60.0, "{} dB", match_db(&short, &long));
    assert!(loss_db(&voice()[span(0.75, 1.25)], &long[span(0.0, 0.5)]) < 2.0);
}

fn the_noise_curve_shows_the_noise_and_nothing_where_there_is_none(mode: Mode) {
    let noise = hiss(samples(2.0), 1);
    let variance = dot(&noise, &noise) as f32 / noise.len() as f32;
    let expected_db = 10.0 * (variance / (RATE_HZ as f32 / 2.0)).log10();
    let mut input = reshaped(&noise, RATE_HZ, RATE_HZ, |hz| (hz < 8000.0).into());
    let mut enhancer = mode.enhancer(RATE_HZ, 1, &mode.defaults());
    enhancer.process(&mut [&mut input]).unwrap();
    let [inside, above] = [5000.0, 15_000.0].map(|hz| enhancer.noise_density_db(hz).unwrap());
    assert!((inside - expected_db).abs() < 1.5, "{inside} dB, not {expected_db}");
    assert!(above < inside - 80.0, "{above} dB beside {inside}");
}

in_each_mode! {
    typing_in_a_pause_goes_at_every_rate: [neural, neural_live],
    above_9_khz_a_sibilant_stays_and_clicks_go: [neural, neural_live],
    a_switch_to_it_in_mid_speech_keeps_the_voice: [neural, neural_live],
    sensitivity_sets_how_much_of_the_noise_under_the_voice_goes: [neural, neural_live],
    the_length_of_a_gap_of_digital_silence_does_not_matter: [neural, neural_live],
    the_noise_curve_shows_the_noise_and_nothing_where_there_is_none: [neural, neural_live],
}
