//! The state of the function that is being generated: its code, registers and open blocks.

use super::plan::{Kind, Plan, span};
use ouro_bytecode::{Arg, Instruction as I, List, MAX_SIZE, Note, Operand, Program};
use ouro_reference::generate::Entropy;

pub struct Block {
    /// The registers that keep their kinds throughout it.
    pub floor: usize,
    /// The jumps to its end.
    pub exits: Vec<usize>,
    /// Its `loop`, if it has one.
    pub start: Option<u32>,
}

pub struct Builder<'a, 'e> {
    pub entropy: &'a mut Entropy<'e>,
    pub plan: &'a Plan,
    pub program: &'a mut Program,
    pub function: usize,
    pub registers: Vec<Kind>,
    pub blocks: Vec<Block>,
    pub reads_captures: bool,
    pub applies_closures: bool,
    pub reachable: bool,
    /// How many new values wait for the one that is being made.
    pub nesting: usize,
}

impl Builder<'_, '_> {
    /// Whether to do what may well crash; a careful program never does.
    pub fn risks(&mut self, one_in: usize) -> bool {
        !self.plan.is_careful && self.entropy.one_in(one_in)
    }

    pub fn size(&mut self) -> u32 {
        if self.plan.has_huge_sizes && self.entropy.one_in(50) {
            return self.entropy.pick(&[MAX_SIZE, 127, 128, 255, 256, 1 << 15, 1 << 16]);
        }
        self.entropy.below(24) as u32
    }

    pub fn emit(&mut self, instruction: I) -> usize {
        let entries = self.entropy.pick(&[0, 0, 0, 1, 1, 3]);
        self.emit_with_entries(instruction, entries)
    }

    pub fn emit_with_entries(&mut self, instruction: I, count: usize) -> usize {
        let first = self.program.entries.len();
        for _ in 0..count {
            // Entries rise through function 0, so that the peak shows whether a late one was made.
            let rise = if self.function == 0 { 4 * self.program.code.len() as u32 } else { 0 };
            let entry = (self.size() + rise).min(MAX_SIZE);
            self.program.entries.push(entry);
        }
        let entries = List::between(first, self.program.entries.len());
        let inlined = match self.program.notes.last() {
            Some(before) if !self.entropy.one_in(5) => before.inlined,
            _ => self.entropy.below(self.program.inlined.len() + 1) as u32,
        };
        let note = Note { entries, size: self.size(), span: span(self.entropy), inlined };
        self.program.notes.push(note);
        self.program.code.push(instruction);
        self.reachable = instruction.falls_through();
        self.program.code.len() - 1
    }

    pub fn height(&self) -> u32 {
        self.registers.len() as u32
    }

    pub fn list(&mut self, items: &[Arg]) -> List {
        let start = self.program.arguments.len();
        self.program.arguments.extend(items);
        List::between(start, self.program.arguments.len())
    }

    /// Puts a result in a new register.
    pub fn push(&mut self, kind: Kind, make: impl FnOnce(u32) -> I) -> Arg {
        let dst = self.height();
        self.emit(make(dst));
        self.registers.push(kind);
        Arg::Register(dst)
    }

    /// Puts a result in any [destination](Builder::destination).
    pub fn write(&mut self, kind: Kind, make: impl FnOnce(u32) -> I) -> u32 {
        let dst = self.destination(kind);
        self.emit(make(dst));
        dst
    }

    /// A register for a result: one that is meant for its kind already, or the next.
    pub fn destination(&mut self, kind: Kind) -> u32 {
        let reused = find(self.entropy, &self.registers, |held| kind.serves_as(held))
            .filter(|&dst| (dst > 0 || !self.reads_captures) && self.entropy.one_in(2));
        reused.unwrap_or_else(|| {
            self.registers.push(kind);
            self.height() - 1
        })
    }

    pub fn land(&mut self, jump: usize) {
        let here = self.program.code.len() as u32;
        self.program.code[jump].operands(|operand| {
            if let Operand::Target(target) = operand {
                *target = here;
            }
        });
        self.reachable = true;
    }

    /// Gives the registers that the block keeps.
    pub fn open_block(&mut self, start: Option<u32>) -> usize {
        self.blocks.push(Block { floor: self.registers.len(), exits: Vec::new(), start });
        self.registers.len()
    }

    /// Makes a jump go to the end of the innermost block.
    pub fn exit(&mut self, jump: usize) {
        self.blocks.last_mut().unwrap().exits.push(jump);
    }

    /// Jumps to the end of the innermost block, if anything leads here.
    pub fn jump_out(&mut self) {
        if self.reachable {
            let jump = self.emit(I::Jump { target: 0 });
            self.exit(jump);
        }
    }

    pub fn close_block(&mut self) {
        let Block { floor, exits, .. } = self.blocks.pop().unwrap();
        exits.into_iter().for_each(|jump| self.land(jump));
        self.registers.truncate(floor);
    }
}

/// One of the items whose kind fits, most often the last.
pub fn find(entropy: &mut Entropy, among: &[Kind], fits: impl Fn(Kind) -> bool) -> Option<u32> {
    let found: Vec<u32> = (0..).zip(among).filter(|it| fits(*it.1)).map(|it| it.0).collect();
    let last = *found.last()?;
    Some(if entropy.one_in(2) { entropy.pick(&found) } else { last })
}
