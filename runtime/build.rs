//! Decides whether there is a back end for native code, and whether handlers may end in tail calls.
//!
//! Stable Rust makes such a call a jump only when it optimises, and a dependent crate's profile is
//! not ours to set. So threaded dispatch is on only where it is known to keep the native stack
//! flat; every other build gets the loop.

use std::env;

/// Compiler flags that override the profile, or put code after a handler's last call.
const UNSUITED_FLAGS: [&str; 7] = [
    "opt-level",
    "debug-assertions",
    "sanitize",
    "sancov",
    "instrument",
    "profile-generate",
    "codegen-backend",
];

fn main() {
    let setting = |name: &str| env::var(name).unwrap_or_default();
    let flags = setting("CARGO_ENCODED_RUSTFLAGS");
    let optimised = matches!(setting("OPT_LEVEL").as_str(), "2" | "3")
        && env::var_os("CARGO_CFG_DEBUG_ASSERTIONS").is_none()
        && env::var_os("CARGO_CFG_MIRI").is_none()
        && !UNSUITED_FLAGS.iter().any(|flag| flags.contains(flag));
    let known_target = matches!(setting("CARGO_CFG_TARGET_ARCH").as_str(), "x86_64" | "aarch64")
        && env::var_os("CARGO_CFG_UNIX").is_some();

    println!("cargo::rerun-if-changed=build.rs");
    println!("cargo::rustc-check-cfg=cfg(tail_calls)");
    println!("cargo::rustc-check-cfg=cfg(native_code)");
    let is_set = |name: &str| env::var_os(name).is_some();
    if is_set("CARGO_FEATURE_NATIVE")
        && setting("CARGO_CFG_TARGET_ARCH") == "x86_64"
        && is_set("CARGO_CFG_UNIX")
        && !is_set("CARGO_CFG_MIRI")
    {
        println!("cargo::rustc-cfg=native_code");
    }
    if optimised && known_target {
        println!("cargo::rustc-cfg=tail_calls");
    }
}
