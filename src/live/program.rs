//! Starts the sound and the window, and keeps the settings file up to date.

use std::io::{self, Write};
use std::process::ExitCode;
use std::sync::Arc;
use std::sync::mpsc::{self, Receiver, RecvTimeoutError, Sender};
use std::thread;
use std::time::{Duration, Instant};

use anyhow::{Context, Error, Result, anyhow};
use nice_plug::context::gui::GuiContext;
use nice_plug::editor::{Editor, EditorHandle};

use super::backends::{Backends, Culprit, Fault, Running};
use super::chain::Links;
use super::flags::Flags;
use super::jack_client::{self, Jack};
use super::keeper::Keeper;
use super::memory::{Memory, usual_path};
use super::native::{Native, Side};
use super::setup::{Backend, Setup};
use super::wrapper::Wrapper;
use crate::editor::Window;
use crate::params::feed::Feed;
use crate::params::route::{Offer, Part, Route};
use crate::params::{Edition, Parameters};

/// A run that is killed loses no more of its changes than this.
const UPKEEP_PERIOD: Duration = Duration::from_millis(250);

/// Runs until the window closes. Only the `kalmer-live` program calls this.
pub fn run_live() -> ExitCode {
    match run(Flags::of_this_run()) {
        Ok(()) => ExitCode::SUCCESS,
        Err(error) => {
            say(&format!("error: {error:#}"));
            ExitCode::FAILURE
        }
    }
}

/// The terminal may be gone, which is no reason to stop the sound.
fn say(line: &str) {
    let _ = writeln!(io::stderr(), "{line}");
}

fn run(Flags { setup: asked, actions, idle }: Flags) -> Result<()> {
    for flag in idle {
        say(&format!("warning: --{flag} has no use in Kalmer, and is ignored."));
    }
    if actions.list_devices {
        let _ = writeln!(io::stdout(), "{}", device_list());
        return Ok(());
    }
    asked.check_flags()?;
    let parameters = Arc::new(Parameters::new(Edition::Live).0);
    let links = Links {
        parameters: parameters.clone(),
        feed: Arc::new(Feed::new()),
        intercom: Arc::default(),
    };
    let path = actions.settings.or_else(usual_path);
    let path = path.context("cannot find your settings folder. Name a file with --settings")?;
    let (mut memory, complaint) = Memory::open(path, &Wrapper(parameters.clone()));
    if let Some(complaint) = &complaint {
        say(&format!("warning: {complaint}."));
    }
    *parameters.refusal.lock() = complaint;
    let earlier = if actions.forget_devices { Setup::default() } else { memory.setup };
    memory.setup = asked.clone().over(earlier);

    // The window needs the main thread, and a stream must stay on the thread that made it.
    let ((started, has_started), (window_open, window_closes)) = (mpsc::channel(), mpsc::channel());
    let sound = thread::spawn({
        let links = links.clone();
        move || keep_running(&asked, memory, &links, started, window_closes)
    });
    if has_started.recv().is_ok() {
        match show_window(links) {
            Ok(()) => drop(window_open),
            Err(cause) => say(&format!(
                "warning: there is no window ({cause}). Choose devices with the flags in --help, and stop with Ctrl-C."
            )),
        }
    }
    sound.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic))
}

fn device_list() -> String {
    let [inputs, outputs] = [Side::Input, Side::Output].map(|side| {
        format!(
            "{} devices for --{}-device, by name or [ID]:\n{}",
            Backend::NATIVE.title(),
            side.name(),
            side.listing()
        )
    });
    let [sources, sinks] = jack_client::listing().map_or_else(
        || ["no server is running"; 2].map(String::from),
        |sides| sides.map(|ports| ports.join("\n  ")),
    );
    format!(
        "{inputs}\n{outputs}\nJACK ports for --connect-jack-inputs:\n  {sources}\n\
         JACK ports for --connect-jack-outputs:\n  {sinks}"
    )
}

fn show_window(Links { parameters, feed, .. }: Links) -> Result<(), Box<dyn std::error::Error>> {
    let host = GuiContext::new(Arc::new(Wrapper(parameters.clone())));
    let editor = Window::new(parameters, feed).spawn(None, false, None, host, None)?;
    Ok(<Window as Editor>::Handle::run_until_closed(editor.window)?)
}

fn keep_running(
    asked: &Setup,
    mut memory: Memory,
    links: &Links,
    started: Sender<()>,
    window_closes: Receiver<()>,
) -> Result<()> {
    let keeper = Keeper::start(links.clone(), links.intercom.clone(), memory.setup.clone(), asked);
    let (mut keeper, clock) = (keeper.map_err(with_way_out)?, Instant::now());
    for remark in asked.ignored_on(keeper.backend(), keeper.setup.channels()) {
        say(&format!("warning: {remark}."));
    }
    let (plugin, mut said, mut is_last) =
        (Wrapper(links.parameters.clone()), Route::default(), false);
    loop {
        let mut route = keeper.tend(clock.elapsed());
        memory.setup.clone_from(&keeper.setup);
        let saving = memory.save(&plugin);
        route.warning = route.warning.or(saving.err());
        if route.is_news_after(&said) {
            say(&route.to_string());
            said = route.clone();
        }
        if links.parameters.route.lock().replace(route).is_none() {
            let _ = started.send(());
        }
        if is_last {
            return Ok(());
        }
        is_last = window_closes.recv_timeout(UPKEEP_PERIOD) != Err(RecvTimeoutError::Timeout);
    }
}

/// For a fault in what a flag has asked for.
fn with_way_out(Fault { culprit, cause }: Fault) -> Error {
    let listing = |side: Side| format!("These are listed:\n{}", side.listing());
    let way_out = match culprit {
        Culprit::Part(Part::Backend) => "Choose another --backend, or leave it out".into(),
        Culprit::Part(Part::Input) => listing(Side::Input),
        Culprit::Part(Part::Output) => listing(Side::Output),
        Culprit::Format => "Try another --sample-rate or --period-size".into(),
    };
    anyhow!("{cause}. {way_out}")
}

impl Backends for Links {
    fn start(&self, backend: Backend, setup: &Setup) -> Result<Box<dyn Running>, Fault> {
        Ok(match backend {
            Backend::Jack => Box::new(Jack::start(setup, self)?),
            Backend::NATIVE => Box::new(Native::start(setup, self)?),
            Backend::Dummy => Box::new(Dummy),
            _ => {
                return Err(Fault::of(
                    Part::Backend,
                    format!("this system has no {}", backend.title()),
                ));
            }
        })
    }

    fn offers(&self, backend: Backend, part: Part) -> Vec<Offer> {
        let offer = |it: Backend| Offer { id: Some(it.title().into()), name: it.title().into() };
        let jack = jack_client::is_installed().then_some(Backend::Jack);
        match (backend, part) {
            (_, Part::Backend) => [Backend::NATIVE].into_iter().chain(jack).map(offer).collect(),
            (Backend::NATIVE, Part::Input) => Side::Input.offers(),
            (Backend::NATIVE, Part::Output) => Side::Output.offers(),
            _ => Vec::new(),
        }
    }
}

struct Dummy;

impl Running for Dummy {
    fn tend(&mut self) -> Result<Route, Fault> {
        let warning = "There is no sound on the dummy back end. Choose another at the top.";
        Ok(Route::new(Backend::Dummy.title(), None, None, None, Some(warning.into())))
    }
}
