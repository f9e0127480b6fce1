//! The real editor window, inside a host's window on an X server.

use std::time::{Duration, Instant};

use kalmer_host::{KALMER, Track};
use x11rb::connection::Connection;
use x11rb::protocol::xproto::{ConnectionExt, CreateWindowAux, ImageFormat, WindowClass};
use x11rb::rust_connection::RustConnection;

use crate::state::{PROJECT_V1, framed};
use crate::support::signals::*;
use crate::support::*;
use crate::track;

struct HostWindow {
    connection: RustConnection,
    id: u32,
}

impl HostWindow {
    fn new() -> Self {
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
                &CreateWindowAux::new().background_pixel(0),
            )
            .unwrap();
        connection.map_window(id).unwrap().check().unwrap();
        Self { connection, id }
    }

    /// Whether the editor's blue is in sight.
    fn shows_editor(&self) -> bool {
        let image =
            self.connection.get_image(ImageFormat::Z_PIXMAP, self.id, 0, 0, 200, 300, !0).unwrap();
        image.reply().unwrap().data.chunks(4).any(|pixel| pixel[..3] == [233, 180, 86])
    }

    fn play_until(&self, track: &mut Track, block: &[f32], shown: bool) {
        let started = Instant::now();
        while self.shows_editor() != shown {
            assert!(started.elapsed() < Duration::from_secs(60), "the window never changed");
            track.process(&mut [block.to_vec()], 0..block.len()).unwrap();
            track.idle();
            std::thread::sleep(Duration::from_millis(10));
        }
    }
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
    let (window, mut track) = (HostWindow::new(), track(KALMER, 1, &[]));
    track.load(&framed(PROJECT_V1)).unwrap();
    let speech = with_hiss(voice());
    let mut cycle = |count| {
        for block in speech.chunks(samples(0.1)).take(count) {
            assert_eq!(track.open_editor(window.id).unwrap(), [920, 600]);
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
