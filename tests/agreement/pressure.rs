//! Native code against the stepper, on bytecode that no compiler would emit.

use crate::native::Share;
use ouro::{Machine, Module, Native, Status};
use ouro_bytecode::Arg::{Int, Register};
use ouro_bytecode::{Comparison, Instruction as I, List, Verified};
use ouro_reference::generate::Entropy;
use ouro_runtime::front;
use ouro_test_support::case::cases;
use ouro_test_support::programs::program;
use ouro_test_support::{exercise, generate};

fn under_pressure(count: u64) -> impl Iterator<Item = (Module, Entropy<'static>)> {
    (0..cases(count)).map(Entropy::from_seed).map(|mut entropy| {
        (front::module(Verified::new(generate::under_pressure(&mut entropy)).unwrap()), entropy)
    })
}

#[test]
fn many_integers_in_use_agree_in_slices() {
    let share = Share::default();
    for (module, mut entropy) in under_pressure(80) {
        exercise::natively(&module, &mut entropy);
        let mut machine = Machine::new(&module).unwrap();
        machine.set_native(Native::Always);
        assert_eq!(machine.run(u64::MAX), Status::Done);
        share.add(&machine);
    }
    share.assert_at_least(60);
}

#[test]
fn many_integers_in_use_agree_at_every_fuel() {
    under_pressure(20).for_each(|(module, _)| exercise::natively_with_each(&module, 0..40));
}

#[test]
fn any_bytecode_agrees_in_slices_and_at_every_fuel() {
    for mut entropy in (0..cases(50)).map(|seed| Entropy::from_seed(!seed)) {
        let Ok(verified) = Verified::new(generate::program(&mut entropy)) else { continue };
        let module = front::module(verified);
        exercise::natively(&module, &mut entropy);
        exercise::natively_with_each(&module, 6..24);
    }
}

/// Loading the dividend makes room by forgetting the oldest constant, which is the divisor.
#[test]
fn a_constant_divisor_outlasts_the_loading_of_its_dividend() {
    for (constants, divisor) in (12..20).flat_map(|count| [(count, 7), (count, 8)]) {
        // Native code knows nothing of the dividend once the stepper has run `size`.
        let mut code = vec![I::Move { dst: 0, value: Int(100) }, I::Size { dst: 1 }];
        code.extend((1..=constants).map(|dst| I::Move { dst, value: Int(divisor) }));
        code.push(I::Divide { dst: 0, left: Register(0), right: Register(1) });
        let add = |term| I::Add { dst: 0, left: Register(0), right: Register(term) };
        code.extend((1..=constants).map(add).chain([I::Return { value: Register(0) }]));
        let module = front::module(Verified::new(program(&[(0, 0, &code)])).unwrap());
        let mut machine = Machine::new(&module).unwrap();
        machine.set_native(Native::Always);
        assert_eq!(machine.run(100), Status::Done);
        let (result, expected) =
            (machine.result().unwrap(), 100 / divisor + constants as i32 * divisor);
        assert_eq!(machine.print(result, 20).unwrap().text, expected.to_string());
    }
}

/// A caller may run its callee's base case, and leaves out a size that the callee is sure to pass.
#[test]
fn a_call_counts_each_step_and_size_around_it() {
    for choices in 0..(1 << 5) * 10 {
        let [held, first, later, argument, loops] = [0, 1, 2, 3, 4].map(|bit| choices >> bit & 1);
        let (before, owed) = ((choices >> 5) % 5, 5 + (choices >> 5) / 5);
        let mut main = vec![I::Step; owed as usize];
        main.extend([0, 1].map(|dst| I::Move { dst, value: Int(argument as i32) }));
        let call = main.len();
        main.push(I::Call { dst: 0, window: 0, function: 1, held: 2 * held });
        main.push(I::Return { value: Register(0) });
        let start = main.len();
        let (left, target) = (Register(0), start as u32 + 3 + loops);
        let mut callee = vec![I::Loop { registers: 1 }; loops as usize];
        callee.push(I::Branch { left, test: Comparison::Less, right: Int(1), target });
        callee.extend([I::Step, I::Return { value: Int(2) }, I::Return { value: left }]);

        let mut program = program(&[(0, 0, &main), (1, 0, &callee)]);
        program.entries = vec![before, first, 2 * later];
        for (entry, pc) in [call, start + loops as usize, target as usize].into_iter().enumerate() {
            program.notes[pc].entries = List::between(entry, entry + 1);
        }
        let module = front::module(Verified::new(program).unwrap());
        exercise::natively_with_each(&module, [6, 7, 20]);
    }
}
