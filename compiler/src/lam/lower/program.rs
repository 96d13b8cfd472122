//! Lowering a whole file: its `def`s, its `extern`s and `main`.

use super::destination::{Context, Destination};
use super::literals::Literals;
use super::state::{Inliner, Lowering, Variable};
use super::usage::find_usage;
use crate::ir::Builder;
use crate::lam::ast::Program;
use crate::lam::tail_calls::TailCalls;
use bumpalo::Bump;
use hashbrown::HashMap;
use ouro_bytecode::{Arg, Extern};
use ouro_fallible::{TryPush, try_repeat, try_to_owned};

/// Adds the program's code to `ir`, whose function 0 becomes `main`.
pub(crate) fn lower<'a>(
    mut ir: Builder,
    arena: &'a Bump,
    program: Program<'a>,
    tail_calls: TailCalls,
) -> Builder {
    ir.program.functions[0].name = try_to_owned("main");
    ir.program.is_library = program.is_library;
    let mut indices = Vec::new();
    for def in program.defs {
        let arity = def.arity() as u32;
        if def.body.is_some() {
            let function = ir.declare(def.name, arity);
            ir.program.functions[function as usize].exported = !def.in_prelude;
            indices.try_push(function);
        } else {
            indices.try_push(ir.program.externs.len() as u32);
            ir.program.externs.try_push(Extern { name: try_to_owned(def.name), arity });
        }
    }
    let unbound = Variable::new(ir.bind(Arg::Nil));
    let mut lowering = Lowering {
        literals: Literals::new(program.constructors, &mut ir.program),
        usage: find_usage(&program),
        ir,
        arena,
        program,
        tail_calls,
        variables: try_repeat(unbound, program.variables.len()),
        indices,
        curried: HashMap::new(),
        inliner: Inliner::new(program.defs.len()),
        activations: Vec::new(),
        alternatives: Vec::new(),
        matches: Vec::new(),
    };
    for (index, def) in program.defs.iter().enumerate() {
        if let Some(body) = def.body {
            lowering.open_function(lowering.indices[index], 0, def.parameters, body);
            lowering.ir.close();
        }
    }
    lowering.ir.move_to(lowering.ir.here(program.main.span));
    lowering.ir.trace_size(0);
    lowering.lower_expression(program.main, Context::not_tail(Destination::Return));
    lowering.ir
}
