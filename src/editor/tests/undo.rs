use egui::Key;

use super::*;
use crate::controls::{REDUCTION, SENSITIVITY, TABLE};
use crate::editor::keys::UndoKeys;
use crate::params::Sound;
use crate::{Method, NoiseProfile};

impl Desk {
    fn everything(&self) -> (Sound, Option<NoiseProfile>, String) {
        let workspace = serde_json::to_string(&*self.parameters.workspace.lock()).unwrap();
        (self.parameters.sound(), self.parameters.profile.get(), workspace)
    }

    fn automate(&mut self, row: &crate::controls::ControlRow, value: f32) {
        self.parameters.controls.get(row).set(&ParamSetter::new(&*self.host), value);
        self.ui.step();
    }

    fn shortcut(&mut self, modifiers: Modifiers, key: Key) {
        self.ui.key_press_modifiers(modifiers, key);
        self.ui.run_steps(3);
    }
}

#[test]
fn each_change_is_one_step_back_and_forth() {
    let mut desk = Desk::new(Edition::Lab);
    let file = desk.home.path().join("room.json");
    std::fs::write(&file, include_str!("../../../tests/fixtures/profile-v1.json")).unwrap();
    let changes: [&dyn Fn(&mut Desk); 16] = [
        &|desk| desk.drag_up("Reduction", 45.0, Modifiers::NONE),
        &|desk| desk.wheel("Sensitivity", &[1.0; 3], Modifiers::NONE),
        &|desk| desk.type_value("De-reverb", "5", Key::Enter),
        &|desk| desk.double_click(Role::Slider, "De-reverb"),
        &|desk| desk.click("Listen"),
        &|desk| desk.click("Adaptive"),
        &|desk| desk.learn(hiss(0.8)),
        &|desk| desk.click("Clear"),
        &|desk| desk.pick_file("Import", &file),
        &|desk| desk.click("B"),
        &|desk| desk.choose("Preset", "Gentle"),
        &|desk| desk.click("A"),
        &|desk| desk.click("Copy to B"),
        &|desk| desk.choose("Method", Method::Qmf.title()),
        &|desk| desk.choose("Bands", "8"),
        &|desk| desk.choose("Preset", "Podcast"),
    ];
    assert!(!desk.is_enabled(Role::Button, "Undo"));
    let mut states = vec![desk.everything()];
    for change in changes {
        change(&mut desk);
        assert_ne!(states.last(), Some(&desk.everything()));
        states.push(desk.everything());
    }
    for expected in states.iter().rev().skip(1) {
        desk.click("Undo");
        assert_eq!(desk.everything(), *expected);
    }
    assert!(!desk.is_enabled(Role::Button, "Undo"));
    for expected in &states[1..] {
        desk.click("Redo");
        assert_eq!(desk.everything(), *expected);
    }
    assert!(!desk.is_enabled(Role::Button, "Redo"));
}

#[test]
fn every_control_of_the_table_has_a_place_and_is_undone() {
    let mut desk = Desk::new(Edition::Kalmer);
    for row in TABLE {
        match row.kind {
            crate::controls::Kind::Noise => desk.click("Adaptive"),
            crate::controls::Kind::Switch(_) => desk.click(row.title),
            _ => desk.wheel(row.title, &[1.0], Modifiers::NONE),
        }
        assert_ne!(row.get(&desk.settings()), row.default_value(), "{}", row.id);
        desk.click("Undo");
        assert!((row.get(&desk.settings()) - row.default_value()).abs() < 1e-5, "{}", row.id);
        assert!(desk.says(&format!("Undo: {}.", row.title)));
    }
}

#[test]
fn the_hosts_automation_is_never_undone() {
    let mut desk = Desk::new(Edition::Kalmer);
    desk.automate(SENSITIVITY, 3.0);
    assert!(!desk.is_enabled(Role::Button, "Undo"));
    desk.type_value("Reduction", "10", Key::Enter);
    desk.automate(SENSITIVITY, -3.0);
    desk.click("Undo");
    assert_eq!((desk.settings().reduction_db, desk.settings().sensitivity_db), (18.0, -3.0));

    desk.click("Redo");
    desk.automate(REDUCTION, 30.0);
    desk.click("Undo");
    assert_eq!(desk.settings().reduction_db, 30.0);
    assert!(desk.says("Undo leaves Reduction as it is: the host has changed it since"));
}

#[test]
fn the_shortcuts_work_with_a_host_that_answers_late_but_not_in_a_box_of_text() {
    let mut desk = Desk::new(Edition::Kalmer);
    desk.ui.state_mut().undo_keys = Some(UndoKeys::PLAIN);
    for text in ["10", "20", "30"] {
        desk.type_value("Reduction", text, Key::Enter);
    }
    *desk.host.held_back.lock() = Some(Vec::new());
    desk.shortcut(Modifiers::COMMAND, Key::Z);
    desk.shortcut(Modifiers::COMMAND, Key::Z);
    desk.host.answer();
    assert_eq!(desk.settings().reduction_db, 10.0);
    desk.shortcut(Modifiers::COMMAND | Modifiers::SHIFT, Key::Z);
    assert_eq!(desk.settings().reduction_db, 20.0);
    desk.shortcut(Modifiers::COMMAND, Key::Y);
    desk.click("Reduction value");
    desk.shortcut(Modifiers::COMMAND, Key::Z);
    assert_eq!(desk.settings().reduction_db, 30.0);
}

#[test]
fn the_history_outlasts_the_window_but_not_a_new_change_or_another_project() {
    let mut desk = Desk::new(Edition::Kalmer);
    desk.click("Hum");
    desk.click("Learn");
    desk.play(hiss(0.8));
    desk.reopen();
    desk.click("Undo");
    assert_eq!((desk.parameters.profile.get(), desk.settings().hum), (None, false));
    desk.click("Link stereo");
    assert!(!desk.is_enabled(Role::Button, "Redo") && desk.is_enabled(Role::Button, "Undo"));
    desk.parameters.deserialize_fields(&desk.parameters.serialize_fields());
    desk.settle();
    assert!(!desk.is_enabled(Role::Button, "Undo"));
}
