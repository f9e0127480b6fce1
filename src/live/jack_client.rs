//! The JACK back end. Input and output share a callback, so it adds no delay.

use std::sync::Arc;
use std::sync::atomic::AtomicBool;
use std::sync::atomic::Ordering::Relaxed;

use anyhow::{Context, Result};
use jack::{
    AsyncClient, AudioIn, AudioOut, Client, ClientOptions, ClientStatus, Control, LatencyType,
    NotificationHandler, Port, PortFlags, PortSpec, ProcessHandler, ProcessScope, Unowned,
};

use super::chain::{Chain, Links, Running};
use super::setup::Setup;
use crate::params::Route;
use crate::params::feed::MAX_CHANNELS;

struct Audio {
    inputs: Vec<Port<AudioIn>>,
    outputs: Vec<Port<AudioOut>>,
    chain: Chain,
}

impl ProcessHandler for Audio {
    fn process(&mut self, _: &Client, scope: &ProcessScope) -> Control {
        let mut block: [&mut [f32]; MAX_CHANNELS] = Default::default();
        for ((samples, input), output) in block.iter_mut().zip(&self.inputs).zip(&mut self.outputs)
        {
            *samples = output.as_mut_slice(scope);
            samples.copy_from_slice(input.as_slice(scope));
        }
        self.chain.process(&mut block[..self.inputs.len()]);
        Control::Continue
    }
}

struct Watch(Arc<AtomicBool>);

#[expect(unsafe_code)]
impl NotificationHandler for Watch {
    /// This may do only what a signal handler may.
    unsafe fn shutdown(&mut self, _: ClientStatus, _: &str) {
        self.0.store(true, Relaxed);
    }
}

pub struct Jack {
    client: AsyncClient<Watch, Audio>,
    inputs: Vec<Port<Unowned>>,
    outputs: Vec<Port<Unowned>>,
    latency_s: f32,
    has_stopped: Arc<AtomicBool>,
    missing_port: Option<String>,
}

fn join_server() -> Result<Client> {
    // Else the library prints five lines whenever there is no server.
    if jack::jack_sys::library().is_ok() {
        jack::set_logger(jack::LoggerType::None);
    }
    let joined = Client::new("kalmer", ClientOptions::NO_START_SERVER);
    Ok(joined.ok().context("no JACK server is running. Start one, or choose another --backend")?.0)
}

/// The ports that can be named as inputs, if a server runs.
pub fn sources() -> Option<Vec<String>> {
    let audio = AudioOut::default();
    Some(join_server().ok()?.ports(None, Some(audio.jack_port_type()), PortFlags::IS_OUTPUT))
}

fn register<S: PortSpec + Default>(
    client: &Client,
    name: &str,
    count: usize,
) -> Result<Vec<Port<S>>> {
    let port = |number| Ok(client.register_port(&format!("{name}_{number}"), S::default())?);
    (1..=count).map(port).collect()
}

impl Jack {
    pub fn start(setup: &Setup, links: &Links) -> Result<Self> {
        let (client, channels) = (join_server()?, setup.channels());
        let audio = Audio {
            inputs: register(&client, "input", channels)?,
            outputs: register(&client, "output", channels)?,
            chain: Chain::new(links, client.sample_rate(), channels),
        };
        let has_stopped = Arc::<AtomicBool>::default();
        let mut jack = Self {
            inputs: audio.inputs.iter().map(Port::clone_unowned).collect(),
            outputs: audio.outputs.iter().map(Port::clone_unowned).collect(),
            latency_s: audio.chain.latency_s(),
            client: client.activate_async(Watch(has_stopped.clone()), audio)?,
            has_stopped,
            missing_port: None,
        };
        jack.connect(setup.connect_jack_inputs.as_deref())?;
        Ok(jack)
    }

    /// The route tells of a connection that fails.
    fn connect(&mut self, sources: Option<&str>) -> Result<()> {
        let (client, audio) = (self.client.as_client(), AudioIn::default());
        let to_speakers = PortFlags::IS_INPUT | PortFlags::IS_PHYSICAL;
        let speakers = client.ports(None, Some(audio.jack_port_type()), to_speakers);
        for (output, speaker) in self.outputs.iter().cycle().zip(speakers.iter().take(2)) {
            let _ = client.connect_ports_by_name(&output.name()?, speaker);
        }
        let sources = sources.into_iter().flat_map(|names| names.split(',')).cycle();
        for (source, input) in sources.zip(&self.inputs) {
            if client.connect_ports_by_name(source, &input.name()?).is_err() {
                self.missing_port = Some(source.into());
            }
        }
        Ok(())
    }
}

fn peers(ports: &[Port<Unowned>]) -> Option<String> {
    let mut names: Vec<_> = ports.iter().flat_map(Port::get_connections).collect();
    names.dedup();
    (!names.is_empty()).then(|| names.join(", "))
}

impl Running for Jack {
    fn route(&self) -> Route {
        if self.has_stopped.load(Relaxed) {
            let warning = "The JACK server has stopped. Start it, and then kalmer-live, again.";
            return Route::new("JACK", None, None, None, Some(warning.into()));
        }
        let (input, output) = (peers(&self.inputs), peers(&self.outputs));
        let frames = self.inputs[0].get_latency_range(LatencyType::Capture).1
            + self.outputs[0].get_latency_range(LatencyType::Playback).1;
        let delay_s = self.latency_s + frames as f32 / self.client.as_client().sample_rate() as f32;
        let cause = self.missing_port.as_ref().map(|name| format!(": JACK has no port \"{name}\""));
        let warning = input.is_none().then(|| {
            format!(
                "No input is connected{}. Name one with --connect-jack-inputs; --list-devices shows them.",
                cause.unwrap_or_default()
            )
        });
        Route::new("JACK", input.as_deref(), output.as_deref(), Some(delay_s), warning)
    }
}
