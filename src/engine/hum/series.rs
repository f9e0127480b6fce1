//! The harmonics of one fundamental, followed together. A lone tone is a series of one.
//!
//! They share a clock, so the harmonics that a voice leaves clear keep time for those it hides.

use std::f64::consts::TAU;

use rustfft::num_complex::Complex64;

use super::clock::Clock;
use super::evidence::Evidence;
use super::partial::Partial;
use super::spectrum::{Framing, Spectrum};
use super::splice::{Shifts, Splice};
use super::synthesis::Synthesiser;
use super::trial::{Trial, Verdict};
use crate::dsp::lanes::Simd;

/// A harmonic waits until its frequency is known this well.
const KNOWN_WITHIN_HZ: f64 = 4.0;
/// From the middle of the window that was measured to the middle of the one that is predicted.
const HORIZON_FRAMES: f64 = 2.0;
/// The votes of harmonics under a voice cancel this far by chance.
const CHANCE_DISCORD: f64 = 2.0;
/// A sound outgrows a harmonic with this many times its power, and more than all the series has.
const OUTGROWN: f64 = 6.0;
/// A machine may be this early or late without being said to waver.
const SLACK_S: f64 = 30e-6;
/// So many plain harmonics, spaced by the mains' frequency or by twice that, are no voice's. The
/// fundamental counts twice.
const PLAIN_OF_HUM: usize = 4;
const PLAIN_OF_BUZZ: usize = 10;
/// They pass early once the spectrum has had this many times their power.
const COVERED: f64 = 6.0;
/// And it must have swung by this factor, as it does in talk and not in a held note.
const SWING: f64 = 3.0;
/// Under a sound with this many times their power, they are not worth the hurry.
const INAUDIBLE: f64 = 3e3;
/// The harmonics that are still hidden then are taken to have under this share of it.
const UNHEARD: f64 = 0.15;
/// A profile keeps the harmonics that have this many times the power of the noise in their bins.
const CLEAR: f64 = 8.0;
/// From then on, what has this many times their power is no new harmonic.
const NEWCOMER: f64 = 1.5;

#[derive(Clone)]
pub struct Series<const HARMONICS: usize> {
    framing: Framing,
    clock: Clock,
    partials: [Partial; HARMONICS],
    /// How many of them are followed.
    count: usize,
    pub trial: Trial,
    splice: Splice,
    /// Whether the last frame showed an edit.
    pub has_jumped: bool,
    /// Whether its spacing alone may show it to be the mains.
    pub may_pass_early: bool,
    /// The least and the most power that the spectrum has had during its trial.
    quietest: f64,
    loudest: f64,
}

impl<const HARMONICS: usize> Series<HARMONICS> {
    #[inline(always)]
    pub fn new(
        framing: Framing,
        hz: f64,
        spread_hz: f64,
        partial: impl Fn(usize) -> Partial,
    ) -> Self {
        Self {
            framing,
            clock: Clock::new(hz, spread_hz),
            partials: std::array::from_fn(partial),
            count: 0,
            trial: Trial::default(),
            splice: Splice::NONE,
            has_jumped: false,
            may_pass_early: true,
            quietest: f64::MAX,
            loudest: 0.0,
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

    /// The power of each harmonic up to the last that stands clear, with 0 for the others.
    pub fn plain_powers(&self) -> impl Iterator<Item = f64> {
        let is_clear = |own: &Partial| own.is_plain() && own.power() > CLEAR * own.quiet_noise();
        let count = self.partials.iter().rposition(is_clear).map_or(0, |last| last + 1);
        self.partials[..count].iter().map(move |own| if is_clear(own) { own.power() } else { 0.0 })
    }

    /// Keeps time through a frame of digital silence.
    pub fn pass_silence(&mut self) {
        self.clock = self.clock.after(self.framing.frame_s);
        self.trial.pause();
        self.has_jumped = false;
    }

    /// Whether its harmonics are spaced as no voice's can be: by 50 or 60 Hz, or by twice that and
    /// in greater numbers than a voice holds still.
    pub fn is_no_voice(&self) -> bool {
        let plain = (1_usize..).zip(&self.partials[..self.count]).filter(|(_, own)| own.is_plain());
        let (count, spacing) = plain.fold((0, 0), |(count, spacing), (number, _)| {
            (count + 1, common_divisor(spacing, number))
        });
        HARMONICS > 1
            && match spacing {
                1 => count + usize::from(self.partials[0].is_plain()) >= PLAIN_OF_HUM,
                2 => count >= PLAIN_OF_BUZZ,
                _ => false,
            }
    }

    /// Passes the mains early if it is no voice and lies under one, and any tones that a profile holds.
    fn try_early(&mut self, spectrum_power: f64) {
        let partials = &self.partials[..self.count];
        let power_of = |counts: fn(&Partial) -> bool| -> f64 {
            partials.iter().filter(|own| counts(own)).map(Partial::power).sum()
        };
        let power = power_of(|own| own.belief > 0.0);
        self.loudest = self.loudest.max(spectrum_power);
        self.quietest = self.quietest.min(spectrum_power);
        let is_covered = (COVERED * power..INAUDIBLE * power).contains(&self.loudest)
            && self.loudest > SWING * self.quietest;
        let is_expected = power_of(Partial::is_as_expected) > 0.5 * power;
        if is_expected
            || (self.may_pass_early
                && is_covered
                && self.trial.is_prominent()
                && self.is_no_voice())
        {
            self.trial.pass();
            let unheard = self.partials.iter_mut().filter(|own| own.belief == 0.0 && !is_expected);
            unheard.for_each(|own| own.expect_under(UNHEARD * power));
        }
    }

    /// Takes in the next frame. Returns whether the series is still worth following. Harmonics that
    /// seem to be absent are left out unless `is_searching`.
    #[inline(always)]
    pub fn follow<S: Simd>(
        &mut self,
        simd: S,
        spectrum: &Spectrum,
        shifts: &Shifts,
        is_searching: bool,
    ) -> bool {
        let frame_s = self.framing.frame_s;
        self.clock = self.clock.after(frame_s);
        let known = (KNOWN_WITHIN_HZ / self.clock.spread_hz()) as usize;
        self.count = self.count.max(known).max(1).min(self.most_harmonics());
        let takes_all = is_searching || !self.trial.is_passed();
        self.measure(spectrum);
        self.has_jumped = false;
        if self.trial.was_passed()
            && let Some(shift) =
                self.splice.find(simd, shifts, &self.partials[..self.count], frame_s)
        {
            self.has_jumped = true;
            self.clock.jump(shift.radians, shift.variance);
            self.partials.iter_mut().for_each(Partial::forget_doubt);
            self.trial.pass();
            self.measure(spectrum);
        }
        let evidence = self.judge();
        self.update(takes_all);
        if !self.trial.was_passed() {
            self.try_early(spectrum.power.into());
        }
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

    #[inline(always)]
    fn measure(&mut self, spectrum: &Spectrum) {
        let position = self.framing.position(self.hz());
        for (partial, (number, turn)) in
            self.partials[..self.count].iter_mut().zip(turns(-self.clock.radians()))
        {
            partial.measured = spectrum.phasor(number * position) * turn;
        }
    }

    /// Returns what the partials say of the prediction, counting for no more than one plain tone.
    #[inline(always)]
    fn judge(&mut self) -> Evidence {
        let (mut all, mut sizes) = (Evidence::default(), 0.0);
        let slack_radians = TAU * self.hz() * SLACK_S;
        for (index, partial) in self.partials[..self.count].iter_mut().enumerate() {
            if partial.belief > 0.0 {
                let own = partial.judge(harmonic(index) * slack_radians, self.framing.frame_s);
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
    fn update(&mut self, takes_all: bool) {
        let (partials, variance) = (&mut self.partials[..self.count], self.clock.phase_variance());
        let (mut weighted_error, mut precision, mut series_power) = (0.0, 0.0, 0.0);
        for (index, partial) in partials.iter().enumerate().filter(|(_, own)| own.belief > 0.0) {
            let (own_error, own_precision) = partial.phase_error(harmonic(index), variance);
            weighted_error += own_error;
            precision += own_precision;
            series_power += partial.power();
        }
        let moved_radians = self.clock.correct(weighted_error, precision);
        let most_power = if self.trial.is_passed() { NEWCOMER * series_power } else { f64::MAX };
        for (partial, (_, turn)) in partials.iter_mut().zip(turns(-moved_radians)) {
            if takes_all || partial.is_of_interest() {
                partial.measured *= turn;
                partial.update(series_power, most_power, self.framing.frame_s);
            }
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

fn common_divisor(a: usize, b: usize) -> usize {
    if b == 0 { a } else { common_divisor(b, a % b) }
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
