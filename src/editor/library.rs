//! The system's file dialog has a thread, which runs our code and can outlive the plugin. The host
//! would crash if it unloaded that code meanwhile.

#[cfg(target_os = "linux")]
#[expect(unsafe_code)]
pub fn keep_loaded() {
    // SAFETY: `dladdr` fills in the name of a loaded file, and `RTLD_NOLOAD` runs no code.
    unsafe {
        let mut found = std::mem::zeroed::<libc::Dl_info>();
        if libc::dladdr(keep_loaded as *const _, &mut found) != 0 {
            libc::dlopen(
                found.dli_fname,
                libc::RTLD_LAZY | libc::RTLD_NOLOAD | libc::RTLD_NODELETE,
            );
        }
    }
}

#[cfg(windows)]
#[expect(unsafe_code)]
pub fn keep_loaded() {
    use windows_sys::Win32::System::LibraryLoader::{
        GET_MODULE_HANDLE_EX_FLAG_FROM_ADDRESS, GET_MODULE_HANDLE_EX_FLAG_PIN, GetModuleHandleExW,
    };
    let flags = GET_MODULE_HANDLE_EX_FLAG_FROM_ADDRESS | GET_MODULE_HANDLE_EX_FLAG_PIN;
    // SAFETY: with these flags the name is any address within the library, and is not read.
    unsafe { GetModuleHandleExW(flags, keep_loaded as *const _, &mut std::ptr::null_mut()) };
}

/// macOS never unloads a library that has thread-local variables, as this one does.
#[cfg(not(any(windows, target_os = "linux")))]
pub fn keep_loaded() {}
