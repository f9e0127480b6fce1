use super::*;

#[test]
fn flags_win_and_a_device_or_a_port_chooses_its_back_end() {
    let microphone = Setup { input_device: Some("USB".into()), ..Setup::default() };
    let port = Setup { connect_jack_inputs: Some("system:1".into()), ..Setup::default() };
    let on_jack = Setup { backend: Some(Backend::Jack), ..port.clone() };
    let on_alsa = Setup { backend: Some(Backend::Alsa), ..microphone.clone() };
    assert_eq!(Setup::default().over(on_jack.clone()), on_jack);
    let ignored = Setup { backend: Some(Backend::Jack), ..microphone.clone() };
    assert_eq!(ignored.over(on_jack.clone()).connect_jack_inputs, port.connect_jack_inputs);
    assert_eq!(microphone.clone().over(on_jack), microphone);
    assert_eq!(port.clone().over(on_alsa.clone()), port);
    let other = Setup { input_device: Some("Headset".into()), ..Setup::default() };
    assert_eq!(other.clone().over(on_alsa), Setup { backend: Some(Backend::Alsa), ..other });
}

#[test]
fn each_flag_that_has_no_effect_is_named() {
    let flags = Setup {
        input_device: Some("USB".into()),
        period_size: Some(128),
        connect_jack_inputs: Some("system:1,system:2".into()),
        ..Setup::default()
    };
    let named = |backend, channels| flags.ignored_on(backend, channels).join("\n");
    let native = Backend::NATIVE.title();
    let on_jack = format!(
        "--input-device is for {native}, and is ignored on JACK\n--period-size is for {native}, and is ignored on JACK"
    );
    assert_eq!(named(Backend::Jack, 2), on_jack);
    assert_eq!(
        named(Backend::Jack, 1),
        on_jack + "\nthere is no channel left for the port \"system:2\""
    );
    assert_eq!(
        named(Backend::NATIVE, 1),
        format!("--connect-jack-inputs is for JACK, and is ignored on {native}")
    );
}
