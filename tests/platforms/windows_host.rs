//! The host that windows.sh runs under Wine. It checks the CLAP's sound against files from Linux,
//! then opens the editor in a window of its own, and works it with Windows' mouse and keyboard.
//!
//! `windows-host BUNDLE NOISY.wav CLEANED.wav CLEANED-LOW-LATENCY.wav`, with mono floats.

#[cfg(not(windows))]
fn main() {
    eprintln!("This is for Windows: run tests/platforms/windows.sh.");
}

#[cfg(windows)]
fn main() {
    windows::check();
}

#[cfg(windows)]
#[path = "../support/mod.rs"]
mod support;

#[cfg(windows)]
mod windows {
    use std::ptr::{null, null_mut};
    use std::time::{Duration, Instant};

    use kalmer_host::{KALMER, KALMER_LIVE, Track, Window, open_bundle};
    use windows_sys::Win32::Foundation::HWND;
    use windows_sys::Win32::UI::Input::KeyboardAndMouse::*;
    use windows_sys::Win32::UI::WindowsAndMessaging::*;
    use windows_sys::core::w;

    use crate::support::match_db;

    const BLOCK_SAMPLES: usize = 512;
    const LEARN: [i32; 2] = [299, 549];
    const REDUCTION: [i32; 2] = [318, 381];

    fn read(path: &str) -> (u32, Vec<f32>) {
        let mut reader = hound::WavReader::open(path).unwrap();
        (reader.spec().sample_rate, reader.samples().map(Result::unwrap).collect())
    }

    pub fn check() {
        let [_, bundle, noisy, cleaned, cleaned_live] =
            std::env::args().collect::<Vec<_>>().try_into().expect("give a bundle and three files");
        let (entry, (rate_hz, noisy)) = (open_bundle(bundle.as_ref()).unwrap(), read(&noisy));
        let start = |plugin_id| {
            let mut track = Track::new(&entry, plugin_id, 1).unwrap();
            track.activate(rate_hz).unwrap();
            track
        };
        for (plugin_id, on_linux) in [(KALMER, cleaned), (KALMER_LIVE, cleaned_live)] {
            let output = start(plugin_id).render(std::slice::from_ref(&noisy), BLOCK_SAMPLES);
            let agreement_db = match_db(&read(&on_linux).1, &output.unwrap()[0]);
            println!("{plugin_id} matches Linux to {agreement_db:.0} dB");
            assert!(agreement_db > 80.0);
        }
        Desk::open(start(KALMER), noisy).work_editor();
    }

    struct Desk {
        track: Track,
        window: HWND,
        recording: Vec<f32>,
        played_samples: usize,
    }

    impl Desk {
        fn open(mut track: Track, recording: Vec<f32>) -> Self {
            let (style, none) = (WS_POPUP | WS_VISIBLE | WS_CLIPCHILDREN, null_mut());
            // SAFETY: the class is one of Windows' own, and the window lasts as long as the program.
            let window = unsafe {
                CreateWindowExW(
                    0,
                    w!("#32770"),
                    w!("Host"),
                    style,
                    0,
                    0,
                    1000,
                    640,
                    none,
                    none,
                    none,
                    null(),
                )
            };
            track.open_editor(unsafe { Window::from_win32_hwnd(window) }).unwrap();
            Self { track, window, recording, played_samples: 0 }
        }

        fn work_editor(&mut self) {
            self.play(6.0);
            println!("The editor is open");
            self.play(3.0);

            self.click(LEARN);
            let shortcuts = [VK_SPACE, VK_R, VK_F5, VK_RETURN];
            assert_eq!(self.press(&shortcuts), shortcuts, "the host must get these");
            self.click(LEARN);
            assert_eq!(self.track.state_notices.take(), 1, "Learn must mark the project");

            self.click(REDUCTION);
            assert_eq!(self.press(&[VK_RETURN, VK_7, VK_SPACE, VK_RETURN]), [0; 0]);
            self.click(REDUCTION);
            assert_eq!(self.press(&[VK_UP, VK_SPACE]), [VK_SPACE]);
            assert_eq!(self.track.text("Reduction").unwrap(), "7.5 dB");
            self.track.close_editor().unwrap();
            println!("The editor takes its own keys, and the host gets the rest");
        }

        fn click(&mut self, [x, y]: [i32; 2]) {
            // SAFETY: these take plain numbers, as does `keybd_event` below.
            unsafe { SetCursorPos(x, y) };
            for action in [MOUSEEVENTF_MOVE, MOUSEEVENTF_LEFTDOWN, MOUSEEVENTF_LEFTUP] {
                unsafe { mouse_event(action, 0, 0, 0, 0) };
                self.play(0.1);
            }
            self.play(1.0);
        }

        /// Returns the keys that reach the host's window.
        fn press(&mut self, keys: &[VIRTUAL_KEY]) -> Vec<VIRTUAL_KEY> {
            let press = |&key: &VIRTUAL_KEY| {
                for action in [0, KEYEVENTF_KEYUP] {
                    let place = unsafe { MapVirtualKeyW(key.into(), MAPVK_VK_TO_VSC) };
                    let extended = if key == VK_UP { KEYEVENTF_EXTENDEDKEY } else { 0 };
                    unsafe { keybd_event(key as u8, place as u8, action | extended, 0) };
                }
                self.play(1.0)
            };
            keys.iter().flat_map(press).collect()
        }

        /// Plays the recording and runs the message loop. Returns the keys for the host's window.
        fn play(&mut self, seconds: f32) -> Vec<VIRTUAL_KEY> {
            let (started, mut keys, mut message) = (Instant::now(), Vec::new(), MSG::default());
            while started.elapsed().as_secs_f32() < seconds {
                let looped = self.recording.iter().cycle().skip(self.played_samples);
                let mut block = [looped.take(BLOCK_SAMPLES).copied().collect()];
                self.track.process(&mut block, 0..BLOCK_SAMPLES).unwrap();
                self.played_samples += BLOCK_SAMPLES;
                self.track.idle();
                // SAFETY: `message` is ours to fill. The count bounds a slow editor's turn.
                for _ in 0..8 {
                    if unsafe { PeekMessageW(&mut message, null_mut(), 0, 0, PM_REMOVE) } == 0 {
                        break;
                    }
                    if message.message == WM_KEYDOWN && message.hwnd == self.window {
                        keys.push(message.wParam as VIRTUAL_KEY);
                    }
                    unsafe { DispatchMessageW(&message) };
                }
                std::thread::sleep(Duration::from_millis(20));
            }
            keys
        }
    }
}
