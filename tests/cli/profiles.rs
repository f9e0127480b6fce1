//! `kalmer learn`, `--profile`, `--noise` and `--preset`.

use kalmer::{Denoiser, Enhancer, NoiseProfile, NoiseSource, Preset, Settings};

use crate::folder::{Folder, PROGRAM, Run};
use crate::riff::{float_wav, samples};
use crate::support::synthetic::noisy_tone;

/// A second of noise alone, a second of digital silence, and then a tone that comes and goes.
pub fn folder_with_take() -> Folder {
    let room = noisy_tone(32_000, 1).chunks(4000).step_by(2).flatten().copied().collect();
    Folder::with(
        "take.wav",
        &float_wav(&[[room, vec![0.0; 16_000], noisy_tone(32_000, 2)].concat()]),
    )
}

fn learn(folder: &Folder, arguments: &str) -> Run {
    Run::of(
        folder
            .start(PROGRAM, ["learn", "take.wav"].into_iter().chain(arguments.split_whitespace())),
    )
}

#[test]
fn a_learned_profile_cleans_from_the_first_sample() {
    let folder = folder_with_take();
    learn(&folder, "--from 0.2 --to 1 -o room.json")
        .ends(0, &["room.json: 0.8 s of noise at -39.9"]);
    let file = folder.read("room.json");
    assert_eq!(NoiseProfile::from_json(file.as_slice()).unwrap().seconds(), 0.8);
    assert_eq!(learn(&folder, "--from 0.2 --to 1 -o - -q").ends_quietly().stdout, file);

    folder.write(
        "notepad.json",
        format!("\u{FEFF}{}", String::from_utf8(file).unwrap().replace(',', ",\r\n")).as_bytes(),
    );
    folder.denoise("take.wav -o out.wav -q --reduction 15 --profile notepad.json").ends_quietly();
    let opening = |name| {
        samples::<f32>(&folder.read(name))[..3200].iter().map(|sample| sample * sample).sum::<f32>()
    };
    assert!(10.0 * (opening("take.wav") / opening("out.wav")).log10() > 14.0);
}

#[test]
fn neural_mode_gives_the_librarys_samples_with_a_profile_or_without() {
    let folder = folder_with_take();
    let mut expected = samples::<f32>(&folder.read("take.wav"));
    let mut settings = Settings::default();
    settings.noise = NoiseSource::Neural;
    Enhancer::new(16_000, 1, &settings).unwrap().process_clip(&mut [&mut expected]).unwrap();
    folder.denoise("take.wav -o out.wav -q --noise neural").ends_quietly();
    assert!(samples::<f32>(&folder.read("out.wav")) == expected);

    learn(&folder, "--to 1 -o room.json -q").ends_quietly();
    let profile = NoiseProfile::from_json(&folder.read("room.json")[..]).unwrap();
    let mut enhancer = Enhancer::new(16_000, 1, &settings).unwrap();
    enhancer.set_profile(Some(&profile));
    let mut expected = samples::<f32>(&folder.read("take.wav"));
    enhancer.process_clip(&mut [&mut expected]).unwrap();
    folder.denoise("take.wav -o both.wav -q --noise neural --profile room.json").ends_quietly();
    assert!(samples::<f32>(&folder.read("both.wav")) == expected);
}

#[test]
fn a_refused_section_leaves_the_old_profile() {
    let folder = folder_with_take();
    folder.write("room.json", b"old");
    learn(&folder, "--to 1 -o room.json").ends(1, &["room.json", "--force"]);
    let cases = [
        ("--from 1 --to 2", "silent"),
        ("--to 0.4", "only 0.40 s"),
        ("--from 9", "only 4.00 s long"),
    ];
    for (section, reason) in cases {
        learn(&folder, &format!("{section} -o room.json --force")).ends(1, &["take.wav", reason]);
    }
    learn(&folder, "--from 1 --to 0.5 -o room.json --force").ends(1, &["--to must be later"]);
    learn(&folder, "--to 1 -o take.wav --force").ends(1, &["it is the input"]);
    assert_eq!((folder.read("room.json"), folder.list("").len()), (b"old".to_vec(), 2));
}

#[test]
fn a_section_like_speech_gets_a_warning() {
    learn(&folder_with_take(), "--from 2 -o room.json -q").ends(0, &["sounds like speech"]);
}

#[test]
fn a_missing_or_damaged_profile_is_named() {
    let folder = folder_with_take();
    folder.write("bad.json", b"{\"format\":");
    folder.denoise("take.wav -o out.wav --profile bad.json").ends(2, &["bad.json", "cut short"]);
    folder.denoise("take.wav -o out.wav --profile gone.json").ends(2, &["gone.json"]);

    folder.denoise("take.wav -o out.wav --noise profile").ends(0, &["the estimate is adaptive"]);
    folder.denoise("take.wav -o adaptive.wav -q --noise adaptive").ends_quietly();
    assert!(folder.read("out.wav") == folder.read("adaptive.wav"));
}

#[test]
fn a_preset_is_its_settings_and_a_flag_overrides_it() {
    let folder = folder_with_take();
    let output =
        |flags: &str| folder.denoise(&format!("take.wav -o - -q {flags}")).ends_quietly().stdout;
    for preset in Preset::ALL {
        let s = preset.applied_to(&Settings::default());
        let flags = format!(
            "--reverb {} --sensitivity {} --lpc-order {} --iterations {} --cmse-threshold {} \
             --robust-gain {} --reduction",
            s.reverb_db,
            s.sensitivity_db,
            s.lpc_order,
            s.iterations,
            s.cmse_threshold_db,
            if s.robust_gain { "on" } else { "off" },
        );
        assert!(
            output(&format!("--preset {}", preset.name()))
                == output(&format!("{flags} {}", s.reduction_db))
        );
        assert!(
            output(&format!("--reduction 3 --preset {}", preset.name()))
                == output(&format!("{flags} 3"))
        );
    }
}
