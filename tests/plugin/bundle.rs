//! The built bundle against the built command line.

use std::path::Path;
use std::process::Command;

use hound::{SampleFormat, WavReader, WavSpec, WavWriter};
use kalmer::Method;
use kalmer_host::{KALMER, KALMER_LAB, KALMER_LIVE, Track, open_bundle};

use crate::support::damage::{clipped, damaged};
use crate::support::signals::noisy_take;
use crate::support::{match_db, scaled};
use crate::type_in;

const PROGRAM: &str = env!("CARGO_BIN_EXE_kalmer");

fn bundled_track(plugin_id: &str, rate_hz: u32, channels: usize) -> Track {
    let bundle = Path::new(PROGRAM).ancestors().nth(2).unwrap().join("bundled/Kalmer.clap");
    let entry = open_bundle(&bundle)
        .expect("run the tests with `cargo xtask test`, which builds the bundle");
    let mut track = Track::new(&entry, plugin_id, channels).unwrap();
    track.activate(rate_hz).unwrap();
    track
}

fn through_program(input: &[Vec<f32>], rate_hz: u32, flags: &str) -> Vec<Vec<f32>> {
    let folder = tempfile::tempdir().unwrap();
    let (before, after) = (folder.path().join("before.wav"), folder.path().join("after.wav"));
    let spec = WavSpec {
        channels: input.len() as u16,
        sample_rate: rate_hz,
        bits_per_sample: 32,
        sample_format: SampleFormat::Float,
    };
    let mut writer = WavWriter::create(&before, spec).unwrap();
    for at in 0..input[0].len() {
        input.iter().for_each(|channel| writer.write_sample(channel[at]).unwrap());
    }
    writer.finalize().unwrap();
    let mut command = Command::new(PROGRAM);
    command
        .args(["denoise", "--quiet"])
        .arg(before)
        .arg("-o")
        .arg(&after)
        .args(flags.split_whitespace());
    assert!(command.status().unwrap().success());
    let output: Vec<f32> = WavReader::open(after).unwrap().samples().map(Result::unwrap).collect();
    (0..input.len())
        .map(|channel| output.iter().copied().skip(channel).step_by(input.len()).collect())
        .collect()
}

fn assert_matches(expected: &[Vec<f32>], actual: &[Vec<f32>], case: &str) {
    let agreement = match_db(&expected.concat(), &actual.concat());
    assert!(agreement > 100.0, "{case}: {agreement} dB");
}

#[test]
fn the_plugin_matches_the_command_line_at_every_rate_and_block_size() {
    for rate_hz in [44_100, 48_000, 96_000] {
        let stereo = [noisy_take(rate_hz, 2.0, 1), scaled(&noisy_take(rate_hz, 2.0, 2), 0.5)];
        for input in [&stereo[..1], &stereo] {
            let expected = through_program(input, rate_hz, "");
            assert!(match_db(&input[0], &expected[0]) < 30.0, "nothing was cleaned");
            for block_samples in [1, 37, 512, 8192] {
                let output = bundled_track(KALMER, rate_hz, input.len())
                    .render(input, block_samples)
                    .unwrap();
                assert_matches(
                    &expected,
                    &output,
                    &format!("{rate_hz} Hz in blocks of {block_samples}"),
                );
            }
        }
    }
}

#[test]
fn kalmer_live_matches_low_latency_on_the_command_line() {
    for (rate_hz, channels) in [(44_100, 1), (48_000, 2)] {
        let input: Vec<_> = (0..channels).map(|seed| noisy_take(rate_hz, 2.0, seed)).collect();
        let expected = through_program(&input, rate_hz, "--low-latency");
        assert!(match_db(&input[0], &expected[0]) < 30.0, "nothing was cleaned");
        for block_samples in [1, 32, 512] {
            let mut track = bundled_track(KALMER_LIVE, rate_hz, input.len());
            let output = track.render(&input, block_samples).unwrap();
            assert_matches(
                &expected,
                &output,
                &format!("{rate_hz} Hz in blocks of {block_samples}"),
            );
        }
    }
}

#[test]
fn each_parameter_is_its_flag() {
    // The first channel's pops lie over its ceiling, and hide it from Declip.
    let [first, second] = [1, 2].map(|seed| noisy_take(48_000, 2.0, seed));
    let input = [damaged(&first, 48_000), clipped(&second, 12.0)];
    let at_defaults = through_program(&input, 48_000, "");
    let cases = [
        ("Reduction", "7.5 dB", "--reduction 7.5"),
        ("Sensitivity", "−2,5", "--sensitivity -2.5"),
        ("LPC order", "7", "--lpc-order 7"),
        ("Iterations", "4", "--iterations 4"),
        ("CMSE threshold", "12dB", "--cmse-threshold 12"),
        ("Robust gain", "off", "--robust-gain off"),
        ("Noise", "Adaptive", "--noise adaptive"),
        ("De-reverb", "12", "--reverb 12"),
        ("Link stereo", "Off", "--link off"),
        ("Declip", "On", "--declip on"),
        ("Clicks", "On", "--clicks on"),
        ("Pops", "15", "--pops 15"),
        ("Output", "-4.5", "--gain -4.5"),
        ("Listen", "On", "--removed"),
        ("Bypass", "On", "--reduction 0"),
    ];
    for (name, text, flags) in cases {
        let (mut track, expected) =
            (bundled_track(KALMER, 48_000, 2), through_program(&input, 48_000, flags));
        type_in(&mut track, &[(name, text)]);
        assert!(expected != at_defaults, "{flags} does nothing");
        assert_matches(&expected, &track.render(&input, 512).unwrap(), name);
    }
}

#[test]
fn the_lab_matches_the_command_line_with_one_latency() {
    let input = [noisy_take(48_000, 2.0, 1)];
    let latency = bundled_track(KALMER_LAB, 48_000, 1).latency_samples().unwrap();
    let mut cases: Vec<_> = Method::ALL.iter().map(|&method| (method, "", vec![])).collect();
    cases.push((
        Method::Qmf,
        "--bands 8 --noise-model state-augmentation",
        vec![("Bands", "8"), ("Noise model", "State augmentation")],
    ));
    for (method, flags, values) in cases {
        let paper = method.default_settings();
        let [reduction, order, iterations, threshold] = [
            paper.reduction_db,
            paper.lpc_order as f32,
            paper.iterations as f32,
            paper.cmse_threshold_db,
        ]
        .map(|value| value.to_string());
        let mut track = bundled_track(KALMER_LAB, 48_000, 1);
        type_in(
            &mut track,
            &[("Method", method.title()), ("Reduction", &reduction), ("LPC order", &order)],
        );
        type_in(&mut track, &[("Iterations", &iterations), ("CMSE threshold", &threshold)]);
        type_in(&mut track, &values);
        let expected =
            through_program(&input, 48_000, &format!("--method {} {flags}", method.name()));
        assert_matches(&expected, &track.render(&input, 300).unwrap(), method.name());
        assert_eq!(track.latency_samples().unwrap(), latency);
    }
}
