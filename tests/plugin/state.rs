//! What projects store.

use kalmer::{Denoiser, Enhancer, Error, NoiseProfile, NoiseSource, Settings};
use kalmer_host::{KALMER, KALMER_LAB, KALMER_LIVE, PLUGINS, Track};
use serde_json::{Value, json};

use crate::support::signals::*;
use crate::support::*;
use crate::{inactive_track, track};

pub const PROJECT_V1: &str = include_str!("../fixtures/state-v1.json");
pub const LAB_PROJECT_V1: &str = include_str!("../fixtures/lab-state-v1.json");
pub const PROJECT_V2: &str = include_str!("../fixtures/state-v2.json");
const PROJECT_V3: &str = include_str!("../fixtures/state-v3.json");
const LAB_PROJECT_V2: &str = include_str!("../fixtures/lab-state-v2.json");

/// The CLAP wrapper puts the length before the JSON.
pub fn framed(json: &str) -> Vec<u8> {
    [&(json.len() as u64).to_le_bytes(), json.as_bytes()].concat()
}

/// The stored state, less the release that wrote it.
fn contents(json: &[u8]) -> Value {
    let mut state: Value = serde_json::from_slice(json).unwrap();
    state["version"].take();
    state
}

fn saved(track: &mut Track) -> Value {
    contents(&track.save().unwrap()[8..])
}

#[test]
fn state_restores_exactly_before_or_after_activation() {
    let values = [
        ("Reduction", "23.456"),
        ("De-reverb", "4.5"),
        ("Hum", "Off"),
        ("Declip", "On"),
        ("Clicks", "On"),
        ("Pops", "10.5"),
        ("Bleed", "7.5"),
        ("Output", "-3.5"),
        ("Sensitivity", "-1.3"),
        ("LPC order", "5"),
        ("Robust gain", "Off"),
        ("Link stereo", "Off"),
    ];
    let input = [with_hiss(&take(2.0)), hiss(samples(2.0), 2)];
    for plugin_id in PLUGINS {
        let mut original = track(plugin_id, 2, &values);
        let (state, expected) = (original.save().unwrap(), original.render(&input, 512).unwrap());

        let (mut before, mut after) =
            (inactive_track(plugin_id, 2), track(plugin_id, 2, &[("Iterations", "4")]));
        before.load(&state).unwrap();
        before.activate(RATE_HZ).unwrap();
        after.load(&state).unwrap();
        for mut restored in [before, after] {
            assert_eq!(restored.save().unwrap(), state);
            assert!(restored.render(&input, 512).unwrap() == expected);
        }
    }
}

/// With the workspace's JSON opened, so that it can be edited.
fn opened(mut state: Value) -> Value {
    let workspace = &mut state["fields"]["workspace"];
    *workspace = serde_json::from_str(workspace.as_str().unwrap()).unwrap();
    state
}

/// Each at the value that changes nothing, on both sides of A/B.
fn with_the_controls_of_version_3(mut state: Value) -> Value {
    state["fields"]["state_version"] = json!("3");
    let controls = [
        ("declip", "declip", json!(false)),
        ("clicks", "clicks", json!(false)),
        ("pops", "pops_db", json!(0.0)),
        ("bleed", "bleed_db", json!(0.0)),
        ("gain", "gain_db", json!(0.0)),
    ];
    for (id, field, value) in controls {
        state["params"][id] = json!({if value.is_boolean() { "bool" } else { "f32" }: value});
        let other = &mut state["fields"]["workspace"]["comparison"]["other"];
        if other.is_object() {
            other[field] = value;
        }
    }
    state
}

#[test]
fn version_1_projects_open_whole_with_reverb_and_hum_off() {
    let cases = [
        (KALMER, PROJECT_V1, "Noise", "Profile"),
        (KALMER_LAB, LAB_PROJECT_V1, "Noise", "Adaptive"),
        (KALMER_LAB, LAB_PROJECT_V1, "Noise model", "Measurement difference"),
    ];
    for (plugin_id, project, name, text) in cases {
        let mut track =
            track(plugin_id, 1, &[("De-reverb", "9"), ("Hum", "On"), ("Noise", "Neural")]);
        track.load(&framed(project)).unwrap();
        assert_eq!(track.text(name).unwrap(), text);

        let mut expected = opened(contents(project.as_bytes()));
        expected["params"]["reverb"] = json!({"f32": 0.0});
        expected["params"]["hum"] = json!({"bool": false});
        let other = &mut expected["fields"]["workspace"]["comparison"]["other"];
        if other.is_object() {
            (other["reverb_db"], other["hum"]) = (json!(0.0), json!(false));
        }
        assert_eq!(opened(saved(&mut track)), with_the_controls_of_version_3(expected));
    }
}

#[test]
fn version_2_projects_open_whole() {
    let cases = [
        (KALMER, PROJECT_V2, "7.5 dB"),
        (KALMER_LIVE, PROJECT_V2, "7.5 dB"),
        (KALMER_LAB, LAB_PROJECT_V2, "12.0 dB"),
    ];
    for (plugin_id, project, reverb) in cases {
        let mut track = track(plugin_id, 1, &[("Output", "6")]);
        track.load(&framed(project)).unwrap();
        assert_eq!(track.text("De-reverb").unwrap(), reverb);
        let expected = with_the_controls_of_version_3(opened(contents(project.as_bytes())));
        assert_eq!(opened(saved(&mut track)), expected);
    }
}

#[test]
fn version_3_projects_open_whole() {
    for plugin_id in [KALMER, KALMER_LIVE] {
        let mut track = track(plugin_id, 1, &[("Clicks", "On")]);
        track.load(&framed(PROJECT_V3)).unwrap();
        let names = ["Declip", "Clicks", "Pops", "Bleed", "Output"];
        let texts = names.map(|name| track.text(name).unwrap());
        assert_eq!(texts, ["On", "Off", "9.0 dB", "18.0 dB", "-3.0 dB"]);
        assert_eq!(saved(&mut track), contents(PROJECT_V3.as_bytes()));
    }
}

#[test]
fn a_stored_profile_survives_resets_and_changes_of_rate() {
    check_stored_profile(KALMER, Enhancer::new);
    check_stored_profile(KALMER_LIVE, Enhancer::low_latency);
}

fn check_stored_profile(
    plugin_id: &str,
    engine: fn(u32, usize, &Settings) -> Result<Enhancer, Error>,
) {
    let profile =
        NoiseProfile::from_json(&include_bytes!("../fixtures/profile-v1.json")[..]).unwrap();
    let stored = settings(|s| {
        (s.reduction_db, s.lpc_order, s.noise, s.hum) = (15.0, 4, NoiseSource::Profile, false)
    });
    let mut track = track(plugin_id, 1, &[]);
    track.load(&framed(PROJECT_V1)).unwrap();
    for (rate_hz, reactivates) in
        [(RATE_HZ, false), (RATE_HZ, false), (96_000, true), (44_100, true)]
    {
        if reactivates {
            track.activate(rate_hz).unwrap();
        }
        let mut signal = hiss(rate_hz as usize / 4, 2);
        let output = track.render(std::slice::from_ref(&signal), 512).unwrap();
        assert!(drop_db(&signal, &output[0]) > 12.0, "{rate_hz} Hz");
        let mut enhancer = engine(rate_hz, 1, &stored).unwrap();
        enhancer.set_profile(Some(&profile));
        enhancer.process_clip(&mut [&mut signal]).unwrap();
        assert!(output[0] == signal, "{rate_hz} Hz");
        track.reset();
    }
}

#[test]
fn a_project_without_a_profile_clears_the_last_one() {
    let mut track = track(KALMER, 1, &[("Noise", "Profile")]);
    let (plain, input) = (track.save().unwrap(), hiss(samples(0.5), 1));
    track.load(&framed(PROJECT_V1)).unwrap();
    track.render(std::slice::from_ref(&input), 512).unwrap();
    track.load(&plain).unwrap();
    track.reset();
    let expected = clean_with(&input, &settings(|s| s.noise = NoiseSource::Adaptive));
    assert!(track.render(std::slice::from_ref(&input), 512).unwrap()[0] == expected);
}

#[test]
fn damaged_or_newer_state_changes_nothing() {
    let edits = [
        ("/fields/state_version", json!("4")),
        ("/fields/state_version", json!("one")),
        ("/fields/profile", json!("{\"format\":")),
        ("/fields/workspace", json!("[]")),
        ("/fields", json!({})),
        ("/params/sensitivity", json!({"f32": 1e9})),
        ("/params/sensitivity", json!({"bool": true})),
        ("/params/lpc_order", json!({"i32": -3})),
        ("/params/noise", json!({"string": "psychic"})),
        ("/params", json!({"reduction": {"f32": 1.0}})),
    ];
    // Only version 1 may lack Reverb and Hum.
    let mislabelled = PROJECT_V1.replace(r#""state_version":"1""#, r#""state_version":"2""#);
    for (plugin_id, project) in
        [(KALMER, PROJECT_V1), (KALMER_LAB, LAB_PROJECT_V1), (KALMER_LIVE, PROJECT_V2)]
    {
        let mut track = track(plugin_id, 1, &[("Reduction", "33")]);
        let before = saved(&mut track);
        let edited = edits.iter().map(|(path, value)| {
            let mut state: Value = serde_json::from_str(project).unwrap();
            *state.pointer_mut(path).unwrap() = value.clone();
            framed(&state.to_string())
        });
        let truncated =
            (0..project.len() - 2).step_by(97).map(|length| framed(project)[..length].to_vec());
        for (index, state) in
            edited.chain(truncated).chain([vec![0xFF; 64], framed(&mislabelled)]).enumerate()
        {
            assert!(track.load(&state).is_err(), "{plugin_id}, case {index}");
            assert_eq!(saved(&mut track), before, "{plugin_id}, case {index}");
        }
    }
}

#[test]
fn state_with_a_random_byte_changed_loads_whole_or_not_at_all() {
    let mut random = fastrand::Rng::with_seed(1);
    let mut track = track(KALMER, 1, &[]);
    let blank = track.save().unwrap();
    for _ in 0..300 {
        let mut project = PROJECT_V1.as_bytes().to_vec();
        // The levels of the profile fill most of the file; the structure is at its two ends.
        let at = (project.len() + random.usize(..1000) - 450) % project.len();
        project[at] = random.u8(b' '..=b'~');
        track.load(&blank).unwrap();
        let outcome = track.load(&framed(str::from_utf8(&project).unwrap()));
        let state = saved(&mut track);
        let is_whole =
            state["fields"]["profile"] != "null" && state["params"]["noise"]["string"] == "profile";
        assert!(is_whole || state == contents(&blank[8..]), "byte {at}");
        assert_eq!(outcome.is_ok(), is_whole, "byte {at}");
    }
}
