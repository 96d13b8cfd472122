//! What every benchmark does as a host.

use mimalloc::MiMalloc;
use ouro::internal::HugePages;
use ouro::{Machine, Module, Status};

/// The same allocator as the `ouro` binary's.
#[global_allocator]
static ALLOCATOR: HugePages<MiMalloc> = HugePages(MiMalloc);

/// A new machine that has `input` to read.
pub fn machine(module: &Module, input: i64) -> Machine {
    let mut machine = Machine::new(module).expect("room for a machine");
    let input = machine.integer(input).expect("room for an integer");
    machine.push_input(input).expect("an integer");
    machine
}

/// Runs with `slice` fuel at a time, and prints the first output or else the result.
pub fn answer(machine: &mut Machine, slice: u64) -> String {
    let value = loop {
        match machine.run(slice) {
            Status::OutOfFuel => {}
            Status::Output => break machine.output(),
            Status::Done => break machine.result(),
            status => panic!("the program stopped with {status:?}"),
        }
    };
    machine.print(value.expect("a value"), usize::MAX).expect("a live value").text
}
