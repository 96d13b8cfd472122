//! Numbers in flags and on standard input, as people type them.

use crate::scratch::{ECHO, OMEGA, SILENCE, Scratch, assert_fields};
use serde_json::json;

const INTEGERS: [(&str, &str); 11] = [
    ("+5", "5"),
    ("-5", "-5"),
    ("−5", "-5"),
    ("007", "7"),
    ("-1_000", "-1000"),
    ("1E3", "1000"),
    ("-2.5e+3", "-2500"),
    ("1500e-2", "15"),
    ("5.0", "5"),
    ("\u{FEFF} 12\u{A0}\r", "12"),
    ("-1e25", "-10000000000000000000000000"),
];

#[test]
fn integers_read_the_same_in_flags_and_on_standard_input() {
    let scratch = Scratch::new();
    for (typed, meant) in INTEGERS {
        let line = format!("{meant}\n");
        scratch.run(&["run", "-e", "input", "--input", typed]).assert(0, &line);
        scratch.run_with_input(&["run", "-e", "input"], typed).assert(0, &line);
        let preset = format!("x = {typed}");
        scratch
            .run(&["run", "--lang=imp", "-e", "skip", "--set", &preset])
            .assert(0, &format!("x = {line}"));
    }
}

#[test]
fn counts_sizes_and_durations_have_their_units() {
    let scratch = Scratch::new();
    for fuel in ["1500", "1_500", "1.5e3", "+1500", " 1500 "] {
        assert_eq!(scratch.json(&["run", "-e", OMEGA, "--fuel", fuel])["steps"], 1500);
    }
    let snapshot = |size| {
        scratch.run(&["run", "-e", "1", "--max-memory", size, "--save", "s"]).assert(0, "1\n");
        scratch.read("s")
    };
    for (typed, bytes) in
        [("1.5GiB", "1610612736"), ("64 mib", "67108864"), ("2MB", "2e6"), ("512K", "524288B")]
    {
        assert_eq!(snapshot(typed), snapshot(bytes), "{typed}");
    }
    assert_ne!(snapshot("2MB"), snapshot("2MiB"));
    for short in ["0", "20ms", "0.02", "0.02 s", "0.0005min"] {
        assert_eq!(
            scratch.json(&["run", "-e", SILENCE, "--timeout", short])["outcome"],
            "interrupted"
        );
    }
    for long in ["10m", "1.5h", "2d"] {
        let ran = scratch.json(&["run", "-e", SILENCE, "--timeout", long, "--fuel", "1e5"]);
        assert_eq!(ran["outcome"], "out-of-fuel");
    }
}

#[test]
fn standard_input_may_be_saved_in_any_usual_way() {
    let utf16 =
        |unit: fn(u16) -> [u8; 2]| "\u{FEFF}1\r\n−2\r\n3".encode_utf16().flat_map(unit).collect();
    let files: [Vec<u8>; 8] = [
        "1, -2, 3".into(),
        "\"1\";\n\"-2\";\n\"3\";\n".into(),
        "1 -2\t3".into(),
        "\u{FEFF}1\r\n\r\n-2\r\n3\r\n".into(),
        "1\r-2\r3\r".into(),
        "1\u{A0}-2\u{3000}3\u{A0}".into(),
        utf16(u16::to_le_bytes),
        utf16(u16::to_be_bytes),
    ];
    for file in files {
        Scratch::new().run_with_input(&["run", "-e", ECHO], file).assert(3, "1\n-2\n3\n");
    }
}

#[test]
fn input_flags_keep_standard_input_unread() {
    Scratch::new().run_with_input(&["run", "-e", ECHO, "--input", "1"], "2").assert(3, "1\n");
}

#[test]
fn a_list_in_one_input_flag_is_told_to_repeat_the_flag() {
    for list in ["1,2", "1 2", "1;2"] {
        Scratch::new().run(&["run", "-e", ECHO, "--input", list]).says("--input 1 --input 2");
    }
}

#[test]
fn a_bad_number_names_its_line_and_loses_nothing() {
    let scratch = Scratch::new();
    let bad: [(&[u8], _); 5] = [
        (b"seven", "`seven`: this is not a number"),
        (b"2.5", "not a whole number"),
        (b"1,000", "group digits with `_`"),
        ("1\u{202F}000".as_bytes(), "group digits with `_`"),
        (b"\xE9\x1B[2J", "not a number"),
    ];
    for (word, cause) in bad {
        let input = [b"1\r\n\r\n", word, b"\r\n9"].concat();
        let ran = scratch.run_with_input(&["run", "-e", ECHO, "--save", "s", "--json"], &input);
        assert!(!ran.says("line 3").says(cause).err.contains('\x1B'));
        assert_fields(&ran.json(), json!({"outcome": "needs-input", "outputs": ["1"]}));
        assert!(ran.json()["message"].as_str().unwrap().contains(cause));
        scratch.run_with_input(&["resume", "s"], "7").assert(3, "7\n");
        scratch
            .run_with_input(&["run", "-e", ECHO, "--engine=reference"], input)
            .assert(3, "1\n")
            .says(cause);
    }
    scratch.shell("ouro run -e input < /dev/zero").assert(3, "").says("too long");
}
