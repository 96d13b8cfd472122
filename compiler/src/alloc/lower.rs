//! `.alloc` to the intermediate form. The heap is the machine's size itself.

use super::ast::{Program, Statement, StatementKind};
use crate::Span;
use crate::ir::Builder;
use ouro_bytecode::{Arg, Instruction};

pub(crate) fn lower(mut ir: Builder, program: Program) -> Builder {
    ir.trace_size(0);
    program.prefix.iter().for_each(|statement| stepped(&mut ir, statement));
    if let Some((last, others)) = program.cycle.split_last() {
        let start = ir.start_loop(program.cycle[0].span);
        others.iter().for_each(|statement| stepped(&mut ir, statement));
        effect(&mut ir, last);
        ir.repeat(start, last.span);
    }
    let end = program.prefix.last().map_or(Span::default(), |last| last.span);
    ir.emit(Instruction::Size { dst: 0 }, end);
    ir.emit(Instruction::Return { value: Arg::Register(0) }, end);
    ir
}

fn effect(ir: &mut Builder, statement: &Statement) {
    let instruction = match statement.kind {
        StatementKind::Allocate => Instruction::Grow,
        StatementKind::Deallocate => Instruction::Shrink,
    };
    ir.emit(instruction, statement.span);
    ir.trace_size(0);
}

fn stepped(ir: &mut Builder, statement: &Statement) {
    effect(ir, statement);
    ir.emit(Instruction::Step, statement.span);
}
