//! Structural equality, in time nearly linear in the objects however much they are shared.
//!
//! Objects that were compared are merged into classes, and a pair from one class is skipped
//! (Hopcroft and Karp). That costs far more than comparing, so it is done in short bursts, which
//! last for as long as they keep finding repeats (Adams and Dybvig).

use crate::memory::{Ref, View, WORD, WorkList};
use crate::state::State;
use crate::status::{Limit, Status};
use hashbrown::HashMap;
use ouro_fallible::OutOfMemory;

const PLAIN_COMPARISONS: i32 = 1024;
const MERGES_PER_BURST: i32 = 32;

/// Union-find over objects. An object on the left is not the same as itself on the right, since a
/// value that holds a function is unequal to itself.
#[derive(Default)]
struct Classes {
    parents: HashMap<u64, u64>,
}

impl Classes {
    fn find(&mut self, mut object: u64) -> u64 {
        while let Some(&parent) = self.parents.get(&object) {
            let Some(&grandparent) = self.parents.get(&parent) else { return parent };
            self.parents.insert(object, grandparent);
            object = grandparent;
        }
        object
    }

    /// The most that it takes through the next merge. An allocator may still hold the earlier
    /// tables, which together are as large as the last.
    fn bytes(&self) -> usize {
        let grows = self.parents.len() == self.parents.capacity();
        self.parents.allocation_size() * if grows { 4 } else { 2 }
    }

    /// Whether the two were in different classes.
    fn merge(&mut self, left: Ref, right: Ref) -> Result<bool, OutOfMemory> {
        self.parents.try_reserve(1)?;
        // Every object's word is odd, which leaves the even ones to stand for the right side.
        let (left, right) = (self.find(left.identity()), self.find(right.identity() - 1));
        Ok(left != right && self.parents.insert(left, right).is_none())
    }
}

impl State {
    /// Whether two values are equal. It may collect, and then asks for the `operands` again. Only
    /// if it `polls` does it take an interrupt.
    pub fn equal(
        &mut self,
        operands: impl Fn(&State) -> [Ref<'_>; 2],
        polls: bool,
    ) -> Result<bool, Status> {
        match self.equal_without_collecting(operands(self), polls) {
            Err(Status::Limit(Limit::Memory)) => {
                self.shrink()?;
                self.equal_without_collecting(operands(self), polls)
            }
            answer => answer,
        }
    }

    /// Stops at the memory limit if its tables outgrow the room that is free now.
    fn equal_without_collecting(&self, operands: [Ref; 2], polls: bool) -> Result<bool, Status> {
        let [mut left, mut right] = operands;
        let (mut later, mut most_later) = (WorkList::new(), 0);
        let mut classes = Classes::default();
        // Counts down through the plain comparisons, and on below zero through a burst.
        let mut countdown = PLAIN_COMPARISONS;
        let mut is_new =
            |left: Ref, right: Ref, work: usize, later: &WorkList| -> Result<bool, Status> {
                if countdown > 0 && work < countdown as usize {
                    countdown -= work as i32;
                    return Ok(true);
                }
                if polls {
                    self.poll()?;
                }
                most_later = later.bytes().max(most_later);
                if (most_later + classes.bytes()) as u64 > self.room_for_scratch() {
                    return Err(OutOfMemory::Limit.into());
                }
                let new = classes.merge(left, right)?;
                countdown = match countdown.min(0) - 1 {
                    _ if !new => 0,
                    merged if merged <= -MERGES_PER_BURST => PLAIN_COMPARISONS,
                    merged => merged,
                };
                Ok(new)
            };
        loop {
            match (left.view(), right.view()) {
                (View::Cons(lefts), View::Cons(rights))
                | (View::Pair(lefts), View::Pair(rights)) => {
                    if is_new(left, right, 1, &later)? {
                        // Going down one side and leaving the other keeps lists of either
                        // direction from filling the work list.
                        let (now, after) =
                            if lefts[1].word().is_immediate() { (1, 0) } else { (0, 1) };
                        later.push(rights[after])?;
                        later.push(lefts[after])?;
                        (left, right) = (lefts[now], rights[now]);
                        continue;
                    }
                }
                (View::Big(left_sign, lefts), View::Big(right_sign, rights)) => {
                    if is_new(left, right, lefts.len(), &later)?
                        && (left_sign, lefts) != (right_sign, rights)
                    {
                        return Ok(false);
                    }
                }
                (View::Data(constructor, lefts), View::Data(other, rights))
                    if constructor == other =>
                {
                    if !lefts.is_empty() && is_new(left, right, lefts.len(), &later)? {
                        for (&left, &right) in lefts.iter().zip(rights).rev() {
                            if !left.word().is_immediate() {
                                later.push(right)?;
                                later.push(left)?;
                            } else if left.word() != right.word() {
                                return Ok(false);
                            }
                        }
                    }
                }
                (View::String(lefts), View::String(rights)) if lefts.len() == rights.len() => {
                    if is_new(left, right, 1 + lefts.len() / WORD, &later)?
                        && if polls {
                            self.order_bytes(lefts, rights)?.is_ne()
                        } else {
                            lefts != rights
                        }
                    {
                        return Ok(false);
                    }
                }
                (View::Small(_) | View::Bool(_) | View::Nil | View::Unset | View::Unit, _) => {
                    if left.word() != right.word() {
                        return Ok(false);
                    }
                }
                (
                    View::Cons(_)
                    | View::Pair(_)
                    | View::Big(..)
                    | View::Data(..)
                    | View::String(_),
                    _,
                )
                | (View::Closure(..) | View::Partial(_), _) => return Ok(false),
            }
            let Some(next) = later.pop().zip(later.pop()) else { return Ok(true) };
            (left, right) = next;
        }
    }
}
