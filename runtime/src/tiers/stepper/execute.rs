//! What each instruction does.

use crate::code::{FunctionId, Pc};
use crate::memory::{CELL_WORDS, Object, Ref, View, Word, closure_words, data_words};
use crate::state::State;
use crate::status::{Crash, Status};
use crate::tiers::leaf::{Arithmetic, order};
use ouro_bytecode::{Arg, CallFrame, Comparison, Form, Instruction, List};
use ouro_fallible::OutOfMemory;

impl State {
    #[inline(always)]
    pub(super) fn check_fuel(&self) -> Result<(), Status> {
        if self.fuel == 0 { Err(Status::OutOfFuel) } else { Ok(()) }
    }

    #[inline(always)]
    pub(super) fn take_step(&mut self) {
        self.fuel -= 1;
        self.at.steps = self.at.steps.wrapping_add(1);
    }

    /// As [`State::execute`], with no trace. A loop that calls the host comes here for one or
    /// two instructions on each round, and they do not pay for the frame that the others need.
    #[inline(always)]
    pub fn execute_untraced(&mut self) -> Result<(), Status> {
        match *self.instruction() {
            Instruction::Host { .. } => self.call_host(),
            Instruction::Repeat { target, .. } => self.step_to(Pc(target)),
            _ => self.execute(|_| {}),
        }
    }

    #[inline(always)]
    fn call_host(&mut self) -> Result<(), Status> {
        self.note_host_call();
        Err(Status::NeedsHost)
    }

    #[inline(always)]
    fn step_to(&mut self, target: Pc) -> Result<(), Status> {
        self.check_fuel()?;
        self.take_step();
        self.go_to(target);
        Ok(())
    }

    /// Arrives at each next instruction and runs it, with no trace, while the state `passes`.
    #[inline(never)]
    pub fn execute_while(&mut self, passes: impl Fn(&State) -> bool) -> Result<(), Status> {
        loop {
            self.arrive_untraced();
            self.poll()?;
            if !passes(self) {
                return Ok(());
            }
            self.execute_in_place(|_| {})?;
        }
    }

    /// Runs the instruction that the machine has arrived at.
    #[inline(never)]
    pub fn execute(&mut self, trace: impl FnMut(u64)) -> Result<(), Status> {
        self.execute_in_place(trace)
    }

    /// Always inlined, so that a loop sets up the large frame only once.
    #[inline(always)]
    fn execute_in_place(&mut self, mut trace: impl FnMut(u64)) -> Result<(), Status> {
        use Instruction as I;
        let next = self.at.pc + 1;
        match *self.instruction() {
            I::Nop | I::Loop { .. } => self.go_to(next),
            I::Move { dst, value } => self.produce(dst, self.read(value).word()),
            I::Add { dst, left, right } => self.compute(dst, left, Arithmetic::Add, right)?,
            I::Subtract { dst, left, right } => {
                self.compute(dst, left, Arithmetic::Subtract, right)?
            }
            I::Multiply { dst, left, right } => {
                self.compute(dst, left, Arithmetic::Multiply, right)?
            }
            I::Divide { dst, left, right } => self.compute(dst, left, Arithmetic::Divide, right)?,
            I::Modulo { dst, left, right } => self.compute(dst, left, Arithmetic::Modulo, right)?,
            I::Pair { dst, left, right } => {
                self.make_cell(dst, |parts| Object::Pair(parts), [left, right])?
            }
            I::Cons { dst, left, right } => {
                self.list_of(right)?;
                self.make_cell(dst, |parts| Object::Cons(parts), [left, right])?;
            }
            I::First { dst, value } => self.produce(dst, self.pair_of(value)?[0].word()),
            I::Second { dst, value } => self.produce(dst, self.pair_of(value)?[1].word()),
            I::Head { dst, value } => {
                self.produce(dst, self.list_of(value)?.ok_or(Crash::EmptyList)?[0].word())
            }
            I::Tail { dst, value } => {
                self.produce(dst, self.list_of(value)?.ok_or(Crash::EmptyList)?[1].word())
            }
            I::Closure { dst, function, captures } => self.make_closure(dst, function, captures)?,

            I::Jump { target } => self.go_to(Pc(target)),
            I::Branch { left, test, right, target } => {
                let holds = self.compare(left, test, right)?;
                self.branch(holds, target)
            }
            I::BranchBool { value, when, target } => match self.read(value).view() {
                View::Bool(truth) => self.branch(truth == when, target),
                _ => return Err(Crash::Type.into()),
            },
            I::BranchNull { value, when, target } => {
                self.branch(self.list_of(value)?.is_none() == when, target)
            }
            I::Choose { target } => {
                let right = self.settings.choice.draw();
                self.branch(right, target);
            }
            I::Step => self.step_to(next)?,
            I::Repeat { target, .. } => self.step_to(Pc(target))?,

            I::Call { dst, window, held, function } => {
                self.call_function(Some(CallFrame { dst, window, held }), FunctionId(function))?
            }
            I::TailCall { function } => self.call_function(None, FunctionId(function))?,
            I::Apply { dst, window, held, function, argument } => {
                let frame = Some(CallFrame { dst, window, held });
                self.apply_closure(frame, function, argument, &mut trace)?
            }
            I::TailApply { function, argument } => {
                self.apply_closure(None, function, argument, &mut trace)?
            }
            I::Return { value } => {
                let program = self.code.program();
                let pc = self.at.pc;
                let size = if pc.is_in_main(program) { program.notes[pc.index()].size } else { 1 };
                self.return_value(self.read(value).word(), size)?;
            }

            I::Input { dst } => self.take_input(dst)?,
            I::Output { value } => {
                self.last = self.read(value).word();
                self.go_to(next);
                return Err(Status::Output);
            }
            I::Host { .. } => self.call_host()?,
            I::Require { value } if self.read(value).word() == Word::UNSET => {
                return Err(Crash::Uninitialised.into());
            }
            I::Require { .. } => self.go_to(next),
            I::Grow if self.at.base >= self.settings.size_limit => {
                return Err(Crash::HeapFull.into());
            }
            I::Grow => self.resize_by(1),
            I::Shrink => self.resize_by(-i64::from(self.at.base > 0)),
            I::Size { dst } => {
                let size = self.make_integer(&self.at.base.into())?;
                self.produce(dst, size);
            }

            I::Construct { dst, constructor, fields } => {
                self.make_room(data_words(fields.length as usize))?;
                let fields = &self.read_all(fields)?;
                let data = self.heap.allocate(Object::Data { constructor, fields });
                self.produce(dst, data);
            }
            I::Field { dst, value, constructor, index } => match self.read(value).view() {
                View::Data(own, fields) if own == constructor => {
                    self.produce(dst, fields[index as usize].word())
                }
                _ => return Err(Crash::Type.into()),
            },
            I::BranchForm { value, form, when, target } => {
                let fits = match (form, self.read(value).view()) {
                    (Form::Pair, View::Pair(_)) | (Form::Cons, View::Cons(_)) => true,
                    (Form::Data(wanted), View::Data(own, _)) => own == wanted,
                    (Form::Pair | Form::Cons | Form::Data(_), _) => false,
                };
                self.branch(fits == when, target);
            }
            I::Append { dst, left, right } => self.append(dst, [left, right])?,
            I::Concat { dst, value } => self.concat(dst, value)?,
            I::Show { dst, value } => self.show(dst, value)?,
            I::Explode { dst, value } => self.explode(dst, value)?,
            I::Implode { dst, value } => self.implode(dst, value)?,
            I::Order { dst, left, right } => self.order_strings(dst, [left, right])?,
            I::Fail { value } => {
                self.string_of(value)?;
                return Err(Crash::Failed.into());
            }
            I::NoMatch { .. } => return Err(Crash::NoMatch.into()),
        }
        Ok(())
    }

    #[inline(always)]
    pub fn branch(&mut self, taken: bool, target: u32) {
        self.go_to(if taken { Pc(target) } else { self.at.pc + 1 });
    }

    fn resize_by(&mut self, change: i64) {
        self.at.base += change;
        self.at.peak = self.at.peak.max(self.at.base);
        self.go_to(self.at.pc + 1);
    }

    #[inline]
    fn pair_of(&self, arg: Arg) -> Result<&[Ref<'_>; 2], Crash> {
        match self.read(arg).view() {
            View::Pair(parts) => Ok(parts),
            _ => Err(Crash::Type),
        }
    }

    /// A list's head and tail, unless it is empty.
    #[inline]
    fn list_of(&self, arg: Arg) -> Result<Option<&[Ref<'_>; 2]>, Crash> {
        match self.read(arg).view() {
            View::Cons(parts) => Ok(Some(parts)),
            View::Nil => Ok(None),
            _ => Err(Crash::Type),
        }
    }

    #[inline(always)]
    fn compare(&mut self, left: Arg, test: Comparison, right: Arg) -> Result<bool, Status> {
        let operands = [left, right];
        let (left, right) = (self.read(left), self.read(right));
        Ok(match (left.word().as_small(), right.word().as_small(), test) {
            (Some(left), Some(right), _) => test.holds(left.cmp(&right)),
            (.., Comparison::Equal) => self.equal_operands(operands)?,
            (.., Comparison::NotEqual) => !self.equal_operands(operands)?,
            _ => test.holds(order(left, right).ok_or(Crash::Type)?),
        })
    }

    fn equal_operands(&mut self, operands: [Arg; 2]) -> Result<bool, Status> {
        self.equal(|state| operands.map(|operand| state.read(operand)), true)
    }

    #[inline]
    fn make_cell(
        &mut self,
        dst: u32,
        cell: impl Fn(&[Word; 2]) -> Object,
        parts: [Arg; 2],
    ) -> Result<(), Status> {
        self.make_room(CELL_WORDS)?;
        let parts = [self.read(parts[0]).word(), self.read(parts[1]).word()];
        let cell = self.heap.allocate(cell(&parts));
        self.produce(dst, cell);
        Ok(())
    }

    fn make_closure(&mut self, dst: u32, function: u32, captures: List) -> Result<(), Status> {
        self.make_room(closure_words(captures.length as usize))?;
        let captures = &self.read_all(captures)?;
        let header = self.code.space.header(FunctionId(function));
        let closure = self.heap.allocate(Object::Closure { header, captures });
        self.produce(dst, closure);
        Ok(())
    }

    fn read_all(&self, arguments: List) -> Result<Vec<Word>, OutOfMemory> {
        let arguments = &self.code.program().arguments[arguments.range()];
        let mut words = Vec::new();
        words.try_reserve_exact(arguments.len())?;
        words.extend(arguments.iter().map(|&arg| self.read(arg).word()));
        Ok(words)
    }

    fn take_input(&mut self, dst: u32) -> Result<(), Status> {
        let input = self.inputs.pop_front().ok_or(Status::NeedsInput)?;
        match self.make_integer(&input) {
            Ok(word) => self.produce(dst, word),
            Err(refusal) => {
                self.inputs.push_front(input);
                return Err(refusal.into());
            }
        }
        Ok(())
    }
}
