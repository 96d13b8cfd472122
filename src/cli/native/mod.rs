//! Showing native code to people and to profilers.

mod disassembly;
mod perf_map;
mod symbols;

pub use disassembly::disassemble;
pub use perf_map::PerfMapFlag;
