//! Compiling, with or without limits.

use crate::allocation::free;
use crate::boundary::{Outcome, create, items, null, text};
use crate::error::{Failure, ouro_error};
use crate::machine::ouro_interrupter;
use crate::module::ouro_module;
use crate::settings::{OURO_MAX_SOURCE_BYTES, ouro_quantity};
use crate::status::*;
use ouro::{Compiler, Language, Source, TailCalls};
use std::ffi::c_char;
use std::ptr;

/// Compiles sources that the host does not trust: it limits their size, and can be interrupted. It
/// may move between threads, and only one may use it at a time.
pub struct ouro_compiler(pub(crate) Compiler);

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
            let (language, tail_calls) =
                (language_named(text(language, "language")?)?, tail_calls(flags)?);
            let contents = items(source.cast::<u8>(), length, "source")?;
            let source = Source::new(language, text(name, "name")?, contents)?;
            Ok(source.with_tail_calls(tail_calls).compile()?.into())
        })
    }
}

/// Makes a compiler with the default limits.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn ouro_compiler_new(compiler: *mut *mut ouro_compiler) -> ouro_status {
    // SAFETY: the pointer is null or valid.
    unsafe {
        create((compiler, "compiler"), ptr::null_mut(), || Ok(ouro_compiler(Compiler::new()?)))
    }
}

/// Sets `OURO_MAX_SOURCE_BYTES`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn ouro_compiler_set_limit(
    compiler: *mut ouro_compiler,
    limit: ouro_quantity,
    amount: u64,
) -> ouro_status {
    // SAFETY: the handle is null, or live and in use nowhere else.
    match (unsafe { compiler.as_mut() }, limit) {
        (Some(compiler), OURO_MAX_SOURCE_BYTES) => {
            compiler.0.set_max_source_bytes(amount);
            OURO_OK
        }
        _ => OURO_ERROR_USAGE,
    }
}

/// Makes an interrupter for a compiler. Make it before the compilation that it is to stop.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn ouro_compiler_interrupter(
    compiler: *mut ouro_compiler,
    interrupter: *mut *mut ouro_interrupter,
) -> ouro_status {
    // SAFETY: each pointer is null or valid.
    unsafe {
        create((interrupter, "interrupter"), ptr::null_mut(), || {
            Ok(ouro_interrupter(compiler.as_ref().ok_or_else(|| null("compiler"))?.0.interrupter()))
        })
    }
}

/// As `ouro_compile`, under a compiler's limits. A source past the limit is `OURO_ERROR_TOO_LARGE`
/// before any of it is read. After `OURO_ERROR_INTERRUPTED`, the compiler works as before.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn ouro_compile_with(
    compiler: *mut ouro_compiler,
    language: *const c_char,
    name: *const c_char,
    source: *const c_char,
    length: usize,
    flags: u32,
    module: *mut *mut ouro_module,
    error: *mut *mut ouro_error,
) -> ouro_status {
    // SAFETY: each pointer is null or valid, and the compiler is in use nowhere else.
    unsafe {
        create((module, "module"), error, || {
            let compiler = &mut compiler.as_mut().ok_or_else(|| null("compiler"))?.0;
            let (language, tail_calls) =
                (language_named(text(language, "language")?)?, tail_calls(flags)?);
            let contents = items(source.cast::<u8>(), length, "source")?;
            let source = compiler.decode(language, text(name, "name")?, contents)?;
            Ok(compiler.compile(&source.with_tail_calls(tail_calls))?.into())
        })
    }
}

/// Frees a compiler. Its modules and interrupters stay valid.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn ouro_compiler_free(compiler: *mut ouro_compiler) {
    // SAFETY: the handle is null or live, and the host gives it up.
    unsafe { free(compiler) }
}

pub(crate) fn language_named(name: &str) -> Outcome<Language> {
    Language::from_name(name)
        .ok_or_else(|| Failure::usage("language", "is none of lam, secd, while, imp and alloc"))
}

fn tail_calls(flags: u32) -> Outcome<TailCalls> {
    match flags {
        0 => Ok(TailCalls::default()),
        OURO_TAIL_CALLS_NONE => Ok(TailCalls::None),
        OURO_TAIL_CALLS_ALL => Ok(TailCalls::All),
        _ => Err(Failure::usage("flags", "has unknown or clashing flags")),
    }
}
