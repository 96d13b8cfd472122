//! The state of a run, and reading and writing the frame that is running.

use super::foreign::ForeignConstructors;
use super::handles::Handles;
use super::names::NamedValues;
use super::position::{Phase, Position};
use super::settings::Settings;
use super::suspended::Suspended;
use crate::code::{Code, FunctionId, Pc, Register};
use crate::memory::{BOTTOM, Heap, Ref, Stack, Word};
use crate::status::Status;
use dashu_int::IBig;
use ouro_bytecode::{Arg, Constructor, Instruction, List};
use ouro_fallible::{OutOfMemory, probe};
use std::collections::VecDeque;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

/// Room for a few frames, so that a shallow program never grows its stack.
const SPARE_STACK_WORDS: usize = 48;

pub(crate) fn least_stack(code: &Code) -> usize {
    BOTTOM + code.first_frame + code.largest_frame + SPARE_STACK_WORDS
}

pub(crate) struct State {
    pub code: Arc<Code>,
    pub stack: Stack,
    pub heap: Heap,
    pub handles: Handles,
    pub names: NamedValues,
    pub foreign: ForeignConstructors,
    pub suspended: Suspended,
    pub at: Position,
    /// The latest call of the host, which asks about it several times.
    pub(super) host_call: HostCall,
    pub settings: Settings,
    pub inputs: VecDeque<IBig>,
    /// The result, or the latest output.
    pub last: Word,
    /// A value that waits for a handle while room is made for one.
    pub(super) unheld: Word,
    pub fuel: u64,
    /// Whether the fast tiers leave every choice to the stepper, so that an analysis can make it.
    pub stops_at_choices: bool,
    /// Whether the end of the run leaves the stack's pages, for a replay to take.
    pub keeps_pages: bool,
    pub interrupt: Arc<AtomicBool>,
    pub(super) peak_words: usize,
    pub(super) reviews: Reviews,
}

/// The operands of a `host` instruction.
#[derive(Clone, Copy, Default)]
pub(crate) struct HostCall {
    pub dst: u32,
    pub function: u32,
    pub arguments: List,
}

/// When the state was last searched for memory to give back.
#[derive(Clone, Copy, Default)]
pub(super) struct Reviews {
    /// The step of the latest search.
    pub latest: u64,
    /// The step of the latest one that could mark much of the heap.
    pub latest_thorough: u64,
    /// The words of the heap that had to be kept when a run was last dropped.
    pub kept: usize,
}

pub(super) fn new_interrupt_flag() -> Result<Arc<AtomicBool>, OutOfMemory> {
    probe(size_of::<([usize; 2], AtomicBool)>()).map(|()| Arc::default())
}

impl State {
    pub fn new(code: Arc<Code>) -> Result<State, OutOfMemory> {
        Ok(State {
            stack: Stack::new(least_stack(&code), code.space.watermark())?,
            code,
            heap: Heap::new(),
            handles: Handles::new(),
            names: NamedValues::default(),
            foreign: ForeignConstructors::default(),
            suspended: Suspended::default(),
            at: Position::START,
            host_call: HostCall::default(),
            settings: Settings::DEFAULT,
            inputs: VecDeque::new(),
            last: Word::ZERO,
            unheld: Word::ZERO,
            fuel: 0,
            stops_at_choices: false,
            keeps_pages: false,
            interrupt: new_interrupt_flag()?,
            peak_words: 0,
            reviews: Reviews::default(),
        })
    }

    #[inline(always)]
    pub fn register(&self, register: Register) -> Word {
        self.stack.words()[self.at.frame + register.index()]
    }

    #[inline(always)]
    pub fn set_register(&mut self, register: Register, value: Word) {
        self.stack.words_mut()[self.at.frame + register.index()] = value;
    }

    /// A word that is in use, which every collection has therefore kept valid.
    #[inline(always)]
    pub fn live(&self, word: Word) -> Ref<'_> {
        #[cfg(feature = "checked")]
        assert!(self.holds(word), "a stale value was read");
        // SAFETY: callers pass only roots and what they lead to, and collecting needs `&mut self`.
        unsafe { Ref::new(word) }
    }

    /// An argument of the instruction that the machine stands at.
    #[inline(always)]
    pub fn read(&self, arg: Arg) -> Ref<'_> {
        // The usual arguments do without a jump table. Inlining all of `read_any` would do as
        // well, but would give the stepper too large a frame in a build without optimisation.
        if let Arg::Register(register) = arg {
            self.live(self.register(Register(register)))
        } else if let Arg::Int(integer) = arg {
            self.live(Word::small(integer.into()).unwrap_or(Word::ZERO))
        } else {
            self.read_any(arg)
        }
    }

    #[inline(never)]
    fn read_any(&self, arg: Arg) -> Ref<'_> {
        match arg {
            Arg::Register(register) => self.live(self.register(Register(register))),
            Arg::Capture(index) => self.live(self.register(Register(0))).children()[index as usize],
            Arg::Function(function) => self.live(self.code.space.closure(FunctionId(function))),
            Arg::Int(_)
            | Arg::Constant(_)
            | Arg::Bool(_)
            | Arg::Nil
            | Arg::Unit
            | Arg::Nullary(_)
            | Arg::String(_) => self.live(self.code.constants.literal(arg).unwrap_or(Word::ZERO)),
        }
    }

    /// It is lent, since a copy is made of overlapping stores, and reading its fields then stalls.
    #[inline(always)]
    pub fn instruction(&self) -> &Instruction {
        &self.code.program().code[self.at.pc.index()]
    }

    #[inline(always)]
    pub fn go_to(&mut self, pc: Pc) {
        self.at.pc = pc;
        self.at.arrived = false;
    }

    /// Writes an instruction's result and goes on to the next one.
    #[inline(always)]
    pub fn produce(&mut self, dst: u32, value: Word) {
        self.set_register(Register(dst), value);
        self.go_to(self.at.pc + 1);
    }

    /// Makes a trace entry of this size above the base.
    #[inline(always)]
    pub fn record(&mut self, above_base: u32, trace: &mut impl FnMut(u64)) {
        let size = self.at.base + i64::from(above_base);
        self.at.peak = self.at.peak.max(size);
        trace(size.max(0) as u64);
    }

    /// Makes the trace entries that come before the instruction, once.
    #[inline(always)]
    pub fn arrive(&mut self, mut trace: impl FnMut(u64)) {
        if !std::mem::replace(&mut self.at.arrived, true) {
            for entry in self.code.program().notes[self.at.pc.index()].entries.range() {
                self.record(self.code.program().entries[entry], &mut trace);
            }
        }
    }

    /// As [`State::arrive`], when only the peak takes note.
    #[inline(always)]
    pub fn arrive_untraced(&mut self) {
        if !std::mem::replace(&mut self.at.arrived, true)
            && let Some(highest) = self.code.highest_entries[self.at.pc.index()]
        {
            self.record(highest, &mut |_| {});
        }
    }

    /// Notes the call that the run has stopped at, if it stands at a `host` instruction.
    #[inline(always)]
    pub fn note_host_call(&mut self) {
        if let Instruction::Host { dst, function, arguments } = *self.instruction() {
            self.host_call = HostCall { dst, function, arguments };
        }
    }

    /// The call that the run waits in, if it waits for the host.
    #[inline(always)]
    pub fn waiting_call(&self) -> Option<HostCall> {
        matches!(self.at.phase, Phase::WaitingForHost).then_some(self.host_call)
    }

    /// Takes a pending interrupt.
    #[inline]
    pub fn poll(&self) -> Result<(), Status> {
        if self.interrupt.load(Ordering::Relaxed) {
            self.interrupt.store(false, Ordering::Relaxed);
            return Err(Status::Interrupted);
        }
        Ok(())
    }

    /// The constructor with this number: the program's, or one that the host added after them.
    pub fn constructor(&self, number: u32) -> &Constructor {
        let own = &self.code.program().constructors;
        own.get(number as usize).unwrap_or_else(|| &self.foreign.list[number as usize - own.len()])
    }

    /// The number of a constructor, which is added if the machine has none like it.
    pub fn constructor_number(&mut self, name: &str, arity: u32) -> Result<u32, OutOfMemory> {
        let own = &self.code.program().constructors;
        match self.code.constructors.find(own, name, arity) {
            Some(number) => Ok(number),
            None => {
                Ok(own.len() as u32 + self.foreign.place(name, arity, self.settings.max_memory)?)
            }
        }
    }

    /// The values of the variables that the program names, in its order.
    pub fn store(&self) -> impl Iterator<Item = Ref<'_>> {
        let words = &self.stack.words()[BOTTOM..][..self.code.program().store.len()];
        words.iter().map(|&word| self.live(word))
    }

    /// Whether a word is a value that this machine may read.
    #[cfg(feature = "checked")]
    pub fn holds(&self, word: Word) -> bool {
        let object = word.object().cast_const();
        word.is_immediate()
            || self.heap.number(word).is_some()
            || self.code.constants.objects.as_ptr_range().contains(&object)
            || self.code.space.bounds().contains(&object.cast())
    }
}
