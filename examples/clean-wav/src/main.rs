//! Cleans a 16-bit WAV file with the library: `clean-wav INPUT OUTPUT`.

use std::error::Error;
use std::fs::File;
use std::io::BufWriter;

use hound::{WavReader, WavWriter};
use kalmer::{Denoiser, Enhancer, NoiseSource, Settings};

fn main() -> Result<(), Box<dyn Error>> {
    let arguments: Vec<String> = std::env::args().skip(1).collect();
    let [input, output] = &arguments[..] else {
        return Err("usage: clean-wav INPUT OUTPUT".into());
    };
    let mut reader = WavReader::open(input).map_err(|cause| format!("{input}: {cause}"))?;
    let spec = reader.spec();

    let mut settings = Settings::default();
    settings.noise = NoiseSource::Neural;
    let mut enhancer = Enhancer::new(spec.sample_rate, spec.channels.into(), &settings)?;

    // The engine does not mind the level, so the samples need no scaling.
    let mut channels = vec![Vec::new(); spec.channels.into()];
    for (index, sample) in reader.samples::<i16>().enumerate() {
        channels[index % usize::from(spec.channels)].push(f32::from(sample?));
    }
    enhancer.process_clip(&mut channels.iter_mut().map(Vec::as_mut_slice).collect::<Vec<_>>())?;

    let file = File::create_new(output).map_err(|cause| format!("{output}: {cause}"))?;
    let mut writer = WavWriter::new(BufWriter::new(file), spec)?;
    for frame in 0..channels[0].len() {
        for channel in &channels {
            writer.write_sample(channel[frame].round() as i16)?;
        }
    }
    Ok(writer.finalize()?)
}
