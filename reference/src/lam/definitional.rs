//! The definitional interpreter: the paper's `⟦_⟧` and `_∙_`.

use ouro_compiler::Span;

use super::term::{Term, TermId};
use super::{Computation, Env, Terms, Value};
use crate::delay::{choose, crash, defer, input, later, now};
use crate::outcome::Fault;

pub(crate) fn run<'p>(program: &'p Terms<'p>) -> Computation<'p> {
    eval(program, program.main, Env::EMPTY)
}

fn eval<'p>(program: &'p Terms<'p>, term: TermId, env: Env) -> Computation<'p> {
    let limits = program.limits;
    defer(move || match program.terms[term] {
        Term::Var(index) => now(env.index(index)),
        Term::Con(ref constant) => now(constant.clone()),
        Term::Input => input(|number| now(Value::Int(limits.integer(number)))),
        Term::Lam(lambda) => now(Value::Closure(lambda, env)),
        Term::App { function, argument, span, .. } => {
            eval(program, function, env.clone()).bind(move |function| {
                eval(program, argument, env)
                    .bind(move |argument| apply(program, function, argument, span))
            })
        }
        Term::Call { def, ref arguments, span } => {
            let operand = move |term| eval(program, term, env.clone());
            program.each(arguments, operand, Env::EMPTY, move |arguments| {
                match program.defs[def].body {
                    Some(body) => later(move || eval(program, body, arguments)),
                    None => program.ask_host(def, arguments.values(), span, now),
                }
            })
        }
        Term::Op { primitive, ref operands, span } => {
            let operand = move |term| eval(program, term, env.clone());
            program.each(operands, operand, Env::EMPTY, move |operands| {
                primitive.perform(limits, &operands.values(), span, now)
            })
        }
        Term::Let { value, body } => eval(program, value, env.clone())
            .bind(move |value| eval(program, body, env.with(limits, value))),
        Term::If { test, then, otherwise, span } => {
            eval(program, test, env.clone()).bind(move |test| match test {
                Value::Bool(true) => eval(program, then, env),
                Value::Bool(false) => eval(program, otherwise, env),
                Value::Int(_)
                | Value::Nil
                | Value::Cons(_)
                | Value::Pair(_)
                | Value::Closure(..) => crash(Fault::Type, span),
            })
        }
        Term::Choice(left, right) => choose(left, right, move |side| eval(program, side, env)),
    })
}

fn apply<'p>(
    program: &'p Terms<'p>,
    function: Value,
    argument: Value,
    span: Span,
) -> Computation<'p> {
    match function {
        Value::Closure(lambda, env) => {
            later(move || eval(program, lambda.body, lambda.enter(program.limits, &env, argument)))
        }
        Value::Int(_) | Value::Bool(_) | Value::Nil | Value::Cons(_) | Value::Pair(_) => {
            crash(Fault::NotAFunction, span)
        }
    }
}
