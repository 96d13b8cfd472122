//! A global allocator that fails on demand, on the thread that asks for it.

use std::alloc::{GlobalAlloc, Layout, System};
use std::cell::Cell;

/// [`starved`] grants requests under this size. Stable Rust cannot make a `Box` or an `Arc`
/// fallibly, which an error and a machine's interrupt flag need.
const ALWAYS_BYTES: usize = 160;

#[derive(Clone, Copy)]
struct Plan {
    /// How many more requests succeed.
    granted: usize,
    /// The most bytes that may be held, and how many are.
    budget: isize,
    held: isize,
    peak: isize,
    /// Requests under this size may pass the budget.
    exempt: usize,
    /// What would have been held, had the first request that failed succeeded.
    refused_at: Option<isize>,
    /// The latest block, and its size if it was given back at once. That is how the library asks
    /// whether there is room, so the next request may have it.
    latest: usize,
    probed: usize,
}

const GENEROUS: Plan = Plan {
    granted: usize::MAX,
    budget: isize::MAX,
    held: 0,
    peak: 0,
    exempt: 0,
    refused_at: None,
    latest: 0,
    probed: 0,
};

thread_local! {
    static PLAN: Cell<Plan> = const { Cell::new(GENEROUS) };
}

struct Failing;

#[global_allocator]
static ALLOCATOR: Failing = Failing;

// SAFETY: every request goes to the system's allocator, or fails as the trait allows.
unsafe impl GlobalAlloc for Failing {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        let plan = PLAN.get();
        let held = plan.held.saturating_add_unsigned(layout.size());
        let counts = layout.size() >= ALWAYS_BYTES && layout.size() > plan.probed;
        let fits = held <= plan.budget || layout.size() < plan.exempt;
        let granted = plan.granted.checked_sub(counts.into()).filter(|_| fits);
        let Some(granted) = granted else {
            PLAN.set(Plan { refused_at: plan.refused_at.or(Some(held)), ..plan });
            return std::ptr::null_mut();
        };
        // SAFETY: the caller's promises about the layout hold for the system too.
        let block = unsafe { System.alloc(layout) };
        let peak = plan.peak.max(held);
        PLAN.set(Plan { granted, held, peak, latest: block.addr(), probed: 0, ..plan });
        block
    }

    unsafe fn dealloc(&self, block: *mut u8, layout: Layout) {
        let plan = PLAN.get();
        let probed = if plan.latest == block.addr() { layout.size() } else { 0 };
        PLAN.set(Plan { held: plan.held.saturating_sub_unsigned(layout.size()), probed, ..plan });
        // SAFETY: every block is the system's.
        unsafe { System.dealloc(block, layout) }
    }
}

fn following<T>(plan: Plan, work: impl FnOnce() -> T) -> (T, Plan) {
    PLAN.set(plan);
    let result = work();
    (result, PLAN.replace(GENEROUS))
}

/// Does `work` with every request failing after the first `granted`. Tells whether any did.
pub fn starved<T>(granted: usize, work: impl FnOnce() -> T) -> (T, bool) {
    let (result, plan) = following(Plan { granted, ..GENEROUS }, work);
    (result, plan.refused_at.is_some())
}

/// Does `work` within `budget` bytes, but for requests under `exempt` bytes. If one failed, gives
/// the budget that it needed.
pub fn within<T>(budget: isize, exempt: usize, work: impl FnOnce() -> T) -> (T, Option<isize>) {
    let (result, plan) = following(Plan { budget, exempt, ..GENEROUS }, work);
    (result, plan.refused_at)
}

/// The most bytes that `work` holds at once.
pub fn peak_of(work: impl FnOnce()) -> usize {
    following(GENEROUS, work).1.peak as usize
}
