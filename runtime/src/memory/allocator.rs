//! A global allocator's wrapper that asks for huge pages where they pay.

use std::alloc::{GlobalAlloc, Layout};

/// A block of this size holds at least one whole huge page.
const LARGE_BYTES: usize = 2 * HUGE_PAGE_BYTES;
const HUGE_PAGE_BYTES: usize = 2 << 20;

/// Puts an allocator's large blocks on huge pages, on Linux.
///
/// Compiling a long program fills tables of many megabytes, and with small pages it spends a third
/// of its time on faults. Huge pages for all blocks would slow down every short run instead.
#[derive(Debug)]
pub struct HugePages<A>(pub A);

/// Only a hint, which a kernel without huge pages refuses.
#[cfg(target_os = "linux")]
#[cold]
fn advise(block: *mut u8, bytes: usize) {
    let before = block.addr().next_multiple_of(HUGE_PAGE_BYTES) - block.addr();
    let whole_pages = (bytes - before) / HUGE_PAGE_BYTES * HUGE_PAGE_BYTES;
    // SAFETY: the range lies within the block, and this advice changes none of its contents.
    unsafe {
        libc::madvise(block.add(before).cast(), whole_pages, libc::MADV_HUGEPAGE);
    }
}

#[cfg(not(target_os = "linux"))]
fn advise(_: *mut u8, _: usize) {}

#[inline]
fn advised(block: *mut u8, layout: Layout) -> *mut u8 {
    if layout.size() >= LARGE_BYTES && !block.is_null() {
        advise(block, layout.size());
    }
    block
}

// SAFETY: every block comes from the inner allocator, and goes back to it with the same layout.
unsafe impl<A: GlobalAlloc> GlobalAlloc for HugePages<A> {
    #[inline]
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        // SAFETY: the caller's promises are those that the inner allocator asks for.
        advised(unsafe { self.0.alloc(layout) }, layout)
    }

    #[inline]
    unsafe fn alloc_zeroed(&self, layout: Layout) -> *mut u8 {
        // SAFETY: as in `alloc`.
        advised(unsafe { self.0.alloc_zeroed(layout) }, layout)
    }

    #[inline]
    unsafe fn dealloc(&self, block: *mut u8, layout: Layout) {
        // SAFETY: as in `alloc`.
        unsafe { self.0.dealloc(block, layout) }
    }

    #[inline]
    unsafe fn realloc(&self, block: *mut u8, layout: Layout, bytes: usize) -> *mut u8 {
        if bytes < LARGE_BYTES || bytes <= layout.size() {
            // SAFETY: as in `alloc`.
            return unsafe { self.0.realloc(block, layout, bytes) };
        }
        // The advice must come before the copy, which touches the pages.
        // SAFETY: the caller promises that the new layout is valid, and that `block` has the old
        // one. The new block is larger, and apart from it.
        unsafe {
            let grown = self.alloc(Layout::from_size_align_unchecked(bytes, layout.align()));
            if !grown.is_null() {
                grown.copy_from_nonoverlapping(block, layout.size());
                self.0.dealloc(block, layout);
            }
            grown
        }
    }
}
