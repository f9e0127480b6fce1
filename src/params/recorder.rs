//! Stands between the window and the host, and so sees every parameter that the window sets and
//! none that the host does. It notes them in the history, and carries out Undo and Redo.

#![expect(unsafe_code, reason = "the framework knows a parameter by a pointer")]

use std::collections::{HashMap, HashSet};
use std::io;
use std::sync::Arc;
use std::time::{Duration, Instant};

use nice_plug::context::gui::GuiContext;
use nice_plug::prelude::*;
use parking_lot::Mutex;

use super::Parameters;
use super::history::{Direction, Edit};

/// A host may round a normalised value by this much.
const ROUNDING: f32 = 1e-4;
/// A host that has not passed a value back by now has refused it.
const LATEST_ANSWER: Duration = Duration::from_secs(1);

/// SAFETY, throughout: each pointer is to a part of `parameters`, which this keeps alive.
pub struct Recorder {
    parameters: Arc<Parameters>,
    host: GuiContext,
    open_gestures: Mutex<HashSet<ParamPtr>>,
    /// Values on their way through the host, with when they left.
    unanswered: Mutex<HashMap<ParamPtr, (f32, Instant)>>,
}

impl Recorder {
    pub fn new(parameters: Arc<Parameters>, host: GuiContext) -> Self {
        Self { parameters, host, open_gestures: Mutex::default(), unanswered: Mutex::default() }
    }

    /// What a frame has changed is one step, unless a drag goes on.
    pub fn end_frame(&self) {
        if self.open_gestures.lock().is_empty() {
            self.parameters.history.lock().end_step();
        }
        self.unanswered.lock().retain(|param, (value, sent)| {
            let has_arrived = is_near(unsafe { param.unmodulated_normalized_value() }, *value);
            !has_arrived && sent.elapsed() < LATEST_ANSWER
        });
        self.parameters.report_changes(&self.host.param_setter());
    }

    /// For a window that closes in the middle of a gesture.
    pub fn end_gestures(&self) {
        let open = std::mem::take(&mut *self.open_gestures.lock());
        open.into_iter().for_each(|param| unsafe { self.host.raw_end_set_parameter(param) });
    }

    /// Returns what the step was about, each part with how it went. Nothing happens during a drag.
    pub fn go(&self, direction: Direction) -> Option<Vec<(String, io::Result<()>)>> {
        if !self.open_gestures.lock().is_empty() {
            return None;
        }
        self.parameters.history.lock().end_step();
        let step = self.parameters.history.lock().go(direction)?;
        Some(step.iter().map(|edit| (subject(edit), self.carry_out(edit))).collect())
    }

    fn carry_out(&self, edit: &Edit) -> io::Result<()> {
        let &Edit::Parameter(param, [before, after]) = edit else {
            return self.parameters.carry_out(edit);
        };
        let present = self.value(param);
        if is_near(present, before) {
            unsafe { self.host.raw_begin_set_parameter(param) };
            self.send(param, after);
            unsafe { self.host.raw_end_set_parameter(param) };
        } else if !is_near(present, after) {
            return Err(io::Error::other("the host has changed it since"));
        }
        Ok(())
    }

    fn value(&self, param: ParamPtr) -> f32 {
        let sent = self.unanswered.lock().get(&param).map(|&(value, _)| value);
        sent.unwrap_or_else(|| unsafe { param.unmodulated_normalized_value() })
    }

    fn send(&self, param: ParamPtr, value: f32) {
        self.unanswered.lock().insert(param, (value, Instant::now()));
        unsafe { self.host.raw_set_parameter_normalized(param, value) };
    }
}

fn is_near(one: f32, other: f32) -> bool {
    (one - other).abs() <= ROUNDING
}

fn subject(edit: &Edit) -> String {
    match edit {
        Edit::Parameter(param, _) => unsafe { param.name() },
        Edit::Profile(_) => "the profile",
        Edit::Comparison(_) => "A and B",
        Edit::File(..) => "the preset's file",
        Edit::Rename(_) => "the preset's name",
    }
    .to_owned()
}

impl GuiContextInner for Recorder {
    fn plugin_api(&self) -> PluginApi {
        self.host.plugin_api()
    }

    unsafe fn raw_begin_set_parameter(&self, param: ParamPtr) {
        self.open_gestures.lock().insert(param);
        unsafe { self.host.raw_begin_set_parameter(param) };
    }

    unsafe fn raw_set_parameter_normalized(&self, param: ParamPtr, normalized: f32) {
        let edit = Edit::Parameter(param, [self.value(param), normalized]);
        self.parameters.history.lock().note(edit);
        self.send(param, normalized);
    }

    unsafe fn raw_end_set_parameter(&self, param: ParamPtr) {
        self.open_gestures.lock().remove(&param);
        unsafe { self.host.raw_end_set_parameter(param) };
    }

    fn get_state(&self) -> PluginState {
        self.host.get_state()
    }

    fn set_state(&self, state: PluginState) {
        self.host.set_state(state);
    }

    fn request_restart(&self) {
        self.host.request_restart();
    }
}
