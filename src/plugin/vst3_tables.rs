//! Mends the framework's VST3 wrapper, by giving each plugin amended tables of functions.
//!
//! - The framework learns the tail only from a block, but hosts ask before the first.
//! - It takes a sidechain to be as wide as the track, whatever the host has asked for. JUCE then
//!   refuses a mono track. Which of two tables a plugin has says what its host asked for.
//! - It reads the sidechain's buffers even if the host has left them out.

#![expect(unsafe_code, reason = "this is a C interface")]

use std::mem::zeroed;
use std::slice::from_raw_parts;
use std::sync::OnceLock;

use nice_plug::wrapper::vst3::vst3::Steinberg::Vst::SpeakerArr::{kMono, kStereo};
use nice_plug::wrapper::vst3::vst3::Steinberg::Vst::{
    AudioBusBuffers, BusDirection, BusDirections_, BusInfo, IAudioProcessor, IAudioProcessorTrait,
    IAudioProcessorVtbl, IComponent, IComponentVtbl, MediaType, MediaTypes_, ProcessData,
    SpeakerArrangement,
};
use nice_plug::wrapper::vst3::vst3::Steinberg::{int32, kInvalidArgument, kResultOk, tresult};
use nice_plug::wrapper::vst3::vst3::{ComPtr, ComRef};

const SIDECHAIN: (BusDirection, int32) = (BusDirections_::kInput as BusDirection, 1);

/// The framework's, and ours.
struct Tables {
    processor: IAudioProcessorVtbl,
    component: IComponentVtbl,
    with_mono_sidechain: IAudioProcessorVtbl,
    with_stereo_sidechain: IAudioProcessorVtbl,
    amended_component: IComponentVtbl,
}

/// By the plugin's `INDEX`, once one of its kind has been made.
static TABLES: [OnceLock<Tables>; 3] = [const { OnceLock::new() }; 3];

/// Nothing else may have the plugin yet.
pub unsafe fn amend<const INDEX: usize>(plugin: &ComPtr<IAudioProcessor>) -> Option<()> {
    let (processor, component) = (plugin.as_ptr(), plugin.cast::<IComponent>()?.as_ptr());
    unsafe {
        let tables = TABLES[INDEX].get_or_init(|| {
            let (processor, component) = (*(*processor).vtbl, *(*component).vtbl);
            let with_sidechain = |arrangement| IAudioProcessorVtbl {
                // The sound ends one latency after the input.
                getTailSamples: processor.getLatencySamples,
                setBusArrangements: set_arrangements::<INDEX>,
                getBusArrangement: arrangement,
                process: process::<INDEX>,
                ..processor
            };
            Tables {
                processor,
                component,
                with_mono_sidechain: with_sidechain(arrangement::<INDEX, kMono>),
                with_stereo_sidechain: with_sidechain(arrangement::<INDEX, kStereo>),
                amended_component: IComponentVtbl { getBusInfo: bus_info::<INDEX>, ..component },
            }
        });
        (*processor).vtbl = &tables.with_stereo_sidechain;
        (*component).vtbl = &tables.amended_component;
    }
    Some(())
}

unsafe extern "system" fn set_arrangements<const INDEX: usize>(
    this: *mut IAudioProcessor,
    inputs: *mut SpeakerArrangement,
    input_count: int32,
    outputs: *mut SpeakerArrangement,
    output_count: int32,
) -> tresult {
    let Some(tables) = TABLES[INDEX].get() else { return kInvalidArgument };
    // SAFETY: VST3 allows this call only while the plugin is inactive.
    unsafe {
        let result =
            (tables.processor.setBusArrangements)(this, inputs, input_count, outputs, output_count);
        if result == kResultOk && input_count == 2 {
            (*this).vtbl = match (*inputs.add(1)).count_ones() {
                1 => &tables.with_mono_sidechain,
                _ => &tables.with_stereo_sidechain,
            };
        }
        result
    }
}

unsafe extern "system" fn arrangement<const INDEX: usize, const SPEAKERS: SpeakerArrangement>(
    this: *mut IAudioProcessor,
    direction: BusDirection,
    bus: int32,
    to: *mut SpeakerArrangement,
) -> tresult {
    let Some(tables) = TABLES[INDEX].get() else { return kInvalidArgument };
    unsafe {
        let result = (tables.processor.getBusArrangement)(this, direction, bus, to);
        if result == kResultOk && (direction, bus) == SIDECHAIN {
            *to = SPEAKERS;
        }
        result
    }
}

unsafe extern "system" fn bus_info<const INDEX: usize>(
    this: *mut IComponent,
    media: MediaType,
    direction: BusDirection,
    bus: int32,
    to: *mut BusInfo,
) -> tresult {
    let Some(tables) = TABLES[INDEX].get() else { return kInvalidArgument };
    unsafe {
        let result = (tables.component.getBusInfo)(this, media, direction, bus, to);
        if result == kResultOk
            && (media, (direction, bus)) == (MediaTypes_::kAudio as MediaType, SIDECHAIN)
            && let Some(processor) =
                ComRef::from_raw(this).and_then(|this| this.cast::<IAudioProcessor>())
        {
            let mut speakers = 0;
            processor.getBusArrangement(direction, bus, &mut speakers);
            // With no flags, it is off until the user connects it.
            ((*to).channelCount, (*to).flags) = (speakers.count_ones() as int32, 0);
        }
        result
    }
}

unsafe extern "system" fn process<const INDEX: usize>(
    this: *mut IAudioProcessor,
    data: *mut ProcessData,
) -> tresult {
    unsafe {
        let (Some(tables), Some(&data)) = (TABLES[INDEX].get(), data.as_ref()) else {
            return kInvalidArgument;
        };
        let mut buses: [AudioBusBuffers; 2] = zeroed();
        for (index, bus) in (0..data.numInputs).zip(&mut buses) {
            if !data.inputs.is_null() && has_buffers(&*data.inputs.add(index as usize)) {
                *bus = *data.inputs.add(index as usize);
            }
        }
        (tables.processor.process)(this, &mut ProcessData { inputs: buses.as_mut_ptr(), ..data })
    }
}

unsafe fn has_buffers(bus: &AudioBusBuffers) -> bool {
    unsafe {
        let (channels, count) = (bus.__field0.channelBuffers32, bus.numChannels.max(0) as usize);
        !channels.is_null() && from_raw_parts(channels, count).iter().all(|at| !at.is_null())
    }
}
