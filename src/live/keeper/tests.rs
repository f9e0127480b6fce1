//! The keeper on a desk of made-up devices, which the tests plug in and pull out.

use std::cell::{Cell, RefCell};
use std::rc::Rc;

use super::*;

const NATIVE: Backend = Backend::NATIVE;
const TICK: Duration = Duration::from_millis(250);

#[derive(Default)]
struct Desk {
    /// "JACK" stands for its server.
    plugged: RefCell<Vec<&'static str>>,
    /// So many streams are yet to end by themselves.
    ends: Cell<u32>,
    starts: Cell<u32>,
    open_streams: Rc<()>,
}

struct Stream {
    desk: Rc<Desk>,
    backend: Backend,
    setup: Setup,
    _open: Rc<()>,
}

impl Stream {
    fn find_devices(&self) -> Result<Route, Fault> {
        let server = (self.backend == Backend::Jack).then_some("JACK");
        let input = self.setup.device(self.backend, Part::Input);
        let output = self.setup.device(self.backend, Part::Output).or(Some("Speakers"));
        for (part, name) in PARTS.into_iter().zip([server, input, output]) {
            if let Some(name) = name.filter(|name| !self.desk.plugged.borrow().contains(name)) {
                return Err(Fault::of(part, format!("there is no {name}")));
            }
        }
        Ok(Route::new(self.backend.title(), input, output, Some(0.01), None))
    }
}

impl Running for Stream {
    fn tend(&mut self) -> Result<Route, Fault> {
        if self.desk.ends.replace(self.desk.ends.get().saturating_sub(1)) > 0 {
            return Err(Fault::of(Part::Output, "a device has stopped"));
        }
        self.find_devices()
    }
}

impl Backends for Rc<Desk> {
    fn start(&self, backend: Backend, setup: &Setup) -> Result<Box<dyn Running>, Fault> {
        assert_eq!(Rc::strong_count(&self.open_streams), 1, "a device can be opened only once");
        self.starts.set(self.starts.get() + 1);
        let (desk, _open) = (self.clone(), self.open_streams.clone());
        let stream = Stream { desk, backend, setup: setup.clone(), _open };
        stream.find_devices()?;
        match setup.sample_rate {
            Some(_) => Err(Fault { culprit: Culprit::Format, cause: "it lacks that rate".into() }),
            None => Ok(Box::new(stream)),
        }
    }

    fn offers(&self, _: Backend, _: Part) -> Vec<Offer> {
        let offer = |name: &&str| Offer { id: Some(name.to_string()), name: name.to_string() };
        self.plugged.borrow().iter().map(offer).collect()
    }
}

struct Run {
    desk: Rc<Desk>,
    keeper: Keeper<Rc<Desk>>,
    now: Duration,
}

impl Run {
    fn new(plugged: &[&'static str], remembered: Setup, asked: Setup) -> Result<Self, Fault> {
        let desk = Rc::new(Desk { plugged: plugged.to_vec().into(), ..Desk::default() });
        let keeper =
            Keeper::start(desk.clone(), Arc::default(), asked.clone().over(remembered), &asked)?;
        Ok(Self { desk, keeper, now: Duration::ZERO })
    }

    fn after(&mut self, ticks: u32) -> Route {
        let routes = (0..ticks).map(|_| {
            self.now += TICK;
            self.keeper.tend(self.now)
        });
        routes.reduce(|_, later| later).unwrap()
    }

    fn choose(&mut self, part: Part, id: &str) -> String {
        self.keeper.intercom.requests.lock().push(Request::Choose(part, Some(id.into())));
        self.after(1).to_string()
    }
}

fn usb() -> Setup {
    Setup {
        input_device: Some("USB".into()),
        output_device: Some("Cable".into()),
        ..Setup::default()
    }
}

fn flowing(backend: Backend, input: &str, output: &str) -> String {
    Route::new(backend.title(), Some(input), Some(output), Some(0.01), None).to_string()
}

#[test]
fn started_bare_it_needs_no_flag_and_each_back_end_keeps_its_choices() {
    let plugged = ["JACK", "Speakers", "Port", "USB", "Cable"];
    let mut run = Run::new(&plugged, Setup::default(), Setup::default()).unwrap();
    let warning = run.after(1).warning.unwrap();
    assert!(warning.contains("choose one at the top") && !warning.contains("--"), "{warning}");
    assert_eq!(run.choose(Part::Input, "Port"), flowing(Backend::Jack, "Port", "Speakers"));
    assert!(run.choose(Part::Backend, NATIVE.title()).contains("No microphone"));
    run.choose(Part::Input, "USB");
    assert_eq!(run.choose(Part::Output, "Cable"), flowing(NATIVE, "USB", "Cable"));

    let mut run = Run::new(&plugged, run.keeper.setup, Setup::default()).unwrap();
    assert_eq!(run.after(1).to_string(), flowing(NATIVE, "USB", "Cable"));
    assert_eq!(run.choose(Part::Backend, "JACK"), flowing(Backend::Jack, "Port", "Speakers"));
    run.keeper.intercom.requests.lock().push(Request::Mono(true));
    assert!(run.after(1).is_mono && run.keeper.setup.audio_layout == Some(2));
}

#[test]
fn a_device_that_is_away_is_named_and_waited_for_and_nothing_stands_in() {
    let all = ["Speakers", "USB", "Cable"];
    for (present, away) in [(["Speakers", "Cable"], "USB"), (["Speakers", "USB"], "Cable")] {
        let mut run = Run::new(&present, usb(), Setup::default()).unwrap();
        for _ in 0..2 {
            assert!(run.after(1).warning.unwrap().starts_with(&format!("There is no {away}.")));
            run.desk.starts.set(0);
            assert_eq!((run.after(40).whole_delay_ms, run.desk.starts.get()), (None, 10));
            run.desk.plugged.replace(all.into());
            assert_eq!(run.after(4).to_string(), flowing(NATIVE, "USB", "Cable"));
            run.desk.plugged.replace(present.into());
        }
        assert_eq!(run.keeper.setup, usb());
    }
}

#[test]
fn a_jack_server_that_stops_is_waited_for_with_the_device_left_free() {
    let mut run = Run::new(&["JACK", "Speakers"], Setup::default(), Setup::default()).unwrap();
    run.desk.plugged.replace(vec!["Speakers"]);
    assert!(run.after(20).warning.unwrap().contains("no JACK") && run.keeper.running.is_none());
    run.desk.plugged.borrow_mut().push("JACK");
    assert!(run.after(4).to_string().starts_with("JACK") && run.keeper.running.is_some());
}

#[test]
fn a_new_default_device_is_no_failure_but_a_device_that_keeps_stopping_is() {
    let mut run = Run::new(&["USB", "Cable"], usb(), Setup::default()).unwrap();
    for _ in 0..5 {
        run.after(24);
        run.desk.ends.set(1);
        assert_eq!(run.after(1).to_string(), flowing(NATIVE, "USB", "Cable"));
    }
    run.desk.ends.set(u32::MAX);
    run.after(2);
    run.desk.starts.set(0);
    assert!((0..20).all(|_| run.after(1).warning.unwrap().contains("has stopped")));
    assert_eq!(run.desk.starts.get(), 5);
    run.desk.ends.set(0);
    assert_eq!(run.after(28).to_string(), flowing(NATIVE, "USB", "Cable"));
}

#[test]
fn what_a_flag_names_must_work_but_a_remembered_rate_gives_way() {
    let none = Setup::default;
    let (jack, rate) = (
        Setup { backend: Some(Backend::Jack), ..none() },
        Setup { sample_rate: Some(8e3), ..usb() },
    );
    assert_eq!(Run::new(&["Cable"], none(), usb()).err().unwrap().cause, "there is no USB");
    assert_eq!(Run::new(&["Speakers"], none(), jack).err().unwrap().cause, "there is no JACK");
    assert!(Run::new(&["USB", "Cable"], none(), rate.clone()).is_err());
    let route = Run::new(&["USB", "Cable"], rate, none()).unwrap().after(1);
    assert!(route.whole_delay_ms.is_some() && route.warning.unwrap().contains("lacks that rate"));
}

#[test]
fn an_open_menu_gets_the_devices_that_are_there_now() {
    let mut run = Run::new(&["Speakers"], Setup::default(), Setup::default()).unwrap();
    let names = |route: Route| {
        route[Part::Input].offers.iter().map(|it| it.name.clone()).collect::<Vec<_>>()
    };
    assert_eq!(names(run.after(1)), ["None", "Speakers"]);
    run.desk.plugged.borrow_mut().push("USB");
    run.keeper.intercom.wants_offers.store(true, Relaxed);
    assert_eq!(names(run.after(1)), ["None", "Speakers", "USB"]);
}
