//! One refused snapshot for each rule.

use crate::fixtures;
use ouro::{ErrorKind, Machine, Status};
use ouro_bytecode::Arg::{Capture, Nil, Register};
use ouro_bytecode::Instruction::*;
use ouro_bytecode::codec::Writer;
use ouro_bytecode::{Constructor, List, Program};
use ouro_test_support::programs::program;

const ZERO: &[u8] = &[0, 0];
const WAITING_FOR_HOST: u8 = 3;
const DONE: u8 = 4;
const FAILED: u8 = 14;

/// The fields of a snapshot, to be written whether or not they make sense.
pub struct Draft {
    pub header: Vec<u8>,
    pub bytecode: Vec<u8>,
    pub choice: [u8; 2],
    pub size_limit: i64,
    pub phase: u8,
    pub pc: u32,
    pub frame: u64,
    pub base: i64,
    pub peak: i64,
    /// The failure, the inputs and the other variables.
    pub host: Vec<u8>,
    /// The constructors that the program lacks.
    pub foreign: Vec<u8>,
    pub objects: Vec<u8>,
    /// The last value, the frames and the backtrace.
    pub roots: Vec<u8>,
}

/// Function 1 is a closure with one capture, and function 2 a closure of two arguments. There is
/// one string; constructor 0 has no fields, and constructor 1 has one.
fn calls(store: u32) -> Program {
    let apply = Apply { dst: store, window: store, function: Nil, argument: Nil, held: 2 };
    let identity = Return { value: Register(0) };
    let code = program(&[
        (store, 0, &[apply, Return { value: Register(store) }]),
        (2, 1, &[Return { value: Capture(0) }]),
        (3, 0, &[identity]),
        (1, 0, &[apply, identity]),
    ]);
    let constructors = [0, 1].map(|arity| Constructor { name: "C".into(), arity }).into();
    Program { strings: vec!["s".into()], constructors, source: "λ".into(), ..code }
}

impl Draft {
    /// Function 2, about to return `true` to function 0.
    pub fn valid() -> Draft {
        Draft {
            header: b"\x89OuroSN\n\x02\0\0\0".into(),
            bytecode: calls(0).encode(),
            choice: [0, 0],
            size_limit: 0,
            phase: 1,
            pc: 3,
            frame: 2,
            base: 2,
            peak: 2,
            host: vec![0, 0, 0],
            foreign: vec![0],
            objects: Vec::new(),
            roots: [ZERO, &[4, 0]].concat(),
        }
    }

    pub fn bytes(&self) -> Vec<u8> {
        let mut out = Writer { bytes: self.header.clone() };
        out.blob(&self.bytecode);
        out.unsigned(u64::MAX);
        out.unsigned(64u8);
        out.bytes.extend(self.choice);
        out.signed(self.size_limit);
        out.bytes.push(self.phase);
        out.unsigned(self.pc);
        out.unsigned(false);
        out.unsigned(self.frame);
        out.signed(self.base);
        out.signed(self.peak);
        out.unsigned(1u8);
        out.bytes
            .extend([&self.host[..], &self.foreign, &self.objects, &[0], &self.roots].concat());
        out.seal()
    }
}

fn refusal(edit: impl FnOnce(&mut Draft)) -> String {
    let mut draft = Draft::valid();
    edit(&mut draft);
    let error = Machine::restore(&draft.bytes(), 1 << 20).expect_err("it breaks a rule");
    assert_eq!(error.kind(), ErrorKind::Snapshot, "{error}");
    error.message().into()
}

#[track_caller]
fn refuses(edit: impl FnOnce(&mut Draft), cause: &str) {
    let message = refusal(edit);
    let (place, found) = message.split_once(": ").unwrap();
    assert!(place.strip_prefix("byte ").unwrap().parse::<usize>().is_ok(), "{message}");
    assert_eq!(found, cause);
}

#[test]
fn the_draft_is_valid_before_its_edits() {
    let mut machine = Machine::restore(&Draft::valid().bytes(), 1 << 20).unwrap();
    assert_eq!(machine.run(0), Status::Done);
    let result = machine.result().unwrap();
    assert!(machine.to_bool(result).unwrap());
}

#[test]
fn envelope() {
    refuses(|it| it.header[5] = b'B', "this is not an Ouro snapshot file");
    refuses(
        |it| it.header[8] = 3,
        "the snapshot file has format version 3, and this release reads up to version 2; a newer \
         Ouro may read it",
    );
    refuses(|it| it.roots.push(0), "1 bytes follow the last section");
    refuses(|it| it.roots.truncate(3), "the file ends early");
    let mut damaged = Draft::valid().bytes();
    damaged[20] ^= 1;
    let message = Machine::restore(&damaged, 1 << 20).unwrap_err().to_string();
    assert!(message.ends_with("wrong checksum; the snapshot file is damaged or cut short"));
}

#[test]
fn its_program_is_verified() {
    let mut unverifiable = calls(0);
    unverifiable.code[0] = Closure { dst: 0, function: 9, captures: List::default() };
    assert_eq!(
        refusal(|it| it.bytecode = unverifiable.encode()),
        "its program: function 0, instruction 0 (closure): there is no function 9"
    );
}

#[test]
fn settings_and_position() {
    refuses(|it| it.choice = [3, 0], "unknown way of choosing");
    refuses(|it| it.choice = [1, 1], "unknown way of choosing");
    refuses(|it| it.size_limit = -1, "the size limit is negative");
    refuses(|it| it.phase = 15, "unknown phase");
    refuses(|it| it.pc = 6, "the position is not in the program");
    for sizes in [(-1, 2), (3, 2), (2, (3 << 61) + 1)] {
        refuses(|it| (it.base, it.peak) = sizes, "a size is out of range");
    }
    for place in [(0, 0, 2), (0, 3, 1), (WAITING_FOR_HOST, 3, 2), (DONE, 3, 2), (1, 3, 0)] {
        refuses(|it| (it.phase, it.pc, it.frame) = place, "the position does not fit the phase");
    }
}

#[test]
fn other_variables() {
    for store in [0, 1] {
        refuses(
            |it| (it.bytecode, it.host) = (calls(store).encode(), b"\0\0\x01\x02x0\0".into()),
            "a variable does not belong beside the store",
        );
    }
}

#[test]
fn objects_and_values() {
    const NO_CLOSURE: &str = "no closure can be made of this function";
    const COMPLETE: &str = "a partial closure would need no further argument";
    const INVALID: &str = "a value is not valid";
    let cases: &[(&[u8], &str)] = &[
        (&[8], "unknown kind of object"),
        (&[1, 2, 4], "a tail is no list"),
        (&[3, 1, 5], "a big integer is small"),
        (&[4, 0], NO_CLOSURE),
        (&[4, 3], NO_CLOSURE),
        (&[4, 4], NO_CLOSURE),
        (&[4, 2], "a closure in the heap captures nothing"),
        (&[5, 2, 2], COMPLETE),
        (&[5, 6, 2, 2, 5, 1, 0, 2], COMPLETE),
        (&[6, 1, 0xff], "a string is not UTF-8"),
        (&[7, 2], "there is no such constructor"),
        (&[2, 9, 2], "there is no such constructor"),
        (&[7, 0], "data in the heap has no fields"),
        (&[2, 11], INVALID),
        // A constructor short of its field, a missing string, and data that holds itself.
        (&[2, 9, 1], INVALID),
        (&[2, 10, 1], INVALID),
        (&[7, 1, 1, 0], INVALID),
        // An object that holds itself, a missing constant, a closure short of its capture, and 2^62.
        (&[2, 1, 0], INVALID),
        (&[2, 7, 0], INVALID),
        (&[2, 6, 1], INVALID),
        (&[2, 0, 0x80, 0x80, 0x80, 0x80, 0x80, 0x80, 0x80, 0x80, 0x80, 1], INVALID),
    ];
    for &(objects, cause) in cases {
        refuses(|it| it.objects = objects.into(), cause);
    }
}

#[test]
fn frames() {
    const MISPLACED: &str = "a frame is not where its function can run";
    refuses(|it| it.pc = 1, MISPLACED);
    refuses(|it| it.frame = 3, MISPLACED);
    refuses(|it| (it.bytecode, it.frame) = (calls(1).encode(), 1), MISPLACED);
    refuses(|it| it.bytecode = calls(1).encode(), "the frames overrun the stack");
    refuses(|it| it.pc = 2, "a frame does not hold its function's closure");
    refuses(
        |it| (it.pc, it.roots) = (2, [ZERO, &[6, 2, 0]].concat()),
        "a frame does not hold its function's closure",
    );
    refuses(|it| it.base = 1, "the frames hold more than the size");
    for pc in [1, 6] {
        refuses(|it| it.roots[3] = pc, "a frame waits where there is no call");
    }
}

#[test]
fn data_and_strings_are_restored() {
    let draft = Draft {
        foreign: b"\x02\x01D\0\0\x05".into(),
        objects: vec![6, 1, b'a', 7, 1, 9, 0, 7, 3, 1, 1, 1, 0, 8, 9, 2, 10, 0],
        roots: [ZERO, &[1, 0, 0]].concat(),
        ..Draft::valid()
    };
    let mut machine = Machine::restore(&draft.bytes(), u64::MAX).unwrap();
    assert_eq!(machine.save().unwrap(), draft.bytes());
    assert_eq!(machine.run(0), Status::Done);
    let result = machine.result().unwrap();
    assert_eq!(machine.print(result, 100).unwrap().text, r#"("a", C C, (), D, "s")"#);
}

#[test]
fn foreign_constructors() {
    const TWICE: &str = "a constructor is listed twice";
    refuses(|it| it.foreign = b"\x01\x01C\x01".into(), TWICE);
    refuses(|it| it.foreign = b"\x02\x01D\x01\x01D\x01".into(), TWICE);
    refuses(|it| it.foreign = vec![1, 0, 2], "a tuple has under three fields");
}

#[test]
fn backtraces() {
    const OUTSIDE: &str = "a frame of the backtrace is not in the program";
    const CYCLE: &str = "a cycle of the backtrace is not valid";
    let failed = |frames: &[[u8; 6]]| Draft {
        phase: FAILED,
        frame: 1,
        roots: [&[10, 0, frames.len() as u8], frames.as_flattened()].concat(),
        ..Draft::valid()
    };
    let once = [3, 0, 2, 0, 1, 0];
    let machine = Machine::restore(&failed(&[[1, 0, 0, 2, 9, 0], once]).bytes(), 1 << 20).unwrap();
    let frames = machine.backtrace().unwrap().into_iter().map(|it| (it.span, it.cycle, it.repeats));
    assert!(frames.eq([(0..0, 2, 9), (0..2, 0, 1)]));
    let cases: &[(&[[u8; 6]], &str)] = &[
        (&[once; 101], "the backtrace is too long"),
        (&[[4, 0, 0, 0, 1, 0]], OUTSIDE),
        (&[[3, 0, 1, 0, 1, 0]], OUTSIDE),
        (&[[3, 0, 0, 0, 2, 0]], CYCLE),
        (&[[3, 0, 0, 1, 1, 0]], CYCLE),
        (&[[3, 0, 0, 2, 2, 0]], CYCLE),
        (&[[3, 0, 0, 2, 2, 0], [3, 0, 0, 1, 2, 0]], CYCLE),
    ];
    for &(frames, cause) in cases {
        refuses(|it| *it = failed(frames), cause);
    }
}

#[test]
fn version_1_has_none_of_the_later_codes() {
    const LATER: &str = "version 1 has no such code";
    let old = || Draft {
        header: b"\x89OuroSN\n\x01\0\0\0".into(),
        bytecode: fixtures::read(1, "deep.obc"),
        foreign: Vec::new(),
        phase: DONE,
        frame: 1,
        roots: ZERO.into(),
        ..Draft::valid()
    };
    assert_eq!(Machine::restore(&old().bytes(), 1 << 20).unwrap().run(0), Status::Done);
    refuses(|it| *it = Draft { phase: 13, ..old() }, LATER);
    refuses(|it| *it = Draft { roots: vec![8], ..old() }, LATER);
    refuses(|it| *it = Draft { objects: vec![6, 0], ..old() }, LATER);
    refuses(
        |it| *it = Draft { bytecode: calls(0).encode(), ..old() },
        "its program has a later version than the snapshot",
    );
}
