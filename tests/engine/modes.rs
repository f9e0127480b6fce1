//! Runs a test with the tracker and with the network, each at both latencies.

use kalmer::{Denoiser, Enhancer, NoiseSource, Settings};

use crate::support::{RATE_HZ, settings, slices};

#[derive(Clone, Copy)]
pub struct Mode {
    pub noise: NoiseSource,
    pub is_live: bool,
}

impl Mode {
    pub const ADAPTIVE: Self = Self { noise: NoiseSource::Adaptive, is_live: false };
    pub const NEURAL: Self = Self { noise: NoiseSource::Neural, is_live: false };

    pub fn live(self) -> Self {
        Self { is_live: true, ..self }
    }

    pub fn settings(self, change: impl FnOnce(&mut Settings)) -> Settings {
        let mut settings = self.defaults();
        change(&mut settings);
        settings
    }

    pub fn defaults(self) -> Settings {
        settings(|s| s.noise = self.noise)
    }

    pub fn enhancer(self, rate_hz: u32, channels: usize, settings: &Settings) -> Enhancer {
        let new = if self.is_live { Enhancer::low_latency } else { Enhancer::new };
        new(rate_hz, channels, settings).unwrap()
    }

    pub fn clean_channels(
        self,
        rate_hz: u32,
        channels: &[Vec<f32>],
        settings: &Settings,
    ) -> Vec<Vec<f32>> {
        let mut output = channels.to_vec();
        self.enhancer(rate_hz, channels.len(), settings)
            .process_clip(&mut slices(&mut output))
            .unwrap();
        output
    }

    pub fn clean_with(self, input: &[f32], change: impl FnOnce(&mut Settings)) -> Vec<f32> {
        self.clean_channels(RATE_HZ, &[input.to_vec()], &self.settings(change)).remove(0)
    }

    pub fn clean(self, input: &[f32]) -> Vec<f32> {
        self.clean_with(input, |_| ())
    }
}

/// Makes a test of each function that takes a [`Mode`], in every mode or in those listed after it.
macro_rules! in_each_mode {
    ($($(#[$attribute:meta])* $name:ident $(: $modes:tt)?,)*) => {$(
        mod $name {
            crate::modes::in_each_mode!(@list [$(#[$attribute])*] $name $($modes)?);
        }
    )*};
    (@list $attributes:tt $name:ident) => {
        crate::modes::in_each_mode!(@list $attributes $name [adaptive, adaptive_live, neural, neural_live]);
    };
    (@list $attributes:tt $name:ident [$($mode:ident),+]) => {
        $(crate::modes::in_each_mode!(@test $attributes $name $mode);)+
    };
    (@test [$($attribute:tt)*] $name:ident $mode:ident) => {
        #[test]
        $($attribute)*
        fn $mode() {
            super::$name(crate::modes::in_each_mode!(@mode $mode));
        }
    };
    (@mode adaptive) => { super::Mode::ADAPTIVE };
    (@mode adaptive_live) => { super::Mode::ADAPTIVE.live() };
    (@mode neural) => { super::Mode::NEURAL };
    (@mode neural_live) => { super::Mode::NEURAL.live() };
}
pub(crate) use in_each_mode;
