//! The streams of Core Audio and WASAPI.

use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;

use anyhow::Result;
pub use cpal::Stream;
use cpal::traits::{DeviceTrait, StreamTrait};
use cpal::{
    Device, ErrorKind, FromSample, InputCallbackInfo, OutputCallbackInfo, SizedSample, StreamConfig,
};

use super::Side;
use super::callbacks::{Gauges, Player, Recorder};

pub fn play<T>(device: &Device, config: StreamConfig, mut player: Player) -> Result<Stream>
where
    T: SizedSample + FromSample<f32>,
{
    let on_error = on_error(player.gauges.clone(), Side::Output);
    let play = move |samples: &mut [T], info: &OutputCallbackInfo| {
        let times = info.timestamp();
        player.play(samples, times.playback.saturating_duration_since(times.callback));
    };
    run(device.build_output_stream(config, play, on_error, None)?)
}

pub fn record<T>(device: &Device, config: StreamConfig, mut recorder: Recorder) -> Result<Stream>
where
    T: SizedSample,
    f32: FromSample<T>,
{
    let on_error = on_error(recorder.gauges.clone(), Side::Input);
    let record = move |samples: &[T], info: &InputCallbackInfo| {
        let times = info.timestamp();
        recorder.record(samples, times.callback.saturating_duration_since(times.capture));
    };
    run(device.build_input_stream(config, record, on_error, None)?)
}

fn is_harmless(error: &cpal::Error) -> bool {
    matches!(error.kind(), ErrorKind::Xrun | ErrorKind::DeviceChanged | ErrorKind::RealtimeDenied)
}

fn on_error(gauges: Arc<Gauges>, side: Side) -> impl FnMut(cpal::Error) {
    move |error| {
        gauges.lacks_priority.fetch_or(error.kind() == ErrorKind::RealtimeDenied, Relaxed);
        if !is_harmless(&error) {
            gauges.note_failure(side);
        }
    }
}

fn run(stream: Stream) -> Result<Stream> {
    match stream.play() {
        Err(error) if !is_harmless(&error) => Err(error.into()),
        _ => Ok(stream),
    }
}
