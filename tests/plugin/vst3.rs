//! What a VST3 host is told before the first block. tests/hosts/test_vst3.py has the sound.

use std::mem::zeroed;
use std::ptr::null_mut;

use nice_plug::wrapper::vst3::vst3::Steinberg::Vst::SpeakerArr::{kMono, kStereo};
use nice_plug::wrapper::vst3::vst3::Steinberg::Vst::{
    AudioBusBuffers, BusInfo, IAudioProcessor, IAudioProcessorTrait, IComponent, IComponentTrait,
    ProcessData, ProcessSetup,
};
use nice_plug::wrapper::vst3::vst3::Steinberg::{IPluginFactory, IPluginFactoryTrait, kResultOk};
use nice_plug::wrapper::vst3::vst3::{ComPtr, Interface};

unsafe extern "system" {
    fn GetPluginFactory() -> *mut IPluginFactory;
}

/// None past the end of the factory's list.
fn plugin_at(index: i32) -> Option<ComPtr<IComponent>> {
    // SAFETY: each pointer is to a value of the type that VST3 asks for.
    unsafe {
        let factory = ComPtr::from_raw(GetPluginFactory()).unwrap();
        let (mut class, mut plugin) = (zeroed(), null_mut());
        (factory.getClassInfo(index, &mut class) == kResultOk).then_some(())?;
        factory.createInstance(class.cid.as_ptr(), IComponent::IID.as_ptr().cast(), &mut plugin);
        ComPtr::from_raw(plugin.cast())
    }
}

#[test]
fn the_tail_is_the_latency_before_any_block() {
    let tails = (0..).map_while(plugin_at).map(|plugin| {
        let processor = plugin.cast::<IAudioProcessor>().unwrap();
        // SAFETY: these are VST3's steps, in its order.
        [48_000.0, 96_000.0].map(|rate_hz| unsafe {
            let mut setup =
                ProcessSetup { sampleRate: rate_hz, maxSamplesPerBlock: 512, ..zeroed() };
            assert_eq!(
                [processor.setupProcessing(&mut setup), plugin.setActive(1)],
                [kResultOk; 2]
            );
            let tail = processor.getTailSamples();
            processor.setProcessing(1);
            assert_eq!([processor.getTailSamples(), processor.getLatencySamples()], [tail; 2]);
            processor.setProcessing(0);
            plugin.setActive(0);
            (1000.0 * f64::from(tail) / rate_hz).floor()
        })
    });
    assert_eq!(tails.collect::<Vec<_>>(), [[20.0; 2], [58.0; 2], [8.0; 2]]);
}

#[test]
fn the_sidechain_is_as_the_host_asks_and_may_be_left_out() {
    let (plugin, audio, input) = (plugin_at(0).unwrap(), 0, 0);
    let processor = plugin.cast::<IAudioProcessor>().unwrap();
    // SAFETY: these are VST3's steps, in its order, and the buffers outlive them.
    unsafe {
        let widths = || {
            let width = |bus| {
                let (mut info, mut speakers): (BusInfo, _) = (zeroed(), 0);
                plugin.getBusInfo(audio, input, bus, &mut info);
                processor.getBusArrangement(input, bus, &mut speakers);
                assert_eq!(info.channelCount as u32, speakers.count_ones());
                speakers
            };
            Vec::from_iter((0..plugin.getBusCount(audio, input)).map(width))
        };
        assert_eq!(widths(), [kStereo, kStereo]);
        for asked in [&[kStereo][..], &[kMono], &[kStereo, kMono], &[kMono; 2], &[kMono, kStereo]] {
            let (inputs, count) = (asked.as_ptr().cast_mut(), asked.len() as i32);
            assert_eq!(processor.setBusArrangements(inputs, count, inputs, 1), kResultOk);
            assert_eq!(widths(), asked);
        }

        let mut setup = ProcessSetup { sampleRate: 8000.0, maxSamplesPerBlock: 512, ..zeroed() };
        processor.setupProcessing(&mut setup);
        plugin.setActive(1);
        processor.setProcessing(1);
        // As a bus that is not there, and as one without buffers.
        for count in [1, 2] {
            let mut samples = [0.5; 512];
            let mut pointers = [samples.as_mut_ptr(), null_mut()];
            let mut buses = [AudioBusBuffers { numChannels: 1, ..zeroed() }; 2];
            buses[0].__field0.channelBuffers32 = &raw mut pointers[0];
            buses[1].__field0.channelBuffers32 = &raw mut pointers[1];
            let mut data = ProcessData { numSamples: 512, numOutputs: 1, ..zeroed() };
            (data.numInputs, data.inputs, data.outputs) =
                (count, buses.as_mut_ptr(), buses.as_mut_ptr());
            assert_eq!(processor.process(&mut data), kResultOk);
            assert!(samples[511].abs() < 0.25, "the offset was not cleaned");
        }
    }
}
