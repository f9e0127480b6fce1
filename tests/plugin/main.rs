//! The plugins, through the CLAP interface in a real host. `cargo xtask test` builds the bundle.

mod abuse;
mod automation;
mod bundle;
mod rates;
mod sidechain;
mod state;
#[path = "../support/mod.rs"]
mod support;
mod vst3;
#[cfg(target_os = "linux")]
mod window;

use std::sync::LazyLock;

use kalmer_host::{EntryDescriptor, PluginEntry, Track};

#[global_allocator]
static ALLOCATOR: support::allocations::Counting = support::allocations::Counting;

unsafe extern "C" {
    /// The library's own entry point, linked into this program so that allocations can be counted.
    #[link_name = "clap_entry"]
    static CLAP_ENTRY: EntryDescriptor;
}

// SAFETY: the library defines the symbol as a valid CLAP entry.
static ENTRY: LazyLock<PluginEntry> =
    LazyLock::new(|| unsafe { PluginEntry::load_from_raw(&CLAP_ENTRY, c"Kalmer.clap").unwrap() });

fn inactive_track(plugin_id: &str, channels: usize) -> Track {
    Track::new(&ENTRY, plugin_id, channels).unwrap()
}

/// An active track at 48 kHz, with values typed into its parameters.
fn track(plugin_id: &str, channels: usize, values: &[(&str, &str)]) -> Track {
    let mut track = inactive_track(plugin_id, channels);
    track.activate(support::RATE_HZ).unwrap();
    type_in(&mut track, values);
    track.process(&mut vec![vec![0.0]; channels], 0..1).unwrap();
    track.reset();
    track
}

fn type_in(track: &mut Track, values: &[(&str, &str)]) {
    values.iter().for_each(|(name, text)| track.type_at(0, name, text).unwrap());
}
