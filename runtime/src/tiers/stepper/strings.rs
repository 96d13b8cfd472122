//! The stepper's operations on strings. Each looks for an interrupt as it goes.

use crate::memory::{CELL_WORDS, Object, Ref, View, WORD, Word, blank_string, string_words};
use crate::state::{Printer, State};
use crate::status::{Crash, Status};
use ouro_bytecode::Arg;
use ouro_fallible::OutOfMemory;
use std::cmp::Ordering;

const BYTES_PER_POLL: usize = 1 << 20;
const ITEMS_PER_POLL: usize = 1 << 14;

/// A string that is being filled, in the part of the nursery that is not yet allocated.
struct Filling<'a> {
    state: &'a State,
    rest: &'a mut [u8],
    unpolled: usize,
}

impl Filling<'_> {
    #[inline]
    fn push(&mut self, text: &str) -> Result<(), Status> {
        for piece in text.as_bytes().chunks(BYTES_PER_POLL) {
            let place = self.rest.split_off_mut(..piece.len()).expect("the string was measured");
            place.copy_from_slice(piece);
            self.unpolled += piece.len();
            if self.unpolled >= BYTES_PER_POLL {
                self.unpolled = 0;
                self.state.poll()?;
            }
        }
        Ok(())
    }
}

fn as_string<'m>(value: Ref<'m>) -> Result<&'m str, Crash> {
    match value.view() {
        View::String(text) => Ok(text),
        _ => Err(Crash::Type),
    }
}

fn as_character(value: Ref) -> Result<char, Crash> {
    let scalar = match value.view() {
        View::Small(code) => u32::try_from(code).ok().and_then(char::from_u32),
        View::Big(..) => None,
        _ => return Err(Crash::Type),
    };
    Ok(scalar.unwrap_or(char::REPLACEMENT_CHARACTER))
}

impl State {
    pub(super) fn string_of(&self, arg: Arg) -> Result<&str, Crash> {
        as_string(self.read(arg))
    }

    fn each_item<'m>(
        &'m self,
        list: Arg,
        mut visit: impl FnMut(Ref<'m>) -> Result<(), Status>,
    ) -> Result<(), Status> {
        let mut list = self.read(list);
        for count in 1usize.. {
            match list.view() {
                View::Cons(&[head, tail]) => list = visit(head).map(|()| tail)?,
                View::Nil => break,
                _ => return Err(Crash::Type.into()),
            }
            if count.is_multiple_of(ITEMS_PER_POLL) {
                self.poll()?;
            }
        }
        Ok(())
    }

    /// Makes room, which may move every value, and lets `fill` write exactly `bytes` there.
    fn produce_string(
        &mut self,
        dst: u32,
        bytes: usize,
        fill: impl FnOnce(&State, &mut Filling) -> Result<(), Status>,
    ) -> Result<(), Status> {
        // Sharing lets a small list stand for more bytes than any size can count.
        if bytes as u64 > self.settings.max_memory.min(1 << 46) {
            return Err(OutOfMemory::Limit.into());
        }
        let words = string_words(bytes);
        self.make_room(words)?;
        // SAFETY: no value points to these words, and nothing allocates while the state is shared.
        let (string, rest) = blank_string(unsafe { &mut *self.heap.unallocated(words) }, bytes);
        let mut filling = Filling { state: self, rest, unpolled: 0 };
        fill(self, &mut filling)?;
        assert!(filling.rest.is_empty(), "the string was measured");
        self.heap.young += words;
        self.produce(dst, string);
        Ok(())
    }

    pub(super) fn append(&mut self, dst: u32, [left, right]: [Arg; 2]) -> Result<(), Status> {
        let bytes = self.string_of(left)?.len() + self.string_of(right)?.len();
        self.produce_string(dst, bytes, |state, filling| {
            filling.push(state.string_of(left)?)?;
            filling.push(state.string_of(right)?)
        })
    }

    pub(super) fn concat(&mut self, dst: u32, list: Arg) -> Result<(), Status> {
        let mut bytes = 0usize;
        self.each_item(list, |item| {
            bytes = bytes.saturating_add(as_string(item)?.len());
            Ok(())
        })?;
        self.produce_string(dst, bytes, |state, filling| {
            state.each_item(list, |item| filling.push(as_string(item)?))
        })
    }

    pub(super) fn implode(&mut self, dst: u32, list: Arg) -> Result<(), Status> {
        let mut bytes = 0;
        self.each_item(list, |item| {
            bytes += as_character(item)?.len_utf8();
            Ok(())
        })?;
        self.produce_string(dst, bytes, |state, filling| {
            state.each_item(list, |item| filling.push(as_character(item)?.encode_utf8(&mut [0; 4])))
        })
    }

    pub(super) fn show(&mut self, dst: u32, value: Arg) -> Result<(), Status> {
        let text = match self.print_whole(value) {
            Err(Status::Limit(_)) => {
                self.shrink()?;
                self.print_whole(value)?
            }
            text => text?,
        };
        self.produce_string(dst, text.len(), |_, filling| filling.push(&text))
    }

    /// The text of a value, if there is room for it twice, and for the printer's work list.
    fn print_whole(&self, value: Arg) -> Result<String, Status> {
        let limit = (self.room_for_scratch() / 4).min((isize::MAX as usize / WORD) as u64) as usize;
        let mut pause = Ok(());
        let gives_up = || {
            pause = self.poll();
            pause.is_err()
        };
        let printed = Printer::new(self, limit, gives_up).print(self.read(value))?;
        pause?;
        if printed.cut { Err(OutOfMemory::Limit.into()) } else { Ok(printed.text) }
    }

    pub(super) fn explode(&mut self, dst: u32, value: Arg) -> Result<(), Status> {
        let words = CELL_WORDS * self.string_of(value)?.chars().count();
        self.make_room(words)?;
        // SAFETY: no value points to these words, and nothing allocates while the state is shared.
        let cells = unsafe { &mut *self.heap.unallocated(words) }.chunks_exact_mut(CELL_WORDS);
        let mut list = Word::NIL;
        for (count, (cell, character)) in
            (1usize..).zip(cells.rev().zip(self.string_of(value)?.chars().rev()))
        {
            list = Object::Cons(&[Word::count(character.into()), list]).write(cell);
            if count.is_multiple_of(ITEMS_PER_POLL) {
                self.poll()?;
            }
        }
        self.heap.young += words;
        self.produce(dst, list);
        Ok(())
    }

    pub(super) fn order_strings(
        &mut self,
        dst: u32,
        [left, right]: [Arg; 2],
    ) -> Result<(), Status> {
        let order = self.order_bytes(self.string_of(left)?, self.string_of(right)?)?;
        self.produce(dst, Word::ordering(order));
        Ok(())
    }

    /// UTF-8 sorts as its code points do.
    pub(super) fn order_bytes(&self, left: &str, right: &str) -> Result<Ordering, Status> {
        let pieces = |text| str::as_bytes(text).chunks(BYTES_PER_POLL);
        for (left, right) in pieces(left).zip(pieces(right)) {
            match left.cmp(right) {
                Ordering::Equal if left.len() == BYTES_PER_POLL => self.poll()?,
                order => return Ok(order),
            }
        }
        Ok(left.len().cmp(&right.len()))
    }
}
