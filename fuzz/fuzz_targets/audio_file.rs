//! Reads any bytes as a file and as a pipe, and writes what it finds as WAV.

#![no_main]

use std::io::{self, Cursor};

use kalmer_media::internals::*;

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    if let Ok((expected_frames, frames)) = copy(Box::new(Cursor::new(bytes.to_vec()))) {
        // A header written to a pipe cannot be corrected, so it must be right from the start.
        assert_eq!(expected_frames, Some(frames));
    }
    let _ = copy(Box::new(ReadOnlySource::new(Cursor::new(bytes.to_vec()))));
});

/// Returns the frames that the reader expected, and those that it gave.
fn copy(source: Box<dyn MediaSource>) -> anyhow::Result<(Option<u64>, u64)> {
    let mut reader = open_source(source, 0, Scope::All, true)?;
    let sink = Sink::Stream(Box::new(io::sink()));
    let mut writer = Writer::new(sink, Container::Wav, &reader, FlacTags::default())?;
    let (channels, mut samples, mut frames) = (reader.format().channels, Vec::new(), 0);
    while reader.read(&mut samples)? {
        assert_eq!(samples.len() % channels, 0);
        frames += (samples.len() / channels) as u64;
        writer.write(&mut samples)?;
    }
    writer.finish(&reader)?;
    Ok((reader.expected_frames(), frames))
}
