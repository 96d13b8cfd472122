//! Whole functions and programs.

use super::builder::{Block, Builder};
use super::plan::{Kind, Plan, Signature};
use ouro_bytecode::{Arg, Form, Function, Instruction as I, List, Operand, Program};
use ouro_reference::generate::Entropy;

/// A program, of which about one in eight has an operand changed at random.
pub fn program(entropy: &mut Entropy) -> Program {
    let (plan, mut program) = Plan::pick(entropy);
    (0..plan.signatures.len()).for_each(|index| function(&mut program, &plan, index, entropy));
    if !plan.is_careful && entropy.one_in(4) {
        disturb(&mut program, entropy);
    }
    program
}

fn function(program: &mut Program, plan: &Plan, index: usize, entropy: &mut Entropy) {
    let Signature { parameters, captures, applied } = &plan.signatures[index];
    let (start, reads_captures) = (program.code.len(), !captures.is_empty());
    let floor = if index == 0 { parameters.len() } else { reads_captures.into() };
    let mut builder = Builder {
        // Any closure may be the function's own, or that of one which calls it.
        applies_closures: index == 0 || !plan.is_careful || entropy.one_in(6),
        entropy,
        plan,
        program,
        function: index,
        registers: parameters.clone(),
        blocks: vec![Block { floor, exits: Vec::new(), start: None }],
        reads_captures,
        reachable: true,
        nesting: 0,
    };
    builder.body();
    program.functions.push(Function {
        name: format!("f{index}"),
        exported: index > 0 && !applied && !program.shape.has_store(),
        parameters: parameters.len() as u32,
        captures: captures.len() as u32,
        code: List::between(start, program.code.len()),
        repeats_entry: entropy.one_in(8),
    });
}

impl Builder<'_, '_> {
    fn body(&mut self) {
        let is_careful_main = self.function == 0 && self.plan.is_careful;
        if is_careful_main {
            // The store's variables may start unset.
            for dst in 0..self.height() {
                let value = self.literal_integer();
                self.emit(I::Move { dst, value });
            }
        }
        let variables = match self.entropy.below(8) {
            7 => self.entropy.between(58, 72),
            _ if is_careful_main => self.entropy.between(3, 20),
            _ => 0,
        };
        for _ in 0..variables {
            let kind = Kind::pick(self.entropy);
            let value = self.arg(kind);
            self.push(kind, |dst| I::Move { dst, value });
        }
        if is_careful_main {
            let rounds = self.entropy.pick(&[30, 130, 300, 2000]);
            self.repetition(rounds, 10);
        }
        self.statements(if self.function > 0 || is_careful_main { 5 } else { 16 });
        if self.reachable {
            self.ending();
        }
    }
}

fn disturb(program: &mut Program, entropy: &mut Entropy) {
    let pc = entropy.below(program.code.len());
    let mut changed = |number: u32| match entropy.below(5) {
        0 => number.wrapping_sub(1),
        1 => number.wrapping_add(1),
        2 => entropy.below(8) as u32,
        _ => number,
    };
    use Operand::{Callee, Constructor, Count, Import, In, Out, Target, Window};
    program.code[pc].operands(|operand| match operand {
        Out(number)
        | Window(number)
        | Target(number)
        | Callee(number)
        | Import(number)
        | Constructor(number)
        | Count(number)
        | Operand::Form(Form::Data(number)) => *number = changed(*number),
        In(
            Arg::Register(number)
            | Arg::Capture(number)
            | Arg::Function(number)
            | Arg::Nullary(number)
            | Arg::String(number),
        ) => {
            *number = changed(*number);
        }
        _ => {}
    });
}
