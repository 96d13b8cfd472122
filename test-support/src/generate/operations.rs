//! Straight-line code: arithmetic, data, strings and effects.

use super::builder::Builder;
use super::plan::{EXTERN_OF_ANY_KIND, Kind};
use ouro_bytecode::{Arg, Instruction as I};

type Make = fn(u32, Arg, Arg) -> I;

impl Builder<'_, '_> {
    pub fn arithmetic(&mut self) {
        let (left, right) = (self.arg(Kind::Int), self.arg(Kind::Int));
        match self.entropy.below(9) {
            0..3 => self.write(Kind::Int, |dst| I::Add { dst, left, right }),
            3..5 => self.write(Kind::Int, |dst| I::Subtract { dst, left, right }),
            5 if self.risks(2) => self.write(Kind::Int, |dst| I::Multiply { dst, left, right }),
            5 | 6 => {
                let product = self.push(Kind::Int, |dst| I::Multiply { dst, left, right });
                let right = self.divisor();
                self.write(Kind::Int, |dst| I::Modulo { dst, left: product, right })
            }
            operation => {
                let right = if self.risks(2) { right } else { self.divisor() };
                self.write(Kind::Int, |dst| match operation {
                    7 => I::Divide { dst, left, right },
                    _ => I::Modulo { dst, left, right },
                })
            }
        };
    }

    /// An integer other than 0, as a literal or in a register.
    fn divisor(&mut self) -> Arg {
        let value = Some(self.literal_integer()).filter(|&it| it != Arg::Int(0));
        let value = value.unwrap_or(Arg::Int(1_000_003));
        if self.entropy.one_in(3) {
            self.push(Kind::Int, |dst| I::Move { dst, value })
        } else {
            value
        }
    }

    /// Makes one integer depend on many, which keeps them all in use.
    pub fn gather(&mut self) -> Arg {
        let integers = (0..).zip(&self.registers).filter(|(_, kind)| kind.serves_as(Kind::Int));
        let integers: Vec<Arg> = integers.map(|(register, _)| Arg::Register(register)).collect();
        let (dst, count) = (self.height(), self.entropy.pick(&[3, 8, 20, 80]));
        let sum = self.push(Kind::Int, |dst| I::Move { dst, value: Arg::Int(1) });
        for left in integers.into_iter().rev().take(count) {
            self.emit(I::Subtract { dst, left, right: sum });
        }
        let right = self.divisor();
        Arg::Register(self.write(Kind::Int, |dst| I::Modulo { dst, left: sum, right }))
    }

    pub fn data(&mut self) {
        use Kind::*;
        if self.entropy.one_in(3) {
            return self.construction();
        }
        let any = Kind::pick(self.entropy);
        let options: [(Kind, Kind, Kind, Make); 8] = [
            (Unit, any, any, |dst, _, value| I::Move { dst, value }),
            (Int, any, Pair, |dst, left, right| I::Pair { dst, left, right }),
            (Int, List, List, |dst, left, right| I::Cons { dst, left, right }),
            (String, Strings, Strings, |dst, left, right| I::Cons { dst, left, right }),
            (Unit, Pair, Int, |dst, _, value| I::First { dst, value }),
            (Unit, Pair, Any, |dst, _, value| I::Second { dst, value }),
            (Unit, List, Int, |dst, _, value| I::Head { dst, value }),
            (Unit, List, List, |dst, _, value| I::Tail { dst, value }),
        ];
        let safe = options.len() - if self.plan.is_careful { 2 } else { 0 };
        let (left, right, result, make) = self.entropy.pick(&options[..safe]);
        let (left, right) = (self.arg(left), self.arg(right));
        self.write(result, |dst| make(dst, left, right));
    }

    fn construction(&mut self) {
        let constructor = self.constructor();
        let (kind, kinds) = (Kind::Made(constructor), &self.plan.fields[constructor as usize]);
        let fields = self.args(kinds);
        self.write(kind, |dst| match fields.length {
            0 => I::Move { dst, value: Arg::Nullary(constructor) },
            _ => I::Construct { dst, constructor, fields },
        });
    }

    pub fn strings(&mut self) {
        use Kind::*;
        let shown = self.entropy.pick(&[Int, Int, Int, String, Data, Any]);
        let (left, right, result, make) = self.entropy.pick::<(Kind, Kind, Kind, Make)>(&[
            (String, String, String, |dst, left, right| I::Append { dst, left, right }),
            (String, String, Int, |dst, left, right| I::Order { dst, left, right }),
            (Unit, Strings, String, |dst, _, value| I::Concat { dst, value }),
            (Unit, shown, String, |dst, _, value| I::Show { dst, value }),
            (Unit, String, List, |dst, _, value| I::Explode { dst, value }),
            (Unit, List, String, |dst, _, value| I::Implode { dst, value }),
        ]);
        let (left, right) = (self.arg(left), self.arg(right));
        // A string that fed itself in every turn of a loop would soon fill the memory.
        let is_in_loop = self.blocks.iter().any(|block| block.start.is_some());
        if result == String && is_in_loop && !self.entropy.one_in(8) {
            self.push(result, |dst| make(dst, left, right));
        } else {
            self.write(result, |dst| make(dst, left, right));
        }
    }

    pub fn effect(&mut self) {
        let any = Kind::pick(self.entropy);
        let value = self.arg(any);
        let instruction = match self.entropy.below(9) {
            0 => I::Input { dst: self.destination(Kind::Int) },
            1 => I::Size { dst: self.destination(Kind::Int) },
            2 => I::Require { value },
            3 => {
                let arity = self.entropy.below(3);
                let arguments = self.list(&[value, Arg::Int(3)][..arity]);
                let answer = if arity == EXTERN_OF_ANY_KIND { Kind::Any } else { Kind::Int };
                I::Host { dst: self.destination(answer), function: arity as u32, arguments }
            }
            4..7 if self.function == 0 => self.entropy.pick(&[I::Grow, I::Grow, I::Shrink]),
            _ => I::Output { value },
        };
        self.emit(instruction);
    }
}
