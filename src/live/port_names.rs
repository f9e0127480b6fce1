//! JACK's ports, as flags list them and menus offer them. A port's name is `client:port`.

use crate::params::route::Offer;

/// The names between the commas. A client's own name may hold one, as in "Devices, Inc.:out".
pub fn split(list: &str) -> Vec<String> {
    let mut names: Vec<String> = Vec::new();
    for piece in list.split(',') {
        match names.last_mut().filter(|name| !name.contains(':')) {
            Some(unfinished) => *unfinished += &format!(",{piece}"),
            None => names.push(piece.into()),
        }
    }
    names.iter().map(|name| name.trim().to_owned()).filter(|name| !name.is_empty()).collect()
}

fn client_of(name: &str) -> Option<&str> {
    Some(name.split_once(':')?.0)
}

/// The names in a row, with a client that repeats left out.
pub fn title(names: &[String]) -> String {
    let mut title = names.first().cloned().unwrap_or_default();
    for [earlier, name] in names.array_windows() {
        let port = name.split_once(':').filter(|(client, _)| client_of(earlier) == Some(client));
        title += &format!(" + {}", port.map_or(name.as_str(), |(_, port)| port));
    }
    title
}

/// Each client's ports `width` at a time, for each of `widths`.
pub fn offers(names: &[String], widths: &[usize]) -> Vec<Offer> {
    let mut offers = Vec::new();
    for ports in names.chunk_by(|one, next| client_of(one) == client_of(next)) {
        for group in widths.iter().flat_map(|&width| ports.chunks(width)) {
            let offer = Offer { id: Some(group.join(",")), name: title(group) };
            if !offers.contains(&offer) {
                offers.push(offer);
            }
        }
    }
    // A monitor plays an output back, so as the microphone it feeds back.
    offers.sort_by_key(|offer| offer.name.contains(":monitor"));
    offers
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn lists_are_read_as_people_type_them() {
        assert_eq!(split("system:capture_1, USB Mic:in 2,"), ["system:capture_1", "USB Mic:in 2"]);
        assert_eq!(split("system:capture_1,typo"), ["system:capture_1", "typo"]);
    }

    #[test]
    fn each_offer_stays_within_a_client_and_reads_back_as_its_ports() {
        let ports = ["AMD, Inc.:L", "AMD, Inc.:R", "AMD, Inc.:C", "mic:1"].map(String::from);
        let offers = offers(&ports, &[1, 2]);
        let names: Vec<_> = offers.iter().map(|offer| &offer.name).collect();
        assert_eq!(
            names,
            ["AMD, Inc.:L", "AMD, Inc.:R", "AMD, Inc.:C", "AMD, Inc.:L + R", "mic:1"]
        );
        let monitored = super::offers(&["out:monitor_FL", "mic:1"].map(String::from), &[1]);
        assert_eq!(monitored[0].name, "mic:1");
        assert_eq!(split(offers[3].id.as_ref().unwrap()), ports[..2]);
    }
}
