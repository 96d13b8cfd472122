//! One refused snapshot for each rule.

use ouro::{ErrorKind, Machine, Status};
use ouro_bytecode::Arg::{Capture, Nil, Register};
use ouro_bytecode::Instruction::*;
use ouro_bytecode::codec::Writer;
use ouro_bytecode::{List, Program};
use ouro_test_support::programs::program;

const ZERO: &[u8] = &[0, 0];
const WAITING_FOR_HOST: u8 = 3;
const DONE: u8 = 4;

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
    pub objects: Vec<u8>,
    /// The last value and the frames.
    pub roots: Vec<u8>,
}

/// Function 1 is a closure with one capture, and function 2 a closure of two arguments.
fn calls(store: u32) -> Program {
    let apply = Apply { dst: store, window: store, function: Nil, argument: Nil, held: 2 };
    let identity = Return { value: Register(0) };
    program(&[
        (store, 0, &[apply, Return { value: Register(store) }]),
        (2, 1, &[Return { value: Capture(0) }]),
        (3, 0, &[identity]),
        (1, 0, &[apply, identity]),
    ])
}

impl Draft {
    /// Function 2, about to return `true` to function 0.
    pub fn valid() -> Draft {
        Draft {
            header: b"\x89OuroSN\n\x01\0\0\0".into(),
            bytecode: calls(0).encode(),
            choice: [0, 0],
            size_limit: 0,
            phase: 1,
            pc: 3,
            frame: 2,
            base: 2,
            peak: 2,
            host: vec![0, 0, 0],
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
        out.bytes.extend([&self.host[..], &self.objects, &[0], &self.roots].concat());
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
        |it| it.header[8] = 2,
        "the snapshot file has format version 2, and this release reads up to version 1; a newer \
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
    refuses(|it| it.phase = 13, "unknown phase");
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
        (&[6], "unknown kind of object"),
        (&[1, 2, 4], "a tail is no list"),
        (&[3, 1, 5], "a big integer is small"),
        (&[4, 0], NO_CLOSURE),
        (&[4, 3], NO_CLOSURE),
        (&[4, 4], NO_CLOSURE),
        (&[4, 2], "a closure in the heap captures nothing"),
        (&[5, 2, 2], COMPLETE),
        (&[5, 6, 2, 2, 5, 1, 0, 2], COMPLETE),
        (&[2, 8], INVALID),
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
