//! Small programs, written out by hand.

use ouro_bytecode::{Function, Instruction, List, Note, Program, Shape};

/// A program of functions given as parameters, captures and code. The first one's parameters
/// become a store.
pub fn program(functions: &[(u32, u32, &[Instruction])]) -> Program {
    let mut program = Program::default();
    for &(parameters, captures, instructions) in functions {
        let code = List::between(program.code.len(), program.code.len() + instructions.len());
        program.functions.push(Function { parameters, captures, code, ..Function::default() });
        program.code.extend(instructions);
    }
    program.notes = vec![Note::default(); program.code.len()];
    program.store = (0..functions[0].0).map(|index| format!("x{index}")).collect();
    if !program.store.is_empty() {
        program.shape = Shape::TotalStore;
    }
    program
}
