//! Type-checked `.secd` to the intermediate form.
//!
//! Two passes look ahead: `functions` joins curried `ldf`s, and `plan` finds the applications that
//! can be direct calls. The rest emits code, over a stack that exists only while compiling.

mod calls;
mod code;
mod conditional;
mod functions;
mod plan;
mod stack;
mod state;

pub(crate) use code::lower;
