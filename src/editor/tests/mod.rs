//! Works the editor as a user would, with a stand-in for the host.

mod controls;
mod displays;
mod host;
mod microphones;
mod presets;
mod profile;
mod repair;
mod route;
mod undo;

use std::path::{Path, PathBuf};
use std::sync::Arc;

use egui::{Event, Modifiers, MouseWheelUnit, PointerButton, Pos2, Role, Vec2};
use egui_kittest::kittest::{NodeT, Queryable};
use egui_kittest::{Harness, Node};
use nice_plug::context::gui::GuiContext;
use nice_plug::prelude::*;
use parking_lot::Mutex;
use tempfile::TempDir;

use self::host::{Gesture, Host};
use super::app::{App, smallest_size};
use crate::params::feed::{Feed, StreamFormat, Tap};
use crate::params::{Edition, Parameters};
use crate::presets::Folder;
use crate::{Denoiser, Enhancer, NoiseSource, Settings};

const RATE_HZ: u32 = 16_000;

struct Desk {
    ui: Harness<'static, App>,
    parameters: Arc<Parameters>,
    host: Arc<Host>,
    feed: Arc<Feed>,
    tap: Tap,
    enhancer: Enhancer,
    home: Arc<TempDir>,
}

fn open(
    parameters: &Arc<Parameters>,
    feed: &Arc<Feed>,
    host: &Arc<Host>,
    home: &Path,
) -> Harness<'static, App> {
    let (host, presets) = (GuiContext::new(host.clone()), Folder(Some(home.join("presets"))));
    let app = App::new(parameters.clone(), feed.clone(), host, presets);
    let builder = Harness::builder().with_size(smallest_size(parameters)).with_step_dt(0.02);
    builder.build_ui_state(|ui, app: &mut App| app.show(ui), app)
}

impl Desk {
    fn new(edition: Edition) -> Self {
        Self::at(edition, Arc::new(TempDir::new().unwrap()))
    }

    fn at(edition: Edition, home: Arc<TempDir>) -> Self {
        let parameters = Arc::new(Parameters::new(edition).0);
        let (host, feed) = (Arc::new(Host::default()), Arc::new(Feed::new()));
        Self {
            ui: open(&parameters, &feed, &host, home.path()),
            parameters,
            host,
            feed,
            tap: Tap::new(StreamFormat {
                sample_rate_hz: RATE_HZ,
                channels: 1,
                latency_samples: 320,
            }),
            enhancer: Enhancer::new(RATE_HZ, 1, &Settings::default()).unwrap(),
            home,
        }
    }

    fn reopen(&mut self) {
        self.ui = open(&self.parameters, &self.feed, &self.host, self.home.path());
        self.settle();
    }

    fn settings(&self) -> Settings {
        self.parameters.controls.settings()
    }

    fn node<'a>(&'a self, role: Role, name: &'a str) -> Node<'a> {
        self.ui.get_by_role_and_label(role, name)
    }

    fn is_enabled(&self, role: Role, name: &str) -> bool {
        !self.node(role, name).accesskit_node().is_disabled()
    }

    fn says(&self, phrase: &str) -> bool {
        self.ui.query_all_by_label_contains(phrase).next().is_some()
    }

    /// Long enough for the next click not to count as a double one.
    fn settle(&mut self) {
        self.ui.run_steps(35);
    }

    fn click(&mut self, name: &str) {
        let nodes = self.ui.get_all_by_label(name);
        nodes.last().unwrap().click();
        self.settle();
    }

    fn choose(&mut self, menu: &str, item: &str) {
        self.node(Role::ComboBox, menu).click();
        self.settle();
        self.click(item);
    }

    fn press(&mut self, key: egui::Key) {
        self.ui.key_press(key);
        self.ui.run_steps(3);
    }

    fn pointer(&mut self, pos: Pos2, pressed: bool) {
        self.ui.hover_at(pos);
        self.ui.event(Event::PointerButton {
            pos,
            button: PointerButton::Primary,
            pressed,
            modifiers: Modifiers::NONE,
        });
        self.ui.step();
    }

    fn double_click(&mut self, role: Role, name: &str) {
        let centre = self.node(role, name).rect().center();
        [true, false, true, false].into_iter().for_each(|pressed| self.pointer(centre, pressed));
        self.settle();
    }

    fn drag_up(&mut self, name: &str, points: f32, modifiers: Modifiers) {
        let start = self.node(Role::Slider, name).rect().center();
        self.ui.event(Event::ModifiersChanged(modifiers));
        self.pointer(start, true);
        for step in 1..=4_u8 {
            self.ui.hover_at(start - Vec2::Y * points * f32::from(step) / 4.0);
            self.ui.step();
        }
        self.pointer(start - Vec2::Y * points, false);
        self.ui.event(Event::ModifiersChanged(Modifiers::NONE));
        self.settle();
    }

    fn type_value(&mut self, name: &str, text: &str, last_key: egui::Key) {
        self.click(&format!("{name} value"));
        self.ui.event(Event::Text(text.into()));
        self.press(last_key);
    }

    fn wheel(&mut self, name: &str, notches: &[f32], modifiers: Modifiers) {
        self.scroll(name, notches, MouseWheelUnit::Line, modifiers);
    }

    fn scroll(&mut self, name: &str, moves: &[f32], unit: MouseWheelUnit, modifiers: Modifiers) {
        self.node(Role::Slider, name).hover();
        self.ui.event(Event::ModifiersChanged(modifiers));
        for &along in moves {
            self.ui.event(Event::MouseWheel {
                unit,
                delta: Vec2::Y * along,
                modifiers,
                phase: egui::TouchPhase::Move,
                source: egui::MouseWheelSource::Unknown,
            });
            self.ui.run_steps(3);
        }
        self.ui.event(Event::ModifiersChanged(Modifiers::NONE));
        self.settle();
    }

    fn learn(&mut self, section: Vec<f32>) {
        self.click("Learn");
        self.play(section);
        self.click("Stop");
    }

    /// Presses `button`, with a stand-in for the system's dialog that gives this answer.
    fn answer_dialog(&mut self, button: &str, answer: Option<PathBuf>) {
        self.ui.state_mut().profile.files.dialog =
            Some(Box::new(move |_, _| Box::pin(std::future::ready(answer.clone()))));
        self.click(button);
    }

    fn pick_file(&mut self, button: &str, path: &Path) {
        self.answer_dialog(button, Some(path.to_owned()));
    }

    fn play(&mut self, samples: Vec<f32>) {
        self.play_beside(samples, &[]);
    }

    fn play_beside(&mut self, mut samples: Vec<f32>, sidechain: &[f32]) {
        let (settings, block_samples) = (self.settings(), RATE_HZ as usize / 10);
        self.enhancer.set_settings(&settings);
        let mut others = sidechain.chunks(block_samples);
        for block in samples.chunks_mut(block_samples) {
            let other = others.next();
            self.tap
                .process(&self.feed, &mut self.enhancer, &mut [block], other.as_slice())
                .unwrap();
            self.ui.step();
        }
    }
}

/// White noise at -40 dB.
fn hiss(seconds: f32) -> Vec<f32> {
    let mut random = fastrand::Rng::with_seed(1);
    (0..(seconds * RATE_HZ as f32) as usize)
        .map(|_| 0.01 * 12_f32.sqrt() * (random.f32() - 0.5))
        .collect()
}

fn noisy_voice(seconds: f32) -> Vec<f32> {
    let path = concat!(env!("CARGO_MANIFEST_DIR"), "/assets/noisy-voice.wav");
    let samples = hound::WavReader::open(path).unwrap().into_samples::<i16>();
    let wanted = samples.take((seconds * RATE_HZ as f32) as usize);
    wanted.map(|sample| f32::from(sample.unwrap()) / 32_768.0).collect()
}
