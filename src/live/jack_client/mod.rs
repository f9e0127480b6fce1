//! The JACK back end. Input and output share a callback, so it adds no delay.

mod latency;
mod wiring;

use std::sync::Arc;
use std::sync::atomic::AtomicBool;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::mpsc::{self, Receiver, Sender};

use jack::{
    AsyncClient, AudioIn, AudioOut, Client, ClientOptions, ClientStatus, Control,
    NotificationHandler, Port, PortFlags, PortId, PortSpec, ProcessHandler, ProcessScope, Unowned,
};

use super::backends::{Fault, Running};
use super::chain::{Chain, Links};
use super::port_names;
use super::setup::{Backend, Setup};
use crate::params::feed::MAX_CHANNELS;
use crate::params::route::{Offer, Part, Route};
use latency::Ports;
use wiring::{Wiring, peers};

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

struct Watch {
    has_stopped: Arc<AtomicBool>,
    arrivals: Sender<String>,
}

#[expect(unsafe_code)]
impl NotificationHandler for Watch {
    /// This may do only what a signal handler may.
    unsafe fn shutdown(&mut self, _: ClientStatus, _: &str) {
        self.has_stopped.store(true, Relaxed);
    }

    /// A port may go and come back between two looks at it.
    fn port_registration(&mut self, client: &Client, id: PortId, is_new: bool) {
        if is_new && let Some(Ok(name)) = client.port_by_id(id).map(|port| port.name()) {
            let _ = self.arrivals.send(name);
        }
    }
}

pub struct Jack {
    // Declared before the ports, which must outlive it.
    client: AsyncClient<Watch, Audio>,
    ports: Box<Ports>,
    rate_hz: u32,
    inputs: Wiring,
    outputs: Wiring,
    has_stopped: Arc<AtomicBool>,
    arrivals: Receiver<String>,
}

pub fn is_installed() -> bool {
    jack::jack_sys::library().is_ok()
}

fn join_server() -> Option<Client> {
    // Else the library prints five lines whenever there is no server.
    is_installed().then(|| jack::set_logger(jack::LoggerType::None))?;
    Some(Client::new("kalmer", ClientOptions::NO_START_SERVER).ok()?.0)
}

/// The ports that can be named as inputs and as outputs, if a server runs.
pub fn listing() -> Option<[Vec<String>; 2]> {
    let client = join_server()?;
    Some([Part::Input, Part::Output].map(|part| peers(&client, part, PortFlags::empty())))
}

fn register<S: PortSpec + Default>(
    client: &Client,
    name: &str,
    count: usize,
) -> Result<Vec<Port<S>>, Fault> {
    let port = |number| client.register_port(&format!("{name}_{number}"), S::default());
    (1..=count).map(port).collect::<Result<_, _>>().map_err(refused)
}

fn refused(error: jack::Error) -> Fault {
    Fault::of(Part::Backend, format!("JACK has refused Kalmer ({error})"))
}

impl Jack {
    pub fn start(setup: &Setup, links: &Links) -> Result<Self, Fault> {
        let client = join_server().ok_or(Fault::of(Part::Backend, "no JACK server is running"))?;
        let rate_hz = client.sample_rate();
        let audio = Audio {
            inputs: register(&client, "input", setup.channels())?,
            outputs: register(&client, "output", setup.channels())?,
            chain: Chain::new(links, rate_hz, setup.channels()),
        };
        let ports = Box::new(Ports {
            inputs: audio.inputs.iter().map(Port::clone_unowned).collect(),
            outputs: audio.outputs.iter().map(Port::clone_unowned).collect(),
            latency_frames: audio.chain.latency_frames(),
        });
        // SAFETY: the box is dropped after the client, and a client that is not active calls nothing.
        #[expect(unsafe_code)]
        unsafe {
            ports.report_latency_to(&client)
        };
        let (has_stopped, (announce, arrivals)) = (Arc::<AtomicBool>::default(), mpsc::channel());
        let watch = Watch { has_stopped: has_stopped.clone(), arrivals: announce };
        Ok(Self {
            inputs: Wiring::new(
                &client,
                Part::Input,
                &ports.inputs,
                setup.connect_jack_inputs.as_deref(),
            ),
            outputs: Wiring::new(
                &client,
                Part::Output,
                &ports.outputs,
                setup.connect_jack_outputs.as_deref(),
            ),
            client: client.activate_async(watch, audio).map_err(refused)?,
            ports,
            rate_hz,
            has_stopped,
            arrivals,
        })
    }
}

fn connections(ports: &[Port<Unowned>]) -> Option<String> {
    let mut names: Vec<_> = ports.iter().flat_map(Port::get_connections).collect();
    names.dedup();
    (!names.is_empty()).then(|| port_names::title(&names))
}

impl Running for Jack {
    fn tend(&mut self) -> Result<Route, Fault> {
        if self.has_stopped.load(Relaxed) {
            return Err(Fault::of(Part::Backend, "the JACK server has stopped"));
        }
        let (client, ports) = (self.client.as_client(), &self.ports);
        if client.sample_rate() != self.rate_hz {
            return Err(Fault::of(Part::Backend, "JACK has changed its rate"));
        }
        let arrivals: Vec<_> = self.arrivals.try_iter().collect();
        // There was no sound card so far.
        if self.outputs.is_empty() {
            self.outputs = Wiring::new(client, Part::Output, &ports.outputs, None);
        }
        let missing =
            [(&mut self.inputs, "input"), (&mut self.outputs, "output")].map(|(wiring, side)| {
                wiring.connect(client, &arrivals).map(|port| format!("\"{port}\" for the {side}"))
            });
        let warning = missing.into_iter().flatten().reduce(|input, output| input + ", nor " + &output).map(|ports| {
            format!("JACK has no port {ports}. Kalmer keeps trying, or you can choose another at the top.")
        });
        let (input, output) = (connections(&ports.inputs), connections(&ports.outputs));
        let delay_s = ports.whole_delay_frames() as f32 / self.rate_hz as f32;
        Ok(Route::new(
            Backend::Jack.title(),
            input.as_deref(),
            output.as_deref(),
            Some(delay_s),
            warning,
        ))
    }

    /// The chosen microphone replaces all others. What else the outputs feed, such as a recorder, stays.
    fn follow(&mut self, part: Part, setup: &Setup) -> bool {
        let (client, list) = (self.client.as_client(), setup.device(Backend::Jack, part));
        if part == Part::Input {
            self.ports.inputs.iter().for_each(|port| drop(client.disconnect(port)));
            self.inputs = Wiring::new(client, part, &self.ports.inputs, list);
        } else {
            self.outputs.disconnect(client);
            self.outputs = Wiring::new(client, part, &self.ports.outputs, list);
        }
        true
    }

    fn offers(&self, part: Part) -> Option<Vec<Offer>> {
        let widths: &[usize] =
            if part == Part::Input { &[1, self.ports.inputs.len()] } else { &[2] };
        Some(port_names::offers(&peers(self.client.as_client(), part, PortFlags::empty()), widths))
    }
}
