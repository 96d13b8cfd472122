//! Checking a source's types and variables without running it.

use crate::boundary::{Outcome, create, items, text};
use crate::compiler::{language_named, ouro_compiler};
use crate::error::{Failure, ouro_error};
use crate::findings::{Found, ouro_findings};
use crate::status::*;
use ouro::{CheckOptions, Compiler, TypeSystem};
use ouro_fallible::{self as fallible, TryPush, try_to_owned};
use std::ffi::c_char;
use std::sync::Arc;

/// A flag of `ouro_check`: a `.lam` program must have a finite type.
pub const OURO_TYPES_SIMPLE: u32 = 4;
/// A flag of `ouro_check`: a `.lam` program must have a type, which may contain itself.
pub const OURO_TYPES_RECURSIVE: u32 = 8;

/// Checks that a source compiles, that it has a type, and that it sets each variable before it
/// reads it. The findings have the type, and the warnings as notes.
///
/// It takes a source as `ouro_compile_with` does, and a null `compiler` means the default limits.
/// `flags` is 0 or one of the `OURO_TYPES_` flags. `initialised` names `count` variables of `.while`
/// or `.imp` that the host will set before the run.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn ouro_check(
    compiler: *mut ouro_compiler,
    language: *const c_char,
    name: *const c_char,
    source: *const c_char,
    length: usize,
    flags: u32,
    initialised: *const *const c_char,
    count: usize,
    findings: *mut *mut ouro_findings,
    error: *mut *mut ouro_error,
) -> ouro_status {
    // SAFETY: each pointer is null or valid, and the compiler is in use nowhere else.
    unsafe {
        create((findings, "findings"), error, || {
            let compiler = match compiler.as_mut() {
                Some(compiler) => &mut compiler.0,
                None => &mut Compiler::new()?,
            };
            let (language, name) =
                (language_named(text(language, "language")?)?, text(name, "name")?);
            let mut variables = Vec::new();
            for &variable in items(initialised, count, "initialised")? {
                variables.try_push(try_to_owned(text(variable, "initialised")?));
            }
            let options = options(flags, variables)?;
            let contents = items(source.cast::<u8>(), length, "source")?;
            let source = fallible::try_arc(compiler.decode(language, name, contents)?);
            // The source stays where it is, and is dropped after the findings that borrow from it.
            let findings = compiler.check(&*Arc::as_ptr(&source), &options)?;
            Ok(ouro_findings(Found::Check { findings, source }))
        })
    }
}

/// Out of memory, it unwinds to the enclosing `catch`.
fn options(flags: u32, variables: Vec<String>) -> Outcome<CheckOptions> {
    let options = match flags {
        0 => CheckOptions::new(),
        OURO_TYPES_SIMPLE => CheckOptions::new().with_types(TypeSystem::Simple),
        OURO_TYPES_RECURSIVE => CheckOptions::new().with_types(TypeSystem::Recursive),
        _ => return Err(Failure::usage("flags", "has unknown or clashing flags")),
    };
    // The options move the names to a vector of their own, which aborts if it is refused.
    fallible::require(size_of_val(&*variables) + 4096);
    Ok(options.with_initialised(variables))
}
