//! Which instances must be walked again, because something that they read has grown.

use super::sets::ObjectId;
use hashbrown::HashMap;
use ouro_fallible::{TryGrow, TryPush};
use std::collections::BinaryHeap;

/// Something that can grow after it has been read.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Topic {
    /// What an instance returns.
    Result(usize),
    /// The fields of a merged object.
    Fields(ObjectId),
    /// What the host holds.
    Escaped,
}

#[derive(Default)]
pub(super) struct Agenda {
    /// The instance that is being walked.
    pub reader: Option<usize>,
    readers: HashMap<Topic, Vec<usize>>,
    due: BinaryHeap<usize>,
    is_due: Vec<bool>,
}

impl Agenda {
    pub fn watch(&mut self, topic: Topic) {
        let readers = self.readers.try_grow(1).entry(topic).or_default();
        if readers.last() != self.reader.as_ref() {
            readers.try_extend(self.reader);
        }
    }

    /// The readers are forgotten, since each will watch anew what it still reads.
    pub fn announce(&mut self, topic: Topic) {
        self.readers.remove(&topic).into_iter().flatten().for_each(|reader| self.add(reader));
    }

    /// A new instance must have the next number.
    pub fn add(&mut self, instance: usize) {
        if instance == self.is_due.len() {
            self.is_due.try_push(false);
        }
        if !std::mem::replace(&mut self.is_due[instance], true) {
            self.due.try_grow(1).push(instance);
        }
    }

    /// The newest instance that is due, if it is newer than `waiting`. So callees settle before
    /// their caller goes on, and a long caller is walked once.
    pub fn take_after(&mut self, waiting: Option<usize>) -> Option<usize> {
        let instance = *self.due.peek().filter(|&&newest| Some(newest) > waiting)?;
        self.due.pop();
        self.is_due[instance] = false;
        Some(instance)
    }
}
