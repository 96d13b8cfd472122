//! Allocation that the system may refuse.
//!
//! Compiling, loading and linking fill dozens of tables, and all that they can do without memory is
//! to start afresh. So they grow their tables through this module, and a refusal unwinds to the
//! enclosing [`attempt`], dropping what was built. No panic hook runs. Outside an attempt, or built
//! with `panic = "abort"`, a refusal aborts like any other failed allocation.

use hashbrown::{HashMap, HashSet};
use std::alloc::{Layout, handle_alloc_error};
use std::cell::Cell;
use std::collections::{BinaryHeap, VecDeque};
use std::fmt;
use std::hash::{BuildHasher, Hash};
use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};
use std::sync::Arc;

/// The system refused memory.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct NoRoom;

/// Unwinding allocates a little too, which must not fail in its turn. Each nested attempt has its
/// own spare. glibc would keep a block of 1 KiB or less for requests of that very size.
const SPARE_BYTES: usize = 2048;

thread_local! {
    /// The memory that the innermost attempt has set aside for giving up.
    static SPARE: Cell<Option<Vec<u8>>> = const { Cell::new(None) };
}

/// Does `work`, unless memory is refused on the way. Whatever outlives it must stay valid wherever
/// it stops.
pub fn attempt<T>(work: impl FnOnce() -> T) -> Result<T, NoRoom> {
    let mut spare = Vec::new();
    spare.try_reserve_exact(SPARE_BYTES).map_err(|_| NoRoom)?;
    // A thread that is ending has no locals left, and goes without.
    let swap = |spare| SPARE.try_with(|cell| cell.replace(spare)).ok().flatten();
    let outer = swap(Some(spare));
    let result = catch_unwind(AssertUnwindSafe(work));
    swap(outer);
    result.map_err(|cause| if cause.is::<NoRoom>() { NoRoom } else { resume_unwind(cause) })
}

/// Leaves the enclosing [`attempt`], for want of about so many `bytes`.
#[cold]
pub fn give_up(bytes: usize) -> ! {
    let attempting = SPARE.try_with(Cell::take).is_ok_and(|spare| spare.is_some());
    if attempting && cfg!(panic = "unwind") {
        resume_unwind(Box::new(NoRoom));
    }
    handle_alloc_error(Layout::array::<u8>(bytes).unwrap_or(Layout::new::<u8>()))
}

/// Whether the system would grant `bytes` now. It is for code that cannot be refused, such as
/// big-integer arithmetic; another thread may still take them first.
pub fn is_there(bytes: usize) -> bool {
    let mut probe = Vec::<u8>::new();
    let granted = probe.try_reserve_exact(bytes).is_ok();
    std::hint::black_box(&probe);
    granted
}

/// Gives up unless there [is](is_there) room for `bytes`.
pub fn ensure(bytes: usize) {
    if !is_there(bytes) {
        give_up(bytes);
    }
}

/// A collection that can grow ahead of its insertions.
pub trait Room {
    /// Makes room for so many more items, or gives up.
    fn room_for(&mut self, additional: usize) -> &mut Self;
}

macro_rules! room_in {
    ($([$($generics:tt)*] $collection:ty;)*) => {$(
        impl<$($generics)*> Room for $collection {
            #[inline]
            fn room_for(&mut self, additional: usize) -> &mut Self {
                if additional > self.capacity() - self.len() && self.try_reserve(additional).is_err() {
                    give_up(self.len().saturating_add(additional));
                }
                self
            }
        }
    )*};
}

room_in! {
    [] String;
    [T] Vec<T>;
    [T] VecDeque<T>;
    [T: Ord] BinaryHeap<T>;
    [T: Eq + Hash, S: BuildHasher] HashSet<T, S>;
    [K: Eq + Hash, V, S: BuildHasher] HashMap<K, V, S>;
}

/// `push` and `extend` that may give up.
pub trait Put<T> {
    /// Appends an item.
    fn put(&mut self, item: T);

    /// Appends items.
    fn put_all(&mut self, items: impl IntoIterator<Item = T>);

    /// Appends copies of items.
    fn put_slice(&mut self, items: &[T])
    where
        T: Copy;
}

impl<T> Put<T> for Vec<T> {
    #[inline]
    fn put(&mut self, item: T) {
        self.room_for(1).push(item);
    }

    #[inline]
    fn put_all(&mut self, items: impl IntoIterator<Item = T>) {
        let items = items.into_iter();
        match items.size_hint() {
            (least, Some(most)) if least == most => self.room_for(most).extend(items),
            _ => items.for_each(|item| self.put(item)),
        }
    }

    #[inline]
    fn put_slice(&mut self, items: &[T])
    where
        T: Copy,
    {
        self.room_for(items.len()).extend_from_slice(items);
    }
}

/// The items in a vector of their own.
#[inline]
pub fn gather<T>(items: impl IntoIterator<Item = T>) -> Vec<T> {
    let mut gathered = Vec::new();
    gathered.put_all(items);
    gathered
}

/// `vec![item; count]`.
#[inline]
pub fn filled<T: Clone>(item: T, count: usize) -> Vec<T> {
    gather(std::iter::repeat_n(item, count))
}

/// A copy of `text`.
#[inline]
pub fn owned(text: &str) -> String {
    let mut copy = String::new();
    copy.room_for(text.len()).push_str(text);
    copy
}

/// `write!(text, "{item}")`.
pub fn write(text: &mut String, item: impl fmt::Display) {
    struct Growing<'t>(&'t mut String);
    impl fmt::Write for Growing<'_> {
        fn write_str(&mut self, piece: &str) -> fmt::Result {
            self.0.room_for(piece.len()).write_str(piece)
        }
    }
    _ = fmt::write(&mut Growing(text), format_args!("{item}"));
}

/// `Arc::new(item)`. Stable Rust has no form of it that can be refused, so this asks first.
pub fn shared<T>(item: T) -> Arc<T> {
    ensure(size_of::<([usize; 2], T)>());
    Arc::new(item)
}
