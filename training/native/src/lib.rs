//! The trainer's inner loops, for training/native.py: the engine's features, and the gradient of
//! the network and the Kalman filter. Written out here, that is several times quicker than JAX's.
//!
//! Every pointer leads to as many values as native.py makes for it.

#![expect(clippy::missing_safety_doc, reason = "the one condition stands above")]

mod allocator;
mod complex;
mod filter;
mod layers;
mod network;
mod product;
mod segment;
mod smoother;
mod tape;

use std::slice::{from_raw_parts, from_raw_parts_mut};

use filter::{Cleaned, Filter, State, Task};
use kalmer::internals::{self, Stride};
use kalmer::{Denoiser, Enhancer, Settings};
use layers::Parameters;
use network::{MEMORY, Network};
use segment::{Segment, Stream};
use tape::Bands;

#[global_allocator]
static ALLOCATOR: allocator::Recycling = allocator::Recycling;

/// What a fresh engine makes of mono samples, which reach a hop beyond the last stride.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn extract(
    rate_hz: usize,
    task: &Task,
    samples: *const f32,
    length: usize,
    strides: *mut Stride,
    count: usize,
) {
    let (samples, strides) =
        unsafe { (from_raw_parts(samples, length), from_raw_parts_mut(strides, count)) };
    let mut settings = Settings::default();
    settings.sensitivity_db = task.sensitivity_db;
    settings.cmse_threshold_db = task.cmse_threshold_db;
    internals::extract(rate_hz as u32, &settings, samples, strides);
}

/// Cleans mono samples in place with the engine as it ships, at a rate that it takes.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn denoise(
    rate_hz: usize,
    reduction_db: f32,
    samples: *mut f32,
    length: usize,
) {
    let (mut settings, samples) =
        (Settings::default(), unsafe { from_raw_parts_mut(samples, length) });
    settings.reduction_db = reduction_db;
    let mut enhancer = Enhancer::new(rate_hz as u32, 1, &settings).expect("a usual rate");
    enhancer.process_clip(&mut [samples]).expect("one channel");
}

#[repr(C)]
pub struct RawStream {
    strides: *const Stride,
    observed: *const [Bands; 2],
    state: *mut State,
    task: Task,
}

#[repr(C)]
pub struct Batch {
    weights: *const f32,
    gradient: *mut f32,
    weight_count: usize,
    memory: *mut f32,
    streams: *const RawStream,
    stream_count: usize,
    stride_count: usize,
    cleaned: *mut Cleaned,
}

/// Fills `cleaned`, and moves `memory` and each stream's `state` on. Hand the result to
/// [`backward`] while all of the batch's arrays still live.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn forward(batch: &Batch) -> Box<Segment<'_>> {
    let hops = 2 * batch.stride_count;
    unsafe {
        let parameters = Parameters {
            weights: from_raw_parts(batch.weights, batch.weight_count),
            gradient: from_raw_parts_mut(batch.gradient, batch.weight_count),
        };
        let memory = from_raw_parts_mut(batch.memory, batch.stream_count * MEMORY);
        let streams = from_raw_parts(batch.streams, batch.stream_count).iter().map(|raw| Stream {
            task: raw.task,
            strides: from_raw_parts(raw.strides, batch.stride_count),
            observed: from_raw_parts(raw.observed, hops),
            state: &mut *raw.state,
        });
        Box::new(Segment::forward(
            Network::new(parameters, memory),
            Filter::new(),
            streams.collect(),
            from_raw_parts_mut(batch.cleaned, batch.stream_count * hops),
        ))
    }
}

/// Ends a segment. With any `gradients` of the loss at `cleaned`, it first adds to `gradient`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn backward(segment: Box<Segment>, gradients: *const Cleaned, count: usize) {
    if count > 0 {
        segment.backward(unsafe { from_raw_parts(gradients, count) });
    }
}
