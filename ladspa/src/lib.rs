//! Kalmer's engine as a LADSPA plugin, in mono and stereo. docs/microphone.md is its manual.

mod abi;
mod controls;
mod instance;
mod stream;
#[cfg(test)]
mod tests;

use std::ffi::{CStr, c_char, c_int, c_ulong};
use std::io::{Write, stderr};
use std::ptr::null_mut;
use std::sync::LazyLock;

use abi::{AUDIO, CONTROL, Descriptor, Handle, INPUT, OUTPUT, RangeHint};
use controls::{CONTROLS, COUNT, FIRST_COUNT};
use instance::Instance;
use stream::Stream;

/// "KLM" in ASCII, and the next numbers for the other labels. They are not registered.
const MONO_ID: c_ulong = 0x4B_4C_4D;
const MOST_PORTS: usize = COUNT + 1 + 4;

/// In the order that [`Instance`] expects. They are in statics, since a host may unload the plugin.
struct Ports {
    count: usize,
    kinds: [c_int; MOST_PORTS],
    names: [*const c_char; MOST_PORTS],
    hints: [RangeHint; MOST_PORTS],
}

// SAFETY: the names are constants.
unsafe impl Send for Ports {}
// SAFETY: as above.
unsafe impl Sync for Ports {}

impl Ports {
    fn new(channels: usize, control_count: usize) -> Self {
        let (inputs, outputs): (&[&CStr], &[&CStr]) = match channels {
            1 => (&[c"Input"], &[c"Output"]),
            _ => (&[c"Input L", c"Input R"], &[c"Output L", c"Output R"]),
        };
        let none = RangeHint::default();
        // SoX wants a default even for a control that is an output.
        let latency = RangeHint { flags: abi::DEFAULT_0, ..none };
        let all = (CONTROLS[..control_count]
            .iter()
            .map(|control| (CONTROL | INPUT, control.name(), control.hint())))
        .chain([(CONTROL | OUTPUT, c"latency", latency)])
        .chain(inputs.iter().map(|&name| (AUDIO | INPUT, name, none)))
        .chain(outputs.iter().map(|&name| (AUDIO | OUTPUT, name, none)));
        let mut ports = Self {
            count: 0,
            kinds: [0; MOST_PORTS],
            names: [c"".as_ptr(); MOST_PORTS],
            hints: [none; MOST_PORTS],
        };
        for (at, (kind, name, hint)) in all.enumerate() {
            (ports.kinds[at], ports.names[at], ports.hints[at]) = (kind, name.as_ptr(), hint);
            ports.count += 1;
        }
        ports
    }
}

static PORTS: LazyLock<[Ports; 4]> = LazyLock::new(|| {
    [(1, FIRST_COUNT), (2, FIRST_COUNT), (1, COUNT), (2, COUNT)]
        .map(|(channels, control_count)| Ports::new(channels, control_count))
});

static DESCRIPTORS: LazyLock<[Descriptor; 4]> = LazyLock::new(|| {
    [
        describe::<1, FIRST_COUNT>(0, c"kalmer_mono", c"Kalmer (mono)"),
        describe::<2, FIRST_COUNT>(1, c"kalmer_stereo", c"Kalmer (stereo)"),
        describe::<1, COUNT>(2, c"kalmer_full_mono", c"Kalmer (mono, all controls)"),
        describe::<2, COUNT>(3, c"kalmer_full_stereo", c"Kalmer (stereo, all controls)"),
    ]
});

/// The entry point: each label in turn, and then null.
#[unsafe(no_mangle)]
pub extern "C" fn ladspa_descriptor(index: c_ulong) -> Option<&'static Descriptor> {
    DESCRIPTORS.get(index as usize)
}

fn describe<const CHANNELS: usize, const CONTROL_COUNT: usize>(
    index: usize,
    label: &'static CStr,
    name: &'static CStr,
) -> Descriptor {
    let ports = &PORTS[index];
    Descriptor {
        unique_id: MONO_ID + index as c_ulong,
        label: label.as_ptr(),
        properties: abi::HARD_REAL_TIME,
        name: name.as_ptr(),
        maker: c"Kalmer".as_ptr(),
        copyright: c"MIT OR Apache-2.0".as_ptr(),
        port_count: ports.count as c_ulong,
        port_kinds: ports.kinds.as_ptr(),
        port_names: ports.names.as_ptr(),
        port_hints: ports.hints.as_ptr(),
        implementation_data: null_mut(),
        instantiate: instantiate::<CHANNELS, CONTROL_COUNT>,
        connect_port: connect_port::<CHANNELS>,
        activate: activate::<CHANNELS>,
        run: run::<CHANNELS>,
        run_adding: None,
        set_run_adding_gain: None,
        deactivate: None,
        cleanup: cleanup::<CHANNELS>,
    }
}

extern "C" fn instantiate<const CHANNELS: usize, const CONTROL_COUNT: usize>(
    _: *const Descriptor,
    rate_hz: c_ulong,
) -> Handle {
    let stream = Stream::new((rate_hz as usize).try_into().unwrap_or(u32::MAX), CHANNELS);
    if let Err(error) = &stream {
        // Unlike `eprintln`, this does not panic when the host has closed its standard error.
        let _ = writeln!(stderr(), "Kalmer: {error}. The sound passes uncleaned.");
    }
    Box::into_raw(Box::new(Instance::<CHANNELS>::new(stream.ok(), CONTROL_COUNT))).cast()
}

// SAFETY, for the rest: LADSPA has the host pass a handle from `instantiate` that it has not cleaned
// up, from one thread at a time, and keep the ports' memory valid during `run`.

unsafe extern "C" fn connect_port<const CHANNELS: usize>(
    handle: Handle,
    port: c_ulong,
    data: *mut f32,
) {
    unsafe { (*handle.cast::<Instance<CHANNELS>>()).connect(port as usize, data) }
}

unsafe extern "C" fn activate<const CHANNELS: usize>(handle: Handle) {
    unsafe { (*handle.cast::<Instance<CHANNELS>>()).reset() }
}

unsafe extern "C" fn run<const CHANNELS: usize>(handle: Handle, length: c_ulong) {
    unsafe { (*handle.cast::<Instance<CHANNELS>>()).run(length as usize) }
}

unsafe extern "C" fn cleanup<const CHANNELS: usize>(handle: Handle) {
    if !handle.is_null() {
        drop(unsafe { Box::from_raw(handle.cast::<Instance<CHANNELS>>()) });
    }
}
