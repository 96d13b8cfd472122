//! The code of every outcome.

use ouro::{Crash, ErrorKind, Limit, Status};
use std::ffi::c_char;

/// What a call came to. A negative status is an error: the call failed, and changed nothing.
/// A later version may add statuses.
pub type ouro_status = i32;

/// The call did what was asked.
pub const OURO_OK: ouro_status = 0;
/// There is no such item: the list is empty, the variable is unset or the index is past the end.
pub const OURO_ABSENT: ouro_status = 1;

/// A step is due and the fuel is spent. Run again to go on.
pub const OURO_OUT_OF_FUEL: ouro_status = 16;
/// The program reads an integer. Give one to `ouro_push_input`, and run again.
pub const OURO_NEEDS_INPUT: ouro_status = 17;
/// The program called an `extern`. Use `ouro_answer` or `ouro_fail`, and run again.
pub const OURO_NEEDS_HOST: ouro_status = 18;
/// The program emitted the value that `ouro_output` gives. Run again to go on.
pub const OURO_OUTPUT: ouro_status = 19;
/// `ouro_interrupt` paused the run. Run again to go on.
pub const OURO_INTERRUPTED: ouro_status = 20;
/// The run needs more memory than `OURO_MAX_MEMORY`. Raise that, and run again.
pub const OURO_MEMORY_LIMIT: ouro_status = 21;

/// The program or the call finished. This and every higher status end the run for good.
pub const OURO_DONE: ouro_status = 64;
/// An integer grew past `OURO_MAX_INTEGER_BITS`.
pub const OURO_INTEGER_LIMIT: ouro_status = 65;
/// Something that is no function was applied.
pub const OURO_CRASH_NOT_A_FUNCTION: ouro_status = 66;
/// An operand was of the wrong kind.
pub const OURO_CRASH_TYPE: ouro_status = 67;
/// The divisor of `/` or `%` was 0.
pub const OURO_CRASH_DIVISION_BY_ZERO: ouro_status = 68;
/// The head or the tail of `[]` was asked for.
pub const OURO_CRASH_EMPTY_LIST: ouro_status = 69;
/// A variable was read before it was set.
pub const OURO_CRASH_UNINITIALISED: ouro_status = 70;
/// `allocate` found the heap at its limit.
pub const OURO_CRASH_HEAP_FULL: ouro_status = 71;
/// The host failed a call.
pub const OURO_CRASH_HOST: ouro_status = 72;
/// No arm of a `match` fits.
pub const OURO_CRASH_NO_MATCH: ouro_status = 73;
/// The program called `fail`. `ouro_crash_message` gives its string.
pub const OURO_CRASH_FAILED: ouro_status = 74;

/// An argument is null, invalid or another machine's, or the machine is in the wrong state.
pub const OURO_ERROR_USAGE: ouro_status = -1;
/// The memory limit, or the system, leaves no memory for the request.
pub const OURO_ERROR_MEMORY: ouro_status = -2;
/// The text is not a program.
pub const OURO_ERROR_SYNTAX: ouro_status = -3;
/// A name is unknown or defined twice.
pub const OURO_ERROR_SCOPE: ouro_status = -4;
/// The program has no type.
pub const OURO_ERROR_TYPE: ouro_status = -5;
/// The bytes are not valid bytecode.
pub const OURO_ERROR_BYTECODE: ouro_status = -6;
/// The bytes are not a valid snapshot.
pub const OURO_ERROR_SNAPSHOT: ouro_status = -7;
/// The input is past a documented limit.
pub const OURO_ERROR_TOO_LARGE: ouro_status = -8;
/// A bug in Ouro. The machine that met it refuses every later call, and can only be freed.
pub const OURO_ERROR_INTERNAL: ouro_status = -9;
/// `ouro_interrupt` stopped a compilation, a check or the search for a ceiling.
pub const OURO_ERROR_INTERRUPTED: ouro_status = -10;
/// An `.imp` program may read a variable before it is set.
pub const OURO_ERROR_UNINITIALISED: ouro_status = -11;

/// A status in a word or two, such as `out-of-fuel`. The text is static, and never null.
#[unsafe(no_mangle)]
pub extern "C" fn ouro_status_name(status: ouro_status) -> *const c_char {
    let name = match status {
        OURO_OK => c"ok",
        OURO_ABSENT => c"absent",
        OURO_OUT_OF_FUEL => c"out-of-fuel",
        OURO_NEEDS_INPUT => c"needs-input",
        OURO_NEEDS_HOST => c"needs-host",
        OURO_OUTPUT => c"output",
        OURO_INTERRUPTED => c"interrupted",
        OURO_MEMORY_LIMIT => c"memory-limit",
        OURO_DONE => c"done",
        OURO_INTEGER_LIMIT => c"integer-limit",
        OURO_CRASH_NOT_A_FUNCTION => c"crash-not-a-function",
        OURO_CRASH_TYPE => c"crash-type",
        OURO_CRASH_DIVISION_BY_ZERO => c"crash-division-by-zero",
        OURO_CRASH_EMPTY_LIST => c"crash-empty-list",
        OURO_CRASH_UNINITIALISED => c"crash-uninitialised",
        OURO_CRASH_HEAP_FULL => c"crash-heap-full",
        OURO_CRASH_HOST => c"crash-host",
        OURO_CRASH_NO_MATCH => c"crash-no-match",
        OURO_CRASH_FAILED => c"crash-failed",
        OURO_ERROR_USAGE => c"error-usage",
        OURO_ERROR_MEMORY => c"error-memory",
        OURO_ERROR_SYNTAX => c"error-syntax",
        OURO_ERROR_SCOPE => c"error-scope",
        OURO_ERROR_TYPE => c"error-type",
        OURO_ERROR_BYTECODE => c"error-bytecode",
        OURO_ERROR_SNAPSHOT => c"error-snapshot",
        OURO_ERROR_TOO_LARGE => c"error-too-large",
        OURO_ERROR_INTERNAL => c"error-internal",
        OURO_ERROR_INTERRUPTED => c"error-interrupted",
        OURO_ERROR_UNINITIALISED => c"error-uninitialised",
        _ => c"unknown",
    };
    name.as_ptr()
}

#[inline]
pub(crate) fn of_run(status: Status) -> ouro_status {
    match status {
        Status::Done => OURO_DONE,
        Status::OutOfFuel => OURO_OUT_OF_FUEL,
        Status::NeedsInput => OURO_NEEDS_INPUT,
        Status::NeedsHost => OURO_NEEDS_HOST,
        Status::Output => OURO_OUTPUT,
        Status::Interrupted => OURO_INTERRUPTED,
        Status::Limit(Limit::Memory) => OURO_MEMORY_LIMIT,
        Status::Limit(Limit::IntegerSize) => OURO_INTEGER_LIMIT,
        Status::Crashed(Crash::NotAFunction) => OURO_CRASH_NOT_A_FUNCTION,
        Status::Crashed(Crash::Type) => OURO_CRASH_TYPE,
        Status::Crashed(Crash::DivisionByZero) => OURO_CRASH_DIVISION_BY_ZERO,
        Status::Crashed(Crash::EmptyList) => OURO_CRASH_EMPTY_LIST,
        Status::Crashed(Crash::Uninitialised) => OURO_CRASH_UNINITIALISED,
        Status::Crashed(Crash::HeapFull) => OURO_CRASH_HEAP_FULL,
        Status::Crashed(Crash::Host) => OURO_CRASH_HOST,
        Status::Crashed(Crash::NoMatch) => OURO_CRASH_NO_MATCH,
        Status::Crashed(Crash::Failed) => OURO_CRASH_FAILED,
        _ => OURO_ERROR_INTERNAL,
    }
}

pub(crate) fn of_error(kind: ErrorKind) -> ouro_status {
    match kind {
        ErrorKind::Usage => OURO_ERROR_USAGE,
        ErrorKind::Memory => OURO_ERROR_MEMORY,
        ErrorKind::Syntax => OURO_ERROR_SYNTAX,
        ErrorKind::Scope => OURO_ERROR_SCOPE,
        ErrorKind::Type => OURO_ERROR_TYPE,
        ErrorKind::Bytecode => OURO_ERROR_BYTECODE,
        ErrorKind::Snapshot => OURO_ERROR_SNAPSHOT,
        ErrorKind::TooLarge | ErrorKind::Stack => OURO_ERROR_TOO_LARGE,
        ErrorKind::Interrupted => OURO_ERROR_INTERRUPTED,
        ErrorKind::Uninitialised => OURO_ERROR_UNINITIALISED,
        // No function here reads a file.
        _ => OURO_ERROR_INTERNAL,
    }
}
