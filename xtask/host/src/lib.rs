//! A small CLAP host on clack-host, which drives Kalmer as a DAW would.

mod handlers;
mod params;

use std::ffi::CString;
use std::ops::Range;
use std::path::Path;

use anyhow::{Context, Result, bail, ensure};
use clack_extensions::audio_ports::{AudioPortInfoBuffer, PluginAudioPorts};
use clack_extensions::audio_ports_config::{AudioPortsConfigBuffer, PluginAudioPortsConfig};
pub use clack_extensions::gui::Window;
use clack_extensions::gui::{GuiApiType, GuiConfiguration, PluginGui};
use clack_extensions::latency::PluginLatency;
use clack_extensions::state::PluginState;
use clack_extensions::tail::PluginTail;
pub use clack_host::entry::{EntryDescriptor, PluginEntry};
use clack_host::extensions::{Extension, PluginExtensionSide};
use clack_host::prelude::*;
use handlers::{Host, MainThread, Notices};
pub use params::Parameter;

pub const KALMER: &str = "org.kalmer.kalmer";
pub const KALMER_LAB: &str = "org.kalmer.kalmer-lab";
pub const KALMER_LIVE: &str = "org.kalmer.kalmer-live";
pub const PLUGINS: [&str; 3] = [KALMER, KALMER_LAB, KALMER_LIVE];
pub const MAX_BLOCK_SAMPLES: usize = 8192;

/// Loads one of our own bundles.
pub fn open_bundle(path: &Path) -> Result<PluginEntry> {
    // SAFETY: loading runs the library's code, and this is the library that we have just built.
    unsafe { PluginEntry::load(path) }.with_context(|| format!("cannot load {}", path.display()))
}

/// One plugin on one track.
pub struct Track {
    // Declared before the instance, which must outlive it.
    processor: Option<StartedPluginAudioProcessor<Host>>,
    instance: PluginInstance<Host>,
    input_ports: AudioPorts,
    output_ports: AudioPorts,
    outputs: Vec<Vec<f32>>,
    /// How many of the last channels of a block are the sidechain.
    sidechain_channels: usize,
    /// Parameter changes for the next block.
    events: EventBuffer,
    /// Of changes to the state, which a DAW would offer to save.
    pub state_notices: Notices,
    pub latency_notices: Notices,
    pub tail_notices: Notices,
    pub resize_requests: Notices,
}

impl Track {
    pub fn new(entry: &PluginEntry, plugin_id: &str, channels: usize) -> Result<Self> {
        Self::with_sidechain(entry, plugin_id, channels, 0)
    }

    /// Blocks and clips then have the sidechain's channels after the track's.
    pub fn with_sidechain(
        entry: &PluginEntry,
        plugin_id: &str,
        channels: usize,
        sidechain_channels: usize,
    ) -> Result<Self> {
        let info = HostInfo::new("Kalmer host", "Kalmer", "", "1")?;
        let (state_notices, latency_notices) = (Notices::default(), Notices::default());
        let resize_requests = Notices::default();
        let mut track = Self {
            processor: None,
            instance: PluginInstance::new(
                |_| Host {
                    restart_requests: Notices::default(),
                    resize_requests: resize_requests.clone(),
                },
                |_| MainThread {
                    state_notices: state_notices.clone(),
                    latency_notices: latency_notices.clone(),
                },
                entry,
                &CString::new(plugin_id)?,
                &info,
            )?,
            input_ports: AudioPorts::with_capacity(channels + sidechain_channels, 2),
            output_ports: AudioPorts::with_capacity(channels, 1),
            outputs: vec![vec![0.0; MAX_BLOCK_SAMPLES]; channels],
            sidechain_channels,
            events: EventBuffer::with_capacity(256),
            state_notices,
            latency_notices,
            tail_notices: Notices::default(),
            resize_requests,
        };
        track.select_layout(channels)?;
        Ok(track)
    }

    fn extension<E: Extension<ExtensionSide = PluginExtensionSide>>(&self) -> Result<E> {
        let extension = self.instance.plugin_shared_handle().get_extension();
        extension.with_context(|| format!("the plugin lacks {}", std::any::type_name::<E>()))
    }

    fn select_layout(&mut self, channels: usize) -> Result<()> {
        let layouts: PluginAudioPortsConfig = self.extension()?;
        let ports: PluginAudioPorts = self.extension()?;
        let (plugin, mut buffer) = (self.instance.plugin_handle(), AudioPortsConfigBuffer::new());
        let wanted = [channels, self.sidechain_channels];
        for index in 0..layouts.count(&plugin) {
            let layout = layouts.get(&plugin, index, &mut buffer).context("a layout is missing")?;
            layouts.select(&plugin, layout.id)?;
            let widths = [0, 1].map(|port| {
                let mut buffer = AudioPortInfoBuffer::new();
                let info = (port < layout.input_port_count)
                    .then(|| ports.get(&plugin, port, true, &mut buffer));
                info.flatten().map_or(0, |info| info.channel_count as usize)
            });
            if widths == wanted {
                return Ok(());
            }
        }
        bail!("no layout has {channels} channels and a sidechain of {}", wanted[1])
    }

    /// Starts the plugin, stopping it first if it runs.
    pub fn activate(&mut self, sample_rate_hz: impl Into<f64>) -> Result<()> {
        self.deactivate();
        let configuration = PluginAudioConfiguration {
            sample_rate: sample_rate_hz.into(),
            min_frames_count: 1,
            max_frames_count: MAX_BLOCK_SAMPLES as u32,
        };
        let stopped = self.instance.activate(|_, _| self.tail_notices.clone(), configuration)?;
        self.processor =
            Some(stopped.start_processing().ok().context("the plugin would not start")?);
        self.idle();
        self.check_for_restart()
    }

    /// A DAW would break the sound for one, and Kalmer has no cause to ask.
    fn check_for_restart(&self) -> Result<()> {
        let requests = self.instance.access_shared_handler(|host| host.restart_requests.take());
        ensure!(requests == 0, "the plugin asks for a restart");
        Ok(())
    }

    fn deactivate(&mut self) {
        if let Some(processor) = self.processor.take() {
            self.instance.deactivate(processor.stop_processing());
        }
    }

    pub fn latency_samples(&mut self) -> Result<usize> {
        Ok(self.extension::<PluginLatency>()?.get(&self.instance.plugin_handle()) as usize)
    }

    pub fn tail_samples(&mut self) -> Result<usize> {
        let tail = self.extension::<PluginTail>()?;
        let processor = self.processor.as_mut().context("the plugin is not active")?;
        Ok(tail.get(&processor.plugin_handle()).to_raw() as usize)
    }

    /// As after a jump of the transport.
    pub fn reset(&mut self) {
        if let Some(processor) = &mut self.processor {
            processor.reset();
        }
    }

    /// Runs one block of every channel in place. The host's part of this does not allocate.
    pub fn process(&mut self, channels: &mut [Vec<f32>], block: Range<usize>) -> Result<()> {
        let (own, sidechain) = channels.split_at_mut(self.outputs.len());
        let ports = if sidechain.is_empty() { 1 } else { 2 };
        let inputs = [own, sidechain].into_iter().take(ports).map(|port| {
            let inputs = port.iter_mut().map(|all| InputChannel::variable(&mut all[block.clone()]));
            AudioPortBuffer { latency: 0, channels: AudioPortBufferType::f32_input_only(inputs) }
        });
        let outputs = self.outputs.iter_mut().map(|output| &mut output[..block.len()]);
        let output =
            AudioPortBuffer { latency: 0, channels: AudioPortBufferType::f32_output_only(outputs) };
        self.processor.as_mut().context("the plugin is not active")?.process(
            &self.input_ports.with_input_buffers(inputs),
            &mut self.output_ports.with_output_buffers([output]),
            &self.events.as_input(),
            &mut OutputEvents::void(),
            None,
            None,
        )?;
        self.events.clear();
        for (channel, output) in channels.iter_mut().zip(&self.outputs) {
            channel[block.clone()].copy_from_slice(&output[..block.len()]);
        }
        self.check_for_restart()
    }

    /// Plays a whole clip, and makes up for the reported latency.
    pub fn render(&mut self, clip: &[Vec<f32>], block_samples: usize) -> Result<Vec<Vec<f32>>> {
        let tail = vec![0.0; self.latency_samples()?];
        let mut channels: Vec<_> =
            clip.iter().map(|channel| [channel.as_slice(), &tail].concat()).collect();
        let length = channels[0].len();
        for start in (0..length).step_by(block_samples) {
            self.process(&mut channels, start..length.min(start + block_samples))?;
        }
        Ok(channels[..self.outputs.len()]
            .iter()
            .map(|channel| channel[tail.len()..].to_vec())
            .collect())
    }

    pub fn save(&mut self) -> Result<Vec<u8>> {
        let mut state = Vec::new();
        self.extension::<PluginState>()?.save(&self.instance.plugin_handle(), &mut state)?;
        Ok(state)
    }

    pub fn load(&mut self, mut state: &[u8]) -> Result<()> {
        Ok(self.extension::<PluginState>()?.load(&self.instance.plugin_handle(), &mut state)?)
    }

    /// Shows the editor inside a window of this system, and returns its size in pixels.
    pub fn open_editor(&mut self, parent: Window) -> Result<[u32; 2]> {
        let (gui, plugin) = (self.extension::<PluginGui>()?, self.instance.plugin_handle());
        let api_type = GuiApiType::default_for_current_platform().context("no window system")?;
        gui.create(&plugin, GuiConfiguration { api_type, is_floating: false })?;
        let size = gui.get_size(&plugin).context("the editor has no size")?;
        // SAFETY: on X11 and Windows a window is known by a number, which cannot dangle.
        unsafe { gui.set_parent(&plugin, parent) }?;
        gui.show(&plugin)?;
        Ok([size.width, size.height])
    }

    pub fn close_editor(&mut self) -> Result<()> {
        self.extension::<PluginGui>()?.destroy(&self.instance.plugin_handle());
        Ok(())
    }

    /// Gives the plugin a turn on the main thread.
    pub fn idle(&mut self) {
        self.instance.call_on_main_thread_callback();
    }
}

impl Drop for Track {
    fn drop(&mut self) {
        self.deactivate();
    }
}
