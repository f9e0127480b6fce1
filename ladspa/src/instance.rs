//! One running plugin: the host's pointers, and the stream between them.

use std::ptr::{copy_nonoverlapping, null_mut};

use crate::controls::{self, CONTROLS, Choices};
use crate::stream::Stream;

const CHUNK_SAMPLES: usize = 256;

/// The ports are the controls, the latency, each channel's input and each channel's output.
pub struct Instance<const CHANNELS: usize> {
    controls: [*mut f32; controls::COUNT],
    /// How many of them this label has.
    control_count: usize,
    latency: *mut f32,
    inputs: [*mut f32; CHANNELS],
    outputs: [*mut f32; CHANNELS],
    /// With none the input passes, with no latency.
    stream: Option<Stream>,
}

impl<const CHANNELS: usize> Instance<CHANNELS> {
    pub fn new(stream: Option<Stream>, control_count: usize) -> Self {
        Self {
            controls: [null_mut(); controls::COUNT],
            control_count,
            latency: null_mut(),
            inputs: [null_mut(); CHANNELS],
            outputs: [null_mut(); CHANNELS],
            stream,
        }
    }

    pub fn connect(&mut self, port: usize, data: *mut f32) {
        let ports = self.controls[..self.control_count].iter_mut().chain([&mut self.latency]);
        if let Some(pointer) = ports.chain(&mut self.inputs).chain(&mut self.outputs).nth(port) {
            *pointer = data;
        }
    }

    pub fn reset(&mut self) {
        self.stream.iter_mut().for_each(Stream::reset);
    }

    /// A control that is not connected has its default, and such an input is silent.
    ///
    /// # Safety
    /// Each connected control must point to a value, and each audio port to `length` of them.
    pub unsafe fn run(&mut self, length: usize) {
        let mut choices = Choices::default();
        for (control, port) in CONTROLS.iter().zip(self.controls) {
            // SAFETY: the caller's promise.
            if let Some(&value) = unsafe { port.as_ref() } {
                control.apply(value, &mut choices);
            }
        }
        self.stream.iter_mut().for_each(|stream| stream.choose(choices));

        // Any output may share its memory with any input, so all inputs are read first.
        for start in (0..length).step_by(CHUNK_SAMPLES) {
            let count = CHUNK_SAMPLES.min(length - start);
            let mut chunks = [[0.0; CHUNK_SAMPLES]; CHANNELS];
            for (chunk, input) in chunks.iter_mut().zip(self.inputs) {
                if !input.is_null() {
                    // SAFETY: the caller's promise, and `chunk` is ours alone.
                    unsafe { copy_nonoverlapping(input.add(start), chunk.as_mut_ptr(), count) };
                }
            }
            if let Some(stream) = &mut self.stream {
                stream.process(&mut chunks.each_mut().map(|chunk| &mut chunk[..count]));
            }
            for (chunk, output) in chunks.iter().zip(self.outputs) {
                if !output.is_null() {
                    // SAFETY: as above.
                    unsafe { copy_nonoverlapping(chunk.as_ptr(), output.add(start), count) };
                }
            }
        }
        // SAFETY: the caller's promise.
        if let Some(latency) = unsafe { self.latency.as_mut() } {
            *latency = self.stream.as_ref().map_or(0, Stream::latency_samples) as f32;
        }
    }
}
