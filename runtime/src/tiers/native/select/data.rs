//! Selecting the making and opening of objects, and the operations on strings.

use super::registers::word_of;
use super::selector::Selector;
use crate::memory::{Header, WORD, Word, tag};
use crate::tiers::leaf::{self, StringOperation};
use crate::tiers::native::context::HEAP_END;
use crate::tiers::native::facts::{Fact, Interval};
use crate::tiers::native::lir::{Argument, Op, Reg, Test};
use ouro_bytecode::Arg;

/// The stepper makes larger objects, which keeps the code for one instruction small.
const MOST_PARTS: usize = 64;

impl Selector<'_> {
    /// What is known of a value that this constructor made.
    pub(super) fn made_by(&self, constructor: u32) -> Fact {
        match self.program.constructors[constructor as usize].arity {
            0 => Fact::Constant(Word::nullary(constructor)),
            fields => Fact::Data(Header::data(constructor, fields)),
        }
    }

    /// Makes the object that `fact` describes.
    pub(super) fn select_object(&mut self, dst: u32, fact: Fact, parts: &[Arg]) {
        let (tag, header) = match fact {
            Fact::Pair => (tag::PAIR, None),
            Fact::Cons => (tag::LIST, None),
            Fact::Closure(header) => (tag::CLOSURE, Some(header)),
            Fact::Data(header) => (tag::OBJECT, Some(header.0)),
            Fact::Unknown | Fact::Small(_) | Fact::Constant(_) | Fact::List => {
                unreachable!("it describes no new object")
            }
        };
        if parts.len() > MOST_PARTS {
            return self.leave_to_stepper();
        }
        let bytes = ((parts.len() + usize::from(header.is_some())) * WORD) as i32;
        let full = self.exit_after_undoing(Op::add(Reg::HEAP, Reg::HEAP, -i64::from(bytes)));
        self.emit_all([
            Op::add(Reg::HEAP, Reg::HEAP, i64::from(bytes)),
            Op::Branch { left: Reg::HEAP, test: Test::Above, right: HEAP_END.into(), target: full },
        ]);
        self.emit_all(header.map(|header| Op::store(Reg::HEAP.at(-bytes), header)));
        for (from_end, &part) in (1..=parts.len() as i32).rev().zip(parts) {
            let src = self.source(part);
            self.emit(Op::Store { to: Reg::HEAP.at(-from_end * WORD as i32), src });
            self.pinned = 0;
        }
        self.produce(dst, fact, |dst| Op::add(dst, Reg::HEAP, tag as i64 - i64::from(bytes)));
    }

    /// Reads a word of an object that must be as `whole` says.
    pub(super) fn select_field(
        &mut self,
        dst: u32,
        value: Arg,
        whole: Fact,
        (tag, index): (u64, u32),
        part: Fact,
    ) {
        let object = self.guard(value, whole);
        self.produce(dst, part, |dst| Op::copy(dst, word_of(object, tag, index)));
    }

    pub(super) fn select_string(
        &mut self,
        dst: u32,
        operation: StringOperation,
        operands: [Arg; 2],
    ) {
        let [left, right] = operands.map(|arg| Argument::Value(self.operand(arg)));
        let arguments =
            [left, right, Argument::Value((operation as i64).into()), Argument::Nursery];
        let (poll, call) = (self.poll(), self.leaf(leaf::on_strings as *const (), arguments));
        self.emit_all([poll].into_iter().chain(call));
        let fact = match operation {
            StringOperation::Order => Fact::Small(Interval { low: -1, high: 1 }),
            StringOperation::Explode => Fact::List,
            StringOperation::Append
            | StringOperation::Show
            | StringOperation::Implode
            | StringOperation::Concat => Fact::Unknown,
        };
        self.produce(dst, fact, |dst| Op::copy(dst, Reg::TEMP));
    }
}
