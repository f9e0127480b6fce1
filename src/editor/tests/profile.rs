use std::fs;
use std::path::Path;

use super::*;
use crate::NoiseProfile;

impl Desk {
    fn learn(&mut self, section: Vec<f32>) {
        self.click("Learn");
        self.play(section);
        self.click("Stop");
    }

    /// Goes through the dialog that `button` opens, by typing the name and pressing Enter.
    fn pick_file(&mut self, button: &str, path: &Path) {
        self.type_file_name(button, path);
        self.press(egui::Key::Enter);
        self.settle();
    }

    fn type_file_name(&mut self, button: &str, path: &Path) {
        self.ui.state_mut().profile.files.last_folder = path.parent().map(Path::to_owned);
        self.click(button);
        self.ui.get_all_by_role(Role::TextInput).last().unwrap().click();
        self.settle();
        self.ui.key_press_modifiers(Modifiers::COMMAND, egui::Key::A);
        self.ui.event(Event::Text(path.file_name().unwrap().to_str().unwrap().into()));
        self.settle();
    }
}

#[test]
fn sections_add_up_with_visible_progress_and_clear_forgets_them() {
    let mut desk = Desk::new(Edition::Kalmer);
    desk.click("Learn");
    desk.play(hiss(1.6));
    assert!(desk.says("Learning: 1.6 s"));
    desk.click("Stop");
    assert_eq!(desk.settings().noise, NoiseSource::Profile);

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
    desk.pick_file("Export", &path);
    desk.click("Keep it");
    desk.pick_file("Import", &path);
    assert!(desk.says("Cannot import my room.json: it is cut short"));
    assert_eq!(desk.parameters.profile.get().unwrap(), profile);

    desk.pick_file("Export", &path);
    desk.click("Replace it");
    desk.click("Clear");
    desk.click("Adaptive");
    desk.type_file_name("Import", &path.with_extension(""));
    desk.click("Open");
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
