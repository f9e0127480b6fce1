//! The buttons and the keys for Undo and Redo.

use egui::{Button, Key, Modifiers, Ui, vec2};

use super::keys::UndoKeys;
use super::status::Message;
use crate::params::{Direction, Parameters, Recorder};

/// More of a step's parts than this are only counted.
const MOST_NAMED: usize = 4;

pub fn buttons(ui: &mut Ui, parameters: &Parameters) -> Option<Direction> {
    let buttons = [
        (Direction::Undo, "Undo", "Takes back your last change here, and never the host's."),
        (Direction::Redo, "Redo", "Makes again what Undo took back."),
    ];
    buttons.into_iter().fold(None, |pressed, (direction, name, help)| {
        let can_go = parameters.history.lock().can_go(direction);
        let response = ui.add_enabled(can_go, Button::new(name).min_size(vec2(52.0, 24.0)));
        let is_clicked = response.on_hover_text(help).on_disabled_hover_text(help).clicked();
        is_clicked.then_some(direction).or(pressed)
    })
}

/// A box of text has an Undo of its own.
pub fn shortcut(ui: &Ui, UndoKeys { z, y }: UndoKeys) -> Option<Direction> {
    let shortcuts: [(Modifiers, Key, Direction); 3] = [
        (Modifiers::COMMAND | Modifiers::SHIFT, z, Direction::Redo),
        (Modifiers::COMMAND, y, Direction::Redo),
        (Modifiers::COMMAND, z, Direction::Undo),
    ];
    let is_typing = ui.ctx().text_edit_focused();
    let is_pressed = |&(modifiers, key, _): &(Modifiers, Key, Direction)| {
        !is_typing && ui.input_mut(|input| input.consume_key(modifiers, key))
    };
    shortcuts.into_iter().find(is_pressed).map(|(.., direction)| direction)
}

/// Returns what to tell the user.
pub fn go(recorder: &Recorder, direction: Direction) -> Option<Message> {
    let verb = if direction == Direction::Undo { "Undo" } else { "Redo" };
    let parts = recorder.go(direction)?;
    if let Some((subject, Err(cause))) = parts.iter().find(|(_, outcome)| outcome.is_err()) {
        return Some(Message::warning(format!("{verb} leaves {subject} as it is: {cause}.")));
    }
    let named: Vec<&str> = parts.iter().take(MOST_NAMED).map(|(subject, _)| &**subject).collect();
    let rest = match parts.len() - named.len() {
        0 => String::new(),
        count => format!(" and {count} more"),
    };
    Some(Message::notice(format!("{verb}: {}{rest}.", named.join(", "))))
}
