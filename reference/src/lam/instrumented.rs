//! The instrumented interpreter: the definitional one, telling each change of the stack size.

use super::term::{Term, TermId};
use super::{Computation, Env, Terms, Value};
use crate::delay::Event::{Change, Size};
use crate::delay::{choose, crash, defer, input, later, now, tell};
use crate::outcome::Fault;

pub(crate) fn run<'p>(program: &'p Terms<'p>) -> Computation<'p> {
    tell(Size(0), || eval(program, program.main, Env::EMPTY, false))
}

/// `tail` says whether `term` is in tail position.
fn eval<'p>(program: &'p Terms<'p>, term: TermId, env: Env, tail: bool) -> Computation<'p> {
    let limits = program.limits;
    let operands_in = move |env: Env| move |term| eval(program, term, env.clone(), false);
    defer(move || match program.terms[term] {
        Term::Var(index) => replace(0, env.index(index)),
        Term::Con(ref constant) => replace(0, constant.clone()),
        Term::Input => input(|number| replace(0, Value::Int(limits.integer(number)))),
        Term::Lam(lambda) => replace(0, Value::Closure(lambda, env)),
        Term::App { function, argument, of_rec, span } => {
            let tail = tail && program.has_tail_application(of_rec);
            eval(program, function, env.clone(), false).bind(move |function| {
                eval(program, argument, env, false).bind(move |argument| match function {
                    Value::Closure(lambda, env) => {
                        enter(program, lambda.body, lambda.enter(limits, &env, argument), 2, tail)
                    }
                    Value::Int(_)
                    | Value::Bool(_)
                    | Value::Nil
                    | Value::Cons(_)
                    | Value::Pair(_) => crash(Fault::NotAFunction, span),
                })
            })
        }
        Term::Call { def, ref arguments, span } => {
            let (count, tail) = (arguments.len(), tail && program.has_tail_calls());
            program.each(arguments, operands_in(env), Env::EMPTY, move |arguments| {
                let answered = move |answer| replace(count, answer);
                match program.defs[def].body {
                    Some(body) => enter(program, body, arguments, count, tail),
                    None => program.ask_host(def, arguments.values(), span, answered),
                }
            })
        }
        Term::Op { primitive, ref operands, span } => {
            program.each(operands, operands_in(env), Env::EMPTY, move |operands| {
                let computed = move |result| replace(primitive.arity(), result);
                primitive.perform(limits, &operands.values(), span, computed)
            })
        }
        Term::Let { value, body } => eval(program, value, env.clone(), false).bind(move |value| {
            tell(Change(-1), move || eval(program, body, env.with(limits, value), tail))
        }),
        Term::If { test, then, otherwise, span } => {
            eval(program, test, env.clone(), false).bind(move |test| match test {
                Value::Bool(true) => tell(Change(-1), move || eval(program, then, env, tail)),
                Value::Bool(false) => tell(Change(-1), move || eval(program, otherwise, env, tail)),
                Value::Int(_)
                | Value::Nil
                | Value::Cons(_)
                | Value::Pair(_)
                | Value::Closure(..) => crash(Fault::Type, span),
            })
        }
        Term::Choice(left, right) => {
            choose(left, right, move |side| eval(program, side, env, tail))
        }
    })
}

/// Gives `result`, which takes the place of `popped` values on the stack.
fn replace<'p>(popped: usize, result: Value) -> Computation<'p> {
    tell(Change(1 - popped as i64), || now(result))
}

/// One step into `body`, with the paper's changes `δ₁` before it and `δ₂` after it.
fn enter<'p>(
    program: &'p Terms<'p>,
    body: TermId,
    env: Env,
    popped: usize,
    is_tail_call: bool,
) -> Computation<'p> {
    let frame = if is_tail_call { 0 } else { 1 };
    later(move || {
        tell(Change(frame - popped as i64), move || eval(program, body, env, true))
            .bind(move |result| tell(Change(-frame), || now(result)))
    })
}
