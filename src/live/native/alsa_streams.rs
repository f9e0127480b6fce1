//! ALSA's streams, each on a thread that sleeps in ALSA's own wait. cpal's loop never sleeps on
//! PipeWire's device, and takes a whole core for each stream.

use std::sync::Arc;
use std::sync::atomic::AtomicBool;
use std::sync::atomic::Ordering::Relaxed;
use std::thread::{self, JoinHandle};
use std::time::Duration;

use alsa::pcm::{Access, Format, Frames, HwParams, IO, PCM, State};
use alsa::{Direction, ValueOr};
use anyhow::Result;
use cpal::traits::DeviceTrait;
use cpal::{BufferSize, Device, FromSample, SampleFormat, SizedSample, StreamConfig};

use super::callbacks::{Gauges, Player, Recorder};
use super::devices::USUAL_PERIOD_FRAMES;

const PERIODS: Frames = 2;
/// A silent device holds up the end of the program for no longer.
const LONGEST_WAIT_MS: u32 = 100;

pub struct Stream {
    must_stop: Arc<AtomicBool>,
    thread: Option<JoinHandle<()>>,
}

impl Drop for Stream {
    fn drop(&mut self) {
        self.must_stop.store(true, Relaxed);
        self.thread.take().map(JoinHandle::join);
    }
}

pub fn play<T>(device: &Device, config: StreamConfig, mut player: Player) -> Result<Stream>
where
    T: SizedSample + FromSample<f32> + 'static,
{
    let pcm = open(device, config, T::FORMAT, Direction::Playback)?;
    run(pcm, config, player.gauges.clone(), move |io, samples: &mut [T], queued| {
        player.play(samples, queued);
        io.writei(bytes_of(samples)).map(drop)
    })
}

pub fn record<T>(device: &Device, config: StreamConfig, mut recorder: Recorder) -> Result<Stream>
where
    T: SizedSample + 'static,
    f32: FromSample<T>,
{
    let pcm = open(device, config, T::FORMAT, Direction::Capture)?;
    run(pcm, config, recorder.gauges.clone(), move |io, samples: &mut [T], queued| {
        let count = io.readi(bytes_of(samples))? * usize::from(config.channels);
        recorder.record(&samples[..count], queued);
        Ok(())
    })
}

#[expect(unsafe_code)]
fn bytes_of<T: SizedSample>(samples: &mut [T]) -> &mut [u8] {
    // SAFETY: cpal's samples are plain numbers, with no padding and no invalid bits.
    unsafe { std::slice::from_raw_parts_mut(samples.as_mut_ptr().cast(), size_of_val(samples)) }
}

fn open(
    device: &Device,
    config: StreamConfig,
    format: SampleFormat,
    side: Direction,
) -> Result<PCM> {
    let pcm = PCM::new(device.id()?.id(), side, false)?;
    {
        let hardware = HwParams::any(&pcm)?;
        hardware.set_access(Access::RWInterleaved)?;
        hardware.set_format(match format {
            SampleFormat::I32 => Format::s32(),
            SampleFormat::I24 => Format::s24(),
            SampleFormat::I16 => Format::s16(),
            SampleFormat::U8 => Format::U8,
            _ => Format::float(),
        })?;
        hardware.set_channels(config.channels.into())?;
        hardware.set_rate(config.sample_rate, ValueOr::Nearest)?;
        let wanted = match config.buffer_size {
            BufferSize::Fixed(frames) => frames,
            BufferSize::Default => USUAL_PERIOD_FRAMES,
        };
        let period = hardware.set_period_size_near(wanted as Frames, ValueOr::Nearest)?;
        let buffer = hardware.set_buffer_size_near(PERIODS * period)?;
        pcm.hw_params(&hardware)?;

        let software = pcm.sw_params_current()?;
        software.set_avail_min(period)?;
        if side == Direction::Playback {
            software.set_start_threshold(buffer - buffer % period)?;
        }
        pcm.sw_params(&software)?;
    }
    Ok(pcm)
}

/// `transfer` moves one period, and is told how much sound is queued in the device.
fn run<T: SizedSample + 'static>(
    pcm: PCM,
    config: StreamConfig,
    gauges: Arc<Gauges>,
    mut transfer: impl FnMut(&IO<u8>, &mut [T], Duration) -> alsa::Result<()> + Send + 'static,
) -> Result<Stream> {
    let period_samples = pcm.get_params()?.1 as usize * usize::from(config.channels);
    let records = pcm.info()?.get_stream() == Direction::Capture;
    let must_stop = Arc::<AtomicBool>::default();
    let stop = must_stop.clone();
    let thread = thread::spawn(move || {
        let mut samples = vec![T::EQUILIBRIUM; period_samples];
        let io = pcm.io_bytes();
        let mut step = || {
            if records && pcm.state() == State::Prepared {
                pcm.start()?;
            }
            if !pcm.wait(Some(LONGEST_WAIT_MS))? {
                return Ok(());
            }
            let queued_frames = pcm.delay().unwrap_or(0).max(0) as u32;
            transfer(&io, &mut samples, Duration::from_secs(1) * queued_frames / config.sample_rate)
        };
        while !stop.load(Relaxed) {
            if step().or_else(|error| pcm.try_recover(error, true)).is_err() {
                return gauges.has_failed.store(true, Relaxed);
            }
        }
    });
    Ok(Stream { must_stop, thread: Some(thread) })
}
