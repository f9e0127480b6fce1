//! Asks ALSA itself what a device can do, since cpal knows only the names that are listed.

use alsa::pcm::{Access, Format, HwParams, PCM};
use alsa::{Direction, Output, ValueOr};
use cpal::{SampleFormat, SupportedBufferSize, SupportedStreamConfigRange};

use super::SAMPLE_FORMATS;
use super::devices::{Side, id_of};

/// The name that ALSA opens.
pub type Device = String;

/// ALSA lists its converters and the layouts of a cinema among the devices.
const UNOFFERED: [&str; 12] = [
    "null",
    "lavrate",
    "samplerate",
    "speex",
    "speexrate",
    "upmix",
    "vdownmix",
    "oss",
    "jack",
    "usbstream",
    "surround",
    "default",
];

/// None for what a menu leaves out. ALSA's IDs are words, and last longer than its descriptions.
pub fn offered_id(device: &cpal::Device, _has_namesake: bool) -> Option<String> {
    let id = id_of(device);
    let kind = id.split(':').next().unwrap_or_default().trim_end_matches(char::is_numeric);
    (!UNOFFERED.contains(&kind)).then_some(id)
}

/// Else ALSA writes to the terminal each time that a missing device is looked for.
pub fn hush() {
    let _ = Output::local_error_handler();
}

pub fn alsa_format(format: SampleFormat) -> Format {
    match format {
        SampleFormat::I32 => Format::s32(),
        SampleFormat::I24 => Format::s24(),
        SampleFormat::I16 => Format::s16(),
        SampleFormat::U8 => Format::U8,
        _ => Format::float(),
    }
}

/// Fails with what to say of the device.
pub fn probe(
    side: Side,
    wanted: &str,
    listed: Option<cpal::Device>,
    rates_hz: &[u32],
) -> Result<(Device, Vec<SupportedStreamConfigRange>), String> {
    let name = listed.as_ref().map_or(wanted.replace('\0', "?"), id_of);
    let direction = if side == Side::Input { Direction::Capture } else { Direction::Playback };
    let formats = PCM::new(&name, direction, true).and_then(|pcm| formats(&pcm, rates_hz));
    let formats = formats.map_err(|error| match error.errno() {
        libc::ENOENT | libc::ENODEV | libc::ENXIO => "is not there".into(),
        libc::EBUSY => "is in use by another program".into(),
        code => format!("cannot be opened: {}", std::io::Error::from_raw_os_error(code)),
    });
    Ok((name, formats?))
}

fn formats(pcm: &PCM, rates_hz: &[u32]) -> alsa::Result<Vec<SupportedStreamConfigRange>> {
    let any = HwParams::any(pcm)?;
    any.set_access(Access::RWInterleaved)?;
    let try_one = |format, channels: u32, rate_hz| -> alsa::Result<_> {
        let one = any.clone();
        one.set_format(alsa_format(format))?;
        one.set_channels(channels)?;
        one.set_rate(rate_hz, ValueOr::Nearest)?;
        let [min, max] = [one.get_period_size_min()?, one.get_period_size_max()?]
            .map(|frames| frames.try_into().unwrap_or(u32::MAX));
        let periods = SupportedBufferSize::Range { min, max };
        Ok(SupportedStreamConfigRange::new(channels as u16, rate_hz, rate_hz, periods, format))
    };
    let mut found = Vec::new();
    for channels in [1, 2, any.get_channels_min()?] {
        for format in SAMPLE_FORMATS {
            found.extend(
                rates_hz.iter().filter_map(|&rate_hz| try_one(format, channels, rate_hz).ok()),
            );
        }
    }
    Ok(found)
}
