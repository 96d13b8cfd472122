//! What a program can be seen to do, in words.

use ouro_fallible::TryGrow;
use ouro_runtime::{Crash, Status};
use std::fmt;

/// Something that a program is seen to do. Values are as printed, and end in `…` if cut short.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Observation {
    /// It reads this integer.
    Input(String),
    /// It reads, and the inputs are used up.
    NeedsInput,
    /// It emits this value.
    Output(String),
    /// It calls an `extern`.
    #[non_exhaustive]
    Host {
        /// The `extern`'s name.
        name: String,
        /// What it passes.
        arguments: Vec<String>,
        /// What it is given back.
        answer: String,
    },
    /// A function in the value just seen is applied, and the observations go on with that run.
    #[non_exhaustive]
    Apply {
        /// The `fst`, `snd`, `head`, `tail` and `field` that lead to the function, in the order of
        /// their use.
        path: Vec<&'static str>,
        /// For each `field` in the path, the pattern that names it `f`, such as `Node _ f _`.
        patterns: Vec<String>,
        /// The argument, as a `.lam` expression.
        argument: String,
    },
    /// It finishes with this value.
    Value(String),
    /// It finishes with these variables, sorted by name.
    Store(Vec<(String, String)>),
    /// It crashes. Comparisons ignore how.
    Crash(Crash),
    /// It runs for ever and does nothing more.
    Diverge,
}

impl Observation {
    /// Its name in the command line's JSON, such as `output`.
    pub fn name(&self) -> &'static str {
        match self {
            Self::Input(_) => "input",
            Self::NeedsInput => "needs-input",
            Self::Output(_) => "output",
            Self::Host { .. } => "host",
            Self::Apply { .. } => "apply",
            Self::Value(_) => "value",
            Self::Store(_) => "store",
            Self::Crash(_) => "crash",
            Self::Diverge => "diverge",
        }
    }

    pub(crate) fn bytes(&self) -> usize {
        let text = |text: &String| text.len() + size_of::<String>();
        2 * size_of::<Self>()
            + match self {
                Self::Input(value) | Self::Output(value) | Self::Value(value) => text(value),
                Self::Host { arguments, .. } => arguments.iter().map(text).sum(),
                Self::Apply { path, patterns, argument } => {
                    size_of_val(&path[..])
                        + patterns.iter().chain([argument]).map(text).sum::<usize>()
                }
                Self::Store(store) => store.iter().map(|it| text(&it.0) + text(&it.1)).sum(),
                Self::NeedsInput | Self::Crash(_) | Self::Diverge => 0,
            }
    }
}

/// A store as `x = 1, y = 2`.
pub(crate) fn store_text(store: &[(String, String)]) -> String {
    let pieces = || store.iter().flat_map(|(name, value)| [", ", name, " = ", value]).skip(1);
    let mut text = String::new();
    text.try_grow(pieces().map(str::len).sum()).extend(pieces());
    text
}

/// As words that can follow the program's name.
impl fmt::Display for Observation {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Self::Input(integer) => write!(f, "reads {integer}"),
            Self::NeedsInput => f.write_str("waits for more input"),
            Self::Output(value) => write!(f, "outputs {value}"),
            Self::Host { name, arguments, answer } => {
                write!(f, "calls {name}({}), which answers {answer}", arguments.join(", "))
            }
            Self::Apply { path, argument, .. } if path.is_empty() => {
                write!(f, "is applied to {argument}")
            }
            Self::Apply { path, patterns, argument } => {
                let mut patterns = patterns.iter();
                for (index, &part) in path.iter().enumerate() {
                    write!(f, "{} {part}", if index == 0 { "has its" } else { "'s" })?;
                    if let Some(pattern) = (part == "field").then(|| patterns.next()).flatten() {
                        write!(f, " `{pattern}`")?;
                    }
                }
                write!(f, " applied to {argument}")
            }
            Self::Value(value) => write!(f, "gives {value}"),
            Self::Store(store) if store.is_empty() => f.write_str("ends with an empty store"),
            Self::Store(store) => write!(f, "ends with {}", store_text(store)),
            Self::Crash(crash) => {
                write!(f, "crashes ({})", Status::from(*crash).error().unwrap_or_default())
            }
            Self::Diverge => f.write_str("runs for ever in silence"),
        }
    }
}
