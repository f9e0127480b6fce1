//! An allocator that counts each thread's calls. A test program opts in with `#[global_allocator]`.

use std::alloc::{GlobalAlloc, Layout, System};
use std::cell::Cell;

pub struct Counting;

#[derive(Clone, Copy, Debug, Default)]
pub struct Usage {
    /// Allocations and frees.
    pub calls: usize,
    /// Allocated less freed.
    pub bytes: isize,
}

thread_local! {
    static USAGE: Cell<Usage> = const { Cell::new(Usage { calls: 0, bytes: 0 }) };
}

fn count(change_bytes: isize) {
    let Usage { calls, bytes } = USAGE.get();
    USAGE.set(Usage { calls: calls + 1, bytes: bytes + change_bytes });
}

// SAFETY: every call goes on to the system's allocator unchanged.
unsafe impl GlobalAlloc for Counting {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        count(layout.size() as isize);
        unsafe { System.alloc(layout) }
    }

    unsafe fn dealloc(&self, pointer: *mut u8, layout: Layout) {
        count(-(layout.size() as isize));
        unsafe { System.dealloc(pointer, layout) }
    }
}

pub fn usage_of<T>(work: impl FnOnce() -> T) -> (T, Usage) {
    USAGE.take();
    drop(std::hint::black_box(Box::new(0)));
    assert_eq!(USAGE.take().calls, 2, "the counting allocator is not installed");
    let result = work();
    (result, USAGE.get())
}
