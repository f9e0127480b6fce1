//! One open editor: takes in the feed and lays out the panels.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::Arc;
use std::time::Duration;

use egui::{Align2, Event, Key, Rect, Ui, Vec2, vec2};
use nice_plug::context::gui::GuiContext;
use nice_plug_egui::resizable_window::ResizableWindow;

use super::analyser::Analyser;
use super::deck::{Deck, Shape};
use super::profile_panel::ProfilePanel;
use super::spectrogram::Spectrogram;
use super::status::{Message, Status};
use super::theme::{self, Cut};
use super::{header, meters, method_row, route_row, spectrum};
use crate::controls::SENSITIVITY;
use crate::params::Parameters;
use crate::params::feed::Feed;
use crate::{Control, Method, NoiseSource};

const DEFAULT_SIZE: Vec2 = vec2(1000.0, 680.0);
const SMALLEST_SIZE: Vec2 = vec2(880.0, 590.0);
const FRAME_PERIOD: Duration = Duration::from_millis(30);
/// With no audio for this long, the host has stopped and the displays go blank.
const STALE_S: f64 = 0.5;

pub fn default_size(parameters: &Parameters) -> Vec2 {
    DEFAULT_SIZE + extra_rows(parameters)
}

pub fn smallest_size(parameters: &Parameters) -> Vec2 {
    SMALLEST_SIZE + extra_rows(parameters)
}

fn extra_rows(parameters: &Parameters) -> Vec2 {
    let method = parameters.lab.as_ref().map(|_| method_row::HEIGHT);
    let route = parameters.route.lock().as_ref().map(|_| route_row::HEIGHT);
    vec2(0.0, method.into_iter().chain(route).map(|height| height + theme::GAP).sum())
}

pub struct App {
    parameters: Arc<Parameters>,
    feed: Arc<Feed>,
    host: GuiContext,
    is_styled: bool,
    analyser: Option<Analyser>,
    last_audio_s: f64,
    spectrogram: Spectrogram,
    pub(super) profile: ProfilePanel,
    status: Status,
    /// As on the last frame.
    method: Method,
}

impl App {
    pub fn new(parameters: Arc<Parameters>, feed: Arc<Feed>, host: GuiContext) -> Self {
        // What is queued dates from when an editor was last open.
        feed.receive().for_each(drop);
        Self {
            method: parameters.method(),
            parameters,
            feed,
            host,
            is_styled: false,
            analyser: None,
            last_audio_s: 0.0,
            spectrogram: Spectrogram::new(),
            profile: ProfilePanel::default(),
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
        ResizableWindow::new("window")
            .min_size(smallest_size(&self.parameters))
            .show(ui, |ui| self.lay_out(ui));
        self.parameters.report_changes(&self.host.param_setter());
        ui.ctx().request_repaint_after(FRAME_PERIOD);
    }

    fn listen(&mut self, now_s: f64) {
        for packet in self.feed.receive() {
            self.last_audio_s = now_s;
            self.analyser.take_if(|analyser| analyser.format != packet.format);
            if let Some(spectra) =
                self.analyser.get_or_insert_with(|| Analyser::new(packet.format)).push(&packet)
            {
                self.spectrogram.push(&spectra);
            }
            self.profile.push(&packet, &self.parameters, &mut self.status);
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

    fn lay_out(&mut self, ui: &mut Ui) {
        let standing = self.standing_message();
        let setter = self.host.param_setter();
        let deck = Deck { parameters: &self.parameters, setter: &setter };
        let mut rect = ui.max_rect().shrink2(vec2(10.0, 4.0));
        rect.min.y += 4.0;

        header::title_row(ui, rect.cut_top(30.0), &deck);
        if let Some(lab) = &self.parameters.lab {
            method_row::show(ui, rect.cut_top(method_row::HEIGHT), &deck, lab);
        }
        if let Some(route) = self.parameters.route.lock().clone() {
            route_row::show(ui, rect.cut_top(route_row::HEIGHT), &route);
        }
        let mut status_row = rect.cut_bottom(30.0);
        rect.max.y += 5.0;
        let mut bottom = rect.cut_bottom(154.0);
        let side_width = (rect.width() * 0.2).clamp(168.0, 240.0);
        let mut middle = rect.cut_bottom((rect.height() * 0.36).max(122.0));

        let sounding = self.analyser.as_ref().filter(|analyser| analyser.input.is_sounding());
        let main_width = (rect.width() * 0.33).clamp(290.0, 440.0);
        deck.main_controls(ui, rect.cut_left(main_width), sounding.map(|analyser| analyser.tones));
        spectrum::show(ui, rect, sounding, &self.feed, self.parameters.method());
        meters::show(ui, middle.cut_left(side_width), sounding);
        self.spectrogram.show(ui, middle);

        deck.output(ui, bottom.cut_left(side_width + 70.0));
        deck.filter(ui, bottom.cut_left(bottom.width() * 0.53));
        let mut noise = theme::card(ui, bottom, "NOISE");
        deck.control(ui, noise.cut_left(noise.width() * 0.34), SENSITIVITY, Shape::Column);
        let has_profiles =
            self.parameters.method().has(Control::Noise) || self.profile.is_learning();
        self.profile.show(
            &mut theme::region(ui, noise, has_profiles),
            &self.parameters,
            &setter,
            &mut self.status,
        );
        if let Some(news) = self.profile.files.show(ui.ctx(), &self.parameters, &setter) {
            self.status.tell(news);
        }

        let message_row = status_row.cut_left(status_row.width() - 170.0);
        self.status.show(ui, message_row.shrink2(vec2(2.0, 0.0)), &standing);
        self.stream_facts(ui, status_row);
    }

    fn standing_message(&self) -> Message {
        let settings = self.parameters.controls.settings();
        let wants_profile =
            settings.noise == NoiseSource::Profile && self.parameters.method().has(Control::Noise);
        let highest_order = *self.method.lpc_orders().end();
        let route_warning = self.parameters.route.lock().clone().and_then(|route| route.warning);
        if let Some(obstacle) = *self.parameters.obstacle.lock() {
            Message::warning(format!("The input passes uncleaned: {obstacle}."))
        } else if let Some(warning) = route_warning {
            Message::warning(warning)
        } else if self.profile.is_learning() {
            Message::notice("Play a few seconds of room tone with no voice, then press Stop.")
        } else if settings.bypass {
            Message::warning("Bypass is on: you are hearing the input.")
        } else if settings.removed {
            Message::warning("Listen is on: you are hearing only what is taken out.")
        } else if wants_profile && self.parameters.profile.seconds().is_none() {
            Message::warning(
                "There is no profile yet, so the noise estimate is adaptive. Press Learn during room tone.",
            )
        } else if settings.lpc_order > highest_order && self.method.has(Control::LpcOrder) {
            let title = self.method.title();
            Message::warning(format!("{title} goes no higher than LPC order {highest_order}."))
        } else if self.method != Method::Subband {
            Message::notice(
                "This method is as its paper gives it. The grey controls belong to others.",
            )
        } else {
            Message::notice(
                "Turn Reduction until the noise stops bothering you. If the voice thins, lower Sensitivity.",
            )
        }
    }

    fn stream_facts(&self, ui: &Ui, rect: Rect) {
        if let Some(Analyser { format, .. }) = &self.analyser {
            let khz = format.sample_rate_hz as f32 / 1000.0;
            let text = format!("{khz} kHz · {:.0} ms latency", format.latency_samples as f32 / khz);
            theme::caption(ui, rect.right_center() - vec2(10.0, 0.0), Align2::RIGHT_CENTER, &text);
        }
    }
}

/// Closing the window ends a section of learning, and keeps it.
impl Drop for App {
    fn drop(&mut self) {
        let _ = self.profile.finish(&self.parameters);
        // The framework panics if the host destroys the plugin with its window still open.
        let report = || self.parameters.report_changes(&self.host.param_setter());
        let _ = catch_unwind(AssertUnwindSafe(report));
    }
}
