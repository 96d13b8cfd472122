//! Type inference for `.secd`, by the rules of Krupička's typed SECD machine.
//!
//! Nothing is polymorphic, so the work is linear in the code's size. In code that passes, the
//! stack has one height at each instruction, however that is reached, and never underflows.

use super::ast::{Code, Instruction, Op, Program};
use crate::native_stack::with_stack_for;
use crate::types::{
    Conflict, Constructor, Printer, Provenance, Reason, Solver, Type, TypeError, TypeSystem,
};
use crate::{Diagnostic, DiagnosticKind, Span, descend};
use ouro_fallible::TryPush;

/// The type of the program's result, printed; a very large one is cut short with `…`.
///
/// # Errors
///
/// `Type` at the first instruction that does not fit the stack or the functions around it.
pub fn infer(program: &Program<'_>) -> Result<String, Diagnostic> {
    let (solver, result) = solve(program);
    solver.finish(result)
}

/// As [`infer`], without printing the type.
pub(crate) fn check(program: &Program<'_>) -> Result<(), Diagnostic> {
    let (mut solver, result) = solve(program);
    solver.conclude(result).map(drop)
}

fn solve(program: &Program<'_>) -> (Solver<Demand>, Result<Type, TypeError>) {
    let mut inference =
        Inference { solver: Solver::new(TypeSystem::Simple), functions: Vec::new() };
    let source_bytes = program.code.last().map_or(0, |last| last.span.end as usize);
    let result = with_stack_for(source_bytes, || inference.program(program.code));
    (inference.solver, result)
}

/// The types of a function whose code is being checked.
#[derive(Clone, Copy)]
struct Enclosing {
    argument: Type,
    result: Type,
    itself: Type,
}

struct Inference {
    solver: Solver<Demand>,
    /// The innermost is last.
    functions: Vec<Enclosing>,
}

impl Inference {
    fn program(&mut self, code: Code<'_>) -> Result<Type, TypeError> {
        let stack = self.code(code, Type::EMPTY_STACK)?;
        match self.solver.constructor(stack) {
            Constructor::Stack(top, _) => Ok(top),
            Constructor::Variable
            | Constructor::Int
            | Constructor::Bool
            | Constructor::String
            | Constructor::Unit
            | Constructor::Tuple(..)
            | Constructor::Data(..)
            | Constructor::List(_)
            | Constructor::Pair(..)
            | Constructor::Function(..)
            | Constructor::EmptyStack => Err(refusal(
                code.last().map_or_else(Span::default, place),
                "expected the program to end with the stack `[a, …]`, found `[]`".to_owned(),
                "the result is the top of the final stack; push one, as in `ldc 0`",
            )),
        }
    }

    /// The stack that `code` leaves.
    fn code(&mut self, code: Code<'_>, stack: Type) -> Result<Type, TypeError> {
        descend(|| code.iter().try_fold(stack, |stack, next| self.instruction(next, stack)))
    }

    fn instruction(&mut self, at: &Instruction<'_>, stack: Type) -> Result<Type, TypeError> {
        let (pushed, below) = match at.op {
            Op::Integer(_) => (Type::INT, stack),
            Op::Boolean(_) => (Type::BOOL, stack),
            Op::Nil => (self.any_list().1, stack),
            Op::Ld(index) => (self.enclosing(at, index)?.argument, stack),
            Op::Ldr(index) => (self.enclosing(at, index)?.itself, stack),
            Op::Ldf(body) => (self.function(at, body)?, stack),
            Op::Ap | Op::Rap => {
                let Enclosing { argument, result, itself } = self.any_function();
                let below = self.pop(at, stack, &[argument, itself])?;
                (result, if matches!(at.op, Op::Rap) { Type::EMPTY_STACK } else { below })
            }
            Op::Rtn => {
                let result = self.enclosing(at, 0)?.result;
                self.pop(at, stack, &[result])?;
                (result, Type::EMPTY_STACK)
            }
            Op::If(then, otherwise) => {
                let below = self.pop(at, stack, &[Type::BOOL])?;
                let (first, second) = (self.code(then, below)?, self.code(otherwise, below)?);
                self.solver.unify(
                    first,
                    second,
                    Demand { span: place(at), rule: Rule::Branches },
                )?;
                return Ok(first);
            }
            Op::Add | Op::Sub | Op::Mul => (Type::INT, self.pop(at, stack, &[Type::INT; 2])?),
            Op::Not => (Type::BOOL, self.pop(at, stack, &[Type::BOOL])?),
            Op::Eq => {
                let a = self.solver.variable();
                (Type::BOOL, self.pop(at, stack, &[a, a])?)
            }
            Op::Flp => {
                let (a, b) = (self.solver.variable(), self.solver.variable());
                let below = self.pop(at, stack, &[a, b])?;
                (b, self.solver.build(Constructor::Stack(a, below)))
            }
            Op::Pair => {
                let (a, b, pair) = self.any_pair();
                (pair, self.pop(at, stack, &[a, b])?)
            }
            Op::Fst | Op::Snd => {
                let (a, b, pair) = self.any_pair();
                (if matches!(at.op, Op::Fst) { a } else { b }, self.pop(at, stack, &[pair])?)
            }
            Op::Cons => {
                let (item, list) = self.any_list();
                (list, self.pop(at, stack, &[item, list])?)
            }
            Op::Head | Op::Tail => {
                let (item, list) = self.any_list();
                (if matches!(at.op, Op::Head) { item } else { list }, self.pop(at, stack, &[list])?)
            }
        };
        Ok(self.solver.build(Constructor::Stack(pushed, below)))
    }

    /// Takes one or two `operands`, top first, off `stack`, and returns what is below them.
    fn pop(
        &mut self,
        at: &Instruction<'_>,
        stack: Type,
        operands: &[Type],
    ) -> Result<Type, TypeError> {
        let taken = Operands {
            word: at.op.mnemonic(),
            top: operands[0],
            second: operands.get(1).copied(),
            stack,
        };
        let demand = Demand { span: place(at), rule: Rule::Operands(taken) };
        operands.iter().try_fold(stack, |rest, &operand| match self.solver.constructor(rest) {
            Constructor::Stack(top, below) => self.solver.unify(operand, top, demand).map(|()| below),
            Constructor::Variable | Constructor::Int | Constructor::Bool | Constructor::String | Constructor::Unit | Constructor::Tuple(..) | Constructor::Data(..) | Constructor::List(_) | Constructor::Pair(..) | Constructor::Function(..) | Constructor::EmptyStack => {
                let message = taken.show(&mut self.solver.printer());
                let hint = "too few values are on the stack; a function's code starts on an empty one, and `ld 0` pushes its argument";
                Err(refusal(demand.span, message, hint))
            }
        })
    }

    fn function(&mut self, at: &Instruction<'_>, body: Code<'_>) -> Result<Type, TypeError> {
        let function = self.any_function();
        self.functions.try_push(function);
        let found = self.code(body, Type::EMPTY_STACK)?;
        self.functions.pop();
        let expected = self.solver.build(Constructor::Stack(function.result, Type::EMPTY_STACK));
        self.solver.unify(expected, found, Demand { span: place(at), rule: Rule::Body })?;
        Ok(function.itself)
    }

    fn enclosing(&self, at: &Instruction<'_>, index: u32) -> Result<Enclosing, TypeError> {
        let word = at.op.mnemonic();
        match (self.functions.iter().rev().nth(index as usize), self.functions.len()) {
            (Some(&function), _) => Ok(function),
            (None, 0) => Err(refusal(
                at.span,
                format!("`{word}` is outside any function"),
                "it belongs in the code of an `ldf { … }`",
            )),
            (None, count) => Err(refusal(
                at.span,
                format!("`{word}` is out of range: the highest index here is {}", count - 1),
                "the enclosing functions are numbered from 0, innermost first",
            )),
        }
    }

    /// An unknown type, and the type of its lists.
    fn any_list(&mut self) -> (Type, Type) {
        let item = self.solver.variable();
        (item, self.solver.build(Constructor::List(item)))
    }

    /// Two unknown types, and the type of their pairs.
    fn any_pair(&mut self) -> (Type, Type, Type) {
        let (a, b) = (self.solver.variable(), self.solver.variable());
        (a, b, self.solver.build(Constructor::Pair(a, b)))
    }

    fn any_function(&mut self) -> Enclosing {
        let (argument, result) = (self.solver.variable(), self.solver.variable());
        Enclosing {
            argument,
            result,
            itself: self.solver.build(Constructor::Function(argument, result)),
        }
    }
}

/// An instruction's place without its blocks, which may be most of the file.
fn place(instruction: &Instruction<'_>) -> Span {
    let Instruction { op, span } = *instruction;
    match op {
        Op::Ldf(_) | Op::If(..) => Span { end: span.start + op.mnemonic().len() as u32, ..span },
        Op::Integer(_)
        | Op::Boolean(_)
        | Op::Nil
        | Op::Ld(_)
        | Op::Ldr(_)
        | Op::Ap
        | Op::Rap
        | Op::Rtn
        | Op::Add
        | Op::Sub
        | Op::Mul
        | Op::Flp
        | Op::Pair
        | Op::Fst
        | Op::Snd
        | Op::Not
        | Op::Cons
        | Op::Head
        | Op::Tail
        | Op::Eq => span,
    }
}

fn refusal(span: Span, message: String, hint: &str) -> TypeError {
    Diagnostic::new(DiagnosticKind::Type, span, message).with_hint(hint).into()
}

/// An instruction, and the rule it must meet.
#[derive(Clone, Copy)]
struct Demand {
    span: Span,
    rule: Rule,
}

#[derive(Clone, Copy)]
enum Rule {
    Operands(Operands),
    /// Both branches of an `if` leave the same stack.
    Branches,
    /// A function's code leaves its result and nothing else.
    Body,
}

/// What an instruction takes, and the stack it meets.
#[derive(Clone, Copy)]
struct Operands {
    word: &'static str,
    top: Type,
    second: Option<Type>,
    stack: Type,
}

impl Operands {
    fn show(self, printer: &mut Printer<'_>) -> String {
        let operands = [Some(self.top), self.second].into_iter().flatten();
        let expected = operands.map(|ty| printer.show(ty)).collect::<Vec<_>>().join(", ");
        let found = printer.show_stack(self.stack);
        format!("`{}` expected the stack `[{expected}, …]`, found `{found}`", self.word)
    }
}

impl Provenance for Demand {
    fn explain(self, conflict: Conflict, printer: &mut Printer<'_>) -> Diagnostic {
        let mut stacks = |subject: &str| {
            let expected = printer.show_stack(conflict.expected);
            let found = printer.show_stack(conflict.found);
            format!("expected {subject} to leave the stack `{expected}`, found `{found}`")
        };
        let (mut message, mut hint) = match self.rule {
            Rule::Branches => (
                stacks("the second branch"),
                "both branches of an `if` must leave the same stack type",
            ),
            Rule::Body => (
                stacks("this function's code"),
                "a function leaves exactly one value, its result; `rtn` drops all but the top",
            ),
            Rule::Operands(operands) => (
                operands.show(printer),
                match operands.word {
                    "rtn" => "the value that `rtn` keeps must have the function's result type",
                    "eq?" => "`eq?` compares two values of one type, and `nil?` is `nil eq?`",
                    _ => "stacks are written top first; `flp` swaps the top two values",
                },
            ),
        };
        if matches!(conflict.reason, Reason::Infinite) {
            hint = "SECD code has simple types only; write recursion with `ldr`";
        }
        message.push_str(&printer.show_clash(conflict));
        *refusal(self.span, message, hint)
    }
}
