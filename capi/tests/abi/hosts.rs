//! Real hosts, built and run.

use crate::installation::{Installation, Linking, functions_in, in_test_profile, scratch};
use crate::{CAPI, output, outputs};
use std::collections::BTreeSet;
use std::fs;
use std::process::Command;

const TOUR: [&str; 9] = [
    "checks.c",
    "tour/main.c",
    "tour/compilers.c",
    "tour/data.c",
    "tour/findings.c",
    "tour/holding.c",
    "tour/modules.c",
    "tour/runs.c",
    "tour/values.c",
];

const FAULTS: [&str; 5] =
    ["checks.c", "faults/main.c", "faults/programs.c", "faults/values.c", "faults/memory.c"];

const SCHEDULE: &str = "\
omega    25 machines, 0 left, 0 outputs: memory-limit
loop     25 machines, 25 left, 0 outputs: 50000 steps each
counter  25 machines, 25 left, 12500 outputs: 50000 steps each
finite   25 machines, 0 left, 0 outputs: done
";

fn hosts_work(linking: Linking) {
    assert_eq!(output(&mut Installation::new().host(&["shares.c"], linking)), SCHEDULE);
    assert_eq!(output(&mut Installation::new().host(&TOUR, linking)), "ok\n");
}

#[test]
fn static_c_hosts_work() {
    hosts_work(Linking::Static);
}

#[test]
fn shared_c_hosts_work() {
    hosts_work(Linking::Shared);
}

const GAME: &str = "\
1 guard: north gate, round 0
1 miser: 2 each
2 guard: south gate, round 0
2 miser: 3 each
3 guard: north gate, round 1
3 miser: 6 each
4 guard: south gate, round 1
4 miser is stopped: crash-division-by-zero
4 dreamer is stopped: out-of-fuel
5 guard: north gate, round 2
5 miser: 2 each
6 guard: south gate, round 2
6 miser: 3 each
";

/// After every odd frame, the guard is saved in the middle of a callback.
#[test]
fn the_scheduler_plays_the_same_game_with_a_new_process_for_each_frame() {
    let (installation, saved) = (Installation::new(), scratch());
    let scheduler = || installation.host(&["../../examples/scheduler.c"], Linking::Shared);
    assert_eq!(output(scheduler().arg("6")), GAME);
    let mut one_frame = scheduler();
    one_frame.arg("1").arg(saved.path());
    assert_eq!((0..6).map(|_| output(&mut one_frame)).collect::<String>(), GAME);
}

#[test]
fn a_c_host_with_a_small_stack_meets_every_kind_of_fault() {
    assert_eq!(output(&mut Installation::new().host(&FAULTS, Linking::Shared)), "ok\n");
}

/// Valgrind takes a move between nearby stacks for one huge frame, so this runs without it.
#[cfg(all(target_os = "linux", target_env = "gnu"))]
#[test]
fn a_c_host_works_on_coroutine_stacks() {
    let installation = Installation::new();
    installation.host(&["checks.c", "coroutines.c"], Linking::Static);
    assert_eq!(output(&mut Command::new(installation.path("host"))), "ok\n");
}

/// Valgrind brings its own allocator and needs address space itself, so this runs without it.
#[cfg(target_os = "linux")]
#[test]
fn a_c_host_gets_errors_when_the_system_has_no_memory() {
    let installation = Installation::new();
    installation.host(&FAULTS, Linking::Static);
    let mut host = Command::new(installation.path("host"));
    // Another arena would reserve address space that a later limit could not take back.
    assert_eq!(output(host.arg("starve").env("MALLOC_ARENA_MAX", "1")), "ok\n");
}

#[test]
fn the_tour_calls_every_function() {
    let called: BTreeSet<String> =
        TOUR.iter().flat_map(|file| functions_in(&format!("tests/hosts/{file}"))).collect();
    assert_eq!(called, functions_in("include/ouro.h"));
}

#[test]
fn a_cpp_host_works() {
    assert_eq!(output(&mut Installation::new().host(&["host.cpp"], Linking::Shared)), "(6, 7)\n");
}

#[test]
fn a_python_host_saves_a_run_that_another_process_finishes() {
    let installation = Installation::new();
    let python = |action: &str| {
        let mut python = Command::new("python3");
        python.arg(format!("{CAPI}/tests/hosts/host.py")).arg(installation.path("lib/libouro.so"));
        output(python.arg(action).arg(installation.path("run.snapshot")))
    };
    assert_eq!(python("start"), "1:4: error-syntax\nout-of-fuel after 20 steps\n");
    let squared_factorial = "240597637008332048087335626345604448256000000000000";
    assert_eq!(python("finish"), format!("done after 27 steps: {squared_factorial}\n"));
}

#[test]
fn the_manual_works_as_written() {
    page_works("embedding.md", "");
}

#[test]
fn the_page_on_checks_works_as_written() {
    let install = r#"capi/install "$PREFIX"
        export PKG_CONFIG_PATH="$PREFIX/lib/pkgconfig" LD_LIBRARY_PATH="$PREFIX/lib""#;
    page_works("embedding-checks.md", install);
}

/// A `c` block is a file, named on its first line. The `sh` blocks are one script, and the `text`
/// blocks its output. The `rust` blocks are documentation tests.
fn page_works(page: &str, set_up: &str) {
    let manual = fs::read_to_string(format!("{CAPI}/../docs/{page}")).unwrap();
    let directory = scratch();
    std::os::unix::fs::symlink(CAPI, directory.path().join("capi")).unwrap();
    let (mut script, mut expected) = (format!("{set_up}\n"), String::new());
    for block in manual.split("```").skip(1).step_by(2) {
        match block.split_once('\n').unwrap() {
            ("c", code) => {
                let name = code.lines().next().unwrap().strip_prefix("// ").unwrap();
                fs::write(directory.path().join(name), code).unwrap();
            }
            ("sh", commands) => script += commands,
            ("text", lines) => expected += lines,
            (language, _) => assert!(["rust", "toml"].contains(&language), "untested: {block}"),
        }
    }
    let mut shell = in_test_profile("sh");
    shell.current_dir(&directory).env("PREFIX", directory.path().join("prefix"));
    let [printed, complaints] = outputs(shell.args(["-euc", &script]));
    assert!(!expected.is_empty() && !complaints.contains("warning"), "{complaints}");
    assert_eq!(printed, expected);
}
