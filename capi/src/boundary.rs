//! Checking what comes from C, and keeping panics from going there.

use crate::allocation::boxed;
use crate::error::{Failure, ouro_error};
use crate::status::{OURO_OK, ouro_status};
use ouro_fallible as fallible;
use std::ffi::{CStr, c_char};
use std::panic::{self, AssertUnwindSafe};
use std::ptr::{self, NonNull};

pub(crate) type Outcome<T = ouro_status> = Result<T, Failure>;

/// Does some work, and turns a panic into an error. A machine that it touched is then retired.
#[inline(always)]
pub(crate) fn guard<T>(work: impl FnOnce() -> Outcome<T>) -> Outcome<T> {
    panic::catch_unwind(AssertUnwindSafe(work)).unwrap_or_else(|why| Err(Failure::of_panic(why)))
}

/// Does work that unwinds when out of memory. Setting that up is too slow for the quick calls.
pub(crate) fn catch_out_of_memory<T>(work: impl FnOnce() -> Outcome<T>) -> Outcome<T> {
    fallible::catch(work).unwrap_or(Err(Failure::NO_MEMORY))
}

/// Makes a handle for the host, or else an error, and stores null in place of the other.
///
/// # Safety
///
/// `handle` and `error` must each be null or writable.
pub(crate) unsafe fn create<T>(
    (handle, name): (*mut *mut T, &str),
    error: *mut *mut ouro_error,
    make: impl FnOnce() -> Outcome<T>,
) -> ouro_status {
    // Every other function needs a handle, so none can panic before this has run.
    #[cfg(feature = "quiet-panics")]
    silence_panics();
    // SAFETY: the caller vouches for both.
    let (handle, error) = unsafe { (Out::new(handle, name), Out::new(error, "error").ok()) };
    let made = guard(|| {
        let handle = handle?;
        handle.put(ptr::null_mut());
        catch_out_of_memory(|| Ok(handle.put(Box::into_raw(boxed(make()?)))))
    });
    let status = made.as_ref().map_or_else(Failure::status, |&status| status);
    if let Some(error) = error {
        error.put(made.err().map_or(ptr::null_mut(), Failure::into_raw));
    }
    status
}

#[cfg(any(test, feature = "quiet-panics"))]
pub(crate) fn silence_panics() {
    static SILENCED: std::sync::Once = std::sync::Once::new();
    SILENCED.call_once(|| panic::set_hook(Box::new(|_| {})));
}

/// Where the host wants a result. It is never a reference, so it may overlap the arguments.
pub(crate) struct Out<T>(NonNull<T>);

impl<T> Out<T> {
    /// # Safety
    ///
    /// `place` must be null, or writable for as long as the result lives.
    #[inline(always)]
    pub unsafe fn new(place: *mut T, name: &str) -> Outcome<Out<T>> {
        NonNull::new(place).map(Out).ok_or_else(|| null(name))
    }

    #[inline(always)]
    pub fn put(&self, result: impl Into<T>) -> ouro_status {
        // SAFETY: whoever made this vouched for the place.
        unsafe { self.0.write(result.into()) };
        OURO_OK
    }
}

#[cold]
pub(crate) fn null(name: &str) -> Failure {
    Failure::usage(name, "is null")
}

/// # Safety
///
/// `text` must be null, or end in a NUL and stay as it is for `'a`.
#[inline(always)]
pub(crate) unsafe fn text<'a>(text: *const c_char, name: &str) -> Outcome<&'a str> {
    if text.is_null() {
        return Err(null(name));
    }
    // SAFETY: the caller vouches for it.
    let bytes = unsafe { CStr::from_ptr(text) }.to_bytes();
    // Names are short and nearly always ASCII, for which this check is much the quicker.
    if bytes.iter().all(u8::is_ascii) {
        // SAFETY: ASCII is UTF-8.
        return Ok(unsafe { str::from_utf8_unchecked(bytes) });
    }
    str::from_utf8(bytes).map_err(|_| Failure::usage(name, "is not UTF-8"))
}

/// # Safety
///
/// `start` must be null, or point to `count` items that stay as they are for `'a`.
#[inline(always)]
pub(crate) unsafe fn items<'a, T>(start: *const T, count: usize, name: &str) -> Outcome<&'a [T]> {
    if count == 0 {
        Ok(&[])
    } else if start.is_null() {
        Err(null(name))
    } else if count > isize::MAX as usize / size_of::<T>() {
        Err(Failure::usage(name, "has an impossible length"))
    } else {
        // SAFETY: the caller vouches for it.
        Ok(unsafe { std::slice::from_raw_parts(start, count) })
    }
}
