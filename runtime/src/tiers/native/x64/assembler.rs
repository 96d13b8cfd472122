//! The buffer of machine code, its labels, and the forms of operand.

use crate::tiers::native::lir::{Address, Label, Mark, Reg, Source};
use dynasmrt::{AssemblyOffset, DynasmApi};
use ouro_fallible::{TryPush, try_repeat};

pub(super) const RAX: u8 = 0;
/// The back end's own scratch register.
pub(super) const RDX: u8 = 2;

/// A register's number in the encoding.
pub(super) fn number(reg: Reg) -> u8 {
    // rsi, rdi, rcx, r8 to r12; then rax, rbp, r15, r13, r14 and rbx.
    [6, 7, 1, 8, 9, 10, 11, 12, RAX, 5, 15, 13, 14, 3][usize::from(reg.0)]
}

/// A source as one instruction can take it.
#[derive(Clone, Copy)]
pub(super) enum Operand {
    Register(u8),
    Immediate(i32),
    Memory(Address),
}

macro_rules! emit {
    ($assembler:expr $(; $($token:tt)*)?) => {
        dynasmrt::dynasm!($assembler ; .arch x64 $(; $($token)*)?)
    };
}
pub(super) use emit;

/// Emits an instruction with a memory operand between `before` and `after`, in its shortest form.
macro_rules! emit_at {
    ($assembler:expr, [$($before:tt)*] $address:expr, [$($after:tt)*]) => {{
        let (base, offset) = (number($address.base), $address.offset);
        match i8::try_from(offset) {
            Ok(short) => emit!($assembler ; $($before)* [BYTE Rq(base) + short] $($after)*),
            Err(_) => emit!($assembler ; $($before)* [Rq(base) + offset] $($after)*),
        }
    }};
}
pub(super) use emit_at;

/// Emits an instruction on a register and an [`Operand`].
macro_rules! emit_binary {
    ($assembler:expr, $mnemonic:ident, $left:expr, $right:expr) => {{
        let left: u8 = $left;
        match $right {
            Operand::Register(right) => emit!($assembler ; $mnemonic Rq(left), Rq(right)),
            Operand::Immediate(right) => match i8::try_from(right) {
                Ok(short) => emit!($assembler ; $mnemonic Rq(left), BYTE short),
                Err(_) => emit!($assembler ; $mnemonic Rq(left), DWORD right),
            },
            Operand::Memory(address) => emit_at!($assembler, [$mnemonic Rq(left),] address, []),
        }
    }};
}
pub(super) use emit_binary;

/// The condition of a jump, by its number in the encoding.
#[derive(Clone, Copy)]
pub(super) enum Condition {
    Overflow = 0,
    Below = 2,
    AboveOrEqual = 3,
    Equal = 4,
    NotEqual = 5,
    Above = 7,
    Negative = 8,
    NotNegative = 9,
    Less = 12,
    GreaterOrEqual = 13,
    LessOrEqual = 14,
    Greater = 15,
}

/// Unlike the assemblers of `dynasmrt`, it unwinds instead of aborting when memory is refused.
pub(in crate::tiers::native) struct Assembler {
    code: Vec<u8>,
    /// Each label's offset, or `UNPLACED`.
    labels: Vec<u32>,
    /// The ends of the 32-bit distances, and of the 64-bit addresses, that wait for a label.
    distances: Vec<(u32, Label)>,
    addresses: Vec<(u32, Label)>,
    pub marks: Vec<(u32, Mark)>,
}

const UNPLACED: u32 = u32::MAX;

impl Assembler {
    pub(super) fn new(labels: u32) -> Assembler {
        let labels = try_repeat(UNPLACED, labels as usize);
        Assembler {
            code: Vec::new(),
            labels,
            distances: Vec::new(),
            addresses: Vec::new(),
            marks: Vec::new(),
        }
    }

    pub fn size(&self) -> usize {
        self.code.len()
    }

    pub fn offset_of(&self, label: Label) -> usize {
        let offset = self.labels[label.0 as usize];
        assert!(offset != UNPLACED, "a label was never placed");
        offset as usize
    }

    /// Copies the code to where it will run.
    pub fn write_to(&self, place: &mut [u8]) {
        place[..self.code.len()].copy_from_slice(&self.code);
        for &(end, label) in &self.distances {
            let distance = self.offset_of(label) as i32 - end as i32;
            place[end as usize - 4..end as usize].copy_from_slice(&distance.to_le_bytes());
        }
        for &(end, label) in &self.addresses {
            let address = place.as_ptr().expose_provenance() + self.offset_of(label);
            place[end as usize - 8..end as usize].copy_from_slice(&address.to_le_bytes());
        }
    }

    fn here(&self) -> u32 {
        self.code.len() as u32
    }

    pub(super) fn place(&mut self, label: Label) {
        self.labels[label.0 as usize] = self.here();
    }

    pub(super) fn mark(&mut self, mark: Mark) {
        self.marks.try_push((self.here(), mark));
    }

    /// Jumps, always or on a condition; in two bytes if the label is close behind.
    pub(super) fn jump(&mut self, condition: Option<Condition>, target: Label) {
        let distance = i64::from(self.labels[target.0 as usize]) - i64::from(self.here() + 2);
        match (i8::try_from(distance), condition) {
            (Ok(near), Some(condition)) => self.extend([0x70 | condition as u8, near as u8]),
            (Ok(near), None) => self.extend([0xEB, near as u8]),
            (Err(_), _) => {
                match condition {
                    Some(condition) => self.extend([0x0F, 0x80 | condition as u8]),
                    None => self.push(0xE9),
                }
                self.push_i32(0);
                self.distances.try_push((self.here(), target));
            }
        }
    }

    /// Jumps over the few instructions of `skipped` on a condition.
    pub(super) fn skip_if(&mut self, condition: Condition, skipped: impl FnOnce(&mut Self)) {
        self.extend([0x70 | condition as u8, 0]);
        let start = self.code.len();
        skipped(self);
        self.code[start - 1] = i8::try_from(self.code.len() - start).expect("they are few") as u8;
    }

    pub(super) fn move_if(&mut self, condition: Condition, dst: u8, src: u8) {
        let (prefix, registers) = (0x48 | (dst >> 3) << 2 | src >> 3, (dst & 7) << 3 | src & 7);
        self.extend([prefix, 0x0F, 0x40 | condition as u8, 0xC0 | registers]);
    }

    pub(super) fn load_label(&mut self, dst: u8, label: Label) {
        emit!(self ; lea Rq(dst), [rip + 0]);
        self.distances.try_push((self.here(), label));
    }

    pub(super) fn label_word(&mut self, label: Label) {
        self.push_u64(0);
        self.addresses.try_push((self.here(), label));
    }

    /// Readies a source, in the scratch register if it is too wide for an instruction.
    pub(super) fn operand(&mut self, source: Source) -> Operand {
        match source {
            Source::Reg(reg) => Operand::Register(number(reg)),
            Source::Memory(address) => Operand::Memory(address),
            Source::Constant(constant) => {
                i32::try_from(constant).map(Operand::Immediate).unwrap_or_else(|_| {
                    self.load(RDX, source);
                    Operand::Register(RDX)
                })
            }
        }
    }

    pub(super) fn load(&mut self, dst: u8, source: Source) {
        match source {
            Source::Reg(reg) if number(reg) == dst => {}
            Source::Reg(reg) => emit!(self ; mov Rq(dst), Rq(number(reg))),
            Source::Memory(address) => emit_at!(self, [mov Rq(dst),] address, []),
            Source::Constant(constant) => {
                match (u32::try_from(constant), i32::try_from(constant)) {
                    (Ok(unsigned), _) => emit!(self ; mov Rd(dst), DWORD unsigned as i32),
                    (_, Ok(signed)) => emit!(self ; mov Rq(dst), DWORD signed),
                    _ => emit!(self ; mov Rq(dst), QWORD constant),
                }
            }
        }
    }

    pub(super) fn store(&mut self, to: Address, source: Source) {
        match self.operand(source) {
            Operand::Register(src) => emit_at!(self, [mov] to, [, Rq(src)]),
            Operand::Immediate(src) => emit_at!(self, [mov QWORD] to, [, src]),
            Operand::Memory(_) => {
                self.load(RDX, source);
                emit_at!(self, [mov] to, [, rdx]);
            }
        }
    }
}

impl Extend<u8> for Assembler {
    fn extend<Bytes: IntoIterator<Item = u8>>(&mut self, bytes: Bytes) {
        self.code.try_extend(bytes);
    }
}

impl<'a> Extend<&'a u8> for Assembler {
    fn extend<Bytes: IntoIterator<Item = &'a u8>>(&mut self, bytes: Bytes) {
        self.code.try_extend(bytes.into_iter().copied());
    }
}

impl DynasmApi for Assembler {
    fn offset(&self) -> AssemblyOffset {
        AssemblyOffset(self.code.len())
    }

    fn push(&mut self, byte: u8) {
        self.code.try_push(byte);
    }

    /// Pads with as few `nop`s as it can, since the padding may be run.
    fn align(&mut self, alignment: usize, _: u8) {
        while !self.code.len().is_multiple_of(alignment) {
            match alignment - self.code.len() % alignment {
                8.. => self.extend([0x0F, 0x1F, 0x84, 0, 0, 0, 0, 0]),
                4.. => self.extend([0x0F, 0x1F, 0x40, 0]),
                3 => self.extend([0x0F, 0x1F, 0]),
                2 => self.extend([0x66, 0x90]),
                _ => self.push(0x90),
            }
        }
    }
}
