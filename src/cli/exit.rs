//! How the process ends.

/// The process's exit code.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Exit {
    /// The program finished, or the command has its answer.
    Done = 0,
    /// The program crashed, or two programs differ.
    Failed = 1,
    /// The request was refused.
    Refused = 2,
    /// The run can go on, or the answer is not known.
    Suspended = 3,
    /// The program reached a limit.
    Limit = 4,
}
