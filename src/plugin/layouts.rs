//! The layouts of inputs and outputs. CLAP hosts store a layout's place in its list: only add.

use nice_plug::prelude::*;

const fn plain(channels: u32) -> AudioIOLayout {
    AudioIOLayout {
        main_input_channels: NonZeroU32::new(channels),
        main_output_channels: NonZeroU32::new(channels),
        ..AudioIOLayout::const_default()
    }
}

const fn with_sidechain(
    channels: u32,
    sidechain: &'static [NonZeroU32; 1],
    name: &'static str,
) -> AudioIOLayout {
    let names =
        PortNames { layout: Some(name), aux_inputs: &["Sidechain"], ..PortNames::const_default() };
    AudioIOLayout { aux_input_ports: sidechain, names, ..plain(channels) }
}

const ONE: &[NonZeroU32; 1] = &[new_nonzero_u32(1)];
const TWO: &[NonZeroU32; 1] = &[new_nonzero_u32(2)];
const STEREO_SIDECHAIN: AudioIOLayout = with_sidechain(2, TWO, "Stereo with sidechain");
const MONO_SIDECHAIN: AudioIOLayout = with_sidechain(1, ONE, "Mono with sidechain");

pub const PLAIN: &[AudioIOLayout] = &[plain(2), plain(1)];
/// A host that chooses none gets the first, and may then pass a single input.
pub const CLAP: &[AudioIOLayout] = &[
    plain(2),
    plain(1),
    STEREO_SIDECHAIN,
    MONO_SIDECHAIN,
    with_sidechain(1, TWO, "Mono with stereo sidechain"),
];
/// A host offers only the buses that the first layout has. One that asks for a single input still
/// gets it.
pub const VST3: &[AudioIOLayout] = &[STEREO_SIDECHAIN, MONO_SIDECHAIN, plain(2), plain(1)];
