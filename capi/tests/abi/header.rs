//! The header is what the Rust source says, and any C or C++ compiler takes it.

use crate::{CAPI, STRICT, output};
use std::process::Command;
use std::{env, fs};

#[test]
fn the_header_is_up_to_date() {
    let config = cbindgen::Config::from_file(format!("{CAPI}/cbindgen.toml")).unwrap();
    let source = format!("{CAPI}/src/lib.rs");
    let bindings = cbindgen::Builder::new().with_config(config).with_src(source).generate();
    let mut generated = Vec::new();
    bindings.unwrap().write(&mut generated);
    let path = format!("{CAPI}/include/ouro.h");
    if env::var_os("OURO_UPDATE_HEADER").is_some() {
        fs::write(&path, &generated).unwrap();
    }
    assert!(
        fs::read(path).unwrap() == generated,
        "ouro.h has drifted: run OURO_UPDATE_HEADER=1 cargo test -p ouro-capi header"
    );
}

#[test]
fn the_header_is_clean_in_every_standard() {
    let c = ["c99", "c11", "c17"].map(|standard| ("cc", "c", standard));
    let cpp = ["c++11", "c++20"].map(|standard| ("c++", "c++", standard));
    for (compiler, language, standard) in c.into_iter().chain(cpp) {
        let mut compiler = Command::new(compiler);
        compiler.args(STRICT).args(["-fsyntax-only", "-x", language, &format!("-std={standard}")]);
        assert_eq!(output(compiler.arg(format!("{CAPI}/include/ouro.h"))), "");
    }
}
