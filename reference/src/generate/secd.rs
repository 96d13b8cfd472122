//! Well-typed `.secd` code.

use super::entropy::Entropy;
use super::literal;
use super::types::Type;

/// The most compound values in one program.
const BUDGET: usize = 80;

/// An enclosing function.
#[derive(Clone)]
struct Frame {
    argument: Type,
    result: Type,
    /// Whether its argument is a count that is known not to be 0.
    may_recurse: bool,
}

/// What lies under the value being made, in this activation.
#[derive(Clone, Copy, PartialEq)]
enum Under {
    Nothing,
    /// Values that are still needed.
    Operands,
    /// Values that must be dropped, by `rtn` or `rap`.
    Junk,
}

struct Generator<'g, 'e> {
    entropy: &'g mut Entropy<'e>,
    frames: Vec<Frame>,
    budget: usize,
}

/// Well-typed `.secd` code, with `rap` and `rtn` wherever the types allow them.
pub fn secd(entropy: &mut Entropy<'_>) -> String {
    let (first, second) = (Type::any(entropy), Type::any(entropy));
    let mut generator = Generator { entropy, frames: Vec::new(), budget: BUDGET };
    let code = generator.recursion(&first, Under::Nothing, 4);
    match generator.entropy.below(4) {
        0 => code,
        1 => format!("{code}\n{}", generator.value(&second, Under::Junk, 4)),
        2 => format!("{code}\n{}", generator.value(&second, Under::Operands, 4)),
        _ => format!("{code}\n{} pair", generator.value(&second, Under::Operands, 4)),
    }
}

impl Generator<'_, '_> {
    /// Code that pushes one value of type `wanted`.
    fn value(&mut self, wanted: &Type, under: Under, depth: usize) -> String {
        let depth = if self.budget == 0 { 0 } else { depth };
        self.budget = self.budget.saturating_sub(1);
        let (less, other) = (depth.saturating_sub(1), Type::any(self.entropy));
        let may_return = self.frames.last().is_some_and(|frame| frame.result == *wanted);
        let kind = if depth == 0 { 0 } else { self.entropy.below(20) };
        match kind {
            1..=3 => self.branches(less, |this| this.value(wanted, under, less)),
            4..=6 => {
                let operands = self.operands(&[other.to(wanted), other], under.kept(), less);
                format!("{operands} {}", self.apply(under))
            }
            7..=9 => self.recursive_call(wanted, under, less),
            10 if depth > 1 => self.recursion(wanted, under, less),
            11 | 12 if under != Under::Operands => {
                let junk = self.value(&other, under.kept(), less);
                format!("{junk} {}", self.value(wanted, Under::Junk, less))
            }
            13 => {
                let argument = self.value(&other, under.kept(), less);
                format!(
                    "{argument} {}",
                    self.branches(less, |this| this.consume(&other, wanted, under, less))
                )
            }
            _ if under == Under::Junk && !may_return => {
                format!("ldf {{ ld 0 }} {} rap", self.value(wanted, Under::Operands, less))
            }
            _ if under == Under::Junk => {
                format!("{} rtn", self.value(wanted, Under::Operands, depth))
            }
            _ => {
                let code = match kind {
                    0 => self.leaf(wanted),
                    14 => self.projection(wanted, &other, under, less),
                    _ => self.build(wanted, under, less),
                };
                let returns = under == Under::Nothing && may_return;
                if returns && self.entropy.one_in(3) { code + " rtn" } else { code }
            }
        }
    }

    /// Code that turns the top of the stack from a `given` into a `wanted`.
    fn consume(&mut self, given: &Type, wanted: &Type, under: Under, depth: usize) -> String {
        if given == wanted && under != Under::Junk && self.entropy.one_in(3) {
            return String::new();
        }
        let function = self.value(&given.to(wanted), Under::Operands, depth);
        format!("{function} flp {}", self.apply(under))
    }

    /// Pushes a value of each type in turn, at times all from the branches of one `if`.
    fn operands(&mut self, types: &[Type; 2], under: Under, depth: usize) -> String {
        if depth > 0 && self.entropy.one_in(7) {
            return self.branches(depth - 1, |this| this.operands(types, under, depth - 1));
        }
        let flipped = self.entropy.one_in(6);
        let first = self.value(&types[usize::from(flipped)], under, depth);
        let second = self.value(&types[usize::from(!flipped)], Under::Operands, depth);
        format!("{first} {second}{}", if flipped { " flp" } else { "" })
    }

    fn branches(&mut self, depth: usize, mut branch: impl FnMut(&mut Self) -> String) -> String {
        let test = self.value(&Type::Bool, Under::Operands, depth.min(2));
        format!("{test} if {{ {} }} {{ {} }}", branch(self), branch(self))
    }

    fn apply(&mut self, under: Under) -> &'static str {
        match under {
            Under::Operands => "ap",
            Under::Junk => "rap",
            Under::Nothing => self.entropy.pick(&["rap", "rap", "ap"]),
        }
    }

    fn leaf(&mut self, wanted: &Type) -> String {
        let mut loads = Vec::new();
        for (index, frame) in self.frames.iter().rev().enumerate() {
            if frame.argument == *wanted {
                loads.push(format!("ld {index}"));
            } else if frame.argument.to(&frame.result) == *wanted && self.entropy.one_in(8) {
                loads.push(format!("ldr {index}"));
            }
        }
        match wanted {
            _ if !loads.is_empty() && !self.entropy.one_in(4) => self.entropy.pick(&loads),
            Type::Int => format!("ldc {}", literal::any(self.entropy)),
            Type::String | Type::Tuple(_) | Type::Data(..) => {
                unreachable!("`.secd` has no such type")
            }
            Type::Bool => format!("ldc {}", self.entropy.one_in(2)),
            Type::List(_) if !self.entropy.one_in(2) => "nil".to_owned(),
            Type::List(_) | Type::Pair(..) | Type::Function(..) => {
                self.build(wanted, Under::Operands, 0)
            }
        }
    }

    /// Code whose last instruction makes the type.
    fn build(&mut self, wanted: &Type, under: Under, depth: usize) -> String {
        let other = Type::any(self.entropy);
        let (second, top, instruction) = match wanted {
            Type::Int => (wanted, wanted, self.entropy.pick(&["add", "sub", "add", "sub", "mul"])),
            Type::Bool => match self.entropy.below(6) {
                0 => return self.value(wanted, under, depth) + " not",
                1 => return self.value(&other.list(), under, depth) + " nil?",
                _ => (&other, &other, "eq?"),
            },
            Type::String | Type::Tuple(_) | Type::Data(..) => {
                unreachable!("`.secd` has no such type")
            }
            Type::List(item) => (wanted, &**item, "cons"),
            Type::Pair(first, second) => (&**second, &**first, "pair"),
            Type::Function(argument, result) => {
                let body = |this: &mut Self| this.value(result, Under::Nothing, depth);
                return self.function(argument, result, body);
            }
        };
        format!("{} {instruction}", self.operands(&[second.clone(), top.clone()], under, depth))
    }

    fn projection(&mut self, wanted: &Type, other: &Type, under: Under, depth: usize) -> String {
        let (whole, instruction) = match (self.entropy.below(4), wanted) {
            (0, _) => (wanted.and(other), "fst"),
            (1, _) => (other.and(wanted), "snd"),
            (_, Type::List(_)) => (wanted.clone(), "tail"),
            _ => (wanted.list(), "head"),
        };
        let may_be_empty = self.entropy.one_in(3);
        let make = if may_be_empty { Self::value } else { Self::build };
        format!("{} {instruction}", make(self, &whole, under, depth))
    }

    fn function(
        &mut self,
        argument: &Type,
        result: &Type,
        body: impl FnOnce(&mut Self) -> String,
    ) -> String {
        let (argument, result) = (argument.clone(), result.clone());
        self.frames.push(Frame { argument, result, may_recurse: false });
        let body = body(self);
        self.frames.pop();
        format!("ldf {{ {body} }}")
    }

    /// A function of a count and up to two more arguments, applied to them all.
    fn recursion(&mut self, wanted: &Type, under: Under, depth: usize) -> String {
        let more: Vec<_> = (0..self.entropy.below(3)).map(|_| Type::any(self.entropy)).collect();
        let function = self.function(&Type::Int, &Type::curried(&more, wanted), |this| {
            this.countdown(&more, wanted, 0, depth)
        });
        let start = format!("{function} ldc {}", self.entropy.between(2, 25));
        self.arguments(start, &more, under, 1)
    }

    /// The body of a function whose count is `level` functions out, with `more` still to come.
    fn countdown(&mut self, more: &[Type], result: &Type, level: usize, depth: usize) -> String {
        if let [next, more @ ..] = more {
            let body = |this: &mut Self| this.countdown(more, result, level + 1, depth);
            let function = self.function(next, &Type::curried(more, result), body);
            return function + self.entropy.pick(&[" rtn", ""]);
        }
        let base = self.value(result, Under::Nothing, depth.min(2));
        let counted = self.frames.len() - 1 - level;
        self.frames[counted].may_recurse = true;
        let step = match self.entropy.below(4) {
            0 | 1 => self.recursive_call(result, Under::Nothing, depth - 1),
            2 => {
                let junk = self.value(result, Under::Nothing, depth - 1);
                format!("{junk} {}", self.recursive_call(result, Under::Junk, depth - 1))
            }
            _ => {
                let call = self.recursive_call(result, Under::Nothing, depth - 1);
                format!("{call} {}", self.consume(result, result, Under::Nothing, depth))
            }
        };
        format!("ld {level} ldc 0 eq? if {{ {base} }} {{ {step} }}")
    }

    /// A call of the innermost function that may recurse and can give a `wanted`.
    fn recursive_call(&mut self, wanted: &Type, under: Under, depth: usize) -> String {
        let callee = self.frames.iter().rev().enumerate().find_map(|(index, frame)| {
            Some((index, frame.result.arguments_for(wanted).filter(|_| frame.may_recurse)?))
        });
        let Some((index, more)) = callee else { return self.value(wanted, under, depth) };
        let start = match self.entropy.one_in(25) {
            true => format!("ldr {index} ld {index}"),
            false => format!("ldr {index} ldc 1 ld {index} sub"),
        };
        self.arguments(start, &more, under, depth)
    }

    /// Applies the function and argument that `start` pushes, and the result to `more`.
    fn arguments(
        &mut self,
        start: String,
        more: &[Type],
        mut under: Under,
        depth: usize,
    ) -> String {
        let mut code = start;
        for argument in more {
            let early_rap = under != Under::Operands && self.entropy.one_in(6);
            under = if early_rap { Under::Nothing } else { under };
            code += if early_rap { " rap " } else { " ap " };
            code += &self.value(argument, Under::Operands, depth);
        }
        format!("{code} {}", self.apply(under))
    }
}

impl Under {
    /// What lies under an operand that leaves any junk for a later instruction to drop.
    fn kept(self) -> Under {
        if self == Under::Junk { Under::Operands } else { self }
    }
}
