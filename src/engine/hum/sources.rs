//! All that one channel follows: the mains with its harmonics, and lone tones.

use super::known::Known;
use super::partial::Partial;
use super::search::{MAINS_HZ, Search};
use super::series::Series;
use super::spectrum::{Framing, Spectrum};
use super::splice::Shifts;
use super::synthesis::Synthesiser;
use super::tones::Tones;
use crate::dsp::lanes::Simd;

/// Up to 12 kHz at 50 Hz.
pub const MAINS_HARMONICS: usize = 240;
pub const LONE_TONES: usize = 24;
/// How far off the search's frequencies may be.
const MAINS_SPREAD_HZ: f64 = 0.08;
const TONE_SPREAD_HZ: f64 = 0.7;
/// A guess passes early or not at all, since a whine at a round frequency would pass for it in time.
const GUESS_S: f64 = 1.4;
const GUESS_SPREAD_HZ: f64 = 0.15;
/// Another fundamental takes over if it is this far away and scores this many times better.
const OTHER_MAINS_HZ: f64 = 0.15;
const OTHER_MAINS_SCORE: f32 = 1.5;
/// Within this distance of a tone, a peak is that tone's.
const PEAK_WIDTH_HZ: f64 = 12.0;
/// Two filters this close follow the same tone.
const SAME_TONE_HZ: f64 = 1.5;

pub struct Sources {
    framing: Framing,
    /// Boxed, since a host may make the engine on a thread with a small stack.
    mains: Box<Option<Series<MAINS_HARMONICS>>>,
    /// The mains at its usual frequencies, followed from the first window on the chance that it
    /// hums. Neither list ever grows past its first capacity.
    guesses: Vec<Series<MAINS_HARMONICS>>,
    lone: Vec<Series<1>>,
}

impl Sources {
    pub fn new(framing: Framing) -> Self {
        Self {
            framing,
            mains: Box::new(None),
            guesses: Vec::with_capacity(MAINS_HZ.len()),
            lone: Vec::with_capacity(LONE_TONES),
        }
    }

    pub fn clear(&mut self) {
        *self.mains = None;
        self.guesses.clear();
        self.lone.clear();
    }

    pub fn is_empty(&self) -> bool {
        self.mains.is_none() && self.guesses.is_empty() && self.lone.is_empty()
    }

    /// How many series have passed their trial.
    pub fn proven(&self) -> usize {
        let lone = self.lone.iter().map(|tone| &tone.trial);
        self.mains
            .iter()
            .map(|mains| &mains.trial)
            .chain(lone)
            .filter(|own| own.was_passed())
            .count()
    }

    /// Whether the last frame showed an edit. The mains tells that best.
    pub fn have_jumped(&self) -> bool {
        match &*self.mains {
            Some(mains) if mains.trial.was_passed() => mains.has_jumped,
            _ => self.lone.iter().any(|tone| tone.has_jumped),
        }
    }

    pub fn pass_silence(&mut self) {
        self.guesses.clear();
        self.mains.take_if(|mains| !mains.trial.was_passed());
        self.lone.retain(|tone| tone.trial.was_passed());
        self.mains.iter_mut().for_each(Series::pass_silence);
        self.lone.iter_mut().for_each(Series::pass_silence);
    }

    pub fn require_whole_trial(&mut self) {
        self.mains.iter_mut().for_each(|mains| mains.may_pass_early = false);
    }

    /// Starts on the likeliest tones, before the search has heard anything.
    pub fn guess(&mut self, known: &Known) {
        self.guesses.clear();
        for usual_hz in MAINS_HZ {
            let known_hz = known.mains_hz.filter(|hz| (hz - usual_hz).abs() < SAME_TONE_HZ);
            let spread_hz = if known_hz.is_some() { MAINS_SPREAD_HZ } else { GUESS_SPREAD_HZ };
            self.guesses.push(self.new_mains(known_hz.unwrap_or(usual_hz), spread_hz, known));
        }
        for (hz, power) in known.lone() {
            if self.lone.len() < LONE_TONES && !self.has_tone_near(hz) {
                self.lone
                    .push(Series::new(self.framing, hz, TONE_SPREAD_HZ, |_| Partial::young(power)));
            }
        }
    }

    #[inline(always)]
    fn new_mains(&self, hz: f64, spread_hz: f64, known: &Known) -> Series<MAINS_HARMONICS> {
        let is_known = known.mains_hz.is_some_and(|known_hz| (known_hz - hz).abs() < SAME_TONE_HZ);
        let partial = |index| Partial::young(if is_known { known.harmonics[index] } else { 0.0 });
        Series::new(self.framing, hz, spread_hz, partial)
    }

    fn has_tone_near(&self, hz: f64) -> bool {
        self.lone.iter().any(|tone| (tone.hz() - hz).abs() < PEAK_WIDTH_HZ)
    }

    #[inline(always)]
    pub fn follow<S: Simd>(
        &mut self,
        simd: S,
        spectrum: &Spectrum,
        shifts: &Shifts,
        is_searching: bool,
    ) {
        if let Some(mains) = &mut *self.mains
            && !mains.follow(simd, spectrum, shifts, is_searching)
        {
            *self.mains = None;
        }
        // A closure would be compiled without the wider instructions.
        for index in (0..self.guesses.len()).rev() {
            let guess = &mut self.guesses[index];
            let goes_on =
                guess.follow(simd, spectrum, shifts, true) && guess.trial.age_s() < GUESS_S;
            if goes_on && guess.trial.is_passed() {
                *self.mains = Some(self.guesses.swap_remove(index));
            } else if !goes_on {
                self.guesses.swap_remove(index);
            }
        }
        if (*self.mains).as_ref().is_some_and(|mains| mains.trial.lets_subtract()) {
            self.guesses.clear();
        }
        for index in (0..self.lone.len()).rev() {
            if !self.lone[index].follow(simd, spectrum, shifts, true) {
                self.lone.remove(index);
            }
        }
        self.part_twins();
    }

    /// No tone may be subtracted twice. The mains has it if it explains it, since it keeps better time.
    fn part_twins(&mut self) {
        if let Some(mains) = (*self.mains).as_mut().filter(|mains| mains.trial.is_passed()) {
            self.lone.retain(|tone| match mains.partial_near(tone.hz(), SAME_TONE_HZ) {
                Some(partial) if partial.power() > 0.6 * tone.first().power() => false,
                Some(partial) if tone.trial.is_passed() => {
                    partial.belief = 0.0;
                    true
                }
                _ => true,
            });
        }
        for younger in (1..self.lone.len()).rev() {
            let hz = self.lone[younger].hz();
            if self.lone[..younger].iter().any(|older| (older.hz() - hz).abs() < SAME_TONE_HZ) {
                self.lone.remove(younger);
            }
        }
    }

    #[inline(always)]
    pub fn predict(&self, synthesiser: &mut Synthesiser) {
        if let Some(mains) = &*self.mains {
            mains.predict(synthesiser);
        }
        for tone in &self.lone {
            tone.predict(synthesiser);
        }
    }

    /// Puts the peaks that the search has found on trial.
    #[inline(always)]
    pub fn take_up_tones<S: Simd>(&mut self, simd: S, search: &Search, known: &Known) {
        search.tones(simd, |hz| self.take_up_tone(hz, search, known));
    }

    #[inline(always)]
    pub fn take_up_mains(&mut self, search: &Search, known: &Known) {
        if (*self.mains).as_ref().is_some_and(|mains| mains.trial.is_passed()) && !search.is_ripe()
        {
            return;
        }
        let Some(find) = search.mains() else { return };
        let beats = |hz: f64| {
            (find.hz - hz).abs() > OTHER_MAINS_HZ
                && find.score > OTHER_MAINS_SCORE * search.mains_score(hz)
        };
        if (*self.mains).as_ref().is_none_or(|mains| beats(mains.hz())) {
            *self.mains = Some(self.new_mains(find.hz, MAINS_SPREAD_HZ, known));
        }
    }

    fn take_up_tone(&mut self, hz: f64, search: &Search, known: &Known) {
        let level = search.level(hz);
        self.mains.take_if(|mains| mains.is_outgrown_at(hz, SAME_TONE_HZ, level));
        self.lone.retain_mut(|tone| !tone.is_outgrown_at(hz, SAME_TONE_HZ, level));
        let is_of_the_mains = (*self.mains).as_mut().is_some_and(|mains| {
            let is_settling = mains.trial.is_settling();
            let partial =
                mains.partial_near(hz, if is_settling { SAME_TONE_HZ } else { PEAK_WIDTH_HZ });
            partial.is_some_and(|partial| is_settling || partial.power() > 0.3 * level)
        });
        if is_of_the_mains || self.has_tone_near(hz) {
            return;
        }
        if self.lone.len() == LONE_TONES {
            let levels = self.lone.iter().map(|tone| search.level(tone.hz())).enumerate();
            match levels.min_by(|a, b| a.1.total_cmp(&b.1)) {
                Some((faintest, its_level)) if level > 4.0 * its_level => {
                    self.lone.remove(faintest)
                }
                _ => return,
            };
        }
        let expected = known.lone().find(|(known_hz, _)| (known_hz - hz).abs() < PEAK_WIDTH_HZ);
        let partial = expected.map_or(Partial::new(level), |(_, power)| Partial::young(power));
        self.lone.push(Series::new(self.framing, hz, TONE_SPREAD_HZ, |_| partial));
    }

    /// The mains that the search has found, and the guesses that have proved right so far.
    pub fn likely_mains(&self) -> impl Iterator<Item = &Series<MAINS_HARMONICS>> {
        self.mains.iter().chain(self.guesses.iter().filter(|guess| guess.is_no_voice()))
    }

    pub fn lone(&self) -> &[Series<1>] {
        &self.lone
    }

    pub fn tones(&self) -> Tones {
        let harmonics_hz = self.mains.iter().flat_map(Series::subtracted_hz);
        let lone_hz = self.lone.iter().flat_map(Series::subtracted_hz);
        Tones::new((*self.mains).as_ref().map(Series::hz), harmonics_hz, lone_hz)
    }
}
