//! A host of release 0.1.0, which names every public item with its signature and its traits.
//!
//! It is frozen: if it stops compiling, so do users' programs. A later release adds files here and
//! changes none.

/// Each type has all of the traits.
macro_rules! implement {
    ([$($traits:tt)*]) => {};
    ([$($traits:tt)*] $first:ty $(, $rest:ty)*) => {
        const _: fn() = || {
            fn has<T: $($traits)*>() {}
            has::<$first>();
        };
        implement!([$($traits)*] $($rest),*);
    };
}

/// Each item has the type. A function's lifetimes are as general as those written.
macro_rules! signatures {
    ($($item:expr => $type:ty;)*) => { $(const _: $type = $item;)* };
}

mod analysis;
mod machines;
mod modules;
mod traits;
