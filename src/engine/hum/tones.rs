//! What Hum has found, for displays.

use std::fmt;

/// The steady tones that Hum is subtracting. As text it reads like "60 Hz, 14 harmonics".
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Tones {
    mains_hz: Option<f32>,
    harmonics: usize,
    lone_tones: usize,
    listed_hz: [f32; Self::CAPACITY],
}

impl Tones {
    /// The most frequencies that [`hz`](Self::hz) lists.
    pub const CAPACITY: usize = 64;

    pub(super) fn new(
        mains_hz: Option<f64>,
        harmonics_hz: impl Iterator<Item = f64>,
        lone_hz: impl Iterator<Item = f64>,
    ) -> Self {
        let mut tones = Self::default();
        let mut slots = tones.listed_hz.iter_mut();
        let mut list = |hz: &f64| slots.next().into_iter().for_each(|slot| *slot = *hz as f32);
        tones.lone_tones = lone_hz.inspect(&mut list).count();
        tones.harmonics = harmonics_hz.inspect(&mut list).count();
        tones.mains_hz = mains_hz.filter(|_| tones.harmonics > 0).map(|hz| hz as f32);
        let listed = tones.hz().len();
        tones.listed_hz[..listed].sort_unstable_by(f32::total_cmp);
        tones
    }

    /// The frequency of the mains, if it hums.
    pub fn mains_hz(&self) -> Option<f32> {
        self.mains_hz
    }

    /// How many of the tones are harmonics of the mains, its fundamental among them.
    pub fn harmonics(&self) -> usize {
        self.harmonics
    }

    /// The tones' frequencies, rising. If there are too many, the highest harmonics are left out.
    pub fn hz(&self) -> &[f32] {
        &self.listed_hz[..self.count().min(Self::CAPACITY)]
    }

    /// Whether there are none.
    pub fn is_empty(&self) -> bool {
        self.count() == 0
    }

    pub(super) fn count(&self) -> usize {
        self.harmonics + self.lone_tones
    }
}

impl Default for Tones {
    fn default() -> Self {
        Self { mains_hz: None, harmonics: 0, lone_tones: 0, listed_hz: [0.0; Self::CAPACITY] }
    }
}

impl fmt::Display for Tones {
    fn fmt(&self, text: &mut fmt::Formatter<'_>) -> fmt::Result {
        let plural = |count| if count == 1 { "" } else { "s" };
        let Self { harmonics, lone_tones, .. } = *self;
        if let Some(hz) = self.mains_hz {
            write!(text, "{hz:.0} Hz, {harmonics} harmonic{}", plural(harmonics))?;
        }
        match (harmonics, lone_tones) {
            (0, 0) => write!(text, "no tones"),
            (_, 0) => Ok(()),
            (0, _) => write!(text, "{lone_tones} tone{}", plural(lone_tones)),
            _ => write!(text, ", {lone_tones} tone{}", plural(lone_tones)),
        }
    }
}
