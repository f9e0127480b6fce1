//! The list of methods, and which controls each of them has.

use std::ops::RangeInclusive;

use crate::dsp::companion::MAX_SPEECH_ORDER;
use crate::{Control, Settings};

/// What a [`Lab`](crate::Lab) runs: the default engine, or a method as its paper gives it.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Method {
    /// The default engine, as in [`Enhancer`](crate::Enhancer).
    #[default]
    Subband,
    /// Roy's non-iterative filter.
    SinglePass,
    /// Roy's iterative filter.
    Iterative,
    /// Roy's iterative filter above a split between wavelet bands.
    Wavelet,
    /// Wu and Chen's filters in the bands of a QMF tree. It takes [`QmfOptions`].
    Qmf,
    /// The augmented filter for coloured noise, with the robustness-metric gain.
    Augmented,
    /// The noise tracker of Batina, Jensen and Heusdens, with the log-spectral-amplitude gain.
    Tracker,
    /// Modified Yule-Walker equations, with the gain iteration of Carew and Bélanger.
    AdaptiveGain,
}

impl Method {
    /// Every method, in the order of a menu.
    pub const ALL: &[Self] = &[
        Self::Subband,
        Self::SinglePass,
        Self::Iterative,
        Self::Wavelet,
        Self::Qmf,
        Self::Augmented,
        Self::Tracker,
        Self::AdaptiveGain,
    ];

    /// The value of `--method`. It never changes, so it can be stored.
    pub fn name(self) -> &'static str {
        self.texts()[0]
    }

    /// The name in a menu.
    pub fn title(self) -> &'static str {
        self.texts()[1]
    }

    /// What it does, in one line.
    pub fn summary(self) -> &'static str {
        self.texts()[2]
    }

    fn texts(self) -> [&'static str; 3] {
        match self {
            Self::Subband => {
                ["subband", "Subband", "The default engine, which joins the papers' ideas"]
            }
            Self::SinglePass => [
                "single-pass",
                "Single pass",
                "One full-band pass, with both models from the noisy frame (Roy)",
            ],
            Self::Iterative => [
                "iterative",
                "Iterative",
                "Refits the model to its own output and filters again (Roy)",
            ],
            Self::Wavelet => [
                "wavelet",
                "Wavelet",
                "Iterates on the wavelet bands above the CMSE split only (Roy)",
            ],
            Self::Qmf => {
                ["qmf", "QMF", "Low-order filters in a few bands, adapted by NLMS (Wu and Chen)"]
            }
            Self::Augmented => [
                "augmented",
                "Augmented",
                "Models coloured noise, and tunes the gain by a robustness metric",
            ],
            Self::Tracker => [
                "tracker",
                "Tracker",
                "Tracks the noise spectrum for a spectral gain (Batina et al.)",
            ],
            Self::AdaptiveGain => [
                "adaptive-gain",
                "Adaptive gain",
                "Finds the gain from the innovations (after Carew and Bélanger)",
            ],
        }
    }

    /// Whether `control` does anything with this method.
    pub fn has(self, control: Control) -> bool {
        match control {
            Control::Sensitivity => self != Self::AdaptiveGain,
            Control::LpcOrder => self != Self::Tracker,
            Control::Iterations => matches!(self, Self::Subband | Self::Iterative | Self::Wavelet),
            Control::CmseThreshold => matches!(self, Self::Subband | Self::Wavelet),
            Control::RobustGain => matches!(self, Self::Subband | Self::Augmented),
            Control::Noise | Control::Reverb | Control::Hum | Control::Repair | Control::Bleed => {
                self == Self::Subband
            }
            Control::Link => true,
            Control::Bands | Control::NoiseModel => self == Self::Qmf,
        }
    }

    /// The range of [`Settings::lpc_order`].
    pub fn lpc_orders(self) -> RangeInclusive<usize> {
        if self == Self::Subband { Settings::LPC_ORDER } else { 1..=MAX_SPEECH_ORDER }
    }

    /// The paper's values, with Reduction at its most so that the method is heard as it is.
    pub fn default_settings(self) -> Settings {
        let paper = Settings {
            reduction_db: *Settings::REDUCTION_DB.end(),
            sensitivity_db: 0.0,
            cmse_threshold_db: 2.0,
            robust_gain: true,
            ..Settings::default()
        };
        match self {
            Self::Subband => Settings::default(),
            Self::SinglePass => Settings { lpc_order: 8, iterations: 1, ..paper },
            Self::Iterative => Settings { lpc_order: 8, iterations: 3, ..paper },
            Self::Wavelet => Settings { lpc_order: 8, iterations: 2, ..paper },
            Self::Qmf => Settings { lpc_order: QmfBands::default().lpc_order(), ..paper },
            Self::Augmented | Self::AdaptiveGain => Settings { lpc_order: 10, ..paper },
            Self::Tracker => paper,
        }
    }
}

/// The choices that only [`Method::Qmf`] has. The default is the paper's best in white noise.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct QmfOptions {
    /// How many bands the tree makes.
    pub bands: QmfBands,
    /// How the filter in each band treats the noise.
    pub noise_model: QmfNoiseModel,
}

/// The number of bands of [`Method::Qmf`].
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum QmfBands {
    /// The paper's full-band baseline.
    One,
    /// Two bands.
    Two,
    /// Four bands.
    #[default]
    Four,
    /// Eight bands.
    Eight,
}

impl QmfBands {
    /// Every choice, from the fewest bands up.
    pub const ALL: &[Self] = &[Self::One, Self::Two, Self::Four, Self::Eight];

    /// 1, 2, 4 or 8.
    pub(crate) fn count(self) -> usize {
        1 << self as usize
    }

    /// The value of `--bands`.
    pub fn name(self) -> &'static str {
        ["1", "2", "4", "8"][self as usize]
    }

    /// The LPC order that the paper uses with this many bands.
    pub fn lpc_order(self) -> usize {
        if self == Self::One { 4 } else { 1 }
    }
}

/// The noise model of [`Method::Qmf`].
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum QmfNoiseModel {
    /// White within each band.
    #[default]
    White,
    /// Autoregressive, and estimated along with the speech.
    StateAugmentation,
    /// Autoregressive, and whitened before the filter.
    MeasurementDifference,
}

impl QmfNoiseModel {
    /// Every choice, in the order of a menu.
    pub const ALL: &[Self] = &[Self::White, Self::StateAugmentation, Self::MeasurementDifference];

    /// The value of `--noise-model`. It never changes, so it can be stored.
    pub fn name(self) -> &'static str {
        match self {
            Self::White => "white",
            Self::StateAugmentation => "state-augmentation",
            Self::MeasurementDifference => "measurement-difference",
        }
    }
}
