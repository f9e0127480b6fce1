//! Parameters as a host sees and moves them.

use kalmer_host::{KALMER, KALMER_LAB};

use crate::support::signals::*;
use crate::support::*;
use crate::{inactive_track, track, type_in};

/// Each parameter with its lowest, default and highest values. Projects depend on all of them.
const PARAMETERS: [(&str, [&str; 3]); 10] = [
    ("Reduction", ["0.0 dB", "18.0 dB", "40.0 dB"]),
    ("Sensitivity", ["-6.0 dB", "0.0 dB", "6.0 dB"]),
    ("LPC order", ["1", "2", "8"]),
    ("Iterations", ["1", "2", "4"]),
    ("CMSE threshold", ["0.5 dB", "2.0 dB", "12.0 dB"]),
    ("Robust gain", ["Off", "On", "On"]),
    ("Noise", ["Adaptive", "Adaptive", "Neural"]),
    ("Link stereo", ["Off", "On", "On"]),
    ("Listen", ["Off", "Off", "On"]),
    ("Bypass", ["Off", "Off", "On"]),
];

#[test]
fn the_host_sees_the_promised_parameters() {
    let mut track = track(KALMER, 1, &[]);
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

#[test]
fn the_reported_latency_is_the_measured_one() {
    for plugin_id in [KALMER, KALMER_LAB] {
        for (rate_hz, bypass) in [(8000, "Off"), (44_100, "Off"), (48_000, "On"), (192_000, "Off")]
        {
            let mut track = inactive_track(plugin_id, 1);
            track.activate(rate_hz).unwrap();
            type_in(&mut track, &[("Bypass", bypass), ("Reduction", "40")]);
            let (mut input, click_at) = (hiss(rate_hz as usize, 1), rate_hz as usize / 2);
            input[click_at] = 5.0;
            let output = track.render(&[input], 500).unwrap().remove(0);
            assert_eq!(
                output.iter().position(|&sample| sample > 4.0),
                Some(click_at),
                "{plugin_id} at {rate_hz} Hz"
            );
            assert!(
                plugin_id == KALMER_LAB
                    || track.latency_samples().unwrap() * 50 <= rate_hz as usize
            );
        }
    }
}

#[test]
fn a_rate_out_of_range_is_refused() {
    assert!(inactive_track(KALMER, 2).activate(384_000).is_err());
}

/// A click is broadband, so with an input that has nothing above 1.5 kHz it shows above 6 kHz.
#[test]
fn no_parameter_clicks_when_it_jumps_between_its_ends() {
    let low = |signal: &[f32]| reshaped(signal, RATE_HZ, RATE_HZ, |hz| (hz < 1500.0).into());
    let noisy = |seed| low(&sum(&take(4.0), &scaled(&hiss(samples(4.0), seed), 8.0)));
    let input = [noisy(1), noisy(2)];
    let worst_treble = |output: &[f32]| {
        let treble =
            reshaped(output, RATE_HZ, RATE_HZ, |hz| ((hz - 6000.0) / 4000.0).clamp(0.0, 1.0));
        treble[span(0.5, 3.8)].iter().fold(0.0, |worst: f32, sample| worst.max(sample.abs()))
    };
    let switched_abruptly =
        |at: usize| input[0][at] * if (at / 3001).is_multiple_of(2) { 1.0 } else { 0.5 };
    let click = worst_treble(&(0..samples(4.0)).map(switched_abruptly).collect::<Vec<_>>());

    for (name, [lowest, _, highest]) in PARAMETERS {
        let (mut track, mut channels) =
            (track(KALMER, 2, &[("CMSE threshold", "12")]), input.clone());
        for (index, start) in (0..samples(4.0)).step_by(3001).enumerate() {
            let block = start..samples(4.0).min(start + 3001);
            track.type_at(block.len() / 3, name, [lowest, highest][index % 2]).unwrap();
            track.process(&mut channels, block).unwrap();
        }
        let worst = worst_treble(&channels[1]);
        assert!(worst < click / 30.0, "{name}: {worst}, where a click gives {click}");
    }
}

#[test]
fn automation_lands_on_its_sample_whatever_the_block_size() {
    let input = with_hiss(&take(1.0));
    let outputs = [100, 8192].map(|block_samples| {
        let (mut track, mut channels) = (track(KALMER, 1, &[]), [input.clone()]);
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
