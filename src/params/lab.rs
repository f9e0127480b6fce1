//! The parameters that only Kalmer Lab has.

use nice_plug::prelude::*;

use super::choice::Choice;
use crate::{Method, QmfBands, QmfNoiseModel, QmfOptions};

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
