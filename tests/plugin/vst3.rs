//! What a VST3 host is told before the first block. tests/hosts/test_vst3.py has the sound.

use std::mem::zeroed;
use std::ptr::null_mut;

use nice_plug::wrapper::vst3::vst3::Steinberg::Vst::{
    IAudioProcessor, IAudioProcessorTrait, IComponent, IComponentTrait, ProcessSetup,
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
