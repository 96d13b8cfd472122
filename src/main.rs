//! The `ouro` command.

#![forbid(unsafe_code)]

mod cli;

use mimalloc::MiMalloc;
use ouro::internal::HugePages;

#[global_allocator]
static ALLOCATOR: HugePages<MiMalloc> = HugePages(MiMalloc);

fn main() -> ! {
    // Output is flushed by now, and the allocator's farewell would lengthen every short run.
    signal_hook::low_level::exit(cli::main() as i32)
}
