use egui::Key;
use nice_plug_egui::KeyCapture;

use super::*;
use crate::controls::{BYPASS, ON, REDUCTION};
use crate::editor::keys::Claim;
use crate::{Error, Method, Preset, QmfBands, QmfNoiseModel};

type Reading<T> = fn(&Settings) -> T;

/// Each knob's name and value, its range, and one arrow key's step.
const KNOBS: [(&str, Reading<f32>, f32, f32); 6] = [
    ("Reduction", |s| s.reduction_db, 40.0, 0.5),
    ("De-reverb", |s| s.reverb_db, 24.0, 0.5),
    ("Sensitivity", |s| s.sensitivity_db, 12.0, 0.5),
    ("LPC order", |s| s.lpc_order as f32, 7.0, 1.0),
    ("Iterations", |s| s.iterations as f32, 3.0, 1.0),
    ("CMSE threshold", |s| s.cmse_threshold_db, 11.5, 0.5),
];

const SWITCHES: [(&str, Reading<bool>); 5] = [
    ("Hum", |s| s.hum),
    ("Robust gain", |s| s.robust_gain),
    ("Link stereo", |s| s.link),
    ("Listen", |s| s.removed),
    ("Bypass", |s| s.bypass),
];

#[track_caller]
fn assert_near(name: &str, actual: f32, expected: f32) {
    assert!((actual - expected).abs() < 1e-3, "{name} is {actual}, not {expected}");
}

#[test]
fn every_knob_drags_as_one_gesture_and_resets_on_a_double_click() {
    let mut desk = Desk::new(Edition::Kalmer);
    for (name, value, range, step) in KNOBS {
        let default = value(&Settings::default());
        let moved = |share: f32| if step == 1.0 { (range * share).round() } else { range * share };
        desk.host.gestures.lock().clear();
        desk.drag_up(name, 72.0, Modifiers::NONE);
        assert_near(name, value(&desk.settings()), default + moved(0.4));
        assert_eq!(
            *desk.host.gestures.lock(),
            [&[Gesture::Begin][..], &[Gesture::Set; 4], &[Gesture::End]].concat()
        );

        desk.double_click(Role::Slider, name);
        assert_near(name, value(&desk.settings()), default);
        desk.drag_up(name, 72.0, Modifiers::SHIFT);
        assert_near(name, value(&desk.settings()), default + moved(0.08));
    }
}

#[test]
fn every_knob_takes_arrow_keys_and_typed_values() {
    let mut desk = Desk::new(Edition::Kalmer);
    for (name, value, _, step) in KNOBS {
        desk.click(name);
        [Key::ArrowUp, Key::ArrowRight, Key::ArrowDown].into_iter().for_each(|key| desk.press(key));
        assert_near(name, value(&desk.settings()), value(&Settings::default()) + step);

        for (text, key) in [("4 dB", Key::Enter), ("1", Key::Escape), ("loud", Key::Enter)] {
            desk.type_value(name, text, key);
            assert_near(name, value(&desk.settings()), 4.0);
        }
        desk.node(Role::Slider, name).set_value_accesskit(1.0);
        desk.settle();
        assert_near(name, value(&desk.settings()), 1.0);
    }
}

#[test]
fn the_wheel_turns_every_knob_as_one_gesture() {
    let mut desk = Desk::new(Edition::Kalmer);
    for (name, value, _, step) in KNOBS {
        let default = value(&Settings::default());
        desk.host.gestures.lock().clear();
        *desk.host.held_back.lock() = Some(Vec::new());
        desk.wheel(name, &[1.0, 1.0, -1.0], Modifiers::NONE);
        let one = [&[Gesture::Begin][..], &[Gesture::Set; 3], &[Gesture::End]].concat();
        assert_eq!(*desk.host.gestures.lock(), one);
        desk.host.answer();
        assert_near(name, value(&desk.settings()), default + step);
        // A touchpad's small moves add up.
        desk.scroll(name, &[5.0; 5], MouseWheelUnit::Point, Modifiers::NONE);
        assert_near(name, value(&desk.settings()), default + 2.0 * step);
    }
    desk.wheel("Reduction", &[-3.0], Modifiers::SHIFT);
    assert_near("Reduction", desk.settings().reduction_db, 18.7);
    desk.wheel("Reduction", &[500.0, -1.0], Modifiers::NONE);
    assert_near("Reduction", desk.settings().reduction_db, 39.5);
}

#[test]
fn every_switch_takes_clicks_and_arrow_keys_but_not_the_space_bar() {
    let mut desk = Desk::new(Edition::Kalmer);
    for (name, is_on) in SWITCHES {
        let default = is_on(&Settings::default());
        desk.click(name);
        desk.press(Key::Space);
        assert_eq!(is_on(&desk.settings()), !default, "{name}");
        desk.double_click(Role::Switch, name);
        assert_eq!(is_on(&desk.settings()), default, "{name}");
        for (key, expected) in
            [(Key::ArrowLeft, false), (Key::ArrowRight, true), (Key::ArrowDown, false)]
        {
            desk.press(key);
            assert_eq!(is_on(&desk.settings()), expected, "{name}");
        }
    }
}

#[test]
fn the_editor_claims_only_the_keys_that_it_can_use() {
    let mut desk = Desk::new(Edition::Kalmer);
    desk.click("Learn");
    assert_eq!(Claim::of(&desk.ui.ctx), Claim::Tab);
    desk.click("Reduction");
    let (claim, space) = (Claim::of(&desk.ui.ctx), nice_plug_egui::Key::Character(" ".into()));
    assert!(
        matches!(claim.capture(), KeyCapture::CaptureKeys(keys) if keys.len() == 7 && !keys.contains(&space))
    );
    desk.press(Key::Enter);
    assert_eq!(Claim::of(&desk.ui.ctx).capture(), KeyCapture::CaptureAll);
}

#[test]
fn every_control_says_what_you_will_hear() {
    let mut desk = Desk::new(Edition::Kalmer);
    let knobs = KNOBS.map(|(name, ..)| (Role::Slider, name));
    for (role, name) in knobs.into_iter().chain(SWITCHES.map(|(name, _)| (Role::Switch, name))) {
        let help = desk.node(role, name).accesskit_node().description().unwrap().to_string();
        assert!(!desk.says(&help));
        desk.node(role, name).hover();
        desk.ui.run_steps(60);
        assert!(desk.says(&help), "{name}");
    }
}

#[test]
fn automation_moves_the_controls() {
    let mut desk = Desk::new(Edition::Kalmer);
    let setter = ParamSetter::new(&*desk.host);
    desk.parameters.controls.get(REDUCTION).set(&setter, 31.0);
    desk.parameters.controls.get(BYPASS).set(&setter, ON);
    desk.ui.step();
    assert_eq!(desk.node(Role::Slider, "Reduction").value().unwrap(), "31.0 dB");
    assert!(desk.says("Bypass is on"));
}

#[test]
fn presets_set_the_sound_and_leave_the_rest() {
    let mut desk = Desk::new(Edition::Kalmer);
    desk.click("Link stereo");
    for &preset in Preset::ALL.iter().rev() {
        desk.choose("Preset", preset.title());
        let (actual, expected) = (desk.settings(), preset.applied_to(&Settings::default()));
        KNOBS
            .iter()
            .for_each(|(name, value, ..)| assert_near(name, value(&actual), value(&expected)));
        assert_eq!((actual.robust_gain, actual.link), (expected.robust_gain, false));
        assert_eq!(desk.node(Role::ComboBox, "Preset").value().unwrap(), preset.title());
    }
    desk.type_value("Reduction", "3", Key::Enter);
    assert_eq!(desk.node(Role::ComboBox, "Preset").value().unwrap(), "Custom");
}

#[test]
fn a_and_b_keep_two_settings() {
    let mut desk = Desk::new(Edition::Kalmer);
    desk.type_value("Reduction", "10", Key::Enter);
    desk.click("B");
    assert_eq!(desk.settings().reduction_db, 10.0);
    desk.type_value("Reduction", "30", Key::Enter);
    desk.type_value("De-reverb", "6", Key::Enter);
    desk.click("Hum");
    desk.click("Profile");
    let b = desk.settings();
    desk.click("A");
    assert_eq!(desk.settings(), Settings { reduction_db: 10.0, ..Settings::default() });
    desk.click("B");
    assert_eq!(desk.settings(), b);
    desk.click("Copy to A");
    desk.click("A");
    assert_eq!(desk.settings(), b);
}

#[test]
fn the_meters_follow_the_audio_and_clear_when_it_stops() {
    let mut desk = Desk::new(Edition::Kalmer);
    desk.play(hiss(3.0));
    assert!(
        desk.says("In: -40 dB") && desk.says("Out: -58 dB") && desk.says("Noise down by: 18 dB")
    );
    desk.settle();
    assert!(desk.says("In: –"));
}

#[test]
fn the_hum_switch_says_what_it_has_found() {
    let mut desk = Desk::new(Edition::Kalmer);
    let with_hum = |(at, sample): (usize, f32)| {
        let phase = std::f32::consts::TAU * (at % 320) as f32 / 320.0;
        sample + (1..=8_u8).map(|number| 0.01 * (f32::from(number) * phase).sin()).sum::<f32>()
    };
    desk.play(noisy_voice(1.0));
    assert!(desk.says("no tones"));
    desk.play(noisy_voice(8.0).into_iter().enumerate().map(with_hum).collect());
    assert!(desk.says("50 Hz, 8 harmonics"));
    desk.settle();
    assert!(!desk.says("harmonics"));
}

#[test]
fn a_method_brings_its_papers_values_and_greys_out_the_rest() {
    let mut desk = Desk::new(Edition::Lab);
    desk.choose("Method", "Augmented");
    assert_eq!(
        (desk.parameters.method(), desk.settings()),
        (Method::Augmented, Method::Augmented.default_settings())
    );
    assert!(desk.says("Augmented listens"));
    assert!(!desk.node(Role::Switch, "Robust gain").accesskit_node().is_disabled());
    for (role, name) in [
        (Role::Slider, "Iterations"),
        (Role::Slider, "De-reverb"),
        (Role::ComboBox, "Bands"),
        (Role::Button, "Learn"),
    ] {
        assert!(desk.node(role, name).accesskit_node().is_disabled(), "{name}");
    }
    let before = desk.settings();
    desk.drag_up("Iterations", 100.0, Modifiers::NONE);
    desk.wheel("Iterations", &[1.0], Modifiers::NONE);
    assert_eq!(desk.settings(), before);
    desk.type_value("LPC order", "20", Key::Enter);
    assert_eq!(desk.settings().lpc_order, 20);

    desk.choose("Method", "QMF");
    desk.choose("Bands", "8");
    desk.choose("Noise model", "State augmentation");
    let qmf = desk.parameters.lab.as_ref().unwrap().qmf();
    assert_eq!((qmf.bands, qmf.noise_model), (QmfBands::Eight, QmfNoiseModel::StateAugmentation));
}

#[test]
fn a_refused_project_is_explained() {
    let mut desk = Desk::new(Edition::Kalmer);
    let mut state: PluginState =
        serde_json::from_str(include_str!("../../../tests/fixtures/state-v1.json")).unwrap();
    state.fields.insert("state_version".into(), "1000".into());
    Parameters::screen(Edition::Kalmer, &mut state);
    desk.parameters.deserialize_fields(&state.fields);
    desk.settle();
    assert!(desk.says("newer Kalmer"));
}

#[test]
fn a_rate_that_cannot_be_cleaned_is_explained() {
    let mut desk = Desk::new(Edition::Kalmer);
    *desk.parameters.obstacle.lock() = Some(Error::SampleRate(4000));
    desk.settle();
    assert!(desk.says("The input passes uncleaned: the sample rate is 4000 Hz"));
}
