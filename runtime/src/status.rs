//! How a run ends or pauses.

use ouro_fallible::OutOfMemory;

/// Why [`Machine::run`](crate::Machine::run) returned.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Status {
    /// The program finished.
    Done,
    /// The program went wrong, and cannot go on.
    Crashed(Crash),
    /// A step is due and the fuel is spent.
    OutOfFuel,
    /// The program reads an integer, and none is queued.
    NeedsInput,
    /// The program called an `extern`, and waits for the answer.
    NeedsHost,
    /// The program emitted a value.
    Output,
    /// An [`Interrupter`](crate::Interrupter) asked for a pause.
    Interrupted,
    /// The program reached a limit.
    Limit(Limit),
}

/// How a program went wrong.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Crash {
    /// Something that is no function was applied.
    NotAFunction,
    /// An operand was of the wrong kind.
    Type,
    /// The divisor of `/` or `%` was 0.
    DivisionByZero,
    /// The head or the tail of `[]` was asked for.
    EmptyList,
    /// A variable was read before it was set.
    Uninitialised,
    /// `allocate` found the heap at its limit.
    HeapFull,
    /// The host failed a call.
    Host,
    /// No arm of a `match` fits.
    NoMatch,
    /// The program called `fail`.
    Failed,
}

impl Crash {
    /// What any crash of this kind means, in a few words.
    pub fn description(self) -> &'static str {
        match self {
            Self::NotAFunction => "this applies a value that is not a function",
            Self::Type => "an operand is of the wrong kind",
            Self::DivisionByZero => "division by zero",
            Self::EmptyList => "the list is empty",
            Self::Uninitialised => "this variable has no value yet",
            Self::HeapFull => "the heap is full",
            Self::Host => "the host failed this call",
            Self::NoMatch => "no pattern fits the value",
            Self::Failed => "the program called `fail`",
        }
    }
}

/// A limit that a program reached.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Limit {
    /// The heap and the stack together. The run goes on once the limit is raised.
    Memory,
    /// One integer's bits. The run is over.
    IntegerSize,
}

impl Status {
    /// The `outcome` in the command line's JSON, such as `out-of-fuel`.
    pub fn outcome(self) -> &'static str {
        match self {
            Self::Done => "done",
            Self::Crashed(_) => "crash",
            Self::OutOfFuel => "out-of-fuel",
            Self::NeedsInput => "needs-input",
            Self::NeedsHost => "needs-host",
            Self::Output => "output",
            Self::Interrupted => "interrupted",
            Self::Limit(_) => "limit",
        }
    }

    /// The `error` in the command line's JSON, for a crash or a limit.
    pub fn error(self) -> Option<&'static str> {
        Some(match self {
            Self::Crashed(Crash::NotAFunction) => "not-a-function",
            Self::Crashed(Crash::Type) => "type",
            Self::Crashed(Crash::DivisionByZero) => "division-by-zero",
            Self::Crashed(Crash::EmptyList) => "empty-list",
            Self::Crashed(Crash::Uninitialised) => "uninitialised",
            Self::Crashed(Crash::HeapFull) => "heap-full",
            Self::Crashed(Crash::Host) => "host",
            Self::Crashed(Crash::NoMatch) => "no-match",
            Self::Crashed(Crash::Failed) => "failed",
            Self::Limit(Limit::Memory) => "memory",
            Self::Limit(Limit::IntegerSize) => "integer-size",
            _ => return None,
        })
    }

    /// Whether the run is over for good.
    pub fn is_final(self) -> bool {
        matches!(self, Self::Done | Self::Crashed(_) | Self::Limit(Limit::IntegerSize))
    }
}

/// When a machine makes and runs native code. It changes nothing but speed.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Native {
    /// Never.
    #[default]
    Off,
    /// For the functions that turn out to be hot.
    Auto,
    /// For each function when it is first used.
    Always,
}

impl Native {
    /// Whether this build has a back end. Without one, the interpreter runs under every setting.
    pub const IS_AVAILABLE: bool = cfg!(native_code);
}

/// Which side a program's choices take.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Choice {
    /// Always the left.
    #[default]
    Left,
    /// Always the right.
    Right,
    /// The right when the top bit of the next SplitMix64 number from this seed is set.
    Seeded(u64),
}

impl Choice {
    /// Whether the next choice goes right.
    #[inline(always)]
    pub(crate) fn draw(&mut self) -> bool {
        let Choice::Seeded(state) = self else { return *self == Choice::Right };
        *state = state.wrapping_add(0x9E37_79B9_7F4A_7C15);
        let mixed = (*state ^ *state >> 30).wrapping_mul(0xBF58_476D_1CE4_E5B9);
        // The generator's last round leaves the top bit as it is.
        (mixed ^ mixed >> 27).wrapping_mul(0x94D0_49BB_1331_11EB) >> 63 == 1
    }
}

impl From<Crash> for Status {
    fn from(crash: Crash) -> Status {
        Status::Crashed(crash)
    }
}

impl From<OutOfMemory> for Status {
    fn from(_: OutOfMemory) -> Status {
        Status::Limit(Limit::Memory)
    }
}
