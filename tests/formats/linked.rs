//! The threaded code that the linker makes, so that a change to it is seen and meant.

use ouro::{Language, Machine};
use ouro_runtime::testing;

fn linked(language: Language, text: &str) -> String {
    testing::threaded_listing(&Machine::new(&ouro::compile(language, text).unwrap()).unwrap())
}

#[test]
fn a_recursion_pays_at_its_calls() {
    let text = "def fib n = if n < 2 then n else fib (n - 1) + fib (n - 2)  main = fib input";
    insta::assert_snapshot!(linked(Language::Lam, text));
}

#[test]
fn a_tight_loop_is_unrolled_and_pays_once() {
    insta::assert_snapshot!(linked(Language::While, "input n; while n > 0 do n := n - 1 end"));
}

#[test]
fn a_curried_application_becomes_one_call() {
    let text = r"def fold f a xs = if null xs then a else fold f (f a (head xs)) (tail xs)
                 main = let k = input in fold (\a x. a + x * k) 0 [1, 2]";
    insta::assert_snapshot!(linked(Language::Lam, text));
}
