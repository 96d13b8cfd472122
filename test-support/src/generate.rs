//! Bytecode that no compiler would write, yet that mostly passes the verifier and runs for a while.
//!
//! The generator guesses the kind of value in each register, so that few programs crash at once.

use dashu_int::IBig;
use ouro_bytecode::{
    Arg, Comparison, Extern, Function, Instruction as I, List, MAX_SIZE, Note, Operand, Program,
    Shape,
};
use ouro_reference::generate::Entropy;

const SOURCE: &str = "λ one\ntwo";
const INTEGERS: [i32; 12] = [1, 0, 2, 3, -1, 7, 8, -5, 10, 200, i32::MAX, i32::MIN];

#[derive(Clone, Copy, PartialEq)]
enum Kind {
    Int,
    Bool,
    Pair,
    List,
    /// A closure that needs so many arguments.
    Closure(u32),
}

struct Signature {
    parameters: Vec<Kind>,
    captures: Vec<Kind>,
    /// Whether closures are made of it.
    applied: bool,
}

/// A block that is being generated.
struct Block {
    /// The registers that keep their kinds throughout it.
    floor: usize,
    /// The jumps to its end.
    exits: Vec<usize>,
    /// Its `loop`, if it has one.
    start: Option<u32>,
}

struct Generator<'a, 'e> {
    entropy: &'a mut Entropy<'e>,
    program: Program,
    signatures: &'a [Signature],
    function: usize,
    registers: Vec<Kind>,
    blocks: Vec<Block>,
    reads_captures: bool,
    reachable: bool,
}

/// A program, of which about one in eight has an operand changed at random.
pub fn program(entropy: &mut Entropy) -> Program {
    let shape = entropy.pick(&[&Shape::ALL[..], &[Shape::Value; 2]].concat());
    let variables = if shape.has_store() { entropy.pick(&[2, 1, 0, 5, 70]) } else { 0 };
    let store = vec![Kind::Int; variables];
    let mut signatures = vec![Signature { parameters: store, captures: vec![], applied: false }];
    signatures.extend((0..entropy.between(1, 5)).map(|_| signature(entropy)));
    let edge = IBig::ONE << 62;
    let program = Program {
        shape,
        source: SOURCE.into(),
        store: (0..variables).map(|index| format!("x{index}")).collect(),
        externs: (0..3).map(|arity| Extern { name: format!("host{arity}"), arity }).collect(),
        constants: vec![&edge - 1, -&edge, edge, -(IBig::ONE << 130), IBig::ONE << 40],
        ..Program::default()
    };
    let mut generator = Generator {
        entropy,
        program,
        signatures: &signatures,
        function: 0,
        registers: Vec::new(),
        blocks: Vec::new(),
        reads_captures: false,
        reachable: true,
    };
    (0..signatures.len()).for_each(|index| generator.function(index));
    let mut program = generator.program;
    if entropy.one_in(8) {
        disturb(&mut program, entropy);
    }
    program
}

fn kinds(entropy: &mut Entropy, counts: &[usize]) -> Vec<Kind> {
    use Kind::*;
    let options = [Int, Int, Int, Pair, List, Bool, Closure(1), Closure(2), Closure(3)];
    (0..entropy.pick(counts)).map(|_| entropy.pick(&options)).collect()
}

fn signature(entropy: &mut Entropy) -> Signature {
    if entropy.one_in(3) {
        let parameters = kinds(entropy, &[1, 2, 0, 3, 66]);
        return Signature { parameters, captures: Vec::new(), applied: false };
    }
    let arity = entropy.pick(&[1, 1, 2, 2, 3, 3, 4]);
    let parameters = [vec![Kind::Closure(arity)], vec![Kind::Int; arity as usize]].concat();
    Signature { parameters, captures: kinds(entropy, &[0, 0, 1, 2, 3, 15, 16]), applied: true }
}

fn disturb(program: &mut Program, entropy: &mut Entropy) {
    let pc = entropy.below(program.code.len());
    let mut changed = |number: u32| match entropy.below(5) {
        0 => number.wrapping_sub(1),
        1 => number.wrapping_add(1),
        2 => entropy.below(8) as u32,
        _ => number,
    };
    use Operand::*;
    program.code[pc].operands(|operand| match operand {
        Out(number) | Window(number) | Target(number) | Callee(number) | Import(number)
        | Count(number) => *number = changed(*number),
        In(Arg::Register(number) | Arg::Capture(number) | Arg::Function(number)) => {
            *number = changed(*number);
        }
        _ => {}
    });
}

impl Generator<'_, '_> {
    fn function(&mut self, index: usize) {
        let Signature { parameters, captures, applied } = &self.signatures[index];
        let start = self.program.code.len();
        (self.function, self.reachable) = (index, true);
        self.registers = parameters.clone();
        self.reads_captures = !captures.is_empty();
        let floor = if index == 0 { parameters.len() } else { self.reads_captures.into() };
        self.blocks = vec![Block { floor, exits: Vec::new(), start: None }];
        if self.entropy.one_in(6) {
            for _ in 0..self.entropy.between(58, 72) {
                let kind = self.entropy.pick(&[Kind::Int, Kind::Pair, Kind::List]);
                self.push(kind);
            }
        }
        self.statements(if index == 0 { 16 } else { 6 });
        if self.reachable {
            self.ending();
        }
        self.program.functions.push(Function {
            name: format!("f{index}"),
            exported: index > 0 && !applied && !self.program.shape.has_store(),
            parameters: parameters.len() as u32,
            captures: captures.len() as u32,
            repeats_entry: index % 2 == 1,
            code: List::between(start, self.program.code.len()),
        });
    }

    fn size(&mut self) -> u32 {
        if self.entropy.one_in(200) { MAX_SIZE } else { self.entropy.below(24) as u32 }
    }

    fn emit(&mut self, instruction: I) -> usize {
        let first = self.program.entries.len();
        for _ in 0..self.entropy.pick(&[0, 0, 0, 1, 1, 3]) {
            let entry = self.size();
            self.program.entries.push(entry);
        }
        let entries = List::between(first, self.program.entries.len());
        let (start, end) = self.entropy.pick(&[(0, 0), (0, 2), (3, 10), (10, 10)]);
        let note = Note { entries, size: self.size(), span: List::between(start, end), inlined: 0 };
        self.program.notes.push(note);
        self.program.code.push(instruction);
        self.reachable = instruction.falls_through();
        self.program.code.len() - 1
    }

    fn height(&self) -> u32 {
        self.registers.len() as u32
    }

    /// One of the items that have this kind, most often the last.
    fn find(entropy: &mut Entropy, among: &[Kind], kind: Kind) -> Option<u32> {
        let found: Vec<u32> = (0..).zip(among).filter(|it| *it.1 == kind).map(|it| it.0).collect();
        let last = *found.last()?;
        Some(if entropy.one_in(2) { entropy.pick(&found) } else { last })
    }

    /// A value that is probably of this kind. It may add registers, and changes none.
    fn arg(&mut self, kind: Kind) -> Arg {
        let captures = &self.signatures[self.function].captures;
        let found = match self.entropy.below(200) {
            199 if self.height() > 0 => {
                Some(Arg::Register(self.entropy.below(self.registers.len()) as u32))
            }
            0..50 => None,
            50..100 if self.reads_captures => {
                Self::find(self.entropy, captures, kind).map(Arg::Capture)
            }
            _ => Self::find(self.entropy, &self.registers, kind).map(Arg::Register),
        };
        found.unwrap_or_else(|| self.fresh(kind))
    }

    fn fresh(&mut self, kind: Kind) -> Arg {
        match kind {
            Kind::Int if self.entropy.one_in(8) => Arg::Constant(self.entropy.below(5) as u32),
            Kind::Int => Arg::Int(self.entropy.pick(&INTEGERS)),
            Kind::Bool => Arg::Bool(self.entropy.one_in(2)),
            Kind::List if self.entropy.one_in(12) => Arg::Nil,
            Kind::List | Kind::Pair => {
                let (left, dst) = (self.arg(Kind::Int), self.height());
                self.emit(match kind {
                    Kind::List => I::Cons { dst, left, right: Arg::Nil },
                    _ => I::Pair { dst, left, right: Arg::Int(4) },
                });
                self.registers.push(kind);
                Arg::Register(dst)
            }
            Kind::Closure(_) => self.closure(kind),
        }
    }

    /// A closure, of another arity if no function has this one.
    fn closure(&mut self, kind: Kind) -> Arg {
        let signatures = self.signatures;
        let applied = (0..signatures.len()).filter(|&index| signatures[index].applied);
        let found = applied.max_by_key(|&index| signatures[index].parameters[0] == kind);
        let Some(function) = found else { return Arg::Nil };
        let Signature { parameters, captures, .. } = &signatures[function];
        if captures.is_empty() {
            return Arg::Function(function as u32);
        }
        // A closure's captures cannot be made first if they are closures themselves.
        let capture = |generator: &mut Self, kind| match kind {
            Kind::Closure(_) => Self::find(generator.entropy, &generator.registers, kind)
                .map_or_else(|| generator.constant_closure(kind), Arg::Register),
            _ => generator.arg(kind),
        };
        let captures: Vec<Arg> = captures.iter().map(|&kind| capture(self, kind)).collect();
        let (dst, captures) = (self.height(), self.list(&captures));
        self.emit(I::Closure { dst, function: function as u32, captures });
        self.registers.push(parameters[0]);
        Arg::Register(dst)
    }

    /// A closure that captures nothing, of this kind if there is one.
    fn constant_closure(&self, kind: Kind) -> Arg {
        let constants =
            (0..).zip(self.signatures).filter(|(_, it)| it.applied && it.captures.is_empty());
        let found = constants.max_by_key(|(_, it)| it.parameters[0] == kind);
        found.map_or(Arg::Int(0), |(function, _)| Arg::Function(function))
    }

    fn list(&mut self, items: &[Arg]) -> List {
        let start = self.program.arguments.len();
        self.program.arguments.extend(items);
        List::between(start, self.program.arguments.len())
    }

    fn push(&mut self, kind: Kind) {
        let value = self.arg(kind);
        self.emit(I::Move { dst: self.height(), value });
        self.registers.push(kind);
    }

    /// A register for a result: one that has its kind already, or the next.
    fn destination(&mut self, kind: Kind) -> u32 {
        let reused = Self::find(self.entropy, &self.registers, kind)
            .filter(|&dst| (dst > 0 || !self.reads_captures) && self.entropy.one_in(2));
        reused.unwrap_or_else(|| {
            self.registers.push(kind);
            self.height() - 1
        })
    }

    fn statements(&mut self, most: usize) {
        for _ in 0..self.entropy.between(1, most) {
            if self.reachable {
                self.statement();
            }
        }
    }

    fn statement(&mut self) {
        let nests = self.blocks.len() < 4;
        match self.entropy.below(32) {
            0..7 => self.arithmetic(),
            7..12 => self.data(),
            12..15 => self.effect(),
            15..18 => self.call(false),
            18..22 => self.applications(false),
            22..26 if nests => self.conditional(),
            26..29 if nests => self.repetition(),
            29 if self.blocks.len() > 1 => self.leave_block(),
            30 if self.entropy.one_in(4) => {
                let filler = self.entropy.pick(&[I::Step, I::Nop]);
                (0..self.entropy.pick(&[14, 30, 140])).for_each(|_| _ = self.emit(filler));
            }
            _ => _ = self.emit(I::Step),
        }
    }

    fn arithmetic(&mut self) {
        let (left, right) = (self.arg(Kind::Int), self.arg(Kind::Int));
        let dst = self.destination(Kind::Int);
        let instruction = match self.entropy.below(8) {
            0..3 => I::Add { dst, left, right },
            3..5 => I::Subtract { dst, left, right },
            5 => I::Multiply { dst, left, right },
            6 => I::Divide { dst, left, right },
            _ => I::Modulo { dst, left, right },
        };
        self.emit(instruction);
    }

    fn data(&mut self) {
        use Kind::*;
        type Make = fn(u32, Arg, Arg) -> I;
        let any = kinds(self.entropy, &[1])[0];
        let (operand, result, make) = self.entropy.pick::<(Kind, Kind, Make)>(&[
            (any, any, |dst, _, value| I::Move { dst, value }),
            (any, Pair, |dst, left, right| I::Pair { dst, left, right }),
            (List, List, |dst, left, right| I::Cons { dst, left, right }),
            (Pair, Int, |dst, _, value| I::First { dst, value }),
            (Pair, Bool, |dst, _, value| I::Second { dst, value }),
            (List, Int, |dst, _, value| I::Head { dst, value }),
            (List, List, |dst, _, value| I::Tail { dst, value }),
        ]);
        let (left, right) = (self.arg(Int), self.arg(operand));
        let dst = self.destination(result);
        self.emit(make(dst, left, right));
    }

    fn effect(&mut self) {
        let any = kinds(self.entropy, &[1])[0];
        let value = self.arg(any);
        let instruction = match self.entropy.below(9) {
            0 => I::Input { dst: self.destination(Kind::Int) },
            1 => I::Size { dst: self.destination(Kind::Int) },
            2 => I::Require { value },
            3 => {
                let arity = self.entropy.below(3);
                let arguments = self.list(&[value, Arg::Int(3)][..arity]);
                I::Host { dst: self.destination(Kind::Int), function: arity as u32, arguments }
            }
            4..7 if self.function == 0 => self.entropy.pick(&[I::Grow, I::Grow, I::Shrink]),
            _ => I::Output { value },
        };
        self.emit(instruction);
    }

    /// Where a call's frame may start, which is mostly above every register.
    fn window(&mut self) -> usize {
        let (floor, height) = (self.blocks[self.blocks.len() - 1].floor, self.registers.len());
        if self.entropy.one_in(4) { self.entropy.between(floor, height) } else { height }
    }

    fn call(&mut self, tail: bool) {
        // Mostly a later function, so that calls return.
        let last = self.signatures.len() - 1;
        if self.function == last && !tail && !self.entropy.one_in(6) {
            return self.arithmetic();
        }
        let first = if self.entropy.one_in(8) { 1 } else { (self.function + 1).min(last) };
        let function = self.entropy.between(first, last);
        let parameters = &self.signatures[function].parameters;
        let values: Vec<Arg> = parameters.iter().map(|&kind| self.arg(kind)).collect();
        let (function, window) = (function as u32, self.height());
        let passed = [Arg::Nil].into_iter().chain(values);
        (window..).zip(passed).for_each(|(dst, value)| _ = self.emit(I::Move { dst, value }));
        if tail {
            for dst in 0..parameters.len() as u32 {
                self.emit(I::Move { dst, value: Arg::Register(window + 1 + dst) });
            }
            self.emit(I::TailCall { function });
        } else {
            let (dst, held) = (self.destination(Kind::Int), self.size());
            self.emit(I::Call { dst, window, function, held });
        }
    }

    /// A closure to apply, and how many arguments it needs.
    fn applicable(&mut self) -> Option<(Arg, u32)> {
        let captures = (0..).zip(&self.signatures[self.function].captures);
        let captured: Vec<(Arg, u32)> = captures
            .filter_map(|(index, &kind)| match kind {
                Kind::Closure(missing) => Some((Arg::Capture(index), missing)),
                _ => None,
            })
            .collect();
        if !captured.is_empty() && self.entropy.one_in(2) {
            return Some(self.entropy.pick(&captured));
        }
        let signature = &self.signatures[self.entropy.below(self.signatures.len())];
        let (true, Some(&Kind::Closure(arity))) = (signature.applied, signature.parameters.first())
        else {
            return None;
        };
        let partial = self.registers.contains(&Kind::Closure(1)) && self.entropy.one_in(3);
        let missing = if partial { 1 } else { arity };
        Some((self.arg(Kind::Closure(missing)), missing))
    }

    /// Gives a closure some or all of its arguments, one after another.
    fn applications(&mut self, tail: bool) {
        let Some((mut function, mut missing)) = self.applicable() else {
            return if tail { self.call(true) } else { self.data() };
        };
        let count = missing - u32::from(missing > 1 && self.entropy.one_in(4));
        let arguments: Vec<Arg> = (0..count).map(|_| self.arg(Kind::Int)).collect();
        let window = if count == 1 { self.window() } else { self.registers.len() };
        let held = self.size();
        for (argument, later) in arguments.into_iter().zip((0..count).rev()) {
            if tail && later == 0 {
                self.emit(I::TailApply { function, argument });
                return;
            }
            missing -= 1;
            self.registers.truncate(window);
            let dst = match missing {
                0 => self.destination(Kind::Int),
                _ => {
                    self.registers.push(Kind::Closure(missing));
                    window as u32
                }
            };
            self.emit(I::Apply { dst, window: window as u32, function, argument, held });
            function = Arg::Register(dst);
        }
    }

    fn ending(&mut self) {
        let keeps_store = self.function == 0 && !self.program.store.is_empty();
        match self.entropy.below(6) {
            4 if !keeps_store => self.call(true),
            5 if !keeps_store => self.applications(true),
            _ => {
                let value = self.arg(Kind::Int);
                self.emit(I::Return { value });
            }
        }
    }

    /// A branch whose target is still to be set.
    fn branch(&mut self) -> usize {
        let (when, target) = (self.entropy.one_in(2), 0);
        let instruction = match self.entropy.below(12) {
            0 => I::BranchBool { value: self.arg(Kind::Bool), when, target },
            1 => I::BranchNull { value: self.arg(Kind::List), when, target },
            2 => I::Choose { target },
            3..5 => {
                let kind = kinds(self.entropy, &[1])[0];
                let (left, right) = (self.arg(kind), self.arg(kind));
                I::Branch { left, test: Comparison::ALL[usize::from(when)], right, target }
            }
            _ => {
                let (left, right) = (self.arg(Kind::Int), self.arg(Kind::Int));
                I::Branch { left, test: self.entropy.pick(&Comparison::ALL), right, target }
            }
        };
        self.emit(instruction)
    }

    fn land(&mut self, jump: usize) {
        let here = self.program.code.len() as u32;
        self.program.code[jump].operands(|operand| {
            if let Operand::Target(target) = operand {
                *target = here;
            }
        });
        self.reachable = true;
    }

    fn exit(&mut self, block: usize, jump: usize) {
        self.blocks[block].exits.push(jump);
    }

    fn close_block(&mut self) {
        let Block { floor, exits, .. } = self.blocks.pop().unwrap();
        exits.into_iter().for_each(|jump| self.land(jump));
        self.registers.truncate(floor);
    }

    fn conditional(&mut self) {
        let (branch, floor) = (self.branch(), self.registers.len());
        self.blocks.push(Block { floor, exits: Vec::new(), start: None });
        self.statements(3);
        if self.reachable && self.entropy.one_in(2) {
            let jump = self.emit(I::Jump { target: 0 });
            self.exit(self.blocks.len() - 1, jump);
        }
        self.land(branch);
        self.registers.truncate(floor);
        if self.entropy.one_in(2) {
            self.statements(3);
        }
        self.close_block();
    }

    /// A loop that counts down. Some are entered in the middle.
    fn repetition(&mut self) {
        let (counter, rounds) = (self.height(), self.entropy.pick(&[3, 0, 9, 40]));
        self.emit(I::Move { dst: counter, value: Arg::Int(rounds) });
        self.registers.push(Kind::Int);
        let in_the_middle = !self.reads_captures && self.entropy.one_in(3);
        let entry = in_the_middle.then(|| self.emit(I::Jump { target: 0 }));
        let (floor, block) = (self.registers.len(), self.blocks.len());
        let start = self.emit(I::Loop { registers: floor as u32 }) as u32;
        self.blocks.push(Block { floor, exits: Vec::new(), start: Some(start) });
        self.statements(4);
        entry.into_iter().for_each(|jump| self.land(jump));
        if self.reachable {
            let (left, test) = (Arg::Register(counter), Comparison::Less);
            self.emit(I::Subtract { dst: counter, left, right: Arg::Int(1) });
            let done = self.emit(I::Branch { left, test, right: Arg::Int(0), target: 0 });
            self.exit(block, done);
            self.emit(I::Repeat { target: start });
        }
        self.close_block();
    }

    /// Leaves any enclosing block, goes round any enclosing loop, or ends the function.
    fn leave_block(&mut self) {
        let block = self.entropy.between(1, self.blocks.len() - 1);
        match (self.entropy.below(4), self.blocks[block].start) {
            (0, Some(target)) => _ = self.emit(I::Repeat { target }),
            (1, _) => self.ending(),
            (kind, _) => {
                let jump = if kind == 2 { self.emit(I::Jump { target: 0 }) } else { self.branch() };
                self.exit(block, jump);
            }
        }
    }
}
