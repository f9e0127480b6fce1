//! On X11 a second connection hears the editor's keys, and sends on those that are not ours.

use std::collections::HashSet;

use egui::Key;
use raw_window_handle::RawWindowHandle;
use x11rb::connection::Connection;
use x11rb::errors::ReplyError;
use x11rb::protocol::Event;
use x11rb::protocol::xproto::{
    ChangeWindowAttributesAux, ConnectionExt, EventMask, KEY_PRESS_EVENT, KEY_RELEASE_EVENT,
    KeyButMask, KeyPressEvent, Keycode, Window,
};
use x11rb::rust_connection::RustConnection;

use super::Claim;

const TAB: u32 = 0xFF09;
/// Return, Escape, the four arrows, and Enter on the keypad.
const NAVIGATION: [u32; 7] = [0xFF0D, 0xFF1B, 0xFF51, 0xFF52, 0xFF53, 0xFF54, 0xFF8D];
/// The letters of a US keyboard, in rows that start at these key codes.
const US_ROWS: [(Keycode, &str); 3] = [(24, "qwertyuiop"), (38, "asdfghjkl"), (52, "zxcvbnm")];

/// The codes of the keys that type Z and Y, each with the letter that a US keyboard has there.
/// With Ctrl held the framework reports that letter, so on a German keyboard Z would read as Y.
pub fn undo_keys(connection: &RustConnection) -> [(Keycode, Key); 2] {
    let symbol_of = |code| {
        let mapping = connection.get_keyboard_mapping(code, 1).ok()?.reply().ok()?;
        mapping.keysyms.first().copied()
    };
    let letters = US_ROWS.into_iter().flat_map(|(first, row)| (first..).zip(row.chars()));
    let keys: Vec<_> = letters.map(|(code, letter)| (symbol_of(code), code, letter)).collect();
    [('z', (52, Key::Z)), ('y', (29, Key::Y))].map(|(wanted, on_us_keyboard)| {
        let found = keys.iter().find(|(symbol, ..)| *symbol == Some(wanted.into()));
        found
            .and_then(|&(_, code, letter)| Some((code, Key::from_name(&letter.to_string())?)))
            .unwrap_or(on_us_keyboard)
    })
}

pub struct Relay {
    connection: RustConnection,
    editor: Window,
    /// As it was when the keys that are now waiting were pressed.
    claim: Claim,
    /// A key's release goes where its press went.
    taken: HashSet<Keycode>,
    undo_codes: [Keycode; 2],
}

impl Relay {
    pub fn new(window: RawWindowHandle) -> Option<Self> {
        let RawWindowHandle::Xlib(window) = window else { return None };
        let (connection, editor) = (x11rb::connect(None).ok()?.0, window.window as Window);
        let keys = ChangeWindowAttributesAux::new()
            .event_mask(EventMask::KEY_PRESS | EventMask::KEY_RELEASE);
        connection.change_window_attributes(editor, &keys).ok()?.check().ok()?;
        let undo_codes = undo_keys(&connection).map(|(code, _)| code);
        Some(Self {
            connection,
            editor,
            undo_codes,
            claim: Claim::default(),
            taken: HashSet::new(),
        })
    }

    pub fn after_frame(&mut self, claim: Claim) {
        // This fails when a window has just closed, and then nobody waits for the keys.
        let _ = self.send_waiting_keys();
        self.claim = claim;
    }

    fn send_waiting_keys(&mut self) -> Result<(), ReplyError> {
        // After a round trip, every key that the frame saw has arrived here too.
        self.connection.get_input_focus()?.reply()?;
        while let Some(event) = self.connection.poll_for_event()? {
            let (Event::KeyPress(key) | Event::KeyRelease(key)) = event else { continue };
            let is_the_hosts = match key.response_type {
                KEY_PRESS_EVENT if self.claim >= self.claim_needed(&key)? => {
                    self.taken.insert(key.detail);
                    false
                }
                KEY_PRESS_EVENT | KEY_RELEASE_EVENT => !self.taken.remove(&key.detail),
                // A program sent it, perhaps the host. Sent back, it could circle for ever.
                _ => false,
            };
            if is_the_hosts {
                let (event, mask) = self.listener()?;
                let key = KeyPressEvent { event, child: x11rb::NONE, ..key };
                self.connection.send_event(false, event, mask, key)?.check()?;
            }
        }
        Ok(())
    }

    fn claim_needed(&self, key: &KeyPressEvent) -> Result<Claim, ReplyError> {
        if key.state.contains(KeyButMask::CONTROL) && self.undo_codes.contains(&key.detail) {
            return Ok(Claim::Tab);
        }
        let symbols = self.connection.get_keyboard_mapping(key.detail, 1)?.reply()?.keysyms;
        let is_shortcut =
            key.state.intersects(KeyButMask::CONTROL | KeyButMask::MOD1 | KeyButMask::MOD4);
        Ok(match symbols.first().filter(|_| !is_shortcut) {
            Some(&TAB) => Claim::Tab,
            Some(symbol) if NAVIGATION.contains(symbol) => Claim::Navigation,
            _ => Claim::Typing,
        })
    }

    /// The nearest of the host's windows that asks for keys. Toolkits on XInput 2 never ask, but
    /// take keys that are sent with an empty mask, which go to the window's maker.
    fn listener(&self) -> Result<(Window, EventMask), ReplyError> {
        let parent_of =
            |window| Ok::<_, ReplyError>(self.connection.query_tree(window)?.reply()?.parent);
        let maker_of = |window: Window| window & !self.connection.setup().resource_id_mask;
        let parent = parent_of(self.editor)?;
        let mut window = parent;
        while window != x11rb::NONE && maker_of(window) == maker_of(parent) {
            let wanted = self.connection.get_window_attributes(window)?.reply()?.all_event_masks;
            if wanted.contains(EventMask::KEY_PRESS) {
                return Ok((window, EventMask::KEY_PRESS));
            }
            window = parent_of(window)?;
        }
        Ok((parent, EventMask::NO_EVENT))
    }
}
