//! What the plugin may ask of the host. The editor needs the GUI extension to be there.

use std::sync::Arc;
use std::sync::atomic::AtomicUsize;
use std::sync::atomic::Ordering::Relaxed;

use clack_extensions::gui::{GuiSize, HostGui, HostGuiImpl};
use clack_extensions::state::{HostState, HostStateImpl};
use clack_extensions::tail::{HostTail, HostTailImpl};
use clack_host::prelude::*;

/// Grants every request: its callers poll the plugin, and their window is larger than the editor.
pub struct Host;

impl HostHandlers for Host {
    type Shared<'a> = Self;
    type MainThread<'a> = Notices;
    type AudioProcessor<'a> = Notices;

    fn declare_extensions(extensions: &mut HostExtensions<Self>, _: &Self) {
        extensions.register::<HostGui>().register::<HostState>().register::<HostTail>();
    }
}

impl SharedHandler<'_> for Host {
    fn request_restart(&self) {}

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
}

impl MainThreadHandler<'_> for Notices {}

impl AudioProcessorHandler<'_> for Notices {}

impl HostStateImpl for Notices {
    fn mark_dirty(&self) {
        self.0.fetch_add(1, Relaxed);
    }
}

impl HostTailImpl for Notices {
    fn changed(&mut self) {
        self.0.fetch_add(1, Relaxed);
    }
}

impl HostGuiImpl for Host {
    fn resize_hints_changed(&self) {}

    fn request_resize(&self, _: GuiSize) -> Result<(), HostError> {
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
