//! What went wrong, in words.

use crate::boundary::{c_string, free};
use crate::status::{self, *};
use ouro::{Machine, Status};
use ouro_compiler::{Level, Span, source::line_and_column};
use std::any::Any;
use std::cell::OnceCell;
use std::ffi::{CString, c_char};

/// Why a call was refused, or a run crashed or reached a limit. Use it from one thread at a time.
pub struct ouro_error {
    status: ouro_status,
    message: CString,
    /// Where a run stopped. Most hosts never ask, so its line is not looked for until one does.
    stop: Option<(ouro::Module, Span)>,
    place: OnceCell<Place>,
}

struct Place {
    position: (usize, usize),
    report: CString,
}

/// An error on its way to the host; boxed, so that success stays cheap to return.
pub(crate) struct Refusal(pub Box<ouro_error>);

impl Refusal {
    #[cold]
    pub fn new(status: ouro_status, message: &str) -> Refusal {
        let message = c_string(message);
        Refusal(Box::new(ouro_error { status, message, stop: None, place: OnceCell::new() }))
    }

    #[cold]
    pub fn usage(argument: &str, fault: &str) -> Refusal {
        Refusal::new(OURO_ERROR_USAGE, &format!("`{argument}` {fault}"))
    }

    #[cold]
    pub fn of_panic(payload: Box<dyn Any + Send>) -> Refusal {
        let formatted = payload.downcast_ref::<String>().map(String::as_str);
        let cause = formatted.or(payload.downcast_ref::<&str>().copied()).unwrap_or("a panic");
        Refusal::new(OURO_ERROR_INTERNAL, &format!("a bug in Ouro: {cause}"))
    }

    /// The crash or the limit that the machine has just stopped on.
    #[cold]
    pub fn of_stop(machine: &Machine, stop: Status) -> Refusal {
        let mut message = format!("{}: {}", stop.outcome(), stop.error().unwrap_or_default());
        if let Some(reason) = machine.failure() {
            message = format!("{message}: {reason}");
        }
        let mut refusal = Refusal::new(status::of_run(stop), &message);
        let span = Span { start: machine.span().start as u32, end: machine.span().end as u32 };
        refusal.0.stop = Some((machine.module().clone(), span));
        refusal
    }

    pub fn status(&self) -> ouro_status {
        self.0.status
    }
}

impl From<ouro::Error> for Refusal {
    #[cold]
    fn from(error: ouro::Error) -> Refusal {
        let mut refusal = Refusal::new(status::of_refusal(error.kind()), error.message());
        if let Some(position) = error.position() {
            refusal.0.place = Place { position, report: c_string(error.report()) }.into();
        }
        refusal
    }
}

impl ouro_error {
    fn place(&self) -> Option<&Place> {
        let Some((module, span)) = &self.stop else { return self.place.get() };
        let (name, text, message) = (module.name(), module.source(), self.message.to_str().ok()?);
        let locate = || {
            let report = ouro_compiler::render(name, text, *span, Level::Error, message, None);
            Place { position: line_and_column(text, span.start), report: c_string(&report) }
        };
        let find = std::panic::AssertUnwindSafe(|| self.place.get_or_init(locate));
        // Bytecode need not carry its source.
        (!text.is_empty()).then(|| std::panic::catch_unwind(find).ok())?
    }
}

/// The status that the error came with; `OURO_OK` for null.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn ouro_error_status(error: *const ouro_error) -> ouro_status {
    // SAFETY: the handle is null or live.
    unsafe { error.as_ref() }.map_or(OURO_OK, |error| error.status)
}

/// The cause, without its place; empty for null. The text lives as long as the error.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn ouro_error_message(error: *const ouro_error) -> *const c_char {
    // SAFETY: the handle is null or live.
    unsafe { error.as_ref() }.map_or(c"", |error| &error.message).as_ptr()
}

/// The message above its source line, with any hint, for people to read; or the message alone if
/// it has no place. The text lives as long as the error.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn ouro_error_report(error: *const ouro_error) -> *const c_char {
    // SAFETY: the handle is null or live.
    unsafe {
        let place = error.as_ref().and_then(ouro_error::place);
        place.map_or(ouro_error_message(error), |place| place.report.as_ptr())
    }
}

/// The line in the source, from 1; or 0 if the error has no place there.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn ouro_error_line(error: *const ouro_error) -> usize {
    // SAFETY: the handle is null or live.
    unsafe { error.as_ref() }.and_then(ouro_error::place).map_or(0, |place| place.position.0)
}

/// The column in characters, from 1; or 0 if the error has no place in the source.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn ouro_error_column(error: *const ouro_error) -> usize {
    // SAFETY: the handle is null or live.
    unsafe { error.as_ref() }.and_then(ouro_error::place).map_or(0, |place| place.position.1)
}

/// Frees an error that came through an `ouro_error **` parameter.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn ouro_error_free(error: *mut ouro_error) {
    // SAFETY: the handle is null or live, and the host gives it up.
    unsafe { free(error) }
}
