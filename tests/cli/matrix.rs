//! Each kind of fault that VMs are known for, in every language and through every command.

use crate::scratch::{Ran, Scratch, assert_fields};
use serde_json::{Value, json};

const ALL: &str = "lam secd while imp alloc";

/// Each way to use a program, and the languages that it is for. `P` stands for the program, and `Q`
/// for another that does the same.
const COMMANDS: &[(&str, &str)] = &[
    ("run P", ALL),
    ("run P --fuel=2 --save=saved", ALL),
    ("run P --native=always", ALL),
    ("resume saved", ALL),
    ("run P --engine=reference", ALL),
    ("trace P", ALL),
    ("trace P --engine=reference", ALL),
    ("trace P --engine=instrumented", "lam"),
    ("stack P --csv=table --plot=figure.svg", ALL),
    ("profile P --fuel=1e18 --folded=stacks --plot=flame.svg", ALL),
    ("bench P --repeats=1 --fuel=1e18", ALL),
    ("check P", ALL),
    ("check P --types=simple", "lam"),
    ("check P --types=recursive", "lam"),
    ("compile P -o p.obc", ALL),
    ("run p.obc", ALL),
    ("compile P --emit=secd", "lam"),
    ("compile P --emit=model", "lam"),
    ("disasm P", ALL),
    ("opt P", "while imp alloc"),
    ("equiv P Q --fuel=1e7", ALL),
    ("explore P --fuel=1e7", ALL),
];

/// The command lines for a file, and its twin `q`.
fn lines(file: &str) -> impl Iterator<Item = Vec<String>> {
    let language = file.rsplit('.').next().unwrap().to_lowercase();
    let wanted = COMMANDS.iter().filter(|(_, languages)| languages.contains(&language));
    let word = |word: &str| match word {
        "P" => file.into(),
        "Q" => format!("q.{language}"),
        _ => word.into(),
    };
    wanted.map(|(line, _)| line.split(' ').map(word).collect()).collect::<Vec<_>>().into_iter()
}

/// Runs a command on a stack of 256 KiB.
fn run(scratch: &Scratch, line: &[String], more: &[&str]) -> Ran {
    let words: Vec<_> = line.iter().map(String::as_str).chain(more.iter().copied()).collect();
    scratch.run_under("ulimit -s 256", &words)
}

fn runs_it(line: &[String]) -> bool {
    !["check", "compile", "disasm", "opt"].contains(&&*line[0])
}

/// A folder with the program in `p`, and one that takes a few more steps in `q`.
fn folder(language: &str, text: &str) -> Scratch {
    let scratch = Scratch::new();
    let twin = match language {
        "lam" if text.contains("main = ") => text.replace("main = ", r"main = (\x. x) 0; "),
        "lam" => format!(r"(\x. x) 0; {text}"),
        "secd" => format!("ldc true if {{ }} {{ }} {text}"),
        "alloc" => format!("allocate deallocate {text}"),
        _ => format!("x := 0; {text}"),
    };
    scratch.write(format!("p.{language}"), text);
    scratch.write(format!("q.{language}"), twin);
    scratch
}

/// Every command gives its answer for a program whose value, or whose only variable, is `result`.
fn assert_every_command_answers(language: &str, text: &str, result: &str) {
    let scratch = folder(language, text);
    let has_store = ["while", "imp"].contains(&language);
    for line in lines(&format!("p.{language}")) {
        let ran = run(&scratch, &line, &["--json"]);
        let has = |word: &str| line.iter().any(|own| own == word);
        let (code, expected) = match &*line[0] {
            _ if has("--fuel=2") => (3, json!({"outcome": "out-of-fuel", "steps": 2})),
            // The translation has no `def` or `let`.
            _ if has("--emit=secd") && text.contains('=') => (2, json!({"error": "usage"})),
            "run" | "resume" if has_store => (0, json!({"store": {"x": result}})),
            "run" | "resume" => (0, json!({"value": result})),
            "trace" | "profile" | "bench" => (0, json!({"outcome": "done"})),
            "stack" => (0, json!({"verdict": "terminates"})),
            "equiv" => (0, json!({"result": "equivalent"})),
            "explore" if has_store => (0, json!({"values": [format!("x = {result}")]})),
            "explore" => (0, json!({"values": [result], "complete": true})),
            _ => (0, json!({"ok": true})),
        };
        assert_eq!(ran.code, Some(code), "{line:?}: {:.300} {:.300}", ran.out, ran.err);
        assert_fields(&ran.json(), expected);
    }
}

/// The limit on nesting, less what the programs put around their nests.
const DEEP: usize = 9_990;
/// At a few words a link, any recursion along a chain overflows the small stack.
const LONG: usize = 5_000;

fn nest(opener: &str, inside: &str, closer: &str) -> String {
    opener.repeat(DEEP) + inside + &closer.repeat(DEEP)
}

#[test]
fn long_and_deep_lam() {
    let sum = format!(r"(\x. x) ((\x. x) ((\x. x) 0)){}", " + 0".repeat(LONG));
    assert_every_command_answers("lam", &nest("(1 + ", &sum, ")"), "9990");
}

#[test]
fn long_and_deep_secd() {
    let sum = "ldc 0 ".repeat(LONG) + &"add ".repeat(LONG);
    let text = nest("ldc true if { ", &format!("ldc 7 add {sum}"), "} { } ");
    assert_every_command_answers("secd", &format!("ldc 0 {text}"), "7");
}

#[test]
fn long_and_deep_while() {
    let text = nest("while x < 7 do ", &format!("x := x + 1{}", " + 0".repeat(LONG)), " end");
    assert_every_command_answers("while", &format!("x := 0; {text}"), "7");
}

#[test]
fn long_and_deep_imp() {
    let text = nest("repeat ", &"x := 7;".repeat(LONG), " until true end");
    assert_every_command_answers("imp", &text, "7");
}

#[test]
fn long_alloc() {
    assert_every_command_answers("alloc", &"allocate allocate deallocate ".repeat(LONG), "5000");
}

#[test]
fn deep_and_shared_values() {
    let lists = "def range n xs = if n == 0 then xs else range (n - 1) (n :: xs)
                 main = range 10_000 [] == range 10_000 []";
    assert_every_command_answers("lam", lists, "true");
    let shared = format!("ldc 0 {}", "ldf { ld 0 ld 0 pair } flp ap ".repeat(100));
    let deep = format!("ldc 0 {}", "ldc 0 pair ".repeat(LONG));
    assert_every_command_answers(
        "secd",
        &format!("{shared} {shared} eq? {deep} {deep} eq? eq?"),
        "true",
    );
}

#[test]
fn huge_integers() {
    let power = format!("1{}", "0".repeat(1 << 12));
    let squarings = "x := 10; repeat x := x * x until x > ".to_owned() + &power[..4000] + " end";
    assert_every_command_answers("while", &squarings, &power);
    assert_every_command_answers("imp", &squarings, &power);
    let squarings = "ldf { ld 0 ld 0 mul } flp ap ".repeat(12);
    assert_every_command_answers("secd", &format!("ldc 10 {squarings}"), &power);
    let squared = r"(\x. x * x) (".repeat(12) + "10" + &")".repeat(12);
    assert_every_command_answers("lam", &squared, &power);
}

#[test]
fn types_and_terms_that_explode_are_refused() {
    let scratch = Scratch::new();
    let lets: String = (0..30).map(|i| format!("let f{} x = f{i} (f{i} x) in ", i + 1)).collect();
    scratch.write("types.lam", format!("let f0 x = (x, x) in {lets} 0"));
    let parameters: String = (0..3000).map(|i| format!("x{i} ")).collect();
    scratch.write("terms.lam", format!("def f {parameters} = 0 main = {} 0", "f; ".repeat(3000)));
    for line in [
        "check types.lam --types=simple",
        "check types.lam --types=recursive",
        "run terms.lam --engine=reference",
        "trace terms.lam --engine=instrumented",
        "compile terms.lam --emit=model",
    ] {
        assert_eq!(scratch.json(&line.split(' ').collect::<Vec<_>>())["error"], "too-large");
    }
    for file in ["types.lam", "terms.lam"] {
        scratch.run(&["run", file]).assert(0, "0\n");
    }
}

/// Whether a run of some command was stopped by this, in the field where that command says so.
fn was_stopped_by(found: &Value, cause: &str) -> bool {
    found["outcome"] == cause || found["error"] == cause || found["reasons"] == json!([cause])
}

/// Programs that outlast any test, yet are not provably endless, and whether they take ever more memory.
const ENDLESS: [(&str, &str, bool); 5] = [
    (
        "lam",
        "def f n xs = if n == 999_999_999_999 then 0 else f (n + 1) (n :: xs)  main = f 0 []",
        true,
    ),
    (
        "secd",
        "ldf { ld 0 nil ldc 2 cons eq? if { ldc 0 } { ldr 0 ld 0 ldc 1 cons rap } } nil ap",
        true,
    ),
    ("while", "x := 0; while x < 999_999_999_999 do x := x + 1 end", false),
    ("imp", "x := 0; repeat x := x + 1 until x = 999_999_999_999 end", false),
    ("alloc", "loop { allocate }", false),
];

#[test]
fn a_timeout_and_the_memory_limit_end_every_command() {
    for (language, text, grows) in ENDLESS {
        let scratch = folder(language, text);
        scratch.run(&["compile", &format!("p.{language}"), "-o", "p.obc"]).assert(0, "");
        for line in lines(&format!("p.{language}")).filter(|line| runs_it(line)) {
            // A proof settles what `.alloc` does, before any stop.
            let is_proved = language == "alloc" && ["equiv", "explore"].contains(&&*line[0]);
            if line.contains(&"--fuel=2".into()) || is_proved {
                assert_ne!(run(&scratch, &line, &[]).code, Some(2));
                continue;
            }
            let found = run(&scratch, &line, &["--fuel=1e18", "--timeout=20ms", "--json"]).json();
            assert!(was_stopped_by(&found, "interrupted"), "{line:?}");
            if grows {
                let found = run(&scratch, &line, &["--max-memory=256KiB", "--json"]).json();
                assert!(was_stopped_by(&found, "memory"), "{line:?}");
            }
        }
    }
}

const SMALL: [(&str, &str); 5] = [
    ("lam", "(\\x. x) ((\\x. x)\n((\\x. x) 1))"),
    ("secd", "ldc 1\nldf { ld 0 } flp ap ldf { ld 0 } flp ap ldf { ld 0 } flp ap"),
    ("while", "x := 1;\nx := 2; x := 3"),
    ("imp", "x := 0;\nwhile x < 3 do x := x + 1 end"),
    ("alloc", "allocate\nallocate deallocate"),
];

#[test]
fn a_file_as_people_save_it_gives_what_a_clean_one_does() {
    for (language, text) in SMALL {
        let (scratch, file) = (folder(language, text), format!("P.{}", language.to_uppercase()));
        let windows = format!("\u{FEFF}# é\n{text}\n").replace('\n', "\r\n");
        let forms: [Vec<u8>; 4] = [
            format!("# e\n{text}\n").into(),
            windows.encode_utf16().flat_map(u16::to_le_bytes).collect(),
            windows.replace(' ', "\u{A0}").into(),
            [b"# \xE9\r", text.replace('\n', "\r").as_bytes()].concat(),
        ];
        let [clean, saved @ ..] = forms.map(|form| {
            scratch.write(&file, form);
            // Times differ from run to run, and a listing shows its source.
            let lines = lines(&file).filter(|line| line[0] != "bench");
            let answer = |line: Vec<String>| {
                let ran = run(&scratch, &line, &[]);
                assert!([Some(0), Some(3)].contains(&ran.code), "{line:?}: {ran:?}");
                (ran.code, ran.out.replace('\u{A0}', " "))
            };
            lines.map(answer).collect::<Vec<_>>()
        });
        saved.iter().for_each(|answers| assert_eq!(answers, &clean));
    }
}

#[test]
fn a_damaged_file_is_refused_by_every_command() {
    for (language, text) in SMALL {
        let (scratch, file) = (folder(language, text), format!("p.{language}"));
        scratch.run(&["compile", &file, "-o", "whole.obc"]).assert(0, "");
        scratch.run(&["run", &file, "--fuel=2", "--save=whole"]).assert(3, "");
        type Edit = fn(&mut Vec<u8>);
        let edits: [(Edit, _); 3] = [
            (|file| file.truncate(file.len() / 2), "cut short"),
            (|file| file[8] += 1, "a newer Ouro"),
            // The body starts with a length.
            (|file| drop(file.splice(12..13, *b"\xFF\xFF\xFF\xFF\x0F")), "byte 1"),
        ];
        for (edit, words) in edits {
            for (whole, damaged) in [("whole.obc", file.as_str()), ("whole", "saved")] {
                let mut bytes = scratch.read(whole);
                edit(&mut bytes);
                if words != "cut short" {
                    ouro_bytecode::codec::reseal(&mut bytes);
                }
                scratch.write(damaged, bytes);
            }
            for line in lines(&file).filter(|line| line[1] != "p.obc") {
                let ran = run(&scratch, &line, &["--json"]);
                let kind = if line[0] == "resume" { "snapshot" } else { "bytecode" };
                assert_fields(&ran.json(), json!({"ok": false, "error": kind}));
                assert!(ran.code == Some(2) && ran.out.contains(words), "{line:?}: {ran:?}");
            }
        }
    }
}

#[test]
fn a_full_disk_or_a_kill_leaves_every_old_file_whole() {
    for (language, text) in SMALL {
        let (scratch, file) = (folder(language, text), &*format!("p.{language}"));
        scratch.run(&["run", file, "--fuel=2", "--save=saved"]).assert(3, "");
        let mut writers = vec![
            vec!["run", file, "--save", "old"],
            vec!["resume", "saved", "--save", "old"],
            vec!["compile", file, "-o", "old"],
            vec!["stack", file, "--csv", "old"],
            vec!["stack", file, "--plot", "old.svg"],
        ];
        match language {
            "lam" => writers.extend([
                vec!["compile", file, "--emit=secd", "-o", "old"],
                vec!["compile", file, "--emit=model", "-o", "old"],
                vec!["stack", file, "--plot", "old.png"],
            ]),
            "secd" => {}
            _ => writers.push(vec!["opt", file, "-o", "old"]),
        }
        for line in writers {
            let old = line[line.len() - 1];
            scratch.write(old, "old");
            // A limit on the size of files stands in for a full disk, and kills unless it is trapped.
            let ran = scratch.run_under("trap '' XFSZ; ulimit -f 0", &line);
            assert_eq!(ran.says("cannot write old").code, Some(2));
            assert_eq!(scratch.run_under("ulimit -f 0", &line).code, None);
            assert_eq!(scratch.read(old), b"old", "{line:?}");
        }
    }
}

#[test]
fn names_stay_text() {
    const NAME: &str = "=<b>&\"\x1B[2J\u{9B}\u{202E}";
    for (language, text) in SMALL {
        let (scratch, file) = (folder(language, text), format!("{NAME}.{language}"));
        // The second is refused, and shown in the message.
        for text in [format!("{text} # {NAME}"), format!("? # {NAME}")] {
            scratch.write(&file, text);
            for line in lines(&file) {
                let ran = run(&scratch, &line, &[]);
                let shown = ran.out + &ran.err;
                assert!(!shown.contains(['\x1B', '\u{9B}', '\u{202E}']), "{line:?}: {shown:?}");
                let found = run(&scratch, &line, &["--json"]).json();
                assert!(found["file"].as_str().is_none_or(|name| name.starts_with("=<b>&\"")));
            }
        }
        let [table, figure] =
            ["table", "figure.svg"].map(|file| String::from_utf8(scratch.read(file)).unwrap());
        assert!(table.lines().nth(1).unwrap().starts_with("\"'=<b>&\"\"␛"), "{table}");
        assert!(figure.contains("=&lt;b&gt;&amp;") && !figure.contains('\x1B'));
    }
}
