//! Finding or making a value of some kind. This may add registers, and changes none.

use super::builder::{Builder, find};
use super::plan::Kind;
use ouro_bytecode::{Arg, Instruction as I, List};

const PLAIN_INTEGERS: [i32; 10] = [1, 0, 2, 3, -1, 7, 8, -5, 10, 200];
/// Where an immediate stops fitting in 8, 16 or 32 bits, as it is or doubled; and code points do.
const EDGES: [i32; 12] = [
    1 << 6,
    1 << 7,
    1 << 8,
    1 << 11,
    1 << 12,
    1 << 14,
    1 << 15,
    1 << 16,
    1 << 30,
    i32::MAX,
    0xd800,
    0x11_0000,
];

/// Deeper values are as plain as their kind allows.
const MOST_NESTING: usize = 2;

impl Builder<'_, '_> {
    /// A value that has this kind, unless the program takes a risk.
    pub fn arg(&mut self, kind: Kind) -> Arg {
        let kind = if self.risks(300) { Kind::Any } else { kind };
        let (captures, fits) =
            (&self.plan.signatures[self.function].captures, |held: Kind| held.serves_as(kind));
        let found = match self.entropy.below(4) {
            0 => None,
            1 if self.reads_captures => find(self.entropy, captures, fits).map(Arg::Capture),
            _ => find(self.entropy, &self.registers, fits).map(Arg::Register),
        };
        found.unwrap_or_else(|| self.fresh(kind))
    }

    pub fn args(&mut self, kinds: &[Kind]) -> List {
        let values: Vec<Arg> = kinds.iter().map(|&kind| self.arg(kind)).collect();
        self.list(&values)
    }

    pub fn register(&mut self, kind: Kind) -> Arg {
        match self.arg(kind) {
            value @ Arg::Register(_) => value,
            value => self.push(kind, |dst| I::Move { dst, value }),
        }
    }

    pub fn literal_integer(&mut self) -> Arg {
        match self.entropy.below(8) {
            0..5 => Arg::Int(self.entropy.pick(&PLAIN_INTEGERS)),
            5 | 6 => {
                let edge = self.entropy.pick(&EDGES);
                Arg::Int(self.entropy.pick(&[edge, edge, edge - 1, -edge, -edge - 1]))
            }
            _ => Arg::Constant(self.entropy.below(self.program.constants.len()) as u32),
        }
    }

    pub fn constructor(&mut self) -> u32 {
        self.entropy.between(self.plan.first_constructor, self.plan.fields.len() - 1) as u32
    }

    pub fn fresh(&mut self, kind: Kind) -> Arg {
        self.nesting += 1;
        let is_deep = self.nesting > MOST_NESTING;
        let value = match kind {
            Kind::Any if is_deep => Arg::Unit,
            Kind::Any => {
                let kind = Kind::pick(self.entropy);
                self.fresh(kind)
            }
            Kind::Int | Kind::Counter => self.literal_integer(),
            Kind::Bool => Arg::Bool(self.entropy.one_in(2)),
            Kind::Unit => Arg::Unit,
            Kind::String => Arg::String(self.entropy.below(self.program.strings.len()) as u32),
            Kind::List | Kind::Strings if self.entropy.one_in(12) => Arg::Nil,
            Kind::List | Kind::Strings => {
                let left = self.arg(if kind == Kind::List { Kind::Int } else { Kind::String });
                let right = if is_deep { Arg::Nil } else { self.arg(kind) };
                self.push(kind, |dst| I::Cons { dst, left, right })
            }
            Kind::Pair => {
                let (left, right) = (self.arg(Kind::Int), self.arg(Kind::Any));
                self.push(kind, |dst| I::Pair { dst, left, right })
            }
            Kind::Data => {
                let (any, fields) = (self.constructor(), &self.plan.fields);
                let nullary = fields.iter().rposition(Vec::is_empty).unwrap() as u32;
                self.construct(if self.nesting > 1 && !fields[any as usize].is_empty() {
                    nullary
                } else {
                    any
                })
            }
            Kind::Made(constructor) => self.construct(constructor),
            Kind::Closure(_) => self.closure(kind, is_deep),
        };
        self.nesting -= 1;
        value
    }

    fn construct(&mut self, constructor: u32) -> Arg {
        let kinds = &self.plan.fields[constructor as usize];
        if kinds.is_empty() {
            return Arg::Nullary(constructor);
        }
        let fields = self.args(kinds);
        self.push(Kind::Made(constructor), |dst| I::Construct { dst, constructor, fields })
    }

    /// A closure, of another arity if no function has this one.
    fn closure(&mut self, kind: Kind, is_deep: bool) -> Arg {
        let signatures = self.plan.signatures.iter().enumerate();
        let usable =
            signatures.filter(|(_, it)| it.applied && (it.captures.is_empty() || !is_deep));
        let (fitting, other): (Vec<_>, Vec<_>) =
            usable.partition(|(_, it)| it.parameters[0] == kind);
        match if fitting.is_empty() { other } else { fitting } {
            none if none.is_empty() => Arg::Nil,
            some => {
                let (function, _) = self.entropy.pick(&some);
                self.closure_of(function)
            }
        }
    }

    pub fn closure_of(&mut self, function: usize) -> Arg {
        let (signature, function) = (&self.plan.signatures[function], function as u32);
        if signature.captures.is_empty() {
            return Arg::Function(function);
        }
        self.nesting += 1;
        let captures = self.args(&signature.captures);
        self.nesting -= 1;
        self.push(signature.parameters[0], |dst| I::Closure { dst, function, captures })
    }
}
