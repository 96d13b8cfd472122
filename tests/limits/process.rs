//! What only a process of its own can show: resident memory, and a system that has no more.

use crate::native::{assert_mostly_native, natively};
use crate::*;
use rustix::process::{Resource, Rlimit, getrlimit, setrlimit};
use std::process::Command;
use std::{env, fs, thread};

const CHILD: &str = "OURO_TEST_CHILD";
const LIMIT: u64 = 32 * MIB;

/// Runs the calling test again in a new process, where it does `work`.
fn in_a_child(work: impl FnOnce()) {
    if env::var_os(CHILD).is_some() {
        return work();
    }
    let mut child = Command::new(env::current_exe().unwrap());
    child.args(["--exact", thread::current().name().unwrap()]).env(CHILD, "1");
    // Another arena would reserve address space that a later limit could not take back.
    let output = child.env("MALLOC_ARENA_MAX", "1").output().unwrap();
    let said = String::from_utf8_lossy(&output.stdout) + String::from_utf8_lossy(&output.stderr);
    assert!(output.status.success() && said.contains(" 1 passed"), "{said}");
}

/// A figure of `/proc/self/status`, in bytes.
fn figure(name: &str) -> u64 {
    let status = fs::read_to_string("/proc/self/status").unwrap();
    let line = status.lines().find_map(|line| line.strip_prefix(name)).unwrap();
    line.trim_matches(|c: char| !c.is_ascii_digit()).parse::<u64>().unwrap() << 10
}

/// Runs `main` under the limit until `expected`, and then `after`.
fn assert_stays_within(main: &str, expected: Status, after: impl FnOnce(Machine)) {
    in_a_child(|| {
        let mut machine = making(main);
        machine.set_max_memory(LIMIT);
        machine.set_max_integer_bits(u64::MAX);
        let before = figure("VmRSS");
        assert_eq!(machine.run(u64::MAX), expected);
        after(machine);
        // Half of the promised 16 MiB is left for the process as it was before the run.
        let grown = figure("VmHWM") - before;
        assert!((LIMIT / 2..LIMIT + LIMIT / 4 + 8 * MIB).contains(&grown), "grew by {grown}");
    });
}

#[test]
fn the_stack_and_the_heap_take_turns() {
    let main = "deep 1500000; range 900000 []; deep 1500000; range (-1) []";
    assert_stays_within(main, OUT_OF_MEMORY, |machine| assert!(machine.steps() > 4_500_000));
}

#[test]
fn big_integers_stay_within_the_limit() {
    assert_stays_within("(rec f x xs. f (x + 1) (x :: xs)) (squared 19 2) []", OUT_OF_MEMORY, drop);
}

#[test]
fn comparing_stays_within_the_limit() {
    assert_stays_within("let a = shared 950000 0 in a == a", OUT_OF_MEMORY, drop);
}

#[test]
fn printing_stays_within_the_limit() {
    assert_stays_within("left 950000 0", Status::Done, |mut machine| {
        assert_eq!(finish(&mut machine).len(), 5 * 950_000 + 1);
    });
}

#[test]
fn saving_and_restoring_stay_within_the_limit() {
    assert_stays_within("range (-1) []", OUT_OF_MEMORY, |machine| {
        let (snapshot, steps) = (machine.save().unwrap(), machine.steps());
        drop(machine);
        assert_eq!(Machine::restore(&snapshot, LIMIT).unwrap().steps(), steps);
    });
}

#[test]
fn a_system_without_address_space_only_pauses_a_run() {
    in_a_child(|| {
        let mut machine =
            making("let xs = range 300000 [] in (deep 500000, xs == range 300000 [])");
        let (unlimited, used) = (getrlimit(Resource::As), figure("VmSize"));
        let mut pauses = 0;
        for room in (1..).map(|halves| halves * MIB / 2) {
            setrlimit(Resource::As, Rlimit { current: Some(used + room), ..unlimited }).unwrap();
            let (status, clone) = (machine.run(u64::MAX), machine.try_clone().map(drop));
            setrlimit(Resource::As, unlimited).unwrap();
            assert!(clone.err().is_none_or(|error| error.kind() == ouro::ErrorKind::Memory));
            if status != OUT_OF_MEMORY {
                break;
            }
            pauses += 1;
        }
        assert!(pauses > 10);
        assert_eq!(finish(&mut machine), "(500000, true)");
    });
}

#[test]
fn no_page_is_writable_and_executable() {
    in_a_child(|| {
        let mut machine = natively(making("deep 1000"));
        assert_eq!(finish(&mut machine), "1000");
        assert_mostly_native(&machine);
        let maps = fs::read_to_string("/proc/self/maps").unwrap();
        let is_both = |line: &str| line.split(' ').nth(1).unwrap().contains("wx");
        assert!(!maps.lines().any(is_both), "{maps}");
    });
}

#[test]
fn without_address_space_for_code_the_interpreter_runs() {
    in_a_child(|| {
        let mut machine = natively(making("deep 5"));
        // The allocator keeps these when they are freed, so only the pages for code are refused.
        let mut spare: Vec<_> = (0..64).map(|_| vec![1u8; 32 << 10]).collect();
        spare.drain(..63);
        let unlimited = getrlimit(Resource::As);
        setrlimit(Resource::As, Rlimit { current: Some(0), ..unlimited }).unwrap();
        let status = machine.run(u64::MAX);
        setrlimit(Resource::As, unlimited).unwrap();
        assert_eq!((status, ouro_runtime::testing::native_steps(&machine)), (Status::Done, 0));
        assert_eq!(finish(&mut machine), "5");
    });
}
