//! Real-time priority for ALSA's threads. cpal asks for it on Windows, and the threads of Core
//! Audio and JACK come with theirs.

#![expect(unsafe_code, reason = "the standard library has no scheduling calls")]

use std::process::{self, Command};

/// Below the sound servers, whose work ours waits for, and within what RealtimeKit grants.
const PRIORITY: i32 = 10;
/// RealtimeKit serves only a process whose threads may run no longer than this without a rest.
const LONGEST_RUN_US: libc::rlim_t = 200_000;

/// For the calling thread, before its sound starts. Returns whether it was granted.
pub fn ask_for_real_time() -> bool {
    ask_the_kernel() || ask_realtime_kit()
}

/// It grants this to users with an `rtprio` limit, such as those of the group `audio`.
fn ask_the_kernel() -> bool {
    // SAFETY: the structure holds only numbers, and 0 stands for the calling thread.
    unsafe {
        let mut wish: libc::sched_param = std::mem::zeroed();
        wish.sched_priority = PRIORITY;
        libc::sched_setscheduler(0, libc::SCHED_FIFO | libc::SCHED_RESET_ON_FORK, &wish) == 0
    }
}

/// Desktops run this service for everyone else.
fn ask_realtime_kit() -> bool {
    let limit = libc::rlimit { rlim_cur: LONGEST_RUN_US, rlim_max: LONGEST_RUN_US };
    // SAFETY: the pointer is to a local. If the limit is lower already, it stays.
    let thread = unsafe {
        libc::setrlimit(libc::RLIMIT_RTTIME, &limit);
        libc::gettid()
    };
    let mut call = Command::new("dbus-send");
    call.args([
        "--system",
        "--print-reply",
        "--reply-timeout=1000",
        "--dest=org.freedesktop.RealtimeKit1",
    ])
    .args([
        "/org/freedesktop/RealtimeKit1",
        "org.freedesktop.RealtimeKit1.MakeThreadRealtimeWithPID",
    ])
    .args([
        format!("uint64:{}", process::id()),
        format!("uint64:{thread}"),
        format!("uint32:{PRIORITY}"),
    ]);
    call.output().is_ok_and(|reply| reply.status.success())
}
