//! What a host decides about a run.

use crate::status::Choice;

pub(crate) const DEFAULT_MAX_MEMORY: u64 = 1 << 30;
pub(crate) const DEFAULT_MAX_INTEGER_BITS: u64 = 1 << 22;

/// The largest heap size or bound that a host may set; steps cannot take it to an overflow.
pub(crate) const MAX_SIZE: i64 = 1 << 62;

#[derive(Clone, Copy, Debug)]
pub(crate) struct Settings {
    pub max_memory: u64,
    pub max_integer_bits: u64,
    pub choice: Choice,
    /// Where `grow` crashes.
    pub size_limit: i64,
}

impl Settings {
    pub const DEFAULT: Settings = Settings {
        max_memory: DEFAULT_MAX_MEMORY,
        max_integer_bits: DEFAULT_MAX_INTEGER_BITS,
        choice: Choice::Left,
        size_limit: i64::MAX,
    };
}
