//! Files that are cut short, or that ask for far more than their size.

use crate::fixtures;
use crate::snapshot_rules::Draft;
use ouro::{ErrorKind, Machine, Module, Status};
use ouro_bytecode::Arg::Nil;
use ouro_bytecode::Instruction::*;
use ouro_bytecode::codec::reseal;
use ouro_bytecode::{BYTECODE, List, MAX_REGISTERS, Program};
use ouro_test_support::exercise;
use ouro_test_support::programs::program;

const HUGE: &[u8] = &[0xff, 0xff, 0xff, 0x7f];

/// Every proper prefix, as it is and with a checksum to match.
fn prefixes(file: &[u8]) -> impl Iterator<Item = Vec<u8>> {
    (0..file.len()).flat_map(|length| {
        let mut sealed = file[..length].to_vec();
        reseal(&mut sealed);
        [file[..length].to_vec(), sealed]
    })
}

#[test]
fn a_file_cut_at_any_length_is_refused() {
    let small = |extension| fixtures::files(extension).into_iter().filter(|it| it.len() < 1500);
    for prefix in small("obc").flat_map(|file| prefixes(&file).collect::<Vec<_>>()) {
        assert_eq!(Module::load(&prefix).unwrap_err().kind(), ErrorKind::Bytecode);
    }
    for prefix in small("snapshot").flat_map(|file| prefixes(&file).collect::<Vec<_>>()) {
        assert_eq!(Machine::restore(&prefix, 1 << 20).unwrap_err().kind(), ErrorKind::Snapshot);
    }
}

#[track_caller]
fn allocates_little<T>(work: impl FnOnce() -> T) -> T {
    let mut result = None;
    let bytes = allocation_counter::measure(|| result = Some(work())).bytes_total;
    assert!(bytes < 16 << 10, "{bytes} bytes were allocated");
    result.unwrap()
}

#[test]
fn huge_counts_in_bytecode_allocate_nothing() {
    let function = |rest: &[u8]| [&[0, 0, 0, 0, 0, 1, 0, 0, 0, 0], rest].concat();
    // The language; the store, externs, constants and functions; a name and a constant.
    let mut starts: Vec<Vec<u8>> = [0, 2, 3, 4, 5].map(|zeros| vec![0; zeros]).into();
    starts.extend([vec![0, 0, 1], vec![0, 0, 0, 0, 1]]);
    // Instructions, a closure's captures, a note's entries, and the source.
    starts.extend([&[][..], &[1, 13, 0, 0], &[1, 26, 6], &[1, 26, 6, 0, 0, 0, 0, 0]].map(function));
    // The strings, constructors, inlined calls and runs of notes; a string and a constructor's name.
    let whole = function(&[1, 26, 6, 0, 0, 0, 0, 0, 0, 0, 0]);
    let tails = [&[][..], &[0], &[0, 0], &[0, 0, 0], &[1], &[0, 1]];
    starts.extend(tails.map(|tail| [&whole, tail].concat()));
    for start in starts {
        let mut out = BYTECODE.writer();
        out.bytes.extend([&start, HUGE, &[0; 8]].concat());
        let file = out.seal();
        let error = allocates_little(|| Module::load(&file)).unwrap_err();
        assert!(error.message().ends_with("needs 268435455 bytes, and 8 are left"), "{error}");
    }
}

#[test]
fn huge_counts_in_snapshots_allocate_nothing() {
    let huge = |start: &[u8]| [start, HUGE].concat();
    let end = [Return { value: Nil }];
    let bytecode = program(&[(0, 0, &end), (2, MAX_REGISTERS, &end)]).encode();
    let small = || Draft { bytecode: bytecode.clone(), pc: 1, ..Draft::valid() };
    let mut drafts: Vec<Draft> =
        (0..3).map(|zeros| Draft { host: huge(&vec![0; zeros]), ..small() }).collect();
    drafts.extend([huge(&[3]), huge(&[6]), vec![4, 1]].map(|objects| Draft { objects, ..small() }));
    drafts.push(Draft { foreign: huge(&[]), ..small() });
    drafts.push(Draft { foreign: huge(&[1, 0]), objects: vec![7, 0], ..small() });
    for file in drafts.iter().map(Draft::bytes) {
        let error = allocates_little(|| Machine::restore(&file, u64::MAX)).unwrap_err();
        assert!(error.message().contains("a count needs"), "{error}");
    }
}

#[test]
fn a_stack_beyond_the_limit_is_not_restored() {
    for (frame, limit) in [(1 << 40, 1 << 30), (u64::MAX, u64::MAX), (1 << 60, u64::MAX)] {
        let file = Draft { frame, ..Draft::valid() }.bytes();
        let error = allocates_little(|| Machine::restore(&file, limit)).unwrap_err();
        assert_eq!(error.kind(), ErrorKind::Memory);
    }
}

/// Function 1 passes 2^26 registers to itself.
fn huge_frame() -> Program {
    program(&[(0, 0, &[Return { value: Nil }]), (MAX_REGISTERS, 0, &[TailCall { function: 1 }])])
}

#[test]
fn a_huge_frame_links_in_little_memory_and_meets_the_limit() {
    let file = huge_frame().encode();
    let mut machine = allocates_little(|| Machine::new(&Module::load(&file).unwrap())).unwrap();
    machine.set_max_memory(1 << 20);
    assert_eq!(machine.run(10).error(), Some("memory"));
}

#[test]
fn a_snapshot_that_claims_a_huge_frame_allocates_nothing_for_it() {
    let file = Draft { bytecode: huge_frame().encode(), pc: 1, frame: 1, ..Draft::valid() }.bytes();
    let refusal = |limit| allocates_little(|| Machine::restore(&file, limit)).unwrap_err().kind();
    assert_eq!(refusal(1 << 20), ErrorKind::Memory);
    assert_eq!(refusal(u64::MAX), ErrorKind::Snapshot);
}

#[cfg(target_os = "linux")]
#[test]
fn a_clone_does_not_touch_room_that_no_frame_has_used() {
    let resident_kib = || -> u64 {
        let status = std::fs::read_to_string("/proc/self/status").unwrap();
        let line = status.lines().find(|line| line.starts_with("VmRSS:")).unwrap();
        line.split_whitespace().nth(1).unwrap().parse().unwrap()
    };
    let machine = Machine::new(&Module::load(&huge_frame().encode()).unwrap()).unwrap();
    let before = resident_kib();
    let _clone = machine.try_clone().unwrap();
    // The room is 512 MiB; the margin is for the other tests of this process.
    assert!(resident_kib() < before + (256 << 10));
}

/// Each branch gets its own copy of the ending. Going through its entries for each would take
/// 10^11 operations.
#[test]
fn an_ending_with_many_entries_and_many_branches_links_in_linear_time() {
    const BRANCHES: u32 = 100_000;
    let mut code = vec![Choose { target: BRANCHES }; BRANCHES as usize];
    code.push(Return { value: Nil });
    let mut many = program(&[(0, 0, &code)]);
    many.entries = (0..1_000_000).map(|entry| entry % 50).collect();
    many.notes[BRANCHES as usize].entries = List::between(0, many.entries.len());
    let mut machine = Machine::new(&Module::load(&many.encode()).unwrap()).unwrap();
    assert_eq!((machine.run(100), machine.peak()), (Status::Done, 49));
}

#[test]
fn code_that_only_a_snapshot_can_reach_runs() {
    let apply = Apply { dst: 0, window: 0, function: Nil, argument: Nil, held: 0 };
    let end = Return { value: Nil };
    let main = [end, Loop { registers: 0 }, apply, Loop { registers: 0 }, Repeat { target: 3 }];
    let bytecode = program(&[(0, 0, &main), (0, 0, &[end])]).encode();
    let file = Draft { bytecode, pc: 5, roots: vec![0, 0, 2], ..Draft::valid() }.bytes();
    assert!(exercise::snapshot(&file).unwrap() > 10);
}
