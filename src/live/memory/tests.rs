use super::super::setup::Backend;
use super::*;
use crate::params::{Edition, Parameters};
use crate::{NoiseSource, Settings};

const SETTINGS_V1: &str = include_str!("../../../tests/fixtures/live-settings-v1.json");
const SETTINGS_V2: &str = include_str!("../../../tests/fixtures/live-settings-v2.json");

fn start(path: &Path) -> (Wrapper, Memory, Option<String>) {
    let plugin = Wrapper(Parameters::new(Edition::Live).0.into());
    let (memory, complaint) = Memory::open(path.to_owned(), &plugin);
    (plugin, memory, complaint)
}

#[test]
fn version_1_opens_whole_and_is_remembered_in_a_new_folder() {
    let folder = tempfile::tempdir().unwrap();
    let (old, new) = (folder.path().join("old.json"), folder.path().join("kalmer/live.json"));
    fs::write(&old, format!("\u{FEFF}{}", SETTINGS_V1.replace('\n', "\r\n"))).unwrap();
    let ((plugin, first, complaint), (_, mut memory, on_first_run)) = (start(&old), start(&new));
    assert_eq!((complaint, on_first_run), (None, None));
    memory.setup = first.setup;
    memory.save(&plugin).unwrap();

    let (plugin, Memory { setup, .. }, _) = start(&new);
    let Settings { reduction_db, reverb_db, noise, hum, .. } = plugin.0.controls.settings();
    assert_eq!((reduction_db, reverb_db, noise, hum), (15.0, 7.5, NoiseSource::Profile, true));
    assert_eq!(plugin.0.profile.seconds(), Some(3.0));
    assert_eq!((setup.backend, setup.channels()), (Some(Backend::Alsa), 1));
    assert_eq!((setup.input_device.unwrap(), setup.period_size), ("USB Audio".into(), Some(128)));
}

#[test]
fn version_2_opens_whole() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("live.json");
    fs::write(&path, SETTINGS_V2).unwrap();
    let (plugin, Memory { setup, .. }, complaint) = start(&path);
    assert_eq!((complaint, plugin.0.controls.settings().reduction_db), (None, 15.0));
    assert_eq!(setup.connect_jack_outputs.unwrap(), "system:playback_3,system:playback_4");
}

#[test]
fn a_file_that_cannot_be_loaded_gives_the_defaults_and_is_never_lost() {
    let edited = |from, to| SETTINGS_V1.replacen(from, to, 1);
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("live.json");
    let cases = [
        (String::new(), "is damaged", "live.json.damaged-1"),
        (SETTINGS_V1[..900].to_owned(), "is damaged", "live.json.damaged-2"),
        (
            edited("128", "-1"),
            "\"period_size\" is -1, but must be from 1 to 65536",
            "live.json.damaged-3",
        ),
        (
            edited("\"f32\": 15.0", "\"f32\": 99.0"),
            "\"reduction\" is 99, but must be from 0 to 40",
            "live.json.damaged-4",
        ),
        (
            edited("\"i32\": 4", "\"i32\": 0"),
            "\"lpc_order\" is 0, but must be from 1 to 8",
            "live.json.damaged-5",
        ),
        (
            edited("seconds\\\":3.0", "seconds\\\":-3.0"),
            "is -3, but must be from 0.001 to",
            "live.json.damaged-6",
        ),
        (edited("\"version\": 1", "\"version\": 3"), "newer Kalmer", "live.json"),
        (edited("\"state_version\": \"2", "\"state_version\": \"9"), "newer Kalmer", "live.json"),
        (edited(FORMAT, "kalmer-noise-profile"), "not a settings file", "live.json"),
    ];
    for (text, cause, kept_as) in cases {
        fs::write(&path, &text).unwrap();
        let (plugin, mut memory, complaint) = start(&path);
        let complaint = complaint.expect(cause);
        assert!(complaint.contains(cause) && complaint.contains(kept_as), "{complaint}");
        assert_eq!(plugin.0.controls.settings(), Settings::default());
        assert_eq!((&memory.setup, plugin.0.profile.get()), (&Setup::default(), None));
        memory.save(&plugin).unwrap();
        assert_eq!(fs::read_to_string(folder.path().join(kept_as)).unwrap(), text);
    }
}
