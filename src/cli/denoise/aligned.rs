//! A denoiser run over interleaved `f64`, with its latency removed.

use anyhow::Result;
use kalmer::Denoiser;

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

    /// The silence that pushes the last of the audio out.
    pub fn tail(&self) -> Vec<f64> {
        vec![0.0; self.denoiser.latency_samples() * self.planes.len()]
    }

    /// Takes whole frames. Returns those that are ready, before and after cleaning.
    pub fn process(&mut self, samples: &[f64]) -> Result<(&[f64], &mut [f64])> {
        let channels = self.planes.len();
        self.input.drain(..self.output.len());
        self.input.extend_from_slice(samples);
        self.split(samples);
        let mut block: Vec<_> = self.planes.iter_mut().map(Vec::as_mut_slice).collect();
        self.denoiser.process(&mut block)?;

        let early_frames = self.lead_in_frames.min(samples.len() / channels);
        self.lead_in_frames -= early_frames;
        self.output.resize(samples.len() - early_frames * channels, 0.0);
        self.join(early_frames);
        let input = &self.input[..self.output.len()];
        for (after, &before) in self.output.iter_mut().zip(input) {
            // The denoiser works in `f32`. A sample that it left alone gets its lower bits back.
            let is_unchanged = (*after as f32 - before as f32).abs() < f32::MIN_POSITIVE;
            *after = if is_unchanged { before } else { *after };
        }
        Ok((input, &mut self.output))
    }

    fn split(&mut self, samples: &[f64]) {
        let channels = self.planes.len();
        for (channel, plane) in self.planes.iter_mut().enumerate() {
            plane.clear();
            plane.extend(samples.chunks_exact(channels).map(|frame| frame[channel] as f32));
        }
    }

    fn join(&mut self, first_frame: usize) {
        for (channel, plane) in self.planes.iter().enumerate() {
            let frames = self.output.chunks_exact_mut(self.planes.len());
            frames
                .zip(&plane[first_frame..])
                .for_each(|(frame, &sample)| frame[channel] = sample.into());
        }
    }
}
