//! Native code as it is shown to disassemblers and profilers.

/// A piece of a module's native code.
#[derive(Clone, Copy, Debug)]
pub struct MachineCode<'a> {
    /// The function that it belongs to, unless several share it.
    pub function: Option<u32>,
    /// What it does there.
    pub part: Part,
    /// The code, at the address where it runs.
    pub bytes: &'a [u8],
}

/// What a piece of [`MachineCode`] does.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Part {
    /// It takes a function's arguments.
    Start,
    /// It runs the instruction at this position, of which there may be several copies.
    Instruction(u32),
    /// It deals with rare cases, and takes side exits.
    SlowPaths,
}
