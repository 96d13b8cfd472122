//! Building functions, instructions and trace entries.

use super::item::{Item, Label, LabelState};
use super::select::arithmetic;
use crate::{Arithmetic, Integer, Span, interrupt};
use hashbrown::HashMap;
use ouro_bytecode::{Arg, Function, Instruction, List, Note, Program};
use ouro_fallible::{self as fallible, TryGrow, TryPush, try_to_owned};

/// A function that is being built.
#[derive(Default)]
pub(super) struct OpenFunction {
    pub index: u32,
    /// Where its items start in the builder's.
    pub first_item: usize,
    /// Trace entries that wait for an instruction.
    pub pending: Vec<u32>,
    /// The model's size, above the function's base.
    pub size: u32,
    pub reachable: bool,
    /// The first register that holds nothing of use.
    pub top: u32,
    /// What it captures, as its parent reads it.
    pub captures: Vec<Arg>,
    /// The latest place in the source.
    pub span: Span,
    /// The [`Note::inlined`] of what is emitted next.
    pub inlined: u32,
}

pub(crate) struct Builder {
    /// Everything but the code.
    pub program: Program,
    pub(super) bodies: Vec<Vec<Item>>,
    /// The items of the open functions, innermost last.
    pub(super) items: Vec<Item>,
    pub(super) current: OpenFunction,
    pub(super) enclosing: Vec<OpenFunction>,
    pub(super) labels: Vec<LabelState>,
    /// The index of each constant, by its digits.
    pub(super) constants: HashMap<String, u32>,
    /// The index of each variable among the captures of each function.
    pub(super) captured: HashMap<(u32, u32), u32>,
}

pub(super) fn bytes_of(span: Span) -> List {
    List { start: span.start, length: span.end.saturating_sub(span.start) }
}

impl Builder {
    /// Starts function 0, which takes the store.
    pub fn new(program: Program) -> Self {
        let store = program.store.len() as u32;
        let mut builder = Builder {
            program,
            bodies: Vec::new(),
            items: Vec::new(),
            current: OpenFunction { reachable: true, top: store, ..OpenFunction::default() },
            enclosing: Vec::new(),
            labels: Vec::new(),
            constants: HashMap::new(),
            captured: HashMap::new(),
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
        let open = OpenFunction {
            index,
            first_item: self.items.len(),
            reachable: true,
            top,
            ..OpenFunction::default()
        };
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
        self.current.span = span;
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

    pub(super) fn state(&mut self, label: Label) -> &mut LabelState {
        &mut self.labels[label.0 as usize]
    }

    fn note_use(&mut self, label: Label) {
        let size = self.current.size;
        let state = self.state(label);
        (state.uses, state.size) = (state.uses + 1, size);
    }

    pub(super) fn take_note(&mut self, span: Span) -> Note {
        let start = self.program.entries.len();
        self.program.entries.try_extend_from_slice(&self.current.pending);
        self.current.pending.clear();
        Note {
            entries: List::between(start, self.program.entries.len()),
            size: self.current.size,
            span: bytes_of(span),
            inlined: self.current.inlined,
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

    /// Makes a trace entry: the model's size becomes `size`.
    pub fn trace_size(&mut self, size: u32) {
        self.current.size = size;
        self.current.pending.try_push(size);
    }

    /// Makes a trace entry by its change. In unreachable code the size means nothing.
    pub fn trace_change(&mut self, change: i32) {
        self.trace_size(self.current.size.saturating_add_signed(change));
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
            interrupt::poll();
            value = if let Arg::Int(integer) = value
                && integer != i32::MIN
            {
                Arg::Int(-integer)
            } else {
                let dst = if left == 0 { dst } else { self.top() };
                self.emit(arithmetic(dst, Arg::Int(0), Arithmetic::Subtract, value), span);
                Arg::Register(dst)
            };
            after(self);
        }
        value
    }
}
