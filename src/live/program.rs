//! Starts the sound and the window, and keeps the settings file up to date.

use std::io::{self, Write};
use std::process::ExitCode;
use std::sync::Arc;
use std::sync::mpsc::{self, Receiver, RecvTimeoutError, Sender};
use std::thread;
use std::time::Duration;

use anyhow::{Context, Error, Result, bail};
use nice_plug::context::gui::GuiContext;
use nice_plug::editor::{Editor, EditorHandle};

use super::chain::{Links, Running};
use super::flags::Flags;
use super::jack_client::{self, Jack};
use super::memory::{Memory, usual_path};
use super::native::{NATIVE, Native, Side};
use super::setup::{Backend, Setup};
use super::wrapper::Wrapper;
use crate::editor::Window;
use crate::params::feed::Feed;
use crate::params::{Edition, Parameters, Route};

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

fn run(Flags { setup: asked, actions }: Flags) -> Result<()> {
    if actions.list_devices {
        let _ = writeln!(io::stdout(), "{}", device_list());
        return Ok(());
    }
    asked.check().map_err(Error::msg)?;
    let parameters = Arc::new(Parameters::new(Edition::Live).0);
    let links = Links { parameters: parameters.clone(), feed: Arc::new(Feed::new()) };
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
            Err(cause) => say(&format!("warning: there is no window ({cause}). Stop with Ctrl-C.")),
        }
    }
    sound.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic))
}

fn device_list() -> String {
    let [inputs, outputs] = [Side::Input, Side::Output].map(|side| {
        format!(
            "{} devices for --{}-device, by name or [ID]:\n{}",
            NATIVE.1,
            side.name(),
            side.listing()
        )
    });
    let ports =
        jack_client::sources().map_or("no server is running".into(), |ports| ports.join("\n  "));
    format!("{inputs}\n{outputs}\nJACK ports for --connect-jack-inputs:\n  {ports}")
}

fn show_window(Links { parameters, feed }: Links) -> Result<(), Box<dyn std::error::Error>> {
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
    let (running, setback) = start(asked, &memory.setup, links)?;
    let (plugin, mut said, mut is_last) =
        (Wrapper(links.parameters.clone()), Route::default(), false);
    loop {
        let mut route = running.route();
        let saving = memory.save(&plugin);
        route.warning = setback.clone().or(route.warning).or(saving.err());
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

/// What the flags ask for must work. What is only remembered may be unplugged today: then the
/// program starts without it, says so in the second value, and still remembers it.
fn start(
    asked: &Setup,
    setup: &Setup,
    links: &Links,
) -> Result<(Box<dyn Running>, Option<String>)> {
    match start_backend(setup, links) {
        Ok(running) => Ok((running, None)),
        Err(error) if asked != setup => {
            let setback = format!(
                "The remembered devices are not in use: {}. Start again once they are there, or with --forget-devices.",
                first_sentence(&error)
            );
            let running = start_backend(asked, links)?;
            let own_warning = running.route().warning.unwrap_or_default();
            let own_cause = own_warning.split_inclusive('.').next().unwrap_or_default();
            Ok((running, Some(format!("{own_cause} {setback}").trim_start().into())))
        }
        Err(error) => Err(error),
    }
}

fn start_backend(setup: &Setup, links: &Links) -> Result<Box<dyn Running>> {
    Ok(match setup.backend.unwrap_or_default() {
        Backend::Jack => Box::new(Jack::start(setup, links)?),
        Backend::Dummy => Box::new(Dummy("it was chosen. Choose another --backend".into())),
        Backend::Auto if setup.names_device() && setup.connect_jack_inputs.is_none() => {
            Box::new(Native::start(setup, links)?)
        }
        Backend::Auto => match Jack::start(setup, links) {
            Ok(jack) => Box::new(jack),
            Err(_) => match Native::start(setup, links) {
                Ok(native) => Box::new(native),
                Err(error) => Box::new(Dummy(format!(
                    "JACK is not running, and {} failed: {}. See --list-devices",
                    NATIVE.1,
                    first_sentence(&error)
                ))),
            },
        },
        backend if backend == NATIVE.0 => Box::new(Native::start(setup, links)?),
        _ => bail!("that --backend belongs to another system. This one has {} and JACK", NATIVE.1),
    })
}

fn first_sentence(error: &Error) -> String {
    error.to_string().split(". ").next().unwrap_or_default().to_owned()
}

/// Holds the reason why there is no real back end.
struct Dummy(String);

impl Running for Dummy {
    fn route(&self) -> Route {
        let warning =
            format!("There is no sound on the dummy back end. It runs because {}.", self.0);
        Route::new("Dummy back end", None, None, None, Some(warning))
    }
}
