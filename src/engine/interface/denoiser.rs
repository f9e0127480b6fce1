//! The streaming interface.

use crate::engine::{Error, Microphones, NoiseProfile, Repairs, Settings, Tones, check_block};

/// Out of reach of other crates, so that [`Denoiser`] can gain methods.
pub trait Sealed {}

/// A streaming denoiser for a fixed sample rate and number of channels.
///
/// Every method but [`process_clip`](Self::process_clip) is safe for an audio thread: none
/// allocates, frees, locks or panics. Only this crate implements it.
pub trait Denoiser: Send + Sealed {
    /// How many samples late the output is. No setting changes it.
    fn latency_samples(&self) -> usize;

    /// Moves to new settings without a click. Before the first sample they apply at once.
    fn set_settings(&mut self, settings: &Settings);

    /// Takes a copy of the profile that [`NoiseSource::Profile`](crate::NoiseSource) uses, or
    /// forgets it.
    fn set_profile(&mut self, profile: Option<&NoiseProfile>);

    /// Cleans a block in place, given as one slice per channel.
    ///
    /// Blocks may have any length from 0 up, and the output does not depend on how the stream is
    /// cut. NaN, infinity and samples more than 200 dB over full scale count as silence.
    ///
    /// # Errors
    /// If the block has the wrong number of channels or their lengths differ. It is left as it was.
    fn process(&mut self, block: &mut [&mut [f32]]) -> Result<(), Error>;

    /// The same, with the [sidechain](crate::Enhancer::with_sidechain)'s channels over the same
    /// time. Given none, as by [`process`](Self::process), they are silent.
    ///
    /// # Errors
    /// As for `process`, or if the sidechain has the wrong number of channels or length.
    fn process_with_sidechain(
        &mut self,
        block: &mut [&mut [f32]],
        sidechain: &[&[f32]],
    ) -> Result<(), Error> {
        check_block(sidechain, 0)?;
        self.process(block)
    }

    /// Forgets the audio heard so far. Settings and a noise profile stay.
    fn reset(&mut self);

    /// For displays: the present noise estimate at a frequency, in dB of full-scale power per
    /// hertz, if there is one.
    fn noise_density_db(&self, hz: f32) -> Option<f32>;

    /// For displays: where the CMSE split lies in the first channel, if there is one.
    fn split_hz(&self) -> Option<f32>;

    /// For displays: the tones that Hum is subtracting, in the channel that has most.
    fn tones(&self) -> Tones;

    /// For displays: whether the input is clipped, and which repairs have lately acted.
    fn repairs(&self) -> Repairs;

    /// For displays: what is heard of other microphones, and what is done about them.
    fn microphones(&self) -> Microphones;

    /// Resets, then cleans a whole clip in place with the latency removed. This allocates.
    ///
    /// # Errors
    /// As for [`process`](Self::process).
    fn process_clip(&mut self, clip: &mut [&mut [f32]]) -> Result<(), Error> {
        self.reset();
        self.process(clip)?;
        let latency = self.latency_samples();
        let mut tails = vec![vec![0.0; latency]; clip.len()];
        self.process(&mut tails.iter_mut().map(Vec::as_mut_slice).collect::<Vec<_>>())?;
        for (channel, tail) in clip.iter_mut().zip(&tails) {
            let from_tail = latency.min(channel.len());
            let from_clip = channel.len() - from_tail;
            channel.copy_within(from_tail.., 0);
            channel[from_clip..].copy_from_slice(&tail[latency - from_tail..]);
        }
        Ok(())
    }
}
