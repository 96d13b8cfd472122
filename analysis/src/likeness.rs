//! A quick look at whether values of one machine may be equal, which spares the interner most of them.

use crate::interner::try_push;
use ouro_runtime::inspect::{Ref, View};

/// The pairs of objects that are compared directly.
const DIRECT_COMPARISONS: usize = 32;
/// Longer strings are left to the interner, which has a budget and reads each only once.
const DIRECT_BYTES: usize = 256;

/// The pairs of values that have not been told apart, and are not yet known to be equal.
#[derive(Default)]
pub(crate) struct OpenPairs<'m> {
    /// Their outer layers are equal. So are the children's of the first `opened`.
    parents: Vec<(Ref<'m>, Ref<'m>)>,
    opened: usize,
    long_strings: Vec<(Ref<'m>, Ref<'m>)>,
}

impl<'m> OpenPairs<'m> {
    /// Compares outer layers, and keeps the pair if more is in question. Without memory for that,
    /// the two count as different.
    #[inline]
    pub fn may_be_equal(&mut self, left: Ref<'m>, right: Ref<'m>) -> bool {
        if left.identity() == right.identity() {
            return true;
        }
        if let (View::String(text), View::String(other)) = (left.view(), right.view())
            && text.len() > DIRECT_BYTES
        {
            return text.len() == other.len()
                && try_push(&mut self.long_strings, (left, right)).is_ok();
        }
        same_layer(left.view(), right.view())
            && (left.children().is_empty() || try_push(&mut self.parents, (left, right)).is_ok())
    }

    /// Whether the pairs may still be equal after a look at some of their children. It goes breadth
    /// first, since most frames differ near the top of their values.
    pub fn narrow(&mut self) -> bool {
        while self.opened < self.parents.len().min(DIRECT_COMPARISONS) {
            let (left, right) = self.parents[self.opened];
            let mut children = left.children().iter().zip(right.children());
            if !children.all(|(&left, &right)| self.may_be_equal(left, right)) {
                return false;
            }
            self.opened += 1;
        }
        true
    }

    /// The pairs whose equality would prove that of all.
    pub fn rest(&self) -> impl Iterator<Item = (Ref<'m>, Ref<'m>)> {
        self.parents[self.opened..].iter().chain(&self.long_strings).copied()
    }
}

/// Whether two values are equal in all but their children, of which they then have equally many.
#[inline]
fn same_layer(left: View, right: View) -> bool {
    match left {
        View::Small(integer) => matches!(right, View::Small(other) if other == integer),
        View::Big(negative, limbs) => {
            matches!(right, View::Big(sign, other) if (sign, other) == (negative, limbs))
        }
        View::Bool(truth) => matches!(right, View::Bool(other) if other == truth),
        View::Unset => matches!(right, View::Unset),
        View::Nil => matches!(right, View::Nil),
        View::Unit => matches!(right, View::Unit),
        View::Cons(_) => matches!(right, View::Cons(_)),
        View::Pair(_) => matches!(right, View::Pair(_)),
        View::Partial(_) => matches!(right, View::Partial(_)),
        View::Closure(function, _) => matches!(right, View::Closure(other, _) if other == function),
        View::String(text) => matches!(right, View::String(other) if other == text),
        View::Data(number, _) => matches!(right, View::Data(other, _) if other == number),
    }
}
