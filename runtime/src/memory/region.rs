//! A run of words whose allocation can fail without aborting.

use super::word::{WORD, Word};
use memmap2::MmapMut;
use ouro_fallible::OutOfMemory;
use std::alloc::{self, Layout};
use std::ptr::{self, NonNull};

/// From this size on a region is mapped: untouched pages then cost nothing, freed ones go back to
/// the system at once, and growing does not copy.
const MAPPED_BYTES: usize = 128 << 10;
#[cfg(target_os = "linux")]
const HUGE_PAGES_FROM_BYTES: usize = 2 << 20;

/// Initialised words with no meaning of their own.
#[derive(Debug)]
pub(crate) struct Region {
    start: NonNull<Word>,
    len: usize,
    mapping: Option<MmapMut>,
}

// SAFETY: a region owns its words, as a `Vec` does.
unsafe impl Send for Region {}
// SAFETY: the words change only through `&mut` of the machine that owns the region.
unsafe impl Sync for Region {}

impl Region {
    pub const EMPTY: Region = Region { start: NonNull::dangling(), len: 0, mapping: None };

    pub fn new(len: usize) -> Result<Region, OutOfMemory> {
        let layout = Layout::array::<Word>(len).map_err(|_| OutOfMemory::System)?;
        if layout.size() >= MAPPED_BYTES {
            let mut region = Region::EMPTY;
            region.adopt(MmapMut::map_anon(layout.size()).map_err(|_| OutOfMemory::System)?);
            return Ok(region);
        }
        if len == 0 {
            return Ok(Region::EMPTY);
        }
        // SAFETY: the layout is not empty.
        let start =
            NonNull::new(unsafe { alloc::alloc_zeroed(layout) }).ok_or(OutOfMemory::System)?;
        Ok(Region { start: start.cast(), len, mapping: None })
    }

    fn adopt(&mut self, mut mapping: MmapMut) {
        #[cfg(target_os = "linux")]
        if mapping.len() >= HUGE_PAGES_FROM_BYTES {
            // Only a hint, which a kernel without huge pages refuses.
            let _ = mapping.advise(memmap2::Advice::HugePage);
        }
        self.start = NonNull::from(&mut mapping[..]).cast();
        self.len = mapping.len() / WORD;
        self.mapping = Some(mapping);
    }

    /// Changes the length, keeping the words that fit. On failure nothing changes.
    pub fn resize(&mut self, len: usize) -> Result<(), OutOfMemory> {
        #[cfg(target_os = "linux")]
        if let Some(bytes) = len.checked_mul(WORD).filter(|&bytes| bytes >= MAPPED_BYTES)
            && let Some(mut mapping) = self.mapping.take()
        {
            // SAFETY: the mapping is anonymous, so no file's end can be passed.
            let result =
                unsafe { mapping.remap(bytes, memmap2::RemapOptions::new().may_move(true)) };
            self.adopt(mapping);
            return result.map_err(|_| OutOfMemory::System);
        }
        *self = self.copy(len, self.len.min(len))?;
        Ok(())
    }

    /// A new region of `len` words that starts with this one's first `used`.
    pub fn copy(&self, len: usize, used: usize) -> Result<Region, OutOfMemory> {
        assert!(used <= len.min(self.len));
        let copy = Region::new(len)?;
        // SAFETY: both regions have `used` words, and they are separate allocations.
        unsafe { ptr::copy_nonoverlapping(self.start(), copy.start(), used) };
        Ok(copy)
    }

    #[inline(always)]
    pub fn start(&self) -> *mut Word {
        self.start.as_ptr()
    }

    #[inline(always)]
    pub fn len(&self) -> usize {
        self.len
    }

    #[inline(always)]
    pub fn words(&self) -> &[Word] {
        // SAFETY: the region owns `len` initialised words.
        unsafe { std::slice::from_raw_parts(self.start(), self.len) }
    }

    #[inline(always)]
    pub fn words_mut(&mut self) -> &mut [Word] {
        // SAFETY: the region owns `len` initialised words, and is borrowed uniquely.
        unsafe { std::slice::from_raw_parts_mut(self.start(), self.len) }
    }
}

impl Drop for Region {
    fn drop(&mut self) {
        if self.mapping.is_none()
            && self.len > 0
            && let Ok(layout) = Layout::array::<Word>(self.len)
        {
            // SAFETY: `new` allocated the words with this layout.
            unsafe { alloc::dealloc(self.start().cast(), layout) };
        }
    }
}
