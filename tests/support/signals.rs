//! A real voice, and seeded synthetic sounds. Voices have an RMS of [`VOICE_RMS`].

use std::f64::consts::TAU;
use std::ops::Range;
use std::sync::LazyLock;

use test_fft::Complex32;

use super::{RATE_HZ, dot, samples, scaled, sum};

pub const VOICE_RMS: f32 = 0.05;
/// -23 dBFS, the level of a broadcast.
pub const TALK_RMS: f32 = 0.0708;
/// 20 dB under the voice.
pub const HISS_RMS: f32 = 0.005;

pub fn with_rms(signal: &[f32], rms: f32) -> Vec<f32> {
    scaled(signal, rms / (dot(signal, signal) / signal.len() as f64).sqrt() as f32)
}

/// Resamples, and weights each frequency, through one long transform.
pub fn reshaped(
    signal: &[f32],
    from_hz: u32,
    to_hz: u32,
    gain_at: impl Fn(f32) -> f32,
) -> Vec<f32> {
    // Whole seconds make for quick transforms at both rates.
    let seconds = signal.len().div_ceil(from_hz as usize);
    let forward = test_fft::forward(seconds * from_hz as usize);
    let inverse = test_fft::inverse(seconds * to_hz as usize);
    let (mut input, mut spectrum) = (signal.to_vec(), forward.make_output_vec());
    input.resize(forward.len(), 0.0);
    forward.process(&mut input, &mut spectrum).unwrap();
    spectrum.resize(inverse.complex_len(), Complex32::ZERO);
    for (bin, value) in spectrum.iter_mut().enumerate() {
        let is_edge = bin == 0 || bin + 1 == inverse.complex_len();
        *value *=
            if is_edge { 0.0 } else { gain_at(bin as f32 / seconds as f32) / forward.len() as f32 };
    }
    let mut output = inverse.make_output_vec();
    inverse.process(&mut spectrum, &mut output).unwrap();
    output.truncate(signal.len() * to_hz as usize / from_hz as usize);
    output
}

pub fn resampled(signal: &[f32], from_hz: u32, to_hz: u32) -> Vec<f32> {
    reshaped(signal, from_hz, to_hz, |_| 1.0)
}

/// What lies above 9 kHz.
pub fn treble(signal: &[f32]) -> Vec<f32> {
    reshaped(signal, RATE_HZ, RATE_HZ, |hz| (hz > 9000.0).into())
}

/// As long as both together.
pub fn convolved(signal: &[f32], response: &[f32]) -> Vec<f32> {
    let length = signal.len() + response.len();
    let forward = test_fft::forward(length.next_power_of_two());
    let [mut spectrum, gains] = [signal, response].map(|part| {
        let (mut padded, mut spectrum) = (part.to_vec(), forward.make_output_vec());
        padded.resize(forward.len(), 0.0);
        forward.process(&mut padded, &mut spectrum).unwrap();
        spectrum
    });
    spectrum.iter_mut().zip(gains).for_each(|(value, gain)| *value *= gain / forward.len() as f32);
    let mut output = forward.make_input_vec();
    test_fft::inverse(forward.len()).process(&mut spectrum, &mut output).unwrap();
    output.truncate(length);
    output
}

/// Seven seconds of reading at 48 kHz, with hardly a pause.
pub fn voice() -> &'static [f32] {
    static VOICE: LazyLock<Vec<f32>> = LazyLock::new(|| {
        let mut file =
            hound::WavReader::open(concat!(env!("CARGO_MANIFEST_DIR"), "/assets/voice.wav"))
                .unwrap();
        let recorded: Vec<f32> =
            file.samples::<i16>().map(|sample| sample.unwrap().into()).collect();
        with_rms(&resampled(&recorded, file.spec().sample_rate, RATE_HZ), VOICE_RMS)
    });
    &VOICE
}

/// A second of pause and then the voice, `seconds` long in all.
pub fn take(seconds: f32) -> Vec<f32> {
    silence(1.0).into_iter().chain(voice().iter().copied().cycle()).take(samples(seconds)).collect()
}

/// [`take`] with hiss.
pub fn noisy_take(rate_hz: u32, seconds: f32, seed: u64) -> Vec<f32> {
    let take = resampled(&take(seconds), RATE_HZ, rate_hz);
    sum(&take, &hiss(take.len(), seed))
}

pub fn silence(seconds: f32) -> Vec<f32> {
    vec![0.0; samples(seconds)]
}

/// White Gaussian noise at [`HISS_RMS`].
pub fn hiss(length: usize, seed: u64) -> Vec<f32> {
    let mut random = fastrand::Rng::with_seed(seed);
    let mut gaussian =
        || (-2.0 * (1.0 - random.f32()).ln()).sqrt() * (TAU as f32 * random.f32()).cos();
    (0..length).map(|_| HISS_RMS * gaussian()).collect()
}

pub fn with_hiss(signal: &[f32]) -> Vec<f32> {
    sum(signal, &hiss(signal.len(), 1))
}

/// White, pink and brown noise, all at [`HISS_RMS`].
pub fn noises(seconds: f32) -> [(&'static str, Vec<f32>); 3] {
    let white = hiss(samples(seconds), 2);
    let tilted = |power: f32| {
        with_rms(&reshaped(&white, RATE_HZ, RATE_HZ, |hz| hz.max(50.0).powf(power)), HISS_RMS)
    };
    [("pink", tilted(-0.5)), ("brown", tilted(-1.0)), ("white", white)]
}

pub fn fricative(band_hz: Range<f32>, seconds: f32, rms: f32) -> Vec<f32> {
    let white = hiss(samples(seconds), 3);
    with_rms(&reshaped(&white, RATE_HZ, RATE_HZ, |hz| band_hz.contains(&hz).into()), rms)
}

/// Harmonics up to 4 kHz that fall as their number to the power `rolloff`, with vibrato at 5.5 Hz
/// whose depth is a share of the pitch. It is otherwise as steady as a machine.
pub fn note(pitch_hz: f64, vibrato: f64, rolloff: i32, seconds: f32) -> Vec<f32> {
    harmonics(pitch_hz, vibrato, rolloff, &silence(seconds))
}

/// A [`note`] that wavers as a held one does. The figures are the medians of 58 stretches of
/// 1.2 s in the straight notes of Karoryfer Samples, from the demodulated fundamental. Singers in
/// mid-song waver about three times as far.
pub fn sung_note(pitch_hz: f64, vibrato: f64, rolloff: i32, seconds: f32) -> Vec<f32> {
    let cents = waver([8.2, 7.7, 8.8], seconds, pitch_hz as u64);
    let levels_db = waver([0.31, 0.22, 0.21], seconds, 10 * pitch_hz as u64);
    let note = harmonics(pitch_hz, vibrato, rolloff, &cents);
    note.iter().zip(levels_db).map(|(sample, db)| sample * 10_f32.powf(db / 20.0)).collect()
}

/// Noise with these RMS values in its drift, its tremor and its jitter.
fn waver(sizes: [f32; 3], seconds: f32, seed: u64) -> Vec<f32> {
    const DRAWN_HZ: u32 = 200;
    let white = hiss((seconds * DRAWN_HZ as f32) as usize + 1, seed);
    let mut drawn = vec![0.0; white.len()];
    for (band_hz, rms) in [0.4..3.0, 3.0..9.0, 9.0..40.0].into_iter().zip(sizes) {
        let part = reshaped(&white, DRAWN_HZ, DRAWN_HZ, |hz| band_hz.contains(&hz).into());
        drawn = sum(&drawn, &with_rms(&part, rms));
    }
    resampled(&drawn, DRAWN_HZ, RATE_HZ)[..samples(seconds)].to_vec()
}

/// With a sample for each of `detuning_cents`.
fn harmonics(pitch_hz: f64, vibrato: f64, rolloff: i32, detuning_cents: &[f32]) -> Vec<f32> {
    const TABLE_LENGTH: usize = 8192;
    let harmonics = 1..=(4000.0 / pitch_hz) as i32;
    let wave = |phase: f64| {
        harmonics
            .clone()
            .map(|number| (f64::from(number) * phase).sin() / f64::from(number).powi(rolloff))
            .sum::<f64>()
    };
    let table: Vec<f64> =
        (0..=TABLE_LENGTH).map(|at| wave(TAU * at as f64 / TABLE_LENGTH as f64)).collect();
    let mut gained_s = 0.0;
    let sample = |(at, &cents): (usize, &f32)| {
        let time_s = at as f64 / f64::from(RATE_HZ);
        gained_s += ((f64::from(cents) / 1200.0).exp2() - 1.0) / f64::from(RATE_HZ);
        let cycles = pitch_hz
            * (time_s + gained_s + vibrato * (1.0 - (TAU * 5.5 * time_s).cos()) / (TAU * 5.5));
        let position = cycles.fract() * TABLE_LENGTH as f64;
        let (below, above) = (table[position as usize], table[position as usize + 1]);
        (below + (above - below) * position.fract()) as f32
    };
    with_rms(&detuning_cents.iter().enumerate().map(sample).collect::<Vec<_>>(), VOICE_RMS)
}

/// Samples that a broken plugin or file might send.
pub const EXTREMES: [f32; 11] = [
    f32::NAN,
    f32::INFINITY,
    f32::NEG_INFINITY,
    1e30,
    f32::MIN,
    1e10,
    -3e9,
    1e-12,
    1e-40,
    1.0,
    0.0,
];
