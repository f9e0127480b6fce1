//! Bleed: takes the talkers at other microphones out of each channel.
//!
//! `pairs` says who is talking into which microphone. A Kalman filter then learns each `path` and
//! subtracts what comes down it, and a gain lowers the `residue`. docs/bleed.md explains the method.

mod canceller;
mod evidence;
mod microphone;
mod part;
mod path;
mod report;
mod residue;
mod sidechain;
mod taps;

use std::ops::Range;

use self::canceller::Canceller;
use self::part::Part;
pub use self::report::{Microphones, Others};
use self::sidechain::Sidechain;
use super::analysis::LEAST_POWER;
use super::bands::History;
use super::gain::FADE_S;
use super::grid::{BAND_DELAY_HOPS, Grid};
use super::link::LinkVerdict;
use super::pairs::Pairs;
use crate::dsp::band_kalman::BandState;
use crate::dsp::dispatch::out_of_line;
use crate::dsp::filter_bank::FilterBank;
use crate::dsp::lanes::Simd;
use crate::dsp::ramp::Ramp;
use crate::dsp::units::{db_to_amplitude, power_to_db};

/// Paths, and with them the cost, grow as the square of this.
pub const MAX_MICROPHONES: usize = 8;
/// The display follows this much of the other talkers' speech.
const DISPLAY_FOLLOW_S: f32 = 0.3;

pub struct Bleed {
    grid: Grid,
    /// The share of the bleed that is taken out, by hop.
    amount: Ramp,
    /// For how many hops it has run, and for how many more it must, to empty the parts.
    run_hops: usize,
    left_hops: usize,
    sidechain: Option<Sidechain>,
    pairs: Pairs,
    link: LinkVerdict,
    canceller: Canceller,
    parts: Vec<Part>,
    bank: FilterBank,
    /// For the display.
    fall_db: f32,
    lost_power: f32,
}

impl Bleed {
    /// There is none for a lone microphone, or for too many.
    pub fn new(grid: Grid, channels: usize, sidechain_channels: usize) -> Option<Self> {
        let microphones = channels.saturating_add(sidechain_channels);
        if !(2..=MAX_MICROPHONES).contains(&microphones) {
            return None;
        }
        let pairs = Pairs::new(grid, channels, microphones);
        Some(Self {
            grid,
            amount: Ramp::resting_at(0.0),
            run_hops: 0,
            left_hops: 0,
            sidechain: (sidechain_channels > 0).then(|| Sidechain::new(grid, sidechain_channels)),
            link: LinkVerdict::new(grid),
            canceller: Canceller::new(grid, microphones, &pairs),
            pairs,
            parts: (0..channels).map(|_| Part::new(grid)).collect(),
            bank: FilterBank::new(grid.hop_samples),
            fall_db: 0.0,
            lost_power: 0.0,
        })
    }

    pub fn reset(&mut self) {
        (self.amount, self.run_hops, self.left_hops) = (Ramp::resting_at(0.0), 0, 0);
        self.sidechain.iter_mut().for_each(Sidechain::clear);
        self.pairs.reset();
        self.link = LinkVerdict::new(self.grid);
        self.canceller.forget_paths();
    }

    /// Takes the sidechain's input for this span of the hop. A channel that it lacks is silent.
    pub fn take_in<'a>(&mut self, in_hop: Range<usize>, input: impl Iterator<Item = &'a [f32]>) {
        if let Some(sidechain) = &mut self.sidechain {
            sidechain.take_in(in_hop, input);
        }
    }

    /// What was taken out of a channel in this span of the finished hop.
    pub fn taken(&self, channel: usize, in_hop: Range<usize>) -> &[f32] {
        if self.run_hops > 0 { &self.parts[channel].samples[in_hop] } else { &[] }
    }

    /// Call once a stride, when every channel has been analysed.
    pub fn listen<S: Simd>(&mut self, simd: S, histories: &[History]) {
        // At 0 dB this serves only Link and the displays, which are for one or two channels.
        if !self.pairs.is_due() || (histories.len() > 2 && self.run_hops == 0) {
            return;
        }
        out_of_line!(simd, {
            for (channel, history) in histories.iter().enumerate() {
                self.pairs.hear(channel, &history.spectra[1]);
            }
            if let Some(sidechain) = &mut self.sidechain {
                for channel in 0..sidechain.channels() {
                    self.pairs.hear(histories.len() + channel, sidechain.spectrum(simd, channel));
                }
            }
            self.pairs.observe(simd);
        });
        self.canceller.follow(&self.pairs);
        let pair = &self.pairs.all[0];
        if histories.len() == 2
            && let Some(observation) = pair.observation.or_else(|| self.pairs.room_tones(pair))
        {
            self.link.follow(observation);
        }
    }

    /// Takes the bleed out of the bands that the smoother is about to see.
    pub fn subtract<S: Simd>(
        &mut self,
        simd: S,
        bleed_db: f32,
        histories: &[History],
        bands: &mut [BandState],
    ) {
        let Some(amount) = self.next_amount(bleed_db) else { return };
        let (own, others) = self.canceller.microphones.split_at_mut(histories.len());
        for (microphone, history) in own.iter_mut().zip(histories) {
            microphone.error.clone_from(&history.frames[BAND_DELAY_HOPS]);
        }
        if let Some(sidechain) = &self.sidechain {
            for (channel, other) in others.iter_mut().enumerate() {
                out_of_line!(
                    simd,
                    sidechain.split(simd, channel, &mut self.bank, &mut other.error)
                );
            }
        }
        self.canceller.cancel(simd);
        for (channel, (part, bands)) in self.parts.iter_mut().zip(bands).enumerate() {
            let microphone = &self.canceller.microphones[channel];
            let (newest, mut powers) = (&histories[channel].frames[BAND_DELAY_HOPS], [0.0; 2]);
            out_of_line!(simd, {
                powers = part.take(simd, (microphone, newest), amount, &mut bands.observed);
                part.join(simd, &mut self.bank);
            });
            let [before, after] = powers.map(|power| power + LEAST_POWER);
            if microphone.presence == 0.0
                && self.canceller.paths_into(channel).any(|path| path.carries_speech())
            {
                let rate = self.grid.hop_s() / DISPLAY_FOLLOW_S;
                // Each hop counts by the power that it lost, as in a level.
                let lost = (before - after).max(LEAST_POWER);
                self.lost_power += (lost - self.lost_power) * rate;
                let share = rate * lost / self.lost_power;
                self.fall_db += (power_to_db(before) - power_to_db(after) - self.fall_db) * share;
            }
        }
    }

    /// There is none while Bleed rests.
    fn next_amount(&mut self, bleed_db: f32) -> Option<f32> {
        if bleed_db > 0.0 || self.amount.resting_value() != Some(0.0) {
            self.left_hops = self.grid.latency_samples() / self.grid.hop_samples;
        } else if self.left_hops == 0 {
            self.run_hops = 0;
            return None;
        }
        if self.run_hops == 0 {
            self.canceller.forget_sound();
            self.parts.iter_mut().for_each(Part::clear);
            (self.fall_db, self.lost_power) = (0.0, 0.0);
        }
        (self.run_hops, self.left_hops) = (self.run_hops.saturating_add(1), self.left_hops - 1);
        if self.run_hops > self.grid.wait_hops() {
            let fade_hops = (FADE_S / self.grid.hop_s()).round() as u32;
            self.amount.glide_to(1.0 - db_to_amplitude(-bleed_db), fade_hops);
        }
        let amount = self.amount.values().next();
        self.amount.skip(1);
        amount
    }

    pub fn has_two_microphones(&self) -> bool {
        self.link.has_two_microphones
    }

    pub fn report(&self, is_link_on: bool) -> Microphones {
        let pairs = self.pairs.all.iter().zip(self.canceller.copies());
        let others = pairs.map(|(pair, is_copy)| self.pairs.others(pair, is_copy)).max();
        let is_open = |channel| self.canceller.paths_into(channel).any(|path| path.is_open);
        let is_shown = self.run_hops > 0 && (0..self.parts.len()).any(is_open);
        Microphones {
            others: others.unwrap_or_default(),
            bleed_db: if is_shown { self.fall_db.max(0.0) } else { 0.0 },
            are_unlinked: is_link_on && self.has_two_microphones(),
        }
    }
}
