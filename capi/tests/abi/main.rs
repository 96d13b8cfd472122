//! The C ABI, as hosts meet it: installed, and then compiled against.
//!
//! With `OURO_VALGRIND` set, the C hosts run under valgrind, and any error or leak fails the test.

mod header;
mod hosts;
mod installation;
mod released;

use std::process::Command;

const CAPI: &str = env!("CARGO_MANIFEST_DIR");
const STRICT: [&str; 4] = ["-Wall", "-Wextra", "-pedantic", "-Werror"];

/// The standard output and the standard error of a command that must succeed.
#[track_caller]
fn outputs(command: &mut Command) -> [String; 2] {
    let output = command.output().unwrap_or_else(|cause| panic!("{command:?}: {cause}"));
    let texts = [output.stdout, output.stderr].map(|text| String::from_utf8(text).unwrap());
    assert!(output.status.success(), "{command:?}: {}\n{}", output.status, texts.join("\n"));
    texts
}

/// The standard output of a command that must succeed and write nothing else.
#[track_caller]
fn output(command: &mut Command) -> String {
    let [stdout, stderr] = outputs(command);
    assert_eq!(stderr, "", "{command:?}");
    stdout
}
