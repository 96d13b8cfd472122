//! Why a request was refused.

use ouro_fallible::{self as fallible, OutOfMemory};
use std::fmt;

/// The class of an [`Error`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum ErrorKind {
    /// The text is not a program.
    Syntax,
    /// A name is unknown or defined twice.
    Scope,
    /// The program has no type.
    Type,
    /// A variable may be read before it is set.
    Uninitialised,
    /// The bytes are not valid bytecode.
    Bytecode,
    /// The bytes are not a valid snapshot.
    Snapshot,
    /// The input is past a documented limit.
    TooLarge,
    /// A file could not be read or written.
    Io,
    /// The request makes no sense for this program, value or state.
    Usage,
    /// The memory limit, or the system, leaves no room for the request.
    Memory,
    /// An interrupter stopped the compilation or the analysis.
    Interrupted,
    /// The program is not proved to stay within a given size.
    Stack,
}

impl ErrorKind {
    /// Its name in the command line's JSON, such as `too-large`.
    pub fn name(self) -> &'static str {
        match self {
            Self::Syntax => "syntax",
            Self::Scope => "scope",
            Self::Type => "type",
            Self::Uninitialised => "uninitialised",
            Self::Bytecode => "bytecode",
            Self::Snapshot => "snapshot",
            Self::TooLarge => "too-large",
            Self::Io => "io",
            Self::Usage => "usage",
            Self::Memory => "memory",
            Self::Interrupted => "interrupted",
            Self::Stack => "stack",
        }
    }
}

/// A refusal. Whatever was asked for did not happen, and nothing else changed.
#[derive(Clone, Debug)]
pub struct Error(Option<Box<Details>>);

/// An error without details is this one, which takes no memory to report.
const NO_ROOM: &str = "the system has no memory left for this";

#[derive(Clone, Debug)]
struct Details {
    kind: ErrorKind,
    message: String,
    place: Option<Place>,
}

/// A place in a source text.
#[derive(Clone, Debug)]
pub struct Place {
    /// The line and the column, from 1.
    pub position: (usize, usize),
    /// What to do about the fault.
    pub hint: Option<String>,
    /// The message above its source line, with the hint.
    pub report: String,
}

impl Error {
    #[cold]
    pub(crate) fn new(kind: ErrorKind, message: impl Into<String>) -> Error {
        error(kind, message, None)
    }

    #[cold]
    pub(crate) fn usage(message: impl Into<String>) -> Error {
        Error::new(ErrorKind::Usage, message)
    }

    fn place(&self) -> Option<&Place> {
        self.0.as_ref()?.place.as_ref()
    }

    /// Its class.
    pub fn kind(&self) -> ErrorKind {
        self.0.as_ref().map_or(ErrorKind::Memory, |details| details.kind)
    }

    /// The cause, without the place in the source.
    pub fn message(&self) -> &str {
        self.0.as_ref().map_or(NO_ROOM, |details| &details.message)
    }

    /// The line and the column in the source, from 1, if the fault has a place there.
    pub fn position(&self) -> Option<(usize, usize)> {
        Some(self.place()?.position)
    }

    /// What to do about it, if that is known.
    pub fn hint(&self) -> Option<&str> {
        self.place()?.hint.as_deref()
    }

    /// The message with its source line and hint, on several lines; or the message alone.
    pub fn report(&self) -> &str {
        self.place().map_or(self.message(), |place| &place.report)
    }
}

/// Makes an error, for the layers that are built on the runtime.
pub fn error(kind: ErrorKind, message: impl Into<String>, place: Option<Place>) -> Error {
    Error(Some(Box::new(Details { kind, message: message.into(), place })))
}

impl From<OutOfMemory> for Error {
    fn from(cause: OutOfMemory) -> Error {
        if cause == OutOfMemory::Limit && fallible::is_available(2 * size_of::<Details>()) {
            return Error::new(ErrorKind::Memory, "there is not enough memory within the limit");
        }
        Error(None)
    }
}

impl From<std::collections::TryReserveError> for Error {
    fn from(cause: std::collections::TryReserveError) -> Error {
        OutOfMemory::from(cause).into()
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        if let Some((line, column)) = self.position() {
            write!(f, "{line}:{column}: ")?;
        }
        f.write_str(self.message())
    }
}

impl std::error::Error for Error {}
