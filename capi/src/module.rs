//! Compiling and loading.

use crate::boundary::{Out, c_string, create, free, guard, items, null, text};
use crate::buffer::ouro_buffer;
use crate::error::{Refusal, ouro_error};
use crate::status::*;
use ouro::{Language, Module, Source, TailCalls};
use ouro_fallible::try_collect;
use std::ffi::{CString, c_char, c_void};

/// A verified program. It never changes, so any number of threads may use it at once.
pub struct ouro_module {
    pub(crate) module: Module,
    defs: Vec<(CString, usize)>,
    externs: Vec<(CString, usize)>,
}

/// It may give up.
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

/// A flag of `ouro_compile`: no call is a tail call.
pub const OURO_TAIL_CALLS_NONE: u32 = 1;
/// A flag of `ouro_compile`: every call and application in tail position is a tail call.
pub const OURO_TAIL_CALLS_ALL: u32 = 2;

/// Compiles `length` bytes of source, in UTF-8 or in UTF-16 with a byte-order mark.
///
/// `language` is `"lam"`, `"secd"`, `"while"`, `"imp"` or `"alloc"`, and `name` is what reports
/// call the source. `flags` is 0 or one of the `OURO_TAIL_CALLS_` flags.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn ouro_compile(
    language: *const c_char,
    name: *const c_char,
    source: *const c_char,
    length: usize,
    flags: u32,
    module: *mut *mut ouro_module,
    error: *mut *mut ouro_error,
) -> ouro_status {
    // SAFETY: each pointer is null or valid.
    unsafe {
        create((module, "module"), error, || {
            let language = Language::from_name(text(language, "language")?).ok_or_else(|| {
                Refusal::usage("language", "is none of lam, secd, while, imp and alloc")
            })?;
            let tail_calls = match flags {
                0 => TailCalls::default(),
                OURO_TAIL_CALLS_NONE => TailCalls::None,
                OURO_TAIL_CALLS_ALL => TailCalls::All,
                _ => return Err(Refusal::usage("flags", "has unknown or clashing flags")),
            };
            let contents = items(source.cast::<u8>(), length, "source")?;
            let source = Source::new(language, text(name, "name")?, contents)?;
            Ok(source.with_tail_calls(tail_calls).compile()?.into())
        })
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
    saved.unwrap_or_else(|refusal| refusal.status())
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
