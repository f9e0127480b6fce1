use egui::Key;

use super::*;

fn desk_with_sidechain() -> Desk {
    let mut desk = Desk::new(Edition::Kalmer);
    desk.enhancer =
        Enhancer::new(RATE_HZ, 1, &Settings::default()).unwrap().with_sidechain(1).unwrap();
    desk
}

#[test]
fn with_no_other_microphone_the_editor_says_what_to_connect() {
    let (mut desk, voice) = (desk_with_sidechain(), noisy_voice(3.0));
    desk.play(voice.clone());
    assert!(desk.says("No other microphone") && desk.says("track to the sidechain"));
    desk.play_beside(voice.clone(), &voice);
    assert!(desk.says("Hears only this track") && desk.says("track to the sidechain"));

    let mut lab = Desk::new(Edition::Lab);
    lab.play(hiss(0.3));
    assert!(lab.says("No other microphone") && lab.says("a microphone on each side"));
}

#[test]
fn the_editor_hears_another_microphone_and_says_how_far_its_talker_falls() {
    let (mut desk, other) = (desk_with_sidechain(), noisy_voice(7.0));
    // The other talker arrives 4 ms later and 14 dB down.
    let late = std::iter::repeat_n(&0.0, 64).chain(&other);
    let track: Vec<f32> = late.zip(hiss(7.0)).map(|(it, own)| 0.2 * it + 0.03 * own).collect();
    desk.play_beside(track[..48_000].to_vec(), &other);
    assert!(desk.says("Hears another") && desk.says("Turn Bleed up"));

    desk.type_value("Bleed", "12", Key::Enter);
    desk.play_beside(track, &other);
    assert!((9..=13).any(|db| desk.says(&format!("down by {db} dB in this track"))));
}
