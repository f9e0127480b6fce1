//! What the network adds to the tracker.

use kalmer::{Denoiser, Enhancer, NoiseSource};

use crate::modes::Mode;
use crate::support::signals::*;
use crate::support::*;

const ADAPTIVE: Mode = Mode(NoiseSource::Adaptive);
const NEURAL: Mode = Mode(NoiseSource::Neural);

/// Seven bursts a second, white up to the Nyquist frequency, that peak as high as the voice.
fn typing(seconds: f32) -> Vec<f32> {
    let decay = |at: usize| (-((at % samples(0.143)) as f32) / samples(0.002) as f32).exp();
    hiss(samples(seconds), 4).iter().enumerate().map(|(at, x)| 20.0 * x * decay(at)).collect()
}

fn treble(signal: &[f32]) -> Vec<f32> {
    reshaped(signal, RATE_HZ, RATE_HZ, |hz| (hz > 9000.0).into())
}

#[test]
fn typing_in_a_pause_goes_at_every_rate() {
    let input = sum(&with_hiss(&[take(4.0), silence(2.0)].concat()), &typing(6.0));
    for rate_hz in [8000, 16_000, 44_100, 96_000] {
        let input = [resampled(&input, RATE_HZ, rate_hz)];
        let pause = rate_hz as usize * 9 / 2..;
        let [adaptive, neural] = [ADAPTIVE, NEURAL].map(|mode| {
            let output = clean_channels(rate_hz, &input, &mode.defaults());
            drop_db(&input[0][pause.clone()], &output[0][pause.clone()])
        });
        assert!(adaptive < 6.0 && neural > 14.0, "{rate_hz} Hz: down {adaptive} and {neural} dB");
    }
}

#[test]
fn above_the_networks_range_a_sibilant_stays_and_clicks_go() {
    let sibilant = fricative(4000.0..13_000.0, 0.12, VOICE_RMS / 2.0);
    let word = [&take(3.0), &sibilant, &voice()[span(0.7, 1.2)], &silence(2.0)].concat();
    let clicks = [silence(4.0), typing(2.0)].concat();
    let input = sum(&with_hiss(&word), &clicks);
    let [word, input, output] = [&word, &input, &NEURAL.clean(&input)].map(|all| treble(all));
    let loss = loss_db(&word[span(3.0, 3.12)], &output[span(3.0, 3.12)]);
    let drop = drop_db(&input[span(4.0, 5.5)], &output[span(4.0, 5.5)]);
    assert!(loss < 3.0 && drop > 14.0, "the sibilant loses {loss} dB, the clicks {drop}");
}

#[test]
fn the_voice_is_late_by_the_same_latency() {
    let (voice, mut output) = (take(4.0), with_hiss(&take(4.0)));
    let mut enhancer = Enhancer::new(RATE_HZ, 1, &NEURAL.defaults()).unwrap();
    enhancer.process(&mut [&mut output]).unwrap();
    let likeness = |delay: &usize| dot(&voice[..voice.len() - delay], &output[*delay..]);
    let measured = (900..1020).max_by(|a, b| likeness(a).total_cmp(&likeness(b)));
    assert_eq!((measured, enhancer.latency_samples()), (Some(960), 960));
}

#[test]
fn a_switch_to_it_in_mid_speech_keeps_the_voice() {
    let voice = take(6.0);
    for at_s in [1.8, 2.504, 3.3, 4.1] {
        let mut output = with_hiss(&voice);
        let mut enhancer = Enhancer::new(RATE_HZ, 1, &ADAPTIVE.defaults()).unwrap();
        let (before, after) = output.split_at_mut(samples(at_s));
        enhancer.process(&mut [before]).unwrap();
        enhancer.set_settings(&NEURAL.defaults());
        enhancer.process(&mut [after]).unwrap();
        let heard = &output[enhancer.latency_samples()..];
        let loss = loss_db(&voice[span(at_s, at_s + 0.5)], &heard[span(at_s, at_s + 0.5)]);
        assert!(loss < 2.0, "at {at_s} s: {loss} dB");
    }
}

#[test]
fn sensitivity_sets_how_much_of_the_noise_under_the_voice_goes() {
    let (voice, noise) = (take(4.0), with_hiss(&silence(4.0)));
    let drops_db = [-6.0, 0.0, 6.0].map(|sensitivity_db| {
        let settings = NEURAL.settings(|s| s.sensitivity_db = sensitivity_db);
        // Hagerman's method: the voice cancels between two runs with opposite noise.
        let [plus, minus] =
            [1.0, -1.0].map(|sign| clean_with(&sum(&voice, &scaled(&noise, sign)), &settings));
        let left = scaled(&sum(&plus, &scaled(&minus, -1.0)), 0.5);
        drop_db(&noise[span(1.0, 4.0)], &left[span(1.0, 4.0)])
    });
    assert!(drops_db[0] + 0.5 < drops_db[1] && drops_db[1] + 0.5 < drops_db[2], "{drops_db:?}");
}
