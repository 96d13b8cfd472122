//! What each instruction does to sets of objects.

use super::sets::Set;
use super::state::{Flow, Kind, Question, Stop};
use super::walk::{Then, Walk};
use ouro_bytecode::{Arg, Comparison, Form, Instruction, List};
use ouro_fallible::try_collect;
use ouro_runtime::{Choice, stepping};

impl<'m> Flow<'m> {
    pub(super) fn execute(&mut self, walk: &mut Walk) -> Result<Then, Stop> {
        use Instruction as I;
        let (pc, entries) = (walk.pc, self.program.entries_at(walk.pc));
        self.work += entries.len() / 16;
        walk.high = entries.iter().copied().fold(walk.high, u32::max);
        let (dst, result) = match self.program.code[pc as usize] {
            I::Nop | I::Step | I::Loop { .. } | I::Shrink => return Ok(Then::Next),
            I::Move { dst, value } => (dst, self.read(walk, value)),
            I::Add { dst, left, right }
            | I::Subtract { dst, left, right }
            | I::Multiply { dst, left, right } => {
                (dst, self.operate(walk, &[left, right], Kind::Integer, Kind::Integer)?)
            }
            I::Divide { dst, left, right } | I::Modulo { dst, left, right } => {
                if !matches!(right, Arg::Int(divisor) if divisor != 0) {
                    self.risk()?;
                }
                (dst, self.operate(walk, &[left, right], Kind::Integer, Kind::Integer)?)
            }
            I::Pair { dst, left, right } => (dst, self.build(walk, Kind::Pair, &[left, right])),
            I::Cons { dst, left, right } => {
                self.read_only(walk, right, Kind::is_list)?;
                (dst, self.build(walk, Kind::Cons, &[left, right]))
            }
            I::Closure { dst, function, captures } => {
                (dst, self.build(walk, Kind::Closure(function), self.listed(captures)))
            }
            I::Construct { dst, constructor, fields } => {
                (dst, self.build(walk, Kind::Data(constructor), self.listed(fields)))
            }
            I::First { dst, value } => (dst, self.part(walk, value, Kind::Pair, 0)?),
            I::Second { dst, value } => (dst, self.part(walk, value, Kind::Pair, 1)?),
            I::Head { dst, value } => (dst, self.part(walk, value, Kind::Cons, 0)?),
            I::Tail { dst, value } => (dst, self.part(walk, value, Kind::Cons, 1)?),
            I::Field { dst, value, constructor, index } => {
                (dst, self.part(walk, value, Kind::Data(constructor), index)?)
            }

            I::Jump { target } | I::Repeat { target } => return Ok(walk.jump(self, target)),
            I::Branch { left, test, right, target } => {
                return self.compare(walk, [left, right], test, target);
            }
            I::BranchBool { value, when, target } => {
                self.read_only(walk, value, |kind| matches!(kind, Kind::Bool(_)))?;
                return Ok(self.branch(walk, value, Kind::Bool(true), when, target));
            }
            I::BranchNull { value, when, target } => {
                self.read_only(walk, value, Kind::is_list)?;
                return Ok(self.branch(walk, value, Kind::Nil, when, target));
            }
            I::BranchForm { value, form, when, target } => {
                let kind = match form {
                    Form::Pair => Kind::Pair,
                    Form::Cons => Kind::Cons,
                    Form::Data(constructor) => Kind::Data(constructor),
                };
                return Ok(self.branch(walk, value, kind, when, target));
            }
            I::Choose { target } => {
                return Ok(match self.question {
                    Question::Safety(Choice::Left) => Then::Next,
                    Question::Safety(Choice::Right) => walk.jump(self, target),
                    Question::Safety(_) | Question::Calls => self.fork(walk, target),
                });
            }

            I::Call { function, .. } | I::TailCall { function } => {
                return self.call(walk, function);
            }
            I::Apply { function, argument, .. } | I::TailApply { function, argument } => {
                let [function, argument] = [function, argument].map(|arg| self.read(walk, arg));
                return self.apply(walk, function, argument);
            }
            I::Return { value } => {
                // The final size, in case this is the bottom frame.
                let last =
                    if self.is_in_main(pc) { self.program.notes[pc as usize].size } else { 1 };
                walk.high = walk.high.max(last);
                let result = self.read(walk, value);
                return Ok(self.give(walk, result));
            }

            I::Input { dst } | I::Size { dst } => (dst, Set::USUAL),
            I::Output { value } => {
                self.hand_over(walk, &[value]);
                return Ok(Then::Next);
            }
            I::Host { dst, arguments, .. } => {
                self.risk()?;
                self.hand_over(walk, self.listed(arguments));
                (dst, self.atom(Kind::Foreign))
            }
            I::Require { value } => {
                self.read_only(walk, value, |kind| kind != Kind::Unset)?;
                return Ok(Then::Next);
            }
            I::Grow => {
                self.machine.and_then(stepping::size_limit).map_or(Ok(()), |_| self.risk())?;
                return Ok(Then::Next);
            }

            I::Append { dst, left, right } => {
                (dst, self.operate(walk, &[left, right], Kind::String, Kind::String)?)
            }
            I::Order { dst, left, right } => {
                (dst, self.operate(walk, &[left, right], Kind::String, Kind::Integer)?)
            }
            I::Show { dst, .. } => (dst, self.atom(Kind::String)),
            I::Concat { dst, value } => (dst, self.string_of(walk, value, Kind::String)?),
            I::Implode { dst, value } => (dst, self.string_of(walk, value, Kind::Integer)?),
            I::Explode { dst, value } => {
                self.read_only(walk, value, |kind| kind == Kind::String)?;
                (dst, self.integers(pc))
            }
            I::Fail { .. } | I::NoMatch { .. } => return self.risk().map(|()| Then::Elsewhere),
        };
        Ok(self.write(walk, dst, result))
    }

    /// Whether the host may read and set this register while the run is paused.
    fn is_shared(&self, walk: &Walk, register: u32) -> bool {
        self.question == Question::Calls
            && (register as usize) < self.program.store.len()
            && self.is_in_main(walk.pc)
    }

    fn is_in_main(&self, pc: u32) -> bool {
        pc < self.program.functions[0].code.length
    }

    fn listed(&self, list: List) -> &'m [Arg] {
        &self.program.arguments[list.range()]
    }

    fn read(&mut self, walk: &Walk, arg: Arg) -> Set {
        match arg {
            Arg::Register(register) if self.is_shared(walk, register) => {
                self.sets.union(walk.registers.get(register), Set::USUAL)
            }
            Arg::Register(register) => walk.registers.get(register),
            Arg::Capture(index) => self.field(walk.registers.get(0), index),
            Arg::Int(_) | Arg::Constant(_) => Set::USUAL,
            Arg::Function(function) => self.atom(Kind::Closure(function)),
            Arg::Bool(truth) => self.atom(Kind::Bool(truth)),
            Arg::Nil => self.atom(Kind::Nil),
            Arg::Unit => self.atom(Kind::Unit),
            Arg::Nullary(constructor) => self.atom(Kind::Data(constructor)),
            Arg::String(_) => self.atom(Kind::String),
        }
    }

    fn read_only(
        &mut self,
        walk: &Walk,
        arg: Arg,
        fits: impl Fn(Kind) -> bool,
    ) -> Result<Set, Stop> {
        let set = self.read(walk, arg);
        self.demand(set, fits)
    }

    /// The path ends here if there is no value to write.
    pub(super) fn write(&mut self, walk: &mut Walk, dst: u32, set: Set) -> Then {
        if self.is_shared(walk, dst) {
            self.escape(set);
        }
        self.work += walk.registers.len() / 256;
        walk.registers.set(dst, set);
        if set == Set::EMPTY { Then::Elsewhere } else { Then::Next }
    }

    fn hand_over(&mut self, walk: &Walk, args: &[Arg]) {
        self.work += args.len();
        for &arg in args {
            let set = self.read(walk, arg);
            self.escape(set);
        }
    }

    fn operate(&mut self, walk: &Walk, args: &[Arg], from: Kind, to: Kind) -> Result<Set, Stop> {
        for &arg in args {
            self.read_only(walk, arg, |kind| kind == from)?;
        }
        Ok(self.atom(to))
    }

    fn string_of(&mut self, walk: &Walk, list: Arg, item: Kind) -> Result<Set, Stop> {
        let lists = self.read(walk, list);
        self.demand_list_of(lists, item)?;
        Ok(self.atom(Kind::String))
    }

    fn build(&mut self, walk: &Walk, kind: Kind, args: &[Arg]) -> Set {
        let fields = try_collect(args.iter().map(|&arg| self.read(walk, arg)));
        self.make(kind, walk.pc, fields)
    }

    fn part(&mut self, walk: &Walk, arg: Arg, whole: Kind, index: u32) -> Result<Set, Stop> {
        let wholes = self.read_only(walk, arg, |kind| kind == whole)?;
        Ok(self.field(wholes, index))
    }

    fn fork(&mut self, walk: &mut Walk, target: u32) -> Then {
        walk.reach(self, target, walk.registers.copy());
        Then::Next
    }

    /// Jumps if whether `arg` is of this kind is `when`. Each side learns what that tells.
    fn branch(&mut self, walk: &mut Walk, arg: Arg, kind: Kind, when: bool, target: u32) -> Then {
        let set = self.read(walk, arg);
        let [jumping, staying] = self.split(set, |own| (own == kind) == when);
        let narrow = |walk: &mut Walk, set| {
            if let Arg::Register(register) = arg {
                walk.registers.set(register, set);
            }
        };
        if jumping != Set::EMPTY {
            narrow(walk, jumping);
            self.fork(walk, target);
        }
        narrow(walk, staying);
        if staying == Set::EMPTY { Then::Elsewhere } else { Then::Next }
    }

    fn compare(
        &mut self,
        walk: &mut Walk,
        [left, right]: [Arg; 2],
        test: Comparison,
        target: u32,
    ) -> Result<Then, Stop> {
        if !matches!(test, Comparison::Equal | Comparison::NotEqual) {
            self.operate(walk, &[left, right], Kind::Integer, Kind::Integer)?;
            return Ok(self.fork(walk, target));
        }
        for (tested, other) in [(left, right), (right, left)] {
            let other = self.read(walk, other);
            if let Some(kind) = self.only_value_in(other) {
                return Ok(self.branch(walk, tested, kind, test == Comparison::Equal, target));
            }
        }
        Ok(self.fork(walk, target))
    }

    /// The kind of a set that stands for just one value, which equals itself.
    fn only_value_in(&self, set: Set) -> Option<Kind> {
        let &[only] = self.sets.members(set) else { return None };
        let object = self.object(only);
        let is_one = matches!(object.kind, Kind::Bool(_) | Kind::Unit | Kind::Nil | Kind::Data(_));
        (is_one && object.fields.is_empty()).then_some(object.kind)
    }
}
