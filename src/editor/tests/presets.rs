use std::fs;

use egui::Key;

use super::*;
use crate::Method;

impl Desk {
    fn type_name(&mut self, name: &str) {
        self.ui.event(Event::Text(name.into()));
        self.press(Key::Enter);
        self.settle();
    }

    fn save(&mut self, name: &str) {
        self.click("Save");
        self.type_name(name);
    }

    fn preset(&self) -> String {
        self.node(Role::ComboBox, "Preset").value().unwrap()
    }

    fn files(&self) -> Vec<String> {
        let files = fs::read_dir(self.home.path().join("presets")).unwrap();
        let mut names: Vec<_> =
            files.map(|file| file.unwrap().file_name().into_string().unwrap()).collect();
        names.sort();
        names
    }
}

#[test]
fn a_preset_keeps_the_controls_and_the_profile_for_all_three_plugins() {
    let mut desk = Desk::new(Edition::Kalmer);
    desk.click("Hum");
    desk.save("No profile");
    desk.type_value("Reduction", "25", Key::Enter);
    desk.click("Profile");
    desk.learn(hiss(0.8));
    let saved = (desk.settings(), desk.parameters.profile.get());
    desk.click("Bypass");
    desk.save("../Zoë / guest");
    assert_eq!(desk.files(), ["%2E.%2FZoë %2F guest.json", "No profile.json"]);

    for edition in [Edition::Kalmer, Edition::Lab, Edition::Live] {
        let mut other = Desk::at(edition, desk.home.clone());
        other.choose("Preset", "../Zoë / guest");
        assert_eq!((other.settings(), other.parameters.profile.get()), saved);
        assert_eq!(other.preset(), "../Zoë / guest");
        other.choose("Preset", "No profile");
        assert!(other.parameters.profile.get().is_none() && other.says("Undo brings yours back"));
        other.click("Undo");
        assert_eq!((other.settings(), other.parameters.profile.get()), saved);
    }
}

#[test]
fn a_name_that_is_taken_is_never_replaced_unasked() {
    let mut desk = Desk::new(Edition::Kalmer);
    desk.save("Anna");
    let path = desk.home.path().join("presets/Anna.json");
    let first = fs::read(&path).unwrap();
    desk.click("Hum");
    desk.save(" anna");
    desk.click("Keep it");
    assert_eq!(fs::read(&path).unwrap(), first);

    desk.save("gentle");
    assert!(desk.says("Gentle is a built-in preset"));
    desk.press(Key::Escape);
    desk.click("Save");
    desk.click("Save it");
    desk.click("Replace it");
    assert!(fs::read(&path).unwrap() != first && desk.files() == ["Anna.json"]);
    desk.click("Undo");
    assert_eq!(fs::read(&path).unwrap(), first);

    fs::write(&path, "saved by another window").unwrap();
    desk.click("Redo");
    assert_eq!(fs::read(&path).unwrap(), b"saved by another window");
    assert!(desk.says("changed elsewhere"));
}

#[test]
fn presets_are_renamed_and_deleted_and_undo_takes_both_back() {
    let mut desk = Desk::new(Edition::Kalmer);
    desk.save("Ben");
    desk.save("anna");
    desk.choose("Preset", "Rename anna");
    desk.type_name("BEN");
    assert!(desk.says("You already have a preset Ben"));
    desk.click("Cancel");
    desk.choose("Preset", "Rename anna");
    desk.type_name("Anna");
    assert_eq!(
        (desk.preset(), desk.files()),
        ("Anna".into(), vec!["Anna.json".into(), "Ben.json".into()])
    );

    desk.choose("Preset", "Delete Ben");
    desk.click("Keep it");
    desk.choose("Preset", "Delete Anna");
    desk.click("Delete it");
    assert_eq!(desk.files(), ["Ben.json"]);
    desk.click("Undo");
    desk.click("Undo");
    assert_eq!(desk.files(), ["Ben.json", "anna.json"]);
    assert!(!desk.is_enabled(Role::Button, "Undo"));
}

#[test]
fn a_damaged_preset_gets_a_message_and_harms_no_other() {
    let mut desk = Desk::new(Edition::Kalmer);
    desk.type_value("Reduction", "25", Key::Enter);
    desk.save("Sound");
    desk.click("Undo");
    let folder = desk.home.path().join("presets");
    fs::write(folder.join("Cut.json"), &fs::read(folder.join("Sound.json")).unwrap()[..150])
        .unwrap();
    desk.choose("Preset", "⚠ Cut");
    assert!(desk.says("Cut.json: it is empty or cut short"));
    assert_eq!(desk.settings().reduction_db, 18.0);
    desk.choose("Preset", "Sound");
    assert_eq!(desk.settings().reduction_db, 25.0);
}

#[test]
fn a_folder_that_cannot_be_made_is_reported() {
    let mut desk = Desk::new(Edition::Kalmer);
    fs::write(desk.home.path().join("presets"), "").unwrap();
    desk.save("Anna");
    assert!(desk.says("Cannot save"));
}

#[test]
fn a_papers_method_is_kept_and_only_the_lab_loads_it() {
    let mut lab = Desk::new(Edition::Lab);
    lab.choose("Method", "QMF");
    lab.choose("Bands", "8");
    let sound = lab.parameters.sound();
    lab.save("Paper");
    lab.choose("Bands", "2");
    lab.choose("Preset", "Podcast");
    assert_eq!(lab.parameters.method(), Method::Subband);
    lab.choose("Preset", "Paper");
    assert_eq!(lab.parameters.sound(), sound);

    let mut plain = Desk::at(Edition::Kalmer, lab.home.clone());
    plain.choose("Preset", "Paper");
    assert!(plain.says("Load it in Kalmer Lab") && plain.settings() == Settings::default());
}
