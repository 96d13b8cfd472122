//! The promises of `docs/limits.md`, held through the library.

mod allocation_failures;
mod allocator;
#[cfg(unix)]
mod coroutines;
mod handles;
mod hosting;
mod integers;
mod leaks;
mod loading;
mod native;
#[cfg(target_os = "linux")]
mod process;
mod programs;
mod reclaiming;
mod strings;
mod values;

use ouro::{Language, Limit, Machine, Status};

const MIB: u64 = 1 << 20;
const OUT_OF_MEMORY: Status = Status::Limit(Limit::Memory);

/// Makers of large values and deep stacks. Given a negative count, they never end.
const MAKERS: &str = r"
    def range n a = if n == 0 then a else range (n - 1) (n :: a)
    def left n a = if n == 0 then a else left (n - 1) (a, 0)
    def right n a = if n == 0 then a else right (n - 1) (0, a)
    def shared n a = if n == 0 then a else shared (n - 1) (a, a)
    def wrapped n f = if n == 0 then f else wrapped (n - 1) (\x. f x + 1)
    def squared n x = if n == 0 then x else squared (n - 1) (x * x)
    def deep n = if n == 0 then 0 else 1 + deep (n - 1)";

fn start(language: Language, text: &str) -> Machine {
    Machine::new(&ouro::compile(language, text).unwrap()).unwrap()
}

/// A machine for an expression that may use the [`MAKERS`].
fn making(main: &str) -> Machine {
    start(Language::Lam, &format!("{MAKERS} main = {main}"))
}

/// Runs to the end, and prints the result, or the variable `x` of a store.
#[track_caller]
fn finish(machine: &mut Machine) -> String {
    assert_eq!(machine.run(u64::MAX), Status::Done);
    let value = match machine.has_store() {
        true => machine.get("x").unwrap().unwrap(),
        false => machine.result().unwrap(),
    };
    machine.print(value, Machine::DEFAULT_MAX_PRINTED).unwrap().text
}

fn on_a_small_stack(work: impl FnOnce() + Send) {
    let thread = std::thread::Builder::new().stack_size(256 << 10);
    std::thread::scope(|scope| thread.spawn_scoped(scope, work).unwrap().join().unwrap());
}

fn each(count: usize, item: impl Fn(usize) -> String) -> String {
    (0..count).map(item).collect()
}
