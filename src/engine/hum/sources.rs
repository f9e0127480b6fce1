//! All that one channel follows: the mains with its harmonics, and lone tones.

use super::search::{Look, Search};
use super::series::Series;
use super::spectrum::{Framing, Spectrum};
use super::synthesis::Synthesiser;
use super::tones::Tones;
use crate::dsp::lanes::Simd;

/// Up to 12 kHz at 50 Hz.
const MAINS_HARMONICS: usize = 240;
const LONE_TONES: usize = 24;
/// How far off the search's frequencies may be.
const MAINS_SPREAD_HZ: f64 = 0.08;
const TONE_SPREAD_HZ: f64 = 0.7;
/// Another fundamental takes over if it is this far away and scores this many times better.
const OTHER_MAINS_HZ: f64 = 0.15;
const OTHER_MAINS_SCORE: f32 = 1.5;
/// Within this distance of a tone, a peak is that tone's.
const PEAK_WIDTH_HZ: f64 = 12.0;
/// Two filters this close follow the same tone.
const SAME_TONE_HZ: f64 = 1.5;

pub struct Sources {
    framing: Framing,
    mains: Option<Series<MAINS_HARMONICS>>,
    /// Never grows past its first capacity.
    lone: Vec<Series<1>>,
}

impl Sources {
    pub fn new(framing: Framing) -> Self {
        Self { framing, mains: None, lone: Vec::with_capacity(LONE_TONES) }
    }

    pub fn clear(&mut self) {
        self.mains = None;
        self.lone.clear();
    }

    #[inline(always)]
    pub fn follow(&mut self, spectrum: &Spectrum) {
        if let Some(mains) = &mut self.mains
            && !mains.follow(spectrum)
        {
            self.mains = None;
        }
        self.lone.retain_mut(|tone| tone.follow(spectrum));
        self.part_twins();
    }

    /// No tone may be subtracted twice. The mains has it if it explains it, since it keeps better time.
    fn part_twins(&mut self) {
        if let Some(mains) = self.mains.as_mut().filter(|mains| mains.trial.is_passed()) {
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
        if let Some(mains) = &self.mains {
            mains.predict(synthesiser);
        }
        for tone in &self.lone {
            tone.predict(synthesiser);
        }
    }

    /// Puts what the search has found on trial.
    #[inline(always)]
    pub fn take_up<S: Simd>(&mut self, simd: S, search: &Search) {
        match search.due() {
            Some(Look::ForMains) => self.take_up_mains(search),
            Some(Look::ForTones) => search.tones(simd, |hz| self.take_up_tone(hz, search)),
            None => {}
        }
    }

    #[inline(always)]
    fn take_up_mains(&mut self, search: &Search) {
        let Some(find) = search.mains() else { return };
        let beats = |hz: f64| {
            (find.hz - hz).abs() > OTHER_MAINS_HZ
                && find.score > OTHER_MAINS_SCORE * search.mains_score(hz)
        };
        if self.mains.as_ref().is_none_or(|mains| beats(mains.hz())) {
            self.mains = Some(Series::new(self.framing, find.hz, MAINS_SPREAD_HZ, search));
        }
    }

    fn take_up_tone(&mut self, hz: f64, search: &Search) {
        let level = search.level(hz);
        self.mains.take_if(|mains| mains.is_outgrown_at(hz, SAME_TONE_HZ, level));
        self.lone.retain_mut(|tone| !tone.is_outgrown_at(hz, SAME_TONE_HZ, level));
        let is_of_the_mains = self.mains.as_mut().is_some_and(|mains| {
            let is_settling = mains.trial.is_settling();
            let partial =
                mains.partial_near(hz, if is_settling { SAME_TONE_HZ } else { PEAK_WIDTH_HZ });
            partial.is_some_and(|partial| is_settling || partial.power() > 0.3 * level)
        });
        if is_of_the_mains || self.lone.iter().any(|tone| (tone.hz() - hz).abs() < PEAK_WIDTH_HZ) {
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
        self.lone.push(Series::new(self.framing, hz, TONE_SPREAD_HZ, search));
    }

    pub fn tones(&self) -> Tones {
        let harmonics_hz = self.mains.iter().flat_map(Series::subtracted_hz);
        let lone_hz = self.lone.iter().flat_map(Series::subtracted_hz);
        Tones::new(self.mains.as_ref().map(Series::hz), harmonics_hz, lone_hz)
    }
}
