//! The `ouro` command.

#![forbid(unsafe_code)]

mod cli;

#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

fn main() -> ! {
    // Output is flushed by now, and the allocator's farewell would lengthen every short run.
    signal_hook::low_level::exit(cli::main() as i32)
}
