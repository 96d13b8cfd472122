//! Getting the arguments of a tail call into the registers of its parameters.

use super::builder::Builder;
use super::item::Item;
use crate::Span;
use ouro_bytecode::{Arg, Instruction, List, Note, Operand};
use ouro_fallible::{TryGrow, try_repeat};

/// How far back an argument's instruction is rewritten, which keeps long calls linear.
const LOOKBACK: usize = 48;

impl Builder {
    /// Moves each of `sources` to the registers from `first` on, as if all at once.
    pub fn move_all(&mut self, first: u32, sources: &mut [Arg], span: Span) {
        let place_of = |source: Arg, count: usize| {
            source
                .register_read()?
                .checked_sub(first)
                .map(|place| place as usize)
                .filter(|&place| place < count)
        };
        let count = sources.len();
        let settled =
            |sources: &[Arg], place: usize| sources[place] == Arg::Register(first + place as u32);
        let mut readers = try_repeat(0u32, count);
        for place in (0..count).filter(|&place| !settled(sources, place)) {
            place_of(sources[place], count).into_iter().for_each(|read| readers[read] += 1);
        }
        let spare = self.top().max(first + count as u32);
        // What no move reads is written first; after that only cycles are left.
        for breaks_cycles in [false, true] {
            for start in 0..count {
                let mut next = Some(start);
                if breaks_cycles && !settled(sources, start) {
                    self.emit(Instruction::Move { dst: spare, value: sources[start] }, span);
                    next = place_of(
                        std::mem::replace(&mut sources[start], Arg::Register(spare)),
                        count,
                    );
                    next.into_iter().for_each(|read| readers[read] -= 1);
                }
                while let Some(place) =
                    next.filter(|&place| readers[place] == 0 && !settled(sources, place))
                {
                    let dst = first + place as u32;
                    let value = std::mem::replace(&mut sources[place], Arg::Register(dst));
                    self.emit(Instruction::Move { dst, value }, span);
                    next = place_of(value, count);
                    next.into_iter().for_each(|read| readers[read] -= 1);
                }
            }
        }
    }

    /// The item that has just computed `value`, if one instruction alone did.
    pub fn origin(&self, value: Arg, first_temporary: u32) -> Option<usize> {
        let (Item::Instruction(instruction, _), Arg::Register(register)) =
            (self.own_items().last()?, value)
        else {
            return None;
        };
        let is_origin = self.current.reachable
            && register >= first_temporary
            && instruction.written() == Some(register);
        is_origin.then(|| self.items.len() - 1)
    }

    /// As [`Builder::move_all`], but an argument with an [origin](Builder::origin) is computed in
    /// its place where that is possible. A loop's variable then never passes through a temporary.
    pub fn pass_arguments(
        &mut self,
        first: u32,
        sources: &mut [Arg],
        origins: &[Option<usize>],
        first_temporary: u32,
        span: Span,
    ) {
        // From the last, since computing in place may insert an instruction.
        for (place, origin) in origins.iter().enumerate().rev() {
            let parameter = first + place as u32;
            if let Some(origin) = origin.filter(|&origin| self.items.len() - origin <= LOOKBACK)
                && parameter < first_temporary
                && sources.len() <= LOOKBACK
            {
                self.compute_in_place(origin, parameter, place, sources);
            }
        }
        self.move_all(first, sources, span);
    }

    fn compute_in_place(
        &mut self,
        origin: usize,
        parameter: u32,
        place: usize,
        sources: &mut [Arg],
    ) {
        let (Item::Instruction(mut instruction, note), Arg::Register(temporary)) =
            (self.items[origin], sources[place])
        else {
            return;
        };
        let reads = |instruction: Instruction, register: u32| {
            let mut found = false;
            instruction.inputs(&self.program.arguments, |arg| {
                found |= arg.register_read() == Some(register)
            });
            found
        };
        let still_read = sources.iter().any(|source| source.register_read() == Some(parameter))
            || self.items[origin + 1..].iter().any(
                |item| matches!(item, &Item::Instruction(later, _) if reads(later, parameter)),
            );
        // The old value can wait in the temporary, unless that is busy or captures depend on it.
        let is_closure = parameter == 0 && !self.current.captures.is_empty();
        if still_read
            && (is_closure || instruction.window().is_some() || reads(instruction, temporary))
        {
            return;
        }
        instruction.operands(|operand| {
            if let Operand::Out(dst) = operand {
                *dst = parameter;
            }
        });
        self.items[origin] = Item::Instruction(instruction, note);
        if still_read {
            let (old, new) = (Arg::Register(parameter), Arg::Register(temporary));
            self.items[origin] =
                Item::Instruction(instruction, Note { entries: List::default(), ..note });
            self.rename_reads(origin, sources, old, new);
            let save = Instruction::Move { dst: temporary, value: old };
            self.items.try_grow(1).insert(origin, Item::Instruction(save, note));
        }
        sources[place] = Arg::Register(parameter);
    }

    fn rename_reads(&mut self, from: usize, sources: &mut [Arg], old: Arg, new: Arg) {
        let rename = |arg: &mut Arg| *arg = if *arg == old { new } else { *arg };
        sources.iter_mut().for_each(rename);
        for item in &mut self.items[from..] {
            if let Item::Instruction(instruction, _) = item {
                instruction.operands(|operand| match operand {
                    Operand::In(arg) => rename(arg),
                    Operand::Ins(list) => {
                        self.program.arguments[list.range()].iter_mut().for_each(rename)
                    }
                    Operand::Out(_)
                    | Operand::Window(_)
                    | Operand::Target(_)
                    | Operand::Callee(_)
                    | Operand::Import(_)
                    | Operand::Count(_)
                    | Operand::Test(_)
                    | Operand::Flag(_)
                    | Operand::Constructor(_)
                    | Operand::Form(_) => {}
                });
            }
        }
    }
}
