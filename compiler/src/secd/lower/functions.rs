//! Finding a program's functions. `ldf { ldf { … } rtn }` is one function of two parameters.

use crate::secd::ast::{Code, Instruction, Op};
use crate::{Span, descend, interrupt};
use hashbrown::HashMap;
use ouro_fallible::{TryGrow, TryPush};

/// A longer run of `ldf`s is split, which bounds the cost of flipping a partial application.
const MAX_ARITY: u32 = 16;

/// Tells an instruction from all others.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct Place(usize);

impl Place {
    pub fn of(instruction: &Instruction) -> Place {
        Place(std::ptr::from_ref(instruction).addr())
    }
}

#[derive(Clone, Copy, Default)]
pub(super) struct Function<'a> {
    /// The code of its innermost `ldf`.
    pub body: Code<'a>,
    pub span: Span,
    /// How many `ldf`s enclose it.
    pub depth: u32,
    pub arity: u32,
    /// Whether an `rtn` follows each inner `ldf`. Either all have one, or none has.
    pub has_inner_rtn: bool,
    /// Whether an `ldr` names it.
    pub is_recursive: bool,
    /// Whether it names nothing outside itself.
    pub is_closed: bool,
}

pub(super) struct Functions<'a> {
    /// The top level, and then the others in the order of the text.
    pub all: Vec<Function<'a>>,
    /// The index of the function that each outermost `ldf` makes.
    indices: HashMap<Place, u32>,
}

impl<'a> Functions<'a> {
    pub fn of(code: Code<'a>) -> Self {
        let mut survey = Survey::default();
        survey.block(code);
        let (mut all, mut indices) = (Vec::new(), HashMap::new());
        let mut open = Function { body: code, ..Function::default() };
        let mut uses_argument = false;
        for Ldf { place, alone, is_argument_used } in survey.found {
            interrupt::poll();
            // A partial closure holds every argument so far, so one that nothing uses ends the
            // function: it would stay alive, and tell states apart that the model does not.
            match rtn_after_only_ldf(open.body) {
                Some(has_rtn)
                    if uses_argument
                        && !alone.is_recursive
                        && open.arity < MAX_ARITY
                        && (open.arity == 1 || open.has_inner_rtn == has_rtn) =>
                {
                    (open.body, open.has_inner_rtn) = (alone.body, has_rtn);
                    open.arity += 1;
                }
                _ => {
                    all.try_push(std::mem::replace(&mut open, alone));
                    indices.try_grow(1).insert(place, all.len() as u32);
                }
            }
            uses_argument = is_argument_used;
        }
        all.try_push(open);
        Functions { all, indices }
    }

    pub fn made_by(&self, ldf: &Instruction) -> u32 {
        self.indices[&Place::of(ldf)]
    }

    pub fn get(&self, index: u32) -> Function<'a> {
        self.all[index as usize]
    }
}

/// If `body` does nothing but make a function, whether it ends in `rtn`.
fn rtn_after_only_ldf(body: Code) -> Option<bool> {
    match body {
        [Instruction { op: Op::Ldf(_), .. }] => Some(false),
        [Instruction { op: Op::Ldf(_), .. }, Instruction { op: Op::Rtn, .. }] => Some(true),
        _ => None,
    }
}

struct Ldf<'a> {
    place: Place,
    /// Its function, if it is joined to no other.
    alone: Function<'a>,
    is_argument_used: bool,
}

#[derive(Default)]
struct Survey<'a> {
    found: Vec<Ldf<'a>>,
    /// The enclosing `ldf`s, by their places in `found`.
    scope: Vec<usize>,
}

impl<'a> Survey<'a> {
    /// Gives the depth of the outermost `ldf` that `code` names.
    fn block(&mut self, code: Code<'a>) -> u32 {
        let mut outermost = u32::MAX;
        for instruction in code {
            interrupt::poll();
            if let Op::Ld(levels) | Op::Ldr(levels) = instruction.op {
                let named = &mut self.found[self.scope[self.scope.len() - 1 - levels as usize]];
                named.is_argument_used |= matches!(instruction.op, Op::Ld(_));
                named.alone.is_recursive |= matches!(instruction.op, Op::Ldr(_));
                outermost = outermost.min(named.alone.depth);
            } else if let Op::If(then, otherwise) = instruction.op {
                outermost = outermost.min(descend(|| self.block(then).min(self.block(otherwise))));
            } else if let Op::Ldf(body) = instruction.op {
                outermost = outermost.min(descend(|| self.function(instruction, body)));
            }
        }
        outermost
    }

    fn function(&mut self, ldf: &Instruction, body: Code<'a>) -> u32 {
        let (index, depth) = (self.found.len(), self.scope.len() as u32);
        let alone = Function { body, span: ldf.span, depth, arity: 1, ..Function::default() };
        self.found.try_push(Ldf { place: Place::of(ldf), alone, is_argument_used: false });
        self.scope.try_push(index);
        let outermost = self.block(body);
        self.scope.pop();
        self.found[index].alone.is_closed = outermost >= depth;
        outermost
    }
}
