//! What `kalmer-live` tells its window and its terminal about the devices, and the window's answers.

#![cfg_attr(not(feature = "standalone"), allow(dead_code))]

use std::fmt;
use std::ops::{Index, IndexMut};
use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::atomic::{AtomicBool, AtomicU32};

use parking_lot::Mutex;

/// The delay wavers, so the terminal hears only of changes by more than this share.
const DELAY_NEWS_SHARE: f32 = 0.15;

/// What a menu chooses.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Part {
    Backend,
    Input,
    Output,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Offer {
    /// None stands for no microphone, or the system's output.
    pub id: Option<String>,
    pub name: String,
}

#[derive(Clone, Default)]
pub struct Menu {
    /// The name of what is in use, or is waited for.
    pub name: Option<String>,
    pub chosen_id: Option<String>,
    pub offers: Vec<Offer>,
}

#[derive(Clone, Debug, PartialEq)]
pub enum Request {
    Choose(Part, Option<String>),
    Mono(bool),
}

/// Between the window, the thread that keeps the sound running, and the audio thread.
#[derive(Default)]
pub struct Intercom {
    /// The audio thread never touches this lock.
    pub requests: Mutex<Vec<Request>>,
    /// Devices are listed only while a menu is open, since that is slow.
    pub wants_offers: AtomicBool,
    /// The bits of positive numbers sort as the numbers do.
    peak_bits: AtomicU32,
}

impl Intercom {
    pub fn hear(&self, samples: &[f32]) {
        let peak = samples.iter().fold(0.0_f32, |peak, sample| peak.max(sample.abs()));
        self.peak_bits.fetch_max(peak.to_bits(), Relaxed);
    }

    /// The microphone's highest sample since the last call.
    pub fn take_peak(&self) -> f32 {
        f32::from_bits(self.peak_bits.swap(0, Relaxed))
    }
}

#[derive(Clone, Default)]
pub struct Route {
    menus: [Menu; 3],
    pub is_mono: bool,
    /// From the microphone to the output, as far as the back end knows it.
    pub whole_delay_ms: Option<f32>,
    /// Whether the system has refused real-time priority.
    pub lacks_priority: bool,
    /// Why there may be no sound, and the way out.
    pub warning: Option<String>,
    pub intercom: Arc<Intercom>,
}

impl Route {
    pub fn new(
        backend: &str,
        input: Option<&str>,
        output: Option<&str>,
        delay_s: Option<f32>,
        warning: Option<String>,
    ) -> Self {
        let whole_delay_ms = input.and(delay_s).map(|delay_s| 1000.0 * delay_s);
        let menus = [Some(backend), input, output]
            .map(|name| Menu { name: name.map(Into::into), ..Menu::default() });
        Self { menus, whole_delay_ms, warning, ..Self::default() }
    }

    fn names(&self) -> [&str; 3] {
        self.menus.each_ref().map(|menu| menu.name.as_deref().unwrap_or("none"))
    }

    pub fn is_news_after(&self, earlier: &Self) -> bool {
        let [now_ms, then_ms] = [self, earlier].map(|route| route.whole_delay_ms.unwrap_or(0.0));
        (self.names(), &self.warning) != (earlier.names(), &earlier.warning)
            || (now_ms - then_ms).abs() > DELAY_NEWS_SHARE * then_ms
    }
}

impl Index<Part> for Route {
    type Output = Menu;

    fn index(&self, part: Part) -> &Menu {
        &self.menus[part as usize]
    }
}

impl IndexMut<Part> for Route {
    fn index_mut(&mut self, part: Part) -> &mut Menu {
        &mut self.menus[part as usize]
    }
}

impl fmt::Display for Route {
    fn fmt(&self, to: &mut fmt::Formatter) -> fmt::Result {
        let [backend, input, output] = self.names();
        write!(to, "{backend}  ·  Input: {input}  ·  Output: {output}")?;
        if let Some(delay_ms) = self.whole_delay_ms {
            write!(to, "  ·  Whole delay {delay_ms:.0} ms")?;
        }
        if self.lacks_priority {
            write!(to, "  ·  No real-time priority")?;
        }
        self.warning.iter().try_for_each(|warning| write!(to, "\nwarning: {warning}"))
    }
}
