//! The CLAP entry point. It adds two things to the framework's wrapper: a tail that is right from
//! activation on, and the call that marks a project as changed.

#![expect(unsafe_code, reason = "this is a C interface")]

use std::cell::Cell;
use std::ffi::{CStr, c_char, c_void};
use std::ptr;
use std::sync::atomic::Ordering::SeqCst;
use std::sync::atomic::{AtomicBool, AtomicU32};
use std::sync::{Arc, LazyLock};

use clap_sys::entry::clap_plugin_entry;
use clap_sys::ext::latency::{CLAP_EXT_LATENCY, clap_plugin_latency};
use clap_sys::ext::state::{CLAP_EXT_STATE, clap_host_state};
use clap_sys::ext::tail::{CLAP_EXT_TAIL, clap_host_tail, clap_plugin_tail};
use clap_sys::factory::plugin_factory::{CLAP_PLUGIN_FACTORY_ID, clap_plugin_factory};
use clap_sys::host::clap_host;
use clap_sys::plugin::{clap_plugin, clap_plugin_descriptor};
use clap_sys::version::CLAP_VERSION;
use nice_plug::prelude::ClapPlugin;
use nice_plug::wrapper::clap::{PluginDescriptor, Wrapper};
use parking_lot::Mutex;

use super::{Kalmer, KalmerLab, KalmerLive};

#[unsafe(export_name = "clap_entry")]
pub static ENTRY: clap_plugin_entry = clap_plugin_entry {
    clap_version: CLAP_VERSION,
    init: Some(init),
    deinit: Some(deinit),
    get_factory: Some(get_factory),
};

static FACTORY: clap_plugin_factory = clap_plugin_factory {
    get_plugin_count: Some(count_plugins),
    get_plugin_descriptor: Some(describe_plugin),
    create_plugin: Some(create_plugin),
};

static TAIL: clap_plugin_tail = clap_plugin_tail { get: Some(tail_samples) };

type Constructor = unsafe fn(*const clap_host) -> clap_plugin;

static PLUGINS: LazyLock<[(PluginDescriptor, Constructor); 3]> =
    LazyLock::new(|| [listing::<Kalmer>(), listing::<KalmerLab>(), listing::<KalmerLive>()]);

fn listing<P: ClapPlugin>() -> (PluginDescriptor, Constructor) {
    // SAFETY: the host outlives the plugin, and the wrapper's `destroy` takes the `Arc` back.
    let construct: Constructor =
        |host| unsafe { *(*Arc::into_raw(Wrapper::<P>::new(host))).clap_plugin.borrow() };
    (PluginDescriptor::for_plugin::<P>(), construct)
}

thread_local! {
    /// The framework makes a plugin with no arguments, so its host waits here meanwhile.
    static NEW_PLUGINS_HOST: Cell<Option<Arc<Host>>> = const { Cell::new(None) };
}

pub struct Host {
    calls: *const clap_host,
    awaits_dirty_mark: AtomicBool,
    /// Set when the plugin is destroyed, since the editor's thread may outlast it.
    is_gone: Mutex<bool>,
}

// SAFETY: the pointer is valid until `is_gone`, and each call is made on a thread that CLAP allows.
unsafe impl Send for Host {}
unsafe impl Sync for Host {}

impl Host {
    /// The host of the plugin that is being made, if it is a CLAP host.
    pub fn of_new_plugin() -> Option<Arc<Self>> {
        NEW_PLUGINS_HOST.take()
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
    unsafe fn extension<T>(&self, id: &CStr) -> Option<&T> {
        unsafe { (*self.calls).get_extension?(self.calls, id.as_ptr()).cast::<T>().as_ref() }
    }
}

/// The host holds a pointer to the first field. The framework finds its own state through that
/// field's `plugin_data`, so its functions take the same pointer.
#[repr(C)]
struct Instance {
    offered: clap_plugin,
    wrapped: clap_plugin,
    host: Arc<Host>,
    announced_tail_samples: AtomicU32,
}

impl Instance {
    /// `plugin` must come from `create_plugin`, as CLAP demands of every caller below.
    unsafe fn of<'a>(plugin: *const clap_plugin) -> &'a Self {
        unsafe { &*plugin.cast() }
    }
}

extern "C" fn init(_path: *const c_char) -> bool {
    nice_plug::wrapper::setup_logger::<Kalmer>();
    true
}

extern "C" fn deinit() {}

unsafe fn is_named(id: *const c_char, name: &CStr) -> bool {
    !id.is_null() && unsafe { CStr::from_ptr(id) } == name
}

unsafe extern "C" fn get_factory(id: *const c_char) -> *const c_void {
    if unsafe { is_named(id, CLAP_PLUGIN_FACTORY_ID) } {
        ptr::from_ref(&FACTORY).cast()
    } else {
        ptr::null()
    }
}

extern "C" fn count_plugins(_: *const clap_plugin_factory) -> u32 {
    PLUGINS.len() as u32
}

extern "C" fn describe_plugin(
    _: *const clap_plugin_factory,
    index: u32,
) -> *const clap_plugin_descriptor {
    PLUGINS.get(index as usize).map_or(ptr::null(), |(listed, _)| listed.clap_plugin_descriptor())
}

unsafe extern "C" fn create_plugin(
    _: *const clap_plugin_factory,
    calls: *const clap_host,
    id: *const c_char,
) -> *const clap_plugin {
    let found = PLUGINS.iter().find(|(listed, _)| unsafe { is_named(id, listed.clap_id()) });
    let Some((_, construct)) = found.filter(|_| !calls.is_null()) else { return ptr::null() };
    let host = Arc::new(Host { calls, awaits_dirty_mark: false.into(), is_gone: false.into() });
    NEW_PLUGINS_HOST.set(Some(host.clone()));
    let wrapped = unsafe { construct(calls) };
    let offered = clap_plugin {
        destroy: Some(destroy),
        start_processing: Some(start_processing),
        get_extension: Some(get_extension),
        on_main_thread: Some(on_main_thread),
        ..wrapped
    };
    let announced_tail_samples = AtomicU32::new(0);
    Box::into_raw(Box::new(Instance { offered, wrapped, host, announced_tail_samples })).cast()
}

unsafe extern "C" fn destroy(plugin: *const clap_plugin) {
    unsafe {
        *Instance::of(plugin).host.is_gone.lock() = true;
        if let Some(destroy) = Instance::of(plugin).wrapped.destroy {
            destroy(plugin);
        }
        drop(Box::from_raw(plugin.cast::<Instance>().cast_mut()));
    }
}

/// The tail changes with the rate, and CLAP wants that announced on the audio thread.
unsafe extern "C" fn start_processing(plugin: *const clap_plugin) -> bool {
    unsafe {
        let (instance, tail) = (Instance::of(plugin), tail_samples(plugin));
        if instance.announced_tail_samples.swap(tail, SeqCst) != tail
            && let Some(clap_host_tail { changed: Some(announce) }) =
                instance.host.extension(CLAP_EXT_TAIL)
        {
            announce(instance.host.calls);
        }
        instance.wrapped.start_processing.is_some_and(|start| start(plugin))
    }
}

unsafe extern "C" fn get_extension(plugin: *const clap_plugin, id: *const c_char) -> *const c_void {
    unsafe {
        if is_named(id, CLAP_EXT_TAIL) {
            return ptr::from_ref(&TAIL).cast();
        }
        Instance::of(plugin).wrapped.get_extension.map_or(ptr::null(), |get| get(plugin, id))
    }
}

/// The sound ends one latency after the input. The framework's latency is an atomic, so any thread
/// may read it.
unsafe extern "C" fn tail_samples(plugin: *const clap_plugin) -> u32 {
    unsafe {
        let latency =
            get_extension(plugin, CLAP_EXT_LATENCY.as_ptr()).cast::<clap_plugin_latency>();
        latency.as_ref().and_then(|latency| latency.get).map_or(0, |get| get(plugin))
    }
}

unsafe extern "C" fn on_main_thread(plugin: *const clap_plugin) {
    unsafe {
        let Instance { wrapped, host, .. } = Instance::of(plugin);
        if host.awaits_dirty_mark.swap(false, SeqCst)
            && let Some(clap_host_state { mark_dirty: Some(mark) }) = host.extension(CLAP_EXT_STATE)
        {
            mark(host.calls);
        }
        if let Some(run_tasks) = wrapped.on_main_thread {
            run_tasks(plugin);
        }
    }
}
