//! Which keys make the shortcuts for Undo and Redo.

use egui::Key;

/// The keys that the framework reports when the user's Z and Y are pressed with Ctrl.
#[derive(Clone, Copy)]
pub struct UndoKeys {
    pub z: Key,
    pub y: Key,
}

impl UndoKeys {
    pub const PLAIN: Self = Self { z: Key::Z, y: Key::Y };

    /// On macOS the framework cannot keep a shortcut from a host, which would undo as well.
    pub fn of_the_system(has_host: bool) -> Option<Self> {
        #[cfg(target_os = "linux")]
        if let Ok((connection, _)) = x11rb::connect(None) {
            let [z, y] = super::x11::undo_keys(&connection).map(|(_, key)| key);
            return Some(Self { z, y });
        }
        (!has_host || !cfg!(target_os = "macos")).then_some(Self::PLAIN)
    }
}
