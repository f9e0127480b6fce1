//! The library's lists of choices as host parameters, stored by their command-line names.

use std::sync::LazyLock;

use nice_plug::prelude::Enum;
use serde::de::Error;
use serde::{Deserialize, Deserializer, Serialize, Serializer};

use crate::controls::NOISE_SOURCES;
use crate::{Method, NoiseSource, QmfBands, QmfNoiseModel};

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Choice<T>(pub T);

/// `$all` is a list of each choice with its name and its title.
macro_rules! choice {
    ($kind:ty, $all:expr) => {
        const _: () = {
            static LISTS: LazyLock<(Vec<&str>, Vec<&str>)> =
                LazyLock::new(|| $all.map(|(_, id, title)| (id, title)).unzip());

            impl Enum for Choice<$kind> {
                fn variants() -> &'static [&'static str] {
                    &LISTS.1
                }

                fn ids() -> Option<&'static [&'static str]> {
                    Some(&LISTS.0)
                }

                fn to_index(self) -> usize {
                    $all.position(|(listed, ..)| listed == self.0).unwrap_or(0)
                }

                fn from_index(index: usize) -> Self {
                    $all.nth(index).map_or_else(Self::default, |(listed, ..)| Self(listed))
                }
            }
        };
    };
}

choice!(NoiseSource, NOISE_SOURCES.into_iter());
choice!(Method, Method::ALL.iter().map(|&each| (each, each.name(), each.title())));
choice!(QmfBands, QmfBands::ALL.iter().map(|&each| (each, each.name(), each.name())));
choice!(QmfNoiseModel, QmfNoiseModel::ALL.iter().map(|&each| (each, each.name(), title(each))));

fn title(model: QmfNoiseModel) -> &'static str {
    match model {
        QmfNoiseModel::White => "White",
        QmfNoiseModel::StateAugmentation => "State augmentation",
        QmfNoiseModel::MeasurementDifference => "Measurement difference",
    }
}

/// By name, so that later releases can add to the lists.
impl<T: Copy> Serialize for Choice<T>
where
    Self: Enum,
{
    fn serialize<S: Serializer>(&self, to: S) -> Result<S::Ok, S::Error> {
        Self::ids().and_then(|ids| ids.get(self.to_index())).serialize(to)
    }
}

impl<'de, T> Deserialize<'de> for Choice<T>
where
    Self: Enum,
{
    fn deserialize<D: Deserializer<'de>>(from: D) -> Result<Self, D::Error> {
        let (id, ids) = (String::deserialize(from)?, Self::ids().unwrap_or_default());
        let index = ids.iter().position(|known| *known == id);
        index.map(Self::from_index).ok_or_else(|| Error::unknown_variant(&id, ids))
    }
}
