//! The CLAP entry point. It mends the framework's wrapper where that falls short of CLAP: the
//! latency and the tail are right from activation on, a refused state fails to load, and a project
//! can be marked as changed.

#![expect(unsafe_code, reason = "this is a C interface")]

use std::ffi::{CStr, c_char, c_void};
use std::ptr;
use std::sync::atomic::AtomicU32;
use std::sync::atomic::Ordering::SeqCst;
use std::sync::{Arc, LazyLock};

use clap_sys::entry::clap_plugin_entry;
use clap_sys::ext::latency::{CLAP_EXT_LATENCY, clap_host_latency, clap_plugin_latency};
use clap_sys::ext::state::{CLAP_EXT_STATE, clap_host_state, clap_plugin_state};
use clap_sys::ext::tail::{CLAP_EXT_TAIL, clap_host_tail, clap_plugin_tail};
use clap_sys::factory::plugin_factory::{CLAP_PLUGIN_FACTORY_ID, clap_plugin_factory};
use clap_sys::host::clap_host;
use clap_sys::plugin::{clap_plugin, clap_plugin_descriptor};
use clap_sys::stream::{clap_istream, clap_ostream};
use clap_sys::version::CLAP_VERSION;
use nice_plug::prelude::ClapPlugin;
use nice_plug::wrapper::clap::{PluginDescriptor, Wrapper};

use super::clap_host::{Host, NEW_PLUGINS_HOST, STATE_WAS_ADMITTED};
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

static LATENCY: clap_plugin_latency = clap_plugin_latency { get: Some(latency_samples) };
static TAIL: clap_plugin_tail = clap_plugin_tail { get: Some(latency_samples) };
static STATE: clap_plugin_state =
    clap_plugin_state { save: Some(save_state), load: Some(load_state) };

type Constructor = unsafe fn(*const clap_host) -> clap_plugin;

static PLUGINS: LazyLock<[(PluginDescriptor, Constructor); 3]> =
    LazyLock::new(|| [listing::<Kalmer>(), listing::<KalmerLab>(), listing::<KalmerLive>()]);

fn listing<P: ClapPlugin>() -> (PluginDescriptor, Constructor) {
    // SAFETY: the host outlives the plugin, and the wrapper's `destroy` takes the `Arc` back.
    let construct: Constructor =
        |host| unsafe { *(*Arc::into_raw(Wrapper::<P>::new(host))).clap_plugin.borrow() };
    (PluginDescriptor::for_plugin::<P>(), construct)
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
    let host = Arc::new(Host::new(calls));
    NEW_PLUGINS_HOST.set(Some(host.clone()));
    let wrapped = unsafe { construct(calls) };
    let offered = clap_plugin {
        destroy: Some(destroy),
        activate: Some(activate),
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

/// CLAP lets the latency change only during this call, and wants to be told before it returns.
unsafe extern "C" fn activate(
    plugin: *const clap_plugin,
    rate_hz: f64,
    least_frames: u32,
    most_frames: u32,
) -> bool {
    unsafe {
        let (Instance { wrapped, host, .. }, before) =
            (Instance::of(plugin), latency_samples(plugin));
        let is_active =
            wrapped.activate.is_some_and(|start| start(plugin, rate_hz, least_frames, most_frames));
        if latency_samples(plugin) != before
            && let Some(clap_host_latency { changed: Some(announce) }) =
                host.extension(CLAP_EXT_LATENCY)
        {
            announce(host.calls);
        }
        is_active
    }
}

/// The tail changes with the rate, and CLAP wants that announced on the audio thread.
unsafe extern "C" fn start_processing(plugin: *const clap_plugin) -> bool {
    unsafe {
        let (instance, tail) = (Instance::of(plugin), latency_samples(plugin));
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
        if is_named(id, CLAP_EXT_LATENCY) {
            ptr::from_ref(&LATENCY).cast()
        } else if is_named(id, CLAP_EXT_TAIL) {
            ptr::from_ref(&TAIL).cast()
        } else if is_named(id, CLAP_EXT_STATE) {
            ptr::from_ref(&STATE).cast()
        } else {
            Instance::of(plugin).wrapped.get_extension.map_or(ptr::null(), |get| get(plugin, id))
        }
    }
}

/// Also the tail, since the sound ends one latency after the input. Any thread may call this.
unsafe extern "C" fn latency_samples(plugin: *const clap_plugin) -> u32 {
    unsafe { Instance::of(plugin).host.latency_samples.load(SeqCst) }
}

unsafe fn wrapped_state<'a>(plugin: *const clap_plugin) -> Option<&'a clap_plugin_state> {
    unsafe {
        let state = Instance::of(plugin).wrapped.get_extension?(plugin, CLAP_EXT_STATE.as_ptr());
        state.cast::<clap_plugin_state>().as_ref()
    }
}

unsafe extern "C" fn save_state(plugin: *const clap_plugin, to: *const clap_ostream) -> bool {
    unsafe {
        wrapped_state(plugin).and_then(|state| state.save).is_some_and(|save| save(plugin, to))
    }
}

unsafe extern "C" fn load_state(plugin: *const clap_plugin, from: *const clap_istream) -> bool {
    unsafe {
        let load = wrapped_state(plugin).and_then(|state| state.load);
        load.is_some_and(|load| load(plugin, from)) && STATE_WAS_ADMITTED.get()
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
