//! Which instances must be walked again, because something that they read has grown.

use super::sets::ObjectId;
use ouro_fallible::{TryGrow, TryPush};
use std::collections::BinaryHeap;

/// Something that can grow after it has been read.
#[derive(Clone, Copy)]
pub(super) enum Topic {
    /// What an instance returns.
    Result(usize),
    /// The fields of a merged object.
    Fields(ObjectId),
    /// What the host holds.
    Escaped,
}

impl Topic {
    fn index(self) -> usize {
        match self {
            Topic::Escaped => 0,
            Topic::Result(instance) => 2 * instance + 1,
            Topic::Fields(object) => 2 * object.0 as usize + 2,
        }
    }
}

#[derive(Default)]
pub(super) struct Agenda {
    /// The instance that is being walked.
    pub reader: Option<usize>,
    /// By [`Topic::index`]. Neighbours are used together, which a hash table would scatter.
    readers: Vec<Vec<usize>>,
    due: BinaryHeap<usize>,
    is_due: Vec<bool>,
}

impl Agenda {
    pub fn watch(&mut self, topic: Topic) {
        self.readers.try_extend((self.readers.len()..=topic.index()).map(|_| Vec::new()));
        let readers = &mut self.readers[topic.index()];
        if readers.last() != self.reader.as_ref() {
            readers.try_extend(self.reader);
        }
    }

    /// The readers are forgotten, since each will watch anew what it still reads.
    pub fn announce(&mut self, topic: Topic) {
        let readers = self.readers.get_mut(topic.index()).map(std::mem::take);
        readers.into_iter().flatten().for_each(|reader| self.add(reader));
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
