//! Takes the corner grip's wish for a size to the host.
//!
//! On X11 the framework resizes its own window, and tells the host once that has happened. Ardour's
//! frame lets no child resize itself, so there the host must be asked first.

use std::cell::RefCell;
use std::error::Error;
use std::rc::Rc;
use std::sync::Arc;

use egui::ViewportCommand;
use nice_plug::editor::dpi::{LogicalSize, Size};
use nice_plug::editor::{HostCallbacks, HostMainThreadCaller, HostMethods};
use parking_lot::Mutex;

/// A size in pixels, and the pixels per point.
type Wish = Arc<Mutex<Option<(Size, f64)>>>;

/// The end on the window's thread.
#[derive(Clone)]
pub struct Asker {
    wish: Wish,
    caller: Arc<Mutex<Box<dyn HostMainThreadCaller>>>,
}

/// The end on the host's main thread.
#[derive(Clone)]
pub struct Courier {
    wish: Wish,
    host: Rc<RefCell<Box<dyn HostCallbacks>>>,
}

/// Both ends, and the same methods for the framework.
pub fn share(host: HostMethods) -> (Asker, Courier, HostMethods) {
    let wish = Wish::default();
    let asker = Asker { wish: wish.clone(), caller: Arc::new(host.main_thread_caller.into()) };
    let courier = Courier { wish, host: Rc::new(host.callbacks.into()) };
    let (callbacks, main_thread_caller) = (Box::new(courier.clone()), Box::new(asker.clone()));
    (asker, courier, HostMethods { callbacks, main_thread_caller })
}

impl Asker {
    pub fn after_frame(&mut self, context: &egui::Context) {
        let scale = context.pixels_per_point().into();
        let wanted = context.viewport(|viewport| {
            viewport.commands.iter().find_map(|command| match command {
                ViewportCommand::InnerSize(size) => Some(*size),
                _ => None,
            })
        });
        let is_new = |size: &egui::Vec2| (*size - context.content_rect().size()).length() >= 1.0;
        if let Some(size) = wanted.filter(is_new).filter(|_| cfg!(target_os = "linux")) {
            let pixels = LogicalSize::new(size.x, size.y).to_physical::<u32>(scale);
            *self.wish.lock() = Some((pixels.into(), scale));
            self.call_main_thread();
        }
    }
}

impl HostMainThreadCaller for Asker {
    fn call_main_thread(&mut self) {
        self.caller.lock().call_main_thread();
    }
}

impl Courier {
    pub fn deliver(&self) {
        let wish = self.wish.lock().take();
        if let Some((size, scale)) = wish {
            // A host may refuse, and then the size stays.
            let _ = self.clone().request_resize(size, scale);
        }
    }
}

impl HostCallbacks for Courier {
    fn request_resize(&mut self, size: Size, scale: f64) -> Result<(), Box<dyn Error>> {
        self.host.try_borrow_mut()?.request_resize(size, scale)
    }

    fn destroyed(&mut self) {
        if let Ok(mut host) = self.host.try_borrow_mut() {
            host.destroyed();
        }
    }
}
