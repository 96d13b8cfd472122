//! What `Native::Auto` compiles, and machines that share the code while it is being made.

use crate::native::Share;
use ouro::{Language, Machine, Module, Native, Status};
use std::sync::Barrier;

const FUEL: u64 = 400_000;

fn run(module: &Module, native: Native, fuel: u64) -> Machine {
    let mut machine = Machine::new(module).unwrap();
    machine.set_native(native);
    assert_eq!(machine.run(fuel), Status::OutOfFuel);
    machine
}

#[track_caller]
fn assert_becomes_native(language: Language, text: &str) {
    let module = ouro::compile(language, text).unwrap();
    let [interpreted, compiled] = [Native::Off, Native::Auto].map(|mode| run(&module, mode, FUEL));
    assert!(compiled.save().unwrap() == interpreted.save().unwrap());
    let share = Share::default();
    share.add(&compiled);
    share.assert_at_least(80);
}

#[test]
fn a_hot_loop_is_compiled_without_a_call() {
    assert_becomes_native(Language::While, "x := 0; while 0 < 1 do x := x + 3 end");
}

#[test]
fn a_hot_closure_is_compiled() {
    let text = r"def spin fs n = spin fs (head fs n)  def by k = [\x. x + k]  main = spin (by 3) 0";
    assert_becomes_native(Language::Lam, text);
}

#[test]
fn a_function_that_turns_to_big_integers_stays_native() {
    let text = "def count n = count (n + 100000000000000)  main = count 0";
    assert_becomes_native(Language::Lam, text);
}

#[test]
fn threads_share_a_module_while_it_is_compiled() {
    // The closures in the list are compiled in several batches, and again once the sum is big.
    let adders: String =
        (0..40).map(|n| format!(r"(\x y. x + y * {n}00000000000 + k), ")).collect();
    let text = format!(
        r"def adders k = [{adders} (\x y. x - y)]
          def through fs n = if null fs then n else 1 + through (tail fs) (head fs n 9)
          def spin fs n = spin fs (through fs n)
          main = spin (adders 1) 0"
    );
    let compile = || ouro::compile(Language::Lam, &text).unwrap();
    let expected = run(&compile(), Native::Off, 100_000).save().unwrap();
    let modes = [Native::Auto, Native::Always, Native::Off, Native::Auto].repeat(2);
    for _ in 0..3 {
        let (module, start) = (compile(), Barrier::new(modes.len()));
        std::thread::scope(|scope| {
            for mode in &modes {
                scope.spawn(|| {
                    start.wait();
                    assert!(run(&module, *mode, 100_000).save().unwrap() == expected);
                });
            }
        });
    }
}
