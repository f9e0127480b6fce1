//! Runs a test with the tracker alone, and again with the network.

use kalmer::{NoiseSource, Settings};

use crate::support::{clean_with, settings};

#[derive(Clone, Copy)]
pub struct Mode(pub NoiseSource);

impl Mode {
    pub fn settings(self, change: impl FnOnce(&mut Settings)) -> Settings {
        let mut settings = self.defaults();
        change(&mut settings);
        settings
    }

    pub fn defaults(self) -> Settings {
        settings(|s| s.noise = self.0)
    }

    pub fn clean(self, input: &[f32]) -> Vec<f32> {
        clean_with(input, &self.defaults())
    }
}

/// Makes the tests `NAME::adaptive` and `NAME::neural` of each function that takes a [`Mode`].
/// `NAME: "text"` expects the second to fail with that text; docs/neural.md lists those.
macro_rules! in_each_mode {
    ($($(#[$attribute:meta])* $name:ident $(: $failure:literal)?,)*) => {$(
        mod $name {
            #[test]
            $(#[$attribute])*
            fn adaptive() {
                super::$name(super::Mode(kalmer::NoiseSource::Adaptive));
            }

            #[test]
            $(#[$attribute])*
            $(#[should_panic(expected = $failure)])?
            fn neural() {
                super::$name(super::Mode(kalmer::NoiseSource::Neural));
            }
        }
    )*};
}
pub(crate) use in_each_mode;
