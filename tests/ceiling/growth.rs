//! What is said of a program without a ceiling.

use crate::{lam, machine};
use ouro::analysis::ceiling;
use ouro::{Language, Machine, TailCalls};

fn causes(machine: Machine) -> Vec<(Option<usize>, String)> {
    let found = ceiling(&machine).unwrap();
    assert_eq!(found.bound(), None);
    found.growth().iter().map(|growth| (growth.line(), growth.to_string())).collect()
}

#[track_caller]
fn assert_says(machine: Machine, line: Option<usize>, words: &str) {
    let causes = causes(machine);
    assert!(causes.iter().any(|(own, said)| *own == line && said.contains(words)), "{causes:?}");
}

#[test]
fn only_the_calls_on_a_cycle_are_named() {
    let text = "def unused n = 1 + unused n
                def fac n = if n == 0 then abs 1 else
                  n * fac (n - 1)
                main = 1 + fac input";
    let said = "the call of `fac` in `fac` is no tail call: its result is still needed by `*`";
    assert_eq!(causes(lam(text, TailCalls::Named)), [(Some(3), said.into())]);
}

#[test]
fn each_cause_has_its_words() {
    for (body, words) in [
        ("n :: f n", "needed by `::`"),
        ("f (f n)", "`f` in `f` is no tail call: its result is still needed by a call"),
        ("f n 1", "an application, as its function"),
        ("if f n then 1 else 2", "a test"),
        ("f n; output n", "more code runs after it"),
        ("let r = f n in r", "bound to a name"),
        (r"(\g. g n) f", "--tail-calls all would"),
    ] {
        assert_says(
            lam(&format!("def f n = {body}\nmain = f 0"), TailCalls::Named),
            Some(1),
            words,
        );
    }
    let go = "def go x = go true\nmain = go true";
    assert_says(lam(go, TailCalls::None), Some(1), "--tail-calls named would");
    assert_says(lam(r"foldr (\x a. a) 0 [input]", TailCalls::Named), None, "in `foldr`");
    assert_says(machine(Language::Secd, "ldf { ldr 0 ld 0 ap } ldc 0 ap"), Some(1), "`rap`");
    assert_says(machine(Language::Alloc, "allocate\nloop { allocate }"), Some(2), "allocates more");
}
