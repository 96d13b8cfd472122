//! Values as text.

use super::{Machine, Value};
use crate::Error;
use crate::memory::{Ref, View};
use std::fmt::{self, Write};

/// A value as text.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct Printed {
    /// Such as `(1, [2, 3])`.
    pub text: String,
    /// Whether the text stops at the limit, and ends in `…`.
    pub cut: bool,
}

impl fmt::Display for Printed {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str(&self.text)
    }
}

/// What is left to print.
enum Task<'m> {
    Value(Ref<'m>),
    /// The right side of a pair.
    Right(Ref<'m>),
    /// The rest of a list.
    Items(Ref<'m>),
    ClosePair,
}

/// Every task prints something, so the limit bounds the work however much structure is shared.
pub(super) fn print(value: Ref, limit: usize) -> Printed {
    let mut text = String::new();
    let mut tasks = Vec::new();
    let mut next = Some(Task::Value(value));
    // A value that holds one huge integer many times would convert it as often.
    let mut last_big = (0, 0..0);
    while let Some(task) = next.take().or_else(|| tasks.pop()).filter(|_| text.len() <= limit) {
        let mut open = |mark: &str, first, rest| {
            text.push_str(mark);
            next = Some(Task::Value(first));
            tasks.push(rest);
        };
        match task {
            Task::ClosePair => text.push(')'),
            Task::Right(right) => open(", ", right, Task::ClosePair),
            Task::Items(list) => match list.view() {
                View::Cons(&[head, tail]) => open(", ", head, Task::Items(tail)),
                _ => text.push(']'),
            },
            Task::Value(value) => match value.view() {
                View::Pair(&[left, right]) => open("(", left, Task::Right(right)),
                View::Cons(&[head, tail]) => open("[", head, Task::Items(tail)),
                View::Small(integer) => _ = write!(text, "{integer}"),
                View::Big(..) if last_big.0 == value.identity() => {
                    text.extend_from_within(last_big.1.clone());
                }
                View::Big(..) => {
                    let start = text.len();
                    _ = write!(text, "{}", value.integer().unwrap_or_default());
                    last_big = (value.identity(), start..text.len());
                }
                View::Bool(truth) => text.push_str(if truth { "true" } else { "false" }),
                View::Nil => text.push_str("[]"),
                View::Unset => text.push_str("<unset>"),
                View::Closure(..) | View::Partial(_) => text.push_str("<function>"),
            },
        }
    }
    let cut = text.len() > limit;
    if cut {
        text.truncate(limit);
        text.push('…');
    }
    Printed { text, cut }
}

impl Machine {
    /// The bytes at which the command line cuts a printed value.
    pub const DEFAULT_MAX_PRINTED: usize = 16 << 20;

    /// A value as the languages write it, cut short after `limit` bytes.
    ///
    /// # Errors
    ///
    /// [`ErrorKind::Usage`](crate::ErrorKind::Usage) if it is another machine's, or released.
    pub fn print(&self, value: Value, limit: usize) -> Result<Printed, Error> {
        Ok(print(self.held(value)?, limit))
    }
}
