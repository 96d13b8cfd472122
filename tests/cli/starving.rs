//! Resident memory against `--max-memory`, and a system that refuses memory.

use crate::scratch::{COUNT, OMEGA, Scratch, assert_fields};
use serde_json::json;
use std::io::{self, Read};

const RANGE: &str = "def f n xs = f (n + 1) (n :: xs)  main = f 0 []";

#[test]
fn a_long_value_is_not_copied_on_its_way_out() {
    let scratch = Scratch::new();
    let text = "def shared n v = if n == 0 then v else shared (n - 1) (v, v)
                main = shared 99 1_000_000_000_000_000_000";
    for command in [&["run"][..], &["run", "--json"], &["run", "--engine=reference"], &["explore"]]
    {
        let mut running = scratch.start(&[command, &["-e", text, "--max-memory=16MiB"]].concat());
        // The rest does not fit in the pipe, so the process is still there.
        let read = io::copy(&mut running.output().take(15 << 20), &mut io::sink()).unwrap();
        let peak = running.peak_kib();
        assert!(read == 15 << 20 && peak < (16 + 4 + 16) << 10, "{command:?} took {peak} KiB");
    }
}

/// The least address space, in MiB, in which a process can start and give an answer.
fn least_room(scratch: &Scratch) -> u32 {
    let works = |room: &u32| scratch.run_under(&limit(*room), &["run", "-e", "1"]).code == Some(0);
    (32..256).step_by(8).find(works).unwrap()
}

fn limit(mib: u32) -> String {
    format!("ulimit -v {}", mib << 10)
}

#[test]
fn a_run_that_the_system_starves_ends_at_the_memory_limit() {
    let scratch = Scratch::new();
    let limit = limit(least_room(&scratch) + 8);
    scratch.write("p.lam", RANGE);
    scratch.write("p.secd", "ldf { ldr 0 ld 0 ap ldc 1 add } ldc 0 ap");
    for (program, code) in [
        (&["run", "p.lam"][..], 4),
        (&["run", "p.lam", "--engine=reference"], 4),
        (&["run", "-e", OMEGA, "--engine=reference"], 4),
        (&["run", "p.secd", "--engine=reference"], 4),
        (&["trace", "-e", OMEGA, "--engine=instrumented"], 0),
    ] {
        let ran = scratch.run_under(&limit, &[program, &["--json"]].concat());
        assert_eq!(ran.code, Some(code), "{program:?}: {}", ran.err);
        assert_fields(&ran.json(), json!({"outcome": "limit", "error": "memory"}));
    }
}

#[test]
fn a_timeout_needs_next_to_no_memory() {
    let scratch = Scratch::new();
    let limit = limit(least_room(&scratch) + 2);
    scratch.shell("mkfifo pipe.lam").assert(0, "");
    for program in [&["-e", COUNT][..], &["pipe.lam"]] {
        let ran = scratch.run_under(&limit, &[&["run", "--timeout=50ms"], program].concat());
        assert_eq!(ran.says("interrupted").code, Some(3));
    }
}

#[test]
fn a_search_that_the_system_starves_says_so() {
    let scratch = Scratch::new();
    let limit = limit(least_room(&scratch) + 8);
    scratch.write("p.lam", "def f xs = if xs == [2] then 0 else f ((0 | 1) :: xs)  main = f []");
    for command in [&["explore"][..], &["equiv", "-e", "def f x = f x  main = f 0"]] {
        let flags = ["p.lam", "--fuel=1e9", "--max-states=1e9", "--json"];
        let ran = scratch.run_under(&limit, &[command, &flags].concat());
        // Where only a path is refused its memory, the search goes on without that one.
        match ran.code {
            Some(4) => assert_fields(&ran.json(), json!({"outcome": "limit", "error": "memory"})),
            _ => assert_fields(&ran.json(), json!({"reasons": ["memory"]})),
        }
    }
}

#[test]
fn a_program_that_the_system_has_no_room_for_is_refused() {
    let scratch = Scratch::new();
    let limit = limit(least_room(&scratch));
    scratch.write("p.while", "x:=1;".repeat(12 << 20));
    for command in
        ["run", "trace", "stack", "bench", "check", "compile", "disasm", "opt", "explore"]
    {
        let ran = scratch.run_under(&limit, &[command, "p.while", "--json"]);
        assert_fields(&ran.json(), json!({"ok": false, "error": "too-large"}));
        assert!(ran.code == Some(2) && ran.out.contains("memory"), "{ran:?}");
    }
    scratch.run_under(&limit, &["run", "p.while"]).assert(2, "").says("not enough memory");
}
