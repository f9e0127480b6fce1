//! What a file holds besides its samples is kept, or its loss is told.

use crate::folder::*;

const TONE: &str = "-f lavfi -i sine=r=48000:d=1";

/// A folder with `in.wav`, whose channel `n` is a tone of a level that rises with `n`.
fn surround(layout: &str, channels: usize) -> Folder {
    let tones: Vec<_> = (1..=channels).map(|n| format!("0.{n}*sin(300*t)")).collect();
    Folder::made(&format!(
        "-f lavfi -i aevalsrc={}:c={layout}:s=48000:d=0.5 in.wav",
        tones.join("|")
    ))
}

#[test]
#[ignore = "needs ffmpeg"]
fn a_layout_is_kept_or_its_loss_is_told() {
    let layout = |folder: &Folder, name: &str| {
        folder.probe(name, "-show_entries stream=channel_layout")["streams"][0]["channel_layout"]
            .take()
    };
    for (name, channels, outputs) in [("4.1", 5, "m4a opus aiff ac3"), ("5.1", 6, "m4a opus ogg")] {
        let folder = surround(name, channels);
        for output in outputs.split(' ').map(|kind| format!("out.{kind}")) {
            let is_told = folder.copy("in.wav", &output).unwrap().contains("layout");
            assert_eq!(is_told, layout(&folder, &output) != name, "{name} {output}");
        }
    }
}

#[test]
#[ignore = "needs ffmpeg"]
fn gain_tags_go_and_the_others_stay() {
    let keys = ["REPLAYGAIN_TRACK_GAIN", "replaygain_album_peak", "R128_TRACK_GAIN"];
    let tags = keys.map(|key| format!("-metadata {key}=1")).join(" ") + " -metadata title=Talk";
    let kinds = ["flac", "mp3", "opus", "ogg", "mka", "aiff"];
    let outputs = kinds.map(|kind| format!("{tags} -write_id3v2 1 in.{kind}"));
    let folder = Folder::made(&format!("{TONE} {}", outputs.join(" ")));
    let text = |name: &str| {
        folder.probe(name, "-show_entries format_tags:stream_tags").to_string().to_lowercase()
    };
    for (from, to) in
        kinds.map(|kind| (kind, kind)).into_iter().chain([("mp3", "flac"), ("flac", "mp3")])
    {
        let (from, to) = (format!("in.{from}"), format!("out.{to}"));
        assert_eq!(folder.copy(&from, &to).unwrap(), "");
        let (before, after) = (text(&from), text(&to));
        assert!(before.contains("replaygain_") && after.contains("talk"), "{before} {after}");
        assert!(!after.contains("replaygain_") && !after.contains("r128_"), "{to}: {after}");
    }
}

#[test]
fn gain_frames_go_from_each_version_of_id3_and_the_others_keep_their_bytes() {
    let wav = |tag: &[u8]| {
        let format = b"WAVEfmt \x10\0\0\0\x01\0\x01\0\x80\xBB\0\0\0\x77\x01\0\x02\0\x10\0id3 ";
        let size = |bytes: usize| (bytes as u32).to_le_bytes();
        let form = [format, &size(tag.len())[..], tag, &[0][..tag.len() % 2], b"data\x02\0\0\0ab"]
            .concat();
        [b"RIFF", &size(form.len())[..], &form].concat()
    };
    let wide: Vec<_> =
        "\u{FEFF}ReplayGain_Track_Gain\0-3 dB".encode_utf16().flat_map(u16::to_le_bytes).collect();
    let wide = [&[1][..], &wide].concat();
    let long = [&b"TXXX"[..], b"COMM", b"RVA2"];
    for (version, [text, comment, volume]) in
        [(2, [&b"TXX"[..], b"COM", b"RVA"]), (3, long), (4, long)]
    {
        let (host, note) = ((text, &b"\0HOST\0replaygain_"[..]), (comment, &b"\0eng\0Hello"[..]));
        let stale =
            [(text, &wide[..]), (comment, b"\0engiTunNORM\0 0001"), (volume, b"track\0\x01")];
        let folder = Folder::new();
        folder.write("in.wav", &wav(&id3(version, &[stale[0], host, stale[1], note, stale[2]])));
        assert_eq!(folder.copy("in.wav", "out.wav").unwrap(), "");
        assert_eq!(folder.bytes("out.wav"), wav(&id3(version, &[host, note])), "{version}");
    }
}

/// Two subtitles of Blu-ray's kind, each a composition with no picture in it, and an end.
fn pgs_subtitles() -> Vec<u8> {
    let segment = |ticks: u32, kind: u8, body: &[u8]| {
        [b"PG", &ticks.to_be_bytes()[..], &[0; 4], &[kind, 0, body.len() as u8], body].concat()
    };
    let composition = b"\0\x10\0\x10\x10\0\0\x80\0\0\0";
    [0, 45_000]
        .map(|ticks| [segment(ticks, 0x16, composition), segment(ticks, 0x80, &[])].concat())
        .concat()
}

#[test]
#[ignore = "needs ffmpeg"]
fn a_camcorders_transport_stream_keeps_its_form_and_its_subtitles() {
    let folder = Folder::new();
    folder.write("in.sup", &pgs_subtitles());
    folder.ffmpeg(&format!(
        "{PICTURE}:r=25:d=1 {TONE} -i in.sup -map 0 -map 1 -map 2 -c:a ac3 -c:s copy in.m2ts"
    ));
    let codecs =
        |name| folder.probe(name, "-show_entries stream=codec_name")["streams"].to_string();
    assert!(codecs("in.m2ts").contains("hdmv_pgs_subtitle"));
    for (output, packet_bytes) in [("out.m2ts", 192), ("out.MTS", 192), ("out.ts", 188)] {
        let (warnings, file) = (folder.copy("in.m2ts", output).unwrap(), folder.bytes(output));
        assert!(
            file.chunks(packet_bytes).all(|packet| packet[packet_bytes - 188] == b'G'),
            "{output}"
        );
        if packet_bytes == 192 {
            assert_eq!((&warnings[..], codecs(output)), ("", codecs("in.m2ts")));
        } else {
            assert!(warnings.contains("hdmv_pgs_subtitle) is left out"), "{warnings}");
        }
    }
}

#[test]
#[ignore = "needs ffmpeg"]
fn an_iphones_spatial_track_is_left_out_with_a_warning_but_not_in_place() {
    let tracks = "-map 0 -map 1 -map 1 -c:v mpeg4 -c:a:0 aac -c:a:1 pcm_s16le";
    let folder = Folder::made(&format!("{PICTURE}:d=1 {TONE} {tracks} in.mov"));
    let mut file = folder.bytes("in.mov");
    let at = find(&file, b"sowt").unwrap();
    file[at..at + 4].copy_from_slice(b"apac");
    folder.write("in.mov", &file);
    for output in ["out.mp4", "out.mkv", "out.mov"] {
        assert!(folder.copy("in.mov", output).unwrap().contains("apac) is left out"), "{output}");
        assert_eq!(folder.probe(output, "-show_streams")["streams"].as_array().unwrap().len(), 2);
    }
    assert!(folder.copy("in.mov", "in.mov").unwrap_err().to_string().contains("not read whole"));
}
