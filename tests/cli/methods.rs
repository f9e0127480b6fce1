//! `--method` and the flags that go with it.

use kalmer::{Denoiser, Lab, Method, QmfBands, QmfNoiseModel, QmfOptions, Settings};

use crate::folder::Folder;
use crate::riff::{RATE_HZ, float_wav, samples};
use crate::support::synthetic::noisy_tone;

type Change = fn(&mut Settings, &mut QmfOptions);

#[track_caller]
fn matches_the_lab(method: Method, flags: &str, change: Change) {
    let mut clip = [noisy_tone(12_001, 0), noisy_tone(12_001, 1)];
    let folder = Folder::with("in.wav", &float_wav(&clip));
    let arguments = format!("in.wav -o out.wav -q --method {} {flags}", method.name());
    folder.denoise(&arguments).ends_quietly();

    let (mut settings, mut qmf) = (method.default_settings(), QmfOptions::default());
    change(&mut settings, &mut qmf);
    let mut lab = Lab::new(RATE_HZ, clip.len(), &settings).unwrap();
    lab.set_method(method, qmf);
    lab.process_clip(&mut clip.each_mut().map(Vec::as_mut_slice)).unwrap();
    let expected = samples::<f32>(&float_wav(&clip));
    assert!(samples::<f32>(&folder.read("out.wav")) == expected, "{arguments}");
}

#[test]
fn every_method_gives_the_samples_of_the_lab_with_its_papers_values() {
    Method::ALL.iter().for_each(|&method| matches_the_lab(method, "", |_, _| ()));
}

#[test]
fn flags_replace_the_papers_values() {
    matches_the_lab(Method::Wavelet, "--lpc-order 20 --reduction 9", |settings, _| {
        (settings.lpc_order, settings.reduction_db) = (20, 9.0);
    });
    matches_the_lab(Method::Qmf, "--bands 8 --noise-model state-augmentation", |_, qmf| {
        (qmf.bands, qmf.noise_model) = (QmfBands::Eight, QmfNoiseModel::StateAugmentation);
    });
    matches_the_lab(Method::Qmf, "--bands 1", |settings, qmf| {
        (settings.lpc_order, qmf.bands) = (4, QmfBands::One);
    });
}

#[test]
fn a_control_that_does_not_apply_is_refused_before_anything_is_written() {
    let folder = Folder::with("in.wav", &float_wav(&[noisy_tone(12_001, 0)]));
    for (flags, phrase) in [
        ("--method single-pass --iterations 2", "has it: subband, iterative, wavelet"),
        ("--method iterative --cmse-threshold 2", "--cmse-threshold does not apply"),
        ("--method wavelet --robust-gain on", "--robust-gain does not apply to --method wavelet"),
        ("--method tracker --lpc-order 8", "--lpc-order does not apply"),
        ("--method adaptive-gain --sensitivity 1", "--sensitivity does not apply"),
        ("--method augmented --noise adaptive", "--noise does not apply"),
        ("--method augmented --noise-model white", "has it: qmf"),
        ("--bands 4", "--bands does not apply to --method subband"),
        ("--lpc-order 9", "from 1 to 8"),
    ] {
        folder.denoise(&format!("in.wav -o out.wav {flags}")).ends(1, &[phrase]);
    }
    let preset = kalmer::Preset::ALL[0].name();
    folder
        .denoise(&format!("in.wav -o out.wav --method qmf --preset {preset}"))
        .ends(1, &["--preset"]);
    folder.denoise("in.wav -o out.wav --method qmf --bands 3").ends(2, &["1, 2, 4, 8"]);
    folder.denoise("in.wav -o out.wav --method qmf --lpc-order 21").ends(2, &["1 to 20"]);
    assert_eq!(folder.list(""), ["in.wav"]);
}
