//! Each file is right up to one field.

use ouro_bytecode::codec::reseal;
use ouro_bytecode::{BYTECODE, Constructor, Inlined, List, MAX_FILE_BYTES, Program, Verified};

/// No language, shape 0, and no store, externs or constants.
const TABLES: &[u8] = &[0, 0, 0, 0, 0];
/// One function of one instruction, with no name, parameters or captures.
const FUNCTION: &[u8] = &[1, 0, 0, 0, 0, 1];
const RETURN_NIL: &[u8] = &[26, 6];
/// A note, a name and a source.
const REST: &[u8] = &[0, 0, 0, 0, 0, 0];
/// No library, a function that does not repeat its entry, and no strings, constructors or inlined calls.
const NO_DATA: &[u8] = &[0, 0, 0, 0, 0];
/// One run of one note, which is not inlined.
const RUNS: &[u8] = &[1, 1, 0];
const TWO_TO_THE_32: &[u8] = &[0x80, 0x80, 0x80, 0x80, 0x10];

fn file(parts: &[&[u8]]) -> Vec<u8> {
    let mut out = BYTECODE.writer();
    out.bytes.extend(parts.concat());
    out.seal()
}

fn valid() -> Vec<u8> {
    file(&[TABLES, FUNCTION, RETURN_NIL, REST, NO_DATA, RUNS])
}

fn in_version_1(mut file: Vec<u8>) -> Vec<u8> {
    file[8] = 1;
    reseal(&mut file);
    file
}

#[track_caller]
fn refuses(bytes: &[u8], message: &str) {
    assert_eq!(Program::decode(bytes).expect_err("it breaks a rule").0, message);
}

#[test]
fn the_smallest_file_is_valid() {
    assert_eq!(Verified::decode(&valid()).unwrap().program().encode(), valid());
}

#[test]
fn envelope() {
    refuses(b"", "byte 0: this is not an Ouro bytecode file");
    refuses(b"main = 1", "byte 0: this is not an Ouro bytecode file");
    refuses(&valid()[..3], "byte 3: the bytecode file is cut short");
    refuses(&valid()[..15], "byte 15: the bytecode file is cut short");
    refuses(&valid()[..20], "byte 16: wrong checksum; the bytecode file is damaged or cut short");
    refuses(&vec![0; MAX_FILE_BYTES + 1], "byte 67108864: bytecode is limited to 64 MiB");
    for version in [0, 3] {
        let mut bytes = valid();
        bytes[8] = version;
        reseal(&mut bytes);
        let message = format!(
            "byte 8: the bytecode file has format version {version}, and this release reads up to \
             version 2; a newer Ouro may read it"
        );
        refuses(&bytes, &message);
    }
}

#[test]
fn every_flipped_bit_is_noticed() {
    for bit in 0..8 * valid().len() {
        let mut bytes = valid();
        bytes[bit / 8] ^= 1 << (bit % 8);
        assert!(Program::decode(&bytes).is_err(), "bit {bit}");
    }
}

#[test]
fn fields() {
    refuses(&file(&[&[0]]), "byte 13: the file ends early");
    refuses(&file(&[&[0xff; 9], &[2]]), "byte 22: a number has more than 64 bits");
    refuses(&file(&[&[3, b'a']]), "byte 13: a count needs 3 bytes, and 1 are left");
    refuses(&file(&[&[1, 0xff]]), "byte 14: a text is not UTF-8");
    refuses(&file(&[&[0, 4]]), "byte 14: unknown shape");
    refuses(&file(&[TABLES, &[1, 0, 2]]), "byte 20: a flag is 2, not 0 or 1");
    refuses(&file(&[TABLES, &[1, 0, 0], TWO_TO_THE_32]), "byte 25: a number is out of range");
    refuses(
        &file(&[TABLES, FUNCTION, RETURN_NIL]),
        "byte 23: a count needs 5 bytes, and 2 are left",
    );
    refuses(
        &file(&[TABLES, FUNCTION, RETURN_NIL, &[0, 1], REST]),
        "byte 27: a number is out of range",
    );
    refuses(
        &file(&[TABLES, FUNCTION, RETURN_NIL, REST, NO_DATA, RUNS, &[0, 0]]),
        "byte 39: 2 bytes follow the last section",
    );
}

#[test]
fn instructions() {
    let with = |instruction: &[u8]| file(&[TABLES, FUNCTION, instruction, REST]);
    refuses(&with(&[45]), "byte 24: unknown opcode 45");
    refuses(&with(&[26, 2 << 3 | 5]), "byte 25: 21 is not an argument");
    for kind in [0, 1, 2, 3, 4, 7] {
        let too_wide = [26, 0x80 | kind, 0x80, 0x80, 0x80, 0x80, 1];
        refuses(&with(&too_wide), "byte 30: a number is out of range");
    }
    // The constructor 2^32, as an argument and as a form.
    refuses(&with(&[26, 0x96, 0x80, 0x80, 0x80, 0x80, 1]), "byte 30: a number is out of range");
    refuses(&with(&[36, 6, 0x82, 0x80, 0x80, 0x80, 0x10]), "byte 30: a number is out of range");
    refuses(&with(&[14, 1]), "byte 25: a number is out of range");
    refuses(&with(&[15, 6, 6]), "byte 26: unknown comparison");
    refuses(&with(&[16, 6, 2]), "byte 26: a flag is 2, not 0 or 1");
}

#[test]
fn the_sections_of_version_2() {
    let with = |sections: &[u8]| file(&[TABLES, FUNCTION, RETURN_NIL, REST, sections]);
    let whole = with(&[1, 1, 1, 1, b'a', 1, 1, b'C', 2, 2, 0, 0, 0, 1, 1, 3, 4, 1, 1, 2]);
    let program = Program::decode(&whole).unwrap();
    assert!(program.is_library && program.functions[0].repeats_entry);
    assert_eq!(program.strings, ["a"]);
    assert_eq!(program.constructors, [Constructor { name: "C".into(), arity: 2 }]);
    let callers = [None, Some((1, List { start: 3, length: 4 }))];
    assert_eq!(program.inlined, callers.map(|caller| Inlined { function: 0, caller }));
    assert_eq!((program.notes[0].inlined, program.encode()), (2, whole));

    refuses(&with(&[]), "byte 31: the file ends early");
    refuses(&with(&[2]), "byte 32: a flag is 2, not 0 or 1");
    refuses(&with(&[0, 2]), "byte 33: a flag is 2, not 0 or 1");
    refuses(&with(&[0, 0, 1, 1, 0xff]), "byte 36: a text is not UTF-8");
    refuses(&with(&[0, 0, 0, 1, 1, 0xff, 0]), "byte 37: a text is not UTF-8");
    refuses(&with(&[0, 0, 0, 0, 1, 0, 2]), "byte 38: a flag is 2, not 0 or 1");
    refuses(&with(&[NO_DATA, &[1, 2, 0]].concat()), "byte 39: a run of notes passes the last one");
}

#[test]
fn version_1_is_read_without_what_it_lacks() {
    let with = |instruction: &[u8]| in_version_1(file(&[TABLES, FUNCTION, instruction, REST]));
    assert_eq!(Program::decode(&with(RETURN_NIL)).unwrap().encode(), valid());
    refuses(&in_version_1(valid()), "byte 31: 8 bytes follow the last section");
    // `()`, a constructor and a string as arguments, `()` in a list, and every later opcode.
    let mut later = vec![vec![26, 1 << 3 | 6], vec![26, 2 << 3 | 6], vec![26, 7]];
    later.push(vec![13, 0, 0, 1, 1 << 3 | 6]);
    later.extend(
        ouro_bytecode::INSTRUCTIONS[34..]
            .iter()
            .map(|info| [vec![info.opcode], vec![0; info.operands.len()]].concat()),
    );
    for instruction in later {
        let end = 29 + instruction.len();
        refuses(
            &with(&instruction),
            &format!("byte {end}: the code uses what version 1 does not have"),
        );
    }
}
