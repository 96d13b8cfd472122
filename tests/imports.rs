//! No files of a crate import each other in a circle.

#![cfg(unix)]

use std::fs;
use std::path::Path;
use std::process::Command;

const ROOT: &str = env!("CARGO_MANIFEST_DIR");

/// Whether the crates under `folder` pass, and what the check prints.
fn check(folder: &Path) -> (bool, String) {
    let output = Command::new(format!("{ROOT}/tools/check-imports")).arg(folder).output().unwrap();
    (output.status.success(), String::from_utf8([output.stdout, output.stderr].concat()).unwrap())
}

#[test]
fn no_crate_has_a_circle() {
    let (passes, report) = check(Path::new(ROOT));
    assert!(passes, "{report}");
}

#[test]
fn a_circle_is_found_through_groups_paths_and_re_exports() {
    let folder = Path::new(env!("CARGO_TARGET_TMPDIR")).join("import-circle");
    fs::create_dir_all(folder.join("b")).unwrap();
    let write = |name, text| fs::write(folder.join(name), text).unwrap();
    write("lib.rs", "mod a; mod b; pub use a::A;");
    write("a.rs", "use crate::{b::{self, B as Other}}; pub struct A;");
    write("b/mod.rs", "mod c; pub struct B; fn f() { c::g() }");
    write("b/c.rs", "pub fn g() { \"crate::A\"; } // crate::A\nmod tests { use crate::A; }");
    assert_eq!(check(&folder), (true, "0 circles in 1 crates\n".into()));
    write("b/c.rs", "pub fn g() { crate::A; }");
    let circle = "a.rs -> b/mod.rs -> b/c.rs -> a.rs\n1 circles in 1 crates\n";
    assert_eq!(check(&folder), (false, circle.into()));
}
