//! The promises of the streaming interface.

use kalmer::{Denoiser, Enhancer, Error, Lab, Method, Settings};

use crate::support::allocations::usage_of;
use crate::support::synthetic::noisy_voice;
use crate::support::{match_db, scaled};
use crate::variants::{Variant, stream};

#[test]
fn output_depends_on_neither_block_size_nor_what_came_before_a_reset() {
    for rate_hz in [11_025, 44_100] {
        let input = noisy_voice(0.45, rate_hz);
        for variant in Variant::papers() {
            let mut lab = variant.lab(rate_hz, 1);
            let whole = stream(&mut lab, &input, input.len(), |_, _| ());
            for block_samples in [1, 441] {
                lab.reset();
                assert!(stream(&mut lab, &input, block_samples, |_, _| ()) == whole, "{variant:?}");
            }
        }
    }
}

#[test]
fn no_reduction_returns_the_input_at_the_stated_latency() {
    for rate_hz in [8_000, 16_000, 16_001, 48_000, 192_000] {
        let input = noisy_voice(0.15, rate_hz);
        let latency = Variant::of(Method::Subband).lab(rate_hz, 1).latency_samples();
        assert!(latency * 1000 <= if rate_hz < 16_000 { 77 } else { 60 } * rate_hz as usize);
        for &method in Method::ALL {
            let variant = Variant::of(method).with(|settings| settings.reduction_db = 0.0);
            let mut lab = variant.lab(rate_hz, 1);
            assert_eq!(lab.latency_samples(), latency);
            let output = stream(&mut lab, &input, 500, |_, _| ());
            assert!(output[latency..] == input[..input.len() - latency], "{method:?} {rate_hz}");
        }
    }
}

#[test]
fn output_does_not_depend_on_level() {
    let input = noisy_voice(0.6, 22_050);
    for variant in Variant::papers() {
        let output = variant.clean(22_050, &input);
        for gain in [1e-4, 3e4] {
            let other = scaled(&variant.clean(22_050, &scaled(&input, gain)), 1.0 / gain);
            // The filters' first faint ringing falls under the -260 dBFS that counts as silence.
            assert!(match_db(&output, &other) > 60.0, "{variant:?} at {gain}");
            assert!(match_db(&output[1_000..], &other[1_000..]) > 100.0, "{variant:?} at {gain}");
        }
    }
}

#[test]
fn subband_is_the_default_engine_to_the_bit() {
    let mut clip = noisy_voice(1.0, 48_000);
    let from_lab = Variant::of(Method::Subband).clean(48_000, &clip);
    Enhancer::new(48_000, 1, &Settings::default()).unwrap().process_clip(&mut [&mut clip]).unwrap();
    assert!(from_lab == clip);
}

#[test]
fn nothing_allocates_once_the_lab_is_made() {
    let mut lab = Variant::of(Method::Subband).lab(22_050, 2);
    let input = noisy_voice(0.7, 22_050);
    let (mut left, mut right) = (input.clone(), input.clone());
    let ((), usage) = usage_of(|| {
        for variant in Variant::papers().chain([Variant::of(Method::Subband)]) {
            lab.set_method(variant.method, variant.qmf);
            lab.set_settings(&variant.with(|settings| settings.link = false).settings);
            lab.set_profile(None);
            left.copy_from_slice(&input);
            right.copy_from_slice(&input);
            lab.process(&mut [&mut left, &mut right]).unwrap();
            lab.set_settings(&variant.settings);
            lab.reset();
            lab.process(&mut [&mut left[..2_000], &mut right[..2_000]]).unwrap();
        }
    });
    assert_eq!(usage.calls, 0);
}

#[test]
fn the_papers_add_under_two_megabytes_in_stereo() {
    let settings = Settings::default();
    let (_lab, lab) = usage_of(|| Lab::new(48_000, 2, &settings));
    let (_enhancer, enhancer) = usage_of(|| Enhancer::new(48_000, 2, &settings));
    assert!(lab.bytes - enhancer.bytes < 2_000_000, "{lab:?}");
}

#[test]
fn a_wrong_format_or_block_is_refused() {
    let settings = Settings::default();
    assert_eq!(Lab::new(7_999, 1, &settings).err(), Some(Error::SampleRate(7_999)));
    assert_eq!(Lab::new(8_000, 0, &settings).err(), Some(Error::ChannelCount(0)));
    let mut lab = Variant::of(Method::Qmf).lab(8_000, 2);
    let error = lab.process(&mut [&mut [0.5; 3], &mut [0.5; 2]]);
    assert_eq!(error, Err(Error::BlockLength { expected: 3, actual: 2 }));
    assert_eq!(lab.process(&mut []), Err(Error::BlockChannels { expected: 2, actual: 0 }));
    assert_eq!(lab.process(&mut [&mut [], &mut []]), Ok(()));
}
