//! Where a function's native code starts, once it has any.

use std::sync::atomic::AtomicUsize;

/// The addresses for one kind of closure, or 0.
#[derive(Default)]
#[repr(C)]
pub(crate) struct EntryPoints {
    /// The same as `full`, if every such closure lacks just one argument.
    pub ready: AtomicUsize,
    /// For a whole closure it takes all the arguments, and for a partial one the last.
    pub full: AtomicUsize,
}

#[derive(Default)]
pub(crate) struct FunctionEntryPoints {
    pub partial: EntryPoints,
    pub whole: EntryPoints,
}

impl FunctionEntryPoints {
    /// Lets running code find a function of so many `parameters`, its closure among them.
    #[cfg(native_code)]
    pub fn publish(&self, parameters: u32, start: usize, from_partial: usize) {
        use std::sync::atomic::Ordering::Release;
        for (points, address, is_ready) in
            [(&self.whole, start, parameters == 2), (&self.partial, from_partial, parameters == 3)]
        {
            points.full.store(address, Release);
            points.ready.store(if is_ready { address } else { 0 }, Release);
        }
    }
}
