//! Tells JACK how late Kalmer's outputs are, so that a recorder can put them back in time.

#![expect(unsafe_code, reason = "the jack crate has no latency callback")]

use std::ffi::c_void;
use std::ptr;

use jack::jack_sys::{JackCaptureLatency, jack_latency_callback_mode_t, jack_set_latency_callback};
use jack::{Client, LatencyType, Port, Unowned};

pub struct Ports {
    pub inputs: Vec<Port<Unowned>>,
    pub outputs: Vec<Port<Unowned>>,
    pub latency_frames: u32,
}

impl Ports {
    /// Call it before the client is activated.
    ///
    /// # Safety
    /// `self` must stay where it is until the client is closed.
    pub unsafe fn report_latency_to(&self, client: &Client) {
        let ports = ptr::from_ref(self).cast_mut().cast();
        unsafe { jack_set_latency_callback(client.raw(), Some(pass_on), ports) };
    }

    /// From the microphone to the output.
    pub fn whole_delay_frames(&self) -> u32 {
        self.inputs[0].get_latency_range(LatencyType::Capture).1
            + self.latency_frames
            + self.outputs[0].get_latency_range(LatencyType::Playback).1
    }
}

/// Capture latency grows on its way to the outputs, and playback latency on its way back.
unsafe extern "C" fn pass_on(mode: jack_latency_callback_mode_t, ports: *mut c_void) {
    // SAFETY: the promise made to `report_latency_to`.
    let Ports { inputs, outputs, latency_frames } = unsafe { &*ports.cast::<Ports>() };
    for (input, output) in inputs.iter().zip(outputs) {
        let (kind, from, to) = if mode == JackCaptureLatency {
            (LatencyType::Capture, input, output)
        } else {
            (LatencyType::Playback, output, input)
        };
        let (least, most) = from.get_latency_range(kind);
        to.set_latency_range(kind, (least + latency_frames, most + latency_frames));
    }
}
