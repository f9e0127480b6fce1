//! The row of `kalmer-live`.

use std::sync::atomic::Ordering::Relaxed;

use egui::Role;

use super::Desk;
use crate::params::Edition;
use crate::params::route::{Offer, Part, Request, Route};

const MENUS: [&str; 3] = ["Back end", "Microphone", "Output"];

fn desk_with(route: &Route) -> Desk {
    let mut desk = Desk::new(Edition::Live);
    *desk.parameters.route.lock() = Some(route.clone());
    desk.settle();
    desk
}

#[test]
fn the_application_shows_its_devices_its_delay_and_its_troubles() {
    let route = Route::new("ALSA", Some("USB"), Some("Phones"), Some(0.0262), Some("Gone".into()));
    let desk = desk_with(&route);
    let names = MENUS.map(|menu| desk.node(Role::ComboBox, menu).value().unwrap());
    assert_eq!(names, ["ALSA", "USB", "Phones"]);
    assert!(desk.says("delay 26 ms") && desk.says("Gone"));
}

#[test]
fn each_choice_is_sent_and_devices_are_listed_only_while_a_menu_is_open() {
    let mut route = Route::new("ALSA", None, Some("Phones"), None, None);
    let offers = [
        (Part::Backend, Some("jack"), "JACK"),
        (Part::Input, Some("hw:1"), "Headset"),
        (Part::Output, None, "System default"),
    ];
    for (part, id, name) in offers {
        let other = Offer { id: Some("other".into()), name: "Another".into() };
        route[part].offers = vec![other, Offer { id: id.map(Into::into), name: name.into() }];
    }
    let (mut desk, intercom) = (desk_with(&route), &route.intercom);
    for (menu, (part, id, name)) in MENUS.into_iter().zip(offers) {
        desk.settle();
        assert!(!intercom.wants_offers.load(Relaxed));
        desk.choose(menu, name);
        assert!(intercom.wants_offers.swap(false, Relaxed));
        assert_eq!(
            intercom.requests.lock().split_off(0),
            [Request::Choose(part, id.map(Into::into))]
        );
    }
    desk.click("Mono");
    assert_eq!(*intercom.requests.lock(), [Request::Mono(true)]);
}

#[test]
fn devices_that_are_found_while_the_menu_is_open_come_into_reach() {
    let offer = |number| Offer { id: Some(format!("hw:{number}")), name: format!("Card {number}") };
    let mut route = Route::new("ALSA", None, None, None, None);
    route[Part::Input].offers = vec![offer(0)];
    let mut desk = desk_with(&route);
    desk.node(Role::ComboBox, "Microphone").click();
    desk.settle();
    route[Part::Input].offers = (0..8).map(offer).collect();
    *desk.parameters.route.lock() = Some(route.clone());
    desk.settle();
    desk.click("Card 7");
    assert_eq!(*route.intercom.requests.lock(), [Request::Choose(Part::Input, offer(7).id)]);
}

#[test]
fn the_meter_follows_the_microphones_peaks_and_falls_when_it_is_gone() {
    let route = Route::new("ALSA", Some("USB"), None, None, None);
    let mut desk = desk_with(&route);
    for (samples, reading) in
        [([0.0; 2], "silent"), ([0.01, -0.1], "-20 dB"), ([f32::NAN, 1.0], "clipping")]
    {
        route.intercom.hear(&samples);
        desk.ui.step();
        assert!(desk.says(&format!("Microphone level: {reading}")), "{reading}");
    }
    desk.ui.run_steps(110);
    assert!(desk.says("Microphone level: silent"));
}

#[test]
fn long_names_push_nothing_out_of_its_place() {
    let name = "Family 17h/19h HD Audio Controller Analog Stereo:capture_FL ".repeat(3);
    let desk = desk_with(&Route::new("Core Audio", Some(&name), Some(&name), Some(0.123), None));
    let [backend, input, output] = MENUS.map(|menu| desk.node(Role::ComboBox, menu).rect());
    let meter = desk.node(Role::Meter, "Microphone level: silent").rect();
    let mono = desk.node(Role::CheckBox, "Mono").rect();
    let delay = desk.node(Role::Label, "Whole delay 123 ms").rect();
    let row = [backend, input, meter, mono, output, delay];
    assert!(row.is_sorted_by(|left, right| left.right() <= right.left()), "{row:?}");
    assert!(
        row.iter()
            .all(|rect| desk.ui.ctx.content_rect().contains_rect(*rect) && rect.height() <= 30.0)
    );
}
