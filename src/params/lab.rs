//! The parameters that only Kalmer Lab has.

use std::sync::LazyLock;

use nice_plug::prelude::*;

use crate::{Method, QmfBands, QmfNoiseModel, QmfOptions};

/// One of the library's lists as a host parameter, stored by its command-line name.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Choice<T>(pub T);

macro_rules! choice {
    ($kind:ty, $id:expr, $title:expr) => {
        impl Enum for Choice<$kind> {
            fn variants() -> &'static [&'static str] {
                static TITLES: LazyLock<Vec<&str>> =
                    LazyLock::new(|| <$kind>::ALL.iter().copied().map($title).collect());
                &TITLES
            }

            fn ids() -> Option<&'static [&'static str]> {
                static IDS: LazyLock<Vec<&str>> =
                    LazyLock::new(|| <$kind>::ALL.iter().copied().map($id).collect());
                Some(&IDS)
            }

            fn to_index(self) -> usize {
                <$kind>::ALL.iter().position(|&listed| listed == self.0).unwrap_or(0)
            }

            fn from_index(index: usize) -> Self {
                Self(<$kind>::ALL.get(index).copied().unwrap_or_default())
            }
        }
    };
}

choice!(Method, Method::name, Method::title);
choice!(QmfBands, bands_name, bands_name);
choice!(QmfNoiseModel, QmfNoiseModel::name, noise_model_title);

fn bands_name(bands: QmfBands) -> &'static str {
    match bands {
        QmfBands::One => "1",
        QmfBands::Two => "2",
        QmfBands::Four => "4",
        QmfBands::Eight => "8",
    }
}

fn noise_model_title(model: QmfNoiseModel) -> &'static str {
    match model {
        QmfNoiseModel::White => "White",
        QmfNoiseModel::StateAugmentation => "State augmentation",
        QmfNoiseModel::MeasurementDifference => "Measurement difference",
    }
}

#[derive(Params)]
pub struct LabControls {
    #[id = "method"]
    pub method: EnumParam<Choice<Method>>,
    #[id = "bands"]
    pub bands: EnumParam<Choice<QmfBands>>,
    #[id = "noise_model"]
    pub noise_model: EnumParam<Choice<QmfNoiseModel>>,
}

impl LabControls {
    pub fn new() -> Self {
        Self {
            method: EnumParam::new("Method", Choice(Method::default())),
            bands: EnumParam::new("Bands", Choice(QmfBands::default())),
            noise_model: EnumParam::new("Noise model", Choice(QmfNoiseModel::default())),
        }
    }

    pub fn qmf(&self) -> QmfOptions {
        QmfOptions { bands: self.bands.value().0, noise_model: self.noise_model.value().0 }
    }
}
