//! Hosts of release 0.1.0 go on working, whether or not they are built again.

use crate::installation::{Installation, Linking, functions_in, scratch};
use crate::{CAPI, STRICT, output};
use std::collections::BTreeSet;
use std::fs;
use std::process::Command;

const HEADER: &str = "tests/hosts/released/ouro.h";
const TOUR: [&str; 5] = [
    "released/checks.c",
    "released/tour/main.c",
    "released/tour/modules.c",
    "released/tour/runs.c",
    "released/tour/values.c",
];

#[test]
fn a_host_that_was_built_against_the_release_runs_unchanged() {
    let functions = functions_in(HEADER);
    let called: BTreeSet<String> =
        TOUR.iter().flat_map(|file| functions_in(&format!("tests/hosts/{file}"))).collect();
    assert_eq!(called, functions);

    // To a linker the released library is these names and no SONAME, so a stand-in will do.
    let release = scratch();
    let stubs: String = functions.iter().map(|name| format!("void {name}(void) {{}}\n")).collect();
    fs::write(release.path().join("stubs.c"), stubs).unwrap();
    fs::copy(format!("{CAPI}/{HEADER}"), release.path().join("ouro.h")).unwrap();
    let mut cc = Command::new("cc");
    output(cc.current_dir(&release).args(["-shared", "-fPIC", "stubs.c", "-o", "libouro.so"]));

    let installation = Installation::new();
    let release = release.path().as_os_str();
    let paths = ["-I".as_ref(), release, "-L".as_ref(), release];
    assert_eq!(output(&mut installation.host_with(&TOUR, Linking::Shared, &paths)), "ok\n");
}

#[test]
fn the_header_keeps_every_released_function_constant_and_layout() {
    let mut cc = Command::new("cc");
    cc.current_dir(CAPI).args(STRICT).args(["-std=c11", "-fsyntax-only", "-Iinclude"]);
    assert_eq!(output(cc.arg("tests/hosts/released/declarations.c")), "");
}
