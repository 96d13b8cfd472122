//! Krupička's translation from the simply typed lambda calculus to SECD assembly.

use std::fmt::Display;

use super::ast::{Expr, ExprKind, Function, Name, Operator, Program};
use super::types::{TRY_RECURSIVE_TYPES, infer};
use crate::{
    Arithmetic, Comparison, Diagnostic, DiagnosticKind, MAX_NESTING, Span, TypeSystem, source,
};
use ouro_fallible::{self as fallible, TryPush, try_repeat};

/// Deeper blocks are indented no further, which keeps the listing's size linear.
const MAX_INDENT: u32 = 16;

const FRAGMENT: &str = "SECD code can express functions, `rec`, application, `if`, integers, booleans, `==`, `+`, `-`, `*`, pairs and lists";

/// The program as `.secd` source, which parses and has the program's type.
///
/// # Errors
///
/// `Usage` at a form that SECD code cannot express, `Type` if the program has no simple type, and
/// `TooLarge` if the listing would be past the limits on a source file.
pub fn to_secd(program: &Program<'_>) -> Result<String, Diagnostic> {
    if let Some(def) = program.defs.iter().find(|def| !def.in_prelude) {
        return Err(match def.body {
            Some(_) if def.arity() == 0 => {
                unsupported(def.span, "`def`", "write the constant's value in its place")
            }
            Some(_) => unsupported(def.span, "`def`", "write the function as `rec f x. …`"),
            None => unsupported(def.span, "`extern`", FRAGMENT),
        });
    }
    if let Some(data) = program.types.iter().find(|data| data.span != Span::default()) {
        return Err(unsupported(data.span, "`data`", FRAGMENT));
    }
    let translation = Translation {
        program,
        tasks: vec![Task::Value(program.main)],
        owners: try_repeat(0, program.variables.len()),
        functions: 0,
        blocks: 0,
        listing: String::new(),
    };
    let listing = translation.run()?;
    // Without `let` and `def` nothing is polymorphic, so the two languages' types agree.
    match infer(program, TypeSystem::Simple) {
        Ok(_) => Ok(listing),
        Err(error) if error.hint.as_deref() == Some(TRY_RECURSIVE_TYPES) => {
            Err(error.with_hint("SECD code has simple types only; write recursion with `rec`"))
        }
        Err(error) => Err(error),
    }
}

fn unsupported(span: Span, form: &str, hint: &str) -> Diagnostic {
    let message = format!("{form} has no translation to SECD code");
    Diagnostic::new(DiagnosticKind::Usage, span, message).with_hint(hint)
}

/// Something yet to be written.
enum Task<'a> {
    /// Code that pushes the expression's value: the thesis's `compile`.
    Value(&'a Expr<'a>),
    /// Code that ends a function with it: the thesis's `compileT`.
    Tail(&'a Expr<'a>),
    Instruction(&'static str),
    /// The start of an `if`, whose place is given.
    If(Span),
    Else,
    EndIf,
    EndFunction,
}

struct Translation<'p, 'a> {
    program: &'p Program<'a>,
    /// The next task is the last.
    tasks: Vec<Task<'a>>,
    /// For each variable, how many functions were open once its own was.
    owners: Vec<u32>,
    /// The number of open `ldf`s.
    functions: u32,
    /// The number of open `ldf`s and `if`s.
    blocks: u32,
    listing: String,
}

impl<'a> Translation<'_, 'a> {
    fn run(mut self) -> Result<String, Diagnostic> {
        while let Some(task) = self.tasks.pop() {
            match task {
                Task::Value(expr) => self.expression(expr, false)?,
                Task::Tail(expr) => self.expression(expr, true)?,
                Task::Instruction(word) => self.line(word),
                Task::If(span) => self.open("if {", span)?,
                Task::Else => {
                    self.close("} {");
                    self.blocks += 1;
                }
                Task::EndIf => self.close("}"),
                Task::EndFunction => {
                    self.close("}");
                    self.functions -= 1;
                }
            }
            if self.listing.len() > source::MAX_BYTES {
                let message = format!(
                    "the SECD code would be over {} MiB, the limit for a source file",
                    source::MAX_BYTES >> 20
                );
                return Err(Diagnostic::new(
                    DiagnosticKind::TooLarge,
                    self.program.main.span,
                    message,
                ));
            }
        }
        Ok(self.listing)
    }

    /// Puts `tasks`, in the order given, ahead of all that is waiting.
    fn first_do<const N: usize>(&mut self, tasks: [Task<'a>; N]) {
        self.tasks.try_extend(tasks.into_iter().rev());
    }

    fn expression(&mut self, expr: &'a Expr<'a>, is_tail: bool) -> Result<(), Diagnostic> {
        use Task::{Instruction, Value};
        if is_tail && !matches!(expr.kind, ExprKind::If { .. } | ExprKind::Apply { .. }) {
            self.tasks.try_push(Instruction("rtn"));
        }
        let refuse = |form: &str, hint| Err(unsupported(expr.span, form, hint));
        match expr.kind {
            ExprKind::Integer(integer) => self.line(format_args!("ldc {integer}")),
            ExprKind::Negate(Expr { kind: ExprKind::Integer(integer), .. }) => {
                self.line(format_args!("ldc -{integer}"));
            }
            ExprKind::Boolean(boolean) => self.line(format_args!("ldc {boolean}")),
            ExprKind::Name(Name::Local(variable)) => {
                let load = if self.program.is_rec(variable) { "ldr" } else { "ld" };
                let distance = self.functions - self.owners[variable.index()];
                self.line(format_args!("{load} {distance}"));
            }
            ExprKind::Name(Name::Operator(operator)) => {
                let word = operator_instruction(operator, expr.span)?;
                self.open_function(expr.span)?;
                self.first_do(["ld 0", word, "rtn"].map(Instruction));
            }
            ExprKind::Function(function) => self.function(function, expr.span)?,
            ExprKind::Apply { function, arguments } => self.apply(function, arguments, is_tail)?,
            ExprKind::If { test, then, otherwise } => {
                let branch = if is_tail { Task::Tail } else { Value };
                self.first_do([branch(then), Task::Else, branch(otherwise), Task::EndIf]);
                self.first_do([Value(test), Task::If(expr.span)]);
            }
            ExprKind::Compare(Comparison::Equal, a, b) => self.binary(a, b, "eq?"),
            ExprKind::Cons(a, b) => self.binary(a, b, "cons"),
            ExprKind::Pair(a, b) => self.binary(a, b, "pair"),
            ExprKind::Arithmetic { first, rest } => {
                // `a - b + c` is `c b a sub add`.
                for operation in rest.iter().rev() {
                    self.tasks.try_push(Instruction(arithmetic_instruction(
                        operation.operator,
                        operation.span,
                    )?));
                }
                self.tasks.try_push(Value(first));
                self.tasks.try_extend(rest.iter().map(|operation| Value(&operation.operand)));
            }
            ExprKind::List(items) => {
                items.iter().for_each(|item| self.first_do([Value(item), Instruction("cons")]));
                self.line("nil");
            }
            ExprKind::Let { variable, .. } => {
                let span = self.program.variable(variable).span;
                return Err(unsupported(
                    span,
                    "`let` or `;`",
                    "write `let x = a in b` as `(\\x. b) a`",
                ));
            }
            ExprKind::Negate(_) => return refuse("negation", "write `-e` as `0 - e`"),
            ExprKind::Compare(Comparison::NotEqual, ..) => {
                return refuse("`!=`", "write `a != b` as `not (a == b)`");
            }
            ExprKind::Compare(
                order @ (Comparison::Less
                | Comparison::LessOrEqual
                | Comparison::Greater
                | Comparison::GreaterOrEqual),
                ..,
            ) => {
                return refuse(&format!("`{}`", order.symbol()), FRAGMENT);
            }
            ExprKind::Choice(..) => return refuse("a choice", FRAGMENT),
            ExprKind::Input => return refuse("`input`", FRAGMENT),
            ExprKind::Name(Name::Def(def)) => {
                let name = self.program.defs[def as usize].name;
                return refuse(
                    &format!("the prelude's `{name}`"),
                    "write the function as `rec f x. …`",
                );
            }
            ExprKind::Name(Name::Constructor(_)) => return refuse("a constructor", FRAGMENT),
            ExprKind::String(_) => return refuse("a string", FRAGMENT),
            ExprKind::Append(..) => return refuse("`++`", FRAGMENT),
            ExprKind::Tuple([]) => return refuse("`()`", FRAGMENT),
            ExprKind::Tuple(_) => {
                return refuse("a tuple of more than two", "nest pairs, as in `(a, (b, c))`");
            }
            ExprKind::Match { arms, .. } => {
                let hint = "take values apart with `if`, `null`, `head`, `tail`, `fst` and `snd`";
                return Err(unsupported(arms[0].patterns[0].span, "a pattern", hint));
            }
        }
        Ok(())
    }

    fn binary(&mut self, left: &'a Expr<'a>, right: &'a Expr<'a>, word: &'static str) {
        self.first_do([Task::Value(right), Task::Value(left), Task::Instruction(word)]);
    }

    fn function(&mut self, function: &'a Function<'a>, span: Span) -> Result<(), Diagnostic> {
        if let Some(itself) = function.rec {
            self.owners[itself.index()] = self.functions + 1;
        }
        for (position, parameter) in function.parameters.iter().enumerate() {
            if position > 0 {
                self.tasks.try_push(Task::Instruction("rtn"));
            }
            self.open_function(span)?;
            self.owners[parameter.index()] = self.functions;
        }
        self.tasks.try_push(Task::Tail(&function.body));
        Ok(())
    }

    fn apply(
        &mut self,
        function: &'a Expr<'a>,
        arguments: &'a [Expr<'a>],
        is_tail: bool,
    ) -> Result<(), Diagnostic> {
        // An operator with its operand is an instruction, and not an application.
        let (start, word, arguments) = match (function.kind, arguments) {
            (ExprKind::Name(Name::Operator(operator)), [operand, others @ ..]) => {
                (operand, Some(operator_instruction(operator, function.span)?), others)
            }
            _ => (function, None, arguments),
        };
        if is_tail && arguments.is_empty() {
            self.tasks.try_push(Task::Instruction("rtn"));
        }
        for (from_end, argument) in arguments.iter().rev().enumerate() {
            let apply = if is_tail && from_end == 0 { "rap" } else { "ap" };
            self.first_do([Task::Value(argument), Task::Instruction(apply)]);
        }
        self.tasks.try_extend(word.map(Task::Instruction));
        self.tasks.try_push(Task::Value(start));
        Ok(())
    }

    fn open_function(&mut self, span: Span) -> Result<(), Diagnostic> {
        self.functions += 1;
        self.tasks.try_push(Task::EndFunction);
        self.open("ldf {", span)
    }

    fn open(&mut self, text: &str, span: Span) -> Result<(), Diagnostic> {
        if self.blocks == MAX_NESTING {
            let message = format!("the SECD code would nest more than {MAX_NESTING} blocks here");
            let hint = "each parameter and each `else if` is a block inside the one before it";
            return Err(Diagnostic::new(DiagnosticKind::TooLarge, span, message).with_hint(hint));
        }
        self.line(text);
        self.blocks += 1;
        Ok(())
    }

    fn close(&mut self, text: &str) {
        self.blocks -= 1;
        self.line(text);
    }

    fn line(&mut self, text: impl Display) {
        let indent = 2 * self.blocks.min(MAX_INDENT) as usize;
        fallible::try_write(&mut self.listing, format_args!("{:indent$}{text}\n", ""));
    }
}

fn arithmetic_instruction(operator: Arithmetic, span: Span) -> Result<&'static str, Diagnostic> {
    match operator {
        Arithmetic::Add => Ok("add"),
        Arithmetic::Subtract => Ok("sub"),
        Arithmetic::Multiply => Ok("mul"),
        Arithmetic::Divide | Arithmetic::Remainder => {
            Err(unsupported(span, &format!("`{}`", operator.symbol()), FRAGMENT))
        }
    }
}

fn operator_instruction(operator: Operator, span: Span) -> Result<&'static str, Diagnostic> {
    match operator {
        Operator::Output
        | Operator::Concat
        | Operator::Show
        | Operator::Explode
        | Operator::Implode
        | Operator::Compare
        | Operator::Fail => Err(unsupported(span, &format!("`{}`", operator.name()), FRAGMENT)),
        Operator::Null => Ok("nil?"),
        Operator::Not | Operator::Fst | Operator::Snd | Operator::Head | Operator::Tail => {
            Ok(operator.name())
        }
    }
}
