//! What a program can no longer use does not count against its memory.

use crate::*;
use Language::{Lam, Secd};

/// Each program makes 100 lists of 32 KB, of which at most a few are in use at once.
#[track_caller]
fn assert_frugal(language: Language, text: &str, expected: &str) {
    let mut machine = start(language, text);
    machine.set_max_memory(MIB / 2);
    assert_eq!(finish(&mut machine), expected);
}

/// `turn` is the body of `f n`, in which `xs` is a fresh list.
#[track_caller]
fn assert_frugal_turns(before: &str, turn: &str, expected: &str) {
    let def = format!("def f n = if n == 0 then 0 else {before} let xs = range 2000 [] in {turn}");
    let helpers = "def second a b = b def after xs n = head xs + f n";
    assert_frugal(Lam, &format!("{MAKERS} {helpers} {def} main = f 100"), expected);
}

#[test]
fn a_waiting_frame_drops_its_dead_variables() {
    assert_frugal_turns("", "head xs + f (n - 1)", "100");
    assert_frugal_turns("", "if n > 0 then 1 + f (n - 1) else head xs", "100");
    assert_frugal_turns("", "0 + after xs (n - 1)", "100");
    assert_frugal_turns("", r"0 + head [\ys. head ys + f (n - 1)] xs", "100");
}

#[test]
fn a_closure_keeps_only_what_it_uses() {
    assert_frugal_turns(
        "",
        r"let x = head xs in let g = [\y. x + y] in f (n - 1) + head g 0",
        "100",
    );
    assert_frugal_turns("", "let g = head [second] xs in f (n - 1) + g 1", "100");
    assert_frugal_turns("", r"let g = head [\a b. b] xs in f (n - 1) + g 1", "100");
}

#[test]
fn a_running_closure_drops_the_captures_that_it_is_done_with() {
    assert_frugal_turns("", r"head [\u. head xs + f (n - 1) + n - n] 0", "100");
    assert_frugal_turns(
        "",
        r"head [\u. if u > 0 then head xs else 1 + f (n - 1) + n - n] 0",
        "100",
    );
    assert_frugal_turns("", r"head [\u. second (head xs + f (n - 1)) n] 0", "100");
    let lets = each(70, |i| format!("let a{i} = n + {i} in "));
    let nothing = each(70, |i| format!("a{i} * 0 + "));
    let wide = format!(r"head [\u. {nothing} head xs + f (n - 1) + {nothing} 0] 0");
    assert_frugal_turns(&lets, &wide, "100");
}

#[test]
fn a_closure_that_loops_over_a_capture_drops_what_it_has_passed() {
    let text = r"def swap xs a n = if null xs then (if n == 0 then head a else swap a [] (n - 1))
                                   else swap (tail xs) (head xs :: a) n
                 def make n = let xs = range 11000 [] in \u. swap xs [] n + n
                 main = make 20 0";
    assert_frugal(Lam, &format!("{MAKERS} {text}"), "11020");
}

#[test]
fn a_wide_frame_drops_a_variable_after_its_last_use() {
    let lets = each(70, |i| format!("let a{i} = n + {i} in "));
    let sum = each(70, |i| format!("a{i} + "));
    assert_frugal_turns(&lets, &format!("f ({sum} head xs; n - 1)"), "0");
    assert_frugal_turns(
        &format!("let r = ({lets}"),
        &format!("{sum} 0; head xs) in r + f (n - 1)"),
        "100",
    );
}

#[test]
fn a_wide_frame_drops_a_variable_whose_register_is_used_again() {
    let lets = each(70, |i| format!("let a{i} = n + {i} in "));
    let nothing = each(70, |i| format!(" + a{i} * 0"));
    assert_frugal_turns(&lets, &format!("head xs + f (n - 1){nothing}"), "100");
    let one_branch = format!("(if n > 0 then 1 + f (n - 1) else head xs){nothing}");
    assert_frugal_turns(&lets, &one_branch, "100");
    let applied =
        format!(r"(if n > 0 then head [\ys. head ys + f (n - 1)] xs else head xs){nothing}");
    assert_frugal_turns(&lets, &applied, "100");
}

#[test]
fn a_growing_heap_is_not_held_twice() {
    let cells = 2_000_000;
    let mut machine = making(&format!("head (range {cells} [])"));
    assert_eq!(finish(&mut machine), "1");
    assert!(machine.peak_memory() < 16 * cells + 10 * MIB, "{}", machine.peak_memory());
}

#[test]
fn a_heap_that_has_stopped_growing_is_collected_again() {
    let def = "def turns n = if n == 0 then 0 else head (range 600000 []) + turns (n - 1)";
    let mut machine = start(Lam, &format!("{MAKERS} {def} main = turns 16"));
    assert_eq!(finish(&mut machine), "16");
    assert!(machine.peak_memory() < 64 * MIB, "{}", machine.peak_memory());
}

#[test]
fn a_stream_is_consumed_in_constant_memory() {
    let text = r"def from n = (n, \u. from (n + 1))
                 def map f s = (f (fst s), \u. map f (snd s 0))
                 def nth n s = if n == 0 then fst s else nth (n - 1) (snd s 0)
                 main = let s = map (\x. 2 * x) (from 0) in 1 + nth 100000 s";
    assert_frugal(Lam, text, "200001");
}

#[test]
fn secd_drops_dead_arguments_and_stack_entries() {
    let list =
        "ldf { ld 0 ldc 0 eq? if { nil } { ldr 0 ldc -1 ld 0 add ap ld 0 cons } } ldc 2000 ap";
    let turns =
        |turn: String| format!("ldf {{ ld 0 ldc 0 eq? if {{ ldc 0 }} {{ {turn} }} }} ldc 100 ap");
    let argument = format!("ldf {{ ld 0 head ldr 1 ldc -1 ld 1 add ap add }} {list} ap");
    assert_frugal(Secd, &turns(argument), "200000");
    assert_frugal(Secd, &turns(format!("{list} ldr 0 ldc -1 ld 0 add ap rtn")), "0");
    assert_frugal(Secd, &turns(format!("{list} ldr 0 ldc -1 ld 0 add rap")), "0");
    // The partial closure waits through the recursion, and has no use for its list.
    let second = format!("ldf {{ ldf {{ ld 0 rtn }} rtn }} {list} ap");
    assert_frugal(Secd, &turns(format!("{second} ldr 0 ldc -1 ld 0 add ap ap")), "0");
    let curried = "ldf { ldf { ld 1 head ldr 2 ldc -1 ld 0 add ap add rtn } rtn }";
    assert_frugal(Secd, &turns(format!("{curried} {list} ap ld 0 ap")), "200000");
}
