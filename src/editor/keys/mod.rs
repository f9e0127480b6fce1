//! Which keys the editor takes. A click gives it the keyboard, so it hands the rest to the host.

mod undo_keys;
#[cfg(windows)]
mod windows;
#[cfg(target_os = "linux")]
mod x11;

use nice_plug_egui::{Key, KeyCapture};
pub use undo_keys::UndoKeys;
#[cfg(windows)]
pub use windows::Relay;
#[cfg(target_os = "linux")]
pub use x11::Relay;

/// Each claim takes the keys of those before it too.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub enum Claim {
    /// Tab, which leads to the first control, and the shortcuts for Undo and Redo.
    #[default]
    Tab,
    /// The arrows, Enter and Escape too, while a control has the focus or a menu is open.
    Navigation,
    /// Every key, while text is being typed.
    Typing,
}

impl Claim {
    pub fn of(context: &egui::Context) -> Self {
        if context.text_edit_focused() {
            Self::Typing
        } else if context.egui_wants_keyboard_input()
            || egui::Popup::is_any_open(context)
            || context.memory(|memory| memory.top_modal_layer().is_some())
        {
            Self::Navigation
        } else {
            Self::Tab
        }
    }

    /// The same for the framework, which acts on it on macOS only.
    pub fn capture(self) -> KeyCapture {
        let names: &[&str] = match self {
            Self::Tab => &["Tab"],
            Self::Navigation => {
                &["Tab", "ArrowUp", "ArrowDown", "ArrowLeft", "ArrowRight", "Enter", "Escape"]
            }
            Self::Typing => return KeyCapture::CaptureAll,
        };
        KeyCapture::CaptureKeys(names.iter().filter_map(|name| name.parse::<Key>().ok()).collect())
    }
}

/// Here the framework passes keys on by itself.
#[cfg(not(any(windows, target_os = "linux")))]
pub struct Relay;

#[cfg(not(any(windows, target_os = "linux")))]
impl Relay {
    pub fn new(_: raw_window_handle::RawWindowHandle) -> Option<Self> {
        None
    }

    pub fn after_frame(&mut self, _: Claim) {}
}
