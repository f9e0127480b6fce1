//! A method with its options and settings, ready to run.

use kalmer::{Denoiser, Lab, Method, QmfBands, QmfNoiseModel, QmfOptions, Settings};

#[derive(Clone, Copy, Debug)]
pub struct Variant {
    pub method: Method,
    pub qmf: QmfOptions,
    pub settings: Settings,
}

impl Variant {
    pub fn of(method: Method) -> Self {
        Self { method, qmf: QmfOptions::default(), settings: method.default_settings() }
    }

    /// Each paper's method with its defaults, and `qmf` with each number of bands and noise model.
    pub fn papers() -> impl Iterator<Item = Self> {
        let qmf = [
            (QmfBands::One, QmfNoiseModel::MeasurementDifference),
            (QmfBands::Two, QmfNoiseModel::StateAugmentation),
            (QmfBands::Eight, QmfNoiseModel::MeasurementDifference),
        ];
        let qmf = qmf.map(|(bands, noise_model)| {
            Self { qmf: QmfOptions { bands, noise_model }, ..Self::of(Method::Qmf) }
                .with(|settings| settings.lpc_order = bands.lpc_order())
        });
        Method::ALL
            .iter()
            .filter(|&&method| method != Method::Subband)
            .copied()
            .map(Self::of)
            .chain(qmf)
    }

    pub fn with(mut self, change: impl FnOnce(&mut Settings)) -> Self {
        change(&mut self.settings);
        self
    }

    pub fn lab(self, rate_hz: u32, channels: usize) -> Lab {
        let mut lab = Lab::new(rate_hz, channels, &self.settings).unwrap();
        lab.set_method(self.method, self.qmf);
        lab
    }

    pub fn clean_channels<const N: usize>(self, rate_hz: u32, input: [&[f32]; N]) -> [Vec<f32>; N] {
        let mut output = input.map(<[f32]>::to_vec);
        let mut lab = self.lab(rate_hz, N);
        lab.process_clip(&mut output.each_mut().map(Vec::as_mut_slice)).unwrap();
        output
    }

    pub fn clean(self, rate_hz: u32, input: &[f32]) -> Vec<f32> {
        let [output] = self.clean_channels(rate_hz, [input]);
        output
    }
}

/// Streams mono `input` in blocks, calling `before_block` with the index of each.
pub fn stream(
    lab: &mut Lab,
    input: &[f32],
    block_samples: usize,
    mut before_block: impl FnMut(&mut Lab, usize),
) -> Vec<f32> {
    let mut output = input.to_vec();
    for (index, block) in output.chunks_mut(block_samples).enumerate() {
        before_block(lab, index);
        lab.process(&mut [block]).unwrap();
    }
    output
}
