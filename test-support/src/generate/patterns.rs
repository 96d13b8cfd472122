//! Testing what made a value, reading its fields, and the runs of branches that become jump tables.

use super::builder::Builder;
use super::plan::Kind;
use ouro_bytecode::{Arg, Comparison, Form, Instruction as I};

/// What a case tests for: an integer or a constructor.
#[derive(Clone, Copy)]
enum Key {
    Integer(i32),
    Constructor(u32),
}

impl Builder<'_, '_> {
    /// Reads fields with no test before them.
    pub fn unguarded_fields(&mut self) {
        let constructor = self.constructor();
        let kind = if self.risks(8) { Kind::Data } else { Kind::Made(constructor) };
        let value = self.arg(kind);
        self.fields(value, constructor);
    }

    fn fields(&mut self, value: Arg, constructor: u32) {
        let kinds = &self.plan.fields[constructor as usize];
        let first = self.entropy.below(kinds.len().max(1));
        let count = self.entropy.pick(&[1, 2, 3, 20]).min(kinds.len());
        for index in (first..first + count).map(|index| index % kinds.len()) {
            let (kind, index) = (kinds[index], index as u32);
            let dst = self.write(kind, |dst| I::Field { dst, value, constructor, index });
            if Arg::Register(dst) == value && !self.risks(2) {
                return;
            }
            // What was learnt about a register must be forgotten when it is written.
            if let (Arg::Register(dst @ 1..), true) = (value, self.risks(16)) {
                let value = self.arg(Kind::Data);
                self.emit(I::Move { dst, value });
            } else if self.entropy.one_in(12) {
                self.emit(I::Step);
            }
        }
    }

    /// A value of this kind, or now and then of any, which no test of a pattern minds.
    fn subject(&mut self, kind: Kind) -> Kind {
        if self.entropy.one_in(5) { Kind::Any } else { kind }
    }

    /// Tests a value's form, and opens it if that fits.
    pub fn guarded(&mut self) {
        let constructor = self.constructor();
        let (form, kind) = self.entropy.pick(&[
            (Form::Data(constructor), Kind::Made(constructor)),
            (Form::Data(constructor), Kind::Data),
            (Form::Cons, Kind::List),
            (Form::Pair, Kind::Pair),
        ]);
        let kind = self.subject(kind);
        let (value, when) = (self.arg(kind), self.entropy.one_in(3));
        self.open_block(None);
        let test = match kind {
            Kind::List if self.entropy.one_in(2) => I::BranchNull { value, when: !when, target: 0 },
            _ => I::BranchForm { value, form, when, target: 0 },
        };
        let test = self.emit(test);
        if when {
            self.jump_out();
            self.land(test);
        } else {
            self.exit(test);
        }
        let (item, rest) =
            if kind == Kind::List { (Kind::Int, kind) } else { (Kind::Any, Kind::Any) };
        match form {
            Form::Data(_) => self.fields(value, constructor),
            Form::Cons => {
                self.push(item, |dst| I::Head { dst, value });
                self.write(rest, |dst| I::Tail { dst, value });
            }
            Form::Pair => {
                self.push(Kind::Int, |dst| I::First { dst, value });
                self.write(Kind::Any, |dst| I::Second { dst, value });
            }
        }
        self.statements(2);
        self.close_block();
    }

    /// Mostly rising and dense, with some holes, repeats and steps back.
    fn offsets(&mut self, most: usize) -> Vec<usize> {
        let mut offsets = vec![0usize];
        for _ in 1..self.entropy.pick(&[4, 4, 5, 3, 6, 9, 36]) {
            let gaps: &[isize] =
                if self.entropy.one_in(12) { &[0, -1, 12, 30] } else { &[1, 1, 1, 2, 3] };
            offsets.push(offsets[offsets.len() - 1].saturating_add_signed(self.entropy.pick(gaps)));
        }
        offsets.retain(|&offset| offset <= most);
        offsets
    }

    fn integer_cases(&mut self) -> (Arg, Vec<Key>) {
        let offsets = self.offsets(usize::MAX);
        let span = *offsets.iter().max().unwrap() as i32;
        let lowest =
            self.entropy.pick(&[0, 1, -2, 125, 254, (1 << 30) - 2, i32::MIN, i32::MAX - span]);
        let kind = self.subject(Kind::Int);
        let mut value = self.register(kind);
        if kind == Kind::Int && !self.entropy.one_in(4) {
            // From just below the table to just above it.
            let (left, right, dst) = (value, Arg::Int(span + 3), self.height());
            value = self.push(kind, |dst| I::Modulo { dst, left, right });
            self.emit(I::Subtract { dst, left: value, right: Arg::Int(1) });
            self.emit(I::Add { dst, left: value, right: Arg::Int(lowest) });
        }
        (value, offsets.into_iter().map(|offset| Key::Integer(lowest + offset as i32)).collect())
    }

    fn constructor_cases(&mut self) -> (Arg, Vec<Key>) {
        let lowest = self.plan.first_constructor + self.entropy.pick(&[0, 0, 1, 2, 5, 8]);
        let offsets = self.offsets(self.plan.fields.len() - 1 - lowest);
        let kind = self.subject(Kind::Data);
        let keys = offsets.into_iter().map(|offset| Key::Constructor((lowest + offset) as u32));
        (self.register(kind), keys.collect())
    }

    /// A run of branches on one register, then the default and the arms. Some cases share an arm,
    /// some arms fall into the next, and a branch from before may enter the run in the middle.
    pub fn switch(&mut self) {
        let (value, keys) =
            if self.entropy.one_in(2) { self.integer_cases() } else { self.constructor_cases() };
        let mut intruder =
            self.entropy.one_in(6).then(|| (self.branch(), self.entropy.below(keys.len())));
        let floor = self.open_block(None);
        let (mut arms, most_arms) = (Vec::<Vec<(usize, Key)>>::new(), self.entropy.between(2, 5));
        for (place, key) in keys.into_iter().enumerate() {
            if let Some((jump, _)) = intruder.take_if(|it| it.1 == place) {
                self.land(jump);
            }
            let test = match key {
                Key::Integer(key) => I::Branch {
                    left: value,
                    test: Comparison::Equal,
                    right: Arg::Int(key),
                    target: 0,
                },
                Key::Constructor(key) => {
                    I::BranchForm { value, form: Form::Data(key), when: true, target: 0 }
                }
            };
            let entries = usize::from(self.entropy.one_in(if place == 0 { 2 } else { 15 }));
            let case = (self.emit_with_entries(test, entries), key);
            if entries > 0 && place > 0 {
                // A table that passed over this entry would miss the peak.
                *self.program.entries.last_mut().unwrap() = (1 << 17) + case.0 as u32;
            }
            match self.entropy.below(8) {
                7 => self.exit(case.0),
                _ if arms.len() < most_arms => arms.push(vec![case]),
                _ => arms[self.entropy.below(most_arms)].push(case),
            }
        }
        self.statements(1);
        for cases in arms {
            if !self.entropy.one_in(5) {
                self.jump_out();
            }
            let is_known = cases.len() == 1 && !self.reachable;
            cases.iter().for_each(|&(jump, _)| self.land(jump));
            self.registers.truncate(floor);
            if let (_, Key::Constructor(constructor)) = cases[0]
                && (is_known || self.risks(3))
            {
                self.fields(value, constructor);
            }
            self.statements(1);
        }
        self.close_block();
    }
}
