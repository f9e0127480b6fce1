//! What the status line says while there is no news.

use super::analyser::Analyser;
use super::status::Message;
use crate::params::Parameters;
use crate::{Control, Method, NoiseSource};

pub fn standing(parameters: &Parameters, is_learning: bool, heard: Option<&Analyser>) -> Message {
    let (settings, method) = (parameters.controls.settings(), parameters.method());
    let wants_profile = settings.noise == NoiseSource::Profile && method.has(Control::Noise);
    let may_declip = !settings.declip && method.has(Control::Repair);
    let highest_order = *method.lpc_orders().end();
    let route_warning = parameters.route.lock().clone().and_then(|route| route.warning);
    if let Some(obstacle) = *parameters.obstacle.lock() {
        Message::warning(format!("The input passes uncleaned: {obstacle}."))
    } else if let Some(warning) = route_warning {
        Message::warning(warning)
    } else if is_learning {
        Message::notice("Play a few seconds of room tone with no voice, then press Stop.")
    } else if settings.bypass {
        Message::warning("Bypass is on: you are hearing the input.")
    } else if settings.removed {
        Message::warning("Listen is on: you are hearing only what is taken out.")
    } else if may_declip && heard.is_some_and(Analyser::was_clipped) {
        Message::warning("The input is clipped. Switch Declip on to rebuild its peaks.")
    } else if let Some(over_db) = heard.and_then(|heard| heard.overload.db(settings.gain_db)) {
        Message::warning(format!(
            "The output peaks {over_db:.1} dB over full scale. Lower Output by that much."
        ))
    } else if wants_profile && parameters.profile.seconds().is_none() {
        Message::warning(
            "There is no profile yet, so the noise estimate is adaptive. Press Learn during room tone.",
        )
    } else if settings.lpc_order > highest_order && method.has(Control::LpcOrder) {
        let title = method.title();
        Message::warning(format!("{title} goes no higher than LPC order {highest_order}."))
    } else if method != Method::Subband {
        Message::notice("This method is as its paper gives it. The grey controls belong to others.")
    } else {
        Message::notice(
            "Turn Reduction until the noise stops bothering you. If the voice thins, lower Sensitivity.",
        )
    }
}
