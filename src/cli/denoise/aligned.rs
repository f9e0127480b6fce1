//! A denoiser run over interleaved `f64`, with its latency removed.

use anyhow::Result;
use kalmer::{Denoiser, Microphones};

pub struct Aligned {
    denoiser: Box<dyn Denoiser>,
    /// The denoiser's block, one buffer per channel.
    planes: Vec<Vec<f32>>,
    /// Input that has gone into the denoiser. The part that matches `output` comes first.
    input: Vec<f64>,
    output: Vec<f64>,
    /// Frames that the denoiser has yet to give before the first real one.
    lead_in_frames: usize,
}

impl Aligned {
    pub fn new(denoiser: Box<dyn Denoiser>, channels: usize) -> Self {
        Self {
            lead_in_frames: denoiser.latency_samples(),
            denoiser,
            planes: vec![Vec::new(); channels],
            input: Vec::new(),
            output: Vec::new(),
        }
    }

    pub fn was_input_clipped(&self) -> bool {
        self.denoiser.repairs().was_ever_clipped
    }

    /// The silence that pushes the last of the audio out.
    pub fn tail(&self) -> Vec<f64> {
        vec![0.0; self.denoiser.latency_samples() * self.planes.len()]
    }

    pub fn microphones(&self) -> Microphones {
        self.denoiser.microphones()
    }

    /// Takes whole frames, and as many of the sidechain. Returns those that are ready, before and after cleaning.
    pub fn process(
        &mut self,
        samples: &[f64],
        sidechain: &[&[f32]],
    ) -> Result<(&[f64], &mut [f64])> {
        let channels = self.planes.len();
        self.input.drain(..self.output.len());
        self.input.extend_from_slice(samples);
        // With the count as a constant, the loops for mono and stereo vectorise.
        pulp::Arch::new().dispatch(
            #[inline(always)]
            || match channels {
                1 => self.denoise(samples, sidechain, 1),
                2 => self.denoise(samples, sidechain, 2),
                _ => self.denoise(samples, sidechain, channels),
            },
        )?;
        Ok((&self.input[..self.output.len()], &mut self.output))
    }

    #[inline(always)]
    fn denoise(&mut self, samples: &[f64], sidechain: &[&[f32]], channels: usize) -> Result<()> {
        let frames = samples.len() / channels;
        for (channel, plane) in self.planes[..channels].iter_mut().enumerate() {
            plane.resize(frames, 0.0);
            for (sample, frame) in plane.iter_mut().zip(samples.chunks_exact(channels)) {
                *sample = frame[channel] as f32;
            }
        }

        let mut block: Vec<_> = self.planes.iter_mut().map(Vec::as_mut_slice).collect();
        self.denoiser.process_with_sidechain(&mut block, sidechain)?;

        let early_frames = self.lead_in_frames.min(frames);
        self.lead_in_frames -= early_frames;
        self.output.resize((frames - early_frames) * channels, 0.0);
        if let [left, right] = &self.planes[..channels] {
            // Whole frames are stored much quicker than every second sample.
            let pairs = self.output.as_chunks_mut().0.iter_mut().zip(self.input.as_chunks::<2>().0);
            let cleaned = left[early_frames..].iter().zip(&right[early_frames..]);
            for ((after, before), (&left, &right)) in pairs.zip(cleaned) {
                *after = [widen(left, before[0]), widen(right, before[1])];
            }
            return Ok(());
        }
        for (channel, plane) in self.planes[..channels].iter().enumerate() {
            let pairs =
                self.output.chunks_exact_mut(channels).zip(self.input.chunks_exact(channels));
            for ((after, before), &cleaned) in pairs.zip(&plane[early_frames..]) {
                after[channel] = widen(cleaned, before[channel]);
            }
        }
        Ok(())
    }
}

/// The denoiser works in `f32`. A sample that it left alone gets its lower bits back.
#[inline(always)]
fn widen(cleaned: f32, original: f64) -> f64 {
    let is_unchanged = (cleaned - original as f32).abs() < f32::MIN_POSITIVE;
    if is_unchanged { original } else { cleaned.into() }
}
