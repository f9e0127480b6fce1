//! Learning, using and storing noise profiles.

use kalmer::{
    Denoiser, Enhancer, NoiseProfile, NoiseSource, ProfileError, ProfileLearner, Settings,
};

use crate::hum::{mains, whines};
use crate::modes::Mode;
use crate::support::signals::*;
use crate::support::*;

const FIXTURE: &str = include_str!("../fixtures/profile-v1.json");
const FIXTURE_2: &str = include_str!("../fixtures/profile-v2.json");
const HISS_DB: f32 = -46.02;

fn with_profile(
    rate_hz: u32,
    input: &[Vec<f32>],
    profile: Option<&NoiseProfile>,
    mut settings: Settings,
) -> Vec<Vec<f32>> {
    settings.noise = NoiseSource::Profile;
    let mut enhancer = Enhancer::new(rate_hz, input.len(), &settings).unwrap();
    enhancer.set_profile(profile);
    let mut output = input.to_vec();
    // This resets first, which the profile must survive.
    enhancer.process_clip(&mut slices(&mut output)).unwrap();
    output
}

fn learner_of(section: &[f32]) -> ProfileLearner {
    let mut learner = ProfileLearner::new(RATE_HZ, 1).unwrap();
    section.chunks(1000).for_each(|block| learner.push(&[block]).unwrap());
    learner
}

#[test]
fn a_profile_from_another_rate_works_from_the_first_sample() {
    let profile = learn(44_100, &[hiss(3 * 44_100, 1)]);
    assert!((profile.level_db() - HISS_DB).abs() < 0.2 && (profile.seconds() - 3.0).abs() < 0.01);
    for rate_hz in [16_000, 48_000, 96_000, 384_000] {
        // The same power per hertz, here reaching above the profile's range.
        let input = scaled(&hiss(rate_hz as usize, 2), (rate_hz as f32 / 44_100.0).sqrt());
        let output = with_profile(
            rate_hz,
            std::slice::from_ref(&input),
            Some(&profile),
            settings(|s| s.reduction_db = 15.0),
        );
        let opening = ..rate_hz as usize * 3 / 10;
        let drop = drop_db(&input[opening], &output[0][opening]);
        assert!((14.0..15.5).contains(&drop), "{drop} dB at {rate_hz} Hz");
    }
}

#[test]
fn on_steady_noise_a_profile_does_as_well_as_adaptive() {
    let (voice, profile) = (take(8.0), learn(RATE_HZ, &[hiss(samples(3.0), 2)]));
    let input = with_hiss(&voice);
    let learned =
        with_profile(RATE_HZ, std::slice::from_ref(&input), Some(&profile), Settings::default());
    assert!(match_db(&voice, &learned[0]) >= match_db(&voice, &Mode::ADAPTIVE.clean(&input)));
}

#[test]
fn with_no_profile_the_estimate_is_adaptive() {
    let input = with_hiss(&take(2.0));
    assert!(
        with_profile(RATE_HZ, std::slice::from_ref(&input), None, Settings::default())[0]
            == Mode::ADAPTIVE.clean(&input)
    );
}

#[test]
fn two_microphones_keep_their_own_noise() {
    let rooms = |seed| vec![hiss(samples(1.0), seed), scaled(&hiss(samples(1.0), seed + 1), 10.0)];
    let (profile, quiet_note) = (learn(RATE_HZ, &rooms(1)), scaled(&note(220.0, 0.0, 1, 1.0), 0.2));
    let mut input = rooms(3);
    input[0] = sum(&input[0], &quiet_note);
    let output = with_profile(RATE_HZ, &input, Some(&profile), settings(|s| s.link = false));
    assert!(loss_db(&quiet_note, &output[0]) < 1.5);
    assert!(drop_db(&input[1], &output[1]) > 17.0);
}

#[test]
fn sections_add_up_by_their_lengths() {
    let mut profile = learn(RATE_HZ, &[hiss(samples(3.0), 1)]);
    profile.add(&learn(RATE_HZ, &[scaled(&hiss(samples(1.0), 2), 3.0)]));
    // Powers of 1 for 3 s and 9 for 1 s average to 3.
    assert!(
        (profile.level_db() - HISS_DB - 4.77).abs() < 0.2 && (profile.seconds() - 4.0).abs() < 0.01
    );

    profile.add(&learn(192_000, &[hiss(192_000, 3), hiss(192_000, 4)]));
    assert_eq!(NoiseProfile::from_json(profile.to_json().as_bytes()).unwrap(), profile);
}

#[test]
fn a_profile_from_the_highest_rate_can_be_stored_and_used() {
    let profile = learn(384_000, &[hiss(384_000, 1)]);
    let stored = NoiseProfile::from_json(profile.to_json().as_bytes()).unwrap();
    assert_eq!(stored, profile);
    let input = [hiss(384_000, 2)];
    let drop =
        drop_db(&input[0], &with_profile(384_000, &input, Some(&stored), Settings::default())[0]);
    assert!((17.0..18.5).contains(&drop), "{drop} dB");
}

#[test]
fn digital_silence_does_not_dilute_a_section() {
    let profile = learner_of(&[silence(2.0), hiss(samples(1.0), 1), silence(2.0)].concat())
        .profile()
        .unwrap();
    assert!((profile.level_db() - HISS_DB).abs() < 0.2 && (profile.seconds() - 1.0).abs() < 0.01);
}

#[test]
fn silence_and_short_sections_are_refused() {
    for nothing in
        [Vec::new(), silence(2.0), vec![f32::NAN; 48_000], scaled(&hiss(48_000, 1), 1e-8)]
    {
        assert!(matches!(learner_of(&nothing).profile(), Err(ProfileError::Silent)));
    }
    for seconds in [0.01, 0.49] {
        assert!(matches!(
            learner_of(&hiss(samples(seconds), 1)).profile(),
            Err(ProfileError::TooShort(_))
        ));
    }
    assert!(learner_of(&hiss(samples(0.5), 1)).profile().is_ok());
}

#[test]
fn speech_is_told_from_room_tone() {
    for from_s in [0.0, 2.0, 4.0] {
        assert!(
            learner_of(&with_hiss(&voice()[span(from_s, from_s + 2.0)])).sounds_like_speech(),
            "{from_s}"
        );
    }
    for (colour, noise) in noises(2.0) {
        assert!(!learner_of(&noise).sounds_like_speech(), "{colour}");
    }
    assert!(!learner_of(&with_hiss(&note(120.0, 0.0, 1, 2.0))).sounds_like_speech());
}

#[test]
fn a_version_1_file_opens_however_it_was_saved() {
    let profile = NoiseProfile::from_json(FIXTURE.as_bytes()).unwrap();
    assert!((profile.level_db() - HISS_DB).abs() < 0.2 && profile.seconds() == 3.0);
    assert_eq!(profile.to_json(), FIXTURE);

    let from_notepad = format!("\u{FEFF}{}", FIXTURE.replace(',', ",\r\n"));
    let utf16 = |bytes: fn(u16) -> [u8; 2]| {
        from_notepad.encode_utf16().flat_map(bytes).collect::<Vec<u8>>()
    };
    for file in
        [from_notepad.clone().into_bytes(), utf16(u16::to_le_bytes), utf16(u16::to_be_bytes)]
    {
        assert_eq!(NoiseProfile::from_json(file.as_slice()).unwrap(), profile);
    }
}

/// The mains' frequency, how many harmonics it has, and the lone tones' frequencies, as stored.
fn stored_tones(profile: &NoiseProfile) -> (Option<f64>, usize, Vec<f64>) {
    let tones = &serde_json::to_value(profile).unwrap()["tones"];
    let list = |value: &serde_json::Value| value.as_array().cloned().unwrap_or_default();
    let mut lone_hz: Vec<f64> =
        list(&tones["lone"]).iter().map(|tone| tone["hz"].as_f64().unwrap().round()).collect();
    lone_hz.sort_by(f64::total_cmp);
    let levels_db = list(&tones["mains"]["harmonics_db"]);
    let harmonics = levels_db.iter().filter(|db| db.as_f64().unwrap() > -70.0).count();
    (tones["mains"]["hz"].as_f64().map(f64::round), harmonics, lone_hz)
}

#[test]
fn a_profile_holds_the_rooms_tones_and_sections_add_theirs_up() {
    let quiet = |tones: Vec<f32>| sum(&tones, &scaled(&hiss(tones.len(), 1), 0.1));
    let mut profile = learn(RATE_HZ, &[quiet(mains(60.0, 0.5, 0.5))]);
    assert_eq!(stored_tones(&profile), (Some(60.0), 24, vec![]));
    for section in [whines(2.0), silence(1.0), whines(1.5), mains(60.0, 0.5, 2.0)] {
        profile.add(&learn(44_100, &[resampled(&quiet(section), RATE_HZ, 44_100)]));
    }
    assert_eq!(stored_tones(&profile), (Some(60.0), 24, vec![1000.0, 2713.0, 5121.0, 7900.0]));
    assert_eq!(NoiseProfile::from_json(profile.to_json().as_bytes()).unwrap(), profile);

    for (colour, noise) in noises(4.0) {
        assert_eq!(stored_tones(&learn(RATE_HZ, &[noise])), (None, 0, vec![]), "{colour}");
    }
}

#[test]
fn a_version_2_file_opens_with_its_tones() {
    let profile = NoiseProfile::from_json(FIXTURE_2.as_bytes()).unwrap();
    assert_eq!(stored_tones(&profile), (Some(50.0), 5, vec![2713.0]));
    assert_eq!(profile.to_json(), FIXTURE_2);
}

#[test]
fn a_damaged_file_is_refused_with_its_cause() {
    let with_levels =
        |levels: &str| format!("{}{levels}}}", &FIXTURE[..FIXTURE.find("[[").unwrap()]);
    let cases = [
        (String::new(), "empty"),
        (FIXTURE[..500].to_owned(), "cut short"),
        ("RIFF".to_owned(), "not valid JSON"),
        ("[1, 2]".to_owned(), "not a noise profile"),
        (
            FIXTURE.replace("\"version\":1", "\"version\":3").replace("step_hz", "grid"),
            "newer Kalmer",
        ),
        (FIXTURE.replace("\"version\":1,", ""), "\"version\" is missing"),
        (FIXTURE.replace("step_hz", "grid"), "step_hz"),
        (FIXTURE.replace("31.25", "0"), "\"step_hz\" is 0"),
        (FIXTURE.replace("\"version\":1", "\"version\":2"), "\"tones\" are missing"),
        (FIXTURE_2.replace("\"mains\":{\"hz\":", "\"mains\":{\"hz\":1"), "\"mains\" is 1"),
        (FIXTURE_2.replace("[{\"hz\":", "[{\"hz\":-"), "lone tone's \"hz\""),
        (with_levels("[]"), "number of channels is 0"),
        (with_levels("[[-90]]"), "number of levels is 1"),
        (with_levels("[[-90, -90], [-90]]"), "different numbers"),
        (with_levels("[[-90, null]]"), "a field is wrong"),
        (with_levels("[[-90, 1e9]]"), "a level"),
    ];
    for (file, cause) in cases {
        let message = NoiseProfile::from_json(file.as_bytes()).unwrap_err().to_string();
        assert!(message.contains(cause), "{message} does not say {cause}");
    }
    assert!(
        NoiseProfile::from_json(std::io::repeat(b' ')).unwrap_err().to_string().contains("8 MiB")
    );
}
