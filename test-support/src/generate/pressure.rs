//! Loops that keep more integers in use than native code has registers for, or can follow.

use crate::programs::program;
use dashu_int::IBig;
use ouro_bytecode::{Arg, Comparison, Instruction as I, List, Program};
use ouro_reference::generate::Entropy;

const COUNTER: u32 = 0;
/// These registers never hold 0.
const DIVISORS: [u32; 3] = [1, 2, 3];
const FIRST_VARIABLE: u32 = 4;
const HAS_BASE_CASE: u32 = 1;
const CURRIED: u32 = 2;

const LITERALS: [i32; 17] =
    [7, 1, -1, 2, 3, 5, 9, -3, 63, 64, -65, 1024, 1_000_003, 1 << 29, 1 << 30, i32::MAX, i32::MIN];
const CONSTANTS: [i64; 8] = [
    1 << 31,
    (1 << 32) + 1,
    -(1 << 40),
    1 << 61,
    (1 << 62) - 1,
    (1 << 62) - 57,
    -(1 << 62),
    1 - (1 << 62),
];
const TESTS: [Comparison; 6] = {
    use Comparison::*;
    [Less, LessOrEqual, Equal, NotEqual, Greater, GreaterOrEqual]
};

struct Writer<'a, 'e> {
    entropy: &'a mut Entropy<'e>,
    code: Vec<I>,
    /// The registers that the loop keeps. Those above are temporary.
    kept: u32,
    /// The arguments that [`CURRIED`] takes.
    arity: u32,
}

/// A program that never crashes, and gives a list of all its variables.
pub fn under_pressure(entropy: &mut Entropy) -> Program {
    let kept = entropy.pick(&[6, 12, 18, 20, 24, 32, 62, 63, 70]);
    let arity = entropy.pick(&[1, 2, 2, 2, 3, 3, 3, 5, 6, 7, 31, 32, 63, 64, 69]);
    let mut writer = Writer { entropy, code: Vec::new(), kept, arity };
    let main = writer.main();
    let (with_base_case, curried) = (writer.with_base_case(main.len() as u32), writer.curried());
    let mut program = program(&[(0, 0, &main), (8, 0, &with_base_case), (arity + 1, 0, &curried)]);
    program.constants = CONSTANTS.map(IBig::from).into();
    // Sizes rise through function 0, so that the peak shows whether a late entry was made.
    for (pc, note) in program.notes.iter_mut().enumerate() {
        if entropy.one_in(3) {
            note.entries = List::between(program.entries.len(), program.entries.len() + 1);
            program.entries.push((entropy.below(20) + if pc < main.len() { pc } else { 0 }) as u32);
        }
    }
    program
}

impl Writer<'_, '_> {
    /// Any but 0.
    fn literal(&mut self) -> Arg {
        match self.entropy.below(5) {
            4 => Arg::Constant(self.entropy.below(CONSTANTS.len()) as u32),
            _ => Arg::Int(self.entropy.pick(&LITERALS)),
        }
    }

    fn variable(&mut self) -> u32 {
        FIRST_VARIABLE + self.entropy.below((self.kept - FIRST_VARIABLE) as usize) as u32
    }

    fn operand(&mut self) -> Arg {
        match self.entropy.below(6) {
            5 => self.literal(),
            _ => Arg::Register(self.entropy.below(self.kept as usize) as u32),
        }
    }

    fn divisor(&mut self) -> Arg {
        match self.entropy.below(3) {
            2 => self.literal(),
            _ => Arg::Register(self.entropy.pick(&DIVISORS)),
        }
    }

    fn set_to_a_literal(&mut self, dst: u32) {
        let value = self.literal();
        self.code.push(I::Move { dst, value });
    }

    fn main(&mut self) -> Vec<I> {
        let (kept, counter) = (self.kept, Arg::Register(COUNTER));
        self.code.push(I::Move { dst: COUNTER, value: Arg::Int(20) });
        (1..kept).for_each(|dst| self.set_to_a_literal(dst));
        let start = self.code.len() as u32;
        self.code.push(I::Loop { registers: kept });
        (0..self.entropy.between(4, 60)).for_each(|_| self.statement());
        let end = self.code.len() as u32 + 3;
        self.code.extend([
            I::Subtract { dst: COUNTER, left: counter, right: Arg::Int(1) },
            I::Branch { left: counter, test: Comparison::Less, right: Arg::Int(0), target: end },
            I::Repeat { target: start },
            I::Move { dst: COUNTER, value: Arg::Nil },
        ]);
        let gather = |item| I::Cons { dst: COUNTER, left: Arg::Register(item), right: counter };
        self.code.extend((1..kept).map(gather).chain([I::Return { value: counter }]));
        std::mem::take(&mut self.code)
    }

    fn statement(&mut self) {
        let (dst, left, spare) = (self.variable(), self.operand(), self.kept);
        let (right, divisor) = match self.entropy.below(8) {
            7 => [self.nearly_forgotten_constant(); 2].into(),
            _ => (self.operand(), self.divisor()),
        };
        let held = (self.code.len() + self.entropy.below(20)) as u32;
        let temporary = Arg::Register(spare);
        match self.entropy.below(21) {
            0 | 1 => self.code.push(I::Add { dst, left, right }),
            2 | 3 => self.code.push(I::Subtract { dst, left, right }),
            4 | 5 => self.code.push(I::Move { dst, value: left }),
            6 => self.set_to_a_literal(dst),
            7 | 8 => {
                let dst = self.entropy.pick(&DIVISORS);
                self.set_to_a_literal(dst);
            }
            9 | 10 => self.code.push(I::Divide { dst, left, right: divisor }),
            11 | 12 => self.code.push(I::Modulo { dst, left, right: divisor }),
            13 | 14 => {
                let product = self.entropy.pick(&[spare, dst]);
                let (term, sum) = (self.operand(), Arg::Register(product));
                self.code.push(I::Multiply { dst: product, left, right });
                let add = I::Add { dst: product, left: term, right: sum };
                self.code.extend(self.entropy.one_in(2).then_some(add));
                self.code.push(I::Modulo { dst, left: sum, right: divisor });
            }
            15 => self.conditional(left, &TESTS, right),
            16 => self.code.extend([
                I::Pair { dst: spare, left, right },
                I::Step,
                I::Second { dst, value: temporary },
            ]),
            17 => self.code.push(I::Step),
            18 => {
                for dst in spare..=spare + 8 {
                    let value = self.operand();
                    self.code.push(I::Move { dst, value });
                }
                self.code.push(I::Call { dst, window: spare, function: HAS_BASE_CASE, held });
            }
            19 => {
                let right = self.literal();
                self.code.push(I::Modulo { dst: spare, left, right });
                self.conditional(
                    temporary,
                    &[Comparison::Equal, Comparison::NotEqual],
                    Arg::Int(0),
                );
            }
            _ => self.applications(dst, held),
        }
    }

    /// A register that is given a literal, after which about as many others are used as native code
    /// can follow.
    fn nearly_forgotten_constant(&mut self) -> Arg {
        let constant = self.entropy.pick(&DIVISORS);
        self.set_to_a_literal(constant);
        let others = (FIRST_VARIABLE..self.kept).take(self.entropy.pick(&[15, 15, 15, 14, 16]));
        self.code.extend(others.map(|dst| I::Move { dst, value: Arg::Register(dst) }));
        Arg::Register(constant)
    }

    fn conditional(&mut self, left: Arg, tests: &[Comparison], right: Arg) {
        let (at, test) = (self.code.len(), self.entropy.pick(tests));
        self.code.push(I::Nop);
        (0..self.entropy.below(3)).for_each(|_| self.statement_or_step());
        self.code[at] = I::Branch { left, test, right, target: self.code.len() as u32 };
    }

    fn statement_or_step(&mut self) {
        if self.entropy.below(3) == 0 { self.code.push(I::Step) } else { self.statement() }
    }

    fn applications(&mut self, result: u32, held: u32) {
        let (window, mut function) = (self.kept, Arg::Function(CURRIED));
        for given in 1..=self.arity {
            let mut argument = self.operand();
            if given > 1 && self.entropy.one_in(2) {
                let right = self.operand();
                self.code.push(I::Subtract { dst: window + 1, left: argument, right });
                argument = Arg::Register(window + 1);
            }
            let dst = if given == self.arity { result } else { window };
            self.code.push(I::Apply { dst, window, function, argument, held });
            function = Arg::Register(window);
        }
    }

    fn with_base_case(&mut self, start: u32) -> Vec<I> {
        let [a, b, c, d] = [(); 4].map(|()| Arg::Register(self.entropy.below(8) as u32));
        let (test, value) = (self.entropy.pick(&TESTS), Arg::Register(8));
        vec![
            I::Branch { left: a, test, right: b, target: start + 3 },
            I::Add { dst: 8, left: c, right: self.literal() },
            I::Return { value },
            I::Subtract { dst: 8, left: d, right: Arg::Register(7) },
            I::Step,
            I::Return { value },
        ]
    }

    /// It leaves some of its arguments unread, which partial closures then drop.
    fn curried(&mut self) -> Vec<I> {
        let (dst, sum) = (self.arity + 1, Arg::Register(self.arity + 1));
        let read = (1..=self.arity).filter(|_| self.entropy.below(4) < 3);
        let terms = read.map(|term| I::Subtract { dst, left: Arg::Register(term), right: sum });
        let first = I::Move { dst, value: Arg::Int(1) };
        [first].into_iter().chain(terms).chain([I::Return { value: sum }]).collect()
    }
}
