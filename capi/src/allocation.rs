//! Allocating what the host will own, and freeing it.

use ouro_fallible as fallible;
use std::ffi::CString;
use std::panic::{self, AssertUnwindSafe};

/// `Box::new`. Out of memory, it unwinds to the enclosing `catch`.
pub(crate) fn boxed<T>(item: T) -> Box<T> {
    fallible::require(size_of::<T>());
    Box::new(item)
}

/// # Safety
///
/// `handle` must be null, or a box that nothing uses from here on.
pub(crate) unsafe fn free<T: ?Sized>(handle: *mut T) {
    if !handle.is_null() {
        // SAFETY: the caller vouches for it.
        let owned = unsafe { Box::from_raw(handle) };
        // The host has nothing to do about a failure here.
        let _ = panic::catch_unwind(AssertUnwindSafe(|| drop(owned)));
    }
}

/// A text for C, where a NUL would cut it short. Out of memory, it unwinds like [`boxed`].
pub(crate) fn c_string(text: &str) -> CString {
    let pieces = || text.split('\0').flat_map(|piece| ["\u{FFFD}", piece]).skip(1);
    let length = pieces().map(str::len).sum::<usize>() + 1;
    let mut bytes = String::new();
    if bytes.try_reserve_exact(length).is_err() {
        fallible::unwind(length);
    }
    bytes.extend(pieces());
    CString::new(bytes).unwrap_or_default()
}

/// Texts for C, each followed by a NUL. Out of memory, it unwinds like [`boxed`].
pub(crate) fn c_strings(texts: &[&str]) -> Vec<u8> {
    fallible::try_collect(texts.iter().flat_map(|text| c_string(text).into_bytes_with_nul()))
}
