//! The instrumented interpreter: the definitional one, telling each change of the stack size.

use ouro_compiler::Span;

use super::term::{Term, TermId};
use super::{Computation, Env, Terms, Value, call_of};
use crate::calls::{FunctionName, Transfer};
use crate::delay::Event::{self, Change, Size};
use crate::delay::{attempt, choose, crash, defer, input, later, now, tell};
use crate::outcome::Fault;

pub(crate) fn run<'p>(program: &'p Terms<'p>) -> Computation<'p> {
    let main = || tell(Size(0), || eval(program, program.main, Env::EMPTY, false));
    tell(Event::Transfer(Transfer::Start), main)
}

/// `tail` says whether `term` is in tail position.
fn eval<'p>(program: &'p Terms<'p>, term: TermId, env: Env, tail: bool) -> Computation<'p> {
    let limits = program.limits;
    let operands_in = move |env: Env| move |term| eval(program, term, env.clone(), false);
    defer(move || match program.terms[term] {
        Term::Var(index) => replace(0, env.index(index)),
        Term::Con(ref constant) => replace(0, constant.clone()),
        Term::Input => input(|number| replace(0, Value::Int(limits.integer(number)))),
        Term::Lam(ref lambda) => replace(0, Value::Closure(lambda.clone(), env)),
        Term::App { function, argument, of_rec, span } => {
            let tail = tail && program.has_tail_application(of_rec);
            eval(program, function, env.clone(), false).bind(move |function| {
                eval(program, argument, env, false).bind(move |argument| {
                    let Value::Closure(lambda, env) = function else {
                        return crash(Fault::NotAFunction, span);
                    };
                    let env = lambda.enter(limits, &env, argument);
                    enter(program, (lambda.name, span), lambda.body, env, 2, tail)
                })
            })
        }
        Term::Call { def, ref arguments, span } => {
            let (count, tail) = (arguments.len(), tail && program.has_tail_calls());
            program.each(arguments, operands_in(env), Env::EMPTY, move |arguments| {
                let answered = move |answer| replace(count, answer);
                match program.defs[def].body {
                    Some(body) => {
                        let name = Some(program.defs[def].name.clone());
                        enter(program, (name, span), body, arguments, count, tail)
                    }
                    None => program.ask_host(def, arguments.values(), span, answered),
                }
            })
        }
        Term::Op { ref primitive, ref operands, span } => {
            program.each(operands, operands_in(env), Env::EMPTY, move |operands| {
                let computed = move |result| replace(primitive.arity(), result);
                primitive.perform(limits, &operands.values(), span, computed)
            })
        }
        Term::Let { value, body } => eval(program, value, env.clone(), false).bind(move |value| {
            tell(Change(-1), move || eval(program, body, env.with(limits, value), tail))
        }),
        Term::If { test, then, otherwise, span } => {
            eval(program, test, env.clone(), false).bind(move |test| match test.truth() {
                Some(true) => tell(Change(-1), move || eval(program, then, env, tail)),
                Some(false) => tell(Change(-1), move || eval(program, otherwise, env, tail)),
                None => crash(Fault::Type, span),
            })
        }
        Term::Choice(left, right) => {
            choose(left, right, move |side| eval(program, side, env, tail))
        }
        Term::Arm(arm) => {
            attempt(program.fit(arm.patterns, &env), |inner| match (inner, arm.guard) {
                (None, _) => eval(program, arm.otherwise, env, tail),
                (Some(inner), None) => eval(program, arm.body, inner, tail),
                (Some(inner), Some((guard, span))) => eval(program, guard, inner.clone(), false)
                    .bind(move |guard| {
                        let (next, env) = match guard.truth() {
                            Some(true) => (arm.body, inner),
                            Some(false) => (arm.otherwise, env),
                            None => return crash(Fault::Type, span),
                        };
                        tell(Change(-1), move || eval(program, next, env, tail))
                    }),
            })
        }
        Term::NoMatch(span) => crash(Fault::NoMatch, span),
    })
}

/// Gives `result`, which takes the place of `popped` values on the stack.
fn replace<'p>(popped: usize, result: Value) -> Computation<'p> {
    tell(Change(1 - popped as i64), || now(result))
}

/// One step into `body`, with the paper's changes `δ₁` before it and `δ₂` after it.
fn enter<'p>(
    program: &'p Terms<'p>,
    (name, span): (FunctionName, Span),
    body: TermId,
    env: Env,
    popped: usize,
    is_tail_call: bool,
) -> Computation<'p> {
    let frame = if is_tail_call { 0 } else { 1 };
    let run = move || tell(Change(frame - popped as i64), move || eval(program, body, env, true));
    later(move || {
        tell(call_of(name, span, is_tail_call), run).bind(move |result| {
            let leave = move || tell(Change(-frame), || now(result));
            if is_tail_call { leave() } else { tell(Event::Transfer(Transfer::Return), leave) }
        })
    })
}
