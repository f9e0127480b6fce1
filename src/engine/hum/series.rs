//! The harmonics of one fundamental, followed together. A lone tone is a series of one.
//!
//! They share a clock, so the harmonics that a voice leaves clear keep time for those it hides.

use std::f64::consts::TAU;

use rustfft::num_complex::Complex64;

use super::clock::Clock;
use super::evidence::Evidence;
use super::partial::Partial;
use super::search::Search;
use super::spectrum::{Framing, Spectrum};
use super::synthesis::Synthesiser;
use super::trial::{Trial, Verdict};

/// A harmonic waits until its frequency is known this well.
const KNOWN_WITHIN_HZ: f64 = 1.0;
/// From the middle of the window that was measured to the middle of the one that is predicted.
const HORIZON_FRAMES: f64 = 2.0;
/// The votes of harmonics under a voice cancel this far by chance.
const CHANCE_DISCORD: f64 = 2.0;
/// A sound outgrows a harmonic with this many times its power, and more than all the series has.
const OUTGROWN: f64 = 6.0;
/// A machine may be this early or late without being said to waver.
const SLACK_S: f64 = 30e-6;

#[derive(Clone)]
pub struct Series<const HARMONICS: usize> {
    framing: Framing,
    clock: Clock,
    partials: [Partial; HARMONICS],
    /// How many of them are followed.
    count: usize,
    pub trial: Trial,
}

impl<const HARMONICS: usize> Series<HARMONICS> {
    pub fn new(framing: Framing, hz: f64, spread_hz: f64, search: &Search) -> Self {
        Self {
            framing,
            clock: Clock::new(hz, spread_hz),
            partials: std::array::from_fn(|index| Partial::new(search.level(harmonic(index) * hz))),
            count: 0,
            trial: Trial::default(),
        }
    }

    pub fn hz(&self) -> f64 {
        self.clock.hz()
    }

    pub fn first(&self) -> &Partial {
        &self.partials[0]
    }

    /// Whether a steady sound at `hz` lies on a harmonic, and is far louder than it was.
    /// It may be a held note, so it needs a trial of its own.
    pub fn is_outgrown_at(&mut self, hz: f64, reach_hz: f64, level: f64) -> bool {
        self.trial.is_passed()
            && self.partial_near(hz, reach_hz).is_some_and(|own| level > OUTGROWN * own.power())
            && level > self.partials.iter().map(Partial::power).sum()
    }

    /// The harmonic within `reach_hz` of a frequency.
    pub fn partial_near(&mut self, hz: f64, reach_hz: f64) -> Option<&mut Partial> {
        let number = (hz / self.hz()).round();
        let is_near = (hz - number * self.hz()).abs() < reach_hz;
        self.partials[..self.count].get_mut((number as usize).checked_sub(1)?).filter(|_| is_near)
    }

    /// The frequencies of the tones that are subtracted, and are certainly no noise.
    pub fn subtracted_hz(&self) -> impl Iterator<Item = f64> {
        let partials = self.partials[..self.count].iter().enumerate();
        partials
            .filter(|(_, partial)| self.trial.lets_subtract() && partial.is_certain())
            .map(|(index, _)| harmonic(index) * self.hz())
    }

    /// Takes in the next frame. Returns whether the series is still worth following.
    #[inline(always)]
    pub fn follow(&mut self, spectrum: &Spectrum) -> bool {
        let frame_s = self.framing.frame_s;
        self.clock = self.clock.after(frame_s);
        let known = (KNOWN_WITHIN_HZ / self.clock.spread_hz()) as usize;
        self.count = self.count.max(known).max(1).min(self.most_harmonics());
        let evidence = self.measure(spectrum);
        self.update();
        match self.trial.hear(evidence, spectrum.power, frame_s) {
            Verdict::Follow => {}
            Verdict::Relearn => self.partials.iter_mut().for_each(Partial::relearn),
            Verdict::Drop => return false,
        }
        self.count = self.count.min(self.most_harmonics());
        self.count > 0
    }

    /// That fit the spectrum. None do if the clock has run away.
    fn most_harmonics(&self) -> usize {
        let is_audible = self.framing.position(self.hz()) > 2.0;
        if is_audible { HARMONICS.min((self.framing.highest_hz() / self.hz()) as usize) } else { 0 }
    }

    /// Returns what the partials say of the prediction, counting for no more than one plain tone.
    #[inline(always)]
    fn measure(&mut self, spectrum: &Spectrum) -> Evidence {
        let position = self.framing.position(self.hz());
        let (mut all, mut sizes) = (Evidence::default(), 0.0);
        let slack_radians = TAU * self.hz() * SLACK_S;
        for (partial, (number, turn)) in
            self.partials[..self.count].iter_mut().zip(turns(-self.clock.radians()))
        {
            partial.measured = spectrum.phasor(number * position) * turn;
            if partial.belief > 0.0 {
                let own = partial.judge(number * slack_radians, self.framing.frame_s);
                all.vote += own.vote;
                all.waver += own.waver;
                all.prominence += own.prominence;
                sizes += own.vote.abs();
            }
        }
        let share = f64::max(sizes, 1.0).recip();
        Evidence {
            vote: all.vote * share,
            discord: (sizes - all.vote.abs() - CHANCE_DISCORD).max(0.0) * share,
            waver: all.waver * share,
            ..all
        }
    }

    /// Corrects the clock by all the partials, and then each partial by what is left.
    #[inline(always)]
    fn update(&mut self) {
        let (partials, variance) = (&mut self.partials[..self.count], self.clock.phase_variance());
        let (mut weighted_error, mut precision, mut series_power) = (0.0, 0.0, 0.0);
        for (index, partial) in partials.iter().enumerate().filter(|(_, own)| own.belief > 0.0) {
            let (own_error, own_precision) = partial.phase_error(harmonic(index), variance);
            weighted_error += own_error;
            precision += own_precision;
            series_power += partial.power();
        }
        let moved_radians = self.clock.correct(weighted_error, precision);
        for (partial, (_, turn)) in partials.iter_mut().zip(turns(-moved_radians)) {
            partial.measured *= turn;
            partial.update(series_power, self.framing.frame_s);
        }
    }

    /// Draws the tones of the coming window, if they have passed their trial.
    #[inline(always)]
    pub fn predict(&self, synthesiser: &mut Synthesiser) {
        if !self.trial.lets_subtract() {
            return;
        }
        let clock = self.clock.after(HORIZON_FRAMES * self.framing.frame_s);
        let (position, variance) = (self.framing.position(self.hz()), clock.phase_variance());
        for (partial, (number, turn)) in
            self.partials[..self.count].iter().zip(turns(clock.radians()))
        {
            if partial.share() > 0.0 {
                // The mean of a phasor shrinks as its phase grows unsure.
                let sureness = (1.0 - 0.25 * number * number * variance).max(0.0).powi(2);
                let phasor = partial.amplitude * turn * (partial.share() * sureness);
                synthesiser.draw(number * position, phasor);
            }
        }
    }
}

fn harmonic(index: usize) -> f64 {
    f64::from(index as u32 + 1)
}

/// Each harmonic's number, and how it turns when the fundamental turns by `radians`.
#[inline(always)]
fn turns(radians: f64) -> impl Iterator<Item = (f64, Complex64)> {
    let step = Complex64::cis(radians);
    std::iter::successors(Some((1.0, step)), move |(number, turn)| {
        Some((number + 1.0, turn * step))
    })
}
