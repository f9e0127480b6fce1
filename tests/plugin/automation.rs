//! Parameters as a host sees and moves them.

use kalmer_host::{KALMER, KALMER_LAB, KALMER_LIVE};

use crate::support::signals::*;
use crate::support::*;
use crate::track;

/// Each parameter with its lowest, default and highest values. Projects depend on the two ends.
const PARAMETERS: [(&str, [&str; 3]); 17] = [
    ("Reduction", ["0.0 dB", "18.0 dB", "40.0 dB"]),
    ("Sensitivity", ["-6.0 dB", "0.0 dB", "6.0 dB"]),
    ("LPC order", ["1", "2", "8"]),
    ("Iterations", ["1", "2", "4"]),
    ("CMSE threshold", ["0.5 dB", "2.0 dB", "12.0 dB"]),
    ("Robust gain", ["Off", "On", "On"]),
    ("Noise", ["Adaptive", "Neural", "Neural"]),
    ("Link stereo", ["Off", "On", "On"]),
    ("Listen", ["Off", "Off", "On"]),
    ("Bypass", ["Off", "Off", "On"]),
    ("De-reverb", ["0.0 dB", "0.0 dB", "24.0 dB"]),
    ("Hum", ["Off", "On", "On"]),
    ("Declip", ["Off", "Off", "On"]),
    ("Clicks", ["Off", "Off", "On"]),
    ("Pops", ["0.0 dB", "0.0 dB", "24.0 dB"]),
    ("Bleed", ["0.0 dB", "0.0 dB", "24.0 dB"]),
    ("Output", ["-24.0 dB", "0.0 dB", "24.0 dB"]),
];

#[test]
fn the_host_sees_the_promised_parameters() {
    [KALMER, KALMER_LIVE].into_iter().for_each(check_parameters);
}

fn check_parameters(plugin_id: &str) {
    let mut track = track(plugin_id, 1, &[]);
    let parameters = track.parameters().unwrap();
    assert_eq!(parameters.len(), PARAMETERS.len());
    for (parameter, (name, [lowest, default, highest])) in parameters.iter().zip(PARAMETERS) {
        assert_eq!((parameter.name.as_str(), parameter.is_bypass), (name, name == "Bypass"));
        assert_eq!(track.text(name).unwrap(), default);
        for (value, text) in [(0.0, lowest), (parameter.max_value, highest)] {
            track.automate(parameter.id, 0, value);
            track.process(&mut [vec![0.0]], 0..1).unwrap();
            assert_eq!(track.text(name).unwrap(), text);
        }
        assert!(track.type_at(0, name, "nan").is_err(), "{name} takes nonsense");
    }
}

/// Some hosts keep automation by a parameter's place in the list.
#[test]
fn the_labs_parameters_keep_their_places() {
    let parameters = track(KALMER_LAB, 1, &[]).parameters().unwrap();
    let names: Vec<_> = parameters.iter().map(|parameter| parameter.name.as_str()).collect();
    assert_eq!(names[9..15], ["Bypass", "Method", "Bands", "Noise model", "De-reverb", "Hum"]);
    assert_eq!(names[15..], ["Declip", "Clicks", "Pops", "Bleed", "Output"]);
}

fn without_treble(signal: &[f32]) -> Vec<f32> {
    reshaped(signal, RATE_HZ, RATE_HZ, |hz| (hz < 1500.0).into())
}

/// Throws a parameter between its ends from `from_s` on, and returns the last channel. A click is
/// broadband, so with an input that has nothing above 1.5 kHz it shows above 6 kHz.
fn assert_no_click(plugin_id: &str, input: &[Vec<f32>], name: &str, from_s: f32) -> Vec<f32> {
    let length = input[0].len();
    let worst_treble = |output: &[f32]| {
        let treble =
            reshaped(output, RATE_HZ, RATE_HZ, |hz| ((hz - 6000.0) / 4000.0).clamp(0.0, 1.0));
        let inside = &treble[samples(0.5)..length - samples(0.2)];
        inside.iter().fold(0.0, |worst: f32, sample| worst.max(sample.abs()))
    };
    // A click counts against the level that it is heard at.
    let gain = if name == "Output" { 10_f32.powf(24.0 / 20.0) } else { 1.0 };
    let switched_abruptly =
        |at: usize| gain * input[0][at] * if (at / 3001).is_multiple_of(2) { 1.0 } else { 0.5 };
    let click = worst_treble(&(0..length).map(switched_abruptly).collect::<Vec<_>>());

    let (_, [lowest, _, highest]) = PARAMETERS.iter().find(|(known, _)| *known == name).unwrap();
    let mut track = track(plugin_id, input.len(), &[("CMSE threshold", "12")]);
    let mut channels = input.to_vec();
    for (index, start) in (0..length).step_by(3001).enumerate() {
        let block = start..length.min(start + 3001);
        if start >= samples(from_s) {
            track.type_at(block.len() / 3, name, [lowest, highest][index % 2]).unwrap();
        }
        track.process(&mut channels, block).unwrap();
    }
    let output = channels.pop().unwrap();
    let worst = worst_treble(&output);
    assert!(worst < click / 30.0, "{plugin_id}, {name}: {worst}, where a click gives {click}");
    output
}

#[test]
fn no_parameter_clicks_when_it_jumps_between_its_ends() {
    let noisy = |seed| without_treble(&sum(&take(4.0), &scaled(&hiss(samples(4.0), seed), 8.0)));
    let input = [noisy(1), noisy(2)];
    for (name, _) in PARAMETERS {
        for plugin_id in [KALMER, KALMER_LIVE] {
            assert_no_click(plugin_id, &input, name, 0.0);
        }
    }
}

/// Hum has nothing to switch until it has found tones.
#[test]
fn hum_is_switched_without_a_click_while_it_subtracts() {
    let harmonic = |number: u8| synthetic::tone(60.0 * f64::from(number), 9.0, RATE_HZ);
    let hum = (1..=12).map(harmonic).reduce(|a, b| sum(&a, &b)).unwrap();
    let talk: Vec<f32> = voice().iter().cycle().take(hum.len()).copied().collect();
    let input = [without_treble(&with_hiss(&sum(&talk, &with_rms(&hum, 0.02))))];
    for plugin_id in [KALMER, KALMER_LIVE] {
        let [switched, left_on] =
            [6.0, 9.0].map(|from_s| assert_no_click(plugin_id, &input, "Hum", from_s));
        let change_db = match_db(&left_on[span(6.0, 9.0)], &switched[span(6.0, 9.0)]);
        assert!(change_db < 35.0, "{plugin_id}: the switch changed only {change_db} dB");
    }
}

#[test]
fn automation_lands_on_its_sample_whatever_the_block_size() {
    let input = with_hiss(&take(1.0));
    let outputs = [100, 8192].map(|block_samples| {
        let (mut track, mut channels) =
            (track(KALMER, 1, &[("Noise", "Adaptive")]), [input.clone()]);
        for start in (0..input.len()).step_by(block_samples) {
            let block = start..input.len().min(start + block_samples);
            if block.contains(&30_011) {
                track.type_at(30_011 - start, "Bypass", "On").unwrap();
            }
            track.process(&mut channels, block).unwrap();
        }
        channels
    });
    assert!(outputs[0] == outputs[1]);
    // After its 20 ms fade, Bypass is the input, as late as the filtered sound was.
    assert!(outputs[0][0][31_000..] == input[31_000 - 960..input.len() - 960]);
    assert!(drop_db(&input[29_000..30_000], &outputs[0][0][29_000..30_000]) > 15.0);
}
