//! Turns verified bytecode into threaded code.
//!
//! Exactness stays off the hot path by owing it. Along a path the linker counts the steps taken and
//! the highest size reached, and only calls, returns and jumps pay. What is owed at each operation
//! is kept beside the code, and settled when the machine enters or leaves there.

mod calls;
mod layout;
mod outline;
mod select;
mod stepped;

use crate::memory::{ClosureInfo, PARTIAL_WORDS, Word, big_object, tag};
use crate::threaded::{self, CallSite, Dispatch, Kind, Op, Saturation};
use ouro_bytecode::{Function, Liveness, Verified};
use ouro_fallible::{TryGrow, TryPush, try_repeat};

/// Marks an absent index in the tables below, which are too large for `Option`s.
pub(crate) const NONE: u32 = u32::MAX;

/// Registers past a function's own, for operands that have to be loaded first.
pub(crate) const SCRATCH: u32 = 4;

/// The operation that barriers return to. The one before it is its call site.
pub(crate) const BARRIER: usize = 1;

/// How a program is linked.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Linking {
    pub dispatch: Dispatch,
    /// The most instructions that get threaded code, which takes up to 400 bytes for each.
    pub threaded_instructions: u32,
}

impl Linking {
    /// What every module gets, unless a test says otherwise.
    pub const FASTEST: Linking =
        Linking { dispatch: Dispatch::AVAILABLE[0], threaded_instructions: 1 << 22 };
}

/// The state of the machine just before an operation.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Side {
    /// The instruction to go on with, which the operation belongs to.
    pub pc: u32,
    /// Steps taken and not yet paid for.
    pub steps: u32,
    /// A size reached and not yet counted towards the peak.
    pub high: u32,
    /// The highest size that the code after this takes to have been reached.
    pub reached: u32,
    /// The register that the accumulator stands for.
    pub acc: u32,
}

/// Threaded code. It points into itself, so none of its tables may move or grow.
#[derive(Debug, Default)]
pub(crate) struct Code {
    pub ops: Vec<Op>,
    pub sides: Vec<Side>,
    /// For each instruction, an operation that starts it.
    pub entries: Vec<u32>,
    /// For each call instruction, the operation that it returns to.
    pub resumptions: Vec<u32>,
    /// The most steps ever owed. Threaded code runs only while that much fuel is in reserve.
    pub reserve: u32,
    /// Each function's first operation.
    pub starts: Vec<u32>,
    pub constants: Vec<Word>,
    pub big_constants: Vec<Word>,
}

// SAFETY: the pointers lead into the code's own tables, which never change once linked.
unsafe impl Send for Code {}
// SAFETY: as above.
unsafe impl Sync for Code {}

impl Code {
    pub fn link(verified: &Verified, liveness: &Liveness, linking: Linking) -> Code {
        let program = verified.program();
        let mut code = Code {
            entries: try_repeat(NONE, program.code.len()),
            resumptions: try_repeat(NONE, program.code.len()),
            ..Code::default()
        };
        code.place_constants(verified);

        let mut linker = Linker::new(verified, liveness, code);
        linker.emit(Kind::Leave, CallSite::IN_PLACE);
        linker.emit(Kind::Leave, ());
        let mut allowance = linking.threaded_instructions;
        for function in 0..program.functions.len() as u32 {
            linker.emit_closure_infos(function);
            let start = match stepped::is_worth_threading(program, function, &mut allowance) {
                true => linker.lay_out(function),
                false => linker.leave_to_stepper(function),
            };
            linker.code.starts.try_push(start);
        }
        let Linker { mut code, kinds, mut targets, subjects, calls, .. } = linker;
        calls
            .iter()
            .for_each(|&(op, function)| targets[op as usize] = code.starts[function as usize]);

        let first = code.ops.as_ptr();
        let address = |op: u32| first.wrapping_add(op as usize);
        for (op, &target) in code.ops.iter_mut().zip(&targets).filter(|pair| *pair.1 != NONE) {
            op.set_target(address(target));
        }
        let expected = |op: usize| {
            let jumps = matches!(kinds[op], Kind::Jump | Kind::Call);
            let next = if jumps { targets[op] as usize } else { op + 1 };
            // A target cannot count on the accumulator, but a handler that runs the jump too can.
            let at_hand = jumps && subjects[op] != NONE && subjects[op] == subjects[next];
            Some(match *kinds.get(next)? {
                Kind::WithinR if at_hand => (next, Kind::WithinA),
                Kind::IsNullR if at_hand => (next, Kind::IsNullA),
                kind => (next, kind),
            })
        };
        threaded::bind(&mut code.ops, &kinds, expected, linking.dispatch);
        code
    }

    fn place_constants(&mut self, verified: &Verified) {
        let constants = &verified.program().constants;
        let words = constants.iter().map(|constant| 2 + big_object(constant).1.len()).sum();
        self.big_constants.try_grow(words);
        for constant in constants {
            let word = Word::from_integer(constant).unwrap_or_else(|| {
                let (header, limbs) = big_object(constant);
                let start = self.big_constants.len();
                self.big_constants
                    .try_extend(header.into_iter().chain(limbs.iter().copied().map(Word)));
                Word::pointer(self.big_constants.as_ptr().wrapping_add(start), tag::OTHER)
            });
            self.constants.try_push(word);
        }
    }

    /// The first word of the closures of a function.
    #[inline]
    pub fn header(&self, function: u32) -> Word {
        Word::pointer(self.ops.as_ptr().wrapping_add(self.starts[function as usize] as usize), 0)
    }

    /// The closure of a function that takes an argument and captures nothing.
    #[inline]
    pub fn closure(&self, function: u32) -> Word {
        ClosureInfo::constant_closure(self.header(function))
    }

    /// The value of an argument that is an integer, a boolean or `[]`.
    #[inline]
    pub fn constant(&self, arg: ouro_bytecode::Arg) -> Option<Word> {
        use ouro_bytecode::Arg;
        match arg {
            Arg::Int(integer) => Word::small(integer.into()),
            Arg::Constant(index) => Some(self.constants[index as usize]),
            Arg::Bool(truth) => Some(Word::bool(truth)),
            Arg::Nil => Some(Word::NIL),
            Arg::Register(_) | Arg::Capture(_) | Arg::Function(_) => None,
        }
    }
}

/// What is owed and known at a point on one path through a function.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
struct Path {
    steps: u32,
    /// The highest size reached, if it is above `recorded`; else 0.
    high: u32,
    recorded: u32,
    acc: Option<u32>,
    /// The register that the accumulator stood for before the last operation changed it.
    previous: Option<u32>,
}

impl Path {
    fn reach(&mut self, size: u32) {
        if size > self.recorded {
            self.high = self.high.max(size);
        }
    }

    /// Notes that the accumulator now stands for `register`, which may have just been written.
    fn accumulate(&mut self, register: u32) {
        self.previous = self.acc.replace(register).filter(|&previous| previous != register);
    }

    fn reached(self) -> u32 {
        self.high.max(self.recorded)
    }

    /// The path once everything owed is paid.
    fn paid(self) -> Path {
        Path { steps: 0, high: 0, recorded: self.reached(), acc: self.acc, previous: None }
    }
}

struct Linker<'a> {
    verified: &'a Verified,
    liveness: &'a Liveness,
    code: Code,
    kinds: Vec<Kind>,
    targets: Vec<u32>,
    /// For a test, its register; for a jump or a call, the one that the accumulator stands for on
    /// the other side.
    subjects: Vec<u32>,
    /// Operations whose target is the start of a function.
    calls: Vec<(u32, u32)>,
    /// Shortcuts that wait to learn where the application at some position returns to.
    shortcuts: Vec<(u32, u32, Saturation)>,
    /// The state before the instruction being linked, which all its operations share.
    side: Side,
    path: Path,
    first_scratch: u32,
    layout: layout::Layout,
}

impl<'a> Linker<'a> {
    fn new(verified: &'a Verified, liveness: &'a Liveness, code: Code) -> Self {
        Linker {
            verified,
            liveness,
            code,
            kinds: Vec::new(),
            targets: Vec::new(),
            subjects: Vec::new(),
            calls: Vec::new(),
            shortcuts: Vec::new(),
            side: Side { pc: NONE, steps: 0, high: 0, reached: 0, acc: NONE },
            path: Path::default(),
            first_scratch: 0,
            layout: layout::Layout::default(),
        }
    }

    fn emit_closure_infos(&mut self, function: u32) {
        let Function { parameters, captures, code, .. } =
            self.verified.program().functions[function as usize];
        if function == 0 || parameters < 2 {
            return;
        }
        let unread = (!self.liveness.mask(code.start)).reverse_bits();
        let unused = if parameters <= 64 { unread >> (64 - parameters) << 1 } else { 0 };
        for (arity, words) in [(0, PARTIAL_WORDS as u32), (parameters - 1, captures + 1)] {
            let info =
                ClosureInfo { arity, words, function, parameters, unused, header: Word::ZERO };
            self.emit_towards(function, Kind::Leave, info);
        }
    }

    /// Emits an operation whose target is the start of a function.
    fn emit_towards<T: Copy>(&mut self, function: u32, kind: Kind, operands: T) {
        let op = self.emit(kind, operands);
        self.calls.try_push((op, function));
    }

    fn next_op(&self) -> u32 {
        self.kinds.len() as u32
    }

    /// Makes the operations that follow leave to `pc`, with what is owed now.
    fn stand_at(&mut self, pc: u32) {
        let Path { steps, high, acc, .. } = self.path;
        self.side =
            Side { pc, steps, high, reached: self.path.reached(), acc: acc.unwrap_or(NONE) };
        self.code.reserve = self.code.reserve.max(steps);
    }

    fn emit<T: Copy>(&mut self, kind: Kind, operands: T) -> u32 {
        self.code.ops.try_push(Op::new(operands));
        self.code.sides.try_push(self.side);
        self.targets.try_push(NONE);
        self.subjects.try_push(self.path.acc.unwrap_or(NONE));
        self.kinds.try_push(kind);
        self.next_op() - 1
    }
}
