//! What `kalmer-live` tells its window and its terminal about the devices.

use std::fmt;

/// The delay wavers, so the terminal hears only of changes by more than this share.
const DELAY_NEWS_SHARE: f32 = 0.15;

#[derive(Clone, Default)]
pub struct Route {
    /// The back end, the input and the output.
    pub devices: String,
    /// From the microphone to the output, as far as the back end knows it.
    pub whole_delay_ms: Option<f32>,
    /// Why there may be no sound, and the way out.
    pub warning: Option<String>,
}

#[cfg_attr(not(feature = "standalone"), allow(dead_code))]
impl Route {
    pub fn new(
        backend: &str,
        input: Option<&str>,
        output: Option<&str>,
        delay_s: Option<f32>,
        warning: Option<String>,
    ) -> Self {
        let whole_delay_ms = input.and(delay_s).map(|delay_s| 1000.0 * delay_s);
        let [input, output] = [input, output].map(|name| name.unwrap_or("none"));
        let devices = format!("{backend}  ·  Input: {input}  ·  Output: {output}");
        Self { devices, whole_delay_ms, warning }
    }

    pub fn is_news_after(&self, earlier: &Self) -> bool {
        let [now_ms, then_ms] = [self, earlier].map(|route| route.whole_delay_ms.unwrap_or(0.0));
        (&self.devices, &self.warning) != (&earlier.devices, &earlier.warning)
            || (now_ms - then_ms).abs() > DELAY_NEWS_SHARE * then_ms
    }
}

impl fmt::Display for Route {
    fn fmt(&self, to: &mut fmt::Formatter) -> fmt::Result {
        write!(to, "{}", self.devices)?;
        if let Some(delay_ms) = self.whole_delay_ms {
            write!(to, "  ·  Whole delay {delay_ms:.0} ms")?;
        }
        self.warning.iter().try_for_each(|warning| write!(to, "\nwarning: {warning}"))
    }
}
