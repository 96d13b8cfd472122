//! Bytes that the library hands over.

use crate::allocation::free;
use crate::boundary::{Out, Outcome};
use crate::error::Failure;
use std::ffi::c_char;
use std::ptr;

/// Bytes that the host owns, until it gives them to `ouro_buffer_free`.
#[repr(C)]
pub struct ouro_buffer {
    /// `length` bytes, and then a NUL, so that text is a C string. Null if the call failed.
    pub data: *mut c_char,
    /// The number of bytes, without the final NUL.
    pub length: usize,
}

impl ouro_buffer {
    fn empty() -> ouro_buffer {
        ouro_buffer { data: ptr::null_mut(), length: 0 }
    }
}

impl Out<ouro_buffer> {
    /// Makes the buffer safe to free, whatever happens next.
    pub(crate) fn clear(&self) {
        self.put(ouro_buffer::empty());
    }

    pub(crate) fn fill(&self, mut bytes: Vec<u8>) -> Outcome {
        let length = bytes.len();
        if bytes.try_reserve_exact(1).is_err() {
            return Err(Failure::NO_MEMORY);
        }
        bytes.push(0);
        Ok(self.put(ouro_buffer { data: Box::into_raw(bytes.into_boxed_slice()).cast(), length }))
    }
}

/// A text's bytes, with room for a buffer's final NUL.
pub(crate) fn copy_of(text: &str) -> Outcome<Vec<u8>> {
    let mut bytes = Vec::new();
    bytes.try_reserve_exact(text.len() + 1).map_err(|_| Failure::NO_MEMORY)?;
    bytes.extend_from_slice(text.as_bytes());
    Ok(bytes)
}

/// Frees the bytes of a buffer whose fields are as the library set them, and zeroes the fields.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn ouro_buffer_free(buffer: *mut ouro_buffer) {
    // SAFETY: the buffer is null, empty, or holds the box that `fill` made, NUL included.
    unsafe {
        if let Some(buffer) = buffer.as_mut() {
            let ouro_buffer { data, length } = std::mem::replace(buffer, ouro_buffer::empty());
            free(ptr::slice_from_raw_parts_mut(data.cast::<u8>(), length.wrapping_add(1)));
        }
    }
}
