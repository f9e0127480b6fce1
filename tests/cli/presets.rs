//! `--preset` with a user's own preset.

use crate::folder::{Folder, PROGRAM, Run};
use crate::profiles::folder_with_take;

const PRESET: &str = include_str!("../fixtures/preset-v1.json");
/// The first are those that the method `wavelet` has.
const ITS_FLAGS: &str = "--reduction 23.5 --sensitivity -1.5 --lpc-order 3 --iterations 4 \
    --cmse-threshold 5 --gain -2";
const ITS_OTHER_FLAGS: &str = "--robust-gain off --reverb 7 --declip on --clicks on --pops 6";
const PRESETS: &str = if cfg!(target_os = "macos") {
    "Library/Application Support/kalmer/presets"
} else {
    "kalmer/presets"
};

/// With the folder as the user's home.
fn denoise(folder: &Folder, preset: &str, flags: &str) -> Run {
    let mut command =
        folder.command(PROGRAM, ["denoise", "take.wav", "-qo", "-", "--preset", preset]);
    command.envs(["HOME", "XDG_CONFIG_HOME", "APPDATA"].map(|name| (name, folder.path(""))));
    Run::of(command.args(flags.split_whitespace()).spawn().unwrap())
}

#[test]
fn a_users_preset_is_taken_by_name_or_by_file_with_its_profile() {
    let folder = folder_with_take();
    folder.write("room.json", include_bytes!("../fixtures/profile-v1.json"));
    folder.write(&format!("{PRESETS}/Zoë%2FBen.json"), PRESET.as_bytes());
    folder.write(&format!("{PRESETS}/Broken.json"), b"{");
    folder.write("sent.json", format!("\u{FEFF}{}", PRESET.replace('\n', "\r\n")).as_bytes());
    let output = |preset, flags: &str| denoise(&folder, preset, flags).ends_quietly().stdout;

    let expected = output("podcast", &format!("{ITS_FLAGS} {ITS_OTHER_FLAGS} --profile room.json"));
    for preset in ["Zoë/Ben", "zoË/ben", "sent.json"] {
        assert!(output(preset, "") == expected, "{preset}");
    }
    let adaptive = output("podcast", &format!("{ITS_FLAGS} {ITS_OTHER_FLAGS} --noise adaptive"));
    assert!(output("sent.json", "--noise adaptive") == adaptive && adaptive != expected);

    denoise(&folder, "broken", "").ends(2, &["Broken.json", "cut short"]);
    denoise(&folder, "Anna", "").ends(2, &["no such preset or file", "gentle", "\"Zoë/Ben\""]);
    denoise(&folder, "room.json", "").ends(2, &["it is not a preset"]);
}

#[test]
fn a_preset_from_the_lab_brings_its_method() {
    let folder = folder_with_take();
    folder.write("lab.json", PRESET.replace("subband", "wavelet").as_bytes());
    let expected =
        folder.denoise(&format!("take.wav -qo - --method wavelet {ITS_FLAGS}")).ends_quietly();
    assert!(denoise(&folder, "lab.json", "").ends_quietly().stdout == expected.stdout);
    denoise(&folder, "lab.json", "--method qmf").ends(1, &["--preset is for --method wavelet"]);
}
