//! Works the editor as a user would, with a stand-in for the host.

mod controls;
mod profile;
mod route;

use std::sync::Arc;

use egui::{Event, Modifiers, PointerButton, Pos2, Role, Vec2};
use egui_kittest::kittest::Queryable;
use egui_kittest::{Harness, Node};
use nice_plug::context::gui::GuiContext;
use nice_plug::prelude::*;
use parking_lot::Mutex;

use super::app::{App, smallest_size};
use crate::params::feed::{Feed, StreamFormat, Tap};
use crate::params::{Edition, Parameters};
use crate::{Enhancer, NoiseSource, Settings};

const RATE_HZ: u32 = 16_000;

#[derive(Clone, Copy, Debug, PartialEq)]
enum Gesture {
    Begin,
    Set,
    End,
}

#[derive(Default)]
struct Host {
    gestures: Mutex<Vec<Gesture>>,
}

#[expect(unsafe_code)]
impl GuiContextInner for Host {
    fn plugin_api(&self) -> PluginApi {
        PluginApi::Clap
    }

    unsafe fn raw_begin_set_parameter(&self, _: ParamPtr) {
        self.gestures.lock().push(Gesture::Begin);
    }

    unsafe fn raw_set_parameter_normalized(&self, param: ParamPtr, normalized: f32) {
        self.gestures.lock().push(Gesture::Set);
        // SAFETY: the editor that calls this holds the parameters.
        unsafe { param._internal_set_normalized_value(normalized) };
    }

    unsafe fn raw_end_set_parameter(&self, _: ParamPtr) {
        self.gestures.lock().push(Gesture::End);
    }

    fn get_state(&self) -> PluginState {
        unreachable!("the editor changes one parameter at a time")
    }

    fn set_state(&self, _: PluginState) {
        unreachable!("the editor changes one parameter at a time")
    }

    fn request_restart(&self) {}
}

struct Desk {
    ui: Harness<'static, App>,
    parameters: Arc<Parameters>,
    host: Arc<Host>,
    feed: Arc<Feed>,
    tap: Tap,
    enhancer: Enhancer,
}

impl Desk {
    fn new(edition: Edition) -> Self {
        let parameters = Arc::new(Parameters::new(edition).0);
        let (host, feed) = (Arc::new(Host::default()), Arc::new(Feed::new()));
        let app = App::new(parameters.clone(), feed.clone(), GuiContext::new(host.clone()));
        let builder = Harness::builder().with_size(smallest_size(&parameters)).with_step_dt(0.02);
        Self {
            ui: builder.build_ui_state(|ui, app: &mut App| app.show(ui), app),
            parameters,
            host,
            feed,
            tap: Tap::new(StreamFormat {
                sample_rate_hz: RATE_HZ,
                channels: 1,
                latency_samples: 320,
            }),
            enhancer: Enhancer::new(
                RATE_HZ,
                1,
                &Settings { noise: NoiseSource::Adaptive, ..Settings::default() },
            )
            .unwrap(),
        }
    }

    fn settings(&self) -> Settings {
        self.parameters.controls.settings()
    }

    fn node<'a>(&'a self, role: Role, name: &'a str) -> Node<'a> {
        self.ui.get_by_role_and_label(role, name)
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

    fn play(&mut self, mut samples: Vec<f32>) {
        for block in samples.chunks_mut(RATE_HZ as usize / 10) {
            self.tap.process(&self.feed, &mut self.enhancer, &mut [block], &[]).unwrap();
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
