//! What a plugin and the CLAP entry point share: the host, and what it is still to be told.

#![expect(unsafe_code, reason = "this is a C interface")]

use std::cell::Cell;
use std::ffi::CStr;
use std::sync::Arc;
use std::sync::atomic::Ordering::SeqCst;
use std::sync::atomic::{AtomicBool, AtomicU32};

use clap_sys::ext::state::{CLAP_EXT_STATE, clap_host_state};
use clap_sys::host::clap_host;
use parking_lot::Mutex;

thread_local! {
    /// The framework makes a plugin with no arguments, so its host waits here meanwhile.
    pub static NEW_PLUGINS_HOST: Cell<Option<Arc<Host>>> = const { Cell::new(None) };
    /// The framework's check of a state has no result, so that waits here.
    pub static STATE_WAS_ADMITTED: Cell<bool> = const { Cell::new(true) };
}

pub struct Host {
    pub calls: *const clap_host,
    /// Kept from the framework, which would answer a new latency by asking for a restart.
    pub latency_samples: AtomicU32,
    pub awaits_dirty_mark: AtomicBool,
    /// Set when the plugin is destroyed, since the editor's thread may outlast it.
    pub is_gone: Mutex<bool>,
}

// SAFETY: the pointer is valid until `is_gone`, and each call is made on a thread that CLAP allows.
unsafe impl Send for Host {}
unsafe impl Sync for Host {}

impl Host {
    pub fn new(calls: *const clap_host) -> Self {
        let (awaits_dirty_mark, is_gone) = Default::default();
        Self { calls, latency_samples: 0.into(), awaits_dirty_mark, is_gone }
    }

    /// For any thread but the audio thread. Returns false if the host cannot be told.
    pub fn mark_dirty(&self) -> bool {
        let is_gone = self.is_gone.lock();
        if *is_gone {
            return true;
        }
        // SAFETY: the extension has this type, and both calls are thread-safe.
        unsafe {
            let state = self.extension::<clap_host_state>(CLAP_EXT_STATE);
            let Some(request) = state.and((*self.calls).request_callback) else { return false };
            self.awaits_dirty_mark.store(true, SeqCst);
            request(self.calls);
        }
        true
    }

    /// `T` must be the type that CLAP gives for `id`.
    pub unsafe fn extension<T>(&self, id: &CStr) -> Option<&T> {
        unsafe { (*self.calls).get_extension?(self.calls, id.as_ptr()).cast::<T>().as_ref() }
    }
}
