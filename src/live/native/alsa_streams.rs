//! ALSA's streams, each on a thread that sleeps in ALSA's own wait. cpal's loop never sleeps on
//! PipeWire's device, and takes a whole core for each stream.

use std::sync::Arc;
use std::sync::atomic::AtomicBool;
use std::sync::atomic::Ordering::Relaxed;
use std::thread::{self, JoinHandle};
use std::time::{Duration, Instant};

use alsa::pcm::{Access, Frames, HwParams, IO, PCM, State};
use alsa::{Direction, ValueOr};
use anyhow::Result;
use cpal::{BufferSize, FromSample, SampleFormat, SizedSample, StreamConfig};

use super::super::period::USUAL_PERIOD_FRAMES;
use super::Side;
use super::callbacks::{Gauges, Player, Recorder};
use super::priority::ask_for_real_time;
use super::probe::{Device, alsa_format};

const PERIODS: Frames = 2;
/// A silent device holds up the end of the program for no longer.
const LONGEST_WAIT_MS: u32 = 100;
/// A device with no clock, such as `null`, never makes us wait, and at real-time priority that
/// would hold a core. One that is this far ahead of twice the real time is slowed down.
const GREATEST_LEAD: Duration = Duration::from_millis(500);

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
    let pcm = PCM::new(device, side, false)?;
    {
        let hardware = HwParams::any(&pcm)?;
        hardware.set_access(Access::RWInterleaved)?;
        hardware.set_format(alsa_format(format))?;
        hardware.set_channels(config.channels.into())?;
        hardware.set_rate(config.sample_rate, ValueOr::Nearest)?;
        let wanted = match config.buffer_size {
            BufferSize::Fixed(frames) => frames,
            BufferSize::Default => USUAL_PERIOD_FRAMES,
        };
        let period = hardware.set_period_size_near(wanted as Frames, ValueOr::Nearest)?;
        // A device with one period only queues more of them.
        let buffer = hardware.set_buffer_size_near(PERIODS * period.max(wanted as Frames))?;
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
    let period_frames = pcm.get_params()?.1 as u32;
    let period = Duration::from_secs(1) * period_frames / config.sample_rate;
    let records = pcm.info()?.get_stream() == Direction::Capture;
    let must_stop = Arc::<AtomicBool>::default();
    let stop = must_stop.clone();
    let thread = thread::spawn(move || {
        gauges.lacks_priority.fetch_or(!ask_for_real_time(), Relaxed);
        let mut samples =
            vec![T::EQUILIBRIUM; period_frames as usize * usize::from(config.channels)];
        let (started, mut moved) = (Instant::now(), Duration::ZERO);
        let io = pcm.io_bytes();
        let mut step = || {
            if records && pcm.state() == State::Prepared {
                pcm.start()?;
            }
            if !pcm.wait(Some(LONGEST_WAIT_MS))? {
                return Ok(());
            }
            moved += period;
            if moved > 2 * started.elapsed() + GREATEST_LEAD {
                thread::sleep(period);
            }
            let queued_frames = pcm.delay().unwrap_or(0).max(0) as u32;
            transfer(&io, &mut samples, Duration::from_secs(1) * queued_frames / config.sample_rate)
        };
        while !stop.load(Relaxed) {
            if step().or_else(|error| pcm.try_recover(error, true)).is_err() {
                return gauges.note_failure(if records { Side::Input } else { Side::Output });
            }
        }
    });
    Ok(Stream { must_stop, thread: Some(thread) })
}
