//! Runs the Python tests under `cargo test`.

#![cfg(unix)]

use std::path::Path;
use std::process::Command;

#[test]
fn the_wheel_passes_its_tests() {
    let target = Path::new(env!("CARGO_TARGET_TMPDIR")).parent().unwrap();
    let mut check = Command::new(concat!(env!("CARGO_MANIFEST_DIR"), "/check"));
    let output = check.arg("tests").env("CARGO_TARGET_DIR", target).output().unwrap();
    let (out, err) = (output.stdout, output.stderr);
    assert!(output.status.success(), "{}", String::from_utf8_lossy(&[out, err].concat()));
}
