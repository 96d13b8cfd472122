//! `.lam` to the intermediate form.
//!
//! Registers are handed out like a stack. An expression is lowered towards a [`Goal`], which its
//! last instruction alone meets, so the goal's register may serve as a temporary until then.

mod calls;
mod expression;
mod functions;
mod goal;
mod inlining;

use super::TailCalls;
use super::ast::{Program, VarId};
use crate::ir::{Binding, Builder, Label};
use bumpalo::Bump;
use goal::{Context, Goal};
use ouro_bytecode::{Arg, Extern};
use ouro_fallible::{TryPush, try_repeat, try_to_owned};

/// A closure whose function is known.
#[derive(Clone, Copy)]
struct Known {
    function: u32,
    arity: usize,
}

#[derive(Clone, Copy)]
struct Variable {
    binding: Binding,
    known: Option<Known>,
}

/// A function whose body is being lowered, as itself or inlined. A tail call of it is a loop.
#[derive(Clone, Copy)]
struct Activation {
    function: u32,
    start: Label,
    first_parameter: u32,
}

struct Lowering<'a> {
    ir: Builder,
    arena: &'a Bump,
    program: Program<'a>,
    tail_calls: TailCalls,
    variables: Vec<Variable>,
    /// For each `def` its function, and for each `extern` its index among them.
    indices: Vec<u32>,
    /// The curried function that a `def` or an `extern` means when it is short of arguments.
    curried: Vec<Option<Known>>,
    inliner: inlining::Inliner,
    activations: Vec<Activation>,
    /// The second sides of the `if`s and choices whose first side is being lowered.
    alternatives: Vec<expression::Alternative<'a>>,
}

pub(crate) fn lower<'a>(
    mut ir: Builder,
    arena: &'a Bump,
    program: Program<'a>,
    tail_calls: TailCalls,
) -> Builder {
    let mut indices = Vec::new();
    for def in program.defs {
        let arity = def.arity() as u32;
        if def.body.is_some() {
            let function = ir.declare(def.name, arity);
            ir.program.functions[function as usize].exported = true;
            indices.try_push(function);
        } else {
            indices.try_push(ir.program.externs.len() as u32);
            ir.program.externs.try_push(Extern { name: try_to_owned(def.name), arity });
        }
    }
    let unbound = Variable { binding: ir.bind(Arg::Nil), known: None };
    let mut lowering = Lowering {
        ir,
        arena,
        program,
        tail_calls,
        variables: try_repeat(unbound, program.variables.len()),
        indices,
        curried: try_repeat(None, program.defs.len()),
        inliner: inlining::Inliner::new(program.defs.len()),
        activations: Vec::new(),
        alternatives: Vec::new(),
    };
    for (index, def) in program.defs.iter().enumerate() {
        if let Some(body) = def.body {
            lowering.open_function(lowering.indices[index], 0, def.parameters, body);
            lowering.ir.close();
        }
    }
    lowering.ir.entry(0);
    lowering.lower(program.main, Context::not_tail(Goal::Return));
    lowering.ir
}

impl Lowering<'_> {
    fn bind(&mut self, variable: VarId, value: Arg, known: Option<Known>) {
        self.variables[variable.index()] = Variable { binding: self.ir.bind(value), known };
    }
}
