//! Keeps freed blocks for the same thread to use again. Every step asks for the same sizes, a
//! hundred thousand times, and the system's allocator would take a third of the time.

use std::alloc::{GlobalAlloc, Layout, System};
use std::cell::Cell;
use std::ptr::null_mut;

/// No wide load straddles two cache lines.
const ALIGNMENT: usize = 64;
const CLASSES_PER_OCTAVE: usize = 8;

thread_local! {
    /// By class of size, a free block, which starts with a pointer to the next.
    static FREE: [Cell<*mut u8>; 64 * CLASSES_PER_OCTAVE] = const { [const { Cell::new(null_mut()) }; _] };
}

pub struct Recycling;

/// The class of a block, and the size of all in that class.
fn class_of(layout: Layout) -> (usize, usize) {
    let octave = layout.size().max(ALIGNMENT).ilog2() as usize;
    let grain = (1 << octave) / CLASSES_PER_OCTAVE;
    let grains = layout.size().max(ALIGNMENT).div_ceil(grain);
    (octave * CLASSES_PER_OCTAVE + grains - CLASSES_PER_OCTAVE, grains * grain)
}

// SAFETY: a block is in one list or in use, never both, and has room for any layout of its class.
unsafe impl GlobalAlloc for Recycling {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        let (class, size) = class_of(layout);
        FREE.with(|free| match (free[class].get(), Layout::from_size_align(size, ALIGNMENT)) {
            (_, Err(_)) => null_mut(),
            _ if layout.align() > ALIGNMENT => null_mut(),
            (block, Ok(layout)) if block.is_null() => unsafe { System.alloc(layout) },
            (block, _) => free[class].replace(unsafe { block.cast::<*mut u8>().read() }),
        })
    }

    unsafe fn dealloc(&self, block: *mut u8, layout: Layout) {
        let next = FREE.with(|free| free[class_of(layout).0].replace(block));
        unsafe { block.cast::<*mut u8>().write(next) };
    }
}
