//! Sharing modules, moving machines and interrupting them.

use crate::*;
use ouro::{Interrupter, Module};
use std::sync::Barrier;
use std::thread;
use std::time::Duration;

const _: () = {
    const fn shared<T: Send + Sync>() {}
    shared::<(Module, Interrupter, Value, Error)>();
};

#[test]
fn threads_share_a_module_from_its_first_use() {
    let text = "def fac n = if n == 0 then 1 else n * fac (n - 1)
                def check n = fac (n + 1) / fac n + 100000000000000000000 main = 0";
    let (module, ready) = (&ouro::compile(Language::Lam, text).unwrap(), &Barrier::new(8));
    thread::scope(|scope| {
        for n in 100..108 {
            scope.spawn(move || {
                ready.wait();
                let mut machine = Machine::new(module).unwrap();
                for _ in 0..50 {
                    machine.call("check", &[n.into()]).unwrap();
                    let expected = 10u128.pow(20) + n as u128 + 1;
                    assert_eq!(finish_and_show(&mut machine), expected.to_string());
                }
            });
        }
    });
}

#[test]
fn a_machine_moves_between_threads_with_its_values() {
    let mut machine = lam(&format!("{RANGE} main = head (range 5000)"));
    let held = machine.parse_integer(BIG).unwrap();
    for _ in 0..10 {
        let slice = move || (machine.run(500), machine);
        let status;
        (status, machine) = thread::spawn(slice).join().unwrap();
        assert_eq!(status, Status::OutOfFuel);
    }
    assert_eq!(finish_and_show(&mut machine), "5000");
    assert_eq!(show(&machine, held), BIG);
}

/// Interrupts a run that has no end. The pause only makes it likely that the run has begun.
fn interrupt(machine: &mut Machine) {
    let interrupter = machine.interrupter();
    thread::scope(|scope| {
        scope.spawn(|| {
            thread::sleep(Duration::from_millis(20));
            interrupter.interrupt();
        });
        // On a busy processor, Ω may fill its memory before the other thread wakes.
        while machine.run(u64::MAX) != Status::Interrupted {
            assert_eq!((machine.module().source(), machine.ending()), (OMEGA, None));
            machine.reset();
        }
    });
}

#[test]
fn every_kind_of_endless_loop_can_be_interrupted_and_resumed() {
    let programs = [
        (Language::Lam, "def go x = go x main = go 0"),
        (Language::Lam, r"def go f = go (\x. x) main = go 0"),
        (Language::Secd, "ldf { ldr 0 ld 0 rap } ldc 0 ap"),
        (Language::While, "while true do skip end"),
        (Language::Imp, "x := 0; repeat x := x + 1 until false end"),
        (Language::Alloc, "loop { allocate deallocate }"),
    ];
    for (language, text) in programs {
        let mut machine = start(language, text);
        interrupt(&mut machine);
        let steps = machine.steps();
        assert_eq!((machine.run(1000), machine.steps()), (Status::OutOfFuel, steps + 1000));
    }
}

#[test]
fn an_interrupt_leaves_omega_with_exact_sizes() {
    let mut machine = lam(OMEGA);
    machine.set_max_memory(64 << 20);
    interrupt(&mut machine);
    machine.set_max_memory(128 << 20);
    assert_eq!(machine.run(0), Status::OutOfFuel);
    assert_eq!([machine.size(), machine.peak()], [machine.steps() + 2; 2]);
}

/// Starts work that takes no step and is far too long to finish, and interrupts it.
fn interrupt_within_a_step(text: &str) {
    let mut machine = lam(text);
    assert_eq!(machine.run(u64::MAX), Status::Output);
    let steps = machine.steps();
    for _ in 0..2 {
        interrupt(&mut machine);
        assert_eq!(machine.steps(), steps);
    }
}

#[test]
fn long_arithmetic_between_two_steps_can_be_interrupted() {
    let work = "x * x / x; ".repeat(5000);
    interrupt_within_a_step(&format!(
        "def grow n x = if n == 0 then x else grow (n - 1) (x * x)
         main = let x = grow 18 3 in output 0; {work} 0"
    ));
}

#[test]
fn long_comparisons_between_two_steps_can_be_interrupted() {
    let work = "xs == ys && ".repeat(5000);
    interrupt_within_a_step(&format!(
        "{RANGE} main = let xs = range 200000 in let ys = range 200000 in output 0; {work} true"
    ));
}
