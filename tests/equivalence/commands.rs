//! `ouro equiv` and `ouro explore`.

use serde_json::{Value, json};
use std::io::Write;
use std::process::{Command, Stdio};

const OURO: &str = env!("CARGO_BIN_EXE_ouro");

fn ouro(arguments: &[&str], input: &str) -> (Value, i32) {
    let mut command = Command::new(OURO);
    command.args(arguments).arg("--json").stdin(Stdio::piped()).stdout(Stdio::piped());
    let mut child = command.spawn().unwrap();
    child.stdin.take().unwrap().write_all(input.as_bytes()).unwrap();
    let output = child.wait_with_output().unwrap();
    (serde_json::from_slice(&output.stdout).unwrap(), output.status.code().unwrap())
}

#[test]
fn each_answer_has_its_exit_code() {
    let equiv = |second| ouro(&["equiv", "-e", "2", "-e", second, "--fuel", "100"], "");
    assert_eq!(equiv("1 + 1"), (json!({"result": "equivalent", "proof": "same-behaviours"}), 0));
    let unknown = json!({"result": "unknown", "reasons": ["fuel"]});
    assert_eq!(equiv("(rec up n. if n < 900 then up (n + 1) else 2) 0"), (unknown, 3));
    let (answer, code) = equiv("2 | 3");
    assert_eq!((&answer["witness"]["unmatched"], code), (&json!(1), 1));
    let run = &answer["witness"]["runs"][1];
    assert_eq!(run["choices"], json!(["right"]));
    assert_eq!(run["observations"], json!([{"kind": "value", "value": "3"}]));
}

#[cfg(unix)]
#[test]
fn a_witness_s_commands_show_the_difference() {
    let cases = [
        ("lam", r"\x y. x", r"\x' y. y # it's the other"),
        ("lam", r"def k x y = x main = (0, [k]) def main1 x = x", r"(0, [\x y. y])"),
        ("lam", r"\f x. f (f x)", r"\f x. f (f (f x))"),
        ("lam", "(0 | 1) + (0 | 2) + (0 | 4)", "0 | 1 | 2 | 3 | 4 | 6 | 7"),
        ("lam", "\"a  # 'b'\\\" main\" # \"c\n ++ \"\\\\\" # d", "\"\u{a0}#\""),
        ("lam", r#"\s. " main  def fst " ++ s"#, r#"def a = "main" main = \s. s ++ a"#),
        (
            "lam",
            r"data t a = B a main = (0, 1, B (\x. 1))",
            r"data t a = B a main = (0, 1, B (\x. 2))",
        ),
        ("lam", r"data t = B int main = \(B x). x", r"data t = B int main = \(B x). -x"),
        ("while", "input x; if x < 0 then output x end", "input x"),
        ("while", "while true do output 1 end", "output 1; while true do skip end"),
        ("alloc", "loop { allocate }", "loop { allocate deallocate }"),
        ("alloc", "deallocate allocate", "allocate"),
    ];
    for (language, first, second) in cases {
        let (answer, _) = ouro(&["equiv", "--lang", language, "-e", first, "-e", second], "");
        for run in answer["witness"]["runs"].as_array().unwrap() {
            let line = run["command"].as_str().unwrap().replacen("ouro", "\"$0\"", 1) + " --json";
            let output = Command::new("sh").args(["-c", &line, OURO]).output().unwrap();
            let seen: Value = serde_json::from_slice(&output.stdout).unwrap();
            let last = run["observations"].as_array().unwrap().last().unwrap();
            let (shown, expected) = match last["kind"].as_str().unwrap() {
                "output" => (seen["outputs"].as_array().unwrap().last().unwrap(), &last["value"]),
                "diverge" => (&seen["outcome"], &json!("out-of-fuel")),
                "crash" => (&seen["error"], &last["error"]),
                field => (&seen[field], &last[field]),
            };
            assert!(shown == expected && !shown.is_null(), "{line} gave {seen}");
        }
    }
}

#[test]
fn explore_reads_standard_input_as_needed() {
    let (found, code) = ouro(&["explore", "-e", "input | input * input"], "6\n7\n");
    assert_eq!(
        (&found["values"], &found["complete"], code),
        (&json!(["6", "42"]), &json!(true), 0)
    );
    let (found, _) = ouro(&["explore", "-e", "input | input * input", "--input", "6"], "");
    assert_eq!((&found["values"], &found["reasons"]), (&json!(["6"]), &json!(["needs-input"])));
}

#[test]
fn a_timeout_ends_either_search_with_what_it_has() {
    let long = "1 | (rec up n. if n < 1_000_000_000_000 then up (n + 1) else 1) 0";
    let endless = ["-e", long, "--fuel", "1e18", "--timeout", "50ms"];
    let (found, code) = ouro(&[&["explore"], &endless[..]].concat(), "");
    assert_eq!(
        (&found["reasons"], &found["complete"], code),
        (&json!(["interrupted"]), &json!(false), 0)
    );
    let (answer, code) = ouro(&[&["equiv", "-e", "1"], &endless[..]].concat(), "");
    assert_eq!((&answer["reasons"], code), (&json!(["interrupted"]), 3));
}

#[test]
fn senseless_requests_are_refused() {
    let requests: [&[&str]; 4] = [
        &["equiv", "-e", "1"],
        &["equiv", "-e", "1", "-e", "1", "-e", "1"],
        &["equiv", "-e", "1", "-e", "1", "--set", "x=1"],
        &["explore", "-e", "1 | 2", "--choice", "left"],
    ];
    for request in requests {
        let (refusal, code) = ouro(request, "");
        assert_eq!((&refusal["error"], code), (&json!("usage"), 2), "{request:?}");
    }
}

#[test]
fn no_command_passes_a_constructor_that_means_something_else() {
    let first = r"data t = A int main = \x. match x with A _ -> 1 | _ -> 0";
    let (answer, _) = ouro(&["equiv", "-e", first, "-e", r"def A x = x main = \x. 0"], "");
    let runs = &answer["witness"]["runs"];
    assert!(runs[0]["command"].is_string() && runs[1]["command"].is_null(), "{answer}");
}

#[test]
fn explore_takes_no_string_for_one_that_was_cut_short() {
    let output = Command::new(OURO).args(["explore", "-e", r#""…" | "a…, b""#]).output().unwrap();
    assert_eq!(String::from_utf8(output.stdout).unwrap(), "\"…\"\n\"a…, b\"\n");
    assert!(!String::from_utf8(output.stderr).unwrap().contains("warning"));
}
