//! What went wrong, in words.

use crate::allocation::{boxed, c_string, free};
use crate::status::{self, *};
use ouro::{Crash, Machine, Status};
use ouro_compiler::{Level, Span, source::line_and_column};
use ouro_fallible as fallible;
use std::any::Any;
use std::borrow::Cow;
use std::cell::OnceCell;
use std::ffi::{CStr, CString, c_char};
use std::fmt::Display;
use std::panic::{AssertUnwindSafe, catch_unwind};

/// Why a call failed, or a run crashed or reached a limit. Use it from one thread at a time.
pub struct ouro_error {
    status: ouro_status,
    message: Cow<'static, CStr>,
    /// Where a run stopped. Most hosts never ask, so its line is not looked for until one does.
    stop: Option<(ouro::Module, Span)>,
    place: OnceCell<Place>,
}

struct Place {
    position: (usize, usize),
    report: CString,
}

/// The one error that takes no memory. It stands in for any that there is no memory to describe.
struct NoMemory(ouro_error);

// SAFETY: it has no `stop`, so nothing ever writes to its cell.
unsafe impl Sync for NoMemory {}

static NO_MEMORY: NoMemory = NoMemory(ouro_error {
    status: OURO_ERROR_MEMORY,
    message: Cow::Borrowed(c"the system has no memory left for this"),
    stop: None,
    place: OnceCell::new(),
});

/// An error on its way to the host.
pub(crate) enum Failure {
    /// Boxed, so that success stays cheap to return.
    Described(Box<ouro_error>),
    /// There was no memory for more.
    Bare(ouro_status),
}

impl Failure {
    pub const NO_MEMORY: Failure = Failure::Bare(OURO_ERROR_MEMORY);

    #[cold]
    pub fn new(status: ouro_status, message: impl Display) -> Failure {
        Failure::with(status, message, |_| {})
    }

    fn with(
        status: ouro_status,
        message: impl Display,
        add: impl FnOnce(&mut ouro_error),
    ) -> Failure {
        let describe = || {
            let mut text = String::new();
            fallible::try_write(&mut text, message);
            let message = c_string(&text).into();
            let mut error = ouro_error { status, message, stop: None, place: OnceCell::new() };
            add(&mut error);
            boxed(error)
        };
        fallible::catch(describe).map_or(Failure::Bare(status), Failure::Described)
    }

    #[cold]
    pub fn usage(argument: &str, fault: &str) -> Failure {
        Failure::new(OURO_ERROR_USAGE, format_args!("`{argument}` {fault}"))
    }

    #[cold]
    pub fn of_panic(payload: Box<dyn Any + Send>) -> Failure {
        let formatted = payload.downcast_ref::<String>().map(String::as_str);
        let cause = formatted.or(payload.downcast_ref::<&str>().copied()).unwrap_or("a panic");
        Failure::new(OURO_ERROR_INTERNAL, format_args!("a bug in Ouro: {cause}"))
    }

    /// The crash or the limit that the machine has just stopped on.
    #[cold]
    pub fn of_stop(machine: &Machine, stop: Status) -> Failure {
        /// A program can `fail` with a string as large as its memory.
        const MAX_REASON_BYTES: usize = 1024;
        let failed =
            (stop == Crash::Failed.into()).then(|| machine.crash_message().ok()?).flatten();
        let failed =
            failed.as_deref().map(|text| &text[..text.floor_char_boundary(MAX_REASON_BYTES)]);
        let (colon, reason) = machine.failure().or(failed).map_or(("", ""), |it| (": ", it));
        let (outcome, kind) = (stop.outcome(), stop.error().unwrap_or_default());
        let span = machine.span();
        let span = Span { start: span.start as u32, end: span.end as u32 };
        Failure::with(
            status::of_run(stop),
            format_args!("{outcome}: {kind}{colon}{reason}"),
            |error| {
                error.stop = Some((machine.module().clone(), span));
            },
        )
    }

    pub fn status(&self) -> ouro_status {
        match self {
            Failure::Described(error) => error.status,
            Failure::Bare(status) => *status,
        }
    }

    /// The error, for the host to read.
    pub fn as_ptr(&self) -> *const ouro_error {
        match self {
            Failure::Described(error) => &**error,
            Failure::Bare(_) => &NO_MEMORY.0,
        }
    }

    /// The error, for the host to give to `ouro_error_free`.
    pub fn into_raw(self) -> *mut ouro_error {
        match self {
            Failure::Described(error) => Box::into_raw(error),
            bare @ Failure::Bare(_) => bare.as_ptr().cast_mut(),
        }
    }
}

impl From<ouro::Error> for Failure {
    #[cold]
    fn from(cause: ouro::Error) -> Failure {
        Failure::with(status::of_error(cause.kind()), cause.message(), |error| {
            if let Some(position) = cause.position() {
                error.place = Place { position, report: c_string(cause.report()) }.into();
            }
        })
    }
}

impl ouro_error {
    fn place(&self) -> Option<&Place> {
        let Some((module, span)) = &self.stop else { return self.place.get() };
        let (name, text, message) = (module.name(), module.source(), self.message.to_str().ok()?);
        let locate = || {
            // Rendering works on an excerpt, in allocations that abort if they fail.
            fallible::require((32 << 10) + 8 * (name.len() + message.len()));
            let report = ouro_compiler::render(name, text, *span, Level::Error, message, None);
            Place { position: line_and_column(text, span.start), report: c_string(&report) }
        };
        let find = || {
            let located = AssertUnwindSafe(|| fallible::catch(|| self.place.get_or_init(locate)));
            catch_unwind(located).ok()?.ok()
        };
        // The prelude and stripped bytecode have no places.
        self.place.get().or_else(|| (span.start < span.end).then(find)?)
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
    if !std::ptr::eq(error, &NO_MEMORY.0) {
        // SAFETY: any other handle is null or a live box, and the host gives it up.
        unsafe { free(error) }
    }
}
