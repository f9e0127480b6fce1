//! The VST3 entry point. Its factory makes the framework's wrappers, and amends them.

#![expect(unsafe_code, reason = "this is a C interface")]

use std::ffi::c_void;

use nice_plug::wrapper::vst3::vst3::Steinberg::Vst::IAudioProcessor;
use nice_plug::wrapper::vst3::vst3::Steinberg::{
    FIDString, FUnknown, IPluginFactory, IPluginFactory2, IPluginFactory2Trait, IPluginFactory3,
    IPluginFactory3Trait, IPluginFactoryTrait, PClassInfo, PClassInfo2, PClassInfoW, PFactoryInfo,
    int32, kInvalidArgument, kResultOk, tresult,
};
use nice_plug::wrapper::vst3::vst3::{Class, ComPtr, ComWrapper};
use nice_plug::wrapper::vst3::{PluginInfo, Wrapper};

use super::vst3_tables::amend;
use super::{Kalmer, KalmerPlugin};

type Constructor = fn() -> Option<ComPtr<IAudioProcessor>>;

struct Factory([(PluginInfo, Constructor); 3]);

fn listing<const INDEX: usize>() -> (PluginInfo, Constructor) {
    (PluginInfo::for_plugin::<KalmerPlugin<INDEX, true>>(), construct::<INDEX>)
}

fn construct<const INDEX: usize>() -> Option<ComPtr<IAudioProcessor>> {
    let plugin = ComWrapper::new(Wrapper::<KalmerPlugin<INDEX, true>>::new()).to_com_ptr()?;
    // SAFETY: nothing else has the object yet.
    unsafe { amend::<INDEX>(&plugin) }.map(|()| plugin)
}

impl Factory {
    /// `to` must be null, or point to room for a `T`.
    unsafe fn describe<T>(&self, index: int32, to: *mut T, facts: fn(&PluginInfo) -> T) -> tresult {
        let Some((info, _)) = self.0.get(index as usize).filter(|_| !to.is_null()) else {
            return kInvalidArgument;
        };
        unsafe { to.write(facts(info)) };
        kResultOk
    }
}

impl Class for Factory {
    type Interfaces = (IPluginFactory, IPluginFactory2, IPluginFactory3);
}

impl IPluginFactoryTrait for Factory {
    unsafe fn getFactoryInfo(&self, to: *mut PFactoryInfo) -> tresult {
        unsafe { self.describe(0, to, PluginInfo::create_factory_info) }
    }

    unsafe fn countClasses(&self) -> int32 {
        self.0.len() as int32
    }

    unsafe fn getClassInfo(&self, index: int32, to: *mut PClassInfo) -> tresult {
        unsafe { self.describe(index, to, PluginInfo::create_class_info) }
    }

    unsafe fn createInstance(
        &self,
        class_id: FIDString,
        interface_id: FIDString,
        to: *mut *mut c_void,
    ) -> tresult {
        if interface_id.is_null() || to.is_null() {
            return kInvalidArgument;
        }
        // SAFETY: each ID is 16 bytes, and every interface starts as `FUnknown` does.
        unsafe {
            let class_id = class_id.cast::<[u8; 16]>().as_ref();
            let found = self.0.iter().find(|(info, _)| Some(info.cid) == class_id);
            let Some(plugin) = found.and_then(|(_, construct)| construct()) else {
                return kInvalidArgument;
            };
            let unknown = plugin.as_ptr().cast::<FUnknown>();
            ((*(*unknown).vtbl).queryInterface)(unknown, interface_id.cast(), to)
        }
    }
}

impl IPluginFactory2Trait for Factory {
    unsafe fn getClassInfo2(&self, index: int32, to: *mut PClassInfo2) -> tresult {
        unsafe { self.describe(index, to, PluginInfo::create_class_info_2) }
    }
}

impl IPluginFactory3Trait for Factory {
    unsafe fn getClassInfoUnicode(&self, index: int32, to: *mut PClassInfoW) -> tresult {
        unsafe { self.describe(index, to, PluginInfo::create_class_info_unicode) }
    }

    unsafe fn setHostContext(&self, _: *mut FUnknown) -> tresult {
        kResultOk
    }
}

#[unsafe(no_mangle)]
pub extern "system" fn GetPluginFactory() -> *mut IPluginFactory {
    let factory = Factory([listing::<0>(), listing::<1>(), listing::<2>()]);
    ComWrapper::new(factory).to_com_ptr().map_or(std::ptr::null_mut(), ComPtr::into_raw)
}

/// Except on Windows the host passes a handle, which C's conventions let a function leave unread.
#[cfg_attr(windows, unsafe(export_name = "InitDll"))]
#[cfg_attr(target_os = "macos", unsafe(export_name = "bundleEntry"))]
#[cfg_attr(not(any(windows, target_os = "macos")), unsafe(export_name = "ModuleEntry"))]
pub extern "system" fn enter() -> bool {
    nice_plug::wrapper::setup_logger::<Kalmer>();
    true
}

#[cfg_attr(windows, unsafe(export_name = "ExitDll"))]
#[cfg_attr(target_os = "macos", unsafe(export_name = "bundleExit"))]
#[cfg_attr(not(any(windows, target_os = "macos")), unsafe(export_name = "ModuleExit"))]
pub extern "system" fn leave() -> bool {
    true
}
