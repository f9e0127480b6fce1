//! What the boxes of text share.

use egui::Id;
use egui::text::{CCursor, CCursorRange};
use egui::text_edit::TextEditState;

/// So that the box with this `id` opens with its text selected.
pub fn select_all(context: &egui::Context, id: Id, text: &str) {
    let mut state = TextEditState::default();
    let all = CCursorRange::two(CCursor::new(0), CCursor::new(text.chars().count()));
    state.cursor.set_char_range(Some(all));
    state.store(context, id);
}
