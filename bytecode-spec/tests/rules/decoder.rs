//! Each file is right up to one field.

use ouro_bytecode::codec::reseal;
use ouro_bytecode::{BYTECODE, MAX_FILE_BYTES, Program, Verified};

/// No language, shape 0, and no store, externs or constants.
const TABLES: &[u8] = &[0, 0, 0, 0, 0];
/// One function of one instruction, with no name, parameters or captures.
const FUNCTION: &[u8] = &[1, 0, 0, 0, 0, 1];
const RETURN_NIL: &[u8] = &[26, 6];
/// A note, a name and a source.
const REST: &[u8] = &[0, 0, 0, 0, 0, 0];
const TWO_TO_THE_32: &[u8] = &[0x80, 0x80, 0x80, 0x80, 0x10];

fn file(parts: &[&[u8]]) -> Vec<u8> {
    let mut out = BYTECODE.writer();
    out.bytes.extend(parts.concat());
    out.seal()
}

fn valid() -> Vec<u8> {
    file(&[TABLES, FUNCTION, RETURN_NIL, REST])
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
    for version in [0, 2] {
        let mut bytes = valid();
        bytes[8] = version;
        reseal(&mut bytes);
        let message = format!(
            "byte 8: the bytecode file has format version {version}, and this release reads up to \
             version 1; a newer Ouro may read it"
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
        &file(&[TABLES, FUNCTION, RETURN_NIL, REST, &[0, 0]]),
        "byte 31: 2 bytes follow the last section",
    );
}

#[test]
fn instructions() {
    let with = |instruction: &[u8]| file(&[TABLES, FUNCTION, instruction, REST]);
    refuses(&with(&[34]), "byte 24: unknown opcode 34");
    refuses(&with(&[26, 7]), "byte 25: 7 is not an argument");
    refuses(&with(&[26, 2 << 3 | 5]), "byte 25: 21 is not an argument");
    refuses(&with(&[26, 1 << 3 | 6]), "byte 25: 14 is not an argument");
    for kind in 0..5 {
        let too_wide = [26, 0x80 | kind, 0x80, 0x80, 0x80, 0x80, 1];
        refuses(&with(&too_wide), "byte 30: a number is out of range");
    }
    refuses(&with(&[14, 1]), "byte 25: a number is out of range");
    refuses(&with(&[15, 6, 6]), "byte 26: unknown comparison");
    refuses(&with(&[16, 6, 2]), "byte 26: a flag is 2, not 0 or 1");
}
