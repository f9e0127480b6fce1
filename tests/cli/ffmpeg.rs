//! FFmpeg as the maker of inputs and the judge of outputs.

use serde_json::Value;

use crate::folder::{Folder, Run};
use crate::riff::float_wav;
use crate::support::synthetic::noisy_tone;

/// Not a whole number of milliseconds, nor of any codec's packets.
pub const FRAMES: usize = 50_021;
/// Two decoders of a lossy format differ by their rounding.
pub const LOSSY_TOLERANCE: f64 = 1e-4;

pub fn ffmpeg(folder: &Folder, arguments: &str) -> Run {
    Run::of(
        folder
            .start("ffmpeg", "-nostdin -v error -y".split(' ').chain(arguments.split_whitespace())),
    )
}

/// The samples of each file. One run decodes them all, since FFmpeg is slow to start.
pub fn decoded_all(folder: &Folder, names: &[String]) -> Vec<Vec<f64>> {
    let inputs = names.iter().map(|name| format!("-i {name}"));
    let outputs = (0..names.len()).map(|index| format!("-map {index}:a -f f64le {index}.raw"));
    ffmpeg(folder, &inputs.chain(outputs).collect::<Vec<_>>().join(" ")).ends(0, &[]);
    let samples = |index| {
        let bytes = folder.read(&format!("{index}.raw"));
        bytes.as_chunks().0.iter().map(|&raw| f64::from_le_bytes(raw)).collect()
    };
    (0..names.len()).map(samples).collect()
}

pub fn decoded<const N: usize>(folder: &Folder, names: [&str; N]) -> [Vec<f64>; N] {
    decoded_all(folder, &names.map(String::from)).try_into().unwrap()
}

/// The largest difference over the length that both have.
pub fn difference(a: &[f64], b: &[f64]) -> f64 {
    a.iter().zip(b).map(|(a, b)| (a - b).abs()).fold(0.0, f64::max)
}

/// A folder with a file named `in`, which FFmpeg has encoded with `options`.
pub fn encoded(channels: usize, options: &str) -> Folder {
    made(channels, &format!("{options} in"))
}

/// A folder with `source.wav`, and what FFmpeg makes of that with `arguments`.
#[track_caller]
pub fn made(channels: usize, arguments: &str) -> Folder {
    let clip: Vec<_> = (0..channels).map(|seed| noisy_tone(FRAMES, seed as u64)).collect();
    let folder = Folder::with("source.wav", &float_wav(&clip));
    ffmpeg(&folder, &format!("-i source.wav {arguments}")).ends_quietly();
    folder
}

/// How far the difference lies under `expected`, over the length that both have.
pub fn match_db(expected: &[f64], actual: &[f64]) -> f64 {
    let pairs = expected.iter().zip(actual);
    let error: f64 = pairs.clone().map(|(a, b)| (a - b).powi(2)).sum();
    10.0 * (pairs.map(|(a, _)| a * a).sum::<f64>() / error).log10()
}

/// What `ffprobe` shows with `options`, besides the streams.
#[track_caller]
pub fn probe(folder: &Folder, name: &str, options: &str) -> Value {
    let arguments = format!("-v error -of json -show_streams {options} {name}");
    let run = Run::of(folder.start("ffprobe", arguments.split_whitespace())).ends(0, &[]);
    serde_json::from_slice(&run.stdout).unwrap()
}

pub fn items(list: &Value) -> impl Iterator<Item = &Value> + Clone {
    list.as_array().into_iter().flatten()
}

#[track_caller]
pub fn number(field: &Value) -> f64 {
    field.as_f64().unwrap_or_else(|| field.as_str().unwrap().parse().unwrap())
}
