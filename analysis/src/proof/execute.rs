//! What each instruction may do to the states of a path. Anything that may crash is a doubt.

use super::engine::Engine;
use super::linear::Linear;
use super::path::{Frame, Path};
use super::start::MAX_REGISTERS;
use super::term::{Sort, Tag, Term, TermId};
use super::work::Doubt;
use ouro_bytecode::{Arg, Form, Instruction, List};
use ouro_runtime::{Choice, stepping};

/// Where a path has come to. All but a return come right after a step.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Progress {
    Stepped,
    /// It went back to a loop's start, or made a tail call.
    Looped,
    /// It started a frame.
    Called,
    /// Its lowest frame returned this.
    Returned(TermId),
    /// No run takes it.
    Impossible,
}

impl Engine<'_> {
    /// Takes a path through its next step.
    pub fn advance(&mut self, path: &mut Path) -> Result<Progress, Doubt> {
        if stepping::is_interrupted(self.machine) {
            return Err(Doubt::Spent);
        }
        loop {
            self.work.charge(2)?;
            let progress = self.execute(path);
            if path.facts.are_contradictory {
                return Ok(Progress::Impossible);
            }
            if let Some(progress) = progress? {
                path.steps += 1;
                return Ok(progress);
            }
        }
    }

    fn execute(&mut self, path: &mut Path) -> Result<Option<Progress>, Doubt> {
        use Instruction as I;
        let (pc, program, work) = (path.running.pc, self.program, self.work);
        let (instruction, crash) = (program.code[pc as usize], Doubt::Crashes(pc));
        if stepping::verified(self.machine.module()).height(pc) > MAX_REGISTERS {
            return Err(Doubt::Spent);
        }
        work.charge(program.entries_at(pc).len() / 16)?;
        program.entries_at(pc).iter().for_each(|&entry| path.reach(entry));
        let tested = |()| None;
        let result = match instruction {
            I::Nop | I::Loop { .. } => None,
            I::Move { value, .. } => Some(self.read(path, value)?),
            I::Add { left, right, .. }
            | I::Subtract { left, right, .. }
            | I::Multiply { left, right, .. }
            | I::Divide { left, right, .. }
            | I::Modulo { left, right, .. } => {
                let (left, right) =
                    (self.read_integer(path, left)?, self.read_integer(path, right)?);
                let value = self.compute(path, instruction, &left, &right).ok_or(crash)?;
                let value = path.facts.shortened(value, work);
                Some(path.integer(value))
            }
            I::Pair { left, right, .. } => Some(self.build(path, Tag::Pair, &[left, right])?),
            I::Cons { left, right, .. } => {
                self.read_among(path, right, &[Tag::Nil, Tag::Cons])?;
                Some(self.build(path, Tag::Cons, &[left, right])?)
            }
            I::Closure { function, captures, .. } => {
                Some(self.build_list(path, Tag::Closure { function, given: 0 }, captures)?)
            }
            I::Construct { constructor, fields, .. } => {
                Some(self.build_list(path, Tag::data(program, constructor), fields)?)
            }
            I::First { value, .. } => Some(self.select(path, value, Tag::Pair, 0)?),
            I::Second { value, .. } => Some(self.select(path, value, Tag::Pair, 1)?),
            I::Head { value, .. } => Some(self.select(path, value, Tag::Cons, 0)?),
            I::Tail { value, .. } => Some(self.select(path, value, Tag::Cons, 1)?),
            I::Field { value, constructor, index, .. } => {
                Some(self.select(path, value, Tag::data(program, constructor), index)?)
            }

            I::Jump { target } => {
                path.running.pc = target;
                return Ok(None);
            }
            I::Branch { left, test, right, target } => {
                return self.compare(path, [left, right], test, target).map(tested);
            }
            I::BranchBool { value, when, target } => {
                let id = self.read_among(path, value, &[Tag::Bool(false), Tag::Bool(true)])?;
                let jumps = self.open(path, id)? == Tag::Bool(when);
                return self.branch(path, Some(jumps), target).map(tested);
            }
            I::BranchNull { value, when, target } => {
                let id = self.read_among(path, value, &[Tag::Nil, Tag::Cons])?;
                let jumps = (self.open(path, id)? == Tag::Nil) == when;
                return self.branch(path, Some(jumps), target).map(tested);
            }
            I::BranchForm { value, form, when, target } => {
                let wanted = match form {
                    Form::Pair => Tag::Pair,
                    Form::Cons => Tag::Cons,
                    Form::Data(constructor) => Tag::data(program, constructor),
                };
                let id = self.read(path, value)?;
                let tag = self.open(path, id)?;
                let jumps = (tag != Tag::Anything).then_some((tag == wanted) == when);
                return self.branch(path, jumps, target).map(tested);
            }
            I::Choose { target } => {
                let choice = self.machine.choice();
                if self.wants_silence || !matches!(choice, Choice::Left | Choice::Right) {
                    self.fork(path, |other| other.running.pc = target)?;
                } else if choice == Choice::Right {
                    path.running.pc = target;
                    return Ok(None);
                }
                None
            }
            I::Step => {
                path.running.pc += 1;
                return Ok(Some(Progress::Stepped));
            }
            I::Repeat { target } => {
                path.running.pc = target;
                return Ok(Some(Progress::Looped));
            }

            I::Call { function, .. } | I::TailCall { function } => {
                let passed = program.passed_registers(instruction);
                work.charge(passed.len() / 4)?;
                let registers: Vec<_> = passed.map(|register| path.running.get(register)).collect();
                if program.functions[function as usize].captures > 0
                    && self.open(path, registers[0])? != (Tag::Closure { function, given: 0 })
                {
                    return Err(crash);
                }
                return Ok(Some(self.enter(path, function, registers)));
            }
            I::Apply { function, argument, .. } | I::TailApply { function, argument } => {
                return self.apply(path, function, argument).map(Some);
            }
            I::Return { value } => {
                let value = self.read(path, value)?;
                return Ok(self.give(path, value));
            }

            I::Input { .. } | I::Output { .. } if self.wants_silence => return Err(Doubt::Unfit),
            I::Input { .. } => {
                let value = path.facts.fresh();
                Some(path.integer(value))
            }
            I::Output { .. } => {
                path.trail.has_output = true;
                None
            }
            I::Host { .. } => return Err(Doubt::Host(pc)),
            I::Require { value } => {
                let id = self.read(path, value)?;
                let sort = path.terms[id].sort();
                if sort.contains(&Tag::Unset) || sort.contains(&Tag::Anything) {
                    return Err(crash);
                }
                None
            }
            // An `.alloc` program has no values, so its state recurs.
            I::Grow | I::Shrink | I::Size { .. } => return Err(Doubt::Unfit),

            I::Append { left, right, .. } => {
                self.read_among(path, left, &[Tag::String])?;
                Some(self.read_among(path, right, &[Tag::String])?)
            }
            I::Concat { value, .. } => {
                self.read_list_of(path, value, Tag::String)?;
                Some(path.atom(Tag::String))
            }
            I::Implode { value, .. } => {
                self.read_list_of(path, value, Tag::Integer)?;
                Some(path.atom(Tag::String))
            }
            I::Show { .. } => Some(path.atom(Tag::String)),
            I::Explode { value, .. } => {
                self.read_among(path, value, &[Tag::String])?;
                self.fields.allow_lists(Tag::Integer);
                Some(path.add(Term::OneOf(Sort::from([Tag::Nil, Tag::Cons]))))
            }
            I::Order { left, right, .. } => {
                self.read_among(path, left, &[Tag::String])?;
                self.read_among(path, right, &[Tag::String])?;
                let order = path.facts.fresh();
                path.facts.assume(&order.negated().shifted(1), work);
                path.facts.assume(&order.clone().shifted(1), work);
                Some(path.integer(order))
            }
            I::Fail { .. } | I::NoMatch { .. } => return Err(crash),
        };
        if let (Some(dst), Some(result)) = (instruction.written(), result) {
            path.running.set(dst, result);
        }
        path.running.pc += 1;
        Ok(None)
    }

    /// None if it may divide by 0.
    fn compute(
        &mut self,
        path: &mut Path,
        operation: Instruction,
        left: &Linear,
        right: &Linear,
    ) -> Option<Linear> {
        use Instruction as I;
        if matches!(operation, I::Add { .. }) {
            Some(left.plus(right))
        } else if matches!(operation, I::Subtract { .. }) {
            Some(left.minus(right))
        } else if matches!(operation, I::Multiply { .. }) {
            Some(path.facts.product(left, right, self.work))
        } else {
            right.as_constant().inspect(|divisor| self.note_threshold(divisor));
            let [quotient, remainder] = path.facts.division(left, right, self.work)?;
            Some(if matches!(operation, I::Divide { .. }) { quotient } else { remainder })
        }
    }

    fn build(&mut self, path: &mut Path, tag: Tag, fields: &[Arg]) -> Result<TermId, Doubt> {
        self.work.charge(fields.len())?;
        let fields = fields.iter().map(|&arg| self.read(path, arg)).collect::<Result<_, _>>()?;
        Ok(path.add(Term::Node(tag, fields)))
    }

    fn build_list(&mut self, path: &mut Path, tag: Tag, fields: List) -> Result<TermId, Doubt> {
        self.build(path, tag, &self.program.arguments[fields.range()])
    }

    fn select(&mut self, path: &mut Path, arg: Arg, tag: Tag, index: u32) -> Result<TermId, Doubt> {
        let id = self.read(path, arg)?;
        self.field(path, id, tag, index)
    }

    /// Starts a function, by the call or the application that the path stands at.
    fn enter(&self, path: &mut Path, function: u32, registers: Vec<TermId>) -> Progress {
        let callee = Frame { pc: self.program.functions[function as usize].code.start, registers };
        path.trail.decisions.push(callee.pc);
        let mut caller = std::mem::replace(&mut path.running, callee);
        let Some(call) = self.program.code[caller.pc as usize].call() else {
            return Progress::Looped;
        };
        caller.registers.truncate(call.window as usize);
        path.waiting.push(caller);
        path.trail.base += i64::from(call.held);
        path.reach(0);
        Progress::Called
    }

    fn apply(&mut self, path: &mut Path, closure: Arg, argument: Arg) -> Result<Progress, Doubt> {
        let (mut closure, argument) = (self.read(path, closure)?, self.read(path, argument)?);
        let Tag::Closure { function, given } = self.open(path, closure)? else {
            return Err(Doubt::Crashes(path.running.pc));
        };
        if given + 2 == self.program.functions[function as usize].parameters {
            let mut registers = vec![argument];
            for given in (1..=given).rev() {
                self.work.charge(1)?;
                registers.push(self.field(path, closure, Tag::Closure { function, given }, 1)?);
                closure = self.field(path, closure, Tag::Closure { function, given }, 0)?;
            }
            registers.push(closure);
            registers.reverse();
            return Ok(self.enter(path, function, registers));
        }
        let tag = Tag::Closure { function, given: given + 1 };
        let partial = path.add(Term::Node(tag, vec![closure, argument]));
        let call = self.program.code[path.running.pc as usize].call();
        path.reach(call.map_or(0, |call| call.held) + 1);
        let Some(call) = call else {
            return Ok(self.give(path, partial).unwrap_or(Progress::Stepped));
        };
        path.running.set(call.dst, partial);
        path.running.pc += 1;
        Ok(Progress::Stepped)
    }

    /// Returns from the running frame, and tells if that was the lowest.
    pub fn give(&self, path: &mut Path, value: TermId) -> Option<Progress> {
        let Some(caller) = path.waiting.pop() else { return Some(Progress::Returned(value)) };
        let call = self.program.code[caller.pc as usize].call().expect("a frame waits in a call");
        path.running = caller;
        path.running.set(call.dst, value);
        path.running.pc += 1;
        path.trail.base -= i64::from(call.held);
        path.shallowest = path.shallowest.min(path.waiting.len());
        None
    }
}
