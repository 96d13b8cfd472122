//! Refusals, and messages on standard error.

use crate::cli::exit::Exit;
use crate::cli::terminal::out;
use crate::cli::terminal::stop;
use ouro::{Error, ErrorKind};
use ouro_compiler::neutralise;
use ouro_fallible as fallible;
use ouro_runtime::front;
use std::fmt::Display;
use std::io;
use std::path::Path;

/// What a command gives.
pub type Result<T, E = Failure> = std::result::Result<T, E>;

/// How many warnings of one kind are shown.
pub const MAX_WARNINGS: usize = 20;

/// The cause that is given when the system refuses memory.
pub const NO_MEMORY: &str = "the system has not enough memory";

/// Why a command ended without its answer.
#[derive(Debug)]
pub enum Failure {
    /// A refusal that has not been shown yet.
    Refused(Error),
    /// Memory ran out once something had run, and outside any run that could end in `limit`.
    Memory(Error),
    /// One of those that is already part of the JSON on standard output.
    Reported(Exit),
    /// Nobody reads standard output any more.
    ClosedPipe,
    /// Standard output cannot be written, so it cannot carry the refusal either.
    Output(io::Error),
}

impl Failure {
    /// A refusal of this kind.
    pub fn new(kind: ErrorKind, message: impl Display) -> Failure {
        front::error(kind, message.to_string(), None).into()
    }

    /// A request that makes no sense.
    pub fn usage(message: impl Display) -> Failure {
        Failure::new(ErrorKind::Usage, message)
    }

    /// A file that one cannot `read` or `write`.
    pub fn io(verb: &str, path: &Path, cause: impl Display) -> Failure {
        Failure::new(ErrorKind::Io, format_args!("cannot {verb} {}: {cause}", shown(path)))
    }

    /// A file that one cannot read, perhaps for lack of memory.
    pub fn unreadable(path: &Path, cause: io::Error) -> Failure {
        match cause.kind() {
            io::ErrorKind::OutOfMemory => {
                Failure::new(ErrorKind::Memory, format_args!("{}: {NO_MEMORY}", shown(path)))
            }
            _ => Failure::io("read", path, cause),
        }
    }

    /// The process's exit code after it.
    pub fn exit(&self) -> Exit {
        match self {
            Failure::ClosedPipe => Exit::Done,
            Failure::Memory(_) => Exit::Limit,
            Failure::Reported(exit) => *exit,
            Failure::Refused(_) | Failure::Output(_) => Exit::Refused,
        }
    }

    /// A usage error that the argument parser has laid out.
    pub fn from_report(report: &str) -> Failure {
        Failure::usage(report.strip_prefix("error: ").unwrap_or(report).trim_end())
    }

    /// Shows it on standard error, and gives the exit code.
    pub fn report(self) -> Exit {
        let exit = self.exit();
        match self {
            Failure::ClosedPipe | Failure::Reported(_) => {}
            Failure::Output(cause) => say(format_args!("error: cannot write the output: {cause}")),
            Failure::Refused(error) if error.position().is_some() => say(error.report()),
            Failure::Refused(error) | Failure::Memory(error) => {
                say(format_args!("error: {}", error.message()))
            }
        }
        exit
    }
}

/// Does `work`, which fails if the system refuses memory on the way.
pub fn catch_out_of_memory<T>(work: impl FnOnce() -> Result<T>) -> Result<T> {
    fallible::catch(work).unwrap_or_else(|_| Err(Failure::new(ErrorKind::Memory, NO_MEMORY)))
}

/// An error about a file that does not name it, with the name in front.
pub fn about(name: &str, error: &Error) -> Failure {
    let message = format!("{}: {}", neutralise(name), neutralise(error.message()));
    Failure::Refused(front::error(error.kind(), message, None))
}

impl From<Error> for Failure {
    fn from(error: Error) -> Failure {
        match error.kind() {
            ErrorKind::Memory if stop::is_watching() => Failure::Memory(error),
            _ => Failure::Refused(error),
        }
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
    let mut text = String::new();
    _ = out::in_pieces(format_args!("{message}\n"), |piece| {
        text += &out::harmless(piece);
        if text.len() >= out::PIPE_BYTES {
            out::to_stderr(&std::mem::take(&mut text));
        }
        Ok(())
    });
    out::to_stderr(&text);
}

/// Shows the first few `reports` about the file `name`, and counts the rest.
pub fn warn(name: &str, mut reports: impl ExactSizeIterator<Item = String>) {
    reports.by_ref().take(MAX_WARNINGS).for_each(say);
    if reports.len() > 0 {
        say(format_args!("warning: {} more in {}", reports.len(), neutralise(name)));
    }
}
