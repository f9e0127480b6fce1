//! The hosts' entry points. The IDs here are in users' projects: keep them.

mod clap_entry;
mod clap_host;
mod layouts;
pub mod processor;
mod vst3_entry;
mod vst3_tables;

use std::sync::Arc;
use std::sync::atomic::Ordering::SeqCst;

use nice_plug::prelude::*;

use crate::editor::Window;
use crate::params::feed::{Feed, MAX_CHANNELS};
use crate::params::{Edition, Parameters, ProfileReader};
use clap_host::{Host, NEW_PLUGINS_HOST, STATE_WAS_ADMITTED};
use processor::Processor;

type Kalmer = KalmerPlugin<0>;
type KalmerLab = KalmerPlugin<1>;
type KalmerLive = KalmerPlugin<2>;

struct Identity {
    edition: Edition,
    clap_id: &'static str,
    vst3_class_id: [u8; 16],
    description: &'static str,
}

const IDENTITIES: [Identity; 3] = [
    Identity {
        edition: Edition::Kalmer,
        clap_id: "org.kalmer.kalmer",
        vst3_class_id: *b"KalmerVoiceClean",
        description: "Takes noise out of voice tracks",
    },
    Identity {
        edition: Edition::Lab,
        clap_id: "org.kalmer.kalmer-lab",
        vst3_class_id: *b"KalmerLabMethods",
        description: "Kalman speech enhancement methods, as their papers give them",
    },
    Identity {
        edition: Edition::Live,
        clap_id: "org.kalmer.kalmer-live",
        vst3_class_id: *b"KalmerLiveVoices",
        description: "Takes noise out of a voice within 10 ms, for monitoring",
    },
];

struct KalmerPlugin<const INDEX: usize, const IS_VST3: bool = false> {
    parameters: Arc<Parameters>,
    feed: Arc<Feed>,
    profile: ProfileReader,
    /// There is one while the plugin is active.
    processor: Option<Processor>,
    clap_host: Option<Arc<Host>>,
}

impl<const INDEX: usize, const IS_VST3: bool> KalmerPlugin<INDEX, IS_VST3> {
    const EDITION: Edition = IDENTITIES[INDEX].edition;
}

impl<const INDEX: usize, const IS_VST3: bool> Default for KalmerPlugin<INDEX, IS_VST3> {
    fn default() -> Self {
        let (parameters, profile) = Parameters::new(Self::EDITION);
        let clap_host = NEW_PLUGINS_HOST.take();
        if let Some(host) = clap_host.clone() {
            parameters.changes.mark_with(Box::new(move || host.mark_dirty()));
        }
        Self {
            parameters: Arc::new(parameters),
            feed: Arc::new(Feed::new()),
            profile,
            processor: None,
            clap_host,
        }
    }
}

impl<const INDEX: usize, const IS_VST3: bool> Plugin for KalmerPlugin<INDEX, IS_VST3> {
    const NAME: &'static str = Self::EDITION.name();
    const VENDOR: &'static str = "Kalmer";
    const URL: &'static str = "";
    const EMAIL: &'static str = "";
    const VERSION: &'static str = env!("CARGO_PKG_VERSION");
    const AUDIO_IO_LAYOUTS: &'static [AudioIOLayout] = match Self::EDITION {
        Edition::Lab => layouts::PLAIN,
        _ if IS_VST3 => layouts::VST3,
        _ => layouts::CLAP,
    };
    /// Otherwise automation would land on block boundaries, and the output depend on block size.
    const SAMPLE_ACCURATE_AUTOMATION: bool = true;

    type Editor = Window;
    type SysExMessage = ();
    type BackgroundTask = ();

    fn params(&self) -> Arc<dyn Params> {
        self.parameters.clone()
    }

    fn editor(&mut self, _: AsyncExecutor<Self>) -> Option<Window> {
        Some(Window::new(self.parameters.clone(), self.feed.clone()))
    }

    fn filter_state(state: &mut PluginState) {
        STATE_WAS_ADMITTED.set(Parameters::screen(Self::EDITION, state));
    }

    fn activate(
        &mut self,
        layout: &AudioIOLayout,
        config: &BufferConfig,
        context: &mut impl ActivateContext<Self>,
    ) -> bool {
        let channels = layout.main_output_channels.map_or(0, NonZeroU32::get);
        let sidechain_channels = layout.aux_input_ports.first().map_or(0, |port| port.get());
        let channels = [channels, sidechain_channels].map(|count| count as usize);
        let sample_rate_hz = config.sample_rate.round() as u32;
        let (parameters, feed) = (self.parameters.clone(), self.feed.clone());
        let processor =
            Processor::new(parameters, feed, sample_rate_hz, channels, &mut self.profile);
        match &self.clap_host {
            Some(host) => host.latency_samples.store(processor.latency_samples(), SeqCst),
            None => context.set_latency_samples(processor.latency_samples()),
        }
        self.processor = Some(processor);
        true
    }

    fn reset(&mut self) {
        if let Some(processor) = &mut self.processor {
            processor.reset();
        }
    }

    fn process(
        &mut self,
        buffer: &mut Buffer,
        auxiliary: &mut AuxiliaryBuffers,
        _: &mut impl ProcessContext<Self>,
    ) -> ProcessStatus {
        let Some(processor) = &mut self.processor else {
            return ProcessStatus::Error("not activated");
        };
        // Buffers that the host left out are silent, and keep whatever length they had.
        let given = auxiliary.inputs.first().map_or(&[][..], Buffer::as_slice_immutable);
        let sidechain: [&[f32]; MAX_CHANNELS] = std::array::from_fn(|channel| {
            given.get(channel).and_then(|all| all.get(..buffer.samples())).unwrap_or_default()
        });
        let is_whole = given.iter().all(|samples| samples.len() >= buffer.samples());
        let sidechain = &sidechain[..if is_whole { given.len() } else { 0 }];
        match processor.process(&mut self.profile, buffer.as_slice(), sidechain) {
            Ok(()) => ProcessStatus::Tail(processor.latency_samples()),
            Err(_) => ProcessStatus::Error("the block does not match the activated layout"),
        }
    }

    fn deactivate(&mut self) {
        self.processor = None;
    }
}

impl<const INDEX: usize> ClapPlugin for KalmerPlugin<INDEX> {
    const CLAP_ID: &'static str = IDENTITIES[INDEX].clap_id;
    const CLAP_DESCRIPTION: Option<&'static str> = Some(IDENTITIES[INDEX].description);
    const CLAP_MANUAL_URL: Option<&'static str> = None;
    const CLAP_SUPPORT_URL: Option<&'static str> = None;
    const CLAP_FEATURES: &'static [ClapFeature] = &[
        ClapFeature::AudioEffect,
        ClapFeature::Restoration,
        ClapFeature::Mono,
        ClapFeature::Stereo,
    ];
}

impl<const INDEX: usize> Vst3Plugin for KalmerPlugin<INDEX, true> {
    const VST3_CLASS_ID: [u8; 16] = IDENTITIES[INDEX].vst3_class_id;
    const VST3_SUBCATEGORIES: &'static [Vst3SubCategory] =
        &[Vst3SubCategory::Fx, Vst3SubCategory::Restoration];
}
