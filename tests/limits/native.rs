//! Native code keeps the promises of the interpreter, and gives way to it when memory is refused.

use crate::allocator::starved;
use crate::*;
use ouro::{Module, Native};
use ouro_runtime::{front, testing};
use std::sync::atomic::{AtomicBool, Ordering};

pub fn natively(mut machine: Machine) -> Machine {
    machine.set_native(Native::Always);
    machine
}

#[track_caller]
pub fn assert_mostly_native(machine: &Machine) {
    let (native, all) = (testing::native_steps(machine), machine.steps());
    assert!(native > all / 2 || !Native::IS_AVAILABLE, "{native} of {all} steps were native");
}

#[test]
fn an_interrupt_stops_a_native_loop() {
    let spinning = [
        start(Language::While, "while 0 < 1 do skip end"),
        making(r"(\x. x x) (\x. x x)"),
        making("(rec f n. f (deep 100)) 0"),
    ];
    for mut machine in spinning.map(natively) {
        assert_eq!(machine.run(1000), Status::OutOfFuel);
        let (interrupter, has_stopped) = (machine.interrupter(), AtomicBool::new(false));
        std::thread::scope(|scope| {
            scope.spawn(|| {
                while !has_stopped.load(Ordering::Relaxed) {
                    interrupter.interrupt();
                    std::thread::sleep(std::time::Duration::from_millis(1));
                }
            });
            // An interrupt that comes before the run has taken a step shows nothing.
            let mut status = Status::Interrupted;
            while status == Status::Interrupted && machine.steps() < 100_000 {
                status = machine.run(u64::MAX);
            }
            has_stopped.store(true, Ordering::Relaxed);
            assert_eq!(status, Status::Interrupted);
        });
        assert_mostly_native(&machine);
    }
}

#[test]
fn recursion_reaches_the_memory_limit_on_a_small_stack_and_goes_on() {
    const MAIN: &str = r"wrapped 50000 (\x. x) (deep 600000)";
    let mut interpreted = making(MAIN);
    assert_eq!(finish(&mut interpreted), "650000");
    let mut machine = natively(making(MAIN));
    on_a_small_stack(|| {
        machine.set_max_memory(4 * MIB);
        assert_eq!(machine.run(u64::MAX), OUT_OF_MEMORY);
        machine.set_max_memory(64 * MIB);
        assert_eq!(finish(&mut machine), "650000");
    });
    assert_eq!((machine.steps(), machine.peak()), (interpreted.steps(), interpreted.peak()));
    assert_mostly_native(&machine);
}

#[test]
fn waiting_frames_outlive_the_trimming_of_the_stack() {
    // Each frame calls again after the limit has made the stack as short as it can be.
    let text = format!(
        "{MAKERS} def down n = if n == 0 then head (range 100000 []) else down (n - 1) + deep 3
         main = deep 200000 + down 1000"
    );
    let mut machine = natively(start(Language::Lam, &text));
    let mut limit = 2 * MIB;
    while limit < 64 * MIB {
        machine.set_max_memory(limit);
        if machine.run(u64::MAX) != OUT_OF_MEMORY {
            break;
        }
        limit += MIB / 4;
    }
    assert_eq!(finish(&mut machine), "203001");
    assert_mostly_native(&machine);
}

#[test]
fn whichever_allocation_fails_the_interpreter_runs_instead() {
    let text = r"def deep n = if n == 0 then 0 else 1 + deep (n - 1)
                 main = head [\x y. deep x + y] 9 1";
    let mut interpreted = start(Language::Lam, text);
    assert_eq!(finish(&mut interpreted), "10");
    let (bytecode, mut fallbacks) = (interpreted.module().to_bytes(), 0);
    for granted in 0.. {
        let mut machine = natively(Machine::new(&Module::load(&bytecode).unwrap()).unwrap());
        let (status, any_failed) = starved(granted, || machine.run(u64::MAX));
        assert!([Status::Done, OUT_OF_MEMORY].contains(&status));
        assert_eq!(finish(&mut machine), "10");
        assert_eq!((machine.steps(), machine.peak()), (interpreted.steps(), interpreted.peak()));
        fallbacks += usize::from(testing::native_steps(&machine) == 0);
        if !any_failed {
            assert_mostly_native(&machine);
            break;
        }
    }
    assert!(fallbacks > 10 || !Native::IS_AVAILABLE, "{fallbacks} runs were interpreted");
}

/// Shapes that invite copying, or long side exits: a start, a piece to repeat, and an end.
const SWELLING: &[(Language, &str, &str, &str)] = &[
    (Language::While, "x:=1", ";if x<y# then x:=x+1 else x:=y# end", ""),
    (Language::While, "x:=1", ";while x<# do x:=x+1 end", ""),
    (Language::Lam, "def g n=if n<1 then n else g(n-1) def f x=0", "+g x", " main=f 1"),
    (Language::Lam, "def f g x=0", "+g x (x+#) (x*x)", r" main=f (\a b c.a) 1"),
    (Language::Lam, "def f x=match x with -1->0", "|#->f(x-#)+1", "|_->1 main=f 1"),
    (Language::Lam, "def f x=", "let y#=x*#%x in y#+(", ""),
];

#[test]
fn code_is_linear_in_the_bytecode() {
    for &(language, start, piece, end) in SWELLING.iter().filter(|_| Native::IS_AVAILABLE) {
        let [short, long] = [100, 400].map(|count| {
            let pieces = each(count, |number| piece.replace('#', &number.to_string()));
            let closing = format!("x{} main=f 1", ")".repeat(count));
            let end = if piece.ends_with('(') { &closing } else { end };
            let module = ouro::compile(language, &format!("{start}{pieces}{end}")).unwrap();
            let mut bytes = 0;
            on_a_small_stack(|| front::compile_natively(&module).unwrap());
            front::native_code(&module, |code| bytes += code.bytes.len()).unwrap();
            bytes / front::verified(&module).program().code.len()
        });
        assert!((1..400).contains(&long) && long < 2 * short, "{short}, then {long}, for {piece}");
    }
}
