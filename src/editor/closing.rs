//! Makes closing the editor wait for its thread.
//!
//! On X11 the window has a thread, which the framework stops but does not always join. The host
//! could then save before the editor has kept what it was learning, or unload code that still runs.

use std::cell::Cell;
use std::sync::mpsc::{self, Receiver, Sender};
use std::time::Duration;

use nice_plug::editor::dpi::NativeSize;
use nice_plug::editor::{EditorHandle, ParentWindowHandle, SpawnedEditor};
use nice_plug_egui::EguiEditorHandle;
use nice_plug_egui::baseview::{Error, Window};

use super::resizing::Courier;

/// In case the thread is itself waiting for the host.
const LONGEST_WAIT: Duration = Duration::from_secs(2);

/// Closing waits until this is dropped.
pub struct Token(#[expect(dead_code, reason = "only its end matters")] Sender<()>);

pub struct Waiter(Receiver<()>);

pub fn token_and_waiter() -> (Token, Waiter) {
    let (sender, receiver) = mpsc::channel();
    (Token(sender), Waiter(receiver))
}

impl Token {
    /// To be called on the window's thread. On other systems that is the host's, which goes on.
    pub fn hold_until_thread_ends(self) {
        thread_local!(static HELD: Cell<Option<Token>> = const { Cell::new(None) });
        if cfg!(target_os = "linux") {
            HELD.set(Some(self));
        }
    }
}

impl Waiter {
    pub fn guard(
        self,
        spawned: SpawnedEditor<EguiEditorHandle>,
        courier: Option<Courier>,
    ) -> SpawnedEditor<Handle> {
        SpawnedEditor { handle: Handle(spawned.handle), window: (spawned.window, self, courier) }
    }
}

impl Drop for Waiter {
    fn drop(&mut self) {
        let _ = self.0.recv_timeout(LONGEST_WAIT);
    }
}

/// The framework's handle, for a window that is dropped just before its waiter.
pub struct Handle(EguiEditorHandle);

impl EditorHandle for Handle {
    type Window = (Window, Waiter, Option<Courier>);
    type Error = Error;

    fn run_until_closed((window, _waiter, _): Self::Window) -> Result<(), Error> {
        EguiEditorHandle::run_until_closed(window)
    }

    fn set_parent(&self, parent: ParentWindowHandle, window: &Self::Window) -> Result<(), Error> {
        self.0.set_parent(parent, &window.0)
    }

    fn show(&self, window: &Self::Window) -> Result<(), Error> {
        self.0.show(&window.0)
    }

    fn hide(&self, window: &Self::Window) -> Result<(), Error> {
        self.0.hide(&window.0)
    }

    fn host_main_thread_callback(&self, window: &Self::Window) {
        self.0.host_main_thread_callback(&window.0);
        window.2.iter().for_each(Courier::deliver);
    }

    fn set_size(&self, size: NativeSize<u32>, window: &Self::Window) -> Result<(), Error> {
        self.0.set_size(size, &window.0)
    }

    fn set_fallback_scale_factor(&self, scale: f64, window: &Self::Window) -> Result<(), Error> {
        self.0.set_fallback_scale_factor(scale, &window.0)
    }

    fn adjust_size(&self, size: NativeSize<u32>, window: &Self::Window) -> Option<NativeSize<u32>> {
        self.0.adjust_size(size, &window.0)
    }

    fn state_changed(&self) {
        self.0.state_changed();
    }

    fn param_value_changed(&self, id: &str, normalized: f32) {
        self.0.param_value_changed(id, normalized);
    }

    fn param_modulation_changed(&self, id: &str, offset: f32) {
        self.0.param_modulation_changed(id, offset);
    }
}
