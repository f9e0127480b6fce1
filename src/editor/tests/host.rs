//! A stand-in for the host, which notes each gesture.

use nice_plug::prelude::*;
use parking_lot::Mutex;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Gesture {
    Begin,
    Set,
    End,
}

#[derive(Default)]
pub struct Host {
    pub gestures: Mutex<Vec<Gesture>>,
    /// While there is a list, new values wait in it.
    pub held_back: Mutex<Option<Vec<(ParamPtr, f32)>>>,
}

impl Host {
    #[expect(unsafe_code)]
    pub fn answer(&self) {
        let held = self.held_back.lock().take();
        for (param, value) in held.into_iter().flatten() {
            // SAFETY: the desk that calls this holds the parameters.
            unsafe { self.raw_set_parameter_normalized(param, value) };
        }
    }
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
        if let Some(held) = &mut *self.held_back.lock() {
            return held.push((param, normalized));
        }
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
