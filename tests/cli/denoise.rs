//! Controls, streams, the closing line and the plot.

use std::io::Cursor;

use kalmer::{Denoiser, Enhancer, NoiseSource, Settings};

use crate::folder::{Folder, PROGRAM, Run};
use crate::riff::{PCM, RATE_HZ, body, float_wav, patched, samples, wav};
use crate::support::damage::clipped;
use crate::support::settings;
use crate::support::synthetic::{noise_bytes, noisy_tone, voice};

fn take(channels: u64) -> Vec<Vec<f32>> {
    (0..channels).map(|seed| noisy_tone(40_001, seed)).collect()
}

#[test]
fn clipped_input_is_named_with_its_cure_until_that_is_taken() {
    // The clipping is long over when the file ends.
    let track = [clipped(&voice(1.0, RATE_HZ), 6.0), vec![0.0; RATE_HZ as usize]].concat();
    let folder = Folder::with("in.wav", &float_wav(&[track]));
    folder.denoise("in.wav -o a.wav -q").ends(0, &["in.wav", "is clipped", "--declip on"]);
    folder.denoise("in.wav -o b.wav -q --declip on").ends_quietly();
}

#[test]
fn every_control_gives_the_samples_of_the_library() {
    type Change = fn(&mut Settings);
    let cases: [(u64, &str, Change); _] = [
        (1, "", |_| ()),
        (1, "--reduction 7.5", |settings| settings.reduction_db = 7.5),
        (1, "--reverb 9", |settings| settings.reverb_db = 9.0),
        (1, "--hum off", |settings| settings.hum = false),
        (1, "--noise adaptive", |settings| settings.noise = NoiseSource::Adaptive),
        (1, "--sensitivity -3", |settings| settings.sensitivity_db = -3.0),
        (1, "--lpc-order 5", |settings| settings.lpc_order = 5),
        (1, "--iterations 4", |settings| settings.iterations = 4),
        (1, "--cmse-threshold 9", |settings| settings.cmse_threshold_db = 9.0),
        (1, "--robust-gain off", |settings| settings.robust_gain = false),
        (1, "--removed", |settings| settings.removed = true),
        (2, "", |settings| settings.link = true),
        (2, "--link off", |settings| settings.link = false),
        (3, "", |settings| settings.link = false),
        (3, "--link on", |settings| settings.link = true),
    ];
    for (channels, flags, change) in cases {
        let mut clip = take(channels);
        let folder = Folder::with("in.wav", &float_wav(&clip));
        folder.denoise(&format!("in.wav -o out.wav -q {flags}")).ends_quietly();

        let mut settings = Settings::default();
        change(&mut settings);
        let mut enhancer = Enhancer::new(RATE_HZ, clip.len(), &settings).unwrap();
        let mut planes: Vec<_> = clip.iter_mut().map(Vec::as_mut_slice).collect();
        enhancer.process_clip(&mut planes).unwrap();
        let expected = samples::<f32>(&float_wav(&clip));
        assert!(samples::<f32>(&folder.read("out.wav")) == expected, "{channels} {flags}");
    }
}

#[test]
fn low_latency_gives_the_samples_of_the_library_in_a_batch_and_with_a_plot() {
    let mut clip = take(1);
    let folder = Folder::with("in/a.wav", &float_wav(&clip));
    folder.write("in/b.wav", &float_wav(&clip));
    let flags = "--low-latency --reverb 6 --hum off";
    folder.denoise(&format!("in --out-dir out {flags}")).ends(0, &["a.wav: noise", "b.wav: noise"]);
    folder.denoise(&format!("in/a.wav -o out/c.wav -q --plot c.png {flags}")).ends_quietly();

    let settings = settings(|settings| (settings.reverb_db, settings.hum) = (6.0, false));
    let mut enhancer = Enhancer::low_latency(RATE_HZ, 1, &settings).unwrap();
    enhancer.process_clip(&mut [&mut clip[0]]).unwrap();
    for name in ["out/a.wav", "out/b.wav", "out/c.wav"] {
        assert!(samples::<f32>(&folder.read(name)) == clip[0], "{name}");
    }
}

#[test]
fn the_highest_rate_can_be_learned_cleaned_plotted_and_stored() {
    let file = patched(&wav(PCM, 1, 16, &noise_bytes(384_000, 2)), 24, 384_000);
    let file = patched(&file, 28, 2 * 384_000);
    let folder = Folder::with("in.wav", &file);
    Run::of(folder.start(PROGRAM, "learn in.wav -o room.json".split(' '))).ends(0, &["1.0 s"]);
    folder.denoise("in.wav -o out.wav -q --profile room.json --plot out.png").ends_quietly();
    let at = plot_brightness(folder.read("out.png"));
    assert!(at(0.45, 0.2) > at(0.45, 0.68) + 15);
    for name in ["out.flac", "out.aiff"] {
        folder.copy("in.wav", name);
        assert!(samples::<i16>(&folder.copy(name, "back.wav")) == samples::<i16>(&file));
        assert_eq!(body(&folder.read("back.wav"), b"fmt "), body(&file, b"fmt "));
    }
}

#[test]
fn a_value_out_of_range_is_refused_with_the_range() {
    for (flags, range) in [
        ("--reduction 41", "0 to 40"),
        ("--reduction NaN", "0 to 40"),
        ("--reverb 25", "0 to 24"),
        ("--sensitivity -7", "-6 to 6"),
        ("--iterations 1.5", "whole number from 1 to 4"),
        ("--link maybe", "on, off"),
    ] {
        Folder::new().denoise(&format!("in.wav -o out.wav {flags}")).ends(2, &[range]);
    }
}

#[test]
fn help_gives_examples_ranges_and_defaults() {
    let help = String::from_utf8(Folder::new().denoise("--help").ends_quietly().stdout).unwrap();
    let help = help.split_whitespace().collect::<Vec<_>>().join(" ");
    let reduction = format!("[0 to 40, default: {}]", Settings::default().reduction_db);
    assert!(help.contains(&reduction) && help.contains("kalmer denoise take.wav -o"), "{help}");
}

#[test]
fn pipes_carry_the_same_audio_as_files() {
    let input = float_wav(&take(2));
    let folder = Folder::with("in.wav", &input);
    folder.denoise("in.wav -o out.wav -q").ends_quietly();
    let expected = folder.read("out.wav");
    assert!(folder.denoise("in.wav -o -").ends(0, &["standard output"]).stdout == expected);

    let piped = folder.pipe(&input, "- -o - -q").ends_quietly().stdout;
    folder.pipe(&piped, "- -o again.wav -q --reduction 0").ends_quietly();
    assert!(samples::<f32>(&folder.read("again.wav")) == samples::<f32>(&expected));
}

#[test]
fn the_closing_line_measures_the_noise_and_not_the_tone_or_digital_silence() {
    let clip = [vec![0.0; 32_000], noisy_tone(160_000, 0)].concat();
    let folder = Folder::with("in.wav", &float_wav(&[clip]));
    let line = folder.denoise("in.wav -o out.wav --reduction 12").ends(0, &["out.wav"]).stderr;
    let levels_db: Vec<f32> = line.split(' ').filter_map(|word| word.parse().ok()).collect();
    let output = samples::<f32>(&folder.read("out.wav"));
    let pauses = output[32_000..].chunks(4000).step_by(2).flatten();
    let after_db = 10.0 * (pauses.map(|sample| sample * sample).sum::<f32>() / 80_000.0).log10();
    assert!((levels_db[0] + 40.0).abs() < 0.5, "{line}");
    assert!((levels_db[1] - after_db).abs() < 1.5 && after_db < -46.0, "{after_db} {line}");

    let folder = Folder::with("in.wav", &wav(PCM, 1, 16, &[0; 32_000]));
    folder.denoise("in.wav -o out.wav").ends(0, &["silent"]);
}

#[test]
fn samples_that_are_not_numbers_come_out_as_silence() {
    let mut clip = take(1);
    clip[0][100..104].copy_from_slice(&[f32::NAN, f32::INFINITY, f32::NEG_INFINITY, 1e30]);
    let folder = Folder::with("in.wav", &float_wav(&clip));
    folder.denoise("in.wav -o out.wav --reduction 0 --plot out.png").ends(0, &["noise -4"]);
    clip[0][100..104].fill(0.0);
    assert!(samples::<f32>(&folder.read("out.wav")) == clip[0]);
}

/// The green of the plot at a share of its width and height. It rises with the level.
fn plot_brightness(png: Vec<u8>) -> impl Fn(f32, f32) -> u8 {
    let mut reader = png::Decoder::new(Cursor::new(png)).read_info().unwrap();
    let mut pixels = vec![0; reader.output_buffer_size().unwrap()];
    let image = reader.next_frame(&mut pixels).unwrap();
    move |x, y| {
        let (x, y) = ((x * image.width as f32) as usize, (y * image.height as f32) as usize);
        pixels[y * image.line_size + 3 * x + 1]
    }
}

#[test]
fn the_plot_shows_when_there_is_noise_and_that_it_falls() {
    // Long enough for the columns to be merged.
    let audio = [noise_bytes(240_000, 2), vec![0; 480_000]].concat();
    let folder = Folder::with("in.wav", &wav(PCM, 1, 16, &audio));
    folder.denoise("in.wav -o out.wav -q --plot out.png").ends_quietly();
    let at = plot_brightness(folder.read("out.png"));
    let (before, after, silence) = (at(0.45, 0.12), at(0.45, 0.6), at(0.52, 0.12));
    assert!(before > after + 15 && after > silence + 50, "{before} {after} {silence}");
}

#[test]
fn an_empty_file_can_be_plotted() {
    let folder = Folder::with("in.wav", &wav(PCM, 1, 16, &[]));
    folder.denoise("in.wav -o out.wav -q --plot out.png").ends_quietly();
    assert!(plot_brightness(folder.read("out.png"))(0.3, 0.2) < 10);
}
