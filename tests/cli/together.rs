//! `--bleed` and `--together`.

use crate::folder::Folder;
use crate::riff::{self, PCM, float_wav, patched, wav};
use crate::support::conversation::*;
use crate::support::*;

const ONLY_BLEED: &str = "--reduction 0 --noise adaptive --bleed 18";

fn at_rate(rate_hz: u32, file: &[u8]) -> Vec<u8> {
    patched(&patched(file, 24, rate_hz), 28, rate_hz * u32::from(file[32]))
}

#[test]
fn each_track_loses_the_other_talker_and_keeps_its_length_and_format() {
    let tracks = Conversation::new(8.0, 0.0).tracks;
    let folder = Folder::with("host.wav", &at_rate(RATE_HZ, &float_wav(&tracks[..1])));
    // A shorter one, of 16 bits and with its microphone in both channels.
    let guest = &tracks[1][..samples(6.5)];
    let frames = guest.iter().flat_map(|sample| [((sample * 32768.0) as i16).to_le_bytes(); 2]);
    folder
        .write("guest.wav", &at_rate(RATE_HZ, &wav(PCM, 2, 16, &Vec::from_iter(frames.flatten()))));
    let run = folder.denoise(&format!("host.wav guest.wav --together --out-dir out {ONLY_BLEED}"));
    assert_eq!(run.ends(0, &[]).stderr.matches("; other talkers 1").count(), 2);

    let host_after = riff::samples::<f32>(&folder.read("out/host.wav"));
    let guest_after = riff::samples::<i16>(&folder.read("out/guest.wav"));
    assert_eq!([host_after.len(), guest_after.len()], [tracks[0].len(), 2 * guest.len()]);
    let left = Vec::from_iter(guest_after.iter().step_by(2).map(|&it| f32::from(it) / 32768.0));
    assert!(drop_db(&tracks[0][alone(1, 0)], &host_after[alone(1, 0)]) > 12.0);
    assert!(drop_db(&guest[alone(0, 1)], &left[alone(0, 1)]) > 15.0);
    // Nothing is known of the guest after that track's end.
    assert!(match_db(&tracks[0][span(7.5, 8.0)], &host_after[span(7.5, 8.0)]) > 20.0);
}

#[test]
fn a_files_other_channel_is_a_microphone_and_the_lack_of_one_is_told() {
    let Conversation { tracks, own } = Conversation::new(4.0, 0.0);
    let cases = [
        (tracks.clone(), "other talkers"),
        (tracks[..1].to_vec(), "no other microphone to listen to; name the other tracks"),
        (vec![tracks[0].clone(); 2], "only this sound again"),
        (vec![tracks[0].clone(), scaled(&tracks[0], 0.0)], "are silent"),
        (own, "found no talker"),
    ];
    for (channels, phrase) in cases {
        let folder = Folder::with("in.wav", &at_rate(RATE_HZ, &float_wav(&channels)));
        folder.denoise(&format!("in.wav -o out.wav {ONLY_BLEED}")).ends(0, &[phrase]);
        let [before, after] =
            ["in.wav", "out.wav"].map(|it| riff::samples::<f32>(&folder.read(it)));
        assert_eq!(before == after, phrase != "other talkers");
    }
}

#[test]
fn tracks_that_cannot_go_together_are_refused_before_any_is_written() {
    let take = |channels| wav(PCM, channels, 16, &vec![1; 200 * usize::from(channels)]);
    let folder = Folder::with("a.wav", &take(1));
    folder.write("b.wav", &take(1));
    folder.write("fast.wav", &at_rate(44_100, &take(1)));
    folder.write("eight.wav", &take(8));
    folder.write("nine.wav", &take(9));
    let cases: [(_, &[_]); 6] = [
        ("a.wav fast.wav --together --out-dir out", &["a.wav is at 16000 Hz", "fast.wav at 44100"]),
        ("a.wav gone.wav --together --out-dir out", &["gone.wav"]),
        ("a.wav --together --out-dir out", &["two or more"]),
        ("a.wav eight.wav --together --out-dir out", &["9 microphones", "at most 8"]),
        ("nine.wav --out-dir out", &["nine.wav", "9 microphones"]),
        ("a.wav b.wav --together --out-dir . -f", &["another folder"]),
    ];
    for (arguments, phrases) in cases {
        folder.denoise(&format!("{arguments} --bleed 18")).ends(1, phrases);
        assert!(folder.list("out").is_empty() && folder.read("a.wav") == take(1), "{arguments}");
    }
    folder.denoise("a.wav b.wav --together --out-dir out").ends(0, &["try --bleed 18"]);
}
