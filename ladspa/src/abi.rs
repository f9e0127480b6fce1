//! The part of LADSPA 1.1's binary interface that this plugin uses.

use std::ffi::{c_char, c_int, c_ulong, c_void};

pub const HARD_REAL_TIME: c_int = 0x4;

pub const INPUT: c_int = 0x1;
pub const OUTPUT: c_int = 0x2;
pub const CONTROL: c_int = 0x4;
pub const AUDIO: c_int = 0x8;

pub const BOUNDED: c_int = 0x1 | 0x2;
pub const TOGGLED: c_int = 0x4;
pub const INTEGER: c_int = 0x20;
pub const DEFAULT_MINIMUM: c_int = 0x40;
pub const DEFAULT_LOW: c_int = 0x80;
pub const DEFAULT_MIDDLE: c_int = 0xC0;
pub const DEFAULT_HIGH: c_int = 0x100;
pub const DEFAULT_MAXIMUM: c_int = 0x140;
pub const DEFAULT_0: c_int = 0x200;
pub const DEFAULT_1: c_int = 0x240;

pub type Handle = *mut c_void;

#[derive(Clone, Copy, Default)]
#[repr(C)]
pub struct RangeHint {
    pub flags: c_int,
    pub lower: f32,
    pub upper: f32,
}

#[repr(C)]
pub struct Descriptor {
    pub unique_id: c_ulong,
    pub label: *const c_char,
    pub properties: c_int,
    pub name: *const c_char,
    pub maker: *const c_char,
    pub copyright: *const c_char,
    pub port_count: c_ulong,
    pub port_kinds: *const c_int,
    pub port_names: *const *const c_char,
    pub port_hints: *const RangeHint,
    pub implementation_data: *mut c_void,
    pub instantiate: unsafe extern "C" fn(*const Descriptor, c_ulong) -> Handle,
    pub connect_port: unsafe extern "C" fn(Handle, c_ulong, *mut f32),
    pub activate: unsafe extern "C" fn(Handle),
    pub run: unsafe extern "C" fn(Handle, c_ulong),
    pub run_adding: Option<unsafe extern "C" fn(Handle, c_ulong)>,
    pub set_run_adding_gain: Option<unsafe extern "C" fn(Handle, f32)>,
    pub deactivate: Option<unsafe extern "C" fn(Handle)>,
    pub cleanup: unsafe extern "C" fn(Handle),
}

// SAFETY: its pointers lead to statics that nothing changes.
unsafe impl Send for Descriptor {}
// SAFETY: as above.
unsafe impl Sync for Descriptor {}
