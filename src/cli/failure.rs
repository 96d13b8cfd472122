//! Refusals, and messages on standard error.

use super::json::Object;
use super::{Exit, out};
use ouro::{Error, ErrorKind};
use ouro_compiler::neutralise;
use ouro_runtime::inspect;
use std::fmt::Display;
use std::io;
use std::path::Path;

/// What a command gives.
pub type Result<T, E = Failure> = std::result::Result<T, E>;

/// How many warnings of one kind are shown.
pub const MAX_WARNINGS: usize = 20;

/// Why a command ended without its answer.
#[derive(Debug)]
pub enum Failure {
    /// A refusal that has not been shown yet.
    Refused(Error),
    /// A refusal that is already part of the JSON on standard output.
    Reported,
    /// Nobody reads standard output any more.
    ClosedPipe,
    /// Standard output cannot be written, so it cannot carry the refusal either.
    Output(io::Error),
}

impl Failure {
    /// A refusal of this kind.
    pub fn new(kind: ErrorKind, message: impl Display) -> Failure {
        Failure::Refused(inspect::error(kind, message.to_string(), None))
    }

    /// A request that makes no sense.
    pub fn usage(message: impl Display) -> Failure {
        Failure::new(ErrorKind::Usage, message)
    }

    /// A file that one cannot `read` or `write`.
    pub fn io(verb: &str, path: &Path, cause: impl Display) -> Failure {
        Failure::new(ErrorKind::Io, format_args!("cannot {verb} {}: {cause}", shown(path)))
    }

    /// A usage error that the argument parser has laid out.
    pub fn from_report(report: &str) -> Failure {
        Failure::usage(report.strip_prefix("error: ").unwrap_or(report).trim_end())
    }

    /// Shows it, and gives the exit code.
    pub fn report(self, json: bool) -> Exit {
        match self {
            Failure::ClosedPipe => return Exit::Done,
            Failure::Reported => {}
            Failure::Output(cause) => say(format_args!("error: cannot write the output: {cause}")),
            Failure::Refused(_) if json => {
                if let Err(failure @ Failure::Output(_)) = Object::new().close(Err::<(), _>(self)) {
                    failure.report(false);
                }
            }
            Failure::Refused(error) if error.position().is_some() => say(error.report()),
            Failure::Refused(error) => say(format_args!("error: {}", error.message())),
        }
        Exit::Refused
    }
}

/// An error about a file that does not name it, with the name in front.
pub fn about(name: &str, error: &Error) -> Failure {
    let message = format!("{}: {}", neutralise(name), neutralise(error.message()));
    Failure::Refused(inspect::error(error.kind(), message, None))
}

impl From<Error> for Failure {
    fn from(error: Error) -> Failure {
        Failure::Refused(error)
    }
}

/// A bare I/O error is one of standard output; files use [`Failure::io`].
impl From<io::Error> for Failure {
    fn from(error: io::Error) -> Failure {
        match error.kind() {
            io::ErrorKind::BrokenPipe => Failure::ClosedPipe,
            _ => Failure::Output(error),
        }
    }
}

/// A path as text that a terminal does not obey.
pub fn shown(path: &Path) -> String {
    neutralise(&path.to_string_lossy())
}

/// Writes lines to standard error, after all that standard output has been given.
pub fn say(message: impl Display) {
    out::catch_up();
    let lines = message.to_string().split('\n').map(neutralise).collect::<Vec<_>>();
    out::to_stderr(&(lines.join("\n") + "\n"));
}
