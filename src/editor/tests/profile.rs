use std::fs;

use super::*;
use crate::NoiseProfile;

#[test]
fn sections_add_up_with_visible_progress_and_clear_forgets_them() {
    let mut desk = Desk::new(Edition::Kalmer);
    desk.click("Learn");
    desk.play(hiss(1.6));
    assert!(desk.says("Learning: 1.6 s"));
    desk.click("Stop");

    desk.play(hiss(0.8));
    desk.learn(hiss(0.8));
    assert!(desk.says("2.4 s learned") && !desk.says("speech"));
    assert!((desk.parameters.profile.get().unwrap().level_db() + 40.0).abs() < 0.2);

    desk.click("Neural");
    assert_eq!(desk.settings().noise, NoiseSource::Neural);
    desk.click("Adaptive");
    assert_eq!(desk.settings().noise, NoiseSource::Adaptive);
    desk.click("Clear");
    assert_eq!(desk.parameters.profile.get(), None);
}

#[test]
fn learn_and_import_leave_neural_on_and_say_what_the_profile_is_for() {
    let mut desk = Desk::new(Edition::Kalmer);
    let path = desk.home.path().join("room.json");
    desk.learn(hiss(0.8));
    assert!(desk.says("Neural stays on, and uses the profile to tell Hum") && desk.says("for Hum"));
    desk.pick_file("Export", &path);
    desk.click("Hum");
    desk.pick_file("Import", &path);
    assert!(desk.says("Imported room.json. Neural stays on") && desk.says("Hum, which is off"));
    assert_eq!(desk.settings().noise, NoiseSource::Neural);

    desk.click("Adaptive");
    desk.learn(hiss(0.8));
    assert_eq!(desk.settings().noise, NoiseSource::Profile);
    assert!(desk.says("Profile now takes the place of Adaptive"));
}

#[test]
fn the_systems_dialog_is_the_only_one_however_fast_or_slowly_it_answers() {
    let mut desk = Desk::new(Edition::Kalmer);
    desk.answer_dialog("Import", None);
    assert!(desk.says("No file was chosen") && desk.is_enabled(Role::Button, "Import"));
    assert_eq!(desk.ui.query_all_by_role(Role::TextInput).count(), 0);

    desk.ui.state_mut().profile.files.dialog =
        Some(Box::new(|_, _| Box::pin(std::future::pending())));
    desk.click("Import");
    desk.click("Hum");
    assert!(!desk.settings().hum && !desk.is_enabled(Role::Button, "Import"));
}

#[test]
fn silence_and_short_sections_are_refused_and_leave_the_old_profile() {
    let mut desk = Desk::new(Edition::Kalmer);
    desk.learn(hiss(0.8));
    let old = desk.parameters.profile.get().unwrap();
    for (section, reason) in [
        (vec![0.0; 12_800], "is silent"),
        (hiss(0.4), "at least 0.5 s"),
        (Vec::new(), "no audio arrived"),
    ] {
        desk.learn(section);
        assert!(desk.says(reason), "{reason}");
        assert_eq!(desk.parameters.profile.get().unwrap(), old);
    }
}

#[test]
fn a_section_of_speech_gets_a_warning() {
    let mut desk = Desk::new(Edition::Kalmer);
    desk.learn(noisy_voice(3.0));
    assert!(desk.says("sounds like speech"));
}

#[test]
fn choosing_a_profile_that_is_not_there_says_so() {
    let mut desk = Desk::new(Edition::Kalmer);
    desk.click("Profile");
    assert!(desk.says("no profile yet, so the noise estimate is adaptive"));
}

#[test]
fn closing_the_window_keeps_the_section_being_learned() {
    let mut desk = Desk::new(Edition::Kalmer);
    desk.click("Learn");
    desk.play(hiss(0.8));
    drop(desk.ui);
    assert_eq!(desk.parameters.profile.seconds(), Some(0.8));
}

#[test]
fn a_profile_is_exported_and_imported_and_never_overwrites_unasked() {
    let (mut desk, folder) = (Desk::new(Edition::Kalmer), tempfile::tempdir().unwrap());
    let path = folder.path().join("my room.json");
    desk.learn(hiss(0.8));
    let profile = desk.parameters.profile.get().unwrap();
    desk.pick_file("Export", &path.with_extension(""));
    assert_eq!(NoiseProfile::from_json(fs::File::open(&path).unwrap()).unwrap(), profile);

    fs::write(&path, "{\"format\": ").unwrap();
    desk.pick_file("Export", &path.with_extension(""));
    desk.click("Keep it");
    desk.pick_file("Import", &path);
    assert!(desk.says("Cannot import my room.json: it is cut short"));
    assert_eq!(desk.parameters.profile.get().unwrap(), profile);

    desk.pick_file("Export", &path.with_extension(""));
    desk.click("Replace it");
    desk.click("Clear");
    desk.click("Adaptive");
    desk.pick_file("Import", &path);
    assert_eq!(
        (desk.parameters.profile.get(), desk.settings().noise),
        (Some(profile), NoiseSource::Profile)
    );
    assert_eq!(fs::read_dir(folder.path()).unwrap().count(), 1);
}

#[test]
fn every_change_that_no_parameter_shows_reaches_the_host_as_one_gesture() {
    let (mut desk, folder) = (Desk::new(Edition::Kalmer), tempfile::tempdir().unwrap());
    let (path, host) = (folder.path().join("room.json"), desk.host.clone());
    let gestures = || std::mem::take(&mut *host.gestures.lock());
    let one = [Gesture::Begin, Gesture::Set, Gesture::End];
    desk.click("Profile");
    let settings = desk.settings();
    gestures();

    desk.learn(hiss(0.8));
    assert_eq!(gestures(), one, "Learn");
    desk.pick_file("Export", &path);
    desk.learn(Vec::new());
    assert_eq!(gestures(), []);
    desk.click("Undo");
    assert_eq!(gestures(), one, "Undo");
    desk.pick_file("Import", &path);
    assert_eq!(gestures(), one, "Import");
    for button in ["Clear", "Copy to B", "B"] {
        desk.click(button);
        assert_eq!(gestures(), one, "{button}");
    }
    desk.click("Learn");
    desk.play(hiss(0.8));
    assert_eq!(desk.settings(), settings);
    drop(desk.ui);
    assert_eq!(gestures(), one, "closing");
}
