//! The editor as the host sees it.
//!
//! Each opening gets a new [`App`], at the size that the project stored. Closing drops it, with its
//! textures, which the framework would otherwise keep for the life of the plugin.

use std::error::Error;
use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;
use std::time::Duration;

use atomic_float::AtomicF64;
use egui::Vec2;
use nice_plug::context::gui::GuiContext;
use nice_plug::editor::dpi::{LogicalSize, NativeSize};
use nice_plug::editor::{Editor, HostMethods, ParentWindowHandle, ResizeHint, SpawnedEditor};
use nice_plug_egui::baseview::{HandlerError, WindowSize};
use nice_plug_egui::{
    EguiEditorHandle, EguiEditorState, EguiNiceSettings, Frame, Key, KeyCapture, NiceEguiApp,
    RepaintNotifier, create_egui_editor,
};

use super::app::{App, DEFAULT_SIZE, smallest_size};
use crate::params::Parameters;
use crate::params::feed::Feed;

/// A stored size is held to this, in case the project comes from a larger screen or is damaged.
const LARGEST_SIZE: Vec2 = Vec2::new(3840.0, 2160.0);

/// The editor asks for its own frames. A repaint that the framework polls for before an X11 window
/// is mapped is never answered, and blocks all later ones: the window would stay black.
const NO_POLLING: Duration = Duration::from_secs(7 * 24 * 3600);

pub struct Window {
    title: &'static str,
    parameters: Arc<Parameters>,
    feed: Arc<Feed>,
    /// Pixels per point, as last seen.
    scale: Arc<AtomicF64>,
}

impl Window {
    pub fn new(title: &'static str, parameters: Arc<Parameters>, feed: Arc<Feed>) -> Self {
        Self { title, parameters, feed, scale: Arc::new(AtomicF64::new(1.0)) }
    }

    fn logical_size(&self) -> LogicalSize<f32> {
        let stored = self.parameters.workspace.lock().window_size;
        let size = stored.map_or(DEFAULT_SIZE, |size| size.map(f32::from).into());
        logical(size.clamp(smallest_size(&self.parameters), LARGEST_SIZE))
    }
}

fn logical(size: Vec2) -> LogicalSize<f32> {
    LogicalSize::new(size.x, size.y)
}

impl Editor for Window {
    type Handle = EguiEditorHandle;

    fn spawn(
        &self,
        parent: Option<ParentWindowHandle>,
        wait_for_parent: bool,
        fallback_scale: Option<f64>,
        host: GuiContext,
        host_methods: Option<HostMethods>,
    ) -> Result<SpawnedEditor<EguiEditorHandle>, Box<dyn Error>> {
        let open = OpenWindow {
            app: App::new(self.parameters.clone(), self.feed.clone(), host.clone()),
            parameters: self.parameters.clone(),
            scale: self.scale.clone(),
        };
        let state = EguiEditorState::from_size(self.logical_size(), 1.0);
        let settings = EguiNiceSettings::new()
            .with_tile(self.title)
            .with_resize_hint(self.resize_hint())
            .with_repaint_poll_interval(NO_POLLING);
        let editor = create_egui_editor(state, RepaintNotifier::new(), settings, open)
            .ok_or("egui made no editor")?;
        editor.spawn(parent, wait_for_parent, fallback_scale, host, host_methods)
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
    parameters: Arc<Parameters>,
    scale: Arc<AtomicF64>,
}

impl NiceEguiApp for OpenWindow {
    fn build(
        &mut self,
        _: egui::Context,
        _: GuiContext,
        frame: &mut Frame,
    ) -> Result<(), HandlerError> {
        self.scale.store(frame.baseview_window().scale_factor(), Relaxed);
        Ok(())
    }

    fn ui(&mut self, ui: &mut egui::Ui, frame: &mut Frame) {
        self.app.show(ui);
        frame.set_key_capture(key_capture(ui.ctx()));
    }

    fn resized(&mut self, size: WindowSize) {
        self.scale.store(size.scale_factor, Relaxed);
        let points = [size.logical.width, size.logical.height].map(|length| length.round() as u16);
        self.parameters.workspace.lock().window_size = Some(points);
    }
}

/// The DAW keeps its shortcuts, the space bar above all, unless text is being typed.
pub fn key_capture(context: &egui::Context) -> KeyCapture {
    if context.text_edit_focused() {
        return KeyCapture::CaptureAll;
    }
    let ours = ["ArrowUp", "ArrowDown", "ArrowLeft", "ArrowRight", "Tab", "Enter", "Escape"];
    KeyCapture::CaptureKeys(ours.iter().filter_map(|name| name.parse::<Key>().ok()).collect())
}
