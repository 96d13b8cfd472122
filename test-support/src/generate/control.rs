//! Statements, branches and loops.

use super::builder::Builder;
use super::plan::Kind;
use ouro_bytecode::{Arg, Comparison, Instruction as I};

impl Builder<'_, '_> {
    pub fn statements(&mut self, most: usize) {
        for _ in 0..self.entropy.between(1, most) {
            if self.reachable {
                self.statement();
            }
        }
    }

    fn statement(&mut self) {
        let nests = self.blocks.len() < if self.function == 0 { 4 } else { 3 };
        match self.entropy.below(48) {
            0..8 => self.arithmetic(),
            8..14 => self.data(),
            14..18 => self.strings(),
            18..20 => self.unguarded_fields(),
            20..23 => self.effect(),
            23..27 => self.call(false),
            27..31 => self.applications(false),
            31..35 if nests => self.conditional(),
            35..38 if nests => self.guarded(),
            38..41 if nests => self.switch(),
            41..44 if nests => {
                let rounds = self.entropy.pick(&[3, 0, 9, 40]);
                self.repetition(rounds, 4);
            }
            44 if self.blocks.len() > 1 => self.leave_block(),
            45 if self.entropy.one_in(4) => {
                let filler = self.entropy.pick(&[I::Step, I::Nop]);
                (0..self.entropy.pick(&[14, 30, 140, 260])).for_each(|_| _ = self.emit(filler));
            }
            _ => _ = self.emit(I::Step),
        }
    }

    /// A branch whose target is still to be set.
    pub fn branch(&mut self) -> usize {
        let (when, target) = (self.entropy.one_in(2), 0);
        let instruction = match self.entropy.below(12) {
            0 => I::BranchBool { value: self.arg(Kind::Bool), when, target },
            1 => I::BranchNull { value: self.arg(Kind::List), when, target },
            2 => I::Choose { target },
            3..6 => {
                let kind = Kind::pick(self.entropy);
                let (left, right) = (self.arg(kind), self.arg(kind));
                I::Branch { left, test: Comparison::ALL[usize::from(when)], right, target }
            }
            _ => {
                let (left, right) = (self.arg(Kind::Int), self.arg(Kind::Int));
                I::Branch { left, test: self.entropy.pick(&Comparison::ALL), right, target }
            }
        };
        self.emit(instruction)
    }

    fn conditional(&mut self) {
        let (branch, floor) = (self.branch(), self.open_block(None));
        self.statements(3);
        if self.entropy.one_in(2) {
            self.jump_out();
        }
        self.land(branch);
        self.registers.truncate(floor);
        if self.entropy.one_in(2) {
            self.statements(3);
        }
        self.close_block();
    }

    /// A loop that counts down. Some are entered in the middle.
    pub fn repetition(&mut self, rounds: i32, most_statements: usize) {
        let counter = self.height();
        let left = self.push(Kind::Counter, |dst| I::Move { dst, value: Arg::Int(rounds) });
        let in_the_middle = !self.reads_captures && self.entropy.one_in(3);
        let entry = in_the_middle.then(|| self.emit(I::Jump { target: 0 }));
        let start = self.emit(I::Loop { registers: self.height() }) as u32;
        self.open_block(Some(start));
        self.statements(most_statements);
        if self.reachable && self.entropy.one_in(3) {
            self.gather();
        }
        entry.into_iter().for_each(|jump| self.land(jump));
        if self.reachable {
            self.emit(I::Subtract { dst: counter, left, right: Arg::Int(1) });
            let test = Comparison::Less;
            let done = self.emit(I::Branch { left, test, right: Arg::Int(0), target: 0 });
            self.exit(done);
            self.emit(I::Repeat { target: start });
        }
        self.close_block();
    }

    /// Leaves any enclosing block, goes round any enclosing loop, or ends the function.
    fn leave_block(&mut self) {
        let block = self.entropy.between(1, self.blocks.len() - 1);
        match (self.entropy.below(4), self.blocks[block].start) {
            (0, Some(target)) => _ = self.emit(I::Repeat { target }),
            (1, _) => self.ending(),
            (kind, _) => {
                let jump = if kind == 2 { self.emit(I::Jump { target: 0 }) } else { self.branch() };
                self.blocks[block].exits.push(jump);
            }
        }
    }
}
