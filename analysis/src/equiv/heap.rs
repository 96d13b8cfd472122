//! Decides whether two `.alloc` programs behave alike given enough capacity.
//!
//! Danielsson relates two programs if there is a capacity such that, on every heap with that much
//! room to spare, they end with the same size, both crash, or both run for ever.

use crate::search::observation::Observation;
use ouro_bytecode::{Arg, Instruction, Program};
use ouro_fallible::TryPush;
use ouro_runtime::Crash;

/// The largest heap or limit that a machine accepts.
const MAX_SIZE: i64 = 1 << 62;

/// What a program does on every heap with enough room.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Fate {
    /// A heap of size `h` ends as `max(h + change, from_empty)`.
    Ends {
        change: i64,
        from_empty: i64,
    },
    Diverges,
    /// Its loop allocates more than it frees.
    FillsHeap,
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Summary {
    fate: Fate,
    /// Enough room: unless it fills the heap, it never rises further above where it starts.
    capacity: i64,
}

/// A heap on which two programs differ.
pub(super) struct Counterexample {
    pub heap: i64,
    pub limit: i64,
    pub endings: [Observation; 2],
}

impl Summary {
    /// Reads the code of an `.alloc` program, and gives nothing for code of any other form.
    pub fn of(program: &Program) -> Option<Summary> {
        use Instruction as I;
        let code = &program.code[program.functions[0].code.range()];
        let (mut change, mut from_empty, mut allocations) = (0, 0i64, 0);
        let mut changes = Vec::new();
        for (pc, &instruction) in code.iter().enumerate() {
            changes.try_push(change);
            let fate = match instruction {
                I::Nop | I::Step | I::Loop { .. } => continue,
                I::Grow => {
                    (change, from_empty) = (change + 1, from_empty + 1);
                    allocations += 1;
                    continue;
                }
                I::Shrink => {
                    (change, from_empty) = (change - 1, (from_empty - 1).max(0));
                    continue;
                }
                I::Repeat { target } if change > changes[target as usize] => Fate::FillsHeap,
                I::Repeat { .. } => Fate::Diverges,
                I::Size { dst } if code[pc + 1] == (I::Return { value: Arg::Register(dst) }) => {
                    Fate::Ends { change, from_empty }
                }
                I::Move { .. }
                | I::Add { .. }
                | I::Subtract { .. }
                | I::Multiply { .. }
                | I::Divide { .. }
                | I::Modulo { .. }
                | I::Pair { .. }
                | I::Cons { .. }
                | I::First { .. }
                | I::Second { .. }
                | I::Head { .. }
                | I::Tail { .. }
                | I::Closure { .. }
                | I::Jump { .. }
                | I::Branch { .. }
                | I::BranchBool { .. }
                | I::BranchNull { .. }
                | I::Call { .. }
                | I::TailCall { .. }
                | I::Apply { .. }
                | I::TailApply { .. }
                | I::Return { .. }
                | I::Output { .. }
                | I::Require { .. }
                | I::Choose { .. }
                | I::Input { .. }
                | I::Host { .. }
                | I::Size { .. }
                | I::Construct { .. }
                | I::Field { .. }
                | I::BranchForm { .. }
                | I::Append { .. }
                | I::Concat { .. }
                | I::Show { .. }
                | I::Explode { .. }
                | I::Implode { .. }
                | I::Order { .. }
                | I::Fail { .. }
                | I::NoMatch { .. } => return None,
            };
            // The first turn of a loop can end higher than it starts, but no later one does.
            return Some(Summary { fate, capacity: 2 * allocations });
        }
        None
    }

    fn ending(self, heap: i64) -> Observation {
        match self.fate {
            Fate::Ends { change, from_empty } => {
                Observation::Value((heap + change).max(from_empty).to_string())
            }
            Fate::Diverges => Observation::Diverge,
            Fate::FillsHeap => Observation::Crash(Crash::HeapFull),
        }
    }
}

/// A heap that tells the two apart however much room it has, if there is one. `heap` fixes its size.
pub(super) fn counterexample(pair: [Summary; 2], heap: Option<i64>) -> Option<Counterexample> {
    // The empty heap shows `from_empty`, and one that no statement finds empty shows `change`.
    let large = pair.map(|summary| match summary.fate {
        Fate::Ends { change, from_empty } => from_empty - change,
        Fate::Diverges | Fate::FillsHeap => 0,
    });
    let sizes = heap.map_or([0, large[0].max(large[1])], |heap| [heap; 2]);
    sizes.into_iter().find_map(|heap| {
        let endings = pair.map(|summary| summary.ending(heap));
        let limit = heap + pair[0].capacity.max(pair[1].capacity);
        (endings[0] != endings[1]).then_some(Counterexample { heap, limit, endings })
    })
}

impl Counterexample {
    /// Whether a machine can be given its limit.
    pub fn can_run(&self) -> bool {
        self.limit <= MAX_SIZE
    }
}
