//! How high `grow` and `shrink` can take the base, at each instruction of function 0.

use ouro_bytecode::{Instruction, Program};
use ouro_fallible::try_repeat;

/// One loop that does not gain settles in three passes; the others are for nested ones.
const PASSES: usize = 8;

/// The highest base on arriving at each instruction, from `start`. There are none if a loop may
/// gain for ever.
pub(super) fn highest(program: &Program, start: u64, limit: Option<u64>) -> Option<Vec<u64>> {
    let code = &program.code[program.functions[0].code.range()];
    if !code.contains(&Instruction::Grow) && start == 0 {
        return Some(try_repeat(0, code.len()));
    }
    let mut bases = try_repeat(0, code.len());
    bases[0] = start;
    for _ in 0..PASSES {
        let mut is_settled = true;
        for (pc, &instruction) in code.iter().enumerate() {
            let after = if instruction == Instruction::Grow {
                (bases[pc] + 1).min(limit.unwrap_or(u64::MAX))
            } else {
                bases[pc].saturating_sub((instruction == Instruction::Shrink).into())
            };
            let targets = instruction.target().into_iter().map(|target| target as usize);
            for next in targets.chain(instruction.falls_through().then_some(pc + 1)) {
                is_settled &= next > pc || bases[next] >= after;
                bases[next] = bases[next].max(after);
            }
        }
        if is_settled {
            return Some(bases);
        }
    }
    bases.fill(limit?.max(start));
    Some(bases)
}
