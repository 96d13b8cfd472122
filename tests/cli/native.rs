//! `--native`, `--perf-map` and `disasm --native`.

use crate::scratch::{Running, SILENCE, Scratch, assert_fields};
use ouro::Native;
use rustix::process::Signal;
use serde_json::json;
use std::fs;

const FIB: &str = "def fib n = if n < 2 then n else fib (n - 1) + fib (n - 2)\nmain = fib 24";

/// Waits for the exit code, and gives the names in the process's map.
fn symbols(running: Running, code: i32) -> Vec<String> {
    let path = format!("/tmp/perf-{}.map", running.id());
    let ran = running.finish();
    assert_eq!(ran.code, Some(code), "{ran:?}");
    let map = fs::read_to_string(&path).unwrap();
    fs::remove_file(path).unwrap();
    let name = |line: &str| {
        let fields: Vec<_> = line.splitn(3, ' ').collect();
        assert!(fields[..2].iter().all(|hex| u64::from_str_radix(hex, 16).unwrap() > 0), "{map}");
        fields[2].to_owned()
    };
    map.lines().map(name).collect()
}

#[test]
fn the_setting_reaches_new_restored_and_copied_machines() {
    let scratch = Scratch::new();
    scratch.write("p.lam", FIB);
    scratch.run(&["run", "p.lam", "--fuel=3", "--save=s", "--native=off"]).assert(3, "");
    for command in [&["run", "p.lam"][..], &["resume", "s"], &["bench", "p.lam", "--repeats=1"]] {
        for (flags, compiles) in
            [(&[][..], true), (&["--native=Always"], true), (&["--native=off"], false)]
        {
            let names = symbols(scratch.start(&[command, flags, &["--perf-map"]].concat()), 0);
            let count = names.iter().filter(|name| *name == "fib (f1 of p.lam)").count();
            assert_eq!(
                count,
                usize::from(compiles && Native::IS_AVAILABLE),
                "{command:?} {names:?}"
            );
        }
    }
    assert!(symbols(scratch.start(&["run", "p.lam", "--fuel=100", "--perf-map"]), 3).is_empty());
}

#[test]
fn an_interrupted_run_leaves_a_map_in_which_names_stay_text() {
    let (scratch, file) = (Scratch::new(), "a\n1 1 \u{1b}b.lam");
    scratch.write(file, SILENCE.replace("main =", "main = output input;"));
    let mut running = scratch.start(&["run", file, "--native=always", "--perf-map"]);
    running.send("7\n");
    assert_eq!(running.line().trim(), "7");
    running.signal(Signal::INT);
    let names = symbols(running, 3);
    assert_eq!(names.iter().any(|name| name.starts_with("main (f0 ")), Native::IS_AVAILABLE);
    assert!(names.iter().all(|name| name.ends_with("a␊1 1 ␛b.lam)")), "{names:?}");
}

#[test]
fn the_reference_engine_takes_any_setting_but_has_no_map() {
    let (scratch, run) = (Scratch::new(), ["run", "-e", "1", "--engine=reference"]);
    scratch.run(&[&run[..], &["--native=always"]].concat()).assert(0, "1\n");
    for flag in ["--perf-map", "--native=on"] {
        assert_fields(&scratch.json(&[&run[..], &[flag]].concat()), json!({"error": "usage"}));
    }
}

#[test]
fn the_listing_has_machine_code_under_the_bytecode_and_names_where_it_jumps() {
    let scratch = Scratch::new();
    let ran = scratch.run(&["disasm", "-e", FIB, "--native"]);
    if !Native::IS_AVAILABLE {
        assert!(ran.assert(2, "").err.contains("no back end"));
        return;
    }
    let bytecode = scratch.run(&["disasm", "-e", FIB]).out;
    assert!(bytecode.lines().all(|line| ran.out.lines().any(|own| own == line)), "{}", ran.out);
    assert!(ran.out.contains("slow paths") && !ran.out.contains("(bad)"), "{}", ran.out);

    let fib = ran.out.split("\n\n").find(|part| part.starts_with("function f1 fib")).unwrap();
    let code: Vec<Vec<_>> = fib.lines().map(|line| line.split_whitespace().collect()).collect();
    let local_jumps: Vec<_> = code
        .iter()
        .filter(|words| words.len() == 3 && words[1].starts_with('j') && words[2].starts_with("0x"))
        .collect();
    assert!(!local_jumps.is_empty() && fib.contains("shared+0x"), "{fib}");
    for jump in local_jumps {
        assert!(code.iter().any(|words| words[0] == jump[2]), "{jump:?} in {fib}");
    }
}

#[test]
fn the_listing_names_a_function_that_is_too_long_to_compile() {
    let scratch = Scratch::new();
    scratch.write("p.while", "input x; ".to_owned() + &"x := x * x; ".repeat(40_000) + "skip");
    let ran = scratch.run(&["disasm", "p.while", "--native"]);
    assert_eq!(ran.out.contains("no native code"), Native::IS_AVAILABLE, "{}", ran.err);
}

/// `tests/agreement/loops.rs` means little unless its shapes get their special code.
#[test]
fn parity_and_divisibility_get_their_own_instructions() {
    for (body, mnemonic) in [
        ("f (if x % 2 == 0 then x / 2 else 3 * x + 1) y", "cmov"),
        ("f (x + 1) (if x < y then y else x)", "cmov"),
        ("if y % x == 0 then x else f (x + 1) y", "divsd"),
        ("if x == 0 then y else f (x - 1) (y + x)", "jle"),
    ] {
        let text = format!("def f x y = {body}\nmain = f input input");
        let ran = Scratch::new().run(&["disasm", "--native", "-e", &text]);
        assert_eq!(ran.out.contains(mnemonic), Native::IS_AVAILABLE, "{body}\n{ran:?}");
    }
}
