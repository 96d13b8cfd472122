//! The one intermediate form that all five languages are lowered to.
//!
//! It is bytecode with labels for jump targets, and with registers that may be written in any
//! order. A front end narrates the papers' model as it goes, one trace entry at a time, and the
//! builder hangs those entries on whichever instruction comes next.

mod assemble;
mod captures;
mod flow;
mod labels;
mod moves;
mod release;
mod unpack;

pub(crate) use captures::Binding;
pub(crate) use labels::Label;

use crate::interrupt;
use crate::{Arithmetic, Comparison, Integer, Span};
use ouro_fallible::{self as fallible, TryGrow, TryPush, try_to_owned};

use hashbrown::HashMap;
use labels::LabelState;
use ouro_bytecode::{Arg, Function, Instruction, List, Note, Program};

#[derive(Clone, Copy)]
enum Item {
    /// Its target, if it has one, is a [`Label`].
    Instruction(Instruction, Note),
    Label(Label),
    /// The start of a loop, and the registers that it keeps.
    Loop(Label, u32, Note),
}

impl Item {
    /// A move to put in front of it, which stands for nothing in the model.
    fn move_before(self, dst: u32, value: Arg) -> Item {
        let note = match self {
            Item::Instruction(_, note) | Item::Loop(.., note) => note,
            Item::Label(_) => Note::default(),
        };
        Item::Instruction(
            Instruction::Move { dst, value },
            Note { entries: List::default(), ..note },
        )
    }
}

/// A function that is being built.
#[derive(Default)]
struct Open {
    index: u32,
    /// Where its items start in the builder's.
    first_item: usize,
    /// Trace entries that wait for an instruction.
    pending: Vec<u32>,
    /// The model's size, above the function's base.
    size: u32,
    reachable: bool,
    /// The first register that holds nothing of use.
    top: u32,
    /// What it captures, as its parent reads it.
    captures: Vec<Arg>,
}

pub(crate) struct Builder {
    /// Everything but the code.
    pub program: Program,
    bodies: Vec<Vec<Item>>,
    /// The items of the open functions, innermost last.
    items: Vec<Item>,
    current: Open,
    enclosing: Vec<Open>,
    labels: Vec<LabelState>,
    /// The index of each constant, by its digits.
    constants: HashMap<String, u32>,
    /// The index of each variable among the captures of each function.
    captured: HashMap<(u32, u32), u32>,
    /// The latest place in the source.
    span: Span,
}

impl Builder {
    /// Starts function 0, which takes the store.
    pub fn new(program: Program) -> Self {
        let store = program.store.len() as u32;
        let mut builder = Builder {
            program,

            bodies: Vec::new(),
            items: Vec::new(),
            current: Open { reachable: true, top: store, ..Open::default() },
            enclosing: Vec::new(),
            labels: Vec::new(),
            constants: HashMap::new(),
            captured: HashMap::new(),
            span: Span::default(),
        };
        builder.declare("", store);
        builder
    }

    /// Adds a function, whose code is still to come.
    pub fn declare(&mut self, name: &str, parameters: u32) -> u32 {
        interrupt::poll();
        self.program.functions.try_push(Function {
            name: try_to_owned(name),
            parameters,
            ..Function::default()
        });
        self.bodies.try_push(Vec::new());
        self.bodies.len() as u32 - 1
    }

    /// Starts on the code of a function, inside the current one.
    pub fn open(&mut self, index: u32) {
        let top = self.program.functions[index as usize].parameters;
        let open =
            Open { index, first_item: self.items.len(), reachable: true, top, ..Open::default() };
        self.enclosing.try_push(std::mem::replace(&mut self.current, open));
    }

    /// Ends the current function, and gives what a closure of it must capture.
    pub fn close(&mut self) -> Vec<Arg> {
        let closed = std::mem::replace(&mut self.current, self.enclosing.pop().unwrap_or_default());
        self.bodies[closed.index as usize].try_extend_from_slice(&self.items[closed.first_item..]);
        self.items.truncate(closed.first_item);
        self.program.functions[closed.index as usize].captures = closed.captures.len() as u32;
        closed.captures
    }

    /// Ends the current function, and gives its closure. If that must be made, it goes to `dst`.
    pub fn close_as_closure(&mut self, dst: u32, span: Span) -> Arg {
        let function = self.current.index;
        let captures = self.close();
        if captures.is_empty() {
            return Arg::Function(function);
        }
        let captures = self.list(&captures);
        self.emit(Instruction::Closure { dst, function, captures }, span);
        Arg::Register(dst)
    }

    pub fn emit(&mut self, instruction: Instruction, span: Span) {
        interrupt::poll();
        self.span = span;
        if !self.current.reachable {
            return self.current.pending.clear();
        }
        if let Some(label) = instruction.target() {
            self.note_use(Label(label));
        }
        if !matches!(instruction, Instruction::Move { dst, value } if value == Arg::Register(dst)) {
            let note = self.take_note(span);
            self.items.try_push(Item::Instruction(instruction, note));
            self.current.reachable = instruction.falls_through();
        }
    }

    fn take_note(&mut self, span: Span) -> Note {
        let start = self.program.entries.len();
        self.program.entries.try_extend_from_slice(&self.current.pending);
        self.current.pending.clear();
        Note {
            entries: List::between(start, self.program.entries.len()),
            size: self.current.size,
            span: List { start: span.start, length: span.end.saturating_sub(span.start) },
        }
    }

    pub fn is_reachable(&self) -> bool {
        self.current.reachable
    }

    /// The model's size, above the function's base.
    pub fn size(&self) -> u32 {
        self.current.size
    }

    /// Sets the size, where the entry that brought it about is made elsewhere.
    pub fn assume_size(&mut self, size: u32) {
        self.current.size = size;
    }

    /// Makes a trace entry.
    pub fn entry(&mut self, size: u32) {
        self.current.size = size;
        self.current.pending.try_push(size);
    }

    /// Makes a trace entry by its change. In unreachable code the size means nothing.
    pub fn change(&mut self, change: i32) {
        self.entry(self.current.size.saturating_add_signed(change));
    }

    /// The first register that holds nothing of use.
    pub fn top(&self) -> u32 {
        self.current.top
    }

    pub fn set_top(&mut self, top: u32) {
        self.current.top = top;
    }

    pub fn integer(&mut self, integer: Integer) -> Arg {
        interrupt::poll();
        if let Integer::Small(small) = integer
            && let Ok(small) = i32::try_from(small)
        {
            return Arg::Int(small);
        }
        let (constants, mut digits) = (&mut self.program.constants, String::new());
        fallible::try_write(&mut digits, integer);
        Arg::Constant(*self.constants.try_grow(1).entry(digits).or_insert_with(|| {
            constants.try_push(integer.to_ibig());
            constants.len() as u32 - 1
        }))
    }

    pub fn list(&mut self, args: &[Arg]) -> List {
        let start = self.program.arguments.len();
        self.program.arguments.try_extend_from_slice(args);
        List::between(start, self.program.arguments.len())
    }

    /// Negates `value` several times, and calls `after` each time. Gives where the result is: in
    /// `dst`, unless it is a constant.
    pub fn negate(
        &mut self,
        mut value: Arg,
        times: u32,
        dst: u32,
        span: Span,
        after: fn(&mut Self),
    ) -> Arg {
        for left in (0..times).rev() {
            value = match value {
                Arg::Int(integer) if integer != i32::MIN => Arg::Int(-integer),
                _ => {
                    let dst = if left == 0 { dst } else { self.top() };
                    self.emit(arithmetic(dst, Arg::Int(0), Arithmetic::Subtract, value), span);
                    Arg::Register(dst)
                }
            };
            after(self);
        }
        value
    }

    /// Writes whether `branch` is taken to `dst`; its target is a placeholder.
    pub fn materialise(&mut self, dst: u32, branch: Instruction, span: Span) {
        let (taken, end) = (self.label(), self.label());
        self.branch(branch, taken, &[], span);
        self.emit(Instruction::Move { dst, value: Arg::Bool(false) }, span);
        self.jump(end);
        self.place(taken);
        self.emit(Instruction::Move { dst, value: Arg::Bool(true) }, span);
        self.place(end);
    }
}

pub(crate) fn arithmetic(dst: u32, left: Arg, operator: Arithmetic, right: Arg) -> Instruction {
    match operator {
        Arithmetic::Add => Instruction::Add { dst, left, right },
        Arithmetic::Subtract => Instruction::Subtract { dst, left, right },
        Arithmetic::Multiply => Instruction::Multiply { dst, left, right },
        Arithmetic::Divide => Instruction::Divide { dst, left, right },
        Arithmetic::Remainder => Instruction::Modulo { dst, left, right },
    }
}

/// The branch that is taken when the comparison fails; its target is a placeholder.
pub(crate) fn unless(left: Arg, comparison: Comparison, right: Arg) -> Instruction {
    use ouro_bytecode::Comparison as Test;
    let test = match comparison {
        Comparison::Equal => Test::NotEqual,
        Comparison::NotEqual => Test::Equal,
        Comparison::Less => Test::GreaterOrEqual,
        Comparison::LessOrEqual => Test::Greater,
        Comparison::Greater => Test::LessOrEqual,
        Comparison::GreaterOrEqual => Test::Less,
    };
    Instruction::Branch { left, test, right, target: 0 }
}
