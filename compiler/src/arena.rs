//! Allocating in an arena. Out of memory, each method unwinds to the enclosing
//! [`catch`](fallible::catch).

use bumpalo::Bump;
use ouro_fallible as fallible;

pub(crate) trait Keep {
    fn keep<T>(&self, item: T) -> &T;

    fn keep_copy<T: Copy>(&self, items: &[T]) -> &[T];

    fn keep_each<T>(&self, items: impl ExactSizeIterator<Item = T>) -> &[T];

    fn keep_text(&self, text: &str) -> &str;
}

impl Keep for Bump {
    #[inline]
    fn keep<T>(&self, item: T) -> &T {
        self.try_alloc(item).unwrap_or_else(|_| fallible::unwind(size_of::<T>()))
    }

    #[inline]
    fn keep_copy<T: Copy>(&self, items: &[T]) -> &[T] {
        self.try_alloc_slice_copy(items).unwrap_or_else(|_| fallible::unwind(size_of_val(items)))
    }

    #[inline]
    fn keep_each<T>(&self, items: impl ExactSizeIterator<Item = T>) -> &[T] {
        let bytes = items.len() * size_of::<T>();
        self.try_alloc_slice_fill_iter(items).unwrap_or_else(|_| fallible::unwind(bytes))
    }

    #[inline]
    fn keep_text(&self, text: &str) -> &str {
        self.try_alloc_str(text).unwrap_or_else(|_| fallible::unwind(text.len()))
    }
}
