//! Telling a user which calls may grow the stack, and why each is no tail call.

use ouro_bytecode::{Arg, Comparison, Instruction, Program};
use ouro_fallible::{try_collect, try_write};
use std::fmt;

/// How far after a call its result is looked for.
const REACH: usize = 200;
/// A name is cut short after so many bytes.
const LONGEST_NAME: usize = 80;

const ARGUMENT: &str = "a call, as its argument";

/// A call that may wait on the stack any number of times at once, or an `allocate` in a loop that
/// gains. It displays as a sentence that says why, without the line.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Growth {
    line: Option<usize>,
    sentence: String,
}

impl Growth {
    /// Its source line, from 1. The prelude and stripped bytecode have none.
    pub fn line(&self) -> Option<usize> {
        self.line
    }
}

impl fmt::Display for Growth {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str(&self.sentence)
    }
}

/// Explains the instructions at `sites`, in the order of the source, and those without a place last.
pub(super) fn explain(program: &Program, mut sites: Vec<u32>) -> Vec<Growth> {
    let offset = |pc: u32| {
        let span = program.notes[pc as usize].span;
        (span.length > 0).then_some(span.start as usize)
    };
    sites.sort_unstable_by_key(|&pc| (offset(pc).unwrap_or(usize::MAX), pc));
    sites.dedup();
    let (mut counted, mut line) = (0, 1);
    let mut all = try_collect(sites.into_iter().map(|pc| {
        let line = offset(pc).map(|offset| {
            let passed = &program.source.as_bytes()[counted..offset];
            (counted, line) = (offset, line + passed.iter().filter(|&&byte| byte == b'\n').count());
            line
        });
        let mut sentence = String::new();
        try_write(&mut sentence, fmt::from_fn(|f| describe(f, program, pc)));
        Growth { line, sentence }
    }));
    // Inlining copies calls.
    all.dedup();
    all
}

fn name_of(program: &Program, function: u32) -> &str {
    let name = &program.functions[function as usize].name;
    &name[..name.floor_char_boundary(LONGEST_NAME)]
}

/// The name that a `.lam` call starts with in the source, which is empty if it starts with none.
fn name_at(program: &Program, pc: u32) -> Option<&str> {
    let text = &program.source[program.notes[pc as usize].span.range()];
    let text = text[..text.floor_char_boundary(LONGEST_NAME)].trim_start_matches(['(', ' ']);
    let ends_name = |it: char| it == 'λ' || !(it.is_alphanumeric() || "_'".contains(it));
    text.split(ends_name).next().filter(|_| program.language == "lam" && !text.is_empty())
}

fn describe(f: &mut fmt::Formatter, program: &Program, pc: u32) -> fmt::Result {
    let instruction = program.code[pc as usize];
    let Some(frame) = instruction.call() else {
        return f.write_str("the loop allocates more than it frees, and has no limit");
    };
    let callee =
        if let Instruction::Call { function, .. } = instruction { Some(function) } else { None };
    // Where a callee is inlined, the instruction is its tail call, and the source names what waits.
    let written = name_at(program, pc);
    match callee.map(|function| written.unwrap_or(name_of(program, function))) {
        None | Some("") => f.write_str("an application")?,
        Some(name) => write!(f, "the call of `{name}`")?,
    }
    let inlined = program.notes[pc as usize].inlined.checked_sub(1);
    let inlined = inlined.map(|index| program.inlined[index as usize].function);
    let around = inlined.into_iter().chain([program.function_at(pc)]);
    if let Some(name) = around.map(|function| name_of(program, function)).find(|it| !it.is_empty())
    {
        write!(f, " in `{name}`")?;
    }
    f.write_str(" is no tail call: ")?;
    let is_of_def = callee.is_some_and(|function| {
        program.functions[function as usize].exported && written == Some(name_of(program, function))
    });
    match (fate(program, pc, frame.dst), &*program.language) {
        (Fate::Needed(user), _) => write!(f, "its result is still needed by {user}"),
        (Fate::Unknown, _) => f.write_str("more code runs after it"),
        (Fate::Named, "lam") => {
            f.write_str("its result is bound to a name, and only then returned")
        }
        (Fate::Returned, "lam") => write!(
            f,
            "it is in tail position, but the policy does not make it one; --tail-calls {} would",
            if is_of_def { "named" } else { "all" }
        ),
        (Fate::Returned | Fate::Named, "secd") => {
            f.write_str("it is an `ap`; a `rap` that ends the function would be one")
        }
        (Fate::Returned | Fate::Named, _) => f.write_str("it keeps its frame only to return"),
    }
}

/// What becomes of a call's result.
enum Fate {
    /// The function returns it at once.
    Returned,
    /// The function returns it, after the model has pushed it anew.
    Named,
    Needed(&'static str),
    Unknown,
}

fn fate(program: &Program, call: u32, mut result: u32) -> Fate {
    let (mut pc, mut last_entry, mut has_risen, mut has_worked) =
        (call + 1, u32::MAX, false, false);
    for _ in 0..REACH {
        let instruction = program.code[pc as usize];
        for &entry in program.entries_at(pc).iter().take(REACH) {
            has_risen |= entry > std::mem::replace(&mut last_entry, entry);
        }
        let mut reads = program.passed_registers(instruction).contains(&result);
        instruction.inputs(&program.arguments, |arg| reads |= arg == Arg::Register(result));
        // A function's tail call of itself is a loop.
        if let Instruction::Repeat { target } = instruction
            && let Instruction::Loop { registers } = program.code[target as usize]
            && result < registers
        {
            return Fate::Needed(ARGUMENT);
        }
        if !reads {
            if instruction.written() == Some(result) {
                break;
            }
            has_worked |= !matches!(instruction, Instruction::Nop | Instruction::Jump { .. });
        } else if let Instruction::Move { dst, .. } = instruction {
            result = dst;
        } else if let Instruction::Return { .. } = instruction {
            return match (has_worked, has_risen) {
                (true, _) => Fate::Unknown,
                (false, true) => Fate::Named,
                (false, false) => Fate::Returned,
            };
        } else {
            return user(instruction, result).map_or(Fate::Unknown, Fate::Needed);
        }
        pc = match instruction.target() {
            _ if instruction.falls_through() => pc + 1,
            Some(target) if target > pc => target,
            _ => break,
        };
    }
    Fate::Unknown
}

/// What the source calls an instruction that reads the register `result`.
fn user(instruction: Instruction, result: u32) -> Option<&'static str> {
    use Instruction as I;
    Some(match instruction {
        I::Add { .. } => "`+`",
        I::Subtract { .. } => "`-`",
        I::Multiply { .. } => "`*`",
        I::Divide { .. } => "`/`",
        I::Modulo { .. } => "`%`",
        I::Pair { .. } => "a pair",
        I::Cons { .. } => "`::`",
        I::First { .. } | I::Second { .. } => "what takes the pair apart",
        I::Head { .. } | I::Tail { .. } => "what takes the list apart",
        I::Closure { .. } => "a function that captures it",
        I::Branch { test: Comparison::Equal | Comparison::NotEqual, .. } => "a test of equality",
        I::Branch { .. } => "a comparison",
        I::BranchBool { .. } | I::BranchNull { .. } => "a test",
        I::BranchForm { .. } | I::Field { .. } | I::NoMatch { .. } => "a `match`",
        I::Apply { function, .. } | I::TailApply { function, .. }
            if function == Arg::Register(result) =>
        {
            "an application, as its function"
        }
        I::Apply { .. } | I::TailApply { .. } => "an application, as its argument",
        I::Call { .. } | I::TailCall { .. } | I::Host { .. } => ARGUMENT,
        I::Output { .. } => "`output`",
        I::Construct { .. } => "a constructor or a tuple",
        I::Append { .. } => "`++`",
        I::Concat { .. } => "`concat`",
        I::Show { .. } => "`show`",
        I::Explode { .. } => "`explode`",
        I::Implode { .. } => "`implode`",
        I::Order { .. } => "`compare`",
        I::Fail { .. } => "`fail`",
        I::Nop
        | I::Move { .. }
        | I::Jump { .. }
        | I::Choose { .. }
        | I::Step
        | I::Loop { .. }
        | I::Repeat { .. }
        | I::Return { .. }
        | I::Input { .. }
        | I::Require { .. }
        | I::Grow
        | I::Shrink
        | I::Size { .. } => return None,
    })
}
