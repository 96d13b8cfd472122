//! How a run ended, and what it left.

use std::sync::Arc;

use ouro_compiler::Span;
use ouro_fallible::TryGrow;

/// Why a run stopped.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Outcome {
    /// The program finished.
    Done,
    /// The program went wrong at this place.
    Crash(Fault, Span),
    /// A step is due and the fuel is spent.
    OutOfFuel,
    /// The host had no input.
    NeedsInput,
    /// The host declined a call.
    NeedsHost,
    /// The interrupt flag was set, or the host stopped the run.
    Interrupted,
    /// The estimate of live memory passed the limit.
    MemoryLimit,
    /// The operator at this place gave too large an integer.
    IntegerLimit(Span),
}

impl Outcome {
    /// The `outcome` field of the command line's JSON.
    pub fn name(self) -> &'static str {
        match self {
            Outcome::Done => "done",
            Outcome::Crash(..) => "crash",
            Outcome::OutOfFuel => "out-of-fuel",
            Outcome::NeedsInput => "needs-input",
            Outcome::NeedsHost => "needs-host",
            Outcome::Interrupted => "interrupted",
            Outcome::MemoryLimit | Outcome::IntegerLimit(_) => "limit",
        }
    }

    /// The `error` field, for a crash or a limit.
    pub fn error(self) -> Option<&'static str> {
        match self {
            Outcome::Crash(fault, _) => Some(fault.name()),
            Outcome::MemoryLimit => Some("memory"),
            Outcome::IntegerLimit(_) => Some("integer-size"),
            Outcome::Done | Outcome::OutOfFuel | Outcome::Interrupted => None,
            Outcome::NeedsInput | Outcome::NeedsHost => None,
        }
    }

    /// The place in the source that caused the error.
    pub fn span(self) -> Option<Span> {
        match self {
            Outcome::Crash(_, span) | Outcome::IntegerLimit(span) => Some(span),
            Outcome::Done | Outcome::OutOfFuel | Outcome::Interrupted => None,
            Outcome::NeedsInput | Outcome::NeedsHost | Outcome::MemoryLimit => None,
        }
    }
}

/// The cause of a crash.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Fault {
    /// A value that is not a function was applied.
    NotAFunction,
    /// An operand or a test was of the wrong kind.
    Type,
    /// The divisor of `/` or `%` was 0.
    DivisionByZero,
    /// `head` or `tail` met `[]`.
    EmptyList,
    /// An `.imp` variable was read before it was set.
    Uninitialised,
    /// `allocate` met the heap's limit.
    HeapFull,
    /// The host failed a call.
    Host,
    /// No arm of a `match` took the value.
    NoMatch,
    /// The program called `fail`.
    Failed,
}

impl Fault {
    /// The `error` field of the command line's JSON.
    pub fn name(self) -> &'static str {
        match self {
            Fault::NotAFunction => "not-a-function",
            Fault::Type => "type",
            Fault::DivisionByZero => "division-by-zero",
            Fault::EmptyList => "empty-list",
            Fault::Uninitialised => "uninitialised",
            Fault::HeapFull => "heap-full",
            Fault::Host => "host",
            Fault::NoMatch => "no-match",
            Fault::Failed => "failed",
        }
    }

    pub(crate) fn at(self, span: Span) -> Outcome {
        Outcome::Crash(self, span)
    }
}

/// A value as the user sees it.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Printed {
    /// The text. One that is longer than the limit keeps the characters within it, followed by `…`.
    pub text: String,
    /// Whether the text was cut.
    pub cut: bool,
}

impl Printed {
    /// Cuts `text` at `limit` bytes.
    pub(crate) fn within(mut text: String, limit: usize) -> Printed {
        let cut = text.len() > limit;
        if cut {
            text.truncate(text.floor_char_boundary(limit));
            text.try_grow('…'.len_utf8()).push('…');
        }
        Printed { text, cut }
    }

    pub(crate) fn left_out() -> Printed {
        Printed { text: "…".into(), cut: true }
    }
}

/// A function that had not returned when the program crashed.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Frame {
    /// `main`, or the name that a `def`, a `rec` or a `let` gives the function, or an operator's.
    pub function: Option<Arc<str>>,
    /// The call that it waits for, or the crash. A function of the prelude has no place.
    pub span: Option<Span>,
}

/// Where a run stopped.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Report {
    /// Why it stopped.
    pub outcome: Outcome,
    /// The result of a finished `.lam`, `.secd` or `.alloc` program.
    pub value: Option<Printed>,
    /// The string that was given to `fail`.
    pub message: Option<Printed>,
    /// After a crash of `.lam` on an engine that has a stack: the function that crashed, and then
    /// each that waits, innermost first. Nothing is folded or left out.
    pub backtrace: Vec<Frame>,
    /// The store of a `.while` or `.imp` program, sorted by name.
    pub store: Option<Vec<(String, Printed)>>,
    /// The steps taken.
    pub steps: u64,
    /// The stack size, for `.secd`, and for `.lam` on any engine but the definitional one.
    pub stack: Option<u64>,
    /// The heap size, for `.alloc`.
    pub heap: Option<u64>,
    /// The greatest size in the trace, or 0 if it holds no sizes.
    pub peak: u64,
}
