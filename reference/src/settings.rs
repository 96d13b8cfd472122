//! What a run is told before it starts.

use std::sync::atomic::AtomicBool;

use dashu_int::IBig;
use ouro_compiler::lam::TailCalls;

/// Which of a language's interpreters runs it.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Engine {
    /// The stack machine for `.lam`, the small-step interpreter for `.while`, and the only
    /// interpreter of each other language. It fills every field of a report as the VM does.
    #[default]
    Machine,
    /// The big-step interpreter for `.lam` and `.while`, and the only interpreter of each other
    /// language. For `.lam` it knows no stack: it has no trace, and Ω runs in constant memory.
    Definitional,
    /// The big-step interpreter that traces stack sizes. It runs only `.lam`.
    Instrumented,
}

/// Which side a choice takes.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Choice {
    /// Always the left.
    #[default]
    Left,
    /// Always the right.
    Right,
    /// The right whenever the next number from SplitMix64 with this seed has its top bit set.
    Seeded(u64),
}

/// The settings of one run.
#[derive(Clone, Debug)]
pub struct Settings<'a> {
    /// The tail-call policy of `.lam`.
    pub tail_calls: TailCalls,
    /// How choices are made.
    pub choice: Choice,
    /// The initial store, or the `heap` and `limit` of `.alloc`. A later entry wins.
    pub presets: Vec<(String, IBig)>,
    /// The most steps to take.
    pub fuel: Option<u64>,
    /// The most bits in the magnitude of an arithmetic result.
    pub max_integer_bits: u64,
    /// The most live bytes, by estimate.
    pub max_memory: usize,
    /// Where a printed value is cut.
    pub max_printed_bytes: usize,
    /// Ends the run once it is set.
    pub interrupt: Option<&'a AtomicBool>,
}

impl Default for Settings<'_> {
    fn default() -> Self {
        Settings {
            tail_calls: TailCalls::default(),
            choice: Choice::default(),
            presets: Vec::new(),
            fuel: None,
            max_integer_bits: 1 << 22,
            max_memory: 1 << 30,
            max_printed_bytes: 16 << 20,
            interrupt: None,
        }
    }
}
