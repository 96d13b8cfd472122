//! Another Rust library in a C host's program.

/// Panics, and tells whether it caught that.
#[unsafe(no_mangle)]
pub extern "C" fn neighbour_panic() -> i32 {
    std::panic::catch_unwind(|| panic!("the neighbour's own message")).is_err().into()
}
