//! Values that are made up to be given to a program, functions among them.

use super::obstacle::Obstacle;
use dashu_int::IBig;
use ouro_bytecode::Arg::{Int, Register};
use ouro_bytecode::{Arg, Function, Instruction, List, Note, Program, Verified};
use ouro_fallible::{self as fallible, TryGrow, TryPush};
use ouro_runtime::{Machine, Module, Status, Value, inspect, stepping};
use std::fmt;

/// A made-up value. It nests at most seven deep whatever the program, so recursion on it is safe.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Specimen {
    Integer(IBig),
    Bool(bool),
    List(Vec<Specimen>),
    Pair(Box<[Specimen; 2]>),
    String(String),
    /// A constructor's name and its fields. With no name it is `()`, or a tuple of three or more.
    Data(String, Vec<Specimen>),
    /// One of [`FUNCTIONS`].
    Function(usize),
}

const X: Arg = Register(1);
const Y: Arg = Register(2);

/// Each function's text, its number of arguments, and the instruction that leaves its result in the
/// first one's place.
pub(crate) const FUNCTIONS: [(&str, u32, Instruction); 9] = [
    (r"\x. x + 1", 1, Instruction::Add { dst: 1, left: X, right: Int(1) }),
    (r"\x. (x, 0)", 1, Instruction::Pair { dst: 1, left: X, right: Int(0) }),
    (r"\x. output x", 1, Instruction::Output { value: X }),
    (r"\x y. (x, y)", 2, Instruction::Pair { dst: 1, left: X, right: Y }),
    (r"\x y. x - y", 2, Instruction::Subtract { dst: 1, left: X, right: Y }),
    (r"\x. x", 1, Instruction::Nop),
    (r"\x. x * 2", 1, Instruction::Multiply { dst: 1, left: X, right: Int(2) }),
    (r"\x. true", 1, Instruction::Move { dst: 1, value: Arg::Bool(true) }),
    (r"\x. false", 1, Instruction::Move { dst: 1, value: Arg::Bool(false) }),
];

/// The name of the export that returns one of [`FUNCTIONS`]. No source can define it.
fn export(index: usize) -> String {
    format!("specimen {index}")
}

/// The module with [`FUNCTIONS`] added, since a machine runs only its own module's code.
pub(crate) fn with_functions(module: &Module) -> Option<Module> {
    let mut program = copy(stepping::verified(module).program());
    // No search calls them, and their names might be ours.
    program.functions.iter_mut().for_each(|function| function.exported = false);
    for (index, &(_, arity, body)) in FUNCTIONS.iter().enumerate() {
        let value = Arg::Function(program.functions.len() as u32);
        let closure = Function { parameters: arity + 1, ..Function::default() };
        append(&mut program, closure, &[body, Instruction::Return { value: X }]);
        let maker = Function { name: export(index), exported: true, ..Function::default() };
        append(&mut program, maker, &[Instruction::Return { value }]);
    }
    Verified::new(program).ok().map(stepping::module)
}

/// `clone` aborts when it is out of memory, so the system is asked first for twice what the tables hold.
fn copy(program: &Program) -> Program {
    const PER_NAME: usize = 64;
    let names = program.functions.iter().map(|function| &function.name);
    let names = names.chain(program.externs.iter().map(|import| &import.name));
    let names = names.chain(program.constructors.iter().map(|constructor| &constructor.name));
    let names = names.chain(&program.strings);
    let constants = program.constants.iter().map(|it| PER_NAME + size_of_val(it.as_sign_words().1));
    let bytes = size_of_val(&program.code[..])
        + size_of_val(&program.notes[..])
        + size_of_val(&program.arguments[..])
        + size_of_val(&program.functions[..])
        + size_of_val(&program.inlined[..])
        + size_of_val(&program.entries[..])
        + program.source.len()
        + names.map(|name| PER_NAME + name.len()).chain(constants).sum::<usize>();
    fallible::require(2 * bytes);
    program.clone()
}

fn append(program: &mut Program, function: Function, code: &[Instruction]) {
    let start = program.code.len();
    program.code.try_grow(code.len()).extend(code);
    program.notes.try_grow(code.len()).resize(program.code.len(), Note::default());
    program
        .functions
        .try_push(Function { code: List::between(start, program.code.len()), ..function });
}

impl Specimen {
    /// Makes the value. For a function the machine must be idle, and run [`with_functions`].
    pub fn build(&self, machine: &mut Machine) -> Result<Value, Obstacle> {
        Ok(match self {
            Specimen::Integer(integer) => inspect::integer(machine, integer)?,
            Specimen::Bool(truth) => Value::from(*truth),
            Specimen::List(items) => {
                let items = build_all(items, machine)?;
                machine.list(&items)?
            }
            Specimen::String(text) => machine.string(text)?,
            Specimen::Data(name, fields) => {
                let fields = build_all(fields, machine)?;
                if name.is_empty() {
                    machine.tuple(&fields)?
                } else {
                    machine.data(name, &fields)?
                }
            }
            Specimen::Pair(parts) => {
                let (left, right) = (parts[0].build(machine)?, parts[1].build(machine)?);
                machine.pair(left, right)?
            }
            Specimen::Function(index) => {
                machine.call(&export(*index), &[])?;
                let status = machine.run(0);
                if status == Status::Interrupted {
                    return Err(Obstacle::Interrupted);
                }
                // The export takes no step and cannot crash, so only memory can stop it.
                (status == Status::Done).then(|| machine.result()).ok_or(Obstacle::Memory)??
            }
        })
    }
}

fn build_all(specimens: &[Specimen], machine: &mut Machine) -> Result<Vec<Value>, Obstacle> {
    specimens.iter().map(|specimen| specimen.build(machine)).collect()
}

fn with_commas(items: &[Specimen]) -> String {
    items.iter().map(Specimen::to_string).collect::<Vec<_>>().join(", ")
}

fn write_string(f: &mut fmt::Formatter, text: &str) -> fmt::Result {
    f.write_str("\"")?;
    text.chars().try_for_each(|character| match character {
        '"' | '\\' | '\n' | '\t' | '\r' => write!(f, "{}", character.escape_default()),
        _ if character.is_control() => write!(f, "{}", character.escape_unicode()),
        _ => write!(f, "{character}"),
    })?;
    f.write_str("\"")
}

/// As a `.lam` expression; but for a function, that is how its value prints.
impl fmt::Display for Specimen {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Specimen::Integer(integer) => write!(f, "{integer}"),
            Specimen::Bool(truth) => write!(f, "{truth}"),
            Specimen::List(items) => write!(f, "[{}]", with_commas(items)),
            Specimen::String(text) => write_string(f, text),
            Specimen::Data(name, fields) if name.is_empty() => {
                write!(f, "({})", with_commas(fields))
            }
            Specimen::Data(name, fields) => {
                f.write_str(name)?;
                fields.iter().try_for_each(|field| match field {
                    Specimen::Integer(integer) if *integer < IBig::ZERO => write!(f, " ({field})"),
                    Specimen::Data(name, inner) if !name.is_empty() && !inner.is_empty() => {
                        write!(f, " ({field})")
                    }
                    Specimen::Function(_) => write!(f, " ({field})"),
                    Specimen::Integer(_)
                    | Specimen::Bool(_)
                    | Specimen::List(_)
                    | Specimen::Pair(_)
                    | Specimen::String(_)
                    | Specimen::Data(..) => write!(f, " {field}"),
                })
            }
            Specimen::Pair(parts) => write!(f, "({}, {})", parts[0], parts[1]),
            Specimen::Function(index) => f.write_str(FUNCTIONS[*index].0),
        }
    }
}
