//! The editor as the host sees it.
//!
//! Each opening gets a new [`App`], at the size that the project stored. Closing drops it, with its
//! textures, which the framework would otherwise keep for the life of the plugin.

use std::error::Error;
use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;
use std::time::{Duration, Instant};

use atomic_float::AtomicF64;
use egui::Vec2;
use nice_plug::context::gui::GuiContext;
use nice_plug::editor::dpi::{LogicalSize, NativeSize};
use nice_plug::editor::{Editor, HostMethods, ParentWindowHandle, ResizeHint, SpawnedEditor};
use nice_plug_egui::baseview::{HandlerError, WindowSize};
use nice_plug_egui::{
    EguiEditorState, EguiNiceSettings, Frame, NiceEguiApp, RepaintNotifier, create_egui_editor,
};
use raw_window_handle::HasWindowHandle;

use super::app::{App, DEFAULT_SIZE, smallest_size};
use super::closing::{Handle, Token, token_and_waiter};
use super::file_dialog;
use super::keys::{Claim, Relay, UndoKeys};
use super::resizing;
use crate::params::Parameters;
use crate::params::feed::Feed;
use crate::presets::Folder;

/// A stored size is held to this, in case the project comes from a larger screen or is damaged.
const LARGEST_SIZE: Vec2 = Vec2::new(3840.0, 2160.0);

/// The editor asks for its own frames. A repaint that the framework polls for before an X11 window
/// is mapped is never answered, and blocks all later ones: the window would stay black.
const NO_POLLING: Duration = Duration::from_secs(7 * 24 * 3600);

const RESIZE_SETTLES: Duration = Duration::from_millis(300);

pub struct Window {
    parameters: Arc<Parameters>,
    feed: Arc<Feed>,
    /// Pixels per point, as last seen.
    scale: Arc<AtomicF64>,
}

impl Window {
    pub fn new(parameters: Arc<Parameters>, feed: Arc<Feed>) -> Self {
        Self { parameters, feed, scale: Arc::new(AtomicF64::new(1.0)) }
    }

    fn logical_size(&self) -> LogicalSize<f32> {
        logical(stored_size(&self.parameters))
    }
}

fn stored_size(parameters: &Parameters) -> Vec2 {
    let stored = parameters.workspace.lock().window_size;
    let size = stored.map_or(DEFAULT_SIZE, |size| size.map(f32::from).into());
    size.clamp(smallest_size(parameters), LARGEST_SIZE)
}

fn logical(size: Vec2) -> LogicalSize<f32> {
    LogicalSize::new(size.x, size.y)
}

impl Editor for Window {
    type Handle = Handle;

    fn spawn(
        &self,
        parent: Option<ParentWindowHandle>,
        wait_for_parent: bool,
        fallback_scale: Option<f64>,
        host: GuiContext,
        host_methods: Option<HostMethods>,
    ) -> Result<SpawnedEditor<Handle>, Box<dyn Error>> {
        let (token, waiter) = token_and_waiter();
        let (asker, courier, host_methods) = match host_methods.map(resizing::share) {
            Some((asker, courier, methods)) => (Some(asker), Some(courier), Some(methods)),
            None => (None, None, None),
        };
        let mut open = OpenWindow {
            token: Some(token),
            app: App::new(
                self.parameters.clone(),
                self.feed.clone(),
                host.clone(),
                Folder::usual(),
            ),
            parameters: self.parameters.clone(),
            scale: self.scale.clone(),
            needs_key_relay: parent.is_some() || wait_for_parent,
            keys: None,
            size: stored_size(&self.parameters),
            resized_at: None,
        };
        open.app.asker = asker;
        let state = EguiEditorState::from_size(self.logical_size(), 1.0);
        let settings = EguiNiceSettings::new()
            .with_tile(self.parameters.edition.name())
            .with_resize_hint(self.resize_hint())
            .with_repaint_poll_interval(NO_POLLING);
        let editor = create_egui_editor(state, RepaintNotifier::new(), settings, open)
            .ok_or("egui made no editor")?;
        let spawned = editor.spawn(parent, wait_for_parent, fallback_scale, host, host_methods)?;
        Ok(waiter.guard(spawned, courier))
    }

    fn size(&self) -> NativeSize<u32> {
        NativeSize::from_size(self.logical_size().into(), self.scale.load(Relaxed))
    }

    fn resize_hint(&self) -> ResizeHint {
        ResizeHint::resizable().with_min_logical_size(logical(smallest_size(&self.parameters)))
    }
}

struct OpenWindow {
    app: App,
    token: Option<Token>,
    parameters: Arc<Parameters>,
    scale: Arc<AtomicF64>,
    needs_key_relay: bool,
    keys: Option<Relay>,
    size: Vec2,
    /// When the size last changed, until it has been stored.
    resized_at: Option<Instant>,
}

impl OpenWindow {
    /// Once for a whole drag, so that the host hears of one change.
    fn store_size(&mut self) {
        // A trip through whole pixels can change a size by a point.
        let change = (self.size - stored_size(&self.parameters)).abs().max_elem();
        if self.resized_at.take().is_some() && change > 1.0 {
            let points = [self.size.x, self.size.y].map(|length| length.round() as u16);
            self.parameters.workspace.lock().window_size = Some(points);
            self.parameters.changes.note();
        }
    }
}

impl NiceEguiApp for OpenWindow {
    fn build(
        &mut self,
        _: egui::Context,
        _: GuiContext,
        frame: &mut Frame,
    ) -> Result<(), HandlerError> {
        if let Some(token) = self.token.take() {
            token.hold_until_thread_ends();
        }
        let window = frame.baseview_window();
        self.scale.store(window.scale_factor(), Relaxed);
        self.app.profile.files.dialog = Some(file_dialog::of_the_system(window.platform_handle()));
        self.app.undo_keys = UndoKeys::of_the_system(self.needs_key_relay);
        Ok(())
    }

    fn ui(&mut self, ui: &mut egui::Ui, frame: &mut Frame) {
        // On the first frame, when the framework's own hook on Windows is in place.
        if std::mem::take(&mut self.needs_key_relay) {
            let window = frame.baseview_window().window_handle();
            self.keys = window.ok().and_then(|window| Relay::new(window.as_raw()));
        }
        if self.resized_at.is_some_and(|at| at.elapsed() > RESIZE_SETTLES) {
            self.store_size();
        }
        self.app.show(ui);
        let claim = Claim::of(ui.ctx());
        frame.set_key_capture(claim.capture());
        if let Some(keys) = &mut self.keys {
            keys.after_frame(claim);
        }
    }

    fn resized(&mut self, size: WindowSize) {
        self.scale.store(size.scale_factor, Relaxed);
        self.size = Vec2::new(size.logical.width as f32, size.logical.height as f32);
        self.resized_at = Some(Instant::now());
    }
}

impl Drop for OpenWindow {
    fn drop(&mut self) {
        self.store_size();
    }
}
