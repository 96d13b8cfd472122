//! Loading, saving and describing modules.

use crate::allocation::{c_string, free};
use crate::boundary::{Out, create, guard, items, null};
use crate::buffer::ouro_buffer;
use crate::error::ouro_error;
use crate::status::*;
use ouro::Module;
use ouro_fallible::try_collect;
use std::ffi::{CString, c_char, c_int, c_void};

/// A verified program. It never changes, so any number of threads may use it at once.
pub struct ouro_module {
    pub(crate) module: Module,
    defs: Vec<(CString, usize)>,
    externs: Vec<(CString, usize)>,
}

/// Out of memory, it unwinds to the enclosing `catch`.
impl From<Module> for ouro_module {
    fn from(module: Module) -> ouro_module {
        let signature = |(name, parameters)| (c_string(name), parameters);
        ouro_module {
            defs: try_collect(module.functions().map(signature)),
            externs: try_collect(module.externs().map(signature)),
            module,
        }
    }
}

/// Reads and verifies bytecode. Any bytes are either refused or safe to run.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn ouro_module_load(
    bytes: *const c_void,
    length: usize,
    module: *mut *mut ouro_module,
    error: *mut *mut ouro_error,
) -> ouro_status {
    // SAFETY: each pointer is null or valid.
    unsafe {
        create((module, "module"), error, || {
            Ok(Module::load(items(bytes.cast(), length, "bytes")?)?.into())
        })
    }
}

/// Gives the module as bytecode, which every later release can load.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn ouro_module_save(
    module: *const ouro_module,
    bytecode: *mut ouro_buffer,
) -> ouro_status {
    // SAFETY: each pointer is null or valid.
    let saved = guard(|| unsafe {
        let bytecode = Out::new(bytecode, "bytecode").inspect(Out::clear)?;
        bytecode.fill(module.as_ref().ok_or_else(|| null("module"))?.module.try_to_bytes()?)
    });
    saved.unwrap_or_else(|failure| failure.status())
}

/// Makes the same module without its source text and comments. Its crashes have no lines.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn ouro_module_strip(
    module: *const ouro_module,
    stripped: *mut *mut ouro_module,
    error: *mut *mut ouro_error,
) -> ouro_status {
    // SAFETY: each pointer is null or valid.
    unsafe {
        create((stripped, "stripped"), error, || {
            Ok(module.as_ref().ok_or_else(|| null("module"))?.module.stripped()?.into())
        })
    }
}

/// Gives 1 if the module has no `main`, and only declares functions for `ouro_call`; else 0.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn ouro_module_is_library(
    module: *const ouro_module,
    truth: *mut c_int,
) -> ouro_status {
    // SAFETY: each pointer is null or valid.
    match unsafe { (module.as_ref(), Out::new(truth, "truth")) } {
        (Some(module), Ok(truth)) => truth.put(module.module.is_library()),
        _ => OURO_ERROR_USAGE,
    }
}

/// Gives the name and the number of parameters of the `def` at `index`, from 0, or returns
/// `OURO_ABSENT`. The name lives as long as the module's handle.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn ouro_module_def(
    module: *const ouro_module,
    index: usize,
    name: *mut *const c_char,
    parameters: *mut usize,
) -> ouro_status {
    // SAFETY: each pointer is null or valid.
    unsafe { describe(module.as_ref().map(|module| module.defs.get(index)), name, parameters) }
}

/// As `ouro_module_def`, for the `extern` at `index`. They are in the order of the source.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn ouro_module_extern(
    module: *const ouro_module,
    index: usize,
    name: *mut *const c_char,
    parameters: *mut usize,
) -> ouro_status {
    // SAFETY: each pointer is null or valid.
    unsafe { describe(module.as_ref().map(|module| module.externs.get(index)), name, parameters) }
}

/// # Safety
///
/// `name` and `parameters` must each be null or writable.
unsafe fn describe(
    found: Option<Option<&(CString, usize)>>,
    name: *mut *const c_char,
    parameters: *mut usize,
) -> ouro_status {
    // SAFETY: the caller vouches for both.
    match unsafe { (found, Out::new(name, "name"), Out::new(parameters, "parameters")) } {
        (Some(Some(signature)), Ok(name), Ok(parameters)) => {
            name.put(signature.0.as_ptr());
            parameters.put(signature.1)
        }
        (Some(None), Ok(_), Ok(_)) => OURO_ABSENT,
        _ => OURO_ERROR_USAGE,
    }
}

/// Frees a module's handle. The machines that were made from it go on working.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn ouro_module_free(module: *mut ouro_module) {
    // SAFETY: the handle is null or live, and the host gives it up.
    unsafe { free(module) }
}
