//! What a binding to another language needs beyond the public API, so that it knows no other crate.
//! It may change in any release.

use crate::{Error, Language, Machine, Module, Value};
use dashu_int::{IBig, Sign, UBig};
use ouro_compiler::{Level, Span, render};
use ouro_fallible as fallible;
use ouro_runtime::front;
use std::sync::Arc;
use std::sync::atomic::AtomicBool;

pub use ouro_compiler::neutralise;
pub use ouro_runtime::inspect::{View, held};

/// The language that a module was compiled from, if it is one of ours.
pub fn language_of(module: &Module) -> Option<Language> {
    Language::from_name(&front::verified(module).program().language)
}

/// Gives a machine a new flag for its interrupters to set, so that the caller can also clear it.
pub fn replace_interrupt_flag(machine: &mut Machine) -> Arc<AtomicBool> {
    let flag = Arc::<AtomicBool>::default();
    front::set_interrupt_flag(machine, flag.clone());
    flag
}

/// Makes an integer from its sign and its little-endian magnitude, in linear time.
///
/// # Errors
///
/// [`ErrorKind::Memory`](crate::ErrorKind::Memory) if there is no room for it.
pub fn integer(machine: &mut Machine, is_negative: bool, magnitude: &[u8]) -> Result<Value, Error> {
    fallible::probe(2 * magnitude.len())?;
    let sign = if is_negative { Sign::Negative } else { Sign::Positive };
    let integer = IBig::from_parts(sign, UBig::from_le_bytes(magnitude));
    ouro_runtime::inspect::integer(machine, &integer)
}

/// A message above the source line where the machine stands, and that place's line and column.
pub fn report(
    machine: &Machine,
    message: &str,
    hint: Option<&str>,
) -> (String, Option<(usize, usize)>) {
    let (module, span) = (machine.module(), machine.span());
    let (text, span) = (module.source(), Span { start: span.start as u32, end: span.end as u32 });
    let position =
        (!text.is_empty()).then(|| ouro_compiler::source::line_and_column(text, span.start));
    (render(module.name(), text, span, Level::Error, message, hint), position)
}

/// A second handle on a value, which is released on its own.
///
/// # Errors
///
/// Those of any method on values.
pub fn hold_again(machine: &mut Machine, value: Value) -> Result<Value, Error> {
    ouro_runtime::inspect::hold_part(machine, value, &[])
}
