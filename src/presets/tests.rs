use std::fs;

use serde_json::{Value, json};

use super::*;
use crate::controls::TABLE;
use crate::{NoiseSource, QmfBands};

const FIXTURE: &str = include_str!("../../tests/fixtures/preset-v1.json");

fn changed(change: impl FnOnce(&mut Value)) -> Result<UserPreset, PresetError> {
    let mut value = serde_json::from_str(FIXTURE).unwrap();
    change(&mut value);
    UserPreset::from_json(&value.to_string())
}

#[test]
fn version_1_opens_whole() {
    let preset = UserPreset::from_json(FIXTURE).unwrap();
    let expected = Settings {
        reduction_db: 23.5,
        sensitivity_db: -1.5,
        lpc_order: 3,
        iterations: 4,
        cmse_threshold_db: 5.0,
        robust_gain: false,
        noise: NoiseSource::Profile,
        link: false,
        reverb_db: 7.0,
        declip: true,
        clicks: true,
        pops_db: 6.0,
        gain_db: -2.0,
        ..Settings::default()
    };
    assert_eq!((preset.settings, preset.method), (expected, Method::Subband));
    assert_eq!(preset.profile.unwrap().seconds(), 3.0);
}

#[test]
fn each_control_comes_back_at_both_ends_of_its_range() {
    let qmf = QmfOptions { bands: QmfBands::Eight, ..QmfOptions::default() };
    for row in TABLE.iter().filter(|row| !row.is_monitor) {
        for value in <[f32; 2]>::from(row.range(20).into_inner()) {
            let mut settings = Settings::default();
            row.set(&mut settings, value);
            let preset = UserPreset { settings, method: Method::Qmf, qmf, profile: None };
            assert_eq!(UserPreset::from_json(&preset.to_json()).unwrap(), preset);
        }
    }
}

#[test]
fn a_preset_from_before_a_control_sounds_as_it_did() {
    let later = || TABLE.iter().filter(|row| row.since_version > 1);
    let preset = changed(|value| {
        value["controls_version"] = json!(1);
        let controls = value["controls"].as_object_mut().unwrap();
        controls.retain(|id, _| later().all(|row| row.id != id));
    });
    let settings = preset.unwrap().settings;
    assert!(later().all(|row| row.get(&settings) == row.in_older_projects));
    assert_eq!((settings.hum, settings.reduction_db), (false, 23.5));
}

#[test]
fn each_kind_of_damage_is_named() {
    let cases = [
        ("/format", json!("kalmer-noise-profile"), "not a preset"),
        ("/version", json!(2), "newer Kalmer"),
        ("/version", json!(0), "from 1 up"),
        ("/controls_version", json!(1000), "newer Kalmer"),
        ("/controls", json!({}), "lacks the control \"reduction\""),
        ("/controls/reduction", json!(41), "is 41, but must be a number from 0 to 40"),
        ("/controls/iterations", json!(1.5), "a whole number from 1 to 4"),
        ("/controls/hum", json!("off"), "true or false"),
        ("/controls/noise", json!("loud"), "one of adaptive, profile, neural"),
        ("/method", json!("magic"), "one of subband"),
        ("/profile/seconds", json!(-1), "\"seconds\" is -1"),
    ];
    for (place, wrong, phrase) in cases {
        let error = changed(|value| *value.pointer_mut(place).unwrap() = wrong).unwrap_err();
        assert!(error.to_string().contains(phrase), "{error}");
    }
    let unknown = changed(|value| value["controls"]["treble"] = json!(3)).unwrap_err();
    assert!(unknown.to_string().contains("no control \"treble\""));
    let cut_short = UserPreset::from_json(&FIXTURE[..300]).unwrap_err();
    assert!(cut_short.to_string().contains("cut short"));
}

#[test]
fn any_name_gets_a_file_of_its_own_inside_the_folder() {
    let home = tempfile::tempdir().unwrap();
    let folder = Folder(Some(home.path().to_owned()));
    let names = r#"../up|/etc/x|..|.|.hidden|C:\x|AC/DC|AC%2FDC|100%|Zoë 🎙|李|"Why?" <*>|CON|lpt1.a|Dr.|a.json|-f"#;
    for name in names.split('|') {
        assert_eq!(folder.find(name), None);
        let entry = folder.place_for(&format!(" {name}\n")).unwrap();
        assert_eq!((entry.name.as_str(), entry.path.parent()), (name, Some(home.path())));
        fs::File::create_new(&entry.path).unwrap();
        assert_eq!(folder.find(&name.to_uppercase()), Some(entry));
    }
    assert_eq!(folder.list().len(), names.split('|').count());
    assert!(folder.place_for("CON").unwrap().path.ends_with("%43ON.json"));

    assert_eq!(folder.place_for(" \t"), Err(NameError::Empty));
    assert_eq!(folder.place_for(&"é".repeat(126)), Err(NameError::TooLong));
    assert_eq!(folder.place_for("heavy HISS"), Err(NameError::BuiltIn("Heavy hiss")));
}
