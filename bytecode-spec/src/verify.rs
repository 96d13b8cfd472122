//! The verifier, which earns the runtime its unchecked handlers in one pass over the code.
//!
//! Registers follow a stack discipline. At each instruction the registers below a *height* hold
//! values; only those may be read, and a write may extend them by one. A single number per
//! instruction keeps the check linear however many registers a function has. The only backward
//! jump takes a step, as every call does, so fuel bounds time.

use crate::tables::{Checked, MAX_REGISTERS, MAX_SIZE, check_tables, ensure, is_in_source};
use crate::{Arg, Control, Form, Function, Instruction, List, Malformed, Operand, Program};
use ouro_fallible::{TryPush, try_repeat};

/// What is known on every path to an instruction.
#[derive(Clone, Copy, Debug)]
struct Known {
    height: u32,
    /// Register 0 still holds the running function's own closure.
    own_closure: bool,
}

/// A program that passed the verifier. It cannot be changed.
#[derive(Debug)]
pub struct Verified {
    program: Program,
    known: Vec<Option<Known>>,
    frames: Vec<u32>,
}

impl Verified {
    /// Verifies a program.
    pub fn new(program: Program) -> Result<Verified, Malformed> {
        check_tables(&program).map_err(Malformed)?;
        let mut known = try_repeat(None, program.code.len());
        let mut frames = Vec::new();
        for (index, function) in program.functions.iter().enumerate() {
            let kept = if index == 0 { function.parameters } else { 0 };
            let mut walk = Walk { program: &program, function, kept, known: &mut known, frame: 0 };
            walk.check_function().map_err(|(pc, cause)| {
                let mnemonic = program.code[pc].info().mnemonic;
                Malformed(format!("function {index}, instruction {pc} ({mnemonic}): {cause}"))
            })?;
            frames.try_push(walk.frame);
        }
        Ok(Verified { program, known, frames })
    }

    /// Reads and verifies a file.
    pub fn decode(bytes: &[u8]) -> Result<Verified, Malformed> {
        Verified::new(Program::decode(bytes)?)
    }

    /// The program.
    #[inline]
    pub fn program(&self) -> &Program {
        &self.program
    }

    /// How many registers hold values on arriving at `pc`.
    #[inline]
    pub fn height(&self, pc: u32) -> u32 {
        self.known[pc as usize].map_or(0, |known| known.height)
    }

    /// Whether the code at `pc` may rely on register 0 holding its function's closure.
    pub fn holds_own_closure(&self, pc: u32) -> bool {
        self.known[pc as usize].is_some_and(|known| known.own_closure)
    }

    /// How many registers a function uses.
    pub fn frame(&self, function: u32) -> u32 {
        self.frames[function as usize]
    }
}

/// The pass over one function.
struct Walk<'a> {
    program: &'a Program,
    function: &'a Function,
    /// The store's registers, which hold values throughout.
    kept: u32,
    known: &'a mut [Option<Known>],
    frame: u32,
}

impl Walk<'_> {
    fn check_function(&mut self) -> Result<(), (usize, String)> {
        let Function { parameters, captures, code, .. } = *self.function;
        self.frame = parameters;
        self.flow(code.start as usize, Known { height: parameters, own_closure: captures > 0 });
        code.range().try_for_each(|pc| self.check(pc).map_err(|cause| (pc, cause)))
    }

    fn flow(&mut self, pc: usize, arriving: Known) {
        let other = self.known[pc].unwrap_or(arriving);
        self.known[pc] = Some(Known {
            height: other.height.min(arriving.height),
            own_closure: other.own_closure && arriving.own_closure,
        });
    }

    fn check(&mut self, pc: usize) -> Checked {
        let mut instruction = self.program.code[pc];
        let mut known = self.arrive(pc)?;
        self.check_note(pc)?;
        let mut result = Ok(());
        instruction.operands(|operand| {
            if result.is_ok() {
                result = self.check_operand(operand, known);
            }
        });
        result?;
        self.check_counts(instruction, known)?;

        if let Some(window) = instruction.window() {
            ensure!(window >= self.kept, "it discards the store");
            known = Known { height: window, own_closure: known.own_closure && window > 0 };
        }
        if let Some(dst) = instruction.written() {
            let height = known.height;
            ensure!(dst <= height, "writing r{dst} leaves r{height} without a value");
            ensure!(dst < MAX_REGISTERS, "too many registers");
            known =
                Known { height: height.max(dst + 1), own_closure: known.own_closure && dst > 0 };
        }
        ensure!(known.height >= self.kept, "it discards the store");
        self.frame = self.frame.max(known.height);

        if let Some(target) = instruction.target() {
            self.check_jump(pc, target as usize, known)?;
        }
        if instruction.falls_through() {
            ensure!(
                pc + 1 < self.function.code.range().end,
                "the code runs off the function's end"
            );
            self.flow(pc + 1, known);
        }
        Ok(())
    }

    /// A `loop` states its own height, since the jumps back to it are still to come.
    fn arrive(&mut self, pc: usize) -> Checked<Known> {
        let Instruction::Loop { registers } = self.program.code[pc] else {
            return self.known[pc].ok_or_else(|| "nothing leads here".into());
        };
        let available = self.known[pc].map_or(self.frame, |known| known.height);
        ensure!(registers <= available, "it keeps {registers} registers of {available}");
        let own_closure = registers > 0 && self.known[pc].is_some_and(|known| known.own_closure);
        Ok(*self.known[pc].insert(Known { height: registers, own_closure }))
    }

    fn check_note(&self, pc: usize) -> Checked {
        let note = self.program.notes[pc];
        ensure!(note.size <= MAX_SIZE, "its size is too large");
        ensure!(note.entries.range().end <= self.program.entries.len(), "its entries are missing");
        ensure!(is_in_source(self.program, note.span), "its span is not in the source");
        ensure!(note.inlined as usize <= self.program.inlined.len(), "its inlined call is missing");
        Ok(())
    }

    fn check_operand(&self, operand: Operand, known: Known) -> Checked {
        match operand {
            Operand::In(arg) => self.check_read(*arg, known)?,
            Operand::Ins(list) => {
                self.list(*list)?.iter().try_for_each(|&arg| self.check_read(arg, known))?;
            }
            Operand::Window(&mut window) => {
                ensure!(window <= known.height, "its window leaves a register without a value");
            }
            Operand::Callee(function) => drop(self.callee(*function)?),
            Operand::Import(&mut index) => {
                ensure!(
                    (index as usize) < self.program.externs.len(),
                    "there is no extern {index}"
                );
            }
            Operand::Constructor(index) | Operand::Form(Form::Data(index)) => {
                self.arity(*index)?;
            }
            Operand::Count(count) => ensure!(*count <= MAX_SIZE, "a count is too large"),
            Operand::Form(Form::Pair | Form::Cons)
            | Operand::Out(_)
            | Operand::Target(_)
            | Operand::Test(_)
            | Operand::Flag(_) => {}
        }
        Ok(())
    }

    fn list(&self, list: List) -> Checked<&[Arg]> {
        self.program.arguments.get(list.range()).ok_or_else(|| "its arguments are missing".into())
    }

    fn arity(&self, constructor: u32) -> Checked<u32> {
        let found = self.program.constructors.get(constructor as usize);
        Ok(found.ok_or_else(|| format!("there is no constructor {constructor}"))?.arity)
    }

    fn callee(&self, index: u32) -> Checked<&Function> {
        ensure!(index > 0, "function 0 cannot be called");
        let function = self.program.functions.get(index as usize);
        function.ok_or_else(|| format!("there is no function {index}"))
    }

    fn check_read(&self, arg: Arg, known: Known) -> Checked {
        match arg {
            Arg::Register(register) => {
                ensure!(register < known.height, "{arg} is read before it is written");
            }
            Arg::Constant(index) => {
                ensure!(
                    (index as usize) < self.program.constants.len(),
                    "there is no constant {arg}"
                );
            }
            Arg::Capture(index) => {
                ensure!(index < self.function.captures, "there is no capture {arg}");
                ensure!(known.own_closure, "{arg} is read after r0 was overwritten");
            }
            Arg::Function(index) => self.check_closure(index, 0)?,
            Arg::Nullary(index) => ensure!(self.arity(index)? == 0, "{arg} has fields"),
            Arg::String(index) => {
                ensure!((index as usize) < self.program.strings.len(), "there is no string {arg}")
            }
            Arg::Int(_) | Arg::Bool(_) | Arg::Nil | Arg::Unit => {}
        }
        Ok(())
    }

    fn check_closure(&self, index: u32, given: u32) -> Checked {
        let &Function { parameters, captures, .. } = self.callee(index)?;
        ensure!(parameters >= 2, "function {index} takes no argument after its closure");
        ensure!(captures == given, "function {index} captures {captures} values, not {given}");
        Ok(())
    }

    fn check_counts(&self, instruction: Instruction, known: Known) -> Checked {
        use Instruction as I;
        let passed = self.program.passed_registers(instruction);
        ensure!(
            passed.is_empty() || passed.end <= known.height,
            "an argument is passed before it is written"
        );
        match instruction {
            I::Closure { function, captures, .. } => {
                ensure!(captures.length > 0, "a closure must capture something");
                self.check_closure(function, captures.length)?;
            }
            I::Host { function, arguments, .. } => {
                let (arity, given) =
                    (self.program.externs[function as usize].arity, arguments.length);
                ensure!(arity == given, "extern {function} takes {arity} arguments, not {given}");
            }
            I::Construct { constructor, fields, .. } => {
                let (arity, given) = (self.arity(constructor)?, fields.length);
                ensure!(
                    arity == given,
                    "constructor {constructor} has {arity} fields, not {given}"
                );
                ensure!(given > 0, "a constructor without fields is an argument");
            }
            I::Field { constructor, index, .. } => {
                ensure!(
                    index < self.arity(constructor)?,
                    "constructor {constructor} has no field {index}"
                );
            }
            I::TailCall { .. } | I::TailApply { .. } => {
                ensure!(self.kept == 0, "it discards the store");
            }
            I::Grow | I::Shrink => {
                ensure!(self.function.code.start == 0, "only function 0 may change the size");
            }
            I::Nop
            | I::Move { .. }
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
            | I::Jump { .. }
            | I::Branch { .. }
            | I::BranchBool { .. }
            | I::BranchNull { .. }
            | I::Choose { .. }
            | I::Step
            | I::Loop { .. }
            | I::Repeat { .. }
            | I::Call { .. }
            | I::Apply { .. }
            | I::Return { .. }
            | I::Input { .. }
            | I::Output { .. }
            | I::Require { .. }
            | I::Size { .. }
            | I::BranchForm { .. }
            | I::Append { .. }
            | I::Concat { .. }
            | I::Show { .. }
            | I::Explode { .. }
            | I::Implode { .. }
            | I::Order { .. }
            | I::Fail { .. }
            | I::NoMatch { .. } => {}
        }
        Ok(())
    }

    fn check_jump(&mut self, pc: usize, target: usize, known: Known) -> Checked {
        ensure!(self.function.code.range().contains(&target), "it jumps out of its function");
        if self.program.code[pc].control() != Control::Repeat {
            ensure!(target > pc, "it jumps back without taking a step");
            self.flow(target, known);
            return Ok(());
        }
        let start = match (self.program.code[target], self.known[target]) {
            (Instruction::Loop { .. }, Some(start)) if target < pc => start,
            _ => return Err("its target is not an earlier loop".into()),
        };
        ensure!(known.height >= start.height, "a register that its loop keeps has no value");
        ensure!(
            known.own_closure || !start.own_closure,
            "its loop keeps r0, which was overwritten"
        );
        Ok(())
    }
}
