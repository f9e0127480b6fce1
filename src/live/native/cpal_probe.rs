//! What a device of Core Audio or WASAPI can do.

pub use cpal::Device;
use cpal::SupportedStreamConfigRange;
use cpal::traits::DeviceTrait;

use super::devices::{Side, id_of, name_of};

/// A name says more than an ID while the device is away, and stays the same on another USB port.
pub fn offered_id(device: &Device, has_namesake: bool) -> Option<String> {
    Some(if has_namesake { id_of(device) } else { name_of(device) })
}

/// These systems write nothing to the terminal.
pub fn hush() {}

/// Fails with what to say of the device.
pub fn probe(
    side: Side,
    _wanted: &str,
    listed: Option<Device>,
    _rates_hz: &[u32],
) -> Result<(Device, Vec<SupportedStreamConfigRange>), String> {
    let device = listed.ok_or("is not there")?;
    let formats = match side {
        Side::Input => device.supported_input_configs().map(Iterator::collect),
        Side::Output => device.supported_output_configs().map(Iterator::collect),
    };
    Ok((device, formats.map_err(|error| format!("cannot be opened: {error}"))?))
}
