//! The plugin through its C interface. tests/hosts/test_ladspa.py runs it in real hosts.

#[path = "../../tests/support/allocations.rs"]
#[allow(dead_code, reason = "only the calls are counted here")]
mod allocations;

use std::f32::consts::TAU;
use std::ffi::{CStr, c_char, c_ulong};
use std::slice::from_raw_parts;

use kalmer::controls::TABLE;
use kalmer::{Denoiser, Enhancer, Settings};

use crate::abi::{Descriptor, Handle};
use crate::controls::{CONTROLS, COUNT, Choices};
use crate::ladspa_descriptor;

#[global_allocator]
static ALLOCATOR: allocations::Counting = allocations::Counting;

const RATE_HZ: u32 = 16_000;
const LOW_LATENCY: usize = 4;

/// The stereo plugin with all controls. Its controls start as NaN, which stands for their defaults.
struct Host {
    plugin: &'static Descriptor,
    handle: Handle,
    controls: [f32; COUNT],
    latency: f32,
}

impl Host {
    fn at(rate_hz: u32) -> Self {
        let plugin = ladspa_descriptor(3).unwrap();
        let handle = unsafe { (plugin.instantiate)(plugin, rate_hz.into()) };
        assert!(!handle.is_null());
        let host = Self { plugin, handle, controls: [f32::NAN; COUNT], latency: 0.0 };
        host.activate();
        host
    }

    fn activate(&self) {
        unsafe { (self.plugin.activate)(self.handle) }
    }

    /// In place, with each channel's output over the other channel's input.
    fn run_crossed(&mut self, left: &mut [f32], right: &mut [f32]) {
        let length = left.len() as c_ulong;
        let (left, right) = (left.as_mut_ptr(), right.as_mut_ptr());
        let controls =
            self.controls.iter_mut().chain([&mut self.latency]).map(|value| &raw mut *value);
        for (port, data) in (0..).zip(controls.chain([left, right, right, left])) {
            unsafe { (self.plugin.connect_port)(self.handle, port, data) }
        }
        unsafe { (self.plugin.run)(self.handle, length) }
    }
}

impl Drop for Host {
    fn drop(&mut self) {
        unsafe { (self.plugin.cleanup)(self.handle) }
    }
}

fn sine(hz: f32) -> Vec<f32> {
    (0..RATE_HZ).map(|at| 0.1 * (TAU * hz * at as f32 / RATE_HZ as f32).sin()).collect()
}

#[test]
fn in_place_it_gives_the_engines_samples_and_latency_after_each_activation() {
    let mut host = Host::at(RATE_HZ);
    for low_latency in [false, true, false] {
        let make = if low_latency { Enhancer::low_latency } else { Enhancer::new };
        let mut engine = make(RATE_HZ, 2, &Settings::default()).unwrap();
        let [mut left, mut right, mut expected_left, mut expected_right] =
            [200.0, 3000.0, 200.0, 3000.0].map(sine);
        engine.process(&mut [&mut expected_left, &mut expected_right]).unwrap();

        host.activate();
        host.controls[LOW_LATENCY] = low_latency.into();
        host.run_crossed(&mut [], &mut []);
        assert_eq!(host.latency, engine.latency_samples() as f32);
        for (left, right) in left.chunks_mut(777).zip(right.chunks_mut(777)) {
            host.run_crossed(left, right);
        }
        assert!(right == expected_left && left == expected_right);
    }
}

#[test]
fn any_values_of_the_controls_allocate_nothing_and_give_finite_sound() {
    let (mut host, [mut left, mut right]) = (Host::at(RATE_HZ), [200.0, 3000.0].map(sine));
    let values = [0.0, 1.0, -1e30, 7.0, f32::INFINITY, f32::NAN, 0.0];
    let ((), usage) = allocations::usage_of(|| {
        for (step, (left, right)) in left.chunks_mut(100).zip(right.chunks_mut(100)).enumerate() {
            host.controls[step % COUNT] = values[step % values.len()];
            host.run_crossed(left, right);
        }
    });
    assert_eq!(usage.calls, 0);
    // The tones peak at 0.1, and Output goes up to 24 dB.
    assert!(left.iter().chain(&right).all(|sample| sample.abs() < 0.2 * 16.0));
}

#[test]
fn changing_the_latency_does_not_click() {
    let (mut host, [mut left, mut right]) = (Host::at(RATE_HZ), [130.0, 130.0].map(sine));
    host.controls[0] = 0.0;
    let mut latencies = Vec::new();
    for (step, (left, right)) in left.chunks_mut(64).zip(right.chunks_mut(64)).enumerate() {
        host.controls[LOW_LATENCY] = [50..100, 150..151].iter().any(|on| on.contains(&step)).into();
        host.run_crossed(left, right);
        latencies.push(host.latency);
    }
    latencies.dedup();
    assert!(matches!(latencies[..], [usual, low, again] if low < usual && again == usual));
    let steepest =
        |signal: &[f32]| signal.windows(2).map(|x| (x[1] - x[0]).abs()).fold(0.0, f32::max);
    assert!(steepest(&left) < 1.1 * steepest(&sine(130.0)));
    assert!(left[15_000..].iter().any(|sample| *sample > 0.099));
}

#[test]
fn at_a_rate_that_cannot_be_cleaned_the_input_passes_with_no_latency() {
    for rate_hz in [0, 4000, 768_000, u32::MAX] {
        let (mut host, [mut left, mut right]) = (Host::at(rate_hz), [200.0, 3000.0].map(sine));
        host.latency = f32::NAN;
        host.run_crossed(&mut left, &mut right);
        assert!([right, left] == [200.0, 3000.0].map(sine) && host.latency == 0.0);
    }
}

#[test]
fn the_first_labels_keep_their_ports_and_the_full_ones_add_the_later_controls() {
    let text = |text: *const c_char| unsafe { CStr::from_ptr(text) }.to_str().unwrap();
    let found = (0..).map_while(|index| ladspa_descriptor(index)).map(|plugin| {
        let names = unsafe { from_raw_parts(plugin.port_names, plugin.port_count as usize) };
        let names: Vec<_> = names.iter().copied().map(text).collect();
        format!("{:X} {}: {}", plugin.unique_id, text(plugin.label), names.join(", "))
    });
    let first = "Reduction (dB), Reverb (dB), Hum, Neural, Low latency, Sensitivity (dB), \
                 LPC order, Iterations, CMSE threshold (dB), Robust gain, Link, Listen";
    let later = "Declip, Clicks, Pops (dB), Bleed (dB), Output (dB)";
    let (mono, stereo) = ("Input, Output", "Input L, Input R, Output L, Output R");
    let expected = [
        format!("4B4C4D kalmer_mono: {first}, latency, {mono}"),
        format!("4B4C4E kalmer_stereo: {first}, latency, {stereo}"),
        format!("4B4C4F kalmer_full_mono: {first}, {later}, latency, {mono}"),
        format!("4B4C50 kalmer_full_stereo: {first}, {later}, latency, {stereo}"),
    ];
    assert_eq!(found.collect::<Vec<_>>(), expected);
}

/// PipeWire 1.6.0 and 1.6.1 do so, whether or not the hint says that there are bounds.
#[test]
fn a_host_that_clamps_to_the_raw_bounds_still_reaches_every_setting() {
    for (control, value) in
        CONTROLS.iter().flat_map(|it| [-1e3_f32, 0.0, 1.0, 1e3].map(|value| (it, value)))
    {
        let (hint, [mut free, mut clamped]) = (control.hint(), [Choices::default(); 2]);
        control.apply(value, &mut free);
        control.apply(value.clamp(hint.lower, hint.upper), &mut clamped);
        assert!(in_range(free) == in_range(clamped), "{:?} at {value}", control.name());
    }
}

/// The table's values as the engine takes them, and then Low latency.
fn in_range(Choices { settings, low_latency }: Choices) -> Vec<f32> {
    let values = TABLE.iter().map(|row| {
        let (least, most) = row.range(*Settings::LPC_ORDER.end()).into_inner();
        row.get(&settings).clamp(least, most)
    });
    values.chain([low_latency.into()]).collect()
}

#[test]
fn the_microphones_script_has_the_range_and_default_of_each_control_for_one_microphone() {
    let lines = include_str!("../pipewire/kalmer-microphone.d/controls.txt").lines();
    let rows: Vec<Vec<_>> = lines.map(|line| line.split('|').collect()).collect();
    for control in CONTROLS.iter().filter(|it| ![c"Link", c"Bleed (dB)"].contains(&it.name())) {
        let port = control.name().to_str().unwrap();
        let row = rows.iter().find(|row| row.last() == Some(&port)).expect(port);
        let [least, most, default] = [2, 3, 4].map(|at| row[at].parse::<f32>().unwrap());
        let at = |value| {
            let mut choices = Choices::default();
            control.apply(value, &mut choices);
            in_range(choices)
        };
        assert_eq!([at(least), at(most), at(default)], [at(-1e3), at(1e3), at(f32::NAN)], "{port}");
        assert!(most == control.hint().upper && (at(least + 0.6) != at(least)), "{port}");
    }
}
