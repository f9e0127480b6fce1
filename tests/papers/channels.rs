//! What Link does.

use kalmer::{Denoiser, Method};

use crate::support::synthetic::{hiss, mixed, noisy_voice, voice};
use crate::support::{match_db, scaled};
use crate::variants::Variant;

const RATE_HZ: u32 = 22_050;

/// One filter for all is linear across channels, so no source can move in the image.
#[test]
fn linked_channels_get_one_filter() {
    let voice = voice(0.6, RATE_HZ);
    let left = mixed(&hiss(0.02, voice.len(), 1), 1.0, &voice);
    let right = mixed(&hiss(0.02, voice.len(), 2), 0.3, &voice);
    let side = mixed(&left, -1.0, &right);
    for variant in Variant::papers() {
        let linearity_db = |link: bool| {
            let variant = variant.with(|settings| settings.link = link);
            let [left, right, side] = variant.clean_channels(RATE_HZ, [&left, &right, &side]);
            match_db(&side, &mixed(&left, -1.0, &right))
        };
        assert!(linearity_db(true) > 90.0, "{variant:?}");
        assert!(linearity_db(false) < 40.0, "{variant:?}");
    }
}

#[test]
fn a_panned_voice_is_cleaned_as_the_mono_one_is() {
    let input = noisy_voice(0.5, RATE_HZ);
    for variant in Variant::papers() {
        let mono = variant.clean(RATE_HZ, &input);
        for pan in [0.0, -1.0] {
            let [_, right] = variant.clean_channels(RATE_HZ, [&scaled(&input, pan), &input]);
            assert!(match_db(&mono, &right) > 80.0, "{variant:?} at {pan}");
        }
    }
}

#[test]
fn unlinked_channels_know_nothing_of_each_other() {
    let input = noisy_voice(0.5, RATE_HZ);
    for variant in Variant::papers().map(|variant| variant.with(|settings| settings.link = false)) {
        let [_, right] = variant.clean_channels(RATE_HZ, [&hiss(0.5, input.len(), 3), &input]);
        assert!(right == variant.clean(RATE_HZ, &input), "{variant:?}");
    }
}

#[test]
fn unlinking_keeps_what_was_learned() {
    let input = noisy_voice(0.5, RATE_HZ);
    for variant in Variant::papers() {
        let (mut lab, mut left, mut right) =
            (variant.lab(RATE_HZ, 2), input.clone(), input.clone());
        lab.process(&mut [&mut left[..7_000], &mut right[..7_000]]).unwrap();
        lab.set_settings(&variant.with(|settings| settings.link = false).settings);
        lab.process(&mut [&mut left[7_000..], &mut right[7_000..]]).unwrap();
        assert!(left == right, "{variant:?}");
    }
}

#[test]
fn the_most_channels_can_switch_method() {
    let variant = Variant::of(Method::Qmf);
    let mut lab = variant.lab(8_000, 64);
    let mut channels = vec![noisy_voice(0.7, 8_000); 64];
    let mut block: Vec<&mut [f32]> = channels.iter_mut().map(Vec::as_mut_slice).collect();
    for method in [Method::Qmf, Method::SinglePass] {
        lab.set_method(method, variant.qmf);
        lab.process(&mut block).unwrap();
    }
    assert!(channels[63] == channels[0]);
}
