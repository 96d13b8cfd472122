//! Gives the shared library the name that hosts record and load it by.

use std::env;

/// The number would change only if the ABI lost something, and every release only adds to it.
const SONAME: &str = "libouro.so.1";

fn main() {
    println!("cargo::rerun-if-changed=build.rs");
    let is_apple = env::var("CARGO_CFG_TARGET_VENDOR").is_ok_and(|vendor| vendor == "apple");
    if env::var_os("CARGO_CFG_UNIX").is_some() && !is_apple {
        println!("cargo::rustc-link-arg-cdylib=-Wl,-soname,{SONAME}");
        #[cfg(unix)]
        link_in_build_directory();
    }
}

/// Lets a host that is linked against the build directory also load the library from there.
#[cfg(unix)]
fn link_in_build_directory() {
    let out = std::path::PathBuf::from(env::var_os("OUT_DIR").unwrap_or_default());
    if let Some(directory) = out.ancestors().nth(3) {
        // The link is there already after the first build, and an installation does not need it.
        let _ = std::os::unix::fs::symlink("libouro.so", directory.join(SONAME));
    }
}
