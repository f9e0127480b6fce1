//! The real editor window, inside a host's window on an X server.

use std::process::Command;
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

use kalmer_host::{KALMER, Track, Window};
use x11rb::connection::Connection;
use x11rb::protocol::Event;
use x11rb::protocol::xproto::{
    ChangeWindowAttributesAux, ConnectionExt, CreateWindowAux, EventMask, ImageFormat, WindowClass,
};
use x11rb::rust_connection::RustConnection;

use crate::state::{PROJECT_V1, framed};
use crate::support::signals::*;
use crate::support::*;
use crate::track;

struct HostWindow {
    connection: RustConnection,
    id: u32,
    _screen: MutexGuard<'static, ()>,
}

impl HostWindow {
    fn new(events: EventMask) -> Self {
        // There is one screen, one keyboard and one count of memory.
        static SCREEN: Mutex<()> = Mutex::new(());
        let _screen = SCREEN.lock().unwrap_or_else(PoisonError::into_inner);
        let (connection, screen) = x11rb::connect(None).expect("run this under xvfb-run");
        let (id, root) = (connection.generate_id().unwrap(), connection.setup().roots[screen].root);
        connection
            .create_window(
                0,
                id,
                root,
                0,
                0,
                1200,
                800,
                0,
                WindowClass::INPUT_OUTPUT,
                0,
                &CreateWindowAux::new().background_pixel(0).event_mask(events),
            )
            .unwrap();
        connection.map_window(id).unwrap().check().unwrap();
        Self { connection, id, _screen }
    }

    fn open_editor(&self, track: &mut Track) -> [u32; 2] {
        track.open_editor(Window::from_x11_handle(self.id.into())).unwrap()
    }

    /// Works the real mouse and keyboard, and returns the symbols of the keys that the host gets.
    /// F12 follows, and is waited for, so no text may be open for typing at the end.
    fn keys_after(&self, track: &mut Track, actions: &str) -> Vec<u32> {
        const F12: u32 = 0xFFC9;
        // The editor decides on each frame, and a busy machine draws few.
        let script = format!("{actions}, key F12").replace(',', " sleep 0.7");
        let mut user = Command::new("xdotool").args(script.split_whitespace()).spawn().unwrap();
        let (mut keys, started) = (Vec::new(), Instant::now());
        while keys.last() != Some(&F12) {
            assert!(started.elapsed() < Duration::from_secs(60), "only {keys:x?} after {actions}");
            if let Some(Event::KeyPress(key)) = self.connection.poll_for_event().unwrap() {
                let symbols = self.connection.get_keyboard_mapping(key.detail, 1).unwrap();
                keys.push(symbols.reply().unwrap().keysyms[0]);
            }
            play(
                track,
                &hiss(samples(0.01), keys.len() as u64 + started.elapsed().as_millis() as u64),
            );
        }
        assert!(user.wait().unwrap().success());
        keys.pop();
        keys
    }

    /// Whether the editor's blue is in sight.
    fn shows_editor(&self) -> bool {
        let image =
            self.connection.get_image(ImageFormat::Z_PIXMAP, self.id, 0, 0, 400, 450, !0).unwrap();
        image.reply().unwrap().data.chunks(4).any(|pixel| pixel[..3] == [233, 180, 86])
    }

    fn play_until(&self, track: &mut Track, block: &[f32], shown: bool) {
        let started = Instant::now();
        while self.shows_editor() != shown {
            assert!(started.elapsed() < Duration::from_secs(60), "the window never changed");
            play(track, block);
        }
    }
}

fn play(track: &mut Track, block: &[f32]) {
    track.process(&mut [block.to_vec()], 0..block.len()).unwrap();
    track.idle();
    std::thread::sleep(Duration::from_millis(10));
}

/// Clicks on the default window.
const LEARN: &str = "mousemove 299 549, click 1";
const CLEAR: &str = "mousemove 388 549, click 1";
const REDUCTION: &str = "mousemove 318 381, click 1";

#[test]
#[ignore = "needs Linux with an X server and xdotool"]
fn keys_that_the_editor_does_not_use_reach_the_host() {
    let [space, r, s, f5, control, enter, up] = [0x20, 0x72, 0x73, 0xFFC2, 0xFFE3, 0xFF0D, 0xFF52];
    // Toolkits on XInput 2 do not ask for keys in the old way.
    for events in [EventMask::KEY_PRESS | EventMask::KEY_RELEASE, EventMask::NO_EVENT] {
        let (window, mut track) = (HostWindow::new(events), track(KALMER, 1, &[]));
        window.open_editor(&mut track);
        window.play_until(&mut track, &[0.0], true);
        let mut keys_after = |actions: &str| window.keys_after(&mut track, actions);
        let shortcuts = format!("{LEARN}, key space r F5 ctrl+s Return Up");
        assert_eq!(keys_after(&shortcuts), [space, r, f5, control, s, enter, up]);
        assert_eq!(
            keys_after(&format!("{REDUCTION}, key Return, key 7 space d b, key Return")),
            [0; 0]
        );
        assert_eq!(keys_after(&format!("{REDUCTION}, key Up space")), [space]);
        assert_eq!(track.text("Reduction").unwrap(), "7.5 dB");
        let undone = window.keys_after(&mut track, "click 4, key ctrl+z, key ctrl+z");
        assert_eq!((undone, track.text("Reduction").unwrap()), (vec![control; 2], "7.0 dB".into()));
        track.close_editor().unwrap();
    }
}

#[test]
#[ignore = "needs Linux with an X server and xdotool"]
fn learn_and_clear_mark_the_project_as_changed_and_opening_does_not() {
    let window = HostWindow::new(EventMask::KEY_PRESS);
    let mut track = track(KALMER, 1, &[("Noise", "Profile")]);
    let blank = track.save().unwrap();
    window.open_editor(&mut track);
    window.play_until(&mut track, &[0.0], true);
    for (actions, notices, is_blank) in [(LEARN, 0, true), (LEARN, 1, false), (CLEAR, 1, true)] {
        window.keys_after(&mut track, actions);
        assert_eq!(
            (track.state_notices.take(), track.save().unwrap() == blank),
            (notices, is_blank)
        );
    }
    window.keys_after(&mut track, LEARN);
    window.keys_after(&mut track, "sleep 1");
    track.close_editor().unwrap();
    track.idle();
    assert_eq!(track.state_notices.take(), 1);
}

#[test]
#[ignore = "needs Linux with an X server and xdotool"]
fn the_corner_grip_reaches_a_host_that_lets_no_child_resize_itself() {
    let (window, mut track) = (HostWindow::new(EventMask::KEY_PRESS), track(KALMER, 1, &[]));
    assert_eq!(window.open_editor(&mut track), [1000, 640]);
    window.play_until(&mut track, &[0.0], true);
    // As Ardour's frame does.
    let events = EventMask::KEY_PRESS | EventMask::SUBSTRUCTURE_REDIRECT;
    let redirect = ChangeWindowAttributesAux::new().event_mask(events);
    window.connection.change_window_attributes(window.id, &redirect).unwrap().check().unwrap();
    track.resize_requests.take();
    let drag = "mousemove 994 634, mousedown 1, mousemove 1040 660, mousemove 1094 700, mouseup 1, mousemove 5 5";
    window.keys_after(&mut track, drag);
    assert!(track.resize_requests.take() > 0);
    track.close_editor().unwrap();
}

/// Resident memory in KiB, threads and open files.
fn resources() -> [usize; 3] {
    let status = std::fs::read_to_string("/proc/self/status").unwrap();
    let field = |name| {
        status
            .lines()
            .find_map(|line| line.strip_prefix(name)?.split_whitespace().next()?.parse().ok())
    };
    [
        field("VmRSS:").unwrap(),
        field("Threads:").unwrap(),
        std::fs::read_dir("/proc/self/fd").unwrap().count(),
    ]
}

#[test]
#[ignore = "needs Linux with an X server, and no other test beside it"]
fn the_editor_opens_at_its_stored_size_and_closes_50_times_without_leaking() {
    let (window, mut track) = (HostWindow::new(EventMask::NO_EVENT), track(KALMER, 1, &[]));
    // It stored 920 by 600, which is too narrow for today's controls.
    track.load(&framed(PROJECT_V1)).unwrap();
    let speech = with_hiss(voice());
    let mut cycle = |count| {
        for block in speech.chunks(samples(0.1)).take(count) {
            assert_eq!(window.open_editor(&mut track), [960, 600]);
            window.play_until(&mut track, block, true);
            track.close_editor().unwrap();
            window.play_until(&mut track, block, false);
        }
        resources()
    };
    // The graphics driver and the allocator fill their caches first.
    let ([memory_before_kib, before @ ..], [memory_kib, after @ ..]) = (cycle(10), cycle(50));
    println!(
        "{memory_before_kib} KiB, then {memory_kib} KiB; threads and files {before:?}, then {after:?}"
    );
    assert!(after[0] <= before[0] && after[1] <= before[1]);
    assert!(memory_kib < memory_before_kib + 16 * 1024);
}
