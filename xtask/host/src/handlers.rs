//! What the plugin may ask of the host. The editor needs the GUI extension to be there.

use std::sync::Arc;
use std::sync::atomic::AtomicUsize;
use std::sync::atomic::Ordering::Relaxed;

use clack_extensions::gui::{GuiSize, HostGui, HostGuiImpl};
use clack_extensions::latency::{HostLatency, HostLatencyImpl};
use clack_extensions::state::{HostState, HostStateImpl};
use clack_extensions::tail::{HostTail, HostTailImpl};
use clack_host::prelude::*;

/// Grants every request but one for a restart, which it counts: its callers poll the plugin, and
/// their window is larger than the editor.
pub struct Host {
    pub restart_requests: Notices,
    pub resize_requests: Notices,
}

pub struct MainThread {
    pub state_notices: Notices,
    pub latency_notices: Notices,
}

impl HostHandlers for Host {
    type Shared<'a> = Self;
    type MainThread<'a> = MainThread;
    type AudioProcessor<'a> = Notices;

    fn declare_extensions(extensions: &mut HostExtensions<Self>, _: &Self) {
        extensions.register::<HostGui>().register::<HostState>().register::<HostTail>();
        extensions.register::<HostLatency>();
    }
}

impl SharedHandler<'_> for Host {
    fn request_restart(&self) {
        self.restart_requests.count();
    }

    fn request_process(&self) {}

    fn request_callback(&self) {}
}

/// Counts how often the plugin has told the host of something.
#[derive(Clone, Default)]
pub struct Notices(Arc<AtomicUsize>);

impl Notices {
    /// How many there have been since the last call.
    pub fn take(&self) -> usize {
        self.0.swap(0, Relaxed)
    }

    fn count(&self) {
        self.0.fetch_add(1, Relaxed);
    }
}

impl MainThreadHandler<'_> for MainThread {}

impl AudioProcessorHandler<'_> for Notices {}

impl HostStateImpl for MainThread {
    fn mark_dirty(&self) {
        self.state_notices.count();
    }
}

impl HostLatencyImpl for MainThread {
    fn changed(&self) {
        self.latency_notices.count();
    }
}

impl HostTailImpl for Notices {
    fn changed(&mut self) {
        self.count();
    }
}

impl HostGuiImpl for Host {
    fn resize_hints_changed(&self) {}

    fn request_resize(&self, _: GuiSize) -> Result<(), HostError> {
        self.resize_requests.count();
        Ok(())
    }

    fn request_show(&self) -> Result<(), HostError> {
        Ok(())
    }

    fn request_hide(&self) -> Result<(), HostError> {
        Ok(())
    }

    fn closed(&self, _: bool) {}
}
