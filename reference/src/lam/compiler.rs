//! The paper's compiler from terms to the code of its stack machine.
//!
//! The paper's code is a tree. Here it is laid out flat, and an instruction that holds code
//! says where that code ends.

use ouro_compiler::Span;
use ouro_compiler::lam::ast::Pattern;
use ouro_fallible::{TryPush, try_collect};

use super::term::{Arm, Term, TermId};
use super::{Terms, Value};
use crate::calls::FunctionName;
use crate::value::Primitive;

/// A place in [`Code::instructions`].
pub(super) type Address = usize;

pub(super) enum Instruction<'p> {
    Var(usize),
    /// Pushes a closure of the code that follows, and goes on at `after`.
    Clo {
        name: FunctionName,
        recursive: bool,
        after: Address,
    },
    App {
        tail: bool,
        span: Span,
    },
    Ret,
    /// The paper's `cal`, or its `tcl`.
    Cal {
        def: usize,
        tail: bool,
        span: Span,
    },
    Con(Value),
    Bra {
        otherwise: Address,
        span: Span,
    },
    Op(Primitive, Span),
    Ext {
        def: usize,
        span: Span,
    },
    Input,
    Let,
    /// Ends the scope of a variable.
    Unlet,
    Alt {
        otherwise: Address,
    },
    /// Binds the variables of the first pattern that the newest variable fits.
    Pat {
        patterns: &'p [Pattern<'p>],
        otherwise: Address,
    },
    /// Takes a guard. If it is false, unbinds `variables` and goes on as if the `Pat` at `arm` had
    /// not fitted.
    Guard {
        arm: Address,
        variables: usize,
        span: Span,
    },
    NoMatch(Span),
    /// Ends the first block of a `Bra`, an `Alt` or a `Pat`.
    Else {
        after: Address,
    },
    /// Ends a last block.
    End,
}

/// A compiled program. `main` comes last, and finishes by running out of code.
pub(crate) struct Code<'p> {
    pub(super) program: &'p Terms<'p>,
    pub(super) instructions: Vec<Instruction<'p>>,
    /// Where each `def` starts.
    pub(super) defs: Vec<Address>,
    pub(super) main: Address,
}

/// What is left to compile.
enum Task<'p> {
    /// A term, and whether it is in tail position.
    Term(TermId, bool),
    Emit(Instruction<'p>),
}

/// The address of the end of a block that is still open.
const UNKNOWN: Address = 0;

impl<'p> Code<'p> {
    pub fn new(program: &'p Terms<'p>) -> Self {
        let mut code = Code { program, instructions: Vec::new(), defs: Vec::new(), main: 0 };
        for def in &program.defs {
            code.defs.try_push(code.instructions.len());
            if let Some(body) = def.body {
                code.append(Task::Term(body, true));
                code.instructions.try_push(Instruction::Ret);
            }
        }
        code.main = code.instructions.len();
        code.append(Task::Term(program.main, false));
        code
    }

    fn append(&mut self, first: Task<'p>) {
        let mut open_blocks = Vec::new();
        let mut tasks = vec![first];
        while let Some(task) = tasks.pop() {
            match task {
                Task::Term(term, tail) => {
                    tasks.try_extend(comp(self.program, term, tail).into_iter().rev());
                }
                Task::Emit(instruction) => self.emit(instruction, &mut open_blocks),
            }
        }
    }

    fn emit(&mut self, mut instruction: Instruction<'p>, open_blocks: &mut Vec<Address>) {
        let here = self.instructions.len();
        if instruction.closes_block() {
            let opener = open_blocks.pop().expect("blocks are balanced");
            *self.instructions[opener].block_end().expect("it opened a block") = here + 1;
        }
        if let Instruction::Guard { arm, .. } = &mut instruction {
            *arm = *open_blocks.last().expect("a guard is in its arm's block");
        }
        if instruction.block_end().is_some() {
            open_blocks.try_push(here);
        }
        self.program.limits.push(&mut self.instructions, instruction);
    }
}

impl Instruction<'_> {
    pub fn closes_block(&self) -> bool {
        matches!(self, Instruction::Else { .. } | Instruction::End)
    }

    fn block_end(&mut self) -> Option<&mut Address> {
        use Instruction::*;
        match self {
            Clo { after, .. } | Else { after } => Some(after),
            Bra { otherwise, .. } | Alt { otherwise } | Pat { otherwise, .. } => Some(otherwise),
            Var(_) | App { .. } | Ret | Cal { .. } | Con(_) | Op(..) | Ext { .. } => None,
            Input | Let | Unlet | Guard { .. } | NoMatch(_) | End => None,
        }
    }
}

/// The paper's `comp`, one level deep.
fn comp<'p>(program: &Terms<'p>, term: TermId, tail: bool) -> Vec<Task<'p>> {
    use Instruction::*;
    use Task::Emit;
    let operand = |term| Task::Term(term, false);
    let result = |term| Task::Term(term, tail);
    let after_operands = |operands: &[TermId], instruction| {
        try_collect(operands.iter().copied().map(operand).chain([Emit(instruction)]))
    };
    let either = |fork, first, second| {
        [Emit(fork), result(first), Emit(Else { after: UNKNOWN }), result(second), Emit(End)]
    };
    match program.terms[term] {
        Term::Var(index) => vec![Emit(Var(index))],
        Term::Con(ref constant) => vec![Emit(Con(constant.clone()))],
        Term::Input => vec![Emit(Input)],
        Term::Lam(ref lambda) => {
            let clo =
                Clo { name: lambda.name.clone(), recursive: lambda.recursive, after: UNKNOWN };
            vec![Emit(clo), Task::Term(lambda.body, true), Emit(Ret), Emit(End)]
        }
        Term::App { function, argument, of_rec, span } => {
            let tail = tail && program.has_tail_application(of_rec);
            after_operands(&[function, argument], App { tail, span })
        }
        Term::Call { def, ref arguments, span } => match program.defs[def].body {
            Some(_) => {
                after_operands(arguments, Cal { def, tail: tail && program.has_tail_calls(), span })
            }
            None => after_operands(arguments, Ext { def, span }),
        },
        Term::Op { ref primitive, ref operands, span } => {
            after_operands(operands, Op(primitive.clone(), span))
        }
        Term::Let { value, body } => vec![operand(value), Emit(Let), result(body), Emit(Unlet)],
        Term::If { test, then, otherwise, span } => {
            let branches = either(Bra { otherwise: UNKNOWN, span }, then, otherwise);
            [operand(test)].into_iter().chain(branches).collect()
        }
        Term::Choice(left, right) => either(Alt { otherwise: UNKNOWN }, left, right).into(),
        Term::Arm(Arm { patterns, variables, guard, body, otherwise }) => {
            let mut tasks = vec![Emit(Pat { patterns, otherwise: UNKNOWN })];
            if let Some((guard, span)) = guard {
                tasks.try_extend([operand(guard), Emit(Guard { arm: UNKNOWN, variables, span })]);
            }
            tasks.try_push(result(body));
            tasks.try_extend((0..variables).map(|_| Emit(Unlet)));
            tasks.try_extend([Emit(Else { after: UNKNOWN }), result(otherwise), Emit(End)]);
            tasks
        }
        Term::NoMatch(span) => vec![Emit(NoMatch(span))],
    }
}
