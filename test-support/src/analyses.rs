//! Holds what the analyses prove of a program against runs of it.

use ouro::analysis::{Judge, ceiling};
use ouro::{Choice, Machine, Module, Status, Value};
use ouro_bytecode::{Shape, disassemble};
use ouro_reference::generate::Entropy;
use ouro_runtime::front;

/// Outputs, inputs and host calls take no step, so they have a bound of their own.
const MOST_PAUSES: usize = 2000;

/// A machine whose every step is quick, with any choice, heap and limit.
pub fn machine(module: &Module, entropy: &mut Entropy) -> Machine {
    let mut machine = Machine::new(module).unwrap();
    machine.set_max_memory(4 << 20);
    machine.set_max_integer_bits(1024);
    vary_choice(&mut machine, entropy);
    if front::verified(module).program().shape == Shape::Heap {
        machine.set("heap", entropy.pick(&[0, 1, 7]).into()).unwrap();
        if entropy.one_in(2) {
            machine.set("limit", entropy.pick(&[0, 5, 40]).into()).unwrap();
        }
    }
    machine
}

fn vary_choice(machine: &mut Machine, entropy: &mut Entropy) {
    let seeded = Choice::Seeded(entropy.below(1 << 16) as u64);
    machine.set_choice(entropy.pick(&[Choice::Left, Choice::Right, seeded, seeded]));
}

/// Runs for `fuel` with any inputs. As the host, it answers with anything that it has been given.
pub fn run(machine: &mut Machine, fuel: u64, entropy: &mut Entropy) -> Status {
    let (end, mut held) = (machine.steps() + fuel, vec![Value::from(0), Value::from(3)]);
    for _ in 0..MOST_PAUSES {
        let served = match machine.run(end - machine.steps()) {
            Status::Output => machine.output().map(|value| held.push(value)),
            Status::NeedsInput => machine.push_input(Value::from(entropy.below(12) as i32 - 3)),
            Status::NeedsHost => {
                held.extend((0..4).map_while(|index| machine.host_argument(index).ok()));
                machine.answer(entropy.pick(&held))
            }
            status => return status,
        };
        if served.is_err() {
            break;
        }
    }
    Status::OutOfFuel
}

/// The ceiling, if there is one, and the highest peak of a few runs from the machine's start.
pub fn ceiling_and_peak(start: &Machine, entropy: &mut Entropy) -> Option<(u64, u64)> {
    let bound = ceiling(start).unwrap().bound()?;
    let peak = |_| {
        let mut machine = start.try_clone().unwrap();
        vary_choice(&mut machine, entropy);
        run(&mut machine, 1000, entropy);
        machine.peak()
    };
    Some((bound, (0..3).map(peak).max()?))
}

/// Judges the machine's next `fuel` steps, or as many as come before it needs something.
pub fn is_endless(machine: &mut Machine, fuel: u64) -> bool {
    let mut judge = Judge::new(machine, fuel);
    (0..MOST_PAUSES).find(|_| judge.run(fuel) != Status::Output);
    judge.is_endless()
}

/// Judges the first `steps` of a long run, whose watching may be put off.
fn is_endless_early(machine: &mut Machine, steps: u64) -> bool {
    let mut judge = Judge::new(machine, u64::MAX);
    judge.run(steps);
    judge.is_endless()
}

/// Whether it finishes or crashes within `fuel`.
pub fn ends(machine: &mut Machine, fuel: u64, entropy: &mut Entropy) -> bool {
    matches!(run(machine, fuel, entropy), Status::Done | Status::Crashed(_))
}

/// Panics if a run passes the module's ceiling, or ends though it was called endless.
pub fn hold_to_proofs(module: &Module, entropy: &mut Entropy) {
    let listing = || disassemble(front::verified(module)).to_string();
    let mut machine = machine(module, entropy);
    if let Some((bound, peak)) = ceiling_and_peak(&machine, entropy) {
        assert!(peak <= bound, "a run reaches {peak}, over the ceiling {bound}, in\n{}", listing());
    }
    let judge = if entropy.one_in(16) { is_endless_early } else { is_endless };
    if judge(&mut machine, entropy.pick(&[0, 3, 20, 300])) {
        assert!(!ends(&mut machine, 20_000, entropy), "an endless run ends in\n{}", listing());
    }
}
