//! Flat closures: a function captures exactly the outer variables that it, or one inside it, reads.

use super::builder::Builder;
use crate::interrupt;
use ouro_bytecode::Arg;
use ouro_fallible::{TryGrow, TryPush};

/// With nesting, captures grow as the square of the source. More than this fit no bytecode file.
const MAX_CAPTURES: usize = 1 << 23;

/// Where a variable's value is.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Binding {
    /// How many functions enclose the one that binds it.
    depth: u32,
    value: Arg,
}

impl Builder {
    /// A variable of the current function.
    pub fn bind(&self, value: Arg) -> Binding {
        Binding { depth: self.enclosing.len() as u32, value }
    }

    /// Reads a variable from the current function. `key` tells it from all others.
    pub fn read(&mut self, key: u32, binding: Binding) -> Arg {
        let (innermost, outermost) = (self.enclosing.len(), binding.depth as usize);
        if outermost == innermost || binding.value.register_read().is_none() {
            return binding.value;
        }
        interrupt::poll();
        if self.captures_too_much() {
            return Arg::Nil;
        }
        let function_at = |depth: usize| self.enclosing.get(depth).unwrap_or(&self.current).index;
        let already = (outermost + 1..=innermost).rev().find_map(|depth| {
            Some((depth, Arg::Capture(*self.captured.get(&(function_at(depth), key))?)))
        });
        let (holder, mut value) = already.unwrap_or((outermost, binding.value));
        for depth in holder + 1..=innermost {
            interrupt::poll();
            let function = self.enclosing.get_mut(depth).unwrap_or(&mut self.current);
            let index = function.captures.len() as u32;
            function.captures.try_push(value);
            self.captured.try_grow(1).insert((function.index, key), index);
            value = Arg::Capture(index);
        }
        value
    }

    pub(super) fn captures_too_much(&self) -> bool {
        self.captured.len() > MAX_CAPTURES
    }
}
