//! The connections on one side of Kalmer. Each is made once, and again when its port comes back,
//! so what the user does in a patchbay stays.

use jack::{AudioIn, Client, Error, Port, PortFlags, PortSpec, Unowned};

use super::super::port_names;
use crate::params::route::Part;

struct Wire {
    own: String,
    peer: String,
    is_due: bool,
}

pub struct Wiring {
    part: Part,
    wires: Vec<Wire>,
}

/// The ports of other clients that can serve as `part`.
pub fn peers(client: &Client, part: Part, also: PortFlags) -> Vec<String> {
    let direction = if part == Part::Input { PortFlags::IS_OUTPUT } else { PortFlags::IS_INPUT };
    let mut names = client.ports(None, Some(AudioIn::default().jack_port_type()), direction | also);
    let own = format!("{}:", client.name());
    names.retain(|name| !name.starts_with(&own));
    names
}

impl Wiring {
    /// One port serves all inputs, and mono plays on both of a pair. With no `list`, the outputs go
    /// to the first two of the sound card.
    pub fn new(client: &Client, part: Part, ports: &[Port<Unowned>], list: Option<&str>) -> Self {
        let peers = match (list, part) {
            (Some(list), _) => port_names::split(list),
            (None, Part::Output) => peers(client, part, PortFlags::IS_PHYSICAL),
            (None, _) => Vec::new(),
        };
        let count = if part == Part::Input { ports.len() } else { peers.len().min(2) };
        let pairs = ports.iter().cycle().zip(peers.into_iter().cycle()).take(count);
        let wires = pairs.map(|(own, peer)| Wire {
            own: own.name().unwrap_or_default(),
            peer,
            is_due: true,
        });
        Self { part, wires: wires.collect() }
    }

    pub fn is_empty(&self) -> bool {
        self.wires.is_empty()
    }

    /// Makes the connections that are due. Returns the first port that cannot be had.
    pub fn connect(&mut self, client: &Client, arrivals: &[String]) -> Option<String> {
        let mut missing = None;
        for wire in &mut self.wires {
            let is_there = !wire.peer.contains('\0') && client.port_by_name(&wire.peer).is_some();
            wire.is_due |= !is_there || arrivals.contains(&wire.peer);
            if wire.is_due && is_there {
                let (from, to) = wire.ends(self.part);
                let outcome = client.connect_ports_by_name(from, to);
                wire.is_due = !matches!(outcome, Ok(()) | Err(Error::PortAlreadyConnected(..)));
            }
            if wire.is_due {
                missing.get_or_insert(wire.peer.clone());
            }
        }
        missing
    }

    pub fn disconnect(&self, client: &Client) {
        for (from, to) in
            self.wires.iter().filter(|wire| !wire.is_due).map(|wire| wire.ends(self.part))
        {
            let _ = client.disconnect_ports_by_name(from, to);
        }
    }
}

impl Wire {
    fn ends(&self, part: Part) -> (&str, &str) {
        if part == Part::Input { (&self.peer, &self.own) } else { (&self.own, &self.peer) }
    }
}
