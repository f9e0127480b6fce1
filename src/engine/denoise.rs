//! What the denoiser does with each 4 ms hop of input.

use std::ops::Range;

use pulp::WithSimd;

use super::analysis::Analysis;
use super::bands::{Bank, History, Joined};
use super::bleed::{Bleed, Microphones};
use super::gain::FADE_S;
use super::grid::Grid;
use super::hum::{Hum, Tones};
use super::mix::Parts;
use super::noise::{Noise, NoiseEstimator, NoiseSettings};
use super::sample::usable;
use super::smoother::{Smoother, SmootherSettings};
use super::speech::{HARMONIC_BANDS, HopInput, Speech, SpeechModeller, SpeechSettings};
use super::{NoiseProfile, NoiseSource, Settings};
use crate::dsp::band_kalman::BandState;
use crate::dsp::dispatch::out_of_line;
use crate::dsp::lanes::Simd;
use crate::dsp::state::clone_in_place;

#[derive(Clone, Copy)]
pub struct DenoiseSettings {
    link: bool,
    bleed_db: f32,
    dereverberates: bool,
    noise: NoiseSettings,
    speech: SpeechSettings,
    smoother: SmootherSettings,
}

/// The settings must be in range.
impl From<&Settings> for DenoiseSettings {
    fn from(settings: &Settings) -> Self {
        Self {
            link: settings.link,
            bleed_db: settings.bleed_db,
            dereverberates: settings.reverb_db > 0.0,
            noise: settings.into(),
            speech: settings.into(),
            smoother: settings.into(),
        }
    }
}

impl DenoiseSettings {
    fn is_neural(&self) -> bool {
        self.noise.source == NoiseSource::Neural
    }
}

/// Turns hops of input into hops of estimated speech.
pub struct Denoise {
    grid: Grid,
    settings: DenoiseSettings,
    /// Whether this hop is the first of a stride, which is the one with a new analysis.
    starts_stride: bool,
    /// For how long the room's tail is still needed, which is until De-reverb has faded out.
    dereverb_left_s: f32,
    /// Whether Link is on, and has not found two microphones.
    is_linked: bool,
    hum: Hum,
    bleed: Option<Bleed>,
    // One of each for every channel.
    histories: Vec<History>,
    voice: Vec<BandState>,
    direct: Vec<BandState>,
    outputs: Vec<Joined>,
    groups: Vec<Group>,
    /// What a reset copies. Each `new` of state makes a template, which takes next to no room.
    fresh: Box<(History, BandState, Joined, Group)>,
    // The groups take turns with these.
    bank: Bank,
    analysis: Analysis,
    estimator: NoiseEstimator,
    modeller: SpeechModeller,
}

/// All that linked channels share. A group is known by its first channel.
struct Group {
    noise: Noise,
    speech: Speech,
    smoother: Smoother,
}
clone_in_place!(Group { noise, speech, smoother });

/// Run when every channel has had a whole hop.
impl WithSimd for &mut Denoise {
    type Output = ();

    fn with_simd<S: Simd>(self, simd: S) {
        self.follow_link();
        let group_size = if self.is_linked { self.groups.len() } else { 1 };
        self.follow_reverb();
        self.subtract_hum(simd);
        for history in &mut self.histories {
            out_of_line!(simd, history.take_in());
        }
        self.split_bands(simd, 0..self.groups.len());
        if let Some(bleed) = &mut self.bleed {
            bleed.subtract(simd, self.settings.bleed_db, &self.histories, &mut self.voice);
        }
        for first in (0..self.groups.len()).step_by(group_size) {
            let channels = first..first + group_size;
            if self.starts_stride {
                self.analyse(simd, channels.clone());
                if !self.settings.is_neural() {
                    self.estimate_noise(simd, channels.clone());
                }
            }
            self.model_speech(simd, channels.clone(), self.starts_stride);
            self.smooth_bands(simd, channels.clone());
            self.join_bands(simd, channels);
        }
        if let Some(bleed) = self.bleed.as_mut().filter(|_| self.starts_stride) {
            bleed.listen(simd, &self.histories);
        }
        self.histories.iter_mut().for_each(History::advance);
        self.starts_stride = !self.starts_stride;
    }
}

/// The stages, each for one group of channels.
impl Denoise {
    /// For every channel, since each has its own tones.
    pub fn subtract_hum<S: Simd>(&mut self, simd: S) {
        for (channel, history) in self.histories.iter_mut().enumerate() {
            self.hum.subtract(simd, channel, history.newest_hop(), self.settings.noise.hum);
        }
    }

    pub fn split_bands<S: Simd>(&mut self, simd: S, channels: Range<usize>) {
        self.bank.split(simd, &mut self.histories[channels.clone()], &mut self.voice[channels]);
    }

    pub fn analyse<S: Simd>(&mut self, simd: S, channels: Range<usize>) {
        self.analysis.update(simd, &mut self.histories[channels], self.settings.is_neural());
    }

    pub fn estimate_noise<S: Simd>(&mut self, simd: S, channels: Range<usize>) {
        let noise = &mut self.groups[channels.start].noise;
        let channel = (!self.is_linked).then_some(channels.start);
        self.estimator.update(simd, self.settings.noise, &self.analysis, channel, noise);
    }

    pub fn model_speech<S: Simd>(&mut self, simd: S, channels: Range<usize>, starts_stride: bool) {
        let Group { noise, speech, .. } = &mut self.groups[channels.start];
        let (histories, analysis) = (&self.histories[channels], &self.analysis);
        let input = HopInput { starts_stride, histories, analysis };
        let dereverberates = self.dereverb_left_s > 0.0;
        self.modeller.update(
            simd,
            self.settings.speech,
            (input, &noise.estimate),
            dereverberates,
            speech,
        );
    }

    pub fn smooth_bands<S: Simd>(&mut self, simd: S, channels: Range<usize>) {
        let Group { speech, smoother, .. } = &mut self.groups[channels.start];
        let direct = (self.dereverb_left_s > 0.0).then_some(&mut self.direct[channels.clone()]);
        smoother.update(simd, self.settings.smoother, speech, &mut self.voice[channels], direct);
    }

    pub fn join_bands<S: Simd>(&mut self, simd: S, channels: Range<usize>) {
        let (voice, outputs) = (&self.voice[channels.clone()], &mut self.outputs[channels.clone()]);
        self.bank.join(simd, voice, outputs);
        if self.dereverb_left_s > 0.0 {
            self.bank.join_tails(simd, voice, &self.direct[channels], outputs);
        }
    }
}

impl Denoise {
    pub fn new(grid: Grid, channels: usize, settings: DenoiseSettings) -> Self {
        let (history, bands) = (History::new(grid), BandState::new(grid.bands(), HARMONIC_BANDS));
        let group = Group {
            noise: Noise::new(grid),
            speech: Speech::new(grid),
            smoother: Smoother::new(grid),
        };
        Self {
            grid,
            settings,
            starts_stride: false,
            dereverb_left_s: 0.0,
            is_linked: settings.link,
            hum: Hum::new(grid, channels),
            bleed: Bleed::new(grid, channels, 0),
            histories: vec![history.clone(); channels],
            voice: vec![bands.clone(); channels],
            direct: vec![bands.clone(); channels],
            outputs: vec![Joined::new(grid); channels],
            groups: vec![group.clone(); channels],
            fresh: Box::new((history, bands, Joined::new(grid), group)),
            bank: Bank::new(grid),
            analysis: Analysis::new(grid),
            estimator: NoiseEstimator::new(grid, channels),
            modeller: SpeechModeller::new(grid),
        }
    }

    /// This allocates.
    pub fn set_sidechain(&mut self, channels: usize) {
        self.bleed = Bleed::new(self.grid, self.groups.len(), channels);
    }

    pub fn set_settings(&mut self, settings: DenoiseSettings) {
        // Only one of the tracker and the network runs, so the other starts as on a new stream.
        if settings.is_neural() != self.settings.is_neural() {
            let (.., fresh) = &*self.fresh;
            for Group { noise, speech, .. } in &mut self.groups {
                noise.clone_from(&fresh.noise);
                speech.neural.clone_from(&fresh.speech.neural);
            }
        }
        self.settings = settings;
    }

    pub fn set_profile(&mut self, profile: Option<&NoiseProfile>) {
        self.estimator.set_profile(profile);
        self.hum.expect(profile.map(NoiseProfile::tones));
    }

    pub fn reset(&mut self) {
        let (history, bands, output, group) = &*self.fresh;
        copy_to_all(history, &mut self.histories);
        copy_to_all(bands, &mut self.voice);
        copy_to_all(group, &mut self.groups);
        copy_to_all(output, &mut self.outputs);
        self.hum.reset();
        self.bleed.iter_mut().for_each(Bleed::reset);
        (self.starts_stride, self.dereverb_left_s) = (false, 0.0);
    }

    /// Channels that part each start from what they knew together.
    fn follow_link(&mut self) {
        let is_linked =
            self.settings.link && !self.bleed.as_ref().is_some_and(Bleed::has_two_microphones);
        if self.is_linked
            && !is_linked
            && let Some((linked, others)) = self.groups.split_first_mut()
        {
            copy_to_all(linked, others);
        }
        self.is_linked = is_linked;
    }

    /// The direct voice starts as a copy of the whole, so that the tail starts from silence.
    fn follow_reverb(&mut self) {
        if !self.settings.dereverberates {
            self.dereverb_left_s = (self.dereverb_left_s - self.grid.hop_s()).max(0.0);
            return;
        }
        if self.dereverb_left_s == 0.0 {
            self.direct.clone_from(&self.voice);
            self.outputs.iter_mut().for_each(|output| output.tail.fill(0.0));
            for Group { speech, smoother, .. } in &mut self.groups {
                speech.direct.clone_from(&speech.voice);
                smoother.start_dereverb();
            }
        }
        self.dereverb_left_s = FADE_S + 2.0 * self.grid.hop_s();
    }

    /// Takes `input` for this span of the hop, and gives the finished parts there.
    pub fn exchange(&mut self, channel: usize, in_hop: Range<usize>, input: &[f32]) -> Parts<'_> {
        let slots = &mut self.histories[channel].newest_hop()[in_hop.clone()];
        slots.iter_mut().zip(input).for_each(|(slot, &sample)| *slot = usable(sample));
        let Joined { speech, tail } = &self.outputs[channel];
        Parts {
            speech: &speech[in_hop.clone()],
            tail: if self.dereverb_left_s > 0.0 { &tail[in_hop.clone()] } else { &[] },
            bleed: self.bleed.as_ref().map_or(&[], |bleed| bleed.taken(channel, in_hop)),
            ..Parts::default()
        }
    }

    /// Takes the sidechain's `samples` for this span of the hop.
    pub fn hear_sidechain(
        &mut self,
        in_hop: Range<usize>,
        input: &[&[f32]],
        samples: Range<usize>,
    ) {
        if let Some(bleed) = &mut self.bleed {
            bleed.take_in(in_hop, input.iter().map(|channel| &channel[samples.clone()]));
        }
    }

    /// Takes each channel's damage out of the hop whose wait is over. Call before the hop's work.
    pub fn take_out<'a>(&mut self, damage: impl Iterator<Item = &'a [f32]>) {
        for (history, damage) in self.histories.iter_mut().zip(damage) {
            history.take_out(self.grid.wait_hops(), damage);
        }
    }

    /// The noise in power per hertz, averaged over the groups.
    pub fn noise_density(&self, hz: f32) -> Option<f32> {
        let bin = (hz / self.grid.bin_hz()).round() as usize;
        let groups = if self.is_linked { &self.groups[..1] } else { &self.groups };
        let noise = |group: &Group| match self.settings.noise.source {
            NoiseSource::Neural => group.speech.neural.noise(bin),
            _ => group.noise.estimate.believed(bin),
        };
        let total: Option<f32> = groups.iter().map(noise).sum();
        Some(total? / groups.len() as f32 / self.grid.power_per_density_hz())
    }

    pub fn tones(&self) -> Tones {
        if self.settings.noise.hum { self.hum.tones() } else { Tones::default() }
    }

    pub fn microphones(&self) -> Microphones {
        let report = |bleed: &Bleed| bleed.report(self.settings.link);
        self.bleed.as_ref().map(report).unwrap_or_default()
    }

    pub fn split_hz(&self) -> f32 {
        self.groups[0].speech.split.hz()
    }
}

fn copy_to_all<T: Clone>(source: &T, copies: &mut [T]) {
    copies.iter_mut().for_each(|copy| copy.clone_from(source));
}
