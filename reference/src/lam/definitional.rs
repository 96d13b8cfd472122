//! The definitional interpreter: the paper's `⟦_⟧` and `_∙_`.

use ouro_compiler::Span;

use super::term::{Term, TermId};
use super::{Computation, Env, Terms, Value};
use crate::delay::{attempt, choose, crash, defer, input, later, now};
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
        Term::Lam(ref lambda) => now(Value::Closure(lambda.clone(), env)),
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
        Term::Op { ref primitive, ref operands, span } => {
            let operand = move |term| eval(program, term, env.clone());
            program.each(operands, operand, Env::EMPTY, move |operands| {
                primitive.perform(limits, &operands.values(), span, now)
            })
        }
        Term::Let { value, body } => eval(program, value, env.clone())
            .bind(move |value| eval(program, body, env.with(limits, value))),
        Term::If { test, then, otherwise, span } => {
            eval(program, test, env.clone()).bind(move |test| match test.truth() {
                Some(true) => eval(program, then, env),
                Some(false) => eval(program, otherwise, env),
                None => crash(Fault::Type, span),
            })
        }
        Term::Choice(left, right) => choose(left, right, move |side| eval(program, side, env)),
        Term::Arm(arm) => {
            attempt(program.fit(arm.patterns, &env), |inner| match (inner, arm.guard) {
                (None, _) => eval(program, arm.otherwise, env),
                (Some(inner), None) => eval(program, arm.body, inner),
                (Some(inner), Some((guard, span))) => {
                    eval(program, guard, inner.clone()).bind(move |guard| match guard.truth() {
                        Some(true) => eval(program, arm.body, inner),
                        Some(false) => eval(program, arm.otherwise, env),
                        None => crash(Fault::Type, span),
                    })
                }
            })
        }
        Term::NoMatch(span) => crash(Fault::NoMatch, span),
    })
}

fn apply<'p>(
    program: &'p Terms<'p>,
    function: Value,
    argument: Value,
    span: Span,
) -> Computation<'p> {
    let Value::Closure(lambda, env) = function else { return crash(Fault::NotAFunction, span) };
    later(move || eval(program, lambda.body, lambda.enter(program.limits, &env, argument)))
}
