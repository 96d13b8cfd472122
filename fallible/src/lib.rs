//! Allocation that the system may refuse.
//!
//! Compiling, loading and linking fill dozens of tables, and all that they can do without memory is
//! to start afresh. So they grow their tables through this crate, and a refusal unwinds to the
//! enclosing [`catch`], dropping what was built. No panic hook runs. Outside a `catch`, or built
//! with `panic = "abort"`, a refusal aborts like any other failed allocation.

#![forbid(unsafe_code)]

use hashbrown::{HashMap, HashSet, HashTable};
use std::alloc::{Layout, handle_alloc_error};
use std::cell::Cell;
use std::collections::{BinaryHeap, TryReserveError, VecDeque};
use std::fmt;
use std::hash::{BuildHasher, Hash};
use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};
use std::sync::Arc;

/// Why memory was not granted.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum OutOfMemory {
    /// The system has none left.
    System,
    /// It would pass a limit that the host set.
    Limit,
}

impl From<TryReserveError> for OutOfMemory {
    fn from(_: TryReserveError) -> OutOfMemory {
        OutOfMemory::System
    }
}

impl From<hashbrown::TryReserveError> for OutOfMemory {
    fn from(_: hashbrown::TryReserveError) -> OutOfMemory {
        OutOfMemory::System
    }
}

/// The panic payload. It has no size, so boxing it allocates nothing.
struct Unwinding;

/// Unwinding allocates a little too, which must not fail in its turn. Each nested `catch` has its
/// own spare. glibc would keep a block of 1 KiB or less for requests of that very size.
const SPARE_BYTES: usize = 2048;

thread_local! {
    /// The memory that the innermost `catch` has set aside for unwinding.
    static SPARE: Cell<Option<Vec<u8>>> = const { Cell::new(None) };
}

/// Does `work`, unless memory is refused on the way. Whatever outlives it must stay valid wherever
/// it stops.
pub fn catch<T>(work: impl FnOnce() -> T) -> Result<T, OutOfMemory> {
    let mut spare = Vec::new();
    spare.try_reserve_exact(SPARE_BYTES)?;
    // A thread that is ending has no locals left, and goes without.
    let swap = |spare| SPARE.try_with(|cell| cell.replace(spare)).ok().flatten();
    let outer = swap(Some(spare));
    let result = catch_unwind(AssertUnwindSafe(work));
    swap(outer);
    result.map_err(
        |cause| if cause.is::<Unwinding>() { OutOfMemory::System } else { resume_unwind(cause) },
    )
}

/// Leaves the enclosing [`catch`], for want of about so many `bytes`.
#[cold]
pub fn unwind(bytes: usize) -> ! {
    let is_caught = SPARE.try_with(Cell::take).is_ok_and(|spare| spare.is_some());
    if is_caught && cfg!(panic = "unwind") {
        resume_unwind(Box::new(Unwinding));
    }
    handle_alloc_error(Layout::array::<u8>(bytes).unwrap_or(Layout::new::<u8>()))
}

/// Whether the system would grant `bytes` now. It is for code that cannot be refused, such as
/// big-integer arithmetic; another thread may still take them first.
pub fn is_available(bytes: usize) -> bool {
    let mut probe = Vec::<u8>::new();
    let granted = probe.try_reserve_exact(bytes).is_ok();
    std::hint::black_box(&probe);
    granted
}

/// [`is_available`] as a `Result`, for code that reports its own failures.
pub fn probe(bytes: usize) -> Result<(), OutOfMemory> {
    if is_available(bytes) { Ok(()) } else { Err(OutOfMemory::System) }
}

/// Unwinds unless so many `bytes` are [available](is_available).
pub fn require(bytes: usize) {
    if !is_available(bytes) {
        unwind(bytes);
    }
}

/// A collection that can grow ahead of its insertions.
pub trait TryGrow {
    /// Makes room for so many more items, or unwinds.
    fn try_grow(&mut self, additional: usize) -> &mut Self;
}

macro_rules! impl_try_grow {
    ($([$($generics:tt)*] $collection:ty;)*) => {$(
        impl<$($generics)*> TryGrow for $collection {
            #[inline]
            fn try_grow(&mut self, additional: usize) -> &mut Self {
                if additional > self.capacity() - self.len() && self.try_reserve(additional).is_err() {
                    unwind(self.len().saturating_add(additional));
                }
                self
            }
        }
    )*};
}

impl_try_grow! {
    [] String;
    [T] Vec<T>;
    [T] VecDeque<T>;
    [T: Ord] BinaryHeap<T>;
    [T: Eq + Hash, S: BuildHasher] HashSet<T, S>;
    [K: Eq + Hash, V, S: BuildHasher] HashMap<K, V, S>;
}

/// `push` and `extend` that unwind to the enclosing [`catch`] when memory runs out.
pub trait TryPush<T> {
    /// Appends an item.
    fn try_push(&mut self, item: T);

    /// Appends items.
    fn try_extend(&mut self, items: impl IntoIterator<Item = T>);

    /// Appends copies of items.
    fn try_extend_from_slice(&mut self, items: &[T])
    where
        T: Copy;
}

impl<T> TryPush<T> for Vec<T> {
    #[inline]
    fn try_push(&mut self, item: T) {
        self.try_grow(1).push(item);
    }

    #[inline]
    fn try_extend(&mut self, items: impl IntoIterator<Item = T>) {
        let items = items.into_iter();
        match items.size_hint() {
            (least, Some(most)) if least == most => self.try_grow(most).extend(items),
            _ => items.for_each(|item| self.try_push(item)),
        }
    }

    #[inline]
    fn try_extend_from_slice(&mut self, items: &[T])
    where
        T: Copy,
    {
        self.try_grow(items.len()).extend_from_slice(items);
    }
}

/// Adds an item that the table does not have yet.
#[inline]
pub fn try_insert_unique<T>(table: &mut HashTable<T>, item: T, hash: impl Fn(&T) -> u64) {
    if table.try_reserve(1, &hash).is_err() {
        unwind(table.allocation_size());
    }
    table.insert_unique(hash(&item), item, hash);
}

/// The items in a vector of their own.
#[inline]
pub fn try_collect<T>(items: impl IntoIterator<Item = T>) -> Vec<T> {
    let mut collected = Vec::new();
    collected.try_extend(items);
    collected
}

/// `vec![item; count]`.
#[inline]
pub fn try_repeat<T: Clone>(item: T, count: usize) -> Vec<T> {
    try_collect(std::iter::repeat_n(item, count))
}

/// A copy of `text`.
#[inline]
pub fn try_to_owned(text: &str) -> String {
    let mut copy = String::new();
    copy.try_grow(text.len()).push_str(text);
    copy
}

/// `write!(text, "{item}")`.
pub fn try_write(text: &mut String, item: impl fmt::Display) {
    struct Growing<'t>(&'t mut String);
    impl fmt::Write for Growing<'_> {
        fn write_str(&mut self, piece: &str) -> fmt::Result {
            self.0.try_grow(piece.len()).write_str(piece)
        }
    }
    _ = fmt::write(&mut Growing(text), format_args!("{item}"));
}

/// `Arc::new(item)`. Stable Rust has no form of it that can be refused, so this asks first.
pub fn try_arc<T>(item: T) -> Arc<T> {
    require(size_of::<([usize; 2], T)>());
    Arc::new(item)
}
