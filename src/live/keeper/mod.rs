//! Keeps the sound running: follows the window's choices, and waits for a device that is away.
//!
//! Nothing stands in for a missing device. Another output could be the speakers, which feed back.

#[cfg(test)]
mod tests;

use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;
use std::time::Duration;

use super::backends::{Backends, Culprit, Fault, Running};
use super::setup::{Backend, Setup};
use crate::params::route::{Intercom, Offer, Part, Request, Route};

const PARTS: [Part; 3] = [Part::Backend, Part::Input, Part::Output];
const RETRY_PERIOD: Duration = Duration::from_secs(1);
/// A stream that ends is started again at once and without a word, since a new default device ends
/// it too. After so many ends in a row, each before it was steady, the device counts as faulty.
const FORGIVEN_ENDS: u32 = 2;
const STEADY_TIME: Duration = Duration::from_secs(5);

pub struct Keeper<B> {
    backends: B,
    intercom: Arc<Intercom>,
    pub setup: Setup,
    /// Those to try, in order. Once one has run it is the only one, so that a JACK server that is
    /// being restarted does not find its device taken.
    candidates: Vec<Backend>,
    running: Option<Box<dyn Running>>,
    /// On the clock that [`tend`](Self::tend) is given.
    last_try: Duration,
    early_ends: u32,
    last_end: Option<String>,
    /// Why the last start failed, or fell short of the setup.
    setback: Option<String>,
    offers: [Vec<Offer>; 3],
}

impl<B: Backends> Keeper<B> {
    /// What the flags have `asked` for must work. What is only remembered is waited for.
    pub fn start(
        backends: B,
        intercom: Arc<Intercom>,
        setup: Setup,
        asked: &Setup,
    ) -> Result<Self, Fault> {
        intercom.wants_offers.store(true, Relaxed);
        let mut keeper = Self {
            backends,
            intercom,
            candidates: setup.candidates(),
            setup,
            running: None,
            last_try: Duration::ZERO,
            early_ends: 0,
            last_end: None,
            setback: None,
            offers: Default::default(),
        };
        match keeper.try_to_run(Duration::ZERO) {
            Some(fault) if fault.lies_in(asked) => Err(fault),
            _ => Ok(keeper),
        }
    }

    /// The one that runs, or else the last to be tried.
    pub fn backend(&self) -> Backend {
        self.candidates[self.candidates.len() - 1]
    }

    /// `now` is the time since the start.
    pub fn tend(&mut self, now: Duration) -> Route {
        let requests = std::mem::take(&mut *self.intercom.requests.lock());
        let mut is_due = now >= self.last_try + RETRY_PERIOD;
        for request in requests {
            self.obey(request);
            is_due = true;
        }
        let mut report = self.check(now);
        is_due |= self.last_end.is_some() && self.setback.is_none() && !self.is_faulty();
        if self.running.is_none() && is_due {
            self.try_to_run(now);
            report = self.check(now);
        }
        if self.intercom.wants_offers.swap(false, Relaxed) {
            self.offers = PARTS.map(|part| self.list(part));
        }
        self.describe(report)
    }

    fn obey(&mut self, request: Request) {
        let backend = self.backend();
        let is_done = match request {
            Request::Mono(is_mono) => {
                self.setup.audio_layout = Some(if is_mono { 2 } else { 1 });
                false
            }
            Request::Choose(Part::Backend, title) => {
                self.setup.backend = title.as_deref().and_then(Backend::titled);
                self.candidates = self.setup.candidates();
                self.intercom.wants_offers.store(true, Relaxed);
                self.candidates == [backend] && self.running.is_some()
            }
            Request::Choose(part, id) => {
                *self.setup.device_mut(backend, part) = id;
                (self.setup.backend, self.candidates) = (Some(backend), vec![backend]);
                self.running.as_mut().is_some_and(|running| running.follow(part, &self.setup))
            }
        };
        if !is_done {
            (self.running, self.early_ends, self.last_end) = (None, 0, None);
        }
    }

    /// Returns the fault of the last candidate, if the setup cannot run as it stands.
    fn try_to_run(&mut self, now: Duration) -> Option<Fault> {
        self.last_try = now;
        let mut fault = None;
        for backend in self.candidates.clone() {
            (self.running, fault) = match self.backends.start(backend, &self.setup) {
                Ok(running) => (Some(running), None),
                // The window has no control for these, and they may have suited another device.
                Err(fault) if fault.culprit == Culprit::Format => {
                    let plain =
                        Setup { sample_rate: None, period_size: None, ..self.setup.clone() };
                    (self.backends.start(backend, &plain).ok(), Some(fault))
                }
                Err(fault) => (None, Some(fault)),
            };
            if self.running.is_some() {
                self.candidates = vec![backend];
                break;
            }
        }
        self.setback = fault.as_ref().map(|fault| fault.cause.clone());
        fault
    }

    fn check(&mut self, now: Duration) -> Option<Route> {
        if self.running.is_some() && now >= self.last_try + STEADY_TIME {
            (self.early_ends, self.last_end) = (0, None);
        }
        let report = self.running.as_mut()?.tend().map_err(|fault| {
            (self.running, self.setback, self.last_end) = (None, None, Some(fault.cause));
            self.early_ends += 1;
        });
        report.ok()
    }

    fn is_faulty(&self) -> bool {
        self.early_ends > FORGIVEN_ENDS
    }

    fn list(&self, part: Part) -> Vec<Offer> {
        let own =
            self.running.as_ref().filter(|_| part != Part::Backend).and_then(|it| it.offers(part));
        let first = match part {
            Part::Backend => None,
            Part::Input => Some("None"),
            Part::Output => Some("System default"),
        };
        let offers = own.unwrap_or_else(|| self.backends.offers(self.backend(), part));
        first.map(|name| Offer { id: None, name: name.into() }).into_iter().chain(offers).collect()
    }

    fn describe(&self, report: Option<Route>) -> Route {
        let backend = self.backend();
        let [input, output] =
            [Part::Input, Part::Output].map(|part| self.setup.device(backend, part));
        let mut route =
            report.unwrap_or_else(|| Route::new(backend.title(), input, output, None, None));
        route.warning = self.warning(&route);
        for ((part, id), offers) in
            PARTS.into_iter().zip([Some(backend.title()), input, output]).zip(&self.offers)
        {
            (route[part].chosen_id, route[part].offers) = (id.map(Into::into), offers.clone());
        }
        (route.is_mono, route.intercom) = (self.setup.channels() == 1, self.intercom.clone());
        route
    }

    fn warning(&self, route: &Route) -> Option<String> {
        let end = self.last_end.as_ref().filter(|_| self.is_faulty());
        let (cause, way_out) = match (&self.setback, &self.running, end) {
            (Some(cause), None, _) | (_, _, Some(cause)) => {
                (cause.as_str(), "Kalmer keeps trying, or you can choose another at the top")
            }
            _ if route.warning.is_some() || self.running.is_none() => return route.warning.clone(),
            _ if route[Part::Input].name.is_none() => {
                ("no microphone is connected", "Put on headphones, and choose one at the top")
            }
            _ if route[Part::Output].name.is_none() => {
                ("no output is connected", "Choose one at the top")
            }
            (Some(cause), ..) => (cause.as_str(), "The devices run at their own rate and period"),
            (None, ..) => return None,
        };
        let (first, rest) = cause.split_at(cause.ceil_char_boundary(1));
        Some(format!("{}{rest}. {way_out}.", first.to_uppercase()))
    }
}
