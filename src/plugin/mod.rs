//! The hosts' entry points. The IDs here are in users' projects: keep them.

#[cfg(feature = "standalone")]
pub mod live;
mod processor;

use std::sync::Arc;

use nice_plug::prelude::*;

use crate::editor::Window;
use crate::params::feed::Feed;
use crate::params::{Edition, Parameters, ProfileReader};
use processor::Processor;

type Kalmer = KalmerPlugin<false>;
type KalmerLab = KalmerPlugin<true>;

struct KalmerPlugin<const IS_LAB: bool> {
    parameters: Arc<Parameters>,
    feed: Arc<Feed>,
    profile: ProfileReader,
    /// There is one while the plugin is active.
    processor: Option<Processor>,
}

impl<const IS_LAB: bool> KalmerPlugin<IS_LAB> {
    const EDITION: Edition = if IS_LAB { Edition::Lab } else { Edition::Kalmer };
}

impl<const IS_LAB: bool> Default for KalmerPlugin<IS_LAB> {
    fn default() -> Self {
        let (parameters, profile) = Parameters::new(Self::EDITION);
        Self {
            parameters: Arc::new(parameters),
            feed: Arc::new(Feed::new()),
            profile,
            processor: None,
        }
    }
}

const fn layout(channels: u32) -> AudioIOLayout {
    AudioIOLayout {
        main_input_channels: NonZeroU32::new(channels),
        main_output_channels: NonZeroU32::new(channels),
        ..AudioIOLayout::const_default()
    }
}

impl<const IS_LAB: bool> Plugin for KalmerPlugin<IS_LAB> {
    const NAME: &'static str = if IS_LAB { "Kalmer Lab" } else { "Kalmer" };
    const VENDOR: &'static str = "Kalmer";
    const URL: &'static str = "";
    const EMAIL: &'static str = "";
    const VERSION: &'static str = env!("CARGO_PKG_VERSION");
    const AUDIO_IO_LAYOUTS: &'static [AudioIOLayout] = &[layout(2), layout(1)];
    /// Otherwise automation would land on block boundaries, and the output depend on block size.
    const SAMPLE_ACCURATE_AUTOMATION: bool = true;

    type Editor = Window;
    type SysExMessage = ();
    type BackgroundTask = ();

    fn params(&self) -> Arc<dyn Params> {
        self.parameters.clone()
    }

    fn editor(&mut self, _: AsyncExecutor<Self>) -> Option<Window> {
        Some(Window::new(Self::NAME, self.parameters.clone(), self.feed.clone()))
    }

    fn filter_state(state: &mut PluginState) {
        Parameters::screen(Self::EDITION, state);
    }

    fn activate(
        &mut self,
        layout: &AudioIOLayout,
        config: &BufferConfig,
        context: &mut impl ActivateContext<Self>,
    ) -> bool {
        let channels = layout.main_output_channels.map_or(0, NonZeroU32::get) as usize;
        let sample_rate_hz = config.sample_rate.round() as u32;
        match Processor::new(Self::EDITION, sample_rate_hz, channels, self.profile.read().as_ref())
        {
            Ok(processor) => {
                context.set_latency_samples(processor.latency_samples());
                self.processor = Some(processor);
                true
            }
            Err(error) => {
                nice_error!("{} cannot run: {error}", Self::NAME);
                false
            }
        }
    }

    fn reset(&mut self) {
        if let Some(processor) = &mut self.processor {
            processor.reset();
        }
    }

    fn process(
        &mut self,
        buffer: &mut Buffer,
        _: &mut AuxiliaryBuffers,
        _: &mut impl ProcessContext<Self>,
    ) -> ProcessStatus {
        let Some(processor) = &mut self.processor else {
            return ProcessStatus::Error("not activated");
        };
        // Loading state tells the plugin nothing, so it looks for news in every block.
        processor.follow(&self.parameters, &mut self.profile);
        match processor.process(&self.feed, buffer.as_slice()) {
            Ok(()) => ProcessStatus::Tail(processor.latency_samples()),
            Err(_) => ProcessStatus::Error("the block does not match the activated layout"),
        }
    }

    fn deactivate(&mut self) {
        self.processor = None;
    }
}

impl<const IS_LAB: bool> ClapPlugin for KalmerPlugin<IS_LAB> {
    const CLAP_ID: &'static str =
        if IS_LAB { "org.kalmer.kalmer-lab" } else { "org.kalmer.kalmer" };
    const CLAP_DESCRIPTION: Option<&'static str> = Some(if IS_LAB {
        "Kalman speech enhancement methods, as their papers give them"
    } else {
        "Takes noise out of voice tracks"
    });
    const CLAP_MANUAL_URL: Option<&'static str> = None;
    const CLAP_SUPPORT_URL: Option<&'static str> = None;
    const CLAP_FEATURES: &'static [ClapFeature] = &[
        ClapFeature::AudioEffect,
        ClapFeature::Restoration,
        ClapFeature::Mono,
        ClapFeature::Stereo,
    ];
}

impl<const IS_LAB: bool> Vst3Plugin for KalmerPlugin<IS_LAB> {
    const VST3_CLASS_ID: [u8; 16] =
        if IS_LAB { *b"KalmerLabMethods" } else { *b"KalmerVoiceClean" };
    const VST3_SUBCATEGORIES: &'static [Vst3SubCategory] =
        &[Vst3SubCategory::Fx, Vst3SubCategory::Restoration];
}

nice_export_clap!(Kalmer, KalmerLab);
nice_export_vst3!(Kalmer, KalmerLab);
