//! A copy of the controls that shape the sound, for A/B comparison, and the way to set them all.

use nice_plug::prelude::{Param, ParamSetter};
use serde::{Deserialize, Serialize};

use super::{Choice, NoiseChoice, Parameters};
use crate::{Method, QmfBands, QmfNoiseModel, Settings};

/// Choices are kept by name, so that later releases can add to their lists.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Sound {
    reduction_db: f32,
    reverb_db: f32,
    hum: bool,
    sensitivity_db: f32,
    lpc_order: usize,
    iterations: usize,
    cmse_threshold_db: f32,
    robust_gain: bool,
    link: bool,
    #[serde(with = "by_id")]
    noise: NoiseChoice,
    #[serde(with = "by_id")]
    method: Choice<Method>,
    #[serde(with = "by_id")]
    bands: Choice<QmfBands>,
    #[serde(with = "by_id")]
    noise_model: Choice<QmfNoiseModel>,
}

impl Sound {
    pub fn of(parameters: &Parameters) -> Self {
        Self::with(parameters, &parameters.controls.settings(), parameters.method())
    }

    /// The present sound with other settings and another method.
    pub fn with(parameters: &Parameters, settings: &Settings, method: Method) -> Self {
        let qmf = parameters.lab.as_ref().map(|lab| lab.qmf()).unwrap_or_default();
        Self {
            reduction_db: settings.reduction_db,
            reverb_db: settings.reverb_db,
            hum: settings.hum,
            sensitivity_db: settings.sensitivity_db,
            lpc_order: settings.lpc_order,
            iterations: settings.iterations,
            cmse_threshold_db: settings.cmse_threshold_db,
            robust_gain: settings.robust_gain,
            link: settings.link,
            noise: settings.noise.into(),
            method: Choice(method),
            bands: Choice(qmf.bands),
            noise_model: Choice(qmf.noise_model),
        }
    }

    pub fn recall(&self, parameters: &Parameters, setter: &ParamSetter) {
        let controls = &parameters.controls;
        let whole = |count: usize| count.min(i16::MAX as usize) as i32;
        set_in_one_gesture(setter, &controls.reduction_db, self.reduction_db);
        set_in_one_gesture(setter, &controls.room.reverb_db, self.reverb_db);
        set_in_one_gesture(setter, &controls.room.hum, self.hum);
        set_in_one_gesture(setter, &controls.sensitivity_db, self.sensitivity_db);
        set_in_one_gesture(setter, &controls.lpc_order, whole(self.lpc_order));
        set_in_one_gesture(setter, &controls.iterations, whole(self.iterations));
        set_in_one_gesture(setter, &controls.cmse_threshold_db, self.cmse_threshold_db);
        set_in_one_gesture(setter, &controls.robust_gain, self.robust_gain);
        set_in_one_gesture(setter, &controls.link, self.link);
        set_in_one_gesture(setter, &controls.noise, self.noise);
        if let Some(lab) = &parameters.lab {
            set_in_one_gesture(setter, &lab.method, self.method);
            set_in_one_gesture(setter, &lab.bands, self.bands);
            set_in_one_gesture(setter, &lab.noise_model, self.noise_model);
        }
    }
}

/// Leaves a parameter that already has the value alone, so that the host records nothing for it.
pub fn set_in_one_gesture<P: Param>(setter: &ParamSetter, param: &P, value: P::Plain) {
    if param.unmodulated_plain_value() != value {
        setter.begin_set_parameter(param);
        setter.set_parameter(param, value);
        setter.end_set_parameter(param);
    }
}

mod by_id {
    use nice_plug::prelude::Enum;
    use serde::de::Error;
    use serde::{Deserialize, Deserializer, Serialize, Serializer};

    pub fn serialize<T: Enum + Copy, S: Serializer>(value: &T, to: S) -> Result<S::Ok, S::Error> {
        T::ids().and_then(|ids| ids.get(value.to_index())).serialize(to)
    }

    pub fn deserialize<'de, T: Enum, D: Deserializer<'de>>(from: D) -> Result<T, D::Error> {
        let (id, ids) = (String::deserialize(from)?, T::ids().unwrap_or_default());
        let index = ids.iter().position(|known| *known == id);
        index.map(T::from_index).ok_or_else(|| Error::unknown_variant(&id, ids))
    }
}
