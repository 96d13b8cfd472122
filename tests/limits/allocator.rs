//! A global allocator that fails on demand, on the thread that asks for it.

use std::alloc::{GlobalAlloc, Layout, System};
use std::cell::Cell;

/// Requests under this size always succeed. Stable Rust cannot make a `Box` or an `Arc` fallibly,
/// which an error and a machine's interrupt flag need.
const ALWAYS_BYTES: usize = 160;

thread_local! {
    /// How many more requests succeed, and whether one has failed since.
    static PLAN: Cell<(usize, bool)> = const { Cell::new((usize::MAX, false)) };
}

struct Failing;

#[global_allocator]
static ALLOCATOR: Failing = Failing;

// SAFETY: every request goes to the system's allocator, or fails as the trait allows.
unsafe impl GlobalAlloc for Failing {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        if layout.size() >= ALWAYS_BYTES {
            let left = PLAN.get().0.checked_sub(1);
            PLAN.set((left.unwrap_or(0), left.is_none()));
            if left.is_none() {
                return std::ptr::null_mut();
            }
        }
        // SAFETY: the caller's promises about the layout hold for the system too.
        unsafe { System.alloc(layout) }
    }

    unsafe fn dealloc(&self, block: *mut u8, layout: Layout) {
        // SAFETY: every block is the system's.
        unsafe { System.dealloc(block, layout) }
    }
}

/// Does `work` with every request failing after the first `granted`. Tells whether any did.
pub fn starved<T>(granted: usize, work: impl FnOnce() -> T) -> (T, bool) {
    PLAN.set((granted, false));
    let result = work();
    (result, PLAN.replace((usize::MAX, false)).1)
}
