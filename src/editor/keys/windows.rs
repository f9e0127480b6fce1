//! On Windows the framework takes the editor's keys out of the host's queue with a hook. Ours is
//! newer, so it runs first, and addresses the keys that are not ours to the host's window.

#![expect(unsafe_code, reason = "this is a C interface")]

use std::ptr;

use raw_window_handle::RawWindowHandle;
use windows_sys::Win32::Foundation::{HWND, LPARAM, LRESULT, WPARAM};
use windows_sys::Win32::System::Threading::GetCurrentThreadId;
use windows_sys::Win32::UI::Input::KeyboardAndMouse::{
    GetKeyState, VK_CONTROL, VK_DOWN, VK_ESCAPE, VK_LEFT, VK_RETURN, VK_RIGHT, VK_TAB, VK_UP, VK_Y,
    VK_Z,
};
use windows_sys::Win32::UI::WindowsAndMessaging::{
    CallNextHookEx, GetParent, GetPropW, HC_ACTION, HHOOK, MSG, RemovePropW, SetPropW,
    SetWindowsHookExW, UnhookWindowsHookEx, WH_GETMESSAGE, WM_KEYDOWN, WM_KEYUP, WM_SYSKEYDOWN,
    WM_SYSKEYUP,
};
use windows_sys::core::{PCWSTR, w};

use super::Claim;

/// The window's property that holds its claim, counted from 1 so that other windows read as 0.
const CLAIM_PROPERTY: PCWSTR = w!("Kalmer key claim");

/// The handles are kept as numbers, since the editor must be `Send`.
pub struct Relay {
    editor: isize,
    hook: isize,
}

impl Relay {
    pub fn new(window: RawWindowHandle) -> Option<Self> {
        let RawWindowHandle::Win32(window) = window else { return None };
        // SAFETY: the hook is for this thread, and is removed when the editor closes.
        let hook = unsafe {
            SetWindowsHookExW(
                WH_GETMESSAGE,
                Some(on_message),
                ptr::null_mut(),
                GetCurrentThreadId(),
            )
        };
        (!hook.is_null()).then(|| Self { editor: window.hwnd.get(), hook: hook as isize })
    }

    pub fn after_frame(&mut self, claim: Claim) {
        let value = ptr::without_provenance_mut(claim as usize + 1);
        // SAFETY: Windows checks the handle, and never follows the value.
        unsafe { SetPropW(self.editor as HWND, CLAIM_PROPERTY, value) };
    }
}

impl Drop for Relay {
    fn drop(&mut self) {
        // SAFETY: Windows checks both handles.
        unsafe {
            UnhookWindowsHookEx(self.hook as HHOOK);
            RemovePropW(self.editor as HWND, CLAIM_PROPERTY);
        }
    }
}

unsafe extern "system" fn on_message(code: i32, removal: WPARAM, message: LPARAM) -> LRESULT {
    // SAFETY: with this code, `message` points to one that a hook may change.
    unsafe {
        if code == HC_ACTION as i32
            && let Some(message) = (message as *mut MSG).as_mut()
            && let Some(needed) = claim_needed(message)
            && let Some(claim) = GetPropW(message.hwnd, CLAIM_PROPERTY).addr().checked_sub(1)
            && claim < needed as usize
            && let host = GetParent(message.hwnd)
            && !host.is_null()
        {
            message.hwnd = host;
        }
        CallNextHookEx(ptr::null_mut(), code, removal, message)
    }
}

fn claim_needed(message: &MSG) -> Option<Claim> {
    // SAFETY: it only reads the thread's keyboard state.
    let holds_control = || unsafe { GetKeyState(VK_CONTROL.into()) } < 0;
    Some(match (message.message, message.wParam as u16) {
        (WM_SYSKEYDOWN | WM_SYSKEYUP, _) => Claim::Typing,
        (WM_KEYDOWN | WM_KEYUP, key) => match key {
            VK_Y | VK_Z if holds_control() => Claim::Tab,
            _ if holds_control() => Claim::Typing,
            VK_TAB => Claim::Tab,
            VK_LEFT | VK_UP | VK_RIGHT | VK_DOWN | VK_RETURN | VK_ESCAPE => Claim::Navigation,
            _ => Claim::Typing,
        },
        _ => return None,
    })
}
