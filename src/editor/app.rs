//! One open editor: takes in the feed and lays out the panels.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::Arc;
use std::time::Duration;

use egui::{Align2, Event, Key, Rect, Ui, Vec2, vec2};
use nice_plug::context::gui::GuiContext;
use nice_plug::prelude::ParamSetter;
use nice_plug_egui::resizable_window::ResizableWindow;

use super::analyser::Analyser;
use super::deck::Deck;
use super::keys::UndoKeys;
use super::presets::PresetMenu;
use super::profile_panel::ProfilePanel;
use super::resizing::Asker;
use super::spectrogram::Spectrogram;
use super::status::{Message, Status};
use super::theme::{self, Cut};
use super::{advice, chain, header, method_row, route_row, spectrum, undo};
use crate::Method;
use crate::params::feed::Feed;
use crate::params::{Direction, Parameters, Recorder};
use crate::presets::Folder;

/// It fits a laptop's screen inside a host's frame.
pub const DEFAULT_SIZE: Vec2 = vec2(1000.0, 640.0);
const SMALLEST_SIZE: Vec2 = vec2(960.0, 590.0);
/// The controls take this share of the height under the top rows, within these bounds.
const CONTROLS_SHARE: f32 = 0.56;
const CONTROLS_HEIGHTS: [f32; 2] = [318.0, 520.0];
/// Any wider, and the controls would lie far apart.
const WIDEST_CONTROLS: f32 = 1920.0;
const FRAME_PERIOD: Duration = Duration::from_millis(30);
/// With no audio for this long, the host has stopped and the displays go blank.
const STALE_S: f64 = 0.5;

pub fn smallest_size(parameters: &Parameters) -> Vec2 {
    let method = parameters.lab.as_ref().map(|_| method_row::HEIGHT);
    let route = parameters.route.lock().as_ref().map(|_| route_row::HEIGHT);
    let rows = method.into_iter().chain(route).map(|height| height + theme::GAP);
    SMALLEST_SIZE + vec2(0.0, rows.sum())
}

pub struct App {
    parameters: Arc<Parameters>,
    feed: Arc<Feed>,
    /// The way to the host.
    recorder: Recorder,
    is_styled: bool,
    analyser: Option<Analyser>,
    last_audio_s: f64,
    pub(super) spectrogram: Spectrogram,
    pub(super) profile: ProfilePanel,
    pub(super) undo_keys: Option<UndoKeys>,
    pub(super) asker: Option<Asker>,
    presets: PresetMenu,
    status: Status,
    /// As on the last frame.
    method: Method,
}

impl App {
    pub fn new(
        parameters: Arc<Parameters>,
        feed: Arc<Feed>,
        host: GuiContext,
        presets: Folder,
    ) -> Self {
        // What is queued dates from when an editor was last open.
        feed.receive().for_each(drop);
        Self {
            method: parameters.method(),
            recorder: Recorder::new(parameters.clone(), host),
            parameters,
            feed,
            is_styled: false,
            analyser: None,
            last_audio_s: 0.0,
            spectrogram: Spectrogram::new(),
            profile: ProfilePanel::default(),
            undo_keys: None,
            asker: None,
            presets: PresetMenu::new(presets),
            status: Status::default(),
        }
    }

    pub fn show(&mut self, ui: &mut Ui) {
        if !std::mem::replace(&mut self.is_styled, true) {
            theme::apply(ui.ctx());
            ui.set_style(ui.ctx().global_style());
        }
        // The space bar is the DAW's; egui would also take it for a click.
        ui.input_mut(|input| {
            input.events.retain(|event| !matches!(event, Event::Key { key: Key::Space, .. }))
        });
        self.listen(ui.input(|input| input.time));
        let shortcut = self.undo_keys.and_then(|keys| undo::shortcut(ui, keys));
        let window = ResizableWindow::new("window").min_size(smallest_size(&self.parameters));
        let pressed = window.show(ui, |ui| self.lay_out(ui)).inner;
        if let Some(news) = pressed.or(shortcut).and_then(|way| undo::go(&self.recorder, way)) {
            self.status.tell(news);
            self.presets.read_folder();
        }
        self.recorder.end_frame();
        self.asker.iter_mut().for_each(|asker| asker.after_frame(ui.ctx()));
        ui.ctx().request_repaint_after(FRAME_PERIOD);
    }

    fn listen(&mut self, now_s: f64) {
        let settings = self.parameters.controls.settings();
        for packet in self.feed.receive() {
            self.last_audio_s = now_s;
            self.analyser.take_if(|analyser| analyser.format != packet.format);
            if let Some(spectra) = self
                .analyser
                .get_or_insert_with(|| Analyser::new(packet.format))
                .push(&packet, &settings)
            {
                self.spectrogram.push(&spectra);
            }
            if let Some(learning) = &mut self.profile.learning {
                learning.push(&packet, &self.parameters, &mut self.status);
            }
        }
        self.analyser.take_if(|_| now_s - self.last_audio_s > STALE_S);
        let method = self.parameters.method();
        if std::mem::replace(&mut self.method, method) != method {
            let title = method.title();
            self.status.tell(Message::notice(format!(
                "{title} listens for up to 2.5 s, and then fades in."
            )));
        }
        if let Some(cause) = self.parameters.refusal.lock().take() {
            self.status
                .tell(Message::warning(format!("The saved settings were not loaded: {cause}.")));
        }
    }

    /// Returns which of Undo and Redo was pressed.
    fn lay_out(&mut self, ui: &mut Ui) -> Option<Direction> {
        let setter = ParamSetter::new(&self.recorder);
        let deck = Deck { parameters: &self.parameters, setter: &setter };
        let mut rect = ui.max_rect().shrink2(vec2(10.0, 4.0));
        rect.min.y += 4.0;

        let top = rect.cut_top(header::HEIGHT);
        let pressed = header::show(ui, top, &deck, &mut self.presets, &mut self.status);
        if let Some(lab) = &self.parameters.lab {
            method_row::show(ui, rect.cut_top(method_row::HEIGHT), &deck, lab);
        }
        if let Some(route) = self.parameters.route.lock().clone() {
            route_row::show(ui, rect.cut_top(route_row::HEIGHT), &route);
        }
        let mut status_row = rect.cut_bottom(30.0);
        rect.max.y += 5.0;
        let [least, most] = CONTROLS_HEIGHTS;
        let controls = rect.cut_bottom((rect.height() * CONTROLS_SHARE).clamp(least, most));
        let margin = vec2((controls.width() - WIDEST_CONTROLS).max(0.0) / 2.0, 0.0);

        let heard = self.analyser.as_ref().filter(|analyser| analyser.input.is_sounding());
        spectrum::show(ui, rect.cut_left(rect.width() * 0.49), heard, &self.feed, self.method);
        self.spectrogram.show(ui, rect);
        let controls = controls.shrink2(margin);
        chain::show(ui, controls, &deck, heard, &mut self.profile, &mut self.status);
        if let Some(news) = self.profile.files.show(ui.ctx(), &deck) {
            self.status.tell(news);
        }

        let is_learning = self.profile.is_learning();
        let standing = advice::standing(&self.parameters, is_learning, self.analyser.as_ref());
        let message_row = status_row.cut_left(status_row.width() - 160.0);
        self.status.show(ui, message_row.shrink2(vec2(2.0, 0.0)), &standing);
        self.stream_facts(ui, status_row);
        pressed
    }

    fn stream_facts(&self, ui: &Ui, rect: Rect) {
        if let Some(Analyser { format, .. }) = &self.analyser {
            let khz = format.sample_rate_hz as f32 / 1000.0;
            let text = format!("{khz} kHz · {:.0} ms latency", format.latency_samples as f32 / khz);
            theme::caption(ui, rect.right_center() - vec2(12.0, 0.0), Align2::RIGHT_CENTER, &text);
        }
    }
}

/// Closing the window ends a section of learning, and keeps it.
impl Drop for App {
    fn drop(&mut self) {
        let _ = self.profile.learning.take().map(|learning| learning.finish(&self.parameters));
        // The framework panics if the host destroys the plugin with its window still open.
        let report = || {
            self.recorder.end_gestures();
            self.recorder.end_frame();
        };
        let _ = catch_unwind(AssertUnwindSafe(report));
    }
}
